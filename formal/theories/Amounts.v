(** The limits of an instance in whole units. They depend on nothing else, so all its grids have the same. *)

From Coq Require Import QArith Qround Lqa Permutation.
From Dagcert Require Import Spec Overloads.
From Dagcert Require Export Crowds.
Local Open Scope Q_scope.

(** Any scale is sound, since amounts are rounded down. With this one nothing is lost. *)
Definition scale_of (I : instance) (l : limited) : positive :=
  Z.to_pos (fold_left (fun d amount => Z.lcm d (Zpos (Qden amount)))
    (map (need I l) (range (count (jobs I))) ++ map (supply I l) (range (count (machines I)))) 1%Z).

Definition limit_of (I : instance) (l : limited) : limit :=
  let scale := inject_Z (Zpos (scale_of I l)) in
  Limit (is_per_host l) (memo (range (count (jobs I))) (fun v => Qfloor (need I l v * scale)))
    (memo (range (count (machines I))) (fun i => Qfloor (supply I l i * scale))).

Lemma demand_nonneg I l v : 0 <= need I l v -> (0 <= demand (limit_of I l) v)%Z.
Proof.
  intro P. cbn [limit_of demand]. rewrite memo_eq. apply (Qfloor_resp_le 0). now apply Qmult_le_0_compat.
Qed.

(** Some different copies, each of which counts with its need, need no more than the total. *)
Lemma within_stock I l i (f : copy -> Q) copies s : NoDup copies -> (forall c, 0 <= f c) ->
  (forall a, In a copies -> exists c, In c s /\ (job c, machine c) = a /\ f c = need I l (job c)) ->
  sum_over f s <= supply I l i -> (sum (fun a => demand (limit_of I l) (fst a)) copies <= stock (limit_of I l) i)%Z.
Proof.
  intros D P Counted Total. cbn [limit_of stock]. rewrite memo_eq. set (scale := inject_Z (Zpos _)).
  assert (0 < scale) by easy. rewrite <- (Qfloor_Z (sum _ _)). apply Qfloor_resp_le.
  apply Qle_trans with (sum_over f s * scale); [clear Total | nra]. revert s Counted.
  induction D as [|a copies New D IH]; intros s Counted.
  - apply Qmult_le_0_compat; [|lra]. clear Counted. induction s as [|c s IH]; simpl; [|specialize (P c)]; lra.
  - destruct (Counted a) as (c & (before & after & ->)%in_split & <- & E); [now left|].
    rewrite <- (sum_over_permuted f _ _ (Permutation_middle before after c)). lapply (IH (before ++ after)).
    + cbn [sum sum_over fold_right fst]. rewrite inject_Z_plus, E. cbn [limit_of demand]. rewrite memo_eq.
      fold scale. pose proof (Qfloor_le (need I l (job c) * scale)). unfold sum_over. lra.
    + intros b M. destruct (Counted b) as (d & [->|?]%in_elt_inv & <- & ?); [now right | easy | eauto].
Qed.
