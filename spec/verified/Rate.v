(** [rate] is the derivative along a solution, and its iterates give the Taylor coefficients. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus.
Import ListNotations.
Local Open Scope R_scope.

Lemma Q2R_whole n : Q2R (n # 1) = IZR n.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma all_smooth_component f x : all_smooth f x <-> forall i, smooth (component f i) x.
Proof.
  unfold all_smooth, component. rewrite Forall_forall. split.
  - intros H i. destruct (nth_in_or_default i f (Const 0)) as [?| ->]; simpl; auto.
  - intros H t (i & _ & <-)%(In_nth _ _ (Const 0)). apply H.
Qed.

Lemma values_beyond f x i : (length f <= i)%nat -> values f x i = 0.
Proof. intro H. unfold values, component. rewrite nth_overflow by easy. apply Q2R_whole. Qed.

(** * Derivatives *)

Definition slope_term (p : primitive) : term := chain p (Var 0) (Const 1).
Definition slope (p : primitive) (u : R) : R := val (slope_term p) (fun _ => u).

Lemma primitive_rate p u : in_domain p u -> has_rate (primitive_value p) u (slope p u).
Proof.
  unfold slope. destruct p; simpl; rewrite ?Q2R_whole; intro H; unfold primitive_value.
  1-5, 7: differentiate; field; nra.
  - pose proof (exp_pos u). pose proof (exp_pos (- u)).
    unfold tanh, sinh, cosh. differentiate; [lra | field; lra].
  - unfold Rpower, Q2R. simpl. differentiate. field. lra.
Qed.

Lemma chain_val p a a' x : val (chain p a a') x = slope p (val a x) * val a' x.
Proof. unfold slope. destruct p; simpl; rewrite ?Q2R_whole; ring. Qed.

Lemma chain_smooth p a a' x : smooth (Apply p a) x -> smooth a' x -> smooth (chain p a a') x.
Proof. intros [S D] S'. destruct p; simpl in *; rewrite ?Q2R_whole; repeat split; auto; nra. Qed.

(** The derivative of [t] at [x] in the direction [v]. *)
Fixpoint differential (t : term) (x v : point) : R :=
  match t with
  | Const _ | ConstPi => 0
  | Var i => v i
  | Plus a b => differential a x v + differential b x v
  | Times a b => differential a x v * val b x + val a x * differential b x v
  | Apply p a => slope p (val a x) * differential a x v
  end.

Lemma rate_val f t x : val (rate f t) x = differential t x (values f x).
Proof. induction t; simpl; rewrite ?chain_val, ?Q2R_whole; try congruence. reflexivity. Qed.

Lemma differential_scale t x c v : differential t x (fun i => c * v i) = c * differential t x v.
Proof. induction t; simpl; rewrite ?IHt1, ?IHt2, ?IHt; ring. Qed.

Lemma chain_rule (y : R -> point) v s t : (forall i, has_rate (fun s => y s i) s (v i)) ->
  smooth t (y s) -> has_rate (fun s => val t (y s)) s (differential t (y s) v).
Proof.
  intro H. induction t; simpl; intro S; auto using rate_const.
  - apply rate_plus; tauto.
  - apply (rate_mult (fun s => val t1 (y s)) (fun s => val t2 (y s))); tauto.
  - apply (rate_comp (primitive_value p) (fun s => val t (y s))); [tauto | apply primitive_rate; tauto].
Qed.

Lemma slope_continuous p u : in_domain p u -> continuity_pt (slope p) u.
Proof.
  intro H. eapply rate_continuous, (chain_rule (fun u _ => u) (fun _ => 1)).
  - intro. apply derivable_pt_lim_id.
  - now apply chain_smooth.
Qed.

Lemma smooth_locally (y : R -> point) v s t : (forall i, has_rate (fun s => y s i) s (v i)) ->
  smooth t (y s) -> locally s (fun s => smooth t (y s)).
Proof.
  intro H. induction t; simpl; intro S; try (now apply filter_forall); apply filter_and; try tauto.
  destruct S as [S D]. pose proof (rate_continuous _ _ _ (chain_rule y v s t H S)) as C.
  apply continuity_pt_filterlim in C. apply (C (in_domain p)).
  destruct p; try (now apply filter_forall); [now apply open_gt | now apply open_neq | now apply open_gt].
Qed.

Lemma all_smooth_locally (y : R -> point) v s ts : (forall i, has_rate (fun s => y s i) s (v i)) ->
  all_smooth ts (y s) -> locally s (fun s => all_smooth ts (y s)).
Proof.
  intro H. induction 1 as [|t ts S _ IH]; [apply filter_forall; constructor|].
  generalize (filter_and _ _ (smooth_locally y v s t H S) IH). apply filter_imp. intros u []. now constructor.
Qed.

(** [y] obeys y' = h f(y) at [s]. The factor [h] is the length of a stride, or 1. *)
Definition obeys (h : R) (f : list term) (y : R -> point) (s : R) : Prop :=
  forall i, has_rate (fun s => y s i) s (h * values f (y s) i).

Lemma obeys_rate h f y s t : obeys h f y s -> smooth t (y s) ->
  has_rate (fun s => val t (y s)) s (h * val (rate f t) (y s)).
Proof. intros H S. rewrite rate_val, <- differential_scale. now apply chain_rule. Qed.

Lemma obeys_rescaled f y h t0 s : obeys 1 f y (t0 + h * s) -> obeys h f (fun s => y (t0 + h * s)) s.
Proof.
  intros H i. eapply rate_eq; [apply (rate_comp (fun s => y s i) (fun s => t0 + h * s) s h), H | ring].
  differentiate. ring.
Qed.

Lemma rate_smooth f t x : all_smooth f x -> smooth t x -> smooth (rate f t) x.
Proof.
  rewrite all_smooth_component. intro H. induction t; intro S; try (simpl in *; auto; tauto).
  apply chain_smooth; [easy | apply IHt, S].
Qed.

(** * Taylor coefficients *)

Section Coefficients.
  Variables (f : list term) (h : R).

  Definition rates (k : nat) (t : term) : term := Nat.iter k (rate f) t.

  Definition coefficient (k : nat) (t : term) (x : point) : R := h ^ k * val (rates k t) x / INR (fact k).

  Lemma rates_S k t : rates (S k) t = rates k (rate f t).
  Proof. induction k; [easy|]. exact (f_equal (rate f) IHk). Qed.

  Lemma rates_smooth k t x : all_smooth f x -> smooth t x -> smooth (rates k t) x.
  Proof. intros. induction k; simpl; auto using rate_smooth. Qed.

  Lemma rates_zero k : rates k (Const 0) = Const 0.
  Proof. induction k; [easy|]. now rewrite rates_S. Qed.

  Lemma coefficient_0 t x : coefficient 0 t x = val t x.
  Proof. unfold coefficient. simpl. lra. Qed.

  Lemma coefficient_S k t x : INR (S k) * coefficient (S k) t x = h * coefficient k (rate f t) x.
  Proof.
    unfold coefficient. rewrite rates_S, fact_simpl, mult_INR. simpl pow. field.
    split; [apply INR_fact_neq_0 | now apply not_0_INR].
  Qed.

  Lemma coefficient_constant k t x : rate f t = Const 0 -> coefficient (S k) t x = 0.
  Proof. intro H. unfold coefficient. rewrite rates_S, H, rates_zero. simpl val. rewrite Q2R_whole. lra. Qed.

  Lemma coefficient_plus k a b x : coefficient k (Plus a b) x = coefficient k a x + coefficient k b x.
  Proof.
    unfold coefficient. replace (rates k (Plus a b)) with (Plus (rates k a) (rates k b)); [simpl; lra|].
    induction k; simpl; [easy|]. now rewrite <- IHk.
  Qed.

  (** Cauchy's formula. *)
  Lemma coefficient_times x k : forall a b,
    coefficient k (Times a b) x = sum (S k) (fun j => coefficient j a x * coefficient (k - j) b x).
  Proof.
    induction k; intros a b; [simpl; rewrite !coefficient_0; simpl; ring|].
    apply Rmult_eq_reg_l with (INR (S k)); [|now apply not_0_INR].
    rewrite coefficient_S. simpl rate. rewrite coefficient_plus, !IHk, Rmult_plus_distr_l, !sum_scale.
    set (c j := coefficient j a x * coefficient (S k - j) b x).
    transitivity (sum (S (S k)) (fun j => INR j * c j) + sum (S (S k)) (fun j => INR (S k - j) * c j)); [f_equal|].
    - rewrite (sum_shift (S k)), Rmult_0_l, Rplus_0_l. apply sum_ext. intros j _.
      unfold c. now rewrite <- !Rmult_assoc, coefficient_S.
    - change (sum (S (S k)) ?F) with (sum (S k) F + F (S k)). cbv beta.
      rewrite Nat.sub_diag, Rmult_0_l, Rplus_0_r. apply sum_ext. intros j Hj. unfold c.
      replace (S k - j)%nat with (S (k - j)) by lia.
      rewrite (Rmult_comm (coefficient j a x)), <- Rmult_assoc, <- coefficient_S. ring.
    - rewrite sum_plus. apply sum_ext. intros j Hj. rewrite minus_INR by lia. unfold c. ring.
  Qed.

  (** Terms with the same values have the same coefficients, wherever both are smooth. *)
  Theorem coefficient_equal a b : (forall x, val a x = val b x) ->
    forall k x, all_smooth (a :: b :: f) x -> coefficient k a x = coefficient k b x.
  Proof.
    intros Equal k. enough (H : forall x, all_smooth (a :: b :: f) x -> val (rates k a) x = val (rates k b) x).
    { intros x S. unfold coefficient. now rewrite H. }
    induction k; [auto|]. intros x S. set (y s i := x i + s * values f x i).
    assert (Start : y 0 = x) by (extensionality i; unfold y; ring).
    assert (Line : forall i, has_rate (fun s => y s i) 0 (values f x i)) by (intro; unfold y; differentiate; ring).
    assert (Rate : forall t,
      smooth t x -> has_rate (fun s => val (rates k t) (y s)) 0 (val (rates (Datatypes.S k) t) x)).
    { intros t St. simpl. rewrite rate_val. rewrite <- Start at 1. apply chain_rule; [easy|]. rewrite Start.
      apply rates_smooth; [|easy]. now apply Forall_inv_tail, Forall_inv_tail in S. }
    apply (uniqueness_limite (fun s => val (rates k b) (y s)) 0).
    - apply (rate_local _ _ _ _ (Rate a (Forall_inv S))). rewrite <- Start in S.
      generalize (all_smooth_locally y _ 0 _ Line S). apply filter_imp. auto.
    - apply Rate, (Forall_inv (Forall_inv_tail S)).
  Qed.
End Coefficients.
