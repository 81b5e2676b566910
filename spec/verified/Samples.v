(** A test of Mappings.v. The mapped functions meet numbers around the edges of machine words, and the extracted
    program must get the checksum that Coq does. *)

From Coq Require Import ZArith QArith List.
From Odecert Require Polynomial.
Import ListNotations.
Local Open Scope Z_scope.

Definition sizes : list Z := [1; 2; 3; 7; 2 ^ 31; 2 ^ 61 + 1; 2 ^ 62 - 1; 2 ^ 62; 2 ^ 63; 2 ^ 64 - 1; 10 ^ 40 + 2].
Definition numbers : list Z := 0 :: sizes ++ map Z.opp sizes.
Definition counts : list Z := [-70; -62; -1; 0; 1; 2; 62; 63; 70].

Definition of_order (c : comparison) : Z := match c with Lt => -1 | Eq => 0 | Gt => 1 end.

Fixpoint reversed (p : positive) (so_far : positive) : positive :=
  match p with xH => so_far | xO p => reversed p so_far~0 | xI p => reversed p so_far~1 end.

Definition on_one (a : Z) : list Z :=
  [Z.opp a; Z.abs a; Z.b2z (Z.even a); Z.sqrt a; Z.log2 a; Z.sgn a; Zpos (reversed (Z.to_pos a) 1); Z.of_N (Z.to_N a)].

Definition on_two (a b : Z) : list Z :=
  let (p, q) := (Z.to_pos a, Z.to_pos b) in
  let dots pairs := Polynomial.dots (pairs ++ [([a; 1], [b]); ([], [a])]) in
  [a + b; a - b; a * b; Z.min a b; Z.max a b; a / b; a mod b; fst (Z.div_eucl a b); snd (Z.div_eucl a b); Z.gcd a b;
   Z.b2z (a =? b); Z.b2z (a <? b); Z.b2z (a <=? b); of_order (a ?= b);
   Zpos (Pos.succ p); Zpos (p + q); Zpos (p * q); Z.b2z (p =? q)%positive; of_order (p ?= q)%positive;
   Qnum (Qred (a # q)); QDen (Qred (a # q)); dots []; dots [([a; b], [b; b])]; dots [(repeat a 9, repeat b 9)]].

Definition with_count (a k : Z) : list Z := [Z.shiftl a k; Z.shiftr a k; a ^ Z.min k 5].

Definition on_counts (j k : Z) : list Z :=
  let (m, n) := (Z.to_nat j, Z.to_nat k) in
  map Z.of_nat [m + n; m - n; Nat.add m n; Nat.sub m n; Nat.pred m]%nat ++
  [Z.b2z (m =? n)%nat; Z.b2z (m <=? n)%nat; of_order (m ?= n)%nat].

Definition table (row : Z -> Z -> list Z) (firsts seconds : list Z) : list Z :=
  flat_map (fun a => flat_map (row a) seconds) firsts.

Definition checksum (_ : unit) : Z :=
  let results := flat_map on_one numbers ++ table on_two numbers numbers ++ table with_count numbers counts ++
                 table on_counts counts counts in
  fold_left (fun sum result => (1000003 * sum + result) mod 2147483647) results 0.

Definition expected : Z := Eval vm_compute in checksum tt.
