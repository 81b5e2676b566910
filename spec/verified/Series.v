(** Series of forms that share an exponent, and Cauchy's product of two (spec/arithmetic.md).

    A series is kept twice: by rows, and by columns that list one coefficient of every row. A coefficient of a
    product is then a few [dot] products of columns, summed exactly. *)

From Coq Require Import ZArith Reals Lra Lia Psatz Bool List.
From Odecert Require Import Ball Term Calculus Polynomial Form.
Import ListNotations.
Local Open Scope R_scope.

Notation column := (polynomial (list Z)).

(** Every list here starts with the newest row. A column may leave out the oldest rows, if they are zero. *)
Record series := {
  common_exponent : Z;
  row_count : nat;
  rows : list form;
  is_blank : bool; (* no row has fixed the exponent yet *)
  is_factor : bool; (* only a factor of a product keeps the fields below *)
  columns : list column;
  sizes : list Z;
  tails : list Z }.

(** * Dot products *)

Lemma nth_nil {A} i (d : A) : nth i [] d = d.
Proof. now destruct i. Qed.

Lemma dot_app a b c d : length a = length c -> dot (a ++ b) (c ++ d) = (dot a c + dot b d)%Z.
Proof. revert c. induction a; intros [|y c] [=]; simpl; rewrite ?IHa; auto. ring. Qed.

Lemma dot_sum a : forall b, IZR (dot a b) = sum (length a) (fun j => IZR (nth j a 0%Z) * IZR (nth j b 0%Z)).
Proof.
  induction a as [|x a IH]; intros [|y b]; try reflexivity.
  - symmetry. apply sum_0. intro. rewrite nth_nil. ring.
  - cbn [length]. rewrite sum_shift. simpl. push_IZR. now rewrite IH.
Qed.

Lemma dot_tabulated f g n : IZR (dot (map f (seq 0 n)) (map g (seq 0 n))) = sum n (fun i => IZR (f i) * IZR (g i)).
Proof.
  induction n; [easy|]. rewrite seq_S, !map_app, dot_app by now rewrite !map_length. simpl. push_IZR. rewrite IHn. ring.
Qed.

Lemma dot_flat_map {A} (f g : A -> list Z) d : (forall a b, length (f a) = length (g b)) ->
  forall l m, length l = length m ->
  IZR (dot (flat_map f l) (flat_map g m)) = sum (length l) (fun j => IZR (dot (f (nth j l d)) (g (nth j m d)))).
Proof.
  intro Same. induction l as [|a l IH]; intros [|b m] [=]; [easy|]. cbn [length]. rewrite sum_shift. simpl.
  now rewrite dot_app, plus_IZR, IH.
Qed.

(** The first [n] items in reverse, continued by zeros, before [rest]. *)
Fixpoint reversed (n : nat) (l rest : list Z) : list Z :=
  match n, l with
  | O, _ => rest
  | S n, [] => reversed n [] (0%Z :: rest)
  | S n, a :: l => reversed n l (a :: rest)
  end.

Lemma reversed_spec n : forall l rest, length (reversed n l rest) = (n + length rest)%nat /\
  forall j, nth j (reversed n l rest) 0%Z = if j <? n then nth (n - S j) l 0%Z else nth (j - n) rest 0%Z.
Proof.
  induction n; intros l rest; [split; [easy | intro; now rewrite Nat.sub_0_r]|].
  replace (reversed (S n) l rest) with (reversed n (tl l) (hd 0%Z l :: rest)) by now destruct l.
  destruct (IHn (tl l) (hd 0%Z l :: rest)) as [-> Items]. split; [simpl; lia|]. intro j. rewrite Items.
  destruct (Nat.ltb_spec j n), (Nat.ltb_spec j (S n)); try lia.
  - replace (S n - S j)%nat with (S (n - S j)) by lia. destruct l; [apply nth_nil | easy].
  - replace j with n by lia. rewrite !Nat.sub_diag. now destruct l.
  - now replace (j - n)%nat with (S (j - S n)) by lia.
