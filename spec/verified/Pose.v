(** From a statement to its problem, and from the problem's solution back to [holds]. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia String Bool FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Coq Require Import List. (* after Coquelicot, which has a Forall of its own *)
From Odecert Require Import Result Statement Holds Term Translate Calculus Rate Orbit Problem Exact.
From Odecert Require Import Symbols Variation Derivative Trajectory Bounds.
Import ListNotations.
Local Open Scope R_scope.

(** * The problem *)

Fixpoint distinct (names : list string) : bool :=
  match names with [] => true | name :: rest => negb (listed rest name) && distinct rest end.

Lemma distinct_sound names : distinct names = true -> NoDup names.
Proof.
  induction names as [|name rest IH]; constructor; apply andb_prop in H as (New%negb_true_iff & ?); [|auto].
  intro. rewrite <- not_true_iff_false in New. apply New, existsb_exists. eauto using String.eqb_refl.
Qed.

Definition sides (k : condition) : list expr :=
  match k with Less a b | AtMost a b | Greater a b | AtLeast a b => [a; b] | Within a low high => [a; low; high] end.

(** The domains of the constants count, even if nothing uses them. *)
Definition keeping_all (written : list term) (state : list term) : list term :=
  match state with [] => written | first :: rest => fold_right keeping first written :: rest end.

Lemma keeping_all_sound written state e : all_smooth (keeping_all written state) e ->
  all_smooth written e /\ all_smooth state e.
Proof.
  unfold all_smooth. destruct state as [|first rest]; [easy|]. cbn [keeping_all]. rewrite !Forall_cons_iff.
  intros (H & ?).
  induction written; [easy|]. apply keeping_sound in H as (? & (? & ?)%IHwritten). auto.
Qed.

Lemma keeping_all_values written state e : state <> [] -> values (keeping_all written state) e = values state e.
Proof.
  destruct state as [|first rest]; [easy|]. intros _. extensionality i. destruct i; [|easy]. unfold values. cbn.
  induction written; [easy|]. cbn [fold_right]. now rewrite (proj1 (keeping_sound _ _ _)).
Qed.

Lemma denotes_values x names s : denotes x names s -> all_smooth (map snd names) x ->
  map (fun t => val t x) (map snd names) = map snd s.
Proof.
  induction 1 as [|? ? ? ? (_ & Value) _ IH]; [easy|]. intros (? & ?)%Forall_cons_iff. cbn. now rewrite Value, IH.
Qed.

Section Pose.
  (** [fixed] has the constants, and [starts] the initial values, as terms in the symbols. *)
  Variables (s : statement) (fixed : bindings) (starts : list term) (symbols : nat).
  Notation n := (length (ode s)).

  Definition timed : bool :=
    match claimed s with
    | Flow _ _ always => listed (flat_map names_in (map snd (ode s) ++ flat_map sides (always ++ finally s))) "t"
    | Poincare _ _ => true
    end.

  (** The part of the state that follows the variables. *)
  Definition with_time {A} (unknowns : list A) (time : A) : list A := unknowns ++ if timed then [time] else [].

  Definition unknowns : list term := uncertain (constants s) (map snd fixed).

  Definition time_term : term := if timed then Var (n + length unknowns) else undefined.

  Definition state_names : bindings :=
    in_state [] (constants s) n ++ combine (map fst (ode s)) (map Var (seq 0 n)) ++ [("t"%string, time_term)].

  Definition beginning : expr := match claimed s with Flow from _ _ => from | Poincare _ _ => Number 0 end.

  Definition plain_problem : problem :=
    let term_of := translate (map fst fixed) state_names in {|
    field := map term_of (map snd (ode s)) ++ with_time (map (fun _ => Const 0) unknowns) (Const 1);
    symbol_count := symbols;
    root := keeping_all (map snd fixed) (starts ++ with_time unknowns (constant_term fixed beginning));
    aim := match claimed s with
           | Flow from until always => Span (constant_term fixed (Sub until from)) (flat_map (gaps_of term_of) always)
           | Poincare surface returns => Crossing (term_of (height_of surface)) (Z.of_nat returns)
           end;
    final_gaps := flat_map (gaps_of term_of) (finally s);
    reported := map Var (seq 0 n) ++ match claimed s with Flow _ _ _ => [] | Poincare _ _ => [time_term] end |}.

  Definition varied_count : nat := if derivative s then n else O.

  Definition bound_names : list string :=
    map fst (ode s) ++ match claimed s with Flow _ _ _ => [] | Poincare _ _ => ["time"%string] end ++
    by_columns varied_count (derivative_name (map fst (ode s))).

  Definition bounds_for (precision : Z) (ranges : list (Q * Q)) : option (list bound) :=
    report (fun limit => option_map fst (term_range precision (constant_term fixed limit))) (widths s)
      (combine bound_names ranges).

  (** * One choice of the constants and the initial values *)

  Variables (precision : Z) (ranges : list (Q * Q)) (bounds : list bound) (c : scope) (x0 : list R) (e : point).
  Hypotheses (closed : is_closed varied_count plain_problem = true)
    (solves : solved (varied varied_count plain_problem) ranges).
  Hypotheses (reports : bounds_for precision ranges = Some bounds) (fits : length x0 = n) (moving : n <> O).
  Hypotheses (choice : chosen (constants s) [] c) (cube : in_cube e) (fixes : denotes e fixed c).
  Hypothesis started : map (fun t => val t e) starts = x0.

  Notation f := (field plain_problem).
  Notation us := (uncertain (constants s) (map snd c)).
  Let rest (t : R) : point := fun i => nth (i - n) (with_time us t) 0.
  Notation t0 := (eval c beginning).
  Notation origin := (start (ode s) rest t0 x0).
  Notation x := (solution_from f t0 origin).

  Lemma unknown_values : map (fun t => val t e) unknowns = us.
  Proof.
    destruct (varied_sound _ _ closed _ _ solves cube) as ((Smooth & _)%keeping_all_sound & _).
    unfold unknowns. rewrite <- uncertain_map. f_equal. now apply denotes_values.
  Qed.

  Lemma rates i name r : nth_error (ode s) i = Some (name, r) -> component f i = translate (map fst c) state_names r.
  Proof.
    intro E. rewrite <- (denotes_names _ _ _ fixes). apply nth_error_nth. cbn [field plain_problem].
    rewrite nth_error_app1, !nth_error_map, E by (rewrite !map_length; apply nth_error_Some; congruence). easy.
  Qed.

  Lemma rest_moves t z i : (n <= i)%nat -> has_rate (fun t => rest t i) t (values f z i).
  Proof.
    intro Hi. unfold values, component, rest. cbn [field plain_problem]. rewrite app_nth2; rewrite !map_length; [|easy].
    rewrite <- unknown_values. unfold with_time. generalize (i - n)%nat.
    induction unknowns as [|? ? IH]; [destruct timed|]; intros [|k]; try apply IH; try destruct k;
      cbn [nth app map val];
      rewrite Q2R_whole; apply rate_const || apply derivable_pt_lim_id.
  Qed.

  Lemma lift_rest y t k : lift (ode s) rest y t (n + k)%nat = nth k (with_time us t) 0.
  Proof. unfold lift, rest. rewrite (proj2 (Nat.ltb_ge _ _)) by lia. f_equal. lia. Qed.

  Lemma time_value y t : timed = true -> val time_term (lift (ode s) rest y t) = t.
  Proof.
    intro Timed. unfold time_term. rewrite Timed. cbn [val]. rewrite lift_rest. unfold with_time.
    now rewrite Timed, <- (map_length (fun t => val t e)), unknown_values, nth_middle.
  Qed.

  Lemma named y t : denotes (lift (ode s) rest y t) state_names (scope_at (ode s) c y t).
  Proof.
    repeat apply Forall2_app.
    - apply (in_state_sound _ _ _ _ choice); [constructor|]. intros k u E. rewrite lift_rest. apply nth_error_nth.
      unfold with_time. now rewrite nth_error_app1 by (apply nth_error_Some; congruence).
    - unfold variables, state.
      assert (Below : Forall (fun i => i < n)%nat (seq 0 n)) by (apply Forall_forall; now intros i ?%in_seq).
      generalize (map fst (ode s)). induction Below as [|i ? Hi%Nat.ltb_lt _ IH]; intros []; constructor; [|apply IH].
      split; [easy|]. intros _. cbn [snd val]. unfold lift. now rewrite Hi.
    - constructor; [|constructor]. split; [easy|]. cbn [snd]. destruct timed eqn:Timed; [intro; now apply time_value|].
      unfold time_term. rewrite Timed. apply undefined_stands_for.
  Qed.

  Lemma root_origin : smooth (constant_term fixed beginning) e -> values (root plain_problem) e = origin.
  Proof.
    intros (_ & Time)%(constant_sound _ _ _ _ fixes). cbn [root plain_problem]. rewrite keeping_all_values.
    2: destruct starts; [subst x0; now elim moving | easy].
    extensionality i. unfold values, component. rewrite <- (map_nth (fun t => val t e)), map_app, started.
    cbn [val]. rewrite Q2R_whole. unfold start, lift, rest, with_time.
    destruct (Nat.ltb_spec i n); [apply app_nth1; lia|]. rewrite app_nth2, fits, map_app, unknown_values by lia.
    destruct timed; cbn [map]; now rewrite ?Time.
  Qed.

  Lemma named_ranges (quantities : scope) :
    map fst quantities = bound_names -> Forall2 inside (map snd quantities) ranges ->
    bounded_by quantities bounds.
  Proof.
    intros Names Inside. apply (report_bounds _ _ _ _ _ reports). rewrite <- Names. clear - Inside.
    revert ranges Inside. induction quantities; inversion 1; constructor; auto.
  Qed.

  Lemma variables_columns y t :
    map fst (variables (ode s) y t) = map fst (ode s) /\ map snd (variables (ode s) y t) = state (ode s) y t.
  Proof.
    unfold variables, state. generalize O. clear. induction (ode s) as [|? ? IH]; intro first; [easy|].
    cbn. now destruct (IH (S first)) as (-> & ->).
  Qed.

  Lemma derivative_sound t1 D (finished : trajectory -> R -> Prop) : is_derivative n plain_problem origin (t1 - t0) D ->
    (forall y0 T, lasts f (start (ode s) rest t0 y0) T -> ends plain_problem (t1 - t0) (start (ode s) rest t0 y0) T ->
       finished (solution_from f t0 (start (ode s) rest t0 y0)) (t0 + T)) ->
    has_derivative (ode s) c t0 x0 t1 finished D.
  Proof.
    intros Derivative Ends j Hj. destruct (Derivative j Hj) as (T & T0 & Continuous & ((small & ?) & Near) & Rate).
    exists (fun u => solution_from f t0 (start (ode s) rest t0 (moved x0 j u))), (fun u => t0 + T u), small.
    assert (Back : forall t, t0 + t - t0 = t) by (intro; ring).
    split; [lra|]. split; [now apply continuous_plus_const|]. split; [easy|]. split.
    - intros u Hu. rewrite <- (Rminus_0_r u) in Hu. destruct (Near u Hu) as (Lasts & ?).
      rewrite start_moved in * by easy.
      split; [|auto]. apply (orbit_solves_uniquely _ _ _ _ _ rates rest_moves named); [|now rewrite Back].
      unfold moved. now rewrite map_length, seq_length.
    - intros i Hi. apply (rate_ext _ _ _ _ (Rate i Hi)). intro u. unfold solution_from. now rewrite start_moved, Back.
  Qed.

  Lemma concluded t1 D finished :
    let others := match claimed s with Flow _ _ _ => [] | Poincare _ _ => [("time"%string, t1)] end in
    lasts f origin (t1 - t0) -> gaps_hold (final_gaps plain_problem) (x t1) ->
    (is_derivative n plain_problem origin (t1 - t0) D -> has_derivative (ode s) c t0 x0 t1 finished D) ->
    is_derivative varied_count plain_problem origin (t1 - t0) D ->
    Forall2 inside (map (fun r => val r (x t1)) (reported plain_problem) ++ by_columns varied_count D) ranges ->
    concludes s bounds c x0 t0 t1 x finished others.
  Proof.
    intros others Lasts Gaps Sound Derivative Inside. split; [|split].
    - apply (conditions_met _ _ _ _ _ rest_moves named); [easy|]. now rewrite <- (denotes_names _ _ _ fixes).
    - apply (report_narrow _ _ _ _ _ reports). intros limit q.
      destruct term_range as [(low, high)|] eqn:Range; [|discriminate].
      intros [= <-]. now destruct (term_range_sound _ _ _ _ _ Range cube)
        as ((? & <-)%(constant_sound _ _ _ _ fixes) & ?).
    - assert (Bounded : bounded_by ((variables (ode s) x t1 ++ others) ++
        by_columns varied_count (fun i j => (derivative_name (map fst (ode s)) i j, D i j))) bounds).
      { destruct (variables_columns x t1) as (Names & Values). apply named_ranges; rewrite !map_app, map_by_columns.
        - rewrite Names, <- app_assoc. unfold bound_names, others. now destruct (claimed s).
        - rewrite Values. cbn [reported plain_problem] in Inside. rewrite map_app, map_map in Inside.
          pose proof (time_value x t1) as Time. rewrite (lift_solution _ _ _ rest_moves) in Time by easy.
          unfold others. unfold timed in Time. destruct (claimed s); [easy|]. cbn [map] in Inside.
          now rewrite Time in Inside. }
      unfold varied_count in Bounded, Derivative. destruct (derivative s); [eauto | now rewrite app_nil_r in Bounded].
  Qed.

  Theorem choice_holds :
    match claimed s with
    | Flow from until always => flow_holds s bounds c x0 from until always
    | Poincare surface returns => poincare_holds s bounds c x0 surface returns
    end.
  Proof.
    destruct (varied_sound _ _ closed _ _ solves cube) as (_ & t & D & Arrives & Gaps & Derivative & Inside).
    pose proof (concluded (t0 + t) D) as Concludes. pose proof (derivative_sound (t0 + t) D) as Sound.
    pose proof root_origin as Origin.
    pose proof (orbit_solves_uniquely _ _ _ _ _ rates rest_moves named t0 x0) as Solves.
    change (x (t0 + t)) with (orbit f origin (t0 + t - t0)) in Concludes. replace (t0 + t - t0) with t in * by ring.
    unfold arrives, ends in *. cbn [aim plain_problem] in Arrives, Sound.
    rewrite (denotes_names _ _ _ fixes) in Arrives, Sound.
    unfold beginning in *. destruct (claimed s) as [from until always|surface returns].
    - destruct Arrives as (Smooth & Length & Safe). rewrite Origin in * by apply Smooth.
      destruct Safe as (Lasts & Safe).
      destruct (constant_sound _ _ _ _ fixes Smooth) as ((? & ?) & Value). rewrite Value in Length.
      cbn [eval] in Length.
      replace (eval c from + t) with (eval c until) in * by lra. do 2 (split; [easy|]). rewrite Length in Lasts.
      eexists. split; [now apply Solves|]. split.
      + intros u Hu. apply (conditions_met _ _ _ _ _ rest_moves named); [now apply (lasts_before _ _ _ _ _ _ _ Lasts)|].
        apply Safe. unfold between, Holds.between in *. lra.
      + apply Concludes; auto; [now rewrite Length|]. intro. apply Sound; [easy|]. intros. lra.
    - rewrite Origin in * by exact I. cbn [eval] in *. rewrite Q2R_whole, Rplus_0_l in *.
      destruct Arrives as (Counted & Crosses). pose proof Counted as (? & Lasts & Transversal & _).
      pose proof (crosses_iff _ _ _ _ _ rest_moves named 0) as Same.
      destruct (counted_sound _ _ _ _ _ rest_moves named 0 x0 eq_refl _ _ _ Counted).
      eexists t, _. split; [apply Solves; now rewrite ?Rminus_0_r|]. split; [apply Same; auto; apply Transversal; lra|].
      do 2 (split; [easy|]). apply Concludes; auto. intro. apply Sound; [easy|].
      intros y0 T ? (? & ?). rewrite Rplus_0_l. now apply Same.
  Qed.
End Pose.

(** * The whole statement *)

Record posed := { posed_problem : problem; posed_constants : bindings }.

Definition pose (given : statement) : result posed :=
  let s := written_out given in
  let? _ := require (distinct (declared given)) "names" in
  let printed := map fst (constants given) ++ map fst (definitions given) ++ bound_names s in
  let? _ := require (distinct printed) "bound names" in
  let? _ := require (Nat.eqb (length (initial s)) (length (ode s)) && negb (Nat.eqb (length (ode s)) 0)) "lengths" in
  let? (fixed, next) := spread_constants [] (constants s) 0 in
  let? (starts, symbols) := spread_values fixed (initial s) next in
  let p := plain_problem s fixed starts symbols in
  let? _ := require (is_closed (varied_count s) p) "lengths" in
  Ok {| posed_problem := varied (varied_count s) p; posed_constants := fixed |}.

(** An expression of the evidence, as a term in the state. *)
Definition state_term (s : statement) (p : posed) : expr -> term :=
  translate (map fst (posed_constants p)) (state_names (written_out s) (posed_constants p)).

Definition conclude (s : statement) (p : posed) (precision : Z) (ranges : list (Q * Q)) : result (list bound) :=
  or_reject (bounds_for (written_out s) (posed_constants p) precision ranges) "width".

Theorem pose_sound s p precision ranges bounds :
  pose s = Ok p -> solved (posed_problem p) ranges -> conclude s p precision ranges = Ok bounds -> holds s bounds.
Proof.
  intros H Solved Bounds%or_reject_ok. passed H as () Distinct. passed H as () Named. passed H as () Lengths.
  passed H as (fixed, next) Constants. passed H as (starts, symbols) Values. passed H as () Closed. injection H as <-.
  apply andb_prop in Lengths as (Fits%Nat.eqb_eq & Moving%negb_true_iff%Nat.eqb_neq).
  pose proof (fun e H => keeping_all_sound _ _ e (proj1 (varied_sound _ _ Closed _ e Solved H))) as Smooth.
  split; [now apply distinct_sound|].
  apply (spread_constants_sound _ _ _ _ _ _ _ Constants);
    [apply Smooth | exists (fun _ => 0); split; [intro; lra | constructor] |].
  intros c Chosen Settled.
  assert (Starts : forall e, in_cube e -> all_smooth starts e) by now intros e (_ & (? & _)%Forall_app)%Smooth.
  destruct (spread_values_sound _ c _ _ _ _ _ Values Starts Settled) as (Nonempty & Choose); [easy|].
  split; [easy|]. intros x0 Allowed. destruct (settled_point _ _ (Choose x0 Allowed)) as (e & ? & ? & ?).
  apply (choice_holds (written_out s) fixed starts symbols precision ranges bounds c x0 e); auto.
  rewrite <- Fits. clear - Allowed. induction Allowed; cbn; congruence.
Qed.
