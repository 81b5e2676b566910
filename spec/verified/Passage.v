(** The passage by a saddle (spec/trapping.md), for a curve in its coordinates: ξ, and then ω. *)

From Coq Require Import Reals Lra Lia Psatz List Classical.
From Odecert Require Import Term Calculus.
Import ListNotations.
Local Open Scope R_scope.

Lemma real_induction (P : R -> Prop) :
  (forall t, 0 <= t -> (forall s, 0 <= s < t -> P s) -> exists d, 0 < d /\ forall s, t <= s < t + d -> P s) ->
  forall t, 0 <= t -> P t.
Proof.
  intros Step t Ht. apply (interval_induction (fun t => forall s, 0 <= s < t -> P s) 0 (t + 1)); intros; try lra.
  destruct (classic (exists u, 0 <= u < m /\ ~ P u)) as [(u & Hu & Fails)|None].
  - exists (m - u). split; [lra|]. intros a b ? ? ? ? Before. destruct Fails. apply Before. lra.
  - assert (Before : forall u, 0 <= u < m -> P u) by (intros; apply NNPP; eauto).
    destruct (Step m) as (d & Hd & After); [lra | easy|]. exists d. split; [easy|]. intros a b ? ? ? ? _ u Hu.
    destruct (Rlt_dec u m); [apply Before | apply After]; lra.
Qed.

Lemma nonnegative_limit g t a : has_rate g t a -> 0 < t -> (forall s, 0 <= s < t -> 0 <= g s) -> 0 <= g t.
Proof.
  intros Rate Ht Before. apply Rnot_lt_le. intro. destruct (rate_near g t a (- g t) Rate) as (d & Hd & Near); [lra|].
  generalize (Near (Rmax 0 (t - d / 2)) ltac:(by_cases)) (Before (Rmax 0 (t - d / 2)) ltac:(by_cases)).
  generalize (g (Rmax 0 (t - d / 2))). intros. by_cases.
Qed.

Lemma stays_nonnegative g t a : has_rate g t a -> 0 <= g t -> (g t = 0 -> 0 < a) ->
  exists d, 0 < d /\ forall s, t <= s < t + d -> 0 <= g s.
Proof.
  intros Rate [Positive|Zero] Rises.
  - destruct (rate_near g t a _ Rate Positive) as (d & Hd & Near). exists d. split; [easy|]. intros s Hs.
    specialize (Near s ltac:(lra)). by_cases.
  - destruct (Rate a) as ((d & Hd) & Near); [auto|]. exists d. split; [easy|]. intros s [[Later| <-] ?]; [|lra].
    specialize (Near (s - t) ltac:(lra) ltac:(simpl; by_cases)). replace (t + (s - t)) with s in Near by ring.
    set (q := _ / _) in Near. replace (g s) with (q * (s - t)) by (unfold q; rewrite <- Zero; field; lra).
    apply Rmult_le_pos; by_cases.
Qed.

