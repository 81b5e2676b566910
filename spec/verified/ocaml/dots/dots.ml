(* What Mappings.v puts in the place of Polynomial.dots: the sum of the dot products of some pairs of lists.
   Zarith alone would allocate every product of two words. *)

external in_words : (Z.t list * Z.t list) list -> Z.t option = "odecert_dots_in_words"

let rec dot sum = function x :: a, y :: b -> dot (Z.add sum (Z.mul x y)) (a, b) | _ -> sum
let dots pairs = match in_words pairs with Some sum -> sum | None -> List.fold_left dot Z.zero pairs
