(** The primitives and π on balls of any width (spec/arithmetic.md, "Functions"). *)

From Coq Require Import ZArith Reals Lra Lia Psatz Bool.
From Odecert Require Import Ball Term Calculus Algebraic Transcendental.
Local Open Scope R_scope.

(** * On narrow balls *)

(** The cost of exp grows with its argument. Beyond 2^15, its value is past the limits on exponents. *)
Definition limited_exp (precision : Z) (b : ball) : option ball :=
  if (bits_of b <=? 15)%Z || (mid b =? 0)%Z && (rad b =? 0)%Z then Some (ball_exp precision b)
  else if is_positive (ball_sub (whole (-16384)) b) then Some (no_larger (ball_exp 8 (whole (-16384))))
  else None.

Lemma limited_exp_sound precision b r u : limited_exp precision b = Some r -> contains b u -> contains r (exp u).
Proof.
  unfold limited_exp. generalize (-16384)%Z. intros far H B.
  destruct orb; [injection H as <-; now apply ball_exp_sound|].
  destruct is_positive eqn:Far; [injection H as <- | easy].
  pose proof (is_positive_sound _ _ Far (ball_sub_sound _ _ _ _ (whole_sound _) B)).
  apply (no_larger_sound _ _ _ (ball_exp_sound _ _ _ (whole_sound _))). rewrite !Rabs_pos_eq by apply Rlt_le, exp_pos.
  apply exp_below. lra.
Qed.

Lemma tanh_by_exp u : tanh u = 2 * / (1 + exp (-2 * u)) - 1.
Proof.
  pose proof (exp_pos u). replace (-2 * u) with (- u + - u) by ring. unfold tanh, sinh, cosh.
  rewrite exp_plus, exp_Ropp. field. nra.
Qed.

(** For small numbers, the leading bits cancel. *)
Definition rising_tanh (precision : Z) (b : ball) : option ball :=
  let precision := (precision + Z.max 0 (- bits_of b))%Z in
  match limited_exp precision (ball_mul (whole (-2)) b) with
  | Some e => option_map (fun share => ball_sub (ball_mul (whole 2) share) (whole 1))
                (ball_inverse precision (shorten (precision + 4) (ball_add (whole 1) e)))
  | None => None
  end.

Definition ball_tanh (precision : Z) (b : ball) : option ball :=
  if (mid b <? 0)%Z then option_map ball_neg (rising_tanh precision (ball_neg b)) else rising_tanh precision b.

Lemma ball_tanh_sound precision b r u : ball_tanh precision b = Some r -> contains b u -> contains r (tanh u).
Proof.
  assert (Rising : forall b r u, rising_tanh precision b = Some r -> contains b u -> contains r (tanh u)).
  { clear. unfold rising_tanh. intros b r u H B. destruct limited_exp eqn:Exp; [|easy].
    destruct ball_inverse eqn:Inverse; [|easy].
    injection H as <-. rewrite tanh_by_exp. apply ball_sub_sound, whole_sound.
    apply ball_mul_sound; [apply whole_sound|].
    apply (ball_inverse_sound _ _ _ _ Inverse), shorten_sound, ball_add_sound; [apply whole_sound|].
    apply (limited_exp_sound _ _ _ _ Exp), ball_mul_sound, B. apply whole_sound. }
  unfold ball_tanh. destruct Z.ltb; [|apply Rising]. destruct rising_tanh eqn:E; intros [= <-] B.
  apply (contains_eq _ (- tanh (- u))); eauto using ball_neg_sound. pose proof (exp_pos u). pose proof (exp_pos (- u)).
  unfold tanh, sinh, cosh. rewrite Ropp_involutive. field. lra.
Qed.

Definition ball_root (precision h : Z) (b : ball) : option ball :=
  let precision := (precision + Z.log2 (Z.abs h) + 2)%Z in
  match h with
  | Z0 => Some (whole 1)
  | Zpos n => Some (ball_power precision (ball_sqrt precision b) n)
  | Zneg n => option_map (fun inverse => ball_power precision inverse n)
    (ball_inverse precision (ball_sqrt precision b))
  end.

Lemma ball_root_sound precision h b r u : ball_root precision h b = Some r -> 0 < u -> contains b u ->
  contains r (Rpower u (IZR h / 2)).
