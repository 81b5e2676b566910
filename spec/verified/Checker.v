(** The check, and the theorem about it. Holds.v says what its conclusion means. *)

From Coq Require Import ZArith QArith.
From Odecert Require Import Result Statement Holds Evidence Invariants Walk Pose PoseTrap Returns.

(** All the arguments after [s] are the evidence, of which nothing is assumed. *)
Definition check (s : statement) (precision : Z) (invariants : list invariant) (weights : list Q)
    (box : option saddle) (records : list record) : result (list bound) :=
  match claimed s with
  | Trapping _ _ _ _ _ =>
      let? tr := pose_trap s precision weights (if box then true else false) in
      let? _ := walk_trap tr precision box records in Ok nil
  | _ =>
      let? p := pose s in
      let? ranges := walk (posed_problem p) invariants precision records in
      conclude s p precision ranges
  end.

Theorem check_sound s precision invariants weights box records bounds :
  check s precision invariants weights box records = Ok bounds -> holds s bounds.
Proof.
  unfold check. intro H. destruct (claimed s).
  1-2: passed H as p Posed; passed H as ranges Walked; eauto using pose_sound, walk_sound.
  passed H as tr Posed. passed H as u Walked. injection H as <-. apply pose_trap_sound in Posed as [Posed Holds].
  apply Holds, (walk_trap_sound _ _ _ _ _ Walked Posed).
Qed.
