(** The relaxation in which bounds are proved: machines in pools, and time in whole ticks.

    Every rule shows that no [plan] is [feasible] on a [grid] by some deadline. *)

From Dagcert Require Export Weightings.
Local Open Scope Z_scope.

(** A job's neighbours, by the cargo of the edge to them. *)
Definition bundles := list (N * list N).
Definition flat (b : bundles) : list (N * N) := flat_map (fun bundle => map (pair (fst bundle)) (snd bundle)) b.

Lemma In_flat b c v : In (c, v) (flat b) <-> exists l, In (c, l) b /\ In v l.
Proof.
  unfold flat. rewrite in_flat_map. split.
  - intros ([c' l] & ? & (? & [= <- <-] & ?)%in_map_iff). eauto.
  - intros (l & ? & ?). exists (c, l). split; auto. now apply in_map.
Qed.

Record grid := Grid {
  job_count : N; machine_count : N; pool_count : N; cargo_count : N;
  pool : N -> N;  (* of a machine *)
  home : N -> N;  (* its host *)
  time : N -> N -> Z;  (* of a job in a pool *)
  work : N -> Z;
  pace : N -> Z;  (* a pool takes at least so long per unit of work *)
  cost : N -> N -> Z;  (* of a cargo over a route *)
  never : Z;
  (* The host of a machine of the first pool has from so many to so many machines of the second. *)
  fewest : N -> N -> Z; most : N -> N -> Z;
  near : N -> list N;  (* the pools that can be on such a host *)
  cores : N -> Z;  (* and its most machines in all *)
  route : N -> N -> N;  (* from one pool to another *)
  inputs : N -> bundles; outputs : N -> bundles;
  stocked : list limit; weighing : N -> weighting;
  topological : list N  (* the jobs; no proof needs their order to be right *) }.

Definition pools (g : grid) := range (pool_count g).
Definition site_of (g : grid) := Site (machine_count g) (home g) (stocked g).
Definition distant (g : grid) : list (N * N) :=
  let every_machine := range (machine_count g) in
  flat_map (fun i => map (pair i) (filter (fun j => negb (N.eqb (home g i) (home g j))) every_machine)) every_machine.
Definition joins (g : grid) (u v cargo : N) : Prop := In (cargo, v) (flat (outputs g u)).
Definition on_host (g : grid) (h : N) (i : N) : bool := N.eqb (home g i) h.

Record sane (g : grid) : Prop := {
  has_jobs : (0 < job_count g)%N;
  pool_listed : forall i, (i < machine_count g)%N -> In (pool g i) (pools g);
  time_nonneg : forall v k, 0 <= time g v k;
  cost_nonneg : forall c r, 0 <= cost g c r;
  work_nonneg : forall v, 0 <= work g v;
  pace_pos : forall k, 0 < pace g k;
  work_fits : forall v k, (v < job_count g)%N -> In k (pools g) -> work g v * pace g k <= time g v k;
  inputs_join : forall u v c, In (c, u) (flat (inputs g v)) <-> joins g u v c;
  joins_below : forall u v c, joins g u v c -> (u < job_count g /\ v < job_count g /\ c < cargo_count g)%N;
  mates_counted : forall i k, (i < machine_count g)%N -> fewest g (pool g i) k
    <= tally (fun j => on_host g (home g i) j &&& N.eqb (pool g j) k) (range (machine_count g)) <= most g (pool g i) k;
  near_listed : forall own k, In k (pools g) -> 0 < most g own k -> In k (near g own);
  cores_counted : forall i, (i < machine_count g)%N ->
    tally (on_host g (home g i)) (range (machine_count g)) <= cores g (pool g i);
  weighing_bears : forall k, bears (site_of g) (job_count g) (weighing g k) }.

Lemma In_distant g i j : (i < machine_count g)%N -> (j < machine_count g)%N -> home g i <> home g j ->
  In (i, j) (distant g).
Proof.
  intros ?%In_range ?%In_range D%N.eqb_neq. apply in_flat_map. exists i. split; auto. apply in_map, filter_In.
  now rewrite D.
Qed.

Lemma mates_most g i j : sane g -> (i < machine_count g)%N -> (j < machine_count g)%N -> home g j = home g i ->
  0 < most g (pool g i) (pool g j).
Proof.
  intros G Bi Bj E. eapply Z.lt_le_trans; [|now apply mates_counted].
  apply tally_pos with j; [now apply In_range|]. unfold on_host. now rewrite E, !N.eqb_refl.
Qed.

Lemma mates_near g i j : sane g -> (i < machine_count g)%N -> (j < machine_count g)%N -> home g j = home g i ->
  In (pool g j) (near g (pool g i)).
Proof. auto using near_listed, pool_listed, mates_most. Qed.

Record plan := Plan { has : N -> N -> bool; begins : N -> N -> Z }.

Definition takes (g : grid) (v i : N) : Z := time g v (pool g i).
Definition ends (g : grid) (p : plan) (v i : N) : Z := begins p v i + takes g v i.
Definition travel (g : grid) (cargo i j : N) : Z :=
  if N.eqb (home g i) (home g j) then 0 else cost g cargo (route g (pool g i) (pool g j)).

Lemma takes_nonneg g v i : sane g -> 0 <= takes g v i.
Proof. intro. now apply time_nonneg. Qed.

Lemma travel_nonneg g c i j : sane g -> 0 <= travel g c i j.
Proof. intro. unfold travel. destruct (N.eqb _ _); [lia | now apply cost_nonneg]. Qed.

Definition meet (g : grid) (p : plan) : meetings := fun u i v j =>
  has p u i = true /\ has p v j = true /\ begins p u i < ends g p v j /\ begins p v j < ends g p u i.

Record feasible (g : grid) (p : plan) (deadline : Z) : Prop := {
  job_below : forall v i, has p v i = true -> (v < job_count g)%N;
  machine_below : forall v i, has p v i = true -> (i < machine_count g)%N;
  in_time : forall v i, has p v i = true -> 0 <= begins p v i /\ ends g p v i <= deadline;
  complete : forall v, (v < job_count g)%N -> exists i, has p v i = true;
  has_room : uncrowded (site_of g) (meet g p);
  supplied : forall u v c j, joins g u v c -> has p v j = true ->
    exists i, has p u i = true /\ ends g p u i + travel g c i j <= begins p v j }.

Lemma apart g p H : feasible g p H -> forall u v i, has p u i = true -> has p v i = true -> u <> v ->
  0 < takes g u i -> 0 < takes g v i -> ends g p u i <= begins p v i \/ ends g p v i <= begins p u i.
Proof.
  intros F u v i Hu Hv Other Pu Pv. enough (~ crowd (meet g p) ((u, i) :: (v, i) :: nil)) as No.
  - apply Decidable.dec_not_not; [unfold Decidable.decidable; lia|]. contradict No. split.
    + repeat constructor; simpl; intuition congruence.
    + intros ? ? ? ? [[= <- <-]|[[= <- <-]|[]]] [[= <- <-]|[[= <- <-]|[]]]; unfold meet, ends in *;
        repeat split; auto; lia.
  - intros [Fit _]%(has_room _ _ _ F). apply Other, (Fit u v i); simpl; auto.
Qed.

Definition runs_once (p : plan) (v : N) : Prop := forall i j, has p v i = true -> has p v j = true -> i = j.
Definition obeys (duplication : bool) (p : plan) : Prop := duplication = false -> forall v, runs_once p v.

(** With one copy per job, every edge joins the copies. *)
Lemma only_supplier g p H u v c i j : feasible g p H -> runs_once p u -> joins g u v c ->
  has p u i = true -> has p v j = true -> ends g p u i + travel g c i j <= begins p v j.
Proof. intros F O J Hu Hv. destruct (supplied _ _ _ F _ _ _ _ J Hv) as (k & Hk & ?). now rewrite (O i k). Qed.

(** * Reading a plan backward *)

Definition mirror (g : grid) : grid :=
  Grid (job_count g) (machine_count g) (pool_count g) (cargo_count g) (pool g) (home g) (time g) (work g) (pace g)
    (cost g) (never g) (fewest g) (most g) (near g) (cores g)
    (fun k c => route g c k) (outputs g) (inputs g) (stocked g) (weighing g) (rev' (topological g)).

Definition backward (g : grid) (p : plan) (deadline : Z) : plan := Plan (has p) (fun v i => deadline - ends g p v i).

Lemma mirror_sane g : sane g -> sane (mirror g).
Proof.
  intro G. split; try apply G.
  - intros u v c. symmetry. apply (inputs_join g G).
  - intros u v c ?%(inputs_join g G)%(joins_below g G). simpl. tauto.
Qed.

Lemma backward_feasible g p H : sane g -> feasible g p H -> (forall v, runs_once p v) ->
  feasible (mirror g) (backward g p H) H.
Proof.
  intros G F O.
  assert (Ends : forall v i, ends (mirror g) (backward g p H) v i = H - begins p v i).
  { intros. change (H - (begins p v i + takes g v i) + takes g v i = H - begins p v i). lia. }
  split; try apply F.
  - intros v i ?%(in_time _ _ _ F). rewrite Ends. simpl. lia.
  - apply (uncrowded_in_place _ _ (has_room _ _ _ F)). intros u i v j. unfold meet. rewrite !Ends. simpl. intuition lia.
  - intros u v c j J%(inputs_join g G) Hv. destruct (complete _ _ _ F u) as [i Hu]; [apply (joins_below g G _ _ _ J)|].
    exists i. split; auto. pose proof (only_supplier _ _ _ _ _ _ _ _ F (O v) J Hv Hu) as S.
    rewrite Ends. unfold travel in *. simpl. rewrite N.eqb_sym. lia.
Qed.
