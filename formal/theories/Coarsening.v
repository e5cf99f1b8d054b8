(** Heads and tails that are proved on pools hold on a finer grid too. A coarse tick is [above / below] fine ones. *)

From Dagcert Require Export Margins.
Local Open Scope Z_scope.

Definition coarser (coarse fine : grid) (above below latest : Z) : bool :=
  let every_machine := range (machine_count fine) in
  let pairs := distant coarse in
  every (fun i => N.eqb (home coarse i) (home fine i)) every_machine &&& (0 <? above) &&& (0 <? below)
  &&& N.eqb (job_count coarse) (job_count fine) &&& N.eqb (machine_count coarse) (machine_count fine)
  &&& every (fun u =>
    every (fun i => (latest <? takes fine u i) ||| (takes coarse u i * above <=? takes fine u i * below)) every_machine
    &&& every (fun '(c, v) => some (fun '(c', v') => N.eqb v v' &&& every (fun '(i, j) =>
          travel coarse c i j * above <=? travel fine c' i j * below) pairs)
        (flat (outputs fine u))) (flat (outputs coarse u))) (range (job_count fine)).

Definition rounded_up (above below x : Z) : Z := - (- x * above / below).

Section Coarsening.
Context {coarse fine : grid} {p : plan} {above below latest : Z} {duplication : bool}.
Hypotheses (Coarse : sane coarse) (Fine : sane fine) (Feasible : feasible fine p latest) (Obeys : obeys duplication p).
Hypothesis Coarser : coarser coarse fine above below latest = true.
Hypothesis Limits : stocked coarse = stocked fine.

Lemma same_homes i : (i < machine_count fine)%N -> home coarse i = home fine i.
Proof.
  intro B.
  apply both in Coarser as [[[[[Homes _]%both _]%both _]%both _]%both _]. apply N.eqb_eq, (every_below _ _ Homes i B).
Qed.

Lemma coarser_true : 0 < above /\ 0 < below /\
  job_count coarse = job_count fine /\ machine_count coarse = machine_count fine /\
  (forall v i, has p v i = true -> takes coarse v i * above <= takes fine v i * below) /\
  forall u v c, joins coarse u v c -> exists c', joins fine u v c' /\ forall i j, (i < machine_count fine)%N ->
    (j < machine_count fine)%N -> travel coarse c i j * above <= travel fine c' i j * below.
