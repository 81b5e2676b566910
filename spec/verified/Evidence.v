(** The evidence, as spec/bundle.md lists it. No theorem assumes anything about it. *)

From Coq Require Import ZArith QArith.

(** Each mantissa times 2^exponent. *)
Record vector := { vector_exponent : Z; mantissas : list Z }.

(** (m, x) stands for m 2^x. *)
Definition size := (Z * Z)%type.

(** For each component, s stands for 2^s and none for 0. *)
Definition slack := list (option Z).

Record stride := {
  stride_length : option Q;
  stride_order : nat;
  stride_slack : slack;
  stride_duration : option vector;
  stride_cuts : list nat }.

Inductive clock := Elapsed (s : Q) | Ended | Crossings (count level : option Z).

Record named_set := {
  set_clock : clock;
  set_symbols : nat;
  set_degree : nat;
  set_generators : nat;
  set_forms : list vector }.

Inductive ending :=
| Into (set : named_set) (fresh : bool) (kept : list nat) (inverse : list vector)
| Finish (landing : slack) (cuts : list nat)
| Saddle.

Record step := {
  step_degree : nat;
  step_strides : list stride;
  step_end : ending;
  step_errors : list (list size) }.

Inductive record := Split (symbol : nat) | Step (s : step) | Sides | Drop (invariant : nat).

(** A box around an equilibrium. Its axes are the columns of T, and its ranges are in their coordinates. *)
Record saddle := { saddle_axes : list (list Q); saddle_ranges : list (Q * Q); cone_slope : Q; least_normal : Q }.
