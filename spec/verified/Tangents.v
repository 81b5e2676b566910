(** The return map of a trap is differentiable, and w = f × v gives its derivative (spec/trapping.md). *)

From Coq Require Import ZArith QArith Reals Lra Lia List FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import ReturnMap Term Translate Calculus Picard Rate Lipschitz Orbit Problem Variation.
From Odecert Require Import Derivative Linear Frechet FirstCrossing Trap.
Import ListNotations.
Local Open Scope R_scope.

(** * Tangents of a flow in three dimensions *)

Definition cross (a b : point) : point :=
  let minor i j := a i * b j - a j * b i in
  fun i => match i with 0 => minor 1 2 | 1 => minor 2 0 | 2 => minor 0 1 | _ => 0%R end%nat.

Section Flow.
  Variables (f : list term) (x : point).
  Hypotheses (three : length f = 3%nat) (closed : forall i, (arity (component f i) <= 3)%nat) (in_space : spatial x).

  (** The solution of v' = J v. *)
  Definition tangent_at : point -> R -> point := pushed f (partial f) x.

  Lemma tangent_lasts v t : 0 <= t -> lasts f x t -> lasts (f ++ linear (partial f)) (joined x v) t.
  Proof. auto using linear_lasts, partial_along. Qed.

  Lemma tangent_follows v t : 0 <= t -> lasts f x t -> follows f (partial f) x (tangent_at v) t.
  Proof. intros. apply orbit_follows; auto using partial_along, tangent_lasts. Qed.

  Lemma differential_applied z v i : (forall j, (3 <= j)%nat -> v j = 0) ->
    differential (component f i) z v = applied (partial f) z v i.
  Proof.
    intros ->%(differential_by_axes 3 (component f i) z). unfold applied, partial. rewrite !rate_val. cbn [sum]. ring.
  Qed.

  Lemma tangent_beyond v t j : (3 <= j)%nat -> tangent_at v t j = 0.
  Proof. destruct j as [|[|[|]]]; easy || lia. Qed.

  Lemma tangent_varies v t : 0 <= t -> lasts f x t -> exists m, varies f x (tangent_at v) t m.
  Proof.
    intros Ht Lasts. destruct (tangent_follows v t Ht Lasts) as (a & b & ? & ? & Follows).
    assert (Rate : forall i s, between 0 t s ->
      has_rate (fun s => tangent_at v s i) s (differential (component f i) (orbit f x s) (tangent_at v s))).
    { intros i s Hs. destruct (le_lt_dec 3 i) as [Hi|].
      - unfold component. rewrite nth_overflow by lia. apply (rate_ext _ _ _ _ (rate_const 0 s)). intro.
        now rewrite tangent_beyond.
      - rewrite differential_applied by apply tangent_beyond. apply Follows; [destruct Hs; lra | easy]. }
    destruct (finitely_bounded (tangent_at v) 3 t) as (m & ? & Bounded); [eauto using rate_continuous|].
    exists m. intros s Hs. rewrite three. repeat split; auto using tangent_beyond. intro i.
    destruct (le_lt_dec 3 i); [now rewrite tangent_beyond, Rabs_R0 | auto].
  Qed.

  Lemma tangent_linear l v m w t i : 0 <= t -> lasts f x t ->
    tangent_at (combined l v m w) t i = l * tangent_at v t i + m * tangent_at w t i.
  Proof.
    intros Ht Lasts. unfold tangent_at at 1, pushed.
    destruct (linear_combination f three closed _ (partial_along f closed) x l v m w t) as (_ & ->);
      auto using tangent_lasts.
    destruct i as [|[|[|]]]; try reflexivity. cbn. ring.
  Qed.

  (** (J a) × b + a × (J b) = (tr J - Jᵀ)(a × b), and f itself is a tangent. *)
  Theorem cross_carried v t : 0 <= t -> lasts f x t ->
    orbit (f ++ linear (adjoint f)) (joined x (cross (values f x) v)) t =
    joined (orbit f x t) (cross (values f (orbit f x t)) (tangent_at v t)).
  Proof.
    intros Ht Lasts. pose proof (follows_orbit f three closed _ (adjoint_along f closed) x
      (fun s => cross (values f (orbit f x s)) (tangent_at v s)) t) as H.
    cbv beta in H. unfold tangent_at at 2 3 in H.
    rewrite (orbit_0 _ _ _ Lasts), (pushed_0 _ _ _ _ t) in H by now apply tangent_lasts. apply H. clear H.
    destruct (tangent_follows v t Ht Lasts) as (a & b & ? & ? & Follows). exists a, b. do 2 (split; [easy|]).
    intros s (Until & Tangent)%Follows. split; [easy|].
    assert (Field : forall i, has_rate (fun s => values f (orbit f x s) i) s
      (applied (partial f) (orbit f x s) (values f (orbit f x s)) i)).
    { intro i. rewrite <- differential_applied by (intros; apply values_beyond; lia).
      apply (chain_rule (orbit f x)); [now apply orbit_solves | now apply all_smooth_component, orbit_smooth]. }
    intros [|[|[|]]] ?; [..|lia]; cbn [cross]; (eapply rate_eq; [apply rate_minus; apply rate_mult; auto|]);
      unfold applied, adjoint; cbn [Nat.eqb cross]; rewrite !negated_val; cbn [val]; ring.
  Qed.
End Flow.

(** * The section *)

Definition scaled (r : R) (v : plane) : plane := (r * fst v, r * snd v).

Lemma magnitude_pos v : 0 <= magnitude v.
Proof. apply sqrt_pos. Qed.

Lemma magnitude_above v : Rabs (fst v) <= magnitude v /\ Rabs (snd v) <= magnitude v.
Proof. rewrite <- !sqrt_Rsqr_abs. split; apply sqrt_le_1_alt; unfold Rsqr; nra. Qed.

Lemma magnitude_below a b m : Rabs a <= m -> Rabs b <= m -> magnitude (a, b) <= 2 * m.
Proof.
  intros ?%Rabs_le_between ?%Rabs_le_between. rewrite <- (sqrt_square (2 * m)) by lra. apply sqrt_le_1_alt. cbn. nra.
Qed.

Definition near_zero (Q : plane -> Prop) : Prop := exists d, 0 < d /\ forall h, magnitude h < d -> Q h.

Local Instance near_zero_filter : Filter near_zero.
Proof.
  split; [exists 1; auto with real | | intros ? ? ? (d & ? & ?); exists d; auto].
  intros P Q (d & ? & First) (d' & ? & Second). exists (Rmin d d'). split; [now apply Rmin_pos|].
  intros h (? & ?)%Rmin_Rgt. auto.
Qed.

Lemma constant_term_same t x y : arity t = O -> val t x = val t y /\ (smooth t x -> smooth t y).
Proof.
  intros H%Nat.eq_le_incl.
  now destruct (project_term 0 t x H) as (<- & <- & _), (project_term 0 t y H) as (<- & <- & _).
Qed.

Section Section.
  Variable tr : trap.
  Notation f := (flow tr).
  Notation k := (fixed_variable tr).
  Notation height := (section_height tr).

  Definition level : R := val (section_level tr) (fun _ => 0).
  Definition direction : R := if upward tr then 1 else -1.
  Definition placed (p : plane) (fixed : R) : point := fun i => nth i (embedded tr (fst p) (snd p) fixed) 0.
  Notation start p := (placed p level).

  Definition returns (p q : plane) : Prop :=
    exists t, first_crossing f height (start p) t /\ orbit f (start p) t = start q.

  Hypothesis posed : well_posed tr.
  Let three := three_rates tr posed.
  Let closed := flow_closed tr posed.

  Ltac by_fixed :=
    pose proof (fixed_below tr posed); unfold placed, landing_point, embedded, x_variable, y_variable in *;
    destruct k as [|[|[|]]]; [..|lia].

  Lemma placed_spatial p c : spatial (placed p c).
  Proof. unfold spatial. extensionality i. by_fixed; now by_coordinates i. Qed.

  Lemma placed_fixed p c : placed p c k = c.
  Proof. now by_fixed. Qed.

  Lemma placed_point p c : landing_point tr (placed p c) = p.
  Proof. destruct p. now by_fixed. Qed.

  Lemma placed_back z : spatial z -> placed (landing_point tr z) (z k) = z.
  Proof. intro Spatial. etransitivity; [|exact Spatial]. extensionality i. by_fixed; now by_coordinates i. Qed.

  Lemma level_val z : val (section_level tr) z = level.
  Proof. apply constant_term_same, posed. Qed.

  Lemma height_val z : val height z = direction * (z k - level).
  Proof. unfold section_height, direction. destruct upward; rewrite difference_val, level_val; cbn; ring. Qed.

  Lemma height_zero z : val height z = 0 <-> z k = level.
  Proof. rewrite height_val. unfold direction. destruct upward; lra. Qed.

  Lemma height_differential z v : differential height z v = direction * v k.
  Proof.
    unfold section_height, direction. destruct upward; cbn [difference negated differential val];
      rewrite (differential_constant (section_level tr)), Q2R_whole by apply posed; ring.
  Qed.

  Lemma height_closed : (arity height <= 3)%nat.
  Proof.
    destruct posed. unfold section_height. destruct upward; cbn [difference negated arity]; lia.
  Qed.

  Lemma crosses_section g x t :
    crosses g height x t <-> 0 < t /\ orbit g x t k = level /\ 0 < direction * values g (orbit g x t) k.
  Proof. unfold crosses, height_at. now rewrite height_zero, rate_val, height_differential. Qed.

  Lemma height_smooth x y : smooth height x -> smooth height y.
  Proof.
    pose proof (constant_term_same _ x y (level_constant tr posed)). unfold section_height. destruct upward; cbn; tauto.
  Qed.

  Lemma crossing_returns p t : first_crossing f height (start p) t ->
    returns p (landing_point tr (orbit f (start p) t)).
  Proof.
    intro First. exists t. split; [easy|]. destruct First as (Lasts & (_ & On & _)%crosses_section & _).
    rewrite <- On at 3. symmetry. auto using placed_back, orbit_spatial, placed_spatial.
  Qed.

  Lemma placed_added p h : start (added p h) = shifted (start p) 1 (placed h 0).
  Proof. extensionality i. unfold shifted. by_fixed; by_coordinates i; cbn; ring. Qed.

  Lemma placed_axes v : placed v 0 = combined (fst v) (placed (1, 0) 0) (snd v) (placed (0, 1) 0).
  Proof. extensionality i. unfold combined. by_fixed; by_coordinates i; cbn; ring. Qed.

  (** ** One return *)

  Variables (p : plane) (t : R).
  Hypotheses (once : counted f height (start p) t 1) (crossing : crosses f height (start p) t).
  Let z := orbit f (start p) t.

  Let tangent_of (v : plane) : R -> point := tangent_at f (start p) (placed v 0).

  Definition image_of (v : plane) : plane := landing_point tr (flattened f z k (tangent_of v t)).

  Definition jacobian : plane * plane := (image_of (1, 0), image_of (0, 1)).

  Lemma rises : direction * values f z k <> 0.
  Proof. apply Rgt_not_eq. now apply crosses_section in crossing. Qed.

  Lemma tangent_by_axes v s i : 0 <= s <= t ->
    tangent_of v s i = fst v * tangent_of (1, 0) s i + snd v * tangent_of (0, 1) s i.
  Proof.
    intro Hs. unfold tangent_of. rewrite (placed_axes v). apply tangent_linear; auto using placed_spatial; [easy|].
    apply (lasts_between _ _ t); [apply once | now left].
  Qed.

  Lemma jacobian_image v : times jacobian v = image_of v.
  Proof.
    pose proof (proj1 once). unfold times, jacobian, image_of, landing_point, flattened. cbn [fst snd].
    rewrite !(tangent_by_axes v) by lra. unfold Rdiv. f_equal; ring.
  Qed.

  Lemma tangents_bounded : exists B, 0 < B /\ forall h, varies f (start p) (tangent_of h) t (B * magnitude h).
  Proof.
    pose proof once as (Ht & Lasts & _).
    pose proof (fun v => tangent_varies f _ three closed (placed_spatial _ _) (placed v 0) t Ht Lasts) as Varies.
    destruct (Varies (1, 0)) as (a & A), (Varies (0, 1)) as (b & B). exists (1 + Rabs a + Rabs b).
    split; [by_cases|]. intros h s Hs. destruct (Varies h) as (m & Own). split; [|now apply Own]. intro i.
    rewrite tangent_by_axes by (destruct Hs; lra). destruct (magnitude_above h) as (X & Y).
    generalize (Rabs_mult_le _ _ _ _ X (Rle_trans _ _ _ (proj1 (A s Hs) i) (Rle_abs a)))
      (Rabs_mult_le _ _ _ _ Y (Rle_trans _ _ _ (proj1 (B s Hs) i) (Rle_abs b))) (magnitude_pos h).
    unfold tangent_of. rewrite !Rabs_le_between. lra.
  Qed.

  Theorem return_differentiable : has_jacobian returns p jacobian.
  Proof.
    exists (landing_point tr z). split; [now apply crossing_returns, counted_first|]. intros e He.
    pose proof once as (Ht & Lasts & Transversal & _). pose proof (proj1 (Transversal 0 ltac:(lra))) as Smooth.
    destruct tangents_bounded as (B & HB & Varies). set (size h := B * magnitude h). set (X h := start (added p h)).
    assert (Shrinks : forall e, 0 < e -> near_zero (fun h => size h <= e)).
    { intros e' ?. destruct (small_factor B e') as (d & ? & _ & ?); [lra | easy |]. exists d. unfold size.
      split; [easy | intros; nra]. }
    assert (Flow : forall s, 0 <= s <= t -> linearised near_zero f size (start p) X tangent_of s).
    { apply (flow_linearised near_zero f size Shrinks _ t); auto. intro h. unfold X, tangent_of, tangent_at.
      rewrite (pushed_0 _ _ _ _ t), placed_spatial; auto using tangent_lasts, placed_spatial, placed_added. }
    destruct (nearby_first f height near_zero X (start p) t once crossing) as (d & ? & First).
    { intros s e' (Until & Moves)%Flow He'.
      apply filter_and; [easy | now apply (approximates_close _ _ Shrinks _ _ _ _ Moves)]. }
    { eauto using height_smooth. }
    { intro. apply height_zero, placed_fixed. }
    destruct (small_factor (2 * B) e) as (b & ? & _ & ?); [lra | easy |].
    assert (exists g, 0 < g /\ g <= b /\ g < d) as (g & Hg & ? & ?) by (exists (Rmin b (d / 2)); by_cases).
    destruct (Flow t) as (Until & End); [lra|].
    generalize (filter_and _ _ (filter_and _ _ Until First) (landing_linearised near_zero f size Shrinks z k
      (orbit_smooth _ _ _ Lasts) (proj2 (Rmult_neq_0_reg _ _ rises)) _ _ g End Hg)).
    apply (filter_imp (F := near_zero)). intros h ((Long & Only) & s & ?%Rabs_le_between & Short & Lands & Close).
    rewrite <- (proj2 (orbit_plus _ _ _ _ Long Short)) in Lands, Close. set (y := orbit f (X h) (t + s)) in *.
    exists (landing_point tr (fun j => y j - shifted z 1 (flattened f z k (tangent_of h t)) j)). split.
    - replace (added (added _ _) _) with (landing_point tr y).
      + apply crossing_returns, Only; [lra|]. apply height_zero. fold y. rewrite Lands. apply height_zero, crossing.
      + rewrite jacobian_image. unfold added, image_of, landing_point, shifted. cbn [fst snd]. f_equal; ring.
    - apply (Rle_trans _ _ _ (magnitude_below _ _ _ (Close _) (Close _))). unfold size.
      assert (2 * g * B <= e) as ?%(Rmult_le_compat_r _ _ _ (magnitude_pos h)) by nra. lra.
  Qed.

  Theorem return_carried v :
    let y := orbit (carried tr) (joined (start p) (cross (values f (start p)) (placed v 0))) t in
    landing_point tr y = landing_point tr z /\
    (times jacobian v = landing_vector tr y \/ times jacobian v = scaled (-1) (landing_vector tr y)).
  Proof.
    unfold carried. rewrite cross_carried, jacobian_image by (auto using placed_spatial; apply once). fold z.
    unfold image_of, tangent_of, flattened, landing_vector, scaled. generalize (tangent_at f (start p) (placed v 0) t).
    intro w.
    replace (values f (joined z _) k) with (values f z k) by (symmetry; apply joined_term, closed).
    destruct (Rmult_neq_0_reg _ _ rises) as (_ & Nonzero). clear once crossing tangent_of. clearbody z.
    by_fixed; (split; [reflexivity|]); [left | right | left]; cbn [Nat.eqb Nat.add joined cross fst snd];
      f_equal; now field.
  Qed.
End Section.
