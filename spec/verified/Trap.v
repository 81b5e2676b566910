(** What the rules see of a trapping claim (spec/trapping.md), and what they must show of each root. *)

From Coq Require Import ZArith QArith Qreals Reals List.
From Odecert Require Import Statement ReturnMap Term Translate Lipschitz Orbit Problem Linear.
Import ListNotations.
Local Open Scope R_scope.

Record trap := {
  flow : list term;
  fixed_variable : nat;
  section_level : term;
  upward : bool;
  weighted : list (cell * Q); (* each cell with its weight, which is 1 if no growth is claimed *)
  flips : bool * bool;
  gain : Q; (* at least the absolute value of the growth, and 0 if there is none *)
  centre : option (list term) (* the equilibrium, if the evidence has a saddle *) }.

(** A term that runs over the range as the symbol runs over [-1, 1]. *)
Definition spanning (range : Q * Q) (symbol : nat) : term :=
  Plus (Const ((fst range + snd range) * (1 # 2))) (Times (Const ((snd range - fst range) * (1 # 2))) (Var symbol)).

(** The cross product of the unit vector at an angle with [v]. *)
Definition beside (degrees : R) (v : plane) : R := cos (degrees * PI / 180) * snd v - sin (degrees * PI / 180) * fst v.

Section Trap.
  Variable tr : trap.
  Notation k := (fixed_variable tr).

  Record well_posed : Prop := {
    three_rates : length (flow tr) = 3%nat;
    flow_closed : forall i, (arity (component (flow tr) i) <= 3)%nat;
    fixed_below : (k < 3)%nat;
    level_constant : arity (section_level tr) = O;
    weights_positive : forall A m, In (A, m) (weighted tr) -> 0 < Q2R m;
    gain_nonnegative : 0 <= Q2R (gain tr);
    centre_constant : forall c, centre tr = Some c -> length c = 3%nat /\ forall i, arity (component c i) = O }.

  Definition x_variable : nat := if k =? 0 then 1 else 0.
  Definition y_variable : nat := if k =? 2 then 1 else 2.

  Definition embedded {A} (x y fixed : A) : list A :=
    match k with 0%nat => [fixed; x; y] | 1%nat => [x; fixed; y] | _ => [x; y; fixed] end.

  Definition section_height : term :=
    if upward tr then difference (Var k) (section_level tr) else difference (section_level tr) (Var k).

  (** The flow, and w = f × v for a tangent v. *)
  Definition carried : list term := flow tr ++ linear (adjoint (flow tr)).

  (** The cell with every unit vector of its cone. The three symbols run over x, y and the angle. *)
  Definition cell_root (A : cell) : list term :=
    let p := embedded (spanning (cell_x A) 0) (spanning (cell_y A) 1) (section_level tr) in
    let angle := Times (spanning (cell_angles A) 2) (Times (Const (1 # 180)) ConstPi) in
    let v := component (embedded (Apply PCos angle) (Apply PSin angle) (Const 0)) in
    let f i := at_terms p (component (flow tr) i) in
    let minor i j := difference (Times (f i) (v j)) (Times (f j) (v i)) in
    p ++ [minor 1 2; minor 2 0; minor 0 1]%nat.

  (** At a crossing these are the point and DP v, up to its sign. *)
  Definition image_terms : list term :=
    let per_rise t := Times t (reciprocal (component (flow tr) k)) in
    [Var x_variable; Var y_variable; per_rise (Var (3 + y_variable)); per_rise (negated (Var (3 + x_variable)))].

  Definition landing_point (z : point) : plane := (z x_variable, z y_variable).

  Definition landing_vector (z : point) : plane :=
    (z (3 + y_variable)%nat / values (flow tr) z k, - z (3 + x_variable)%nat / values (flow tr) z k).

  Definition targets : list (cell * Q) :=
    weighted tr ++ map (fun '(A, m) => (mirror_image (flips tr) A, m)) (weighted tr).

  (** The point [q] and the vector [v] are a fit image of a unit vector of a cell with this expansion and weight. *)
  Definition received (factor weight : Q) (q v : plane) : Prop :=
    (exists B m, In (B, m) targets /\ in_cell B q) /\
    forall B m, In (B, m) targets -> in_cell B q ->
      beside (Q2R (fst (cell_angles B))) v * beside (Q2R (snd (cell_angles B))) v < 0 /\
      Q2R factor <= magnitude v /\ Q2R (preexpansion B) <= magnitude v /\
      Q2R (gain tr) * Q2R weight <= magnitude v * Q2R m.

  Definition comes_back (factor weight : Q) (x : point) : Prop :=
    exists t, counted carried section_height x t 1 /\ crosses carried section_height x t /\
      received factor weight (landing_point (orbit carried x t)) (landing_vector (orbit carried x t)).

  Definition sinks (x : point) : Prop :=
    exists c, centre tr = Some c /\ (forall t, 0 <= t -> counted carried section_height x t 0) /\
      forall i, (i < 3)%nat -> converges (fun t => orbit carried x t i) (values c x i).

  Definition trapped : Prop :=
    forall A m e, In (A, m) (weighted tr) -> in_cube e ->
      let x := values (cell_root A) e in comes_back (expansion A) m x \/ sinks x.
End Trap.
