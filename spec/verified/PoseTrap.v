(** From a trapping claim to its trap, and from what the rules show of the trap back to [holds]. *)

From Coq Require Import ZArith QArith Qminmax Qreals Reals Lra Lia String Bool List FunctionalExtensionality.
From Odecert Require Import Result Statement ReturnMap Holds Term Translate Calculus Rate Lipschitz Problem Normal.
From Odecert Require Import Exact Symbols Derivative Trajectory Pose Linear Trap Tangents Mirror FirstReturn.
Import ListNotations.
Local Open Scope R_scope.

(** * The mirror, on terms *)

Definition three_of {A} (entry : nat -> A) : list A := [entry 0; entry 1; entry 2]%nat.

Definition are_closed (n : nat) (ts : list term) : bool := forallb (fun t => arity t <=? n) ts.

Lemma closed_components n ts i : are_closed n ts = true -> (arity (component ts i) <= n)%nat.
Proof.
  intro H. unfold component. destruct (nth_in_or_default i ts (Const 0)) as [Listed | ->]; [|apply Nat.le_0_l].
  now apply Nat.leb_le, (proj1 (forallb_forall _ _) H).
Qed.

Definition equal_terms (a b : list term) : bool :=
  forallb (fun i => same (normal (component a i)) (normal (component b i))) [0; 1; 2]%nat.

Lemma equal_values a b x : length a = 3%nat -> length b = 3%nat -> equal_terms a b = true -> values a x = values b x.
Proof.
  intros ? ? Equal. extensionality i. destruct (le_lt_dec 3 i); [now rewrite !values_beyond by lia|]. unfold values.
  rewrite <- normal_val, (same_eq _ _ (proj1 (forallb_forall _ _) Equal i ltac:(cbn; lia))). apply normal_val.
Qed.

Section Symmetry.
  Variable flipped : nat -> bool.

  Definition signs : point := fun i => if i <? 3 then if flipped i then -1 else 1 else 0.

  Definition mirrored (ts : list term) : list term :=
    three_of (fun i => if flipped i then negated (component ts i) else component ts i).

  Lemma mirrored_values ts x : values (mirrored ts) x = signed signs (values ts x).
  Proof.
    extensionality i. unfold signed, signs. destruct i as [|[|[|i]]]; [..|rewrite values_beyond; cbn; [ring | lia]];
      unfold values at 1; cbn [mirrored three_of component nth Nat.ltb Nat.leb]; destruct flipped;
      rewrite ?negated_val; unfold values; ring.
  Qed.

  Variable f : list term.

  (** The field at the mirror image of the point. *)
  Definition opposite : list term := three_of (fun i => at_terms (mirrored (three_of Var)) (component f i)).

  (** The same field, on the part of its domain that is symmetric. *)
  Definition symmetrised : list term :=
    three_of (fun i => Plus (component f i) (Times (Const 0) (component opposite i))).

  Hypothesis three : length f = 3%nat.

  Lemma mirrored_point x : values (mirrored (three_of Var)) x = signed signs x.
  Proof. rewrite mirrored_values. extensionality i. by_coordinates i; try reflexivity; unfold signed; cbn; ring. Qed.

  Lemma symmetrised_values x : values symmetrised x = values f x.
  Proof.
    extensionality i. destruct i as [|[|[|i]]]; [..|now rewrite !values_beyond by (cbn; lia)];
      unfold values; cbn [symmetrised three_of component nth val]; rewrite Q2R_whole, Rmult_0_l; apply Rplus_0_r.
  Qed.

  Lemma symmetrised_smooth x : all_smooth symmetrised x <-> all_smooth f x /\ all_smooth f (signed signs x).
  Proof.
    assert (Opposite : forall t, smooth (at_terms (mirrored (three_of Var)) t) x <-> smooth t (signed signs x)).
    { intro t. rewrite <- mirrored_point. apply at_terms_smooth.
      intros [|[|[|[|]]]]; cbn; try destruct (flipped _); cbn; auto. }
    unfold all_smooth, symmetrised, opposite. destruct f as [|a [|b [|c [|]]]]; try easy.
    cbn [three_of component nth]. unfold three_of at 1. rewrite !Forall_cons_iff. cbn [smooth component nth three_of].
    rewrite !Opposite. intuition.
  Qed.

  Lemma symmetrised_plain : conjugate (fun _ => 1) symmetrised f.
  Proof. intros x (? & _)%symmetrised_smooth. now rewrite !signed_one, symmetrised_values. Qed.

  Theorem symmetrised_conjugate : are_closed 3 f = true -> equal_terms opposite (mirrored f) = true ->
    conjugate signs symmetrised symmetrised.
  Proof.
    intros Closed Equal x (Here & There)%symmetrised_smooth. split.
    - apply symmetrised_smooth. split; [easy|]. replace (signed signs (signed signs x)) with (project 3 x).
      + apply all_smooth_component. intro i. now apply project_term, all_smooth_component; [apply closed_components|].
      + extensionality i. unfold project, signed, signs. destruct (i <? 3), (flipped i); ring.
    - rewrite !symmetrised_values, <- (mirrored_values f), <- (equal_values opposite (mirrored f) x), <- mirrored_point
        by easy.
      extensionality i. destruct i as [|[|[|i]]]; [symmetry; apply at_terms_val ..|].
      now rewrite !values_beyond by (cbn; lia).
  Qed.
