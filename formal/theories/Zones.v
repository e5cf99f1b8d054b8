(** Zones: the machines of each pool, split by whether they are on one of a few hosts that a proof has singled out. *)

From Dagcert Require Export Plans.
Local Open Scope Z_scope.

(** A pool, and the number of a host that is singled out, or 0 for all the others. *)
Definition zone := (N * N)%type.

(** Zones, each with its most machines. *)
Definition zoning := list (zone * Z).

Definition same_zone (a b : zone) : bool := N.eqb (fst a) (fst b) &&& N.eqb (snd a) (snd b).

Lemma same_zone_spec a b : reflect (a = b) (same_zone a b).
Proof.
  destruct a as [k h], b as [k' h']. unfold same_zone. simpl.
  destruct (N.eqb_spec k k'), (N.eqb_spec h h'); constructor; congruence.
Qed.

Lemma same_zone_refl a : same_zone a a = true.
Proof. now destruct (same_zone_spec a a). Qed.

Definition zone_memo {A} (zones : list zone) (top : N) (f : zone -> A) : zone -> A :=
  let rows := memo (range (N.succ top))
    (fun h => memo (map fst (filter (fun z => N.eqb (snd z) h) zones)) (fun k => f (k, h))) in
  fun z => rows (snd z) (fst z).

Lemma zone_memo_eq {A} zones top (f : zone -> A) z : zone_memo zones top f z = f z.
Proof. unfold zone_memo. rewrite !memo_eq. now destruct z. Qed.

(** [label] gives each host its number, which is at most [top]. *)
Definition zone_of (g : grid) (label : N -> N) (i : N) : zone := (pool g i, label (home g i)).
Definition zone_size (g : grid) (label : N -> N) (z : zone) : Z :=
  tally (fun i => same_zone (zone_of g label i) z) (range (machine_count g)).

Record covers (g : grid) (label : N -> N) (top : N) (zs : zoning) : Prop := {
  label_top : forall h, (label h <= top)%N;
  zone_listed : forall i, (i < machine_count g)%N -> In (zone_of g label i) (map fst zs);
  zone_counted : forall z c, In (z, c) zs -> (snd z <= top)%N /\ zone_size g label z <= c }.

Definition unlabelled (_ : N) := 0%N.
Definition whole_pools (g : grid) : zoning := map (fun k => ((k, 0%N), zone_size g unlabelled (k, 0%N))) (pools g).

Lemma whole_pools_cover g : sane g -> covers g unlabelled 0 (whole_pools g).
Proof.
  intro G. unfold whole_pools. split; [easy| |].
  - intros i B. rewrite map_map. now apply (in_map (fun k => (k, 0%N))), pool_listed.
  - intros z c (k & [= <- <-] & _)%in_map_iff. simpl. lia.
Qed.

(** A further host is singled out, which has a machine of pool [own]. *)
Definition with_host (g : grid) (zs : zoning) (top own : N) : zoning :=
  let rest := filter (fun a : zone * Z => N.eqb (snd (fst a)) 0) zs in
  filter (fun a => 0 <? snd a) (
    map (fun a : zone * Z => (fst a, snd a - fewest g own (fst (fst a)))) rest
    ++ filter (fun a : zone * Z => negb (N.eqb (snd (fst a)) 0)) zs
    ++ map (fun a : zone * Z => ((fst (fst a), N.succ top), Z.min (snd a) (most g own (fst (fst a))))) rest).

Definition singled (label : N -> N) (top h : N) (x : N) : N := if N.eqb x h then N.succ top else label x.

Lemma with_host_covers g label top zs i : sane g -> covers g label top zs -> (i < machine_count g)%N ->
  label (home g i) = 0%N -> covers g (singled label top (home g i)) (N.succ top) (with_host g zs top (pool g i)).
