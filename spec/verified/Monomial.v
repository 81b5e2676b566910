(** Terms multiplied out as sums of monomials, which decides identities (spec/invariants.md, "Expansion"). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia List.
From Odecert Require Import Term Normal.
Import ListNotations.
Local Open Scope R_scope.

(** * Powers u^(h/2) *)

Definition half_power (u : R) (h : Z) : R := if Z.even h then powerRZ u (h / 2) else Rpower u (IZR h / 2).

Definition has_power (u : R) (h : Z) : Prop := 0 < u \/ Z.even h = true /\ (u <> 0 \/ (0 <= h)%Z).

Lemma half_power_positive u h : 0 < u -> half_power u h = Rpower u (IZR h / 2).
Proof.
  intro. unfold half_power. destruct (Z.even h) eqn:E; [|easy]. apply Z.even_spec in E as (n & ->).
  rewrite powerRZ_Rpower, Z.mul_comm, Z.div_mul, mult_IZR by easy. f_equal. lra.
Qed.

Lemma half_power_plus u h k : has_power u h -> has_power u k ->
  has_power u (h + k) /\ half_power u (h + k) = half_power u h * half_power u k.
Proof.
  intros H K. destruct (Rlt_dec 0 u).
  { split; [now left|]. rewrite !half_power_positive, <- Rpower_plus, plus_IZR by easy. f_equal. lra. }
  destruct H as [|(Eh & H)], K as [|(Ek & K)]; try easy. unfold has_power, half_power. rewrite Z.even_add, Eh, Ek.
  split; [right; intuition lia|]. apply Z.even_spec in Eh as (a & ->), Ek as (b & ->). cbn [Bool.eqb].
  rewrite <- Z.mul_add_distr_l, !(Z.mul_comm 2), !Z.div_mul by easy.
  destruct H, K; try now apply powerRZ_add. rewrite <- (Z2Nat.id a), <- (Z2Nat.id b), <- Nat2Z.inj_add by lia.
  rewrite <- !pow_powerRZ. apply pow_add.
Qed.

(** * Monomials: nodes in their order, each with a number of halves *)

Definition monomial := list (term * Z).

Section Values.
  Variable x : point.

  Fixpoint monomial_value (m : monomial) : R :=
    match m with [] => 1 | (t, h) :: rest => half_power (val t x) h * monomial_value rest end.

  Definition exists_at (m : monomial) : Prop := Forall (fun '(t, h) => has_power (val t x) h) m.

  Fixpoint times_power (t : term) (h : Z) (m : monomial) : monomial :=
    match m with
    | [] => [(t, h)]
    | (s, k) :: rest =>
        match order t s with
        | Lt => (t, h) :: m
        | Eq => if (h + k =? 0)%Z then rest else (t, (h + k)%Z) :: rest
        | Gt => (s, k) :: times_power t h rest
        end
    end.

  Lemma times_power_sound t h m : has_power (val t x) h -> exists_at m ->
    exists_at (times_power t h m) /\ monomial_value (times_power t h m) = half_power (val t x) h * monomial_value m.
  Proof.
    intro H. induction 1 as [|(s, k) rest K Rest (? & IH)]; cbn [times_power]; [split; [now constructor | easy]|].
    destruct (order t s) eqn:E;
      [|split; [now do 2 try apply Forall_cons | easy] | split; [now constructor | cbn; rewrite IH; ring]].
    apply order_eq in E as <-. destruct (half_power_plus _ _ _ H K) as (? & Sum). cbn [monomial_value].
    rewrite <- Rmult_assoc, <- Sum. destruct (Z.eqb_spec (h + k) 0) as [->|]; [|split; [now constructor | easy]].
    split; [easy | symmetry; apply Rmult_1_l].
  Qed.

  Definition times_monomial (a b : monomial) : monomial := fold_right (fun '(t, h) => times_power t h) b a.

  Lemma times_monomial_sound a b : exists_at a -> exists_at b ->
    exists_at (times_monomial a b) /\ monomial_value (times_monomial a b) = monomial_value a * monomial_value b.
  Proof.
    intros A B. induction A as [|(t, h) a H _ (Rest & IH)]; cbn; [split; [easy | ring]|].
    destruct (times_power_sound t h _ H Rest) as (? & E). split; [easy|]. unfold times_monomial in *. rewrite E, IH.
    ring.
  Qed.

  Fixpoint same_monomial (a b : monomial) : bool :=
    match a, b with
    | [], [] => true
    | (s, h) :: a, (t, k) :: b => (h =? k)%Z && same s t && same_monomial a b
    | _, _ => false
    end.

  Lemma same_monomial_eq a : forall b, same_monomial a b = true -> a = b.
  Proof.
    induction a as [|(s, h) a IH]; intros [|(t, k) b]; try easy. cbn.
    now intros ((->%Z.eqb_eq & ->%same_eq)%andb_prop & ->%IH)%andb_prop.
  Qed.

  (** * Sums of monomials *)

  Definition expansion := list (Q * monomial).

  Inductive sums_to : expansion -> R -> Prop :=
  | sum_empty : sums_to [] 0
  | sum_next q m rest v : exists_at m -> sums_to rest v -> sums_to ((q, m) :: rest) (Q2R q * monomial_value m + v).

  Lemma sums_to_eq p v w : sums_to p v -> v = w -> sums_to p w.
  Proof. now intros ? <-. Qed.

  Definition nonzero (q : Q) (m : monomial) (rest : expansion) : expansion :=
    if (Qnum q =? 0)%Z then rest else (Qred q, m) :: rest.

  Lemma nonzero_sound q m rest v :
    exists_at m -> sums_to rest v -> sums_to (nonzero q m rest) (Q2R q * monomial_value m + v).
  Proof.
    intros M Rest. unfold nonzero.
    destruct (Z.eqb_spec (Qnum q) 0) as [Zero|]; [|rewrite <- (Q2R_red q); now constructor].
    apply (sums_to_eq _ _ _ Rest). unfold Q2R. rewrite Zero. ring.
  Qed.

  Fixpoint plus_monomial (q : Q) (m : monomial) (p : expansion) : expansion :=
    match p with
    | [] => nonzero q m []
    | (r, k) :: rest => if same_monomial m k then nonzero (q + r) m rest else (r, k) :: plus_monomial q m rest
    end.

  Lemma plus_monomial_sound q m p v :
    exists_at m -> sums_to p v -> sums_to (plus_monomial q m p) (Q2R q * monomial_value m + v).
  Proof.
    intro M. induction 1 as [|r k rest v K Rest IH]; cbn [plus_monomial]; [auto using nonzero_sound, sum_empty|].
    destruct same_monomial eqn:E; (eapply sums_to_eq; [eauto using nonzero_sound, sum_next|]); [|ring].
    rewrite (same_monomial_eq _ _ E), Q2R_plus. ring.
  Qed.

  (** [q] [m] [a] + [b] *)
  Definition plus_multiple (q : Q) (m : monomial) (a b : expansion) : expansion :=
    fold_right (fun '(r, k) => plus_monomial (q * r) (times_monomial m k)) b a.

  Lemma plus_multiple_sound q m a b v w : exists_at m -> sums_to a v -> sums_to b w ->
    sums_to (plus_multiple q m a b) (Q2R q * monomial_value m * v + w).
  Proof.
    intros M A B. induction A as [|r k rest v K _ IH]; [apply (sums_to_eq _ _ _ B); ring|].
    destruct (times_monomial_sound m k M K) as (Product & E).
    apply (sums_to_eq _ _ _ (plus_monomial_sound _ _ _ _ Product IH)). rewrite E, Q2R_mult. ring.
  Qed.

  Definition product (a b : expansion) : expansion := fold_right (fun '(q, m) => plus_multiple q m b) [] a.

  Lemma product_sound a b v w : sums_to a v -> sums_to b w -> sums_to (product a b) (v * w).
  Proof.
    intros A B. induction A as [|q m rest v M _ IH]; [apply (sums_to_eq _ _ _ sum_empty); ring|].
    apply (sums_to_eq _ _ _ (plus_multiple_sound _ _ _ _ _ _ M B IH)). ring.
  Qed.

  (** * Terms *)

  Definition power_of (q : Q) (t : term) (h : Z) : expansion := nonzero q (times_monomial [(t, h)] []) [].

  Lemma power_of_sound q t h : has_power (val t x) h -> sums_to (power_of q t h) (Q2R q * half_power (val t x) h).
  Proof.
    intro H. eapply sums_to_eq; [apply nonzero_sound; [|constructor]|]; cbn; [now constructor | ring].
  Qed.

  Definition constant (q : Q) : expansion := nonzero q [] [].

  Lemma constant_sound q : sums_to (constant q) (Q2R q).
  Proof. eapply sums_to_eq; [apply nonzero_sound; constructor | cbn; ring]. Qed.

  Fixpoint expanded (t : term) : expansion :=
    match t with
    | Const q => constant q
    | Plus a b => plus_multiple 1 [] (expanded b) (expanded a)
    | Times a b => match expanded a with [] => [] | first => product first (expanded b) end
    | Apply PInverse u =>
        match factored (collected u) with
        | (q, Const r) => constant (/ (q * r))
        | (q, node) => power_of (/ q) node (-2)
        end
    | Apply (PRoot h) u => if (h =? 0)%Z then constant 1 else power_of 1 (normal u) h
    | _ => power_of 1 (normal t) 2
    end.

  Lemma Q2R_nonzero_inv q : Q2R q <> 0 -> Q2R (/ q) = / Q2R q.
  Proof. intro H. apply Q2R_inv. intros Zero%Qeq_eqR. now rewrite RMicromega.Q2R_0 in Zero. Qed.

  Theorem expanded_sound t : smooth t x -> sums_to (expanded t) (val t x).
  Proof.
    assert (Node : forall t, sums_to (power_of 1 (normal t) 2) (val t x)).
    { intro. eapply sums_to_eq; [apply power_of_sound; right; intuition lia|]. rewrite normal_val, RMicromega.Q2R_1.
      change (half_power ?u 2) with (u * 1). ring. }
    induction t as [q| | |a IHa b IHb|a IHa b IHb|[| | | | | | |h] u _]; try (intros _; apply Node); cbn [expanded].
    - intros _. apply constant_sound.
    - intros (A%IHa & B%IHb). apply (sums_to_eq _ _ _ (plus_multiple_sound _ _ _ _ _ _ (Forall_nil _) B A)).
      rewrite RMicromega.Q2R_1. cbn. ring.
    - intros (A%IHa & B%IHb). pose proof (product_sound _ _ _ _ A B). now destruct (expanded a).
    - intros (_ & Nonzero). cbn in Nonzero. cbn [val primitive_value].
      rewrite <- (normal_val u) in *. unfold normal in *. rewrite as_term_val, <- factored_val in *.
      destruct (factored (collected u)) as (q, node). cbn [fst snd] in *.
      assert (Inverse : sums_to (power_of (/ q) node (-2)) (/ (Q2R q * val node x))).
      { apply Rmult_neq_0_reg in Nonzero as (? & ?). eapply sums_to_eq; [apply power_of_sound; right; auto|].
        rewrite Q2R_nonzero_inv by easy. change (half_power ?u (-2)) with (/ (u * 1)). now field. }
      destruct node; try exact Inverse. cbn [val] in *. rewrite <- Q2R_mult in *. rewrite <- Q2R_nonzero_inv by easy.
      apply constant_sound.
    - intros (_ & Positive). cbn in Positive. cbn [val primitive_value]. rewrite <- half_power_positive by easy.
      destruct (Z.eqb_spec h 0) as [->|]; [apply (sums_to_eq _ _ _ (constant_sound 1)), RMicromega.Q2R_1|].
      eapply sums_to_eq; [apply power_of_sound|]; rewrite normal_val, ?RMicromega.Q2R_1; [now left | ring].
  Qed.
End Values.

Definition vanishes_identically (t : term) : bool := match expanded t with [] => true | _ => false end.

Theorem vanishes_identically_sound t x : vanishes_identically t = true -> smooth t x -> val t x = 0.
Proof. unfold vanishes_identically. intros H Sum%expanded_sound. destruct Sum; easy. Qed.
