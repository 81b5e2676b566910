(** Facts about functions of one real variable: mean values, Taylor's inequality and induction along an interval. *)

From Coq Require Import Reals Lra Lia Psatz Classical.
From Coquelicot Require Import Coquelicot.
Local Open Scope R_scope.

Definition between (a b t : R) : Prop := a <= t <= b \/ b <= t <= a.

Ltac by_cases := unfold Rabs, Rmin, Rmax in *; repeat destruct Rcase_abs; repeat destruct Rle_dec; try lra.

Lemma between_share h t : between 0 h t -> exists share, 0 <= share <= 1 /\ t = h * share.
Proof.
  intro H. destruct (Req_dec h 0) as [->|Hh]; [exists 0; destruct H; lra|].
  assert (E : t = h * (t / h)) by now field. exists (t / h). split; [|exact E].
  set (share := t / h) in *. destruct H; nra.
Qed.

Lemma share_between h share : 0 <= share <= 1 -> between 0 h (h * share).
Proof. intro H. destruct (Rle_dec 0 h); [left | right]; nra. Qed.

(** * Derivatives *)

Notation has_rate := derivable_pt_lim.
Ltac differentiate := apply is_derive_Reals; auto_derive; auto.

Lemma rate_eq g s a b : has_rate g s a -> a = b -> has_rate g s b.
Proof. now intros H <-. Qed.

Lemma rate_local g h s a : has_rate g s a -> locally s (fun t => g t = h t) -> has_rate h s a.
Proof. intros H E. apply is_derive_Reals, (is_derive_ext_loc g), is_derive_Reals; auto. Qed.

Lemma rate_ext g h s a : has_rate g s a -> (forall t, g t = h t) -> has_rate h s a.
Proof. intros H E. now apply (rate_local g), filter_forall. Qed.

Lemma rate_const c s : has_rate (fun _ => c) s 0.
Proof. apply derivable_pt_lim_const. Qed.

Lemma rate_plus g h s a b : has_rate g s a -> has_rate h s b -> has_rate (fun t => g t + h t) s (a + b).
Proof. apply derivable_pt_lim_plus. Qed.

Lemma rate_minus g h s a b : has_rate g s a -> has_rate h s b -> has_rate (fun t => g t - h t) s (a - b).
Proof. apply derivable_pt_lim_minus. Qed.

Lemma rate_opp g s a : has_rate g s a -> has_rate (fun t => - g t) s (- a).
Proof. apply derivable_pt_lim_opp. Qed.

Lemma rate_scale c g s a : has_rate g s a -> has_rate (fun t => c * g t) s (c * a).
Proof. apply derivable_pt_lim_scal. Qed.

Lemma rate_mult g h s a b :
  has_rate g s a -> has_rate h s b -> has_rate (fun t => g t * h t) s (a * h s + g s * b).
Proof. apply derivable_pt_lim_mult. Qed.

Lemma rate_comp F g s a b : has_rate g s a -> has_rate F (g s) b -> has_rate (fun t => F (g t)) s (b * a).
Proof. apply derivable_pt_lim_comp. Qed.

Lemma rate_continuous g s a : has_rate g s a -> continuity_pt g s.
Proof. intro H. apply derivable_continuous_pt. now exists a. Qed.

Lemma locally_interval (P : R -> Prop) a b t : a < t < b -> (forall s, a < s < b -> P s) -> locally t P.
Proof. intros Ht H. apply (locally_interval P t a b); simpl; try tauto. auto. Qed.

Lemma rate_near g t a e : has_rate g t a -> 0 < e ->
  exists d, 0 < d /\ forall s, t - d < s < t + d -> Rabs (g s - g t) < e.
Proof.
  intros H He. destruct (rate_continuous _ _ _ H e He) as (d & Hd & Near). exists d. split; [easy|].
  intros s Hs. destruct (Req_dec t s) as [->|]; [by_cases|]. apply Near. repeat split; auto.
  simpl. unfold R_dist. by_cases.
Qed.

(** * Mean values *)

Lemma mean_value g g' a b M : (forall s, between a b s -> has_rate g s (g' s) /\ Rabs (g' s) <= M) ->
  Rabs (g b - g a) <= M * Rabs (b - a).
Proof.
  intro H. assert (B : forall s, Rmin a b <= s <= Rmax a b -> between a b s) by (unfold between; intro; by_cases).
  destruct (MVT_abs g g' a b) as (c & -> & Hc); [intros; now apply H, B|].
  apply Rmult_le_compat_r; [apply Rabs_pos | now apply H, B].
Qed.

Lemma constant_between g a b : (forall s, between a b s -> has_rate g s 0) -> g b = g a.
Proof.
  intro H. assert (Rabs (g b - g a) <= 0 * Rabs (b - a)); [|by_cases].
  apply (mean_value g (fun _ => 0)). split; [auto | by_cases].
Qed.

Lemma mean_slope g g' a b : (forall s, between a b s -> has_rate g s (g' s)) ->
  exists s, between a b s /\ g b - g a = g' s * (b - a).
