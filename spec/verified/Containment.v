(** Named sets, and the rule that an image lies in one (spec/steps.md). *)

From Coq Require Import ZArith Reals Lra Lia Psatz Bool List.
From Odecert Require Import Result Evidence Ball Term Polynomial Form Range Halving Errors.
Import ListNotations.
Local Open Scope R_scope.

(** A set is a form for each component. Its first variables are the symbols, and the others the generators. *)
Record set := { symbols : nat; variables : nat; forms : list form }.

(** * Reading forms. Whatever form a vector is read as, the rules test that form, so this needs no proof. *)

(** Reads the terms of one degree in [k] symbols, and gives the numbers that are left. *)
Fixpoint read_degree (degree : nat) : nat -> list Z -> poly * list Z :=
  match degree with
  | O => fun _ cs => (leaf (hd 0%Z cs), tl cs)
  | S below => fix from k cs :=
      match k with
      | O => (Nil, cs)
      | S others => let (high, cs) := read_degree below k cs in let (low, cs) := from others cs in (node high low, cs)
      end
  end.

Definition read_form (k degree generators : nat) (listed : vector) : result form :=
  let read '(p, cs) d := let (q, cs) := read_degree d k cs in (poly_add p q, cs) in
  let (p, cs) := fold_left read (seq 0 (S degree)) (Nil, mantissas listed) in
  let? _ := require ((length cs =? S generators) && ((0 <? degree) || (k + generators =? 0)))%nat "lengths" in
  let linear := linear_poly (repeat 0%Z k ++ firstn generators cs) in
  Ok (Form (vector_exponent listed) [poly_add p linear] (Z.abs (last cs 0%Z))).

Definition read_set (named : named_set) : result set :=
  let? fs := each (read_form (set_symbols named) (set_degree named) (set_generators named)) (set_forms named) in
  Ok (Build_set (set_symbols named) (set_symbols named + set_generators named) fs).

(** * The rule *)

Section Rule.
  (** [shared] is the number of variables that the two sets have in common. *)
  Variables (shared : nat) (image named : list form).

  (** Component [i] of the image, minus that of the named set with the [coordinates] for its other variables. *)
  Definition residual (coordinates : list form) (i : nat) : form :=
    flat (form_sub (nth i image zero_form) (substituted shared coordinates (without_radius (nth i named zero_form)))).

  Definition fits (proposed : list form) : result unit :=
    let coordinates := map without_radius proposed in
    let is_unit y := at_most (form_size y) (exponent y) 1 0 in
    let is_inside i :=
      let r := residual coordinates i in
      let z := nth i named zero_form in at_most (form_size r) (exponent r) (radius z) (exponent z) in
    let? _ := require (length named =? length image)%nat "lengths" in
    let? _ := require (forallb is_unit coordinates) "frame" in
    require (forallb is_inside (seq 0 (length named))) "containment".

  Theorem fits_sound proposed u y : fits proposed = Ok u -> lies_in image y -> lies_in named y.
  Proof.
    intros H (v & V & Image). unfold fits in H. passed H as t Length. passed H as t' Frame. apply require_ok in H.
    apply Nat.eqb_eq in Length. rewrite forallb_forall in H, Frame.
    set (w j := if j <? shared then v j else centre v (nth (j - shared) proposed zero_form)).
    assert (W : cube w).
    { intro j. unfold w. destruct Nat.ltb; [apply V|].
      destruct (nth_in_or_default (j - shared) proposed zero_form) as [Listed| ->]; [|unfold centre; simpl; lra].
      apply (in_map without_radius), Frame, at_most_sound in Listed. rewrite pow2_0 in Listed.
      pose proof (form_size_bounds v _ _ V (centre_enclosed v (nth (j - shared) proposed zero_form))). lra. }
    exists w. split; [easy|]. intros i z E. assert (Hi : (i < length named)%nat) by (apply nth_error_Some; congruence).
    assert (Residual : encloses v (residual (map without_radius proposed) i) (y i - centre w z)).
    { apply flat_sound, form_sub_sound; [easy | apply Image, nth_error_nth'; lia|]. rewrite (nth_error_nth _ _ _ E).
      apply (substituted_sound _ _ _ v w); auto using centre_enclosed.
      - intros j Hj%Nat.ltb_lt. unfold w. now rewrite Hj.
      - intros j g. rewrite nth_error_map. destruct (nth_error proposed j) eqn:Found; intros [= <-]. unfold w.
        destruct (Nat.ltb_spec (shared + j) shared); [lia|]. replace (shared + j - shared)%nat with j by lia.
        rewrite (nth_error_nth _ _ _ Found). apply centre_enclosed. }
    specialize (H i ltac:(apply in_seq; lia)). apply at_most_sound in H. rewrite (nth_error_nth _ _ _ E) in H.
    apply (form_size_bounds _ _ _ V) in Residual. pose proof (pow2_pos (exponent z)). unfold centre in Residual.
    assert (Y : y i = y i / pow2 (exponent z) * pow2 (exponent z)) by (field; lra).
    exists (y i / pow2 (exponent z)). split; [exact Y|]. set (a := y i / _) in *. nra.
  Qed.
End Rule.

(** The matrix only proposes the frame's coordinates. *)
Definition contained (precision : Z) (image named : set) (fresh : bool) (kept : list nat) (inverse : list vector) :
  result unit :=
  let shared := if fresh then O else symbols image in
  let dimension := length (forms image) in
  let? _ := require ((fresh || (symbols named =? symbols image)) &&
                     (shared + length inverse + length kept =? variables named) &&
                     forallb (fun j => symbols image + j <? variables image) kept &&
                     (length inverse <=? dimension) &&
                     forallb (fun row => length (mantissas row) =? dimension) inverse)%nat "lengths" in
  let kept := map (fun j => flat (symbol (symbols image + j))) kept in
  let frameless := map (fun _ => zero_form) inverse ++ kept in
  let leftover := map (residual shared (forms image) (forms named) frameless) (seq 0 dimension) in
  let coordinate row :=
    let factors := map (fun m => Ball m 0 (vector_exponent row)) (mantissas row) in
    shortened (precision + 16) (combination (combine factors leftover)) in
  fits shared (forms image) (forms named) (map coordinate inverse ++ kept).

Theorem contained_sound precision image named fresh kept inverse u y :
  contained precision image named fresh kept inverse = Ok u -> lies_in (forms image) y -> lies_in (forms named) y.
Proof. intro H. unfold contained in H. passed H as t Lengths. exact (fits_sound _ _ _ _ _ _ H). Qed.
