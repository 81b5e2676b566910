(** A term that is smooth on a box is smooth, bounded and Lipschitz near it. *)

From Coq Require Import ZArith QArith Reals Lra Lia Psatz List FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus Picard Rate.
Local Open Scope R_scope.

Lemma Rabs_mult_le a b c d : Rabs a <= c -> Rabs b <= d -> Rabs (a * b) <= c * d.
Proof. intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

(** * Primitives *)

(** How far [u] is inside the domain of [p]. *)
Definition margin (p : primitive) (u : R) : R :=
  match p with PLog | PRoot _ => u | PInverse => Rabs u | _ => 1 end.

Lemma margin_domain p u : in_domain p u <-> 0 < margin p u.
Proof. destruct p; simpl; split; intros; try easy; by_cases. Qed.

Lemma margin_lipschitz p u v : Rabs (margin p u - margin p v) <= Rabs (u - v).
Proof. destruct p; simpl; try apply Rabs_triang_inv2; by_cases. Qed.

Definition regular (F : R -> R) (set : R -> Prop) (K : R) : Prop :=
  forall u v, set u -> set v -> Rabs (F u) <= K /\ Rabs (F u - F v) <= K * Rabs (u - v).

Lemma primitive_on_interval p a b : (forall u, a <= u <= b -> in_domain p u) ->
  exists K, 0 < K /\ regular (primitive_value p) (fun u => a <= u <= b) K.
Proof.
  intro H. destruct (continuous_bounded (primitive_value p) a b) as (K0 & ? & Value).
  { eauto using rate_continuous, primitive_rate. }
  destruct (continuous_bounded (slope p) a b) as (K1 & ? & Slope); [auto using slope_continuous|].
  exists (K0 + K1 + 1). split; [lra|]. intros u v Hu Hv. split; [specialize (Value u Hu); lra|].
  apply (mean_value _ (slope p)). intros w Hw. assert (Inside : a <= w <= b) by (destruct Hw; lra).
  split; [auto using primitive_rate | specialize (Slope w Inside); lra].
Qed.

Lemma primitive_regular p m M : 0 < m ->
  exists K, 0 < K /\ regular (primitive_value p) (fun u => m <= margin p u /\ Rabs u <= M) K.
Proof.
  intro Hm. assert (Interval : forall a, (forall u, a <= u -> in_domain p u) ->
    (forall u, m <= margin p u -> - M <= u -> a <= u) ->
    exists K, 0 < K /\ regular (primitive_value p) (fun u => m <= margin p u /\ Rabs u <= M) K).
  { intros a Domain Above. destruct (primitive_on_interval p a M) as (K & HK & Regular); [now intros; apply Domain|].
    exists K. split; [easy|]. intros u v [? ?%Rabs_le_between] [? ?%Rabs_le_between].
    apply Regular; split; try apply Above; lra. }
  destruct p; try (now apply (Interval (- M))); try (apply (Interval m); simpl; intros; lra).
  pose proof (Rinv_0_lt_compat m Hm). exists (/ m + / m * / m). split; [nra|]. intros u v [Hu _] [Hv _]. simpl in *.
  assert (Small : forall w, m <= Rabs w -> Rabs (/ w) <= / m)
    by (intros; rewrite Rabs_inv; now apply Rinv_le_contravar).
  split; [specialize (Small u Hu); nra|]. replace (/ u - / v) with (/ u * / v * (v - u)) by (field; by_cases).
  apply Rabs_mult_le; [|rewrite Rabs_minus_sym; lra]. pose proof (Rabs_mult_le _ _ _ _ (Small u Hu) (Small v Hv)). lra.
Qed.

(** * Boxes *)

Fixpoint arity (t : term) : nat :=
  match t with
  | Const _ | ConstPi => 0
  | Var i => S i
  | Plus a b | Times a b => Nat.max (arity a) (arity b)
  | Apply _ a => arity a
  end.

Lemma val_arity t x y : (forall i, (i < arity t)%nat -> x i = y i) -> val t x = val t y.
Proof.
  induction t; simpl; intro H; auto; rewrite ?IHt, ?IHt1, ?IHt2; auto; intros; apply H; lia.
Qed.

