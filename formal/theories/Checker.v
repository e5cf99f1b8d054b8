(** The checker, and the one theorem about it. *)

From Coq Require Import QArith Qminmax Lqa.
From Dagcert Require Import Spec Validity.
From Dagcert Require Export Rounding Clauses.
Local Open Scope Q_scope.

Inductive argument := OnPools (l : list N) (why : rule) | OnMachines (fine_layout : layout) (r : refutation).

(** An entry of a certificate's bounds. Its value is in the ticks of the grid that its argument is on.
    With [entry_is_free] it says that no transfer takes time, and so may argue as if each job ran once. *)
Record entry := Entry {
  entry_is_free : bool; entry_layout : layout; entry_frame : frame; entry_ticks : Z; entry_argument : argument }.

Definition entry_value (e : entry) : Q :=
  inject_Z (entry_ticks e) * tick match entry_argument e with OnPools _ _ => entry_layout e | OnMachines L _ => L end.

Definition entry_holds (I : instance) (duplication : bool) (e : entry) : bool :=
  let copies_help := negb (entry_is_free e) &&& duplication in
  let truly_free g := negb (entry_is_free e) ||| free_transfers g in
  match tested_grid I (entry_layout e) with None => false | Some g =>
  match proven_margins g copies_help (entry_frame e) with None => false | Some m =>
  match entry_argument e with
  | OnPools l why => truly_free g &&& rules_out g m l why (entry_ticks e - 1)
  | OnMachines L r => match tested_grid I L with
      | Some fine => truly_free fine &&& by_clauses g fine copies_help m r (entry_ticks e) | None => false end
  end end end.

Lemma shorter_plan I L g duplication s value free : tested_grid I L = Some g -> valid I duplication s ->
  makespan I s < inject_Z value * tick L -> negb free ||| free_transfers g = true ->
  exists p, feasible g p (value - 1) /\ obeys (negb free &&& duplication) p.
Proof.
  intros T V Short Free. destruct (rounded_feasible _ _ _ _ _ _ T V Short) as [F O].
  destruct free; [exact (copies_needless _ _ _ (tested_sane _ _ _ T) Free F) | eauto].
Qed.

Lemma entry_sound I duplication e s : entry_holds I duplication e = true -> valid I duplication s ->
  entry_value e <= makespan I s.
Proof.
  unfold entry_holds, entry_value. intros R V. apply Qnot_lt_le. intro Short.
  destruct (tested_grid I (entry_layout e)) as [g|] eqn:T; [|easy]. pose proof (tested_sane _ _ _ T) as G.
  destruct (proven_margins _ _ _) as [m|] eqn:M; [|easy]. destruct (entry_argument e) as [l why|L r].
  - apply both in R as [(p & F & O)%(shorter_plan _ _ _ _ _ _ _ T V Short) R].
    exact (rules_out_sound G F O _ _ _ _ M R).
  - destruct (tested_grid I L) as [fine|] eqn:T'; [|easy].
    apply both in R as [(p & F & O)%(shorter_plan _ _ _ _ _ _ _ T' V Short) R].
    refine (by_clauses_sound _ _ _ _ _ _ _ _ G (tested_sane _ _ _ T') F _ O M R).
    now destruct (tested_limits _ _ _ T) as (_ & -> & _), (tested_limits _ _ _ T') as (_ & -> & _).
Qed.

(** [stated_ends] has the copies for which a certificate also states an end. *)
Record evidence := Evidence { stated_ends : list (copy * Q); entries : list entry }.

(** In turn: the schedule is valid, it has that makespan, the bound is the largest entry's, and each entry holds. *)
Definition findings (I : instance) (duplication : bool) (s : schedule) (length bound : Q) (e : evidence) : list bool :=
  (is_valid I duplication s &&& every (fun a => Qeq_bool (finish I (fst a)) (snd a)) (stated_ends e))
  :: Qeq_bool (makespan I s) length
  :: Qeq_bool bound (fold_right Qmax 0 (map entry_value (entries e)))
  :: map (entry_holds I duplication) (entries e).

Definition accepts I duplication s length bound e : bool :=
  every (fun b => b) (findings I duplication s length bound e).

Theorem checker_sound I duplication s length bound e :
  accepts I duplication s length bound e = true -> certified I duplication s length bound.
Proof.
  intros [[V%is_valid_sound _]%both [M%Qeq_bool_iff [B%Qeq_bool_iff All]%both]%both]%both. do 2 (split; auto).
  intros other Other. rewrite B. clear B. induction (entries e) as [|a rest IH]; [apply makespan_nonneg|].
  apply both in All as [? ?]. apply Q.max_lub; [eapply entry_sound; eauto | auto].
Qed.
