(** If an orbit from the section meets it only transversally until its first crossing, then the nearby crossings of
    nearby orbits from the section are their first. *)

From Coq Require Import ZArith QArith Reals Lra Lia List.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Translate Calculus Picard Rate Lipschitz Orbit Problem Counting Variation Linear.
Import ListNotations.
Local Open Scope R_scope.

(** The tube lemma: [0, t] is compact. *)
Lemma locally_throughout {I} F {filter : @Filter I F} (Q : I -> R -> Prop) t : 0 <= t ->
  (forall m, 0 <= m <= t -> exists d, 0 < d /\ F (fun u => forall s, m - d < s < m + d -> Q u s)) ->
  F (fun u => forall s, 0 <= s <= t -> Q u s).
Proof.
  intros Ht Local. apply (interval_induction (fun t => F (fun u => forall s, 0 <= s <= t -> Q u s)) 0 t Ht).
  - destruct (Local 0) as (d & ? & Near); [lra|]. revert Near. apply filter_imp. intros u Near s ?. apply Near. lra.
  - intros m (d & ? & Near)%Local. exists d. split; [easy|]. intros a b ? ? ? ? Before.
    generalize (filter_and _ _ Before Near). apply filter_imp. intros u (Early & Late) s ?.
    destruct (Rle_dec s a); [apply Early | apply Late]; lra.
Qed.

