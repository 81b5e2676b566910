(* The ways in which a check ends without a theorem. *)

type kind =
  | Rejected (* a premise of a rule does not hold *)
  | Unreadable (* the input is malformed, damaged or past a limit *)
  | Unsupported (* the claim or the rule is outside the theorem *)

exception Refused of kind * string

let refuse kind format = Printf.ksprintf (fun why -> raise (Refused (kind, why))) format
let rejected format = refuse Rejected format
let unreadable format = refuse Unreadable format
let unsupported what = refuse Unsupported "the theorem does not cover %s; odecert-check does" what

(* Runs [f], and names [place] in its refusal. *)
let at place f = try f () with Refused (kind, why) -> refuse kind "%s: %s" place why

let verdict = function Rejected -> "rejected" | Unreadable -> "unreadable" | Unsupported -> "unsupported"
let status = function Rejected -> 1 | Unreadable | Unsupported -> 2
let or_raise = function Ok value -> value | Error (kind, why) -> raise (Refused (kind, why))
