(** Sparse polynomials with exact coefficients, in variables that range over [-1, 1]. *)

From Coq Require Import ZArith Reals Lra Lia Psatz List.
From Odecert Require Import Ball Term Calculus.
Import ListNotations.
Local Open Scope R_scope.

(** [Node high low] is v_0 high + low, where the variables of [low] are numbered from v_1. *)
Inductive polynomial (A : Type) := Nil | Leaf (c : A) | Node (high low : polynomial A).
Arguments Nil {A}.
Arguments Leaf {A}.
Arguments Node {A}.

Notation poly := (polynomial Z).

Definition later (v : point) : point := fun i => v (S i).

(** [u] gives the value of a coefficient. *)
Fixpoint evaluate {A} (u : A -> R) (v : point) (p : polynomial A) : R :=
  match p with
  | Nil => 0
  | Leaf c => u c
  | Node high low => v O * evaluate u v high + evaluate u (later v) low
  end.

Notation value_at := (evaluate IZR).

Definition cube (v : point) : Prop := forall i, -1 <= v i <= 1.

Lemma cube_later v : cube v -> cube (later v).
Proof. intros H i. apply H. Qed.

#[export] Hint Resolve cube_later : core.

Lemma evaluate_ext {A} (u w : A -> R) p : (forall c, u c = w c) -> forall v, evaluate u v p = evaluate w v p.
Proof. intro H. induction p; intro v; simpl; congruence. Qed.

Lemma evaluate_scale {A} a (u : A -> R) p : forall v, evaluate (fun c => a * u c) v p = a * evaluate u v p.
Proof. induction p; intro v; simpl; rewrite ?IHp1, ?IHp2; ring. Qed.

Lemma evaluate_0 {A} (p : polynomial A) : forall v, evaluate (fun _ => 0) v p = 0.
Proof. induction p; intro v; simpl; rewrite ?IHp1, ?IHp2; ring. Qed.

Lemma evaluate_plus {A} (u w : A -> R) p :
  forall v, evaluate (fun c => u c + w c) v p = evaluate u v p + evaluate w v p.
Proof. induction p; intro v; simpl; rewrite ?IHp1, ?IHp2; ring. Qed.

Lemma evaluate_sum {A} (u : nat -> A -> R) p v n :
  evaluate (fun c => sum n (fun j => u j c)) v p = sum n (fun j => evaluate (u j) v p).
Proof. induction n; simpl; [apply evaluate_0|]. now rewrite evaluate_plus, IHn. Qed.

(** * Constructors that leave out zeros *)

Definition leaf (c : Z) : poly := if (c =? 0)%Z then Nil else Leaf c.

Definition node {A} (high low : polynomial A) : polynomial A :=
  match high, low with Nil, Nil => Nil | _, _ => Node high low end.

Lemma leaf_value v c : value_at v (leaf c) = IZR c.
Proof. unfold leaf. now destruct (Z.eqb_spec c 0) as [->|]. Qed.

Lemma node_value {A} (u : A -> R) v high low :
  evaluate u v (node high low) = v O * evaluate u v high + evaluate u (later v) low.
Proof. destruct high, low; simpl; ring. Qed.

(** c v_i *)
Fixpoint variable (i : nat) (c : Z) : poly :=
  match i with O => node (leaf c) Nil | S j => node Nil (variable j c) end.

Lemma variable_value i c : forall v, value_at v (variable i c) = IZR c * v i.
Proof. induction i; intro v; cbn [variable]; rewrite node_value, ?leaf_value, ?IHi; unfold later; simpl; ring. Qed.

(** * Sums and products *)

Fixpoint mapped {A B} (f : A -> B) (p : polynomial A) : polynomial B :=
  match p with Nil => Nil | Leaf c => Leaf (f c) | Node high low => Node (mapped f high) (mapped f low) end.

Lemma mapped_value {A B} (f : A -> B) u p : forall v, evaluate u v (mapped f p) = evaluate (fun c => u (f c)) v p.
Proof. induction p; intro v; simpl; congruence. Qed.

