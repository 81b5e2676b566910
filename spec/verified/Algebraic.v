(** Hulls, reciprocals, square roots and whole powers of balls. *)

From Coq Require Import ZArith Reals Lra Lia Psatz.
From Odecert Require Import Ball Calculus.
Local Open Scope R_scope.

Lemma contains_eq b x y : contains b x -> x = y -> contains b y.
Proof. now intros ? <-. Qed.

Definition ball_sub (a b : ball) : ball := ball_add a (ball_neg b).

Lemma ball_sub_sound a b x y : contains a x -> contains b y -> contains (ball_sub a b) (x - y).
Proof. intros. now apply ball_add_sound, ball_neg_sound. Qed.

Definition short_mul (precision : Z) (a b : ball) : ball := shorten precision (ball_mul a b).

Lemma short_mul_sound precision a b x y : contains a x -> contains b y -> contains (short_mul precision a b) (x * y).
Proof. intros. now apply shorten_sound, ball_mul_sound. Qed.

Definition times_pow2 (b : ball) (k : Z) : ball := Ball (mid b) (rad b) (scale b + k).

Lemma times_pow2_sound b k x : contains b x -> contains (times_pow2 b k) (x * pow2 k).
Proof. intros (u & -> & ?). exists u. cbn. rewrite pow2_plus. split; [ring | easy]. Qed.

Definition exactly (m x : Z) : ball := Ball m 0 x.

Lemma exactly_sound m x : contains (exactly m x) (IZR m * pow2 x).
Proof. exists (IZR m). cbn. lra. Qed.

(** * Sizes *)

(** All numbers that are no larger in size than one of [b]. *)
Definition no_larger (b : ball) : ball := Ball 0 (Z.abs (mid b) + rad b) (scale b).

Lemma no_larger_sound b x y : contains b x -> Rabs y <= Rabs x -> contains (no_larger b) y.
Proof.
  intros (u & -> & ?) Less. pose proof (pow2_pos (scale b)). exists (y / pow2 (scale b)). cbn. push_IZR.
  assert (E : y = y / pow2 (scale b) * pow2 (scale b)) by (field; lra). split; [easy|]. set (v := y / _) in *.
  rewrite E, !Rabs_mult, (Rabs_pos_eq (pow2 _)) in Less by lra. assert (Rabs v <= Rabs u) by nra. clear E Less.
  by_cases.
Qed.

(** The bits before the binary point, or minus the zeros after it. *)
Definition bits_of (b : ball) : Z := Z.log2 (Z.abs (mid b) + rad b) + 1 + scale b.

Lemma bits_of_sound b x k : contains b x -> (bits_of b <= k)%Z -> Rabs x <= pow2 k.
Proof.
  intros (u & -> & ?) Fits. apply Rle_trans with (pow2 (bits_of b)); [|now apply Flocq.Core.Raux.bpow_le].
  unfold bits_of. set (size := (Z.abs (mid b) + rad b)%Z). pose proof (pow2_pos (scale b)).
  pose proof (Z.log2_nonneg size).
  assert (Size : (size <= Z.shiftl 1 (Z.log2 size + 1))%Z).
  { rewrite Z.shiftl_1_l. destruct (Z_lt_le_dec 0 size) as [?%Z.log2_spec|]; [unfold Z.succ in *|]; lia. }
  apply IZR_le in Size. rewrite shiftl_IZR in Size by lia. unfold size at 1 in Size. push_IZR.
  rewrite pow2_plus, Rabs_mult, (Rabs_pos_eq (pow2 _)) by lra. apply Rmult_le_compat_r; by_cases.
Qed.

(** * Balls from their ends *)

Definition of_ends (low high x : Z) : ball := Ball (low + high) (high - low) (x - 1).

Lemma of_ends_sound low high x u : IZR low <= u <= IZR high -> contains (of_ends low high x) (u * pow2 x).
Proof.
  intro H. exists (2 * u). cbn. push_IZR. split; [|lra]. rewrite (pow2_split x (x - 1)).
  replace (x - (x - 1))%Z with 1%Z by ring. change (pow2 1) with 2. ring.
Qed.

Definition ball_hull (a b : ball) : ball :=
  let x := Z.min (scale a) (scale b) in
  let a := refined a x in
  let b := refined b x in
  of_ends (Z.min (mid a - rad a) (mid b - rad b)) (Z.max (mid a + rad a) (mid b + rad b)) x.