Section Box.
  Variables low high : point.
  Hypothesis ordered : forall i, low i <= high i.

  Definition near (r : R) (x : point) : Prop := forall i, low i - r <= x i <= high i + r.

  (** The point within [r] of the box that is nearest to [x]. *)
  Definition clamp (r : R) (x : point) : point := fun i => Rmax (low i - r) (Rmin (high i + r) (x i)).

  Lemma near_le r s x : near r x -> r <= s -> near s x.
  Proof. intros H ? i. specialize (H i). lra. Qed.

  Lemma near_close r d x y : near r y -> close d x y -> near (r + d) x.
  Proof. intros H C i. generalize (H i) (C i). rewrite Rabs_le_between. lra. Qed.

  Lemma clamp_near r x : 0 <= r -> near r (clamp r x).
  Proof. intros H i. specialize (ordered i). unfold clamp. by_cases. Qed.

  Lemma clamp_close r d x y : close d x y -> close d (clamp r x) (clamp r y).
  Proof.
    intros H i. generalize (H i). rewrite !Rabs_le_between. unfold clamp, Rmin.
    destruct (Rle_dec _ (x i)), (Rle_dec _ (y i)); by_cases.
  Qed.

  Lemma clamp_distance r x : 0 <= r -> near r x -> close r x (clamp 0 x).
  Proof. intros Hr H i. specialize (H i). specialize (ordered i). apply Rabs_le. unfold clamp. by_cases. Qed.

  Lemma clamp_id r x : near r x -> clamp r x = x.
  Proof. intro H. extensionality i. specialize (H i). unfold clamp, Rmin. destruct Rle_dec; by_cases. Qed.

  (** Compactness, one coordinate at a time. *)
  Lemma positive_minimum (g : point -> R) K : 0 < K -> (forall x, near 0 x -> 0 < g x) ->
    (forall d x y, 0 <= d -> near 0 x -> near 0 y -> close d x y -> Rabs (g x - g y) <= K * d) ->
    forall n x, near 0 x -> exists m, 0 < m /\ forall y, near 0 y -> (forall i, (n <= i)%nat -> y i = x i) -> m <= g y.
  Proof.
    intros HK Positive Lipschitz. induction n; intros x Hx.
    { exists (g x). split; [auto|]. intros y _ E. right. f_equal. extensionality i. symmetry. apply E. lia. }
    set (bounded_on (P : R -> Prop) := exists m, 0 < m /\
      forall y, near 0 y -> (forall i, (S n <= i)%nat -> y i = x i) -> P (y n) -> m <= g y).
    assert (Local : forall c, low n <= c <= high n -> exists d, 0 < d /\ bounded_on (fun u => c - d <= u <= c + d)).
    { intros c Hc. set (moved (y : point) i := if Nat.eq_dec i n then c else y i).
      assert (Moved : forall y, near 0 y -> near 0 (moved y)).
      { intros y Hy i. unfold moved. destruct Nat.eq_dec as [->|]; [lra | apply Hy]. }
      destruct (IHn _ (Moved x Hx)) as (m & Hm & Least). set (d := m / 2 / K).
      assert (0 < d /\ K * d = m / 2) as [Hd Kd] by (split; [apply Rdiv_lt_0_compat | unfold d; field]; lra).
      exists d. split; [easy|]. exists (m / 2). split; [lra|]. intros y Hy Same Hn.
      assert (m <= g (moved y)).
      { apply Least; [auto|]. intros i Hi. unfold moved. destruct Nat.eq_dec; [easy | apply Same; lia]. }
      assert (Rabs (g y - g (moved y)) <= K * d); [|by_cases].
      apply Lipschitz; auto; [lra|]. intro i. unfold moved. destruct Nat.eq_dec as [->|]; by_cases. }
    enough (bounded_on (fun u => u <= high n)) as (m & Hm & Least).
    { exists m. split; [easy|]. intros y Hy Same. apply Least; auto. specialize (Hy n). lra. }
    apply (interval_induction (fun c => bounded_on (fun u => u <= c)) (low n)); [easy| |].
    - destruct (Local (low n)) as (d & Hd & m & Hm & Least); [specialize (ordered n); lra|].
      exists m. split; [easy|]. intros y Hy Same ?. apply Least; auto. specialize (Hy n). lra.
    - intros c Hc. destruct (Local c Hc) as (d & Hd & m & Hm & Least). exists d. split; [easy|].
      intros s t ? ? ? ? (m' & Hm' & Least'). exists (Rmin m m'). split; [now apply Rmin_pos|].
      intros y Hy Same ?. destruct (Rle_dec (y n) s).
      + apply Rle_trans with m'; auto using Rmin_r.
      + apply Rle_trans with m; [apply Rmin_l | apply Least; auto; lra].
  Qed.

  (** Within [r] of the box, [t] is smooth, and [K] bounds its size and its slope. *)
  Record tame (r K : R) (t : term) : Prop := {
    tame_room : 0 < r;
    tame_positive : 0 < K;
    tame_smooth : forall x, near r x -> smooth t x;
    tame_bounded : forall x, near r x -> Rabs (val t x) <= K;
    tame_lipschitz : forall d x y, 0 <= d -> near r x -> near r y -> close d x y ->
      Rabs (val t x - val t y) <= K * d }.

  Lemma tame_weaken r K r' K' t : tame r K t -> 0 < r' <= r -> K <= K' -> tame r' K' t.
  Proof.
    intros [? ? Smooth Bounded Lipschitz] [? Hr] ?. pose proof (fun x H => near_le r' r x H Hr) as Near.
    split; auto; try lra.
    - intros x Hx. specialize (Bounded x (Near x Hx)). lra.
    - intros d x y Hd Hx Hy C. specialize (Lipschitz d x y Hd (Near x Hx) (Near y Hy) C). nra.
  Qed.

  Lemma tame_both r1 K1 a r2 K2 b : tame r1 K1 a -> tame r2 K2 b ->
    exists r K, (forall t, tame r1 K1 t -> tame r K t) /\ (forall t, tame r2 K2 t -> tame r K t).
  Proof.
    intros [? ? _ _ _] [? ? _ _ _]. exists (Rmin r1 r2), (K1 + K2).
    split; intros t Ht; apply (tame_weaken _ _ _ _ _ Ht); by_cases.
  Qed.

  Lemma tame_constant t c : (forall x, smooth t x /\ val t x = c) -> tame 1 (Rabs c + 1) t.
  Proof.
    intro H. pose proof (Rabs_pos c). split; intros; rewrite ?(proj2 (H _)); try apply H; try lra.
    rewrite Rminus_eq_0, Rabs_R0. nra.
  Qed.

  Lemma tame_var i : tame 1 (Rabs (low i) + Rabs (high i) + 1) (Var i).
  Proof.
    pose proof (Rabs_pos (low i)). pose proof (Rabs_pos (high i)). split; simpl; auto; try lra.
    - intros x Hx. specialize (Hx i). by_cases.
    - intros d x y ? _ _ C. specialize (C i). nra.
  Qed.

  Lemma tame_plus r K a b : tame r K a -> tame r K b -> tame r (2 * K) (Plus a b).
  Proof.
    intros [? ? Sa Ba La] [_ _ Sb Bb Lb]. split; simpl; auto; try lra.
    - intros x Hx. generalize (Ba x Hx) (Bb x Hx). rewrite !Rabs_le_between. lra.
    - intros d x y Hd Hx Hy C. generalize (La d x y Hd Hx Hy C) (Lb d x y Hd Hx Hy C). rewrite !Rabs_le_between. lra.
  Qed.

  Lemma tame_times r K a b : tame r K a -> tame r K b -> tame r (2 * K * K) (Times a b).
  Proof.
    intros [? ? Sa Ba La] [_ _ Sb Bb Lb]. split; simpl; auto; try nra.
    - intros x Hx. pose proof (Rabs_mult_le _ _ _ _ (Ba x Hx) (Bb x Hx)). nra.
    - intros d x y Hd Hx Hy C.
      generalize (Rabs_mult_le _ _ _ _ (La d x y Hd Hx Hy C) (Bb x Hx))
        (Rabs_mult_le _ _ _ _ (Lb d x y Hd Hx Hy C) (Ba y Hy)).
      rewrite !Rabs_le_between. lra.
  Qed.

  Lemma tame_margin r K p a : tame r K a -> (forall x, near 0 x -> in_domain p (val a x)) ->
    exists s m, 0 < s <= r /\ 0 < m /\ forall x, near s x -> m <= margin p (val a x).
  Proof.
    intros [Hr HK _ _ Lipschitz] Domain. set (g x := margin p (val a x)).
    assert (G : forall s d x y,
      0 <= s <= r -> 0 <= d -> near s x -> near 0 y -> close d x y -> Rabs (g x - g y) <= K * d).
    { intros s d x y Hs Hd Hx Hy C. eapply Rle_trans; [apply margin_lipschitz|].
      apply Lipschitz; auto; eapply near_le; eauto; lra. }
    assert (Corner : near 0 low) by (intro i; specialize (ordered i); lra).
    destruct (positive_minimum g K HK) with (n := arity a) (x := low) as (m & Hm & Least); auto.
    { intros. now apply margin_domain, Domain. }
    { intros d x y. apply G. lra. }
    assert (Box : forall y, near 0 y -> m <= g y).
    { intros y Hy. unfold g. rewrite (val_arity a y (fun i => if lt_dec i (arity a) then y i else low i)).
      - apply Least; intro i; destruct lt_dec; auto. lia.
      - intro i. now destruct lt_dec. }
    assert (exists s, 0 < s <= r /\ K * s <= m / 2) as (s & Hs & Ks).
    { exists (Rmin r (m / 2 / K)). assert (0 < m / 2 / K) by (apply Rdiv_lt_0_compat; lra).
      assert (K * (m / 2 / K) = m / 2) by (field; lra). by_cases. nra. }
    exists s, (m / 2). repeat split; try lra. intros x Hx. pose proof (clamp_near 0 x (Rle_refl 0)) as Clamped.
    generalize (Box _ Clamped) (G s s x _ ltac:(lra) ltac:(lra) Hx Clamped (clamp_distance s x ltac:(lra) Hx)).
    rewrite Rabs_le_between. unfold g. lra.
  Qed.

  Lemma tame_apply r K p a : tame r K a -> (forall x, near 0 x -> in_domain p (val a x)) ->
    exists s L, tame s L (Apply p a).
  Proof.
    intros Tame Domain. destruct (tame_margin r K p a Tame Domain) as (s & m & Hs & Hm & Margin).
    destruct (tame_weaken _ _ s K _ Tame Hs (Rle_refl K)) as [? HK Smooth Bounded Lipschitz].
    destruct (primitive_regular p m K Hm) as (L & HL & Regular). exists s, (L + L * K). split; simpl; try nra.
    - intros x Hx. split; [auto|]. apply margin_domain. specialize (Margin x Hx). lra.
    - intros x Hx. destruct (Regular (val a x) (val a x)) as [? _]; auto. nra.
    - intros d x y Hd Hx Hy C. destruct (Regular (val a x) (val a y)) as [_ ?]; auto.
      specialize (Lipschitz d x y Hd Hx Hy C). nra.
  Qed.

  Theorem smooth_tame t : (forall x, near 0 x -> smooth t x) -> exists r K, tame r K t.
  Proof.
    induction t; simpl; intro Smooth.
    1-2: do 2 eexists; apply tame_constant; simpl; auto.
    - eauto using tame_var.
    - destruct IHt1 as (r1 & K1 & A); [apply Smooth|]. destruct IHt2 as (r2 & K2 & B); [apply Smooth|].
      destruct (tame_both _ _ _ _ _ _ A B) as (r & K & ? & ?). eauto 6 using tame_plus.
    - destruct IHt1 as (r1 & K1 & A); [apply Smooth|]. destruct IHt2 as (r2 & K2 & B); [apply Smooth|].
      destruct (tame_both _ _ _ _ _ _ A B) as (r & K & ? & ?). eauto 6 using tame_times.
    - destruct IHt as (r & K & A); [apply Smooth|]. apply (tame_apply r K p t A), Smooth.
  Qed.

  Corollary field_tame f : (forall x, near 0 x -> all_smooth f x) -> exists r K, forall i, tame r K (component f i).
  Proof.
    induction f as [|t f IH]; intro Smooth.
    - destruct (smooth_tame (Const 0)) as (r & K & ?); [easy|]. exists r, K. now intros [|].
    - destruct (smooth_tame t) as (r1 & K1 & A); [intros x Hx; apply (Forall_inv (Smooth x Hx))|].
      destruct IH as (r2 & K2 & B); [intros x Hx; apply (Forall_inv_tail (Smooth x Hx))|].
      destruct (tame_both _ _ _ _ _ _ A (B O)) as (r & K & First & Rest). exists r, K.
      intros [|i]; [now apply First | apply Rest, B].
  Qed.

  (** Clamping the field makes it bounded and Lipschitz everywhere, and changes nothing near the box. *)
  Corollary clamped_solution f r K x : (forall i, tame r K (component f i)) ->
    exists y, y 0 = x /\ slow K y /\ forall t, near r (y t) -> obeys 1 f y t /\ all_smooth f (y t).
  Proof.
    intro Tame. destruct (Tame O) as [Hr HK _ _ _].
    assert (Near : forall z, near r (clamp r z)) by (intro; apply clamp_near; lra).
    destruct (picard (fun z => values f (clamp r z)) K x HK) as (y & Start & Slow & Rate).
    - intros d z w Hd C i. apply (Tame i); auto using clamp_close.
    - intros z i. now apply (Tame i).
    - exists y. split; [now extensionality i|]. split; [easy|]. intros t Ht. split.
      + intro i. rewrite Rmult_1_l, <- (clamp_id r (y t) Ht). apply Rate.
      + apply all_smooth_component. intro i. now apply (Tame i).
  Qed.
End Box.

Lemma point_tame f x : all_smooth f x -> exists r K, forall i, tame x x r K (component f i).
Proof.
  intro Smooth. apply field_tame; [intro; lra|]. intros z Hz. replace z with x; [easy|].
  extensionality i. specialize (Hz i). lra.
Qed.
