(** A test that the running copies never need more than there is: a sweep through them in the order of their starts. *)

From Coq Require Import QArith Lqa Orders Mergesort Permutation.
From Dagcert Require Import Spec Tables.
Local Open Scope Q_scope.

Lemma item_below {A} (l : list A) k : item l k <> None <-> (k < count l)%N.
Proof. unfold item, count. rewrite nth_error_Some. lia. Qed.

Lemma Qle_bool_spec a b : BoolSpec (a <= b) (b < a) (Qle_bool a b).
Proof.
  destruct (Qle_bool a b) eqn:E; constructor; [now apply Qle_bool_iff|]. apply Qnot_le_lt.
  now rewrite <- Qle_bool_iff, E.
Qed.

Lemma sum_over_permuted {A} (f : A -> Q) l r : Permutation l r -> sum_over f l == sum_over f r.
Proof. induction 1; simpl; lra. Qed.

Definition needs_nonneg (I : instance) : bool :=
  every (fun l => every (fun v => Qle_bool 0 (need I l v)) (range (count (jobs I)))) (limits I).

Lemma need_nonneg I l v : needs_nonneg I = true -> In l (limits I) -> 0 <= need I l v.
Proof.
  intros All M%(every_true _ _ All). destruct (item (jobs I) v) eqn:E; [|unfold need; now rewrite E].
  apply Qle_bool_iff, (every_below _ _ M), item_below. congruence.
Qed.

Record holding := Holding { holder : N; taken_at : Q; freed_at : Q; held : Q }.

Module ByStart <: TotalLeBool.
  Definition t := holding.
  Definition leb a b := Qle_bool (taken_at a) (taken_at b).
  Lemma leb_total a b : leb a b = true \/ leb b a = true.
  Proof. unfold leb. rewrite !Qle_bool_iff. lra. Qed.
End ByStart.
Module Starts := Sort ByStart.

Definition all_held : list holding -> Q := fold_right (fun a rest => Qred (held a + rest)) 0.

Fixpoint sweep (there now : Q) (active l : list holding) : bool :=
  Qle_bool (all_held active) there &&&
  match l with
  | [] => true
  | a :: rest => Qle_bool now (taken_at a) &&& Qle_bool 0 (held a)
      &&& sweep there (taken_at a) (filter (fun b => negb (Qle_bool (freed_at b) (taken_at a))) (a :: active)) rest
  end.

Definition in_use (t : Q) (a : holding) : Q :=
  if Qle_bool (taken_at a) t && negb (Qle_bool (freed_at a) t) then held a else 0.

Lemma in_use_le t l : (forall a, In a l -> 0 <= held a) -> sum_over (in_use t) l <= all_held l.
Proof.
  induction l as [|a l IH]; [easy|]. intro P. cbn [all_held sum_over fold_right]. rewrite Qred_correct.
  apply Qplus_le_compat; [|apply IH; auto with datatypes]. unfold in_use.
  destruct (_ && _); [lra | auto with datatypes].
Qed.

Lemma still_in_use now t l : now <= t ->
  sum_over (in_use t) (filter (fun b => negb (Qle_bool (freed_at b) now)) l) == sum_over (in_use t) l.
Proof.
  intro. induction l as [|a l IH]; [easy|]. simpl. destruct (Qle_bool_spec (freed_at a) now); simpl; [|lra].
  unfold in_use at 2. destruct (Qle_bool_spec (freed_at a) t); rewrite ?andb_false_r; lra.
Qed.

Lemma sweep_sound there t l : forall now active, (forall a, In a active -> 0 <= held a) ->
  sweep there now active l = true ->
  (t < now -> sum_over (in_use t) l == 0) /\ sum_over (in_use t) active + sum_over (in_use t) l <= there.
Proof.
  induction l as [|a l IH]; intros now active P [Fits%Qle_bool_iff R]%both; pose proof (in_use_le t _ P); [simpl; lra|].
  apply both in R as [[?%Qle_bool_iff ?%Qle_bool_iff]%both R].
  apply IH in R as [Later Sum]; [|intros b [[<-|?] _]%filter_In; auto]. destruct (Qlt_le_dec t (taken_at a)).
  - assert (in_use t a == 0) by (unfold in_use; destruct (Qle_bool_spec (taken_at a) t); simpl; lra). simpl. lra.
  - rewrite still_in_use in Sum by easy. simpl in *. lra.
Qed.

(** Machines that share one supply are tested once. *)
Definition never_overloaded (I : instance) (s : schedule) (l : limited) : bool :=
  let every_machine := range (count (machines I)) in
  let sharers i := filter (shares I l i) every_machine in
  let all := map (fun c => Holding (machine c) (start c) (finish I c) (need I l (job c))) s in
  every (fun i => let own := sharers i in
      sweep (supply I l i) 0 [] (Starts.sort (filter (fun a => member (holder a) own) all)))
    (one_of_each (fun i => let there := supply I l i in Qnum there :: Zpos (Qden there) :: map Z.of_N (sharers i))
      every_machine).

Theorem never_overloaded_sound I s l i t : never_overloaded I s l = true ->
  (forall c, In c s -> (machine c < count (machines I))%N) -> (i < count (machines I))%N ->
  sum_over (held_at I l t) (filter (fun c => shares I l i (machine c)) s) <= supply I l i.
Proof.
  intros All Below B%In_range. unfold never_overloaded in All. cbv zeta in All.
  match type of All with context [one_of_each ?sort] => apply (one_of_each_has sort) in B as (j & B & Same) end.
  apply (every_true _ _ All) in B.
  cbv beta zeta in B, Same. injection Same as Above Under Sharers%(f_equal (map Z.to_N)).
  rewrite !map_map, !(map_ext _ _ N2Z.id), !map_id in Sharers. rewrite <- Sharers in B.
  replace (supply I l j) with (supply I l i) in B by (destruct (supply I l i), (supply I l j); simpl in *; congruence).
  clear Above Under Sharers.
  apply (sweep_sound _ t) in B as [_ B]; [|easy]. rewrite <- (sum_over_permuted _ _ _ (Starts.Permuted_sort _)) in B.
  eapply Qle_trans; [|exact B]. clear All B. induction s as [|c s IH]; [easy|].
  specialize (IH (fun d M => Below d (or_intror M))). specialize (Below c (or_introl eq_refl)). simpl in *.
  replace (member (machine c) _) with (shares I l i (machine c))
    by (apply eq_true_iff_eq; rewrite member_In, filter_In, In_range; tauto).
  destruct (shares I l i (machine c)); [simpl | easy]. change (in_use t (Holding _ _ _ _)) with (held_at I l t c). lra.
Qed.
