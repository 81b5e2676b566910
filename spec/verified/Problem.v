(** A problem is what the rules see of a statement: an autonomous system, a set of starts, and what to show. *)

From Coq Require Import ZArith QArith Qreals Reals List.
From Odecert Require Import Term Calculus Orbit.
Local Open Scope R_scope.

(** [t] with the terms [ts] for its variables. *)
Fixpoint at_terms (ts : list term) (t : term) : term :=
  match t with
  | Const _ | ConstPi => t
  | Var i => component ts i
  | Plus a b => Plus (at_terms ts a) (at_terms ts b)
  | Times a b => Times (at_terms ts a) (at_terms ts b)
  | Apply p a => Apply p (at_terms ts a)
  end.

Lemma at_terms_val ts t e : val (at_terms ts t) e = val t (values ts e).
Proof. induction t; simpl; auto; congruence. Qed.

Lemma at_terms_smooth ts t e : (forall i, smooth (component ts i) e) ->
  smooth (at_terms ts t) e <-> smooth t (values ts e).
Proof. intro H. induction t; simpl; rewrite ?at_terms_val; intuition. Qed.

(** A quantity that must be positive, or if it is not strict, at least not negative. *)
Record gap := { gap_term : term; gap_strict : bool }.

Inductive goal :=
| Span (length : term) (watched : list gap) (* the length is a term in the symbols *)
| Crossing (height : term) (number : Z).

Record problem := {
  field : list term;
  symbol_count : nat;
  root : list term; (* the initial state, as terms in the symbols *)
  aim : goal;
  final_gaps : list gap;
  reported : list term }.

Definition in_cube (e : point) : Prop := forall i, -1 <= e i <= 1.

Definition gap_holds (g : gap) (x : point) : Prop :=
  smooth (gap_term g) x /\ if gap_strict g then 0 < val (gap_term g) x else 0 <= val (gap_term g) x.

Definition gaps_hold (gaps : list gap) (x : point) : Prop := Forall (fun g => gap_holds g x) gaps.

Definition in_ranges (ts : list term) (ranges : list (Q * Q)) (x : point) : Prop :=
  Forall2 (fun t '(low, high) => smooth t x /\ Q2R low <= val t x <= Q2R high) ts ranges.

(** The orbit from [x] lasts for the time [t], and the gaps hold all the way. *)
Definition safe_for (f : list term) (gaps : list gap) (x : point) (t : R) : Prop :=
  lasts f x t /\ forall s, between 0 t s -> gaps_hold gaps (orbit f x s).

Definition height_at (f : list term) (height : term) (x : point) (t : R) : R := val height (orbit f x t).

Definition crosses (f : list term) (height : term) (x : point) (t : R) : Prop :=
  0 < t /\ height_at f height x t = 0 /\ 0 < height_at f (rate f height) x t.

(** Up to the time [t], the orbit meets the section only transversally, and has [count] crossings. *)
Definition counted (f : list term) (height : term) (x : point) (t : R) (count : Z) : Prop :=
  0 <= t /\ lasts f x t /\
  (forall s, 0 <= s <= t ->
     smooth height (orbit f x s) /\ (height_at f height x s = 0 -> height_at f (rate f height) x s <> 0)) /\
  exists times, NoDup times /\ Z.of_nat (length times) = count /\
    forall s, In s times <-> s <= t /\ crosses f height x s.

(** The orbit from [x], which is the root at the symbols [e], has reached its goal at the time [t]. *)
Definition arrives (p : problem) (e x : point) (t : R) : Prop :=
  match aim p with
  | Span length watched => smooth length e /\ t = val length e /\ safe_for (field p) watched x t
  | Crossing height number => counted (field p) height x t number /\ crosses (field p) height x t
  end.

Definition solved (p : problem) (ranges : list (Q * Q)) : Prop :=
  forall e, in_cube e -> all_smooth (root p) e /\
    let x := values (root p) e in
    exists t, arrives p e x t /\
      gaps_hold (final_gaps p) (orbit (field p) x t) /\ in_ranges (reported p) ranges (orbit (field p) x t).
