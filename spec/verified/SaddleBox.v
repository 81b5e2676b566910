(** The saddle's box (spec/trapping.md): its premises, and what becomes of an orbit that enters it. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz Bool List FunctionalExtensionality.
From Odecert Require Import Result Evidence Term Translate Calculus Picard Rate Lipschitz Orbit Problem Normal Exact.
From Odecert Require Import Counting Variation Derivative Linear Trap Boxed Axes Passage Inequalities Gluing.
Import ListNotations.
Local Open Scope R_scope.

Section Saddle.
  Variables (tr : trap) (equilibrium : list term) (given : saddle) (precision : Z).
  Notation f := (flow tr).
  Notation slope := (cone_slope given).
  Notation least := (least_normal given).

  Definition axes : matrix := fun i j => nth i (nth j (saddle_axes given) []) 0%Q.
  Definition box (i : nat) : Q * Q := nth i (saddle_ranges given) (0, 0)%Q.
  Notation T := axes.
  Notation U := (inverse axes).

  (** p = p* + T ξ *)
  Definition position (xi : nat -> term) : list term :=
    three (fun i => Plus (component equilibrium i) (product T xi i)).

  Definition in_axes (t : term) : term := at_terms (position Var) t.
  Definition local_rate : nat -> term := product U (fun k => in_axes (component f k)).
  Definition local_slope (i j : nat) : term := rate (axis j) (local_rate i).
  Definition local_adjoint (i j : nat) : term :=
    product (transposed T) (fun k => product U (fun l => in_axes (adjoint f k l)) j) i.

  (** From (p, w) to (ξ, ω). *)
  Definition local_terms : list term :=
    three (product U (fun j => difference (Var j) (component equilibrium j))) ++
    three (product (transposed T) (fun j => Var (3 + j))).

  Definition normal_range : Q * Q := (- (slope * least), slope * least)%Q.

  (** An exit face with its cone. The symbols are ξ_1, ξ_2, a and b. *)
  Definition exit_root (is_upper : bool) : list term :=
    let face := if is_upper then snd (box 0) else fst (box 0) in
    position (component [Const face; spanning (box 1) 0; spanning (box 2) 1]) ++
    three (product (transposed U) (component [spanning normal_range 2; Const least; spanning normal_range 3])).

  Definition excludes_0 (r : Q * Q) : bool := above_zero (fst r) || above_zero (- snd r).

  (** The field must be smooth on the hull of the box, so that every orbit in the box lasts a while. *)
  Definition test_saddle : result unit :=
    let surrounds i := above_zero (- fst (box i)) && above_zero (snd (box i)) in
    let rests i := same (normal (at_terms [] (local_rate i))) (Const 0) in
    let? _ :=
      require (above_zero slope && above_zero least && forallb surrounds (seq 0 3) && are_inverse T U) "saddle" in
    let? _ := require (forallb rests (seq 0 3)) "equilibrium" in
    let? heights := or_reject (range_on precision box (in_axes (section_height tr))) "domain" in
    let? _ := require (excludes_0 heights) "saddle" in
    let? hull := ranges_on precision box (component (position Var)) in
    let? _ := ranges_on precision hull (component f) in
    let? _ := ranges_on precision box local_rate in
    let? J := table_on precision box local_slope in
    let? A := table_on precision box local_adjoint in
    let? apart := table_on precision box (fun i j => difference (local_adjoint i i) (local_adjoint j j)) in
    inequalities box slope J A apart.

  (** Premise `enters`, given the ranges of (ξ, ω). *)
  Definition enters (found : nat -> Q * Q) : bool :=
    let size := least_size (found 4%nat) in
    forallb (fun i => Qle_bool (fst (box i)) (fst (found i)) && Qle_bool (snd (found i)) (snd (box i))) (seq 0 3) &&
    Qle_bool least size && Qle_bool (greatest_size (found 3%nat)) (slope * size) &&
    Qle_bool (greatest_size (found 5%nat)) (slope * size).

  (** * Soundness *)

  Variable t0 : unit.
  Hypotheses (posed : well_posed tr) (Centre : centre tr = Some equilibrium) (tested : test_saddle = Ok t0).
  Notation F := (carried tr).
  Notation height := (section_height tr).
  Let low i := Q2R (fst (box i)).
  Let high i := Q2R (snd (box i)).
  Let rest := values equilibrium (fun _ => 0).

  Local Lemma rest_val i x : val (component equilibrium i) x = rest i.
  Proof. apply val_arity. now rewrite (proj2 (centre_constant _ posed _ Centre)). Qed.

  Local Lemma first_premises : 0 < Q2R slope /\ 0 < Q2R least /\ in_ranges3 box (fun _ => 0) /\ are_inverse T U = true.
  Proof.
    pose proof tested as H. unfold test_saddle in H. passed H as t1 First. clear H. rewrite !andb_true_iff in First.
    destruct First as (((?%above_zero_sound & ?%above_zero_sound) & Around) & ?). do 2 (split; [easy|]). split; [|easy].
    intros i Hi. apply (below_three _ i) in Around as [Low%above_zero_sound ?%above_zero_sound]%andb_prop; [|easy].
    rewrite Q2R_opp in Low. unfold in_range. lra.
  Qed.

  (** The linear part of the change to (ξ, ω). The [sign] makes ω_1 positive. *)
  Let turned (sign : R) (z : point) : point :=
    joined (mapped U z) (fun i => sign * mapped (transposed T) (vector_of z) i).
  Let local (sign : R) (z : point) : point := turned sign (fun j => if j <? 3 then z j - rest j else z j).

  Local Lemma position_val xi e z sign i : (forall j, (j < 3)%nat -> val (xi j) e = local sign z j) -> (i < 3)%nat ->
    values (position xi) e i = z i.
  Proof.
    intros Same Hi. destruct first_premises as (_ & _ & _ & (Back & _)%are_inverse_sound).
    unfold values, position. rewrite three_nth by easy. cbn [val]. rewrite rest_val, product_val.
    rewrite (mapped_ext _ _ (mapped U (fun j => z j - rest j))), Back; [ring | easy|].
    intros j Hj. rewrite Same by easy. destruct j as [|[|[|]]]; [reflexivity .. | lia].
  Qed.

  Local Lemma position_local p w sign : spatial p -> values (position Var) (local sign (joined p w)) = p.
  Proof.
    intro P. transitivity (project 3 p); [|exact P]. extensionality i. unfold project.
    destruct (Nat.ltb_spec i 3); [|now apply values_beyond].
    rewrite (position_val _ _ (joined p w) sign) by easy. destruct i as [|[|[|]]]; [reflexivity .. | lia].
  Qed.

  Local Lemma normal_local z sign i : sign * sign = 1 -> (i < 3)%nat ->
    z (3 + i)%nat = sign * mapped (transposed U) (fun j => local sign z (3 + j)%nat) i.
  Proof.
    intros Sign Hi. destruct first_premises as (_ & _ & _ & (_ & Back)%are_inverse_sound).
    transitivity (sign * sign * mapped (transposed U) (mapped (transposed T) (vector_of z)) i).
    - rewrite Sign, Back by easy. destruct i as [|[|[|]]]; [simpl; ring .. | lia].
    - unfold local, turned, mapped. cbn [joined vector_of Nat.add Nat.ltb Nat.leb]. ring.
  Qed.

  Local Lemma box_is_clear p w sign : spatial p -> in_ranges3 box (local sign (joined p w)) ->
    smooth height (joined p w) /\ val height (joined p w) <> 0.
  Proof.
    intros P Box. pose proof tested as H. unfold test_saddle in H. passed H as t1 First. passed H as t2 Rests.
    passed H as heights Heights. passed H as t3 Clear. clear H First Rests.
    destruct (range_on_sound _ _ _ _ _ Heights Box) as [Smooth%at_terms_within Range]. unfold in_axes in Range.
    rewrite at_terms_val, position_local in * by easy. destruct (joined_height tr posed p w) as (-> & -> & _).
    split; [easy|]. destruct Range. apply orb_prop in Clear as [Sign%above_zero_sound|Sign%above_zero_sound];
      rewrite ?Q2R_opp in Sign; lra.
  Qed.

  Local Lemma box_lasts : exists d, 0 < d /\
    forall p w sign h, spatial p -> in_ranges3 box (local sign (joined p w)) -> 0 <= h <= d -> lasts f p h.
  Proof.
    pose proof tested as H. unfold test_saddle in H. passed H as t1 First. passed H as t2 Rests.
    passed H as heights Heights. passed H as t3 Clear. passed H as hull Hull. passed H as rates Rates. clear H.
    assert (Inside : forall xi, in_ranges3 box xi -> in_ranges3 hull (values (position Var) xi))
      by (intros xi Box i Hi; apply (ranges_on_sound _ _ _ _ _ _ Hull Box Hi)).
    destruct (lasts_uniformly f hull) as (d & Hd & Lasts).
    - eexists. apply Inside, first_premises.
    - intros x X. apply Forall_nth. intros i default Hi. rewrite (nth_indep _ _ (Const 0) Hi).
      rewrite (three_rates _ posed) in Hi. apply (ranges_on_sound _ _ _ _ _ _ Rates X Hi).
    - exists d. split; [easy|]. intros p w sign h P Box%Inside. rewrite position_local in Box by easy. now apply Lasts.
  Qed.

  Local Lemma box_steers : exists c K, 0 < c /\ 0 < K /\ forall p w sign, sign * sign = 1 -> spatial p ->
    in_ranges3 box (local sign (joined p w)) ->
    steered low high (Q2R slope) (Q2R least) c K (local sign (joined p w)) (turned sign (values F (joined p w))).
  Proof.
    pose proof tested as H. unfold test_saddle in H. passed H as t1 First. passed H as t2 Rests.
    passed H as heights Heights. passed H as t3 Clear. passed H as hull Hull. passed H as rates Rates.
    passed H as local_rates Local. passed H as J Slopes. passed H as A Adjoints. passed H as apart Apart.
    clear First Heights Clear Hull Rates. destruct first_premises as (Slope & Least & Zero & _).
    exists (pull J), (speed J). split; [apply (pull_positive _ _ _ _ _ _ H)|]. split; [apply speed_positive|].
    intros p w sign Sign P Box. pose proof (position_local p w sign P) as Back.
    pose proof (fun i => normal_local (joined p w) sign i Sign) as Normal. set (u := local sign _) in *.
    destruct (mean_matrix box local_rate u) as (M & Between & Mean); [easy | easy | |].
    { intros i Hi. split; [|intros x X; apply (ranges_on_sound _ _ _ _ _ _ Local X Hi)].
      apply (ranges_on_closed _ _ _ _ _ Local Hi). }
    apply (inequalities_sound _ _ _ _ _ _ _ H _ _ M (fun i j => val (local_adjoint i j) u)); try assumption.
    - intros i j Hi Hj. destruct (Between i j Hi Hj) as (x & X & ->). now apply (table_on_sound _ _ _ _ _ _ _ Slopes).
    - intros i j Hi Hj. now apply (table_on_sound _ _ _ _ _ _ _ Adjoints).
    - intros i j Hi Hj. rewrite <- difference_val. now apply (table_on_sound _ _ _ _ _ _ _ Apart).
    - intros i Hi. unfold carried. rewrite linear_values by (auto using adjoint_along, three_rates, flow_closed). split.
      + unfold dot. rewrite <- Mean by easy. apply (below_three _ i), same_eq in Rests; [|easy].
        replace (val (local_rate i) (fun _ => 0)) with 0.
        * unfold local_rate, in_axes. rewrite product_val, Rminus_0_r. unfold mapped. rewrite !at_terms_val, Back.
          destruct i as [|[|[|]]]; [reflexivity .. | lia].
        * replace (fun _ => 0) with (values [] u) by (extensionality j; apply values_beyond, Nat.le_0_l).
          rewrite <- at_terms_val, <- normal_val, Rests. symmetry. apply RMicromega.Q2R_0.
      + transitivity (sign * mapped (transposed T) (applied (adjoint f) p w) i);
          [destruct i as [|[|[|]]]; [reflexivity .. | lia]|].
        unfold dot, local_adjoint. rewrite !product_val. unfold mapped at 2 3 4. rewrite !product_val.
        unfold mapped, applied, in_axes. rewrite !at_terms_val, Back.
        generalize (Normal 0 ltac:(lia))%nat (Normal 1 ltac:(lia))%nat (Normal 2 ltac:(lia))%nat.
        cbn [joined Nat.add]. intros -> -> ->. unfold mapped, transposed. cbn [Nat.add].
        symmetry. rewrite <- Rmult_1_l at 1. rewrite <- Sign. ring.
  Qed.

  Local Lemma local_rates z sign t i : lasts F z t -> (i < 6)%nat ->
    has_rate (fun s => local sign (orbit F z s) i) t (turned sign (values F (orbit F z t)) i).
  Proof.
    intros Lasts Hi. pose proof (orbit_solves F z t Lasts) as Solves.
    assert (forall j, has_rate (fun s => orbit F z s j - rest j) t (values F (orbit F z t) j))
      by (intro; rewrite <- Rminus_0_r; apply rate_minus; [apply Solves | apply rate_const]).
    unfold local, turned, mapped. by_coordinates i; [.. | lia]; cbn [joined vector_of Nat.ltb Nat.leb].
    4-6: apply rate_scale.
    all: do 2 (apply rate_plus; [|now apply rate_scale]); now apply rate_scale.
  Qed.

  Local Lemma enters_sound found z : enters found = true ->
    (forall i, (i < 6)%nat -> in_range (found i) (values local_terms z i)) ->
    exists sign, sign * sign = 1 /\ in_ranges3 box (local sign z) /\
      in_normal_cone (Q2R slope) (Q2R least) (local sign z).
  Proof.
    unfold enters. rewrite !andb_true_iff.
    intros (((Box & Large%below_sound) & Left%below_sound) & Right%below_sound) Found.
    assert (Same : forall i, (i < 6)%nat ->
      forall sign, local sign z i = (if i <? 3 then 1 else sign) * values local_terms z i).
    { intros i Hi sign. unfold values.
      by_coordinates i; [.. | lia]; cbn [local_terms three app component nth Nat.ltb Nat.leb];
        rewrite product_val; unfold mapped; rewrite ?difference_val, ?rest_val, ?Rmult_1_l; reflexivity. }
    exists (if Rcase_abs (values local_terms z 4%nat) then -1 else 1). split; [destruct Rcase_abs; lra|]. split.
    - intros i Hi. rewrite Same, (proj2 (Nat.ltb_lt i 3)), Rmult_1_l by lia. destruct (Found i); [lia|].
      apply (below_three _ i) in Box as [?%below_sound ?%below_sound]%andb_prop; [split; lra | easy].
    - unfold in_normal_cone. rewrite !Same by lia. cbn [Nat.ltb Nat.leb]. rewrite Q2R_mult in Left, Right.
      destruct (least_size_sound _ _ (Found 4%nat ltac:(lia))) as [_ Size].
      generalize (Rmult_le_compat_l _ _ _ (Rlt_le _ _ (proj1 first_premises)) Size)
        (greatest_size_sound _ _ (Found 3%nat ltac:(lia))) (greatest_size_sound _ _ (Found 5%nat ltac:(lia))).
      clear - Size Large Left Right. unfold Rabs in *. destruct Rcase_abs; lra.
  Qed.

  Local Lemma exit_is_root p w sign : sign * sign = 1 -> spatial p -> let u := local sign (joined p w) in
    in_ranges3 box u -> in_normal_cone (Q2R slope) (Q2R least) u -> on_exit low high u ->
    exists is_upper e l v, in_cube e /\ 1 <= l * l /\ values (exit_root is_upper) e = joined p v /\
      joined p w = joined p (fun i => l * v i).
  Proof.
    intros Sign P u Box (Large & Left & Right) Exit. destruct first_premises as (Slope & Least & _).
    set (l := u 4%nat / Q2R least). assert (L : u 4%nat = l * Q2R least) by (unfold l; field; lra).
    assert (Long : 1 <= l) by (clear - L Large Least; nra).
    assert (Cone : forall y, - (Q2R slope * u 4%nat) <= y <= Q2R slope * u 4%nat -> in_range normal_range (y / l)).
    { intro y. unfold in_range, normal_range. cbn [fst snd]. rewrite Q2R_opp, Q2R_mult, L.
      replace y with (l * (y / l)) at 1 2 by (field; lra). generalize (y / l). clear - Long. intros r ?.
      split; apply (Rmult_le_reg_l l); lra. }
    destruct (share_of_sound _ _ (Box 1%nat ltac:(lia))) as [E0 V0],
      (share_of_sound _ _ (Box 2%nat ltac:(lia))) as [E1 V1],
      (share_of_sound _ _ (Cone _ Left)) as [E2 V2], (share_of_sound _ _ (Cone _ Right)) as [E3 V3].
    set (e i := match i with 0%nat => share_of (box 1) (u 1%nat) | 1%nat => share_of (box 2) (u 2%nat)
                           | 2%nat => share_of normal_range (u 3%nat / l)
                           | _ => share_of normal_range (u 5%nat / l) end).
    assert (exists is_upper : bool, Q2R (if is_upper then snd (box 0) else fst (box 0)) = u 0%nat) as (is_upper & Face)
      by (destruct Exit; [now exists false | now exists true]).
    exists is_upper, e, (sign * l), (vector_of (values (exit_root is_upper) e)).
    split; [now intros [|[|[|]]]|].
    split; [replace (_ * _) with (sign * sign * (l * l)) by ring; rewrite Sign; clear - Long; nra|].
    assert (Position : forall i, (i < 3)%nat -> values (exit_root is_upper) e i = joined p w i).
    { intros i Hi. unfold exit_root, values, component at 1. rewrite app_nth1 by easy.
      apply (position_val _ _ _ sign); [|easy].
      intros [|[|[|]]] ?; [exact Face | now apply V0 | now apply V1 | lia]. }
    assert (Normal : forall i, (i < 3)%nat ->
      joined p w (3 + i)%nat = sign * l * values (exit_root is_upper) e (3 + i)%nat).
    { intros i Hi. rewrite (normal_local _ sign i Sign Hi). fold u. unfold exit_root, values, component at 1.
      rewrite (app_nth2_plus (position _)). fold (component (three (product (transposed U)
        (component [spanning normal_range 2; Const least; spanning normal_range 3]))) i).
      rewrite three_nth, product_val by easy. unfold mapped. cbn [component nth Nat.add]. rewrite V2, V3, L by easy.
      cbn [val]. field. lra. }
    split; extensionality i; by_coordinates i; try reflexivity.
    1-3: apply Position; lia.
    - apply values_beyond. simpl. lia.
    - apply (Normal 0%nat). lia.
    - apply (Normal 1%nat). lia.
    - apply (Normal 2%nat). lia.
  Qed.

  Local Lemma tends_to_rest z sign :
    (forall e, 0 < e -> exists late, 0 <= late /\ forall t, late <= t -> square_size (local sign (orbit F z t)) < e) ->
    forall i, (i < 3)%nat -> ReturnMap.converges (fun t => orbit F z t i) (rest i).
  Proof.
    intros Vanishes i Hi e He. destruct (mapped_small T i e He) as (d & Hd & Small).
    destruct (Vanishes d Hd) as (late & _ & Near). exists late. intros t Ht.
    rewrite <- (position_val Var (local sign (orbit F z t)) (orbit F z t) sign i) by easy. unfold values, position.
    rewrite three_nth by easy. cbn [val]. rewrite rest_val, product_val. unfold Rminus.
    rewrite Rplus_comm, <- Rplus_assoc, Rplus_opp_l, Rplus_0_l. now apply Small, Near.
  Qed.

  Variables (factor weight most heaviest : Q).
  Hypotheses (Most : Q2R factor <= Q2R most) (Heaviest : Q2R weight <= Q2R heaviest).
  Hypothesis exits : forall is_upper e, in_cube e -> comes_back tr most heaviest (values (exit_root is_upper) e).

  Local Lemma passes p w sign : sign * sign = 1 -> spatial p -> let z := joined p w in
    in_ranges3 box (local sign z) -> in_normal_cone (Q2R slope) (Q2R least) (local sign z) ->
    comes_back tr factor weight z \/ sinks tr z.
  Proof.
    intros Sign P z Box Cone. destruct box_steers as (c & K & Hc & HK & Steers), box_lasts as (d & Hd & Brief).
    pose proof (fun t => carried_orbit tr posed p w t P) as Joined. fold z in Joined.
    assert (Carries : forall t, 0 <= t -> lasts f p t -> lasts F z t)
      by (intros; apply linear_lasts; auto using adjoint_along, three_rates, flow_closed).
    assert (Start : lasts F z 0) by (apply Carries, (Brief p w sign); auto; lra).
    set (u t := local sign (orbit F z t)). set (v t := turned sign (values F (orbit F z t))).
    assert (Steering : forall t, lasts F z t -> in_saddle_box low high (u t) ->
              steered low high (Q2R slope) (Q2R least) c K (u t) (v t)).
    { intros t (_ & ? & Same)%Joined. unfold u, v. rewrite Same. now apply Steers. }
    assert (Clear : forall t, 0 <= t ->
      (forall s, 0 <= s <= t -> confined low high (Q2R slope) (Q2R least) (lasts F z) u s) ->
              counted F height z t 0).
    { intros t Ht Confined. apply counted_clear; [easy|]. intros s (Lasts & Inside & _)%Confined. split; [easy|].
      destruct (Joined s Lasts) as (_ & ? & Same). unfold u, height_at in *. rewrite Same in Inside |- *.
      now apply (box_is_clear _ _ sign). }
    destruct (stays_or_exits low high (Q2R slope) (Q2R least) c K (lasts F z) u v (local_rates z sign) Steering)
      as [Stays|(t & Ht & Confined & Exit)].
    - unfold confined, u. now rewrite (orbit_0 _ _ _ Start).
    - intros t Ht Before. set (s := Rmax 0 (t - d)).
      assert (0 <= s < t /\ t - s <= d) as [Hs ?] by (unfold s; by_cases).
      destruct (Before s Hs) as ((Lasts & Spatial & Same)%Joined & Inside & _). unfold u in Inside.
      rewrite Same in Inside.
      apply Carries; [lra|]. replace t with (s + (t - s)) by ring.
      apply (orbit_plus _ _ _ _ Lasts), (Brief _ _ _ _ Spatial Inside). lra.
    - intros t Ht (a & b & ? & ? & Near)%lasts_near. exists (b - t). split; [lra|]. intros. apply Near. lra.
    - right. exists equilibrium. split; [easy|]. split; [intros; apply Clear; [easy|]; intros; now apply Stays|].
      intros i Hi. unfold values. rewrite rest_val. apply (tends_to_rest z sign); [|easy].
      apply (size_vanishes _ _ _ _ _ _ _ u v (local_rates z sign) Steering Hc HK Stays).
    - left. apply (comes_back_later _ _ _ _ t); [auto|].
      destruct (Confined t) as ((_ & Spatial & Same)%Joined & Inside & Narrow); [lra|].
      unfold u in Inside, Narrow, Exit.
      rewrite Same in Inside, Narrow, Exit |- *.
      destruct (exit_is_root _ _ _ Sign Spatial Inside Narrow Exit) as (is_upper & e & l & n & E & Long & Root & ->).
      apply (comes_back_longer _ posed most heaviest); auto. rewrite <- Root. auto.
  Qed.

  Theorem saddle_sound p w z found : spatial p -> comes_to F height (joined p w) z 0 -> enters found = true ->
    (forall i, (i < 6)%nat -> in_range (found i) (values local_terms z i)) ->
    comes_back tr factor weight (joined p w) \/ sinks tr (joined p w).
  Proof.
    intros P Comes Enters Found. destruct (enters_sound _ _ Enters Found) as (sign & Sign & Box & Cone).
    destruct Comes as [[-> _]|(t & Counted & ->)]; [now apply (passes p w sign)|].
    destruct (carried_orbit tr posed p w t P) as (_ & Spatial & Same); [apply Counted|]. rewrite Same in Box, Cone.
    pose proof (passes _ _ _ Sign Spatial Box Cone) as Fate. rewrite <- Same in Fate.
    destruct Fate; [left; now apply (comes_back_later _ _ _ _ t) | right; now apply (sinks_later _ posed _ t)].
  Qed.
End Saddle.
