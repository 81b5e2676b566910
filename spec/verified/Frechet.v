(** The linear approximation of the flow, and of a landing on a plane, holds for all directions at once. *)

From Coq Require Import QArith Reals Lra Lia List FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus Picard Rate Lipschitz Orbit Variation Linear.
Local Open Scope R_scope.

Lemma small_factor a e : 0 <= a -> 0 < e -> exists d, 0 < d /\ d <= 1 /\ d * a <= e.
Proof.
  intros. assert (exists d, 0 < d /\ d * (a + e) = e) as (d & ? & ?).
  { exists (e / (a + e)). split; [apply Rdiv_lt_0_compat | field]; lra. }
  exists d. nra.
Qed.

(** Near [z] and for short times, orbits are nearly the lines along f(z). *)
Lemma nearly_straight f z e : all_smooth f z -> 0 < e -> exists d, 0 < d /\ forall y s, close d y z -> Rabs s <= d ->
  lasts f y s /\ close (e * Rabs s) (orbit f y s) (shifted y s (values f z)).
Proof.
  intros Smooth He. destruct (point_tame f z Smooth) as (r & K & Tame), (Tame O) as [Hr HK _ _ _].
  destruct (small_factor (r * K) e) as (b & ? & ? & ?); [nra | easy |].
  destruct (orbit_stays_close f z (b * r) Smooth) as (d & Hd & Brief); [nra|]. exists d. split; [easy|].
  intros y s Y Hs.
  assert (Along : forall q, between 0 s q -> lasts f y q /\ close e (values f (orbit f y q)) (values f z)).
  { intros q ?%between_abs. destruct (Brief y q Y) as (? & Close); [lra|]. split; [easy|]. intro i.
    apply Rle_trans with (K * (b * r)); [|lra].
    apply (Tame i);
      [nra | apply close_near, (close_le _ _ _ _ Close); nra | apply close_near, close_refl; lra | easy]. }
  destruct (Along s (proj2 (between_ends _ _))) as (Lasts & _). split; [easy|]. intro i.
  rewrite <- (Rminus_0_r s) at 3. eapply Rle_trans; [right | apply
    (mean_value (fun q => orbit f y q i - q * values f z i) (fun q => values f (orbit f y q) i - values f z i))].
  - cbv beta. rewrite (orbit_0 f y s Lasts). unfold shifted. f_equal. ring.
  - intros q (? & ?)%Along. split; [|easy]. apply rate_minus; [now apply orbit_solves | differentiate; ring].
Qed.

