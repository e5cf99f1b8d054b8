(** Tables over numbers, and searches through lists that stop early. *)

From Coq Require FMapPositive.
From Coq Require Export List ZArith Lia Bool.
Export ListNotations.
Local Open Scope Z_scope.

(** The evaluator is strict, so [andb] and [forallb] would not stop at the first [false]. *)
Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).
Notation "a ||| b" := (if a then true else b) (at level 50, left associativity).

Fixpoint every {A} (f : A -> bool) (l : list A) : bool := match l with [] => true | a :: r => f a &&& every f r end.
Fixpoint some {A} (f : A -> bool) (l : list A) : bool := match l with [] => false | a :: r => f a ||| some f r end.

Lemma both (a b : bool) : a &&& b = true -> a = true /\ b = true.
Proof. now destruct a. Qed.

Lemma either (a b : bool) : a ||| b = true -> a = true \/ b = true.
Proof. destruct a; auto. Qed.

Lemma every_true {A} (f : A -> bool) l : every f l = true -> forall a, In a l -> f a = true.
Proof. induction l; simpl; [easy|]. intros [? ?]%both x [<-|?]; auto. Qed.

Lemma some_true {A} (f : A -> bool) l : some f l = true <-> exists a, In a l /\ f a = true.
Proof.
  rewrite <- existsb_exists. replace (some f l) with (existsb f l); [easy|].
  induction l; simpl; now destruct (f a) || easy.
Qed.

(** Splits tests that have passed, and turns comparisons into propositions. *)
Ltac passed := repeat match goal with
  | H : _ &&& _ = true |- _ => apply both in H as [? ?]
  | H : (_ <=? _) = true |- _ => apply Z.leb_le in H
  | H : (_ <? _) = true |- _ => apply Z.ltb_lt in H
  | H : (_ =? _) = true |- _ => apply Z.eqb_eq in H
  | H : N.eqb _ _ = true |- _ => apply N.eqb_eq in H
  | H : N.ltb _ _ = true |- _ => apply N.ltb_lt in H
  end.

(** Splits on a test of two parts in the goal. *)
Ltac test_both E := match goal with |- context [if ?a &&& ?b then _ else _] => destruct (a &&& b) eqn:E end.

Definition member (x : N) (l : list N) : bool := some (N.eqb x) l.

Lemma member_In x l : member x l = true <-> In x l.
Proof. unfold member. rewrite some_true. split; [intros (a & ? & ?); passed; now subst | eauto using N.eqb_refl]. Qed.

Fixpoint counting (length : nat) (first : N) : list N :=
  match length with O => [] | S rest => first :: counting rest (N.succ first) end.

Definition range (n : N) : list N := counting (N.to_nat n) 0.

Lemma In_counting k : forall first x, In x (counting k first) <-> (first <= x < first + N.of_nat k)%N.
Proof. induction k; intros; cbn [counting In]; [|rewrite IHk]; lia. Qed.

Lemma In_range n x : In x (range n) <-> (x < n)%N.
Proof. unfold range. rewrite In_counting. lia. Qed.

Lemma range_NoDup n : NoDup (range n).
Proof. unfold range. generalize 0%N. induction (N.to_nat n); constructor; auto. rewrite In_counting. lia. Qed.

Lemma every_below f n : every f (range n) = true -> forall x, (x < n)%N -> f x = true.
Proof. intros H x L. apply (every_true _ _ H), In_range, L. Qed.

Definition count {A} (l : list A) : N := N.of_nat (length l).

(** * Tables *)

Definition table := FMapPositive.PositiveMap.t.
Definition nothing {A} : table A := FMapPositive.PositiveMap.empty A.
Definition get {A} (t : table A) (k : N) : option A := FMapPositive.PositiveMap.find (N.succ_pos k) t.
Definition put {A} (t : table A) (k : N) (a : A) : table A := FMapPositive.PositiveMap.add (N.succ_pos k) a t.
Definition get_or {A} (default : A) (t : table A) (k : N) : A := match get t k with Some a => a | None => default end.

Lemma get_nothing {A} k : get (@nothing A) k = None.
Proof. apply FMapPositive.PositiveMap.gempty. Qed.

Lemma get_put {A} t k (a : A) j : get (put t k a) j = if N.eqb j k then Some a else get t j.
Proof.
  destruct (N.eqb_spec j k) as [->|D]; [apply FMapPositive.PositiveMap.gss | apply FMapPositive.PositiveMap.gso].
  intros E%(f_equal Npos). rewrite !N.succ_pos_spec in E. lia.
Qed.

Lemma get_or_put {A} d t k (a : A) j : get_or d (put t k a) j = if N.eqb j k then a else get_or d t j.
Proof. unfold get_or. rewrite get_put. now destruct (N.eqb j k). Qed.

Lemma get_or_nothing {A} (d : A) k : get_or d nothing k = d.
Proof. unfold get_or. now rewrite get_nothing. Qed.

Lemma fold_keeps {A B} (P : A -> Prop) (f : A -> B -> A) l :
  (forall a b, In b l -> P a -> P (f a b)) -> forall a, P a -> P (fold_left f l a).
Proof. induction l; simpl; intros; auto. Qed.

Definition tabulate {A} (keys : list N) (f : N -> A) : table A := fold_left (fun t k => put t k (f k)) keys nothing.