(** A quantity that is bounded, and grows at least in proportion to itself, is never positive. *)
Lemma never_positive g g' c B : 0 < c ->
  (forall t, 0 <= t -> has_rate g t (g' t) /\ 0 <= g' t /\ c * g t <= g' t /\ g t <= B) -> forall t, 0 <= t -> g t <= 0.
Proof.
  intros Hc H t Ht. apply Rnot_lt_le. intro Positive.
  assert (Slope : forall b, t <= b -> exists s, t <= s /\ g b - g t = g' s * (b - t)).
  { intros b Hb. destruct (mean_slope g g' t b) as (s & Hs & ?); [intros s Hs; apply H; destruct Hs; lra|].
    exists s. split; [destruct Hs; lra | easy]. }
  assert (Rate : 0 < c * g t) by nra. pose proof (H t Ht) as (_ & _ & _ & ?).
  assert (0 < B / (c * g t)) by (apply Rdiv_lt_0_compat; lra).
  assert (c * g t * (B / (c * g t)) = B) by (field; lra). set (long := B / _) in *.
  destruct (Slope (t + long)) as (s & Hs & Late); [lra|]. destruct (Slope s Hs) as (r & Hr & Early).
  destruct (H r) as (_ & ? & _), (H s) as (_ & _ & ? & _), (H (t + long)) as (_ & _ & _ & ?); try lra.
  assert (g t <= g s) by nra. assert (c * g t <= g' s) by nra. nra.
Qed.

Definition square_size (u : point) : R := u 0%nat * u 0%nat + u 1%nat * u 1%nat + u 2%nat * u 2%nat.

Section Passage.
  Variables (low high : point) (slope least c K : R).

  Definition in_saddle_box (u : point) : Prop := forall i, (i < 3)%nat -> low i <= u i <= high i.

  Definition in_normal_cone (u : point) : Prop :=
    least <= u 4%nat /\ - (slope * u 4%nat) <= u 3%nat <= slope * u 4%nat /\
    - (slope * u 4%nat) <= u 5%nat <= slope * u 4%nat.

  (** What the four inequalities say of the velocity [v] at a point [u] of the box. *)
  Record steered (u v : point) : Prop := {
    inward : forall i, (i = 1 \/ i = 2)%nat -> (u i = low i -> 0 < v i) /\ (u i = high i -> v i < 0);
    converging : c * square_size u <= u 0%nat * v 0%nat - u 1%nat * v 1%nat - u 2%nat * v 2%nat;
    gradual : - K * square_size u <= u 0%nat * v 0%nat + u 1%nat * v 1%nat + u 2%nat * v 2%nat;
    no_loss : in_normal_cone u -> 0 < v 4%nat;
    narrowing : in_normal_cone u -> forall i, (i = 3 \/ i = 5)%nat ->
      (u i = slope * u 4%nat -> v i < slope * v 4%nat) /\ (u i = - (slope * u 4%nat) -> - (slope * v 4%nat) < v i) }.

  (** The curve [u] has the velocity [v] for as long as it [exists_at]. *)
  Variables (exists_at : R -> Prop) (u v : R -> point).
  Hypothesis rates : forall t i, exists_at t -> (i < 6)%nat -> has_rate (fun s => u s i) t (v t i).
  Hypothesis steering : forall t, exists_at t -> in_saddle_box (u t) -> steered (u t) (v t).

  Definition confined (t : R) : Prop := exists_at t /\ in_saddle_box (u t) /\ in_normal_cone (u t).

  (** * The curve can leave only through a face of axis 0 *)

  (** (a, i, b, k) is the half-space a u_i + b u_4 >= k. *)
  Let walls := [(1, 0%nat, 0, low 0%nat); (-1, 0%nat, 0, - high 0%nat); (1, 1%nat, 0, low 1%nat);
                (-1, 1%nat, 0, - high 1%nat); (1, 2%nat, 0, low 2%nat); (-1, 2%nat, 0, - high 2%nat);
                (1, 4%nat, 0, least); (1, 3%nat, slope, 0); (-1, 3%nat, slope, 0); (1, 5%nat, slope, 0);
                (-1, 5%nat, slope, 0)].
  Let along (w : R * nat * R * R) (x : point) := let '(a, i, b, _) := w in a * x i + b * x 4%nat.
  Let room w x := along w x - snd w.

  Local Lemma within_walls x : in_saddle_box x /\ in_normal_cone x <-> forall w, In w walls -> 0 <= room w x.
  Proof.
    rewrite <- Forall_forall. unfold walls, room, in_normal_cone. rewrite !Forall_cons_iff. cbn [along snd]. split.
    - intros [Box ?]. generalize (Box 0%nat ltac:(lia)) (Box 1%nat ltac:(lia)) (Box 2%nat ltac:(lia)). intros.
      repeat split; try constructor 1 with (A := (R * nat * R * R)%type); lra.
    - intro H. decompose [and] H. split; [intros [|[|[|]]] ?; lia || lra | lra].
  Qed.

  Local Lemma room_rate w t : In w walls -> exists_at t -> has_rate (fun s => room w (u s)) t (along w (v t)).
  Proof.
    intros Wall Exists. rewrite <- Rminus_0_r. apply rate_minus; [|apply rate_const].
    repeat destruct Wall as [<-|Wall]; [.. | easy]; apply rate_plus; apply rate_scale, rates; auto; lia.
  Qed.

  Definition on_exit (x : point) : Prop := x 0%nat = low 0%nat \/ x 0%nat = high 0%nat.

  Local Lemma walls_repel t w : confined t -> ~ on_exit (u t) -> In w walls -> room w (u t) = 0 -> 0 < along w (v t).
  Proof.
    intros (Exists & Box & Cone) Stays Wall. destruct (steering t Exists Box) as [Inward _ _ Loss Narrows].
    unfold on_exit in Stays. unfold room. repeat destruct Wall as [<-|Wall]; [.. | easy]; cbn [along snd].
    1-2: lra.
    1-2: destruct (Inward 1%nat); [auto | lra].
    1-2: destruct (Inward 2%nat); [auto | lra].
    1: specialize (Loss Cone); lra.
    1-2: destruct (Narrows Cone 3%nat); [auto | lra].
    1-2: destruct (Narrows Cone 5%nat); [auto | lra].
  Qed.

  Theorem stays_or_exits : confined 0 ->
    (forall t, 0 < t -> (forall s, 0 <= s < t -> confined s) -> exists_at t) ->
    (forall t, 0 <= t -> exists_at t -> exists d, 0 < d /\ forall s, t <= s < t + d -> exists_at s) ->
    (forall t, 0 <= t -> confined t) \/ exists t, 0 <= t /\ (forall s, 0 <= s <= t -> confined s) /\ on_exit (u t).
  Proof.
    intros Start Continues Open. apply NNPP. intros [Leaves Never]%not_or_and. apply Leaves, real_induction.
    intros t Ht Before. assert (Now : confined t).
    { destruct Ht as [Ht| <-]; [|easy]. split; [auto|]. apply within_walls. intros w Wall.
      apply (nonnegative_limit _ t _ (room_rate w t Wall (Continues t Ht Before)) Ht).
      intros s Hs. apply within_walls; [now apply Before | easy]. }
    assert (Stays : ~ on_exit (u t)).
    { intro. apply Never. exists t. repeat (split; [easy|]). split; [|easy]. intros s [? [| ->]]; auto. }
    assert (Some : forall some, incl some walls -> exists d, 0 < d /\
                     forall s, t <= s < t + d -> exists_at s /\ forall w, In w some -> 0 <= room w (u s)).
    { induction some as [|w some IH].
      - destruct (Open t Ht (proj1 Now)) as (d & ? & ?). exists d. split; [easy|]. split; [auto | easy].
      - intros [Wall (d & Hd & Others)%IH]%incl_cons_inv.
        destruct (stays_nonnegative _ t _ (room_rate w t Wall (proj1 Now))) as (d' & Hd' & First).
        { apply within_walls; [apply Now | easy]. }
        { now apply walls_repel. }
        exists (Rmin d d'). split; [now apply Rmin_pos|]. intros s Hs. destruct (Others s); [by_cases|].
        split; [easy|]. intros w' [<-|]; [apply First; by_cases | auto]. }
    destruct (Some walls (incl_refl _)) as (d & Hd & After). exists d. split; [easy|]. intros s [? ?]%After.
    split; [easy | now apply within_walls].
  Qed.

  (** * If it stays, it tends to 0 *)

  Hypotheses (c_positive : 0 < c) (K_positive : 0 < K) (forever : forall t, 0 <= t -> confined t).

  (** ξᵀ Q ξ, plus [share] times the square of the size. *)
  Let energy share t := (share + 1) * (u t 0%nat * u t 0%nat) + (share - 1) * (u t 1%nat * u t 1%nat) +
                        (share - 1) * (u t 2%nat * u t 2%nat).
  Let power share t := 2 * ((share + 1) * (u t 0%nat * v t 0%nat) + (share - 1) * (u t 1%nat * v t 1%nat) +
                            (share - 1) * (u t 2%nat * v t 2%nat)).

  Local Lemma squares t : 0 <= u t 0%nat * u t 0%nat /\ 0 <= u t 1%nat * u t 1%nat /\ 0 <= u t 2%nat * u t 2%nat.
  Proof. repeat split; apply Rle_0_sqr. Qed.

  Local Lemma energy_grows share t : 0 <= share -> 2 * share * K <= c -> 0 <= t ->
    has_rate (energy share) t (power share t) /\ 0 <= c * square_size (u t) <= power share t.
  Proof.
    intros ? ? (Exists & Box & _)%forever. split.
    - eapply rate_eq; [repeat apply rate_plus; apply rate_scale, rate_mult; apply rates; auto; lia|].
      unfold power. cbv beta. ring.
    - destruct (steering t Exists Box) as [_ Converging Gradual _ _].
      assert (0 <= square_size (u t)) by (pose proof (squares t); unfold square_size; lra).
      apply (Rmult_le_compat_l share) in Gradual; [|easy]. unfold power. generalize dependent (square_size (u t)).
      intros. nra.
  Qed.

  Local Lemma energy_negative share : 0 <= share -> 2 * share * K <= c -> forall t, 0 <= t -> energy share t <= 0.
  Proof.
    intros ? ?. set (B := square_size low + square_size high).
    assert (0 < c / (share + 1)) by (apply Rdiv_lt_0_compat; lra).
    apply (never_positive _ (power share) (c / (share + 1)) ((share + 1) * B)); [easy|]. intros t Ht.
    destruct (energy_grows share t) as (? & ? & ?); auto. split; [easy|]. split; [lra|].
    assert (Most : energy share t <= (share + 1) * square_size (u t))
      by (pose proof (squares t); unfold energy, square_size; lra).
    split.
    - apply (Rmult_le_compat_l (c / (share + 1))) in Most; [|lra].
      replace (_ * ((share + 1) * _)) with (c * square_size (u t)) in Most by (field; lra). lra.
    - apply (Rle_trans _ _ _ Most), Rmult_le_compat_l; [lra|]. destruct (forever t Ht) as (_ & Box & _).
      assert (Each : forall i, (i < 3)%nat -> u t i * u t i <= low i * low i + high i * high i)
        by (intros i ?%Box; destruct (Rle_dec 0 (u t i)); nra).
      generalize (Each 0%nat ltac:(lia)) (Each 1%nat ltac:(lia)) (Each 2%nat ltac:(lia)). unfold B, square_size. lra.
  Qed.

  (** The energy rises to 0, and stays below a negative multiple of the square of the size. *)
  Theorem size_vanishes e : 0 < e -> exists late, 0 <= late /\ forall t, late <= t -> square_size (u t) < e.
  Proof.
    intro He. set (share := c / (2 * K)). assert (Share : 0 < share) by (apply Rdiv_lt_0_compat; lra).
    assert (Small : 2 * share * K <= c) by (right; unfold share; field; lra).
    assert (Decays : forall t, 0 <= t -> energy 0 0 <= energy 0 t * (1 + c * t)).
    { intros t Ht. enough (0 - 0 <= energy 0 t * (1 + c * t) - energy 0 0 * (1 + c * 0)) by lra.
      apply (comparison (fun _ => 0) (fun s => energy 0 s * (1 + c * s)) (fun _ => 0)
               (fun s => power 0 s * (1 + c * s) + energy 0 s * (0 + c * 1)) t Ht).
      intros s [Hs _]. destruct (energy_grows 0 s) as (Rate & ? & ?); try lra. split; [apply rate_const|]. split.
      - apply (rate_mult _ (fun s => 1 + c * s) _ _ _ Rate), rate_plus; [apply rate_const|].
        apply rate_scale, derivable_pt_lim_id.
      - assert (- square_size (u s) <= energy 0 s) by (pose proof (squares s); unfold energy, square_size; lra).
        assert (0 <= power 0 s * (c * s)) by (apply Rmult_le_pos; nra). nra. }
    assert (Start : energy 0 0 <= 0) by (apply energy_negative; lra).
    assert (Goal : 0 < share * e) by nra. assert (0 < c * (share * e)) by nra.
    set (late := (1 - energy 0 0) / (c * (share * e))). assert (0 < late) by (apply Rdiv_lt_0_compat; lra).
    assert (Late : c * (share * e) * late = 1 - energy 0 0) by (unfold late; field; lra).
    exists late. split; [lra|]. intros t Ht. apply Rnot_le_lt. intro Large.
    assert (Below : energy 0 t <= - (share * e)).
    { pose proof (energy_negative share ltac:(lra) Small t ltac:(lra)).
      apply (Rmult_le_compat_l share) in Large; [|lra]. unfold energy, square_size in *. lra. }
    specialize (Decays t ltac:(lra)). apply (Rmult_le_compat_r (1 + c * t)) in Below; [|nra].
    assert (c * (share * e) * late <= c * (share * e) * t) by (apply Rmult_le_compat_l; lra). lra.
  Qed.
End Passage.
