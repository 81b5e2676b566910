(** Three dimensions: rational matrices, and tables of ranges, mean values and existence on a box. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz Bool List.
From Odecert Require Import Result Term Calculus Picard Rate Lipschitz Orbit Problem Exact Variation Derivative.
From Odecert Require Import Linear Trap Boxed.
Import ListNotations.
Local Open Scope R_scope.

Lemma three_nth a i : (i < 3)%nat -> component (three a) i = a i.
Proof. destruct i as [|[|[|]]]; [reflexivity .. | lia]. Qed.

Lemma below_three test i : forallb test (seq 0 3) = true -> (i < 3)%nat -> test i = true.
Proof. rewrite forallb_forall. intros H ?. apply H, in_seq. lia. Qed.

Lemma at_terms_within ts t e : smooth (at_terms ts t) e -> smooth t (values ts e).
Proof. induction t; simpl; rewrite ?at_terms_val; tauto. Qed.

(** * Matrices *)

Definition matrix := nat -> nat -> Q.

Definition transposed (M : matrix) : matrix := fun i j => M j i.

Definition mapped (M : matrix) (x : point) : point :=
  fun i => Q2R (M i 0%nat) * x 0%nat + Q2R (M i 1%nat) * x 1%nat + Q2R (M i 2%nat) * x 2%nat.

Definition product (M : matrix) (x : nat -> term) (i : nat) : term :=
  let part j := Times (Const (M i j)) (x j) in Plus (Plus (part 0%nat) (part 1%nat)) (part 2%nat).

Lemma product_val M x i e : val (product M x i) e = mapped M (fun j => val (x j) e) i.
Proof. reflexivity. Qed.

Lemma mapped_ext M x y i : (forall j, (j < 3)%nat -> x j = y j) -> mapped M x i = mapped M y i.
Proof. intro Same. unfold mapped. now rewrite !Same by lia. Qed.

Lemma mapped_small M i e : 0 < e -> exists d, 0 < d /\
  forall x : point, x 0%nat * x 0%nat + x 1%nat * x 1%nat + x 2%nat * x 2%nat < d -> Rabs (mapped M x i) < e.
Proof.
  intro He. unfold mapped. generalize (Q2R (M i 0%nat)) (Q2R (M i 1%nat)) (Q2R (M i 2%nat)). intros a b c.
  set (K := a * a + b * b + c * c + 1). assert (HK : 0 < K) by (unfold K; nra).
  exists (e * e / K). split; [apply Rdiv_lt_0_compat; nra|]. intro x. generalize (x 0%nat) (x 1%nat) (x 2%nat).
  intros p q r Small%(Rmult_lt_compat_l K _ _ HK). replace (K * (e * e / K)) with (e * e) in Small by (field; lra).
  rewrite <- (Rabs_pos_eq e) by lra. apply Rsqr_lt_abs_0.
  generalize (Rle_0_sqr (a * q - b * p)) (Rle_0_sqr (a * r - c * p)) (Rle_0_sqr (b * r - c * q))
    (Rle_0_sqr p) (Rle_0_sqr q) (Rle_0_sqr r). unfold Rsqr, K in *. lra.
Qed.

(** Cramer's rule. It is tested, not proved. *)
Definition inverse (M : matrix) : matrix :=
  let next i := match i with 0 => 1 | 1 => 2 | _ => 0 end%nat in
  let cofactor i j :=
    let (k, l) := (next i, next j) in (M k l * M (next k) (next l) - M k (next l) * M (next k) l)%Q in
  let part j := (cofactor 0%nat j * M 0%nat j)%Q in
  fun i j => Qred (cofactor j i / (part 0%nat + part 1%nat + part 2%nat)).

Definition undoes (M N : matrix) : bool :=
  let entry i j := (M i 0%nat * N 0%nat j + M i 1%nat * N 1%nat j + M i 2%nat * N 2%nat j)%Q in
  forallb (fun i => forallb (fun j => Qeq_bool (entry i j) (if i =? j then 1 else 0)) (seq 0 3)) (seq 0 3).

Lemma undoes_sound M N x i : undoes M N = true -> (i < 3)%nat -> mapped M (mapped N x) i = x i.
Proof.
  intros H Hi.
  pose proof (fun j Hj => Qeq_eqR _ _ (Qeq_bool_eq _ _ (below_three _ j (below_three _ i H Hi) Hj))) as Entry.
  generalize (f_equal (Rmult (x 0%nat)) (Entry 0%nat ltac:(lia))) (f_equal (Rmult (x 1%nat)) (Entry 1%nat ltac:(lia)))
    (f_equal (Rmult (x 2%nat)) (Entry 2%nat ltac:(lia))). clear - Hi. unfold mapped. rewrite !Q2R_plus, !Q2R_mult.
  destruct i as [|[|[|]]]; [.. | lia]; cbn [Nat.eqb]; rewrite RMicromega.Q2R_0, RMicromega.Q2R_1; lra.
Qed.

Definition are_inverse (M N : matrix) : bool := undoes M N && undoes (transposed N) (transposed M).

Lemma are_inverse_sound M N : are_inverse M N = true ->
  (forall x i, (i < 3)%nat -> mapped M (mapped N x) i = x i) /\
  (forall x i, (i < 3)%nat -> mapped (transposed N) (mapped (transposed M) x) i = x i).
Proof. intros []%andb_prop. auto using undoes_sound. Qed.

(** * Tables of ranges *)

Definition tabulated {A} (entry : nat -> result A) : result (nat -> A) :=
  let? a := entry 0%nat in let? b := entry 1%nat in let? c := entry 2%nat in
  Ok (fun i => match i with 0%nat => a | 1%nat => b | _ => c end).

Lemma tabulated_ok {A} (entry : nat -> result A) table i :
  tabulated entry = Ok table -> (i < 3)%nat -> entry i = Ok (table i).
Proof.
  intros H Hi. passed H as a Ea. passed H as b Eb. passed H as c Ec. injection H as <-.
  destruct i as [|[|[|]]]; [easy .. | lia].
Qed.

Definition ranges_on (precision : Z) (box : nat -> Q * Q) (ts : nat -> term) : result (nat -> Q * Q) :=
  tabulated (fun i => or_reject (range_on precision box (ts i)) "domain").

Lemma ranges_on_sound precision box ts ranges x i : ranges_on precision box ts = Ok ranges -> in_ranges3 box x ->
  (i < 3)%nat -> smooth (ts i) x /\ in_range (ranges i) (val (ts i) x).
Proof. intros H X Hi. apply (range_on_sound _ _ _ _ _ (or_reject_ok _ _ _ (tabulated_ok _ _ i H Hi)) X). Qed.

Lemma ranges_on_closed precision box ts ranges i : ranges_on precision box ts = Ok ranges -> (i < 3)%nat ->
  (arity (ts i) <= 3)%nat.
Proof.
  intros H Hi. pose proof (or_reject_ok _ _ _ (tabulated_ok _ _ i H Hi)) as Range. unfold range_on in Range.
  now destruct (Nat.leb_spec (arity (ts i)) 3).
Qed.

Definition table_on (precision : Z) (box : nat -> Q * Q) (ts : nat -> nat -> term) : result (nat -> nat -> Q * Q) :=
  tabulated (fun i => ranges_on precision box (ts i)).

Lemma table_on_sound precision box ts table x i j : table_on precision box ts = Ok table -> in_ranges3 box x ->
  (i < 3)%nat -> (j < 3)%nat -> in_range (table i j) (val (ts i j) x).
Proof. intros H X Hi Hj. apply (ranges_on_sound _ _ _ _ _ _ (tabulated_ok _ _ i H Hi) X Hj). Qed.

(** * On a box *)

(** The mean value theorem from 0 to [u], row by row. *)
Lemma mean_matrix box (g : nat -> term) u : in_ranges3 box (fun _ => 0) -> in_ranges3 box u ->
  (forall i, (i < 3)%nat -> (arity (g i) <= 3)%nat /\ forall x, in_ranges3 box x -> smooth (g i) x) ->
  exists M : nat -> nat -> R,
    (forall i j, (i < 3)%nat -> (j < 3)%nat -> exists x, in_ranges3 box x /\ M i j = val (rate (axis j) (g i)) x) /\
    forall i, (i < 3)%nat ->
      val (g i) u - val (g i) (fun _ => 0) = M i 0%nat * u 0%nat + M i 1%nat * u 1%nat + M i 2%nat * u 2%nat.
Proof.
  intros Zero U G. set (line s i := project 3 u i * s).
  assert (Inside : forall s, between 0 1 s -> in_ranges3 box (line s)).
  { intros s Hs i Hi. unfold line, project. rewrite (proj2 (Nat.ltb_lt i 3) Hi).
    destruct (Zero i Hi), (U i Hi), Hs; [|lra]. split; destruct (Rle_dec 0 (u i)); nra. }
  set (slope i s j := val (rate (axis j) (g i)) (line s)).
  assert (Row : forall i, (i < 3)%nat -> exists s, between 0 1 s /\ val (g i) u - val (g i) (fun _ => 0) =
            slope i s 0%nat * u 0%nat + slope i s 1%nat * u 1%nat + slope i s 2%nat * u 2%nat).
  { intros i [Closed Smooth]%G.
    destruct (mean_slope (fun s => val (g i) (line s)) (fun s => differential (g i) (line s) (project 3 u)) 0 1)
      as (s & Hs & Slope).
    { intros s Hs. apply chain_rule; [|auto]. intro j. rewrite <- Rmult_1_r. apply rate_scale, derivable_pt_lim_id. }
    exists s. split; [easy|]. rewrite (val_arity _ u (line 1)), (val_arity _ (fun _ => 0) (line 0)), Slope.
    - unfold slope. rewrite !rate_val, (differential_by_axes 3); [cbn [sum project Nat.ltb Nat.leb]; ring|].
      intros j Hj. unfold project. now rewrite (proj2 (Nat.ltb_ge j 3) Hj).
    - intros. unfold line. ring.
    - intros j Hj. unfold line, project. rewrite (proj2 (Nat.ltb_lt j 3)) by lia. ring. }
  destruct (Row 0%nat) as (a & ? & ?), (Row 1%nat) as (b & ? & ?), (Row 2%nat) as (c & ? & ?); try lia.
  exists (fun i => slope i (nth i [a; b] c)). split; [|intros [|[|[|]]] ?; [easy .. | lia]].
  intros i j Hi _. eexists. split; [|reflexivity]. apply Inside. destruct i as [|[|[|]]]; easy.
Qed.

Lemma lasts_uniformly f box : (exists x, in_ranges3 box x) -> (forall x, in_ranges3 box x -> all_smooth f x) ->
  exists d, 0 < d /\ forall x h, spatial x -> in_ranges3 box x -> 0 <= h <= d -> lasts f x h.
Proof.
  intros (some & Some) Smooth. set (low := project 3 (fun i => Q2R (fst (box i)))).
  set (high := project 3 (fun i => Q2R (snd (box i)))).
  assert (Near : forall x, in_ranges3 box x -> near low high 0 (project 3 x)).
  { intros x X i. unfold low, high, project. destruct (Nat.ltb_spec i 3) as [[]%X|]; lra. }
  assert (Ordered : forall i, low i <= high i) by (intro i; generalize (Near some Some i); lra).
  destruct (field_tame low high Ordered f) as (r & K & Tame).
  { intros x X. apply Smooth. intros i Hi. specialize (X i). unfold low, high, project in X.
    rewrite (proj2 (Nat.ltb_lt i 3) Hi) in X. split; lra. }
  destruct (Tame O) as [Hr HK _ _ _]. assert (0 < r / K) by now apply Rdiv_lt_0_compat.
  assert (K * (r / K) = r) by (field; lra). exists (r / K / 2). split; [lra|]. intros x h P X%Near Hh. rewrite P in X.
  destruct (clamped_solution low high Ordered f r K x Tame) as (y & <- & Slow & Obeys).
  apply (solution_orbit f y (- (r / K)) (r / K)); [|lra ..]. intros s Hs. apply Obeys.
  apply (near_le _ _ _ _ _ (near_close _ _ _ _ _ _ X (Slow s 0))).
  assert (Rabs (s - 0) <= r / K) by by_cases. nra.
Qed.
