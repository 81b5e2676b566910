(** The range of a term for all symbols in [-1, 1], in rational intervals (spec/series.md). *)

From Coq Require Import ZArith QArith Qminmax Qreals Reals Lra Psatz List.
From Odecert Require Import Ball Term Elementary Normal Horner Problem.
Local Open Scope R_scope.

Definition in_range (range : Q * Q) (y : R) : Prop := Q2R (fst range) <= y <= Q2R (snd range).

Lemma Qmin_below a b : Q2R (Qmin a b) <= Q2R a /\ Q2R (Qmin a b) <= Q2R b.
Proof. auto using Qle_Rle, Q.le_min_l, Q.le_min_r. Qed.

Lemma Qmax_above a b : Q2R a <= Q2R (Qmax a b) /\ Q2R b <= Q2R (Qmax a b).
Proof. auto using Qle_Rle, Q.le_max_l, Q.le_max_r. Qed.

Definition hull (a b : Q * Q) : Q * Q := (Qmin (fst a) (fst b), Qmax (snd a) (snd b)).

Lemma hull_sound a b y : in_range a y \/ in_range b y -> in_range (hull a b) y.
Proof.
  unfold in_range. simpl. pose proof (Qmin_below (fst a) (fst b)). pose proof (Qmax_above (snd a) (snd b)). lra.
Qed.

Definition range_add (a b : Q * Q) : Q * Q := (Qred (fst a + fst b), Qred (snd a + snd b)).

Lemma range_add_sound a b y z : in_range a y -> in_range b z -> in_range (range_add a b) (y + z).
Proof. unfold in_range, range_add. cbn [fst snd]. rewrite !Q2R_red, !Q2R_plus. lra. Qed.

Definition range_mul (a b : Q * Q) : Q * Q :=
  let corner p q := let product := Qred (p * q) in (product, product) in
  let edge p := hull (corner p (fst b)) (corner p (snd b)) in hull (edge (fst a)) (edge (snd a)).

Lemma range_mul_sound a b y z : in_range a y -> in_range b z -> in_range (range_mul a b) (y * z).
Proof.
  assert (Convex : forall r s p q t c,
    in_range r (p * c) -> in_range s (q * c) -> p <= t <= q -> in_range (hull r s) (t * c)).
  { intros r s p q t c R S T. pose proof (hull_sound r s _ (or_introl R)). pose proof (hull_sound r s _ (or_intror S)).
    clear R S. unfold in_range in *. destruct (Rle_dec 0 c); nra. }
  intros A B. refine (Convex _ _ _ _ _ _ _ _ A); rewrite Rmult_comm; refine (Convex _ _ _ _ _ _ _ _ B).
  all: unfold in_range; cbn [fst snd]; rewrite Q2R_red, Q2R_mult; lra.
Qed.

Definition ends (b : ball) : Q * Q := (lower b, upper b).

Definition ball_around (precision : Z) (range : Q * Q) : ball :=
  shorten precision
    (ball_add (of_Q (precision + 8) (fst range)) (toward_zero (of_Q (precision + 8) (Qred (snd range - fst range))))).

Lemma ball_around_sound precision range y : in_range range y -> contains (ball_around precision range) y.
Proof.
  intro H. destruct (Calculus.between_share (Q2R (snd range) - Q2R (fst range)) (y - Q2R (fst range))) as (s & Hs & E).
  { unfold in_range in H. left. lra. }
  replace y with (Q2R (fst range) + Q2R (Qred (snd range - fst range)) * s) by (rewrite Q2R_red, Q2R_minus; lra).
  apply shorten_sound, ball_add_sound, toward_zero_sound; auto using of_Q_sound.
Qed.

Fixpoint plain_range (precision : Z) (t : term) : option (Q * Q) :=
  let both op a b :=
    match plain_range precision a, plain_range precision b with Some a, Some b => Some (op a b) | _, _ => None end in
  match t with
  | Const q => Some (q, q)
  | ConstPi => Some (ends (pi_ball precision))
  | Var _ => Some (-1, 1)%Q
  | Plus a b => both range_add a b
  | Times a b => both range_mul a b
  | Apply p a =>
      match plain_range precision a with
      | Some range => option_map ends (of_ball precision p (ball_around precision range))
      | None => None
      end
  end.

Lemma plain_range_sound precision e t : in_cube e ->
  forall range, plain_range precision t = Some range -> smooth t e /\ in_range range (val t e).
Proof.
  intro E. induction t as [q| |i|a IHa b IHb|a IHa b IHb|p a IH]; intro range; cbn [plain_range smooth val].
  - intros [= <-]. unfold in_range. simpl. auto with real.
  - intros [= <-]. split; [easy | apply contains_ends, pi_ball_sound].
  - intros [= <-]. split; [easy|]. specialize (E i). unfold in_range, Q2R. simpl. lra.
  - destruct (plain_range _ a), (plain_range _ b); intros [= <-].
    destruct (IHa _ eq_refl), (IHb _ eq_refl). auto using range_add_sound.
  - destruct (plain_range _ a), (plain_range _ b); intros [= <-].
    destruct (IHa _ eq_refl), (IHb _ eq_refl). auto using range_mul_sound.
  - destruct (plain_range _ a); [|easy]. destruct of_ball eqn:Image; intros [= <-].
    destruct (IH _ eq_refl) as [? Inside].
    now destruct (of_ball_sound _ _ _ _ _ Image (ball_around_sound _ _ _ Inside)) as [? ?%contains_ends].
Qed.

(** The term as written gives the domains. Its normal form gives the range, which is exact if it is linear. *)
Definition term_range (precision : Z) (t : term) : option (Q * Q) :=
  if plain_range precision t then plain_range precision (normal t) else None.

Theorem term_range_sound precision t low high e : term_range precision t = Some (low, high) -> in_cube e ->
  smooth t e /\ Q2R low <= val t e <= Q2R high.
Proof.
  unfold term_range. destruct (plain_range _ t) eqn:Written; [|easy]. intros Normal E. rewrite <- normal_val.
  split; [apply (plain_range_sound _ _ _ E _ Written) | apply (plain_range_sound _ _ _ E _ Normal)].
Qed.
