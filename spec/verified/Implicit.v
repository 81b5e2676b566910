(** The implicit function theorem for a transversal crossing: its time and its point have derivatives. *)

From Coq Require Import QArith Reals Ranalysis5 Lra Lia Psatz List.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus Picard Rate Lipschitz Orbit Variation.
Import ListNotations.
Local Open Scope R_scope.

Lemma continuous_at_0 g : continuity_pt g 0 <-> forall e, 0 < e -> locally 0 (fun u => Rabs (g u - g 0) <= e).
Proof.
  rewrite continuity_pt_locally. split.
  - intros H e He. generalize (H (mkposreal e He)). apply filter_imp. cbn. intros. lra.
  - intros H (e & He). assert (Half : 0 < e / 2) by lra. generalize (H _ Half). apply filter_imp. cbn. intros. lra.
Qed.

(** A factor that is merely continuous does no harm where the other vanishes. *)
Lemma rate_vanishing a b a' :
  has_rate a 0 a' -> a 0 = 0 -> continuity_pt b 0 -> has_rate (fun u => a u * b u) 0 (a' * b 0).
Proof.
  intros A%uniqueness_step2 Zero B. apply uniqueness_step3.
  apply (limit1_ext (fun u => (a (0 + u) - a 0) / u * b u)); [intros u Hu; rewrite Rplus_0_l, Zero; now field|].
  apply limit_mul; [exact A|]. revert B. apply limit1_imp. intros u Hu. split; [exact I | auto].
Qed.

