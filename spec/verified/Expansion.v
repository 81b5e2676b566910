(** Taylor's theorem for the primitives, with the recurrences of spec/arithmetic.md. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Ball Term Elementary.
Import ListNotations.
Local Open Scope R_scope.
Local Set Bullet Behavior "Strict Subproofs".

(** * The recurrences, written once for reals and for balls *)

Section Recurrence.
  Context {A : Type} (add mul : A -> A -> A) (rational : Q -> A).

  Fixpoint sum_to (g : nat -> A) (n : nat) : A := match n with O => g O | S k => add (sum_to g k) (g n) end.

  (** F_(j+1) at [u], from the [F] up to j. [w] is the [cofactor] below. *)
  Definition next (p : primitive) (u w : A) (F : nat -> A) (j : nat) : A :=
    let n := Z.of_nat j in
    let scaled a b x := mul x (rational (a # Z.to_pos b)) in
    match p, j with
    | PExp, _ => scaled 1 (n + 1) (F j)
    | PInverse, _ => scaled (-1) 1 (mul (F j) w)
    | PRoot h, _ => scaled (h - 2 * n) (2 * (n + 1)) (mul (F j) w)
    | PTanh, O => add (rational 1) (scaled (-1) 1 (mul (F j) (F j)))
    | PTanh, _ => scaled (-1) (n + 1) (sum_to (fun i => mul (F i) (F (j - i)%nat)) j)
    | PCos, O => scaled (-1) 1 w
    | _, O => w
    | (PSin | PCos), S i => scaled (-1) (n * (n + 1)) (F i)
    | PLog, _ => scaled (- n) (n + 1) (mul (F j) w)
    | PAtan, S i => mul (add (scaled (-2 * n) (n + 1) (mul (F j) u)) (scaled (1 - n) (n + 1) (F i))) w
    end%Z.

  (** F_0 to F_n. *)
  Fixpoint table (p : primitive) (u w first : A) (n : nat) : list A :=
    match n with
    | O => [first]
    | S j => let earlier := table p u w first j in earlier ++ [next p u w (fun i => nth i earlier first) j]
    end.
End Recurrence.

Lemma next_related {A B} (related : A -> B -> Prop) add mul rational add' mul' rational' p u u' w w' F F' j :
  (forall a b x y, related a x -> related b y -> related (add a b) (add' x y)) ->
  (forall a b x y, related a x -> related b y -> related (mul a b) (mul' x y)) ->
  (forall q, related (rational q) (rational' q)) ->
  related u u' -> related w w' -> (forall i, (i <= j)%nat -> related (F i) (F' i)) ->
  related (next add mul rational p u w F j) (next add' mul' rational' p u' w' F' j).
Proof.
  intros Add Mul Rational U W Earlier.
  assert (Sum : forall g g' n, (forall i, (i <= n)%nat -> related (g i) (g' i)) ->
                related (sum_to add g n) (sum_to add' g' n)) by (induction n; cbn; auto).
  destruct p, j; cbn [next]; auto 8. apply Mul; [apply Sum | auto]. intros. apply Mul; apply Earlier; lia.
Qed.

(** What the recurrence needs besides the function's own value. *)
Definition cofactor (p : primitive) (u : R) : R :=
  match p with
  | PExp | PTanh => 1
  | PSin => cos u
  | PCos => sin u
  | PLog | PInverse | PRoot _ => / u
  | PAtan => / (u * u + 1)
  end.

Definition real_table p u := table Rplus Rmult Q2R p u (cofactor p u) (primitive_value p u).

Definition taylor (p : primitive) (j : nat) (u : R) : R := last (real_table p u j) 0.

Lemma nth_tabulated {A} (F : nat -> A) n i d : (i <= n)%nat -> nth i (map F (seq 0 (S n))) d = F i.
Proof. intro. rewrite (nth_indep _ d (F O)), map_nth, seq_nth; rewrite ?map_length, ?seq_length; auto with arith. Qed.

Lemma real_table_lists p u n : real_table p u n = map (fun j => taylor p j u) (seq 0 (S n)).
Proof.
  induction n as [|n IH]; [reflexivity|]. rewrite seq_S, map_app, <- IH. cbn [map Nat.add].
  unfold taylor, real_table. cbn [table]. now rewrite last_last.
Qed.

Lemma taylor_S p j u : taylor p (S j) u = next Rplus Rmult Q2R p u (cofactor p u) (fun i => taylor p i u) j.
Proof.
  unfold taylor at 1, real_table. cbn [table]. rewrite last_last. fold (real_table p u j). rewrite real_table_lists.
  apply (next_related eq); try congruence. intros. now apply (nth_tabulated (fun j => taylor p j u)).
Qed.

Lemma taylor_0 p u : taylor p 0 u = primitive_value p u.
Proof. reflexivity. Qed.

Lemma taylor_last p j u : taylor p j u = last (real_table p u j) 0.
Proof. reflexivity. Qed.

Local Opaque taylor.

(** * They give the Taylor coefficients: the derivative of F_j is (j + 1) F_(j+1) *)

Lemma Q2R_quotient a b : (0 < b)%Z -> Q2R (a # Z.to_pos b) = IZR a / IZR b.
Proof. intro. unfold Q2R. cbn [Qnum Qden]. now rewrite Z2Pos.id. Qed.

(** Turns the recurrence at a successor into real arithmetic. *)
Ltac unfold_next :=
  cbn [next cofactor]; rewrite ?Q2R_quotient by lia;
  repeat rewrite ?plus_IZR, ?mult_IZR, ?minus_IZR, ?opp_IZR, <- ?INR_IZR_INZ; rewrite ?S_INR.

Definition derives (p : primitive) (u : R) (j : nat) : Prop :=
  is_derive (taylor p j) u ((INR j + 1) * taylor p (S j) u).

Lemma derives_0 p u : in_domain p u -> derives p u 0.
Proof.
  intro Inside. unfold derives. apply (is_derive_ext (primitive_value p)); [intro; now rewrite taylor_0|].
  rewrite taylor_S. pose proof (exp_pos u). pose proof (exp_pos (- u)).
  destruct p; unfold_next; rewrite ?taylor_0, ?RMicromega.Q2R_1; unfold primitive_value, Rpower, tanh, sinh, cosh;
    cbn in Inside |- *; (auto_derive; [lra || auto | field; nra]).
Qed.

(** The rate of a coefficient of the square. *)
Lemma square_derives p u n : (forall i, (i <= n)%nat -> derives p u i) ->
  is_derive (fun v => sum_to Rplus (fun i => taylor p i v * taylor p (n - i) v) n) u
    ((INR n + 1) * sum_to Rplus (fun i => taylor p i u * taylor p (S n - i) u) (S n)).
Proof.
  intro Earlier. set (g i := taylor p i u * taylor p (S n - i) u).
  assert (Partial : forall k, (k <= n)%nat ->
    is_derive (fun v => sum_to Rplus (fun i => taylor p i v * taylor p (n - i) v) k) u
      ((INR n + 1) * sum_to Rplus g k + (INR k + 1) * g (S k))).
  { assert (Term : forall k, (k <= n)%nat ->
      is_derive (fun v => taylor p k v * taylor p (n - k) v) u ((INR k + 1) * g (S k) + (INR n - INR k + 1) * g k)).
    { intros k Hk. evar_last; [apply (Derive.is_derive_mult (taylor p k)); apply Earlier; lia|].
      unfold g. rewrite minus_INR, (Nat.sub_succ_l k n) by lia. cbn [Nat.sub]. ring. }
    induction k as [|k IH]; intro Hk; cbn [sum_to]; evar_last.
    - now apply Term.
    - cbn [INR]. ring.
    - apply (is_derive_plus (V := R_NormedModule)); [apply IH; lia | now apply Term].
    - rewrite S_INR. unfold plus. cbn [AbelianGroup.plus AbelianGroup.class NormedModule.AbelianGroup]. cbn -[INR g].
      ring. }
  evar_last; [now apply Partial | cbn [sum_to]; ring].
Qed.

Lemma derives_S p u j : in_domain p u -> (forall i, (i <= j)%nat -> derives p u i) -> derives p u (S j).
Proof.
  intros Inside Earlier. pose proof (pos_INR j) as Nonnegative.
  unfold derives. eapply is_derive_ext; [intro v; symmetry; apply taylor_S|].
  assert (Exists : forall i, (i <= j)%nat -> ex_derive (fun v => taylor p i v) u) by (eexists; now apply Earlier).
  assert (Slope : forall i, (i <= j)%nat -> Derive (fun v => taylor p i v) u = (INR i + 1) * taylor p (S i) u)
    by (intros; now apply is_derive_unique, Earlier).
  destruct j as [|j].
  - destruct p; unfold_next; cbn in Inside; (auto_derive; [repeat split; auto; nra|]).
    all: rewrite ?Slope by auto; repeat (rewrite taylor_S; unfold_next; cbn [sum_to Nat.sub]).
    all: rewrite ?taylor_0, ?RMicromega.Q2R_1; cbn [INR primitive_value]; field; nra.
  - rewrite S_INR in Nonnegative. pose proof (pos_INR j).
    destruct p; unfold_next; cbn in Inside.
    6: { evar_last; [apply (is_derive_scal_l (V := R_NormedModule)), square_derives, Earlier|].
         rewrite (taylor_S _ (S (S j))). unfold_next. change scal with Rmult. field. lra. }
    all: auto_derive; [repeat split; auto; nra|]; rewrite ?Slope by auto.
    all: rewrite (taylor_S _ (S (S j))); unfold_next; rewrite ?(taylor_S _ (S j)); unfold_next; field; nra.
Qed.

Lemma taylor_derives p u j : in_domain p u -> derives p u j.
Proof.
  intro Inside. induction j as [[|j] IH] using lt_wf_ind; [now apply derives_0|].
  apply derives_S; auto with arith.
Qed.

(** * Taylor's theorem *)

Definition horner (cs : list R) (v : R) : R := fold_right (fun c rest => c + rest * v) 0 cs.

Lemma horner_snoc cs c v : horner (cs ++ [c]) v = horner cs v + c * v ^ length cs.
Proof. induction cs as [|a cs IH]; cbn; [|fold (horner (cs ++ [c]) v) (horner cs v); rewrite IH]; ring. Qed.

Lemma real_table_length p u n : length (real_table p u n) = S n.
Proof. now rewrite real_table_lists, map_length, seq_length. Qed.

Lemma polynomial_S p s n v : horner (real_table p s (S n)) v = horner (real_table p s n) v + taylor p (S n) s * v ^ S n.
Proof.
  rewrite real_table_lists, seq_S, map_app, <- real_table_lists. cbn [map Nat.add].
  now rewrite horner_snoc, real_table_length.
Qed.

Lemma polynomial_0 p s n : horner (real_table p s n) 0 = primitive_value p s.
Proof. rewrite real_table_lists. cbn. rewrite taylor_0. ring. Qed.

(** As the point of expansion moves, the rates of the terms telescope. *)
Lemma polynomial_derives p u s n : in_domain p s ->
  is_derive (fun s => horner (real_table p s n) (u - s)) s ((INR n + 1) * taylor p (S n) s * (u - s) ^ n).
Proof.
  intro Inside. induction n as [|n IH].
  - apply (is_derive_ext (taylor p 0)); [intro; rewrite taylor_0; cbn; ring|].
    rewrite Rmult_1_r. now apply taylor_derives.
  - eapply is_derive_ext; [intro; symmetry; apply polynomial_S|]. apply is_derive_Reals. evar_last.
    + apply (derivable_pt_lim_plus (fun s => horner (real_table p s n) (u - s))); [apply is_derive_Reals, IH|].
      apply (derivable_pt_lim_mult (taylor p (S n))); apply is_derive_Reals; [now apply taylor_derives|].
      apply (is_derive_pow (fun s => u - s) _ _ (-1)). auto_derive; [easy | ring].
    + rewrite S_INR. cbn [pred]. ring.
Qed.

Lemma rolle (g g' : R -> R) a b : a <> b -> g a = g b ->
  (forall s, Rmin a b <= s <= Rmax a b -> derivable_pt_lim g s (g' s)) ->
  exists s, Rmin a b < s < Rmax a b /\ g' s = 0.
Proof.
  intros Apart Level Smooth. destruct (MVT_cor2 g g' (Rmin a b) (Rmax a b)) as (s & Mean & Inside); auto.
  - unfold Rmin, Rmax. destruct Rle_dec; lra.
  - exists s. split; [exact Inside|]. revert Mean Inside. unfold Rmin, Rmax. destruct Rle_dec; nra.
Qed.

Theorem lagrange p n u0 u : (forall s, Rmin u0 u <= s <= Rmax u0 u -> in_domain p s) ->
  exists s, Rmin u0 u <= s <= Rmax u0 u /\
    primitive_value p u = horner (real_table p u0 n ++ [taylor p (S n) s]) (u - u0).
Proof.
  intro Inside. setoid_rewrite horner_snoc. rewrite real_table_length. destruct (Req_dec u0 u) as [->|Apart].
  { exists u. split; [auto using Rmin_l, Rmax_l|]. rewrite Rminus_eq_0, polynomial_0. cbn. ring. }
  set (c := (primitive_value p u - horner (real_table p u0 n) (u - u0)) / (u - u0) ^ S n).
  assert (Fits : primitive_value p u = horner (real_table p u0 n) (u - u0) + c * (u - u0) ^ S n)
    by (unfold c; field; apply pow_nonzero; lra).
  destruct (rolle (fun s => horner (real_table p s n) (u - s) + c * (u - s) ^ S n)
                  (fun s => (taylor p (S n) s - c) * ((INR n + 1) * (u - s) ^ n)) u0 u Apart) as (s & Between & Flat).
  - rewrite <- Fits, Rminus_eq_0, polynomial_0. cbn. ring.
  - intros s Hs. evar_last.
    + apply (derivable_pt_lim_plus (fun s => horner (real_table p s n) (u - s))); apply is_derive_Reals.
      * now apply polynomial_derives, Inside.
      * apply is_derive_scal, (is_derive_pow (fun s => u - s) _ _ (-1)). auto_derive; [easy | ring].
    + rewrite S_INR. cbn [pred]. ring.
  - exists s. split; [lra|]. replace (taylor p (S n) s) with c; [exact Fits|].
    assert ((u - s) ^ n <> 0) by (apply pow_nonzero; revert Between; unfold Rmin, Rmax; destruct Rle_dec; lra).
    pose proof (pos_INR n). apply Rmult_integral in Flat as [|[|]%Rmult_integral]; lra.
Qed.

(** For 1/u the geometric series gives the last factor exactly. *)
Lemma geometric n u0 u : u0 <> 0 -> u <> 0 ->
  / u = horner (real_table PInverse u0 n ++ [- (taylor PInverse n u0 * / u)]) (u - u0).
Proof.
  intros. rewrite horner_snoc, real_table_length. induction n as [|n IH]; [rewrite taylor_0; cbn; now field|].
  rewrite IH at 1. rewrite polynomial_S, taylor_S. unfold_next. cbn [pow]. now field.
Qed.

(** * The coefficients in balls *)

Section Balls.
  Variable precision : Z.

  Let add a b := shorten precision (ball_add a b).
  Let mul a b := shorten precision (ball_mul a b).

  Definition enclose_cofactor (p : primitive) (u : ball) : option ball :=
    match p with
    | PExp | PTanh => Some (whole 1)
    | PSin => enclose precision PCos u
    | PCos => enclose precision PSin u
    | PLog | PInverse | PRoot _ => enclose precision PInverse u
    | PAtan => enclose precision PInverse (add (mul u u) (whole 1))
    end.

  Definition ball_table (p : primitive) (u : ball) (n : nat) : option (list ball) :=
    match enclose precision p u, enclose_cofactor p u with
    | Some first, Some w => Some (table add mul (of_Q precision) p u w first n)
    | _, _ => None
    end.

  (** F_0 to F_n at the [centre], and then the last factor over all the [range] of the argument. *)
  Definition expansion (p : primitive) (n : nat) (centre range : ball) : option (list ball) :=
    let zero := whole 0 in
    match ball_table p centre n, p with
    | None, _ => None
    | Some terms, PInverse =>
      option_map (fun w => terms ++ [ball_neg (mul (last terms zero) w)]) (enclose precision p range)
    | Some terms, _ => option_map (fun wide => terms ++ [last wide zero]) (ball_table p range (S n))
    end.

  Local Hint Resolve shorten_sound ball_add_sound ball_mul_sound ball_neg_sound whole_sound of_Q_sound : core.
  Local Hint Unfold add mul : core.

  Lemma enclose_cofactor_sound p b w u : enclose_cofactor p b = Some w -> contains b u -> contains w (cofactor p u).
  Proof.
    destruct p; cbn [enclose_cofactor cofactor]; intros E B; try (injection E as <-; apply whole_sound);
      apply (enclose_sound _ _ _ _ _ E); unfold add, mul; auto.
  Qed.

  Lemma Forall2_nth {A B} (P : A -> B -> Prop) l l' a b i : Forall2 P l l' -> P a b -> P (nth i l a) (nth i l' b).
  Proof. intros H Default. revert i. induction H; intros [|i]; cbn; auto. Qed.

  Lemma Forall2_last {A B} (P : A -> B -> Prop) l l' a b : Forall2 P l l' -> P a b -> P (last l a) (last l' b).
  Proof. intros H Default. induction H as [|? ? ? ? ? []]; auto. Qed.

  Lemma ball_table_sound p b n terms u : ball_table p b n = Some terms -> contains b u ->
    in_domain p u /\ Forall2 contains terms (real_table p u n).
  Proof.
    unfold ball_table. destruct enclose as [first|] eqn:First; [|discriminate].
    destruct enclose_cofactor as [w|] eqn:W; [|discriminate]. intros [= <-] B.
    destruct (enclose_sound _ _ _ _ _ First B) as (Inside & Value). split; [exact Inside|].
    unfold real_table. induction n as [|n IH]; cbn [table]; [auto|]. apply Forall2_app; [exact IH|].
    repeat constructor. apply next_related; unfold add, mul; eauto using enclose_cofactor_sound.
    intros. now apply Forall2_nth.
  Qed.

  Lemma last_sound p u n terms :
    Forall2 contains terms (real_table p u n) -> contains (last terms (whole 0)) (taylor p n u).
  Proof. intro. rewrite taylor_last. now apply Forall2_last. Qed.

  Theorem expansion_sound p n centre range terms u0 u : expansion p n centre range = Some terms ->
    contains centre u0 -> contains range u0 -> contains range u ->
    in_domain p u /\ exists cs, Forall2 contains terms cs /\
      primitive_value p u = fold_right (fun c rest => c + rest * (u - u0)) 0 cs.
  Proof.
    unfold expansion. destruct (ball_table p centre n) as [near|] eqn:Near; [|discriminate]. intros E C R0 R1.
    destruct (ball_table_sound _ _ _ _ _ Near C) as (Inside0 & Terms).
    assert (Convex : forall s, Rmin u0 u <= s <= Rmax u0 u -> contains range s).
    { intro s. rewrite contains_ends in *. unfold Rmin, Rmax. destruct Rle_dec; lra. }
    assert (Cases : p = PInverse \/
                    option_map (fun wide => near ++ [last wide (whole 0)]) (ball_table p range (S n)) = Some terms)
      by (destruct p; auto).
    destruct Cases as [->|General].
    - destruct (enclose precision PInverse range) as [w|] eqn:W; [injection E as <- | discriminate].
      destruct (enclose_sound _ _ _ _ _ W R1) as (Inside & Inverse). split; [exact Inside|].
      eexists. split; [|now apply (geometric n)]. apply Forall2_app; unfold mul; auto 6 using last_sound.
    - clear E. destruct (ball_table p range (S n)) as [wide|] eqn:Wide; [injection General as <- | discriminate].
      pose proof (fun s => ball_table_sound _ _ _ _ s Wide) as Everywhere. split; [now apply Everywhere|].
      destruct (lagrange p n u0 u) as (s & Between & Sum); [intros; now apply Everywhere, Convex|].
      eexists. split; [|exact Sum]. apply Forall2_app; [exact Terms|]. repeat constructor.
      now apply last_sound, Everywhere, Convex.
  Qed.
End Balls.