Section Merge.
  Context {A B C : Type} (first : polynomial A -> polynomial C) (second : polynomial B -> polynomial C)
    (both : A -> B -> C).

  Fixpoint merged_leaf (a : A) (q : polynomial B) : polynomial C :=
    match q with
    | Nil => first (Leaf a)
    | Leaf b => Leaf (both a b)
    | Node high low => Node (second high) (merged_leaf a low)
    end.

  (** Joins the terms that are in [both] polynomials, or only in the [first], or only in the [second]. *)
  Fixpoint merged (p : polynomial A) (q : polynomial B) : polynomial C :=
    match p, q with
    | Nil, _ => second q
    | Leaf a, _ => merged_leaf a q
    | Node _ _, Nil => first p
    | Node high low, Leaf _ => Node (first high) (merged low q)
    | Node high low, Node high' low' => Node (merged high high') (merged low low')
    end.

  Lemma merged_value ua ub uc : (forall v p, evaluate uc v (first p) = evaluate ua v p) ->
    (forall v q, evaluate uc v (second q) = evaluate ub v q) -> (forall a b, uc (both a b) = ua a + ub b) ->
    forall p q v, evaluate uc v (merged p q) = evaluate ua v p + evaluate ub v q.
  Proof.
    intros First Second Both. induction p as [|a|high IHh low IHl]; intro q.
    - intro v. simpl. rewrite Second. ring.
    - simpl. induction q; intro v; simpl; rewrite ?First, ?Second, ?Both, ?IHq2; simpl; ring.
    - destruct q; intro v; simpl; rewrite ?First, ?IHh, ?IHl; simpl; ring.
  Qed.
End Merge.

Definition poly_add : poly -> poly -> poly := merged (fun p => p) (fun q => q) Z.add.

Lemma poly_add_value v p q : value_at v (poly_add p q) = value_at v p + value_at v q.
Proof. apply merged_value; auto using plus_IZR. Qed.

Definition multiple (m : Z) (p : poly) : poly :=
  if (m =? 0)%Z then Nil else if (m =? 1)%Z then p else mapped (Z.mul m) p.

Lemma multiple_value v m p : value_at v (multiple m p) = IZR m * value_at v p.
Proof.
  unfold multiple. destruct (Z.eqb_spec m 0) as [->|]; [simpl; ring|]. destruct (Z.eqb_spec m 1) as [->|]; [ring|].
  rewrite mapped_value, <- evaluate_scale. apply evaluate_ext, mult_IZR.
Qed.

Section Product.
  Context {A B : Type}.
  Notation pairs := (polynomial (list (A * B))).

  Definition joined : pairs -> pairs -> pairs := merged (fun p => p) (fun q => q) (@app _).

  (** [q] times a polynomial that lacks v_0, given the product [by_low] in the later variables. *)
  Definition lowered (by_low : polynomial B -> pairs) : polynomial B -> pairs :=
    fix lowered q := match q with Node high low => node (lowered high) (by_low low) | _ => node Nil (by_low q) end.

  (** The product, where a coefficient is the list of the pairs that contribute to it. *)
  Fixpoint paired (p : polynomial A) (q : polynomial B) : pairs :=
    match p, q with
    | Nil, _ | _, Nil => Nil
    | Leaf a, _ => mapped (fun b => [(a, b)]) q
    | _, Leaf b => mapped (fun a => [(a, b)]) p
    | Node high Nil, _ => node (paired high q) Nil
    | Node high low, _ => joined (node (paired high q) Nil) (lowered (paired low) q)
    end.

  Variable u : list (A * B) -> R.
  Hypothesis additive : forall l m, u (l ++ m) = u l + u m.

  Lemma joined_value p q v : evaluate u v (joined p q) = evaluate u v p + evaluate u v q.
  Proof. now apply merged_value. Qed.

  Lemma lowered_value by_low (w : B -> R) v :
    (forall q, evaluate u (later v) (by_low q) = evaluate w (later v) q) ->
    forall q, evaluate u v (lowered by_low q) = evaluate w v q.
  Proof. intro H. induction q; cbn [lowered]; rewrite node_value, H, ?IHq1; simpl; ring. Qed.

  Lemma paired_value p : forall q v,
    evaluate u v (paired p q) = evaluate (fun b => evaluate (fun a => u [(a, b)]) v p) v q.
  Proof.
    induction p as [|a|high IHh low IHl]; intros q v.
    - symmetry. apply evaluate_0.
    - destruct q; [reflexivity | apply (mapped_value (fun b => [(a, b)])) ..].
    - destruct q as [|b|high' low']; [now destruct low | destruct low; apply (mapped_value (fun a => [(a, b)]))|].
      set (q := Node high' low').
      transitivity (evaluate u v (node (paired high q) Nil) + evaluate u v (lowered (paired low) q)).
      + destruct low; [|apply joined_value ..]. rewrite (lowered_value _ _ v (fun q => IHl q (later v))), evaluate_0.
        symmetry. apply Rplus_0_r.
      + rewrite node_value, IHh, (lowered_value _ _ v (fun q => IHl q (later v))). clearbody q. cbn [evaluate].
        rewrite evaluate_plus, evaluate_scale. ring.
  Qed.