Proof.
  unfold ball_root. generalize (precision + Z.log2 (Z.abs h) + 2)%Z.
  intros bits H Positive B%(ball_sqrt_sound bits); [|easy].
  pose proof (sqrt_lt_R0 u Positive). replace (IZR h / 2) with (/ 2 * IZR h) by field.
  rewrite <- Rpower_mult, Rpower_sqrt, <- powerRZ_Rpower by easy.
  destruct h; [| |destruct ball_inverse eqn:Inverse; [|easy]]; injection H as <-; cbn [powerRZ]; rewrite <- ?pow_inv.
  - apply whole_sound.
  - now apply ball_power_sound.
  - now apply ball_power_sound, (ball_inverse_sound _ _ _ _ Inverse).
Qed.

(** * On wide balls *)

Definition monotone_on (F : R -> R) (P : R -> Prop) : Prop :=
  forall a u b, P a -> a <= u <= b -> between (F a) (F b) (F u).

Definition at_both_ends (narrow : ball -> option ball) (b : ball) : option ball :=
  if (rad b =? 0)%Z then narrow b else
  match narrow (exactly (mid b - rad b) (scale b)), narrow (exactly (mid b + rad b) (scale b)) with
  | Some low, Some high => Some (ball_hull low high)
  | _, _ => None
  end.

Lemma at_both_ends_sound narrow F (P : R -> Prop) b r u : at_both_ends narrow b = Some r -> contains b u ->
  (forall v, contains b v -> P v) -> (forall b r v, narrow b = Some r -> P v -> contains b v -> contains r (F v)) ->
  monotone_on F P -> contains r (F u).
Proof.
  unfold at_both_ends. intros H B Inside Narrow Monotone. destruct Z.eqb; [eauto|].
  destruct (narrow (exactly (_ - _) _)) eqn:Low; [|easy]. destruct (narrow (exactly (_ + _) _)) eqn:High; [|easy].
  injection H as <-.
  apply contains_ends in B.
  assert (P (Q2R (lower b)) /\ P (Q2R (upper b))) as (? & ?) by (split; apply Inside, contains_ends; lra).
  unfold lower, upper in *. rewrite !dyadic_value in *.
  eapply ball_hull_sound; [| |apply Monotone, B]; eauto using exactly_sound.
Qed.

Lemma rising_monotone F (P : R -> Prop) : (forall a b, P a -> a < b -> P b /\ F a <= F b) -> monotone_on F P.
Proof.
  intros Rises a u b Pa ([First | <-] & [Second | <-]); left; try destruct (Rises a u Pa First) as (Pu & ?);
    try destruct (Rises _ _ Pu Second); try destruct (Rises _ _ Pa Second); lra.
Qed.

Lemma tanh_rises a b : a < b -> tanh a <= tanh b.
Proof.
  intro. rewrite !tanh_by_exp. pose proof (exp_pos (-2 * b)). pose proof (exp_below (-2 * b) (-2 * a) ltac:(lra)).
  enough (/ (1 + exp (-2 * a)) <= / (1 + exp (-2 * b))) by lra. apply Rinv_le_contravar; lra.
Qed.

Lemma root_monotone c : monotone_on (fun u => Rpower u c) (Rlt 0).
Proof.
  intros a u b Positive H.
  assert (Log : forall v w, 0 < v <= w -> ln v <= ln w) by (intros v w (? & [?%ln_increasing | ->]); lra).
  pose proof (Log a u ltac:(lra)). pose proof (Log u b ltac:(lra)).
  destruct (Rle_dec 0 c); [left | right]; split; apply exp_below; nra.
Qed.

(** sin and cos have a slope of at most 1. *)
Definition at_middle (part : ball * ball -> ball) (precision : Z) (b : ball) : ball :=
  let spread := Ball 0 (rad b) (scale b) in
  if (0 <? rad b)%Z && (0 <? bits_of spread)%Z || (1024 <? scale b)%Z then Ball 0 1 0
  else ball_add (part (ball_sin_cos precision (exactly (mid b) (scale b)))) spread.

Lemma at_middle_sound part precision b u k :
  contains b u -> -1 <= wave k u <= 1 -> (forall v, -1 <= wave (S k) v <= 1) ->
  (forall c v, contains c v -> contains (part (ball_sin_cos precision c)) (wave k v)) ->
    contains (at_middle part precision b) (wave k u).
