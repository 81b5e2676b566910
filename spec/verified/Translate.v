(** From the expressions of a statement to terms, grouped as spec/series.md says. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia String List.
From Odecert Require Import Ball Term Elementary Statement Holds.
Import ListNotations.
Local Open Scope R_scope.

(** Where [t] is smooth, its value is [v]. *)
Definition stands_for (x : point) (t : term) (v : R) : Prop := smooth t x -> val t x = v.

(** * The operations *)

(** The value of a primitive, if a short computation gives it exactly, as for sqrt 4. *)
Definition exact_value (p : primitive) (q : Q) : option Q :=
  match enclose 64 p (of_Q 64 q) with
  | Some b => if Qeq_bool (lower b) (upper b) then Some (Qred (lower b)) else None
  | None => None
  end.

(** The value of a term that is made of rationals alone, but for summands with the factor 0. *)
Fixpoint rational (t : term) : option Q :=
  match t with
  | Const q => Some q
  | Plus a b => match rational a, rational b with Some p, Some q => Some (Qred (p + q)) | _, _ => None end
  | Times a b =>
      match rational a with
      | Some p => if Qeq_bool p 0 then Some p else option_map (fun q => Qred (p * q)) (rational b)
      | None => None
      end
  | Apply PInverse a =>
      match rational a with Some p => if Qeq_bool p 0 then None else Some (/ p)%Q | None => None end
  | Apply (PRoot h) a => match rational a with Some p => exact_value (PRoot h) p | None => None end
  | _ => None
  end.

Lemma Q2R_Qred q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma exact_value_sound p q r : exact_value p q = Some r -> primitive_value p (Q2R q) = Q2R r.
Proof.
  unfold exact_value. destruct enclose as [b|] eqn:E; [|easy]. destruct Qeq_bool eqn:Thin; [intro H | easy].
  replace r with (Qred (lower b)) by congruence. apply Qeq_bool_eq, Qeq_eqR in Thin. rewrite Q2R_Qred.
  destruct (enclose_sound _ _ _ _ _ E (of_Q_sound _ _)) as (_ & ?%contains_ends). lra.
Qed.

Lemma rational_val t q x : rational t = Some q -> val t x = Q2R q.
Proof.
  revert q. induction t as [| | |a IHa b IHb|a IHa b IHb|[] a IHa]; cbn [rational val]; try discriminate;
    [now intros ? [= <-] | destruct (rational a) as [p|]; try discriminate; rewrite (IHa p eq_refl) ..].
  - destruct (rational b) as [r|]; [|discriminate]. intros ? E. replace q with (Qred (p + r)) by congruence.
    now rewrite (IHb r), Q2R_Qred, Q2R_plus.
  - destruct Qeq_bool eqn:Zero.
    + intros ? [= <-]. rewrite (Qeq_eqR _ _ (Qeq_bool_eq _ _ Zero)), RMicromega.Q2R_0. ring.
    + destruct (rational b) as [r|]; [|discriminate]. unfold option_map. intros ? E.
      replace q with (Qred (p * r)) by congruence. now rewrite (IHb r), Q2R_Qred, Q2R_mult.
  - destruct Qeq_bool eqn:Zero; [discriminate|]. intros ? [= <-]. now rewrite Q2R_inv by now apply Qeq_bool_neq.
  - apply exact_value_sound.
Qed.

Definition difference (a b : term) : term := Plus a (negated b).

Lemma negated_val a x : val (negated a) x = - val a x.
Proof. cbn. unfold Q2R. cbn. lra. Qed.

Lemma difference_val a b x : val (difference a b) x = val a x - val b x.
Proof. cbn [difference val]. now rewrite negated_val. Qed.

(** Arithmetic on rationals that divides by no zero, such as the exponent 3/2. *)
Fixpoint is_literal (t : term) : bool :=
  match t with
  | Const _ => true
  | Plus a b | Times a b => is_literal a && is_literal b
  | Apply PInverse a => is_literal a && match rational a with Some q => negb (Qeq_bool q 0) | None => false end
  | _ => false
  end.

Lemma literal_smooth t x : is_literal t = true -> smooth t x.
Proof.
  induction t as [| | |a IHa b IHb|a IHa b IHb|[] a IHa]; try easy; cbn; intros (? & Second)%andb_prop; auto.
  split; [auto|]. destruct (rational a) as [q|] eqn:E; [|easy]. rewrite (rational_val _ _ x E), <- RMicromega.Q2R_0.
  intros Zero%eqR_Qeq%Qeq_bool_iff. now rewrite Zero in Second.
Qed.

(** [t], where the domains in [written] still count although its value does not. *)
Definition keeping (written t : term) : term := if is_literal written then t else Plus t (Times (Const 0) written).

Lemma keeping_sound written t x :
  val (keeping written t) x = val t x /\ (smooth (keeping written t) x -> smooth written x /\ smooth t x).
Proof.
  unfold keeping. destruct is_literal eqn:Literal; [auto using literal_smooth|].
  cbn. rewrite RMicromega.Q2R_0. split; [ring | tauto].
Qed.

Fixpoint reciprocal (t : term) : term :=
  match t with
  | Apply (PRoot h) u => Apply (PRoot (- h)) u
  | Times a b =>
      match rational a, rational b with
      | None, None => Apply PInverse t
      | _, _ => Times (reciprocal a) (reciprocal b)
      end
  | _ => Apply PInverse t
  end.

Lemma reciprocal_sound t x :
  smooth (reciprocal t) x -> smooth t x /\ val t x <> 0 /\ val (reciprocal t) x = / val t x.
Proof.
  assert (Plain : forall t, smooth (Apply PInverse t) x ->
                  smooth t x /\ val t x <> 0 /\ val (Apply PInverse t) x = / val t x) by (cbn; tauto).
  induction t as [| | | |a IHa b IHb|[] u _]; try apply Plain.
  - cbn [reciprocal]. destruct (rational a), (rational b); try apply Plain;
      intros ((? & ? & A)%IHa & (? & ? & B)%IHb); cbn [val smooth]; rewrite A, B, Rinv_mult; auto.
  - cbn. intro H. split; [exact H|]. split; [apply Rgt_not_eq, exp_pos|].
    rewrite <- Rpower_Ropp, opp_IZR. f_equal. lra.
Qed.

(** Square and multiply, from the highest bit. *)
Fixpoint repeated (a : term) (n : positive) : term :=
  match n with
  | xH => a
  | xO k => let root := repeated a k in Times root root
  | xI k => let root := repeated a k in Times (Times root root) a
  end.

Lemma repeated_sound a n x : val (repeated a n) x = val a x ^ Pos.to_nat n /\ (smooth (repeated a n) x -> smooth a x).
Proof.
  induction n as [n (IH & ?)|n (IH & ?)|]; cbn [repeated val smooth]; (split; [|tauto]).
  - rewrite IH, Pos2Nat.inj_xI, <- pow_add, <- tech_pow_Rmult, Rmult_comm. do 2 f_equal. lia.
  - rewrite IH, Pos2Nat.inj_xO, <- pow_add. f_equal. lia.
  - symmetry. apply pow_1.
Qed.

Definition whole_power (a : term) (n : Z) : term :=
  match n with
  | Z0 => keeping a (Const 1)
  | Zpos k => repeated a k
  | Zneg k => reciprocal (repeated a k)
  end.

Lemma whole_power_sound a n x : smooth (whole_power a n) x ->
  smooth a x /\ (val a x <> 0 \/ (0 <= n)%Z) /\ val (whole_power a n) x = powerRZ (val a x) n.
Proof.
  destruct n as [|k|k]; cbn [whole_power powerRZ].
  - destruct (keeping_sound a (Const 1) x) as (-> & ?). cbn. rewrite RMicromega.Q2R_1. intuition lia.
  - destruct (repeated_sound a k x). intuition lia.
  - intros (? & Nonzero & ->)%reciprocal_sound. destruct (repeated_sound a k x) as (Value & ?).
    rewrite Value in *. repeat split; auto. left. intro Zero. apply Nonzero. rewrite Zero. apply pow_i, Pos2Nat.is_pos.
Qed.

Lemma power_whole a n : power a (IZR n) = powerRZ a n.
Proof.
  unfold power. destruct Rlt_dec; [symmetry; now apply powerRZ_Rpower|]. f_equal. unfold Int_part.
  rewrite <- (up_tech (IZR n) n); [lia | lra | rewrite plus_IZR; lra].
Qed.

Lemma power_positive a b : 0 < a -> power a b = Rpower a b.
Proof. unfold power. now destruct Rlt_dec. Qed.

(** The h for which an exponent is h/2, if that is a small integer. *)
Definition halves (b : term) : option Z :=
  match rational b with
  | Some q => let h := (2 * Qnum q / QDen q)%Z in
              if (Qeq_bool q (h # 2) && (-32768 <=? h)%Z && (h <? 32768)%Z)%bool then Some h else None
  | None => None
  end.

Lemma halves_val b h x : halves b = Some h -> val b x = IZR h / 2.
Proof.
  unfold halves. destruct (rational b) as [q|] eqn:E; [|discriminate]. rewrite (rational_val _ _ x E).
  destruct Qeq_bool eqn:Equal; [|discriminate]. apply Qeq_bool_eq, Qeq_eqR in Equal.
  destruct andb; [intros [= <-]; exact Equal | discriminate].
Qed.

Definition raised (constant : bool) (a b : term) : term :=
  match halves b with
  | Some h => keeping b (if (constant && Z.even h)%bool then whole_power a (h / 2) else Apply (PRoot h) a)
  | None => Apply PExp (Times b (Apply PLog a))
  end.

Lemma raised_sound constant a b x : smooth (raised constant a b) x ->
  smooth a x /\ smooth b x /\ val (raised constant a b) x = power (val a x) (val b x) /\
  (0 < val a x \/ constant = true /\ exists n, val b x = IZR n /\ (val a x <> 0 \/ (0 <= n)%Z)).
Proof.
  unfold raised. destruct (halves b) as [h|] eqn:E.
  - set (t := if _ : bool then _ else _). destruct (keeping_sound b t x) as (-> & Kept). intros (B & T)%Kept.
    clear Kept. rewrite (halves_val _ _ x E). subst t. destruct andb eqn:Whole.
    + apply andb_prop in Whole as (-> & (n & ->)%Z.even_spec). rewrite Z.mul_comm, Z.div_mul in * by easy.
      replace (IZR (n * 2) / 2) with (IZR n) by (rewrite mult_IZR; lra). rewrite power_whole.
      apply whole_power_sound in T as (? & ? & ?). eauto 9.
    + destruct T. rewrite power_positive; auto.
  - intros ((? & ? & ?) & _). rewrite power_positive; auto.
Qed.

Definition called (f : function) (u : term) : term :=
  match f with
  | Sqrt => Apply (PRoot 1) u
  | Exp => Apply PExp u
  | Log => Apply PLog u
  | Sin => Apply PSin u
  | Cos => Apply PCos u
  | Tan => Times (Apply PSin u) (Apply PInverse (Apply PCos u))
  | Atan => Apply PAtan u
  | Sinh => Times (Const (1 # 2)) (difference (Apply PExp u) (Apply PExp (negated u)))
  | Cosh => Times (Const (1 # 2)) (Plus (Apply PExp u) (Apply PExp (negated u)))
  | Tanh => Apply PTanh u
  end.

Lemma called_sound f u x :
  smooth (called f u) x -> smooth u x /\ domain f (val u x) /\ val (called f u) x = apply f (val u x).
Proof.
  intro H. do 2 (split; [destruct f; cbn in *; tauto|]).
  destruct f; try reflexivity; cbn [called val apply]; rewrite ?difference_val; cbn [val primitive_value];
    rewrite ?negated_val; unfold sinh, cosh, Q2R; cbn [Qnum Qden]; try lra.
  rewrite <- Rpower_sqrt by apply H. f_equal. lra.
Qed.

(** * Expressions *)

Definition bindings := list (string * term).

(** A term that is smooth nowhere, so that no rule accepts it. *)
Definition undefined : term := Apply PInverse (Const 0).

Lemma undefined_stands_for x v : stands_for x undefined v.
Proof. intros (_ & Nonzero). elim Nonzero. apply RMicromega.Q2R_0. Qed.

Fixpoint bound_to (names : bindings) (name : string) : term :=
  match names with
  | [] => undefined
  | (key, t) :: rest => if String.eqb key name then t else bound_to rest name
  end.

Definition listed (names : list string) (name : string) : bool := existsb (String.eqb name) names.

Section Translate.
  Variables (constant_names : list string) (names : bindings).

  Fixpoint translate (e : expr) : term :=
    match e with
    | Number q => Const q
    | Pi => ConstPi
    | Name name => bound_to names name
    | Neg a => negated (translate a)
    | Add a b => Plus (translate a) (translate b)
    | Sub a b => difference (translate a) (translate b)
    | Mul a b => Times (translate a) (translate b)
    | Div a b => Times (translate a) (reciprocal (translate b))
    | Pow a b => raised (forallb (listed constant_names) (names_in b)) (translate a) (translate b)
    | Call f a => called f (translate a)
    end.
End Translate.

Definition denotes (x : point) (names : bindings) (s : scope) : Prop :=
  Forall2 (fun n v => fst n = fst v /\ stands_for x (snd n) (snd v)) names s.

Lemma denotes_names x names s : denotes x names s -> map fst names = map fst s.
Proof. induction 1 as [|? ? ? ? (? & _)]; cbn; congruence. Qed.

Lemma bound_to_sound x names s name : denotes x names s -> smooth (bound_to names name) x ->
  In name (map fst s) /\ val (bound_to names name) x = lookup s name.
Proof.
  induction 1 as [|(key, t) (key', v) ? ? (Same & ?) _ IH]; cbn [bound_to lookup map In fst snd] in *.
  - intros (_ & Nonzero). elim Nonzero. apply RMicromega.Q2R_0.
  - subst key'. destruct (String.eqb_spec key name); intuition.
Qed.

Theorem translate_sound x names c s e : denotes x names s -> smooth (translate (map fst c) names e) x ->
  defined c s e /\ val (translate (map fst c) names e) x = eval s e.
Proof.
  intro Names. induction e as [q| |name|a IHa|a IHa b IHb|a IHa b IHb|a IHa b IHb|a IHa b IHb|a IHa b IHb|f a IHa];
    cbn [translate defined eval]; rewrite ?difference_val, ?negated_val; try easy.
  - now apply bound_to_sound.
  - now intros (_ & (? & <-)%IHa).
  - now intros ((? & <-)%IHa & (? & <-)%IHb).
  - now intros ((? & <-)%IHa & _ & (? & <-)%IHb).
  - now intros ((? & <-)%IHa & (? & <-)%IHb).
  - intros ((? & <-)%IHa & ((? & <-)%IHb & ? & E)%reciprocal_sound). cbn [val]. now rewrite E.
  - intros ((? & <-)%IHa & (? & <-)%IHb & -> & Domain)%raised_sound. repeat split; auto.
    destruct Domain as [|(Constant & ?)]; [now left | right]. split; [|easy].
    intros name Used. apply (proj1 (forallb_forall _ _) Constant), existsb_exists in Used.
    now destruct Used as (key & ? & ->%String.eqb_eq).
  - now intros ((? & <-)%IHa & ? & ->)%called_sound.
Qed.
