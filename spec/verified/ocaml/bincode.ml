(* The values of spec/bundle.md. Each reader refuses all but the one valid encoding. *)

type cursor = { payload : string; mutable position : int }

let malformed why = Refusal.unreadable "a frame is malformed: %s" why
let out_of_range () = malformed "a number is out of range for its place"
let not_canonical () = Refusal.unreadable "a frame is not in its one valid encoding"
let remaining input = String.length input.payload - input.position

let take count input =
  if count > remaining input then malformed "it ends inside a value";
  input.position <- input.position + count;
  String.sub input.payload (input.position - count) count

(* Reads a value that must fill its payload. *)
let whole_payload read payload =
  let input = { payload; position = 0 } in
  let value = read input in
  if remaining input > 0 then not_canonical ();
  value

let u8 input = Char.code (take 1 input).[0]
let bool input = match u8 input with 0 -> false | 1 -> true | _ -> out_of_range ()
let option read input = if bool input then Some (read input) else None

(* An integer of at most [bits] bits. The fields of a flow that may have 64 are counts, which a frame bounds. *)
let unsigned bits input =
  let long count least =
    let value = Z.of_bits (take count input) in
    if 8 * count > bits || not (Z.fits_int value) then out_of_range ();
    if Z.to_int value < least then not_canonical ();
    Z.to_int value
  in
  match u8 input with
  | 251 -> long 2 251
  | 252 -> long 4 (1 lsl 16)
  | 253 -> long 8 (1 lsl 32)
  | 254 | 255 -> out_of_range ()
  | short -> short

let signed bits input =
  let folded = unsigned bits input in
  if folded land 1 = 0 then folded / 2 else -(folded / 2) - 1

let tag = unsigned 32

(* OCaml does not fix the order in which it evaluates a tuple, so every reader names its fields in turn. *)
let pair first second input =
  let a = first input in
  let b = second input in
  (a, b)

let list read input =
  let rec items count so_far = if count = 0 then List.rev so_far else items (count - 1) (read input :: so_far) in
  items (unsigned 64 input) []

let bytes input = take (unsigned 64 input) input

let string input =
  let text = bytes input in
  if Text.code_points text = None then malformed "a text is not in UTF-8";
  text

let whole input =
  let digits = bytes input in
  Limits.number (8 * String.length digits);
  if String.ends_with ~suffix:"\000" digits || digits = "\001" then not_canonical ();
  let folded = Z.of_bits digits in
  let size = Z.shift_right folded 1 in
  if Z.is_odd folded then Z.neg size else size

(* The extracted code relies on a positive denominator, as Coq's type has no other. *)
let number input : Proved.QArith_base.coq_Q =
  let numerator, denominator = pair whole whole input in
  if Z.sign denominator <= 0 || not (Z.equal (Z.gcd numerator denominator) Z.one) then not_canonical ();
  { coq_Qnum = numerator; coq_Qden = denominator }
