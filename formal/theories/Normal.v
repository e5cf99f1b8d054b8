(** Without loss of generality, some jobs have a single copy, and interchangeable machines are sorted. *)

From Dagcert Require Export Plans.
Local Open Scope Z_scope.

(** A sink needs just one copy, and so does a job whose only successor does. *)
Definition single_jobs (g : grid) (duplication : bool) : N -> bool :=
  if duplication then get_or false (fold_left (fun t v =>
    if match flat (outputs g v) with [] => N.ltb v (job_count g) | [(_, w)] => get_or false t w | _ => false end
    then put t v true else t) (rev' (topological g)) nothing)
  else fun _ => true.

Definition keeping (p : plan) (v i : N) : plan :=
  Plan (fun u j => has p u j &&& (negb (N.eqb u v) ||| N.eqb j i)) (begins p).

Lemma keeping_has p v i u j : has (keeping p v i) u j = true <-> has p u j = true /\ (u = v -> j = i).
Proof. simpl. destruct (has p u j), (N.eqb_spec u v), (N.eqb_spec j i); simpl; intuition congruence. Qed.

Lemma keeping_feasible g p H v i : feasible g p H -> has p v i = true ->
  (forall w c j, joins g v w c -> has p w j = true -> ends g p v i + travel g c i j <= begins p w j) ->
  feasible g (keeping p v i) H.
Proof.
  intros F Has S. split; try setoid_rewrite keeping_has; try (intros ? ? [? _]; now eapply F; eauto).
  - intros u [j ?]%(complete _ _ _ F). destruct (N.eq_dec u v) as [->|]; [exists i | exists j]; tauto.
  - apply (uncrowded_in_place _ _ (has_room _ _ _ F)). intros u j w k. unfold meet. rewrite !keeping_has. tauto.
  - intros u w c j J [Hw _]. destruct (N.eq_dec u v) as [->|]; [exists i; split; [tauto | now apply S]|].
    destruct (supplied _ _ _ F _ _ _ _ J Hw) as (k & ? & ?). exists k. tauto.
Qed.

Definition thinned (g : grid) (duplication : bool) (p : plan) : Prop :=
  forall v, single_jobs g duplication v = true -> runs_once p v.

Lemma thinning g p H duplication : sane g -> feasible g p H -> obeys duplication p ->
  exists q, feasible g q H /\ thinned g duplication q.
Proof.
  intros G F O. unfold thinned, single_jobs. destruct duplication; [|exists p; auto].
  apply fold_keeps; [|exists p; split; auto; intro; now rewrite get_or_nothing].
  clear p F O. intros t v _ (p & F & Once). destruct (match flat _ with [] => _ | _ => _ end) eqn:E; [|eauto].
  enough (exists i, feasible g (keeping p v i) H) as [i F'].
  { exists (keeping p v i). split; auto. intros u. rewrite get_or_put. intros S j k [? ?]%keeping_has [? ?]%keeping_has.
    destruct (N.eqb_spec u v); [intuition congruence | now apply (Once u)]. }
  destruct (flat (outputs g v)) as [|[c w] [|]] eqn:Out; [| |easy].
  - passed. destruct (complete _ _ _ F v) as [i ?]; auto. exists i. apply keeping_feasible; auto. unfold joins.
    now rewrite Out.
  - assert (J : joins g v w c) by (unfold joins; rewrite Out; now left).
    destruct (complete _ _ _ F w) as [j Hw]; [apply (joins_below g G _ _ _ J)|].
    destruct (supplied _ _ _ F _ _ _ _ J Hw) as (i & ? & ?). exists i. apply keeping_feasible; auto.
    unfold joins. rewrite Out. intros w' c' j' [[= <- <-]|[]] ?. now rewrite (Once w E j' j).
Qed.

Definition free_transfers (g : grid) : bool :=
  let cargoes := range (cargo_count g) in
  every (fun '(i, j) => every (fun c => travel g c i j =? 0) cargoes) (distant g).

(** Where no transfer takes time, duplication cannot help: the copy that ends first can supply all. *)
Theorem copies_needless g p H : sane g -> free_transfers g = true -> feasible g p H ->
  exists q, feasible g q H /\ obeys false q.
Proof.
  intros G Free F.
  enough (forall l, exists q, feasible g q H /\ forall v, In v l -> (v < job_count g)%N -> runs_once q v) as All.
  { destruct (All (range (job_count g))) as (q & F' & Once). exists q. split; auto. intros _ v i j Has.
    pose proof (job_below _ _ _ F' _ _ Has). apply (Once v); auto. now apply In_range. }
  induction l as [|v l IH]; [now exists p|]. clear p F. destruct IH as (p & F & Once).
  destruct (N.lt_ge_cases v (job_count g)) as [[k Hk]%(complete _ _ _ F)|?].
  2: { exists p. split; auto. intros u [<-|?] ?; [lia | auto]. }
  set (copies := filter (has p v) (range (machine_count g))).
  assert (exists i, has p v i = true /\ ends g p v i = lowest_from (ends g p v k) (ends g p v) copies) as (i & Hi & E).
  { destruct (lowest_from_is (ends g p v k) (ends g p v) copies) as [?|(i & [_ ?]%filter_In & ?)]; eauto. }
  exists (keeping p v i). split.
  - apply keeping_feasible; auto. intros w c j J Hw. destruct (supplied _ _ _ F _ _ _ _ J Hw) as (x & Hx & ?).
    assert (ends g p v i <= ends g p v x) by (rewrite E; apply lowest_from_le, filter_In; rewrite In_range;
      eauto using machine_below).
    pose proof (travel_nonneg g c x j G). enough (travel g c i j = 0) by lia.
    destruct (N.eqb_spec (home g i) (home g j)) as [Same|Other]; [unfold travel; now rewrite Same, N.eqb_refl|].
    apply In_distant, (every_true _ _ Free) in Other; eauto using machine_below.
    apply Z.eqb_eq, (every_below _ _ Other), (joins_below g G _ _ _ J).
  - intros u M B a b [? ?]%keeping_has [? ?]%keeping_has.
    destruct M as [<-|M]; [intuition congruence | now apply (Once u)].
Qed.

Definition swap (a b i : N) : N := if N.eqb i a then b else if N.eqb i b then a else i.

Lemma swap_swap a b i : swap a b (swap a b i) = i.
Proof.
  unfold swap at 2. destruct (N.eqb_spec i a), (N.eqb_spec i b); unfold swap;
    repeat match goal with |- context [N.eqb ?x ?y] => destruct (N.eqb_spec x y); try congruence end.
Qed.

Definition same_way (g : grid) (i j k l : N) : bool :=
  if N.eqb (home g i) (home g j) then N.eqb (home g k) (home g l)
  else negb (N.eqb (home g k) (home g l)) &&& N.eqb (route g (pool g i) (pool g j)) (route g (pool g k) (pool g l)).

(** Swapping the two machines changes no job's time, no stock, and no route between any two machines. *)
Definition interchangeable (g : grid) (a b : N) : bool :=
  let every_machine := range (machine_count g) in
  N.ltb a b &&& N.ltb b (machine_count g) &&& every (fun r => stock r a =? stock r b) (stocked g)
  &&& every (fun v => takes g v a =? takes g v b) (range (job_count g))
  &&& every (fun i => every (fun j => same_way g i j (swap a b i) (swap a b j)) every_machine) every_machine.

Definition swapped (p : plan) (a b : N) : plan :=
  Plan (fun v i => has p v (swap a b i)) (fun v i => begins p v (swap a b i)).

Lemma swapped_feasible g p H a b : interchangeable g a b = true -> feasible g p H -> feasible g (swapped p a b) H.
Proof.
  intros [[[? Stocks]%both Times]%both Ways]%both F. passed.
  assert (Below : forall v i, has p v (swap a b i) = true -> (i < machine_count g)%N).
  { intros v i B%(machine_below _ _ _ F). unfold swap in B. destruct (N.eqb_spec i a), (N.eqb_spec i b); lia. }
  assert (Takes : forall v i, has p v (swap a b i) = true -> takes g v i = takes g v (swap a b i)).
  { intros v i ?%(job_below _ _ _ F)%(every_below _ _ Times). passed. unfold swap.
    destruct (N.eqb_spec i a), (N.eqb_spec i b); congruence. }
  split; unfold ends; simpl; eauto using job_below.
  - intros v i Has. rewrite (Takes _ _ Has). now apply F.
  - intros v [i ?]%(complete _ _ _ F). exists (swap a b i). now rewrite swap_swap.
  - apply (uncrowded_image (swap a b) _ _ _ _ _ _ (has_room _ _ _ F)).
    + intros i j E. now rewrite <- (swap_swap a b i), E, swap_swap.
    + intros u i v j (Hu & Hv & M). unfold meet, ends in *. now rewrite <- (Takes _ _ Hu), <- (Takes _ _ Hv).
    + intros i B. repeat split.
      * unfold swap. destruct (N.eqb i a), (N.eqb i b); lia.
      * intros r ?%(every_true _ _ Stocks)%Z.eqb_eq. unfold swap.
        destruct (N.eqb_spec i a), (N.eqb_spec i b); congruence.
      * intros v j [W%Below%(every_below _ _ (every_below _ _ Ways i B)) _] Same%N.eqb_eq. unfold same_way in W.
        rewrite Same in W. now passed.
  - intros u v c j J Hv. destruct (supplied _ _ _ F _ _ _ _ J Hv) as (i & Hu & S).
    rewrite <- (swap_swap a b i) in Hu, S.
    exists (swap a b i). split; auto. rewrite (Takes _ _ Hu).
    pose proof (every_below _ _ (every_below _ _ Ways _ (Below _ _ Hu)) _ (Below _ _ Hv)) as W.
    unfold same_way, travel, ends in *. destruct (N.eqb (home g (swap a b i)) (home g j)); [now rewrite W in S|].
    apply both in W as [W%negb_true_iff ->%N.eqb_eq]. now rewrite W in S.
Qed.

(** Which of the jobs a machine has, as a binary number with the first job as its highest digit. *)
Fixpoint word (p : plan) (i : N) (l : list N) : Z :=
  match l with [] => 0 | v :: r => (if has p v i then 2 ^ Z.of_nat (length r) else 0) + word p i r end.

Lemma word_range p i l : 0 <= word p i l < 2 ^ Z.of_nat (length l).
Proof.
  induction l as [|v r IH]; [easy|]. cbn [word length]. rewrite Nat2Z.inj_succ, Z.pow_succ_r by lia.
  destruct (has p v i); lia.
Qed.

Definition in_order (g : grid) (l : list N) (p : plan) : Prop :=
  forall a b, interchangeable g a b = true -> word p b l <= word p a l.

(** A swap of two machines that are out of order lowers the sum of each machine's number times its word. *)
Theorem sorting g H duplication l :
  (forall p, feasible g p H -> thinned g duplication p -> in_order g l p -> False) ->
  forall p, feasible g p H -> thinned g duplication p -> False.
Proof.
  intros Refuted. set (weight p := sum (fun i => Z.of_N i * word p i l) (range (machine_count g))).
  intro p. induction p as [p IH] using (induction_ltof1 _ (fun p => Z.to_nat (weight p))). intros F T.
  apply (Refuted p F T). intros a b Same. destruct (Z_le_gt_dec (word p b l) (word p a l)); auto. exfalso.
  apply (IH (swapped p a b)); [|now apply swapped_feasible|].
  - assert (0 <= weight (swapped p a b)) by (apply sum_nonneg; intros i _; pose proof (word_range (swapped p a b) i l);
    nia).
    unfold interchangeable in Same. cbv zeta in Same. passed. set (gain := word p b l - word p a l).
    enough (weight (swapped p a b) = weight p + (Z.of_N a * gain + - Z.of_N b * gain)) by (unfold ltof, gain in *; nia).
    rewrite <- (sum_point a (Z.of_N a * gain) _ (range_NoDup (machine_count g))),
      <- (sum_point b (- Z.of_N b * gain) _ (range_NoDup (machine_count g))) by (apply In_range; lia).
    unfold weight. rewrite <- !sum_add. apply sum_ext. intros i _.
    replace (word (swapped p a b) i l) with (word p (swap a b i) l) by (clear; induction l; simpl; congruence).
    unfold swap, gain. rewrite (N.eqb_sym a), (N.eqb_sym b). destruct (N.eqb_spec i a), (N.eqb_spec i b); subst; lia.
  - intros v S i j Hi Hj. rewrite <- (swap_swap a b i), <- (swap_swap a b j). f_equal. now apply (T v).
Qed.
