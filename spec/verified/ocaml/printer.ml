(* The theorem in words, from the value that was checked. An auditor reads this, so it is trusted. *)

open Proved.Statement
open Printf

let function_name = function
  | Sqrt -> "sqrt" | Exp -> "exp" | Log -> "log" | Sin -> "sin" | Cos -> "cos" | Tan -> "tan"
  | Atan -> "atan" | Sinh -> "sinh" | Cosh -> "cosh" | Tanh -> "tanh"

(* How tightly a piece of text binds, loosest first. *)
type binding = Sum | Product | Sign | Power | Atom

let operand (text, binding) least = if binding >= least then text else "(" ^ text ^ ")"
let in_name = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> true | _ -> false

(* Whether a quotient would read as a derivative, as that of two names dx and dy does. *)
let looks_differential above below =
  let rec last_word start = if start > 0 && in_name above.[start - 1] then last_word (start - 1) else start in
  let start = last_word (String.length above) in
  start < String.length above && above.[start] = 'd' && below.[0] = 'd'

let rec render = function
  | Number q ->
      let text = Decimal.exact q in
      ((if String.contains text '/' || text.[0] = '-' then "(" ^ text ^ ")" else text), Atom)
  | Pi -> ("pi", Atom)
  | Name name -> (name, Atom)
  | Neg a -> ("-" ^ operand (render a) Power, Sign)
  | Add (a, b) -> (operand (render a) Sum ^ " + " ^ operand (render b) Product, Sum)
  | Sub (a, b) -> (operand (render a) Sum ^ " - " ^ operand (render b) Product, Sum)
  | Mul (a, b) -> (operand (render a) Product ^ "*" ^ operand (render b) Power, Product)
  | Div (a, b) ->
      let a, b = (render a, render b) in
      if looks_differential (fst a) (fst b) then (sprintf "(%s)/(%s)" (fst a) (fst b), Product)
      else (operand a Product ^ "/" ^ operand b Power, Product)
  | Pow (a, b) -> (operand (render a) Atom ^ "^" ^ operand (render b) Atom, Power)
  | Call (f, a) -> (sprintf "%s(%s)" (function_name f) (expr a), Atom)

and expr e = fst (render e)

let condition = function
  | Less (a, b) -> sprintf "%s < %s" (expr a) (expr b)
  | AtMost (a, b) -> sprintf "%s <= %s" (expr a) (expr b)
  | Greater (a, b) -> sprintf "%s > %s" (expr a) (expr b)
  | AtLeast (a, b) -> sprintf "%s >= %s" (expr a) (expr b)
  | Within (a, low, high) -> sprintf "%s in [%s, %s]" (expr a) (expr low) (expr high)

let value (name, v) =
  match v with
  | Point a -> sprintf "%s = %s" name (expr a)
  | Range (low, high) -> sprintf "%s in [%s, %s]" name (expr low) (expr high)

let lines show items = String.concat "" (List.map (fun item -> show item ^ "\n") items)

(* A heading with its items on indented lines, or nothing if there are none. *)
let list heading show items =
  if items = [] then "" else heading ^ "\n" ^ lines (fun item -> "  " ^ show item) items

let width = function
  | AnyWidth -> ""
  | AllWidths limit -> sprintf "Each bound is at most %s wide.\n" (expr limit)
  | EachWidth limits ->
      lines (fun (name, limit) -> sprintf "The bound on %s is at most %s wide." name (expr limit)) limits

let section { left_side; right_side; rising } =
  sprintf "  %s = %s (left side minus right side %s)\n" (expr left_side) (expr right_side)
    (if rising then "rising" else "falling")

let cell { cell_x; cell_y; cell_angles; expansion; preexpansion } =
  let range (low, high) = sprintf "[%s, %s]" (Decimal.exact low) (Decimal.exact high) in
  String.concat ", "
    (List.map range [ cell_x; cell_y; cell_angles ] @ List.map Decimal.exact [ expansion; preexpansion ])

