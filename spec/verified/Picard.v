(** Picard's theorem: a field that is bounded and Lipschitz everywhere has a solution for all times.

    The iteration contracts by 1/2 in the greatest distance of a coordinate, weighted by exp (2 L |t|). *)

From Coq Require Import Reals Lra Lia Psatz.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus.
Local Open Scope R_scope.

Definition close (d : R) (x y : point) : Prop := forall i, Rabs (x i - y i) <= d.

Lemma weighted_forward g g' K c t : 0 <= t -> 0 <= K -> g 0 = 0 -> (forall s, has_rate g s (g' s)) ->
  (forall s, 0 <= s -> Rabs (g' s) <= K * c * exp (c * s)) -> Rabs (g t) <= K * exp (c * t).
Proof.
  intros Ht HK Start Hg Bound. set (G s := K * exp (c * s)).
  assert (HG : forall s, has_rate G s (K * c * exp (c * s))) by (intro; unfold G; differentiate; ring).
  assert (G 0 = K) by (unfold G; rewrite Rmult_0_r, exp_0; ring).
  assert (g t - g 0 <= G t - G 0 /\ - g t - - g 0 <= G t - G 0); [|apply Rabs_le; fold (G t); lra].
  split; [apply (comparison g G g' (fun s => K * c * exp (c * s)))
         |apply (comparison (fun s => - g s) G (fun s => - g' s) (fun s => K * c * exp (c * s)))]; auto;
    intros s [Hs%Bound%Rabs_le_between _]; repeat split; auto using rate_opp; lra.
Qed.

Lemma weighted g g' K c t : 0 <= K -> g 0 = 0 -> (forall s, has_rate g s (g' s)) ->
  (forall s, Rabs (g' s) <= K * c * exp (c * Rabs s)) -> Rabs (g t) <= K * exp (c * Rabs t).
Proof.
  intros HK Start Hg Bound. destruct (Rle_dec 0 t).
  - rewrite (Rabs_pos_eq t) by lra. apply weighted_forward with g'; auto.
    intros s Hs. specialize (Bound s). now rewrite (Rabs_pos_eq s) in Bound.
  - rewrite (Rabs_left t) by lra. rewrite <- (Ropp_involutive t) at 1.
    apply (weighted_forward (fun s => g (- s)) (fun s => g' (- s) * -1)); try lra.
    + now rewrite Ropp_0.
    + intro. apply (rate_comp g); auto. differentiate.
    + intros s Hs. specialize (Bound (- s)). rewrite Rabs_Ropp, (Rabs_pos_eq s) in Bound by lra. by_cases.
Qed.

Lemma geometric_limit u C : (forall k, Rabs (u (S k) - u k) <= C * (/ 2) ^ k) ->
  forall k, Rabs (real (Lim_seq u) - u k) <= 2 * C * (/ 2) ^ k.
Proof.
  intro H. set (w k := 2 * C * (/ 2) ^ k).
  assert (Nested : forall k, u k - w k <= u (S k) - w (S k) /\ u (S k) + w (S k) <= u k + w k).
  { intro k. specialize (H k). apply Rabs_le_between in H. unfold w. simpl. lra. }
  destruct (ex_lim_seq_adj (fun k => u k - w k) (fun k => u k + w k)) as ([l Below] & _); try apply Nested.
  { apply (is_lim_seq_ext (fun k => 4 * C * (/ 2) ^ k)); [intro; unfold w; ring | apply half_limit]. }
  assert (Limit : is_lim_seq u l).
  { apply (is_lim_seq_ext (fun k => u k - w k + w k)); [intro; ring|].
    replace l with (l + 0) by ring. apply is_lim_seq_plus'; [auto | apply half_limit]. }
  assert (Above : is_lim_seq (fun k => u k + w k) (l + 0)) by (apply is_lim_seq_plus'; [auto | apply half_limit]).
  rewrite (is_lim_seq_unique _ _ Limit). intro k. simpl.
  pose proof (is_lim_seq_incr_compare _ _ Below (fun k => proj1 (Nested k)) k).
  pose proof (is_lim_seq_decr_compare _ _ Above (fun k => proj2 (Nested k)) k).
  apply Rabs_le. unfold w in *. cbv beta in *. lra.
Qed.

Lemma lipschitz_continuous (g : R -> R) K :
  0 <= K -> (forall s t, Rabs (g s - g t) <= K * Rabs (s - t)) -> forall t, continuous g t.
Proof.
  intros HK H t. apply continuity_pt_filterlim. intros e He. exists (e / (K + 1)).
  assert (0 < e / (K + 1)) by (apply Rdiv_lt_0_compat; lra). split; [easy|].
  intros s [_ Hs]. simpl in *. unfold R_dist in *. specialize (H s t).
  assert (e / (K + 1) * (K + 1) = e) by (field; lra). nra.
Qed.

Section Picard.
  Variables (F : point -> point) (L : R) (start : point).
  Hypothesis L_pos : 0 < L.
  Hypothesis F_lipschitz : forall d x y, 0 <= d -> close d x y -> close (L * d) (F x) (F y).
  Hypothesis F_bounded : forall x i, Rabs (F x i) <= L.

  Definition slow (y : R -> point) : Prop := forall s t, close (L * Rabs (s - t)) (y s) (y t).
  Let next (y : R -> point) t i : R := start i + RInt (fun s => F (y s) i) 0 t.
  Let iterate k := Nat.iter k next (fun _ => start).
  Let weight t := exp (2 * L * Rabs t).

  Local Lemma next_0 y i : next y 0 i = start i.
  Proof. unfold next. rewrite RInt_point. apply Rplus_0_r. Qed.

  Local Lemma next_rate y i t : slow y -> has_rate (fun t => next y t i) t (F (y t) i).
  Proof.
    intro H. assert (Continuous : forall t, continuous (fun s => F (y s) i) t).
    { apply (lipschitz_continuous _ (L * L)); [nra|]. intros s u. rewrite Rmult_assoc. apply F_lipschitz, H.
      pose proof (Rabs_pos (s - u)). nra. }
    eapply rate_eq; [apply rate_plus; [apply rate_const|] | apply Rplus_0_l].
    apply is_derive_Reals, (is_derive_RInt (fun s => F (y s) i) _ 0); auto.
    apply filter_forall. intro. apply (@RInt_correct R_CompleteNormedModule), ex_RInt_continuous; auto.
  Qed.

  Local Lemma next_contracts y z K : slow y -> slow z -> 0 <= K ->
    (forall t, close (K * weight t) (y t) (z t)) -> forall t, close (K / 2 * weight t) (next y t) (next z t).
  Proof.
    intros Hy Hz HK H t i.
    apply (weighted (fun t => next y t i - next z t i) (fun t => F (y t) i - F (z t) i)); [lra| | |].
    - rewrite !next_0. ring.
    - intro. apply rate_minus; now apply next_rate.
    - intro s. replace (_ * exp _) with (L * (K * weight s)) by (unfold weight; field). apply F_lipschitz, H.
      apply Rmult_le_pos; [easy | left; apply exp_pos].
  Qed.

  Local Lemma iterate_slow k : slow (iterate k).
  Proof.
    induction k; intros s t i; simpl.
    - pose proof (Rabs_pos (s - t)). rewrite Rminus_eq_0, Rabs_R0. nra.
    - apply (mean_value (fun t => next (iterate k) t i) (fun t => F (iterate k t) i)). auto using next_rate.
  Qed.

  Local Lemma iterate_step k : forall t, close ((/ 2) ^ k * weight t) (iterate (S k) t) (iterate k t).
  Proof.
    induction k; intros t i.
    - pose proof (iterate_slow 1 t 0 i) as H. simpl in *. rewrite next_0, Rminus_0_r in H.
      pose proof (exp_ineq1_le (2 * L * Rabs t)). pose proof (Rabs_pos t). unfold weight. nra.
    - replace ((/ 2) ^ S k) with ((/ 2) ^ k / 2) by (simpl; field).
      apply (next_contracts (iterate (S k)) (iterate k)); auto using iterate_slow, Rlt_le, half_pos.
  Qed.

  Theorem picard : exists y, (forall i, y 0 i = start i) /\ slow y /\
    forall t i, has_rate (fun t => y t i) t (F (y t) i).
  Proof.
    set (y t i := real (Lim_seq (fun k => iterate k t i))).
    assert (Near : forall k t, close (2 * (/ 2) ^ k * weight t) (y t) (iterate k t)).
    { intros k t i. replace (_ * weight t) with (2 * weight t * (/ 2) ^ k) by ring.
      apply (geometric_limit (fun k => iterate k t i)). intro j. pose proof (iterate_step j t i). lra. }
    assert (Slow : slow y).
    { intros s t i. apply le_by_halving with (2 * (weight s + weight t)). intro k.
      generalize (Near k s i) (Near k t i) (iterate_slow k s t i). rewrite !Rabs_le_between. lra. }
    assert (Fixed : forall t i, next y t i = y t i).
    { intros t i. enough (Rabs (next y t i - y t i) <= 0) by by_cases.
      apply le_by_halving with (2 * weight t). intro k.
      assert (H : 0 <= 2 * (/ 2) ^ k) by (pose proof (half_pos k); lra).
      generalize (next_contracts _ _ _ Slow (iterate_slow k) H (Near k) t i) (Near (S k) t i).
      change (iterate (S k)) with (next (iterate k)). simpl. rewrite !Rabs_le_between. lra. }
    exists y. repeat split; [|easy|]; intros.
    - rewrite <- Fixed. apply next_0.
    - eapply rate_ext; [apply next_rate, Slow | intro; apply Fixed].
  Qed.
End Picard.
