(** The extraction to OCaml, into the current folder. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNativeString.
From Odecert Require Import Mappings.
From Odecert Require Pose Step Walk PoseTrap Returns Lorenz Samples.

Extraction Blacklist Z Q Native Dots.
Set Warnings "-extraction".

(** The parts of [Checker.check], which ocaml/verdict.ml calls on a stream of records, and the test of the mappings. *)
Separate Extraction Pose.pose Pose.state_term Step.prepare Walk.start Walk.advance Walk.check_task
  Walk.merge Walk.conclude Pose.conclude PoseTrap.pose_trap Returns.surveyed Returns.first_root Returns.advance_root
  Returns.check_return Returns.all_walked Lorenz.classical Lorenz.diagonal Samples.checksum Samples.expected.
