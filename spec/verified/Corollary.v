(** If the checker accepts a bundle with a statement of Lorenz.v, the Lorenz theorem holds of its cells. *)

From Odecert Require Import Result Lorenz Coordinates Checker.

Theorem lorenz_classical cells precision invariants weights box records bounds :
  check (classical cells) precision invariants weights box records = Ok bounds -> lorenz_theorem (fun p => p) cells.
Proof. intro Accepted. exact (classical_holds _ _ (check_sound _ _ _ _ _ _ _ Accepted)). Qed.

Theorem lorenz_diagonal cells precision invariants weights box records bounds :
  check (diagonal cells) precision invariants weights box records = Ok bounds -> lorenz_theorem eigenchart cells.
Proof. intro Accepted. exact (diagonal_holds _ _ (check_sound _ _ _ _ _ _ _ Accepted)). Qed.
