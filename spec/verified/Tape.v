(** The tape (spec/series.md): one operation for each node that some terms need.

    The choice of the nodes and of their lags needs no proof, as a node that is missing only fails the check. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia Bool List.
From Odecert Require Import Result Ball Term Calculus Rate Elementary Normal.
Import ListNotations.
Local Open Scope R_scope.

(** * Terms without variables *)

Fixpoint closed (t : term) : bool :=
  match t with
  | Const _ | ConstPi => true
  | Var _ => false
  | Plus a b | Times a b => closed a && closed b
  | Apply _ a => closed a
  end.

Fixpoint closed_ball (precision : Z) (t : term) : result ball :=
  let both op a b :=
    let? a := closed_ball precision a in let? b := closed_ball precision b in Ok (shorten precision (op a b)) in
  let? b := match t with
            | Const q => Ok (of_Q precision q)
            | ConstPi => Ok (pi_ball precision)
            | Var _ => Rejected "constant"
            | Plus a b => both ball_add a b
            | Times a b => both ball_mul a b
            | Apply p a => let? a := closed_ball precision a in or_reject (enclose precision p a) "domain"
            end in
  let? _ := require (scale b <=? greatest_exponent)%Z "size" in Ok b.

Lemma closed_ball_sound precision x t : forall b, closed_ball precision t = Ok b -> smooth t x /\ contains b (val t x).
Proof.
  induction t as [q| |i|a IHa c IHc|a IHa c IHc|p a IH]; intros r H; cbn [closed_ball] in H.
  all: passed H as b E; passed H as u Size; injection H as <-; simpl; try discriminate.
  1-2: injection E as <-; auto using of_Q_sound, pi_ball_sound.
  1-2: passed E as first A; passed E as second C; injection E as <-; destruct (IHa _ A), (IHc _ C);
       auto using shorten_sound, ball_add_sound, ball_mul_sound.
  passed E as first A. destruct (IH _ A) as [? Inside].
  now destruct (enclose_sound _ _ _ _ _ (or_reject_ok _ _ _ E) Inside).
Qed.

Lemma closed_rate f t : closed t = true -> closed (rate f t) = true /\ forall x, val (rate f t) x = 0.
Proof.
  induction t as [q| |i|a IHa b IHb|a IHa b IHb|p a IH]; cbn [closed rate val]; try easy.
  1-2: auto using RMicromega.Q2R_0.
  1-2: intros [A B]%andb_prop; destruct (IHa A) as [-> Va], (IHb B) as [-> Vb]; rewrite ?A, ?B;
       (split; [easy | intro; rewrite Va, Vb; ring]).
  intro A. destruct (IH A) as [Closed Zero]. split; [destruct p; simpl; now rewrite ?A, Closed|].
  intro. rewrite chain_val, Zero. ring.
Qed.

Lemma closed_coefficient f h k t x : closed t = true -> coefficient f h (S k) t x = 0.
Proof.
  intro H. assert (Closed : closed (rates f k t) = true) by (induction k; [easy | now apply closed_rate]).
  unfold coefficient. change (rates f (S k) t) with (rate f (rates f k t)). rewrite (proj2 (closed_rate f _ Closed)).
  lra.
Qed.

Lemma closed_factor f h k c t x : closed c = true ->
  coefficient f h k (Times c t) x = val c x * coefficient f h k t x /\
  coefficient f h k (Times t c) x = val c x * coefficient f h k t x.
Proof.
  intro H. rewrite !coefficient_times. split.
  - rewrite sum_shift, coefficient_0, Nat.sub_0_r, sum_0; [ring|]. intro. rewrite closed_coefficient by easy. ring.
  - cbn [sum]. rewrite Nat.sub_diag, coefficient_0, (sum_ext _ _ (fun _ => 0)), sum_0; [ring | easy|].
    intros j Hj. replace (k - j)%nat with (S (k - S j)) by lia. rewrite closed_coefficient by easy. ring.
Qed.

(** * The nodes *)

(** [factor] times [t], as a sum of nodes with constant factors. *)
Fixpoint pieces (factor t : term) : list (term * term) :=
  if closed t then [(Times factor t, Const 1)] else
  match t with
  | Plus a b => pieces factor a ++ pieces factor b
  | Times a b =>
      if closed a then pieces (Times factor a) b else if closed b then pieces (Times factor b) a else [(factor, t)]
  | _ => [(factor, t)]
  end.

Definition summand_nodes (t : term) : list term := map snd (pieces (Const 1) t).

(** The nodes of which [t] needs the same order. *)
Definition operands (t : term) : list term :=
  if closed t then [] else
  match t with
  | Plus _ _ => summand_nodes t
  | Times a b => if closed a || closed b then summand_nodes t else [a; b]
  | _ => []
  end.

(** The nodes of which [t] needs one order less. *)
Definition rate_nodes (f : list term) (t : term) : list term :=
  match t with Var _ | Apply _ _ => if closed t then [] else summand_nodes (normal (rate f t)) | _ => [] end.

Definition arguments (t : term) : list term :=
  match t with Apply _ a => if closed a then [] else [a] | _ => operands t end.

Fixpoint nesting (t : term) : nat :=
  match t with
  | Plus a b | Times a b => S (Nat.max (nesting a) (nesting b))
  | Apply _ a => S (nesting a)
  | _ => 1%nat
  end.

(** Adds [t] in front of the nodes that it [uses]. *)
Fixpoint add_node (uses : term -> list term) (fuel : nat) (nodes : list term) (t : term) : list term :=
  match fuel with
  | O => nodes
  | S fuel => if existsb (same t) nodes then nodes else t :: fold_left (add_node uses fuel) (uses t) nodes
  end.

Definition add_nodes (uses : term -> list term) (ts nodes : list term) : list term :=
  fold_left (fun nodes t => add_node uses (nesting t) nodes t) ts nodes.

(** For each lag, the nodes that may first stop that many orders before the last. *)
Fixpoint by_lag (f : list term) (fuel : nat) (wanted known : list term) : list (list term) :=
  match fuel, wanted with
  | O, _ | _, [] => []
  | S fuel, _ =>
      let more := add_nodes operands wanted known in
      let new := firstn (length more - length known) more in
      new :: by_lag f fuel (flat_map (rate_nodes f) new) more
  end.

Definition is_total (p : primitive) : bool := match p with PLog | PInverse | PRoot _ => false | _ => true end.

(** The nodes whose evaluation shows that [t] is smooth. *)
Fixpoint guards (t : term) : list term :=
  match t with
  | Plus a b | Times a b => guards a ++ guards b
  | Apply p a => if is_total p then guards a else Apply p (normal a) :: guards a
  | _ => []
  end.

Definition admissible (x : point) (t : term) : Prop := match t with Apply p a => in_domain p (val a x) | _ => True end.

Definition guarded (nodes : list term) (t : term) : bool := forallb (fun g => existsb (same g) nodes) (guards t).

Lemma guarded_smooth nodes x t : Forall (admissible x) nodes -> guarded nodes t = true -> smooth t x.
Proof.
  intro H. unfold guarded. induction t as [| | |a ? b ?|a ? b ?|p a IH]; cbn [guards smooth]; auto.
  1-2: rewrite forallb_app; intros []%andb_prop; auto.
  destruct (is_total p) eqn:Total; [now destruct p; simpl; auto|].
  intros [(g & Listed & <-%same_eq)%existsb_exists ?]%andb_prop. split; [auto|].
  rewrite <- normal_val. apply (proj1 (Forall_forall _ _) H _ Listed).
Qed.

Fixpoint first_where {A} (test : A -> bool) (l : list A) : option nat :=
  match l with [] => None | a :: rest => if test a then Some O else option_map S (first_where test rest) end.

Lemma first_where_below {A} (test : A -> bool) l : forall i, first_where test l = Some i -> (i < length l)%nat.
Proof.
  induction l as [|a l IH]; simpl; [easy|]. destruct (test a); [intros i [= <-]; lia|].
  destruct first_where; intros i [= <-]. auto with arith.
Qed.

Definition position (nodes : list term) (t : term) : result nat := or_reject (first_where (same t) nodes) "tape".

Lemma position_sound nodes t : forall i, first_where (same t) nodes = Some i -> component nodes i = t.
Proof.
  induction nodes as [|a nodes IH]; simpl; intros i H; [easy|].
  destruct (same t a) eqn:Same; [injection H as <-; symmetry; now apply same_eq|].
  destruct first_where; [injection H as <-; now apply IH | easy].
Qed.

(** * The operations *)

Notation weights := (list (ball * nat)).

(** The tape lists the last operation first. An operand is a position among the operations after this one in
    the list, and a rate has positions in the whole list. *)
Inductive operation :=
| Fixed (b : ball)
| Input (i : nat) (rate : result weights)
| Primitive (p : primitive) (a : nat) (rate : result weights)
| Linear (terms : weights)
| Product (a b : nat).

(** How a node is used. One without a lag is needed at order 0 only. *)
Record usage := { lag : option nat; is_multiplied : bool }.

Definition factors (t : term) : list term :=
  match t with Times a b => if closed a || closed b then [] else [a; b] | _ => [] end.

Record tape := { operations : list (operation * usage); output_positions : list nat }.

(** [z] is the sum of the numbers [y] at the positions, each times a number in its ball. *)
Inductive weighted (y : nat -> R) : weights -> R -> Prop :=
| weighted_nil : weighted y [] 0
| weighted_cons b i rest c z : contains b c -> weighted y rest z -> weighted y ((b, i) :: rest) (c * y i + z).

(** The factors of one position are added first, or their radii would not cancel. *)
Fixpoint with_weight (b : ball) (i : nat) (terms : weights) : weights :=
  match terms with
  | [] => [(b, i)]
  | (a, j) :: rest => if (i =? j)%nat then (ball_add b a, j) :: rest else (a, j) :: with_weight b i rest
  end.

Lemma with_weight_sound y b i c terms z : contains b c -> weighted y terms z ->
  weighted y (with_weight b i terms) (c * y i + z).
Proof.
  intro B. induction 1 as [|a j rest d z]; simpl; [now repeat constructor|]. destruct (Nat.eqb_spec i j) as [->|].
  - rewrite <- Rplus_assoc, <- Rmult_plus_distr_r. constructor; auto using ball_add_sound.
  - replace (_ + _) with (d * y j + (c * y i + z)) by ring. now constructor.
Qed.

Section Compile.
  (** Constants get extra bits, so that their error is below that of a rounding. *)
  Variables (precision : Z) (f : list term).

  Fixpoint located (nodes : list term) (listed : list (term * term)) : result weights :=
    match listed with
    | [] => Ok []
    | (factor, node) :: rest =>
        let? b := closed_ball (precision + 64) factor in
        let? i := position nodes node in
        let? others := located nodes rest in Ok (with_weight (shorten (precision + 16) b) i others)
    end.

  Definition weights_of (nodes : list term) (t : term) : result weights := located nodes (pieces (Const 1) t).

  Definition rate_weights (nodes : list term) (t : term) : result weights :=
    let r := normal (rate f t) in
    let? _ := require (guarded nodes t && guarded nodes r) "tape" in weights_of nodes r.

  Definition operation_for (nodes earlier : list term) (t : term) : result operation :=
    let linear _ := let? terms := weights_of earlier t in Ok (Linear terms) in
    if closed t then let? b := closed_ball (precision + 64) t in Ok (Fixed b) else
    match t with
    | Var i => Ok (Input i (rate_weights nodes t))
    | Apply p a => let? a := position earlier a in Ok (Primitive p a (rate_weights nodes t))
    | Times a b =>
        if closed a || closed b then linear tt
        else let? a := position earlier a in let? b := position earlier b in Ok (Product a b)
    | _ => linear tt
    end.

  Fixpoint operations_for (use : term -> usage) (nodes listed : list term) :
    result (list (operation * usage)) :=
    match listed with
    | [] => Ok []
    | t :: earlier =>
        let? rest := operations_for use nodes earlier in
        let? op := operation_for nodes earlier t in Ok ((op, use t) :: rest)
    end.

  (** The tape for the series of [outputs] along x' = f(x). For values alone, [f] may be empty. *)
  Definition compile (outputs : list term) : result tape :=
    let wanted := map normal outputs in
    let lags := by_lag f 500 wanted [] in
    let nodes := add_nodes arguments (concat lags ++ flat_map guards (outputs ++ f)) [] in
    let? _ := require (forallb (guarded nodes) (wanted ++ outputs ++ f)) "tape" in
    let multiplied := flat_map factors nodes in
    let use t := Build_usage (first_where (existsb (same t)) lags) (existsb (same t) multiplied) in
    let? ops := operations_for use nodes nodes in
    let? positions := each (position nodes) wanted in Ok (Build_tape ops positions).

  (** * What the operations compute *)

  Variables (h : R) (x : point).

  Definition coefficients (nodes : list term) (k i : nat) : R := coefficient f h k (component nodes i) x.

  Lemma pieces_sum k t : forall factor, val factor x * coefficient f h k t x =
    fold_right (fun piece z => val (fst piece) x * coefficient f h k (snd piece) x + z) 0 (pieces factor t).
  Proof.
    assert (Constant : forall t c, closed t = true ->
              c * coefficient f h k t x = c * val t x * coefficient f h k (Const 1) x + 0).
    { intros. destruct k; rewrite ?coefficient_0, ?closed_coefficient by easy; simpl; rewrite ?RMicromega.Q2R_1; ring. }
    induction t as [q| |i|a IHa b IHb|a IHa b IHb|p a _]; intro factor; cbn [pieces].
    all: destruct (closed _) eqn:Closed; [now apply Constant|]; try (simpl; ring).
    - rewrite coefficient_plus, Rmult_plus_distr_l, IHa, IHb. clear. induction (pieces factor a); simpl; lra.
    - destruct (closed a) eqn:A; [rewrite <- IHb, (proj1 (closed_factor f h k a b x A)); simpl; ring|].
      destruct (closed b) eqn:B; [rewrite <- IHa, (proj2 (closed_factor f h k b a x B))|]; simpl; ring.
  Qed.

  Lemma weights_of_sound nodes t terms k : weights_of nodes t = Ok terms ->
    weighted (coefficients nodes k) terms (coefficient f h k t x).
  Proof.
    rewrite <- (Rmult_1_l (coefficient f h k t x)), <- RMicromega.Q2R_1. change (Q2R 1) with (val (Const 1) x).
    rewrite pieces_sum. unfold weights_of. revert terms.
    induction (pieces (Const 1) t) as [|(factor, node) rest IH]; intros terms H; [injection H as <-; constructor|].
    cbn [located] in H. passed H as b B. passed H as i I. passed H as others Others. injection H as <-.
    cbn [fold_right fst snd]. rewrite <- (position_sound _ _ _ I).
    apply (with_weight_sound (coefficients nodes k)); [|auto]. apply shorten_sound, (closed_ball_sound _ x _ _ B).
  Qed.

  Definition gives_rate (nodes : list term) (r : result weights) (t : term) : Prop :=
    forall terms k, r = Ok terms -> Forall (admissible x) nodes -> all_smooth f x ->
      weighted (coefficients nodes k) terms (coefficient f h k (rate f t) x).

  Lemma coefficient_normal k t : smooth t x -> smooth (normal t) x -> all_smooth f x ->
    coefficient f h k (normal t) x = coefficient f h k t x.
  Proof. intros. apply coefficient_equal; [apply normal_val | now repeat constructor]. Qed.

  Lemma rate_weights_sound nodes t : gives_rate nodes (rate_weights nodes t) t.
  Proof.
    intros terms k H Nodes Field. unfold rate_weights in H. passed H as u Guarded. apply andb_prop in Guarded as [].
    rewrite <- coefficient_normal; eauto using weights_of_sound, guarded_smooth, rate_smooth.
  Qed.

  Definition computes (nodes earlier : list term) (op : operation) (t : term) : Prop :=
    match op with
    | Fixed b => admissible x t /\ contains b (val t x) /\ closed t = true
    | Input i r => t = Var i /\ gives_rate nodes r t
    | Primitive p a r => t = Apply p (component earlier a) /\ gives_rate nodes r t
    | Linear terms => admissible x t /\ forall k, weighted (coefficients earlier k) terms (coefficient f h k t x)
    | Product a b => t = Times (component earlier a) (component earlier b)
    end.

  Lemma operation_for_sound nodes earlier t op : operation_for nodes earlier t = Ok op -> computes nodes earlier op t.
  Proof.
    unfold operation_for. destruct (closed t) eqn:Closed; intro H.
    { passed H as b B. injection H as <-. destruct (closed_ball_sound _ x _ _ B). destruct t; simpl in *; tauto. }
    destruct t as [| |i|a b|a b|p a]; try discriminate; [| |destruct orb|].
    2-3: passed H as terms E; injection H as <-; split; [easy | auto using weights_of_sound].
    - injection H as <-. split; auto using rate_weights_sound.
    - passed H as i A. passed H as j B. injection H as <-. simpl.
      now rewrite (position_sound _ _ _ A), (position_sound _ _ _ B).
    - passed H as i A. injection H as <-. split; [now rewrite (position_sound _ _ _ A) | apply rate_weights_sound].
  Qed.

  Inductive all_compute (nodes : list term) : list (operation * usage) -> list term -> Prop :=
  | none_left : all_compute nodes [] []
  | one_more op use ops t earlier :
      computes nodes earlier op t -> all_compute nodes ops earlier ->
      all_compute nodes ((op, use) :: ops) (t :: earlier).

  Theorem compile_sound outputs tp : compile outputs = Ok tp -> exists nodes,
    all_compute nodes (operations tp) nodes /\
    (Forall (admissible x) nodes -> all_smooth outputs x /\ all_smooth f x /\
       Forall2 (fun t i => forall k, coefficients nodes k i = coefficient f h k t x) outputs (output_positions tp)).
  Proof.
    unfold compile. generalize (by_lag f 500 (map normal outputs) []). intro lags.
    generalize (add_nodes arguments (concat lags ++ flat_map guards (outputs ++ f)) []). intros nodes H.
    passed H as u Guarded. passed H as ops Ops. passed H as positions Positions. injection H as <-. exists nodes.
    split; simpl.
    - set (use t := Build_usage _ _) in Ops. clearbody use. revert ops Ops. generalize nodes at 2 4 as listed.
      induction listed as [|t earlier IH]; intros ops H; simpl in H.
      + injection H as <-. constructor.
      + passed H as rest Rest. passed H as op Op. injection H as <-. constructor; auto using operation_for_sound.
    - intro Nodes. assert (Smooth : all_smooth (map normal outputs ++ outputs ++ f) x).
      { apply Forall_forall. intros t Listed. apply (guarded_smooth nodes x t Nodes).
        now apply (proj1 (forallb_forall _ _) Guarded). }
      apply Forall_app in Smooth as [Normal [Outputs Field]%Forall_app]. repeat split; auto. clear Guarded.
      apply each_ok in Positions. revert positions Positions.
      induction Outputs; inversion 1; inversion Normal; subst; constructor; auto. intro k. unfold coefficients.
      erewrite position_sound by (eapply or_reject_ok; eassumption). now apply coefficient_normal.
  Qed.
End Compile.
