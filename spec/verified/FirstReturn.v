(** The returns of a trap's orbits are the first returns of the statement's equations. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia String List FunctionalExtensionality.
From Odecert Require Import Statement ReturnMap Holds Term Translate Calculus Rate Orbit Problem Derivative Trajectory.
From Odecert Require Import Linear FirstCrossing Trap Tangents Growth Cells Mirror.
Import ListNotations.
Local Open Scope R_scope.

Lemma signed_one x : signed (fun _ => 1) x = x.
Proof. extensionality i. apply Rmult_1_l. Qed.

Section FirstReturn.
  (** [f] has the rates as they are written. The flow of the trap may have a smaller domain. *)
  Variables (equations : list (string * expr)) (c : scope) (names : bindings) (f : list term).
  Variables (surface : section) (tr : trap).
  Notation term_of := (translate (map fst c) names).
  Notation k := (fixed_variable tr).
  Notation height := (section_height tr).
  Notation crosses_at := (Holds.crosses equations c (height_of surface)).
  Notation on := (on_section c surface k).
  Notation P := (first_return equations c surface k).
  Notation origin p := (placed tr p (level tr)).
  Let rest : R -> point := fun _ _ => 0.

  Hypotheses (posed : well_posed tr) (three : length equations = 3%nat) (three_terms : length f = 3%nat).
  Hypothesis rates : forall i name r, nth_error equations i = Some (name, r) -> component f i = term_of r.
  Hypothesis named : forall x t, denotes (lift equations rest x t) names (scope_at equations c x t).
  Hypothesis same_flow : conjugate (fun _ => 1) (flow tr) f.
  Hypotheses (same_height : term_of (height_of surface) = height) (everywhere : forall z, smooth height z).
  Hypothesis same_level : eval c (right_side surface) = level tr.

  Lemma rest_still t z i : (length equations <= i)%nat -> has_rate (fun t => rest t i) t (values f z i).
  Proof. intro. rewrite values_beyond by lia. apply (rate_const 0). Qed.

  Lemma on_embedded p : on p = embedded tr (fst p) (snd p) (level tr).
  Proof. destruct p. unfold on_section. now rewrite same_level. Qed.

  Lemma start_placed p : start equations rest 0 (on p) = origin p.
  Proof.
    rewrite <- (placed_spatial tr posed), on_embedded. unfold start, lift. now rewrite three.
  Qed.

  Lemma crosses_rate x t a : has_rate (fun u => x u k) t a ->
    crosses_at x t <-> 0 < t /\ x t k = level tr /\ 0 < direction tr * a.
  Proof.
    assert (Height : forall u, eval (scope_at equations c x u) (height_of surface) = direction tr * (x u k - level tr)).
    { intro u. destruct (translate_sound _ _ c _ (height_of surface) (named x u)) as (_ & <-); rewrite same_height;
        [easy|].
      rewrite height_val by easy. unfold lift. now rewrite three, (proj2 (Nat.ltb_lt _ _) (fixed_below tr posed)). }
    intro Moves.
    assert (Rate : has_rate (fun u => eval (scope_at equations c x u) (height_of surface)) t (direction tr * a)).
    { eapply rate_ext; [|intro; symmetry; apply Height]. rewrite <- (Rminus_0_r a).
      apply rate_scale, rate_minus; auto using rate_const. }
    unfold Holds.crosses. rewrite Height. split.
    - intros (? & Zero & slope & ? & Other). rewrite (uniqueness_limite _ _ _ _ Rate Other). repeat split; auto.
      unfold direction in Zero. destruct upward; lra.
    - intros (? & -> & ?). repeat split; eauto. ring.
  Qed.

  Lemma orbit_trajectory p t : lasts (flow tr) (origin p) t -> let x := solution_from f 0 (origin p) in
    solves_uniquely equations c 0 (on p) t x /\ x t = orbit (flow tr) (origin p) t /\
    (crosses_at x t <-> crosses (flow tr) height (origin p) t).
  Proof.
    intros Lasts x. destruct (conjugate_orbit _ _ _ _ _ same_flow Lasts) as (Plain & Same).
    destruct (same_flow _ (orbit_smooth _ _ _ Lasts)) as (_ & Values). rewrite !signed_one in *.
    assert (End : x t = orbit (flow tr) (origin p) t) by (unfold x, solution_from; now rewrite Rminus_0_r).
    rewrite <- (Rminus_0_r t), <- start_placed in Plain. split; [|split; [easy|]].
    - unfold x. rewrite <- start_placed. apply (orbit_solves_uniquely _ _ _ _ _ rates rest_still named); [|easy].
      rewrite three, on_embedded. unfold embedded. now destruct k as [|[|]].
    - pose proof (solution_rate _ _ _ _ _ _ k Plain) as Rate. rewrite start_placed in Rate. fold x in Rate.
      now rewrite (crosses_rate _ _ _ Rate), crosses_section, End, Values.
  Qed.

  Lemma returns_first p q : returns tr p q -> P p q.
  Proof.
    intros (t & (Lasts & Crosses & Before) & End). destruct (orbit_trajectory p t Lasts) as (? & Same & ?).
    exists t, (solution_from f 0 (origin p)). split; [easy|]. split; [|split; [tauto|]].
    - unfold state. rewrite Same, End, three, on_embedded. unfold placed, embedded. now destruct k as [|[|]].
    - intros s ? Early. apply (Before s), orbit_trajectory; auto.
      apply (lasts_between _ _ t); [easy | left; destruct Early; lra].
  Qed.

  Lemma crossing_shared x0 t x t' y : solves_uniquely equations c 0 x0 t' y -> solves equations c 0 x0 t x -> t <= t' ->
    crosses_at x t -> crosses_at y t /\ state equations x t = state equations y t.
  Proof.
    intros ((_ & Y) & Unique) X ? Crosses. pose proof (proj1 Crosses).
    assert (Same : state equations x t = state equations y t) by (apply Unique; [left; lra | easy]). split; [|easy].
    pose proof (fixed_below tr posed) as Below.
    destruct (nth_error equations k) as [(name, r)|] eqn:E; [|apply nth_error_None in E; lia].
    destruct (proj2 X t k name r) as (_ & Moves), (Y t k name r) as (_ & Moves'); try easy; try (left; lra).
    rewrite (crosses_rate _ _ _ Moves'). rewrite (crosses_rate _ _ _ Moves) in Crosses. unfold scope_at, variables in *.
    rewrite <- Same. apply (f_equal (fun l => nth k l 0)) in Same. unfold state in Same.
    rewrite !nth_map_seq, three, (proj2 (Nat.ltb_lt _ _) Below) in Same. now rewrite <- Same.
  Qed.

  Lemma first_return_single : single_valued P.
  Proof.
    intros p q q' (t & x & X & End & Crosses & Before) (t' & y & Y & End' & Crosses' & Before').
    enough (Same : on q = on q') by (destruct q, q', k as [|[|]]; cbn in Same; congruence).
    rewrite <- End, <- End'. destruct (Rtotal_order t t') as [Less|[<-|Less]].
    - elim (Before' t Less). apply (crossing_shared _ t x t' y Y (proj1 X)); [lra | easy].
    - apply (crossing_shared _ t x t y Y (proj1 X)); [lra | easy].
    - elim (Before t' Less). apply (crossing_shared _ t' y t x X (proj1 Y)); [lra | easy].
  Qed.

  Variable equilibrium : option (list expr).
  Notation lost := (tends_to equations c surface k equilibrium).

  Lemma lost_never p q : lost p -> ~ P p q.
  Proof.
    intros (limit & y & _ & Quiet & _) (t & x & (X & _) & _ & Crosses & _).
    destruct (Quiet t (Rlt_le _ _ (proj1 Crosses))) as (Y & []). apply (crossing_shared _ t x t y Y X); [lra | easy].
  Qed.

  Hypothesis same_centre : forall terms, centre tr = Some terms -> exists limit, equilibrium = Some limit /\
    forall i a, nth_error limit i = Some a -> (i < 3)%nat /\ values terms (fun _ => 0) i = eval c a.

  Lemma settles_lost p : settles tr p -> lost p.
  Proof.
    intros (terms & (limit & ? & Values)%same_centre & Quiet & Limit). exists limit, (solution_from f 0 (origin p)).
    split; [easy|]. split; [intros t (?%orbit_trajectory & ?)%Quiet; cbv zeta in *; tauto|].
    intros i a (Hi & <-)%Values e (t0 & Near)%(Limit i Hi). exists (Rmax 0 t0). intros t Ht.
    destruct (orbit_trajectory p t) as (_ & -> & _); [apply Quiet | apply Near]; clear - Ht; by_cases.
  Qed.

  Theorem trapped_returns : trapped tr -> symmetric tr -> (forall A m, In (A, m) (weighted tr) -> proper A) ->
    let region := map fst (targets tr) in
    commutes P region (flips tr) /\ traps P region lost /\ forall g, Rabs g <= Q2R (gain tr) -> grows P region g.
  Proof.
    intros Trapped Symmetric Proper region. pose proof (targets_fit tr posed Symmetric Trapped Proper) as Orbits.
    assert (Fit : forall A m, In (A, m) (targets tr) -> proper A /\ 0 < Q2R m /\ fit tr P lost A m).
    { intros A m (? & ? & Fit)%Orbits. do 2 (split; [easy|]).
      intros p [|(q & D & ? & ? & ?)]%Fit; [auto using settles_lost | right]. exists q, D.
      split; [now apply returns_first|]. split; [now apply (jacobian_larger _ _ _ _ returns_first) | easy]. }
    split; [|split; [now apply fit_traps|]].
    - intros A p q (m & (_ & _ & Fate)%Orbits)%in_region [Lost%settles_lost|(q' & _ & Returns & _)]%Fate First;
        [now elim (lost_never p q)|].
      rewrite (first_return_single _ _ _ First (returns_first _ _ Returns)). now apply returns_first, returns_reflected.
    - apply (fit_grows tr P lost Fit first_return_single lost_never), posed.
  Qed.
End FirstReturn.
