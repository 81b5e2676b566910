(** The normal form of a term (spec/series.md): a rational combination of nodes, in a fixed order.

    Equal quantities become equal data, so that they are computed once and their differences cancel exactly.
    Only the value is kept: a primitive whose value cancels is lost, with its domain. *)

From Coq Require Import ZArith QArith Qreals Reals Lra List.
From Odecert Require Import Term.
Import ListNotations.
Local Open Scope R_scope.

(** * An order on terms *)

Definition primitive_rank (p : primitive) : Z * Z :=
  match p with
  | PExp => (0, 0) | PLog => (1, 0) | PSin => (2, 0) | PCos => (3, 0) | PAtan => (4, 0) | PTanh => (5, 0)
  | PInverse => (6, 0) | PRoot h => (7, h)
  end%Z.

Definition term_rank (t : term) : nat :=
  match t with Const _ => 0 | ConstPi => 1 | Var _ => 2 | Plus _ _ => 3 | Times _ _ => 4 | Apply _ _ => 5 end.

(** The second comparison is made only after a tie. *)
Local Notation "a 'or_else' b" := (match a with Eq => b | Lt => Lt | Gt => Gt end) (at level 75, right associativity).

Fixpoint order (s t : term) : comparison :=
  match s, t with
  | Const p, Const q => (Qnum p ?= Qnum q or_else QDen p ?= QDen q)%Z
  | Var i, Var j => (i ?= j)%nat
  | Plus a b, Plus c d | Times a b, Times c d => order a c or_else order b d
  | Apply p a, Apply q b =>
      (fst (primitive_rank p) ?= fst (primitive_rank q) or_else
       snd (primitive_rank p) ?= snd (primitive_rank q) or_else order a b)%Z
  | _, _ => (term_rank s ?= term_rank t)%nat
  end.

Lemma both_equal a b : (a or_else b) = Eq -> a = Eq /\ b = Eq.
Proof. now destruct a. Qed.

Lemma order_eq s : forall t, order s t = Eq -> s = t.
Proof.
  induction s as [[n d]| |i|a IHa b IHb|a IHa b IHb|p a IH]; intros [[n' d']| |j|c e|c e|q c]; try easy; cbn [order].
  - cbn [Qnum Qden]. now intros [->%Z.compare_eq [= ->]%Z.compare_eq]%both_equal.
  - now intros ->%Nat.compare_eq.
  - now intros [->%IHa ->%IHb]%both_equal.
  - now intros [->%IHa ->%IHb]%both_equal.
  - intros [First%Z.compare_eq [Second%Z.compare_eq ->%IH]%both_equal]%both_equal.
    destruct p, q; try easy. simpl in Second. now subst.
Qed.

Definition same (s t : term) : bool := match order s t with Eq => true | _ => false end.

Lemma same_eq s t : same s t = true -> s = t.
Proof. unfold same. destruct order eqn:E; [auto using order_eq | easy ..]. Qed.

(** * Combinations *)

Definition summands := list (Q * term).

Fixpoint summed (l : summands) (x : point) : R :=
  match l with [] => 0 | (q, t) :: rest => Q2R q * val t x + summed rest x end.

Lemma Q2R_red q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Local Opaque Qred.

Definition summand (q : Q) (t : term) (rest : summands) : summands :=
  if (Qnum q =? 0)%Z then rest else (Qred q, t) :: rest.

Lemma summand_val q t rest x : summed (summand q t rest) x = Q2R q * val t x + summed rest x.
Proof.
  unfold summand. destruct (Z.eqb_spec (Qnum q) 0) as [Zero|]; simpl; [|now rewrite Q2R_red].
  unfold Q2R. rewrite Zero. ring.
Qed.

Fixpoint inserted (q : Q) (t : term) (l : summands) : summands :=
  match l with
  | [] => [(q, t)]
  | (p, s) :: rest =>
      match order t s with Eq => summand (q + p) s rest | Lt => (q, t) :: l | Gt => (p, s) :: inserted q t rest end
  end.

