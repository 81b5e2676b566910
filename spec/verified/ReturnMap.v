(** What a trapping claim says of a map of the plane. Holds.v applies this to the first return to a section. *)

From Coq Require Import QArith Reals Qreals List.
From Odecert Require Import Statement.
Local Open Scope R_scope.

(** * Points, vectors and matrices *)

Definition plane := (R * R)%type.

Definition added (p v : plane) : plane := (fst p + fst v, snd p + snd v).

Definition magnitude (v : plane) : R := sqrt (fst v * fst v + snd v * snd v).

(** The vector with this signed length and this angle from the x axis. *)
Definition polar (r degrees : R) : plane := (r * cos (degrees * PI / 180), r * sin (degrees * PI / 180)).

(** A matrix is its two columns. *)
Definition times (D : plane * plane) (v : plane) : plane :=
  (fst (fst D) * fst v + fst (snd D) * snd v, snd (fst D) * fst v + snd (snd D) * snd v).

Definition converges (x : R -> R) (limit : R) : Prop :=
  forall e, 0 < e -> exists t0, forall t, t0 <= t -> Rabs (x t - limit) < e.

(** * Cells *)

Definition spans (range : Q * Q) (x : R) : Prop := Q2R (fst range) <= x <= Q2R (snd range).

Definition in_cell (A : cell) (p : plane) : Prop := spans (cell_x A) (fst p) /\ spans (cell_y A) (snd p).

(** A cone holds the vectors at its angles, and their negatives. It does not hold zero. *)
Definition in_cone (A : cell) (v : plane) : Prop := exists r a, r <> 0 /\ spans (cell_angles A) a /\ v = polar r a.

Definition strictly_in_cone (A : cell) (v : plane) : Prop :=
  exists r a, r <> 0 /\ Q2R (fst (cell_angles A)) < a < Q2R (snd (cell_angles A)) /\ v = polar r a.

(** The cell has a point, and its cone is neither a line nor the whole plane. *)
Definition proper (A : cell) : Prop :=
  (exists p, in_cell A p) /\ 0 < Q2R (snd (cell_angles A)) - Q2R (fst (cell_angles A)) < 180.

(** ** The mirror. The [flips] say whether it changes the signs of x and y. *)

Definition reflected (flips : bool * bool) (p : plane) : plane :=
  (if fst flips then - fst p else fst p, if snd flips then - snd p else snd p).

Definition mirror_image (flips : bool * bool) (A : cell) : cell :=
  let opposite (flip : bool) (range : Q * Q) := if flip then (- snd range, - fst range)%Q else range in {|
  cell_x := opposite (fst flips) (cell_x A);
  cell_y := opposite (snd flips) (cell_y A);
  cell_angles := opposite (xorb (fst flips) (snd flips)) (cell_angles A);
  expansion := expansion A;
  preexpansion := preexpansion A |}.

Definition with_images (flips : bool * bool) (cells : list cell) : list cell := cells ++ map (mirror_image flips) cells.

(** * The map. [P p q] says that it is defined at [p], with the value [q]. *)

Section Map.
  Variables (P : plane -> plane -> Prop) (region : list cell).

  (** The map is defined around [p], and P(p + h) = P(p) + D h + o(h). *)
  Definition has_jacobian (p : plane) (D : plane * plane) : Prop :=
    exists q, P p q /\ forall e, 0 < e -> exists d, 0 < d /\ forall h, magnitude h < d ->
      exists error, P (added p h) (added (added q (times D h)) error) /\ magnitude error <= e * magnitude h.

  Definition commutes (flips : bool * bool) : Prop :=
    forall A p q, In A region -> in_cell A p -> P p q -> P (reflected flips p) (reflected flips q).

  (** Each point of the region is [lost], or it returns to the region, where its cone is narrowed and stretched. *)
  Definition traps (lost : plane -> Prop) : Prop :=
    forall A p, In A region -> in_cell A p -> lost p \/
      exists q D, P p q /\ has_jacobian p D /\ (exists B, In B region /\ in_cell B q) /\
        forall B v, In B region -> in_cell B q -> in_cone A v ->
          strictly_in_cone B (times D v) /\
          Q2R (expansion A) * magnitude v <= magnitude (times D v) /\
          Q2R (preexpansion B) * magnitude v <= magnitude (times D v).

  (** The derivative of [n] returns from [p] takes the vector [v] to [w]. *)
  Fixpoint pushes (n : nat) (p v w : plane) : Prop :=
    match n with
    | O => w = v
    | S n => exists q D, P p q /\ has_jacobian p D /\ pushes n q (times D v) w
    end.

  Definition grows (g : R) : Prop :=
    exists C, 0 < C /\ forall A p v n w, In A region -> in_cell A p -> in_cone A v -> pushes n p v w ->
      C * g ^ n * magnitude v <= magnitude w.
End Map.