Section Frechet.
  (** A family of displacements, whose [size] tends to zero along a filter. *)
  Context {I : Type} (F : (I -> Prop) -> Prop) {filter : Filter F}.
  Variables (f : list term) (size : I -> R).
  Hypothesis shrinks : forall e, 0 < e -> F (fun i => size i <= e).

  (** The points [Y] are [z] + [w], up to an error that is small beside the size. *)
  Definition approximates (Y : I -> point) (z : point) (w : I -> point) : Prop :=
    (forall i, at_most (size i) (w i)) /\
    forall e, 0 < e -> F (fun i => close (e * size i) (Y i) (shifted z 1 (w i))).

  Lemma approximates_close Y z w d : approximates Y z w -> 0 < d -> F (fun i => close d (Y i) z).
  Proof.
    intros (Bounded & Error) ?. assert (Half : 0 < d / 2) by lra.
    generalize (filter_and _ _ (Error 1 Rlt_0_1) (shrinks _ Half)). apply filter_imp. intros i (Close & ?).
    apply (close_trans _ _ _ _ _ _ Close (close_shifted _ 1 _ _ (Bounded i))). rewrite Rabs_R1. lra.
  Qed.

  Section Flow.
    Variables (x : point) (t : R) (X : I -> point) (W : I -> R -> point).
    Hypotheses (Lasts : lasts f x t) (Varies : forall i, varies f x (W i) t (size i)).
    Hypothesis starts : forall i, X i = shifted x 1 (W i 0).

    Definition linearised (s : R) : Prop :=
      F (fun i => lasts f (X i) s) /\ approximates (fun i => orbit f (X i) s) (orbit f x s) (fun i => W i s).

    Lemma linearised_0 : linearised 0.
    Proof.
      pose proof (fun i => proj1 (Varies i 0 (proj1 (between_ends _ _)))) as Bounded.
      assert (Exact : forall e i, 0 < e -> close (e * size i) (X i) (shifted x 1 (W i 0))).
      { intros e i ?. rewrite starts. apply close_refl. generalize (at_most_0 _ _ (Bounded i)). nra. }
      pose proof (orbit_smooth _ _ _ (lasts_between _ _ _ 0 Lasts (proj1 (between_ends _ _)))) as Smooth.
      unfold linearised. rewrite (orbit_0 _ _ _ Lasts) in *.
      destruct (orbit_stays_close _ _ 1 Smooth Rlt_0_1) as (d & Hd & Brief).
      assert (Near : F (fun i => lasts f (X i) 0)).
      { eapply filter_imp; [|apply (approximates_close X x (fun i => W i 0) d); [|easy]].
        - intros i Close. apply (Brief _ _ Close). rewrite Rabs_R0. lra.
        - split; [easy|]. intros. apply filter_forall. auto. }
      do 2 (split; [easy|]). intros e He. revert Near. apply filter_imp. intros i ->%orbit_0. auto.
    Qed.

    Lemma linearised_briefly z r K s h : steady f z r K -> close (r / 4) (orbit f x s) z ->
      Rabs h * K <= r / 4 -> Rabs h * K <= / 2 -> between 0 t s -> between 0 t (s + h) ->
      linearised s -> linearised (s + h).
    Proof.
      intros Steady Start Brief Short Hs Hh (Until & Before). pose proof (steady_tame _ _ _ _ Steady) as Tame.
      destruct (Tame O) as [Hr _ _ _ _]. assert (0 < r / 4 /\ 0 < r / 2) as (Quarter & Room) by lra.
      assert (Near : F (fun i => close (r / 2) (orbit f (X i) s) z /\
        lasts f (X i) (s + h) /\ orbit f (X i) (s + h) = orbit f (orbit f (X i) s) h)).
      { generalize (filter_and _ _ Until (approximates_close _ _ _ _ Before Quarter)). apply filter_imp.
        intros i (? & Close). apply (fun H => close_trans _ _ (r / 2) _ _ _ H Start) in Close; [|lra].
        split; [easy|]. now apply orbit_plus, (brief_orbit f z r K). }
      split; [revert Near; now apply filter_imp|]. split; [intro i; now apply Varies|]. intros e He.
      assert (0 < e / 4 /\ 0 < e / 2) as (Error%(proj2 Before) & Small%shrinks) by lra.
      generalize (filter_and _ _ (filter_and _ _ Near Error) (filter_and _ _ Small (shrinks _ Room))).
      apply filter_imp. intros i (((Close & _ & ->) & Old) & ? & ?).
      pose proof (fun s => lasts_between _ _ _ s Lasts) as Own.
      rewrite (proj2 (orbit_plus f x s h (Own _ Hs) (lasts_from _ _ _ _ (Own _ Hs) (Own _ Hh)))).
      eapply close_le; [apply (brief_error f z r K _ (fun q => W i (s + q)) h (size i) _ 1 (e / 4 * size i))|];
        rewrite ?Rabs_R1, ?Rplus_0_r; eauto using varies_from; [lra|].
      generalize (at_most_0 _ _ (proj1 Before i)). nra.
    Qed.

    Theorem flow_linearised s : 0 <= s <= t -> linearised s.
    Proof.
      intros (Hs & ?). apply (interval_induction linearised 0 s Hs linearised_0). intros m Hm.
      assert (Middle : lasts f x m) by (apply (lasts_between _ _ t); [easy | left; lra]).
      pose proof (orbit_smooth _ _ _ Middle) as Smooth. destruct (smooth_steady f _ Smooth) as (r & K & Steady).
      destruct (steady_tame _ _ _ _ Steady O) as [Hr HK _ _ _].
      destruct (orbit_stays_close f _ (r / 4) Smooth) as (d & Hd & Near); [lra|].
      assert (exists room, 0 < room /\ room <= r / 4 /\ room <= / 2) as (room & ? & ? & ?)
        by (exists (Rmin (r / 4) (/ 2)); clear - Hr; by_cases).
      destruct (small_factor (2 * d * K) room) as (b & ? & ? & ?); [nra | easy |]. assert (0 < b * d <= d) by nra.
      exists (b * d). split; [easy|]. intros q q' ? ? ? ?. replace q' with (q + (q' - q)) by ring.
      assert (Rabs (q' - q) * K <= room) by (rewrite Rabs_pos_eq by lra; nra).
      apply (linearised_briefly _ r K _ _ Steady); [|lra | lra | left; lra ..].
      destruct (Near (orbit f x m) (q - m)) as (Short & Close); [apply close_refl; lra | apply Rabs_le; lra |].
      destruct (orbit_plus _ _ _ _ Middle Short) as (_ & Same). now rewrite <- Same, Rplus_minus in Close.
    Qed.
  End Flow.

  (** * Landing on the plane through [z] on which coordinate [k] is constant *)

  Variables (z : point) (k : nat).
  Hypotheses (field_smooth : all_smooth f z) (transversal : values f z k <> 0).
  Let rise := Rabs (values f z k).

  (** [w], less the multiple of f that brings it into the plane. *)
  Definition flattened (w : point) : point := fun j => w j - values f z j * (w k / values f z k).

  Lemma reaches_plane y b : 0 <= b -> Rabs (y k - z k) <= rise / 2 * b ->
    (forall s, Rabs s <= b -> lasts f y s /\ close (rise / 2 * Rabs s) (orbit f y s) (shifted y s (values f z))) ->
    exists s, Rabs s <= b /\ orbit f y s k = z k.
  Proof.
    intros Hb Near%Rabs_le_between Straight.
    assert (Within : forall s, between (- b) b s -> Rabs s <= b) by (intros s []; apply Rabs_le; lra).
    destruct (zero_between (fun s => orbit f y s k - z k) (fun s => values f (orbit f y s) k - 0) (- b) b)
      as (s & ? & ?).
    - intros s (? & _)%Within%Straight. apply rate_minus; auto using orbit_solves, rate_const.
    - generalize (proj2 (Straight _ (Within _ (proj1 (between_ends _ _)))) k)
        (proj2 (Straight _ (Within _ (proj2 (between_ends _ _)))) k).
      rewrite Rabs_Ropp, (Rabs_pos_eq b), !Rabs_le_between by easy. unfold shifted, rise, Rabs in *. intros.
      destruct Rcase_abs.
      + assert (0 <= orbit f y (- b) k - z k /\ orbit f y b k - z k <= 0) by lra. nra.
      + assert (orbit f y (- b) k - z k <= 0 /\ 0 <= orbit f y b k - z k) by lra. nra.
    - exists s. split; [auto | lra].
  Qed.

  Theorem landing_linearised Y w e : approximates Y z w -> 0 < e -> F (fun i => exists s, Rabs s <= e /\
    lasts f (Y i) s /\ orbit f (Y i) s k = z k /\ close (e * size i) (orbit f (Y i) s) (shifted z 1 (flattened (w i)))).
  Proof.
    intros Approximates He. pose proof Approximates as (Bounded & Error).
    pose proof (Rabs_pos_lt _ transversal) as Rise.
    fold rise in Rise. destruct (point_tame f z field_smooth) as (r & K & Tame), (Tame O) as [Hr HK _ _ _].
    assert (exists c, 0 < c /\ c * rise = 1) as (c & ? & Inverse) by (exists (/ rise); auto with real).
    assert (Ratio : forall j, Rabs (values f z j / values f z k) <= K * c).
    { intro j. apply Rabs_mult_le; [apply (Tame j), close_near, close_refl; lra|]. rewrite Rabs_inv. fold rise.
      right. apply (Rmult_eq_reg_r rise); [rewrite Inverse; field|]; lra. }
    assert (0 < K * c) by nra. destruct (small_factor ((1 + 4 * c) * (1 + K * c)) e) as (b & ? & ? & ?); [nra | easy |].
    assert (exists g, 0 < g /\ g <= b /\ g <= rise / 2) as (g & Hg & Below & ?)
      by (exists (Rmin b (rise / 2)); by_cases).
    destruct (nearly_straight f z g field_smooth Hg) as (d & Hd & Straight).
    destruct (small_factor (4 * c) (Rmin d e)) as (m & Hm & _ & Time); [lra | now apply Rmin_pos |].
    generalize (filter_and _ _ (filter_and _ _ (Error g Hg) (shrinks m Hm))
      (approximates_close _ _ _ d Approximates Hd)).
    apply filter_imp. intros i ((Close & ?) & Near). pose proof (at_most_0 _ _ (Bounded i)).
    assert (4 * c * size i <= d /\ 4 * c * size i <= e) as (? & ?) by (generalize (Rmin_l d e) (Rmin_r d e); nra).
    destruct (reaches_plane (Y i) (4 * c * size i)) as (s & Hs & Lands); [nra | | |].
    - replace (rise / 2 * _) with (2 * (c * rise) * size i) by field. rewrite Inverse.
      generalize (Close k) (Bounded i k). unfold shifted. rewrite !Rabs_le_between.
      assert (g * size i <= size i) by nra. lra.
    - intros s ?. destruct (Straight _ s Near) as (? & Line); [lra|]. split; [easy|].
      apply (close_le _ _ _ _ Line), Rmult_le_compat_r; [apply Rabs_pos | easy].
    - destruct (Straight _ s Near) as (? & Line); [lra|]. exists s. split; [lra|]. do 2 (split; [easy|]).
      set (E j := orbit f (Y i) s j - z j - w i j - s * values f z j). set (bound := g * (1 + 4 * c) * size i).
      assert (Small : forall j, Rabs (E j) <= bound).
      { intro j. generalize (Line j) (Close j) (Rmult_le_compat_l g _ _ (Rlt_le _ _ Hg) Hs). unfold E, bound, shifted.
        rewrite !Rabs_le_between. lra. }
      intro j. replace (_ - _) with (E j - values f z j / values f z k * E k)
        by (unfold E, shifted, flattened; rewrite Lands; now field).
      assert (Total : g * ((1 + 4 * c) * (1 + K * c)) * size i <= e * size i).
      { apply Rmult_le_compat_r; [easy|]. eapply Rle_trans; [apply Rmult_le_compat_r, Below | easy].
        apply Rmult_le_pos; lra. }
      generalize (Small j) (Rabs_mult_le _ _ _ _ (Ratio j) (Small k)). unfold bound. rewrite !Rabs_le_between. lra.
  Qed.
End Frechet.
