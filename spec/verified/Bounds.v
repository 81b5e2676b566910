(** The reported bounds: ranges rounded outward to decimals, and the premise `width` on them. *)

From Coq Require Import ZArith QArith Qabs Qminmax Qround Qpower Reals Qreals Lra String List.
From Odecert Require Import Statement Holds.
Import ListNotations.
Local Open Scope Q_scope.

(** * Rounding. Any power of ten is sound, so the choice of one needs no proof. *)

(** The k with 10^k <= q < 10^(k + 1), for q > 0. The first guess is high by up to three, and never low. *)
Definition decimal_order (q : Q) : Z :=
  let guess := ((Z.log2 (Qnum q) - Z.log2 (QDen q)) * 30103 / 100000 + 2)%Z in
  match find (fun k => Qle_bool (10 ^ k) q) (map (Z.sub guess) [0; 1; 2; 3; 4; 5]%Z) with
  | Some k => k
  | None => 0%Z
  end.

Definition is_decimal (q : Q) : bool :=
  let d := QDen (Qred q) in (10 ^ Z.log2 d mod d =? 0)%Z.

(** Shows 8 digits of the value and 3 of the width, and uses at most half of the [room] at each end. *)
Definition last_place (low high room : Q) : Z :=
  let scales := [Qmax (Qabs low) (Qabs high) / 10000000; (high - low) / 100; room / 2] in
  match map decimal_order (filter (fun scale => negb (Qle_bool scale 0)) scales) with
  | [] => 0%Z
  | k :: others => fold_left Z.min others k
  end.

Definition rounded (name : string) (low high room : Q) : bound :=
  if Qeq_bool low high && is_decimal low then Build_bound name low high else
  let unit := 10 ^ last_place low high room in
  Build_bound name (inject_Z (Qfloor (low / unit)) * unit) (inject_Z (Qceiling (high / unit)) * unit).

Lemma rounded_outward name low high room :
  let b := rounded name low high room in bound_name b = name /\ bound_low b <= low /\ high <= bound_high b.
Proof.
  unfold rounded. destruct andb; cbn [bound_name bound_low bound_high]; [auto using Qle_refl|].
  set (unit := 10 ^ _). assert (Positive : 0 < unit) by now apply Qpower_0_lt.
  assert (Units : forall q, q == q / unit * unit) by (intro; field; now apply Qnot_eq_sym, Qlt_not_eq).
  repeat split; [rewrite (Units low) at 2 | rewrite (Units high) at 1];
    apply Qmult_le_compat_r; auto using Qfloor_le, Qle_ceiling, Qlt_le_weak.
Qed.

(** * The report *)

Section Report.
  (** A lower bound of an expression in the constants. *)
  Variable lower : expr -> option Q.

  Definition limit_on (w : width) (name : string) : option expr :=
    match w with
    | AnyWidth => None
    | AllWidths limit => Some limit
    | EachWidth limits => option_map snd (find (fun '(key, _) => String.eqb key name) limits)
    end.

  Definition round_range (w : width) (named : string * (Q * Q)) : bound :=
    let '(name, (low, high)) := named in
    let limit := match limit_on w name with Some limit => lower limit | None => None end in
    rounded name low high (match limit with Some most => most - (high - low) | None => 0 end).

  Definition within (limit : expr) (b : bound) : bool :=
    match lower limit with Some most => Qle_bool (bound_high b - bound_low b) most | None => false end.

  Fixpoint named_once (limits : list (string * expr)) : bool :=
    match limits with
    | [] => true
    | (name, _) :: rest => negb (existsb (fun '(key, _) => String.eqb key name) rest) && named_once rest
    end.

  Definition test_width (w : width) (bounds : list bound) : bool :=
    match w with
    | AnyWidth => true
    | AllWidths limit => forallb (within limit) bounds
    | EachWidth limits =>
        let met '(name, limit) := existsb (fun b => String.eqb (bound_name b) name && within limit b) bounds in
        forallb met limits && named_once limits
    end.

  (** The bounds for named ranges, or [None] if the premise `width` fails. *)
  Definition report (w : width) (ranges : list (string * (Q * Q))) : option (list bound) :=
    let bounds := map (round_range w) ranges in
    if test_width w bounds then Some bounds else None.

  Local Open Scope R_scope.

  Theorem report_bounds w ranges bounds quantities : report w ranges = Some bounds ->
    Forall2 (fun (q : string * R) (r : string * (Q * Q)) =>
               fst r = fst q /\ Q2R (fst (snd r)) <= snd q <= Q2R (snd (snd r))) quantities ranges ->
    bounded_by quantities bounds.
  Proof.
    unfold report. destruct test_width; [intros [= <-] | discriminate].
    induction 1 as [|(name, x) (key, (low, high)) ? ? (Same & Inside) _ IH]; constructor; [|exact IH].
    cbn [round_range fst snd] in *. set (room := match _ with Some _ => _ | None => _ end).
    destruct (rounded_outward key low high room) as (-> & Low%Qle_Rle & High%Qle_Rle). split; [exact Same | lra].
  Qed.

  Theorem report_narrow c w ranges bounds : report w ranges = Some bounds ->
    (forall e q, lower e = Some q -> defined c c e /\ Q2R q <= eval c e) ->
    narrow c w bounds.
  Proof.
    unfold report. destruct test_width eqn:Test; [intros [= <-] Lower | discriminate].
    assert (Within : forall limit b, within limit b = true -> no_wider c limit b).
    { unfold within. intros limit b. destruct (lower limit) as [most|] eqn:E; [|discriminate].
      intros Fits%Qle_bool_iff%Qle_Rle. rewrite Q2R_minus in Fits. destruct (Lower _ _ E). split; [easy | lra]. }
    destruct w as [|limit|limits]; [exact I | |]; apply Forall_forall; cbn [test_width] in Test.
    - intros b Listed. apply Within. now apply (proj1 (forallb_forall _ _) Test).
    - intros (name, limit) Listed. apply andb_prop in Test as (Met & _).
      apply (proj1 (forallb_forall _ _) Met), existsb_exists in Listed.
      destruct Listed as (b & ? & (?%String.eqb_eq & ?)%andb_prop). eauto.
  Qed.
End Report.
