(** The walk for a trap (spec/trapping.md): each cell, and then each exit face of the saddle, is a root. *)

From Coq Require Import ZArith QArith Qminmax Qreals Reals Lra Lia Bool List.
From Odecert Require Import Result Statement Evidence Term Translate Orbit Problem Exact Counting Form Range Halving.
From Odecert Require Import Tape Table Containment Stride Crossing Step Walk Linear Trap Boxed Region Gluing SaddleBox.
Import ListNotations.

(** * Roots *)

(** A root, with the expansion and the weight that its image is tested against. *)
Record origin := { origin_root : list term; is_cell : bool; origin_factor : Q; origin_weight : Q }.

Definition origin_problem (tr : trap) (o : origin) : problem := {|
  field := carried tr;
  symbol_count := if is_cell o then 3 else 4;
  root := origin_root o;
  aim := Crossing (section_height tr) 1;
  final_gaps := [];
  reported := image_terms tr |}.

Definition cell_origin (tr : trap) (weighed : cell * Q) : origin :=
  Build_origin (cell_root tr (fst weighed)) true (expansion (fst weighed)) (snd weighed).

Definition greatest_of (l : list Q) : Q := fold_right Qmax (hd 0%Q l) l.

Lemma greatest_of_sound l q : In q l -> (Q2R q <= Q2R (greatest_of l))%R.
Proof.
  unfold greatest_of. generalize (hd 0%Q l). intro last. induction l as [|a l IH]; [easy|]. cbn [fold_right].
  pose proof (Qmax_above a (fold_right Qmax last l)). intros [<-|?%IH]; lra.
Qed.

Definition exit_origin (tr : trap) (equilibrium : list term) (given : saddle) (is_upper : bool) : origin :=
  Build_origin (exit_root equilibrium given is_upper) false
    (greatest_of (map (fun weighed => expansion (fst weighed)) (weighted tr))) (greatest_of (map snd (weighted tr))).

(** What all steps share. The entrance is the saddle, with the tape of its coordinates. *)
Record survey := {
  roots : list (origin * course);
  all_targets : list target;
  survey_gain : Q;
  entrance : option (saddle * tape) }.

Definition entrance_for (tr : trap) (precision : Z) (given : option saddle) :
  result (option (saddle * tape) * list origin) :=
  match given, centre tr with
  | None, _ => Ok (None, [])
  | Some _, None => Rejected "saddle"
  | Some given, Some equilibrium =>
      let? _ := test_saddle tr equilibrium given (precision + 8) in
      let? inward := compile precision [] (local_terms equilibrium given) in
      Ok (Some (given, inward), map (exit_origin tr equilibrium given) [false; true])
  end.

