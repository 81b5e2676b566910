(** What is shown of a later point of an orbit, or of a shorter normal, holds for the start. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List FinFun FunctionalExtensionality.
From Odecert Require Import ReturnMap Term Calculus Rate Lipschitz Orbit Problem Derivative Linear Trap.
Import ListNotations.
Local Open Scope R_scope.

Lemma counted_lasts f height x t n s : counted f height x t n -> 0 <= s <= t -> lasts f x s.
Proof. intros (_ & Lasts & _) ?. apply (lasts_between f x t _ Lasts). now left. Qed.

Lemma counted_later f height x a t n : counted f height x a 0 -> counted f height (orbit f x a) t n ->
  counted f height x (a + t) n /\ orbit f x (a + t) = orbit f (orbit f x a) t /\
  (crosses f height (orbit f x a) t -> crosses f height x (a + t)).
Proof.
  intros (Ha & Lasts & Early & [|] & _ & ? & None) Counted; [|easy].
  assert (Later : forall s, 0 <= s <= t -> lasts f x (a + s) /\ orbit f x (a + s) = orbit f (orbit f x a) s)
    by (intros; apply orbit_plus; eauto using counted_lasts).
  assert (Crosses : forall s, 0 < s <= t -> crosses f height (orbit f x a) s <-> crosses f height x (a + s)).
  { intros s Hs. unfold crosses, height_at. destruct (Later s) as [_ ->]; lra. }
  destruct Counted as (Ht & _ & Late & times & Distinct & Count & Times).
  split; [|split; [apply Later; lra | intro C; apply Crosses; [destruct C; lra | easy]]].
  split; [lra|]. split; [apply Later; lra|]. split.
  - intros s Hs. destruct (Rle_dec s a); [apply Early; lra|]. replace s with (a + (s - a)) by ring.
    unfold height_at. destruct (Later (s - a)) as [_ ->]; [|apply Late]; lra.
  - exists (map (Rplus a) times). split; [apply Injective_map_NoDup; [intros ? ? ?; lra | easy]|].
    split; [now rewrite map_length|]. intro s. rewrite in_map_iff. split.
    + intros (r & <- & [? C]%Times). split; [lra|]. apply Crosses; [destruct C; lra | easy].
    + intros [? C]. assert (a < s) by (apply Rnot_le_lt; intro; now apply (None s)). exists (s - a). split; [ring|].
      apply Times. split; [lra|]. apply Crosses; [lra|]. now replace (a + (s - a)) with s by ring.
Qed.

Lemma counted_clear f height x t : 0 <= t ->
  (forall s, 0 <= s <= t -> lasts f x s /\ smooth height (orbit f x s) /\ height_at f height x s <> 0) ->
  counted f height x t 0.
Proof.
  intros Ht H. split; [easy|]. split; [apply H; lra|]. split; [intros s ?%H; tauto|].
  exists []. split; [constructor|]. split; [easy|]. split; [easy|]. intros (? & ? & Zero & _).
  apply (H s); [lra | easy].
Qed.

Lemma counted_earlier f height x t s : counted f height x t 0 -> 0 <= s <= t -> counted f height x s 0.
Proof.
  intros Counted Hs. pose proof (counted_lasts _ _ _ _ _ _ Counted Hs).
  destruct Counted as (_ & _ & Regular & [|] & ? & ? & None); [|easy]. do 2 (split; [easy|]).
  split; [intros; apply Regular; lra|]. exists []. do 2 (split; [easy|]). split; [easy|].
  intros []. apply (None s0). split; [lra | easy].
Qed.

Lemma values_joined ts e : length ts = 6%nat ->
  values ts e = joined (project 3 (values ts e)) (vector_of (values ts e)).
Proof. intro. extensionality i. by_coordinates i; try reflexivity. apply values_beyond. lia. Qed.

Section Gluing.
  Variable tr : trap.
  Hypothesis posed : well_posed tr.
  Notation F := (carried tr).
  Notation height := (section_height tr).

  Lemma height_closed : (arity height <= 3)%nat.
  Proof.
    pose proof (level_constant _ posed) as Level. pose proof (fixed_below _ posed). unfold section_height.
    destruct (upward tr); cbn [arity Translate.difference negated]; rewrite Level; lia.
  Qed.

  Lemma carried_orbit p w t : spatial p -> lasts F (joined p w) t ->
    lasts (flow tr) p t /\ spatial (orbit (flow tr) p t) /\
    orbit F (joined p w) t = joined (orbit (flow tr) p t) (vector_of (orbit F (joined p w) t)).
  Proof.
    intros P Lasts. destruct posed as [Three Closed _ _ _ _ _].
    assert (lasts (flow tr) p t) by (eapply joined_projects; eauto).
    split; [easy|]. split; [apply orbit_spatial | apply orbit_joined]; auto.
  Qed.

  Lemma comes_back_later factor weight x a : counted F height x a 0 ->
    comes_back tr factor weight (orbit F x a) -> comes_back tr factor weight x.
  Proof.
    intros Before (t & (? & Same & ?)%(counted_later _ _ _ _ _ _ Before) & ? & ?). exists (a + t). rewrite Same. auto.
  Qed.

  Lemma sinks_later x a : counted F height x a 0 -> sinks tr (orbit F x a) -> sinks tr x.
  Proof.
    intros Before (c & Centre & Never & Tends). exists c. split; [easy|].
    pose proof (fun t Ht => counted_later _ _ _ _ t _ Before (Never t Ht)) as Later. pose proof (proj1 Before). split.
    - intros t Ht. apply (counted_earlier _ _ _ (a + t)); [now apply Later | lra].
    - intros i Hi e He. destruct (Tends i Hi e He) as (late & Near). exists (a + Rmax 0 late). intros t Ht.
      replace t with (a + (t - a)) by ring. destruct (Later (t - a)) as (_ & -> & _); [by_cases|].
      unfold values. rewrite (val_arity _ x (orbit F x a)); [apply Near; by_cases|].
      now rewrite (proj2 (centre_constant _ posed c Centre)).
  Qed.

  Lemma received_longer factor weight factor' weight' q v l : received tr factor weight q v ->
    Q2R factor' <= Q2R factor -> Q2R weight' <= Q2R weight -> 1 <= l * l ->
    received tr factor' weight' q (l * fst v, l * snd v).
  Proof.
    intros [Some All] ? ? Long. split; [easy|]. intros B m Listed Inside.
    destruct (All B m Listed Inside) as (Cone & ? & ? & ?). pose proof (gain_nonnegative _ posed).
    assert (0 < Q2R m).
    { apply in_app_or in Listed as [|((A, m') & [= _ <-] & ?)%in_map_iff]; eauto using weights_positive. }
    assert (Longer : magnitude v <= magnitude (l * fst v, l * snd v)).
    { apply sqrt_le_1_alt. cbn [fst snd]. assert (Square : 0 <= fst v * fst v + snd v * snd v) by (clear; nra).
      pose proof (Rmult_le_compat_r _ _ _ Square Long). lra. }
    assert (Beside : forall a, beside a (l * fst v, l * snd v) = l * beside a v) by (intro; unfold beside; simpl; ring).
    rewrite !Beside. split; [pose proof (Rmult_lt_compat_l (l * l) _ _ ltac:(lra) Cone); lra|]. do 2 (split; [lra|]).
    apply (Rmult_le_compat_r (Q2R m)) in Longer; [|lra].
    assert (Q2R (gain tr) * Q2R weight' <= Q2R (gain tr) * Q2R weight) by now apply Rmult_le_compat_l. lra.
  Qed.

  Lemma joined_height p w :
    val height (joined p w) = val height p /\ (smooth height (joined p w) <-> smooth height p) /\
    val (rate F height) (joined p w) = val (rate (flow tr) height) (project 3 p).
  Proof.
    destruct (joined_term height p w height_closed) as (? & ? & _). do 2 (split; [easy|]).
    destruct posed as [Three Closed _ _ _ _ _]. pose proof height_closed. unfold carried.
    rewrite <- project_rate, Three, project_joined; rewrite ?Three; auto.
  Qed.

  (** The equation for the normal is linear. *)
  Theorem comes_back_longer factor weight factor' weight' p w l :
    spatial p -> comes_back tr factor weight (joined p w) ->
    Q2R factor' <= Q2R factor -> Q2R weight' <= Q2R weight -> 1 <= l * l ->
    comes_back tr factor' weight' (joined p (fun i => l * w i)).
  Proof.
    intros P (t & Counted & Crosses & Received) Factor Weight Long. set (x := joined p w) in *. set (y := joined p _).
    pose proof posed as [Three Closed Fixed _ _ _ _].
    assert (Both : forall s, 0 <= s <= t -> lasts F y s /\ exists q v,
              orbit F x s = joined q v /\ orbit F y s = joined q (fun i => l * v i)).
    { intros s Lasts%(counted_lasts _ _ _ _ _ _ Counted).
      destruct (linear_scaled (flow tr) Three Closed (adjoint (flow tr))) with (x := p) (l := l) (v := w) (t := s);
        auto using adjoint_along.
      split; [easy|]. do 2 eexists. split; [now apply carried_orbit | eassumption]. }
    assert (Heights : forall s, 0 <= s <= t -> (smooth height (orbit F y s) <-> smooth height (orbit F x s)) /\
              height_at F height y s = height_at F height x s /\
              height_at F (rate F height) y s = height_at F (rate F height) x s).
    { intros s (_ & q & v & X & Y)%Both. unfold height_at. rewrite X, Y.
      destruct (joined_height q v) as (-> & -> & ->). destruct (joined_height q (fun i => l * v i)) as (-> & -> & ->).
      easy. }
    assert (Same : forall s, s <= t -> crosses F height y s <-> crosses F height x s).
    { intros s Hs. unfold crosses. split; intros [? C]; destruct (Heights s) as (_ & ? & ?); lra. }
    destruct Counted as (Ht & _ & Regular & times & ? & ? & Times). exists t.
    destruct (Both t) as (Lasts & q & v & X & Y); [lra|]. split; [|split; [apply Same; [lra | easy]|]].
    - do 2 (split; [easy|]). split; [intros s Hs; destruct (Heights s Hs) as (-> & -> & ->); auto|].
      exists times. do 2 (split; [easy|]). intro s. rewrite Times. specialize (Same s). tauto.
    - apply (received_longer _ _ _ _ _ _ l) with (2 := Factor) (3 := Weight) (4 := Long) in Received.
      revert Received. rewrite X, Y. unfold landing_point, landing_vector, values, x_variable, y_variable.
      rewrite !(proj1 (joined_term _ _ _ (Closed _))). cbn [fst snd].
      destruct (_ =? 0), (_ =? 2); cbn [joined Nat.add]; unfold Rdiv;
        now rewrite <- !Rmult_assoc, <- !Ropp_mult_distr_r.
  Qed.
End Gluing.