(* The variables that the section of a trapping claim leaves free. *)
let free_variables s =
  match (Proved.Holds.written_out s).claimed with
  | Trapping (surface, _, _, _, _) -> List.filter (fun name -> Name name <> surface.left_side) (List.map fst s.ode)
  | Flow _ | Poincare _ -> []

let claim s =
  let starts from =
    list ("For all initial values at t = " ^ from) value (List.combine (List.map fst s.ode) s.initial)
  in
  let derivative text = if s.derivative then text else "" in
  match s.claimed with
  | Flow (from, until, always) ->
      let from, until = (expr from, expr until) in
      [
        starts from;
        sprintf "The solution exists and is unique from t = %s to t = %s, and the equations are smooth along it.\n"
          from until;
        list "At every such t" condition always;
        list ("At t = " ^ until) condition s.finally;
        sprintf "The bounds hold at t = %s.\n" until;
        derivative "d$a/d$b is the derivative of the final $a by the initial $b.\n";
      ]
  | Poincare (surface, returns) ->
      [
        starts "0";
        sprintf "The solution reaches its crossing number %d, after t = 0, of the section\n" returns;
        section surface;
        "Until then it is unique, the equations are smooth along it, and it meets the section only transversally.\n";
        list "At that crossing" condition s.finally;
        "The bounds hold at that crossing, where t is called time.\n";
        derivative "d$a/d$b is the derivative of $a at that crossing, followed continuously, by the initial $b.\n";
      ]
  | Trapping (surface, cells, mirror, equilibrium, growth) ->
      let free = free_variables s and optional show item = Option.fold ~none:"" ~some:show item in
      [
        "Let $P be the first return to the section\n";
        section surface;
        list
          (sprintf "Let the cells be these (%s, angles, expansion, preexpansion)" (String.concat ", " free))
          cell cells;
        sprintf "A cell's cone holds the vectors at its angles, in degrees from the %s axis, and their negatives.\n"
          (List.hd free);
        (if mirror = [] then ""
        else
          sprintf
            "On the cells, $P commutes with changing the sign of %s. The mirror images of the cells and cones count as well.\n"
            (String.concat " and " mirror));
        "For every cell $A and point $p of $A\n";
        optional
          (fun point ->
            sprintf "  either the orbit of $p tends to (%s) without returning, or\n"
              (String.concat ", " (List.map expr point)))
          equilibrium;
        "  1. $p returns, $P is differentiable at $p, and $P($p) lies in a cell;\n";
        "  2. for every cell $B that holds $P($p), the derivative of $P at $p maps the cone of $A strictly into the \
         cone of $B;\n";
        "  3. it stretches these vectors by at least the expansion of $A and the preexpansion of $B.\n";
        optional
          (fun g ->
            sprintf
              "The growth is %s.\n\
               There is a $C > 0 such that $n returns stretch every cone vector by at least $C times the $n-th power \
               of the growth.\n"
              (expr g))
          growth;
      ]

(* The theorem of Corollary.v that is about exactly this statement. *)
let corollary s =
  match s.claimed with
  | Trapping (_, cells, _, _, _) when s = Proved.Lorenz.classical cells -> Some "lorenz_classical"
  | Trapping (_, cells, _, _, _) when s = Proved.Lorenz.diagonal cells -> Some "lorenz_diagonal"
  | _ -> None

let statement title s =
  let setting =
    [
      lines (fun title -> "Title (claims nothing): " ^ Text.quoted title) (Option.to_list title);
      list "For all constants" value s.constants;
      list "For the equations" (fun (name, rate) -> sprintf "%s' = %s" name (expr rate)) s.ode;
      list "With the definitions" (fun (name, body) -> sprintf "%s = %s" name (expr body)) s.definitions;
    ]
  in
  String.concat "" (setting @ claim s @ [ width s.widths ])

let bounds =
  list "Bounds" (fun b ->
      sprintf "%s in [%s, %s]" b.bound_name (Decimal.exact b.bound_low) (Decimal.exact b.bound_high))
