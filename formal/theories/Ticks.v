(** From an instance to a grid. A [layout] proposes the numbers, and they are tested against the instance. *)

From Coq Require Import QArith Qround Qminmax Lqa.
From Dagcert Require Import Spec Overloads Validity.
From Dagcert Require Export Plans Amounts.
Local Open Scope Z_scope.

Record layout := Layout {
  tick : Q; data_unit : Q;
  pool_list : list N; home_list : list N;  (* by machine *)
  time_rows : list (list Z);  (* by pool and job *)
  work_list : list Z; pace_list : list Z; never_ticks : Z;
  route_rows : list (list N);  (* by sending and receiving pool: a place in [road_list], or beyond it for none *)
  road_list : list (Z * Z);  (* latency, and time per unit of data *)
  cargo_list : list (Z * Z);  (* delay and data *)
  edge_cargoes : list N; job_order : list N; weighting_list : list stated_weighting }.

Definition bundled (l : list (N * N)) : bundles :=
  map (fun c => (c, map snd (filter (fun a => N.eqb (fst a) c) l))) (nodup N.eq_dec (map fst l)).

Lemma In_bundled l c v : In (c, v) (flat (bundled l)) <-> In (c, v) l.
Proof.
  rewrite In_flat. split.
  - intros (r & (c' & [= -> <-] & _)%in_map_iff & ([k w] & <- & [? ?]%filter_In)%in_map_iff). simpl in *. passed.
    now subst.
  - intro M. eexists. split.
    + apply in_map_iff. exists c. split; [reflexivity | apply nodup_In, (in_map fst _ _ M)].
    + apply (in_map snd _ (c, v)), filter_In. split; auto. apply N.eqb_refl.
Qed.

Section Grid.
Variables (I : instance) (L : layout).

Definition loaded_edges := combine (edges I) (edge_cargoes L).

Definition neighbours (own other : edge -> N) : N -> bundles :=
  let edges_of := grouped (fun a : edge * N => own (fst a)) loaded_edges in
  memo (range (count (jobs I))) (fun v => bundled (map (fun a => (snd a, other (fst a))) (edges_of v))).

Lemma In_neighbours own other v c w :
  In (c, w) (flat (neighbours own other v)) <-> exists e, In (e, c) loaded_edges /\ own e = v /\ other e = w.
Proof.
  unfold neighbours. rewrite memo_eq, In_bundled, in_map_iff. setoid_rewrite In_grouped. split.
  - intros ([e c'] & [= <- <-] & ? & ?). eauto.
  - intros (e & ? & <- & <-). now exists (e, c).
Qed.

Definition cost_over (cargo : Z * Z) (road : option (Z * Z)) : Z :=
  Z.max 0 match road with Some (wait, per_unit) => fst cargo + wait + snd cargo * per_unit | None => never_ticks L end.

Definition road_at : N -> option (Z * Z) := listed None (map Some (road_list L)).
Definition cargo_at : N -> Z * Z := listed (0, 0) (cargo_list L).

Definition grid_of : grid :=
  let n := count (jobs I) in let m := count (machines I) in
  let all := range (count (pace_list L)) in let every_machine := range m in
  let pool := listed 0%N (pool_list L) in let home := listed 0%N (home_list L) in
  let times := listed (fun _ => 0) (map (listed 0) (time_rows L)) in
  let works := listed 0 (work_list L) in let paces := listed 1 (pace_list L) in
  let road := road_at in let cargo := cargo_at in
  let members := grouped pool every_machine in
  let mates := memo2 (nodup N.eq_dec (map home every_machine)) all
    (fun h k => tally (fun j => N.eqb (home j) h &&& N.eqb (pool j) k) every_machine) in
  let most := memo2 all all (fun own k => highest (fun i => mates (home i) k) (members own)) in
  let stocked := map (limit_of I) (limits I) in
  let stated := listed None (map Some (weighting_list L)) in
  Grid n m (count (pace_list L)) (count (cargo_list L)) pool home
    (memo2 (range n) all (fun v k => Z.max 0 (times k v)))
    (fun v => Z.max 0 (works v)) (fun k => Z.max 1 (paces k))
    (memo2 (range (count (cargo_list L))) (range (N.succ (count (road_list L)))) (fun c r =>
      cost_over (cargo c) (road r)))
    (never_ticks L)
    (memo2 all all (fun own k => lowest (fun i => mates (home i) k) (members own))) most
    (memo all (fun own => filter (fun k => 0 <? most own k) all))
    (memo all (fun own => highest (fun i => tally (fun j => N.eqb (home j) (home i)) every_machine) (members own)))
    (listed (fun _ => 0%N) (map (listed 0%N) (route_rows L)))
    (neighbours target source) (neighbours source target) stocked
    (memo (range (count (weighting_list L))) (fun k =>
      match stated k with Some own => weighting_of (Site m home stocked) n own | None => weightless end))
    (job_order L).

Definition in_shape (g : grid) : bool :=
  needs_nonneg I &&& N.ltb 0 (job_count g)
  &&& every (fun i => N.ltb (pool g i) (pool_count g)) (range (machine_count g))
  &&& every (fun v => every (fun k => work g v * pace g k <=? time g v k) (pools g)) (range (job_count g))
  &&& every (fun a => N.ltb (source (fst a)) (job_count g) &&& N.ltb (target (fst a)) (job_count g)
        &&& N.ltb (snd a) (cargo_count g)) loaded_edges.

Lemma grid_sane : in_shape grid_of = true -> sane grid_of.
Proof.
  intros [[[[Needs J]%both P]%both W]%both E]%both.
  assert (Member : forall i, (i < machine_count grid_of)%N ->
    In i (grouped (pool grid_of) (range (machine_count grid_of)) (pool grid_of i))).
  { intros. now rewrite In_grouped, In_range. }
  split.
  - now passed.
  - intros i ?%(every_below _ _ P). passed. now apply In_range.
  - intros. simpl. rewrite memo2_eq. lia.
  - intros. simpl. rewrite memo2_eq. unfold cost_over. lia.
  - simpl. lia.
  - simpl. lia.
  - intros v k B%(every_below _ _ W) ?%(every_true _ _ B). now passed.
  - intros u v c. unfold joins. simpl. rewrite !In_neighbours. firstorder.
  - intros u v c (e & M%(every_true _ _ E) & <- & <-)%In_neighbours. now passed.
  - intros i k M%Member. cbn [grid_of fewest most]. rewrite !memo2_eq. split.
    + eapply Z.le_trans; [apply lowest_le, M|]. cbv beta. now rewrite memo2_eq.
    + eapply Z.le_trans; [|apply highest_ge, M]. cbv beta. now rewrite memo2_eq.
  - intros own k M ?%Z.ltb_lt. simpl. rewrite memo_eq. now apply filter_In.
  - intros i M%Member. cbn [grid_of cores]. rewrite memo_eq. eapply Z.le_trans; [|apply highest_ge, M]. reflexivity.
  - intro k. cbn [grid_of weighing]. rewrite memo_eq. destruct (listed None _ k); [|apply weightless_bears].
    apply weighting_bears. intros r v (l & <- & ?)%in_map_iff. now apply demand_nonneg, need_nonneg.
Qed.

(** So many units are not negative, and no more than an amount. *)
Definition within (units : Z) (unit amount : Q) : bool := (0 <=? units) &&& Qle_bool (inject_Z units * unit) amount.

Lemma within_true units unit amount : within units unit amount = true ->
  0 <= units /\ (0 <= inject_Z units /\ inject_Z units * unit <= amount)%Q.
Proof. intros [P%Z.leb_le ?%Qle_bool_iff]%both. repeat split; auto. now rewrite Zle_Qle in P. Qed.

(** No time and no transfer on the grid is longer than in the instance. *)
Definition no_longer (g : grid) : bool :=
  let road := road_at in let cargo := cargo_at in let every_machine := range (machine_count g) in
  let processors := memo every_machine (item (machines I)) in
  negb (Qle_bool (tick L) 0) &&& Qle_bool 0 (data_unit L)
  &&& every (fun v => match item (jobs I) v with None => true | Some t =>
        every (fun i => match processors i with None => true | Some m =>
          match time_on t m with Some real => within (takes g v i) (tick L) real | None =>
            true end end) every_machine end)
      (range (job_count g))
  &&& every (fun a => within (fst (cargo (snd a))) (tick L) (delay (fst a))
        &&& within (snd (cargo (snd a))) (data_unit L) (data (fst a))) loaded_edges
  &&& every (fun i => every (fun j =>
        match connection I i j, N.eqb (home g i) (home g j), road (route g (pool g i) (pool g j)) with
        | None, true, _ => true
        | Some (wait, per_unit), false, Some own =>
            within (fst own) (tick L) wait &&& within (snd own) (tick L) (per_unit * data_unit L)
              &&& Qle_bool 0 per_unit
        | _, _, _ => false
        end) every_machine) every_machine.

Definition tested_grid : option grid := let g := grid_of in if in_shape g &&& no_longer g then Some g else None.

Lemma tested_sane g : tested_grid = Some g -> sane g.
Proof. unfold tested_grid. cbv zeta. test_both E; [|easy]. intros [= <-]. passed. now apply grid_sane. Qed.

Lemma tested_limits g : tested_grid = Some g -> needs_nonneg I = true /\ stocked g = map (limit_of I) (limits I) /\
  forall i j, (i < machine_count g)%N -> (j < machine_count g)%N -> home g i = home g j -> same_host I i j = true.
Proof.
  unfold tested_grid. cbv zeta. test_both E; [|easy]. intros [= <-].
  apply both in E as [[[[[? _]%both _]%both _]%both _]%both [_ Roads]%both]. repeat split; auto.
  intros i j Bi Bj Same%N.eqb_eq. pose proof (every_below _ _ (every_below _ _ Roads i Bi) j Bj) as R. cbv beta in R.
  rewrite Same in R. apply item_below in Bi, Bj. unfold connection in R.
  destruct (item (machines I) i), (item (machines I) j); try easy. now destruct (same_host I i j).
Qed.

Local Open Scope Q_scope.

Lemma tested_no_longer g : tested_grid = Some g ->
  0 < tick L /\ job_count g = count (jobs I) /\ machine_count g = count (machines I) /\
  (forall v i real, duration I v i = Some real -> inject_Z (takes g v i) * tick L <= real) /\
  forall u v c, joins g u v c -> exists e, In e (edges I) /\ source e = u /\ target e = v /\
    forall i j, (i < machine_count g)%N -> (j < machine_count g)%N ->
      inject_Z (travel g c i j) * tick L <= transfer I e i j.
Proof.
  unfold tested_grid. cbv zeta. test_both E; [|easy]. intros [= <-].
  apply both in E as [_ [[[[Tick Unit%Qle_bool_iff]%both Times]%both Cargoes]%both Roads]%both].
  rewrite negb_true_iff, <- not_true_iff_false, Qle_bool_iff in Tick. repeat split; [lra | |].
  - intros v i real D. destruct (duration_below I v i) as [V%(every_below _ _ Times) B]; [congruence|].
    unfold duration in D. destruct (item (jobs I) v); [|easy]. apply (every_below _ _ V) in B. rewrite memo_eq in B.
    destruct (item (machines I) i); [|easy]. rewrite D in B. now apply within_true in B.
  - intros u v c (e & M & ? & ?)%In_neighbours. exists e. repeat split; eauto using in_combine_l.
    intros i j Bi%(every_below _ _ Roads) R%(every_below _ _ Bi). unfold travel, transfer.
    destruct (connection I i j) as [[wait per_unit]|], (N.eqb _ _); try easy.
    set (r := route _ _ _) in *. cbn [grid_of cost]. rewrite memo2_eq.
    destruct (road_at r) as [[latency rate]|]; [|easy].
    apply (every_true _ _ Cargoes), both in M as [(? & ? & ?)%within_true (? & D & ?)%within_true].
    apply both in R as [[(? & ? & ?)%within_true (? & ? & ?)%within_true]%both ?%Qle_bool_iff]. cbn [fst snd] in *.
    unfold cost_over. rewrite Z.max_r by nia. rewrite !inject_Z_plus, inject_Z_mult.
    set (amount := inject_Z (snd (cargo_at c))) in *.
    assert (amount * (inject_Z rate * tick L) <= amount * (per_unit * data_unit L)) by nra.
    assert (amount * data_unit L * per_unit <= data e * per_unit) by nra. lra.
Qed.

End Grid.
