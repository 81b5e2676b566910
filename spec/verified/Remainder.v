(** The theorem behind a stride (spec/steps.md): premise `Picard` keeps the orbit in the box, and so bounds
    the remainder of every Taylor polynomial. *)

From Coq Require Import ZArith QArith Reals Lra Lia Psatz List.
From Coquelicot Require Import Coquelicot.
From Odecert Require Import Term Calculus Picard Rate Lipschitz Orbit.
Local Open Scope R_scope.

Section Remainder.
  Variables (f : list term) (h : R).

  (** The first [p] terms of the series of [t] at [x], after this share of the stride. *)
  Definition truncation (p : nat) (t : term) (x : point) (share : R) : R :=
    sum p (fun k => coefficient f h k t x * share ^ k).

  Lemma truncation_error t p (y : R -> point) T a b c K : 0 < c -> 0 <= K ->
    (forall s, 0 <= s <= T -> obeys h f y s /\ all_smooth f (y s) /\ smooth t (y s)) ->
    (forall s, 0 <= s <= T ->
       let excess := K * c ^ p * exp (c * s) / INR (fact p) in a - excess <= coefficient f h p t (y s) <= b + excess) ->
    forall s, 0 <= s <= T ->
      a * s ^ p - K * exp (c * s) <= val t (y s) - truncation p t (y 0) s <= b * s ^ p + K * exp (c * s).
  Proof.
    intros Hc HK Y Last s Hs. set (g k s := h ^ k * val (rates f k t) (y s)). pose proof (INR_fact_lt_0 p) as Fact.
    replace (truncation p t (y 0) s) with (taylor (fun k => g k 0) p s)
      by (apply sum_ext; intros; unfold g, coefficient, monomial; lra).
    replace (val t (y s)) with (g O s) by apply Rmult_1_l.
    replace (s ^ p) with (INR (fact p) * monomial p s) by (unfold monomial; field; lra). rewrite <- !Rmult_assoc.
    apply (taylor_between T); auto.
    - intros k u Hu. destruct (Y u Hu) as (Obeys & ? & ?). unfold g.
      eapply rate_eq; [apply rate_scale, (obeys_rate h f), rates_smooth; auto | simpl; ring].
    - intros u Hu. destruct (Last u Hu) as [Low High].
      apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ Fact)) in Low, High. unfold coefficient in *.
      fold (g p u) in Low, High.
      field_simplify in Low; [|lra ..]. field_simplify in High; lra.
  Qed.

  Theorem lagrange t p x a b : lasts f x h ->
    (forall s, 0 <= s <= 1 -> let z := orbit f x (h * s) in smooth t z /\ a <= coefficient f h p t z <= b) ->
    forall s, 0 <= s <= 1 -> exists c, a <= c <= b /\ val t (orbit f x (h * s)) = truncation p t x s + c * s ^ p.
  Proof.
    intros Lasts Last s Hs. set (y s := orbit f x (0 + h * s)).
    assert (Error : a * s ^ p - 0 * exp (1 * s) <= val t (y s) - truncation p t (y 0) s <= b * s ^ p + 0 * exp (1 * s)).
    { apply (truncation_error t p y 1); auto; try lra; intros u Hu; destruct (Last u Hu) as [Smooth Bound].
      - pose proof (lasts_between f x h _ Lasts (share_between h u Hu)).
        split; [apply obeys_rescaled, orbit_obeys|]; unfold y; rewrite Rplus_0_l; auto using orbit_smooth.
      - unfold y. rewrite Rplus_0_l. cbv zeta. lra. }
    unfold y in Error. rewrite !Rplus_0_l, Rmult_0_r, (orbit_0 f x h Lasts) in Error.
    set (error := _ - truncation p t x s) in Error. destruct (power_share s p Hs) as [[Positive|Zero] _].
    - exists (error / s ^ p). split; [|unfold error; field; lra].
      split; [apply -> Rle_div_r | apply Rle_div_l]; lra.
    - exists a. destruct (Last s Hs) as [_ ?]. rewrite <- Zero in *. unfold error in Error. lra.
  Qed.

  Variables (low high x : point) (q : nat).
  Let p := S q.
  Notation near := (near low high).
  Hypothesis start_in_box : near 0 x.
  Hypothesis smooth_on_box : forall z, near 0 z -> all_smooth f z.
  (** Premise `Picard` need not be strict. *)
  Hypothesis picard_premise : forall i s z, 0 <= s <= 1 -> near 0 z ->
    low i <= truncation p (Var i) x s + coefficient f h p (Var i) z * s ^ p <= high i.

  Let ordered i : low i <= high i.
  Proof. specialize (start_in_box i). lra. Qed.

  Section Near.
    Variables (r K : R) (y : R -> point).
    Hypothesis last_tame : forall i, tame low high r K (rates f p (Var i)).
    Hypothesis y_start : y 0 = x.
    Hypothesis y_obeys : forall s, near r (y s) -> obeys h f y s /\ all_smooth f (y s).

    Let c := 2 * (Rabs (h ^ p) * K) + 1.

    Local Lemma weight_large : 1 <= c /\ 2 * (Rabs (h ^ p) * K) <= c ^ p.
    Proof.
      pose proof (tame_positive _ _ _ _ _ (last_tame O)). pose proof (Rabs_pos (h ^ p)).
      assert (1 <= c) by (unfold c; nra). pose proof (pow_R1_Rle c q ltac:(easy)).
      split; [easy|]. change (c ^ p) with (c * c ^ q). apply Rle_trans with c; [unfold c; lra | nra].
    Qed.

    (** At its nearest point of the box, the remainder would keep the curve in the box. The difference is
        Lipschitz in the distance, and integrating it [p] times against the weight gains a factor 2. *)
    Local Lemma distance_halves T d : T <= 1 -> 0 < d -> (forall s, 0 <= s <= T -> near r (y s)) ->
      (forall s, 0 <= s <= T -> near (d * exp (c * s)) (y s)) -> forall s, 0 <= s <= T ->
        near (d / 2 * exp (c * s)) (y s).
    Proof.
      intros HT Hd Near Distance t Ht i. destruct weight_large as [Hc Large]. pose proof (exp_pos (c * t)).
      destruct (Req_dec t 0) as [->|?]; [rewrite y_start; specialize (start_in_box i); nra|].
      assert (Power : 0 < t ^ p) by (apply pow_lt; lra). set (A := truncation p (Var i) x t).
      enough ((low i - A) / t ^ p * t ^ p - d / 2 * exp (c * t) <= val (Var i) (y t) - truncation p (Var i) (y 0) t
              <= (high i - A) / t ^ p * t ^ p + d / 2 * exp (c * t)) as Error.
      { rewrite y_start in Error. fold A in Error. unfold Rdiv in Error.
        rewrite !(Rmult_assoc _ (/ t ^ p)), Rinv_l in Error by lra. simpl val in Error. lra. }
      apply (truncation_error _ _ _ T); auto; try lra; intros s Hs.
      { now destruct (y_obeys s (Near s Hs)). }
      set (z := clamp low high 0 (y s)). assert (Hz : near 0 z) by (apply clamp_near; [apply ordered | lra]).
      assert ((low i - A) / t ^ p <= coefficient f h p (Var i) z <= (high i - A) / t ^ p).
      { pose proof (picard_premise i t z ltac:(lra) Hz). split; [apply Rle_div_l | apply -> Rle_div_r]; unfold A; lra. }
      set (excess := d / 2 * _ * _ / _). cbv zeta.
      enough (Rabs (coefficient f h p (Var i) (y s) - coefficient f h p (Var i) z) <= excess) as ?%Rabs_le_between
        by lra.
      assert (Far : 0 <= d * exp (c * s)) by (pose proof (exp_pos (c * s)); nra).
      destruct (last_tame i) as [Hr _ _ _ Lipschitz]. specialize (Lipschitz _ (y s) z Far (Near s Hs)
        (near_le _ _ _ _ _ Hz (Rlt_le _ _ Hr)) (clamp_distance _ _ ordered _ _ Far (Distance s Hs))).
      unfold coefficient, excess, Rdiv. rewrite <- Rmult_minus_distr_r, <- Rmult_minus_distr_l.
      pose proof (Rinv_0_lt_compat _ (INR_fact_lt_0 p)). apply Rabs_mult_le; [|rewrite Rabs_pos_eq; lra].
      eapply Rle_trans; [apply (Rabs_mult_le _ _ _ _ (Rle_refl _) Lipschitz) | nra].
    Qed.

    Local Lemma near_stays T :
      T <= 1 -> (forall s, 0 <= s <= T -> near r (y s)) -> forall s, 0 <= s <= T -> near 0 (y s).
    Proof.
      intros HT Near. destruct weight_large as [Hc _]. pose proof (tame_room _ _ _ _ _ (last_tame O)) as Hr.
      assert (Halved : forall k s, 0 <= s <= T -> near (r * (/ 2) ^ k * exp (c * s)) (y s)).
      { induction k.
        - intros s Hs. apply near_le with r; [auto|]. pose proof (exp_ineq1_le (c * s)).
          assert (0 <= c * s) by nra. simpl. nra.
        - replace (r * _) with (r * (/ 2) ^ k / 2) by (simpl; field). apply distance_halves; auto.
          pose proof (half_pos k). nra. }
      intros s Hs i. split; apply le_by_halving with (r * exp (c * s)); intro k; specialize (Halved k s Hs i); lra.
    Qed.

    Local Lemma slow_stays L : 0 <= L -> slow L y -> forall s, 0 <= s <= 1 -> near 0 (y s).
    Proof.
      intros HL Slow. pose proof (tame_room _ _ _ _ _ (last_tame O)) as Hr.
      apply (interval_induction (fun T => forall s, 0 <= s <= T -> near 0 (y s)) 0); [lra| |].
      { intros s Hs. replace s with 0 by lra. now rewrite y_start. }
      intros m _. set (d := r / (2 * L + 1)).
      assert (0 < d /\ (2 * L + 1) * d = r) as [Hd Ld] by (split; [apply Rdiv_lt_0_compat | unfold d; field]; lra).
      exists d. split; [easy|]. intros a b ? ? ? ? Before. apply near_stays; [easy|]. intros s Hs.
      destruct (Rle_dec s a); [apply near_le with 0; [apply Before|]; lra|].
      apply (near_le _ _ _ _ _ (near_close _ _ _ _ _ _ (Before a ltac:(lra)) (Slow s a))).
      rewrite Rabs_pos_eq by lra. nra.
    Qed.
  End Near.

  Theorem stays_in_box : lasts f x h /\ forall s, 0 <= s <= 1 -> near 0 (orbit f x (h * s)).
  Proof.
    destruct (field_tame low high ordered f smooth_on_box) as (r1 & K1 & Field).
    destruct (field_tame low high ordered (map (rates f q) f)) as (r2 & K2 & Last).
    { intros z Hz%smooth_on_box. apply Forall_map. generalize Hz. apply Forall_impl. auto using rates_smooth. }
    destruct (tame_both _ _ _ _ _ _ _ _ (Field O) (Last O)) as (r & K & Weaken1 & Weaken2).
    destruct (Weaken1 _ (Field O)) as [Hr HK _ _ _].
    destruct (clamped_solution low high ordered f r K x) as (y & Start & Slow & Y); [auto|].
    assert (Stays : forall s, 0 <= s <= 1 -> near 0 (y (0 + h * s))).
    { apply (slow_stays r K (fun s => y (0 + h * s))) with (L := K * Rabs h).
      - intro i. unfold p. rewrite rates_S. apply Weaken2. specialize (Last i). unfold component in Last.
        now rewrite <- (rates_zero f q), map_nth in Last.
      - now rewrite Rmult_0_r, Rplus_0_r.
      - intros s Hs. split; [apply obeys_rescaled|]; now apply Y.
      - pose proof (Rabs_pos h). nra.
      - intros s t. rewrite Rmult_assoc, <- Rabs_mult. replace (h * (s - t)) with (0 + h * s - (0 + h * t)) by ring.
        apply Slow. }
    assert (Orbit : forall t, between 0 h t -> lasts f x t /\ orbit f x t = y t).
    { rewrite <- Start. apply (staying_orbit f low high r K); auto.
      intros t (s & Hs & ->)%between_share. rewrite <- (Rplus_0_l (h * s)). auto. }
    split; [apply Orbit; unfold between; lra|]. intros s Hs.
    rewrite (proj2 (Orbit _ (share_between h s Hs))), <- (Rplus_0_l (h * s)). auto.
  Qed.
End Remainder.
