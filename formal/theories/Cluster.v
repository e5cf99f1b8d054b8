(** The cluster rule: if a job starts by [latest], some ancestors must run on its host, and cannot all be done. *)

From Dagcert Require Export Knowledge Packing.
Local Open Scope Z_scope.

(** Forced jobs that wait for a result, which does not come from another host before [not_before]. From when it is
    there until [latest], they need at least [span]. *)
Record batch := Batch { not_before : Z; waiting : list N; span : Z }.

(** A batch without repeats, with its jobs as a set, and their total time. *)
Record union := Union { joint : batch; inside : table bool; total : Z }.

Section Host.
Variables (g : grid) (K : knowledge) (own : N) (latest : Z).

(** Each core of the host is as good as the best that it can have. *)
Definition host_time (u : N) : Z := Z.max 0 (lowest (time g u) (near g own)).
Definition host_head (u : N) : Z := lowest (head_in (about K u)) (near g own).

(** The busiest core has at least an even share, in whole lumps. *)
Definition share (amount unit : Z) : Z :=
  if cores g own =? 1 then amount else - (- amount / (cores g own * unit)) * unit.

Definition include (w : union) (u : N) : union :=
  if get_or false (inside w) u then w else
  Union (Batch (not_before (joint w)) (u :: waiting (joint w)) (span (joint w))) (put (inside w) u true)
    (total w + host_time u).

Definition absorb (w : union) (b : batch) : union :=
  let all := fold_left include (waiting b) w in
  Union (Batch (Z.min (not_before (joint w)) (not_before b)) (waiting (joint all))
    (Z.max (Z.max (span (joint w)) (span b)) (share (total all) 1))) (inside all) (total all).

(** If a job is forced, the forced jobs that follow it: its consumers from the latest arrival down, as far as they
    cannot all wait for a result from elsewhere. *)
Definition waiting_for (consumers : list batch) : option batch :=
  match sorted (fun a b => not_before b <=? not_before a) consumers with
  | [] => None
  | (b :: _) as all =>
      snd (fold_left (fun '(w, forcing) b =>
        let w := absorb w b in (w, if latest <? not_before (joint w) + span (joint w) then Some (joint w) else forcing))
        all (Union (Batch (not_before b) [] (span b)) nothing 0, None))
  end.

Definition ask_inputs (u : N) (places : list N) (members : list N) (needs : Z) (t : table (list batch)) :=
  fold_left (fun t '(x, arrival) => put t x (Batch (lowest arrival places) members needs :: get_or [] t x))
    (arrivals (about K u)) t.

(** The candidates come last first. *)
Definition forced_jobs (v : N) (candidates : list N) : list N :=
  snd (fold_left (fun '(t, forced) u =>
    match waiting_for (get_or [] t u) with
    | Some b => (ask_inputs u (near g own) (u :: waiting b) (span b + host_time u) t, u :: forced)
    | None => (t, forced)
    end) candidates (ask_inputs v [own] [] 0 nothing, [])).

(** One of the jobs ends too late, or all from some head on do. [amount] is the time of those before in the list,
    which start from [opening] on. *)
Fixpoint overruns (unit : Z) (l : list N) (opening amount : Z) : bool :=
  match l with
  | [] => false
  | u :: rest =>
      let opening := Z.min opening (host_head u) in let amount := host_time u + amount in
      (latest <? host_head u + host_time u) ||| (latest <? opening + share amount unit)
        ||| overruns unit rest opening amount
  end.

Definition cluster (v : N) (candidates : list N) : bool :=
  let l := map snd (sorted (fun a b => fst b <=? fst a) (map (fun u => (host_head u, u)) (forced_jobs v candidates))) in
  (latest <? 0) ||| (distinct l &&& overruns (lump host_time l) l latest 0).

End Host.

Section Sound.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).
Variables (K : knowledge) (v j : N) (latest : Z).
Hypotheses (Truthful : truthful g p K) (Has : has p v j = true) (Early : begins p v j <= latest).
Let own := pool g j.

Definition here_from (t : Z) (u : N) : Prop :=
  exists i, has p u i = true /\ home g i = home g j /\ t <= begins p u i /\ ends g p u i <= latest.

Lemma here_earlier t t' u : t' <= t -> here_from t u -> here_from t' u.
Proof. intros ? (i & ?). exists i. intuition lia. Qed.

Lemma host_bounds u i : has p u i = true -> home g i = home g j ->
  In (pool g i) (near g own) /\ host_time g own u <= takes g u i /\ host_head g K own u <= begins p u i.
Proof.
  intros Hu E. apply mates_near in E; eauto using machine_below. repeat split; auto.
  - apply Z.max_lub; [now apply takes_nonneg | now apply (lowest_le (time g u))].
  - eapply Z.le_trans; [apply lowest_le, E | now apply Truthful].
Qed.

