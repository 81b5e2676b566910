(** Terms: the expressions that the rules work on, with their values and their rates (spec/series.md). *)

From Coq Require Import ZArith QArith Qreals Reals List.
Import ListNotations.
Local Open Scope R_scope.

(** [PRoot h] is u^(h/2). *)
Inductive primitive := PExp | PLog | PSin | PCos | PAtan | PTanh | PInverse | PRoot (h : Z).

Definition primitive_value (p : primitive) (u : R) : R :=
  match p with
  | PExp => exp u | PLog => ln u | PSin => sin u | PCos => cos u | PAtan => atan u | PTanh => tanh u
  | PInverse => / u | PRoot h => Rpower u (IZR h / 2)
  end.

Definition in_domain (p : primitive) (u : R) : Prop :=
  match p with PLog | PRoot _ => 0 < u | PInverse => u <> 0 | _ => True end.

Inductive term :=
| Const (q : Q)
| ConstPi
| Var (i : nat)
| Plus (a b : term)
| Times (a b : term)
| Apply (p : primitive) (a : term).

Definition negated (a : term) : term := Times (Const (-1)) a.

(** A point has a coordinate for every number, and a system leaves all but the first few alone. *)
Definition point := nat -> R.

Fixpoint val (t : term) (x : point) : R :=
  match t with
  | Const q => Q2R q
  | ConstPi => PI
  | Var i => x i
  | Plus a b => val a x + val b x
  | Times a b => val a x * val b x
  | Apply p a => primitive_value p (val a x)
  end.

Fixpoint smooth (t : term) (x : point) : Prop :=
  match t with
  | Const _ | ConstPi | Var _ => True
  | Plus a b | Times a b => smooth a x /\ smooth b x
  | Apply p a => smooth a x /\ in_domain p (val a x)
  end.

Definition all_smooth (ts : list term) (x : point) : Prop := Forall (fun t => smooth t x) ts.

(** A vector field is a list of terms, continued by zeros. *)
Definition component (f : list term) (i : nat) : term := nth i f (Const 0).

Definition values (f : list term) (x : point) : point := fun i => val (component f i) x.

(** The rate of [Apply p u], given the rate [u'] of [u]. The grouping decides how tight the series are. *)
Definition chain (p : primitive) (u u' : term) : term :=
  let relative := Times u' (Apply PInverse u) in
  match p with
  | PExp => Times (Apply PExp u) u'
  | PLog => relative
  | PSin => Times (Apply PCos u) u'
  | PCos => Times (Apply PSin u) (negated u')
  | PAtan => Times u' (Apply PInverse (Plus (Times u u) (Const 1)))
  | PTanh => Times (Plus (Const 1) (negated (Times (Apply PTanh u) (Apply PTanh u)))) u'
  | PInverse => Times (negated (Apply PInverse u)) relative
  | PRoot h => Times (Times (Const (h # 2)) (Apply p u)) relative
  end.

(** The time derivative of [t] along x' = f(x). *)
Fixpoint rate (f : list term) (t : term) : term :=
  match t with
  | Const _ | ConstPi => Const 0
  | Var i => component f i
  | Plus a b => Plus (rate f a) (rate f b)
  | Times a b => Plus (Times (rate f a) b) (Times a (rate f b))
  | Apply p a => chain p a (rate f a)
  end.
