(** The roots cover the cells, so what the rules show of them holds for the return map on each cell. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia List FunctionalExtensionality.
From Odecert Require Import Statement ReturnMap Term Translate Calculus Rate Orbit Problem Derivative Linear.
From Odecert Require Import FirstCrossing Trap Tangents Growth.
Import ListNotations.
Local Open Scope R_scope.

Lemma spanning_covers range x : spans range x ->
  exists u, -1 <= u <= 1 /\ forall e i, e i = u -> val (spanning range i) e = x.
Proof.
  unfold spans. intro H.
  destruct (between_share (Q2R (snd range) - Q2R (fst range)) (x - Q2R (fst range))) as (s & ? & ?); [left; lra|].
  exists (2 * s - 1). split; [lra|]. intros e i E. cbn [spanning val]. rewrite E, !Q2R_mult, Q2R_plus, Q2R_minus.
  replace (Q2R (1 # 2)) with (/ 2) by (unfold Q2R; cbn; lra). lra.
Qed.

Lemma received_opposite tr factor weight q v :
  received tr factor weight q v -> received tr factor weight q (scaled (-1) v).
Proof.
  intros (? & Target). split; [easy|]. intros B m Listed (Edges & ?)%(Target B m Listed).
  rewrite magnitude_scaled, Rabs_left by lra. unfold beside in *. cbn [scaled fst snd]. lra.
Qed.

Section Cells.
  Variable tr : trap.
  Notation f := (flow tr).
  Notation height := (section_height tr).
  Notation start p := (placed tr p (level tr)).

  Definition settles (p : plane) : Prop :=
    exists c, centre tr = Some c /\ (forall t, 0 <= t -> lasts f (start p) t /\ ~ crosses f height (start p) t) /\
      forall i, (i < 3)%nat -> converges (fun t => orbit f (start p) t i) (values c (fun _ => 0) i).

  Definition root_at (p v : plane) : point := joined (start p) (cross (values f (start p)) (placed tr v 0)).

  Lemma values_embedded a b c e : values (embedded tr a b c) e = placed tr (val a e, val b e) (val c e).
  Proof.
    extensionality i. unfold placed, embedded. destruct fixed_variable as [|[|]]; by_coordinates i;
      reflexivity || apply Q2R_whole.
  Qed.

  Lemma values_joined a b c u v w e :
    values (embedded tr a b c ++ [u; v; w]) e = joined (values (embedded tr a b c) e) (values [u; v; w] e).
  Proof.
    extensionality i. unfold embedded. destruct fixed_variable as [|[|]]; by_coordinates i; try reflexivity;
      apply values_beyond; cbn; lia.
  Qed.

  Hypothesis posed : well_posed tr.
  Let three := three_rates tr posed.
  Let closed := flow_closed tr posed.

  Lemma root_covers A p a : in_cell A p -> spans (cell_angles A) a ->
    exists e, in_cube e /\ values (cell_root tr A) e = root_at p (polar 1 a).
  Proof.
    intros ((x & ? & X)%spanning_covers & (y & ? & Y)%spanning_covers) (u & ? & Angle)%spanning_covers.
    set (e i := match i with 0%nat => x | 1%nat => y | _ => u end). exists e. split; [now intros [|[|]]|].
    unfold cell_root. rewrite values_joined. set (point := embedded tr _ _ (section_level tr)).
    set (unit := embedded tr _ _ (Const 0)).
    assert (Point : values point e = start p).
    { unfold point. now rewrite values_embedded, X, Y, level_val, <- surjective_pairing. }
    assert (Unit : values unit e = placed tr (polar 1 a) 0).
    { unfold unit, polar. rewrite values_embedded. cbn [val primitive_value].
      rewrite Angle, Q2R_whole, !Rmult_1_l by easy.
      now replace (a * (Q2R (1 # 180) * PI)) with (a * PI / 180) by (unfold Q2R; cbn; field). }
    unfold root_at. rewrite <- Point, <- Unit. clearbody point unit. extensionality i.
    by_coordinates i; try reflexivity;
      cbn [joined cross]; unfold values at 1; cbn [component nth]; rewrite difference_val; cbn [val];
      now rewrite !at_terms_val.
  Qed.

  Lemma root_counted p v t n : counted (carried tr) height (root_at p v) t n ->
    counted f height (start p) t n /\ orbit f (start p) t = project 3 (orbit (carried tr) (root_at p v) t) /\
    (crosses f height (start p) t <-> crosses (carried tr) height (root_at p v) t).
  Proof.
    intro Counted. pose proof Counted as (_ & Lasts & _). pose proof closed as Closed.
    pose proof (height_closed tr posed) as Height. rewrite <- three in Closed, Height.
    generalize (project_counted f _ Closed _ _ _ _ Height Counted) (project_orbit f _ Closed _ _ Lasts)
      (project_crosses f _ Closed _ _ _ Height Lasts).
    unfold root_at. now rewrite three, project_joined, (placed_spatial tr posed).
  Qed.

  Lemma sinks_settles p v : sinks tr (root_at p v) -> settles p.
  Proof.
    intros (c & Centre & Quiet & Limit). exists c. split; [easy|]. split.
    - intros t ((_ & ? & _ & [|] & _ & Count & Listed) & _)%Quiet%root_counted; [|easy]. split; [easy|].
      intro. apply (Listed t). split; [lra | easy].
    - intros i Hi e (t0 & Near)%(Limit i Hi). exists (Rmax 0 t0). intros t Ht.
      destruct (root_counted _ _ _ _ (Quiet t ltac:(by_cases))) as (_ & -> & _). unfold project, values.
      rewrite (proj2 (Nat.ltb_lt _ _) Hi), (proj1 (constant_term_same _ _ (root_at p v)
        (proj2 (centre_constant tr posed c Centre) i))).
      apply Near. clear - Ht. by_cases.
  Qed.

  Theorem cell_fit A m : trapped tr -> In (A, m) (weighted tr) -> proper A -> fit tr (returns tr) settles A m.
  Proof.
    intros Trapped Listed (_ & ?) p Inside.
    assert (Fate : forall a, spans (cell_angles A) a -> settles p \/ exists t,
      counted f height (start p) t 1 /\ crosses f height (start p) t /\
      received tr (expansion A) m (landing_point tr (orbit f (start p) t)) (times (jacobian tr p t) (polar 1 a))).
    { intros a (e & Cube & Root)%(root_covers A p a Inside). specialize (Trapped A m e Listed Cube).
      cbv zeta in Trapped.
      rewrite Root in Trapped. destruct Trapped as [(t & (Once & _ & Same)%root_counted & Crosses & ?)|?%sinks_settles];
        [right | now left].
      apply Same in Crosses. exists t. do 2 (split; [easy|]).
      destruct (return_carried tr posed p t Once Crosses (polar 1 a)) as (<- & [-> | ->]);
        auto using received_opposite. }
    destruct (Fate (Q2R (fst (cell_angles A)))) as [|(t & Once & Crosses & _)]; [split; lra | now left | right].
    pose proof (counted_first _ _ _ _ Once Crosses) as First. do 2 eexists.
    split; [apply (crossing_returns tr posed), First|]. split; [now apply (return_differentiable tr posed p t)|].
    intros a [(c & _ & Quiet & _)|(t' & Once' & Crosses' & ?)]%Fate; [now destruct (Quiet t (proj1 Once))|].
    destruct First as (_ & _ & Before), (counted_first _ _ _ _ Once' Crosses') as (_ & _ & Before').
    destruct (Rtotal_order t t') as [Less|[->|Less]]; [now elim (Before' t) | easy | now elim (Before t')].
  Qed.
End Cells.
