(** The outcome of a test, and the notation for a sequence of tests. *)

From Coq Require Import String List.
Import ListNotations.

(** A rejection names the premise of the specification that failed. *)
Inductive result (A : Type) := Ok (a : A) | Rejected (premise : string) | Unsupported (what : string).
Arguments Ok {A}.
Arguments Rejected {A}.
Arguments Unsupported {A}.
Export String.StringSyntax.

Definition bind {A B} (r : result A) (next : A -> result B) : result B :=
  match r with Ok a => next a | Rejected premise => Rejected premise | Unsupported what => Unsupported what end.

Notation "'let?' x ':=' r 'in' next" := (bind r (fun x => next))
  (at level 200, x pattern, r at level 100, next at level 200).

Definition require (test : bool) (premise : string) : result unit := if test then Ok tt else Rejected premise.

Definition or_reject {A} (o : option A) (premise : string) : result A :=
  match o with Some a => Ok a | None => Rejected premise end.

Fixpoint each {A B} (f : A -> result B) (l : list A) : result (list B) :=
  match l with
  | [] => Ok []
  | a :: rest => let? b := f a in let? others := each f rest in Ok (b :: others)
  end.

Lemma bind_ok {A B} (r : result A) (next : A -> result B) b :
  bind r next = Ok b -> exists a, r = Ok a /\ next a = Ok b.
Proof. destruct r; try discriminate. eauto. Qed.

Lemma require_ok test premise u : require test premise = Ok u -> test = true.
Proof. now destruct test. Qed.

Lemma or_reject_ok {A} (o : option A) premise a : or_reject o premise = Ok a -> o = Some a.
Proof. destruct o; now inversion 1. Qed.

(** Takes the first test off a sequence [H] that passed: [a] is its value, and [E] says that it passed. *)
Tactic Notation "passed" hyp(H) "as" simple_intropattern(a) ident(E) :=
  apply bind_ok in H; destruct H as (a & E & H); try apply require_ok in E; try apply or_reject_ok in E.

Lemma each_ok {A B} (f : A -> result B) l : forall l', each f l = Ok l' -> Forall2 (fun a b => f a = Ok b) l l'.
Proof.
  induction l as [|a l IH]; intros l' H; simpl in H; [now injection H as <-|].
  passed H as b Eb. passed H as others Eo. injection H as <-. auto.
Qed.

Lemma each_in {A B} (f : A -> result B) l l' a : each f l = Ok l' -> In a l -> exists b, f a = Ok b /\ In b l'.
Proof.
  intro H. apply each_ok in H. induction H as [|? ? ? ? ? _ IH]; simpl; [easy|].
  intros [<-|Hin]; [eauto|]. destruct (IH Hin) as (b & ? & ?). eauto.
Qed.
