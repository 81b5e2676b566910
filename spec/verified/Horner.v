(** Polynomials whose coefficients are forms: their value at a form, their values on [0, 1], and so the
    primitives of a form (spec/arithmetic.md). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List.
From Odecert Require Import Ball Term Elementary Expansion Normal Polynomial Form Series.
Import ListNotations.
Local Open Scope R_scope.

(** [y] is the value at [s] of a polynomial whose coefficients the forms enclose, the lowest first. *)
Inductive value_of (v : point) (s : R) : list form -> R -> Prop :=
| value_of_nil : value_of v s [] 0
| value_of_cons f fs c y : encloses v f c -> value_of v s fs y -> value_of v s (f :: fs) (c + y * s).

Lemma value_of_series v s last c fs : encloses v last c -> forall y, all_enclose v fs y ->
  value_of v s (fs ++ [last]) (Calculus.sum (length fs) (fun k => y k * s ^ k) + c * s ^ length fs).
Proof.
  intro Last. induction fs as [|f fs IH]; intros y H.
  - replace (_ + _) with (c + 0 * s) by (simpl; ring). now repeat constructor.
  - apply all_enclose_cons in H as [First Rest]. cbn [length]. rewrite Calculus.sum_shift.
    eapply eq_ind; [exact (value_of_cons v s _ _ _ _ First (IH _ Rest))|].
    rewrite Rmult_plus_distr_r, (Rmult_comm _ s), Calculus.sum_scale.
    rewrite (Calculus.sum_ext _ _ (fun k => y (S k) * s ^ S k)); [|intros; unfold later]; simpl; ring.
Qed.

(** * At 1 *)

Definition sum_of (fs : list form) : form := fold_right form_add zero_form fs.

Lemma sum_of_sound v fs y : cube v -> value_of v 1 fs y -> encloses v (sum_of fs) y.
Proof. intro V. induction 1; [apply zero_sound|]. rewrite Rmult_1_r. now apply form_add_sound. Qed.

(** * On [0, 1] *)

(** The hull of a ball and 0. *)
Definition toward_zero (b : ball) : ball :=
  let low := Z.min 0 (mid b - rad b) in
  let high := Z.max 0 (mid b + rad b) in Ball (low + high) (high - low) (scale b - 1).

Lemma toward_zero_sound b y s : 0 <= s <= 1 -> contains b y -> contains (toward_zero b) (y * s).
Proof.
  intros Hs (u & -> & H). exists (2 * (u * s)). cbn [toward_zero mid rad scale].
  rewrite (pow2_split (scale b) 1). change (pow2 1) with 2. split; [ring|].
  pose proof (IZR_le _ _ (Z.le_min_l 0 (mid b - rad b))). pose proof (IZR_le _ _ (Z.le_min_r 0 (mid b - rad b))).
  pose proof (IZR_le _ _ (Z.le_max_l 0 (mid b + rad b))). pose proof (IZR_le _ _ (Z.le_max_r 0 (mid b + rad b))).
  push_IZR. destruct (Rle_dec 0 u); nra.
Qed.

(** The hull of the partial sums of the balls. *)
Definition sweep (fs : list form) : ball :=
  fold_right (fun f rest => ball_add (ball_of f) (toward_zero rest)) (whole 0) fs.

Lemma sweep_sound v s fs y : cube v -> 0 <= s <= 1 -> value_of v s fs y -> contains (sweep fs) y.
Proof. intros V Hs. induction 1; simpl; eauto using whole_sound, ball_add_sound, ball_of_sound, toward_zero_sound. Qed.

Fixpoint partial_sums (first : form) (fs : list form) : list form :=
  first :: match fs with [] => [] | f :: rest => partial_sums (form_add first f) rest end.

Lemma above_partial_sum v s fs y : cube v -> 0 <= s <= 1 -> value_of v s fs y -> forall first c, encloses v first c ->
  exists f z, In f (partial_sums first fs) /\ encloses v f z /\ z <= c + y * s.
Proof.
  intros V Hs. induction 1 as [|f fs d y F _ IH]; intros first c First; [exists first, c; simpl; intuition lra|].
  destruct (Rle_dec 0 (d + y * s)); [exists first, c; simpl; intuition nra|].
  destruct (IH _ _ (form_add_sound _ _ _ _ _ V First F)) as (g & z & ? & ? & ?). exists g, z. simpl. intuition nra.
Qed.

(** * At a form *)

Section Rule.
  Variables (degree : nat) (precision : Z).

  Fixpoint horner_rule (fs : list form) (x : form) : form :=
    match fs with
    | [] => zero_form
    | [f] => f
    | f :: rest => shortened precision (form_add f (form_mul degree (horner_rule rest x) x))
    end.

  Lemma horner_rule_sound v s fs x y : cube v -> encloses v x s -> value_of v s fs y -> encloses v (horner_rule fs x) y.
  Proof.
    intros V X. induction 1 as [|f fs c y F Rest IH]; [apply zero_sound|]. destruct Rest.
    - apply (encloses_eq _ _ _ _ F). ring.
    - apply shortened_sound, form_add_sound, form_mul_sound; auto.
  Qed.

  (** [first] times each of the first [count] powers of [x]. *)
  Fixpoint powers (count : nat) (x first : form) : list form :=
    match count with O => [] | S count => first :: powers count x (shortened precision (form_mul degree first x)) end.

  Lemma powers_sound v x s count : cube v -> encloses v x s ->
    forall first c, encloses v first c -> all_enclose v (powers count x first) (fun k => c * s ^ k).
  Proof.
    intros V X. induction count as [|count IH]; intros first c First; [apply all_enclose_nil|]. apply all_enclose_cons.
    split; [now rewrite Rmult_1_r|]. intros k g E. unfold later. simpl pow. rewrite <- Rmult_assoc.
    eapply IH, E. auto using shortened_sound, form_mul_sound.
  Qed.

  (** The value at a number in [0, 1], from its powers. *)
  Fixpoint by_powers (ps fs : list form) : form :=
    match fs with
    | [] => zero_form
    | f :: rest => form_add (form_mul degree f (hd (constant (Ball 0 1 0)) ps)) (by_powers (tl ps) rest)
    end.

  Lemma by_powers_sound v s fs y : cube v -> 0 <= s <= 1 -> value_of v s fs y ->
    forall ps c, 0 <= c <= 1 -> all_enclose v ps (fun k => c * s ^ k) -> encloses v (by_powers ps fs) (c * y).
  Proof.
    intros V Hs. induction 1 as [|f fs a y F _ IH]; intros ps c Hc Powers; [rewrite Rmult_0_r; apply zero_sound|].
    replace (c * _) with (a * c + c * s * y) by ring.
    apply form_add_sound, IH; [easy | apply form_mul_sound; auto | nra|].
    - destruct ps; [apply constant_sound; exists c; simpl; rewrite pow2_0; lra|]. rewrite <- Rmult_1_r.
      now apply (Powers O).
    - destruct ps; [apply all_enclose_nil|]. intros k g E. rewrite Rmult_assoc. apply (Powers (S k) _ E).
  Qed.

  (** The exact values at 0 let a variable rest there without gathering an error. *)
  Definition of_ball (p : primitive) (b : ball) : option ball :=
    match at_zero p, ((mid b =? 0) && (rad b =? 0))%Z%bool with
    | Some n, true => Some (whole n)
    | _, _ => enclose precision p b
    end.

  Lemma of_ball_sound p b r u :
    of_ball p b = Some r -> contains b u -> in_domain p u /\ contains r (primitive_value p u).
  Proof.
    unfold of_ball. destruct (at_zero p) as [n|] eqn:Exact; [|apply enclose_sound].
    destruct andb eqn:Zero; [|apply enclose_sound]. apply andb_prop in Zero as [Mid%Z.eqb_eq Rad%Z.eqb_eq].
    intros [= <-] (w & -> & W). rewrite Mid, Rad in W. replace w with 0 by lra. rewrite Rmult_0_l.
    destruct (at_zero_sound p n Exact) as [? ->]. auto using whole_sound.
  Qed.

  (** A primitive of a form, by Taylor's theorem around its constant term. *)
  Definition applied (p : primitive) (f : form) : option form :=
    let offset := without_constant f in
    if (norms (parts offset) =? 0)%Z then option_map constant (of_ball p (ball_of f))
    else option_map (fun terms => horner_rule (map constant terms) offset)
                    (expansion precision p degree (constant_ball f) (ball_of f)).

  Theorem applied_sound v p f g u : cube v -> applied p f = Some g -> encloses v f u ->
    in_domain p u /\ encloses v g (primitive_value p u).
  Proof.
    intros V H F. pose proof (ball_of_sound v f u V F) as Range. unfold applied in H. destruct Z.eqb.
    - destruct of_ball eqn:E; [injection H as <- | discriminate].
      destruct (of_ball_sound _ _ _ _ E Range). auto using constant_sound.
    - destruct expansion as [terms|] eqn:E; [injection H as <- | discriminate].
      destruct (expansion_sound _ _ _ _ _ _ _ _ E (constant_value_sound f) (contains_mid _ _ Range) Range)
        as (Inside & cs & Terms & ->).
      split; [easy|]. apply (horner_rule_sound v (u - constant_value f)); auto using without_constant_sound.
      clear E. induction Terms; constructor; auto using constant_sound.
  Qed.
End Rule.