Proof.
  intros (v & -> & V) Value Slope Narrow. unfold at_middle.
  destruct orb; [eexists; cbn; rewrite pow2_0, Rmult_1_r; split; [easy | lra]|].
  set (middle := IZR (mid b) * pow2 (scale b)). rewrite <- (Rplus_minus (wave k middle) (wave k _)).
  apply ball_add_sound; [apply Narrow, exactly_sound|].
  pose proof (mean_value (wave k) (wave (S k)) middle (v * pow2 (scale b)) 1
    (fun s _ => conj (proj1 (waves k) s) (Rabs_le _ _ (Slope s)))) as Mean.
  apply contains_ends. unfold lower, upper. rewrite !dyadic_value. cbn [mid rad scale]. push_IZR.
  pose proof (pow2_pos (scale b)).
  assert (Rabs (v * pow2 (scale b) - middle) <= IZR (rad b) * pow2 (scale b)) by (apply Rabs_le; unfold middle; nra).
  by_cases.
Qed.

Definition enclose (precision : Z) (f : primitive) (b : ball) : option ball :=
  let bits := (precision + 6)%Z in
  option_map (shorten precision)
    match f with
    | PExp => at_both_ends (limited_exp bits) b
    | PLog => if is_positive b then at_both_ends (ball_log bits) b else None
    | PSin => Some (at_middle fst bits b)
    | PCos => Some (at_middle snd bits b)
    | PAtan => at_both_ends (ball_atan bits) b
    | PTanh => at_both_ends (ball_tanh bits) b
    | PInverse => ball_inverse bits b
    | PRoot h => if is_positive b then at_both_ends (ball_root bits h) b else None
    end.

Theorem enclose_sound precision f b r u :
  enclose precision f b = Some r -> contains b u -> in_domain f u /\ contains r (primitive_value f u).
Proof.
  unfold enclose. generalize (precision + 6)%Z. intros bits H B.
  destruct (match f with PExp => _ | _ => _ end) as [wide|] eqn:E; [injection H as <- | easy].
  enough (in_domain f u /\ contains wide (primitive_value f u)) by (split; [|apply shorten_sound]; easy).
  destruct f; cbn [in_domain primitive_value]; try (destruct (is_positive b) eqn:Positive; [|discriminate]).
  7: now apply (ball_inverse_sound _ _ _ _ E).
  all: split; [eauto using is_positive_sound|].
  - apply (at_both_ends_sound _ exp (fun _ => True) _ _ _ E); eauto using limited_exp_sound.
    apply rising_monotone. auto using exp_below with real.
  - apply (at_both_ends_sound _ ln (Rlt 0) _ _ _ E); eauto using ball_log_sound, is_positive_sound.
    apply rising_monotone. intros x y ? ?. split; [lra | now apply Rlt_le, ln_increasing].
  - injection E as <-. apply (at_middle_sound _ _ _ _ 0 B (SIN_bound _) COS_bound). now apply ball_sin_cos_sound.
  - injection E as <-. apply (at_middle_sound _ _ _ _ 1 B (COS_bound _)); [|now apply ball_sin_cos_sound].
    intro v. pose proof (SIN_bound v). cbn. lra.
  - apply (at_both_ends_sound _ atan (fun _ => True) _ _ _ E); eauto using ball_atan_sound.
    apply rising_monotone. auto using Rlt_le, atan_increasing.
  - apply (at_both_ends_sound _ tanh (fun _ => True) _ _ _ E); eauto using ball_tanh_sound.
    apply rising_monotone. auto using tanh_rises.
  - apply (at_both_ends_sound _ (fun u => Rpower u (IZR h / 2)) (Rlt 0) _ _ _ E); eauto using ball_root_sound,
      is_positive_sound, root_monotone.
Qed.

Definition pi_ball (precision : Z) : ball :=
  match enclose precision PAtan (whole 1) with Some quarter => times_pow2 quarter 2 | None => Ball 0 4 0 end.

Theorem pi_ball_sound precision : contains (pi_ball precision) PI.
Proof.
  unfold pi_ball. destruct enclose eqn:E.
  - destruct (enclose_sound _ _ _ _ _ E (whole_sound 1)) as (_ & Quarter%(times_pow2_sound _ 2)).
    apply (contains_eq _ _ _ Quarter).
    cbn [primitive_value]. rewrite atan_1. change (pow2 2) with 4. lra.
  - exists PI. pose proof PI_4. pose proof PI_RGT_0. cbn [mid rad scale]. rewrite pow2_0. lra.
Qed.
