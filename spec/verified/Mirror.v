(** A symmetry maps orbits to orbits, so what holds for a cell holds for its mirror image (spec/trapping.md). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia List FunctionalExtensionality.
From Odecert Require Import Statement ReturnMap Term Calculus Rate Orbit Problem Linear FirstCrossing Trap Tangents.
From Odecert Require Import Growth Cells.
Import ListNotations.
Local Open Scope R_scope.

(** * Orbits *)

Definition signed (signs x : point) : point := fun i => signs i * x i.

Definition conjugate (signs : point) (g f : list term) : Prop :=
  forall x, all_smooth g x -> all_smooth f (signed signs x) /\ values f (signed signs x) = signed signs (values g x).

Lemma conjugate_orbit signs g f x t : conjugate signs g f -> lasts g x t ->
  lasts f (signed signs x) t /\ orbit f (signed signs x) t = signed signs (orbit g x t).
Proof.
  intros Conjugate (a & b & Y & ? & ? & Start)%lasts_solution. rewrite <- Start at 1 2.
  apply (solution_orbit f (fun s => signed signs (orbit g x s)) a b); auto.
  intros s (Obeys & (? & Values)%Conjugate)%Y. split; [|easy]. intro i. rewrite Values.
  eapply rate_eq; [apply rate_scale, Obeys | unfold signed; ring].
Qed.

(** * The plane *)

Lemma reflected_twice flips p : reflected flips (reflected flips p) = p.
Proof. destruct flips as ([], []), p; unfold reflected; cbn; now rewrite ?Ropp_involutive. Qed.

Lemma mirror_image_twice flips A : mirror_image flips (mirror_image flips A) = A.
Proof.
  assert (Twice : forall q, (- - q)%Q = q) by (intros []; unfold Qopp; cbn; now rewrite Z.opp_involutive).
  destruct flips as ([], []), A as [[] [] [] ? ?]; unfold mirror_image; cbn; now rewrite ?Twice.
Qed.

Lemma in_image flips A p : in_cell A p -> in_cell (mirror_image flips A) (reflected flips p).
Proof. destruct flips as ([], []); unfold in_cell, spans; cbn; rewrite ?Q2R_opp; lra. Qed.

Lemma proper_image flips A : proper A -> proper (mirror_image flips A).
Proof.
  intros ((p & ?) & ?). split; [eauto using in_image|]. destruct flips as ([], []); cbn; rewrite ?Q2R_opp; lra.
Qed.

Lemma magnitude_reflected flips v : magnitude (reflected flips v) = magnitude v.
Proof. unfold magnitude. f_equal. destruct flips as ([], []); cbn; ring. Qed.

Lemma opposite_angle a : cos (- a * PI / 180) = cos (a * PI / 180) /\ sin (- a * PI / 180) = - sin (a * PI / 180).
Proof. replace (- a * PI / 180) with (- (a * PI / 180)) by field. auto using cos_neg, sin_neg. Qed.

Lemma image_angles flips A a : spans (cell_angles (mirror_image flips A)) a ->
  exists b, spans (cell_angles A) b /\ reflected flips (polar 1 a) = polar (if fst flips then -1 else 1) b.
Proof.
  destruct (opposite_angle a) as (Cos & Sin). exists (if xorb (fst flips) (snd flips) then - a else a).
  unfold spans, reflected, polar in *. destruct flips as ([], []); cbn in *; rewrite ?Q2R_opp, ?Cos, ?Sin in *;
    (split; [lra | f_equal; ring]).
Qed.

Lemma added_reflected flips p v : reflected flips (added p v) = added (reflected flips p) (reflected flips v).
Proof. destruct flips as ([], []); unfold added, reflected; cbn; f_equal; ring. Qed.

Definition reflected_matrix (flips : bool * bool) (D : plane * plane) : plane * plane :=
  let column v := reflected flips (times D (reflected flips v)) in (column (1, 0), column (0, 1)).

Lemma times_reflected flips D v : times (reflected_matrix flips D) v = reflected flips (times D (reflected flips v)).
Proof. destruct flips as ([], []); unfold times, reflected; cbn; f_equal; ring. Qed.

Lemma jacobian_reflected (P : plane -> plane -> Prop) flips p D :
  (forall p q, P p q -> P (reflected flips p) (reflected flips q)) ->
  has_jacobian P (reflected flips p) D -> has_jacobian P p (reflected_matrix flips D).
Proof.
  intros Commutes (q & Value%Commutes & Linear). rewrite reflected_twice in Value. exists (reflected flips q).
  split; [easy|]. intros e (d & ? & Near)%Linear. exists d. split; [easy|]. intro h.
  rewrite <- (magnitude_reflected flips h). intros (error & Image%Commutes & ?)%Near. exists (reflected flips error).
  rewrite !added_reflected, !reflected_twice in Image. now rewrite times_reflected, magnitude_reflected.
Qed.

Section Mirror.
  Variable tr : trap.
  Notation f := (flow tr).
  Notation height := (section_height tr).
  Notation start p := (placed tr p (level tr)).
  Notation S := (reflected (flips tr)).

  Lemma target_image B m : In (B, m) (targets tr) -> In (mirror_image (flips tr) B, m) (targets tr).
  Proof.
    intros [Own|((A, ?) & [= <- <-] & ?)%in_map_iff]%in_app_or; apply in_or_app.
    - right. apply in_map_iff. now exists (B, m).
    - left. now rewrite mirror_image_twice.
  Qed.

  Lemma received_reflected factor weight q v : received tr factor weight q v -> received tr factor weight (S q) (S v).
  Proof.
    intros ((B & m & ? & ?) & Target).
    split; [exists (mirror_image (flips tr) B), m; auto using target_image, in_image|].
    clear - Target. intros B m Listed%target_image Inside%(in_image (flips tr)). rewrite reflected_twice in Inside.
    destruct (Target _ _ Listed Inside) as (Edges & ?). rewrite magnitude_reflected. split; [|easy]. clear - Edges.
    unfold beside in *. destruct (flips tr) as ([], []); cbn in *;
      rewrite ?Q2R_opp, ?(proj1 (opposite_angle _)), ?(proj2 (opposite_angle _)) in Edges; lra.
  Qed.

  Definition mirror_signs : point := placed tr (S (1, 1)) 1.

  Definition symmetric : Prop :=
    conjugate mirror_signs f f /\
    forall c, centre tr = Some c -> signed mirror_signs (values c (fun _ => 0)) = values c (fun _ => 0).

  Hypotheses (posed : well_posed tr) (symmetry : symmetric).

  Lemma placed_reflected p : start (S p) = signed mirror_signs (start p).
  Proof.
    extensionality i. unfold signed, mirror_signs, placed, embedded. generalize (level tr). intro.
    destruct (flips tr) as ([], []), fixed_variable as [|[|]], i as [|[|[|[|]]]]; cbn; ring.
  Qed.

  Lemma orbit_reflected p t : lasts f (start p) t ->
    lasts f (start (S p)) t /\ orbit f (start (S p)) t = signed mirror_signs (orbit f (start p) t) /\
    (crosses f height (start (S p)) t <-> crosses f height (start p) t).
  Proof.
    intro Lasts. rewrite placed_reflected, !crosses_section by easy.
    destruct (conjugate_orbit _ _ _ _ _ (proj1 symmetry) Lasts) as (? & ->). do 2 (split; [easy|]).
    destruct (proj1 symmetry _ (orbit_smooth _ _ _ Lasts)) as (_ & ->). unfold signed, mirror_signs.
    now rewrite placed_fixed, !Rmult_1_l.
  Qed.

  Theorem returns_reflected p q : returns tr p q -> returns tr (S p) (S q).
  Proof.
    intros (t & (Lasts & Crosses & Before) & End). exists t. destruct (orbit_reflected p t Lasts) as (? & -> & ?).
    split; [|now rewrite End, placed_reflected]. split; [easy|]. split; [tauto|]. intros s ? Early.
    apply (Before s), orbit_reflected; auto. apply (lasts_between _ _ t); [easy | left; destruct Early; lra].
  Qed.

  Lemma settles_reflected p : settles tr p -> settles tr (S p).
  Proof.
    intros (c & Centre & Quiet & Limit). exists c. split; [easy|]. split.
    - intros t (?%orbit_reflected & ?)%Quiet. tauto.
    - intros i Hi e (t0 & Near)%(Limit i Hi). exists (Rmax 0 t0). intros t Ht.
      destruct (orbit_reflected p t) as (_ & -> & _); [apply Quiet; by_cases|]. rewrite <- (proj2 symmetry c Centre).
      unfold signed. rewrite <- Rmult_minus_distr_l. specialize (Near t ltac:(clear - Ht; by_cases)).
      eapply Rle_lt_trans; [|exact Near]. rewrite Rabs_mult. rewrite <- Rmult_1_l. apply Rmult_le_compat_r, Rabs_le;
        [apply Rabs_pos|].
      unfold mirror_signs, placed, embedded. clear.
      destruct (flips tr) as ([], []), fixed_variable as [|[|]], i as [|[|[|[|]]]]; cbn; lra.
  Qed.

  Theorem image_fit A m : fit tr (returns tr) (settles tr) A m ->
    fit tr (returns tr) (settles tr) (mirror_image (flips tr) A) m.
  Proof.
    intros Fit p Inside%(in_image (flips tr)). rewrite mirror_image_twice in Inside.
    destruct (Fit _ Inside) as [Lost%settles_reflected|(q & D & Returns%returns_reflected & Jacobian & Received)];
      rewrite reflected_twice in *; [now left | right].
    exists (S q), (reflected_matrix (flips tr) D). split; [easy|].
    split; [apply jacobian_reflected; auto using returns_reflected|].
    intros a (b & Image%Received & Same)%image_angles. rewrite times_reflected, Same. apply received_reflected.
    destruct (fst (flips tr)); [rewrite times_polar; now apply received_opposite | easy].
  Qed.

  Theorem targets_fit : trapped tr -> (forall A m, In (A, m) (weighted tr) -> proper A) ->
    forall A m, In (A, m) (targets tr) -> proper A /\ 0 < Q2R m /\ fit tr (returns tr) (settles tr) A m.
  Proof.
    pose proof (weights_positive tr posed).
    intros Trapped Proper A m [|((B, ?) & [= <- <-] & ?)%in_map_iff]%in_app_or.
    - split; [|split; [|apply cell_fit]]; eauto.
    - split; [apply proper_image | split; [|apply image_fit, cell_fit]]; eauto.
  Qed.
End Mirror.
