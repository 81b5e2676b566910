(** Balls: a dyadic number with a dyadic radius. Sums and products are exact, and [shorten] rounds. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz.
From Flocq Require Import Core.Zaux Core.Raux.
Local Open Scope R_scope.

Definition pow2 : Z -> R := bpow radix2.

Lemma pow2_pos x : 0 < pow2 x.
Proof. apply bpow_gt_0. Qed.

Lemma pow2_plus x y : pow2 (x + y) = pow2 x * pow2 y.
Proof. apply bpow_plus. Qed.

Arguments pow2 : simpl never.

Lemma pow2_0 : pow2 0 = 1.
Proof. reflexivity. Qed.

Lemma pow2_split x y : pow2 x = pow2 (x - y) * pow2 y.
Proof. rewrite <- pow2_plus. f_equal. ring. Qed.

Lemma shiftl_IZR m s : (0 <= s)%Z -> IZR (Z.shiftl m s) = IZR m * pow2 s.
Proof. intro H. now rewrite Z.shiftl_mul_pow2, mult_IZR, (IZR_Zpower radix2). Qed.

(** |x| <= r, in the shape that linear arithmetic can use. *)
Notation within r x := (- r <= x <= r) (only parsing).

Ltac push_IZR := repeat rewrite ?plus_IZR, ?mult_IZR, ?minus_IZR, ?opp_IZR, ?abs_IZR in *.

Lemma within_abs x : within (Rabs x) x.
Proof. unfold Rabs. destruct Rcase_abs; lra. Qed.

Lemma within_mult a b x y : within a x -> within b y -> within (a * b) (x * y).
Proof. nra. Qed.

(** m / 2^s, rounded up. *)
Definition shift_up (m s : Z) : Z := - Z.shiftr (- m) s.

Lemma shift_up_ge m s : (0 <= s)%Z -> IZR m <= IZR (shift_up m s) * pow2 s.
Proof.
  intro H. rewrite <- shiftl_IZR by easy. apply IZR_le. unfold shift_up.
  rewrite Z.shiftl_mul_pow2, Z.shiftr_div_pow2 by easy.
  pose proof (Z.mul_div_le (- m) (2 ^ s) ltac:(now apply Z.pow_pos_nonneg)). lia.
Qed.

(** m 2^x *)
Definition dyadic (m x : Z) : Q :=
  if (0 <=? x)%Z then inject_Z (Z.shiftl m x) else m # Z.to_pos (Z.shiftl 1 (- x)).

Lemma dyadic_value m x : Q2R (dyadic m x) = IZR m * pow2 x.
Proof.
  unfold dyadic, Q2R. destruct (Z.leb_spec 0 x); cbn [Qnum Qden inject_Z].
  - rewrite shiftl_IZR by easy. lra.
  - rewrite Z2Pos.id by (rewrite Z.shiftl_1_l; apply Z.pow_pos_nonneg; lia).
    rewrite shiftl_IZR, Rmult_1_l by lia. unfold pow2. now rewrite bpow_opp, Rinv_inv.
Qed.

(** (mid ± rad) 2^scale *)
Record ball := Ball { mid : Z; rad : Z; scale : Z }.

Definition contains (b : ball) (x : R) : Prop :=
  exists u, x = u * pow2 (scale b) /\ within (IZR (rad b)) (u - IZR (mid b)).

Definition lower (b : ball) : Q := dyadic (mid b - rad b) (scale b).
Definition upper (b : ball) : Q := dyadic (mid b + rad b) (scale b).

Lemma contains_ends b x : contains b x <-> Q2R (lower b) <= x <= Q2R (upper b).
Proof.
  unfold lower, upper. rewrite !dyadic_value. push_IZR. pose proof (pow2_pos (scale b)). split.
  - intros (u & -> & ?). nra.
  - intro B. exists (x / pow2 (scale b)). assert (E : x = x / pow2 (scale b) * pow2 (scale b)) by (field; lra).
    split; [exact E|]. set (u := x / _) in *. nra.
Qed.

Definition whole (n : Z) : ball := Ball n 0 0.

Lemma whole_sound n : contains (whole n) (IZR n).
Proof. exists (IZR n). simpl. rewrite pow2_0. lra. Qed.

Definition ball_neg (b : ball) : ball := Ball (- mid b) (rad b) (scale b).

Lemma ball_neg_sound b x : contains b x -> contains (ball_neg b) (- x).
Proof. intros (u & -> & ?). exists (- u). simpl. push_IZR. lra. Qed.

(** The same ball at an exponent that is no larger. *)
Definition refined (b : ball) (x : Z) : ball :=
  Ball (Z.shiftl (mid b) (scale b - x)) (Z.shiftl (rad b) (scale b - x)) x.

Lemma refined_sound b x y : (x <= scale b)%Z -> contains b y -> contains (refined b x) y.
Proof.
  intros H (u & -> & ?). exists (u * pow2 (scale b - x)). simpl. rewrite !shiftl_IZR by lia.
  rewrite (pow2_split (scale b) x). pose proof (pow2_pos (scale b - x)). split; nra.
Qed.

Definition ball_add (a b : ball) : ball :=
  let x := Z.min (scale a) (scale b) in
  let a := refined a x in
  let b := refined b x in
  Ball (mid a + mid b) (rad a + rad b) x.

Lemma ball_add_sound a b x y : contains a x -> contains b y -> contains (ball_add a b) (x + y).
Proof.
  intros A B. apply (refined_sound a _ _ (Z.le_min_l _ (scale b))) in A as (u & -> & ?).
  apply (refined_sound b _ _ (Z.le_min_r (scale a) _)) in B as (v & -> & ?).
  exists (u + v). simpl in *. push_IZR. lra.
Qed.

Definition ball_mul (a b : ball) : ball :=
  Ball (mid a * mid b) (Z.abs (mid a) * rad b + rad a * (Z.abs (mid b) + rad b)) (scale a + scale b).

Lemma ball_mul_sound a b x y : contains a x -> contains b y -> contains (ball_mul a b) (x * y).
Proof.
  intros (u & -> & A) (v & -> & B). exists (u * v). simpl. rewrite pow2_plus. split; [ring|]. push_IZR.
  pose proof (within_mult _ _ _ _ (within_abs (IZR (mid a))) B).
  pose proof (within_mult _ _ _ _ A (within_abs (IZR (mid b)))). pose proof (within_mult _ _ _ _ A B). lra.
Qed.

(** Below this exponent a value goes into the radius, so that exponents cannot fall without end. *)
Definition least_exponent : Z := -16448.

(** Above this exponent a number fails the premise `size`. *)
Definition greatest_exponent : Z := 16384.

(** How many bits to drop from numbers of this total size at the exponent [x]. *)
Definition excess_bits (precision size x : Z) : Z := Z.max (Z.log2 size + 1 - precision) (least_exponent - x).

Definition shorten (precision : Z) (b : ball) : ball :=
  let s := excess_bits precision (Z.abs (mid b) + rad b) (scale b) in
  if (s <=? 0)%Z then b else
  let m := Z.shiftr (mid b + Z.shiftl 1 (s - 1)) s in
  Ball m (shift_up (rad b + Z.abs (mid b - Z.shiftl m s)) s) (scale b + s).

(** Dividing by 2^s: the step that every rounding ends with. *)
Lemma coarser u m error s x : (0 <= s)%Z -> within (IZR error) (u - m * pow2 s) ->
  exists v, u * pow2 x = v * pow2 (x + s) /\ within (IZR (shift_up error s)) (v - m).
Proof.
  intros Hs H. pose proof (pow2_pos s). pose proof (shift_up_ge error s Hs).
  assert (E : u = u / pow2 s * pow2 s) by (field; lra). exists (u / pow2 s). set (v := u / _) in *.
  rewrite pow2_plus. split; [rewrite E; ring | nra].
Qed.

Lemma shorten_sound precision b x : contains b x -> contains (shorten precision b) x.
Proof.
  unfold shorten. set (s := excess_bits _ _ _). destruct (Z.leb_spec s 0); [easy|].
  intros (u & -> & ?). apply coarser; [lia|]. cbn [mid]. set (m := Z.shiftr _ _).
  push_IZR. rewrite shiftl_IZR by lia. pose proof (within_abs (IZR (mid b) - IZR m * pow2 s)). lra.
Qed.

(** A ball around [q], which is exact if [q] is a short enough dyadic number. *)
Definition of_Q (precision : Z) (q : Q) : ball :=
  let d := Zpos (Qden q) in
  let s := if (Z.shiftl 1 (Z.log2 d) =? d)%Z then Z.log2 d
           else Z.max 0 (precision + 2 + Z.log2 d - Z.log2 (Z.abs (Qnum q))) in
  let n := Z.shiftl (Qnum q) s in
  let m := (n / d)%Z in
  shorten precision (Ball m (if (m * d =? n)%Z then 0 else 1) (- s)).

Lemma of_Q_sound precision q : contains (of_Q precision q) (Q2R q).
Proof.
  unfold of_Q, Q2R. set (d := Zpos (Qden q)). set (s := if (_ =? d)%Z then _ else _).
  assert (Hs : (0 <= s)%Z) by (unfold s; destruct Z.eqb; [apply Z.log2_nonneg | lia]).
  assert (Hd : 0 < IZR d) by now apply IZR_lt.
  set (n := Z.shiftl _ s). apply shorten_sound. exists (IZR n / IZR d). cbn [mid rad scale]. split.
  - unfold n. rewrite shiftl_IZR by easy. pose proof (pow2_pos s). unfold pow2 in *. rewrite bpow_opp. field. lra.
  - assert (E : IZR n = IZR n / IZR d * IZR d) by (field; lra). set (u := IZR n / IZR d) in *.
    destruct (Z.eqb_spec (n / d * d) n) as [Exact|_].
    + apply (f_equal IZR) in Exact. push_IZR. nra.
    + pose proof (IZR_le _ _ (Z.mul_div_le n d eq_refl)). pose proof (IZR_lt _ _ (Z.mul_succ_div_gt n d eq_refl)).
      unfold Z.succ in *. push_IZR. nra.
Qed.

Definition is_positive (b : ball) : bool := (rad b <? mid b)%Z.

Lemma is_positive_sound b x : is_positive b = true -> contains b x -> 0 < x.
Proof. intros H%Z.ltb_lt%IZR_lt (u & -> & ?). pose proof (pow2_pos (scale b)). nra. Qed.

Definition is_nonnegative (b : ball) : bool := (rad b <=? mid b)%Z.

Lemma is_nonnegative_sound b x : is_nonnegative b = true -> contains b x -> 0 <= x.
Proof. intros H%Z.leb_le%IZR_le (u & -> & ?). pose proof (pow2_pos (scale b)). nra. Qed.

Lemma contains_mid b x : contains b x -> contains b (IZR (mid b) * pow2 (scale b)).
Proof. intros (u & _ & ?). exists (IZR (mid b)). lra. Qed.