Section FirstCrossing.
  Variables (f : list term) (height : term).

  Definition first_crossing (x : point) (t : R) : Prop :=
    lasts f x t /\ crosses f height x t /\ forall s, s < t -> ~ crosses f height x s.

  Lemma counted_first x t : counted f height x t 1 -> crosses f height x t -> first_crossing x t.
  Proof.
    intros (_ & ? & _ & times & _ & Count & Listed) Crosses. do 2 (split; [easy|]). intros s ? Earlier.
    destruct times as [|only [|]]; cbn [length] in Count; try lia.
    destruct (proj2 (Listed s)) as [|[]], (proj2 (Listed t)) as [|[]]; try (split; [lra | easy]). lra.
  Qed.

  (** The starts [X] tend to [x] along a filter. *)
  Context {I : Type} (F : (I -> Prop) -> Prop) {filter : Filter F}.
  Variables (X : I -> point) (x : point) (t : R).
  Hypotheses (once : counted f height x t 1) (crossing : crosses f height x t).
  Hypothesis depends : forall m e, 0 <= m <= t -> 0 < e ->
    F (fun u => lasts f (X u) m /\ close e (orbit f (X u) m) (orbit f x m)).

  Lemma field_smooth_until m : 0 <= m <= t -> all_smooth f (orbit f x m).
  Proof. intro. apply orbit_smooth, (lasts_between _ _ t); [apply once | now left]. Qed.

  Lemma stays_positive g m : 0 <= m <= t -> smooth g (orbit f x m) -> 0 < height_at f g x m ->
    exists d, 0 < d /\ F (fun u => forall s, m - d < s < m + d -> lasts f (X u) s /\ 0 < height_at f g (X u) s).
  Proof.
    unfold height_at. intros Hm Smooth Positive. pose proof (field_smooth_until m Hm) as Field.
    set (z := orbit f x m) in *. destruct (point_tame [g] z) as (r & K & Tame); [now repeat constructor|].
    destruct (Tame O) as [Hr HK _ _ Lipschitz]. cbn [component nth] in Lipschitz.
    assert (exists b, 0 < b /\ b * K = val g z / 2) as (b & ? & ?).
    { exists (val g z / 2 / K). split; [apply Rdiv_lt_0_compat | field]; lra. }
    assert (exists e, 0 < e /\ e <= r /\ e <= b) as (e & He & ? & ?) by (exists (Rmin r b); by_cases).
    destruct (orbit_stays_close f z e Field He) as (d & Hd & Brief). exists d. split; [easy|].
    generalize (depends m d Hm Hd). apply filter_imp. intros u (First & Close) s Hs.
    destruct (Brief _ (s - m) Close) as (Second & Near); [apply Rabs_le; lra|].
    destruct (orbit_plus _ _ _ _ First Second) as (Lasts & Same). rewrite Rplus_minus in Lasts, Same.
    rewrite <- Same in Near. split; [easy|].
    enough (Rabs (val g (orbit f (X u) s) - val g z) <= K * e) as ?%Rabs_le_between by nra.
    apply Lipschitz; [lra | apply close_near, (close_le _ _ _ _ Near) | apply close_near, close_refl | easy]; lra.
  Qed.

  Lemma stays_negative g m : 0 <= m <= t -> smooth g (orbit f x m) -> height_at f g x m < 0 ->
    exists d, 0 < d /\ F (fun u => forall s, m - d < s < m + d -> height_at f g (X u) s < 0).
  Proof.
    unfold height_at. intros Hm ? ?. destruct (stays_positive (negated g) m Hm) as (d & ? & Near);
      [easy | unfold height_at; rewrite negated_val; lra|].
    exists d. split; [easy|]. revert Near. apply filter_imp. intros u Near s (_ & Sign)%Near.
    unfold height_at in Sign. rewrite negated_val in Sign. lra.
  Qed.

  Hypotheses (height_smooth : forall z, smooth height z) (from_section : forall u, val height (X u) = 0).

  Lemma stays_rising m : 0 <= m <= t -> 0 < height_at f (rate f height) x m -> exists d, 0 < d /\
    F (fun u => (forall s, m - d < s < m + d -> lasts f (X u) s /\ 0 < height_at f (rate f height) (X u) s) /\
         forall a b, m - d < a -> a < b -> b < m + d -> height_at f height (X u) a < height_at f height (X u) b).
  Proof.
    intros Hm (d & ? & Near)%stays_positive; auto using rate_smooth, field_smooth_until. exists d. split; [easy|].
    revert Near. apply filter_imp. intros u Rising. split; [easy|]. intros a b ? ? ?.
    apply (rising_increases f height (X u) a b); try apply between_ends; [|easy]. intros s Hs.
    destruct (Rising s); [destruct Hs; lra | auto].
  Qed.

  (** Before the end, the height can rise through zero only at the start, and it has no second zero nearby. *)
  Lemma clear_near m : 0 <= m < t ->
    exists d, 0 < d /\ F (fun u => forall s, m - d < s < m + d -> ~ crosses f height (X u) s).
  Proof.
    intro Early. assert (Hm : 0 <= m <= t) by lra.
    pose proof (rate_smooth _ _ _ (field_smooth_until m Hm) (height_smooth _)) as Smooth.
    destruct (Rtotal_order (height_at f height x m) 0) as [Sign|[Zero|Sign]];
      [|destruct (Rtotal_order (height_at f (rate f height) x m) 0) as [Sign|[Flat|Rises]]|].
    1, 2: apply stays_negative in Sign as (d & ? & Near); auto; exists d; split; [easy|]; revert Near;
      apply filter_imp; intros u Near s ?%Near (? & ? & ?); lra.
    - destruct once as (_ & _ & Transversal & _). now destruct (Transversal m Hm) as (_ & []).
    - destruct (Req_dec m 0) as [->|];
        [|elim (proj2 (proj2 (counted_first _ _ once crossing)) m); repeat split; auto; lra].
      destruct (stays_rising 0 Hm Rises) as (d & ? & Near). exists d. split; [easy|]. revert Near. apply filter_imp.
      intros u (Rising & Increases) s Hs (? & ? & _). specialize (Increases 0 s). unfold height_at at 1 in Increases.
      rewrite (orbit_0 f _ s), from_section in Increases by now apply Rising. lra.
    - apply stays_positive in Sign as (d & ? & Near); auto. exists d. split; [easy|]. revert Near.
      apply filter_imp. intros u Near s (_ & ?)%Near (? & ? & ?). lra.
  Qed.

  Theorem nearby_first : exists d, 0 < d /\
    F (fun u => forall T, t - d < T < t + d -> height_at f height (X u) T = 0 -> first_crossing (X u) T).
  Proof.
    pose proof crossing as (Late & _ & Rises). apply stays_rising in Rises as (b & ? & End); [|lra].
    assert (exists d, 0 < d /\ d < b /\ d < t) as (d & ? & ? & ?) by (exists (Rmin b t / 2); by_cases).
    assert (Clear : F (fun u => forall s, 0 <= s <= t - d -> ~ crosses f height (X u) s)).
    { apply (locally_throughout F); [lra|]. intros. apply clear_near. lra. }
    exists d. split; [easy|]. generalize (filter_and _ _ Clear End). apply filter_imp.
    intros u (Early & Rising & Increases) T ? ?. destruct (Rising T); [lra|]. repeat split; auto; [lra|].
    intros s ? Crosses. pose proof Crosses as (? & ? & _). specialize (Increases s T). apply (Early s); [lra | easy].
  Qed.
End FirstCrossing.
