(** Shorter times keep a schedule valid, and so does rounding every start down to a tick. *)

From Coq Require Import QArith Qround Qminmax Lqa.
From Dagcert Require Import Spec Validity.
From Dagcert Require Export Ticks.
Local Open Scope Q_scope.

Definition ticks_in (unit x : Q) : Z := Qfloor (x / unit).

Lemma ticks_in_le unit x : 0 < unit -> inject_Z (ticks_in unit x) * unit <= x.
Proof.
  intro P. apply Qle_trans with (x / unit * unit); [apply Qmult_le_r, Qfloor_le; auto|].
  rewrite Qmult_comm, Qmult_div_r; lra.
Qed.

Lemma ticks_in_ge unit n x : 0 < unit -> inject_Z n * unit <= x -> (n <= ticks_in unit x)%Z.
Proof. intros P L. rewrite <- (Qfloor_Z n). now apply Qfloor_resp_le, Qle_shift_div_l. Qed.

Lemma ticks_in_step unit x n y : 0 < unit -> x + inject_Z n * unit <= y -> (ticks_in unit x + n <= ticks_in unit y)%Z.
Proof. intros P L. apply ticks_in_ge; auto. pose proof (ticks_in_le unit x P). rewrite inject_Z_plus. lra. Qed.

Definition copy_of (s : schedule) (v i : N) : option copy := find (fun c => N.eqb (job c) v &&& N.eqb (machine c) i) s.

Definition rounded (unit : Q) (s : schedule) : plan :=
  Plan (fun v i => if copy_of s v i then true else false)
    (fun v i => match copy_of s v i with Some c => ticks_in unit (start c) | None => 0%Z end).

Lemma NoDup_map_eq {A B} (f : A -> B) l a b : NoDup (map f l) -> In a l -> In b l -> f a = f b -> a = b.
Proof.
  induction l as [|c l IH]; [easy|]. intros [New D]%NoDup_cons_iff [->|Ma] [->|Mb] E; auto; destruct New;
    [rewrite E | rewrite <- E]; now apply in_map.
Qed.

Lemma finish_le I s c : In c s -> finish I c <= makespan I s.
Proof. induction s; [easy|]. intros [->|M]; apply Q.max_le_iff; [left; lra | right; auto]. Qed.

Lemma makespan_nonneg I s : 0 <= makespan I s.
Proof. induction s; [easy|]. apply Q.max_le_iff. now right. Qed.

Lemma copy_of_some s v i c : copy_of s v i = Some c -> In c s /\ job c = v /\ machine c = i.
Proof. intros [? ?]%find_some. now passed. Qed.

Lemma copy_of_own I duplication s c : valid I duplication s -> In c s -> copy_of s (job c) (machine c) = Some c.
Proof.
  intros V M. destruct (copy_of _ _ _) as [d|] eqn:E.
  - apply copy_of_some in E as (? & ? & ?). f_equal.
    apply (NoDup_map_eq _ _ _ _ (once_per_machine _ _ _ V)); congruence.
  - apply find_none with (x := c) in E; auto. now rewrite !N.eqb_refl in E.
Qed.

Definition really_meet (I : instance) (s : schedule) : meetings := fun u i v j =>
  match copy_of s u i, copy_of s v j with
  | Some c, Some d => start c < finish I d /\ start d < finish I c
  | _, _ => False
  end.