Lemma inserted_val q t l x : summed (inserted q t l) x = Q2R q * val t x + summed l x.
Proof.
  induction l as [|(p, s) l IH]; [easy|]. cbn [inserted]. destruct (order t s) eqn:E; simpl; [|easy | lra].
  rewrite summand_val, Q2R_plus, (order_eq _ _ E). ring.
Qed.

Definition plus_summands (a b : summands) : summands := fold_right (fun '(q, t) => inserted q t) a b.

Lemma plus_summands_val a b x : summed (plus_summands a b) x = summed a x + summed b x.
Proof. induction b as [|(q, t) b IH]; simpl; rewrite ?inserted_val; lra. Qed.

Definition times_rational (p : Q) (l : summands) : summands := fold_right (fun '(q, t) => summand (p * q) t) [] l.

Lemma times_rational_val p l x : summed (times_rational p l) x = Q2R p * summed l x.
Proof. induction l as [|(q, t) l IH]; simpl; rewrite ?summand_val, ?Q2R_mult, ?IH; ring. Qed.

Definition as_rational (l : summands) : option Q :=
  match l with [] => Some 0%Q | [(q, Const p)] => Some (Qred (q * p)) | _ => None end.

Lemma as_rational_val l q x : as_rational l = Some q -> summed l x = Q2R q.
Proof.
  destruct l as [|(p, []) []]; intros [= <-]; simpl; rewrite ?Q2R_red, ?Q2R_mult, ?RMicromega.Q2R_0; ring.
Qed.

Definition multiple_of (q : Q) (t : term) : term :=
  match t with Const p => Const (Qred (q * p)) | _ => if Qeq_bool q 1 then t else Times (Const q) t end.

Lemma multiple_of_val q t x : val (multiple_of q t) x = Q2R q * val t x.
Proof.
  destruct t; cbn [multiple_of]; [simpl; now rewrite Q2R_red, Q2R_mult | ..].
  all: destruct Qeq_bool eqn:One; [|easy]; rewrite (Qeq_eqR _ _ (Qeq_bool_eq _ _ One)), RMicromega.Q2R_1; ring.
Qed.

Fixpoint as_term (l : summands) : term :=
  match l with
  | [] => Const 0
  | [(q, t)] => multiple_of q t
  | (q, t) :: rest => Plus (multiple_of q t) (as_term rest)
  end.

Lemma as_term_val l x : val (as_term l) x = summed l x.
Proof.
  induction l as [|(q, t) [|next l] IH]; [apply RMicromega.Q2R_0 | simpl; rewrite multiple_of_val; ring|].
  change (val (multiple_of q t) x + val (as_term (next :: l)) x = Q2R q * val t x + summed (next :: l) x).
  now rewrite multiple_of_val, IH.
Qed.

(** A rational times one node. A sum and its negative get the same node. *)
Definition factored (l : summands) : Q * term :=
  match l with
  | [single] => single
  | _ => if (Qnum (fst (last l (0%Q, ConstPi))) <? 0)%Z then ((-1)%Q, as_term (times_rational (-1) l))
         else (1%Q, as_term l)
  end.

Lemma factored_val l x : Q2R (fst (factored l)) * val (snd (factored l)) x = summed l x.
Proof.
  unfold factored. destruct l as [|(q, t) [|]]; [|simpl; ring|]; destruct Z.ltb; cbn [fst snd].
  all: rewrite as_term_val, ?times_rational_val; unfold Q2R; cbn [Qnum Qden]; lra.
Qed.

(** Products are never distributed over sums, and never regrouped. *)
Definition times_summands (a b : summands) : summands :=
  match as_rational a, as_rational b with
  | Some q, _ => times_rational q b
  | _, Some q => times_rational q a
  | _, _ =>
      let (p, s) := factored a in
      let (q, t) := factored b in summand (p * q) (match order s t with Gt => Times t s | _ => Times s t end) []
  end.

Lemma times_summands_val a b x : summed (times_summands a b) x = summed a x * summed b x.
Proof.
  unfold times_summands. destruct (as_rational a) eqn:A; [now rewrite times_rational_val, (as_rational_val a _ x A)|].
  destruct (as_rational b) eqn:B; [rewrite times_rational_val, (as_rational_val b _ x B); ring|].
  rewrite <- (factored_val a), <- (factored_val b). destruct (factored a), (factored b).
  rewrite summand_val, Q2R_mult. destruct order; simpl; ring.
Qed.

(** * Primitives *)

Definition at_zero (p : primitive) : option Z :=
  match p with PSin | PAtan | PTanh => Some 0%Z | PExp | PCos => Some 1%Z | _ => None end.

Lemma at_zero_sound p n : at_zero p = Some n -> in_domain p 0 /\ primitive_value p 0 = IZR n.
Proof.
  destruct p; intros [= <-]; simpl; auto using exp_0, sin_0, cos_0, atan_0.
  unfold tanh. rewrite sinh_0. split; [easy | lra].
Qed.

(** The reciprocal of a rational, and that of a root, need no division of series. *)
Definition plain_inverse (q : Q) (node : term) : option summands :=
  if Qeq_bool q 0 then None else
  match node with
  | Const p => if Qeq_bool p 1 then Some (summand (/ q) node []) else None
  | Apply (PRoot h) u => Some (summand (/ q) (Apply (PRoot (- h)) u) [])
  | _ => None
  end.

Lemma plain_inverse_val q node l x : plain_inverse q node = Some l -> summed l x = / (Q2R q * val node x).
Proof.
  unfold plain_inverse. destruct (Qeq_bool q 0) eqn:Nonzero; [easy|]. apply Qeq_bool_neq in Nonzero.
  destruct node as [p| | | | |[] u]; try easy; [destruct (Qeq_bool p 1) eqn:One; [|easy]|]; intros [= <-].
  all: rewrite summand_val, Q2R_inv, Rinv_mult by easy; simpl; rewrite Rplus_0_r; f_equal.
  - now rewrite (Qeq_eqR _ _ (Qeq_bool_eq _ _ One)), RMicromega.Q2R_1, Rinv_1.
  - rewrite <- Rpower_Ropp, opp_IZR. f_equal. lra.
Qed.

Definition simplified (p : primitive) (argument : summands) : option summands :=
  match p, argument with
  | PInverse, [(q, node)] => plain_inverse q node
  | _, [] => option_map (fun n => summand (inject_Z n) (Const 1) []) (at_zero p)
  | _, _ => None
  end.

Lemma simplified_val p argument l x :
  simplified p argument = Some l -> summed l x = primitive_value p (summed argument x).
Proof.
  destruct argument as [|(q, node) rest].
  - replace (simplified p []) with (option_map (fun n => summand (inject_Z n) (Const 1) []) (at_zero p))
      by now destruct p.
    destruct (at_zero p) as [n|] eqn:Exact; intros [= <-]. rewrite summand_val. simpl.
    rewrite (proj2 (at_zero_sound p n Exact)). unfold Q2R. simpl. lra.
  - destruct p, rest; try easy. intros ->%(plain_inverse_val _ _ _ x). simpl. now rewrite Rplus_0_r.
Qed.

Definition applied_to (p : primitive) (argument : summands) : summands :=
  match simplified p argument with Some l => l | None => [(1%Q, Apply p (as_term argument))] end.

Lemma applied_to_val p argument x : summed (applied_to p argument) x = primitive_value p (summed argument x).
Proof.
  unfold applied_to. destruct simplified eqn:E; [now apply simplified_val|]. simpl.
  rewrite as_term_val, RMicromega.Q2R_1. ring.
Qed.

(** * Terms *)

Fixpoint collected (t : term) : summands :=
  match t with
  | Const q => summand q (Const 1) []
  | ConstPi | Var _ => [(1%Q, t)]
  | Plus a b => plus_summands (collected a) (collected b)
  | Times a b => times_summands (collected a) (collected b)
  | Apply p a => applied_to p (collected a)
  end.

Definition normal (t : term) : term := as_term (collected t).

Theorem normal_val t x : val (normal t) x = val t x.
Proof.
  unfold normal. rewrite as_term_val. induction t; cbn [collected val].
  1-3: rewrite ?summand_val; simpl; rewrite RMicromega.Q2R_1; ring.
  all: rewrite ?plus_summands_val, ?times_summands_val, ?applied_to_val; congruence.
Qed.
