(** The solution of the variational equation w' = Df(x) w is the derivative of the flow by its start. *)

From Coq Require Import QArith Reals Lra Lia Psatz List FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus Picard Rate Lipschitz Orbit.
Import ListNotations.
Local Open Scope R_scope.

Definition at_most (m : R) (v : point) : Prop := forall i, Rabs (v i) <= m.

Definition shifted (x : point) (u : R) (v : point) : point := fun i => x i + u * v i.

Lemma at_most_0 m v : at_most m v -> 0 <= m.
Proof. intro H. generalize (H O) (Rabs_pos (v O)). lra. Qed.

Lemma close_near r z x : close r x z -> near z z r x.
Proof. intros H i. generalize (H i). rewrite Rabs_le_between. lra. Qed.

Lemma close_trans a b r x y z : close a x y -> close b y z -> a + b <= r -> close r x z.
Proof. intros A B H i. generalize (A i) (B i). rewrite !Rabs_le_between. lra. Qed.

Lemma close_le a r x y : close a x y -> a <= r -> close r x y.
Proof. intros A H i. specialize (A i). lra. Qed.

Lemma close_refl r x : 0 <= r -> close r x x.
Proof. intros H i. now rewrite Rminus_eq_0, Rabs_R0. Qed.

Lemma close_shifted x u m v : at_most m v -> close (Rabs u * m) (shifted x u v) x.
Proof. intros H i. unfold shifted. replace (_ - x i) with (u * v i) by ring. apply Rabs_mult_le; [lra | apply H]. Qed.

Lemma between_ends a b : between a b a /\ between a b b.
Proof. unfold between. lra. Qed.

Lemma between_abs h s : between 0 h s -> Rabs s <= Rabs h.
Proof. unfold between. by_cases. Qed.

Lemma locally_small a e : 0 < e -> locally 0 (fun u => Rabs u * a <= e).
Proof.
  intro He. pose proof (Rabs_pos a). pose proof (Rle_abs a). set (d := e / (Rabs a + 1)).
  assert (0 < d /\ d * (Rabs a + 1) = e) as [Hd E] by (split; [apply Rdiv_lt_0_compat | unfold d; field]; lra).
  apply (locally_interval _ (- d) d); [lra|]. intros u Hu. assert (0 <= Rabs u <= d) by by_cases. nra.
Qed.

(** * Curves of points *)

(** The derivative of [X] at 0 is [v], in all coordinates at once. *)
Definition tangent (X : R -> point) (v : point) : Prop :=
  forall e, 0 < e -> locally 0 (fun u => close (e * Rabs u) (X u) (shifted (X 0) u v)).

Lemma tangent_rate X v i : tangent X v -> has_rate (fun u => X u i) 0 (v i).
Proof.
  intros H e He. destruct (H (e / 2)) as (d & Near); [lra|]. exists d. intros u Nonzero Small. rewrite Rplus_0_l.
  specialize (Near u ltac:(change (Rabs (u - 0) < d); now rewrite Rminus_0_r) i). unfold shifted in Near.
  replace (X u i - (_ + _)) with (((X u i - X 0 i) / u - v i) * u) in Near by now field.
  rewrite Rabs_mult in Near. pose proof (Rabs_pos_lt u Nonzero). nra.
Qed.

Lemma tangent_close X v m r : tangent X v -> at_most m v -> 0 < r -> locally 0 (fun u => close r (X u) (X 0)).
Proof.
  intros H V Hr. generalize (filter_and _ _ (H 1 Rlt_0_1) (locally_small (1 + m) r Hr)). apply filter_imp.
  intros u (Near & Small). apply (close_trans _ _ _ _ _ _ Near (close_shifted _ u _ _ V)). lra.
Qed.

(** * The remainder of the linear approximation is quadratic *)

Definition axis (k : nat) : list term := repeat (Const 0) k ++ [Const 1].

Lemma axis_values x k i : values (axis k) x i = if Nat.eqb i k then 1 else 0.
Proof. revert i. induction k; intros [|i]; try apply Q2R_whole; [destruct i; apply Q2R_whole | apply IHk]. Qed.

Lemma axis_smooth k x : all_smooth (axis k) x.
Proof. induction k; now constructor. Qed.

Lemma differential_by_axes n t x v : (forall i, (n <= i)%nat -> v i = 0) ->
  differential t x v = sum n (fun k => v k * differential t x (values (axis k) x)).
Proof.
  intro Finite. induction t as [| |i|a IHa b IHb|a IHa b IHb|p a IHa]; cbn [differential].
  1, 2: rewrite sum_0; intros; ring.
  - transitivity (if i <? n then v i else 0); [destruct (Nat.ltb_spec i n); auto|]. clear Finite.
    induction n as [|n IH]; [easy|]. cbn [sum]. rewrite <- IH, axis_values.
    destruct (Nat.ltb_spec i (S n)), (Nat.ltb_spec i n), (Nat.eqb_spec i n); subst; lia || ring.
  - rewrite IHa, IHb, sum_plus. apply sum_ext. intros. ring.
  - rewrite IHa, IHb, Rmult_comm, !sum_scale, sum_plus. apply sum_ext. intros. ring.
  - rewrite IHa, sum_scale. apply sum_ext. intros. ring.
Qed.

Lemma sum_close n F G d : (forall k, (k < n)%nat -> Rabs (F k - G k) <= d) -> Rabs (sum n F - sum n G) <= INR n * d.
Proof.
  induction n as [|n IH]; intro H; [cbn; by_cases|]. rewrite S_INR. cbn [sum].
  generalize (IH ltac:(auto)) (H n ltac:(auto)). rewrite !Rabs_le_between. lra.
Qed.

(** Near [z], the field is smooth and Lipschitz, and so is its derivative. *)
Record steady (f : list term) (z : point) (r K : R) : Prop := {
  steady_tame : forall i, tame z z r K (component f i);
  steady_differential : forall i x y d v m, close r x z -> close r y z -> close d x y ->
    at_most m v -> (forall k, (length f <= k)%nat -> v k = 0) ->
    Rabs (differential (component f i) x v - differential (component f i) y v) <= K * d * m }.

Lemma smooth_steady f z : all_smooth f z -> exists r K, steady f z r K.
Proof.
  intro Smooth. set (n := length f). set (terms := Const 0 :: f).
  assert (Listed : forall i, In (component f i) terms)
    by (intro i; destruct (nth_in_or_default i f (Const 0)); cbn; auto).
  set (partials := flat_map (fun t => map (fun k => rate (axis k) t) (seq 0 n)) terms).
  destruct (point_tame (f ++ partials) z) as (r & K & Tame).
  { apply Forall_app. split; [easy|].
    apply Forall_flat_map, (Forall_impl (P := fun t => smooth t z)); [|now constructor].
    intros t ?. apply Forall_map, Forall_forall. intros. apply rate_smooth; auto using axis_smooth. }
  assert (Each : forall t, In t (terms ++ partials) -> tame z z r K t).
  { intros t [<-|(i & _ & <-)%(In_nth _ _ (Const 0))]; [|apply Tame].
    rewrite <- (nth_overflow (f ++ partials) (Const 0) (le_n _)). apply Tame. }
  destruct (Tame O) as [Hr HK _ _ _]. pose proof (pos_INR n). exists r, ((INR n + 1) * K). split.
  - intro i. apply (tame_weaken _ _ r K); [auto using in_or_app | lra | nra].
  - intros i x y d v m X Y Close V Finite. pose proof (at_most_0 _ _ V). pose proof (at_most_0 _ _ Close).
    rewrite !(differential_by_axes n _ _ v Finite). assert (0 <= m * (K * d)) by (apply Rmult_le_pos; nra).
    apply Rle_trans with (INR n * (m * (K * d))); [|lra]. apply sum_close. intros k Hk.
    rewrite <- Rmult_minus_distr_l, <- !rate_val. apply Rabs_mult_le; [apply V|].
    apply (Each (rate (axis k) (component f i))); auto using close_near.
    apply in_or_app. right. apply in_flat_map. exists (component f i). split; [easy|].
    apply in_map_iff. exists k. split; [easy | apply in_seq; lia].
Qed.

Lemma second_order f z r K i x u v m : steady f z r K -> close (r / 2) x z -> Rabs u * m <= r / 2 ->
  at_most m v -> (forall k, (length f <= k)%nat -> v k = 0) ->
  Rabs (values f (shifted x u v) i - values f x i - u * differential (component f i) x v)
  <= K * (Rabs u * m) * m * Rabs u.
Proof.
  intros [Tame Lipschitz] X Short V Finite. destruct (Tame i) as [Hr HK Smooth _ _]. set (t := component f i) in *.
  pose proof (mean_value (fun s => val t (shifted x s v) - s * differential t x v)
    (fun s => differential t (shifted x s v) v - differential t x v) 0 u (K * (Rabs u * m) * m)) as Mean.
  cbv beta in Mean. replace (shifted x 0 v) with x in Mean by (extensionality k; unfold shifted; ring).
  rewrite Rminus_0_r in Mean. eapply Rle_trans; [right | apply Mean]; [f_equal; unfold values; fold t; ring|].
  intros s Hs%between_abs. pose proof (at_most_0 _ _ V).
  assert (Step : close (Rabs u * m) (shifted x s v) x) by (apply (close_le _ _ _ _ (close_shifted x s m v V)); nra).
  assert (Inside : close r (shifted x s v) z) by (apply (close_trans _ _ _ _ _ _ Step X); lra). split.
  - apply rate_minus; [|differentiate; ring]. apply (chain_rule (fun s => shifted x s v)); [|auto using close_near].
    intro k. unfold shifted. differentiate. ring.
  - apply Lipschitz; auto. apply (close_le _ _ _ _ X). lra.
Qed.

(** * Short times *)

Lemma brief_orbit f z r K x h : (forall i, tame z z r K (component f i)) -> close (r / 2) x z -> Rabs h * K <= r / 4 ->
  lasts f x h /\ close (Rabs h * K) (orbit f x h) x.
Proof.
  intros Tame X Brief. destruct (Tame O) as [Hr HK _ _ _].
  destruct (clamped_solution z z (fun _ => Rle_refl _) f r K x Tame) as (y & <- & Slow & Y).
  assert (Moves : forall t, between 0 h t -> close (Rabs h * K) (y t) (y 0)).
  { intros t Ht%between_abs. apply (close_le _ _ _ _ (Slow t 0)). rewrite Rminus_0_r. nra. }
  destruct (staying_orbit f (fun i => z i - 3 * r / 4) (fun i => z i + 3 * r / 4) (r / 4) K y h) with (t := h)
    as (Lasts & ->); auto; try lra; try apply between_ends.
  - intros t Near. apply Y. intro i. specialize (Near i). cbv beta in Near. lra.
  - intros t Ht i. generalize (Moves t Ht i) (X i). rewrite !Rabs_le_between. lra.
  - split; [easy | apply Moves, between_ends].
Qed.

(** Grönwall's inequality, for a time so short that each use of it halves the excess. *)
Lemma brief_growth (g g' : R -> point) h K a b M : 0 <= K -> Rabs h * K <= / 2 -> 0 <= b -> at_most a (g 0) ->
  (forall s, between 0 h s -> at_most M (g s) /\ (forall i, has_rate (fun s => g s i) s (g' s i)) /\
     forall m, at_most m (g s) -> at_most (K * (m + b)) (g' s)) ->
  at_most (2 * a + b) (g h).
Proof.
  intros HK Brief Hb Start H. pose proof (at_most_0 _ _ Start).
  assert (Halved : forall k s, between 0 h s -> at_most (2 * a + b + M * (/ 2) ^ k) (g s)).
  { induction k; intros s Hs i; [destruct (H s Hs) as (Bounded & _); specialize (Bounded i); cbn; lra|].
    set (m := 2 * a + b + M * (/ 2) ^ k) in *. pose proof (at_most_0 _ _ (IHk s Hs)).
    assert (Change : Rabs (g s i - g 0 i) <= K * (m + b) * Rabs (s - 0)).
    { apply (mean_value (fun s => g s i) (fun s => g' s i)). intros u Hu.
      assert (Inside : between 0 h u) by (unfold between in *; lra). destruct (H u Inside) as (_ & Rate & Grows).
      split; [easy | now apply Grows, IHk]. }
    rewrite Rminus_0_r in Change. apply between_abs in Hs. assert (Rabs s * K <= / 2) by nra.
    assert (K * (m + b) * Rabs s <= (m + b) / 2) by nra.
    generalize Change (Start i). rewrite !Rabs_le_between. unfold m in *. cbn [pow]. lra. }
  intro i. apply le_by_halving with M. intro k. apply Halved, between_ends.
Qed.

Section Variation.
  Variable f : list term.

  (** [w] obeys the variational equation along the orbit of [x], until the time [t]. *)
  Definition varies (x : point) (w : R -> point) (t m : R) : Prop :=
    forall s, between 0 t s -> at_most m (w s) /\ (forall k, (length f <= k)%nat -> w s k = 0) /\
      forall i, has_rate (fun s => w s i) s (differential (component f i) (orbit f x s) (w s)).

  Lemma brief_error z r K x w h m y u a : steady f z r K -> close (r / 4) x z -> close (r / 2) y z ->
    Rabs h * K <= r / 4 -> Rabs h * K <= / 2 -> varies x w h m -> Rabs u * m <= r / 2 ->
    close a y (shifted x u (w 0)) ->
    close (2 * a + Rabs u * m * m * Rabs u) (orbit f y h) (shifted (orbit f x h) u (w h)).
  Proof.
    intros Steady X Y Brief Short Varies Small Start. pose proof (steady_tame _ _ _ _ Steady) as Tame.
    destruct (Tame O) as [Hr HK _ _ _]. assert (X' : close (r / 2) x z) by (apply (close_le _ _ _ _ X); lra).
    assert (Flows : forall p s, close (r / 2) p z -> between 0 h s -> lasts f p s /\ close (r / 4) (orbit f p s) p).
    { intros p s P Hs%between_abs. destruct (brief_orbit f z r K p s Tame P) as (? & Near); [nra|].
      split; [easy | apply (close_le _ _ _ _ Near); nra]. }
    apply (brief_growth (fun s i => orbit f y s i - shifted (orbit f x s) u (w s) i)
      (fun s i => values f (orbit f y s) i -
        (values f (orbit f x s) i + u * differential (component f i) (orbit f x s) (w s)))
      h K a _ (2 * r)); [lra | easy | pose proof (Rle_0_sqr (Rabs u * m)); unfold Rsqr in *; lra | |].
    - rewrite (orbit_0 f x h), (orbit_0 f y h); [exact Start | |]; apply Flows; auto; apply between_ends.
    - intros s Hs. destruct (Flows x s X' Hs) as (Lx & Nx), (Flows y s Y Hs) as (Ly & Ny), (Varies s Hs)
        as (W & Finite & Rate).
      assert (Zx : close (r / 2) (orbit f x s) z) by (apply (close_trans _ _ _ _ _ _ Nx X); lra).
      assert (Zy : close r (orbit f y s) z) by (apply (close_trans _ _ _ _ _ _ Ny Y); lra).
      assert (Zw : close r (shifted (orbit f x s) u (w s)) z)
        by (apply (close_trans _ _ _ _ _ _ (close_shifted _ u _ _ W) Zx); lra).
      split; [|split].
      + intro i. generalize (Zy i) (Zw i). rewrite !Rabs_le_between. lra.
      + intro i. apply rate_minus, rate_plus; auto using orbit_solves, rate_scale.
      + intros d Close i. generalize (second_order f z r K i _ u _ m Steady Zx Small W Finite).
        generalize (tame_lipschitz _ _ _ _ _ (Tame i) d _ _ (at_most_0 _ _ Close) (close_near _ _ _ Zy)
          (close_near _ _ _ Zw) Close).
        unfold values. rewrite !Rabs_le_between. lra.
  Qed.

  (** The flow for the time [t] is defined on the curve [X] near 0, and gives it the tangent [v]. *)
  Definition carries (X : R -> point) (t : R) (v : point) : Prop :=
    locally 0 (fun u => lasts f (X u) t) /\ tangent (fun u => orbit f (X u) t) v.

  Lemma brief_variation z r K X w h m : steady f z r K -> close (r / 4) (X 0) z ->
    Rabs h * K <= r / 4 -> Rabs h * K <= / 2 -> varies (X 0) w h m -> tangent X (w 0) -> carries X h (w h).
  Proof.
    intros Steady Start Brief Short Varies Tangent. pose proof (steady_tame _ _ _ _ Steady) as Tame.
    destruct (Tame O) as [Hr _ _ _ _], (Varies 0 (proj1 (between_ends _ _))) as (W & _).
    assert (Near : locally 0 (fun u => close (r / 2) (X u) z)).
    { generalize (tangent_close X _ m (r / 4) Tangent W ltac:(lra)). apply filter_imp.
      intros u Close. apply (close_trans _ _ _ _ _ _ Close Start). lra. }
    split; [revert Near; apply filter_imp; intros; now apply (brief_orbit f z r K)|]. intros e He.
    assert (0 < e / 4 /\ 0 < e / 2 /\ 0 < r / 2) as (Quarter & Half & Room) by lra.
    generalize (filter_and _ _ (filter_and _ _ Near (Tangent _ Quarter))
      (filter_and _ _ (locally_small m _ Room) (locally_small (m * m) _ Half))).
    apply filter_imp. intros u ((Close & Error) & Small & Smaller).
    apply (close_le _ _ _ _ (brief_error z r K _ w h m _ u _ Steady Start Close Brief Short Varies Small Error)).
    pose proof (Rabs_pos u). nra.
  Qed.

  Lemma varies_from x w t m s h : lasts f x t -> varies x w t m -> between 0 t s -> between 0 t (s + h) ->
    varies (orbit f x s) (fun q => w (s + q)) h m.
  Proof.
    intros Lasts Varies Hs Hh q Hq. assert (Inside : between 0 t (s + q)) by (unfold between in *; lra).
    destruct (Varies _ Inside) as (W & Finite & Rate). do 2 (split; [easy|]). intro i.
    apply (lasts_between f x t _ Lasts) in Hs, Inside.
    destruct (orbit_plus f x s q Hs (lasts_from f x s q Hs Inside)) as (_ & <-).
    eapply rate_eq; [apply (rate_comp (fun s => w s i) (fun q => s + q) q 1), Rate; differentiate | ]; ring.
  Qed.

  Lemma carries_plus X s h v v' : carries X s v -> carries (fun u => orbit f (X u) s) h v' -> carries X (s + h) v'.
  Proof.
    intros (First & _) (Second & Tangent).
    pose proof (filter_imp _ _ (fun u H => orbit_plus f (X u) s h (proj1 H) (proj2 H)) (filter_and _ _ First Second))
      as Both.
    split; [revert Both; now apply filter_imp|]. intros e He. destruct (locally_singleton _ _ Both) as (_ & ->).
    generalize (filter_and _ _ Both (Tangent e He)). apply filter_imp. now intros u ((_ & ->) & ?).
  Qed.

  Theorem variation X w t m : lasts f (X 0) t -> varies (X 0) w t m -> tangent X (w 0) -> carries X t (w t).
  Proof.
    intros Lasts Varies Tangent. rewrite <- (Rmult_1_r t).
    pose proof (fun s H => lasts_between f _ _ _ Lasts (share_between t s H)) as Shares.
    apply (interval_induction (fun s => carries X (t * s) (w (t * s))) 0); [lra | |].
    - rewrite Rmult_0_r. pose proof (orbit_smooth f _ _ (Shares 0 ltac:(lra))) as Smooth.
      rewrite Rmult_0_r, (orbit_0 f _ t Lasts) in Smooth. destruct (smooth_steady f _ Smooth) as (r & K & Steady).
      destruct (steady_tame _ _ _ _ Steady O) as [Hr _ _ _ _].
      apply (brief_variation (X 0) r K X w 0 m); rewrite ?Rabs_R0; auto; try apply close_refl; try lra.
      intros s Hs. apply Varies. unfold between in *. lra.
    - intros c Hc. destruct (smooth_steady f _ (orbit_smooth f _ _ (Shares c Hc))) as (r & K & Steady).
      destruct (steady_tame _ _ _ _ Steady O) as [Hr HK _ _ _].
      destruct (obeys_near t f (fun s => orbit f (X 0) (0 + t * s)) c (r / 4)) as (d & Hd & Near); [|easy | lra |].
      { intros s Hs. apply obeys_rescaled, orbit_obeys. rewrite Rplus_0_l. auto. }
      assert (0 < r / 4 /\ 0 < / 2) as (Room & Half) by lra.
      destruct (filter_and _ _ (locally_small (Rabs t * K) _ Room) (locally_small (Rabs t * K) _ Half))
        as ((b & Hb) & Brief).
      exists (Rmin d (b / 2)). pose proof (Rmin_l d (b / 2)). pose proof (Rmin_r d (b / 2)).
      split; [apply Rmin_pos; lra|]. intros s s' ? ? ? ? Carried.
      destruct (Brief (s' - s)); [apply (Rabs_def1 (s' - s - 0)); cbn; lra|].
      replace (t * s') with (t * s + t * (s' - s)) by ring. apply (carries_plus _ _ _ _ _ Carried).
      apply (brief_variation _ r K _ (fun q => w (t * s + q)) _ m Steady); rewrite ?Rabs_mult; try lra.
      + generalize (Near s ltac:(lra) ltac:(lra)). now rewrite !Rplus_0_l.
      + apply (varies_from _ _ t); auto; rewrite <- ?Rmult_plus_distr_l; apply share_between; lra.
      + rewrite Rplus_0_r. apply Carried.
  Qed.
End Variation.
