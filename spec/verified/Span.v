(** The clock of a span of time, and the conditions that are watched on the way (spec/steps.md). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Bool List.
From Odecert Require Import Result Evidence Ball Term Calculus Orbit Problem Normal Exact.
From Odecert Require Import Polynomial Form Range Halving Horner Tape Stride Invariants.
Import ListNotations.
Local Open Scope R_scope.

(** * Gaps *)

Definition has_sign (g : gap) (y : R) : Prop := if gap_strict g then 0 < y else 0 <= y.

Definition shows_sign (g : gap) (f : form) : bool :=
  if gap_strict g then negb (Qle_bool (least f) 0) else Qle_bool 0 (least f).

Lemma shows_sign_sound g f v y : shows_sign g f = true -> cube v -> encloses v f y -> has_sign g y.
Proof.
  unfold shows_sign, has_sign. intros H V [Least _]%(range_sound v f y V). rewrite <- RMicromega.Q2R_0.
  destruct gap_strict.
  - apply negb_true_iff, not_true_iff_false in H. rewrite Qle_bool_iff in H. apply Qnot_le_lt, Qlt_Rlt in H. lra.
  - apply Qle_bool_imp_le, Qle_Rle in H. lra.
Qed.

(** Premise `always`: the sweep is positive, or each partial sum has the right sign on each leaf. *)
Definition watch_gap (symbols : nat) (tree : cuts) (g : gap) (enclosure : list form) : result unit :=
  let test f :=
    if is_positive (ball_of f) then Ok []
    else on_leaves symbols (fun fs => require (forallb (shows_sign g) fs) "always") tree [f] in
  if is_positive (sweep enclosure) then Ok tt else
  match enclosure with
  | [] => Rejected "always"
  | first :: rest => let? _ := each test (partial_sums first rest) in Ok tt
  end.

Lemma watch_gap_sound symbols tree g enclosure u v s y : watch_gap symbols tree g enclosure = Ok u ->
  cube v -> 0 <= s <= 1 -> value_of v s enclosure y -> has_sign g y.
Proof.
  assert (Positive : forall y, 0 < y -> has_sign g y) by (unfold has_sign; destruct gap_strict; intros; lra).
  unfold watch_gap. intros H V Hs Y. destruct (is_positive (sweep enclosure)) eqn:Sweep.
  { eauto using is_positive_sound, sweep_sound. }
  destruct Y as [|first rest c y First Rest]; [easy|]. passed H as tests Tests.
  destruct (above_partial_sum v s _ _ V Hs Rest _ _ First) as (f & z & Listed & F & Below).
  enough (has_sign g z) by (unfold has_sign in *; destruct gap_strict; lra).
  destruct (each_in _ _ _ _ Tests Listed) as (outcomes & Test & _).
  destruct (is_positive (ball_of f)) eqn:Ball; [eauto using is_positive_sound, ball_of_sound|].
  destruct (leaves_cover _ _ (fun _ => z) _ _ _ Test) as ([|part] & a & (w & W & Part) & Length & Leaf%require_ok & _);
    [|easy|].
  - exists v. rewrite all_enclose_cons. auto using all_enclose_nil.
  - apply andb_prop in Leaf as [Leaf _]. apply (shows_sign_sound _ _ w _ Leaf W), (Part O). reflexivity.
Qed.

Definition is_ok {A} (r : result A) : bool := match r with Ok _ => true | _ => false end.

Section Watch.
  Variables (invariants : list invariant) (gaps : list gap).

  Definition span_terms : list term := map gap_term (gaps ++ invariant_gaps invariants).

  (** Tests the gaps, and the invariants that are not [dropped], on a stride of a length in [h]. *)
  Definition watch (dropped : list nat) (symbols : nat) (tree : cuts) (h : ball) (enclosure : nat -> list form) :
    result unit :=
    let show g := let? j := position span_terms (gap_term g) in watch_gap symbols tree g (enclosure j) in
    let? _ := each (fun g => if implied invariants dropped g then Ok tt else show g) gaps in
    let shown g := is_ok (show g) in
    require (stride_keeps invariants shown (is_nonnegative h) (is_nonnegative (ball_neg h)) dropped) "always".

  Theorem watch_sound f x h v dropped symbols tree step enclosure u :
    watch dropped symbols tree step enclosure = Ok u ->
    rates_add_up invariants f = true -> keeps invariants dropped x -> cube v -> contains step h -> lasts f x h ->
    (forall j, (j < length span_terms)%nat -> traces f x h v (component span_terms j) (enclosure j)) ->
    safe_for f gaps x h /\ keeps invariants dropped (orbit f x h).
  Proof.
    intros H Rates Start V Step Lasts Traces. unfold watch in H. passed H as all Gaps. apply require_ok in H.
    assert (Shown : forall g s,
      is_ok (let? j := position span_terms (gap_term g) in watch_gap symbols tree g (enclosure j)) = true ->
                    0 <= s <= 1 -> gap_holds g (orbit f x (h * s))).
    { intros g s Passes Hs. destruct bind eqn:Show; try easy. passed Show as j Position.
      destruct (Traces j (first_where_below _ _ _ Position) s Hs) as [Smooth Value].
      rewrite (position_sound _ _ _ Position) in *.
      split; [exact Smooth | exact (watch_gap_sound _ _ _ _ _ _ _ _ Show V Hs Value)]. }
    assert (Keeps : forall s, 0 <= s <= 1 -> keeps invariants dropped (orbit f x (h * s))).
    { refine (stride_keeps_sound _ _ _ _ _ f x h Rates Lasts _ _ _ Shown H Start).
      - intro Forward. apply (is_nonnegative_sound _ _ Forward Step).
      - intro Backward. pose proof (is_nonnegative_sound _ _ Backward (ball_neg_sound _ _ Step)). lra.
      - intros g s Listed Hs. destruct (In_nth span_terms (gap_term g) (Const 0)) as (j & Hj & <-); [|now apply Traces].
        apply in_map, in_or_app. auto. }
    split; [split; [easy|] | rewrite <- (Rmult_1_r h); apply Keeps; lra].
    intros t (s & Hs & ->)%between_share. apply Forall_forall. intros g (a & Test & _)%(each_in _ _ _ g Gaps).
    destruct implied eqn:Implied; [eauto using implied_sound | apply Shown; now rewrite ?Test].
  Qed.
End Watch.

(** * The clock *)

Section Clock.
  Variables (f : list term) (gaps : list gap) (x : point) (span : R).

  Definition safely_at (t : R) (z : point) : Prop := safe_for f gaps x t /\ z = orbit f x t.

  (** The orbit from [x] is at [z], at the moment that the clock describes. *)
  Definition span_clock (c : clock) (z : point) : Prop :=
    match c with
    | Elapsed t => Q2R t = 0 /\ z = x \/ safely_at (Q2R t) z
    | Ended => safely_at span z
    | Crossings _ _ => False
    end.

  Lemma safely_further t z h : span_clock (Elapsed t) z -> safe_for f gaps z h -> safely_at (Q2R t + h) (orbit f z h).
  Proof.
    intros [[-> ->]|[[Before Safe] ->]] Next; [now rewrite Rplus_0_l|]. destruct Next as [After Further].
    destruct (orbit_plus f x _ h Before After). split; [|easy]. split; [easy|]. intros s Hs.
    assert (between 0 (Q2R t) s \/ between 0 h (s - Q2R t)) as [|Later] by (unfold between in *; lra); [auto|].
    replace s with (Q2R t + (s - Q2R t)) by ring.
    rewrite (proj2 (orbit_plus f x _ _ Before (lasts_between _ _ _ _ After Later))). auto.
  Qed.

  (** The length of a stride, and the clock after it. [range] holds the span. *)
  Definition span_stride (precision : Z) (range : Q * Q) (c : clock) (st : stride) : result (ball * clock) :=
    match c, stride_duration st, stride_length st with
    | Elapsed t, None, Some h => Ok (of_Q precision h, Elapsed (Qred (t + h)))
    | Elapsed t, None, None => Ok (ball_around precision (range_add range (- t, - t)%Q), Ended)
    | _, _, _ => Rejected "clock"
    end.

  Theorem span_stride_sound precision range c st step next z : span_stride precision range c st = Ok (step, next) ->
    in_range range span -> span_clock c z ->
    stride_duration st = None /\ exists h, contains step h /\ (safe_for f gaps z h -> span_clock next (orbit f z h)).
  Proof.
    unfold span_stride. destruct c as [t| |]; try easy. destruct stride_duration; [easy|].
    intros H Range Clock. split; [easy|]. destruct stride_length as [h|].
    - replace step with (of_Q precision h) by congruence. replace next with (Elapsed (Qred (t + h))) by congruence.
      exists (Q2R h). split; [apply of_Q_sound|]. right. rewrite Q2R_red, Q2R_plus. now apply safely_further.
    - injection H as <- <-. exists (span + - Q2R t). split.
      + apply ball_around_sound, range_add_sound; [easy|]. unfold in_range. cbn [fst snd]. rewrite Q2R_opp. lra.
      + intro Safe. cbn [span_clock]. replace span with (Q2R t + (span + - Q2R t)) at 1 by ring.
        now apply safely_further.
  Qed.
End Clock.
