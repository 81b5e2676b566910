(** Forms (spec/arithmetic.md): a polynomial with a radius, times a power of two.

    Symbols and generators are alike here: all are variables of the polynomial, and the symbols come first. They
    differ only in their weight, which decides what a product keeps and never whether it is sound. *)

From Coq Require Import ZArith Reals Lra Lia Psatz List.
From Odecert Require Import Ball Term Polynomial.
Import ListNotations.
Local Open Scope R_scope.

(** [parts] lists the terms of each weight. *)
Record form := Form { exponent : Z; parts : list poly; radius : Z }.

Definition encloses (v : point) (f : form) (y : R) : Prop :=
  exists u, y = u * pow2 (exponent f) /\ within (IZR (radius f)) (u - total v (parts f)).

(** Form number [i] encloses [y i]. *)
Definition all_enclose (v : point) (fs : list form) (y : nat -> R) : Prop :=
  forall i f, nth_error fs i = Some f -> encloses v f (y i).

Lemma encloses_eq v f y z : encloses v f y -> y = z -> encloses v f z.
Proof. now intros H <-. Qed.

Lemma all_enclose_nil v y : all_enclose v [] y.
Proof. now intros [|]. Qed.

Lemma all_enclose_cons v f fs y : all_enclose v (f :: fs) y <-> encloses v f (y O) /\ all_enclose v fs (later y).
Proof.
  split; [intro H; split; [now apply H | intro i; apply (H (S i))]|].
  intros [First Rest] [|i] g; [now intros [= <-] | apply Rest].
Qed.

Lemma all_enclose_map v w (g : form -> form) fs y : (forall f z, encloses v f z -> encloses w (g f) z) ->
  all_enclose v fs y -> all_enclose w (map g fs) y.
Proof.
  intros G H i f. rewrite nth_error_map. destruct (nth_error fs i) eqn:E; [intros [= <-]; auto | discriminate].
Qed.

Lemma all_enclose_tabulated v g n y :
  (forall i, (i < n)%nat -> encloses v (g i) (y i)) -> all_enclose v (map g (seq 0 n)) y.
Proof.
  intros H i f E. assert (Hi : (i < length (map g (seq 0 n)))%nat) by (apply nth_error_Some; congruence).
  rewrite map_length, seq_length in Hi. rewrite <- (nth_error_nth _ _ (g O) E), map_nth, seq_nth; auto.
Qed.

Definition zero_form : form := Form 0 [] 0.

Lemma zero_sound v x : encloses v (Form x [] 0) 0.
Proof. exists 0. simpl. lra. Qed.

Definition constant (b : ball) : form := Form (scale b) [leaf (mid b)] (rad b).

Lemma constant_sound v b y : contains b y -> encloses v (constant b) y.
Proof. intros (u & -> & ?). exists u. simpl. rewrite leaf_value. lra. Qed.

Definition symbol (i : nat) : form := Form 0 [Nil; variable i 1] 0.

Lemma symbol_sound v i : encloses v (symbol i) (v i).
Proof. exists (v i). simpl. rewrite variable_value, pow2_0. lra. Qed.

Definition without_radius (f : form) : form := Form (exponent f) (parts f) 0.

Definition centre (v : point) (f : form) : R := total v (parts f) * pow2 (exponent f).

Lemma centre_enclosed v f : encloses v (without_radius f) (centre v f).
Proof. exists (total v (parts f)). simpl. split; [easy | lra]. Qed.

(** * Sizes *)

Definition form_size (f : form) : Z := norms (parts f) + radius f.

Lemma form_size_bounds v f y : cube v -> encloses v f y -> within (IZR (form_size f) * pow2 (exponent f)) y.
Proof.
  intros V (u & -> & ?). unfold form_size. push_IZR.
  pose proof (norms_bounds v (parts f) V). pose proof (pow2_pos (exponent f)). nra.
Qed.

(** m 2^x <= n 2^y *)
Definition at_most (m x n y : Z) : bool :=
  let z := Z.min x y in (Z.shiftl m (x - z) <=? Z.shiftl n (y - z))%Z.

Lemma at_most_sound m x n y : at_most m x n y = true -> IZR m * pow2 x <= IZR n * pow2 y.
Proof.
  intros H%Z.leb_le%IZR_le. rewrite !shiftl_IZR in H by lia. set (z := Z.min x y) in *.
  rewrite (pow2_split x z), (pow2_split y z). pose proof (pow2_pos z). nra.
Qed.

Definition constant_ball (f : form) : ball := Ball (constant_term (hd Nil (parts f))) 0 (exponent f).

Definition constant_value (f : form) : R := IZR (mid (constant_ball f)) * pow2 (exponent f).

