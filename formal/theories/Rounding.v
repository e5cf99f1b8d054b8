(** Shorter times keep a schedule valid, and so does rounding every start down to a tick. *)

From Coq Require Import QArith Qround Qminmax Lqa.
From Dagcert Require Import Spec Overloads Validity.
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

(** A crowd all runs at its latest start. *)
Lemma crowd_moment I duplication s copies : valid I duplication s -> crowd (really_meet I s) copies -> exists t,
  forall v i, In (v, i) copies -> exists c, copy_of s v i = Some c /\ start c <= t < finish I c.
Proof.
  intros V [_ Meet].
  assert (Own : forall v i, In (v, i) copies -> exists c, copy_of s v i = Some c /\ start c < finish I c).
  { intros v i M. specialize (Meet _ _ _ _ M M). unfold really_meet in Meet. destruct (copy_of s v i) as [c|]; [|easy].
    now exists c. }
  enough (forall part, incl part copies -> exists t, forall v i c, In (v, i) copies -> copy_of s v i = Some c ->
    t < finish I c /\ (In (v, i) part -> start c <= t)) as Part.
  { destruct (Part copies (incl_refl _)) as [t T]. exists t. intros v i M. destruct (Own v i M) as (c & E & _).
    exists c. specialize (T v i c). tauto. }
  induction part as [|[u j] part IH].
  - exists 0. intros v i c (? & E & ?)%Own C. split; [|easy]. rewrite C in E. injection E as <-.
    apply copy_of_some in C as [[_ ?]%(copies_may_run _ _ _ V) _]. lra.
  - intros [Mu [t T]%IH]%incl_cons_inv. destruct (Own u j Mu) as (d & D & _). exists (Qmax t (start d)).
    intros v i c M C. destruct (T v i c M C) as [? Started]. specialize (Meet _ _ _ _ Mu M). unfold really_meet in Meet.
    rewrite C, D in Meet. split; [now apply Q.max_lub_lt|]. rewrite Q.max_le_iff.
    intros [[= -> ->]|?]; auto. right. replace c with d by congruence. lra.
Qed.

(** Here the specification's limits on what runs at once become those of a plan. *)
Lemma valid_uncrowded I L g duplication s : tested_grid I L = Some g -> valid I duplication s ->
  uncrowded (site_of g) (really_meet I s).
Proof.
  intros T V copies Crowd. pose proof Crowd as [Once Meet]. split; cycle 1.
  { destruct (tested_limits _ _ _ T) as (Needs & Limits & Hosts), (tested_no_longer _ _ _ T) as (_ & _ & Machines & _).
    destruct (crowd_moment _ _ _ _ V Crowd) as [t Running]. cbn [site_of site_limits site_size].
    rewrite Limits. rewrite Machines in *. intros r i (l & <- & M)%in_map_iff B Draw.
    eapply within_stock; [easy | | | apply (no_overload _ _ _ V l i t M), item_below, B].
    - intro c. unfold held_at. destruct (_ && _); [now apply need_nonneg | easy].
    - intros [v j] Mv. destruct (Running v j Mv) as (c & (Mc & <- & <-)%copy_of_some & ? & ?). exists c. repeat split.
      + apply filter_In. split; auto. unfold shares. destruct (is_per_host l) eqn:Local; [|easy].
        apply Hosts; [easy | | now apply (Draw _ _ Mv)]. now apply (duration_below I (job c)), (copies_may_run _ _ _ V).
      + unfold held_at. destruct (Qle_bool_spec (start c) t), (Qle_bool_spec (finish I c) t); easy || lra. }
  intros u v i Mu Mv. destruct (N.eq_dec u v); [easy | exfalso].
  generalize (Meet _ _ _ _ Mu Mu), (Meet _ _ _ _ Mv Mv), (Meet _ _ _ _ Mu Mv). unfold really_meet.
  destruct (copy_of s u i) as [c|] eqn:C, (copy_of s v i) as [d|] eqn:D; try easy. intros.
  apply copy_of_some in C as (? & ? & ?), D as (? & ? & ?).
  destruct (no_overlap _ _ _ V c d); congruence || lra.
Qed.

Theorem rounded_feasible I L g duplication s value : tested_grid I L = Some g -> valid I duplication s ->
  makespan I s < inject_Z value * tick L ->
  feasible g (rounded (tick L) s) (value - 1) /\ obeys duplication (rounded (tick L) s).
Proof.
  intros T V Short. destruct (tested_no_longer _ _ _ T) as (Tick & Jobs & Machines & Times & Transfers).
  set (p := rounded _ _).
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
  - apply (uncrowded_in_place _ _ (valid_uncrowded _ _ _ _ _ T V)).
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
