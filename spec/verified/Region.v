(** Finishing (spec/trapping.md): the tests on an image that lands among the cells. *)

From Coq Require Import ZArith QArith Qminmax Qround Qreals Reals Lra Lia Psatz Bool List.
From Odecert Require Import Result Statement ReturnMap Ball Term Problem Exact Polynomial Form Range Trap Boxed.
Import ListNotations.
Local Open Scope R_scope.

(** * Covering a box *)

(** Goes from [a] to [top] by stages, each from some [a] to [next a]. *)
Fixpoint bridged (fuel : nat) (next : Q -> option Q) (a top : Q) : bool :=
  match fuel, next a with
  | S fuel, Some b => Qle_bool top b || bridged fuel next b top
  | _, _ => false
  end.

Lemma bridged_sound next top y fuel : forall a, bridged fuel next a top = true -> in_range (a, top) y ->
  exists a b, next a = Some b /\ in_range (a, b) y.
Proof.
  unfold in_range. induction fuel as [|fuel IH]; [easy|]. simpl in *. intro a.
  destruct (next a) as [b|] eqn:Next; [|easy].
  intros H Y. destruct (Rle_dec y (Q2R b)); [exists a, b; split; [easy | lra]|].
  apply orb_prop in H as [?%below_sound|H]; [lra | apply (IH _ H); lra].
Qed.

Definition stacked (cells : list cell) (y : Q * Q) : bool :=
  let carries a B :=
    Qle_bool (fst (cell_y B)) a && (negb (Qle_bool (snd (cell_y B)) a) || Qle_bool (snd y) (snd (cell_y B))) in
  bridged (length cells) (fun a => option_map (fun B => snd (cell_y B)) (find (carries a) cells)) (fst y) (snd y).

Lemma stacked_sound cells range y : stacked cells range = true -> in_range range y ->
  exists B, In B cells /\ spans (cell_y B) y.
Proof.
  intros H Y. destruct (bridged_sound _ _ y _ _ H Y) as (a & b & Next & ? & ?).
  destruct find as [B|] eqn:Found; [|easy]. injection Next as <-.
  apply find_some in Found as (? & (?%below_sound & _)%andb_prop). exists B. unfold spans. simpl in *.
  split; [easy | lra].
Qed.

(** Between neighbouring ends in x, the cells that span them must leave no gap in y. *)
Definition covered (cells : list cell) (x y : Q * Q) : bool :=
  let ends := flat_map (fun B => [fst (cell_x B); snd (cell_x B)]) cells in
  let next a :=
    let b := fold_left Qmin (filter (fun b => negb (Qle_bool b a)) ends) (snd x) in
    let across := filter (fun B => Qle_bool (fst (cell_x B)) a && Qle_bool b (snd (cell_x B))) cells in
    if stacked across y then Some b else None in
  bridged (S (length ends)) next (fst x) (snd x).

Lemma covered_sound cells x y q : covered cells x y = true -> in_range x (fst q) -> in_range y (snd q) ->
  exists B, In B cells /\ in_cell B q.
Proof.
  intros H X Y. destruct (bridged_sound _ _ (fst q) _ _ H X) as (a & b & Next & ? & ?). cbv zeta in Next.
  destruct stacked eqn:Stacked; [|easy]. injection Next as Next. rewrite Next in Stacked.
  destruct (stacked_sound _ _ _ Stacked Y) as (B & (? & (?%below_sound & ?%below_sound)%andb_prop)%filter_In & ?).
  exists B. split; [easy|]. split; [|easy]. unfold spans. simpl in *. lra.
Qed.

Definition meets (a b : Q * Q) : bool := Qle_bool (fst a) (snd b) && Qle_bool (fst b) (snd a).

Lemma meets_complete a b y : in_range a y -> in_range b y -> meets a b = true.
Proof. intros [] []. apply andb_true_intro. split; apply Qle_bool_iff, Rle_Qle; lra. Qed.