Section Implicit.
  Variables (f : list term) (z : point).
  Hypothesis field_smooth : all_smooth f z.

  (** Near [z] and for short times, a term changes at nearly its rate at [z]. *)
  Definition nearly_linear (g : term) (e d : R) : Prop :=
    forall y s, close d y z -> Rabs s <= d ->
      lasts f y s /\ smooth g (orbit f y s) /\ Rabs (val (rate f g) (orbit f y s) - val (rate f g) z) <= e /\
      Rabs (val g (orbit f y s) - val g y - s * val (rate f g) z) <= e * Rabs s.

  Lemma first_order g e : smooth g z -> 0 < e -> exists d, 0 < d /\ nearly_linear g e d.
  Proof.
    intros Smooth He. destruct (point_tame (g :: rate f g :: f) z) as (r & K & Tame).
    { repeat (constructor; auto using rate_smooth). }
    destruct (Tame O) as [Hr HK G _ _], (Tame 1%nat) as [_ _ _ _ Lipschitz].
    assert (Quarter : 0 < r / 4) by lra.
    destruct (filter_and _ _ (locally_small (1 + K) _ Quarter) (locally_small (K * (1 + K)) e He))
      as ((b & Hb) & Small).
    set (d := b / 2). assert (Hd : 0 < d) by (unfold d; lra).
    destruct (Small d) as (Room & Error); [apply (Rabs_def1 (d - 0)); cbn; unfold d; lra|].
    rewrite Rabs_pos_eq in Room, Error by lra. exists d. split; [easy|]. intros y s Y Hs.
    assert (Along : forall q, between 0 s q ->
      lasts f y q /\ smooth g (orbit f y q) /\ Rabs (val (rate f g) (orbit f y q) - val (rate f g) z) <= e).
    { intros q Hq%between_abs. destruct (brief_orbit f z r K y q (fun i => Tame (S (S i)))) as (? & Moves);
        [apply (close_le _ _ _ _ Y); nra | nra |].
      assert (Close : close (d * (1 + K)) (orbit f y q) z) by (apply (close_trans _ _ _ _ _ _ Moves Y); nra).
      assert (Near : near z z r (orbit f y q)) by (apply close_near, (close_le _ _ _ _ Close); lra).
      do 2 (split; [auto|]). apply Rle_trans with (K * (d * (1 + K))); [|lra].
      apply Lipschitz; auto; [nra | apply close_near, close_refl; lra]. }
    destruct (Along s (proj2 (between_ends _ _))) as (Lasts & ? & ?). do 3 (split; [easy|]).
    rewrite <- (Rminus_0_r s) at 3. eapply Rle_trans; [right | apply
      (mean_value (fun q => val g (orbit f y q) - q * val (rate f g) z)
                  (fun q => 1 * val (rate f g) (orbit f y q) - val (rate f g) z))].
    - cbv beta. rewrite (orbit_0 f y s Lasts). f_equal. ring.
    - intros q (? & ? & ?)%Along. split; [|now rewrite Rmult_1_l].
      apply rate_minus; [apply obeys_rate; auto using orbit_obeys | differentiate; ring].
  Qed.

  Variables (X : R -> point) (v : point) (m : R).
  Hypotheses (through : X 0 = z) (moves : tangent X v) (bounded : at_most m v).

  Lemma curve_close d : 0 < d -> locally 0 (fun u => close d (X u) z).
  Proof. rewrite <- through. now apply (tangent_close X v m). Qed.

  Lemma curve_rate g : smooth g z -> has_rate (fun u => val g (X u)) 0 (differential g z v).
  Proof. rewrite <- through. apply chain_rule. intro. now apply tangent_rate. Qed.

  Definition vanishes (T : R -> R) : Prop := forall e, 0 < e -> locally 0 (fun u => Rabs (T u) <= e).

  Lemma vanishes_at_0 T : vanishes T -> T 0 = 0.
  Proof.
    intro H. destruct (Req_dec (T 0) 0) as [|Nonzero%Rabs_pos_lt]; [easy|].
    assert (Half : 0 < Rabs (T 0) / 2) by lra. pose proof (locally_singleton _ _ (H _ Half)) as Less. cbv beta in Less.
    lra.
  Qed.

  (** The mean rate of a term over a vanishing time is continuous. *)
  Lemma mean_rate g T : smooth g z -> vanishes T -> exists mean, continuity_pt mean 0 /\ mean 0 = val (rate f g) z /\
    locally 0 (fun u => val g (X u) + T u * mean u = val g (orbit f (X u) (T u))).
  Proof.
    intros Smooth Vanishes.
    set (mean u := if Req_EM_T (T u) 0 then val (rate f g) z else (val g (orbit f (X u) (T u)) - val g (X u)) / T u).
    assert (Start : mean 0 = val (rate f g) z)
      by (unfold mean; pose proof (vanishes_at_0 T Vanishes); now destruct Req_EM_T).
    assert (Near : forall e, 0 < e -> locally 0 (fun u =>
      Rabs (mean u - mean 0) <= e /\ val g (X u) + T u * mean u = val g (orbit f (X u) (T u)))).
    { intros e He. destruct (first_order g e Smooth He) as (d & Hd & Linear). rewrite Start.
      generalize (filter_and _ _ (curve_close d Hd) (Vanishes d Hd)). apply filter_imp. intros u (Close & Short).
      destruct (Linear _ _ Close Short) as (Lasts & _ & _ & Error). unfold mean. destruct Req_EM_T as [->|Nonzero].
      - rewrite (orbit_0 _ _ _ Lasts), Rminus_eq_0, Rabs_R0. lra.
      - split; [|now field]. apply (Rmult_le_reg_r _ _ _ (Rabs_pos_lt _ Nonzero)). rewrite <- Rabs_mult.
        eapply Rle_trans; [right | exact Error]. f_equal. now field. }
    exists mean. split; [apply continuous_at_0; intros e He | split; [easy|]];
      [generalize (Near e He) | generalize (Near 1 Rlt_0_1)]; now apply filter_imp.
  Qed.

  Variable height : term.
  Hypotheses (height_smooth : smooth height z) (on_section : val height z = 0) (rises : 0 < val (rate f height) z).

  Definition lands (T : R -> R) (u : R) : Prop :=
    let y := orbit f (X u) (T u) in
    lasts f (X u) (T u) /\ smooth height y /\ val height y = 0 /\ 0 < val (rate f height) y.

  Lemma height_vanishes : vanishes (fun u => val height (X u)).
  Proof.
    intros e He. generalize (proj1 (continuous_at_0 _) (rate_continuous _ _ _ (curve_rate _ height_smooth)) e He).
    apply filter_imp. intro u. now rewrite through, on_section, Rminus_0_r.
  Qed.

  (** The intermediate value theorem computes its zero, so no axiom of choice is needed. *)
  Lemma landing_time : exists T, vanishes T /\ locally 0 (lands T).
  Proof.
    set (rise := val (rate f height) z) in *.
    destruct (first_order height (rise / 2) height_smooth) as (d & Hd & Linear); [lra|].
    assert (Margin : 0 < rise * d / 4) by nra.
    destruct (filter_and _ _ (curve_close d Hd) (height_vanishes _ Margin)) as (b & Near).
    assert (Zero : forall u, {s | Rabs (u - 0) < b -> Rabs s <= d /\ val height (orbit f (X u) s) = 0}).
    { intro u. destruct (Rlt_dec (Rabs (u - 0)) b) as [(Close & Low%Rabs_le_between)%Near|]; [|now exists 0].
      assert (Ends : forall s,
        Rabs s = d -> - (rise / 2 * d) <= val height (orbit f (X u) s) - val height (X u) - s * rise <= rise / 2 * d).
      { intros s <-. apply Rabs_le_between, Linear; [easy | lra]. }
      pose proof (Ends d ltac:(by_cases)). pose proof (Ends (- d) ltac:(clear - Hd; by_cases)).
      destruct (IVT_interv (fun s => val height (orbit f (X u) s)) (- d) d) as (s & ?%Rabs_le & ?); try lra;
        [|now exists s].
      intros s Hs%Rabs_le. destruct (Linear _ s Close Hs) as (? & ? & _).
      eapply rate_continuous, obeys_rate; auto using orbit_obeys. }
    set (T u := proj1_sig (Zero u)).
    assert (Lands : locally 0 (fun u => lands T u /\ rise / 2 * Rabs (T u) <= Rabs (val height (X u)))).
    { exists b. intros u Hu. destruct (proj2_sig (Zero u) Hu) as (Short & Root). fold (T u) in Short, Root.
      destruct (Linear _ _ (proj1 (Near u Hu)) Short) as (? & ? & Rise%Rabs_le_between & Error).
      fold rise in Rise, Error.
      split; [repeat split; auto; lra|]. rewrite Root in Error. clear - Error rises. by_cases; nra. }
    exists T. split; [|revert Lands; now apply filter_imp]. intros e He. assert (Low : 0 < rise / 2 * e) by nra.
    generalize (filter_and _ _ Lands (height_vanishes _ Low)). apply filter_imp. intros u ((_ & ?) & ?). nra.
  Qed.

  Theorem implicit_crossing : exists T, T 0 = 0 /\ continuity_pt T 0 /\ locally 0 (lands T) /\
    forall i, has_rate (fun u => orbit f (X u) (T u) i) 0
      (v i - values f z i * (differential height z v / val (rate f height) z)).
  Proof.
    destruct landing_time as (T & Vanishes & Lands). pose proof (vanishes_at_0 T Vanishes) as Start.
    assert (Rate : has_rate T 0 (- differential height z v * / val (rate f height) z)).
    { destruct (mean_rate height T height_smooth Vanishes) as (mean & Continuous & Mean & Equal). rewrite <- Mean in *.
      apply (rate_local (fun u => - val height (X u) * / mean u)).
      - apply (rate_vanishing _ (fun u => / mean u)); [now apply rate_opp, curve_rate | rewrite through; lra|].
        apply (continuity_pt_inv mean); [easy | lra].
      - assert (Half : 0 < mean 0 / 2) by lra.
        generalize (filter_and _ _ (filter_and _ _ Lands Equal) (proj1 (continuous_at_0 _) Continuous _ Half)).
        apply filter_imp. intros u (((_ & _ & -> & _) & Sum) & ?%Rabs_le_between).
        replace (- val height (X u)) with (T u * mean u) by lra. field. lra. }
    exists T. repeat split; eauto using rate_continuous. intro i.
    destruct (mean_rate (Var i) T I Vanishes) as (mean & Continuous & Mean & Equal).
    refine (rate_local _ _ _ _ _ Equal). eapply rate_eq.
    - apply rate_plus; [now apply curve_rate | apply rate_vanishing; eauto].
    - rewrite Mean. cbn [differential rate]. unfold values. field. lra.
  Qed.
End Implicit.
