(* Memory and processor time. The extracted code meters no work, so the operating system does. *)

external on_exhaustion : Unix.file_descr -> string -> unit = "odecert_on_exhaustion"
external limit_memory : stack:int -> total:int -> unit = "odecert_limit_memory"
external cores : unit -> int = "odecert_cores"

let exhausted = "limit passed: the check takes too much memory or processor time"

(* Extracted functions on lists recurse, and nearly all that they allocate dies young. *)
let reserve () =
  limit_memory ~stack:(100 lsl 20) ~total:(4 lsl 30);
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 22; space_overhead = 200 }

(* Lets this process run for as long as the first [bytes] of a bundle pay for. *)
let allow ~bytes ~precision =
  let seconds = 60. +. (0.01 *. float (bytes * Limits.words_per_number precision)) in
  ignore (Unix.setitimer ITIMER_PROF { it_interval = 0.; it_value = Float.max 0.001 (seconds -. Sys.time ()) })

(* The outcome of [f]. No failure of any kind escapes. *)
let attempt f =
  try Ok (f ()) with
  | Refusal.Refused (kind, why) -> Error (kind, why)
  | Out_of_memory | Stack_overflow | Z.Overflow -> Error (Refusal.Unreadable, exhausted)
  | Sys_error why -> Error (Unreadable, why)
  | other -> Error (Unreadable, "the check stopped: " ^ Printexc.to_string other)
