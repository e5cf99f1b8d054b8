(** The quantities that a clause proof speaks of, and what is known of them. *)

From Dagcert Require Export Packing Normal.
Local Open Scope Z_scope.

(** A place is one machine, or [None] for anywhere. *)
Inductive quantity :=
  | Start (v : N) (place : option N) | Finish (v : N) (place : option N)
  | Separation (u v : N) (place : option N) | Load (l : list N) (i : N).

Definition quantity_dec (a b : quantity) : {a = b} + {a <> b}.
Proof. decide equality; try apply N.eq_dec; try apply (list_eq_dec N.eq_dec); decide equality; apply N.eq_dec. Defined.

(** What is known before the first step. The plan ends before [horizon]. The tables are by job and machine. *)
Record setting := Setting {
  fine : grid; horizon : Z; single : N -> bool; sorted_by : list N;
  soonest : N -> N -> Z;  (* no copy starts before *)
  due : N -> N -> Z;  (* the chosen copy ends by then *)
  named : N -> list N;  (* by job: the machines that an atom puts it on *)
  samples : N -> list N;  (* and of the others, one of each sort *)
  meaning : N -> quantity; number_of : quantity -> N }.

(** The two machines are on one host, and the job can run on both in the same way. *)
Definition same_sort (S : setting) (v i j : N) : Prop := home (fine S) i = home (fine S) j /\
  takes (fine S) v i = takes (fine S) v j /\ soonest S v i = soonest S v j /\ due S v i = due S v j.

Record assumed (S : setting) (p : plan) : Prop := {
  fine_sane : sane (fine S);
  short : feasible (fine S) p (horizon S - 1);
  singles : forall v, single S v = true -> runs_once p v;
  machines_sorted : in_order (fine S) (sorted_by S) p;
  all_sampled : forall v i, (i < machine_count (fine S))%N ->
    In i (named S v) \/ exists j, In j (samples S v) /\ same_sort S v i j;
  not_sooner : forall v i, has p v i = true -> soonest S v i <= begins p v i;
  one_is_due : forall v, (v < job_count (fine S))%N -> exists i, has p v i = true /\ ends (fine S) p v i <= due S v i }.

Definition is_in (place : option N) (i : N) : bool := match place with Some j => N.eqb i j | None => true end.