Definition without_constant (f : form) : form :=
  Form (exponent f) (varying (hd Nil (parts f)) :: tl (parts f)) (radius f).

Lemma constant_value_sound f : contains (constant_ball f) (constant_value f).
Proof. exists (IZR (mid (constant_ball f))). split; [easy | simpl; lra]. Qed.

Lemma without_constant_sound v f y : encloses v f y -> encloses v (without_constant f) (y - constant_value f).
Proof.
  intros (u & -> & H). exists (u - IZR (mid (constant_ball f))). split; [unfold constant_value; simpl; ring|].
  simpl. destruct (parts f) as [|p ps]; simpl in *; [lra|]. rewrite (varying_value p) in H. lra.
Qed.

Definition ball_of (f : form) : ball := Ball (mid (constant_ball f)) (form_size (without_constant f)) (exponent f).

Lemma ball_of_sound v f y : cube v -> encloses v f y -> contains (ball_of f) y.
Proof.
  intros V H%without_constant_sound%(form_size_bounds _ _ _ V). apply contains_ends. unfold lower, upper.
  rewrite !dyadic_value. unfold constant_value in H. cbn [ball_of mid rad scale without_constant exponent] in *.
  push_IZR. lra.
Qed.

(** * Rounding *)

Fixpoint round_parts (s half : Z) (ps : list poly) : list poly * Z :=
  match ps with
  | [] => ([], 0%Z)
  | p :: rest =>
      let (p, a) := rounded s half p in
      let (rest, b) := round_parts s half rest in (p :: rest, (a + b)%Z)
  end.

Lemma round_parts_sound v s half ps : cube v -> (0 <= s)%Z ->
  within (IZR (snd (round_parts s half ps))) (total v ps - total v (fst (round_parts s half ps)) * pow2 s).
Proof.
  intros V Hs. induction ps as [|p ps IH]; simpl; [lra|]. pose proof (rounded_sound s half p Hs v V).
  destruct rounded, round_parts. simpl in *. push_IZR. lra.
Qed.

(** The form at the exponent [x]. It is exact unless that is larger. *)
Definition rescaled (x : Z) (f : form) : form :=
  let s := (x - exponent f)%Z in
  if (s =? 0)%Z then f
  else if (s <? 0)%Z then Form x (map (multiple (Z.shiftl 1 (- s))) (parts f)) (Z.shiftl (radius f) (- s))
  else let (ps, error) := round_parts s (Z.shiftl 1 (s - 1)) (parts f) in Form x ps (shift_up (radius f + error) s).

Lemma rescaled_exponent x f : exponent (rescaled x f) = x.
Proof.
  unfold rescaled. destruct (Z.eqb_spec (x - exponent f) 0); [lia|]. now destruct Z.ltb; [|destruct round_parts].
Qed.

Lemma rescaled_sound v x f y : cube v -> encloses v f y -> encloses v (rescaled x f) y.
Proof.
  intros V H. unfold rescaled. set (s := (x - exponent f)%Z). destruct (s =? 0)%Z; [easy|].
  destruct H as (u & -> & H). destruct (Z.ltb_spec s 0) as [Hs|Hs].
  - exists (u * pow2 (- s)). cbn [exponent parts radius]. rewrite (map_total v v _ _ _ (multiple_value v _)).
    rewrite !shiftl_IZR, Rmult_assoc, <- pow2_plus by lia. pose proof (pow2_pos (- s)).
    split; [do 2 f_equal; lia | nra].
  - pose proof (round_parts_sound v s (Z.shiftl 1 (s - 1)) (parts f) V Hs). destruct round_parts as (ps, error).
    replace x with (exponent f + s)%Z by lia. apply coarser; [easy|]. simpl in *. push_IZR. lra.
Qed.

Definition fitted (precision : Z) (f : form) : Z := exponent f + excess_bits precision (form_size f) (exponent f).

Definition shortened (precision : Z) (f : form) : form := rescaled (fitted precision f) f.

Lemma shortened_sound v precision f y : cube v -> encloses v f y -> encloses v (shortened precision f) y.
Proof. apply rescaled_sound. Qed.

(** * Exact sums and multiples *)

Definition form_add (f g : form) : form :=
  let x := Z.min (exponent f) (exponent g) in
  let f := rescaled x f in
  let g := rescaled x g in
  Form x (add_parts (parts f) (parts g)) (radius f + radius g).

Lemma form_add_sound v f g y z : cube v -> encloses v f y -> encloses v g z -> encloses v (form_add f g) (y + z).
Proof.
  intros V F G. unfold form_add. set (x := Z.min _ _).
  apply (rescaled_sound v x _ _ V) in F as (u & -> & ?), G as (w & -> & ?). exists (u + w).
  cbn [exponent parts radius]. rewrite !rescaled_exponent, add_parts_total. push_IZR. lra.
