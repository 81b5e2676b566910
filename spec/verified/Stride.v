(** A stride (spec/steps.md): the Picard box, the enclosure of each output, and the image of a set. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz Bool List.
From Odecert Require Import Result Evidence Ball Term Calculus Rate Lipschitz Orbit Remainder.
From Odecert Require Import Polynomial Form Range Halving Horner Tape Table Errors Containment.
Import ListNotations.
Local Open Scope R_scope.

Lemma Forall2_index {A B} (P : A -> B -> Prop) l m a b i :
  Forall2 P l m -> (i < length l)%nat -> P (nth i l a) (nth i m b).
Proof. intro H. revert i. induction H; intros [|i] Hi; simpl in *; auto with arith; lia. Qed.

(** * Boxes *)

Definition in_box (box : list ball) (z : point) : Prop :=
  forall i, (i < length box)%nat -> contains (nth i box (whole 0)) (z i).

Lemma in_box_enclosed v box z : in_box box z -> all_enclose v (map constant box) z.
Proof.
  intros H i f. rewrite nth_error_map. destruct (nth_error box i) eqn:E; intros [= <-].
  rewrite <- (nth_error_nth _ _ (whole 0) E). apply constant_sound, H, nth_error_Some. congruence.
Qed.

Definition box_of (side : nat -> ball) (n : nat) : list ball := map side (seq 0 n).

Lemma in_box_of side n z : in_box (box_of side n) z <-> forall i, (i < n)%nat -> contains (side i) (z i).
Proof.
  unfold in_box, box_of. rewrite map_length, seq_length.
  assert (Side : forall i, (i < n)%nat -> nth i (map side (seq 0 n)) (whole 0) = side i).
  { intros. rewrite (nth_indep _ _ (side O)), map_nth, seq_nth; now rewrite ?map_length, ?seq_length. }
  split; intros H i Hi; [rewrite <- Side | rewrite Side]; auto.
Qed.

Theorem stays_in_balls f h x q side : let box := box_of side (length f) in
  in_box box x -> (forall z, in_box box z -> all_smooth f z) ->
  (forall i s z, (i < length f)%nat -> 0 <= s <= 1 -> in_box box z ->
     contains (side i) (truncation f h (S q) (Var i) x s + coefficient f h (S q) (Var i) z * s ^ S q)) ->
  lasts f x h /\ forall s, 0 <= s <= 1 -> in_box box (orbit f x (h * s)).
Proof.
  intros box Start Smooth Picard.
  set (low i := if lt_dec i (length f) then Q2R (lower (side i)) else x i).
  set (high i := if lt_dec i (length f) then Q2R (upper (side i)) else x i).
  assert (Inside : forall z, near low high 0 z -> in_box box z).
  { intros z H. apply in_box_of. intros i Hi. apply contains_ends. specialize (H i). unfold low, high in H.
    destruct lt_dec; [lra | easy]. }
  destruct (stays_in_box f h low high x q) as [Lasts Stays]; auto.
  - intro i. unfold low, high. destruct lt_dec as [Hi|]; [|lra].
    apply (proj1 (in_box_of _ _ _) Start), contains_ends in Hi. lra.
  - intros i s z Hs Hz. unfold low, high. destruct lt_dec; [apply contains_ends; auto|].
    assert (Rests : rate f (Var i) = Const 0) by (apply nth_overflow; lia). unfold truncation.
    rewrite sum_shift, coefficient_0, sum_0, coefficient_constant; auto; [simpl; lra|].
    intro. rewrite coefficient_constant by easy. ring.
Qed.

Definition slack_ball (s : slack) (i : nat) : ball :=
  match nth i s None with Some x => Ball 0 1 x | None => whole 0 end.

Definition within_slack (s : slack) (i : nat) (b : ball) : bool :=
  at_most (Z.abs (mid b) + rad b) (scale b) (rad (slack_ball s i)) (scale (slack_ball s i)).

Lemma slack_ball_share s i y share :
  contains (slack_ball s i) y -> 0 <= share <= 1 -> contains (slack_ball s i) (y * share).
Proof.
  intros (u & -> & U) ?. exists (u * share). split; [ring|]. unfold slack_ball in *. destruct nth; simpl in *; nra.
Qed.

Lemma slack_ball_0 s i : contains (slack_ball s i) 0.
Proof. exists 0. unfold slack_ball. destruct nth; simpl; lra. Qed.

Lemma within_slack_sound s i b y : within_slack s i b = true -> contains b y -> contains (slack_ball s i) y.
Proof.
  intros H%at_most_sound (u & -> & U). apply contains_ends. unfold lower, upper. rewrite !dyadic_value.
  replace (mid (slack_ball s i)) with 0%Z by (unfold slack_ball; now destruct nth). push_IZR.
  pose proof (within_abs (IZR (mid b))). pose proof (pow2_pos (scale b)). nra.
Qed.

(** * The enclosure *)

(** The outputs of the tape of a stride. *)
Definition state_and (f watched : list term) : list term := map Var (seq 0 (length f)) ++ watched.

Lemma state_and_state f watched i : (i < length f)%nat ->
  (i < length (state_and f watched))%nat /\ component (state_and f watched) i = Var i.
Proof.
  intro Hi. unfold component, state_and. rewrite app_length, app_nth1, (nth_indep _ _ (Var 0)), map_nth, seq_nth.
  all: rewrite ?map_length, ?seq_length; auto with arith.
Qed.

Lemma state_and_watched f watched j : (j < length watched)%nat ->
  (length f + j < length (state_and f watched))%nat /\
    component (state_and f watched) (length f + j) = component watched j.
Proof.
  intro Hj. unfold component, state_and. rewrite app_length, app_nth2; rewrite map_length, seq_length; [|lia].
  split; [|f_equal]; lia.
Qed.

(** Throughout the stride from [x], [t] is smooth, and is a polynomial in the share of the stride. *)
Definition traces (f : list term) (x : point) (h : R) (v : point) (t : term) (enclosure : list form) : Prop :=
  forall s, 0 <= s <= 1 -> smooth t (orbit f x (h * s)) /\ value_of v s enclosure (val t (orbit f x (h * s))).

Section Stride.
  Variables (f watched : list term) (tp : tape) (degree : nat) (precision : Z).
  Let n := length f.

  (** The enclosure of each output. A smaller box would be sound, but would move the centre of the remainder,
      and with it the set, away from the one that the evidence was made for. *)
  Definition enclosures (inputs : list form) (h : ball) (order : nat) (room : slack) : result (nat -> list form) :=
    let? q := match order with O => Rejected "order" | S q => Ok q end in
    let? _ := require (length room =? n)%nat "lengths" in
    let? over_set := expand degree precision tp inputs h q in
    let box := box_of (fun i => ball_add (sweep (nth i over_set [] ++ [constant (whole 0)])) (slack_ball room i)) n in
    let? over_box := expand 0 precision tp (map constant box) h (S q) in
    let remainder i := ball_of (nth (S q) (nth i over_box []) zero_form) in
    let? _ := require (forallb (fun i => within_slack room i (remainder i)) (seq 0 n)) "Picard" in
    Ok (fun i => nth i over_set [] ++ [constant (remainder i)]).

  Variable bits : Z.
  Hypothesis compiled : compile bits f (state_and f watched) = Ok tp.

  Theorem enclosures_sound inputs step order room enclosure v x h : enclosures inputs step order room = Ok enclosure ->
    cube v -> all_enclose v inputs x -> contains step h ->
    lasts f x h /\ forall i, (i < length (state_and f watched))%nat ->
      traces f x h v (component (state_and f watched) i) (enclosure i).
  Proof.
    intros H V Inputs Step. unfold enclosures in H. passed H as q Order. passed H as t Room.
    passed H as over_set OverSet.
    set (side i := ball_add _ _) in H. passed H as over_box OverBox. passed H as t' Picard. injection H as <-.
    set (outputs := state_and f watched) in *. rewrite forallb_forall in Picard.
    assert (Series : forall i last c s, (i < length outputs)%nat -> contains last c ->
              value_of v s (nth i over_set [] ++ [constant last])
                (truncation f h (S q) (component outputs i) x s + c * s ^ S q)).
    { intros i last c s Hi Last.
      destruct (expand_sound _ _ f h v x V _ _ _ _ _ _ _ compiled OverSet Step Inputs) as (_ & _ & All).
      destruct (Forall2_index _ _ _ (Const 0) [] i All Hi) as [<- Rows].
      apply value_of_series; auto using constant_sound. }
    assert (Box : forall z, in_box (box_of side n) z -> all_smooth f z /\ forall i, (i < length outputs)%nat ->
              smooth (component outputs i) z /\
              contains (ball_of (nth (S q) (nth i over_box []) zero_form))
                (coefficient f h (S q) (component outputs i) z)).
    { intros z Hz%(in_box_enclosed v).
      destruct (expand_sound _ _ f h v z V _ _ _ _ _ _ _ compiled OverBox Step Hz) as (Smooth & ? & All).
      split; [easy|]. intros i Hi. split; [now apply all_smooth_component|].
      destruct (Forall2_index _ _ _ (Const 0) [] i All Hi) as [Length Rows].
      apply (ball_of_sound v), Rows, nth_error_nth'; [easy | lia]. }
    assert (Side : forall i c s, (i < n)%nat -> 0 <= s <= 1 -> contains (slack_ball room i) c ->
              contains (side i) (truncation f h (S q) (Var i) x s + c * s ^ S q)).
    { intros i c s (Hi & <-)%(state_and_state f watched) Hs C. apply ball_add_sound.
      - rewrite <- Rplus_0_r, <- (Rmult_0_l (s ^ S q)). apply (sweep_sound v s); auto using whole_sound.
      - apply slack_ball_share; auto using power_share. }
    destruct (stays_in_balls f h x q side) as [Lasts Stays].
    - apply in_box_of. intros i Hi. eapply eq_ind; [apply (Side i 0 0 Hi); [lra | apply slack_ball_0]|].
      unfold truncation. rewrite sum_shift, coefficient_0, sum_0; intros; simpl; ring.
    - apply Box.
    - intros i s z Hi Hs Hz. apply Side; auto. eapply within_slack_sound; [apply Picard, in_seq; lia|].
      destruct (state_and_state f watched i Hi) as [? <-]. now apply Box.
    - split; [easy|]. intros i Hi s Hs. pose proof (fun s Hs => proj2 (Box _ (Stays s Hs)) i Hi) as Along.
      split; [now apply Along|]. setoid_rewrite contains_ends in Along.
      destruct (Remainder.lagrange f h _ _ x _ _ Lasts Along s Hs) as (c & C%contains_ends & ->). now apply Series.
  Qed.

  (** * The image *)

  (** The share of the stride for which each point flows. Any form is sound, if its values are in [0, 1]. *)
  Definition read_duration (k : nat) (fs : list form) (listed : vector) : result form :=
    let? share := read_form k degree n listed in
    let error i := let g := nth i fs zero_form in Form (exponent g) [variable (k + i) (norm (generators_of k g))] 0 in
    let share := without_radius (arranged k degree (shortened precision (substituted k (map error (seq 0 n)) share))) in
    let? _ := require (Qle_bool 0 (least share) && Qle_bool (greatest share) 1) "duration" in Ok share.

  Lemma read_duration_sound k fs listed share v : read_duration k fs listed = Ok share -> cube v ->
    exists s, encloses v share s /\ 0 <= s <= 1.
  Proof.
    intros H V. unfold read_duration in H. passed H as read Read. set (g := arranged _ _ _) in H. passed H as t Inside.
    clearbody g. injection H as <-. exists (centre v g). split; [apply centre_enclosed|].
    apply andb_prop in Inside as [Low%Qle_bool_imp_le%Qle_Rle High%Qle_bool_imp_le%Qle_Rle].
    rewrite RMicromega.Q2R_0 in Low. rewrite RMicromega.Q2R_1 in High.
    pose proof (range_sound v _ _ V (centre_enclosed v g)). lra.
  Qed.

  (** The enclosure of each watched term, and the image. *)
  Definition take_stride (start : set) (stated : list size) (h : ball) (st : stride) :
    result ((nat -> list form) * set) :=
    let k := symbols start in
    let? (fs, count) := with_stated (variables start) (variables start) (forms start) stated in
    let? enclosure := enclosures (all_gathered k degree fs) h (stride_order st) (stride_slack st) in
    let? at_end := match stride_duration st with
                   | None => Ok sum_of
                   | Some listed =>
                       let? share := read_duration k fs listed in
                       Ok (by_powers degree (powers degree precision (S (stride_order st)) share (constant (whole 1))))
                   end in
    let directions := map (direction k (precision + 8)) fs in
    let image i := shortened precision (substituted k directions (at_end (enclosure i))) in
    Ok (fun j => enclosure (n + j)%nat, Build_set k count (map image (seq 0 n))).

  Theorem take_stride_sound start stated step st enclosure image x h :
    take_stride start stated step st = Ok (enclosure, image) ->
    lies_in (forms start) x -> contains step h ->
    lasts f x h /\
    (exists v, cube v /\ forall j, (j < length watched)%nat -> traces f x h v (component watched j) (enclosure j)) /\
    exists s, 0 <= s <= 1 /\ (stride_duration st = None -> s = 1) /\ lies_in (forms image) (orbit f x (h * s)).
  Proof.
    intros H (u & U & Start) Step. unfold take_stride in H.
    passed H as (fs, count) Stated. passed H as all Enclosures. passed H as at_end AtEnd. injection H as <- <-.
    destruct (with_stated_sound _ _ _ _ _ _ _ _ u Stated (le_n _) Start U (agreeing _ _)) as (v & V & _ & Forms).
    destruct (gathered_sound (symbols start) degree (precision + 8) v fs x V Forms)
      as (w & W & Same & Gathered & Directions).
    destruct (enclosures_sound _ _ _ _ _ _ _ _ Enclosures W Gathered Step) as [Lasts Traces]. split; [easy|]. split.
    { exists w. split; [easy|]. intros j (? & <-)%(state_and_watched f). now apply Traces. }
    assert (exists s, 0 <= s <= 1 /\ (stride_duration st = None -> s = 1) /\
              forall cs y, value_of w s cs y -> encloses w (at_end cs) y) as (s & Hs & Whole & End).
    { destruct (stride_duration st).
      - passed AtEnd as share Share. injection AtEnd as <-.
        destruct (read_duration_sound _ _ _ _ w Share W) as (s & ? & ?).
        exists s. do 2 (split; [easy|]). intros cs y Value. rewrite <- Rmult_1_l.
        apply (by_powers_sound _ w s); auto; [lra|].
        apply (powers_sound _ _ _ _ _ (S _)); auto using constant_sound, whole_sound.
      - injection AtEnd as <-. exists 1. split; [lra|]. auto using sum_of_sound. }
    exists s. do 2 (split; [easy|]). exists v. split; [easy|]. apply all_enclose_tabulated.
    intros i (Hi & Component)%(state_and_state f watched).
    apply shortened_sound, (substituted_sound _ _ _ v w), End; auto.
    specialize (Traces i Hi s Hs). rewrite Component in Traces. apply Traces.
  Qed.
End Stride.