Lemma get_tabulate {A} keys (f : N -> A) k a : get (tabulate keys f) k = Some a -> In k keys /\ a = f k.
Proof.
  unfold tabulate. apply fold_keeps; [|now rewrite get_nothing].
  intros t j ? IH. rewrite get_put. destruct (N.eqb_spec k j); [intros [= <-]; subst|]; auto.
Qed.

Lemma tabulated {A} keys (f : N -> A) k : In k keys -> get (tabulate keys f) k = Some (f k).
Proof.
  unfold tabulate. induction keys as [|j keys IH] using rev_ind; [easy|]. rewrite fold_left_app, in_app_iff.
  cbn [fold_left In].
  rewrite get_put. destruct (N.eqb_spec k j); intuition congruence.
Qed.

(** The same function, with its values on some keys worked out once. *)
Definition memo {A} (keys : list N) (f : N -> A) : N -> A :=
  let t := tabulate keys f in fun k => match get t k with Some a => a | None => f k end.

Lemma memo_eq {A} keys (f : N -> A) k : memo keys f k = f k.
Proof. unfold memo. destruct (get _ k) eqn:E; [now apply get_tabulate in E | easy]. Qed.

Definition memo2 {A} (rows columns : list N) (f : N -> N -> A) := memo rows (fun r => memo columns (f r)).

Lemma memo2_eq {A} rows columns (f : N -> N -> A) r c : memo2 rows columns f r c = f r c.
Proof. unfold memo2. now rewrite !memo_eq. Qed.

(** A list as a function of the position. It serves for evidence, of which nothing is assumed. *)
Definition listed {A} (default : A) (l : list A) : N -> A :=
  get_or default (snd (fold_left (fun '(k, t) a => (N.succ k, put t k a)) l (0%N, nothing))).

Definition grouped {A} (key : A -> N) (l : list A) : N -> list A :=
  get_or [] (fold_right (fun a t => put t (key a) (a :: get_or [] t (key a))) nothing l).

Lemma In_grouped {A} key (l : list A) k a : In a (grouped key l k) <-> In a l /\ key a = k.
Proof.
  unfold grouped. revert k. induction l as [|b l IH]; intro k; cbn [fold_right].
  - rewrite get_or_nothing. simpl. tauto.
  - rewrite get_or_put. destruct (N.eqb_spec k (key b)); simpl; rewrite IH; intuition congruence.
Qed.

Fixpoint unseen (seen : table bool) (l : list N) : bool :=
  match l with [] => true | x :: r => if get_or false seen x then false else unseen (put seen x true) r end.

Definition distinct : list N -> bool := unseen nothing.

Lemma distinct_NoDup l : distinct l = true -> NoDup l.
Proof.
  enough (G : forall t, unseen t l = true -> NoDup l /\ forall x, In x l -> get_or false t x = false) by apply G.
  induction l as [|a l IH]; simpl; intro t; [split; [constructor | easy]|].
  destruct (get_or false t a) eqn:E; [easy|]. intros [D F]%IH. split.
  - constructor; auto. intros M%F. now rewrite get_or_put, N.eqb_refl in M.
  - intros x [<-|M%F]; auto. rewrite get_or_put in M. now destruct (N.eqb x a).
Qed.

Fixpoint same_list (a b : list Z) : bool :=
  match a, b with [], [] => true | x :: r, y :: s => (x =? y) &&& same_list r s | _, _ => false end.

Lemma same_list_eq a : forall b, same_list a b = true -> a = b.
Proof. induction a as [|x r IH]; intros [|y s]; try easy. now intros [->%Z.eqb_eq ->%IH]%both. Qed.

(** One of the numbers for each value of [sort]. *)
Definition one_of_each (sort : N -> list Z) (l : list N) : list N :=
  let known := memo l sort in
  fold_right (fun i kept => if some (fun j => same_list (known i) (known j)) kept then kept else i :: kept) [] l.

Lemma one_of_each_has sort l i : In i l -> exists j, In j (one_of_each sort l) /\ sort i = sort j.
Proof.
  unfold one_of_each. generalize (memo_eq l sort). generalize (memo l sort). intros known Same.
  induction l as [|a l IH]; [easy|]. simpl. destruct (some _ _) eqn:E; intros [<-|(j & ? & ?)%IH]; simpl; eauto.
  apply some_true in E as (j & ? & E%same_list_eq). rewrite !Same in E. eauto.
Qed.

(** Insertion sort. No proof needs the order. *)
Fixpoint insert {A} (before : A -> A -> bool) (a : A) (l : list A) : list A :=
  match l with b :: r => if before a b then a :: l else b :: insert before a r | [] => [a] end.

Definition sorted {A} (before : A -> A -> bool) : list A -> list A := fold_right (insert before) [].

Lemma In_sorted {A} before (l : list A) a : In a (sorted before l) <-> In a l.
Proof.
  induction l as [|b l IH]; simpl; [easy|]. rewrite <- IH. clear IH.
  induction (sorted before l) as [|c r IH]; simpl; [|destruct (before b c); simpl]; tauto.
Qed.

Lemma choice (P : N -> N -> Prop) l : (forall x, In x l -> exists i, P x i) -> exists f, forall x, In x l -> P x (f x).
Proof.
  induction l as [|a l IH]; intro H; [now exists id|].
  destruct IH as [f F]; [auto with datatypes|]. destruct (H a) as [i ?]; [now left|].
  exists (fun x => if N.eqb x a then i else f x). intros x M. destruct (N.eqb_spec x a); [now subst|].
  destruct M; [congruence | auto].
Qed.

Global Opaque get put nothing memo memo2 range.