End Symmetry.

(** * Cells and weights *)

Definition is_proper (A : cell) : bool :=
  let (low, high) := cell_angles A in
  Qle_bool (fst (cell_x A)) (snd (cell_x A)) && Qle_bool (fst (cell_y A)) (snd (cell_y A)) &&
  negb (Qle_bool high low) && negb (Qle_bool (low + 180) high).

Lemma not_at_most a b : negb (Qle_bool a b) = true -> Q2R b < Q2R a.
Proof. intro H. apply Qlt_Rlt, Qnot_le_lt. intros E%Qle_bool_iff. now rewrite E in H. Qed.

Lemma is_proper_sound A : is_proper A = true -> proper A.
Proof.
  unfold is_proper, proper. destruct (cell_angles A) as (low, high). rewrite !andb_true_iff, !Qle_bool_iff.
  intros (((?%Qle_Rle & ?%Qle_Rle) & ?%not_at_most) & Narrow%not_at_most). rewrite Q2R_plus, Q2R_whole in Narrow.
  split; [exists (Q2R (fst (cell_x A)), Q2R (fst (cell_y A))); unfold in_cell, spans|]; cbn [fst snd]; lra.
Qed.

Lemma combine_first {A B} (l : list A) : forall l' : list B, length l' = length l -> map fst (combine l l') = l.
Proof. induction l; intros []; cbn; try easy. intros [= ?]. f_equal. auto. Qed.

(** * The claim *)

Section Pose.
  Variables (precision : Z) (weights : list Q) (has_saddle : bool).

  Definition has_range (t : term) : bool := if term_range (precision + 64) t then true else false.

  Lemma has_range_smooth t e : has_range t = true -> in_cube e -> smooth t e.
  Proof.
    unfold has_range. destruct term_range as [(low, high)|] eqn:Range; [|easy]. intros _ Cube.
    apply (term_range_sound _ _ _ _ _ Range Cube).
  Qed.

  Definition is_constant (t : term) : bool := (arity t =? 0) && has_range t.

  Lemma cube_centre : in_cube (fun _ => 0).
  Proof. intro. lra. Qed.

  Lemma is_constant_sound t : is_constant t = true -> arity t = O /\ forall x, smooth t x.
  Proof.
    intros (Closed%Nat.eqb_eq & Range)%andb_prop. split; [easy|]. intro x.
    apply (constant_term_same t (fun _ => 0) x Closed), has_range_smooth, cube_centre. easy.
  Qed.

  Variables (equations : list (string * expr)) (fixed : bindings).
  Variables (surface : section) (cells : list cell) (mirror : list string).
  Variables (equilibrium : option (list expr)) (growth : option expr).

  Definition variable_names : bindings :=
    fixed ++ combine (map fst equations) (map Var (seq 0 3)) ++ [("t"%string, undefined)].

  Definition rate_terms : list term := map (translate (map fst fixed) variable_names) (map snd equations).

  Definition is_flipped (i : nat) : bool := listed mirror (nth i (map fst equations) ""%string).

  (** The number of the variable on the left of the section. *)
  Definition section_variable : option nat :=
    match left_side surface with
    | Name name => find (fun i => String.eqb (nth i (map fst equations) ""%string) name) [0; 1; 2]%nat
    | _ => None
    end.

  Definition greatest_growth : result Q :=
    match growth with
    | Some g => let? (low, high) := or_reject (term_range (precision + 64) (constant_term fixed g)) "domain" in
                Ok (Qmax (- low) high)
    | None => Ok 0%Q
    end.

  Definition centre_terms : result (option (list term)) :=
    match option_map (map (constant_term fixed)) equilibrium with
    | Some terms =>
        let? _ := require (length terms =? 3) "lengths" in
        let? _ := require (forallb is_constant terms) "domain" in
        if has_saddle then let? _ := require (equal_terms (mirrored is_flipped terms) terms) "mirror" in Ok (Some terms)
        else Ok None
    | None => Ok None
    end.

  Definition trap_of : result trap :=
    let term_of := translate (map fst fixed) variable_names in
    let level := constant_term fixed (right_side surface) in
    let? k := or_reject section_variable "section" in
    let? _ := require (same (term_of (left_side surface)) (Var k) && same (term_of (right_side surface)) level &&
                       is_constant level) "section" in
    let? _ := require (negb (is_flipped k) && distinct mirror &&
                       forallb (listed (map fst equations)) mirror) "mirror" in
    let f := symmetrised is_flipped rate_terms in
    let? _ := require (are_closed 3 rate_terms && are_closed 3 f &&
                       negb (listed (flat_map names_in (map snd equations)) "t")) "autonomous" in
    let? _ := require (equal_terms (opposite is_flipped rate_terms) (mirrored is_flipped rate_terms)) "mirror" in
    let? _ := require (negb (length cells =? 0) && forallb is_proper cells) "cell" in
    let all := if growth then weights else weights ++ repeat 1%Q (length cells) in
    let? _ := require ((length all =? length cells) && forallb (fun m => negb (Qle_bool m 0)) all) "weights" in
    let? most := greatest_growth in
    let? terms := centre_terms in
    Ok (Build_trap f k level (rising surface) (combine cells all) (flips_of equations k mirror) most terms).

  (** ** Its soundness, for the values [c] of the constants *)

  Variable c : scope.
  Hypotheses (three : length equations = 3%nat) (fixes : forall x, denotes x fixed c).

  Lemma constant_expression a : is_constant (constant_term fixed a) = true ->
    defined c c a /\ val (constant_term fixed a) (fun _ => 0) = eval c a.
  Proof. intros (_ & ?)%is_constant_sound. now apply constant_sound. Qed.

  Lemma greatest_growth_sound most : greatest_growth = Ok most ->
    0 <= Q2R most /\ forall g, growth = Some g -> defined c c g /\ Rabs (eval c g) <= Q2R most.
  Proof.
    unfold greatest_growth. destruct growth as [g|]; intro H;
      [|injection H as <-; now rewrite Q2R_whole; split; [lra|]].
    passed H as (low, high) Range. injection H as <-. destruct (Qmax_above (- low) high) as (Low & ?).
    destruct (term_range_sound _ _ _ _ _ Range cube_centre) as ((? & Value)%(constant_sound _ _ _ _ (fixes _)) & ?).
    rewrite Q2R_opp in Low. split; [lra|]. intros ? [= <-]. split; [easy | apply Rabs_le; lra].
  Qed.

  Lemma centre_terms_sound found : centre_terms = Ok found ->
    (forall limit, equilibrium = Some limit -> length limit = 3%nat /\ Forall (defined c c) limit) /\
    forall terms, found = Some terms ->
      (length terms = 3%nat /\ forall i, arity (component terms i) = O) /\
      signed (signs is_flipped) (values terms (fun _ => 0)) = values terms (fun _ => 0) /\
      exists limit, equilibrium = Some limit /\
        forall i a, nth_error limit i = Some a -> (i < 3)%nat /\ values terms (fun _ => 0) i = eval c a.
  Proof.
    unfold centre_terms. destruct equilibrium as [limit|]; cbn [option_map]; intro H; [|now injection H as <-].
    passed H as () Length. passed H as () Constants. apply Nat.eqb_eq in Length. rewrite forallb_forall in Constants.
    pose proof (fun a H => constant_expression a (Constants _ (in_map _ limit a H))) as Each. split.
    - intros ? [= <-]. rewrite map_length in Length. split; [easy|]. apply Forall_forall, Each.
    - intros terms ->. destruct has_saddle; [|easy]. passed H as () Equal. injection H as <-. repeat split; [easy|..].
      + intro i. apply Nat.le_0_r, closed_components, forallb_forall. now intros t (-> & _)%Constants%is_constant_sound.
      + rewrite <- mirrored_values. now apply equal_values.
      + exists limit. split; [easy|]. intros i a E. unfold values, component.
        rewrite (nth_error_nth _ _ _ (map_nth_error _ _ _ E)), <- Length, map_length.
        split; [apply nth_error_Some; congruence | apply Each, (nth_error_In _ _ E)].
  Qed.

  Lemma variables_named x t : denotes (lift equations (fun _ _ => 0) x t) variable_names (scope_at equations c x t).
  Proof.
    repeat apply Forall2_app; [apply fixes | | repeat constructor; apply undefined_stands_for].
    unfold variables, state, lift. destruct equations as [|? [|? [|? [|]]]]; try easy. repeat constructor.
  Qed.

  Theorem trap_of_sound tr : trap_of = Ok tr ->
    well_posed tr /\ (trapped tr -> trapping_holds equations c surface cells mirror equilibrium growth).
  Proof.
    intro H. unfold trap_of in H. cbv zeta in H. set (all := if growth then _ else _) in H.
    passed H as k Found. passed H as () Plane. passed H as () Mirror. passed H as () Closed. passed H as () Equal.
    passed H as () Cells. passed H as () Weights. passed H as most Growth. passed H as terms Centre. injection H as H.
    apply andb_prop in Plane as ((Left%same_eq & Right%same_eq)%andb_prop & Level).
    apply andb_prop in Mirror as ((Kept%negb_true_iff & _)%andb_prop & _).
    apply andb_prop in Closed as ((Closed & Closed')%andb_prop & _). apply andb_prop in Cells as (Nonempty & Proper).
    apply andb_prop in Weights as (Count%Nat.eqb_eq & Positive). rewrite forallb_forall in Proper, Positive.
    apply greatest_growth_sound in Growth as (? & Growth). apply centre_terms_sound in Centre as (Limit & Centre).
    destruct (is_constant_sound _ Level) as (? & Smooth), (constant_expression _ Level) as (? & Value).
    assert ((k < 3)%nat /\ left_side surface = Name (nth k (map fst equations) ""%string)) as (Below & Named).
    { unfold section_variable in Found. destruct (left_side surface); try easy.
      apply find_some in Found as (Listed & ->%String.eqb_eq). split; [cbn in Listed; lia | easy]. }
    assert (Three : length rate_terms = 3%nat) by (unfold rate_terms; now rewrite !map_length).
    assert (Posed : well_posed tr).
    { subst tr. split; cbn [flow fixed_variable section_level weighted gain centre]; auto using closed_components.
      - intros A m Sign%in_combine_r%Positive%not_at_most. now rewrite Q2R_whole in Sign.
      - apply Centre. }
    assert (Signs : mirror_signs tr = signs is_flipped).
    { subst tr. extensionality i. unfold mirror_signs, placed, embedded, reflected, signs, flips_of.
      cbn [fixed_variable flips fst snd]. change (existsb (String.eqb (nth ?i _ _)) mirror) with (is_flipped i).
      clear - Below Kept. destruct k as [|[|[|]]]; [..|lia]; destruct i as [|[|[|[|]]]];
        cbn [nth Nat.eqb Nat.ltb Nat.leb];
        now rewrite ?Kept. }
    assert (Region : map fst (targets tr) = with_images (flips_of equations k mirror) cells).
    { subst tr. unfold targets, with_images. cbn [weighted flips]. rewrite <- (combine_first cells all Count) at 3 4.
      rewrite map_app, !map_map. f_equal. apply map_ext. now intros []. }
    split; [easy|]. intro Trapped. rewrite (denotes_names _ _ _ (fixes (fun _ => 0))) in Left, Right.
    destruct (trapped_returns equations c variable_names rate_terms surface tr) with (equilibrium := equilibrium)
      as (Commutes & Traps & Grows); auto using variables_named; rewrite ?Region in *; unfold symmetric;
      rewrite ?Signs; subst tr; unfold section_height; cbn [flow fixed_variable section_level weighted upward centre].
    - intros i name r E. rewrite <- (denotes_names _ _ _ (fixes (fun _ => 0))). apply nth_error_nth. unfold rate_terms.
      now rewrite !nth_error_map, E.
    - now apply symmetrised_plain.
    - unfold height_of. destruct (rising surface); cbn [translate]; now rewrite Left, Right.
    - destruct (rising surface); cbn; auto.
    - now rewrite <- Value.
    - apply Centre.
    - split; [now apply symmetrised_conjugate | apply Centre].
    - intros A m ?%in_combine_l%Proper. now apply is_proper_sound.
    - exists k, (nth k (map fst equations) ""%string). split; [easy|].
      split; [apply nth_error_nth'; rewrite map_length; lia|]. do 3 (split; [easy|]). split; [now intros ->|].
      split; [apply Forall_forall; auto using is_proper_sound|]. do 2 (split; [easy|]). intros g (? & ?)%Growth. auto.
  Qed.
End Pose.

(** * The whole statement *)

Definition pose_trap (given : statement) (precision : Z) (weights : list Q) (has_saddle : bool) : result trap :=
  let s := written_out given in
  match claimed s with
  | Trapping surface cells mirror equilibrium growth =>
      let? _ := require (distinct (declared given)) "names" in
      let? _ := require ((length (ode s) =? 3) && (length (initial s) =? 0)) "lengths" in
      let? (fixed, _) := spread_constants [] (constants s) 0 in
      let? _ := require (are_closed 0 (map snd fixed)) "autonomous" in
      let? _ := require (forallb (has_range precision) (map snd fixed)) "domain" in
      trap_of precision weights has_saddle (ode s) fixed surface cells mirror equilibrium growth
  | _ => Rejected "plan"
  end.

Lemma denotes_anywhere e x fixed c : are_closed 0 (map snd fixed) = true -> denotes e fixed c -> denotes x fixed c.
Proof.
  intros Closed H. induction H as [|(name, t) ? ? ? (? & Value) _ IH]; constructor;
    apply andb_prop in Closed as (Constant%Nat.leb_le%Nat.le_0_r & ?); [|now apply IH].
  split; [easy|]. cbn [snd] in *. intro. destruct (constant_term_same _ x e Constant) as (-> & ?). apply Value. auto.
Qed.

Lemma for_some_constants listed (Q : Prop) : forall c, for_all_constants listed c (fun _ => Q) -> Q.
Proof.
  induction listed as [|(name, [a|a b]) rest IH]; intro c; [easy|..]; intros (Nonempty & Each);
    apply (IH _ (Each (eval c a) ltac:(cbn in *; lra))).
Qed.

Theorem pose_trap_sound s precision weights has_saddle tr :
  pose_trap s precision weights has_saddle = Ok tr -> well_posed tr /\ (trapped tr -> holds s []).
Proof.
  unfold pose_trap, holds, claim_holds. destruct (claimed (written_out s)); try easy. intro H.
  passed H as () Distinct. passed H as () Lengths. passed H as (fixed, next) Constants. passed H as () Closed.
  passed H as () Ranges. apply andb_prop in Lengths as (Three%Nat.eqb_eq & ->%Nat.eqb_eq%length_zero_iff_nil).
  assert (Each : forall P : scope -> Prop,
    (forall c, (forall x, denotes x fixed c) -> P c) -> for_all_constants (constants (written_out s)) [] P).
  { intros P Goal. apply (spread_constants_sound _ _ _ _ _ _ _ Constants).
    - intros e ?. apply Forall_forall. rewrite forallb_forall in Ranges. eauto using has_range_smooth.
    - exists (fun _ => 0). split; [apply cube_centre | constructor].
    - intros c _ (e & _ & ?)%settled_point. eauto using denotes_anywhere. }
  pose proof (fun c Fixes => trap_of_sound _ _ _ _ _ _ _ _ _ _ c Three Fixes _ H) as Sound. split.
  - eapply for_some_constants, Each, Sound.
  - intro Trapped. split; [now apply distinct_sound|]. apply Each. intros c (_ & ?)%Sound. auto.
Qed.
