(** Sums, least and largest values, and common divisors over lists. *)

From Coq Require Import Permutation.
From Dagcert Require Export Tables.
Local Open Scope Z_scope.

Fixpoint sum {A} (f : A -> Z) (l : list A) : Z := match l with [] => 0 | a :: r => f a + sum f r end.
Definition tally {A} (f : A -> bool) : list A -> Z := sum (fun a => if f a then 1 else 0).

Lemma sum_le {A} (f h : A -> Z) l : (forall a, In a l -> f a <= h a) -> sum f l <= sum h l.
Proof. induction l; simpl; intro H; [lia|]. apply Z.add_le_mono; auto. Qed.

Lemma sum_ext {A} (f h : A -> Z) l : (forall a, In a l -> f a = h a) -> sum f l = sum h l.
Proof. induction l; simpl; intro H; [lia|]. f_equal; auto. Qed.

Lemma sum_add {A} (f h : A -> Z) l : sum (fun a => f a + h a) l = sum f l + sum h l.
Proof. induction l; simpl; lia. Qed.

Lemma sum_mul {A} (f : A -> Z) c l : sum (fun a => f a * c) l = sum f l * c.
Proof. induction l; simpl; lia. Qed.

Lemma sum_zero {A} (l : list A) : sum (fun _ => 0) l = 0.
Proof. now induction l. Qed.

Lemma sum_nonneg {A} (f : A -> Z) l : (forall a, In a l -> 0 <= f a) -> 0 <= sum f l.
Proof. intro. rewrite <- (sum_zero l). now apply sum_le. Qed.

Lemma sum_term {A} (f : A -> Z) l a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum f l.
Proof.
  induction l as [|b l IH]; simpl; [easy|]. intros H M.
  assert (0 <= f b) by auto. assert (0 <= sum f l) by auto using sum_nonneg.
  destruct M as [->|M]; [|apply IH in M; auto]; lia.
Qed.

Lemma sum_filter {A} (f : A -> Z) keep l : sum f (filter keep l) = sum (fun a => if keep a then f a else 0) l.
Proof. induction l; simpl; [|destruct (keep a); simpl]; lia. Qed.

Lemma sum_map {A B} (f : B -> Z) (h : A -> B) l : sum f (map h l) = sum (fun a => f (h a)) l.
Proof. induction l; simpl; lia. Qed.

Lemma sum_swap {A B} (f : A -> B -> Z) l r : sum (fun a => sum (f a) r) l = sum (fun b => sum (fun a => f a b) l) r.
Proof. induction l; simpl; [now rewrite sum_zero | rewrite sum_add; lia]. Qed.

Lemma sum_point k x l : NoDup l -> In k l -> sum (fun j => if N.eqb k j then x else 0) l = x.
Proof.
  induction 1 as [|a l F D IH]; simpl; [easy|]. intro M. destruct (N.eqb_spec k a) as [->|?].
  - rewrite (sum_ext _ (fun _ => 0)), sum_zero; [lia|]. intros b ?. destruct (N.eqb_spec a b); congruence.
  - rewrite IH; intuition congruence.
Qed.

Lemma sum_by_key {A} (f : A -> Z) key l keys : NoDup keys -> (forall a, In a l -> In (key a) keys) ->
  sum f l = sum (fun k => sum f (filter (fun a => N.eqb (key a) k) l)) keys.
Proof.
  intros D H. rewrite (sum_ext _ _ keys (fun k _ => sum_filter _ _ l)), sum_swap.
  apply sum_ext. intros. now rewrite sum_point by auto.
Qed.

Lemma sum_members f l all : NoDup l -> NoDup all -> incl l all -> sum f (filter (fun v => member v l) all) = sum f l.
Proof.
  intros D D' Sub. assert (P : Permutation (filter (fun v => member v l) all) l).
  { apply NoDup_Permutation; auto using NoDup_filter. intro v. rewrite filter_In, member_In. intuition. }
  revert P. generalize (filter (fun v => member v l) all). clear. induction 1; simpl; lia.
Qed.

Lemma tally_pos {A} (f : A -> bool) l a : In a l -> f a = true -> 0 < tally f l.
Proof.
  intros M T. eapply Z.lt_le_trans; [|apply sum_term; [|exact M]]; simpl; [now rewrite T|]. intros b _.
  now destruct (f b).
Qed.

Definition lowest_from {A} (first : Z) (f : A -> Z) (l : list A) : Z := fold_right (fun a => Z.min (f a)) first l.
Definition highest_from {A} (first : Z) (f : A -> Z) (l : list A) : Z := fold_right (fun a => Z.max (f a)) first l.

(** Both are 0 for an empty list. *)
Definition lowest {A} (f : A -> Z) (l : list A) : Z := match l with [] => 0 | a :: r => lowest_from (f a) f r end.
Definition highest {A} (f : A -> Z) (l : list A) : Z := match l with [] => 0 | a :: r => highest_from (f a) f r end.

Lemma lowest_from_first {A} d (f : A -> Z) l : lowest_from d f l <= d.
Proof. induction l; simpl; lia. Qed.

Lemma lowest_from_le {A} d (f : A -> Z) l a : In a l -> lowest_from d f l <= f a.
Proof. induction l; simpl; [easy|]. intros [->|?%IHl]; lia. Qed.

Lemma lowest_from_is {A} d (f : A -> Z) l : lowest_from d f l = d \/ exists a, In a l /\ lowest_from d f l = f a.
Proof.
  induction l as [|a l IH]; simpl; auto. destruct (Z.min_dec (f a) (lowest_from d f l)) as [->| ->]; [eauto|].
  destruct IH as [?|(b & ? & ?)]; eauto.
Qed.

Lemma lowest_le {A} (f : A -> Z) l a : In a l -> lowest f l <= f a.
Proof. destruct l; [easy|]. intros [->|?]; [apply lowest_from_first | now apply lowest_from_le]. Qed.

Lemma highest_ge {A} (f : A -> Z) l a : In a l -> f a <= highest f l.
Proof. destruct l as [|b l]; [easy|]. simpl. induction l; simpl; intuition (subst; lia). Qed.

(** The greatest common divisor, or 1 if all are 0. *)
Definition lump {A} (f : A -> Z) (l : list A) : Z :=
  let d := fold_right (fun a d => if d =? 1 then 1 else Z.gcd (f a) d) 0 l in if 0 <? d then d else 1.

Lemma lump_pos {A} (f : A -> Z) l : 0 < lump f l.
Proof. unfold lump. destruct (Z.ltb_spec 0 (fold_right (fun a d => if d =? 1 then 1 else Z.gcd (f a) d) 0 l)); lia. Qed.

Lemma lump_divides {A} (f : A -> Z) l a : In a l -> (lump f l | f a).
Proof.
  intro M. unfold lump. destruct (0 <? _); [|apply Z.divide_1_l]. induction l as [|b l IH]; simpl; [easy|].
  destruct (_ =? 1); [apply Z.divide_1_l|]. destruct M as [->|M]; [apply Z.gcd_divide_l|].
  eapply Z.divide_trans; [apply Z.gcd_divide_r | auto].
Qed.

Lemma sum_divides {A} (f : A -> Z) d l : (forall a, In a l -> (d | f a)) -> (d | sum f l).
Proof. induction l; simpl; auto using Z.divide_0_r, Z.divide_add_r. Qed.
