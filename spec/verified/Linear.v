(** A linear system v' = A(x) v beside a flow x' = f(x) in three dimensions. The state is x, and then v. *)

From Coq Require Import QArith Reals Lra Lia List FunctionalExtensionality.
From Odecert Require Import Term Calculus Picard Rate Lipschitz Orbit Variation Derivative.
Import ListNotations.
Local Open Scope R_scope.

Definition linear (A : nat -> nat -> term) : list term :=
  map (fun i => Plus (Plus (Times (A i 0) (Var 3)) (Times (A i 1) (Var 4))) (Times (A i 2) (Var 5)))%nat [0; 1; 2]%nat.

(** The state with the position of [x] and the vector [v]. *)
Definition joined (x v : point) : point :=
  fun i => match i with 0 | 1 | 2 => x i | 3 => v 0 | 4 => v 1 | 5 => v 2 | _ => 0%R end%nat.

Definition vector_of (z : point) : point := fun i => match i with 0 => z 3 | 1 => z 4 | 2 => z 5 | _ => 0%R end%nat.

Definition partial (f : list term) (i j : nat) : term := rate (axis j) (component f i).

(** tr J - Jᵀ, where J is the derivative of [f]. *)
Definition adjoint (f : list term) (i j : nat) : term :=
  let diagonal k := partial f k k in
  if i =? j then match i with 0 => Plus (diagonal 1) (diagonal 2) | 1 => Plus (diagonal 0) (diagonal 2)
                            | _ => Plus (diagonal 0) (diagonal 1) end%nat
  else negated (partial f j i).

Definition applied (A : nat -> nat -> term) (x v : point) (i : nat) : R :=
  val (A i 0%nat) x * v 0%nat + val (A i 1%nat) x * v 1%nat + val (A i 2%nat) x * v 2%nat.

Definition spatial (x : point) : Prop := project 3 x = x.

Ltac by_coordinates i := destruct i as [|[|[|[|[|[|i]]]]]].

Lemma project_joined x v : project 3 (joined x v) = project 3 x.
Proof. extensionality i. now by_coordinates i. Qed.

Lemma spatial_project x : spatial (project 3 x).
Proof. unfold spatial. extensionality i. now by_coordinates i. Qed.

Lemma joined_term t x v : (arity t <= 3)%nat ->
  val t (joined x v) = val t x /\ (smooth t (joined x v) <-> smooth t x) /\
  forall u, differential t (joined x v) u = differential t x u.
Proof.
  intro H. destruct (project_term 3 t (joined x v) H) as (<- & <- & Left), (project_term 3 t x H) as (<- & <- & Right).
  rewrite project_joined in *. repeat split; auto. intro. now rewrite <- Left.
Qed.

Lemma orbit_stays_close f z e : all_smooth f z -> 0 < e ->
  exists d, 0 < d /\ forall y h, close d y z -> Rabs h <= d -> lasts f y h /\ close e (orbit f y h) z.
Proof.
  intros (r & K & Tame)%point_tame He. destruct (Tame O) as [Hr HK _ _ _].
  assert (exists m, 0 < m /\ m <= e /\ m <= r / 4) as (m & ? & ? & ?) by (exists (Rmin e (r / 4)); by_cases).
  assert (exists d, 0 < d /\ d * (1 + K) = m) as (d & ? & ?).
  { exists (m / (1 + K)). split; [apply Rdiv_lt_0_compat | field]; lra. }
  exists d. split; [easy|]. intros y h Y Hh.
  destruct (brief_orbit f z r K y h Tame) as (? & Moves); [apply (close_le _ _ _ _ Y); nra | nra |].
  split; [easy|]. apply (close_trans _ _ _ _ _ _ Moves Y). nra.
Qed.

