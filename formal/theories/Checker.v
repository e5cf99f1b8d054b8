(** The checker, and the one theorem about it. *)

From Coq Require Import QArith Qminmax Lqa.
From Dagcert Require Import Spec Validity.
From Dagcert Require Export Rounding Clauses.
Local Open Scope Q_scope.

Inductive argument := OnPools (l : list N) (why : rule) | OnMachines (fine_layout : layout) (r : refutation).

(** An entry of a certificate's bounds. Its value is in the ticks of the grid that its argument is on. *)
Record entry := Entry { entry_layout : layout; entry_frame : frame; entry_ticks : Z; entry_argument : argument }.

Definition entry_value (e : entry) : Q :=
  inject_Z (entry_ticks e) * tick match entry_argument e with OnPools _ _ => entry_layout e | OnMachines L _ => L end.

Definition entry_holds (I : instance) (duplication : bool) (e : entry) : bool :=
  match tested_grid I (entry_layout e) with None => false | Some g =>
  match proven_margins g duplication (entry_frame e) with None => false | Some m =>
  match entry_argument e with
  | OnPools l why => rules_out g m l why (entry_ticks e - 1)
  | OnMachines L r => match tested_grid I L with Some fine =>
    by_clauses g fine duplication m r (entry_ticks e) | None => false end
  end end end.

Lemma entry_sound I duplication e s : entry_holds I duplication e = true -> valid I duplication s ->
  entry_value e <= makespan I s.
Proof.
  unfold entry_holds, entry_value. intros R V. apply Qnot_lt_le. intro Short.
  destruct (tested_grid I (entry_layout e)) as [g|] eqn:T; [|easy]. pose proof (tested_sane _ _ _ T) as G.
  destruct (proven_margins _ _ _) as [m|] eqn:M; [|easy]. destruct (entry_argument e) as [l why|L r].
  - destruct (rounded_feasible _ _ _ _ _ _ T V Short) as [F O]. exact (rules_out_sound G F O _ _ _ _ M R).
  - destruct (tested_grid I L) as [fine|] eqn:T'; [|easy]. destruct (rounded_feasible _ _ _ _ _ _ T' V Short) as [F O].
    exact (by_clauses_sound _ _ _ _ _ _ _ _ G (tested_sane _ _ _ T') F O M R).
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