Proof.
  intros G [T L C] B U. unfold with_host. cbv zeta. set (new := singled _ _ _). set (all := _ ++ _).
  assert (Counted : forall z c, In (z, c) all -> (snd z <= N.succ top)%N /\ zone_size g new z <= c).
  { intros z c M. unfold all in M. rewrite !in_app_iff, !in_map_iff in M.
    destruct M as [([[k h] c'] & [= <- <-] & [M E]%filter_In)
      | [[M E]%filter_In | ([[k h] c'] & [= <- <-] & [M E]%filter_In)]];
      apply C in M as [? M]; simpl in *; passed; subst; (split; [lia|]).
    1: pose proof (mates_counted g G i k B) as K;
       enough (zone_size g new (k, 0%N) + tally (fun j =>
         on_host g (home g i) j &&& N.eqb (pool g j) k) (range (machine_count g))
         <= zone_size g label (k, 0%N)) by lia; unfold zone_size, tally; rewrite <- sum_add.
    2: destruct z as [k h]; apply negb_true_iff, N.eqb_neq in E; simpl in *; eapply Z.le_trans; [|exact M].
    3: apply Z.min_glb; (eapply Z.le_trans; [|exact M || now apply mates_counted]).
    all: apply sum_le; intros j _; specialize (T (home g j)); unfold same_zone, zone_of, new, singled, on_host; simpl;
      destruct (N.eqb (pool g j) k); destruct (N.eqb_spec (home g j) (home g i)) as [Same|?]; rewrite ?Same, ?U;
      repeat match goal with |- context [N.eqb ?a ?b] => destruct (N.eqb_spec a b) end; lia. }
  split.
  - intro h. specialize (T h). unfold new, singled. destruct (N.eqb _ _); lia.
  - intros j Bj. enough (exists c, In (zone_of g new j, c) all) as [c M].
    { apply (in_map fst _ (_, c)), filter_In. split; auto. apply Z.ltb_lt.
      eapply Z.lt_le_trans; [|apply (Counted _ _ M)].
      apply tally_pos with j; [now apply In_range | apply same_zone_refl]. }
    destruct (proj1 (in_map_iff _ _ _) (L j Bj)) as ([z c] & E & M). simpl in E. subst z.
    unfold all, zone_of, new, singled in *. destruct (N.eqb_spec (home g j) (home g i)) as [E|_].
    + rewrite E, U in M. eexists. rewrite !in_app_iff. right. right. apply in_map_iff.
      exists (pool g j, 0%N, c). split; [reflexivity | now apply filter_In].
    + destruct (N.eqb (label (home g j)) 0) eqn:E; eexists; rewrite !in_app_iff.
      * left. apply in_map_iff. eexists (_, c). split; [reflexivity | now apply filter_In].
      * right. left. apply filter_In. split; [exact M|]. simpl. now rewrite E.
  - intros z c [M _]%filter_In. auto.
Qed.

Definition zones_around (g : grid) (own : N) : zoning := with_host g (whole_pools g) 0 own.

Lemma zones_around_cover g i : sane g -> (i < machine_count g)%N ->
  covers g (singled unlabelled 0 (home g i)) 1 (zones_around g (pool g i)).
Proof. intros. apply (with_host_covers g unlabelled 0); auto using whole_pools_cover. Qed.

(** A result is free between two zones that can share a host. [price] is its cost by route. *)
Definition hop (g : grid) (price : N -> Z) (a b : zone) : Z :=
  if N.eqb (snd a) (snd b) &&& (negb (N.eqb (snd a) 0) ||| (0 <? most g (fst a) (fst b))) then 0
  else price (route g (fst a) (fst b)).

Lemma hop_le g label c i j : sane g -> (i < machine_count g)%N -> (j < machine_count g)%N ->
  hop g (cost g c) (zone_of g label i) (zone_of g label j) <= travel g c i j.
Proof.
  intros G Bi Bj. unfold hop, travel, zone_of. simpl. destruct (N.eqb_spec (home g i) (home g j)) as [E|_].
  - rewrite E, N.eqb_refl, (proj2 (Z.ltb_lt _ _) (mates_most g i j G Bi Bj (eq_sym E))). now destruct (negb _).
  - test_both E; [now apply cost_nonneg | lia].
Qed.
