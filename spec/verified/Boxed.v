(** Rational ranges: their signs and sizes, and the range of a term on a box. *)

From Coq Require Import ZArith QArith Qminmax Qreals Reals Lra Lia Psatz List.
From Odecert Require Import Ball Term Lipschitz Problem Exact Trap.
Import ListNotations.
Local Open Scope R_scope.

Ltac push_Q2R :=
  repeat rewrite ?Q2R_plus, ?Q2R_minus, ?Q2R_mult, ?Q2R_opp, ?RMicromega.Q2R_0, ?RMicromega.Q2R_1 in *.

Lemma below_sound a b : Qle_bool a b = true -> Q2R a <= Q2R b.
Proof. now intros ?%Qle_bool_imp_le%Qle_Rle. Qed.

Definition above_zero (q : Q) : bool := (0 <? Qnum q)%Z.

Lemma above_zero_sound q : above_zero q = true -> 0 < Q2R q.
Proof. unfold above_zero. intro. rewrite <- RMicromega.Q2R_0. apply Qlt_Rlt. unfold Qlt. simpl. lia. Qed.

Definition range_neg (r : Q * Q) : Q * Q := (- snd r, - fst r)%Q.

Lemma range_neg_sound r y : in_range r y -> in_range (range_neg r) (- y).
Proof. unfold in_range. simpl. push_Q2R. lra. Qed.

Definition greatest_size (r : Q * Q) : Q := Qmax (- fst r) (snd r).

Lemma greatest_size_sound r y : in_range r y -> within (Q2R (greatest_size r)) y.
Proof. unfold in_range, greatest_size. pose proof (Qmax_above (- fst r) (snd r)). push_Q2R. lra. Qed.

Definition least_size (r : Q * Q) : Q :=
  if above_zero (fst r) then fst r else if above_zero (- snd r) then - snd r else 0.

Lemma least_size_sound r y : in_range r y -> 0 <= Q2R (least_size r) <= Rabs y.
Proof.
  unfold in_range, least_size, Rabs. intro. destruct (above_zero (fst r)) eqn:Up; [apply above_zero_sound in Up|].
  2: destruct (above_zero (- snd r)) eqn:Down; [apply above_zero_sound in Down|].
  all: push_Q2R; destruct Rcase_abs; lra.
Qed.

Lemma spanning_val r i e :
  val (spanning r i) e = (Q2R (fst r) + Q2R (snd r)) / 2 + (Q2R (snd r) - Q2R (fst r)) / 2 * e i.
Proof. cbn [spanning val]. push_Q2R. replace (Q2R (1 # 2)) with (/ 2) by (unfold Q2R; simpl; lra). lra. Qed.

(** The value of the symbol at which [spanning] gives [y]. *)
Definition share_of (r : Q * Q) (y : R) : R := (2 * y - Q2R (fst r) - Q2R (snd r)) / (Q2R (snd r) - Q2R (fst r)).

Lemma share_of_sound r y : in_range r y ->
  -1 <= share_of r y <= 1 /\ forall i e, e i = share_of r y -> val (spanning r i) e = y.
Proof.
  unfold in_range. intro H.
  assert (Share : share_of r y * (Q2R (snd r) - Q2R (fst r)) = 2 * y - Q2R (fst r) - Q2R (snd r)).
  { destruct (Req_dec (Q2R (snd r) - Q2R (fst r)) 0) as [Point|]; [rewrite Point; lra | unfold share_of; now field]. }
  split; [|intros i e E; rewrite spanning_val, E; lra].
  destruct (Req_dec (Q2R (snd r) - Q2R (fst r)) 0) as [Point|]; [|nra]. unfold share_of, Rdiv. rewrite Point, Rinv_0.
  lra.
Qed.

Lemma smooth_arity t x y : (forall i, (i < arity t)%nat -> x i = y i) -> smooth t x -> smooth t y.
Proof.
  induction t as [| |i|a IHa b IHb|a IHa b IHb|p a IHa]; simpl; intro Same; auto.
  1-2: intros []; split; [apply IHa | apply IHb]; auto; intros; apply Same; lia.
  rewrite (val_arity a x y Same). intuition.
Qed.

Definition three {A} (a : nat -> A) : list A := [a 0; a 1; a 2]%nat.

Definition in_ranges3 (box : nat -> Q * Q) (x : point) : Prop := forall i, (i < 3)%nat -> in_range (box i) (x i).

(** The range of a term in three variables. *)
Definition range_on (precision : Z) (box : nat -> Q * Q) (t : term) : option (Q * Q) :=
  if arity t <=? 3 then term_range precision (at_terms (three (fun i => spanning (box i) i)) t) else None.

Theorem range_on_sound precision box t range x : range_on precision box t = Some range -> in_ranges3 box x ->
  smooth t x /\ in_range range (val t x).
Proof.
  unfold range_on. destruct (Nat.leb_spec (arity t) 3); [|easy]. destruct range as (low, high). intros Range Box.
  set (e i := if i <? 3 then share_of (box i) (x i) else 0).
  destruct (term_range_sound _ _ _ _ e Range) as [Smooth Inside].
  { intro i. unfold e. destruct (Nat.ltb_spec i 3); [now apply share_of_sound, Box | lra]. }
  set (ts := three _) in *. assert (Same : forall i, (i < arity t)%nat -> values ts e i = x i).
  { intros [|[|[|]]] ?; [| | |lia]; (apply share_of_sound; [apply Box; lia | easy]). }
  rewrite at_terms_val, (val_arity _ _ _ Same) in Inside. split; [|exact Inside].
  apply (smooth_arity _ _ _ Same), at_terms_smooth, Smooth. now intros [|[|[|[|]]]].
Qed.