Proof.
  intro H. assert (B : forall s, Rmin a b <= s <= Rmax a b -> between a b s) by (unfold between; intro; by_cases).
  destruct (MVT_gen g a b g') as (s & ? & ?); [| |eauto]; intros s Hs.
  - apply is_derive_Reals, H, B. lra.
  - now apply rate_continuous with (g' s), H, B.
Qed.

Lemma zero_between g g' a b : (forall s, between a b s -> has_rate g s (g' s)) -> g a * g b <= 0 ->
  exists s, between a b s /\ g s = 0.
Proof.
  intros H Signs. destruct (Req_dec (g a) 0); [exists a; unfold between; split; lra|].
  destruct (Req_dec (g b) 0); [exists b; unfold between; split; lra|].
  assert (Ordered : forall c a' b',
    a' < b' -> (forall s, a' <= s <= b' -> between a b s) -> c * g a' < 0 -> 0 < c * g b' ->
                    exists s, between a b s /\ g s = 0).
  { intros c a' b' ? Inside ? ?. destruct (Ranalysis5.IVT_interv (fun s => c * g s) a' b') as (s & ? & ?); auto.
    - intros s Hs. eapply rate_continuous, rate_scale. auto.
    - exists s. split; [auto|]. apply Rmult_eq_reg_l with c; [lra | intros ->; lra]. }
  assert (g a * g b <> 0) by auto with real. assert (0 < g a * g a) by nra. assert (0 < g b * g b) by nra.
  destruct (Rtotal_order a b) as [|[->|]]; [apply (Ordered (g b) a b) | lra | apply (Ordered (g a) b a)];
    unfold between; intros; lra.
Qed.

Lemma comparison g G g' G' t : 0 <= t ->
  (forall s, 0 <= s <= t -> has_rate g s (g' s) /\ has_rate G s (G' s) /\ g' s <= G' s) ->
  g t - g 0 <= G t - G 0.
Proof.
  intros [Ht| <-] H; [|lra].
  destruct (MVT_cor2 (fun s => G s - g s) (fun s => G' s - g' s) 0 t Ht) as (c & E & Hc).
  - intros. apply rate_minus; now apply H.
  - assert (g' c <= G' c) by (apply H; lra). nra.
Qed.

Lemma continuous_bounded g a b : (forall u, a <= u <= b -> continuity_pt g u) ->
  exists K, 0 <= K /\ forall u, a <= u <= b -> Rabs (g u) <= K.
Proof.
  intro H. destruct (Rle_dec a b) as [Hab|]; [|exists 0; split; intros; lra].
  destruct (continuity_ab_maj (fun u => Rabs (g u)) a b Hab) as (m & Hm & _).
  - intros. apply (continuity_pt_comp g Rabs); auto using Rcontinuity_abs.
  - exists (Rabs (g m)); auto using Rabs_pos.
Qed.

