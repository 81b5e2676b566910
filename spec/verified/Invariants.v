(** Conditions that hold with equality (spec/invariants.md): the tests of invariants, and what a stride then keeps. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List Bool.
From Odecert Require Import Result Term Calculus Rate Lipschitz Orbit Normal Problem Monomial Corner Barrier.
Import ListNotations.
Local Open Scope R_scope.

(** The [factor], times the square of the [base], times the gaps of the invariants that it [uses]. *)
Record addend := { factor : term; base : term; uses : list nat }.

Record invariant := { invariant_gap : gap; rate_sums : list (list addend) }.

Definition among (numbers : list nat) (j : nat) : bool := existsb (Nat.eqb j) numbers.

Lemma among_in numbers j : among numbers j = true <-> In j numbers.
Proof.
  unfold among. rewrite existsb_exists. split; [now intros (? & ? & ->%Nat.eqb_eq) | eauto using Nat.eqb_refl].
Qed.

Section Invariants.
  Variable invariants : list invariant.
  Notation count := (length invariants).

  Definition numbered (j : nat) : invariant := nth j invariants (Build_invariant (Build_gap (Const 0) false) []).
  Notation gap_at j := (gap_term (invariant_gap (numbered j))).

  Definition gap_product (numbers : list nat) : term := fold_right (fun j => Times (gap_at j)) (Const 1) numbers.

  Definition addend_term (a : addend) : term :=
    Times (Times (factor a) (Times (base a) (base a))) (gap_product (uses a)).

  Definition sum_term (addends : list addend) : term := fold_right (fun a => Plus (addend_term a)) (Const 0) addends.

  (** * The tests before the first step *)

  Definition adds_up (f : list term) (j : nat) (addends : list addend) : bool :=
    forallb (fun a => forallb (fun k => k <? count)%nat (uses a)) addends &&
    vanishes_identically (Plus (rate f (gap_at j)) (negated (sum_term addends))).

  Definition rates_add_up (f : list term) : bool :=
    forallb (fun j => forallb (adds_up f j) (rate_sums (numbered j))) (seq 0 count).

  Definition test_invariants (p : problem) : result unit :=
    let? _ := require (forallb (fun j => holds_at_start p (invariant_gap (numbered j))) (seq 0 count)) "start" in
    require (rates_add_up (field p)) "rate".

  Definition keeps (dropped : list nat) (x : point) : Prop :=
    forall j, (j < count)%nat -> among dropped j = false -> gap_holds (invariant_gap (numbered j)) x.

  Theorem test_invariants_sound p u : test_invariants p = Ok u ->
    rates_add_up (field p) = true /\ forall e, in_cube e -> keeps [] (values (root p) e).
  Proof.
    intro H. passed H as () Start. split; [now apply require_ok in H|]. intros e Cube j Hj _.
    apply holds_at_start_sound; [|easy]. apply (proj1 (forallb_forall _ _) Start), in_seq. lia.
  Qed.

  Lemma keeps_fewer dropped j x : keeps dropped x -> keeps (j :: dropped) x.
  Proof. intros H k Hk (_ & ?)%orb_false_elim. auto. Qed.

  (** * Gaps that need no other test *)

  Definition implies (known wanted : gap) : bool :=
    same (gap_term known) (gap_term wanted) && implb (gap_strict wanted) (gap_strict known).

  Lemma implies_sound known wanted x : implies known wanted = true -> gap_holds known x -> gap_holds wanted x.
  Proof.
    unfold gap_holds. intros (<-%same_eq & Strict)%andb_prop.
    destruct (gap_strict known), (gap_strict wanted); try easy. intuition lra.
  Qed.

  Definition implied (dropped : list nat) (g : gap) : bool :=
    existsb (fun j => negb (among dropped j) && implies (invariant_gap (numbered j)) g) (seq 0 count).

  Theorem implied_sound dropped g x : implied dropped g = true -> keeps dropped x -> gap_holds g x.
  Proof.
    intros (j & ?%in_seq & (?%negb_true_iff & Implies)%andb_prop)%existsb_exists Keeps.
    apply (implies_sound _ _ _ Implies), Keeps; [lia | easy].
  Qed.

  (** * A stride *)

  Definition at_least_0 (t : term) : gap := Build_gap t false.

  (** All that a stride must watch. A base need only be smooth. *)
  Definition invariant_gaps : list gap :=
    let of_addend a := map at_least_0 [factor a; negated (factor a); base a] in
    flat_map (fun i => invariant_gap i :: flat_map of_addend (concat (rate_sums i))) invariants.

  (** [shown] tests a gap on the whole stride, which is known to run [forward], or [backward], or neither. *)
  Variables (shown : gap -> bool) (forward backward : bool) (dropped : list nat).

  Definition pushes_inward (own : nat) (a : addend) : bool :=
    among (uses a) own ||
    forallb (fun j => negb (among dropped j)) (uses a) &&
    (forward && shown (at_least_0 (factor a)) || backward && shown (at_least_0 (negated (factor a)))).

  Definition stride_keeps : bool :=
    forallb (fun j => among dropped j || existsb (forallb (pushes_inward j)) (rate_sums (numbered j)) ||
                      shown (invariant_gap (numbered j))) (seq 0 count).

  Variables (f : list term) (x : point) (h : R).
  Notation y s := (orbit f x (h * s)).
  Hypotheses (add_up : rates_add_up f = true) (lasting : lasts f x h).
  Hypotheses (runs_forward : forward = true -> 0 <= h) (runs_backward : backward = true -> h <= 0).
  Hypothesis watched : forall g s, In g invariant_gaps -> 0 <= s <= 1 -> smooth (gap_term g) (y s).
  Hypothesis shown_holds : forall g s, shown g = true -> 0 <= s <= 1 -> gap_holds g (y s).

  Let g j s := val (gap_at j) (y s).
  Let kept j := among dropped j = false.
  Notation slow := (falls_slowly count kept g).

  Lemma along t s : 0 <= s <= 1 -> smooth t (y s) -> has_rate (fun s => val t (y s)) s (h * val (rate f t) (y s)).
  Proof.
    intros Hs. apply (obeys_rate h f (fun s => y s)). intro i. rewrite Rmult_comm.
    apply (rate_comp (fun t => orbit f x t i) (fun s => h * s));
      [apply (rate_eq _ _ (h * 1)); [apply rate_scale, derivable_pt_lim_id | ring]|].
    now apply orbit_solves, (lasts_between f x h), share_between.
  Qed.

  Lemma bounded_along t : (forall s, 0 <= s <= 1 -> smooth t (y s)) ->
    exists M, 0 <= M /\ forall s, 0 <= s <= 1 -> Rabs (val t (y s)) <= M.
  Proof. intro Smooth. apply (continuous_bounded (fun s => val t (y s))). eauto using rate_continuous, along. Qed.

  Lemma gap_smooth j s : 0 <= s <= 1 -> smooth (gap_at j) (y s).
  Proof.
    intro Hs. unfold numbered. edestruct (nth_in_or_default j invariants) as [Listed | ->]; [|easy].
    apply watched; [|easy]. apply in_flat_map. eexists. split; [exact Listed | now left].
  Qed.

  Lemma product_smooth numbers s : 0 <= s <= 1 -> smooth (gap_product numbers) (y s).
  Proof. intro. induction numbers; cbn; auto using gap_smooth. Qed.

  Lemma own_product own numbers : In own numbers ->
    exists M, 0 <= M /\ forall s, 0 <= s <= 1 -> Rabs (val (gap_product numbers) (y s)) <= M * Rabs (g own s).
  Proof.
    induction numbers as [|j rest IH]; [easy|]. cbn [gap_product fold_right val]. intros [->|(M & ? & Rest)%IH].
    - destruct (bounded_along _ (product_smooth rest)) as (M & ? & ?). exists M. split; [easy|]. intros s Hs.
      rewrite Rmult_comm. apply Rabs_mult_le; auto with real.
    - destruct (bounded_along _ (gap_smooth j)) as (B & ? & ?). exists (B * M). split; [nra|]. intros s Hs.
      rewrite Rmult_assoc. apply Rabs_mult_le; auto.
  Qed.

  Lemma kept_product own numbers : (forall j, In j numbers -> (j < count)%nat /\ kept j) ->
    exists L, 0 <= L /\ slow own (fun s => val (gap_product numbers) (y s)) L.
  Proof.
    induction numbers as [|j rest IH]; intro Kept.
    { exists 0. split; [lra|]. intros s d _ _ _. cbn. rewrite Q2R_whole. lra. }
    destruct IH as (L & ? & Slow); [intros; apply Kept; now right|].
    destruct (bounded_along _ (product_smooth rest)) as (M & ? & Rest), (bounded_along _ (gap_smooth j))
      as (B & ? & First).
    exists (M + B * L). split; [nra|]. intros s d Hs Above Near. pose proof (Rabs_pos (g own s)).
    destruct (Kept j (or_introl eq_refl)) as (Hj & Kj).
    generalize (Slow s d Hs Above Near) (Above j Hj Kj) (Rest s Hs) (First s Hs).
    cbn [gap_product fold_right val]. fold (gap_product rest) (g j s). rewrite !Rcomplements.Rabs_le_between.
    assert (0 <= L * d /\ 0 <= M * d) as (? & ?) by (split; nra). destruct (Rle_dec 0 (g j s)); nra.
  Qed.

  Lemma addend_slow own a : pushes_inward own a = true -> (forall j, In j (uses a) -> (j < count)%nat) ->
    (forall s, 0 <= s <= 1 -> smooth (factor a) (y s) /\ smooth (base a) (y s)) ->
    exists L, slow own (fun s => h * val (addend_term a) (y s)) L.
  Proof.
    intros Pushes Known Smooth. unfold addend_term. set (weight := Times (factor a) _).
    destruct (bounded_along weight) as (W & ? & Weight); [intros s (? & ?)%Smooth; now cbn|].
    assert (Scaled : forall s, 0 <= s <= 1 -> Rabs (h * val weight (y s)) <= Rabs h * W)
      by (intros; apply Rabs_mult_le; auto with real).
    pose proof (Rabs_pos h). assert (0 <= Rabs h * W) by nra.
    apply orb_prop in Pushes as [Free%among_in | (Kept & Sign)%andb_prop].
    - destruct (own_product _ _ Free) as (M & ? & Small). exists (Rabs h * W * M). intros s d Hs _ Near.
      assert (Product : Rabs (val (gap_product (uses a)) (y s)) <= M * d) by (specialize (Small s Hs); nra).
      generalize (Rabs_mult_le _ _ _ _ (Scaled s Hs) Product). rewrite Rcomplements.Rabs_le_between. clearbody weight.
      cbn [val]. lra.
    - destruct (kept_product own (uses a)) as (L & ? & Slow).
      { intros j Hj. split; [auto|]. now apply negb_true_iff, (proj1 (forallb_forall _ _) Kept). }
      exists (Rabs h * W * L). intros s d Hs Above Near. specialize (Slow s d Hs Above Near).
      pose proof (Rabs_pos (g own s)).
      assert (Inward : 0 <= h * val (factor a) (y s)).
      { apply orb_prop in Sign as [(?%runs_forward & Shown)%andb_prop | (?%runs_backward & Shown)%andb_prop];
          destruct (shown_holds _ s Shown Hs) as (_ & Sign); cbn in Sign; rewrite ?Q2R_whole in Sign; nra. }
      assert (0 <= h * val weight (y s)) by (cbn; rewrite <- Rmult_assoc; apply Rmult_le_pos; nra).
      generalize (Scaled s Hs). rewrite Rcomplements.Rabs_le_between. clearbody weight. cbn [val] in *.
      assert (0 <= L * d) by nra. nra.
  Qed.

  Lemma rate_slow own addends : (own < count)%nat -> In addends (rate_sums (numbered own)) ->
    forallb (pushes_inward own) addends = true -> exists L, slow own (fun s => h * val (rate f (gap_at own)) (y s)) L.
  Proof.
    intros Own Listed Push. pose proof add_up as Test. unfold rates_add_up in Test.
    rewrite forallb_forall in Test, Push.
    specialize (Test own ltac:(apply in_seq; lia)). rewrite forallb_forall in Test.
    destruct (andb_prop _ _ (Test _ Listed)) as (Known & Identity). rewrite forallb_forall in Known.
    assert (Smooth : forall a, In a addends -> forall s,
      0 <= s <= 1 -> smooth (factor a) (y s) /\ smooth (base a) (y s)).
    { intros a Ha s Hs. split; [apply (watched (at_least_0 (factor a))) | apply (watched (at_least_0 (base a)))]; auto.
      all: apply in_flat_map; exists (numbered own); split; [now apply nth_In | right].
      all: apply in_flat_map; exists a; split; [apply in_concat; eauto | cbn; tauto]. }
    assert (Sum : (forall s, 0 <= s <= 1 -> smooth (sum_term addends) (y s)) /\ exists L,
      slow own (fun s => h * val (sum_term addends) (y s)) L).
    { clear Listed Identity.
      induction addends as [|a rest IH]; [split; [easy|]; exists 0; intros s d _ _ _; cbn; rewrite Q2R_whole; lra|].
      destruct IH as (? & L & Rest); try (intros; apply Push || apply Known || apply Smooth; auto; now right).
      pose proof (in_eq a rest) as Ha.
      split; [intros s Hs; destruct (Smooth a Ha s Hs); cbn; auto 6 using product_smooth|].
      destruct (addend_slow own a) as (L' & First); auto.
      { intros j Hj. now apply Nat.ltb_lt, (proj1 (forallb_forall _ _) (Known a Ha)). }
      exists (L' + L). intros s d Hs Above Near. generalize (First s d Hs Above Near) (Rest s d Hs Above Near). cbn.
      unfold sum_term. lra. }
    destruct Sum as (SumSmooth & L & Slow). exists L. intros s d Hs.
    replace (val (rate f _) _) with (val (sum_term addends) (y s)); [now apply Slow|].
    apply vanishes_identically_sound with (x := y s) in Identity;
      [cbn in Identity; rewrite Q2R_whole in Identity; lra|].
    split; [|split; [easy | auto]]. apply rate_smooth; [|now apply gap_smooth].
    now apply orbit_smooth, (lasts_between f x h), share_between.
  Qed.

  Theorem stride_keeps_sound : stride_keeps = true -> keeps dropped x -> forall s, 0 <= s <= 1 -> keeps dropped (y s).
  Proof.
    intros Test Start. set (g' j s := h * val (rate f (gap_at j)) (y s)).
    assert (Moves : forall j s, (j < count)%nat -> 0 <= s <= 1 -> has_rate (g j) s (g' j s))
      by (intros; apply along; auto using gap_smooth).
    rewrite <- (orbit_0 f x h lasting), <- (Rmult_0_r h) in Start.
    assert (Weak : forall k z, gap_holds k z -> 0 <= val (gap_term k) z)
      by (intros k z (_ & ?); destruct (gap_strict k); lra).
    assert (Tested : forall j, (j < count)%nat -> kept j -> shown (invariant_gap (numbered j)) = true \/ exists L,
      slow j (g' j) L).
    { intros j Hj Kept. unfold stride_keeps in Test. rewrite forallb_forall in Test.
      specialize (Test j ltac:(apply in_seq; lia)).
      rewrite Kept in Test. apply orb_prop in Test as [(addends & ? & ?)%existsb_exists|]; [right | now left].
      now apply (rate_slow j addends). }
    assert (Starts : all_above count kept g 0 0) by (intros j Hj Kept; rewrite Ropp_0; now apply Weak, Start).
    assert (Either : forall j, (j < count)%nat -> kept j -> (forall s, 0 <= s <= 1 -> 0 <= g j s) \/ exists L,
      slow j (g' j) L).
    { intros j Hj [|]%(Tested j Hj); [left; intros; apply Weak | right]; auto. }
    intros s Hs j Hj Kept. destruct (Tested j Hj Kept) as [|(L & Slow)]; [auto|]. split; [now apply gap_smooth|].
    destruct (Start j Hj Kept) as (_ & Sign). destruct (gap_strict _).
    - now apply (stays_positive count kept g g' Moves Starts Either j L).
    - rewrite <- Ropp_0. now apply (barrier count kept g g').
  Qed.
End Invariants.
