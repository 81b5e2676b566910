(** A gap on the whole initial set, where it may be exactly 0 (spec/invariants.md, "Exact bounds"). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia List Bool FunctionalExtensionality.
From Odecert Require Import Term Calculus Rate Normal Problem Exact Variation Monomial.
Import ListNotations.
Local Open Scope R_scope.

Fixpoint composed (t : term) (inner : nat -> term) : term :=
  match t with
  | Const _ | ConstPi => t
  | Var i => inner i
  | Plus a b => Plus (composed a inner) (composed b inner)
  | Times a b => Times (composed a inner) (composed b inner)
  | Apply p a => Apply p (composed a inner)
  end.

Lemma composed_val t inner e : val (composed t inner) e = val t (fun i => val (inner i) e).
Proof. induction t; cbn; congruence. Qed.

Lemma composed_smooth t inner e : smooth (composed t inner) e -> smooth t (fun i => val (inner i) e).
Proof. induction t; cbn; rewrite ?composed_val; tauto. Qed.

Definition with_symbol (e : point) (k : nat) (u : R) : point := fun i => if Nat.eqb i k then u else e i.

Definition on_face (t : term) (k : nat) (side : Q) : term :=
  composed t (fun i => if Nat.eqb i k then Const side else Var i).

Lemma on_face_val t k side e : val (on_face t k side) e = val t (with_symbol e k (Q2R side)).
Proof. unfold on_face, with_symbol. rewrite composed_val. f_equal. extensionality i. now destruct Nat.eqb. Qed.

Definition exact_bits : Z := 256.

(** [t] with symbol [k] fixed at the end where it is least, if its slope shows which that is. *)
Definition lowered_at (t : term) (k : nat) : term :=
  match term_range exact_bits t, term_range exact_bits (rate (axis k) t) with
  | Some _, Some (low, high) =>
    if Qle_bool 0 low then on_face t k (-1) else if Qle_bool high 0 then on_face t k 1 else t
  | _, _ => t
  end.

Lemma lowered_at_sound t k e : in_cube e -> val (lowered_at t k) e <= val t e.
Proof.
  intro Cube. unfold lowered_at. destruct (term_range _ t) as [(?, ?)|] eqn:Defined; [|lra].
  destruct (term_range _ (rate _ _)) as [(low, high)|] eqn:Slope; [|lra]. pose proof (Cube k).
  set (g u := val t (with_symbol e k u)). set (g' u := val (rate (axis k) t) (with_symbol e k u)).
  assert (Line : forall u, -1 <= u <= 1 -> has_rate g u (g' u) /\ Q2R low <= g' u <= Q2R high).
  { intros u Hu. assert (Inside : in_cube (with_symbol e k u)) by (intro i; unfold with_symbol; now destruct Nat.eqb).
    split; [|now apply (term_range_sound _ _ _ _ _ Slope)]. unfold g'. rewrite rate_val.
    apply (chain_rule (with_symbol e k)); [|now apply (term_range_sound _ _ _ _ _ Defined)].
    intro i. rewrite axis_values. unfold with_symbol. destruct Nat.eqb; [apply derivable_pt_lim_id | apply rate_const].
    }
  assert (Mean : forall a b, -1 <= a <= b -> b <= 1 -> Q2R low * (b - a) <= g b - g a <= Q2R high * (b - a)).
  { intros a b (? & [Less | ->]) ?; [|lra].
    destruct (MVT_cor2 g g' a b Less) as (u & -> & ?); [intros; apply Line; lra|].
    destruct (Line u); [lra | nra]. }
  assert (Here : val t e = g (e k)).
  { unfold g, with_symbol. f_equal. extensionality i. now destruct (Nat.eqb_spec i k) as [->|]. }
  destruct (Qle_bool 0 low) eqn:Sign; [|clear Sign; destruct (Qle_bool high 0) eqn:Sign; [|lra]];
    apply Qle_bool_iff, Qle_Rle in Sign; rewrite on_face_val, Here; rewrite Q2R_whole in *.
  - fold (g (-1)). destruct (Mean (-1) (e k)); nra.
  - fold (g 1). destruct (Mean (e k) 1); nra.
Qed.

Definition holds_at_start (p : problem) (g : gap) : bool :=
  let t := composed (gap_term g) (component (root p)) in
  let least := fold_left lowered_at (seq 0 (symbol_count p)) t in
  match term_range exact_bits t, term_range exact_bits least with
  | Some _, Some (low, _) =>
    if gap_strict g then negb (Qle_bool low 0) else Qle_bool 0 low || vanishes_identically least
  | _, _ => false
  end.

Theorem holds_at_start_sound p g e : holds_at_start p g = true -> in_cube e -> gap_holds g (values (root p) e).
Proof.
  unfold holds_at_start. intros H Cube. set (t := composed _ _) in H. set (least := fold_left _ _ _) in H.
  assert (Lower : val least e <= val t e).
  { unfold least. generalize t. clear - Cube. induction (seq 0 _) as [|k rest IH]; intro t; cbn [fold_left]; [lra|].
    eapply Rle_trans; [apply IH | now apply lowered_at_sound]. }
  destruct (term_range _ t) as [(?, ?)|] eqn:Defined; [|discriminate].
  destruct (term_range _ least) as [(low, ?)|] eqn:Range; [|discriminate].
  destruct (term_range_sound _ _ _ _ _ Defined Cube) as (Smooth%composed_smooth & _),
    (term_range_sound _ _ _ _ _ Range Cube).
  split; [exact Smooth|]. unfold values. rewrite <- composed_val. fold t. destruct (gap_strict g).
  - rewrite negb_true_iff, <- not_true_iff_false, Qle_bool_iff in H. apply Qnot_le_lt, Qlt_Rlt in H.
    rewrite Q2R_whole in H. lra.
  - apply orb_prop in H as [H%Qle_bool_iff%Qle_Rle | H];
      [rewrite Q2R_whole in H | rewrite (vanishes_identically_sound least) in Lower]; auto; lra.
Qed.
