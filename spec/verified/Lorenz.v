(** The Lorenz theorem in ordinary notation. ReturnMap.v defines cells, cones, [traps] and [grows] for any map of the
    plane. Corollary.v proves this theorem of the cells of a bundle that the checker accepts. *)

From Coq Require Import QArith Reals String List.
From Odecert Require Import Statement ReturnMap.
Import ListNotations.
Local Open Scope R_scope.

Definition lorenz_equations (x y z : R -> R) (t : R) : Prop :=
  derivable_pt_lim x t (10 * (y t - x t)) /\
  derivable_pt_lim y t (28 * x t - y t - x t * z t) /\
  derivable_pt_lim z t (x t * y t - 8 / 3 * z t).

(** A solution until the time [T], from the point [p] of the plane z = 27. *)
Definition lorenz_solution (p : plane) (T : R) (x y z : R -> R) : Prop :=
  (x 0, y 0) = p /\ z 0 = 27 /\ forall t, 0 <= t <= T -> lorenz_equations x y z t.

(** After its start, the solution passes down through the plane. *)
Definition descends (x y z : R -> R) (t : R) : Prop := 0 < t /\ z t = 27 /\ x t * y t - 8 / 3 * z t < 0.

Definition lorenz_return (p q : plane) : Prop :=
  exists T x y z, lorenz_solution p T x y z /\ (x T, y T) = q /\
    descends x y z T /\ forall t, t < T -> ~ descends x y z t.

Definition falls_to_origin (p : plane) : Prop :=
  exists x y z, (forall T, 0 <= T -> lorenz_solution p T x y z /\ ~ descends x y z T) /\
    converges x 0 /\ converges y 0 /\ converges z 0.

(** The cells and their images under p -> -p trap the first return, which keeps their cones and stretches them by 1.2
    a return in the long run. Cells, cones and lengths are those of coordinates that the [chart] takes to x and y. *)
Definition lorenz_theorem (chart : plane -> plane) (cells : list cell) : Prop :=
  let P p q := lorenz_return (chart p) (chart q) in
  let region := with_images (true, true) cells in
  cells <> [] /\ Forall proper cells /\ traps P region (fun p => falls_to_origin (chart p)) /\ grows P region (6 / 5).

(** Coordinates along the unstable and the strongly stable direction of the origin. *)
Definition eigenchart (p : plane) : plane :=
  (fst p + snd p, (9 + sqrt 1201) / 20 * fst p + (9 - sqrt 1201) / 20 * snd p).

(** * The statements of certs/lorenz/classical.toml and attractor.toml, as data *)

Declare Scope expr_scope.
Local Infix "+" := Add : expr_scope.
Local Infix "-" := Sub : expr_scope.
Local Infix "*" := Mul : expr_scope.
Local Infix "/" := Div : expr_scope.
Local Coercion Name : string >-> expr.
Local Open Scope string_scope.
Local Open Scope expr_scope.

Definition lorenz_statement (named : list (string * expr)) (x y z : expr) (cells : list cell) : statement := {|
  constants := map (fun '(name, a) => (name, Point a)) named;
  definitions := [];
  ode := [("x", x); ("y", y); ("z", z)];
  initial := [];
  claimed := Trapping (Build_section "z" (Number 27) false) cells ["x"; "y"]
               (Some [Number 0; Number 0; Number 0]) (Some (Number (6 # 5)));
  finally := [];
  widths := AnyWidth;
  derivative := false |}.

Definition classical : list cell -> statement :=
  lorenz_statement []
    (Number 10 * ("y" - "x"))
    ("x" * (Number 28 - "z") - "y")
    ("x" * "y" - Number 8 / Number 3 * "z").

Definition diagonal : list cell -> statement :=
  lorenz_statement
    [("r", Call Sqrt (Number 1201)); ("l1", ("r" - Number 11) / Number 2); ("l2", Neg ("r" + Number 11) / Number 2);
     ("l3", Neg (Number 8) / Number 3); ("k1", Number 10 / "r");
     ("k2", (Number 9 + "r") / Number 20); ("k3", (Number 9 - "r") / Number 20)]
    ("l1" * "x" - "k1" * ("x" + "y") * "z")
    ("l2" * "y" + "k1" * ("x" + "y") * "z")
    ("l3" * "z" + ("x" + "y") * ("k2" * "x" + "k3" * "y")).
