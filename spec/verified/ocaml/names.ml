(* The rules on names, which keep a printed statement from meaning two things. *)

open Proved.Statement
open Refusal
module Known = Map.Make (String)

let reserved = [ "t"; "pi"; "in"; "fma"; "floor_to" ] @ List.map Printer.function_name Decode_statement.functions

let declare known name size =
  Limits.name (String.length name);
  let letter = function 'a' .. 'z' | 'A' .. 'Z' -> true | _ -> false in
  if name = "" || not (letter name.[0] && String.for_all Printer.in_name name) then
    unreadable "%S is not a plain name" name;
  if List.mem name reserved then unreadable "the name %s is reserved" name;
  if Known.mem name known then unreadable "the name %s is defined twice" name;
  Known.add name size known

(* The number of tokens once the definitions are written out. [known] has that number for each name. *)
let rec tokens known = function
  | Number _ | Pi -> 1
  | Name name -> (
      try Known.find name known with Not_found -> unreadable "the name %S has no meaning where it stands" name)
  | Neg a | Call (_, a) -> 1 + tokens known a
  | Add (a, b) | Sub (a, b) | Mul (a, b) | Div (a, b) | Pow (a, b) -> 1 + tokens known a + tokens known b

let expr known e = Limits.tokens (tokens known e)
let value known = function Point a -> expr known a | Range (a, b) -> List.iter (expr known) [ a; b ]

let condition known = function
  | Less (a, b) | AtMost (a, b) | Greater (a, b) | AtLeast (a, b) -> List.iter (expr known) [ a; b ]
  | Within (a, low, high) -> List.iter (expr known) [ a; low; high ]

let width known = function
  | AnyWidth -> ()
  | AllWidths limit -> expr known limit
  | EachWidth limits -> List.iter (fun (_, limit) -> expr known limit) limits

let validate s =
  let constant known (name, v) =
    value known v;
    declare known name 1
  in
  let variable known (name, _) = declare known name 1 in
  let definition known (name, body) = declare known name (min (tokens known body) (1 lsl 30)) in
  let constants = List.fold_left constant Known.empty s.constants in
  let all = List.fold_left definition (Known.add "t" 1 (List.fold_left variable constants s.ode)) s.definitions in
  let fits =
    match s.claimed with
    | Flow _ | Poincare _ -> s.ode <> [] && List.compare_lengths s.ode s.initial = 0
    | Trapping _ -> List.length s.ode = 3 && s.initial = []
  in
  if not fits then unreadable "the equations or initial values do not fit the claim";
  List.iter (fun (_, rate) -> expr all rate) s.ode;
  List.iter (value constants) s.initial;
  List.iter (condition all) s.finally;
  width constants s.widths;
  match s.claimed with
  | Flow (from, until, always) ->
      List.iter (expr constants) [ from; until ];
      List.iter (condition all) always
  | Poincare (section, _) -> List.iter (expr all) [ section.left_side; section.right_side ]
  | Trapping (section, _, _, equilibrium, growth) ->
      List.iter (expr all) [ section.left_side; section.right_side ];
      List.iter (expr constants) (Option.value equilibrium ~default:[] @ Option.to_list growth)
