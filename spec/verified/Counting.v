(** How the number of crossings of a section changes along an orbit (spec/steps.md). *)

From Coq Require Import ZArith QArith Reals Lra Lia Psatz List.
From Odecert Require Import Term Calculus Rate Orbit Problem.
Import ListNotations.
Local Open Scope R_scope.

(** 1 on the section or past it, and 0 before it. The level of an orbit is its count minus this. *)
Definition past (height : R) : Z := if Rle_dec 0 height then 1 else 0.

Section Counting.
  Variables (f : list term) (height : term).

  Notation rise := (rate f height).

  Lemma height_rate x t : lasts f x t -> smooth height (orbit f x t) ->
    has_rate (height_at f height x) t (height_at f rise x t).
  Proof. intros Lasts Smooth. rewrite <- Rmult_1_l. apply (obeys_rate 1 f (orbit f x)); auto using orbit_obeys. Qed.

  (** [P] holds, and the height is smooth, between the times [a] and [b]. *)
  Definition throughout (P : point -> Prop) (x : point) (a b : R) : Prop :=
    forall s, between a b s -> lasts f x s /\ smooth height (orbit f x s) /\ P (orbit f x s).

  Definition transversal (z : point) : Prop := val height z = 0 -> val rise z <> 0.
  Definition rising (z : point) : Prop := 0 < val rise z.
  Definition not_crossing (z : point) : Prop := val height z <> 0 \/ val rise z < 0.

  Lemma throughout_weaken (P Q : point -> Prop) x a b c d : throughout P x a b -> (forall z, P z -> Q z) ->
    between a b c -> between a b d -> throughout Q x c d.
  Proof. intros H ? ? ? s Hs. destruct (H s) as (? & ? & ?); [unfold between in *; lra | auto]. Qed.

  Lemma throughout_later P x t d : lasts f x t -> throughout P (orbit f x t) 0 d ->
    throughout P x t (t + d) /\ orbit f x (t + d) = orbit f (orbit f x t) d.
  Proof.
    intros Lasts H. split; [|apply orbit_plus, H; unfold between; auto; lra]. intros s Hs.
    destruct (H (s - t)) as (After & Rest); [unfold between in *; lra|].
    replace s with (t + (s - t)) by ring. now destruct (orbit_plus f x t _ Lasts After) as [? ->].
  Qed.

  Section Orbit.
    Variable x : point.
    Let g := height_at f height x.

    Lemma rising_increases a b s t : throughout rising x a b -> between a b s -> between a b t -> s < t -> g s < g t.
    Proof.
      intros H Hs Ht ?. pose proof (throughout_weaken _ _ _ _ _ _ _ H (fun _ R => R) Hs Ht) as Part.
      destruct (mean_slope g (height_at f rise x) s t) as (u & Hu & Slope);
        [intros; apply height_rate; now apply Part|].
      destruct (Part u Hu) as (_ & _ & Rises). unfold rising, height_at in *. nra.
    Qed.

    Lemma counted_regular t u n : counted f height x t n -> throughout transversal x t u -> 0 <= u -> lasts f x u /\
      forall s, 0 <= s <= u -> smooth height (orbit f x s) /\ transversal (orbit f x s).
    Proof.
      intros (_ & _ & Before & _) H ?. split; [apply H; unfold between; lra|]. intros s Hs.
      destruct (Rle_dec s t); [apply Before; lra | apply H; left; lra].
    Qed.

    Lemma counted_same t u n : counted f height x t n -> throughout transversal x t u -> 0 <= u ->
      (forall s, t < s <= u \/ u < s <= t -> ~ crosses f height x s) -> counted f height x u n.
    Proof.
      intros Counted H Hu None. destruct (counted_regular t u n Counted H Hu). do 3 (split; [easy|]).
      destruct Counted as (_ & _ & _ & times & ? & ? & Times). exists times. do 2 (split; [easy|]). intro s.
      rewrite Times.
      split; intros [? Crosses]; (split; [|easy]); apply Rnot_lt_le; intro; apply (None s); auto.
    Qed.

    Lemma counted_not_crossing t u n :
      counted f height x t n -> throughout not_crossing x t u -> t <= u -> counted f height x u n.
    Proof.
      intros Counted H ?. apply (counted_same t); [easy | | destruct Counted; lra|].
      - apply (throughout_weaken _ _ _ _ _ _ _ H); unfold not_crossing, transversal, between; intros; lra.
      - intros s Hs (_ & ? & ?). destruct (H s) as (_ & _ & [|]); unfold between, height_at in *; lra.
    Qed.

    Lemma rising_transversal t u : throughout rising x t u -> throughout transversal x t u.
    Proof. intro H. apply (throughout_weaken _ _ _ _ _ _ _ H); unfold rising, transversal, between; intros; lra. Qed.

    (** While the height rises, the level stays. *)
    Lemma counted_rising t u n : counted f height x t n -> throughout rising x t u -> t <= u ->
      counted f height x u (n - past (g t) + past (g u)).
    Proof.
      intros Counted H Later. pose proof (rising_transversal _ _ H) as Transversal. pose proof (proj1 Counted).
      assert (Up : forall a b, t <= a -> a < b -> b <= u -> g a < g b)
        by (intros; apply (rising_increases t u); unfold between; auto; lra).
      assert (Rises : forall a b, t <= a -> a <= b -> b <= u -> g a <= g b)
        by (intros a b ? [| ->] ?; [left; auto | lra]).
      pose proof (Rises t u (Rle_refl _) Later (Rle_refl _)). unfold past.
      destruct (Rle_dec 0 (g t)), (Rle_dec 0 (g u)); [|lra| |].
      1, 3: rewrite Z.sub_add; apply (counted_same t); [easy | easy | lra|]; intros s Hs (_ & Zero & _); fold g in Zero;
            generalize (Up t s) (Rises s u); lra.
      destruct (zero_between g (height_at f rise x) t u) as (c & Hc & Zero);
        [intros; apply height_rate; now apply H | nra|].
      assert (t < c <= u) by (destruct (Req_dec t c); [subst c | destruct Hc]; lra).
      destruct (counted_regular t u n Counted Transversal); [lra|]. split; [lra|]. do 2 (split; [easy|]).
      destruct Counted as (_ & _ & _ & times & ? & ? & Times). exists (c :: times).
      split; [constructor; [rewrite Times; lra | easy]|]. split; [cbn [length]; lia|]. intro s. cbn [In]. rewrite Times.
      split.
      - intros [<-|[]]; [|split; [lra | easy]]. repeat split; try lra; [exact Zero | now apply H].
      - intros [? Crosses]. destruct (Rle_dec s t); [auto | left]. destruct Crosses as (_ & Other & _). fold g in Other.
        generalize (Up s c) (Up c s). lra.
    Qed.

    (** A rising orbit at the level r - 1 meets the section, earlier or later, at its crossing number r. *)
    Theorem counted_landing t u n r : counted f height x t n -> throughout rising x t u -> g u = 0 ->
      (n - past (g t) = r - 1)%Z -> (0 < r)%Z -> counted f height x u r /\ crosses f height x u.
    Proof.
      intros Counted H Zero Level Number. pose proof (proj1 Counted).
      assert (Rises : 0 < height_at f rise x u) by (apply H; unfold between; lra). destruct (Rlt_dec t u).
      { replace r with (n - past (g t) + past (g u))%Z by (unfold past at 2; destruct Rle_dec; [lia | lra]).
        split; [apply counted_rising; auto; lra | repeat split; auto; lra]. }
      assert (Up : forall s, u < s <= t -> 0 < g s)
        by (intros; rewrite <- Zero; apply (rising_increases t u); unfold between; auto; lra).
      assert (n = r) as -> by (unfold past in Level; destruct Rle_dec;
        [lia | destruct (Req_dec t u); [subst t | specialize (Up t)]; lra]).
      assert (0 < u).
      { destruct Counted as (_ & _ & _ & [|c times] & _ & Length & Times); [simpl in Length; lia|].
        destruct (proj1 (Times c) (in_eq _ _)) as (? & ? & Other & _). fold g in Other. specialize (Up c). lra. }
      split; [|easy]. apply (counted_same t); auto using rising_transversal; [lra|].
      intros s Hs (_ & Other & _). fold g in Other. specialize (Up s). lra.
    Qed.
  End Orbit.

  (** The orbit from [x] comes to [z] after [n] crossings. At the very start nothing is known yet. *)
  Definition comes_to (x z : point) (n : Z) : Prop :=
    z = x /\ n = 0%Z \/ exists t, counted f height x t n /\ z = orbit f x t.

  Lemma comes_to_counted (P : point -> Prop) x z n d :
    comes_to x z n -> throughout P z 0 d -> (forall z, P z -> transversal z) ->
    exists t, counted f height x t n /\ z = orbit f x t /\ throughout P x t (t + d) /\ orbit f x (t + d) = orbit f z d.
  Proof.
    intros Comes H Transversal. assert (exists t, counted f height x t n /\ z = orbit f x t) as (t & Counted & ->).
    { destruct Comes as [[-> ->]|]; [|easy]. destruct (H 0) as (Lasts & ? & ?); [unfold between; lra|].
      exists 0. split; [|symmetry; now apply (orbit_0 f x 0)]. split; [lra|]. split; [easy|]. split.
      - intros s Hs. replace s with 0 by lra. split; [easy | now apply Transversal].
      - exists []. split; [constructor|]. split; [easy|]. intro s. unfold crosses. simpl. lra. }
    exists t. do 2 (split; [easy|]). apply throughout_later; [apply Counted | easy].
  Qed.

  Theorem keeps_count x z n d : comes_to x z n -> 0 <= d -> throughout not_crossing z 0 d -> comes_to x (orbit f z d) n.
  Proof.
    intros Comes ? H. destruct (comes_to_counted _ _ _ _ _ Comes H) as (t & ? & _ & ? & <-).
    { unfold not_crossing, transversal. intros. lra. }
    right. exists (t + d). split; [apply (counted_not_crossing x t); auto; lra | easy].
  Qed.

  Theorem keeps_level x z n d : comes_to x z n -> 0 <= d -> throughout rising z 0 d ->
    comes_to x (orbit f z d) (n - past (val height z) + past (val height (orbit f z d))).
  Proof.
    intros Comes ? H. destruct (comes_to_counted _ _ _ _ _ Comes H) as (t & ? & Here & ? & <-).
    { unfold rising, transversal. intros. lra. }
    right. exists (t + d). split; [rewrite Here; apply (counted_rising x t); auto; lra | easy].
  Qed.

  Theorem lands x z n d r : comes_to x z n -> throughout rising z 0 d -> val height (orbit f z d) = 0 ->
    (n - past (val height z) = r - 1)%Z -> (0 < r)%Z ->
    exists t, (counted f height x t r /\ crosses f height x t) /\ orbit f x t = orbit f z d.
  Proof.
    intros Comes H. destruct (comes_to_counted _ _ _ _ _ Comes H) as (t & ? & Here & ? & <-).
    { unfold rising, transversal. intros. lra. }
    rewrite Here. intros. exists (t + d). split; [now apply (counted_landing x t _ n) | easy].
  Qed.

  (** * Where an orbit meets the section *)

  (** An orbit that rises at least as fast as [m] meets the section in the time that this speed needs. *)
  Lemma meets_section z m : let h := - val height z * / m in
    0 < m -> throughout (fun y => m <= val rise y) z 0 h -> exists d, between 0 h d /\ val height (orbit f z d) = 0.
  Proof.
    intros h Hm H. set (g := height_at f height z).
    assert (Rate : forall s, between 0 h s -> has_rate g s (height_at f rise z s))
      by (intros; apply height_rate; now apply H).
    apply (zero_between g _ 0 h Rate). destruct (mean_slope g _ 0 h Rate) as (s & Hs & Slope).
    destruct (H s Hs) as (Lasts & _ & Fast). fold (height_at f rise z s) in Fast.
    assert (Start : g 0 = - m * h) by (unfold g, height_at, h; rewrite (orbit_0 f z s Lasts); field; lra).
    replace (g h) with (g 0 + height_at f rise z s * h) by lra. rewrite Start.
    assert (0 <= m * (height_at f rise z s - m)) by nra. assert (0 <= h * h) by nra. nra.
  Qed.

  (** Cauchy's mean value theorem, for a coordinate against the height. *)
  Lemma moves_with_height z d i : throughout rising z 0 d -> exists s, between 0 d s /\
    let y := orbit f z s in
    orbit f z d i = z i + (val height (orbit f z d) - val height z) * (values f y i * / val rise y).
  Proof.
    intro H. destruct (H 0) as (Start%orbit_0 & _); [unfold between; lra|].
    destruct (Req_dec d 0) as [->|]; [exists 0; rewrite Start; split; [left | cbv zeta]; lra|].
    set (moved := orbit f z d i - z i). set (risen := val height (orbit f z d) - val height z).
    destruct (mean_slope (fun s => risen * orbit f z s i - moved * height_at f height z s)
                (fun s => risen * values f (orbit f z s) i - moved * height_at f rise z s) 0 d) as (s & Hs & Slope).
    { intros s (? & ? & _)%H. apply rate_minus; apply rate_scale; [now apply orbit_solves | now apply height_rate]. }
    exists s. split; [easy|]. destruct (H s Hs) as (_ & _ & Rises). unfold rising, height_at in *.
    rewrite Start in Slope.
    assert (Ratio : risen * values f (orbit f z s) i = moved * val rise (orbit f z s)).
    { apply Rmult_eq_reg_r with d; [unfold risen, moved in *; lra | easy]. }
    cbv zeta. rewrite <- Rmult_assoc, Ratio. unfold moved. field. lra.
  Qed.
End Counting.