End Product.

Fixpoint dot (a b : list Z) : Z :=
  match a, b with x :: a, y :: b => x * y + dot a b | _, _ => 0 end%Z.

(** The inner loop of every product. *)
Fixpoint dots (pairs : list (list Z * list Z)) : Z :=
  match pairs with [] => 0 | (a, b) :: rest => dot a b + dots rest end%Z.

Lemma dots_app l m : IZR (dots (l ++ m)) = IZR (dots l) + IZR (dots m).
Proof. induction l as [|(a, b) l IH]; simpl; rewrite ?plus_IZR; lra. Qed.

(** * Sizes *)

Fixpoint norm (p : poly) : Z :=
  match p with Nil => 0 | Leaf c => Z.abs c | Node high low => norm high + norm low end%Z.

Lemma norm_bounds p : forall v, cube v -> within (IZR (norm p)) (value_at v p).
Proof.
  induction p as [|c|high IHh low IHl]; intros v V; simpl; push_IZR; [lra | apply within_abs|].
  specialize (IHh v V). specialize (IHl _ (cube_later v V)). specialize (V O). nra.
Qed.

Fixpoint constant_term (p : poly) : Z := match p with Nil => 0%Z | Leaf c => c | Node _ low => constant_term low end.

Fixpoint varying (p : poly) : poly := match p with Node high low => node high (varying low) | _ => Nil end.

Lemma varying_value p : forall v, value_at v p = IZR (constant_term p) + value_at v (varying p).
Proof. induction p; intro v; simpl; rewrite ?node_value, 1?IHp2; ring. Qed.

(** The multiple of 2^s nearest to [c], in those units, with the error. [half] is 2^(s-1). *)
Definition nearest (s half c : Z) : Z * Z :=
  let m := Z.shiftr (c + half) s in (m, Z.abs (c - Z.shiftl m s)).

Fixpoint rounded (s half : Z) (p : poly) : poly * Z :=
  match p with
  | Nil => (Nil, 0%Z)
  | Leaf c => let (m, error) := nearest s half c in (leaf m, error)
  | Node high low =>
      let (high, a) := rounded s half high in
      let (low, b) := rounded s half low in (node high low, (a + b)%Z)
  end.

Lemma rounded_sound s half p : (0 <= s)%Z -> forall v, cube v ->
  within (IZR (snd (rounded s half p))) (value_at v p - value_at v (fst (rounded s half p)) * pow2 s).
Proof.
  intro Hs. induction p as [|c|high IHh low IHl]; intros v V; simpl; [lra| |].
  - rewrite leaf_value. push_IZR. rewrite shiftl_IZR by easy. apply within_abs.
  - specialize (IHh v V). specialize (IHl _ (cube_later v V)). specialize (V O).
    destruct (rounded s half high), (rounded s half low). simpl in *. rewrite node_value. push_IZR.
    pose proof (within_mult 1 _ (v O) _ V IHh). lra.
Qed.

(** * The variables that occur *)

