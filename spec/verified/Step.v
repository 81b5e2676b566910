(** One step (spec/steps.md): strides from a set, and then a named set or the goal. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Bool List.
From Odecert Require Import Result Evidence Ball Term Orbit Problem Exact Counting.
From Odecert Require Import Polynomial Form Range Halving Tape Table Containment Stride Invariants Span Crossing.
Import ListNotations.
Local Open Scope R_scope.

(** * What all steps share *)

(** The goal of a problem, with what its rules compute once. *)
Inductive timing :=
| Timed (span : Q * Q) (gaps : list gap)
| Sectioned (number : Z) (height_tape slope_tape : tape) (is_leaving : bool).

Record course := {
  posed : problem;
  course_invariants : list invariant;
  plan_precision : Z;
  course_timing : timing;
  root_tape : tape;
  stride_tape : tape;
  final_tape : tape }.

Definition watched_terms (p : problem) (invariants : list invariant) : list term :=
  match aim p with Span _ gaps => span_terms invariants gaps | Crossing height _ => [height; rate (field p) height] end.

(** Every orbit starts on the section or past it. *)
Definition starts_past (precision : Z) (height : term) (root : list term) : bool :=
  match term_range (precision + 64) (at_terms root height) with Some (low, _) => Qle_bool 0 low | None => false end.

Definition timing_for (p : problem) (invariants : list invariant) (precision : Z) : result timing :=
  match aim p with
  | Span length gaps => let? span := or_reject (term_range (precision + 64) length) "domain" in Ok (Timed span gaps)
  | Crossing height number =>
      let? _ := require (0 <? number)%Z "count" in
      let? _ := require (length invariants =? 0)%nat "cover" in
      let? heights := compile precision [] [height] in
      let? slopes := compile precision [] (height :: rate (field p) height :: field p) in
      Ok (Sectioned number heights slopes (starts_past precision height (root p)))
  end.

Definition prepare (p : problem) (invariants : list invariant) (precision : Z) : result course :=
  let? _ := require (24 <=? precision)%Z "precision" in
  let? timing := timing_for p invariants precision in
  let? roots := compile precision [] (root p) in
  let? strides := compile precision (field p) (state_and (field p) (watched_terms p invariants)) in
  let? finals := compile precision [] (reported p ++ map gap_term (final_gaps p)) in
  let? _ := test_invariants invariants p in
  Ok (Build_course p invariants precision timing roots strides finals).

(** * Clocks *)

Definition first_clock (c : course) : clock :=
  match course_timing c with
  | Timed _ _ => Elapsed 0
  | Sectioned _ _ _ is_leaving => Crossings (Some 0%Z) (if is_leaving then Some (-1)%Z else None)
  end.

(** The named clock says nothing that the one reached does not. *)
Definition clock_implies (reached named : clock) : bool :=
  let follows a b := match a, b with _, None => true | Some m, Some n => (m =? n)%Z | None, Some _ => false end in
  match reached, named with
  | Elapsed s, Elapsed t => Qeq_bool s t
  | Ended, Ended => true
  | Crossings count level, Crossings count' level' => follows count count' && follows level level'
  | _, _ => false
  end.

(** The orbit from the root at the symbols [e] is at [z], at a moment that the clock describes. *)
Definition at_clock (p : problem) (e : point) (c : clock) (z : point) : Prop :=
  match aim p with
  | Span length gaps => span_clock (field p) gaps (values (root p) e) (val length e) c z
  | Crossing height _ => section_clock (field p) height (values (root p) e) c z
  end.

Lemma clock_implies_sound p e reached named z :
  clock_implies reached named = true -> at_clock p e reached z -> at_clock p e named z.
Proof.
  unfold at_clock. destruct (aim p), reached as [s| |count level], named as [t| |count' level']; try easy; simpl.
  - now intros ->%Qeq_bool_eq%Qeq_eqR.
  - intros [Count Level]%andb_prop (n & ? & Known). exists n. split; [easy|]. unfold describes in *.
    destruct count, count', level, level'; simpl in *; lia.
Qed.

(** * Ranges *)

(** The hull of two lists of ranges. *)
Fixpoint hulls (a b : list (Q * Q)) : list (Q * Q) :=
  match a, b with [], _ => b | _, [] => a | r :: a, s :: b => hull r s :: hulls a b end.

(** The ranges start with one for each of the terms at [z]. *)
Fixpoint bound_terms (ts : list term) (ranges : list (Q * Q)) (z : point) : Prop :=
  match ts, ranges with
  | [], _ => True
  | t :: ts, range :: ranges => smooth t z /\ in_range range (val t z) /\ bound_terms ts ranges z
  | _, [] => False
  end.

Lemma hulls_sound ts z : forall a b, bound_terms ts a z \/ bound_terms ts b z -> bound_terms ts (hulls a b) z.
Proof.
  induction ts as [|t ts IH]; [easy|]. intros [|r a] [|s b]; simpl; try tauto.
  pose proof (hull_sound r s (val t z)). specialize (IH a b). tauto.
Qed.

(** The orbit from the root at [e] reaches its goal, and the ranges hold what is reported there. *)
Definition finishes (p : problem) (e : point) (ranges : list (Q * Q)) : Prop :=
  let x := values (root p) e in
  exists t, arrives p e x t /\ gaps_hold (final_gaps p) (orbit (field p) x t) /\
    bound_terms (reported p) ranges (orbit (field p) x t).

Lemma finishes_hulls p e a b : finishes p e a \/ finishes p e b -> finishes p e (hulls a b).
Proof. intros [(t & ? & ? & ?)|(t & ? & ? & ?)]; exists t; auto using hulls_sound. Qed.

(** * The rules *)

Section Rules.
  (** The set no longer keeps the invariants with the numbers [dropped]. *)
  Variables (c : course) (dropped : list nat) (degree : nat) (precision : Z).
  Let p := posed c.

  Definition by_weight (k : nat) : list form -> list form := map (arranged k degree).

  Lemma by_weight_sound k fs z : lies_in fs z -> lies_in (by_weight k fs) z.
  Proof. intros (v & V & H). exists v. split; [easy|]. revert H. apply all_enclose_map. auto using arranged_sound. Qed.

  Definition advanced (start : set) (now : clock) (st : stride) (stated : list size) : result (set * clock) :=
    let take h := take_stride (field p) (stride_tape c) degree precision start stated h st in
    match course_timing c with
    | Timed span gaps =>
        let? (h, next) := span_stride (precision + 8) span now st in
        let? (enclosure, image) := take h in
        let? _ := watch (course_invariants c) gaps dropped (symbols start) (cuts_of (stride_cuts st)) h enclosure in
        Ok (image, next)
    | Sectioned _ _ _ _ =>
        let? h := section_length (precision + 8) st in
        let? (enclosure, image) := take h in
        let? next := passed_clock now (enclosure 0%nat) (enclosure 1%nat) in Ok (image, next)
    end.

  Fixpoint all_advanced (start : set) (now : clock) (strides : list stride) (errors : list (list size)) :
    result (set * clock) :=
    match strides, errors with
    | [], [] => Ok (start, now)
    | st :: strides, stated :: errors =>
        let? (image, next) := advanced start now st stated in all_advanced image next strides errors
    | _, _ => Rejected "lengths"
    end.

  (** The set at the goal. *)
  Definition arrival (image : set) (now : clock) (room : slack) : result (list form) :=
    match course_timing c, now with
    | Timed _ _, Ended => Ok (forms image)
    | Timed _ _, _ => Rejected "clock"
    | Sectioned number heights slopes _, _ =>
        land (field p) degree precision heights slopes number now (by_weight (symbols image) (forms image)) room
    end.

  (** Tests `finally` on a part of the set at the goal, and gives the ranges there. *)
  Definition final_ranges (k : nat) (fs : list form) : result (list (Q * Q)) :=
    let? outputs := outputs_on degree precision (final_tape c) (by_weight k fs) in
    let count := length (reported p) in
    let is_met '(g, f) := implied (course_invariants c) dropped g || shows_sign g f in
    let? _ := require (forallb is_met (combine (final_gaps p) (skipn count outputs))) "finally" in
    Ok (map (fun f => (least f, greatest f)) (firstn count outputs)).

  (** The ranges at the goal, or [None] for a step that ends in a named set. *)
  Definition ended (image : set) (now : clock) (e : ending) : result (option (list (Q * Q))) :=
    match e with
    | Into named fresh kept inverse =>
        let? _ := require (clock_implies now (set_clock named)) "clock" in
        let? target := read_set named in
        let? _ := contained precision image target fresh kept inverse in Ok None
    | Finish room cuts =>
        let? fs := arrival image now room in
        let? ranges := on_leaves (symbols image) (final_ranges (symbols image)) (cuts_of cuts) fs in
        Ok (Some (fold_left hulls ranges []))
    | Saddle => Rejected "saddle"
    end.
End Rules.

(** * Their soundness *)

Section Sound.
  Variables (p : problem) (invariants : list invariant) (bits : Z) (c : course) (e : point).
  Hypotheses (prepared : prepare p invariants bits = Ok c) (E : in_cube e).

  Lemma prepared_parts : posed c = p /\ timing_for p invariants bits = Ok (course_timing c) /\
    compile bits [] (root p) = Ok (root_tape c) /\
    compile bits (field p) (state_and (field p) (watched_terms p invariants)) = Ok (stride_tape c) /\
    compile bits [] (reported p ++ map gap_term (final_gaps p)) = Ok (final_tape c) /\
    course_invariants c = invariants /\ test_invariants invariants p = Ok tt.
  Proof.
    pose proof prepared as H. unfold prepare in H. passed H as u Precision. passed H as t Timing.
    passed H as roots Roots. passed H as strides Strides. passed H as finals Finals.
    passed H as () Tested. now injection H as <-.
  Qed.

  Local Lemma timing_sound :
    match aim p, course_timing c with
    | Span length gaps, Timed span gaps' => gaps' = gaps /\ smooth length e /\ in_range span (val length e)
    | Crossing height number, Sectioned number' heights slopes is_leaving =>
        number' = number /\ invariants = [] /\ compile bits [] [height] = Ok heights /\
        compile bits [] (height :: rate (field p) height :: field p) = Ok slopes /\
        (is_leaving = true -> 0 <= val height (values (root p) e))
    | _, _ => False
    end.
  Proof.
    destruct prepared_parts as (_ & H & _). unfold timing_for in H. destruct (aim p) as [length gaps|height number].
    - passed H as (low, high) Range. injection H as <-. split; [easy | apply (term_range_sound _ _ _ _ _ Range E)].
    - passed H as u Number. passed H as u' None. passed H as heights Heights. passed H as slopes Slopes.
      injection H as <-. repeat split; auto; [now destruct invariants|].
      unfold starts_past. destruct term_range as [(low, high)|] eqn:Range; [|easy]. intros Low%Qle_bool_imp_le%Qle_Rle.
      destruct (term_range_sound _ _ _ _ _ Range E) as [_ Inside]. rewrite at_terms_val in Inside.
      rewrite RMicromega.Q2R_0 in Low. lra.
  Qed.

  Lemma first_clock_sound : at_clock p e (first_clock c) (values (root p) e).
  Proof.
    pose proof timing_sound as Timing. unfold at_clock, first_clock. destruct (aim p), (course_timing c); try easy.
    - left. auto using RMicromega.Q2R_0.
    - exists 0%Z. split; [now left|]. split; [easy|]. destruct is_leaving; [|easy]. unfold past.
      destruct Rle_dec; [easy | tauto].
  Qed.

  Lemma root_keeps : keeps invariants [] (values (root p) e).
  Proof. apply (test_invariants_sound _ _ tt); [apply prepared_parts | easy]. Qed.

  Variables (dropped : list nat) (degree : nat) (precision : Z).

  (** The orbit is in the set, at a moment that the clock describes. *)
  Definition visits (s : set) (now : clock) : Prop :=
    exists z, at_clock p e now z /\ keeps invariants dropped z /\ lies_in (forms s) z.

  Lemma advanced_sound start now st stated image next :
    advanced c dropped degree precision start now st stated = Ok (image, next) ->
    visits start now -> visits image next.
  Proof.
    pose proof timing_sound as Timing. destruct prepared_parts as (Posed & _ & _ & Compiled & _ & Listed & Tested).
    unfold advanced, visits, at_clock, watched_terms in *. rewrite Posed, Listed. intros H (z & Clock & Keeps & Lies).
    destruct (aim p) as [length gaps|height number], (course_timing c); try easy.
    - destruct Timing as (-> & _ & Range). passed H as (step, after) Step. passed H as (enclosure, found) Taken.
      passed H as u Watched. injection H as -> ->.
      destruct (span_stride_sound _ _ _ _ _ _ _ _ _ _ _ Step Range Clock) as (Whole & h & Length & Next).
      destruct (take_stride_sound _ _ _ _ _ _ Compiled _ _ _ _ _ _ _ _ Taken Lies Length)
        as (Lasts & (v & V & Traces) & s & _ & One & Image).
      rewrite (One Whole), Rmult_1_r in Image.
      destruct (watch_sound _ _ _ _ _ _ _ _ _ _ _ _ Watched (proj1 (test_invariants_sound _ _ _ Tested)) Keeps V Length
        Lasts Traces). eauto.
    - passed H as step Step. passed H as (enclosure, found) Taken. passed H as after Passed. injection H as -> ->.
      apply section_length_sound in Step as (h & Hh & Length).
      destruct (take_stride_sound _ _ _ _ _ _ Compiled _ _ _ _ _ _ _ _ Taken Lies Length)
        as (Lasts & (v & V & Traces) & s & Hs & _ & Image).
      eexists. split; [|split; [|exact Image]]; [|now destruct Timing as (_ & -> & _)].
      apply (passed_clock_sound _ _ _ _ _ _ _ v _ _ _ Passed); auto; [apply (Traces 0%nat) | apply (Traces 1%nat)];
        simpl; lia.
  Qed.

  Theorem all_advanced_sound strides : forall errors start now image next,
    all_advanced c dropped degree precision start now strides errors = Ok (image, next) -> visits start now ->
      visits image next.
  Proof.
    induction strides as [|st strides IH]; intros [|stated errors] start now image next H; try easy;
      [now injection H as <- <-|].
    cbn [all_advanced] in H. passed H as (middle, later) First. eauto using advanced_sound.
  Qed.

  Lemma arrival_sound image now room fs : arrival c degree precision image now room = Ok fs -> visits image now ->
    let x := values (root p) e in
    exists t, arrives p e x t /\ keeps invariants dropped (orbit (field p) x t) /\ lies_in fs (orbit (field p) x t).
  Proof.
    pose proof timing_sound as Timing. unfold arrival, visits, at_clock, arrives. rewrite (proj1 prepared_parts).
    intros H (z & Clock & Keeps & Lies). destruct (aim p) as [length gaps|height number], (course_timing c); try easy.
    - destruct now; try easy. injection H as <-. destruct Clock as [? ->]. exists (val length e). tauto.
    - destruct Timing as (-> & -> & Heights & Slopes & _).
      destruct (land_sound _ _ _ _ _ _ _ _ Heights Slopes _ _ _ _ _ _ H Clock (by_weight_sound _ _ _ _ Lies))
        as (t & ? & ?).
      now exists t.
  Qed.

  Lemma final_ranges_sound k fs ranges z : final_ranges c dropped degree precision k fs = Ok ranges ->
    keeps invariants dropped z -> lies_in fs z -> gaps_hold (final_gaps p) z /\ bound_terms (reported p) ranges z.
  Proof.
    destruct prepared_parts as (Posed & _ & _ & _ & Compiled & Listed & _). unfold final_ranges. rewrite Posed, Listed.
    intros H Keeps (v & V & Forms)%(by_weight_sound degree k). passed H as outputs Outputs. passed H as u Finally.
    injection H as <-.
    pose proof (outputs_on_sound _ _ v z _ _ _ _ _ Compiled Outputs V Forms) as All. clear Compiled Outputs.
    revert outputs All Finally. induction (reported p) as [|t ts IH]; simpl.
    - induction (final_gaps p) as [|g gaps IH]; inversion 1 as [|? f ? others [? F] Rest]; subst;
        [now repeat constructor|].
      intros [Sign ?]%andb_prop. split; [|easy]. constructor; [|now apply (IH others)].
      apply orb_prop in Sign as [|Sign];
        [eauto using implied_sound | split; [easy | apply (shows_sign_sound _ _ _ _ Sign V F)]].
    - inversion 1 as [|? f ? others [? F] Rest]; subst. intros []%(IH _ Rest). pose proof (range_sound v _ _ V F).
      simpl. auto.
  Qed.

  Theorem ended_sound image now ending outcome :
    ended c dropped degree precision image now ending = Ok outcome -> visits image now ->
    match ending with
    | Into named _ _ _ => exists target, read_set named = Ok target /\ visits target (set_clock named)
    | Finish _ _ => exists ranges, outcome = Some ranges /\ finishes p e ranges
    | Saddle => False
    end.
  Proof.
    destruct ending as [named fresh kept inverse|room cuts|]; cbn [ended]; intros H Visits; [| |easy].
    - passed H as u Clock. passed H as target Target. passed H as u' Contained. destruct Visits as (z & ? & ? & ?).
      exists target. split; [easy|]. exists z. eauto using clock_implies_sound, contained_sound.
    - passed H as fs Arrival. passed H as all Leaves. injection H as <-. eexists. split; [reflexivity|].
      destruct (arrival_sound _ _ _ _ Arrival Visits) as (t & Arrives & Keeps & Lies).
      destruct (leaves_cover _ _ _ _ _ _ Leaves Lies) as (part & ranges & Part & _ & Ranges & Listed).
      assert (Finishes : finishes p e ranges) by (exists t; eauto using final_ranges_sound).
      assert (Start : In ranges all \/ finishes p e []) by auto. revert Start. generalize (@nil (Q * Q)).
      clear - Finishes.
      induction all as [|first all IH]; simpl; [tauto|]. intros others [[->|]|]; auto using finishes_hulls.
  Qed.
End Sound.