(** The least of some moment over a job's copies in a place, or the horizon if it has none. *)
Definition first_in (S : setting) (p : plan) (moment : N -> Z) (v : N) (place : option N) : Z :=
  lowest_from (horizon S) moment (filter (fun i => has p v i &&& is_in place i) (range (machine_count (fine S)))).

Definition time_of (g : grid) (counts : N -> bool) (i : N) : Z :=
  sum (fun v => takes g v i) (filter counts (range (job_count g))).

Definition value (S : setting) (p : plan) (q : quantity) : Z :=
  let start v := first_in S p (begins p v) v in let finish v := first_in S p (ends (fine S) p v) v in
  match q with
  | Start v place => start v place
  | Finish v place => finish v place
  | Separation u v place => start v place - finish u place
  | Load l i => time_of (fine S) (fun v => member v l &&& has p v i) i
  end.

(** A lower and an upper bound on each numbered quantity. *)
Definition facts := table (Z * Z).
Definition bounds_at (S : setting) : facts -> N -> Z * Z := get_or (- horizon S, horizon S).

Definition bounds_on (S : setting) (f : facts) (q : quantity) : Z * Z :=
  let k := number_of S q in if quantity_dec (meaning S k) q then bounds_at S f k else (- horizon S, horizon S).
Definition at_least S f q := fst (bounds_on S f q).
Definition at_most S f q := snd (bounds_on S f q).

Definition true_of (S : setting) (p : plan) (f : facts) : Prop :=
  forall k, fst (bounds_at S f k) <= value S p (meaning S k) <= snd (bounds_at S f k).

Definition runs (S : setting) (f : facts) (v i : N) : bool := at_most S f (Start v (Some i)) <? horizon S.
Definition closing (S : setting) (v i : N) : Z := if single S v then due S v i else horizon S - 1.

(** Those of some machines that may have a copy of the job, each with a time before which that copy does not start.
    The [others] stand for their sorts, so what is known of just them is not used. *)
Definition earliest_among (S : setting) (f : facts) (v : N) (own others : list N) : list (N * Z) :=
  let start := at_least S f (Start v None) in let finish := at_least S f (Finish v None) in
  let rough i := Z.max (Z.max (soonest S v i) start) (finish - takes (fine S) v i) in
  let sharp i := (i, Z.max (rough i) (at_least S f (Start v (Some i)))) in
  filter (fun a => snd a + takes (fine S) v (fst a) <=? closing S v (fst a))
    match (if single S v then find (runs S f v) (named S v) else None) with
    | Some i => [sharp i]
    | None => map sharp own ++ map (fun i => (i, rough i)) others
    end.

Definition earliest (S : setting) (f : facts) (v : N) := earliest_among S f v (range (machine_count (fine S))) [].

(** The same for one place, at a cost that does not grow with the machines. *)
Definition earliest_in (S : setting) (f : facts) (v : N) (place : option N) : list (N * Z) :=
  match place with
  | Some i => filter (fun a => N.eqb (fst a) i) (earliest_among S f v [i] [])
  | None => earliest_among S f v (named S v) (samples S v)
  end.

Section Assumed.
Context {S : setting} {p : plan} (A : assumed S p).
Let G := fine_sane _ _ A.
Let Feasible := short _ _ A.

Lemma first_in_le moment v place i : has p v i = true -> is_in place i = true ->
  first_in S p moment v place <= moment i.
Proof. intros Has In. apply lowest_from_le, filter_In. rewrite Has, In_range. eauto using machine_below. Qed.

Lemma first_in_is moment v place : first_in S p moment v place = horizon S \/
  exists i, has p v i = true /\ is_in place i = true /\ first_in S p moment v place = moment i.
Proof.
  unfold first_in. edestruct @lowest_from_is as [E|(i & [_ [? ?]%both]%filter_In & E)]; [left; exact E | right; eauto].
Qed.

Lemma copy_range v i : has p v i = true -> 0 <= begins p v i <= ends (fine S) p v i /\ ends (fine S) p v i < horizon S.
Proof. intros ?%(in_time _ _ _ Feasible). pose proof (takes_nonneg _ v i G). unfold ends in *. lia. Qed.

Lemma time_of_nonneg counts i : 0 <= time_of (fine S) counts i.
Proof. apply sum_nonneg. intros. now apply takes_nonneg. Qed.

Lemma load_within l i low high :
  (forall v, In v l -> has p v i = true -> low <= begins p v i /\ ends (fine S) p v i <= high) ->
  value S p (Load l i) <= Z.max 0 (high - low).
Proof.
  intro W. apply (machine_time G Feasible); [apply NoDup_filter, range_NoDup|].
  intros u [_ [?%member_In ?]%both]%filter_In. auto.
Qed.

Lemma value_range q : - horizon S <= value S p q <= horizon S.
Proof.
  destruct (complete _ _ _ Feasible 0%N (has_jobs _ G)) as [? Positive%copy_range].
  assert (Starts : forall v place, 0 <= first_in S p (begins p v) v place <= horizon S).
  { intros. destruct (first_in_is (begins p v) v place) as [->|(i & ?%copy_range & _ & ->)]; lia. }
  assert (Ends : forall v place, 0 <= first_in S p (ends (fine S) p v) v place <= horizon S).
  { intros. destruct (first_in_is (ends (fine S) p v) v place) as [->|(i & ?%copy_range & _ & ->)]; lia. }
  destruct q as [v place|v place|u v place|l i]; [simpl; specialize (Starts v place) | simpl; specialize (Ends v place)
    | simpl; specialize (Starts v place); specialize (Ends u place) |]; try lia.
  assert (0 <= value S p (Load l i)) by apply time_of_nonneg.
  assert (value S p (Load l i) <= Z.max 0 (horizon S - 0)) by (apply load_within; intros v _ ?%copy_range; lia). lia.
Qed.

Lemma nothing_true : true_of S p nothing.
Proof. intro k. unfold bounds_at. rewrite get_or_nothing. apply value_range. Qed.

Lemma closes_by v i : has p v i = true -> ends (fine S) p v i <= closing S v i.
Proof.
  intro Has. unfold closing. destruct (single S v) eqn:E; [|now apply (in_time _ _ _ Feasible)].
  destruct (one_is_due _ _ A v) as (j & ? & ?); eauto using job_below. now rewrite (singles _ _ A v E i j).
Qed.

Context {f : facts} (T : true_of S p f).

Lemma bounded q : at_least S f q <= value S p q <= at_most S f q.
Proof.
  unfold at_least, at_most, bounds_on.
  destruct (quantity_dec _ _) as [E|]; [rewrite <- E at 2 3; apply T | apply value_range].
Qed.

Lemma runs_has v i : runs S f v i = true -> has p v i = true.
Proof.
  intros L%Z.ltb_lt. pose proof (bounded (Start v (Some i))) as B. simpl in B.
  destruct (first_in_is (begins p v) v (Some i)) as [?|(j & ? & ->%N.eqb_eq & _)]; [lia | easy].
Qed.

Lemma earliest_among_has v i own others : has p v i = true ->
  In i own \/ (exists j, In j others /\ same_sort S v i j) ->
  exists j t, In (j, t) (earliest_among S f v own others) /\ t <= begins p v i /\ same_sort S v i j /\
    (j = i \/ In j others).
Proof.
  intros Has Listed. unfold earliest_among. cbv zeta.
  set (all := match (if single S v then _ else _) with Some _ => _ | _ => _ end).
  enough (exists j t, In (j, t) all /\ t <= begins p v i /\ same_sort S v i j /\ (j = i \/ In j others))
    as (j & t & M & ? & Sort & ?).
  { exists j, t. split; auto. apply filter_In. split; auto. apply Z.leb_le. apply closes_by in Has.
    destruct Sort as (_ & ? & _ & ?). unfold ends, closing in *. simpl. destruct (single S v); lia. }
  pose proof (not_sooner _ _ A _ _ Has). pose proof (bounded (Start v None)) as [Started _].
  pose proof (bounded (Finish v None)) as [Ended _]. pose proof (bounded (Start v (Some i))) as [Own _].
  pose proof (first_in_le (begins p v) v None i Has eq_refl).
  pose proof (first_in_le (ends (fine S) p v) v None i Has eq_refl).
  pose proof (first_in_le (begins p v) v (Some i) i Has (N.eqb_refl i)). simpl in Started, Ended, Own.
  assert (ends (fine S) p v i = begins p v i + takes (fine S) v i) by easy. unfold all.
  destruct (if single S v then _ else _) as [j|] eqn:Found; [|destruct Listed as [M|(j & M & Sort)]].
  - destruct (single S v) eqn:E; [|easy]. apply find_some in Found as [_ Hj%runs_has].
    rewrite (singles _ _ A v E j i Hj Has). eexists i, _. split; [now left|]. repeat split; auto. lia.
  - eexists i, _. split; [apply in_or_app; left; apply in_map_iff; now exists i|]. repeat split; auto. lia.
  - eexists j, _. split; [apply in_or_app; right; apply in_map_iff; now exists j|]. split; auto.
    destruct Sort as (_ & ? & ? & _). lia.
Qed.

Lemma earliest_has v i : has p v i = true -> exists t, In (i, t) (earliest S f v) /\ t <= begins p v i.
Proof.
  intro Has. destruct (earliest_among_has v i (range (machine_count (fine S))) [] Has) as (j & t & ? & ? & _ & [->|[]]);
    [left; apply In_range|]; eauto using machine_below.
Qed.

Lemma earliest_in_has v i place : has p v i = true -> is_in place i = true ->
  exists j t, In (j, t) (earliest_in S f v place) /\ t <= begins p v i /\ same_sort S v i j.
Proof.
  intros Has Inside. destruct place as [k|]; simpl in *.
  - passed. subst k. destruct (earliest_among_has v i [i] [] Has) as (j & t & ? & ? & ? & [->|[]]); [now do 2 left|].
    exists i, t. now rewrite filter_In, N.eqb_eq.
  - destruct (earliest_among_has v i (named S v) (samples S v) Has) as (j & t & ? & ? & ? & _); eauto.
    apply (all_sampled _ _ A); eauto using machine_below.
Qed.

End Assumed.