(** The terms in the first [k] variables alone, and the others. *)
Fixpoint separated (k : nat) (p : poly) : poly * poly :=
  match p, k with
  | Node high low, S j =>
      let (high, high') := separated k high in
      let (low, low') := separated j low in (node high low, node high' low')
  | Node _ _, O => (leaf (constant_term p), varying p)
  | _, _ => (p, Nil)
  end.

Definition agree (k : nat) (v w : point) : Prop := forall i, (i < k)%nat -> v i = w i.

Lemma agreeing k v : agree k v v.
Proof. easy. Qed.

Lemma agree_later k v w : agree (S k) v w -> agree k (later v) (later w).
Proof. intros H i Hi. apply H. lia. Qed.

Lemma separated_value p : forall k v w, agree k v w ->
  value_at v p = value_at w (fst (separated k p)) + value_at v (snd (separated k p)).
Proof.
  induction p as [|c|high IHh low IHl]; intros [|k] v w Same; try (simpl; ring).
  { cbn [separated fst snd]. rewrite leaf_value. apply varying_value. }
  simpl. rewrite (IHh _ _ _ Same), (IHl _ _ _ (agree_later _ _ _ Same)), (Same O) by lia.
  destruct (separated _ high), (separated k low). simpl. rewrite !node_value, (Same O) by lia. ring.
Qed.

(** Only the first [k] variables occur. *)
Fixpoint confined (k : nat) (p : poly) : bool :=
  match p, k with
  | Node high low, S j => confined k high && confined j low
  | Node _ _, O => false
  | _, _ => true
  end.

Lemma confined_value p : forall k v w, confined k p = true -> agree k v w -> value_at v p = value_at w p.
Proof.
  induction p as [|c|high IHh low IHl]; intros [|k] v w; simpl; try easy. intros [H L]%andb_prop Same.
  now rewrite (IHh _ _ _ H Same), (IHl _ _ _ L (agree_later _ _ _ Same)), (Same O) by lia.
Qed.

(** * Lists of polynomials, which stand for their sum *)

Fixpoint total (v : point) (ps : list poly) : R := match ps with [] => 0 | p :: rest => value_at v p + total v rest end.

Section Zipped.
  Context {A : Type} (add : A -> A -> A).

  (** Adds two lists item by item. The longer one goes on alone. *)
  Fixpoint zipped (l m : list A) : list A :=
    match l, m with [], _ => m | _, [] => l | a :: l, b :: m => add a b :: zipped l m end.
End Zipped.

Notation add_parts := (zipped poly_add).

Lemma add_parts_total v ps : forall qs, total v (add_parts ps qs) = total v ps + total v qs.
Proof. induction ps; intros [|q qs]; simpl; rewrite ?poly_add_value, ?IHps; ring. Qed.

Lemma map_total v w f a ps : (forall p, value_at w (f p) = a * value_at v p) -> total w (map f ps) = a * total v ps.
Proof. intro H. induction ps; simpl; rewrite ?H, ?IHps; ring. Qed.

Definition flattened (ps : list poly) : poly := fold_right poly_add Nil ps.

Lemma flattened_value v ps : value_at v (flattened ps) = total v ps.
Proof. induction ps; simpl; now rewrite ?poly_add_value, ?IHps. Qed.

Fixpoint norms (ps : list poly) : Z := match ps with [] => 0 | p :: rest => norm p + norms rest end%Z.

Lemma norms_bounds v ps : cube v -> within (IZR (norms ps)) (total v ps).
Proof. intro V. induction ps as [|p ps IH]; simpl; [lra|]. push_IZR. pose proof (norm_bounds p v V). lra. Qed.

(** The terms of each degree. *)
Fixpoint graded (p : poly) : list poly :=
  match p with
  | Nil => []
  | Leaf _ => [p]
  | Node high low =>
      add_parts (Nil :: map (fun q => node q Nil) (graded high))
                (map (fun q => match q with Leaf _ => q | _ => node Nil q end) (graded low))
  end.

Lemma graded_total p : forall v, total v (graded p) = value_at v p.
Proof.
  induction p as [|c|high IHh low IHl]; intro v; [reflexivity | simpl; ring|]. cbn [graded].
  rewrite add_parts_total. cbn [total]. rewrite (map_total v v _ (v O)), (map_total (later v) v _ 1), IHh, IHl.
  - simpl. ring.
  - intros []; simpl; ring.
  - intro. rewrite node_value. simpl. ring.
Qed.
