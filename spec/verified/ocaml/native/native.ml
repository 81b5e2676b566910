(* What Mappings.v puts in the place of Coq's binary numbers. Each function has the value of Coq's on every argument,
   or raises an exception. *)

type t = Z.t

(* Zarith keeps a small integer unboxed, as its own tests for one assume. *)
external is_small : t -> bool = "%obj_is_int"
external small : t -> int = "%identity"

let zero = Z.zero
let one = Z.one
let add = Z.add
let sub = Z.sub
let mul = Z.mul
let neg = Z.neg
let abs = Z.abs
let succ = Z.succ
let double n = Z.add n n
let double_succ n = Z.succ (double n)
let gcd = Z.gcd
let is_even = Z.is_even
let is_odd = Z.is_odd
let of_int = Z.of_int
let[@inline] compare a b = if is_small a && is_small b then Int.compare (small a) (small b) else Z.compare a b
let[@inline] equal a b = compare a b = 0
let[@inline] less a b = compare a b < 0
let[@inline] at_most a b = compare a b <= 0
let min a b = if at_most a b then a else b
let max a b = if at_most a b then b else a
let[@inline] to_int n = if is_small n then small n else Z.to_int n
let to_nat n = to_int (max zero n)

(* Coq's division rounds down, and is total. *)
let div a b = if equal b zero then zero else Z.fdiv a b
let modulo a b = sub a (mul b (div a b))
let div_mod a b = (div a b, modulo a b)
let pow a n = if less n zero then zero else Z.pow a (Z.to_int n)
let sqrt n = Z.sqrt (max zero n)
let log2 n = if less zero n then Z.of_int (Z.numbits n - 1) else zero

let shift_left a n =
  if at_most zero n then Z.shift_left a (to_int n) else Z.shift_right a (to_int (neg n))

let shift_right a n =
  if at_most zero n then Z.shift_right a (to_int n) else Z.shift_left a (to_int (neg n))

(* The analysis of a number by cases, in the order of Coq's constructors. *)
let[@inline] match_positive odd even unit n =
  if equal n one then unit () else if is_odd n then odd (Z.shift_right n 1) else even (Z.shift_right n 1)

let[@inline] match_z null positive negative n =
  let sign = compare n zero in
  if sign = 0 then null () else if sign > 0 then positive n else negative (neg n)

let[@inline] match_n null positive n = if equal n zero then null () else positive n
