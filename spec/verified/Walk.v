(** The walk through the records (spec/steps.md), and the theorem that it solves a problem.

    [advance] only pairs each step with the set that it starts from. The steps can then be checked in any order. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Bool List.
From Odecert Require Import Result Evidence Term Rate Problem Exact Polynomial Form Halving Table Containment Stride
  Invariants Crossing Step.
Import ListNotations.

(** * The stack *)

(** A set whose orbits are not yet dealt with. *)
Inductive pending :=
| Root
| Named (named : named_set) (dropped : list nat)
| Half (symbol : nat) (is_upper : bool) (of_set : pending)
| Side (is_past : bool) (of_set : pending)
| Without (invariant : nat) (of_set : pending).

Fixpoint dropped_by (pend : pending) : list nat :=
  match pend with
  | Root => []
  | Named _ dropped => dropped
  | Half _ _ whole | Side _ whole => dropped_by whole
  | Without j whole => j :: dropped_by whole
  end.

Definition stack := list pending.
Definition task := (pending * step)%type.

Definition start : stack := [Root].

Definition successors (from : pending) (s : step) : stack :=
  match step_end s with Into named _ _ _ => [Named named (dropped_by from)] | _ => [] end.

Definition advance (sets : stack) (r : record) : result (stack * option task) :=
  match sets, r with
  | [], _ => Rejected "cover"
  | top :: rest, Split i => Ok (Half i false top :: Half i true top :: rest, None)
  | top :: rest, Sides => Ok (Side false top :: Side true top :: rest, None)
  | top :: rest, Drop j => Ok ((if among (dropped_by top) j then top else Without j top) :: rest, None)
  | top :: rest, Step s => Ok (successors top s ++ rest, Some (top, s))
  end.

(** * A task *)

Fixpoint is_root (pend : pending) : bool :=
  match pend with
  | Root => true
  | Named _ _ => false
  | Half _ _ whole | Side _ whole | Without _ whole => is_root whole
  end.

(** The set and its clock. A root is halved before its terms are evaluated, so for a root these are its symbols. *)
Fixpoint described (c : course) (pend : pending) : result (set * clock) :=
  match pend with
  | Root => let k := symbol_count (posed c) in Ok (Build_set k k (map symbol (seq 0 k)), first_clock c)
  | Without _ whole => described c whole
  | Named named _ => let? s := read_set named in Ok (s, set_clock named)
  | Half i is_upper whole =>
      let? (s, now) := described c whole in
      let? _ := require (i <? symbols s)%nat "symbol" in
      Ok (Build_set (symbols s) (variables s) (map (half i is_upper) (forms s)), now)
  | Side is_past whole => let? (s, now) := described c whole in let? now := on_side is_past now in Ok (s, now)
  end.

Definition degree_of (st : step) : nat := Nat.max 1 (step_degree st).

(** The set after the strides of a step, and its clock. *)
Definition followed (c : course) (precision : Z) (pend : pending) (st : step) : result (set * clock) :=
  let degree := degree_of st in
  let? (s, now) := described c pend in
  let fs := by_weight degree (symbols s) (forms s) in
  let? fs := if is_root pend then outputs_on degree precision (root_tape c) fs else Ok fs in
  let first := Build_set (symbols s) (variables s) fs in
  all_advanced c (dropped_by pend) degree precision first now (step_strides st) (step_errors st).

Definition check_with (c : course) (precision : Z) (t : task) : result (option (list (Q * Q))) :=
  let (pend, st) := t in
  let? (image, next) := followed c precision pend st in
  ended c (dropped_by pend) (degree_of st) precision image next (step_end st).

(** Gives the ranges of a step that finishes. One more bit than the plan names keeps our rounding within the
    generator's margin, and 62 bits still fit a machine integer of OCaml. *)
Definition check_task (c : course) (t : task) : result (option (list (Q * Q))) := check_with c (plan_precision c + 1) t.

Definition merge (a b : option (list (Q * Q))) : option (list (Q * Q)) :=
  match a, b with Some a, Some b => Some (hulls a b) | None, _ => b | _, None => a end.

(** * The walk *)

Fixpoint walk_from (c : course) (sets : stack) (found : option (list (Q * Q))) (records : list record) :
  result (stack * option (list (Q * Q))) :=
  match records with
  | [] => Ok (sets, found)
  | r :: records =>
      let? (sets, t) := advance sets r in
      let? ranges := match t with Some t => check_task c t | None => Ok None end in
      walk_from c sets (merge found ranges) records
  end.

(** Premise `cover`: no set is left after the last record. *)
Definition conclude (c : course) (sets : stack) (found : option (list (Q * Q))) : result (list (Q * Q)) :=
  match sets, found with
  | [], Some ranges => Ok (firstn (length (reported (posed c))) ranges)
  | _, _ => Rejected "cover"
  end.

Definition walk (p : problem) (invariants : list invariant) (precision : Z) (records : list record) :
  result (list (Q * Q)) :=
  let? c := prepare p invariants precision in
  let? (sets, found) := walk_from c start None records in conclude c sets found.

(** * Soundness, for the orbit from the root at one choice [e] of the symbols *)

Section Sound.
  Variables (p : problem) (invariants : list invariant) (bits : Z) (c : course) (e : point).
  Hypotheses (prepared : prepare p invariants bits = Ok c) (E : in_cube e).

  (** The orbit passes through the pending set, unless that is ill-formed and so fails its step. *)
  Definition catches (pend : pending) : Prop :=
    forall s now, described c pend = Ok (s, now) ->
    exists z, at_clock p e now z /\ keeps invariants (dropped_by pend) z /\
      if is_root pend then z = values (root p) e /\ lies_in (forms s) e
      else all_smooth (root p) e /\ lies_in (forms s) z.

  Definition dealt_with (found : option (list (Q * Q))) : Prop :=
    exists ranges, found = Some ranges /\ all_smooth (root p) e /\ finishes p e ranges.

  Lemma root_catches : catches Root.
  Proof.
    intros s now [= <- <-]. exists (values (root p) e). split; [now apply (first_clock_sound p invariants bits)|].
    split; [apply (root_keeps _ _ _ _ _ prepared E)|]. split; [easy|].
    exists e. split; [exact E|]. apply all_enclose_tabulated. auto using symbol_sound.
  Qed.

  Lemma half_catches i pend : catches pend -> exists is_upper, catches (Half i is_upper pend).
  Proof.
    unfold catches. cbn [described is_root dropped_by].
    destruct (described c pend) as [(s, now)| |]; [|now exists true ..].
    intro H. destruct (H s now eq_refl) as (z & Clock & Keeps & Inside). cbn [bind].
    destruct (is_root pend); destruct Inside as (? & (is_upper & ?)%(halves_cover i)); exists is_upper; intros ? ? Half.
    all: passed Half as u Symbol; injection Half as <- <-; eauto.
  Qed.

  Lemma side_catches pend : catches pend -> exists is_past, catches (Side is_past pend).
  Proof.
    unfold catches. cbn [described is_root dropped_by].
    destruct (described c pend) as [(s, now)| |]; [|now exists true ..].
    intro H. destruct (H s now eq_refl) as (z & Clock & Keeps & Inside). cbn [bind].
    assert (exists is_past, forall side, on_side is_past now = Ok side -> at_clock p e side z) as (is_past & Sides).
    { unfold at_clock in *. destruct (aim p); [exists true; now destruct now | now apply sides_cover]. }
    exists is_past. intros ? ? Side. passed Side as side On. injection Side as <- <-. eauto.
  Qed.

  Theorem followed_sound precision pend st image next : followed c precision pend st = Ok (image, next) ->
    catches pend -> all_smooth (root p) e /\ visits p invariants e (dropped_by pend) image next.
  Proof.
    intros H Catches. unfold followed in H. set (degree := degree_of st) in H.
    passed H as (s, now) Described. passed H as fs Forms.
    destruct (Catches _ _ Described) as (z & Clock & Keeps & Inside).
    assert (all_smooth (root p) e /\ lies_in fs z) as [Smooth Lies].
    { destruct (is_root pend); destruct Inside as [Start Lies%(by_weight_sound degree (symbols s))];
        [|now injection Forms as <-].
      destruct Lies as (v & V & Symbols). destruct (prepared_parts _ _ _ _ prepared) as (_ & _ & Compiled & _).
      pose proof (outputs_on_sound _ _ v e _ _ _ _ _ Compiled Forms V Symbols) as All. subst z. clear - All V.
      enough (all_smooth (root p) e /\ all_enclose v fs (values (root p) e)) by (split; [|exists v]; tauto).
      induction All as [|t g ts gs [] _ []]; [split; [constructor | apply all_enclose_nil]|].
      split; [now constructor | now apply all_enclose_cons]. }
    apply (all_advanced_sound p invariants bits c e prepared E) in H; [easy | now exists z].
  Qed.

  Lemma named_catches named dropped target : read_set named = Ok target -> all_smooth (root p) e ->
    visits p invariants e dropped target (set_clock named) -> catches (Named named dropped).
  Proof.
    intros Read Smooth (y & ? & ? & ?). unfold catches. cbn [described is_root dropped_by]. rewrite Read.
    intros ? ? [= <- <-]. eauto.
  Qed.

  Theorem check_with_sound precision pend st found : check_with c precision (pend, st) = Ok found -> catches pend ->
    Exists catches (successors pend st) \/ dealt_with found.
  Proof.
    intros H Catches. unfold check_with in H. passed H as (image, next) Followed.
    destruct (followed_sound _ _ _ _ _ Followed Catches) as [Smooth Visits].
    apply (ended_sound p invariants bits c e prepared E) in H; [|easy]. unfold successors.
    destruct (step_end st); [| |easy].
    - destruct H as (target & ? & ?). eauto using named_catches.
    - destruct H as (ranges & ? & ?). right. now exists ranges.
  Qed.

  (** The orbit stays caught, unless its set is the one that a step starts from and that step deals with it. *)
  Theorem advance_sound sets r next t (dealt : Prop) : advance sets r = Ok (next, t) -> Exists catches sets ->
    (forall pend st, t = Some (pend, st) -> catches pend -> Exists catches (successors pend st) \/ dealt) ->
    Exists catches next \/ dealt.
  Proof.
    intros Advance Before Task. destruct Before as [top rest Top|top rest Rest].
    - destruct r as [i|st| |j]; injection Advance as <- <-.
      + destruct (half_catches i top Top) as [[|] ?]; auto.
      + rewrite Exists_app. destruct (Task _ _ eq_refl Top); auto.
      + destruct (side_catches top Top) as [[|] ?]; auto.
      + left. constructor. destruct among; [easy|]. intros s now (z & ? & ? & ?)%Top. exists z. simpl.
        auto using keeps_fewer.
    - destruct r; injection Advance as <- <-; rewrite ?Exists_app; auto.
  Qed.

  Lemma merge_sound a b : dealt_with a \/ dealt_with b -> dealt_with (merge a b).
  Proof.
    intros [(ranges & -> & ? & ?)|(ranges & -> & ? & ?)]; [destruct b | destruct a]; eexists; (split; [reflexivity|]);
      auto using finishes_hulls.
  Qed.

  Theorem walk_from_sound records : forall sets found left all, walk_from c sets found records = Ok (left, all) ->
    Exists catches sets \/ dealt_with found -> Exists catches left \/ dealt_with all.
  Proof.
    induction records as [|r records IH]; intros sets found left all H Before; cbn [walk_from] in H;
      [now injection H as <- <-|].
    passed H as (next, t) Advance. passed H as ranges Checked. apply (IH _ _ _ _ H). clear IH H.
    destruct Before as [Before|]; [|auto using merge_sound]. apply (advance_sound _ _ _ _ _ Advance Before).
    intros pend st -> Top. destruct (check_with_sound _ _ _ _ Checked Top); auto using merge_sound.
  Qed.
End Sound.

Theorem walk_sound p invariants precision records ranges :
  walk p invariants precision records = Ok ranges -> solved p ranges.
Proof.
  intros H e E. unfold walk in H. passed H as c Prepared. passed H as (sets, found) Walked.
  apply (walk_from_sound p invariants precision c e Prepared E) in Walked;
    [|left; constructor; now apply (root_catches p invariants precision)].
  destruct sets; [|easy].
  destruct Walked as [None|(all & -> & Smooth & t & Arrives & Gaps & Bounds)]; [inversion None|].
  injection H as <-. rewrite (proj1 (prepared_parts _ _ _ _ Prepared)). split; [easy|]. exists t. do 2 (split; [easy|]).
  clear - Bounds. revert all Bounds. induction (reported p) as [|r rs IH]; [constructor|].
  intros [|(low, high) all]; [easy|].
  intros (? & ? & ?). constructor; [easy | now apply IH].
Qed.
