(** Halving the range of a symbol, and trees of halvings (spec/arithmetic.md). *)

From Coq Require Import ZArith Reals Lra Lia Psatz List.
From Odecert Require Import Result Ball Term Polynomial Form.
Import ListNotations.
Local Open Scope R_scope.

(** The one meaning of containment: at some values of the variables, each form encloses its component of [y]. *)
Definition lies_in (fs : list form) (y : nat -> R) : Prop := exists v, cube v /\ all_enclose v fs y.

Fixpoint depth (p : poly) : nat := match p with Node high low => Nat.max (S (depth high)) (depth low) | _ => O end.

(** 2^d times [p] with (v_i + side)/2 for v_i, where [d] is at least the degree. *)
Fixpoint halved (side : Z) (i d : nat) (p : poly) : poly :=
  let unit := Z.shiftl 1 (Z.of_nat d) in
  match p, i with
  | Node high low, O =>
      let q := halved side O (d - 1) high in poly_add (node q (multiple unit low)) (multiple side q)
  | Node high low, S j => node (halved side i d high) (halved side j d low)
  | _, _ => multiple unit p
  end.

Lemma value_ext (p : poly) : forall v w, (forall i, v i = w i) -> value_at v p = value_at w p.
Proof.
  induction p; intros v w H; simpl; auto. now rewrite H, (IHp1 v w), (IHp2 (later v) (later w) (fun i => H (S i))).
Qed.

Lemma halved_value side p : forall i d v w, (depth p <= d)%nat ->
  (forall j, j <> i -> w j = v j) -> w i = 2 * v i - IZR side ->
  value_at w (halved side i d p) = pow2 (Z.of_nat d) * value_at v p.
Proof.
  induction p as [|c|high IHh low IHl]; intros i d v w Depth Others Moved; cbn [halved depth] in *.
  1-2: rewrite multiple_value, shiftl_IZR by lia; simpl; ring.
  destruct i as [|i].
  - rewrite poly_add_value, node_value, !multiple_value, shiftl_IZR, (IHh _ _ v), Moved by (auto; lia).
    rewrite (value_ext low (later w) (later v)) by (intro; now apply Others).
    replace (Z.of_nat d) with (1 + Z.of_nat (d - 1))%Z by lia. rewrite pow2_plus. change (pow2 1) with 2. simpl. ring.
  - rewrite node_value, (IHh _ _ v), (IHl _ _ (later v)), Others; auto; try lia; [simpl; ring|].
    intros j Hj. apply Others. lia.
Qed.

Definition half (i : nat) (is_upper : bool) (f : form) : form :=
  let p := flattened (parts f) in
  let d := depth p in
  Form (exponent f - Z.of_nat d) [halved (if is_upper then 1 else -1) i d p] (Z.shiftl (radius f) (Z.of_nat d)).

Theorem halves_cover i fs y : lies_in fs y -> exists is_upper, lies_in (map (half i is_upper) fs) y.
Proof.
  intros (v & V & H). set (is_upper := if Rle_dec 0 (v i) then true else false).
  set (side := if is_upper then 1%Z else (-1)%Z). set (w j := if Nat.eq_dec j i then 2 * v i - IZR side else v j).
  exists is_upper, w. split.
  - intro j. unfold w, side, is_upper. destruct Nat.eq_dec; [specialize (V i); destruct Rle_dec; lra | apply V].
  - revert H. apply all_enclose_map. intros f z (u & -> & H). unfold half. fold side. set (d := depth _).
    exists (u * pow2 (Z.of_nat d)). cbn [exponent parts radius total].
    rewrite (halved_value side _ i d v w), flattened_value, shiftl_IZR; try lia; unfold w.
    + rewrite (pow2_split (exponent f) (Z.of_nat d)). pose proof (pow2_pos (Z.of_nat d)). split; [ring | nra].
    + intro j. now destruct Nat.eq_dec.
    + now destruct Nat.eq_dec.
Qed.

(** * Cuts *)

Inductive cuts := Uncut | Cut (symbol : nat) (lower upper : cuts).

(** Reads a tree in preorder, and gives what is left of the list. *)
Fixpoint read_cuts (fuel : nat) (l : list nat) : cuts * list nat :=
  match fuel, l with
  | S fuel, S i :: rest =>
      let (lower, rest) := read_cuts fuel rest in
      let (upper, rest) := read_cuts fuel rest in (Cut i lower upper, rest)
  | _, _ => (Uncut, tl l)
  end.

Definition cuts_of (l : list nat) : cuts := fst (read_cuts (length l) l).

Section Leaves.
  Context {A : Type} (symbols : nat) (visit : list form -> result A).

  (** What [visit] gives on each leaf. *)
  Fixpoint on_leaves (tree : cuts) (fs : list form) : result (list A) :=
    match tree with
    | Uncut => let? a := visit fs in Ok [a]
    | Cut i lower upper =>
        let? _ := require (i <? symbols) "symbol" in
        let? first := on_leaves lower (map (half i false) fs) in
        let? second := on_leaves upper (map (half i true) fs) in Ok (first ++ second)
    end.

  Theorem leaves_cover y tree : forall fs outcomes, on_leaves tree fs = Ok outcomes -> lies_in fs y ->
    exists part a, lies_in part y /\ length part = length fs /\ visit part = Ok a /\ In a outcomes.
  Proof.
    induction tree as [|i lower IHl upper IHu]; intros fs outcomes H Lies; cbn [on_leaves] in H.
    - passed H as a E. injection H as <-. exists fs, a. simpl. auto.
    - passed H as u Symbol. passed H as first Lower. passed H as second Upper. injection H as <-.
      destruct (halves_cover i fs y Lies) as ([|] & Half); [eapply IHu in Half | eapply IHl in Half]; eauto.
      all: destruct Half as (part & a & ? & Length & ? & ?); rewrite map_length in Length.
      all: exists part, a; auto 6 using in_or_app.
  Qed.
End Leaves.
