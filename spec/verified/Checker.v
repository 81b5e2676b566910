(** The check, and the theorem about it. Holds.v says what its conclusion means. *)

From Coq Require Import ZArith.
From Odecert Require Import Result Statement Holds Evidence Invariants Walk Pose.

(** The [precision], the [invariants] and the [records] are the evidence, of which nothing is assumed. *)
Definition check (s : statement) (precision : Z) (invariants : list invariant) (records : list record)
    : result (list bound) :=
  let? p := pose s in
  let? ranges := walk (posed_problem p) invariants precision records in
  conclude s p precision ranges.

Theorem check_sound s precision invariants records bounds :
  check s precision invariants records = Ok bounds -> holds s bounds.
Proof.
  intro H. passed H as p Posed. passed H as ranges Walked. eauto using pose_sound, walk_sound.
Qed.
