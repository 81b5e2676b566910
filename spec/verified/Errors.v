(** The errors of a set (spec/steps.md): stated errors become generators, the generators are gathered into one
    for each component, and afterwards these are replaced by their definitions. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz List.
From Odecert Require Import Result Evidence Ball Term Polynomial Form Range.
Import ListNotations.
Local Open Scope R_scope.

Lemma share_of r y : within r y -> -1 <= y / r <= 1 /\ r * (y / r) = y.
Proof.
  intro H. destruct (Req_dec r 0) as [->|]; [unfold Rdiv; rewrite Rinv_0; lra|].
  assert (r * (y / r) = y) by now field. nra.
Qed.

(** * Stated errors *)

Definition uses_only (count : nat) (f : form) : bool := forallb (confined count) (parts f).

Lemma uses_only_total count v w f :
  uses_only count f = true -> agree count v w -> total v (parts f) = total w (parts f).
Proof.
  unfold uses_only. intros H Same. induction (parts f) as [|p ps IH]; [easy|]. apply andb_prop in H as [P Ps].
  simpl. now rewrite (confined_value p _ _ _ P Same), IH.
Qed.

Lemma uses_only_encloses count v w f y :
  uses_only count f = true -> agree count v w -> encloses v f y -> encloses w f y.
Proof. intros H Same. unfold encloses. now rewrite (uses_only_total _ _ _ _ H Same). Qed.

(** Replaces each radius by its stated size, as a generator with the [next] number. Gives the number after them. *)
Fixpoint with_stated (count next : nat) (fs : list form) (stated : list size) : result (list form * nat) :=
  match fs, stated with
  | [], [] => Ok ([], next)
  | f :: fs, (m, x) :: stated =>
      let? _ := require (uses_only count f) "lengths" in
      let? _ := require (at_most (radius f) (exponent f) m x) "errors" in
      let? (rest, after) := with_stated count (if (m =? 0)%Z then next else S next) fs stated in
      Ok ((if (m =? 0)%Z then f else form_add (without_radius f) (Form x [variable next m] 0)) :: rest, after)
  | _, _ => Rejected "lengths"
  end.

Lemma with_stated_sound count u fs :
  forall stated next gs after y v, with_stated count next fs stated = Ok (gs, after) ->
  (count <= next)%nat -> all_enclose u fs y -> cube v -> agree count u v ->
  exists w, cube w /\ agree next v w /\ all_enclose w gs y.
Proof.
  induction fs as [|f fs IH]; intros [|(m, x) stated] next gs after y v H Next All V Same; try discriminate.
  { injection H as <- _. exists v. auto using agreeing, all_enclose_nil. }
  cbn [with_stated] in H. passed H as t Uses. passed H as t' Small. passed H as (rest, after') Rest.
  injection H as <- _.
  apply all_enclose_cons in All as [F All].
  assert (Still : forall w, agree next v w -> agree count u w) by (intros w W i Hi; rewrite Same, W; auto; lia).
  destruct (m =? 0)%Z.
  { destruct (IH _ _ _ _ _ v Rest Next All V Same) as (w & W & Kept & ?). exists w. rewrite all_enclose_cons.
    eauto 6 using uses_only_encloses. }
  set (error := y O - centre u f). destruct (share_of (IZR m * pow2 x) error) as [Unit Share].
  { apply at_most_sound in Small. destruct F as (a & Y & ?). unfold error, centre. pose proof (pow2_pos (exponent f)).
    nra. }
  set (d := error / _) in *. set (v' i := if Nat.eq_dec i next then d else v i).
  assert (Before : agree next v v') by (intros i Hi; unfold v'; destruct Nat.eq_dec; [lia | easy]).
  destruct (IH _ _ _ _ _ v' Rest ltac:(lia) All) as (w & W & Kept & ?);
    [intro i; unfold v'; now destruct Nat.eq_dec | auto|].
  assert (Agree : agree next v w) by (intros i Hi; rewrite Before, Kept; auto).
  exists w. rewrite all_enclose_cons. do 3 (split; auto).
  replace (y O) with (centre w f + error)
    by (unfold error, centre; rewrite (uses_only_total _ _ _ _ Uses (Still w Agree)); ring).
  apply form_add_sound; auto using centre_enclosed. exists (IZR m * d). cbn [exponent parts radius total].
  rewrite variable_value, <- Kept by lia. unfold v'. destruct Nat.eq_dec; [lra | easy].
Qed.

(** * Gathering *)

Section Gathering.
  Variables (symbols degree : nat) (precision : Z).

  Definition generators_of (f : form) : poly := snd (separated symbols (flattened (parts f))).

  (** Component [i] with r_i d_i for its generators, where d_i is the variable [symbols + i]. *)
  Definition gathered (i : nat) (f : form) : form :=
    let (monomials, generators) := separated symbols (flattened (parts f)) in
    arranged symbols degree (Form (exponent f) [monomials; variable (symbols + i) (norm generators)] (radius f)).

  (** The definition of d_i. *)
  Definition direction (f : form) : form :=
    let generators := generators_of f in
    let r := norm generators in
    if (r <=? 0)%Z then zero_form else scaled (of_Q precision (1 # Z.to_pos r)) (Form 0 [generators] 0).

  Definition all_gathered (fs : list form) : list form :=
    map (fun i => gathered i (nth i fs zero_form)) (seq 0 (length fs)).

  Theorem gathered_sound v fs y : cube v -> all_enclose v fs y -> exists w, cube w /\ agree symbols w v /\
    all_enclose w (all_gathered fs) y /\ all_enclose v (map direction fs) (fun i => w (symbols + i)%nat).
  Proof.
    intros V All. set (d f := value_at v (generators_of f) / IZR (norm (generators_of f))).
    pose proof (fun f => share_of _ _ (norm_bounds (generators_of f) v V)) as Share.
    set (w j := if j <? symbols then v j else d (nth (j - symbols) fs zero_form)).
    assert (W : cube w) by (intro j; unfold w; destruct Nat.ltb; [apply V | apply Share]).
    assert (Same : agree symbols v w) by (intros j Hj%Nat.ltb_lt; unfold w; now rewrite Hj).
    assert (Later : forall i, w (symbols + i)%nat = d (nth i fs zero_form)).
    { intro i. unfold w. destruct (Nat.ltb_spec (symbols + i) symbols); [lia|]. do 2 f_equal. lia. }
    exists w. split; [easy|]. split; [intros j Hj; symmetry; auto|]. split.
    - apply all_enclose_tabulated. intros i Hi. destruct (All i _ (nth_error_nth' fs zero_form Hi)) as (u & -> & H).
      specialize (Later i). set (f := nth i fs zero_form) in *. destruct (Share f) as [_ Product].
      fold (d f) in Product.
      rewrite <- flattened_value, (separated_value _ _ _ _ Same) in H. unfold gathered, generators_of in *.
      destruct separated. apply arranged_sound; [easy|]. exists u. cbn [exponent parts radius total fst snd] in *.
      rewrite variable_value, Later. lra.
    - intros i g. rewrite nth_error_map. destruct (nth_error fs i) as [f|] eqn:E; intros [= <-].
      rewrite Later, (nth_error_nth _ _ _ E). unfold direction, d. set (p := generators_of f).
      destruct (Z.leb_spec (norm p) 0) as [Zero%IZR_le|].
      + replace (value_at v p) with 0 by (pose proof (norm_bounds p v V); lra).
        apply (encloses_eq _ _ _ _ (zero_sound v 0)). lra.
      + apply encloses_eq with (Q2R (1 # Z.to_pos (norm p)) * value_at v p);
          [apply scaled_sound; auto using of_Q_sound|].
        * exists (value_at v p). simpl. rewrite pow2_0. lra.
        * unfold Q2R. cbn [Qnum Qden]. rewrite Z2Pos.id by easy. lra.
  Qed.
End Gathering.

(** * Substitution *)

(** Puts the [definitions] for the variables from number [first] on. Where these are not linear, or have no
    definition, they go into the radius. *)
Definition substituted (first : nat) (definitions : list form) (f : form) : form :=
  let (own, others) := separated first (flattened (parts f)) in
  let cs := firstn (length definitions) (skipn first (linear_terms others)) in
  let lost := norm (minus_linear others (repeat 0%Z first ++ cs)) in
  combination ((whole 1, Form (exponent f) [own] (radius f + lost)) ::
               combine (map (fun c => Ball c 0 (exponent f)) cs) definitions).

Lemma linear_value_later first cs :
  forall w, linear_value (repeat 0%Z first ++ cs) w = linear_value cs (fun i => w (first + i)%nat).
Proof. induction first; intro w; simpl; [easy|]. rewrite IHfirst. unfold later. ring. Qed.

Lemma linear_sums v x cs : forall definitions d, (length cs <= length definitions)%nat -> all_enclose v definitions d ->
  sums v (combine (map (fun c => Ball c 0 x) cs) definitions) (linear_value cs d * pow2 x).
Proof.
  induction cs as [|c cs IH]; intros definitions d Length All; simpl; [rewrite Rmult_0_l; constructor|].
  destruct definitions as [|g gs]; [easy|]. apply all_enclose_cons in All as [].
  replace (_ * pow2 x) with (IZR c * pow2 x * d O + linear_value cs (later d) * pow2 x) by ring.
  constructor; auto with arith. exists (IZR c). simpl. lra.
Qed.

Theorem substituted_sound first definitions f v w y : cube v -> cube w -> agree first w v ->
  all_enclose v definitions (fun i => w (first + i)%nat) -> encloses w f y ->
    encloses v (substituted first definitions f) y.
Proof.
  intros V W Same Definitions (u & -> & H). rewrite <- flattened_value, (separated_value _ _ _ _ Same) in H.
  unfold substituted. destruct separated as (own, others). set (cs := firstn _ _). cbn [fst snd] in H.
  rewrite (minus_linear_value w others (repeat 0%Z first ++ cs)), linear_value_later in H.
  set (linear := linear_value cs _) in H. apply combination_sound; [easy|].
  replace (u * _) with (1 * ((u - linear) * pow2 (exponent f)) + linear * pow2 (exponent f)) by ring.
  constructor; [apply whole_sound | | apply linear_sums; [apply firstn_le_length | easy]].
  exists (u - linear). cbn [exponent parts radius total]. push_IZR.
  pose proof (norm_bounds (minus_linear others (repeat 0%Z first ++ cs)) w W). lra.
Qed.
