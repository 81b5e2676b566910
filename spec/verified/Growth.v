(** From what the rules show of unit vectors and weights to [traps] and [grows], for any map of the plane. *)

From Coq Require Import QArith Qreals Reals Lra Lia List.
From Coquelicot Require Import Coquelicot.
From Coq Require Import List. (* after Coquelicot, which has a Forall of its own *)
From Odecert Require Import Statement ReturnMap Calculus Frechet Trap Tangents.
Import ListNotations.
Local Open Scope R_scope.

(** * Vectors and cones *)

Lemma magnitude_scaled r v : magnitude (scaled r v) = Rabs r * magnitude v.
Proof.
  unfold magnitude. cbn. rewrite <- sqrt_Rsqr_abs, <- sqrt_mult_alt by apply Rle_0_sqr. f_equal. unfold Rsqr. ring.
Qed.

Lemma magnitude_polar r a : magnitude (polar r a) = Rabs r.
Proof.
  unfold magnitude. cbn. rewrite <- sqrt_Rsqr_abs, <- (Rmult_1_r r²), <- (sin2_cos2 (a * PI / 180)). f_equal.
  unfold Rsqr. ring.
Qed.

Lemma times_polar D r a : times D (polar r a) = scaled r (times D (polar 1 a)).
Proof. unfold times, scaled. cbn. f_equal; ring. Qed.

(** The cross product changes sign between the edges, and where it is zero the vector has that angle. *)
Lemma between_edges B r v : proper B -> r <> 0 ->
  beside (Q2R (fst (cell_angles B))) v * beside (Q2R (snd (cell_angles B))) v < 0 -> strictly_in_cone B (scaled r v).
Proof.
  unfold proper, strictly_in_cone. set (low := Q2R (fst _)). set (high := Q2R (snd _)). intros (_ & ?) Nonzero Signs.
  destruct (zero_between (fun a => beside a v) (fun a => Derive (fun a => beside a v) a) low high) as (a & Ha & Zero);
    [intros; apply is_derive_Reals, Derive_correct; unfold beside; now auto_derive | lra |].
  assert (a <> low /\ a <> high) by (split; intros ->; rewrite Zero in Signs; lra).
  pose proof (sin2_cos2 (a * PI / 180)) as Unit. unfold Rsqr in Unit. unfold beside in Zero.
  set (c := cos _) in Unit, Zero. set (s := sin _) in Unit, Zero. set (size := c * fst v + s * snd v).
  assert (X : fst v = size * c) by (transitivity (fst v * (s * s + c * c) + s * (c * snd v - s * fst v));
    [rewrite Unit, Zero | unfold size]; ring).
  assert (Y : snd v = size * s) by (transitivity (snd v * (s * s + c * c) - c * (c * snd v - s * fst v));
    [rewrite Unit, Zero | unfold size]; ring).
  exists (r * size), a. split; [|split; [destruct Ha; lra|]].
  - apply Rmult_integral_contrapositive_currified; [easy|]. intro Empty. unfold beside in Signs.
    rewrite X, Y, Empty in Signs. lra.
  - unfold scaled, polar. fold c s. rewrite X, Y. f_equal; ring.
Qed.

Lemma strictly_in B v : strictly_in_cone B v -> in_cone B v.
Proof. intros (r & a & ? & ? & ?). exists r, a. unfold spans. intuition lra. Qed.

(** * Maps *)

Definition single_valued (P : plane -> plane -> Prop) : Prop := forall p q q', P p q -> P p q' -> q = q'.

Lemma jacobian_unique P p D D' v :
  single_valued P -> has_jacobian P p D -> has_jacobian P p D' -> times D v = times D' v.