Proof.
  apply both in Coarser as [? All]. passed. repeat split; auto.
  - intros v i Has. destruct (both _ _ (every_below _ _ All v (job_below _ _ _ Feasible _ _ Has))) as [T _].
    pose proof (in_time _ _ _ Feasible _ _ Has). unfold ends in *.
    destruct (either _ _ (every_below _ _ T i (machine_below _ _ _ Feasible _ _ Has))); passed; lia.
  - intros u v c J. destruct (both _ _ (every_below _ _ All u ltac:(apply (joins_below _ Coarse) in J; lia))) as [_ T].
    apply (every_true _ _ T), some_true in J as ([c' v'] & ? & [<-%N.eqb_eq E]%both). exists c'. split; auto.
    intros i j Bi Bj. destruct (N.eqb_spec (home coarse i) (home coarse j)) as [Same|Other].
    + pose proof (travel_nonneg fine c' i j Fine). unfold travel at 1. rewrite Same, N.eqb_refl. nia.
    + apply In_distant, (every_true _ _ E) in Other; [now passed | lia ..].
Qed.

(** Any clock that keeps distances, and any starts that keep each copy within its old stretch. *)
Lemma coarsened (clock : Z -> Z) starts : clock 0 = 0 ->
  (forall x d y, d * above <= (y - x) * below -> clock x + d <= clock y) ->
  (forall v i, has p v i = true -> clock (begins p v i) <= starts v i /\
    starts v i + takes coarse v i <= clock (ends fine p v i)) ->
  feasible coarse (Plan (has p) starts) (clock latest).
Proof.
  intros Zero Keeps Within. destruct coarser_true as (A & B & Jobs & Machines & _ & Transfers).
  assert (Rising : forall x y, x <= y -> clock x <= clock y) by (intros x y ?; specialize (Keeps x 0 y); nia).
  split; try unfold ends at 1; simpl; rewrite ?Jobs, ?Machines; try apply Feasible.
  - intros v i Has. destruct (in_time _ _ _ Feasible _ _ Has) as [?%Rising ?%Rising]. apply Within in Has. simpl. lia.
  - unfold site_of. rewrite Machines, Limits.
    apply (uncrowded_image (fun i => i) _ _ _ _ _ _ (has_room _ _ _ Feasible)); [easy | |].
    2: { intros i Bi. repeat split; auto. intros v j [Bj%(machine_below _ _ _ Feasible) _]. now rewrite !same_homes. }
    intros u i v j (Hu & Hv & ?).
    destruct (Within u i Hu), (Within v j Hv). repeat split; auto; apply Z.nle_gt; intros ?%Rising;
      unfold ends in *; simpl in *; lia.
  - intros u v c j (c' & J & T)%Transfers Hv. destruct (supplied _ _ _ Feasible _ _ _ _ J Hv) as (i & Hu & ?).
    exists i. split; auto. specialize
      (T i j (machine_below _ _ _ Feasible _ _ Hu) (machine_below _ _ _ Feasible _ _ Hv)).
    assert (clock (ends fine p u i) + travel coarse c i j <= clock (begins p v j)) by (apply Keeps; nia).
    apply Within in Hu, Hv. unfold ends in *. simpl. lia.
Qed.

Let down x := x * below / above.

Lemma down_keeps x d y : d * above <= (y - x) * below -> down x + d <= down y.
Proof.
  destruct coarser_true as (A & _). intro. unfold down. rewrite <- Z.div_add by lia. apply Z.div_le_mono; lia.
Qed.

Lemma rounded_up_le x y : x <= down y -> rounded_up above below x <= y.
Proof.
  destruct coarser_true as (A & B & _). unfold down, rounded_up. intro L. pose proof (Z.mul_div_le (y * below) above A).
  enough (- y <= - x * above / below) by lia. apply Z.div_le_lower_bound; nia.
Qed.

(** For heads the starts are rounded down, and for tails the ends are rounded up. *)
Theorem margins_hold f m : proven_margins coarse duplication f = Some m ->
  (forall v i, has p v i = true -> rounded_up above below (head_of m v (pool coarse i)) <= begins p v i) /\
  forall v, (v < job_count fine)%N -> exists i, has p v i = true /\
    rounded_up above below (tail_of m v (pool coarse i)) <= latest - ends fine p v i.
Proof.
  intro E. destruct coarser_true as (_ & _ & Jobs & _ & Times & _). split.
  - assert (F : feasible coarse (Plan (has p) (fun v i => down (begins p v i))) (down latest)).
    { apply coarsened; [easy | apply down_keeps |]. intros v i ?%Times.
      split; [lia | apply down_keeps; unfold ends; lia]. }
    intros v i Has. apply rounded_up_le, (heads_hold Coarse F Obeys _ _ E _ _ Has).
  - set (clock x := down latest - down (latest - x)).
    assert (Keeps : forall x d y, d * above <= (y - x) * below -> clock x + d <= clock y).
    { intros x d y ?. pose proof (down_keeps (latest - y) d (latest - x)). unfold clock. lia. }
    assert (F : feasible coarse (Plan (has p) (fun v i => clock (ends fine p v i) - takes coarse v i)) (clock latest)).
    { apply coarsened; auto; [unfold clock; rewrite Z.sub_0_r; lia|]. intros v i ?%Times.
      specialize (Keeps (begins p v i) (takes coarse v i) (ends fine p v i)). unfold ends in *. lia. }
    destruct (tails_hold Coarse F Obeys _ _ E) as (place & T & _). rewrite <- Jobs. intros v [Has L]%T.
    exists (place v).
    split; auto. apply rounded_up_le. unfold ends at 1, clock in L. simpl in L. rewrite Z.sub_diag in L.
    change (down 0) with 0 in L. lia.
Qed.

End Coarsening.