(** * Halving a bound again and again, which takes the place of Grönwall's lemma *)

Lemma half_pos k : 0 < (/ 2) ^ k.
Proof. apply pow_lt; lra. Qed.

Lemma half_limit C : is_lim_seq (fun k => C * (/ 2) ^ k) 0.
Proof.
  replace (Finite 0) with (Rbar_mult C 0) by (simpl; f_equal; ring).
  apply is_lim_seq_scal_l, is_lim_seq_geom. by_cases.
Qed.

Lemma le_by_halving a b C : (forall k, a <= b + C * (/ 2) ^ k) -> a <= b.
Proof.
  intro H. apply Rminus_le.
  apply (is_lim_seq_le (fun _ => a - b) (fun k => C * (/ 2) ^ k) (a - b) 0).
  - intro k. specialize (H k). lra.
  - apply is_lim_seq_const.
  - apply half_limit.
Qed.

(** * Induction along an interval *)

Lemma interval_induction (P : R -> Prop) a b : a <= b -> P a ->
  (forall m, a <= m <= b -> exists d, 0 < d /\
     forall s t, a <= s <= t -> t <= b -> m - d < s -> t < m + d -> P s -> P t) ->
  P b.
Proof.
  intros Hab Pa Step. set (E t := a <= t <= b /\ P t). assert (Ea : E a) by (split; [lra | easy]).
  destruct (completeness E) as (m & Upper & Least); [exists b; intros t [? _]; lra | eauto |].
  assert (Hm : a <= m <= b) by (split; [auto | apply Least; intros t [? _]; lra]).
  destruct (Step m Hm) as (d & Hd & Next).
  destruct (classic (exists s, E s /\ m - d < s)) as [(s & Es & ?)|None].
  - pose proof (Upper s Es). destruct Es as [? Ps]. destruct (Rle_dec b (m + d / 2)).
    + apply (Next s); auto; lra.
    + assert (m + d / 2 <= m); [|lra]. apply Upper. split; [lra|]. apply (Next s); auto; lra.
  - assert (m <= m - d); [|lra]. apply Least. intros s Es. apply Rnot_lt_le. eauto.
Qed.

(** * Finite sums *)

Fixpoint sum (p : nat) (F : nat -> R) : R := match p with O => 0 | S k => sum k F + F k end.

Lemma sum_ext p F G : (forall k, (k < p)%nat -> F k = G k) -> sum p F = sum p G.
Proof. induction p; simpl; intro H; auto. rewrite IHp, H; auto. Qed.

Lemma sum_shift p F : sum (S p) F = F O + sum p (fun k => F (S k)).
Proof. induction p; simpl in *; lra. Qed.

Lemma sum_plus p F G : sum p F + sum p G = sum p (fun k => F k + G k).
Proof. induction p; simpl; lra. Qed.

Lemma sum_scale p a F : a * sum p F = sum p (fun k => a * F k).
Proof. induction p; simpl; lra. Qed.

Lemma sum_0 p F : (forall k, F k = 0) -> sum p F = 0.
Proof. intro H. induction p; simpl; rewrite ?H; lra. Qed.

Lemma sum_minus n F G : sum n F - sum n G = sum n (fun i => F i - G i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_swap n m (F : nat -> nat -> R) : sum n (fun i => sum m (F i)) = sum m (fun j => sum n (fun i => F i j)).
Proof. induction n; simpl; [now rewrite sum_0|]. now rewrite IHn, sum_plus. Qed.

Lemma sum_within n B F : (forall i, (i < n)%nat -> - B i <= F i <= B i) -> - sum n B <= sum n F <= sum n B.
Proof. induction n; intro H; simpl; [lra|]. specialize (IHn ltac:(auto)). specialize (H n ltac:(auto)). lra. Qed.

Lemma power_share t k : 0 <= t <= 1 -> 0 <= t ^ k <= 1.
Proof. intro H. induction k; simpl; nra. Qed.

(** * Taylor's inequality *)

Definition monomial (k : nat) (t : R) : R := t ^ k / INR (fact k).

Lemma monomial_rate k t : has_rate (monomial (S k)) t (monomial k t).
Proof.
  eapply rate_eq; [apply (rate_mult (fun t => t ^ S k)); [apply derivable_pt_lim_pow | apply rate_const]|].
  unfold monomial. rewrite fact_simpl, mult_INR. cbn [pred]. field.
  split; [apply INR_fact_neq_0 | now apply not_0_INR].
Qed.

Lemma monomial_at_0 k : monomial (S k) 0 = 0.
Proof. unfold monomial. simpl pow. lra. Qed.

Lemma monomial_0 t : monomial 0 t = 1.
Proof. unfold monomial. simpl. lra. Qed.

(** The polynomial with [p] terms whose derivatives at 0 are [b]. *)
Definition taylor (b : nat -> R) (p : nat) (t : R) : R := sum p (fun k => b k * monomial k t).

Lemma taylor_at_0 b p : taylor b (S p) 0 = b O.
Proof. unfold taylor. rewrite sum_shift, monomial_0, sum_0; [ring | intro; rewrite monomial_at_0; ring]. Qed.

Lemma taylor_rate b p t : has_rate (taylor b (S p)) t (taylor (fun k => b (S k)) p t).
Proof.
  induction p.
  - eapply rate_ext; [apply (rate_const (b O))|]. intro. unfold taylor. simpl. rewrite monomial_0. ring.
  - apply (rate_plus (taylor b (S p)) (fun t => b (S p) * monomial (S p) t)); auto using rate_scale, monomial_rate.
Qed.

(** [g k] is the k-th derivative of [g 0] on [0, T]. *)
Definition derivatives (g : nat -> R -> R) (T : R) : Prop :=
  forall k s, 0 <= s <= T -> has_rate (g k) s (g (S k) s).

(** The exponential term lets the bound on the last derivative be missed, as Grönwall's argument needs. *)
Lemma taylor_upper T a c p : 0 < c -> forall g K, 0 <= K -> derivatives g T ->
  (forall s, 0 <= s <= T -> g p s <= a + K * c ^ p * exp (c * s)) ->
  forall t, 0 <= t <= T -> g O t <= taylor (fun k => g k 0) p t + a * monomial p t + K * exp (c * t).
Proof.
  intro Hc. induction p; intros g K HK Hg Last t Ht.
  - specialize (Last t Ht). rewrite monomial_0. unfold taylor. simpl in *. lra.
  - set (G t := taylor (fun k => g k 0) (S p) t + a * monomial (S p) t + K * exp (c * t)).
    set (G' t := taylor (fun k => g (S k) 0) p t + a * monomial p t + K * c * exp (c * t)).
    assert (G 0 = g O 0 + K) by (unfold G; rewrite taylor_at_0, monomial_at_0, !Rmult_0_r, exp_0; ring).
    enough (g O t - g O 0 <= G t - G 0) by (fold (G t); lra).
    apply (comparison _ _ (g 1%nat) G'); [lra|]. intros s Hs. split; [apply Hg; lra|]. split.
    + apply rate_plus; [|differentiate; ring]. apply rate_plus; [apply taylor_rate | apply rate_scale, monomial_rate].
    + apply (IHp (fun k => g (S k)) (K * c)); [nra | intro; apply Hg | | lra].
      intros u Hu. specialize (Last u Hu). simpl in Last. lra.
Qed.

Lemma taylor_between T a b c p g K : 0 < c -> 0 <= K -> derivatives g T ->
  (forall s, 0 <= s <= T -> a - K * c ^ p * exp (c * s) <= g p s <= b + K * c ^ p * exp (c * s)) ->
  forall t, 0 <= t <= T ->
    a * monomial p t - K * exp (c * t) <= g O t - taylor (fun k => g k 0) p t <= b * monomial p t + K * exp (c * t).
Proof.
  intros Hc HK Hg Last t Ht.
  pose proof (taylor_upper T b c p Hc g K HK Hg (fun s H => proj2 (Last s H)) t Ht).
  assert (Lower : - g O t <= taylor (fun k => - g k 0) p t + - a * monomial p t + K * exp (c * t)).
  { apply (taylor_upper T (- a) c p Hc (fun k t => - g k t)); auto.
    - intros k s Hs. now apply rate_opp, Hg.
    - intros s Hs. specialize (Last s Hs). lra. }
  replace (taylor _ p t) with (-1 * taylor (fun k => g k 0) p t) in Lower; [lra|].
  unfold taylor. rewrite sum_scale. apply sum_ext. intros. ring.
Qed.