Lemma share_fits t l unit : NoDup l -> t <= latest -> (forall u, In u l -> here_from t u) ->
  0 < unit -> (forall u, In u l -> (unit | host_time g own u)) ->
    t + share g own (sum (host_time g own) l) unit <= latest.
Proof.
  intros D T [place P]%choice U Divides. set (r := room (latest - t) 1 unit).
  assert (R : 0 <= r) by (apply room_nonneg; lia).
  pose proof (machine_below _ _ _ Feasible _ _ Has) as B. pose proof (cores_counted g G j B) as C. fold own in C.
  assert (0 < tally (on_host g (home g j)) (range (machine_count g))) by (apply tally_pos with j;
    [now apply In_range | apply N.eqb_refl]).
  assert (S : sum (host_time g own) l <= cores g own * r).
  { eapply Z.le_trans; [|apply Z.mul_le_mono_nonneg_r, C; exact R]. unfold tally. rewrite <- sum_mul.
    apply (by_machines Feasible _ place); [apply P|]. intro i. unfold on_host.
    destruct (N.eqb_spec (home g i) (home g j)).
    - rewrite Z.mul_1_l. apply (machine_work G Feasible i); try lia; [now apply NoDup_filter|].
      intros u [M <-]%In_placed_on. destruct (P u M) as (Hu & E & ?). pose proof (host_bounds _ _ Hu E).
      intuition (auto; lia).
    - rewrite (sum_ext _ (fun _ => 0)), sum_zero; [lia|]. intros u [M <-]%In_placed_on.
      now destruct (P u M) as (_ & ? & _). }
  assert (r <= latest - t).
  { unfold r, room. rewrite Z.mul_1_l, Z.max_r, Z.mul_comm by lia. now apply Z.mul_div_le. }
  unfold share. destruct (Z.eqb_spec (cores g own) 1) as [E|_]; [rewrite E in S; lia|].
  unfold r, room in *. set (q := Z.max 0 (latest - t) / (1 * unit)) in *.
  assert (- q <= - sum (host_time g own) l / (cores g own * unit)) by (apply Z.div_le_lower_bound; nia). nia.
Qed.

(** At some moment [t] a copy of [u] has ended, and the batch has not begun. *)
Definition awaits (u : N) (b : batch) : Prop := exists t i,
  (forall x, In x (waiting b) -> here_from t x) /\ t + span b <= latest /\ t <= latest /\
  has p u i = true /\ ends g p u i <= t /\ (home g i <> home g j -> not_before b <= t).

Definition counted (w : union) : Prop :=
  NoDup (waiting (joint w)) /\ total w = sum (host_time g own) (waiting (joint w)) /\
  forall x, In x (waiting (joint w)) -> get_or false (inside w) x = true.

Lemma absorb_sound u w b : counted w /\ awaits u (joint w) -> awaits u b ->
  counted (absorb g own w b) /\ awaits u (joint (absorb g own w b)).
Proof.
  intros (C & t1 & i1 & W1 & R1) (t2 & i2 & W2 & R2). unfold absorb. cbv zeta. set (all := fold_left _ _ _).
  assert (A : counted all /\ forall x, In x (waiting (joint all)) -> here_from (Z.min t1 t2) x).
  { apply fold_keeps; [|split; auto; intros x ?%W1; eapply here_earlier; eauto; lia].
    intros a x M ((D & T & I) & W). unfold include. destruct (get_or false (inside a) x) eqn:E; [easy|].
    repeat split; simpl; [constructor; auto; intros ?%I; congruence | lia | |].
    - intros y O. rewrite get_or_put. destruct (N.eqb_spec y x), O; auto; congruence.
    - intros y [<-|?]; auto. apply here_earlier with t2; auto; lia. }
  destruct A as ((D & T & I) & W). split; [now split|].
  pose proof (share_fits (Z.min t1 t2) _ 1 D ltac:(lia) W ltac:(lia) (fun _ _ => Z.divide_1_l _)) as S.
  rewrite <- T in S.
  exists (Z.min t1 t2), (if t1 <=? t2 then i1 else i2). simpl. split; auto.
  destruct R1 as (? & ? & ? & ? & ?), R2 as (? & ? & ? & ? & ?). destruct (Z.leb_spec t1 t2); repeat split; auto; lia.
Qed.

Lemma waiting_for_sound u consumers b : (forall c, In c consumers -> awaits u c) ->
  waiting_for g own latest consumers = Some b -> awaits u b /\ latest < not_before b + span b.
