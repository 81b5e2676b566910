(** Quantities that cannot turn negative, because each falls no faster than the others are already below zero. *)

From Coq Require Import Reals Lra Lia Psatz.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Calculus.
Local Open Scope R_scope.

(** A negative minimum of g + e s would have a positive slope, and so lower values just before it. *)
Lemma stays_nonnegative g g' t : 0 <= t -> 0 <= g 0 ->
  (forall s, 0 <= s <= t -> has_rate g s (g' s) /\ (g s < 0 -> 0 <= g' s)) -> 0 <= g t.
Proof.
  intros Ht Start H. apply Rnot_lt_le. intro Negative. set (e := - g t / (t + 1)).
  assert (0 < e /\ e * (t + 1) = - g t) as (He & Scale) by (split; [apply Rdiv_lt_0_compat | unfold e; field]; lra).
  assert (Rate : forall s, 0 <= s <= t -> has_rate (fun s => g s + e * s) s (g' s + e)).
  { intros s Hs. apply rate_plus; [now apply H | differentiate; ring]. }
  destruct (continuity_ab_min (fun s => g s + e * s) 0 t Ht) as (m & Least & Hm); [eauto using rate_continuous|].
  pose proof (Least t ltac:(lra)) as Low. assert (Late : 0 < m) by (destruct Hm as ([|<-] & _); lra).
  assert (Rises : 0 < g' m + e) by (enough (0 <= g' m) by lra; apply H; nra).
  destruct (Rate m Hm _ Rises) as ((d & Hd) & Near).
  assert (exists k, 0 < k <= m /\ k < d) as (k & Hk & ?) by (exists (Rmin m (d / 2)); by_cases).
  assert (Slope := Near (- k) ltac:(lra) ltac:(cbn; by_cases)). apply Rabs_def2 in Slope as (_ & Slope).
  specialize (Least (m + - k) ltac:(lra)). cbv beta in *. set (change := g (m + - k) + _ - _) in *.
  assert (change = change / - k * - k) by (field; lra). assert (0 <= change) by (unfold change; lra). nra.
Qed.

Lemma finite_maximum (P : nat -> R -> Prop) n : (forall i L L', P i L -> L <= L' -> P i L') ->
  (forall i, (i < n)%nat -> exists L, P i L) -> exists L, 0 < L /\ forall i, (i < n)%nat -> P i L.
Proof.
  intro Monotone. induction n as [|n IH]; intro H; [exists 1; split; [lra | lia]|].
  destruct IH as (L & ? & First), (H n) as (L' & Last); auto. exists (L + Rabs L'). split; [by_cases|].
  intros i Hi. destruct (Nat.eq_dec i n) as [->|]; [apply (Monotone _ L') | apply (Monotone _ L)]; auto; try by_cases.
  apply First. lia.
Qed.

Section Barrier.
  Variables (n : nat) (kept : nat -> Prop) (g g' : nat -> R -> R).
  Hypothesis moves : forall i s, (i < n)%nat -> 0 <= s <= 1 -> has_rate (g i) s (g' i s).

  Definition all_above (d s : R) : Prop := forall j, (j < n)%nat -> kept j -> - d <= g j s.

  (** [r] is at least -L d, where quantity [i] is within d of 0 and none is below -d. *)
  Definition falls_slowly (i : nat) (r : R -> R) (L : R) : Prop :=
    forall s d, 0 <= s <= 1 -> all_above d s -> Rabs (g i s) <= d -> - (L * d) <= r s.

  Hypothesis starts : all_above 0 0.
  Hypothesis tested : forall i, (i < n)%nat -> kept i ->
    (forall s, 0 <= s <= 1 -> 0 <= g i s) \/ exists L, falls_slowly i (g' i) L.

  (** Grönwall's inequality, where each use of it halves the bound. *)
  Theorem barrier s : 0 <= s <= 1 -> all_above 0 s.
  Proof.
    destruct (finite_maximum (fun i M => forall s, 0 <= s <= 1 -> Rabs (g i s) <= M) n) as (M & HM & Bounded).
    { intros i L L' H ? t Ht. specialize (H t Ht). lra. }
    { intros i Hi. destruct (continuous_bounded (g i) 0 1) as (M & _ & ?); eauto using rate_continuous. }
    destruct (finite_maximum (fun i L => kept i -> (forall s, 0 <= s <= 1 -> 0 <= g i s) \/ falls_slowly i (g' i) L) n)
      as (L & HL & Tested).
    { intros i L L' H ? [|Slow]%H; [now left | right]. intros t d ? ? Near. specialize (Slow t d).
      pose proof (Rabs_pos (g i t)).
      intuition nra. }
    { intros i Hi. destruct (Classical_Prop.classic (kept i)) as [[|(L & ?)]%(tested i Hi)|];
        [exists 0 | exists L | exists 0]; tauto. }
    assert (Grows : forall t, 0 <= t -> 1 <= exp (2 * L * t))
      by (intros t ?; pose proof (exp_ineq1_le (2 * L * t)); nra).
    assert (Halved : forall k t, 0 <= t <= 1 -> all_above (M * (/ 2) ^ k * exp (2 * L * t)) t).
    { induction k; intros t Ht i Hi Kept; pose proof (Grows t (proj1 Ht)).
      - generalize (Bounded i Hi t Ht). rewrite Rabs_le_between. cbn [pow]. nra.
      - pose proof (half_pos k). set (m := M * (/ 2) ^ k) in *. assert (0 < m) by (unfold m; nra).
        replace (M * _) with (m / 2) by (unfold m; cbn [pow]; field).
        destruct (Tested i Hi Kept) as [Holds|Slow]; [specialize (Holds t Ht); nra|].
        enough (0 <= g i t + m / 2 * exp (2 * L * t)) by lra.
        apply (stays_nonnegative (fun t => g i t + m / 2 * exp (2 * L * t))
          (fun t => g' i t + L * (m * exp (2 * L * t)))); [easy | |].
        + generalize (starts i Hi Kept) (Grows 0 (Rle_refl _)). nra.
        + intros u Hu. assert (Inside : 0 <= u <= 1) by lra. split; [apply rate_plus; [auto | differentiate; field]|].
          intro Negative. pose proof (Grows u (proj1 Hu)). pose proof (IHk u Inside i Hi Kept).
          enough (- (L * (m * exp (2 * L * u))) <= g' i u) by lra. apply Slow; auto. apply Rabs_le. nra. }
    intros Hs i Hi Kept. apply le_by_halving with (M * exp (2 * L * s)). intro k. specialize (Halved k s Hs i Hi Kept).
    lra.
  Qed.

  Corollary stays_positive i L s :
    (i < n)%nat -> kept i -> falls_slowly i (g' i) L -> 0 < g i 0 -> 0 <= s <= 1 -> 0 < g i s.
  Proof.
    intros Hi Kept Slow Start Hs. pose proof (exp_pos (L * s)).
    enough (0 <= g i s * exp (L * s) - g i 0) by nra.
    apply (stays_nonnegative (fun s => g i s * exp (L * s) - g i 0)
      (fun s => g' i s * exp (L * s) + g i s * (L * exp (L * s)) - 0));
      [easy | rewrite Rmult_0_r, exp_0; lra|].
    intros u Hu. assert (Inside : 0 <= u <= 1) by lra. split.
    - apply rate_minus; [apply (rate_mult (g i) (fun s => exp (L * s))); [auto | differentiate; ring] |
        apply rate_const].
    - intros _. pose proof (exp_pos (L * u)). pose proof (barrier u Inside i Hi Kept).
      enough (- (L * g i u) <= g' i u) by nra. apply Slow; [easy | | by_cases].
      intros j Hj Other. pose proof (barrier u Inside j Hj Other). lra.
  Qed.
End Barrier.
