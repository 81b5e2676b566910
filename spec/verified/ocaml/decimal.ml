(* Rationals as text, exactly: as a decimal if there is one, or else as a fraction. *)

let ten = Z.of_int 10

(* [n] without its factors [base], and their number. Dividing by squares keeps long numbers cheap. *)
let rec remove base n =
  if not (Z.divisible n base) then (n, 0)
  else
    let rest, squares = remove (Z.mul base base) (Z.divexact n base) in
    if Z.divisible rest base then (Z.divexact rest base, (2 * squares) + 2) else (rest, (2 * squares) + 1)

(* The number 0.[digits] times 10^[point]. *)
let place digits point =
  let length = String.length digits in
  let split at =
    if at = length then digits else String.sub digits 0 at ^ "." ^ String.sub digits at (length - at)
  in
  if point < -4 || point > 15 then Printf.sprintf "%se%d" (split 1) (point - 1)
  else if point <= 0 then "0." ^ String.make (-point) '0' ^ digits
  else if point > length then digits ^ String.make (point - length) '0'
  else split point

let exact (value : Proved.QArith_base.coq_Q) =
  let value = Q.make value.coq_Qnum value.coq_Qden in
  let odd, twos = remove (Z.of_int 2) value.den in
  let rest, fives = remove (Z.of_int 5) odd in
  if Q.sign value = 0 || not (Z.equal rest Z.one) then Q.to_string value
  else
    let places = max twos fives in
    let digits, zeros = remove ten (Z.divexact (Z.mul (Z.abs value.num) (Z.pow ten places)) value.den) in
    let digits = Z.to_string digits in
    (if Q.sign value < 0 then "-" else "") ^ place digits (String.length digits + zeros - places)