(** Here the specification's limits on what runs at once become those of a plan. *)
Lemma valid_uncrowded I duplication s : valid I duplication s -> uncrowded (really_meet I s).
Proof.
  intros V copies [_ Meet] u v i Mu Mv. destruct (N.eq_dec u v); [easy | exfalso].
  generalize (Meet _ _ _ _ Mu Mu), (Meet _ _ _ _ Mv Mv), (Meet _ _ _ _ Mu Mv). unfold really_meet.
  destruct (copy_of s u i) as [c|] eqn:C, (copy_of s v i) as [d|] eqn:D; try easy. intros.
  apply copy_of_some in C as (? & ? & ?), D as (? & ? & ?).
  destruct (no_overlap _ _ _ V c d); congruence || lra.
Qed.

Theorem rounded_feasible I L g duplication s value : tested_grid I L = Some g -> valid I duplication s ->
  makespan I s < inject_Z value * tick L ->
  feasible g (rounded (tick L) s) (value - 1) /\ obeys duplication (rounded (tick L) s).
Proof.
  intros (Tick & Jobs & Machines & Times & Transfers)%tested_no_longer V Short. set (p := rounded _ _).
  assert (Copy : forall v i, has p v i = true -> exists c, In c s /\ job c = v /\ machine c = i).
  { intros v i. simpl. destruct (copy_of s v i) eqn:E; [eauto using copy_of_some | easy]. }
  assert (Rounded : forall c, In c s -> has p (job c) (machine c) = true /\
    begins p (job c) (machine c) = ticks_in (tick L) (start c) /\
    start c + inject_Z (takes g (job c) (machine c)) * tick L <= finish I c /\
    (job c < job_count g /\ machine c < machine_count g)%N).
  { intros c M. destruct (copies_may_run _ _ _ V c M) as [D _]. simpl.
    rewrite (copy_of_own _ _ _ _ V M), Jobs, Machines. do 2 (split; auto). split; [|now apply duration_below].
    unfold finish. destruct (duration _ _ _) eqn:E; [apply Times in E; lra | easy]. }
  split; [split|].
  - intros v i (c & M & <- & <-)%Copy. now apply Rounded.
  - intros v i (c & M & <- & <-)%Copy. now apply Rounded.
  - intros v i (c & M & <- & <-)%Copy. unfold ends. destruct (Rounded c M) as (_ & -> & ? & _). split.
    + apply ticks_in_ge; auto. rewrite Qmult_0_l. now apply (copies_may_run _ _ _ V).
    + apply Z.lt_le_pred. rewrite Zlt_Qlt, inject_Z_plus. apply (Qmult_lt_r _ _ _ Tick).
      pose proof (ticks_in_le _ (start c) Tick). pose proof (finish_le I s c M). lra.
  - intros v. rewrite Jobs. intros (c & M & <-)%item_below%(every_job_runs _ _ _ V). exists (machine c).
    now apply Rounded.
  - apply (uncrowded_in_place _ _ (valid_uncrowded _ _ _ V)).
    intros u i v j ((c & Mc & <- & <-)%Copy & (d & Md & <- & <-)%Copy & Meet). revert Meet. unfold really_meet, ends.
    rewrite !(copy_of_own _ _ _ _ V) by easy.
    destruct (Rounded c Mc) as (_ & -> & ? & _), (Rounded d Md) as (_ & -> & ? & _).
    intros [Before%Z.nle_gt After%Z.nle_gt].
    split; apply Qnot_le_lt; [contradict Before | contradict After]; apply ticks_in_step; lra.
  - intros u v k j (e & Me & <- & <- & Over)%Transfers (c & Mc & Target & <-)%Copy.
    destruct (inputs_arrive _ _ _ V e c Me Mc Target) as (d & Md & <- & ?). rewrite <- Target. exists (machine d).
    unfold ends. destruct (Rounded c Mc) as (_ & -> & _ & _ & Bc), (Rounded d Md) as (? & -> & ? & _ & Bd). split; auto.
    specialize (Over _ _ Bd Bc). rewrite <- Z.add_assoc. apply ticks_in_step; auto. rewrite inject_Z_plus. lra.
  - intros D%(once_without_duplication _ _ _ V) v i j (c & ? & ? & <-)%Copy (d & ? & ? & <-)%Copy.
    f_equal. apply (NoDup_map_eq _ _ _ _ D); congruence.
Qed.
