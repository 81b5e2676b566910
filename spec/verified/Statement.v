(** The data of a statement and of its bounds. Holds.v gives their meaning.

    These are the types of spec/bundle.md that the theorem covers, with expressions as trees. The title claims
    nothing, so it is left out. *)

From Coq Require Import QArith String.

Inductive function := Sqrt | Exp | Log | Sin | Cos | Tan | Atan | Sinh | Cosh | Tanh.

Inductive expr :=
| Number (q : Q)
| Pi
| Name (name : string) (* a constant, a variable, a definition or the time "t" *)
| Neg (a : expr)
| Add (a b : expr)
| Sub (a b : expr)
| Mul (a b : expr)
| Div (a b : expr)
| Pow (a b : expr)
| Call (f : function) (a : expr).

(** What a constant or an initial value may be. *)
Inductive value := Point (a : expr) | Range (low high : expr).

Inductive condition :=
| Less (a b : expr)
| AtMost (a b : expr)
| Greater (a b : expr)
| AtLeast (a b : expr)
| Within (a low high : expr).

Inductive width := AnyWidth | AllWidths (limit : expr) | EachWidth (limits : list (string * expr)).

(** The surface on which the two sides are equal. At a crossing, the left minus the right is [rising] or falling. *)
Record section := { left_side : expr; right_side : expr; rising : bool }.

Inductive claim :=
| Flow (from until : expr) (always : list condition)
| Poincare (surface : section) (returns : nat).

Record statement := {
  constants : list (string * value);
  definitions : list (string * expr);
  ode : list (string * expr); (* each variable with its rate *)
  initial : list value;
  claimed : claim;
  finally : list condition;
  widths : width;
  derivative : bool }.

Record bound := { bound_name : string; bound_low : Q; bound_high : Q }.