(** Prepares a root. The tapes that do not depend on it are those of the [model], which is any other root's course. *)
Definition rerooted (tr : trap) (precision : Z) (model : course) (o : origin) : result course :=
  let? start := compile precision [] (origin_root o) in
  let timing := match course_timing model with
                | Sectioned number heights slopes _ =>
                    Sectioned number heights slopes (starts_past precision (section_height tr) (origin_root o))
                | other => other
                end in
  Ok (Build_course (origin_problem tr o) [] precision timing start (stride_tape model) (final_tape model)).

Lemma rerooted_sound tr precision other model o c : prepare (origin_problem tr other) [] precision = Ok model ->
  rerooted tr precision model o = Ok c -> prepare (origin_problem tr o) [] precision = Ok c.
Proof.
  unfold prepare, timing_for, watched_terms, rerooted. cbn [origin_problem aim field root reported final_gaps].
  intros H Rerooted. passed H as t1 Precision. passed H as timing Timing. passed H as roots Roots.
  passed H as strides Strides. passed H as finals Finals. passed H as t2 Invariants. injection H as <-.
  passed Timing as t3 Number. passed Timing as t4 None. passed Timing as heights Heights.
  passed Timing as slopes Slopes. injection Timing as <-. passed Rerooted as start Start. rewrite <- Rerooted.
  rewrite Precision, Heights, Slopes, Start, Strides, Finals. reflexivity.
Qed.

Definition surveyed (tr : trap) (precision : Z) (given : option saddle) : result survey :=
  let? model := prepare (origin_problem tr (Build_origin [] true 0 0)) [] precision in
  let? all := each (target_for precision) (targets tr) in
  let? (entry, exits) := entrance_for tr precision given in
  let origins := map (cell_origin tr) (weighted tr) ++ exits in
  let? courses := each (fun o => let? c := rerooted tr precision model o in Ok (o, c)) origins in
  Ok (Build_survey courses all (gain tr) entry).

(** * A task *)

Section Endings.
  Variables (s : survey) (o : origin) (c : course) (degree : nat) (precision : Z).

  Definition finish_leaf (k : nat) (fs : list form) : result unit :=
    let? image := outputs_on degree precision (final_tape c) (by_weight degree k fs) in
    match image with
    | [x; y; vx; vy] => receive (all_targets s) (origin_factor o) (survey_gain s * origin_weight o) x y vx vy
    | _ => Rejected "lengths"
    end.

  Definition enter (image : set) (now : clock) : result unit :=
    let? (given, inward) := or_reject (entrance s) "enters" in
    let? _ := require (is_cell o && clock_implies now (Crossings (Some 0%Z) None)) "enters" in
    let? local := outputs_on degree precision inward (by_weight degree (symbols image) (forms image)) in
    require (enters given (fun i => range_of (nth i local zero_form))) "enters".
End Endings.

(** Checks a step of the root with the number [j]. *)
Definition check_return (s : survey) (j : nat) (t : task) : result unit :=
  let (pend, st) := t in
  let? (o, c) := or_reject (nth_error (roots s) j) "cover" in
  let precision := (plan_precision c + 1)%Z in
  let degree := degree_of st in
  let? (image, now) := followed c precision pend st in
  match step_end st with
  | Into named fresh kept inverse =>
      let? _ := ended c (dropped_by pend) degree precision image now (Into named fresh kept inverse) in Ok tt
  | Finish room cuts =>
      let? fs := arrival c degree precision image now room in
      let k := symbols image in
      let? _ := on_leaves k (finish_leaf s o c degree precision k) (cuts_of cuts) fs in Ok tt
  | Saddle => enter s o degree precision image now
  end.

(** * The walk *)

(** The number of the current root, and its pending sets. When none is left, the next root is pushed. *)
Definition progress := (nat * stack)%type.

Definition first_root : progress := (O, start).

Definition advance_root (now : progress) (r : record) : result (progress * option task) :=
  let? (sets, t) := advance (snd now) r in
  Ok (match sets with [] => (S (fst now), start) | _ => (fst now, sets) end, t).

Fixpoint walk_roots (s : survey) (now : progress) (records : list record) : result progress :=
  match records with
  | [] => Ok now
  | r :: records =>
      let? (next, t) := advance_root now r in
      let? _ := match t with Some t => check_return s (fst now) t | None => Ok tt end in
      walk_roots s next records
  end.

(** Premise `cover`: the records end with the last root. *)
Definition all_walked (s : survey) (now : progress) : result unit :=
  require ((fst now =? length (roots s))%nat && match snd now with [Root] => true | _ => false end) "cover".

Definition walk_trap (tr : trap) (precision : Z) (given : option saddle) (records : list record) : result unit :=
  let? s := surveyed tr precision given in
  let? last := walk_roots s first_root records in all_walked s last.

(** * Soundness, for the orbit from one root at one choice [e] of its symbols *)

Section Sound.
  Variables (tr : trap) (bits : Z) (s : survey) (j : nat) (o : origin) (c : course) (e : point).
  Notation p := (origin_problem tr o).
  Notation x := (values (origin_root o) e).
  Hypotheses (Targets : each (target_for bits) (targets tr) = Ok (all_targets s)) (Gain : survey_gain s = gain tr).
  Hypotheses (Numbered : nth_error (roots s) j = Some (o, c)) (prepared : prepare p [] bits = Ok c) (E : in_cube e).

  (** The orbit comes back, or it comes without a crossing to a point at which [enter] has passed. *)
  Definition settled : Prop :=
    comes_back tr (origin_factor o) (origin_weight o) x \/
    is_cell o = true /\ exists given inward z found, entrance s = Some (given, inward) /\
      comes_to (carried tr) (section_height tr) x z 0 /\ enters given found = true /\
      forall ts i, compile bits [] ts = Ok inward -> (i < length ts)%nat -> in_range (found i) (values ts z i).

  Lemma finish_leaf_sound degree precision k fs u z : finish_leaf s o c degree precision k fs = Ok u -> lies_in fs z ->
    received tr (origin_factor o) (origin_weight o) (landing_point tr z) (landing_vector tr z).
  Proof.
    intros H (v & V & Forms)%(by_weight_sound degree k). unfold finish_leaf in H. passed H as image Image.
    destruct (prepared_parts _ _ _ _ prepared) as (_ & _ & _ & _ & Compiled & _).
    pose proof (outputs_on_sound _ _ v z _ _ _ _ _ Compiled Image V Forms) as All.
    pose proof (fun i => Forall2_index _ _ _ (Const 0) zero_form i All) as Each. clear All Image Compiled.
    destruct image as [|fx [|fy [|vx [|vy [|]]]]]; try discriminate H. rewrite Gain in H.
    cbn [reported origin_problem final_gaps map image_terms app length] in Each.
    destruct (Each 0%nat) as [_ X], (Each 1%nat) as [_ Y], (Each 2%nat) as [[_ Smooth] Vx], (Each 3%nat) as [_ Vy];
      try lia.
    cbn [nth val] in X, Y, Vx, Vy. apply reciprocal_sound in Smooth as (_ & _ & Rise). rewrite Rise in Vx, Vy.
    rewrite negated_val in Vy. now apply (receive_sound _ _ _ _ _ _ _ _ _ _ v _ _ Targets H).
  Qed.

  Lemma enter_sound degree precision image now u dropped : enter s o degree precision image now = Ok u ->
    visits p [] e dropped image now -> settled.
  Proof.
    intros H (z & Clock & _ & (v & V & Forms)%(by_weight_sound degree (symbols image))). unfold enter in H.
    passed H as (given, inward) Entrance. passed H as t Uncrossed. passed H as local Local. apply require_ok in H.
    apply andb_prop in Uncrossed as [Cell Uncrossed].
    destruct (clock_implies_sound _ _ _ _ _ Uncrossed Clock) as (n & Comes & Zero & _). simpl in Zero. subst n.
    right. split; [easy|]. exists given, inward, z, (fun i => range_of (nth i local zero_form)).
    do 3 (split; [assumption|]). intros ts i Compiled Hi. apply (range_sound v _ _ V).
    apply (Forall2_index _ _ _ (Const 0) zero_form i (outputs_on_sound _ _ v z _ _ _ _ _ Compiled Local V Forms) Hi).
  Qed.

  Theorem check_return_sound pend st u : check_return s j (pend, st) = Ok u -> catches p [] c e pend ->
    Exists (catches p [] c e) (successors pend st) \/ settled.
  Proof.
    intros H Catches. unfold check_return in H. rewrite Numbered in H. cbn [or_reject bind] in H.
    passed H as (image, now) Followed.
    destruct (followed_sound p [] bits c e prepared E _ _ _ _ _ Followed Catches) as [Smooth Visits].
    unfold successors. destruct (step_end st) as [named fresh kept inverse|room cuts|].
    - passed H as outcome Ended.
      destruct (ended_sound p [] bits c e prepared E _ _ _ _ _ _ _ Ended Visits) as (? & ? & ?).
      left. constructor. eapply named_catches; eassumption.
    - passed H as fs Arrival. passed H as all Leaves. right. left.
      destruct (arrival_sound p [] bits c e prepared E _ _ _ _ _ _ _ Arrival Visits)
        as (t & [Counted Crosses] & _ & Lies).
      destruct (leaves_cover _ _ _ _ _ _ Leaves Lies) as (part & ? & Part & _ & Leaf & _).
      exists t. do 2 (split; [assumption|]). apply (finish_leaf_sound _ _ _ _ _ _ Leaf Part).
    - right. apply (enter_sound _ _ _ _ _ _ H Visits).
  Qed.

  Definition on_course (now : progress) : Prop :=
    (fst now < j)%nat \/ fst now = j /\ Exists (catches p [] c e) (snd now) \/ settled.

  Lemma fresh_root n : (n <= j)%nat -> on_course (n, start).
  Proof.
    intros [|]%Nat.lt_eq_cases; [now left | right; left]. split; [easy|]. constructor.
    now apply (root_catches p [] bits).
  Qed.

  Theorem walk_roots_sound records :
    forall now last, walk_roots s now records = Ok last -> on_course now -> on_course last.
  Proof.
    induction records as [|r records IH]; intros now last H Before; cbn [walk_roots] in H; [now injection H as <-|].
    passed H as (next, t) Advance. passed H as u Checked. apply (IH _ _ H). clear IH H. unfold advance_root in Advance.
    passed Advance as (sets, t') Advanced. injection Advance as <- ->. destruct Before as [Early|[[Now Caught]|]].
    - destruct sets; [now apply fresh_root | now left].
    - destruct (advance_sound p [] c e _ _ _ _ settled Advanced Caught) as [Still|]; [| |now right; right].
      + intros pend st ->. rewrite Now in Checked. apply (check_return_sound _ _ _ Checked).
      + destruct sets; [inversion Still | now right; left].
    - now right; right.
  Qed.
End Sound.

Theorem walk_trap_sound tr precision given records u :
  walk_trap tr precision given records = Ok u -> well_posed tr -> trapped tr.
Proof.
  intros H Posed. unfold walk_trap in H. passed H as s Survey. passed H as last Walked.
  apply require_ok, andb_prop, proj1, Nat.eqb_eq in H. unfold surveyed in Survey. passed Survey as model Model.
  passed Survey as all Targets. passed Survey as (entry, exits) Entrance. passed Survey as courses Courses.
  injection Survey as Survey.
  assert (All : forall o e, In o (map (cell_origin tr) (weighted tr) ++ exits) -> in_cube e ->
    settled tr precision s o e).
  { intros o e Listed E. destruct (each_in _ _ _ _ Courses Listed) as (? & Course & (j & Numbered)%In_nth_error).
    passed Course as c Prepared. injection Course as <-. apply (rerooted_sound _ _ _ _ _ _ Model) in Prepared.
    assert (j < length courses)%nat by (apply nth_error_Some; congruence). subst s.
    apply (walk_roots_sound tr precision _ j o c e) in Walked; try easy; [|apply fresh_root; easy || lia].
    cbn [roots] in H. destruct Walked as [|[[]|]]; [lia | lia | easy]. }
  intros A m e Listed E. subst s.
  destruct (All (cell_origin tr (A, m)) e) as [|(_ & box & inward & z & found & Entry & Comes & Enters & Found)];
    [auto using in_or_app, in_map | easy | now left|].
  cbn [entrance] in Entry. subst entry. unfold entrance_for in Entrance. destruct given as [given|]; [|discriminate].
  destruct (centre tr) as [equilibrium|] eqn:Centre; [|discriminate]. passed Entrance as t' Tested.
  passed Entrance as tp Compiled. injection Entrance as <- <- <-. cbn [origin_root cell_origin fst] in Comes. cbv zeta.
  rewrite values_joined in Comes |- * by (unfold cell_root, embedded; now destruct (fixed_variable tr) as [|[|]]).
  set (exit := exit_origin tr equilibrium given).
  apply (saddle_sound tr equilibrium given _ _ Posed Centre Tested _ _ (origin_factor (exit true))
    (origin_weight (exit true)))
    with (z := z) (found := found); try assumption.
  - apply greatest_of_sound, (in_map (fun weighed => expansion (fst weighed)) _ _ Listed).
  - apply greatest_of_sound, (in_map snd _ _ Listed).
  - intros is_upper e' E'. destruct (All (exit is_upper) e') as [|[[=] _]]; try assumption.
    apply in_or_app. right. destruct is_upper; simpl; auto.
  - apply spatial_project.
  - intros i Hi. now apply Found.
Qed.
