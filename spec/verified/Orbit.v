(** The flow of x' = f(x): solutions are unique, and they compose, forward and backward in time. *)

From Coq Require Import ZArith QArith Reals Lra Lia Psatz List FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus Picard Rate Lipschitz.
Local Open Scope R_scope.

(** * Uniqueness *)

(** All coordinates move little at once, because only finitely many move at all. *)
Lemma obeys_near h f y m e : (forall s, 0 <= s <= 1 -> obeys h f y s) -> 0 <= m <= 1 -> 0 < e ->
  exists d, 0 < d /\ forall s, 0 <= s <= 1 -> m - d < s < m + d -> close e (y s) (y m).
Proof.
  intros Obeys Hm He.
  assert (First : forall n, exists d, 0 < d /\ forall i s,
    (i < n)%nat -> m - d < s < m + d -> Rabs (y s i - y m i) < e).
  { induction n as [|n (d & Hd & IH)]; [exists 1; split; [lra | lia]|].
    destruct (rate_near _ _ _ e (Obeys m Hm n) He) as (d' & Hd' & Last). exists (Rmin d d').
    pose proof (Rmin_l d d'). pose proof (Rmin_r d d'). split; [now apply Rmin_pos|]. intros i s Hi Hs.
    destruct (Nat.eq_dec i n) as [->|]; [apply Last | apply IH; [lia|]]; lra. }
  destruct (First (length f)) as (d & Hd & Near). exists d. split; [easy|]. intros s Hs Hd' i.
  destruct (le_lt_dec (length f) i); [|left; auto].
  rewrite (constant_between (fun s => y s i) m s); [by_cases|]. intros u Hu.
  eapply rate_eq; [apply Obeys; destruct Hu; lra | rewrite values_beyond by easy; ring].
Qed.

Lemma unique_briefly h f z r K (y w : R -> point) a b : (forall i, tame z z r K (component f i)) ->
  a <= b -> Rabs h * K * (b - a) <= / 2 -> w a = y a ->
  (forall s, a <= s <= b -> (obeys h f w s /\ near z z r (w s)) /\ obeys h f y s /\ near z z r (y s)) -> w b = y b.
Proof.
  intros Tame Hab Brief Start H. destruct (Tame O) as [Hr HK _ _ _].
  assert (Close : forall k s, a <= s <= b -> close (2 * r * (/ 2) ^ k) (w s) (y s)).
  { induction k; intros s Hs i.
    - destruct (H s Hs) as ((_ & W) & _ & Y). specialize (W i). specialize (Y i). apply Rabs_le. simpl. lra.
    - set (d := 2 * r * (/ 2) ^ k) in *. assert (Hd : 0 <= d) by (pose proof (half_pos k); unfold d; nra).
      replace (w s i - y s i) with (w s i - y s i - (w a i - y a i)) by (rewrite Start; ring).
      apply Rle_trans with (Rabs h * (K * d) * Rabs (s - a)).
      + apply (mean_value (fun s => w s i - y s i) (fun s => h * values f (w s) i - h * values f (y s) i)).
        intros u Hu. assert (Inside : a <= u <= b) by (destruct Hu; lra).
        destruct (H u Inside) as ((Ow & Nw) & Oy & Ny). split; [now apply rate_minus|].
        rewrite <- Rmult_minus_distr_l. apply Rabs_mult_le; [lra|]. apply (Tame i); auto.
      + rewrite (Rabs_pos_eq (s - a)) by lra. replace (2 * r * _) with (d / 2) by (unfold d; simpl; field).
        assert (0 <= Rabs h * K) by (pose proof (Rabs_pos h); nra).
        assert (Rabs h * K * (s - a) <= / 2) by nra. nra. }
  extensionality i. enough (Rabs (w b i - y b i) <= 0) by by_cases.
  apply le_by_halving with (2 * r). intro k. rewrite Rplus_0_l. apply Close. lra.
Qed.

Lemma unique_rescaled h f (y w : R -> point) : w 0 = y 0 ->
  (forall s, 0 <= s <= 1 -> obeys h f w s) -> (forall s, 0 <= s <= 1 -> obeys h f y s) ->
  (forall s, 0 <= s <= 1 -> all_smooth f (y s)) -> w 1 = y 1.
Proof.
  intros Start Ow Oy Smooth. apply (interval_induction (fun s => w s = y s) 0); [lra | easy |]. intros m Hm.
  destruct (point_tame f (y m) (Smooth m Hm)) as (r & K & Tame). destruct (Tame O) as [Hr HK _ _ _].
  destruct (obeys_near h f w m (r / 3) Ow Hm) as (dw & Hdw & Nw); [lra|].
  destruct (obeys_near h f y m (r / 3) Oy Hm) as (dy & Hdy & Ny); [lra|].
  assert (Speed : 0 <= Rabs h * K) by (pose proof (Rabs_pos h); nra). set (brief := / (4 * (Rabs h * K + 1))).
  assert (0 < brief /\ (Rabs h * K + 1) * brief = / 4) as [? ?]
    by (split; [apply Rinv_0_lt_compat | unfold brief; field]; lra).
  assert (exists d, 0 < d /\ d <= dw /\ d <= dy /\ d <= brief) as (d & Hd & ? & ? & ?).
  { exists (Rmin (Rmin dw dy) brief). unfold Rmin. destruct (Rle_dec dw dy), Rle_dec; lra. }
  exists d. split; [easy|]. intros s t ? ? ? ? Same.
  apply (unique_briefly h f (y m) r K y w s t Tame); [lra | nra | easy |]. intros u Hu.
  assert (Inside : 0 <= u <= 1) by lra. split; (split; [auto | intro i]).
  - generalize (Nw u Inside ltac:(lra) i) (Nw s ltac:(lra) ltac:(lra) i) (Ny s ltac:(lra) ltac:(lra) i).
    rewrite Same, !Rabs_le_between. lra.
  - generalize (Ny u Inside ltac:(lra) i). rewrite Rabs_le_between. lra.
Qed.

(** Only one of the two solutions need be known to stay where the field is smooth. *)
Theorem unique f (y w : R -> point) a b : w a = y a ->
  (forall s, between a b s -> obeys 1 f w s /\ obeys 1 f y s /\ all_smooth f (y s)) -> w b = y b.
Proof.
  intros Start H. replace b with (a + (b - a) * 1) by ring.
  assert (Between : forall s, 0 <= s <= 1 -> between a b (a + (b - a) * s)).
  { intros s Hs. destruct (share_between (b - a) s Hs); [left | right]; lra. }
  apply (unique_rescaled (b - a) f (fun s => y (a + (b - a) * s)) (fun s => w (a + (b - a) * s))).
  1: now rewrite Rmult_0_r, Rplus_0_r.
  all: intros s Hs; try apply obeys_rescaled; now apply H, Between.
Qed.

(** * The flow *)

Section Flow.
  Variable f : list term.

  Definition solution (y : R -> point) (a b : R) : Prop :=
    forall s, a < s < b -> obeys 1 f y s /\ all_smooth f (y s).

  (** The solution from [x] exists a little beyond the times 0 and [t], and passes through [z] at [t]. *)
  Definition reaches (x : point) (t : R) (z : point) : Prop :=
    exists y a b, solution y a b /\ a < 0 < b /\ a < t < b /\ y 0 = x /\ y t = z.

  Definition lasts (x : point) (t : R) : Prop := exists z, reaches x t z.

  (** The least upper bound picks the one value, without an axiom of choice. *)
  Definition orbit (x : point) (t : R) : point :=
    fun i => real (Lub_Rbar (fun u => exists z, reaches x t z /\ u = z i)).

  Lemma solutions_agree y a b w a' b' s t : solution y a b -> solution w a' b' ->
    a < s < b -> a' < s < b' -> a < t < b -> a' < t < b' -> w s = y s -> w t = y t.
  Proof.
    intros Y W ? ? ? ? Same. apply (unique f y w s t Same). intros u Hu.
    split; [apply W | apply Y]; destruct Hu; lra.
  Qed.

  Lemma reaches_orbit x t z : reaches x t z -> orbit x t = z.
  Proof.
    intro H. extensionality i. unfold orbit. rewrite (is_lub_Rbar_unique _ (z i)); [easy|]. split.
    - intros u (z' & (w & a' & b' & W & ? & ? & W0 & <-) & ->). destruct H as (y & a & b & Y & ? & ? & Y0 & <-).
      rewrite (solutions_agree y a b w a' b' 0 t); auto; [apply Rle_refl | congruence].
    - intros u Upper. apply Upper. eauto.
  Qed.

  Lemma solution_orbit y a b t : solution y a b -> a < 0 < b -> a < t < b -> lasts (y 0) t /\ orbit (y 0) t = y t.
  Proof.
    intros. assert (reaches (y 0) t (y t)) by now exists y, a, b. split; [now exists (y t) | now apply reaches_orbit].
  Qed.

  Lemma obeys_local y w a b s : obeys 1 f y s -> a < s < b -> (forall u, a < u < b -> y u = w u) -> obeys 1 f w s.
  Proof.
    intros H Hs Same i. rewrite <- Same by easy. apply (rate_local _ _ _ _ (H i)), (locally_interval _ a b s Hs).
    intros. now rewrite Same.
  Qed.

  Lemma lasts_solution x t : lasts x t ->
    exists a b, solution (orbit x) a b /\ a < 0 < b /\ a < t < b /\ orbit x 0 = x.
  Proof.
    intros (z & y & a & b & Y & H0 & Ht & <- & _). exists a, b.
    assert (Same : forall s, a < s < b -> y s = orbit (y 0) s) by (intros; symmetry; now apply (solution_orbit y a b)).
    split; [|now rewrite <- Same]. intros s Hs. split; [|rewrite <- Same by easy; now apply Y].
    apply (obeys_local y _ a b); auto. now apply Y.
  Qed.

  Lemma orbit_0 x t : lasts x t -> orbit x 0 = x.
  Proof. now intros (a & b & ?)%lasts_solution. Qed.

  Lemma lasts_near x t : lasts x t -> exists a b, a < 0 < b /\ a < t < b /\ forall s, a < s < b -> lasts x s.
  Proof.
    intros (z & y & a & b & Y & ? & ? & <- & _). exists a, b. repeat split; try tauto.
    intros. now apply (solution_orbit y a b).
  Qed.

  Lemma lasts_between x t s : lasts x t -> between 0 t s -> lasts x s.
  Proof. intros (a & b & ? & ? & Lasts)%lasts_near Hs. apply Lasts. destruct Hs; lra. Qed.

  Lemma orbit_obeys x t : lasts x t -> obeys 1 f (orbit x) t.
  Proof. intros (a & b & Y & ?)%lasts_solution. now apply Y. Qed.

  Lemma orbit_smooth x t : lasts x t -> all_smooth f (orbit x t).
  Proof. intros (a & b & Y & ?)%lasts_solution. now apply Y. Qed.

  Lemma orbit_solves x t : lasts x t -> forall i, has_rate (fun s => orbit x s i) t (values f (orbit x t) i).
  Proof. intros H i. rewrite <- Rmult_1_l. now apply orbit_obeys. Qed.

  Lemma solution_shift y a b s : solution y a b -> solution (fun t => y (s + 1 * t)) (a - s) (b - s).
  Proof. intros Y t Ht. split; [apply obeys_rescaled|]; apply Y; lra. Qed.

  Lemma solution_union y a b w a' b' s : solution y a b -> solution w a' b' -> a < s < b -> a' < s < b' -> w s = y s ->
    exists u, solution u (Rmin a a') (Rmax b b') /\
      (forall t, a < t < b -> y t = u t) /\ (forall t, a' < t < b' -> w t = u t).
  Proof.
    intros Y W Hs Hs' Same. set (u t := if Rlt_dec a t then if Rlt_dec t b then y t else w t else w t).
    assert (First : forall t, a < t < b -> y t = u t) by (intros; unfold u; repeat destruct Rlt_dec; auto; lra).
    assert (Second : forall t, a' < t < b' -> w t = u t).
    { intros. unfold u. repeat destruct Rlt_dec; auto. now apply (solutions_agree y a b w a' b' s). }
    exists u. split; [|easy]. intros t Ht. assert (a < t < b \/ a' < t < b') as [Inside|Inside] by by_cases.
    - split; [apply (obeys_local y u a b) | rewrite <- First]; auto; now apply Y.
    - split; [apply (obeys_local w u a' b') | rewrite <- Second]; auto; now apply W.
  Qed.

  Theorem orbit_plus x s t : lasts x s -> lasts (orbit x s) t ->
    lasts x (s + t) /\ orbit x (s + t) = orbit (orbit x s) t.
  Proof.
    intros (a & b & Y & ? & ? & Y0)%lasts_solution (a' & b' & W & ? & ? & W0)%lasts_solution.
    destruct (solution_union _ _ _ _ _ _ s Y (solution_shift _ _ _ (- s) W)) as (u & U & First & Second); try lra.
    { now replace (- s + 1 * s) with 0 by ring. }
    destruct (solution_orbit u _ _ (s + t) U) as [Lasts End]; [by_cases ..|].
    rewrite <- First, Y0 in Lasts, End by easy. split; [easy|]. rewrite End, <- Second by lra. f_equal. ring.
  Qed.

  Lemma lasts_from x s t : lasts x s -> lasts x (s + t) -> lasts (orbit x s) t.
  Proof.
    intros (a & b & Y & ? & ? & _)%lasts_solution (a' & b' & W & ? & ? & _)%lasts_solution.
    assert (U : solution (orbit x) (Rmin a a') (Rmax b b')).
    { intros u Hu. assert (a < u < b \/ a' < u < b') as [|] by by_cases; auto. }
    replace s with (s + 1 * 0) at 1 by ring. apply (solution_orbit _ _ _ t (solution_shift _ _ _ s U)); by_cases.
  Qed.

  (** A curve that obeys the equations near a box, and stays in the box, is part of an orbit. *)
  Lemma staying_orbit low high r K y h : 0 < r -> 0 < K -> slow K y ->
    (forall t, near low high r (y t) -> obeys 1 f y t /\ all_smooth f (y t)) ->
    (forall t, between 0 h t -> near low high 0 (y t)) ->
    forall t, between 0 h t -> lasts (y 0) t /\ orbit (y 0) t = y t.
  Proof.
    intros Hr HK Slow Y Stays t Ht. set (d := r / K).
    assert (0 < d /\ K * d = r) as [Hd Kd] by (split; [now apply Rdiv_lt_0_compat | unfold d; field; lra]).
    apply (solution_orbit y (Rmin 0 h - d) (Rmax 0 h + d)); [|unfold between in Ht; by_cases ..]. intros s Hs. apply Y.
    assert (exists u, between 0 h u /\ Rabs (s - u) <= d) as (u & Hu & ?).
    { exists (Rmax (Rmin 0 h) (Rmin (Rmax 0 h) s)). unfold between, Rmin, Rmax in *.
      destruct (Rle_dec 0 h), (Rle_dec _ s); by_cases. }
    apply (near_le _ _ _ _ _ (near_close _ _ _ _ _ _ (Stays u Hu) (Slow s u))). nra.
  Qed.
End Flow.
