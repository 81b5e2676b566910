(** Running a tape: the Taylor coefficients of each operation, order by order (spec/series.md). *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Bool List.
From Odecert Require Import Result Ball Term Calculus Rate Polynomial Form Series Horner Tape.
Import ListNotations.
Local Open Scope R_scope.

Section Run.
  Variables (degree : nat) (precision : Z).

  (** The series at a position, if it ends at row [k]. *)
  Definition operand (table : list series) (k i : nat) : result series :=
    let? s := or_reject (nth_error table i) "tape" in
    let? _ := require (row_count s =? S k)%nat "tape" in Ok s.

  Definition newest (s : series) : form := hd zero_form (rows s).

  Definition combined (table : list series) (k : nat) (terms : weights) : result form :=
    let? forms := each (fun '(b, i) => let? s := operand table k i in Ok (b, newest s)) terms in Ok (combination forms).

  Definition multiplied (table : list series) (k a b : nat) : result form :=
    let? a := operand table k a in let? b := operand table k b in
    let? _ := require (is_factor a && is_factor b) "tape" in Ok (convolution degree k a b).

  Definition with_row (row : form) (s : series) : result series :=
    let s := extended degree precision row s in
    let? _ := require (common_exponent s <=? greatest_exponent)%Z "size" in Ok s.

  Definition first_row (inputs : list form) (earlier : list series) (op : operation) : result form :=
    match op with
    | Fixed b => Ok (constant b)
    | Input i _ => or_reject (nth_error inputs i) "lengths"
    | Primitive p a _ => let? a := operand earlier 0 a in or_reject (applied degree precision p (newest a)) "domain"
    | Linear terms => combined earlier 0 terms
    | Product a b => multiplied earlier 0 a b
    end.

  Fixpoint first_rows (inputs : list form) (ops : list (operation * usage)) : result (list series) :=
    match ops with
    | [] => Ok []
    | (op, use) :: ops =>
        let? earlier := first_rows inputs ops in
        let? row := first_row inputs earlier op in
        let? s := with_row row (no_rows (is_multiplied use) 0) in Ok (s :: earlier)
    end.

  (** Row [k + 1], given the table [before] it, and [step] = h/(k + 1). *)
  Definition next_row (step : ball) (k : nat) (before earlier : list series) (op : operation) : result form :=
    match op with
    | Fixed _ => Ok zero_form
    | Input _ rate | Primitive _ _ rate =>
        let? terms := rate in let? row := combined before k terms in Ok (scaled step row)
    | Linear terms => combined earlier (S k) terms
    | Product a b => multiplied earlier (S k) a b
    end.

  Definition is_needed (use : usage) (left : nat) : bool :=
    match lag use with Some early => early <=? left | None => false end.

  Fixpoint next_rows (step : ball) (k left : nat) (before : list series) (ops : list (operation * usage))
      (table : list series) : result (list series) :=
    match ops, table with
    | (op, use) :: ops, s :: table =>
        let? earlier := next_rows step k left before ops table in
        if is_needed use left && (row_count s =? S k)%nat then
          let? row := next_row step k before earlier op in
          let? s := with_row row s in Ok (s :: earlier)
        else Ok (s :: earlier)
    | _, _ => Ok table
    end.

  (** Adds [count] rows after row [k]. *)
  Fixpoint more_rows (h : ball) (ops : list (operation * usage)) (count k : nat) (table : list series) :=
    match count with
    | O => Ok table
    | S count =>
        let step := shorten (precision + 2) (ball_mul h (of_Q (precision + 8) (1 # Pos.of_succ_nat k))) in
        let? table := next_rows step k count table ops table in more_rows h ops count (S k) table
    end.

  (** For each output, its coefficients of the orders 0 to [last], scaled by powers of [h]. *)
  Definition expand (tp : tape) (inputs : list form) (h : ball) (last : nat) : result (list (list form)) :=
    let? table := first_rows inputs (operations tp) in
    let? table := more_rows h (operations tp) last 0 table in
    each (fun i => let? s := operand table last i in Ok (rev_append (rows s) [])) (output_positions tp).

  Definition outputs_on (tp : tape) (inputs : list form) : result (list form) :=
    let? outputs := expand tp inputs (whole 0) 0 in Ok (map (hd zero_form) outputs).

  Section Sound.
    Variables (f : list term) (h : R) (v x : point).
    Hypothesis V : cube v.

    Let taylor_series t k := coefficient f h k t x.
    Let follows := Forall2 (fun t s => exists count, expands degree v s count (taylor_series t)).

    Local Lemma operand_sound nodes table k i s : follows nodes table -> operand table k i = Ok s ->
      expands degree v s (S k) (taylor_series (component nodes i)).
    Proof.
      intros Follows H. unfold operand in H. passed H as found E. passed H as u Count. injection H as ->.
      apply Nat.eqb_eq in Count. revert i E.
      induction Follows as [|t first ? ? (count & First) _ IH]; intros [|i] E; try discriminate; [|now apply IH].
      injection E as ->. now rewrite <- Count, (expands_count _ _ _ _ _ First).
    Qed.

    Local Lemma newest_sound s k y : expands degree v s (S k) y -> encloses v (newest s) (y k).
    Proof.
      intros [_ _ Rows _ _ _]. destruct (Rows O) as [_ Newest]; [lia|]. simpl in Newest. rewrite Nat.sub_0_r in Newest.
      unfold newest. now destruct (rows s).
    Qed.

    Local Lemma combined_sound nodes table k terms row z : follows nodes table -> combined table k terms = Ok row ->
      weighted (coefficients f h x nodes k) terms z -> encloses v row z.
    Proof.
      intros Follows H Weighted. unfold combined in H. passed H as forms E. injection H as <-.
      apply combination_sound; [easy|]. apply each_ok in E. revert forms E.
      induction Weighted; inversion 1 as [|? ? ? ? First]; subst; [constructor|].
      passed First as s S. injection First as <-. constructor; auto.
      apply (newest_sound _ _ _ (operand_sound _ _ _ _ _ Follows S)).
    Qed.

    Local Lemma multiplied_sound nodes table k a b row : follows nodes table -> multiplied table k a b = Ok row ->
      encloses v row (coefficient f h k (Times (component nodes a) (component nodes b)) x).
    Proof.
      intros Follows H. unfold multiplied in H. passed H as first A. passed H as second B.
      passed H as u Factors. apply andb_prop in Factors as [? ?]. injection H as <-.
      rewrite coefficient_times.
      apply (convolution_sound _ _ _ _ _ (taylor_series _) (taylor_series _)); eauto using operand_sound.
    Qed.

    Local Lemma with_row_sound row s longer k y : with_row row s = Ok longer -> expands degree v s k y ->
      encloses v row (y k) -> exists count, expands degree v longer count y.
    Proof. unfold with_row. intros H ? ?. passed H as u Size. injection H as <-. eauto using extended_expands. Qed.

    Local Lemma first_row_sound inputs nodes earlier table op t row : all_enclose v inputs x -> follows earlier table ->
      computes f h x nodes earlier op t -> first_row inputs table op = Ok row ->
      admissible x t /\ encloses v row (coefficient f h 0 t x).
    Proof.
      intros Inputs Follows. destruct op as [b|i r|p a r|terms|a b]; cbn [computes first_row].
      - intros (? & ? & _) [= <-]. rewrite coefficient_0. auto using constant_sound.
      - intros [-> _] E%or_reject_ok. rewrite coefficient_0. simpl. auto.
      - intros [-> _] H. passed H as s S. apply or_reject_ok in H. rewrite coefficient_0.
        apply (applied_sound _ _ _ _ _ _ _ V H). rewrite <- (coefficient_0 f h).
        apply (newest_sound _ _ _ (operand_sound _ _ _ _ _ Follows S)).
      - intros [? ?] Row. eauto using combined_sound.
      - intros -> H. simpl. eauto using multiplied_sound.
    Qed.

    Local Lemma first_rows_sound inputs nodes ops listed :
      all_enclose v inputs x -> all_compute f h x nodes ops listed ->
      forall table, first_rows inputs ops = Ok table -> Forall (admissible x) listed /\ follows listed table.
    Proof.
      intro Inputs. induction 1 as [|op use ops t earlier Computes _ IH]; intros table H; simpl in H.
      - injection H as <-. split; constructor.
      - passed H as rest Rest. passed H as row Row. passed H as s S. injection H as <-.
        destruct (IH _ Rest) as [? Follows].
        destruct (first_row_sound _ _ _ _ _ _ _ Inputs Follows Computes Row). split; constructor; auto.
        now apply (with_row_sound _ _ _ O _ S (no_rows_expands _ _ _ _ _)).
    Qed.

    Section Later.
      Variable nodes : list term.
      Hypotheses (Nodes : Forall (admissible x) nodes) (Field : all_smooth f x).

      Local Lemma next_row_sound step k before earlier table op t row : contains step (h / INR (S k)) ->
        follows nodes before -> follows earlier table -> computes f h x nodes earlier op t ->
        next_row step k before table op = Ok row -> encloses v row (coefficient f h (S k) t x).
      Proof.
        intros Step Before Follows Computes H.
        assert (Source : forall r, gives_rate f h x nodes r t ->
                  (let? terms := r in let? row := combined before k terms in Ok (scaled step row)) = Ok row ->
                  encloses v row (coefficient f h (S k) t x)).
        { intros r Rate E. passed E as terms Terms. passed E as sum Sum. injection E as <-.
          apply encloses_eq with (h / INR (S k) * coefficient f h k (rate f t) x).
          - apply scaled_sound; auto. apply (combined_sound _ _ _ _ _ _ Before Sum). now apply Rate.
          - pose proof (coefficient_S f h k t x) as Recurrence. assert (INR (S k) <> 0) by now apply not_0_INR.
            apply Rmult_eq_reg_l with (INR (S k)); [rewrite Recurrence; now field | easy]. }
        destruct op as [b|i r|p a r|terms|a b]; cbn [computes next_row] in *.
        2-3: now apply (Source r).
        - injection H as <-. rewrite closed_coefficient by tauto. apply zero_sound.
        - apply (combined_sound _ _ _ _ _ _ Follows H), Computes.
        - subst t. eauto using multiplied_sound.
      Qed.

      Local Lemma next_rows_sound step k left before ops listed :
        contains step (h / INR (S k)) -> follows nodes before ->
        all_compute f h x nodes ops listed ->
        forall table longer, follows listed table -> next_rows step k left before ops table = Ok longer ->
          follows listed longer.
      Proof.
        intros Step Before. induction 1 as [|op use ops t earlier Computes _ IH]; intros table longer Follows H.
        { now injection H as <-. }
        inversion Follows as [|? s ? rest (count & Expands) Rest]; subst. cbn [next_rows] in H.
        passed H as others Others. specialize (IH _ _ Rest Others).
        destruct andb eqn:Needed; [|injection H as <-; constructor; eauto].
        apply andb_prop in Needed as [_ Count%Nat.eqb_eq]. rewrite (expands_count _ _ _ _ _ Expands) in Count.
        subst count.
        passed H as row Row. passed H as s' S. injection H as <-. constructor; [|exact IH].
        apply (with_row_sound _ _ _ _ _ S Expands), (next_row_sound _ _ _ _ _ _ _ _ Step Before IH Computes Row).
      Qed.

      Local Lemma more_rows_sound step ops count : contains step h -> all_compute f h x nodes ops nodes ->
        forall k table longer, follows nodes table -> more_rows step ops count k table = Ok longer ->
          follows nodes longer.
      Proof.
        intros Step Ops. induction count; intros k table longer Follows H; cbn [more_rows] in H;
          [now injection H as <-|].
        passed H as next Next. eapply IHcount, H. eapply next_rows_sound, Next; eauto.
        apply shorten_sound, ball_mul_sound; [easy|].
        replace (/ _) with (Q2R (1 # Pos.of_succ_nat k)); [apply of_Q_sound|].
        rewrite INR_IZR_INZ. apply Rmult_1_l.
      Qed.
    End Later.

    Theorem expand_sound bits outputs tp inputs step last series : compile bits f outputs = Ok tp ->
      expand tp inputs step last = Ok series -> contains step h -> all_enclose v inputs x ->
      all_smooth outputs x /\ all_smooth f x /\
      Forall2 (fun t fs => length fs = S last /\ all_enclose v fs (fun k => coefficient f h k t x)) outputs series.
    Proof.
      intros (nodes & Ops & Outputs)%(compile_sound _ _ h x) H Step Inputs. unfold expand in H.
      passed H as first First. passed H as table More.
      destruct (first_rows_sound _ _ _ _ Inputs Ops _ First) as [Nodes Start].
      destruct (Outputs Nodes) as (Smooth & Field & Positions). repeat split; auto.
      pose proof (more_rows_sound _ Nodes Field _ _ _ Step Ops _ _ _ Start More) as Follows.
      apply each_ok in H. clear Outputs Smooth. revert series H.
      induction Positions as [|t i ? ? Same _ IH]; inversion 1 as [|? ? ? ? Row]; subst; constructor; auto.
      passed Row as s S. injection Row as <-. apply (operand_sound _ _ _ _ _ Follows) in S.
      rewrite <- rev_alt.
      split; [rewrite rev_length; apply S|]. intros k row E. rewrite <- Same.
      apply (expands_oldest_first _ _ _ _ _ S _ _ E).
    Qed.
  End Sound.

  Corollary outputs_on_sound v x bits outputs tp inputs fs :
    compile bits [] outputs = Ok tp -> outputs_on tp inputs = Ok fs ->
    cube v -> all_enclose v inputs x -> Forall2 (fun t g => smooth t x /\ encloses v g (val t x)) outputs fs.
  Proof.
    intros Tape H V Inputs. unfold outputs_on in H. passed H as series E. injection H as <-.
    destruct (expand_sound [] 0 v x V _ _ _ _ _ _ _ Tape E (whole_sound 0) Inputs) as (Smooth & _ & All). clear Tape E.
    induction All as [|t [|g] ? ? [? First] _ IH]; inversion Smooth; subst; constructor; auto; [easy|].
    rewrite <- (coefficient_0 [] 0). split; [easy | now apply (First O)].
  Qed.
End Run.
