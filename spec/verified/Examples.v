(** Tests of [holds] itself, with no checker: it is true of a true claim, and false of false ones. *)

From Coq Require Import Reals QArith Qreals Lra String List.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Statement Holds.
From Odecert Require Calculus.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope R_scope.
Local Set Bullet Behavior "Strict Subproofs".

(** x' = [rate] from t = 0 until t = 1. *)
Definition scalar (rate : expr) (start : value) (conditions : list condition) : statement := {|
  constants := [];
  definitions := [];
  ode := [("x", rate)];
  initial := [start];
  claimed := Flow (Number 0) (Number 1) conditions;
  finally := [];
  widths := AnyWidth;
  derivative := false |}.

Definition x_in (low high : Q) : list bound := [{| bound_name := "x"; bound_low := low; bound_high := high |}].

Lemma scalar_written_out rate start conditions :
  written_out (scalar rate start conditions) = scalar rate start conditions.
Proof. unfold written_out, scalar. cbn. now rewrite (map_ext _ (fun k => k)), map_id by now intros []. Qed.

Lemma scalar_solves rate x0 t1 (x : R -> R) :
  x 0 = x0 ->
  (forall t, between 0 t1 t ->
     let s := [("x", x t); ("t", t)] in defined [] s rate /\ is_derive x t (eval s rate)) ->
  solves [("x", rate)] [] 0 [x0] t1 (fun t _ => x t).
Proof.
  intros <- Obeys. split; [reflexivity|]. intros t [|[|i]] name r Ht [= <- <-].
  rewrite <- is_derive_Reals. now apply Obeys.
Qed.

Lemma scalar_holds rate x0 conditions bounds : holds (scalar rate (Point (Number x0)) conditions) bounds ->
  exists x, solves_uniquely [("x", rate)] [] 0 [Q2R x0] 1 x /\
    (forall t, between 0 1 t -> List.Forall (meets [] [("x", x t O); ("t", t)]) conditions) /\
    bounded_by [("x", x 1 O)] bounds.
Proof.
  intros (_ & Claim). rewrite scalar_written_out in Claim. apply proj2 in Claim.
  destruct (Claim [Q2R x0]) as (_ & _ & x & H); [now repeat constructor|].
  cbn [eval] in H. rewrite RMicromega.Q2R_0, RMicromega.Q2R_1 in H. exists x.
  destruct H as (? & ? & _ & _ & ?). auto.
Qed.

(** * x' = x from 1: the bounds that hold are exactly those around e *)

Definition growth := scalar (Name "x") (Point (Number 1)).

Lemma exp_solves t1 : solves [("x", Name "x")] [] 0 [1] t1 (fun t _ => exp t).
Proof. apply scalar_solves; [apply exp_0|]. split; [now left | apply is_derive_exp]. Qed.

Lemma flat_between (g : R -> R) t1 : (forall t, between 0 t1 t -> is_derive g t 0) -> g t1 = g 0.
Proof. intro Flat. apply Calculus.constant_between. intros t Ht. now apply is_derive_Reals, Flat. Qed.

Lemma only_exp_solves x0 t1 y : solves [("x", Name "x")] [] 0 [x0] t1 y -> y t1 O = x0 * exp t1.
Proof.
  intros ([= Start] & Obeys). pose proof (exp_pos t1).
  enough (Constant : y t1 O / exp t1 = y 0 O / exp 0)
    by (rewrite exp_0 in Constant; replace x0 with (y t1 O / exp t1) by lra; field; lra).
  apply (flat_between (fun u => y u O / exp u)). intros t Ht.
  destruct (Obeys t O "x" (Name "x") Ht eq_refl) as (_ & Slope%is_derive_Reals). pose proof (exp_pos t).
  replace 0 with ((y t O * exp t - y t O * exp t) / exp t ^ 2) by (field; lra).
  apply (is_derive_div (fun u => y u O)); [exact Slope | apply is_derive_exp | lra].
Qed.

Theorem growth_bounds low high : holds (growth []) (x_in low high) <-> Q2R low <= exp 1 <= Q2R high.
Proof.
  split.
  - intros (x & (Solves & _) & _ & Bounds)%scalar_holds. rewrite RMicromega.Q2R_1 in Solves.
    rewrite (only_exp_solves _ _ _ Solves), Rmult_1_l in Bounds. now inversion Bounds.
  - intro Around. split; [repeat constructor; cbn; intuition discriminate|]. unfold growth.
    rewrite scalar_written_out. split; [now repeat constructor|].
    intros x0 Chosen. inversion Chosen as [|? v ? rest Start Rest]. inversion Rest.
    cbn in Start. subst v. unfold flow_holds. cbn [scalar growth claimed eval].
    rewrite RMicromega.Q2R_0, RMicromega.Q2R_1. do 2 (split; [exact I|]).
    exists (fun t _ => exp t).
    split; [|repeat split; [intros; apply Forall_nil | apply Forall_nil | now apply Forall2_cons]].
    split; [apply exp_solves|]. intros t y _ Other. cbn. now rewrite (only_exp_solves _ _ _ Other), Rmult_1_l.
Qed.

Theorem bound_that_misses_e : ~ holds (growth []) (x_in 1 2).
Proof. rewrite growth_bounds. pose proof (exp_ineq1 1). unfold Q2R. cbn. lra. Qed.

(** The derivative of x(1) by x(0) is e as well. *)
Theorem growth_derivative first low high :
  let s := Build_statement [] [] [("x", Name "x")] [Point (Number 1)] (Flow (Number 0) (Number 1) []) [] AnyWidth true
    in
  holds s [first; Build_bound "dx/dx" low high] -> Q2R low <= exp 1 <= Q2R high.
Proof.
  intros s (_ & _ & Claim).
  destruct (Claim [Q2R 1]) as (_ & _ & x & _ & _ & _ & _ & D & Derivative & Bounds); [now repeat constructor|].
  cbn [eval] in Derivative. rewrite RMicromega.Q2R_0, RMicromega.Q2R_1 in Derivative.
  destruct (Derivative O (le_n _)) as (y & T & small & _ & _ & Positive & Solves & Rate).
  replace (exp 1) with (D O O); [inversion Bounds as [|? ? ? ? _ Rest]; now inversion Rest|].
  apply (uniqueness_limite _ _ _ _ (Rate O (le_n _))), is_derive_Reals, (is_derive_ext_loc (fun u => (1 + u) * exp 1)).
  - exists (mkposreal small Positive). intros u Near.
    destruct (Solves u) as ((Moved & _) & End); [now rewrite <- (Rminus_0_r u)|].
    now rewrite (only_exp_solves _ _ _ Moved), End.
  - auto_derive; [easy | ring].
Qed.

(** * x' = 1 from 0 crosses x = 1 once, upward, at the time 1 *)

Theorem only_crossing up returns bounds :
  let claim := Poincare (Build_section (Name "x") (Number 1) up) returns in
  holds (Build_statement [] [] [("x", Number 1)] [Point (Number 0)] claim [] AnyWidth false) bounds ->
  up = true /\ returns = 1%nat /\ bounded_by [("x", 1); ("time", 1)] bounds.
Proof.
  intros claim (_ & _ & Claim). pose proof RMicromega.Q2R_1 as One.
  destruct (Claim [Q2R 0])
    as (t1 & x & (([= Start] & Obeys) & _) & Last & (times & Distinct & <- & Listed) & _ & _ & _ & Bounds);
    [now repeat constructor|].
  assert (Rate : forall t, between 0 t1 t -> derivable_pt_lim (fun u => x u O) t 1)
    by (rewrite <- One; intros t Ht; now apply (Obeys t O "x" (Number 1))).
  assert (Line : forall t, 0 <= t <= t1 -> x t O = t).
  { intros t Ht. rewrite RMicromega.Q2R_0 in Start. enough (x t O - t = x 0 O - 0) by lra.
    apply (flat_between (fun u => x u O - u)).
    intros u Hu. rewrite <- (Rminus_eq_0 1). apply is_derive_Reals, Calculus.rate_minus; [|apply derivable_pt_lim_id].
    apply Rate. unfold between in *. lra. }
  assert (Only : forall t, In t times -> t = 1).
  { intros t (? & ? & Zero & _)%Listed. specialize (Line t). destruct up; cbn in Zero; lra. }
  assert (Member : In t1 times) by (apply Listed; auto with real). pose proof (Only t1 Member) as ->. repeat split.
  - destruct up; [easy|]. destruct Last as (_ & _ & slope & ? & Slope). enough (slope = 0 - 1) by lra.
    apply (uniqueness_limite _ _ _ _ Slope), (Calculus.rate_minus (fun _ => Q2R 1));
      [apply derivable_pt_lim_const | apply Rate; left; lra].
  - destruct times as [|a [|b rest]]; try easy. rewrite (Only a), (Only b) in Distinct by (cbn; auto).
    apply NoDup_cons_iff in Distinct as ([] & _). now left.
  - cbn in Bounds. now rewrite Line in Bounds by lra.
Qed.

(** * Other false claims, whatever their bounds *)

(** The condition (t - 1/2) (t - 1/2) > 0 fails at one instant only. *)
Theorem condition_that_fails_once bounds :
  let offset := Sub (Name "t") (Number (1 # 2)) in
  ~ holds (growth [Greater (Mul offset offset) (Number 0)]) bounds.
Proof.
  intros offset (x & _ & Always & _)%scalar_holds.
  destruct (Forall_inv (Always (1 / 2) ltac:(left; lra))) as (_ & _ & Positive).
  cbn in Positive. unfold Q2R in Positive. cbn in Positive. lra.
Qed.

(** The solution 1/(1 - t) of x' = x x ends at t = 1. *)
Theorem blow_up bounds : ~ holds (scalar (Mul (Name "x") (Name "x")) (Point (Number 1)) []) bounds.
Proof.
  intros (x & ((_ & Obeys) & Unique) & _)%scalar_holds. rewrite RMicromega.Q2R_1 in Unique.
  assert (Formula : forall t, 0 <= t < 1 -> (1 - t) * x t O = 1).
  { intros t Ht. assert (Same : [/ (1 - t)] = [x t O]); [|injection Same as <-; field; lra].
    apply (Unique t (fun u _ => / (1 - u))); [left; lra|]. apply (scalar_solves _ _ _ (fun u => / (1 - u))); [field|].
    intros u Hu. assert (u < 1) by (destruct Hu; lra). cbn. split; [tauto|]. auto_derive; [lra | field; lra]. }
  assert (Continuous : continuity_pt (fun t => (1 - t) * x t O) 1).
  { apply (continuity_pt_mult (fun t => 1 - t) (fun t => x t O)); [reg|].
    apply derivable_continuous_pt. eexists. eapply (Obeys 1 O); [left; lra | reflexivity]. }
  destruct (proj1 (continuity_pt_locally _ _) Continuous (mkposreal 1 Rlt_0_1)) as ((d & Hd) & Near).
  assert (exists t, 0 <= t < 1 /\ 1 - t < d) as (t & Ht & Close).
  { exists (Rmax 0 (1 - d / 2)). unfold Rmax. destruct Rle_dec; lra. }
  specialize (Near t ltac:(apply (Rabs_def1 (t - 1)); cbn; lra)). cbn in Near. rewrite Formula in Near by exact Ht.
  apply Rabs_def2 in Near. lra.
Qed.

(** Coq gives these rates a value at x = 0, and the domains refuse it. *)
Theorem outside_the_domain rate bounds :
  In rate [Call Sqrt (Name "x"); Call Log (Name "x"); Div (Number 0) (Name "x"); Pow (Name "x") (Name "t")] ->
  ~ holds (scalar rate (Point (Number 0)) []) bounds.
Proof.
  intros Listed (x & (([= Start] & Obeys) & _) & _)%scalar_holds. rewrite RMicromega.Q2R_0 in Start.
  destruct (Obeys 0 O "x" rate) as (Defined & _); [left; lra | reflexivity |].
  destruct Listed as [<-|[<-|[<-|[<-|[]]]]]; cbn in Defined; try lra.
  destruct Defined as (_ & _ & [Positive | (Constant & _)]); [lra | apply (Constant "t"); now left].
Qed.

(** No claim is true for lack of initial values. *)
Theorem empty_range rate bounds : ~ holds (scalar rate (Range (Number 1) (Number 0)) []) bounds.
Proof. intros (_ & (_ & _ & Ordered)%Forall_inv & _). cbn in Ordered. unfold Q2R in Ordered. cbn in Ordered. lra. Qed.
