(** What it means that a statement holds with some bounds. This file, Statement.v and ReturnMap.v define the
    conclusion of Checker.v: they use the standard library's reals, and no algorithm. *)

From Coq Require Import Reals Qreals String List.
From Odecert Require Import Statement ReturnMap.
Import ListNotations.
Local Open Scope R_scope.

(** * Expressions *)

(** Names with their values. *)
Definition scope := list (string * R).

Fixpoint lookup (s : scope) (name : string) : R :=
  match s with
  | [] => 0
  | (key, x) :: rest => if String.eqb key name then x else lookup rest name
  end.

Definition apply (f : function) : R -> R :=
  match f with
  | Sqrt => sqrt | Exp => exp | Log => ln | Sin => sin | Cos => cos | Tan => tan | Atan => atan
  | Sinh => sinh | Cosh => cosh | Tanh => tanh
  end.

(** exp (b ln a) for a > 0. For other a, [defined] asks for a whole b, and this is repeated multiplication. *)
Definition power (a b : R) : R := if Rlt_dec 0 a then Rpower a b else powerRZ a (Int_part b).

(** Coq's functions are total, so this number means something only where [defined] holds. *)
Fixpoint eval (s : scope) (e : expr) : R :=
  match e with
  | Number q => Q2R q
  | Pi => PI
  | Name name => lookup s name
  | Neg a => - eval s a
  | Add a b => eval s a + eval s b
  | Sub a b => eval s a - eval s b
  | Mul a b => eval s a * eval s b
  | Div a b => eval s a / eval s b
  | Pow a b => power (eval s a) (eval s b)
  | Call f a => apply f (eval s a)
  end.

(** The open set on which a function is smooth. *)
Definition domain (f : function) (x : R) : Prop :=
  match f with
  | Sqrt | Log => 0 < x
  | Tan => cos x <> 0
  | Exp | Sin | Cos | Atan | Sinh | Cosh | Tanh => True
  end.

Fixpoint names_in (e : expr) : list string :=
  match e with
  | Number _ | Pi => []
  | Name name => [name]
  | Neg a | Call _ a => names_in a
  | Add a b | Sub a b | Mul a b | Div a b | Pow a b => names_in a ++ names_in b
  end.

(** Every name is known, and every operation is inside its open domain. The scope [s] includes the constants [c].
    A base that is not positive needs an exponent that is whole and made of constants. *)
Fixpoint defined (c s : scope) (e : expr) : Prop :=
  match e with
  | Number _ | Pi => True
  | Name name => In name (map fst s)
  | Neg a => defined c s a
  | Add a b | Sub a b | Mul a b => defined c s a /\ defined c s b
  | Div a b => defined c s a /\ defined c s b /\ eval s b <> 0
  | Pow a b =>
      defined c s a /\ defined c s b /\
      (0 < eval s a \/
       incl (names_in b) (map fst c) /\ exists n, eval s b = IZR n /\ (eval s a <> 0 \/ (0 <= n)%Z))
  | Call f a => defined c s a /\ domain f (eval s a)
  end.

Definition meets (c s : scope) (k : condition) : Prop :=
  match k with
  | Less a b | Greater b a => defined c s a /\ defined c s b /\ eval s a < eval s b
  | AtMost a b | AtLeast b a => defined c s a /\ defined c s b /\ eval s a <= eval s b
  | Within a low high =>
      defined c s a /\ defined c s low /\ defined c s high /\ eval s low <= eval s a <= eval s high
  end.

(** * Constants and initial values *)

Definition admits (c : scope) (v : value) (x : R) : Prop :=
  match v with
  | Point a => x = eval c a
  | Range low high => eval c low <= x <= eval c high
  end.

(** This is part of each claim, so that none is true for lack of values. *)
Definition nonempty (c : scope) (v : value) : Prop :=
  match v with
  | Point a => defined c c a
  | Range low high => meets c c (AtMost low high)
  end.

(** [P] holds for every choice of the constants [listed]. Each may use those before it, which are in [c]. *)
Fixpoint for_all_constants (listed : list (string * value)) (c : scope) (P : scope -> Prop) : Prop :=
  match listed with
  | [] => P c
  | (name, v) :: rest => nonempty c v /\ forall x, admits c v x -> for_all_constants rest (c ++ [(name, x)]) P
  end.

(** * Solutions *)

(** [x t i] is variable number [i] at the time [t]. *)
Definition trajectory := R -> nat -> R.

Definition between (a b t : R) : Prop := a <= t <= b \/ b <= t <= a.

Section Solutions.
  Variables (equations : list (string * expr)) (c : scope).

  Definition state (x : trajectory) (t : R) : list R := map (x t) (seq 0 (length equations)).

  Definition variables (x : trajectory) (t : R) : scope := combine (map fst equations) (state x t).

  Definition scope_at (x : trajectory) (t : R) : scope := c ++ variables x t ++ [("t"%string, t)].

  (** [x] starts from [x0] at [t0] and obeys the equations until [t1], and they are smooth along it. The
      derivative is two-sided even at the ends, which excludes no solution: continue it by its tangent. *)
  Definition solves (t0 : R) (x0 : list R) (t1 : R) (x : trajectory) : Prop :=
    state x t0 = x0 /\
    forall t i name rate, between t0 t1 t -> nth_error equations i = Some (name, rate) ->
      defined c (scope_at x t) rate /\ derivable_pt_lim (fun u => x u i) t (eval (scope_at x t) rate).

  (** [x] is a solution, and every other agrees with it for as long as both last. *)
  Definition solves_uniquely (t0 : R) (x0 : list R) (t1 : R) (x : trajectory) : Prop :=
    solves t0 x0 t1 x /\ forall t y, between t0 t1 t -> solves t0 x0 t y -> state y t = state x t.

  (** ** Sections. The [height] is zero on the section, and rises at a crossing. *)

  Definition crosses (height : expr) (x : trajectory) (t : R) : Prop :=
    0 < t /\ eval (scope_at x t) height = 0 /\
    exists slope, 0 < slope /\ derivable_pt_lim (fun u => eval (scope_at x u) height) t slope.

  Definition transversal (height : expr) (x : trajectory) (t : R) : Prop :=
    defined c (scope_at x t) height /\
    (eval (scope_at x t) height = 0 ->
     exists slope, slope <> 0 /\ derivable_pt_lim (fun u => eval (scope_at x u) height) t slope).

  (** Up to and including [t1], there are exactly [count] crossings. *)
  Definition crossings (height : expr) (x : trajectory) (t1 : R) (count : nat) : Prop :=
    exists times, NoDup times /\ length times = count /\ forall t, In t times <-> t <= t1 /\ crosses height x t.

  (** ** Derivatives by the initial values *)

  Definition moved (x0 : list R) (j : nat) (u : R) : list R :=
    map (fun i => if Nat.eqb i j then nth i x0 0 + u else nth i x0 0) (seq 0 (length x0)).

  (** Move initial value [j] by a small u. The solution [y u] then [ends] at a time [T u] that tends to [t1], and
      [D i j] is the derivative of its final value [i] by u. *)
  Definition has_derivative (t0 : R) (x0 : list R) (t1 : R) (ends : trajectory -> R -> Prop)
      (D : nat -> nat -> R) : Prop :=
    forall j, (j < length equations)%nat -> exists (y : R -> trajectory) (T : R -> R) (small : R),
      T 0 = t1 /\ continuity_pt T 0 /\ 0 < small /\
      (forall u, Rabs u < small -> solves_uniquely t0 (moved x0 j u) (T u) (y u) /\ ends (y u) (T u)) /\
      forall i, (i < length equations)%nat -> derivable_pt_lim (fun u => y u (T u) i) 0 (D i j).
End Solutions.

(** * Bounds *)

(** There is one bound for each quantity, under its name, and it holds the quantity. *)
Definition bounded_by (quantities : scope) (bounds : list bound) : Prop :=
  Forall2 (fun '(name, x) b => bound_name b = name /\ Q2R (bound_low b) <= x <= Q2R (bound_high b))
    quantities bounds.

Definition no_wider (c : scope) (limit : expr) (b : bound) : Prop :=
  defined c c limit /\ Q2R (bound_high b) - Q2R (bound_low b) <= eval c limit.

Definition narrow (c : scope) (w : width) (bounds : list bound) : Prop :=
  match w with
  | AnyWidth => True
  | AllWidths limit => Forall (no_wider c limit) bounds
  | EachWidth limits =>
      Forall (fun '(name, limit) => exists b, In b bounds /\ bound_name b = name /\ no_wider c limit b) limits
  end.

Definition by_columns {A} (n : nat) (entry : nat -> nat -> A) : list A :=
  flat_map (fun j => map (fun i => entry i j) (seq 0 n)) (seq 0 n).

Definition derivative_name (names : list string) (i j : nat) : string :=
  ("d" ++ nth i names "" ++ "/d" ++ nth j names "")%string.

(** * Claims *)

Section Claims.
  Variables (s : statement) (bounds : list bound) (c : scope) (x0 : list R).

  (** What both claims say of the end [t1]. The bounds hold the variables, the [others], and any derivative. *)
  Definition concludes (t0 t1 : R) (x : trajectory) (ends : trajectory -> R -> Prop) (others : scope) : Prop :=
    let quantities := variables (ode s) x t1 ++ others in
    Forall (meets c (scope_at (ode s) c x t1)) (finally s) /\
    narrow c (widths s) bounds /\
    if derivative s then
      exists D, has_derivative (ode s) c t0 x0 t1 ends D /\
        let entries := by_columns (length (ode s)) (fun i j => (derivative_name (map fst (ode s)) i j, D i j)) in
        bounded_by (quantities ++ entries) bounds
    else bounded_by quantities bounds.

  Definition flow_holds (from until : expr) (always : list condition) : Prop :=
    let t0 := eval c from in
    let t1 := eval c until in
    defined c c from /\ defined c c until /\
    exists x, solves_uniquely (ode s) c t0 x0 t1 x /\
      (forall t, between t0 t1 t -> Forall (meets c (scope_at (ode s) c x t)) always) /\
      concludes t0 t1 x (fun _ t => t = t1) [].

  Definition height_of (surface : section) : expr :=
    if rising surface then Sub (left_side surface) (right_side surface)
    else Sub (right_side surface) (left_side surface).

  Definition poincare_holds (surface : section) (returns : nat) : Prop :=
    let height := height_of surface in
    exists t1 x, solves_uniquely (ode s) c 0 x0 t1 x /\
      crosses (ode s) c height x t1 /\ crossings (ode s) c height x t1 returns /\
      (forall t, 0 <= t <= t1 -> transversal (ode s) c height x t) /\
      concludes 0 t1 x (crosses (ode s) c height) [("time"%string, t1)].
End Claims.

(** ** Trapping regions. The section fixes variable number [k] of three, and the others are the plane's x and y. *)

Section Trapping.
  Variables (equations : list (string * expr)) (c : scope) (surface : section) (k : nat).

  Definition on_section (p : plane) : list R :=
    let (x, y) := p in
    let level := eval c (right_side surface) in
    match k with 0%nat => [level; x; y] | 1%nat => [x; level; y] | _ => [x; y; level] end.

  (** The solution from [p] has its first crossing at [q]. *)
  Definition first_return (p q : plane) : Prop :=
    exists t1 x, solves_uniquely equations c 0 (on_section p) t1 x /\ state equations x t1 = on_section q /\
      crosses equations c (height_of surface) x t1 /\ forall t, t < t1 -> ~ crosses equations c (height_of surface) x t.

  (** An equilibrium is named, and the solution from [p] lasts for ever and tends to it without a crossing. *)
  Definition tends_to (equilibrium : option (list expr)) (p : plane) : Prop :=
    exists limit x, equilibrium = Some limit /\
      (forall t, 0 <= t ->
         solves_uniquely equations c 0 (on_section p) t x /\ ~ crosses equations c (height_of surface) x t) /\
      forall i a, nth_error limit i = Some a -> converges (fun t => x t i) (eval c a).

  (** Whether the plane's x and y change sign. *)
  Definition flips_of (mirror : list string) : bool * bool :=
    let flipped i := existsb (String.eqb (nth i (map fst equations) ""%string)) mirror in
    (flipped (if Nat.eqb k 0 then 1 else 0)%nat, flipped (if Nat.eqb k 2 then 1 else 2)%nat).
End Trapping.

Definition trapping_holds (equations : list (string * expr)) (c : scope) (surface : section) (cells : list cell)
    (mirror : list string) (equilibrium : option (list expr)) (growth : option expr) : Prop :=
  exists k name, length equations = 3%nat /\ nth_error (map fst equations) k = Some name /\
    left_side surface = Name name /\ defined c c (right_side surface) /\
    (forall limit, equilibrium = Some limit -> length limit = 3%nat /\ Forall (defined c c) limit) /\
    let P := first_return equations c surface k in
    let flips := flips_of equations k mirror in
    let region := with_images flips cells in
    cells <> [] /\ Forall proper cells /\ commutes P region flips /\
    traps P region (tends_to equations c surface k equilibrium) /\
    forall g, growth = Some g -> defined c c g /\ grows P region (eval c g).

Definition claim_holds (s : statement) (bounds : list bound) : Prop :=
  for_all_constants (constants s) [] (fun c =>
    Forall (nonempty c) (initial s) /\
    forall x0, Forall2 (admits c) (initial s) x0 ->
      match claimed s with
      | Flow from until always => flow_holds s bounds c x0 from until always
      | Poincare surface returns => poincare_holds s bounds c x0 surface returns
      | Trapping surface cells mirror equilibrium growth =>
          bounds = [] /\ trapping_holds (ode s) c surface cells mirror equilibrium growth
      end).

(** * Definitions *)

Fixpoint substituted (name : string) (body e : expr) : expr :=
  let inner := substituted name body in
  match e with
  | Number _ | Pi => e
  | Name other => if String.eqb other name then body else e
  | Neg a => Neg (inner a)
  | Add a b => Add (inner a) (inner b)
  | Sub a b => Sub (inner a) (inner b)
  | Mul a b => Mul (inner a) (inner b)
  | Div a b => Div (inner a) (inner b)
  | Pow a b => Pow (inner a) (inner b)
  | Call f a => Call f (inner a)
  end.

(** The equations, the conditions and the section may use the definitions, and each of those the ones before it. *)
Definition written_out (s : statement) : statement :=
  let out e := fold_right (fun '(name, body) => substituted name body) e (definitions s) in
  let out_condition k :=
    match k with
    | Less a b => Less (out a) (out b)
    | AtMost a b => AtMost (out a) (out b)
    | Greater a b => Greater (out a) (out b)
    | AtLeast a b => AtLeast (out a) (out b)
    | Within a low high => Within (out a) (out low) (out high)
    end in {|
  constants := constants s;
  definitions := [];
  ode := map (fun '(name, rate) => (name, out rate)) (ode s);
  initial := initial s;
  claimed := match claimed s with
             | Flow from until always => Flow from until (map out_condition always)
             | Poincare (Build_section a b up) returns => Poincare (Build_section (out a) (out b) up) returns
             | Trapping (Build_section a b up) cells mirror equilibrium growth =>
                 Trapping (Build_section (out a) (out b) up) cells mirror equilibrium growth
             end;
  finally := map out_condition (finally s);
  widths := widths s;
  derivative := derivative s |}.

(** * The meaning of a statement *)

Definition declared (s : statement) : list string :=
  map fst (constants s) ++ map fst (definitions s) ++ map fst (ode s) ++ ["t"%string].

(** No name has two meanings, and the claim holds for all constants and all initial values. *)
Definition holds (s : statement) (bounds : list bound) : Prop :=
  NoDup (declared s) /\ claim_holds (written_out s) bounds.
