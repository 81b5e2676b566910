(* The sizes of docs/limits.md. They only refuse input, so the theorem does not rest on them. *)

let limit most what count =
  if count > most then Refusal.unreadable "limit passed: %d %s, at most %d allowed" count what most

let frame = limit (1 lsl 21) "bytes in a frame"
let title = limit 200 "characters in the title"
let name = limit 64 "characters in a name"
let constants = limit 4096 "constants"
let conditions = limit 1024 "conditions in a list"
let tokens = limit 10_000 "tokens in an expression"
let number = limit (1 lsl 15) "bits in a number"
let exponent = limit (1 lsl 14) "bits of binary exponent"
let dimension = limit 256 "state components"
let precision = limit 2048 "bits of precision"
let order = limit 400 "orders of a Taylor series"
let degree = limit 24 "degrees of a form"
let symbols = limit 64 "symbols"
let products = limit (1 lsl 17) "terms in a product of forms"
let generators = limit (1 lsl 13) "error generators"
let splits = limit 200 "nested splits"
let cuts = limit 40 "nested cuts"
let returns = limit 100_000 "returns"
let invariants = limit 256 "invariants"
let cells ~precision count =
  let long = max 1 (precision / 256) in
  limit 10_000 "cells" (count * long * long)

let region (q : Proved.QArith_base.coq_Q) =
  limit 512 "bits in a number of a cell, a weight or the saddle" (max (Z.numbits q.coq_Qnum) (Z.numbits q.coq_Qden))

let clauses = limit (1 lsl 14) "clauses"
let set = limit (1 lsl 19) "words in a set"
let words_per_number precision = if precision <= 61 then 1 else 4 + (precision / 64)

let shape ~symbols:count ~degree:highest =
  symbols count;
  degree highest;
  let pairs = Z.bin (Z.of_int ((2 * count) + highest)) highest in
  products (if Z.fits_int pairs then Z.to_int pairs else max_int)

let forms ~count ~symbols ~degree ~precision =
  shape ~symbols ~degree;
  set (count * Z.to_int (Z.bin (Z.of_int (symbols + degree)) degree) * words_per_number precision)

(* The depth of a tree of halvings in prefix order. *)
let tree nodes =
  let visit pending node =
    if pending = 0 then 0
    else if node = 0 then pending - 1
    else (
      cuts pending;
      pending + 1)
  in
  ignore (List.fold_left visit 1 nodes)
