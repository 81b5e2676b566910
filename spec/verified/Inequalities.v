(** The four inequalities on the saddle's box (spec/trapping.md), and how they steer an orbit. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Psatz Bool List.
From Odecert Require Import Result Ball Term Calculus Exact Boxed Passage.
Import ListNotations.
Local Open Scope R_scope.

Definition dot (a b : nat -> R) : R := a 0%nat * b 0%nat + a 1%nat * b 1%nat + a 2%nat * b 2%nat.

Definition ranges_hold (ranges : nat -> nat -> Q * Q) (M : nat -> nat -> R) : Prop :=
  forall i j, (i < 3)%nat -> (j < 3)%nat -> in_range (ranges i j) (M i j).

Lemma product_bound s a x y : within s a -> - s * (x * x + y * y) <= 2 * (a * (x * y)).
Proof.
  intro. assert (0 <= (s + a) * ((x + y) * (x + y))) by (apply Rmult_le_pos; [lra | apply Rle_0_sqr]).
  assert (0 <= (s - a) * ((x - y) * (x - y))) by (apply Rmult_le_pos; [lra | apply Rle_0_sqr]). lra.
Qed.

Section Inequalities.
  (** The ranges on the box of J, of A, and of A_ii - A_jj. *)
  Variables (box : nat -> Q * Q) (slope least : Q) (J A apart : nat -> nat -> Q * Q).

  (** Row [i] of J ξ on the face ξ_i = [side]. *)
  Definition push (i : nat) (side : Q) : Q * Q :=
    let part j := range_mul (J i j) (if j =? i then (side, side) else box j) in
    range_add (range_add (part 0%nat) (part 1%nat)) (part 2%nat).

  Definition points_inward (i : nat) : bool :=
    above_zero (fst (push i (fst (box i)))) && above_zero (- snd (push i (snd (box i)))).

  Definition signed (i j : nat) : Q * Q := if i =? 0 then J i j else range_neg (J i j).
  Definition coupling (i j : nat) : Q := greatest_size (range_add (signed i j) (signed j i)).

  (** By how much the diagonal dominates the three rows of Q J + Jᵀ Q. *)
  Definition dominance (i : nat) : Q :=
    fst (signed i i) + fst (signed i i) -
    match i with 0%nat => coupling 0 1 + coupling 0 2 | 1%nat => coupling 0 1 + coupling 1 2
               | _ => coupling 0 2 + coupling 1 2 end.

  Definition leak : Q := (greatest_size (A 1 0) + greatest_size (A 1 2)) * slope.

  Definition narrows (i j : nat) : bool :=
    above_zero ((fst (apart 1 i) - greatest_size (A i j) - leak) * slope - greatest_size (A i 1)).

  Definition inequalities : result unit :=
    let? _ := require (points_inward 1 && points_inward 2) "inward" in
    let? _ := require (above_zero (dominance 0) && above_zero (dominance 1) && above_zero (dominance 2)) "converges" in
    let? _ := require (narrows 0 2 && narrows 2 0) "invariant cone" in
    require (above_zero (fst (A 1 1) - leak)) "no loss".

  Definition pull : R := Rmin (Q2R (dominance 0)) (Rmin (Q2R (dominance 1)) (Q2R (dominance 2))) / 2.

  Definition speed : R := 1 + sum 3 (fun i => sum 3 (fun j => Rabs (Q2R (greatest_size (J i j))))).

  Lemma speed_positive : 0 < speed.
  Proof.
    pose proof (fun i j => Rabs_pos (Q2R (greatest_size (J i j)))) as P. unfold speed. cbn [sum].
    generalize (P 0 0)%nat (P 0 1)%nat (P 0 2)%nat (P 1 0)%nat (P 1 1)%nat (P 1 2)%nat (P 2 0)%nat (P 2 1)%nat
      (P 2 2)%nat.
    lra.
  Qed.

  Variable t : unit.
  Hypothesis tested : inequalities = Ok t.

  Lemma pull_positive : 0 < pull.
  Proof.
    pose proof tested as H. unfold inequalities in H. passed H as t1 Inward. passed H as t2 Converges.
    apply andb_prop in Converges as [[?%above_zero_sound ?%above_zero_sound]%andb_prop ?%above_zero_sound].
    apply Rdiv_lt_0_compat; [now repeat apply Rmin_pos | lra].
  Qed.

  Section Point.
    (** At [u], ξ' = M ξ and ω' = N ω. *)
    Variables (u v : point) (M N : nat -> nat -> R).
    Hypotheses (Box : in_ranges3 box u) (HM : ranges_hold J M) (HN : ranges_hold A N).
    Hypothesis Apart : ranges_hold apart (fun i j => N i i - N j j).
    Hypothesis Moves : forall i, (i < 3)%nat -> v i = dot (M i) u /\ v (3 + i)%nat = dot (N i) (fun j => u (3 + j)%nat).
    Hypotheses (Slope : 0 < Q2R slope) (Least : 0 < Q2R least).

    Local Lemma push_sound i side : (i < 3)%nat -> u i = Q2R side -> in_range (push i side) (v i).
    Proof.
      intros Hi Face. rewrite (proj1 (Moves i Hi)).
      assert (forall j, (j < 3)%nat -> in_range (if j =? i then (side, side) else box j) (u j)).
      { intros j Hj. destruct (Nat.eqb_spec j i) as [->|]; [unfold in_range; simpl; lra | auto]. }
      unfold push, dot. do 2 (apply range_add_sound; [|apply range_mul_sound; auto]). apply range_mul_sound; auto.
    Qed.

    Local Lemma converging_sound :
      pull * square_size u <= u 0%nat * v 0%nat - u 1%nat * v 1%nat - u 2%nat * v 2%nat.
    Proof.
      set (S i j := if i =? 0 then M i j else - M i j).
      assert (Signed : ranges_hold signed S)
        by (intros i j ? ?; unfold signed, S; destruct (i =? 0); auto using range_neg_sound).
      assert (Off : forall i j, (i < 3)%nat -> (j < 3)%nat ->
                - Q2R (coupling i j) * (u i * u i + u j * u j) <= 2 * ((S i j + S j i) * (u i * u j))).
      { intros. apply product_bound, greatest_size_sound, range_add_sound; auto. }
      assert (On : forall i, (i < 3)%nat -> Q2R (fst (signed i i)) * (u i * u i) <= S i i * (u i * u i))
        by (intros; apply Rmult_le_compat_r; [apply Rle_0_sqr | now apply Signed]).
      assert (Pull : forall i, (i < 3)%nat -> 2 * pull * (u i * u i) <= Q2R (dominance i) * (u i * u i)).
      { intros i Hi. apply Rmult_le_compat_r; [apply Rle_0_sqr|]. unfold pull.
        destruct i as [|[|[|]]]; [| | |lia]; generalize (Q2R (dominance 0)) (Q2R (dominance 1)) (Q2R (dominance 2));
          intros; by_cases. }
      rewrite (proj1 (Moves 0%nat ltac:(lia))), (proj1 (Moves 1%nat ltac:(lia))), (proj1 (Moves 2%nat ltac:(lia))).
      generalize (Off 0 1 ltac:(lia) ltac:(lia))%nat (Off 0 2 ltac:(lia) ltac:(lia))%nat
        (Off 1 2 ltac:(lia) ltac:(lia))%nat
        (On 0 ltac:(lia))%nat (On 1 ltac:(lia))%nat (On 2 ltac:(lia))%nat
        (Pull 0 ltac:(lia))%nat (Pull 1 ltac:(lia))%nat (Pull 2 ltac:(lia))%nat.
      unfold dominance, S, square_size, dot. rewrite !Q2R_minus, !Q2R_plus. cbn [Nat.eqb]. clear. lra.
    Qed.

    Local Lemma gradual_sound : - speed * square_size u <= u 0%nat * v 0%nat + u 1%nat * v 1%nat + u 2%nat * v 2%nat.
    Proof.
      assert (Squares : forall i, (i < 3)%nat -> 0 <= u i * u i <= square_size u).
      { intros i Hi. generalize (Rle_0_sqr (u 0%nat)) (Rle_0_sqr (u 1%nat)) (Rle_0_sqr (u 2%nat)).
        unfold square_size, Rsqr. destruct i as [|[|[|]]]; [| | |lia]; lra. }
      assert (Row : forall i, (i < 3)%nat ->
                - sum 3 (fun j => Rabs (Q2R (greatest_size (J i j)))) * square_size u <= u i * v i).
      { intros i Hi. assert (Each : forall j, (j < 3)%nat ->
          - Rabs (Q2R (greatest_size (J i j))) * square_size u <= M i j * (u i * u j)).
        { intros j Hj. pose proof (greatest_size_sound _ _ (HM i j Hi Hj)) as Size. rewrite Rabs_pos_eq by lra.
          generalize (product_bound _ _ (u i) (u j) Size) (Squares i Hi) (Squares j Hj). clear - Size.
          generalize (u i * u i) (u j * u j) (M i j * (u i * u j)). intros. nra. }
        rewrite (proj1 (Moves i Hi)).
        generalize (Each 0 ltac:(lia))%nat (Each 1 ltac:(lia))%nat (Each 2 ltac:(lia))%nat.
        unfold dot. cbn [sum]. clear. lra. }
      generalize (Row 0 ltac:(lia))%nat (Row 1 ltac:(lia))%nat (Row 2 ltac:(lia))%nat (Squares 0 ltac:(lia))%nat.
      unfold speed. cbn [sum]. clear. lra.
    Qed.

    Section Cone.
      Hypothesis Cone : in_normal_cone (Q2R slope) (Q2R least) u.

      Local Lemma beside_sound i j : (i < 3)%nat -> (j = 0 \/ j = 2)%nat ->
        within (Q2R (greatest_size (A i j)) * (Q2R slope * u 4%nat)) (N i j * u (3 + j)%nat).
      Proof.
        intros ? Hj. apply within_mult; [apply greatest_size_sound, HN; lia | destruct Hj as [-> | ->]; apply Cone].
      Qed.

      Local Lemma leak_sound : within (Q2R leak * u 4%nat) (v 4%nat - N 1%nat 1%nat * u 4%nat).
      Proof.
        generalize (proj2 (Moves 1 ltac:(lia)))%nat (beside_sound 1 0 ltac:(lia) ltac:(lia))
          (beside_sound 1 2 ltac:(lia) ltac:(lia)).
        unfold leak, dot. rewrite Q2R_mult, Q2R_plus. cbn [Nat.add]. clear. lra.
      Qed.

      Local Lemma narrows_sound i j : (i = 0 /\ j = 2 \/ i = 2 /\ j = 0)%nat -> narrows i j = true ->
        (u (3 + i)%nat = Q2R slope * u 4%nat -> v (3 + i)%nat < Q2R slope * v 4%nat) /\
        (u (3 + i)%nat = - (Q2R slope * u 4%nat) -> - (Q2R slope * v 4%nat) < v (3 + i)%nat).
      Proof.
        intros Pair Margin%above_zero_sound. rewrite Q2R_minus, Q2R_mult, !Q2R_minus in Margin.
        assert (Size : 0 < u 4%nat) by (destruct Cone; lra). apply (Rmult_lt_compat_r _ _ _ Size) in Margin.
        assert (Row : v (3 + i)%nat = N i i * u (3 + i)%nat + N i 1%nat * u 4%nat + N i j * u (3 + j)%nat).
        { rewrite (proj2 (Moves i ltac:(lia))). unfold dot. destruct Pair as [[-> ->]|[-> ->]]; simpl; ring. }
        assert (Middle : within (Q2R (greatest_size (A i 1)) * u 4%nat) (N i 1%nat * u 4%nat))
          by (apply within_mult; [apply greatest_size_sound, HN; lia | lra]).
        assert (Gap : Q2R (fst (apart 1 i)) * (Q2R slope * u 4%nat) <= (N 1%nat 1%nat - N i i) * (Q2R slope * u 4%nat))
          by (apply Rmult_le_compat_r; [clear - Slope Size; nra | apply Apart; lia]).
        generalize (Rmult_le_compat_l _ _ _ (Rlt_le _ _ Slope) (proj1 leak_sound))
          (beside_sound i j ltac:(lia) ltac:(lia)).
        rewrite Row. clear - Margin Middle Gap. split; intros ->; lra.
      Qed.
    End Cone.

    Theorem inequalities_sound :
      steered (fun i => Q2R (fst (box i))) (fun i => Q2R (snd (box i))) (Q2R slope) (Q2R least) pull speed u v.
    Proof.
      pose proof tested as H. unfold inequalities in H. passed H as t1 Inward. passed H as t2 Converges.
      passed H as t3 Narrows. apply require_ok, above_zero_sound in H. apply andb_prop in Inward, Narrows.
      split; [|apply converging_sound | apply gradual_sound | |].
      - intros i Hi. assert (Test : points_inward i = true) by now destruct Hi as [-> | ->].
        apply andb_prop in Test as [Low%above_zero_sound High%above_zero_sound]. rewrite Q2R_opp in High.
        clear - Low High Hi Moves Box HM. split; intros []%push_sound; lia || lra.
      - intro Cone. pose proof (leak_sound Cone) as Leak. rewrite Q2R_minus in H. destruct Cone as [Size _].
        destruct (HN 1 1)%nat as [Low _]; auto. clear - Leak H Size Low Least. nra.
      - intros Cone i [-> | ->]; [apply (narrows_sound Cone 0 2) | apply (narrows_sound Cone 2 0)]; easy || lia.
    Qed.
  End Point.
End Inequalities.
