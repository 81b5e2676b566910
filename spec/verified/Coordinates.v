(** A trapping claim about the Lorenz equations, in any linear coordinates of x and y, gives the Lorenz theorem. *)

From Coq Require Import QArith Qreals Reals Lra Lia String List FunctionalExtensionality.
From Odecert Require Import Statement ReturnMap Holds Lorenz Term Calculus Rate Orbit Growth.
Import ListNotations.
Local Open Scope R_scope.

Lemma lorenz_unique p T T' x y z x' y' z' t : lorenz_solution p T x y z -> lorenz_solution p T' x' y' z' ->
  0 <= t <= T -> t <= T' -> x' t = x t /\ y' t = y t /\ z' t = z t.
Proof.
  set (f := [Times (Const 10) (Plus (Var 1) (negated (Var 0)));
             Plus (Times (Const 28) (Var 0)) (negated (Plus (Var 1) (Times (Var 0) (Var 2))));
             Plus (Times (Var 0) (Var 1)) (Times (Const (-8 # 3)) (Var 2))]).
  set (curve (x y z : R -> R) (s : R) i := nth i [x s; y s; z s] 0).
  assert (Obeys : forall x y z s, lorenz_equations x y z s -> obeys 1 f (curve x y z) s).
  { intros ? ? ? s (X & Y & Z) [|[|[|[|]]]]; (eapply rate_eq; [exact X || exact Y || exact Z || apply (rate_const 0)|]);
      cbn; unfold Q2R; cbn; lra. }
  intros (<- & Z & First) ([= X Y] & Z' & Second) ? ?.
  enough (curve x' y' z' t = curve x y z t) as Same
    by exact (conj (equal_f Same 0%nat) (conj (equal_f Same 1%nat) (equal_f Same 2%nat))).
  apply (unique f _ _ 0); [unfold curve; now rewrite X, Y, Z, Z'|]. intros s Hs.
  split; [|split; [|repeat constructor]]; apply Obeys; [apply Second | apply First]; destruct Hs; lra.
Qed.

Lemma converges_combination a x b y : converges x 0 -> converges y 0 -> converges (fun t => a * x t + b * y t) 0.
Proof.
  intros X Y e He. pose proof (Rabs_pos a). pose proof (Rabs_pos b).
  assert (exists d, 0 < d /\ d * (1 + Rabs a + Rabs b) = e) as (d & Hd & ?).
  { exists (e / (1 + Rabs a + Rabs b)). split; [apply Rdiv_lt_0_compat | field]; lra. }
  destruct (X d Hd) as (t0 & NearX), (Y d Hd) as (t1 & NearY). exists (Rmax t0 t1). intros t Ht.
  generalize (NearX t (Rle_trans _ _ _ (Rmax_l _ _) Ht)) (NearY t (Rle_trans _ _ _ (Rmax_r _ _) Ht))
    (Rabs_triang (a * x t) (b * y t)).
  rewrite !Rminus_0_r, !Rabs_mult. nra.
Qed.

Section SameMap.
  Variables (P P' : plane -> plane -> Prop) (region : list cell).
  Hypothesis same : forall p q, P p q <-> P' p q.

  Lemma traps_same (lost lost' : plane -> Prop) : (forall p, lost p -> lost' p) ->
    traps P region lost -> traps P' region lost'.
  Proof.
    intros ? Traps A p Listed [|(q & D & ?%same & Jacobian & ?)]%(Traps A p Listed); [auto | right]. exists q, D.
    apply (jacobian_larger P P') in Jacobian; [easy | apply same].
  Qed.

  Lemma grows_same g : grows P region g -> grows P' region g.
  Proof.
    intros (C & ? & Grows). exists C. split; [easy|]. intros A p v n w ? ? ? Pushes. apply (Grows A p); auto.
    clear - Pushes same. revert p v Pushes. induction n; [easy|]. intros p v (q & D & ?%same & Jacobian & ?).
    exists q, D.
    apply (jacobian_larger P' P) in Jacobian; [auto | apply same].
  Qed.
End SameMap.

Section Coordinates.
  (** In the coordinates u and v, the classical x is a u + b v and y is c u + d v. *)
  Variables (a b c d : R) (chart : plane -> plane) (fixed : scope) (u' v' z' : expr).
  Let equations := [("x", u'); ("y", v'); ("z", z')]%string.
  Let surface := Build_section (Name "z") (Number 27) false.
  Hypotheses (invertible : a * d - b * c <> 0) (charts : forall u v, chart (u, v) = (a * u + b * v, c * u + d * v)).
  Hypothesis transformed : forall u v z t,
    let s := fixed ++ [("x", u); ("y", v); ("z", z); ("t", t)]%string in
    let x := a * u + b * v in let y := c * u + d * v in
    (defined fixed s u' /\ defined fixed s v' /\ defined fixed s z') /\ lookup s "z" = z /\
    a * eval s u' + b * eval s v' = 10 * (y - x) /\ c * eval s u' + d * eval s v' = 28 * x - y - x * z /\
    eval s z' = x * y - 8 / 3 * z.

  Let X (w : trajectory) (t : R) : R := a * w t 0%nat + b * w t 1%nat.
  Let Y (w : trajectory) (t : R) : R := c * w t 0%nat + d * w t 1%nat.
  Let Z (w : trajectory) (t : R) : R := w t 2%nat.
  Notation on := (on_section fixed surface 2).

  Lemma inverse_chart u v : u = d / (a * d - b * c) * (a * u + b * v) + - b / (a * d - b * c) * (c * u + d * v) /\
    v = - c / (a * d - b * c) * (a * u + b * v) + a / (a * d - b * c) * (c * u + d * v).
  Proof. split; now field. Qed.

  Lemma every_solution x y z : exists w, X w = x /\ Y w = y /\ Z w = z.
  Proof.
    exists (fun t i => nth i [(d * x t - b * y t) / (a * d - b * c); (a * y t - c * x t) / (a * d - b * c)] (z t)).
    repeat split; extensionality t; unfold X, Y; cbn; now field.
  Qed.

  Lemma state_chart w t p : state equations w t = on p <-> (X w t, Y w t) = chart p /\ Z w t = 27.
  Proof.
    destruct p as (u, v). rewrite charts. unfold X, Y, Z. cbn. rewrite Q2R_whole. split; [now intros [= -> -> ->]|].
    intros ([= First Second] & ->). destruct (inverse_chart u v) as (U & V), (inverse_chart (w t 0%nat) (w t 1%nat)).
    rewrite <- First, <- Second in U, V. congruence.
  Qed.

  Lemma solves_lorenz p T w : 0 <= T ->
    solves equations fixed 0 (on p) T w <-> lorenz_solution (chart p) T (X w) (Y w) (Z w).
  Proof.
    intro. unfold solves, lorenz_solution. rewrite state_chart, and_assoc. do 2 apply and_iff_compat_l.
    pose proof (fun t => transformed (w t 0%nat) (w t 1%nat) (w t 2%nat) t) as Rates. cbv zeta in Rates. split.
    - intros Obeys t Ht. destruct (Rates t) as (_ & _ & X' & Y' & Z').
      pose proof (fun i name rate E => proj2 (Obeys t i name rate (or_introl Ht) E)) as Rate.
      repeat split; [refine (rate_eq _ _ _ _ _ X') | refine (rate_eq _ _ _ _ _ Y') | refine (rate_eq _ _ _ _ _ Z')];
        try (apply rate_plus; apply rate_scale); now eapply Rate.
    - intros Obeys t i name rate Ht E. destruct (Obeys t) as (DX & DY & DZ); [destruct Ht; lra|].
      destruct (Rates t) as ((? & ? & ?) & _ & X' & Y' & Z'). apply eq_sym in X', Y', Z'.
      pose proof (fun l m => rate_plus _ _ _ _ _ (rate_scale l _ _ _ (rate_eq _ _ _ _ DX X'))
        (rate_scale m _ _ _ (rate_eq _ _ _ _ DY Y'))) as Both.
      destruct i as [|[|[|[|]]]]; try discriminate; injection E as <- <-; (split; [assumption|]).
      + eapply rate_ext; [eapply rate_eq; [apply Both|] | intro]; symmetry; apply (proj1 (inverse_chart _ _)).
      + eapply rate_ext; [eapply rate_eq; [apply Both|] | intro]; symmetry; apply (proj2 (inverse_chart _ _)).
      + exact (rate_eq _ _ _ _ DZ Z').
  Qed.

  Lemma solves_uniquely_lorenz p T w : 0 <= T ->
    solves_uniquely equations fixed 0 (on p) T w <-> lorenz_solution (chart p) T (X w) (Y w) (Z w).
  Proof.
    intro. split; [intros (? & _); now apply solves_lorenz|]. intro Solution. split; [now apply solves_lorenz|].
    intros t w' Ht Rival%solves_lorenz; [|destruct Ht; lra].
    destruct (lorenz_unique _ _ _ _ _ _ _ _ _ t Solution Rival) as (First & Second & Third); [destruct Ht; lra | lra|].
    destruct (inverse_chart (w t 0%nat) (w t 1%nat)) as (U & V), (inverse_chart (w' t 0%nat) (w' t 1%nat)).
    unfold X, Y, Z in First, Second, Third. rewrite <- First, <- Second in U, V. cbn. congruence.
  Qed.

  Lemma crosses_descends p T w t : lorenz_solution p T (X w) (Y w) (Z w) -> t <= T ->
    crosses equations fixed (height_of surface) w t <-> descends (X w) (Y w) (Z w) t.
  Proof.
    intros (_ & _ & Obeys) ?.
    assert (Height : forall s, 27 - Z w s = eval (scope_at equations fixed w s) (height_of surface)).
    { intro s. destruct (transformed (w s 0%nat) (w s 1%nat) (Z w s) s) as (_ & Value & _).
      exact (eq_sym (f_equal2 Rminus (Q2R_whole 27) Value)). }
    assert (Rate : 0 < t -> has_rate (fun s => eval (scope_at equations fixed w s) (height_of surface)) t
      (0 - (X w t * Y w t - 8 / 3 * Z w t))).
    { intro. refine (rate_ext _ _ _ _ _ Height). apply rate_minus; [apply rate_const | apply Obeys; lra]. }
    unfold crosses, descends. rewrite <- Height. split.
    - intros (Late & ? & slope & ? & Other). pose proof (uniqueness_limite _ _ _ _ (Rate Late) Other). lra.
    - intros (Late & ? & ?). do 2 (split; [lra|]). eexists. split; [|exact (Rate Late)]. lra.
  Qed.

  Lemma first_return_lorenz p q : first_return equations fixed surface 2 p q <-> lorenz_return (chart p) (chart q).
  Proof.
    split.
    - intros (T & w & Solution & (End & _)%state_chart & Crosses & Before).
      apply solves_uniquely_lorenz in Solution; [|left; apply Crosses]. exists T, (X w), (Y w), (Z w).
      do 2 (split; [easy|]). split; [|intros t ?]; rewrite <- (crosses_descends _ _ _ _ Solution); auto; lra.
    - intros (T & x & y & z & Solution & End & Descends & Before).
      destruct (every_solution x y z) as (w & <- & <- & <-).
      pose proof Descends as (? & ? & _). exists T, w. split; [apply solves_uniquely_lorenz; [lra | easy]|].
      split; [now apply state_chart|]. split; [|intros t ?]; rewrite (crosses_descends _ _ _ _ Solution); auto; lra.
  Qed.

  Let origin := Some [Number 0; Number 0; Number 0].

  Lemma tends_to_origin p : tends_to equations fixed surface 2 origin p -> falls_to_origin (chart p).
  Proof.
    intros (limit & w & [= <-] & Quiet & Limit). exists (X w), (Y w), (Z w). split.
    - intros T HT. destruct (Quiet T HT) as (Solution%solves_uniquely_lorenz & ?); [|easy]. split; [easy|].
      now rewrite <- (crosses_descends _ _ _ _ Solution (Rle_refl _)).
    - generalize (Limit 0%nat _ eq_refl) (Limit 1%nat _ eq_refl) (Limit 2%nat _ eq_refl). cbn [eval]. rewrite Q2R_whole.
      unfold X, Y. auto using converges_combination.
  Qed.

  Theorem in_coordinates cells :
    trapping_holds equations fixed surface cells ["x"; "y"]%string origin (Some (Number (6 # 5))) ->
    lorenz_theorem chart cells.
  Proof.
    intros (k & name & _ & Named & [= <-] & _ & _ & ? & ? & _ & Traps & Grows).
    destruct k as [|[|[|[|]]]]; try discriminate. do 2 (split; [easy|]). split.
    - exact (traps_same _ _ _ first_return_lorenz _ _ tends_to_origin Traps).
    - exact (grows_same _ _ _ first_return_lorenz _ (proj2 (Grows _ eq_refl))).
  Qed.
End Coordinates.

Theorem classical_holds cells bounds : holds (classical cells) bounds -> lorenz_theorem (fun p => p) cells.
Proof.
  intros (_ & _ & Claim). destruct (Claim [] (Forall2_nil _)) as (_ & Trapping). revert Trapping.
  apply (in_coordinates 1 0 0 1); [lra | intros; f_equal; ring|]. intros u v z t. cbn. rewrite !Q2R_whole.
  intuition lra.
Qed.

Theorem diagonal_holds cells bounds : holds (diagonal cells) bounds -> lorenz_theorem eigenchart cells.
Proof.
  intros (_ & Claim). do 7 (apply proj2 in Claim; specialize (Claim _ eq_refl)).
  destruct (proj2 Claim [] (Forall2_nil _)) as (_ & Trapping). revert Trapping. clear Claim.
  assert (Positive : 0 < sqrt 1201) by (apply sqrt_lt_R0; lra).
  assert (Square : sqrt 1201 * sqrt 1201 = 1201) by (apply sqrt_sqrt; lra).
  apply (in_coordinates 1 1 ((9 + sqrt 1201) / 20) ((9 - sqrt 1201) / 20));
    [lra | intros; unfold eigenchart; cbn; f_equal; ring|].
  intros u v z t. cbn. rewrite !Q2R_whole. set (r := sqrt 1201) in *. split; [tauto|]. split; [easy|].
  repeat split; field [Square]; lra.
Qed.