(** A wider range with small numbers, which are quick to compare with every cell. *)
Definition coarse (r : Q * Q) : Q * Q := (Qfloor (fst r * 65536) # 65536, Qceiling (snd r * 65536) # 65536).

Lemma coarse_sound r y : in_range r y -> in_range (coarse r) y.
Proof.
  pose proof (Qle_Rle _ _ (Qfloor_le (fst r * 65536))) as Low.
  pose proof (Qle_Rle _ _ (Qle_ceiling (snd r * 65536))) as High.
  unfold in_range, coarse. cbn [fst snd]. revert Low High.
  generalize (Qfloor (fst r * 65536)) (Qceiling (snd r * 65536)).
  intros a b. rewrite !Q2R_mult. generalize (Q2R (fst r)) (Q2R (snd r)). unfold Q2R. simpl. intros. lra.
Qed.

(** * Cones *)

Definition constant_in (precision : Z) (t : term) : result ball :=
  let? range := or_reject (plain_range (precision + 8) t) "cone" in Ok (ball_around precision range).

Lemma constant_in_sound precision t b u : constant_in precision t = Ok b -> cube u -> contains b (val t u).
Proof.
  intros H U. unfold constant_in in H. passed H as range Range.
  apply (plain_range_sound _ u _ U), proj2, (ball_around_sound precision) in Range. congruence.
Qed.

Definition radians (degrees : Q) : term := Times (Const (degrees * (1 # 180))) ConstPi.

(** The cosine and the sine of an angle in degrees. *)
Definition edge (precision : Z) (degrees : Q) : result (ball * ball) :=
  let? c := constant_in precision (Apply PCos (radians degrees)) in
  let? s := constant_in precision (Apply PSin (radians degrees)) in Ok (c, s).

Strategy opaque [constant_in].

Definition beside_form (e : ball * ball) (vx vy : form) : form := form_sub (scaled (fst e) vy) (scaled (snd e) vx).

Lemma beside_form_sound precision degrees e u vx vy v : edge precision degrees = Ok e -> cube u ->
  encloses u vx (fst v) -> encloses u vy (snd v) -> encloses u (beside_form e vx vy) (beside (Q2R degrees) v).
Proof.
  intros H U X Y. unfold edge in H. passed H as c Cos. passed H as s Sin. injection H as <-.
  apply (constant_in_sound _ _ _ u) in Cos, Sin; auto. cbn [val primitive_value radians] in Cos, Sin.
  replace (Q2R (degrees * _) * PI) with (Q2R degrees * PI / 180) in Cos, Sin
    by (rewrite Q2R_mult; unfold Q2R at 3; simpl; field).
  apply form_sub_sound; auto using scaled_sound.
Qed.

Definition opposite_signs (f g : form) : bool :=
  above_zero (least f) && above_zero (- greatest g) || above_zero (least g) && above_zero (- greatest f).

Lemma opposite_signs_sound u f g y z :
  opposite_signs f g = true -> cube u -> encloses u f y -> encloses u g z -> y * z < 0.
Proof.
  intros H U ?%(range_sound _ _ _ U) ?%(range_sound _ _ _ U).
  apply orb_prop in H as [H|H]; apply andb_prop in H as [?%above_zero_sound ?%above_zero_sound]; push_Q2R; nra.
Qed.

(** * The rule *)

Record target := { target_cell : cell; target_weight : Q; first_edge : ball * ball; second_edge : ball * ball }.

Definition target_for (precision : Z) (weighed : cell * Q) : result target :=
  let (B, m) := weighed in
  let? first := edge precision (fst (cell_angles B)) in
  let? second := edge precision (snd (cell_angles B)) in Ok (Build_target B m first second).

Definition range_of (f : form) : Q * Q := (least f, greatest f).

Definition stretches (square needed : Q) : bool := negb (above_zero needed) || Qle_bool (needed * needed) square.

Lemma stretches_sound square needed s :
  stretches square needed = true -> 0 <= s -> Q2R square <= s * s -> Q2R needed <= s.
Proof.
  intros [H|H%below_sound]%orb_prop ? ?; [|push_Q2R; nra]. apply Rle_trans with (Q2R 0); [|push_Q2R; lra].
  apply Qle_Rle. unfold above_zero, Qle in *. simpl. lia.
Qed.

(** The image is (x, y, v_x, v_y), and [gained] is the growth times the weight of its cell. *)
Definition receive (all : list target) (factor gained : Q) (x y vx vy : form) : result unit :=
  let meeting x y b := meets (cell_x (target_cell b)) x && meets (cell_y (target_cell b)) y in
  let (x, y) := (range_of x, range_of y) in
  let met := filter (meeting x y) (filter (meeting (coarse x) (coarse y)) all) in
  let? _ := require ((length met <=? 64)%nat && covered (map target_cell met) x y) "region" in
  let (a, b) := (least_size (range_of vx), least_size (range_of vy)) in
  let enough := stretches (a * a + b * b) in
  let test b :=
    let? _ := require (opposite_signs (beside_form (first_edge b) vx vy) (beside_form (second_edge b) vx vy)) "cone" in
    let? _ := require (enough factor) "expansion" in
    let? _ := require (enough (preexpansion (target_cell b))) "preexpansion" in
    require (above_zero (target_weight b) && enough (gained / target_weight b)%Q) "growth" in
  let? _ := each test met in Ok tt.

Theorem receive_sound tr precision all factor weight x y vx vy t u q v :
  each (target_for precision) (targets tr) = Ok all -> receive all factor (gain tr * weight) x y vx vy = Ok t ->
  cube u -> encloses u x (fst q) -> encloses u y (snd q) -> encloses u vx (fst v) -> encloses u vy (snd v) ->
  received tr factor weight q v.
Proof.
  intros All H U X%(range_sound _ _ _ U) Y%(range_sound _ _ _ U) Vx Vy. unfold receive in H.
  change (in_range (range_of x) (fst q)) in X. change (in_range (range_of y) (snd q)) in Y.
  passed H as t' Covered. passed H as tested Tested. apply andb_prop, proj2 in Covered. split.
  - destruct (covered_sound _ _ _ q Covered X Y) as (B & (b & <- & [[Listed _]%filter_In _]%filter_In)%in_map_iff & ?).
    exists (target_cell b), (target_weight b). split; [|easy]. apply each_ok in All. clear - All Listed.
    induction All as [|(B, m) b' ? ? For]; [easy|]. destruct Listed as [<-|]; [left | right; auto].
    unfold target_for in For. passed For as first First. passed For as second Second. now injection For as <-.
  - intros B m Listed [Bx By]. destruct (each_in _ _ _ _ All Listed) as (b & For & Among). unfold target_for in For.
    passed For as first First. passed For as second Second. injection For as For.
    destruct (each_in _ _ _ b Tested) as (t'' & Test & _).
    { rewrite !filter_In. subst b. cbn [target_cell].
      now rewrite !(meets_complete _ _ _ Bx), !(meets_complete _ _ _ By) by auto using coarse_sound. }
    subst b. cbn [target_cell target_weight first_edge second_edge] in Test. passed Test as t1 Cone.
    passed Test as t2 Expansion. passed Test as t3 Preexpansion.
    apply require_ok, andb_prop in Test as [Weight%above_zero_sound Growth].
    set (square := (_ + _)%Q) in Expansion, Preexpansion, Growth.
    assert (Enough : forall needed, stretches square needed = true -> Q2R needed <= magnitude v).
    { intros needed Passed. apply (stretches_sound _ _ _ Passed); [apply sqrt_pos|]. unfold magnitude, square.
      rewrite sqrt_sqrt, Q2R_plus, !Q2R_mult by nra.
      assert (Square : forall f z, encloses u f z ->
        Q2R (least_size (range_of f)) * Q2R (least_size (range_of f)) <= z * z).
      { intros f z Z%(range_sound _ _ _ U)%(least_size_sound (range_of f)). unfold Rabs in Z. destruct Rcase_abs; nra. }
      apply Rplus_le_compat; now apply Square. }
    split; [apply (opposite_signs_sound u _ _ _ _ Cone); eauto using beside_form_sound|]. repeat split; auto.
    apply Enough in Growth. rewrite Q2R_div, Q2R_mult in Growth by (intros Zero%Qeq_eqR; push_Q2R; lra).
    apply (Rmult_le_compat_r (Q2R m)) in Growth; [|lra]. unfold Rdiv in Growth.
    rewrite Rmult_assoc, Rinv_l in Growth; lra.
Qed.
