(** A test that a schedule is valid. *)

From Coq Require Import QArith Lqa.
From Dagcert Require Import Spec Tables Overloads.
Local Open Scope Q_scope.

Definition timed := (copy * Q)%type.

(** Each copy starts once the one before it has ended. *)
Fixpoint in_turn (free : Q) (l : list timed) : bool :=
  match l with [] => true | (c, stop) :: r => Qle_bool free (start c) &&& in_turn stop r end.

Lemma in_turn_apart l : (forall a, In a l -> start (fst a) < snd a) -> forall free, in_turn free l = true ->
  forall a, In a l -> free <= start (fst a) /\
    forall b, In b l -> a = b \/ snd a <= start (fst b) \/ snd b <= start (fst a).
Proof.
  induction l as [|[c stop] l IH]; [easy|]. intros P free [F%Qle_bool_iff R]%both.
  specialize (IH (fun a M => P a (or_intror M)) _ R). specialize (P _ (or_introl eq_refl)). simpl in P.
  intros a [<-|M]; simpl.
  - split; auto. intros b [<-|[? _]%IH]; auto.
  - destruct (IH a M) as [? O]. split; [lra|]. intros b [<-|?]; auto.
Qed.

Definition takes_time (a : timed) : bool := negb (Qle_bool (snd a) (start (fst a))).

Lemma takes_time_true a : takes_time a = true <-> start (fst a) < snd a.
Proof.
  unfold takes_time. rewrite negb_true_iff, <- not_true_iff_false, Qle_bool_iff.
  split; [apply Qnot_le_lt | apply Qlt_not_le].
Qed.

Definition one_at_a_time (l : list timed) : bool :=
  in_turn 0 (sorted (fun a b => Qle_bool (start (fst a)) (start (fst b))) (filter takes_time l)).

Definition supplies (I : instance) (e : edge) (c : copy) (d : timed) : bool :=
  Qle_bool (snd d + transfer I e (machine (fst d)) (machine c)) (start c).

Definition is_valid (I : instance) (duplication : bool) (s : schedule) : bool :=
  let all := map (fun c => (c, finish I c)) s in
  let of_job := grouped (fun a : timed => job (fst a)) all in
  let on_machine := grouped (fun a : timed => machine (fst a)) all in
  let width := count (machines I) in
  every (fun c => if duration I (job c) (machine c) then Qle_bool 0 (start c) else false) s
  &&& every (fun v => if of_job v then false else true) (range (count (jobs I)))
  &&& distinct (map (fun place => fst place * width + snd place)%N (map (fun c => (job c, machine c)) s))
  &&& (duplication ||| distinct (map job s))
  &&& every (fun i => one_at_a_time (on_machine i)) (range width)
  &&& every (never_overloaded I s) (limits I)
  &&& every (fun e => every (fun c => some (supplies I e (fst c)) (of_job (source e))) (of_job (target e))) (edges I).

Lemma duration_below I v i : duration I v i <> None -> (v < count (jobs I) /\ i < count (machines I))%N.
Proof. rewrite <- !item_below. unfold duration. now destruct (item (jobs I) v), (item (machines I) i). Qed.

Theorem is_valid_sound I duplication s : is_valid I duplication s = true -> valid I duplication s.
Proof.
  unfold is_valid. intros [[[[[[R J]%both O]%both S]%both T]%both L]%both E]%both.
  assert (G : forall key c, In c s ->
    In (c, finish I c) (grouped key (map (fun c => (c, finish I c)) s) (key (c, finish I c)))).
  { intros. apply In_grouped. split; auto. now apply (in_map (fun c => (c, finish I c))). }
  assert (R' : forall c, In c s -> duration I (job c) (machine c) <> None /\ 0 <= start c).
  { intros c M%(every_true _ _ R). destruct (duration _ _ _); [|easy]. now apply Qle_bool_iff in M. }
  split; auto.
  - intros v B%item_below%(every_below _ _ J). destruct (grouped _ _ v) as [|a r] eqn:F; [easy|].
    assert (M : In a (a :: r)) by now left. rewrite <- F in M.
    apply In_grouped in M as [(c & <- & ?)%in_map_iff ?]. eauto.
  - eapply NoDup_map_inv, distinct_NoDup, O.
  - intros ->. apply distinct_NoDup, S.
  - intros c d Mc Md Same Other Pc Pd. destruct (duration_below _ _ _ (proj1 (R' c Mc))) as [_ B%(every_below _ _ T)].
    eapply in_turn_apart with (a := (c, finish I c)) in B as [_ B].
    + destruct (B (d, finish I d)) as [?|?]; [|congruence|easy].
      rewrite In_sorted, filter_In, takes_time_true, Same. split; auto.
      now apply (G (fun a : timed => machine (fst a))).
    + intro a. now rewrite In_sorted, filter_In, takes_time_true.
    + rewrite In_sorted, filter_In, takes_time_true. split; auto. now apply (G (fun a : timed => machine (fst a))).
  - intros l i t M%(every_true _ _ L) B%item_below. apply never_overloaded_sound; auto.
    now intros c [[_ ?]%duration_below _]%R'.
  - intros e c A%(every_true _ _ E) M%(G (fun a : timed => job (fst a))) Same. simpl in M. rewrite Same in M.
    apply (every_true _ _ A), some_true in M as (a & [(d & <- & ?)%in_map_iff ?]%In_grouped & ?%Qle_bool_iff). eauto.
Qed.