Proof.
  intro A. setoid_rewrite <- (In_sorted (fun a b => not_before b <=? not_before a)) in A. unfold waiting_for.
  destruct (sorted _ _) as [|c rest]; [easy|]. set (result := fold_left _ _ _).
  enough ((counted (fst result) /\ awaits u (joint (fst result))) /\
    (snd result = Some b -> awaits u b /\ latest < not_before b + span b)) by tauto.
  apply fold_keeps.
  - intros [w forcing] d M [W IH]. pose proof (absorb_sound u w d W (A d M)) as S. cbv zeta. split; [exact S|].
    cbn [snd] in *. destruct (Z.ltb_spec latest
      (not_before (joint (absorb g own w d)) + span (joint (absorb g own w d)))); auto.
    intro E. replace b with (joint (absorb g own w d)) by congruence. tauto.
  - repeat split; try easy; [constructor|]. destruct (A c) as (t & i & _ & ?); [now left | now exists t, i].
Qed.

Definition all_await (t : table (list batch)) : Prop := forall u b, In b (get_or [] t u) -> awaits u b.

Lemma ask_inputs_sound u i places members needs t : has p u i = true -> home g i = home g j -> In (pool g i) places ->
  (forall x, In x members -> here_from (begins p u i) x) -> begins p u i + needs <= latest -> begins p u i <= latest ->
  all_await t -> all_await (ask_inputs K u places members needs t).
Proof.
  intros Hu E P ? ? ?. apply fold_keeps. intros t' [x arrival] (k & ? & ? & A)%(Truthful u i Hu) IH y b.
  rewrite get_or_put. destruct (N.eqb_spec y x) as [->|]; auto. intros [<-|?]; auto.
  exists (begins p u i), k. rewrite E in A. pose proof (lowest_le arrival _ _ P). simpl. repeat split; auto. lia.
Qed.

Lemma forced_here candidates u : In u (forced_jobs g K own latest v candidates) -> exists t, here_from t u.
Proof.
  unfold forced_jobs. revert u. set (result := fold_left _ _ _).
  enough (all_await (fst result) /\ forall u, In u (snd result) -> exists t, here_from t u) by tauto.
  apply fold_keeps.
  2: { split; [|easy]. apply (ask_inputs_sound v j); simpl; auto; try (easy || lia). intros u b.
  now rewrite get_or_nothing. }
  intros [t forced] u _ [A F]. destruct (waiting_for _ _ _ _) as [b|] eqn:E; [|easy].
  apply (waiting_for_sound u) in E as ((m & i & W & ? & ? & Hu & ? & ?) & ?); [|apply A].
  assert (E : home g i = home g j) by lia. destruct (host_bounds _ _ Hu E) as (? & ? & _).
  pose proof (takes_nonneg g u i G). assert (here_from (begins p u i) u) by (exists i; repeat split; auto; lia).
  split; [|intros x [<-|?]; eauto]. unfold ends in *. apply (ask_inputs_sound u i); auto; try lia.
  intros x [<-|?]; auto. apply here_earlier with m; auto; lia.
Qed.

Lemma overruns_sound unit : 0 < unit -> forall l before opening, NoDup (rev before ++ l) -> opening <= latest ->
  (forall u, In u before -> here_from opening u /\ (unit | host_time g own u)) ->
  (forall u, In u l -> (exists t, here_from t u) /\ (unit | host_time g own u)) ->
  overruns g K own latest unit l opening (sum (host_time g own) before) <> true.
Proof.
  intro U. induction l as [|u l IH]; intros before opening D O B L; [easy|].
  destruct (L u (or_introl eq_refl)) as ((t & i & Hu & E & _ & ?) & ?). destruct (host_bounds _ _ Hu E) as (_ & ? & ?).
  set (next := Z.min opening (host_head g K own u)).
  assert (B' : forall x, In x (u :: before) -> here_from next x /\ (unit | host_time g own x)).
  { intros x [<-|[? ?]%B]; split; auto; [exists i; repeat split; auto | eapply here_earlier; eauto]; lia. }
  assert (D' : NoDup (rev (u :: before) ++ l)) by (simpl; now rewrite <- app_assoc).
  cbn [overruns]. fold next. intros [[?|?]%either|R]%either; passed.
  - unfold ends in *. lia.
  - enough (next + share g own (sum (host_time g own) (u :: before)) unit <= latest) by (simpl in *; lia).
    apply share_fits; auto; try apply B'; [|lia]. rewrite <- rev_involutive. apply NoDup_rev.
    clear - D'. induction l; [now rewrite app_nil_r in D' | eauto using NoDup_remove_1].
  - revert R. apply (IH (u :: before)); auto with datatypes. lia.
Qed.

Theorem cluster_sound candidates : cluster g K own latest v candidates <> true.
Proof.
  unfold cluster. cbv zeta. intros [?|[D%distinct_NoDup O]%both]%either.
  - passed. pose proof (in_time _ _ _ Feasible _ _ Has). lia.
  - revert O. apply (overruns_sound _ (lump_pos _ _) _ []); try easy. intros u M. split; [|now apply lump_divides].
    apply in_map_iff in M as (? & <- & (x & <- & ?)%In_sorted%in_map_iff). eapply forced_here; eauto.
Qed.

End Sound.
