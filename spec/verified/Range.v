(** The range of a form (spec/arithmetic.md). It is sharp where the linear terms dominate. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List.
From Odecert Require Import Ball Term Polynomial Form.
Import ListNotations.
Local Open Scope R_scope.

(** * Term by term *)

(** What is known of a monomial: it is 1, a square, a square times the current variable, or nothing. *)
Inductive parity := Empty | Even | Odd | Mixed.

Definition has_parity (kind : parity) (current m : R) : Prop :=
  match kind with
  | Empty => m = 1
  | Even => 0 <= m <= 1
  | Odd => exists square, 0 <= square <= 1 /\ m = square * current
  | Mixed => -1 <= m <= 1
  end.

Fixpoint termwise (kind : parity) (p : poly) : Z :=
  match p with
  | Nil => 0
  | Leaf c => match kind with Empty => c | Even => Z.max c 0 | Odd | Mixed => Z.abs c end
  | Node high low =>
      termwise (match kind with Empty | Even => Odd | Odd => Even | Mixed => Mixed end) high +
      termwise (match kind with Odd => Mixed | _ => kind end) low
  end.

Lemma termwise_sound p :
  forall kind v m, cube v -> has_parity kind (v O) m -> m * value_at v p <= IZR (termwise kind p).
Proof.
  induction p as [|c|high IHh low IHl]; intros kind v m V M; pose proof (V O) as Current; cbn [termwise evaluate].
  - lra.
  - pose proof (within_abs (IZR c)) as Size. pose proof (IZR_le _ _ (Z.le_max_l c 0)).
    pose proof (IZR_le _ _ (Z.le_max_r c 0)).
    destruct kind; simpl in M; push_IZR; [nra | nra | destruct M as (square & ? & ->) | nra].
    assert (-1 <= square * v O <= 1) by nra. nra.
  - rewrite plus_IZR, Rmult_plus_distr_l, <- Rmult_assoc. apply Rplus_le_compat; [apply IHh | apply IHl]; auto.
    + destruct kind; simpl in *; [exists m; lra | exists m; lra | destruct M as (square & ? & ->) | nra].
      assert (0 <= v O * v O <= 1) by nra. nra.
    + destruct kind; simpl in *; auto. destruct M as (square & ? & ->). nra.
Qed.

(** * From the corner that the linear terms point to *)

Fixpoint linear_value (cs : list Z) (v : point) : R :=
  match cs with [] => 0 | c :: rest => IZR c * v O + linear_value rest (later v) end.

Fixpoint linear_poly (cs : list Z) : poly :=
  match cs with [] => Nil | c :: rest => node (leaf c) (linear_poly rest) end.

Fixpoint linear_terms (p : poly) : list Z :=
  match p with Node high low => constant_term high :: linear_terms low | _ => [] end.

Definition minus_linear (p : poly) (cs : list Z) : poly := poly_add p (multiple (-1) (linear_poly cs)).

Lemma minus_linear_value v p cs : value_at v p = linear_value cs v + value_at v (minus_linear p cs).
Proof.
  unfold minus_linear. rewrite poly_add_value, multiple_value.
  enough (value_at v (linear_poly cs) = linear_value cs v) by lra.
  revert v. induction cs; intro v; cbn [linear_poly linear_value]; [easy|]. rewrite node_value, leaf_value, IHcs. ring.
Qed.

Notation add_lists := (zipped Z.add).

Lemma add_lists_value a : forall b v, linear_value (add_lists a b) v = linear_value a v + linear_value b v.
Proof. induction a; intros [|y b] v; simpl; rewrite ?IHa, ?plus_IZR; ring. Qed.

(** A bound on each partial derivative. *)
Fixpoint slopes (p : poly) : list Z :=
  match p with Node high low => add_lists (norm high :: slopes low) (slopes high) | _ => [] end.

Definition distances (v w : point) : point := fun i => Rabs (v i - w i).

Lemma slopes_sound p : forall v w, cube v -> cube w ->
  within (linear_value (slopes p) (distances v w)) (value_at v p - value_at w p).
Proof.
  induction p as [|c|high IHh low IHl]; intros v w V W; [simpl; lra ..|]. cbn [slopes evaluate].
  rewrite add_lists_value. cbn [linear_value]. specialize (IHl _ _ (cube_later v V) (cube_later w W)).
  pose proof (within_mult _ _ _ _ (norm_bounds high v V) (within_abs (v O - w O))).
  pose proof (within_mult 1 _ _ _ (W O) (IHh v w V W)).
  change (later (distances v w)) with (distances (later v) (later w)). change (distances v w O) with (Rabs (v O - w O)).
  lra.
Qed.

Definition sign (c : Z) : Z := if (c <? 0)%Z then -1 else 1.

Definition is_corner (cs : list Z) (w : point) : Prop := forall i, w i = IZR (sign (nth i cs 0%Z)).

Lemma is_corner_later cs w : is_corner cs w -> w O = IZR (sign (hd 0%Z cs)) /\ is_corner (tl cs) (later w).
Proof. intro H. split; [|intro i; unfold later]; rewrite H; destruct cs; try easy. now destruct i. Qed.

Fixpoint at_corner (cs : list Z) (p : poly) : Z :=
  match p with
  | Nil => 0
  | Leaf c => c
  | Node high low => sign (hd 0 cs) * at_corner cs high + at_corner (tl cs) low
  end%Z.

Lemma at_corner_value p : forall cs w, is_corner cs w -> IZR (at_corner cs p) = value_at w p.
Proof.
  induction p as [|c|high IHh low IHl]; intros cs w W; try easy. destruct (is_corner_later _ _ W) as [First Later].
  simpl. push_IZR. now rewrite First, (IHh _ _ W), (IHl _ _ Later).
Qed.

(** The most by which the slopes [ds] of the other terms can outweigh the linear terms [cs]. *)
Fixpoint adverse (ds cs : list Z) : Z :=
  match ds with [] => 0 | d :: ds => Z.max 0 (d - Z.abs (hd 0 cs)) + adverse ds (tl cs) end%Z.

Lemma toward_corner c x : -1 <= x <= 1 ->
  0 <= Rabs (x - IZR (sign c)) <= 2 /\ IZR c * (x - IZR (sign c)) = - Rabs (IZR c) * Rabs (x - IZR (sign c)).
Proof.
  intro H. unfold sign. destruct (Z.ltb_spec c 0) as [C%IZR_lt|C%IZR_le]; unfold Rabs; repeat destruct Rcase_abs; nra.
Qed.

Lemma adverse_sound ds : forall cs v w, cube v -> is_corner cs w ->
  linear_value ds (distances v w) + linear_value cs v - linear_value cs w <= 2 * IZR (adverse ds cs).
Proof.
  induction ds as [|d ds IH]; intro cs.
  - simpl. induction cs as [|c cs IH]; intros v w V [First Later]%is_corner_later; simpl in *; [lra|].
    specialize (IH _ _ (cube_later v V) Later). destruct (toward_corner c (v O) (V O)). pose proof (Rabs_pos (IZR c)).
    rewrite First. nra.
  - intros v w V [First Later]%is_corner_later. specialize (IH _ _ _ (cube_later v V) Later).
    assert (Unfold : forall u, linear_value cs u = IZR (hd 0%Z cs) * u O + linear_value (tl cs) (later u))
      by (destruct cs; simpl; intro; ring).
    rewrite !Unfold. cbn [linear_value adverse]. set (c := hd 0%Z cs) in *. destruct (toward_corner c (v O) (V O)).
    pose proof (IZR_le _ _ (Z.le_max_l 0 (d - Z.abs c))). pose proof (IZR_le _ _ (Z.le_max_r 0 (d - Z.abs c))).
    change (later (distances v w)) with (distances (later v) (later w)).
    change (distances v w O) with (Rabs (v O - w O)).
    push_IZR. rewrite First. nra.
Qed.

Definition upper_bound (p : poly) : Z :=
  let cs := linear_terms p in
  Z.min (termwise Empty p) (at_corner cs p + 2 * adverse (slopes (minus_linear p cs)) cs).

Lemma upper_bound_sound v p : cube v -> value_at v p <= IZR (upper_bound p).
Proof.
  intro V. unfold upper_bound. set (cs := linear_terms p). apply Z.min_case.
  - rewrite <- (Rmult_1_l (value_at v p)). now apply termwise_sound.
  - set (w i := IZR (sign (nth i cs 0%Z))). assert (Corner : is_corner cs w) by easy.
    assert (W : cube w) by (intro i; unfold w, sign; destruct Z.ltb; lra).
    push_IZR. rewrite (at_corner_value p cs w Corner), !(minus_linear_value _ p cs).
    pose proof (slopes_sound (minus_linear p cs) v w V W).
    pose proof (adverse_sound (slopes (minus_linear p cs)) cs v w V Corner). lra.
Qed.

(** * Forms *)

Definition least (f : form) : Q := dyadic (- upper_bound (multiple (-1) (flattened (parts f))) - radius f) (exponent f).
Definition greatest (f : form) : Q := dyadic (upper_bound (flattened (parts f)) + radius f) (exponent f).

Theorem range_sound v f y : cube v -> encloses v f y -> Q2R (least f) <= y <= Q2R (greatest f).
Proof.
  intros V (u & -> & H). unfold least, greatest. rewrite !dyadic_value. rewrite <- flattened_value in H.
  set (p := flattened _) in *. pose proof (upper_bound_sound v p V).
  pose proof (upper_bound_sound v (multiple (-1) p) V) as Negated. rewrite multiple_value in Negated.
  pose proof (pow2_pos (exponent f)). push_IZR. nra.
Qed.
