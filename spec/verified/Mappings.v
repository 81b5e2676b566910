(** What the extraction puts in the place of Coq's numbers. Each mapping is trusted, and docs/audit.md lists them. *)

From Coq Require Import ZArith QArith Extraction ExtrOcamlBasic ExtrOcamlNativeString.
From Odecert Require Polynomial.

(** * Natural numbers are OCaml's. They count things in memory, and so stay far below 2^62. *)

Extract Inductive nat => "int" ["0" "Stdlib.succ"] "(fun null next n -> if n = 0 then null () else next (n - 1))".
Extract Inlined Constant Init.Nat.add => "Stdlib.(+)".
Extract Inlined Constant Nat.add => "Stdlib.(+)".
Extract Inlined Constant Init.Nat.eqb => "Stdlib.Int.equal".
Extract Inlined Constant Nat.eqb => "Stdlib.Int.equal".
Extract Constant Init.Nat.leb => "fun (a : int) b -> a <= b".
Extract Constant Nat.leb => "fun (a : int) b -> a <= b".
Extract Constant Nat.compare => "fun (a : int) b -> if a = b then Eq else if a < b then Lt else Gt".
Extract Constant Init.Nat.sub => "fun (a : int) b -> if a <= b then 0 else a - b".
Extract Constant Nat.sub => "fun (a : int) b -> if a <= b then 0 else a - b".

(** * Binary numbers are Zarith's, through ocaml/native *)

Extract Inductive positive => "Native.t" ["Native.double_succ" "Native.double" "Native.one"] "Native.match_positive".
Extract Inductive Z => "Native.t" ["Native.zero" "" "Native.neg"] "Native.match_z".
Extract Inductive N => "Native.t" ["Native.zero" ""] "Native.match_n".

Extract Inlined Constant Pos.succ => "Native.succ".
Extract Inlined Constant Pos.add => "Native.add".
Extract Inlined Constant Pos.mul => "Native.mul".
Extract Inlined Constant Pos.eqb => "Native.equal".
Extract Constant Pos.compare => "fun a b -> if Native.less a b then Lt else if Native.equal a b then Eq else Gt".
Extract Constant Z.compare => "fun a b -> if Native.less a b then Lt else if Native.equal a b then Eq else Gt".

Extract Inlined Constant Z.add => "Native.add".
Extract Inlined Constant Z.sub => "Native.sub".
Extract Inlined Constant Z.mul => "Native.mul".
Extract Inlined Constant Z.opp => "Native.neg".
Extract Inlined Constant Z.abs => "Native.abs".
Extract Inlined Constant Z.min => "Native.min".
Extract Inlined Constant Z.max => "Native.max".
Extract Inlined Constant Z.eqb => "Native.equal".
Extract Inlined Constant Z.ltb => "Native.less".
Extract Inlined Constant Z.leb => "Native.at_most".
Extract Inlined Constant Z.even => "Native.is_even".
Extract Inlined Constant Z.div => "Native.div".
Extract Inlined Constant Z.modulo => "Native.modulo".
Extract Inlined Constant Z.div_eucl => "Native.div_mod".
Extract Inlined Constant Z.gcd => "Native.gcd".
Extract Inlined Constant Z.pow => "Native.pow".
Extract Inlined Constant Z.sqrt => "Native.sqrt".
Extract Inlined Constant Z.log2 => "Native.log2".
Extract Inlined Constant Z.shiftl => "Native.shift_left".
Extract Inlined Constant Z.shiftr => "Native.shift_right".
Extract Inlined Constant Z.of_nat => "Native.of_int".
Extract Inlined Constant Z.to_nat => "Native.to_nat".
Extract Constant Qred => "fun q -> let common = Native.gcd q.coq_Qnum q.coq_Qden in
  { coq_Qnum = Native.div q.coq_Qnum common; coq_Qden = Native.div q.coq_Qden common }".

(** * The inner loop of a product sums in 128 bits where it can, through ocaml/dots *)

Extract Constant Polynomial.dots => "Dots.dots".