Qed.

Definition aged (j : nat) (c : list Z) : R := IZR (nth j c 0%Z).

Lemma columns_product v k (p q : column) :
  value_at v (mapped dots (paired (mapped (fun c => reversed (S k) c []) p) q)) =
  sum (S k) (fun j => evaluate (aged (k - j)) v p * evaluate (aged j) v q).
Proof.
  rewrite mapped_value, (paired_value _ dots_app).
  rewrite (sum_ext _ _ _ (fun j _ => eq_sym (evaluate_scale _ (aged j) q v))), <- evaluate_sum.
  apply evaluate_ext. intro b. rewrite mapped_value.
  rewrite (sum_ext _ _ (fun j => evaluate (fun a => aged j b * aged (k - j) a) v p))
    by (intros; rewrite evaluate_scale; ring).
  rewrite <- evaluate_sum. apply evaluate_ext. intro a. cbn [dots]. rewrite Z.add_0_r, dot_sum.
  destruct (reversed_spec (S k) a []) as [-> Items]. rewrite Nat.add_0_r. apply sum_ext. intros j Hj.
  rewrite Items, (proj2 (Nat.ltb_lt _ _) Hj). apply Rmult_comm.
Qed.

(** * What a product keeps: the pairs of total weight below [n] *)

Fixpoint kept (n : nat) (ps qs : list column) : list (polynomial (list (list Z * list Z))) :=
  match n, ps with
  | S m, p :: ps => zipped joined (map (paired p) (firstn n qs)) (match m with O => [] | _ => Nil :: kept m ps qs end)
  | _, _ => []
  end.

Lemma kept_total v n : forall ps qs, total v (map (mapped dots) (kept n ps qs)) =
  sum n (fun i => sum (n - i) (fun j => value_at v (mapped dots (paired (nth i ps Nil) (nth j qs Nil))))).
Proof.
  assert (Row : forall p m qs, total v (map (mapped dots) (map (paired p) (firstn m qs))) =
                               sum m (fun j => value_at v (mapped dots (paired p (nth j qs Nil))))).
  { intro p. induction m; intros [|q qs]; try reflexivity.
    - symmetry. apply sum_0. intro. rewrite nth_nil. now destruct p as [| |? []].
    - rewrite sum_shift. simpl. now rewrite IHm. }
  assert (Join : forall l m, total v (map (mapped dots) (zipped joined l m)) =
                             total v (map (mapped dots) l) + total v (map (mapped dots) m)).
  { induction l; intros [|q m]; simpl; rewrite ?mapped_value, ?(joined_value _ dots_app), ?IHl; ring. }
  induction n; intros [|p ps] qs; try reflexivity.
  - symmetry. apply sum_0. intro. apply sum_0. intro. now rewrite nth_nil.
  - rewrite sum_shift. cbn [kept nth Nat.sub]. rewrite Join, Row, <- IHn. f_equal.
    destruct n; [easy | apply Rplus_0_l].
Qed.

(** * What it drops *)

