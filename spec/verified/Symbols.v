(** Constants and initial values as terms in symbols. Every choice of them is a point of the cube. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia String List.
From Odecert Require Import Result Statement Holds Term Translate Problem Exact.
Import ListNotations.
Local Open Scope R_scope.

Definition constant_term (names : bindings) : expr -> term := translate (map fst names) names.

Lemma constant_sound x names c e : denotes x names c -> smooth (constant_term names e) x ->
  defined c c e /\ val (constant_term names e) x = eval c e.
Proof. unfold constant_term. intro H. rewrite (denotes_names _ _ _ H). now apply translate_sound. Qed.

(** * One value *)

(** An upper bound of a term that is nowhere negative. Few bits nearly always decide that. *)
Definition nonnegative (t : term) : option Q :=
  let at_precision bits :=
    match term_range bits t with Some (low, high) => if Qle_bool 0 low then Some high else None | None => None end in
  match at_precision 64%Z with Some high => Some high | None => at_precision 2048%Z end.

Lemma nonnegative_sound t high e : nonnegative t = Some high -> in_cube e -> 0 <= val t e <= Q2R high.
Proof.
  intros H Cube. assert (exists bits low, term_range bits t = Some (low, high) /\ Qle_bool 0 low = true)
    as (bits & low & Range & Sign%Qle_bool_iff%Qle_Rle).
  { unfold nonnegative in H. destruct (term_range 64 t) as [(low, ?)|] eqn:Short; [destruct (Qle_bool 0 low) eqn:?|].
    1: injection H as <-; eauto.
    all: destruct (term_range 2048 t) as [(low', ?)|] eqn:Long; [destruct (Qle_bool 0 low') eqn:?|]; try discriminate;
      injection H as <-; eauto. }
  rewrite RMicromega.Q2R_0 in Sign. destruct (term_range_sound _ _ _ _ _ Range Cube). lra.
Qed.

(** The term of a value, and the first symbol that is still unused. *)
Definition spread (names : bindings) (v : value) (next : nat) : result (term * nat) :=
  match v with
  | Point a => Ok (constant_term names a, next)
  | Range low high =>
      let low := constant_term names low in
      let high := constant_term names high in
      let radius := Times (Const (1 # 2)) (difference high low) in
      let? most := or_reject (nonnegative radius) "range" in
      if Qle_bool most 0 then Ok (keeping high low, next)
      else Ok (Plus (Plus low radius) (Times radius (Var next)), S next)
  end.

(** [P] holds for some values of the first [count] symbols, whatever the others are. *)
Definition settled (count : nat) (P : point -> Prop) : Prop :=
  exists e, in_cube e /\ forall e', in_cube e' -> (forall i, (i < count)%nat -> e' i = e i) -> P e'.

Lemma settled_impl count (P P' : point -> Prop) :
  settled count P -> (forall e, in_cube e -> P e -> P' e) -> settled count P'.
Proof. intros (e & ? & ?) ?. exists e. auto. Qed.

Lemma settled_point count P : settled count P -> exists e, in_cube e /\ P e.
Proof. intros (e & ? & ?). eauto. Qed.

Lemma settled_next count P u : -1 <= u <= 1 -> settled count P -> settled (S count) (fun e => P e /\ e count = u).
Proof.
  intros Hu (e & Cube & H). exists (fun i => if Nat.eqb i count then u else e i).
  split; [intro i; now destruct Nat.eqb|]. intros e' ? Same. split; [|now rewrite Same, Nat.eqb_refl by lia].
  apply H; [easy|]. intros i Hi. rewrite Same by lia. destruct (Nat.eqb_spec i count); [lia | easy].
Qed.

Lemma spread_sound names v next t next' c (P : point -> Prop) : spread names v next = Ok (t, next') ->
  (forall e, in_cube e -> smooth t e) -> settled next P -> (forall e, P e -> denotes e names c) ->
  nonempty c v /\ forall x, admits c v x -> settled next' (fun e => P e /\ val t e = x).
Proof.
  intros H Smooth Settled Names. destruct (settled_point _ _ Settled) as (e0 & Cube0 & P0).
  assert (Sound : forall e a,
    P e -> smooth (constant_term names a) e -> defined c c a /\ val (constant_term names a) e = eval c a)
    by auto using constant_sound.
  destruct v as [a|a b]; cbn [spread nonempty admits meets] in *.
  - injection H as <- <-. split; [apply (Sound e0); auto|]. intros x ->. apply (settled_impl _ _ _ Settled).
    intros e ? ?. split; [easy | apply Sound; auto].
  - passed H as most Radius. set (low := constant_term names a) in *. set (high := constant_term names b) in *.
    assert (Ends : forall e, in_cube e -> P e ->
      (defined c c a /\ val low e = eval c a) /\ defined c c b /\ val high e = eval c b).
    { intros e Written%Smooth ?. enough (smooth high e /\ smooth low e) as (? & ?) by (split; now apply Sound).
      destruct Qle_bool; injection H as <- _; [now apply keeping_sound | cbn in Written; tauto]. }
    assert (Half : forall e,
      in_cube e -> P e -> val (Times (Const (1 # 2)) (difference high low)) e = (eval c b - eval c a) / 2).
    { intros e Cube Pe. destruct (Ends e Cube Pe) as ((_ & <-) & _ & <-). cbn [val]. rewrite difference_val. unfold Q2R.
      cbn. lra. }
    pose proof (nonnegative_sound _ _ e0 Radius Cube0) as Ordered. rewrite Half in Ordered by easy.
    split; [destruct (Ends e0 Cube0 P0); intuition lra|]. intros x Hx. set (radius := Times _ _) in *.
    destruct Qle_bool eqn:Thin; injection H as <- <-.
    + apply Qle_bool_iff, Qle_Rle in Thin. rewrite RMicromega.Q2R_0 in Thin. apply (settled_impl _ _ _ Settled).
      intros e Cube Pe. rewrite (proj1 (keeping_sound _ _ _)). destruct (Ends e Cube Pe). intuition lra.
    + assert (exists u, -1 <= u <= 1 /\ x = eval c a + (eval c b - eval c a) / 2 * (1 + u)) as (u & Hu & ->).
      { destruct (Req_dec (eval c a) (eval c b)); [exists 0; lra|].
        set (share := (x - eval c a) / (eval c b - eval c a)).
        assert (share * (eval c b - eval c a) = x - eval c a) by (unfold share; field; lra). exists (2 * share - 1).
        nra. }
      apply (settled_impl _ _ _ (settled_next _ _ u Hu Settled)). intros e Cube (Pe & <-). split; [easy|].
      specialize (Half e Cube Pe). clearbody radius. cbn [val]. destruct (Ends e Cube Pe) as ((_ & ->) & _).
      rewrite Half. ring.
Qed.

(** * The initial values *)

Fixpoint spread_values (names : bindings) (listed : list value) (next : nat) : result (list term * nat) :=
  match listed with
  | [] => Ok ([], next)
  | v :: rest =>
      let? (t, next) := spread names v next in
      let? (others, next) := spread_values names rest next in
      Ok (t :: others, next)
  end.

Lemma spread_values_sound names c listed : forall next ts next' (P : point -> Prop),
  spread_values names listed next = Ok (ts, next') -> (forall e, in_cube e -> all_smooth ts e) ->
  settled next P -> (forall e, P e -> denotes e names c) ->
  Forall (nonempty c) listed /\
  forall x0, Forall2 (admits c) listed x0 -> settled next' (fun e => P e /\ map (fun t => val t e) ts = x0).
Proof.
  induction listed as [|v rest IH]; intros next ts next' P H Smooth Settled Names; cbn [spread_values] in H.
  - injection H as <- <-. split; [easy|]. inversion 1. now apply (settled_impl _ _ _ Settled).
  - passed H as (t, middle) First. passed H as (others, last) Others. injection H as <- <-.
    destruct (spread_sound _ _ _ _ _ c P First (fun e H => Forall_inv (Smooth e H)) Settled Names)
      as (Nonempty & Choose).
    pose proof (fun x A => IH _ _ _ _ Others (fun e H => Forall_inv_tail (Smooth e H)) (Choose x A)
      (fun e H => Names e (proj1 H))) as Rest.
    split.
    + constructor; [easy|]. destruct v as [a|a b]; apply (Rest (eval c a)); cbn in *; lra.
    + inversion 1 as [|? x ? xs Admits Tail]. apply (settled_impl _ _ _ (proj2 (Rest x Admits) xs Tail)).
      now intros e _ ((? & <-) & <-).
Qed.

(** * The constants *)

(** The terms of the constants [listed], which follow the [names]. *)
Fixpoint spread_constants (names : bindings) (listed : list (string * value)) (next : nat) : result (bindings * nat) :=
  match listed with
  | [] => Ok ([], next)
  | (name, v) :: rest =>
      let? (t, next) := spread names v next in
      let? (others, next) := spread_constants (names ++ [(name, t)]) rest next in
      Ok ((name, t) :: others, next)
  end.

(** A choice of the constants [listed], which follow those in [c]. *)
Inductive chosen : list (string * value) -> scope -> scope -> Prop :=
| chosen_none c : chosen [] c []
| chosen_next name v rest c x more :
    admits c v x -> chosen rest (c ++ [(name, x)]) more -> chosen ((name, v) :: rest) c ((name, x) :: more).

Lemma denotes_one x names s name t v : denotes x names s -> stands_for x t v ->
  denotes x (names ++ [(name, t)]) (s ++ [(name, v)]).
Proof. intros. apply Forall2_app; [easy | now repeat constructor]. Qed.

Lemma spread_constants_sound (P : scope -> Prop) listed : forall names c next new next',
  spread_constants names listed next = Ok (new, next') -> (forall e, in_cube e -> all_smooth (map snd new) e) ->
  settled next (fun e => denotes e names c) ->
  (forall more, chosen listed c more -> settled next' (fun e => denotes e (names ++ new) (c ++ more)) -> P (c ++ more))
    ->
  for_all_constants listed c P.
Proof.
  induction listed as [|(name, v) rest IH]; intros names c next new next' H Smooth Settled Goal; cbn in H |- *.
  - injection H as <- <-. specialize (Goal [] (chosen_none c)). rewrite !app_nil_r in Goal. auto.
  - passed H as (t, middle) First. passed H as (others, last) Others. injection H as <- <-.
    destruct (spread_sound _ _ _ _ _ c _ First (fun e H => Forall_inv (Smooth e H)) Settled) as (? & Choose); [easy|].
    split; [easy|]. intros x Admits. apply (IH _ _ _ _ _ Others (fun e H => Forall_inv_tail (Smooth e H))).
    + apply (settled_impl _ _ _ (Choose x Admits)). intros e _ (? & ?). now apply denotes_one.
    + intros more ?. rewrite <- !app_assoc. apply Goal. now constructor.
Qed.

(** * The constants in the state *)

(** Of one item for each constant, those of the ranges. *)
Fixpoint uncertain {A} (listed : list (string * value)) (items : list A) : list A :=
  match listed, items with
  | (_, Range _ _) :: rest, item :: others => item :: uncertain rest others
  | (_, Point _) :: rest, _ :: others => uncertain rest others
  | _, _ => []
  end.

Lemma uncertain_map {A B} (g : A -> B) listed :
  forall items, uncertain listed (map g items) = map g (uncertain listed items).
Proof. induction listed as [|(?, []) ? IH]; intros []; cbn; now rewrite ?IH. Qed.

(** The [names], and then the constants as terms in the state, where the ranges are the components from [next] on. *)
Fixpoint in_state (names : bindings) (listed : list (string * value)) (next : nat) : bindings :=
  match listed with
  | [] => names
  | (name, Point a) :: rest => in_state (names ++ [(name, constant_term names a)]) rest next
  | (name, Range _ _) :: rest => in_state (names ++ [(name, Var next)]) rest (S next)
  end.

Lemma in_state_sound x listed c more : chosen listed c more -> forall names next, denotes x names c ->
  (forall k u, nth_error (uncertain listed (map snd more)) k = Some u -> x (next + k)%nat = u) ->
  denotes x (in_state names listed next) (c ++ more).
Proof.
  induction 1 as [c|name v rest c u more Admits _ IH]; intros names next Names State; [now rewrite app_nil_r|].
  change (c ++ (name, u) :: more) with (c ++ [(name, u)] ++ more). rewrite app_assoc.
  destruct v; apply IH; try apply denotes_one; auto.
  - intro Smooth. rewrite Admits. now apply constant_sound.
  - intros _. rewrite (plus_n_O next). now apply State.
  - intros k ? E. rewrite Nat.add_succ_comm. now apply State.
Qed.
