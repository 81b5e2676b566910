(** The orbits of the autonomous system are the solutions of the statement's equations. *)

From Coq Require Import QArith Reals Lra Lia String Classical FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Coq Require Import List. (* after Coquelicot, which has a Forall of its own *)
From Odecert Require Import Statement Holds Translate Term Calculus Rate Orbit Problem Variation Derivative.
Import ListNotations.
Local Open Scope R_scope.

(** A term is known to have the value of its expression only where it is smooth. That is enough: a rival solution
    cannot leave the orbit, around which the field is smooth. *)
Lemma unique_where_smooth f x t (w w' : R -> point) : lasts f x t -> w 0 = x ->
  (forall s, between 0 t s -> (forall i, has_rate (fun s => w s i) s (w' s i)) /\ (all_smooth f (w s) -> obeys 1 f w s))
    ->
  w t = orbit f x t.
Proof.
  intros Lasts Start W. rewrite <- (Rmult_1_r t).
  pose proof (fun s H => lasts_between f x t _ Lasts (share_between t s H)) as Shares.
  apply (interval_induction (fun s => w (t * s) = orbit f x (t * s)) 0);
    [lra | now rewrite Rmult_0_r, (orbit_0 f x t) |].
  intros m Hm. assert (Scaled : forall g a, has_rate g (t * m) a -> has_rate (fun s => g (t * s)) m (a * t)).
  { intros g a. apply (rate_comp g (fun s => t * s)). differentiate; ring. }
  pose proof (fun i => Scaled _ _ (proj1 (W _ (share_between t m Hm)) i)) as Moves.
  destruct (classic (forall i, w (t * m) i = orbit f x (t * m) i))
    as [Same%functional_extensionality | (i & Apart)%not_all_ex_not].
  - destruct (all_smooth_locally (fun s => w (t * s)) _ m f Moves) as ((d & Hd) & Smooth).
    { change (all_smooth f (fun i => w (t * m) i)). rewrite Same. now apply orbit_smooth, Shares. }
    exists d. split; [easy|]. intros s s' ? ? ? ? Equal. apply (unique f (orbit f x) w _ _ Equal). intros u Hu.
    destruct (between_share (t * (s' - s)) (u - t * s)) as (k & Hk & E); [unfold between in *; lra|].
    replace u with (t * (s + (s' - s) * k)) by lra. assert (Hq : s <= s + (s' - s) * k <= s') by nra.
    set (q := s + _) in *. assert (Inside : 0 <= q <= 1) by lra. split; [|auto using orbit_obeys, orbit_smooth].
    apply W; [now apply share_between|]. apply Smooth, (Rabs_def1 (q - m)); cbn; lra.
  - apply Rminus_eq_contra, Rabs_pos_lt in Apart.
    destruct (rate_near _ _ _ _ (rate_minus _ _ _ _ _ (Moves i) (Scaled _ _ (orbit_solves f x _ (Shares m Hm) i)))
      Apart)
      as (d & Hd & Near).
    exists d. split; [easy|]. intros s s' ? ? ? ? Equal. specialize (Near s ltac:(lra)).
    rewrite Equal, Rminus_eq_0, Rminus_0_l, Rabs_Ropp in Near. lra.
Qed.

(** * Conditions *)

Section Conditions.
  Variable term_of : expr -> term.

  Definition gaps_of (k : condition) : list gap :=
    let gap strict smaller larger := Build_gap (difference (term_of larger) (term_of smaller)) strict in
    match k with
    | Less a b | Greater b a => [gap true a b]
    | AtMost a b | AtLeast b a => [gap false a b]
    | Within a low high => [gap false low a; gap false a high]
    end.

  Lemma gaps_sound c s x conditions :
    (forall e, smooth (term_of e) x -> defined c s e /\ val (term_of e) x = eval s e) ->
    gaps_hold (flat_map gaps_of conditions) x -> Forall (meets c s) conditions.
  Proof.
    intros Terms Hold%Forall_flat_map. revert Hold. apply Forall_impl.
    assert (Gap : forall a b strict, gap_holds (Build_gap (difference (term_of b) (term_of a)) strict) x ->
      defined c s a /\ defined c s b /\ if strict then eval s a < eval s b else eval s a <= eval s b).
    { intros a b strict (((? & <-)%Terms & _ & (? & <-)%Terms) & Sign). cbn [gap_term gap_strict] in Sign.
      rewrite difference_val in Sign. destruct strict; intuition lra. }
    intros [] H; pose proof (Gap _ _ _ (Forall_inv H)) as First; try exact First.
    pose proof (Gap _ _ _ (Forall_inv (Forall_inv_tail H))) as Second. cbn in *. tauto.
  Qed.
End Conditions.

(** * Solutions *)

Lemma map_nth_seq (l : list R) : map (fun i => nth i l 0) (seq 0 (length l)) = l.
Proof.
  apply (nth_ext _ _ 0 0); rewrite map_length, seq_length; [easy|]. intros i Hi%Nat.ltb_lt. now rewrite nth_map_seq, Hi.
Qed.

Section Trajectories.
  (** [rest t] is the state past the variables: the uncertain constants and the time. *)
  Variables (equations : list (string * expr)) (c : scope) (names : bindings) (f : list term) (rest : R -> point).
  Notation n := (length equations).
  Notation term_of := (translate (map fst c) names).
  Notation scope_at := (scope_at equations c).

  Definition lift (x : trajectory) (t : R) : point := fun i => if i <? n then x t i else rest t i.

  Hypothesis rates : forall i name r, nth_error equations i = Some (name, r) -> component f i = term_of r.
  Hypothesis rest_moves : forall t z i, (n <= i)%nat -> has_rate (fun t => rest t i) t (values f z i).
  Hypothesis named : forall x t, denotes (lift x t) names (scope_at x t).

  Variable t0 : R.

  Definition start (x0 : list R) : point := lift (fun _ i => nth i x0 0) t0.

  Definition solution_from (z : point) : trajectory := fun t => orbit f z (t - t0).

  Lemma start_moved x0 j u :
    length x0 = n -> (j < n)%nat -> shifted (start x0) u (unit_vector j) = start (moved x0 j u).
  Proof.
    intros Length Hj. extensionality i. unfold shifted, start, lift, moved, unit_vector. rewrite nth_map_seq, Length.
    destruct (Nat.ltb_spec i n), (Nat.eqb_spec i j); lia || ring.
  Qed.

  Section From.
    Variable x0 : list R.
    Notation x := (solution_from (start x0)).
    Notation lasts_until t := (lasts f (start x0) (t - t0)).

    Lemma lift_solution t : lasts_until t -> lift x t = x t.
    Proof.
      intro Lasts. extensionality i. unfold lift. destruct (Nat.ltb_spec i n) as [|Hi]; [easy|].
      pose proof (constant_between (fun s => orbit f (start x0) s i - rest (t0 + s) i) 0 (t - t0)) as Same.
      cbv beta in Same.
      rewrite (orbit_0 _ _ _ Lasts), Rplus_0_r, Rplus_minus in Same. unfold start at 3, lift in Same.
      rewrite (proj2 (Nat.ltb_ge _ _) Hi), Rminus_eq_0 in Same. symmetry. apply Rminus_diag_uniq, Same. intros s Hs.
      eapply rate_eq; [apply rate_minus; [apply orbit_solves, (lasts_between _ _ _ _ Lasts Hs)|]|].
      - apply (rate_comp (fun t => rest t i) (fun s => t0 + s) s 1), (rest_moves _ (orbit f (start x0) s) i Hi).
        differentiate; ring.
      - ring.
    Qed.

    Lemma term_sound t e : lasts_until t -> smooth (term_of e) (x t) ->
      defined c (scope_at x t) e /\ val (term_of e) (x t) = eval (scope_at x t) e.
    Proof. intros <-%lift_solution. apply translate_sound, named. Qed.

    Lemma solution_rate t i : lasts_until t -> has_rate (fun t => x t i) t (values f (x t) i).
    Proof.
      intro Lasts. rewrite <- Rmult_1_r. apply (rate_comp (fun s => orbit f (start x0) s i) (fun t => t - t0)).
      - differentiate; ring.
      - now apply orbit_solves.
    Qed.

    Lemma lasts_before t1 t : lasts_until t1 -> between t0 t1 t -> lasts_until t.
    Proof. intros Lasts Ht. apply (lasts_between _ _ _ _ Lasts). unfold between in *. lra. Qed.

    Lemma expression_rate t e : lasts_until t -> smooth (term_of e) (x t) ->
      has_rate (fun u => eval (scope_at x u) e) t (val (rate f (term_of e)) (x t)).
    Proof.
      intros Lasts Smooth. pose proof (fun i => solution_rate t i Lasts) as Moves. rewrite rate_val.
      apply (rate_local _ _ _ _ (chain_rule x _ t _ Moves Smooth)).
      assert (Near : locally t (fun u => lasts_until u)).
      { destruct (lasts_near _ _ _ Lasts) as (a & b & _ & ? & Near).
        apply (locally_interval _ (a + t0) (b + t0)); [lra|]. intros. apply Near. lra. }
      generalize (filter_and _ _ Near (smooth_locally x _ t _ Moves Smooth)). apply filter_imp.
      intros u (? & ?). now apply term_sound.
    Qed.

    Lemma rival_agrees t y : lasts_until t -> solves equations c t0 x0 t y -> lift y t = x t.
    Proof.
      intros Lasts (Start & Obeys). rewrite <- (Rplus_minus t0 t) at 1.
      set (slope s i := match nth_error equations i with
                        | Some (_, r) => eval (scope_at y (t0 + s)) r
                        | None => values f (lift y (t0 + s)) i end).
      apply (unique_where_smooth f _ _ (fun s => lift y (t0 + s)) slope Lasts).
      - rewrite Rplus_0_r, <- Start. extensionality i. unfold start, lift, state. rewrite nth_map_seq.
        now destruct Nat.ltb.
      - intros s Hs. assert (Moves : forall i, has_rate (fun s => lift y (t0 + s) i) s (slope s i)).
        { intro i. rewrite <- Rmult_1_r.
          apply (rate_comp (fun t => lift y t i) (fun s => t0 + s)); [differentiate; ring|].
          unfold slope, lift at 1. destruct (nth_error equations i) as [(name, r)|] eqn:E.
          - rewrite (proj2 (Nat.ltb_lt i n)) by (apply nth_error_Some; congruence).
            apply (Obeys _ _ name); [unfold between, Holds.between in *; lra | easy].
          - apply nth_error_None in E. rewrite (proj2 (Nat.ltb_ge _ _) E). now apply rest_moves. }
        split; [easy|]. intros Smooth i. apply (rate_eq _ _ _ _ (Moves i)). rewrite Rmult_1_l. unfold slope.
        destruct (nth_error equations i) as [(name, r)|] eqn:E; [|easy]. unfold values.
        apply all_smooth_component with (i := i) in Smooth. rewrite (rates _ _ _ E) in *. symmetry.
        now apply translate_sound.
    Qed.

    Theorem orbit_solves_uniquely t1 : length x0 = n -> lasts_until t1 -> solves_uniquely equations c t0 x0 t1 x.
    Proof.
      intros Length Lasts.
      assert (State : forall y t, state equations y t = map (lift y t) (seq 0 n)).
      { intros y t. apply map_ext_in. intros i ?%in_seq. unfold lift. now rewrite (proj2 (Nat.ltb_lt i n)). }
      split; [split|].
      - unfold state, solution_from. rewrite Rminus_eq_0, (orbit_0 _ _ _ Lasts). unfold start. rewrite <- State.
        unfold state. rewrite <- Length. apply map_nth_seq.
      - intros t i name r Until%(lasts_before _ _ Lasts) E%rates.
        pose proof (proj1 (all_smooth_component _ _) (orbit_smooth _ _ _ Until) i) as Smooth. rewrite E in Smooth.
        destruct (term_sound t r Until Smooth) as (? & <-). split; [easy|]. rewrite <- E. now apply solution_rate.
      - intros t y Until%(lasts_before _ _ Lasts) Rival. now rewrite State, (rival_agrees t y).
    Qed.

    Lemma conditions_met t conditions : lasts_until t -> gaps_hold (flat_map (gaps_of term_of) conditions) (x t) ->
      Forall (meets c (scope_at x t)) conditions.
    Proof. intro Lasts. apply gaps_sound. intro e. now apply term_sound. Qed.

    (** ** Sections *)

    Hypothesis from_zero : t0 = 0.
    Variable height : expr.

    Lemma height_sound t : lasts f (start x0) t -> smooth (term_of height) (orbit f (start x0) t) ->
      defined c (scope_at x t) height /\ eval (scope_at x t) height = height_at f (term_of height) (start x0) t /\
      has_rate (fun u => eval (scope_at x u) height) t (height_at f (rate f (term_of height)) (start x0) t).
    Proof.
      pose proof (term_sound t height) as Value. pose proof (expression_rate t height) as Rate.
      change (x t) with (orbit f (start x0) (t - t0)) in *. replace (t - t0) with t in * by lra.
      intros Lasts Smooth. destruct Value; auto.
    Qed.

    Lemma crosses_iff t : lasts f (start x0) t -> smooth (term_of height) (orbit f (start x0) t) ->
      Holds.crosses equations c height x t <-> crosses f (term_of height) (start x0) t.
    Proof.
      intros Lasts Smooth. unfold Holds.crosses, crosses. destruct (height_sound t Lasts Smooth) as (_ & -> & Rate).
      split; [|intuition eauto]. intros (? & ? & slope & ? & Other). now rewrite (uniqueness_limite _ _ _ _ Rate Other).
    Qed.

    Theorem counted_sound t count : counted f (term_of height) (start x0) t (Z.of_nat count) ->
      crossings equations c height x t count /\ forall s, 0 <= s <= t -> transversal equations c height x s.
    Proof.
      intros (_ & Lasts & Transversal & times & ? & ?%Nat2Z.inj & Listed).
      assert (Before : forall s, 0 <= s <= t -> lasts f (start x0) s)
        by (intros; apply (lasts_between _ _ t); [|left]; easy).
      split.
      - exists times. do 2 (split; [easy|]). intro s. rewrite Listed.
        split; intros (? & Crosses); (split; [easy|]); assert (0 <= s <= t) by (destruct Crosses; lra);
          apply crosses_iff; auto; now apply Transversal.
      - intros s Hs. destruct (Transversal s Hs) as (Smooth & ?). unfold transversal.
        destruct (height_sound s (Before s Hs) Smooth) as (? & -> & ?). eauto.
    Qed.
  End From.
End Trajectories.
