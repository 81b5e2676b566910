(** exp, sin and cos of narrow balls by their series, and log and atan by Newton's method on those. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Ball Calculus Algebraic.
Local Open Scope R_scope.

(** * Series at 0 whose derivatives there are whole *)

Lemma taylor_error M n : forall (g : nat -> R -> R) y, (forall k u, has_rate (g k) u (g (S k) u)) ->
  (forall k u, Rabs u <= 1 -> Rabs (g k u) <= M) -> Rabs y <= 1 ->
  Rabs (g O y - taylor (fun k => g k 0) n y) <= M * Rabs y ^ n.
Proof.
  induction n as [|n IH]; intros g y Rates Bounded Small; [cbn; rewrite Rminus_0_r, Rmult_1_r; auto|].
  assert (0 <= M) by (generalize (Bounded O y Small) (Rabs_pos (g O y)); lra).
  pose proof (mean_value (fun u => g O u - taylor (fun k => g k 0) (S n) u)
    (fun u => g 1%nat u - taylor (fun k => g (S k) 0) n u) 0 y (M * Rabs y ^ n)) as Mean.
  cbv beta in Mean. rewrite taylor_at_0, Rminus_eq_0, !Rminus_0_r in Mean. eapply Rle_trans; [apply Mean | cbn; lra].
  intros u Hu. assert (Rabs u <= Rabs y) by (unfold between in Hu; by_cases).
  split; [apply rate_minus, taylor_rate; auto|].
  eapply Rle_trans; [apply (IH (fun k => g (S k))); auto; lra|]. apply Rmult_le_compat_l, pow_incr; auto using Rabs_pos.
Qed.

Section Series.
  Variables (precision : Z) (at_0 : nat -> Z) (b : ball).

  (** n! times the sum up to the order n, with the n-th power and n!. *)
  Fixpoint partial_sum (n : nat) : ball * ball * Z :=
    match n with
    | O => (whole (at_0 O), whole 1, 1%Z)
    | S k =>
        let '(sum, power, factorial) := partial_sum k in
        let power := short_mul precision power b in
        let sum := ball_mul (whole (Z.of_nat n)) sum in
        (if (at_0 n =? 0)%Z then sum else ball_add sum (ball_mul (whole (at_0 n)) power), power,
          (Z.of_nat n * factorial)%Z)
    end.

  Lemma partial_sum_sound y n : contains b y -> let '(sum, power, factorial) := partial_sum n in
    factorial = Z.of_nat (fact n) /\ contains power (y ^ n) /\
      contains sum (INR (fact n) * taylor (fun k => IZR (at_0 k)) (S n) y).
  Proof.
    intro B. induction n as [|n IH]; cbn [partial_sum].
    - repeat split; [apply whole_sound | apply (contains_eq _ _ _ (whole_sound _))]. unfold taylor. cbn [sum].
      rewrite monomial_0. cbn. ring.
    - destruct (partial_sum n) as ((total, power), ?), IH as (-> & Power & Sum).
      assert (Next : contains (short_mul precision power b) (y ^ S n))
        by (cbn [pow]; rewrite Rmult_comm; now apply short_mul_sound).
      split; [now rewrite fact_simpl, Nat2Z.inj_mul|]. split; [easy|].
      apply (ball_mul_sound _ _ _ _ (whole_sound (Z.of_nat (S n)))) in Sum. rewrite <- INR_IZR_INZ in Sum.
      replace (_ * taylor _ (S (S n)) y) with
        (INR (S n) * (INR (fact n) * taylor (fun k => IZR (at_0 k)) (S n) y) + IZR (at_0 (S n)) * y ^ S n).
      + destruct (Z.eqb_spec (at_0 (S n)) 0) as [->|]; [now rewrite Rmult_0_l, Rplus_0_r|].
        auto using ball_add_sound, ball_mul_sound, whole_sound.
      + change (taylor ?c (S (S n)) y) with (taylor c (S n) y + c (S n) * monomial (S n) y). unfold monomial.
        rewrite fact_simpl, mult_INR. field. auto using INR_fact_neq_0, not_0_INR.
  Qed.

  Definition series : ball :=
    let '(sum, power, factorial) := partial_sum (Z.to_nat (precision / Z.max 1 (- bits_of b) + 1)) in
    let error := no_larger (ball_mul (whole 3) (ball_mul b power)) in
    shorten precision (ball_add (ball_mul sum (of_Q precision (1 # Z.to_pos factorial))) error).

  Lemma series_sound (g : nat -> R -> R) y :
    (forall k u, has_rate (g k) u (g (S k) u)) -> (forall k, g k 0 = IZR (at_0 k)) ->
    (forall k u, Rabs u <= 1 -> Rabs (g k u) <= 3) -> Rabs y <= 1 -> contains b y -> contains series (g O y).
  Proof.
    intros Rates Start Bounded Small B. unfold series. set (n := Z.to_nat _). generalize (partial_sum_sound y n B).
    destruct (partial_sum n) as ((total, power), ?). intros (-> & Power & Sum). apply shorten_sound.
    rewrite <- (Rplus_minus (taylor (fun k => g k 0) (S n) y) (g O y)). apply ball_add_sound.
    - apply (contains_eq _ _ _ (ball_mul_sound _ _ _ _ Sum (of_Q_sound _ _))). unfold Q2R. cbn [Qnum Qden].
      rewrite Z2Pos.id, <- INR_IZR_INZ by (pose proof (lt_O_fact n); lia). unfold taylor.
      rewrite (sum_ext _ (fun k => g k 0 * _) (fun k => IZR (at_0 k) * monomial k y)) by (intros; now rewrite Start).
      field. apply INR_fact_neq_0.
    - apply (no_larger_sound _ (3 * y ^ S n)); [cbn [pow]; auto using ball_mul_sound, whole_sound|].
      rewrite Rabs_mult, <- RPow_abs, (Rabs_pos_eq 3) by lra. now apply taylor_error.
  Qed.
End Series.

(** * The argument is halved before the series, and the result doubled after it *)

Definition halvings_for (precision : Z) (b : ball) : nat := Z.to_nat (bits_of b + Z.sqrt precision).

Lemma halvings_suffice precision b y : contains b y -> Rabs y <= pow2 (Z.of_nat (halvings_for precision b)).
Proof. intro B. apply (bits_of_sound _ _ _ B). unfold halvings_for. pose proof (Z.sqrt_nonneg precision). lia. Qed.

Lemma halved b y k : contains b y -> Rabs y <= pow2 (Z.of_nat (S k)) ->
  exists z, y = z + z /\ contains (times_pow2 b (-1)) z /\ Rabs z <= pow2 (Z.of_nat k).
Proof.
  intros B%(times_pow2_sound _ (-1)). rewrite Nat2Z.inj_succ. unfold Z.succ. rewrite pow2_plus.
  change (pow2 (-1)) with (/ 2) in B. change (pow2 1) with 2. exists (y * / 2). repeat split; auto; by_cases.
Qed.

Fixpoint exp_by_halving (precision : Z) (k : nat) (b : ball) : ball :=
  match k with
  | O => series precision (fun _ => 1%Z) b
  | S k => let root := exp_by_halving precision k (times_pow2 b (-1)) in short_mul precision root root
  end.

Definition ball_exp (precision : Z) (b : ball) : ball :=
  let k := halvings_for precision b in exp_by_halving (precision + Z.of_nat k + 6) k b.

Lemma exp_below u v : u <= v -> exp u <= exp v.
Proof. intros [?%exp_increasing | ->]; lra. Qed.

Theorem ball_exp_sound precision b y : contains b y -> contains (ball_exp precision b) (exp y).
Proof.
  intro B. unfold ball_exp. generalize (halvings_suffice precision b y B). generalize (halvings_for precision b).
  intro k.
  generalize (precision + Z.of_nat k + 6)%Z. intro bits. revert b y B.
  induction k; intros b y B Small; cbn [exp_by_halving].
  - apply (series_sound _ _ _ (fun _ => exp)); auto using derivable_pt_lim_exp, exp_0. intros _ u ?.
    rewrite Rabs_pos_eq by apply Rlt_le, exp_pos.
    apply Rle_trans with (exp 1); [apply exp_below; by_cases | apply exp_le_3].
  - destruct (halved b y k B Small) as (z & -> & ? & ?). rewrite exp_plus. auto using short_mul_sound.
Qed.

(** The derivatives of sin. *)
Fixpoint wave (k : nat) (u : R) : R := match k with O => sin u | 1%nat => cos u | S (S j) => - wave j u end.
Fixpoint wave_at_0 (k : nat) : Z := match k with O => 0 | 1%nat => 1 | S (S j) => - wave_at_0 j end.

Lemma waves k : (forall u, has_rate (wave k) u (wave (S k) u)) /\ wave k 0 = IZR (wave_at_0 k) /\
  forall u, Rabs (wave k u) <= 3.
Proof.
  induction k as [[|[|k]] IH] using lt_wf_ind.
  - repeat split; [apply derivable_pt_lim_sin | apply sin_0 | intro u; pose proof (SIN_bound u); cbn; by_cases].
  - repeat split; [apply derivable_pt_lim_cos | apply cos_0 | intro u; pose proof (COS_bound u); cbn; by_cases].
  - destruct (IH k) as (Rate & Start & Bounded); [lia|]. repeat split; intros; [apply rate_opp, Rate | |]; cbn.
    + now rewrite opp_IZR, Start.
    + now rewrite Rabs_Ropp.
Qed.

Fixpoint sin_cos_by_halving (precision : Z) (k : nat) (b : ball) : ball * ball :=
  match k with
  | O => (series precision wave_at_0 b, series precision (fun k => wave_at_0 (S k)) b)
  | S k =>
      let (s, c) := sin_cos_by_halving precision k (times_pow2 b (-1)) in
      (times_pow2 (short_mul precision s c) 1, shorten precision (ball_sub (whole 1) (times_pow2 (ball_mul s s) 1)))
  end.

Definition ball_sin_cos (precision : Z) (b : ball) : ball * ball :=
  let k := halvings_for precision b in sin_cos_by_halving (precision + 2 * Z.of_nat k + 6) k b.

Theorem ball_sin_cos_sound precision b y : contains b y ->
  contains (fst (ball_sin_cos precision b)) (sin y) /\ contains (snd (ball_sin_cos precision b)) (cos y).
Proof.
  intro B. unfold ball_sin_cos. generalize (halvings_suffice precision b y B). generalize (halvings_for precision b).
  intro k.
  generalize (precision + 2 * Z.of_nat k + 6)%Z. intro bits. revert b y B.
  induction k; intros b y B Small; cbn [sin_cos_by_halving].
  - split; [apply (series_sound _ _ _ wave) | apply (series_sound _ _ _ (fun k => wave (S k)))]; auto; intros;
      apply waves.
  - destruct (halved b y k B Small) as (z & -> & Half & Less). destruct (IHk _ z Half Less) as (S & C).
    destruct sin_cos_by_halving as (s, c). cbn [fst snd] in *. rewrite <- double, sin_2a, cos_2a_sin.
    split; eapply contains_eq.
    + apply times_pow2_sound, short_mul_sound; eassumption.
    + change (pow2 1) with 2. ring.
    + apply shorten_sound, ball_sub_sound, times_pow2_sound, ball_mul_sound; eauto using whole_sound.
    + change (pow2 1) with 2. ring.
Qed.

(** * Inverse functions. A correction encloses the value from any guess, and narrowly from a good one. *)

Section Newton.
  Variables (correct : Z -> Z -> Z -> option ball) (m x : Z).

  Fixpoint corrected (rounds : nat) (precision : Z) : option ball :=
    match rounds with
    | O => correct precision m x
    | S earlier =>
        match corrected earlier (precision / 2 + 12) with
        | Some rough => let guess := shorten (precision + 16) rough in correct precision (mid guess) (scale guess)
        | None => None
        end
    end.

  (** From the first guess, four corrections give 80 bits, and each further one at least doubles that. *)
  Definition newton (precision : Z) : option ball := corrected (Z.to_nat (Z.log2 (precision + 56) - 3)) precision.

  Lemma newton_sound precision r (P : ball -> Prop) : newton precision = Some r ->
    (forall bits m x, correct bits m x = Some r -> P r) -> P r.
  Proof. unfold newton. destruct Z.to_nat; cbn; [|destruct corrected; [|easy]]; eauto. Qed.
End Newton.

(** With z = y exp(-guess), log y - guess lies between 1 - 1/z and z - 1. *)
Definition correct_log (b : ball) (precision m x : Z) : option ball :=
  let z := short_mul (precision + 4) b (ball_exp precision (ball_neg (exactly m x))) in
  let gap inverse := ball_hull (ball_sub (whole 1) inverse) (ball_sub z (whole 1)) in
  option_map (fun inverse => ball_add (exactly m x) (gap inverse)) (ball_inverse precision z).

(** 22713 / 2^15 is close to log 2. Near 1, the leading bits cancel. *)
Definition ball_log (precision : Z) (b : ball) : option ball :=
  let offset := ball_sub b (whole 1) in
  if ((mid offset =? 0) && (rad offset =? 0))%Z%bool then Some (whole 0)
  else newton (correct_log b) ((2 * bits_of b - 1) * 22713) (-16) (precision + Z.max 0 (- bits_of offset)).

Theorem ball_log_sound precision b r y : ball_log precision b = Some r -> 0 < y -> contains b y -> contains r (ln y).
Proof.
  unfold ball_log. intros H Positive B. destruct andb eqn:One.
  { injection H as <-. destruct (ball_sub_sound _ _ _ _ B (whole_sound 1)) as (u & E & U).
    apply andb_prop in One as (Mid%Z.eqb_eq & Rad%Z.eqb_eq). rewrite Mid, Rad in U. replace u with 0 in E by lra.
    replace y with 1 by lra. rewrite ln_1. apply whole_sound. }
  apply (newton_sound _ _ _ _ _ (fun r => contains r (ln y)) H). clear H One. unfold correct_log. intros bits m x.
  destruct ball_inverse eqn:Inverse; intros [= <-]. set (guess := IZR m * pow2 x). set (z := y * exp (- guess)).
  assert (Z : contains (short_mul (bits + 4) b (ball_exp bits (ball_neg (exactly m x)))) z)
    by now apply short_mul_sound, ball_exp_sound, ball_neg_sound, exactly_sound.
  assert (0 < z) by (apply Rmult_lt_0_compat, exp_pos; easy).
  replace (ln y) with (guess + ln z) by (unfold z; rewrite ln_mult, ln_exp by auto using exp_pos; ring).
  apply ball_add_sound; [apply exactly_sound|]. destruct (ball_inverse_sound _ _ _ _ Inverse Z).
  apply (ball_hull_sound _ _ (1 - / z) (z - 1)); auto using ball_sub_sound, whole_sound. left.
  generalize (exp_ineq1_le (ln z)) (exp_ineq1_le (- ln z)). rewrite exp_Ropp, exp_ln by easy. lra.
Qed.

Lemma atan_nearly_linear w : Rabs (atan w - w) <= Rabs (w * (w * w)).
Proof.
  pose proof (mean_value (fun u => atan u - u) (fun u => / (1 + u ^ 2) - 1) 0 w (w * w)) as Mean. cbv beta in Mean.
  rewrite atan_0, !Rminus_0_r in Mean. rewrite Rabs_mult, (Rabs_pos_eq (w * w)), Rmult_comm by nra. apply Mean.
  intros u Hu. split.
  - apply rate_minus; [apply derivable_pt_lim_atan | apply derivable_pt_lim_id].
  - assert (/ (1 + u ^ 2) * (1 + u ^ 2) = 1) by (field; nra).
    assert (0 < / (1 + u ^ 2)) by (apply Rinv_0_lt_compat; nra).
    assert (u * u <= w * w) by (destruct Hu; nra). apply Rabs_le. nra.
Qed.

Lemma atan_from y guess : Rabs guess <= 2 -> 0 < cos guess + y * sin guess ->
  atan y = guess + atan ((y * cos guess - sin guess) * / (cos guess + y * sin guess)).
Proof.
  intros Small Facing. pose proof (atan_bound y). pose proof PI2_1. rewrite <- (tan_atan y) in Facing.
  rewrite <- (tan_atan y) at 2 3.
  set (a := atan y) in *. assert (0 < cos a) by (apply cos_gt_0; lra).
  assert (Cos : cos (a - guess) = cos a * (cos guess + tan a * sin guess))
    by (rewrite cos_minus; unfold tan; field; lra).
  assert (Sin : sin (a - guess) = cos a * (tan a * cos guess - sin guess))
    by (rewrite sin_minus; unfold tan; field; lra).
  replace (_ * / _) with (tan (a - guess)) by (unfold tan at 1; rewrite Sin, Cos; field; lra).
  rewrite atan_tan; [ring|]. assert (0 < cos (a - guess)) by nra. apply Rabs_le_between in Small.
  split; apply Rnot_le_lt; intro.
  - pose proof (cos_le_0 (- (a - guess))) as Behind. rewrite cos_neg in Behind. lra.
  - pose proof (cos_le_0 (a - guess)). lra.
Qed.

Definition correct_atan (b : ball) (precision m x : Z) : option ball :=
  let guess := exactly m x in
  let (s, c) := ball_sin_cos precision guess in
  let facing := shorten precision (ball_add c (ball_mul b s)) in
  let w := short_mul precision (ball_sub (ball_mul b c) s) (positive_inverse precision facing) in
  if (is_positive facing && (bits_of guess <=? 1)%Z)%bool
  then Some (ball_add guess (ball_add w (no_larger (short_mul 8 w (ball_mul w w))))) else None.

Definition ball_atan (precision : Z) (b : ball) : option ball :=
  newton (correct_atan b) (if (bits_of b <=? 0)%Z then 0 else Z.sgn (mid b)) 0 precision.

Theorem ball_atan_sound precision b r y : ball_atan precision b = Some r -> contains b y -> contains r (atan y).
Proof.
  intros H B. apply (newton_sound _ _ _ _ _ (fun r => contains r (atan y)) H). clear H. unfold correct_atan.
  intros bits m x.
  pose proof (exactly_sound m x) as Guess. set (guess := IZR m * pow2 x) in Guess.
  destruct (ball_sin_cos_sound bits _ _ Guess) as (S & C). destruct ball_sin_cos as (s, c). cbn [fst snd] in *.
  set (facing := shorten _ _). set (w := short_mul bits _ _). destruct andb eqn:Tests; [intro E | easy].
  replace r with (ball_add (exactly m x) (ball_add w (no_larger (short_mul 8 w (ball_mul w w))))) by congruence.
  apply andb_prop in Tests as (Positive & Small%Z.leb_le).
  assert (Facing : contains facing (cos guess + y * sin guess))
    by now apply shorten_sound, ball_add_sound, ball_mul_sound.
  rewrite (atan_from y guess (bits_of_sound _ _ _ Guess Small) (is_positive_sound _ _ Positive Facing)).
  set (t := _ * / _).
  assert (W : contains w t)
    by (apply short_mul_sound; auto using ball_sub_sound, ball_mul_sound, positive_inverse_sound).
  rewrite <- (Rplus_minus t (atan t)). do 2 (apply ball_add_sound; [easy|]).
  eapply no_larger_sound, atan_nearly_linear. auto using short_mul_sound, ball_mul_sound.
Qed.
