(** `derivative`: a problem whose state also holds V, with V' = Df V and V(0) = I, and what its solution shows. *)

From Coq Require Import QArith Qreals Reals Lra Lia Bool FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Coq Require Import List. (* after Coquelicot, which has a Forall of its own *)
From Odecert Require Import Holds Translate Term Calculus Rate Lipschitz Orbit Problem Variation Implicit.
Import ListNotations.
Local Open Scope R_scope.

(** * Matrices as lists *)

Lemma nth_map_seq {A} (g : nat -> A) n i d : nth i (map g (seq 0 n)) d = if i <? n then g i else d.
Proof.
  destruct (Nat.ltb_spec i n); [|apply nth_overflow; now rewrite map_length, seq_length].
  now rewrite (nth_indep _ d (g O)), map_nth, seq_nth by now rewrite ?map_length, ?seq_length.
Qed.

Lemma nth_by_columns {A} n (entry : nat -> nat -> A) i j d : (i < n)%nat -> (j < n)%nat ->
  nth (j * n + i) (by_columns n entry) d = entry i j.
Proof.
  intro Hi. unfold by_columns. set (column j := map _ _). change (entry i j) with (entry i (0 + j)%nat).
  generalize n at 1 3 as count, O as first.
  induction j as [|j IH]; intros [|count] first Hj; try lia; cbn [seq flat_map].
  - rewrite app_nth1; unfold column; rewrite ?map_length, ?seq_length, ?nth_map_seq, ?Nat.add_0_r; [|easy].
    now rewrite (proj2 (Nat.ltb_lt _ _)).
  - replace (S j * n + i)%nat with (length (column first) + (j * n + i))%nat
      by (unfold column; rewrite map_length, seq_length; lia).
    rewrite app_nth2_plus, IH by lia. f_equal. lia.
Qed.

Lemma map_by_columns {A B} (g : A -> B) n entry : map g (by_columns n entry) = by_columns n (fun i j => g (entry i j)).
Proof.
  unfold by_columns. rewrite !flat_map_concat_map, concat_map, map_map. f_equal. apply map_ext. intro. apply map_map.
Qed.

(** * Forgetting the last components *)

Definition project (n : nat) (x : point) : point := fun i => if i <? n then x i else 0.

Lemma project_term n t x : (arity t <= n)%nat ->
  val t (project n x) = val t x /\ (smooth t (project n x) <-> smooth t x) /\
  forall v, differential t (project n x) v = differential t x v.
Proof.
  induction t as [| |i|a IHa b IHb|a IHa b IHb|p a IHa]; cbn [arity val smooth differential]; intro H; try easy.
  2, 3: destruct (IHa ltac:(lia)) as (-> & -> & A), (IHb ltac:(lia)) as (-> & -> & B); repeat split; try tauto;
    intro; now rewrite A, B.
  - unfold project. now rewrite (proj2 (Nat.ltb_lt _ _)).
  - destruct IHa as (-> & -> & A); [easy|]. repeat split; try tauto. intro. now rewrite A.
Qed.

Lemma differential_arity t x v w :
  (forall i, (i < arity t)%nat -> v i = w i) -> differential t x v = differential t x w.
Proof. induction t; cbn [arity differential]; intro H; rewrite ?IHt1, ?IHt2, ?IHt; auto; intros; apply H; lia. Qed.

Lemma differential_constant t x v : arity t = O -> differential t x v = 0.
Proof. intro H. rewrite (differential_arity t x v (fun i => 0 * v i)), differential_scale by lia. ring. Qed.

Section Subsystem.
  Variables f more : list term.
  Hypothesis closed : forall i, (arity (component f i) <= length f)%nat.
  Notation cut := (project (length f)).

  Lemma component_first i : (i < length f)%nat -> component (f ++ more) i = component f i.
  Proof. apply app_nth1. Qed.

  Lemma project_reaches x t : lasts (f ++ more) x t -> reaches f (cut x) t (cut (orbit (f ++ more) x t)).
  Proof.
    intros (a & b & Y & ? & ? & Start)%lasts_solution. exists (fun s => cut (orbit (f ++ more) x s)), a, b.
    rewrite Start. split; [|easy]. intros s (Obeys & (Smooth & _)%Forall_app)%Y. split.
    - intro i. unfold project at 1. destruct (Nat.ltb_spec i (length f)).
      + unfold values. rewrite (proj1 (project_term _ _ _ (closed i))), <- component_first by easy. apply Obeys.
      + rewrite values_beyond, Rmult_0_r by easy. apply rate_const.
    - apply all_smooth_component. intro i. now apply (project_term _ _ _ (closed i)), all_smooth_component.
  Qed.

  Lemma project_lasts x t : lasts (f ++ more) x t -> lasts f (cut x) t.
  Proof. intro H. eexists. now apply project_reaches. Qed.

  Lemma project_orbit x t : lasts (f ++ more) x t -> orbit f (cut x) t = cut (orbit (f ++ more) x t).
  Proof. intro H. now apply reaches_orbit, project_reaches. Qed.

  Lemma project_rate t x : (arity t <= length f)%nat -> val (rate f t) (cut x) = val (rate (f ++ more) t) x.
  Proof.
    intro H. rewrite !rate_val. destruct (project_term _ t x H) as (_ & _ & ->). apply differential_arity.
    intros i Hi. unfold values. rewrite component_first by lia. apply project_term, closed.
  Qed.

  Lemma project_gaps gaps x : Forall (fun t => (arity t <= length f)%nat) (map gap_term gaps) ->
    gaps_hold gaps x -> gaps_hold gaps (cut x).
  Proof.
    intros Closed%Forall_map Hold. generalize (Forall_and Closed Hold). apply Forall_impl. intros g (H & ?).
    unfold gap_holds. now destruct (project_term _ _ x H) as (-> & -> & _).
  Qed.

  Lemma project_crosses height x t : (arity height <= length f)%nat -> lasts (f ++ more) x t ->
    crosses f height (cut x) t <-> crosses (f ++ more) height x t.
  Proof.
    intros H Lasts. unfold crosses, height_at.
    now rewrite project_orbit, project_rate, (proj1 (project_term _ _ _ H)).
  Qed.

  Lemma project_counted height x t count : (arity height <= length f)%nat ->
    counted (f ++ more) height x t count -> counted f height (cut x) t count.
  Proof.
    intros H (? & Lasts & Transversal & times & ? & ? & Listed).
    assert (Before : forall s, 0 <= s <= t -> lasts (f ++ more) x s)
      by (intros; apply (lasts_between _ _ t); [|left]; easy).
    split; [easy|]. split; [now apply project_lasts|]. split.
    - intros s Hs. unfold height_at. rewrite project_orbit, project_rate by auto.
      destruct (project_term _ _ (orbit (f ++ more) x s) H) as (-> & -> & _). now apply Transversal.
    - exists times. do 2 (split; [easy|]). intro s. rewrite Listed.
      split; intros (? & Crosses); (split; [easy|]); apply (project_crosses _ _ _ H); auto;
        apply Before; destruct Crosses; lra.
  Qed.
End Subsystem.

(** * The larger problem *)

Definition unit_vector (j : nat) : point := fun i => if i =? j then 1 else 0.

Lemma line_tangent x v : tangent (fun u => shifted x u v) v.
Proof.
  intros e He. apply filter_forall. intros u i. unfold shifted. pose proof (Rabs_pos u).
  replace (_ - _) with 0 by ring. rewrite Rabs_R0. nra.
Qed.

Lemma shifted_0 x v : shifted x 0 v = x.
Proof. extensionality i. unfold shifted. ring. Qed.

Lemma continuous_plus_const a g t : continuity_pt g t -> continuity_pt (fun u => a + g u) t.
Proof. apply (continuity_pt_plus (fun _ => a)). now apply continuity_pt_const. Qed.

Lemma finitely_bounded (w : R -> point) n t : (forall i s, between 0 t s -> continuity_pt (fun s => w s i) s) ->
  exists m, 0 <= m /\ forall i s, (i < n)%nat -> between 0 t s -> Rabs (w s i) <= m.
Proof.
  intro Continuous. induction n as [|n (m & ? & IH)]; [exists 0; split; [lra | lia]|].
  destruct (continuous_bounded (fun s => w s n) (Rmin 0 t) (Rmax 0 t)) as (m' & ? & Last).
  { intros. apply Continuous. unfold between. by_cases. }
  exists (m + m'). split; [lra|]. intros i s Hi Hs. destruct (Nat.eq_dec i n) as [->|].
  - enough (Rabs (w s n) <= m') by lra. apply Last. clear - Hs. unfold between in Hs. by_cases.
  - enough (Rabs (w s i) <= m) by lra. apply IH; [lia | easy].
Qed.

Section Varied.
  (** The first [n] components of [p] are varied, and n = 0 leaves it as it is. *)
  Variables (n : nat) (p : problem).
  Notation f := (field p).
  Notation cut := (project (length f)).

  Definition entry (i j : nat) : nat := length f + (j * n + i).

  Definition column (j : nat) : list term := map (fun i => Var (entry i j)) (seq 0 n).

  (** At a crossing, a tangent v becomes v - f (∇σ v)/σ'. *)
  Definition final_entry (i j : nat) : term :=
    match aim p with
    | Span _ _ => Var (entry i j)
    | Crossing height _ =>
        difference (Var (entry i j))
          (Times (component f i) (Times (rate (column j) height) (Apply PInverse (rate f height))))
    end.

  Definition variational : list term := by_columns n (fun i j => rate (column j) (component f i)).

  Definition varied : problem := {|
    field := f ++ variational;
    symbol_count := symbol_count p;
    root := root p ++ by_columns n (fun i j => Const (if i =? j then 1 else 0)%Q);
    aim := aim p;
    final_gaps := final_gaps p;
    reported := reported p ++ by_columns n final_entry |}.

  Definition aim_terms : list term :=
    match aim p with Span _ watched => map gap_term watched | Crossing height _ => [height] end.

  (** No term looks beyond the state, and the rates that are not varied are constant. *)
  Definition is_closed : bool :=
    forallb (fun t => arity t <=? length f) (f ++ aim_terms ++ map gap_term (final_gaps p) ++ reported p) &&
    (length (root p) =? length f) &&
    ((n =? 0) || (n <=? length f) && forallb (fun t => arity t =? 0) (skipn n f)).

  Definition ends (t : R) (y : point) (T : R) : Prop :=
    match aim p with
    | Span _ _ => T = t
    | Crossing height _ => crosses f height y T /\ smooth height (orbit f y T)
    end.

  Definition is_derivative (x : point) (t : R) (D : nat -> nat -> R) : Prop :=
    forall j, (j < n)%nat -> let moved u := shifted x u (unit_vector j) in
      exists T, T 0 = t /\ continuity_pt T 0 /\
        locally 0 (fun u => lasts f (moved u) (T u) /\ ends t (moved u) (T u)) /\
        forall i, (i < n)%nat -> has_rate (fun u => orbit f (moved u) (T u) i) 0 (D i j).

  Hypothesis closed : is_closed = true.

  Lemma closed_terms :
    Forall (fun t => (arity t <= length f)%nat) (f ++ aim_terms ++ map gap_term (final_gaps p) ++ reported p).
  Proof.
    apply andb_prop in closed as ((Terms & _)%andb_prop & _). apply Forall_forall. intros t H.
    now apply Nat.leb_le, (proj1 (forallb_forall _ _) Terms).
  Qed.

  Lemma closed_field i : (arity (component f i) <= length f)%nat.
  Proof.
    unfold component. destruct (nth_in_or_default i f (Const 0)) as [H | ->]; [|apply Nat.le_0_l].
    apply (proj1 (Forall_forall _ _) closed_terms), in_or_app. now left.
  Qed.

  Lemma closed_root : length (root p) = length f.
  Proof. now apply andb_prop in closed as ((_ & H%Nat.eqb_eq)%andb_prop & _). Qed.

  Lemma closed_rest : (0 < n)%nat -> (n <= length f)%nat /\ forall i, (n <= i)%nat -> arity (component f i) = O.
  Proof.
    apply andb_prop in closed as (_ & [?%Nat.eqb_eq | (Fits%Nat.leb_le & Rest)%andb_prop]%orb_prop); [lia|].
    split; [easy|]. intros i Hi. unfold component.
    rewrite <- (firstn_skipn n f), app_nth2; rewrite firstn_length_le; try easy.
    destruct (nth_in_or_default (i - n) (skipn n f) (Const 0)) as [In | ->]; [|easy].
    now apply Nat.eqb_eq, (proj1 (forallb_forall _ _) Rest).
  Qed.

  Lemma column_values j x i : values (column j) x i = if i <? n then x (entry i j) else 0.
  Proof. unfold values, component, column. rewrite nth_map_seq. destruct Nat.ltb; [easy | apply Q2R_whole]. Qed.

  Lemma column_varies j x t : (j < n)%nat -> lasts (f ++ variational) x t ->
    exists m, varies f (cut x) (fun s => values (column j) (orbit (f ++ variational) x s)) t m.
  Proof.
    intros Hj Lasts. pose proof (fun s => lasts_between _ x t s Lasts) as Before.
    destruct closed_rest as (Fits & Constant); [lia|].
    destruct (finitely_bounded (fun s i => orbit (f ++ variational) x s (entry i j)) n t) as (m & ? & Bounded).
    { intros i s Hs. eapply rate_continuous, orbit_solves. auto. }
    exists m. intros s Hs. split; [|split]; intro i; rewrite ?column_values.
    - destruct (Nat.ltb_spec i n); [auto | now rewrite Rabs_R0].
    - destruct (Nat.ltb_spec i n); [lia | easy].
    - eapply rate_ext; [|intro; symmetry; apply column_values]. destruct (Nat.ltb_spec i n).
      + rewrite (project_orbit f variational closed_field) by auto.
        destruct (project_term _ _ (orbit (f ++ variational) x s) (closed_field i)) as (_ & _ & ->).
        eapply rate_eq; [apply orbit_solves; auto|]. unfold values at 1, component at 1, entry, variational at 1.
        now rewrite app_nth2_plus, nth_by_columns, rate_val.
      + rewrite differential_constant by auto. apply rate_const.
  Qed.

  Lemma root_projected e : cut (values (root varied) e) = values (root p) e.
  Proof.
    extensionality i. unfold project. rewrite <- closed_root.
    destruct (Nat.ltb_spec i (length (root p))); [|now rewrite values_beyond]. unfold values. cbn [root varied].
    now rewrite component_first.
  Qed.

  Lemma root_column e j : (j < n)%nat -> values (column j) (values (root varied) e) = unit_vector j.
  Proof.
    intro Hj. extensionality i. rewrite column_values. unfold unit_vector. destruct (Nat.ltb_spec i n).
    - unfold values, component, entry. cbn [root varied]. rewrite <- closed_root, app_nth2_plus, nth_by_columns by easy.
      destruct Nat.eqb; apply Q2R_whole.
    - destruct (Nat.eqb_spec i j); [lia | easy].
  Qed.

  Lemma arrives_projected e x t : arrives varied e x t -> lasts (f ++ variational) x t /\ arrives p e (cut x) t.
  Proof.
    pose proof closed_terms as (_ & (Aim & _)%Forall_app)%Forall_app. pose proof closed_field as Field.
    unfold arrives, aim_terms in *. cbn [aim field varied]. destruct (aim p) as [span watched|height number].
    - intros (? & ? & Lasts & Safe). repeat split; eauto using project_lasts. intros s Hs.
      rewrite (project_orbit f variational) by eauto using lasts_between. apply project_gaps; auto.
    - intros (Counted & Crosses). apply Forall_inv in Aim. pose proof Counted as (_ & Lasts & _).
      split; [easy|]. split; [now apply (project_counted f variational) | now apply (project_crosses f variational)].
  Qed.

  Lemma varied_derivative e t : let x := values (root varied) e in
    arrives varied e x t -> is_derivative (cut x) t (fun i j => val (final_entry i j) (orbit (f ++ variational) x t)).
  Proof.
    intros x (Lasts & Arrives)%arrives_projected j Hj moved. pose proof closed_field as Field.
    destruct (column_varies j x t Hj Lasts) as (m & Varies). set (z := orbit (f ++ variational) x t).
    assert (Start : moved 0 = cut x) by apply shifted_0. rewrite <- Start in Varies.
    assert (End : orbit f (moved 0) t = cut z) by (rewrite Start; now apply project_orbit).
    assert (Through : lasts f (moved 0) t) by (rewrite Start; now apply (project_lasts f variational)).
    destruct (variation f moved _ t m Through Varies) as (Near & Tangent).
    { rewrite (orbit_0 _ x t Lasts). unfold x. rewrite root_column by easy. apply line_tangent. }
    assert (Entry : forall i, (i < n)%nat -> z (entry i j) = values (column j) z i)
      by (intros i Hi%Nat.ltb_lt; now rewrite column_values, Hi).
    pose proof closed_terms as (_ & (Aim & _)%Forall_app)%Forall_app.
    unfold arrives, ends, final_entry, aim_terms in *. destruct (aim p) as [span watched|height number].
    - exists (fun _ => t). split; [easy|]. split; [now apply continuity_pt_const|].
      split; [revert Near; now apply filter_imp|]. intros i Hi. cbn [val]. rewrite Entry by easy.
      apply (tangent_rate _ _ i Tangent).
    - destruct Arrives as ((_ & _ & Transversal & _) & Late & Zero & Rises). apply Forall_inv in Aim.
      destruct (Transversal t ltac:(lra)) as (Smooth & _). unfold height_at in Zero, Rises. rewrite <- Start in *.
      destruct (implicit_crossing f _ (orbit_smooth f _ t Through) (fun u => orbit f (moved u) t) _ m eq_refl Tangent
        (proj1 (Varies t (proj2 (between_ends _ _)))) height Smooth Zero Rises) as (T & T0 & Continuous & Lands & Rate).
      pose proof (filter_and _ _ Near Lands) as Both.
      exists (fun u => t + T u). split; [lra|]. split; [now apply continuous_plus_const|]. split.
      + assert (Half : 0 < t / 2) by lra.
        generalize (filter_and _ _ Both (proj1 (continuous_at_0 _) Continuous _ Half)).
        apply filter_imp. intros u ((First & Second & ? & ? & ?) & ?%Rabs_le_between). unfold crosses, height_at.
        destruct (orbit_plus f _ _ _ First Second) as (? & ->). repeat split; auto. lra.
      + intros i Hi. eapply rate_local; [eapply rate_eq; [apply (Rate i)|]|].
        * rewrite difference_val, End. cbn [val primitive_value]. fold z. rewrite Entry, (rate_val (column j)) by easy.
          destruct (project_term _ _ z Aim) as (_ & _ & Same). unfold values at 2.
          rewrite (proj1 (project_term _ _ z (Field i))), Same, !(rate_val f), Same.
          rewrite (differential_arity height z (values f (cut z)) (values f z)); [easy|]. intros k _.
          apply project_term, Field.
        * revert Both. apply filter_imp. intros u (First & Second & _).
          now destruct (orbit_plus f _ _ _ First Second) as (_ & ->).
  Qed.

  Definition inside (x : R) (range : Q * Q) : Prop := Q2R (fst range) <= x <= Q2R (snd range).

  Theorem varied_sound ranges e : solved varied ranges -> in_cube e ->
    let x := values (root p) e in
    all_smooth (root p) e /\ exists t D, arrives p e x t /\ gaps_hold (final_gaps p) (orbit f x t) /\
      is_derivative x t D /\
      Forall2 inside (map (fun r => val r (orbit f x t)) (reported p) ++ by_columns n D) ranges.
  Proof.
    intros Solved ((Smooth & _)%Forall_app & t & Arrives & Gaps & Ranges)%Solved. split; [easy|].
    pose proof (varied_derivative e t Arrives) as Derivative. apply arrives_projected in Arrives as (Lasts & Arrives).
    pose proof closed_terms as (_ & (_ & (Final & Reported)%Forall_app)%Forall_app)%Forall_app.
    rewrite <- root_projected. eexists t, _. rewrite (project_orbit f variational closed_field) by easy.
    split; [easy|]. split; [now apply project_gaps|]. split; [exact Derivative|].
    cbn [field reported varied] in Ranges. set (z := orbit _ _ t) in *.
    rewrite (map_ext_in _ (fun r => val r z)), <- (map_by_columns (fun r => val r z)), <- map_app.
    - clear - Ranges. induction Ranges as [|? (? & ?) ? ? (_ & ?)]; now constructor.
    - intros r Listed. now apply project_term, (proj1 (Forall_forall _ _) Reported).
  Qed.
End Varied.