Section Weights.
  Variable degree : nat.
  Let n := S degree.

  (** The size of the terms of weight [i] and more, given the norms of the parts. *)
  Definition size_from (part_norms : list Z) (r : Z) (i : nat) : Z := fold_right Z.add r (skipn i part_norms).

  Definition row_sizes (part_norms : list Z) (r : Z) : list Z :=
    map (fun i => nth i part_norms 0%Z) (seq 0 n) ++ [size_from part_norms r n].

  Definition row_tails (part_norms : list Z) (r : Z) : list Z :=
    map (fun i => size_from part_norms r (n - i)) (seq 0 n) ++ [size_from part_norms r 0].

  Let sizes_of f := row_sizes (map norm (parts f)) (radius f).
  Let tails_of f := row_tails (map norm (parts f)) (radius f).
  Let part v (f : form) i := value_at v (nth i (parts f) Nil).

  Lemma size_from_bounds v r m : cube v -> forall ps u, within (IZR r) (u - total v ps) ->
    within (IZR (size_from (map norm ps) r m)) (u - sum m (fun i => value_at v (nth i ps Nil))).
  Proof.
    intro V. unfold size_from. induction m; intro ps.
    - simpl. induction ps as [|p ps IH]; intros u H; simpl in *; [lra|]. push_IZR.
      specialize (IH (u - value_at v p) ltac:(lra)). pose proof (norm_bounds p v V). lra.
    - intros u H. destruct ps as [|p ps]; [rewrite sum_0 by (now intros [|]); exact H|].
      rewrite sum_shift. simpl in *. specialize (IHm ps (u - value_at v p) ltac:(lra)). lra.
  Qed.

  Local Lemma dropped_bounds v f g u w : cube v ->
    within (IZR (radius f)) (u - total v (parts f)) -> within (IZR (radius g)) (w - total v (parts g)) ->
    within (IZR (dot (sizes_of f) (tails_of g))) (u * w - sum n (fun i => part v f i * sum (n - i) (part v g))).
  Proof.
    intros V F G. unfold sizes_of, tails_of, row_sizes, row_tails. rewrite dot_app by now rewrite !map_length.
    rewrite plus_IZR, dot_tabulated. cbn [dot]. push_IZR.
    pose proof (within_mult _ _ _ _ (size_from_bounds v _ n V _ _ F) (size_from_bounds v _ 0 V _ _ G)) as Last.
    set (B i := IZR (nth i _ _) * _).
    assert (Others : within (sum n B) (sum n (fun i => w * part v f i - part v f i * sum (n - i) (part v g)))).
    { apply sum_within. intros i _. unfold B. change 0%Z with (norm Nil). rewrite map_nth.
      pose proof (within_mult _ _ _ _ (norm_bounds (nth i (parts f) Nil) v V) (size_from_bounds v _ (n - i) V _ _ G)).
      unfold part. lra. }
    rewrite <- sum_minus, <- sum_scale in Others. change (sum 0 _) with 0 in Last. unfold part in *. lra.
  Qed.

  (** * Building a series *)

  Definition no_rows (factor : bool) (x : Z) : series := Build_series x 0 [] true factor [] [] [].

  Definition stacked : poly -> column -> column := merged (mapped (fun a => [a])) (mapped (cons 0%Z)) cons.

  Fixpoint stack_parts (ps : list poly) (cs : list column) : list column :=
    match ps with
    | [] => map (stacked Nil) cs
    | p :: ps => stacked p (hd Nil cs) :: stack_parts ps (tl cs)
    end.

  Lemma stack_parts_nth ps : forall cs i, nth i (stack_parts ps cs) Nil = stacked (nth i ps Nil) (nth i cs Nil).
  Proof.
    induction ps as [|p ps IH]; intros cs i; [rewrite nth_nil; apply (map_nth (stacked Nil) cs Nil)|].
    destruct i, cs; simpl; now rewrite ?IH, ?nth_nil.
  Qed.

  Lemma stacked_value v j p c :
    evaluate (aged j) v (stacked p c) = match j with O => value_at v p | S j => evaluate (aged j) v c end.
  Proof.
    destruct j as [|j]; unfold stacked.
    - rewrite (merged_value _ _ _ IZR (fun _ => 0)), evaluate_0; intros; rewrite ?mapped_value; unfold aged; simpl;
        auto; ring.
    - rewrite (merged_value _ _ _ (fun _ => 0) (aged j)), evaluate_0; intros; rewrite ?mapped_value; unfold aged; simpl.
      all: try ring; now destruct j.
  Qed.

  Definition appended (f : form) (s : series) : series :=
    let f := rescaled (common_exponent s) f in
    let part_norms := if is_factor s then map norm (parts f) else [] in
    {| common_exponent := common_exponent s;
       row_count := S (row_count s);
       rows := f :: rows s;
       is_blank := is_blank s && (form_size f =? 0)%Z;
       is_factor := is_factor s;
       columns := if is_factor s then stack_parts (parts f) (columns s) else [];
       sizes := if is_factor s then rev_append (row_sizes part_norms (radius f)) (sizes s) else [];
       tails := if is_factor s then row_tails part_norms (radius f) ++ tails s else [] |}.

  (** The [count] rows of [s] enclose the first numbers of [y]. *)
  Record expands (v : point) (s : series) (count : nat) (y : nat -> R) : Prop := {
    expands_count : row_count s = count;
    expands_length : length (rows s) = count;
    expands_rows : forall j, (j < count)%nat ->
      let f := nth j (rows s) zero_form in exponent f = common_exponent s /\ encloses v f (y (count - S j)%nat);
    expands_columns : is_factor s = true ->
      forall i j, evaluate (aged j) v (nth i (columns s) Nil) = part v (nth j (rows s) zero_form) i;
    expands_sizes : is_factor s = true -> rev (sizes s) = flat_map sizes_of (rev (rows s));
    expands_tails : is_factor s = true -> tails s = flat_map tails_of (rows s) }.

  Lemma no_rows_expands v factor x y : expands v (no_rows factor x) 0 y.
  Proof. split; try easy. intros _ i j. unfold part. simpl. now destruct i, j. Qed.

  Lemma appended_expands v s k y f :
    cube v -> expands v s k y -> encloses v f (y k) -> expands v (appended f s) (S k) y.
  Proof.
    intros V [Count Length Rows Columns Sizes Tails] F.
    split; cbn [appended row_count rows is_factor columns sizes tails common_exponent].
    4-6: intro Factor; rewrite Factor.
    - now rewrite Count.
    - simpl. now rewrite Length.
    - intros [|j] Hj; [|apply Rows; lia]. simpl. rewrite Nat.sub_0_r. auto using rescaled_exponent, rescaled_sound.
    - intros i j. rewrite stack_parts_nth, stacked_value. now destruct j; [|apply Columns].
    - cbn [rev]. rewrite rev_append_rev, rev_app_distr, rev_involutive, Sizes, flat_map_app by easy. cbn [flat_map].
      now rewrite app_nil_r.
    - now rewrite Tails.
  Qed.

  Lemma rebuilt_expands v factor x y : cube v -> forall fs,
    (forall j, (j < length fs)%nat -> encloses v (nth j fs zero_form) (y (length fs - S j)%nat)) ->
    expands v (fold_right appended (no_rows factor x) fs) (length fs) y.
  Proof.
    intro V. induction fs as [|f fs IH]; intro H; [apply no_rows_expands|]. apply appended_expands; [easy| |].
    - apply IH. intros j Hj. apply (H (S j)). simpl. lia.
    - specialize (H O ltac:(simpl; lia)). simpl in H. now rewrite Nat.sub_0_r in H.
  Qed.

  (** Adds a row. The exponent stays if some row has fixed it and this one fits. *)
  Definition extended (precision : Z) (f : form) (s : series) : series :=
    let rebuilt _ := fold_right appended (no_rows (is_factor s) (fitted precision f)) (f :: rows s) in
    if is_blank s then
      if (form_size f =? 0)%Z then appended f s else rebuilt tt
    else
      let longer := appended f s in
      let size := if is_factor s then nth n (tails longer) 0%Z else form_size (hd f (rows longer)) in
      if (Z.log2 size <? precision)%Z then longer else rebuilt tt.

  Lemma extended_expands v precision s k y f : cube v -> expands v s k y -> encloses v f (y k) ->
    expands v (extended precision f s) (S k) y.
  Proof.
    intros V E F. pose proof (appended_expands v s k y f V E F).
    enough (expands v (fold_right appended (no_rows (is_factor s) (fitted precision f)) (f :: rows s)) (S k) y).
    { unfold extended. now destruct (is_blank s); [destruct Z.eqb | destruct Z.ltb]. }
    destruct E as [_ <- Rows _ _ _]. apply appended_expands; auto. apply rebuilt_expands; [easy | apply Rows].
  Qed.

  Lemma expands_oldest_first v s count y : expands v s count y -> all_enclose v (rev (rows s)) y.
  Proof.
    intros [_ <- Rows _ _ _] i f E. assert (Hi : (i < length (rev (rows s)))%nat) by (apply nth_error_Some; congruence).
    rewrite rev_length in Hi. rewrite <- (nth_error_nth _ _ zero_form E), rev_nth by easy.
    eapply encloses_eq; [apply Rows; lia | f_equal; lia].
  Qed.

  (** * The product *)

  (** Row [k] of the product of two series that end at that row. *)
  Definition convolution (k : nat) (a b : series) : form :=
    Form (common_exponent a + common_exponent b)
         (map (mapped dots) (kept n (map (mapped (fun c => reversed (S k) c [])) (columns a)) (columns b)))
         (dots [(rev_append (sizes a) [], tails b)]).

  Theorem convolution_sound v k a b y z : cube v -> is_factor a = true -> is_factor b = true ->
    expands v a (S k) y -> expands v b (S k) z ->
    encloses v (convolution k a b) (sum (S k) (fun j => y j * z (k - j)%nat)).
  Proof.
    intros V FactorA FactorB [_ CountA RowsA ColumnsA Sizes _] [_ CountB RowsB ColumnsB _ Tails].
    specialize (Sizes FactorA). specialize (Tails FactorB).
    pose proof (pow2_pos (common_exponent a)). pose proof (pow2_pos (common_exponent b)).
    set (f j := nth (k - j) (rows a) zero_form). set (g j := nth j (rows b) zero_form).
    exists (sum (S k) (fun j => y j / pow2 (common_exponent a) * (z (k - j)%nat / pow2 (common_exponent b)))).
    cbn [convolution exponent parts radius dots]. rewrite Z.add_0_r. split.
    { rewrite Rmult_comm, sum_scale, pow2_plus. apply sum_ext. intros. field. lra. }
    replace (total v _) with (sum (S k) (fun j => sum n (fun i => part v (f j) i * sum (n - i) (part v (g j))))).
    - rewrite <- rev_alt, Sizes, Tails, (dot_flat_map _ _ zero_form), rev_length, CountA, sum_minus.
      2: { intros. unfold sizes_of, tails_of, row_sizes, row_tails. now rewrite !app_length, !map_length. }
      2: { rewrite rev_length. congruence. }
      apply sum_within. intros j Hj. rewrite rev_nth, CountA by lia.
      destruct (RowsA (k - j)%nat ltac:(lia)) as (Ea & u & Y & A), (RowsB j Hj) as (Eb & w & Z & B).
      replace (S k - S (k - j))%nat with j in Y by lia. simpl in Z. rewrite Y, Z, Ea, Eb. unfold Rdiv.
      rewrite !Rinv_r_simpl_l by lra. now apply dropped_bounds.
    - rewrite kept_total, sum_swap. apply sum_ext. intros i _.
      rewrite (sum_ext _ _ _ (fun j _ => sum_scale _ _ _)), sum_swap. apply sum_ext. intros m _.
      set (reverse c := reversed (S k) c []). change (@Nil (list Z)) with (mapped reverse Nil) at 1.
      rewrite map_nth. unfold reverse. rewrite columns_product. apply sum_ext. intros j _.
      now rewrite ColumnsA, ColumnsB.
  Qed.

  (** The exact product of two forms, up to the degree. *)
  Definition form_mul (f g : form) : form :=
    convolution 0 (appended f (no_rows true (exponent f))) (appended g (no_rows true (exponent g))).

  Lemma form_mul_sound v f g y z : cube v -> encloses v f y -> encloses v g z -> encloses v (form_mul f g) (y * z).
  Proof.
    intros V F G. rewrite <- (Rplus_0_l (y * z)).
    apply (convolution_sound v 0 _ _ (fun _ => y) (fun _ => z)); auto using appended_expands, no_rows_expands.
  Qed.
End Weights.