Lemma ball_hull_sound a b u v w : contains a u -> contains b v -> between u v w -> contains (ball_hull a b) w.
Proof.
  intros A B Between. unfold ball_hull. set (x := Z.min (scale a) _).
  apply (refined_sound a x) in A as (u' & -> & A); [|lia]. apply (refined_sound b x) in B as (v' & -> & B); [|lia].
  cbn [scale refined] in Between. pose proof (pow2_pos x). assert (E : w = w / pow2 x * pow2 x) by (field; lra).
  set (w' := w / _) in E. rewrite E. apply of_ends_sound. set (a' := refined a x) in *. set (b' := refined b x) in *.
  generalize (IZR_le _ _ (Z.le_min_l (mid a' - rad a') (mid b' - rad b')))
    (IZR_le _ _ (Z.le_min_r (mid a' - rad a') (mid b' - rad b'))).
  generalize (IZR_le _ _ (Z.le_max_l (mid a' + rad a') (mid b' + rad b')))
    (IZR_le _ _ (Z.le_max_r (mid a' + rad a') (mid b' + rad b'))).
  push_IZR. assert (between u' v' w') as [|] by (destruct Between; [left | right]; nra); lra.
Qed.

(** * Reciprocals and square roots *)

Definition positive_inverse (precision : Z) (b : ball) : ball :=
  let s := Z.max 0 (precision + 2 + Z.log2 (mid b + rad b)) in
  let one := Z.shiftl 1 s in
  of_ends (one / (mid b + rad b)) (- (- one / (mid b - rad b))) (- s - scale b).

Lemma positive_inverse_sound precision b x :
  is_positive b = true -> contains b x -> contains (positive_inverse precision b) (/ x).
Proof.
  intros Positive%Z.ltb_lt (u & -> & U). unfold positive_inverse. set (s := Z.max _ _).
  pose proof (IZR_lt _ _ Positive).
  assert (0 <= rad b)%Z by (apply le_IZR; lra). pose proof (pow2_pos s). pose proof (pow2_pos (scale b)).
  apply (contains_eq _ (pow2 s / u * pow2 (- s - scale b))); [apply of_ends_sound|].
  - pose proof (IZR_le _ _ (Z.mul_div_le (Z.shiftl 1 s) (mid b + rad b) ltac:(lia))) as Low.
    pose proof (IZR_le _ _ (Z.mul_div_le (- Z.shiftl 1 s) (mid b - rad b) ltac:(lia))) as High.
    push_IZR. rewrite shiftl_IZR in Low, High by lia. assert (pow2 s = pow2 s / u * u) by (field; lra).
    set (q := pow2 s / u) in *. assert (0 < q) by nra. split.
    + apply (Rmult_le_reg_l (IZR (mid b) + IZR (rad b))); nra.
    + apply (Rmult_le_reg_l (IZR (mid b) - IZR (rad b))); nra.
  - unfold Z.sub. rewrite pow2_plus. unfold pow2 in *. rewrite !Flocq.Core.Raux.bpow_opp. field. lra.
Qed.

Definition ball_inverse (precision : Z) (b : ball) : option ball :=
  if is_positive b then Some (positive_inverse precision b)
  else if is_positive (ball_neg b) then Some (ball_neg (positive_inverse precision (ball_neg b)))
  else None.

Theorem ball_inverse_sound precision b r x :
  ball_inverse precision b = Some r -> contains b x -> x <> 0 /\ contains r (/ x).
Proof.
  unfold ball_inverse. intros H B.
  destruct (is_positive b) eqn:Sign; [|clear Sign; destruct is_positive eqn:Sign; [|easy]]; injection H as <-.
  - pose proof (is_positive_sound _ _ Sign B). split; [lra | now apply positive_inverse_sound].
  - apply ball_neg_sound in B. pose proof (is_positive_sound _ _ Sign B). split; [lra|].
    apply (contains_eq _ (- / - x)); [now apply ball_neg_sound, positive_inverse_sound | field; lra].
Qed.

Definition ball_sqrt (precision : Z) (b : ball) : ball :=
  let x := Z.min (scale b / 2) (bits_of b / 2 - precision - 2) in
  let b := refined b (2 * x) in
  of_ends (Z.sqrt (mid b - rad b)) (Z.sqrt (mid b + rad b - 1) + 1) x.

Theorem ball_sqrt_sound precision b y : 0 < y -> contains b y -> contains (ball_sqrt precision b) (sqrt y).
Proof.
  intros Positive B. unfold ball_sqrt. set (x := Z.min _ _).
  destruct (refined_sound b (2 * x) y) as (u & -> & U); [pose proof (Z.mul_div_le (scale b) 2); lia | easy |].
  cbn [scale refined] in Positive |- *. set (c := refined b _) in *. rewrite <- Z.add_diag, pow2_plus in *.
  pose proof (pow2_pos x).
  assert (0 < u) by (assert (0 < pow2 x * pow2 x) by nra; nra). rewrite sqrt_mult, sqrt_square by nra.
  apply of_ends_sound.
  pose proof (sqrt_sqrt u ltac:(lra)). pose proof (sqrt_pos u). split.
  - destruct (Z_lt_le_dec (mid c - rad c) 0) as [->%Z.sqrt_neg | (Low%IZR_le & _)%Z.sqrt_spec]; [easy|]. push_IZR. nra.
  - assert (0 < mid c + rad c)%Z by (apply lt_IZR; push_IZR; lra). set (high := (_ - 1)%Z).
    destruct (Z.sqrt_spec high) as (_ & High); [lia|]. pose proof (IZR_le _ _ (Z.sqrt_nonneg high)).
    assert (High' : (mid c + rad c <= (Z.sqrt high + 1) * (Z.sqrt high + 1))%Z) by lia. apply IZR_le in High'. push_IZR.
    nra.
Qed.

(** * Powers *)

Fixpoint ball_power (precision : Z) (b : ball) (n : positive) : ball :=
  match n with
  | xH => b
  | xO k => let root := ball_power precision b k in short_mul precision root root
  | xI k => let root := ball_power precision b k in short_mul precision b (short_mul precision root root)
  end.

Lemma ball_power_sound precision b x n : contains b x -> contains (ball_power precision b n) (x ^ Pos.to_nat n).
Proof.
  intro B. induction n; rewrite ?Pos2Nat.inj_xI, ?Pos2Nat.inj_xO; cbn [ball_power pow Nat.mul];
    rewrite ?Nat.add_0_r, ?pow_add, ?pow_1; auto using short_mul_sound.
Qed.
