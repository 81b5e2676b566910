(** The clock of a section, and landing on one (spec/steps.md). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz Bool List.
From Odecert Require Import Result Evidence Ball Term Calculus Rate Orbit Remainder Elementary Problem Counting.
From Odecert Require Import Polynomial Form Halving Horner Tape Table Stride.
Import ListNotations.
Local Open Scope R_scope.

(** * What a clock knows *)

(** The count and the level, each if it is the same for all orbits. *)
Definition knowledge := (option Z * option Z)%type.

Definition says (known : option Z) (n : Z) : Prop := match known with Some m => m = n | None => True end.

Definition describes (known : knowledge) (n : Z) (height : R) : Prop :=
  says (fst known) n /\ says (snd known) (n - past height).

Definition side_of (b : ball) : option Z :=
  if is_nonnegative b then Some 1%Z else if is_positive (ball_neg b) then Some 0%Z else None.

Lemma side_of_sound b y : contains b y -> says (side_of b) (past y).
Proof.
  intro B. unfold side_of, past. destruct (is_nonnegative b) eqn:Past.
  - pose proof (is_nonnegative_sound _ _ Past B). now destruct Rle_dec.
  - destruct is_positive eqn:Before; [|easy]. pose proof (is_positive_sound _ _ Before (ball_neg_sound _ _ B)).
    destruct Rle_dec; [lra | easy].
Qed.

(** On one side of the section, a count gives the level, and a level the count. *)
Definition inferred (b : ball) (known : knowledge) : knowledge :=
  match side_of b, known with
  | Some side, (Some count, _) => (Some count, Some (count - side)%Z)
  | Some side, (None, Some level) => (Some (level + side)%Z, Some level)
  | _, _ => known
  end.

Lemma inferred_sound b known n y : contains b y -> describes known n y -> describes (inferred b known) n y.
Proof.
  intros Side%side_of_sound. unfold inferred, describes. destruct (side_of b), known as [[|] [|]]; simpl in *; lia.
Qed.

Definition excludes_zero (b : ball) : bool := is_positive b || is_positive (ball_neg b).

Lemma excludes_zero_sound b y z : excludes_zero b = true -> contains b y -> contains b z -> y <> 0 /\ past y = past z.
Proof.
  intros [H|H]%orb_prop Y Z; [|apply ball_neg_sound in Y, Z]; apply (is_positive_sound _ _ H) in Y, Z.
  all: unfold past; repeat destruct Rle_dec; split; easy || lra.
Qed.

Section Crossing.
  Variables (f : list term) (height : term) (x : point).

  (** The orbit from [x] is at [z], at a moment that the clock describes. *)
  Definition section_clock (c : clock) (z : point) : Prop :=
    match c with
    | Crossings count level => exists n, comes_to f height x z n /\ describes (count, level) n (val height z)
    | _ => False
    end.

  (** * A stride *)

  Definition section_length (precision : Z) (st : stride) : result ball :=
    match stride_length st with
    | Some h => if (0 <? Qnum h)%Z then Ok (of_Q precision h) else Rejected "forward"
    | None => Rejected "forward"
    end.

  Lemma section_length_sound precision st step :
    section_length precision st = Ok step -> exists h, 0 < h /\ contains step h.
  Proof.
    unfold section_length. destruct stride_length as [h|]; [|easy]. destruct (Z.ltb_spec 0 (Qnum h)); intros [= <-].
    exists (Q2R h). split; [|apply of_Q_sound]. rewrite <- RMicromega.Q2R_0. apply Qlt_Rlt. unfold Qlt. simpl. lia.
  Qed.

  (** The clock after a stride, given the enclosures of the height and of its rate. *)
  Definition passed_clock (c : clock) (heights rises : list form) : result clock :=
    let? known := match c with Crossings count level => Ok (count, level) | _ => Rejected "clock" end in
    let known := inferred (ball_of (hd zero_form heights)) known in
    let? known := if excludes_zero (sweep heights) then Ok (inferred (sweep heights) known)
                  else if is_positive (sweep rises) then Ok (None, snd known)
                  else if is_positive (ball_neg (sweep rises)) then Ok (fst known, None)
                  else Rejected "transversal" in
    let? _ := require (match known with (None, None) => false | _ => true end) "count" in
    Ok (Crossings (fst known) (snd known)).

  Theorem passed_clock_sound c heights rises next v z h s :
    passed_clock c heights rises = Ok next -> section_clock c z ->
    cube v -> 0 < h -> 0 <= s <= 1 -> lasts f z h -> traces f z h v height heights ->
      traces f z h v (rate f height) rises ->
    section_clock next (orbit f z (h * s)).
  Proof.
    intros H Clock V Hh Hs Lasts Heights Rises. destruct c as [| |count level]; try easy.
    destruct Clock as (n & Comes & Known).
    assert (Forward : 0 <= h * s) by nra.
    assert (Along : forall P : point -> Prop,
              (forall y, contains (sweep heights) (val height y) -> contains (sweep rises) (val (rate f height) y) -> P
                y) ->
              throughout f height P z 0 (h * s)).
    { intros P HP t Ht. assert (Inside : between 0 h t) by (destruct Ht; left; nra).
      split; [eauto using lasts_between|].
      apply between_share in Inside as (u & Hu & ->). destruct (Heights u Hu), (Rises u Hu). eauto using sweep_sound. }
    destruct (Heights 0) as [_ Start]; [lra|]. rewrite Rmult_0_r, (orbit_0 f z h Lasts) in Start.
    apply (inferred_sound (ball_of (hd zero_form heights))) in Known.
    2: { apply (ball_of_sound v _ _ V). destruct Start; [apply zero_sound | now rewrite Rmult_0_r, Rplus_0_r]. }
    unfold passed_clock in H. cbn [bind] in H. set (known := inferred _ (count, level)) in *.
    passed H as (count', level') Row. passed H as u Something. injection H as <-. destruct Known as [Count Level].
    destruct excludes_zero eqn:Apart;
      [|destruct (is_positive (sweep rises)) eqn:Up; [|destruct (is_positive (ball_neg _)) eqn:Down; [|easy]]].
    all: injection Row; cbn [section_clock fst snd].
    - intros <-. exists n. split.
      + apply keeps_count, Along; auto. intros y Y _. left. now apply (excludes_zero_sound _ _ _ Apart Y Y).
      + pose proof (sweep_sound v s _ _ V Hs (proj2 (Heights s Hs))) as End. apply inferred_sound; [easy|].
        split; [easy|].
        now destruct (excludes_zero_sound _ _ _ Apart End (sweep_sound v 0 _ _ V ltac:(lra) Start)) as [_ ->].
    - intros <- <-. eexists. split; [apply (keeps_level _ _ _ _ _ _ Comes Forward), Along|].
      + intros y _ Y. apply (is_positive_sound _ _ Up Y).
      + split; [easy|]. now rewrite Z.add_simpl_r.
    - intros <- <-. exists n. split; [|easy]. apply keeps_count, Along; auto. intros y _ Y. right.
      pose proof (is_positive_sound _ _ Down (ball_neg_sound _ _ Y)). lra.
  Qed.

  (** * Sides *)

  Definition on_side (is_past : bool) (c : clock) : result clock :=
    match c with
    | Crossings (Some count) None => Ok (Crossings (Some count) (Some (count - Z.b2z is_past)%Z))
    | _ => Rejected "sides"
    end.

  Theorem sides_cover c z :
    section_clock c z -> exists is_past, forall side, on_side is_past c = Ok side -> section_clock side z.
  Proof.
    intro Clock. exists (if Rle_dec 0 (val height z) then true else false). destruct c as [| |[count|] [|]]; try easy.
    intros side [= <-]. destruct Clock as (n & ? & Count & _). simpl in Count. subst count. exists n.
    repeat split; auto.
    unfold past. now destruct Rle_dec.
  Qed.

  (** * Landing *)

  Variables (degree : nat) (precision bits : Z) (height_tape slope_tape : tape).

  (** The set at crossing [number]. The order 1 of `Picard` keeps each orbit in the box until it gets there. *)
  Definition land (number : Z) (c : clock) (fs : list form) (room : slack) : result (list form) :=
    let n := length f in
    let? known := match c with Crossings count level => Ok (count, level) | _ => Rejected "clock" end in
    let? _ := require ((length room =? n) && (length fs =? n))%nat "lengths" in
    let? heights := outputs_on degree precision height_tape fs in
    let sigma := nth 0 heights zero_form in
    let? level := or_reject (snd (inferred (ball_of sigma) known)) "count" in
    let? _ := require ((level =? number - 1) && (0 <? number))%Z "count" in
    let box := box_of (fun i => ball_add (ball_of (nth i fs zero_form)) (slack_ball room i)) n in
    let? rates := outputs_on 0 precision slope_tape (map constant box) in
    let rise := ball_of (nth 1 rates zero_form) in
    let? _ := require (is_positive rise) "transversal" in
    let? inverse := or_reject (enclose precision PInverse rise) "transversal" in
    let slope i := ball_mul (ball_of (nth (2 + i) rates zero_form)) inverse in
    let? _ :=
      require (forallb (fun i => within_slack room i (ball_mul (ball_neg (ball_of sigma)) (slope i))) (seq 0 n))
              "landing" in
    Ok (map (fun i => shortened precision (form_sub (nth i fs zero_form) (scaled (slope i) sigma))) (seq 0 n)).

  Hypothesis height_compiled : compile bits [] [height] = Ok height_tape.
  Hypothesis slope_compiled : compile bits [] (height :: rate f height :: f) = Ok slope_tape.

  Local Lemma slopes_sound v box rates y :
    outputs_on 0 precision slope_tape (map constant box) = Ok rates -> cube v -> in_box box y ->
    smooth height y /\ all_smooth f y /\ contains (ball_of (nth 1 rates zero_form)) (val (rate f height) y) /\
    forall i, (i < length f)%nat -> contains (ball_of (nth (2 + i) rates zero_form)) (values f y i).
  Proof.
    intros H V Y. pose proof (outputs_on_sound _ _ v y _ _ _ _ _ slope_compiled H V (in_box_enclosed v _ _ Y)) as All.
    pose proof (fun i => Forall2_index _ _ _ (Const 0) zero_form i All) as Each. cbn [length] in Each.
    split; [apply (Each O); lia|]. split; [|split; [|intros i Hi]].
    - apply Forall_nth. intros i d Hi. rewrite (nth_indep _ _ (Const 0) Hi). apply (Each (2 + i)%nat). lia.
    - apply (ball_of_sound v _ _ V), (Each 1%nat). lia.
    - apply (ball_of_sound v _ _ V), (Each (2 + i)%nat). lia.
  Qed.

  Theorem land_sound number c fs room landed z :
    land number c fs room = Ok landed -> section_clock c z -> lies_in fs z ->
    exists t, (counted f height x t number /\ crosses f height x t) /\ lies_in landed (orbit f x t).
  Proof.
    intros H Clock (v & V & Forms). destruct c as [| |count level]; try easy. destruct Clock as (n & Comes & Known).
    unfold land in H. cbn [bind] in H. passed H as u Lengths. passed H as heights Heights. passed H as found Level.
    passed H as u' Number. set (side i := ball_add _ _) in H. passed H as rates Rates. passed H as u'' Rising.
    passed H as inverse Inverse. passed H as u''' Landing. injection H as <-. rewrite forallb_forall in Landing.
    apply andb_prop in Lengths as [_ Length%Nat.eqb_eq]. apply andb_prop in Number as [->%Z.eqb_eq Number%Z.ltb_lt].
    destruct (Forall2_index _ _ _ (Const 0) zero_form O
      (outputs_on_sound _ _ v z _ _ _ _ _ height_compiled Heights V Forms))
      as [_ Sigma]; [auto|]. change (nth 0 [height] _) with height in Sigma.
      pose proof (ball_of_sound v _ _ V Sigma) as Height.
    destruct (inferred_sound _ _ _ _ Height Known) as [_ Says]. rewrite Level in Says.
    assert (Form : forall i, (i < length f)%nat -> encloses v (nth i fs zero_form) (z i))
      by (intros; apply Forms, nth_error_nth'; lia).
    pose proof (fun y => slopes_sound v _ _ y Rates V) as Box. set (rise := ball_of (nth 1 rates zero_form)) in *.
    assert (Side : forall i a, (i < length f)%nat -> contains (slack_ball room i) a -> contains (side i) (z i + a))
      by (intros; apply ball_add_sound; eauto using ball_of_sound).
    assert (Start : in_box (box_of side (length f)) z).
    { apply in_box_of. intros. rewrite <- Rplus_0_r. auto using slack_ball_0. }
    set (m := Q2R (lower rise)).
    assert (Least : contains rise m)
      by (destruct (Box z Start) as (_ & _ & ?%contains_ends & _); apply contains_ends; unfold m; lra).
    pose proof (is_positive_sound _ _ Rising Least) as Hm. set (h := - val height z * / m).
    destruct (stays_in_balls f h z 0 side Start) as [Lasts Stays]; [apply Box| |].
    { intros i s y Hi Hs Y. unfold truncation. cbn [sum]. rewrite coefficient_0, pow_O, Rplus_0_l, Rmult_1_r.
      apply Side; [easy|].
      assert (Full : contains (slack_ball room i) (- val height z * (values f y i * / m))).
      { eapply within_slack_sound; [apply Landing, in_seq; lia|]. apply ball_mul_sound; [now apply ball_neg_sound|].
        apply ball_mul_sound; [now apply Box | apply (enclose_sound _ _ _ _ _ Inverse Least)]. }
      replace (coefficient _ _ _ _ _) with (- val height z * (values f y i * / m))
        by (unfold coefficient, h, values; simpl; field; lra).
      apply slack_ball_share; auto using power_share. }
    assert (Inside : throughout f height (in_box (box_of side (length f))) z 0 h).
    { intros t Ht. split; [eauto using lasts_between|]. apply between_share in Ht as (s & Hs%Stays & ->).
      split; [now apply Box | easy]. }
    assert (Ends : between 0 h 0 /\ between 0 h h) by (unfold between; lra).
    destruct (meets_section f height z m Hm) as (d & Hd & Zero).
    { apply (throughout_weaken _ _ _ _ _ _ _ _ _ Inside); try apply Ends.
      now intros y (_ & _ & ?%contains_ends & _)%Box. }
    assert (Up : throughout f height (rising f height) z 0 d).
    { apply (throughout_weaken _ _ _ _ _ _ _ _ _ Inside); try easy. intros y Y.
      apply (is_positive_sound _ _ Rising), Box, Y. }
    destruct (lands f height x z n d number Comes Up Zero (eq_sym Says) Number) as (t & Arrives & Same).
    exists t. split; [easy|]. rewrite Same. exists v. split; [easy|]. apply all_enclose_tabulated. intros i Hi.
    destruct (moves_with_height f height z d i Up) as (s & Hs & Moves). cbv zeta in Moves. rewrite Moves, Zero.
    assert (Early : between 0 h s) by (unfold between, h in *; lra).
    destruct (Inside s Early) as (_ & _ & (_ & _ & Rise & Field)%Box).
    set (slope := values f _ i * _). replace (z i + _) with (z i - slope * val height z) by ring.
    apply shortened_sound, form_sub_sound, scaled_sound; auto.
    apply ball_mul_sound; [apply (Field i Hi) | apply (enclose_sound _ _ _ _ _ Inverse Rise)].
  Qed.
End Crossing.