Proof.
  intros Single (q & Value & First) (q' & <-%(Single _ _ _ Value) & Second). pose proof (magnitude_pos v) as Length.
  enough (Close : forall e, 0 < e ->
    Rabs (fst (times D v) - fst (times D' v)) <= e /\ Rabs (snd (times D v) - snd (times D' v)) <= e).
  { apply injective_projections; apply cond_eq; intros e ?; destruct (Close (e / 2)); lra. }
  intros e He. destruct (small_factor (2 * magnitude v) e) as (b & Hb & _ & Small); [lra | easy |].
  destruct (First b Hb) as (d & ? & Near), (Second b Hb) as (d' & ? & Near').
  destruct (small_factor (magnitude v) (Rmin d d' / 2)) as (u & Hu & _ & ?); [easy | by_cases |].
  assert (Size : magnitude (scaled u v) = u * magnitude v) by (rewrite magnitude_scaled, Rabs_pos_eq; lra).
  destruct (Near (scaled u v)) as (r & Image & Error); [by_cases|].
  destruct (Near' (scaled u v)) as (r' & [= X Y]%(Single _ _ _ Image) & Error'); [by_cases|]. rewrite Size in *.
  destruct (magnitude_above r) as (?%Rabs_le_between & ?%Rabs_le_between).
  destruct (magnitude_above r') as (?%Rabs_le_between & ?%Rabs_le_between).
  apply (Rmult_le_compat_l u) in Small; [|lra]. cbn [times fst snd].
  split; apply Rabs_le; split; apply (Rmult_le_reg_l u _ _ Hu); lra.
Qed.

Lemma jacobian_larger (P P' : plane -> plane -> Prop) p D :
  (forall p q, P p q -> P' p q) -> has_jacobian P p D -> has_jacobian P' p D.
Proof.
  intros ? (q & ? & Linear). exists q. split; [auto|]. intros e (d & ? & Near)%Linear. exists d. split; [easy|].
  intros h (error & ? & ?)%Near. eauto.
Qed.

Lemma weights_bounded (l : list (cell * Q)) : (forall A m, In (A, m) l -> 0 < Q2R m) ->
  exists least most, 0 < least /\ 0 < most /\ forall A m, In (A, m) l -> least <= Q2R m <= most.
Proof.
  induction l as [|(A, m) l IH]; intro Positive; [exists 1, 1; cbn; intuition lra|].
  destruct IH as (least & most & ? & ? & Bounds); [eauto using in_cons|]. specialize (Positive A m (in_eq _ _)).
  exists (Rmin least (Q2R m)), (Rmax most (Q2R m)). do 2 (split; [by_cases|]).
  intros ? ? [[= <- <-]|?%Bounds]; by_cases.
Qed.

Section Growth.
  Variables (tr : trap) (P : plane -> plane -> Prop) (lost : plane -> Prop).

  (** What is known of the points of a cell with the weight [m]. *)
  Definition fit (A : cell) (m : Q) : Prop :=
    forall p, in_cell A p -> lost p \/ exists q D, P p q /\ has_jacobian P p D /\
      forall a, spans (cell_angles A) a -> received tr (expansion A) m q (times D (polar 1 a)).

  Hypothesis all_fit : forall A m, In (A, m) (targets tr) -> proper A /\ 0 < Q2R m /\ fit A m.
  Notation region := (map fst (targets tr)).

  Lemma in_region A : In A region -> exists m, In (A, m) (targets tr).
  Proof. intros ((?, m) & <- & ?)%in_map_iff. now exists m. Qed.

  Theorem fit_traps : traps P region lost.
  Proof.
    intros A p (m & ((_ & ?) & _ & Fit)%all_fit)%in_region [|(q & D & ? & ? & Received)]%Fit; [now left | right].
    exists q, D. do 2 (split; [easy|]). split.
    - destruct (Received (Q2R (fst (cell_angles A)))) as ((B & ? & Listed%(in_map fst) & ?) & _); [split; lra | eauto].
    - intros B v (m' & Listed)%in_region Inside (r & a & ? & (_ & Target)%Received & ->).
      destruct (Target B m' Listed Inside) as (? & ? & ? & _). pose proof (Rabs_pos r).
      rewrite times_polar, magnitude_scaled, magnitude_polar. split; [|nra].
      apply between_edges; auto. apply (all_fit _ _ Listed).
  Qed.

  Hypotheses (single : single_valued P) (never : forall p q, lost p -> ~ P p q) (gains : 0 <= Q2R (gain tr)).

  (** The inequalities on the weights telescope. *)
  Lemma weighted_growth most w n : (forall A m, In (A, m) (targets tr) -> Q2R m <= most) ->
    forall A m p v, In (A, m) (targets tr) -> in_cell A p -> in_cone A v -> pushes P n p v w ->
      Q2R (gain tr) ^ n * (Q2R m * magnitude v) <= most * magnitude w.
  Proof.
    intro Most. induction n as [|n IH]; intros A m p v Listed Inside Cone.
    - intros ->. generalize (Most _ _ Listed) (magnitude_pos v). cbn. nra.
    - intros (q' & D' & Returns' & Jacobian' & Later). destruct (all_fit _ _ Listed) as (_ & _ & Fit).
      destruct (Fit p Inside) as [Lost|(q & D & Returns & Jacobian & Received)]; [now elim (never p q')|].
      rewrite (single _ _ _ Returns' Returns), (jacobian_unique _ _ _ _ _ single Jacobian' Jacobian) in Later.
      destruct Cone as (r & a & ? & ((B & m' & Next & Lands) & Target)%Received & ->).
      destruct (Target B m' Next Lands) as (Edges%(between_edges B r)%strictly_in & _ & _ & Gain);
        [|apply (all_fit _ _ Next) | easy].
      rewrite times_polar in Later. apply (Rle_trans _ _ _ ) with (2 := IH B m' q _ Next Lands Edges Later).
      rewrite magnitude_scaled, magnitude_polar. cbn [pow].
      apply (Rmult_le_compat_l _ _ _ (Rmult_le_pos _ _ (pow_le _ n gains) (Rabs_pos r))) in Gain. lra.
  Qed.

  Theorem fit_grows g : Rabs g <= Q2R (gain tr) -> grows P region g.
  Proof.
    intro Gain. destruct (weights_bounded (targets tr)) as (least & most & ? & ? & Bounds); [apply all_fit|].
    exists (least / most). split; [now apply Rdiv_lt_0_compat|]. intros A p v n w (m & Listed)%in_region ? ? ?.
    apply (Rmult_le_reg_l most); [easy|].
    apply Rle_trans with (Q2R (gain tr) ^ n * (Q2R m * magnitude v)); [|eapply weighted_growth; eauto; apply Bounds].
    replace (most * _) with (g ^ n * (least * magnitude v)) by (field; lra). pose proof (magnitude_pos v).
    apply Rle_trans with (Q2R (gain tr) ^ n * (least * magnitude v)).
    - apply Rmult_le_compat_r; [nra | now apply pow_maj_Rabs].
    - apply Rmult_le_compat_l; [now apply pow_le | specialize (Bounds _ _ Listed); nra].
  Qed.
End Growth.