Qed.

Definition scaled (b : ball) (f : form) : form :=
  Form (scale b + exponent f) (map (multiple (mid b)) (parts f))
       (Z.abs (mid b) * radius f + if rad b =? 0 then 0 else rad b * form_size f)%Z.

Lemma scaled_sound v b f c y : cube v -> contains b c -> encloses v f y -> encloses v (scaled b f) (c * y).
Proof.
  intros V (a & -> & B) (u & -> & F). exists (a * u). cbn [scaled exponent parts radius].
  rewrite pow2_plus, (map_total v v _ _ _ (multiple_value v _)). split; [ring|].
  replace (if (rad b =? 0)%Z then 0%Z else _) with (rad b * form_size f)%Z by (destruct (Z.eqb_spec (rad b) 0); lia).
  assert (Size : within (IZR (form_size f)) u)
    by (unfold form_size; push_IZR; pose proof (norms_bounds v (parts f) V); lra).
  push_IZR. pose proof (within_mult _ _ _ _ B Size). pose proof (within_mult _ _ _ _ (within_abs (IZR (mid b))) F). lra.
Qed.

Definition form_sub (f g : form) : form := form_add f (scaled (whole (-1)) g).

Lemma form_sub_sound v f g y z : cube v -> encloses v f y -> encloses v g z -> encloses v (form_sub f g) (y - z).
Proof.
  intros V F G. replace (y - z) with (y + -1 * z) by ring. unfold form_sub.
  auto using form_add_sound, scaled_sound, whole_sound.
Qed.

(** [y] is a sum of products, each of a number in a ball and a number in a form. *)
Inductive sums (v : point) : list (ball * form) -> R -> Prop :=
| sums_nil : sums v [] 0
| sums_cons b f rest c y z : contains b c -> encloses v f y -> sums v rest z -> sums v ((b, f) :: rest) (c * y + z).

(** The factors move to a common exponent, so that the forms need not. *)
Definition combination (terms : list (ball * form)) : form :=
  let own '(b, f) := (scale b + exponent f)%Z in
  let x := match map own terms with [] => 0%Z | first :: rest => fold_left Z.min rest first end in
  fold_right (fun '(b, f) => form_add (scaled (refined b (Z.min (scale b) (x - exponent f))) f)) (Form x [] 0) terms.

Lemma combination_sound v terms y : cube v -> sums v terms y -> encloses v (combination terms) y.
Proof.
  intros V H. unfold combination. generalize (match map (fun '(b, f) => (scale b + exponent f)%Z) terms with
    [] => 0%Z | first :: rest => fold_left Z.min rest first end). intro x.
  induction H; cbn [fold_right]; auto using zero_sound, form_add_sound, scaled_sound, refined_sound, Z.le_min_l.
Qed.

(** * Weights *)

Lemma total_split v n ps : total v ps = total v (firstn n ps) + total v (skipn n ps).
Proof. revert ps. induction n; intros [|p ps]; simpl; rewrite 1?IHn; ring. Qed.

Lemma total_last v n p : total v (repeat Nil n ++ [p]) = value_at v p.
Proof. induction n; simpl; lra. Qed.

(** The form with all its terms in one part, where equal monomials can cancel. *)
Definition flat (f : form) : form := Form (exponent f) [flattened (parts f)] (radius f).

Lemma flat_sound v f y : encloses v f y -> encloses v (flat f) y.
Proof. intros (u & -> & ?). exists u. cbn [flat exponent parts radius total]. rewrite flattened_value. lra. Qed.

(** Sorts the terms by weight, given the number of symbols. Those above the degree go into the radius. *)
Definition arranged (symbols degree : nat) (f : form) : form :=
  let (monomials, generators) := separated symbols (flattened (parts f)) in
  let grades := graded monomials in
  Form (exponent f) (add_parts (firstn (S degree) grades) (repeat Nil degree ++ [generators]))
       (radius f + norms (skipn (S degree) grades)).

Lemma arranged_sound v symbols degree f y : cube v -> encloses v f y -> encloses v (arranged symbols degree f) y.
Proof.
  intros V (u & -> & H). rewrite <- flattened_value, (separated_value _ symbols v v (agreeing _ _)) in H.
  unfold arranged. destruct separated as (monomials, generators). exists u. cbn [exponent parts radius fst snd] in *.
  rewrite <- (graded_total monomials), (total_split v (S degree)) in H. rewrite add_parts_total, total_last. push_IZR.
  pose proof (norms_bounds v (skipn (S degree) (graded monomials)) V). lra.
Qed.