Section Linear.
  Variable f : list term.
  Hypotheses (three : length f = 3%nat) (closed : forall i, (arity (component f i) <= 3)%nat).

  (** The entries depend on the position alone, and are smooth where the flow is. *)
  Definition along (t : term) : Prop :=
    forall x v, val t (joined x v) = val t x /\ (all_smooth f x -> smooth t (joined x v)).

  Lemma joined_smooth x v : all_smooth f (joined x v) <-> all_smooth f x.
  Proof. rewrite !all_smooth_component. split; intros H i; now apply (joined_term _ x v (closed i)). Qed.

  Lemma partial_along i j : along (partial f i j).
  Proof.
    intros x v. unfold partial. split.
    - rewrite !rate_val. destruct (joined_term _ x v (closed i)) as (_ & _ & ->). f_equal. extensionality k.
      now rewrite !axis_values.
    - intros Smooth%(joined_smooth x v). apply rate_smooth; [apply axis_smooth | now apply all_smooth_component].
  Qed.

  Lemma adjoint_along i j : along (adjoint f i j).
  Proof.
    intros x v. pose proof (fun i j => proj1 (partial_along i j x v)) as Value.
    pose proof (fun i j => proj2 (partial_along i j x v)). unfold adjoint.
    destruct (i =? j); [destruct i as [|[|]]|]; cbn [negated val smooth]; rewrite !Value; auto.
  Qed.

  Lemma joined_projects more x v t : spatial x -> lasts (f ++ more) (joined x v) t ->
    lasts f x t /\ orbit f x t = project 3 (orbit (f ++ more) (joined x v) t).
  Proof.
    intros Spatial Lasts. pose proof closed as Closed. rewrite <- three in Closed.
    generalize (project_lasts f _ Closed _ _ Lasts) (project_orbit f _ Closed _ _ Lasts).
    now rewrite three, project_joined, Spatial.
  Qed.

  Lemma orbit_spatial x t : spatial x -> lasts f x t -> spatial (orbit f x t).
  Proof.
    intros Spatial Lasts. pose proof closed as Closed. rewrite <- three in Closed. rewrite <- (app_nil_r f) in Lasts.
    generalize (project_orbit f _ Closed _ _ Lasts). now rewrite three, app_nil_r, Spatial.
  Qed.

  Variable A : nat -> nat -> term.
  Hypothesis entries : forall i j, along (A i j).
  Notation F := (f ++ linear A).

  Lemma linear_values x v : values F (joined x v) = joined (values f x) (applied A x v).
  Proof.
    pose proof (fun i => proj1 (joined_term _ x v (closed i))) as Own.
    pose proof (fun i j => proj1 (entries i j x v)) as Entry. clear - three Own Entry.
    destruct f as [|a [|b [|c [|]]]]; try easy. extensionality i.
    by_coordinates i; [exact (Own 0%nat) | exact (Own 1%nat) | exact (Own 2%nat) | ..];
      [cbn; now rewrite !Entry .. | apply values_beyond; cbn; lia].
  Qed.

  Lemma linear_smooth x v : all_smooth f x -> all_smooth F (joined x v).
  Proof.
    intro H. apply Forall_app. split; [now apply joined_smooth|]. repeat constructor; now apply entries.
  Qed.

  (** [V] solves the linear system along the orbit of [x], a little beyond the times 0 and [t]. *)
  Definition follows (x : point) (V : R -> point) (t : R) : Prop :=
    exists a b, a < 0 < b /\ a < t < b /\ forall s, a < s < b ->
      lasts f x s /\ forall i, (i < 3)%nat -> has_rate (fun s => V s i) s (applied A (orbit f x s) (V s) i).

  Lemma follows_orbit x V t : follows x V t ->
    lasts F (joined x (V 0)) t /\ orbit F (joined x (V 0)) t = joined (orbit f x t) (V t).
  Proof.
    intros (a & b & Zero & Ht & H).
    replace (joined x (V 0)) with (joined (orbit f x 0) (V 0)) by now rewrite (orbit_0 f x t) by now apply H.
    apply (solution_orbit F (fun s => joined (orbit f x s) (V s)) a b); auto. intros s (Lasts & Rate)%H.
    split; [|now apply linear_smooth, orbit_smooth]. intro i. rewrite Rmult_1_l, linear_values.
    by_coordinates i; cbn [joined]; auto using orbit_solves, rate_const.
  Qed.

  Definition pushed (x v : point) (t : R) : point := vector_of (orbit F (joined x v) t).

  Lemma pushed_0 x v t : lasts F (joined x v) t -> pushed x v 0 = project 3 v.
  Proof. intro Lasts. unfold pushed. rewrite (orbit_0 _ _ _ Lasts). extensionality i. now by_coordinates i. Qed.

  Lemma orbit_joined x v t : spatial x -> lasts F (joined x v) t ->
    orbit F (joined x v) t = joined (orbit f x t) (pushed x v t).
  Proof.
    intros Spatial Lasts. destruct (joined_projects _ _ _ _ Spatial Lasts) as (_ & ->). extensionality i.
    by_coordinates i; try reflexivity. rewrite (constant_between (fun s => orbit F (joined x v) s _) 0 t).
    - now rewrite (orbit_0 _ _ _ Lasts).
    - intros s Hs. eapply rate_eq; [apply orbit_solves, (lasts_between _ _ _ _ Lasts Hs) | apply values_beyond].
      rewrite app_length, three. cbn. lia.
  Qed.

  Lemma orbit_follows x v t : spatial x -> lasts F (joined x v) t -> follows x (pushed x v) t.
  Proof.
    intros Spatial (a & b & ? & ? & Near)%lasts_near. exists a, b. do 2 (split; [easy|]). intros s Lasts%Near.
    split; [now apply (joined_projects _ _ _ _ Spatial Lasts)|]. intros i Hi.
    generalize (orbit_solves _ _ _ Lasts (3 + i)%nat). rewrite orbit_joined, linear_values by easy.
    destruct i as [|[|[|]]]; [easy .. | lia].
  Qed.

  Definition combined (l : R) (v : point) (m : R) (w : point) : point := fun i => l * v i + m * w i.

  Lemma linear_combination x l v m w t : spatial x -> lasts F (joined x v) t -> lasts F (joined x w) t ->
    lasts F (joined x (combined l v m w)) t /\
    orbit F (joined x (combined l v m w)) t = joined (orbit f x t) (combined l (pushed x v t) m (pushed x w t)).
  Proof.
    intros Spatial V W. pose proof (follows_orbit x (fun s => combined l (pushed x v s) m (pushed x w s)) t) as H.
    cbv beta in H. rewrite (pushed_0 _ _ _ V), (pushed_0 _ _ _ W) in H. apply H. clear H.
    apply orbit_follows in V as (a & b & ? & ? & V), W as (a' & b' & ? & ? & W); auto.
    exists (Rmax a a'), (Rmin b b'). do 2 (split; [by_cases|]). intros s Hs.
    destruct (V s) as (? & V'); [by_cases|]. destruct (W s) as (_ & W'); [by_cases|]. split; [easy|]. intros i Hi.
    eapply rate_eq; [apply rate_plus; apply rate_scale; auto | unfold applied, combined; ring].
  Qed.

  (** Small vectors last for a while, and every vector is a multiple of a small one. *)
  Lemma linear_briefly z : all_smooth f z ->
    exists d, 0 < d /\ forall y h v, spatial y -> close d y z -> Rabs h <= d -> lasts F (joined y v) h.
  Proof.
    intros Smooth%(linear_smooth z (fun _ => 0)). destruct (orbit_stays_close _ _ 1 Smooth Rlt_0_1) as (d & Hd & Brief).
    exists d. split; [easy|]. intros y h v Spatial Close Hh.
    pose proof (Rabs_pos (v 0%nat)). pose proof (Rabs_pos (v 1%nat)). pose proof (Rabs_pos (v 2%nat)).
    set (size := 1 + Rabs (v 0%nat) + Rabs (v 1%nat) + Rabs (v 2%nat)).
    assert (exists r, 0 < r /\ r * size = d) as (r & Hr & ?).
    { exists (d / size). unfold size. split; [apply Rdiv_lt_0_compat | field]; lra. }
    assert (Small : lasts F (joined y (fun i => r * v i)) h).
    { apply Brief; [|easy]. intro i. unfold size in *. by_coordinates i; cbn [joined]; try apply Close;
        rewrite Rminus_0_r, ?Rabs_R0, ?Rabs_mult, ?(Rabs_pos_eq r); nra. }
    replace v with (combined (/ r) (fun i => r * v i) 0 (fun i => r * v i)); [now apply linear_combination|].
    extensionality i. unfold combined. field. lra.
  Qed.

  Theorem linear_lasts x t : spatial x -> 0 <= t -> lasts f x t -> forall v, lasts F (joined x v) t.
  Proof.
    intros Spatial Ht Lasts v.
    assert (Before : forall s, 0 <= s <= t -> lasts f x s) by (intros; apply (lasts_between _ _ t); [|left]; easy).
    apply (interval_induction (lasts F (joined x v)) 0 t Ht).
    - destruct (linear_briefly x) as (d & ? & Brief);
        [rewrite <- (orbit_0 f x t Lasts); apply orbit_smooth, Before; lra|].
      apply Brief; [easy | apply close_refl | rewrite Rabs_R0]; lra.
    - intros m Middle%Before. pose proof (orbit_smooth _ _ _ Middle) as Smooth.
      destruct (linear_briefly _ Smooth) as (d & Hd & Brief), (orbit_stays_close _ _ d Smooth Hd) as (b & Hb & Near).
      exists (Rmin b (d / 2)). pose proof (Rmin_l b (d / 2)). pose proof (Rmin_r b (d / 2)).
      split; [apply Rmin_pos; lra|]. intros s s' ? ? ? ? Until. replace s' with (s + (s' - s)) by ring.
      apply (orbit_plus _ _ _ _ Until). rewrite orbit_joined by easy.
      apply Brief; [apply orbit_spatial, Before; auto; lra | | apply Rabs_le; lra].
      destruct (Near (orbit f x m) (s - m)) as (Short & Close); [apply close_refl; lra | apply Rabs_le; lra |].
      destruct (orbit_plus _ _ _ _ Middle Short) as (_ & Same). now rewrite <- Same, Rplus_minus in Close.
  Qed.

  Theorem linear_scaled x l v t : spatial x -> lasts F (joined x v) t ->
    lasts F (joined x (fun i => l * v i)) t /\
    orbit F (joined x (fun i => l * v i)) t = joined (orbit f x t) (fun i => l * pushed x v t i).
  Proof.
    intros Spatial Lasts. generalize (linear_combination x l v 0 v t Spatial Lasts Lasts).
    assert (Same : forall v, combined l v 0 v = fun i => l * v i) by (intro; extensionality i; unfold combined; ring).
    now rewrite !Same.
  Qed.
End Linear.
