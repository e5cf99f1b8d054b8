(** Copies on one machine do not overlap, so each machine has only so much room. So has a weighting. *)

From Dagcert Require Export Zones.
Local Open Scope Z_scope.

Definition rising (F : Z -> Z) : Prop := forall a b, a <= b -> F a <= F b.

Section Packing.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).

(** In any measure [F] of time, the copies between two moments take no more than there is. *)
Lemma one_machine i low high l : NoDup l -> low <= high ->
  (forall u, In u l -> has p u i = true /\ low <= begins p u i /\ ends g p u i <= high) ->
  forall F, rising F -> sum (fun u => F (ends g p u i) - F (begins p u i)) l <= F high - F low.
Proof.
  intros D L. induction D as [|a l New D IH]; intros W F R; simpl; [specialize (R _ _ L); lia|].
  specialize (IH (fun u M => W u (or_intror M))). destruct (W a (or_introl eq_refl)) as (Ha & La & Ea).
  pose proof (takes_nonneg g a i G). destruct (Z.eq_dec (takes g a i) 0) as [Z0|P].
  { specialize (IH F R). unfold ends at 1. rewrite Z0, Z.add_0_r. lia. }
  (* The others are measured with the first one's stretch cut out. *)
  set (F' t := F (Z.min t (begins p a i)) + F (Z.max t (ends g p a i))).
  assert (R' : rising F') by (intros x y ?; apply Z.add_le_mono; apply R; lia).
  specialize (IH F' R'). rewrite (sum_ext _ (fun u => F (ends g p u i) - F (begins p u i))) in IH.
  - unfold F' in IH. unfold ends in *.
    rewrite (Z.min_r high), (Z.max_l high), (Z.min_l low), (Z.max_r low) in IH by lia. lia.
  - intros u M. destruct (W u (or_intror M)) as (Hu & _). pose proof (takes_nonneg g u i G).
    destruct (Z.eq_dec (takes g u i) 0) as [Z0|?]; [unfold ends; rewrite Z0, Z.add_0_r; lia|].
    destruct (apart _ _ _ Feasible u a i Hu Ha) as [?|?]; try (congruence || lia); unfold F', ends in *.
    + rewrite !Z.min_l, !Z.max_r by lia. lia.
    + rewrite !Z.min_r, !Z.max_l by lia. lia.
Qed.

(** The same for a weighting, tick by tick. *)
Lemma one_weighting k place low high l : NoDup l -> low <= high ->
  (forall u, In u l -> has p u (place u) = true /\ low <= begins p u (place u) /\ ends g p u (place u) <= high) ->
  forall F, rising F -> sum (fun u => weight (weighing g k) u * (F (ends g p u (place u)) - F (begins p u (place u)))) l
    <= allowance (weighing g k) * (F high - F low).
Proof.
  intros D L W F R. destruct (weighing_bears g G k) as [_ Bears]. set (w := weighing g k) in *.
  set (paid t u := weight w u * (F (Z.min (ends g p u (place u)) t) - F (Z.min (begins p u (place u)) t))).
  assert (Forward : forall u, begins p u (place u) <= ends g p u (place u))
    by (intro u; pose proof (takes_nonneg g u (place u) G); unfold ends; lia).
  rewrite (sum_ext _ (paid high)) by (intros u ?%W; specialize (Forward u); unfold paid; now rewrite !Z.min_l by lia).
  generalize high L. apply Z.le_ind; [now intros ? ? -> | |].
  - rewrite (sum_ext _ (fun _ => 0)), sum_zero; [lia|]. intros u ?%W. specialize (Forward u). unfold paid.
    rewrite !Z.min_r; lia.
  - intros t _ IH. set (running u := (begins p u (place u) <=? t) &&& (t <? ends g p u (place u))).
    assert (sum (weight w) (filter running l) <= allowance w) as Now.
    { apply (Bears _ place _ (has_room _ _ _ Feasible)). split; [now apply NoDup_filter|].
      intros u [[Hu _]%W Ru]%filter_In. split; [simpl; eauto using job_below, machine_below|].
      intros v [[Hv _]%W Rv]%filter_In. unfold running in *. passed. repeat split; auto; lia. }
    rewrite (sum_ext _ (fun u => paid t u + (if running u then weight w u else 0) * (F (Z.succ t) - F t))).
    + rewrite sum_add, sum_mul, <- sum_filter. specialize (R t (Z.succ t)). nia.
    + intros u _. specialize (Forward u). unfold paid, running.
      destruct (Z.leb_spec (begins p u (place u)) t), (Z.ltb_spec t (ends g p u (place u)));
        repeat match goal with |- context [Z.min ?a ?b] =>
          (rewrite (Z.min_l a b) by lia) || (rewrite (Z.min_r a b) by lia) end; lia.
Qed.

Lemma machine_time i low high l : NoDup l ->
  (forall u, In u l -> has p u i = true /\ low <= begins p u i /\ ends g p u i <= high) ->
  sum (fun u => takes g u i) l <= Z.max 0 (high - low).
Proof.
  intros D W. rewrite (sum_ext _ (fun u => ends g p u i - begins p u i)) by (unfold ends; lia).
  eapply Z.le_trans; [apply (one_machine i low (Z.max low high) l D) with (F := fun t => t)|]; try (easy || lia).
  intros u ?%W. intuition lia.
Qed.

(** Work comes in whole lumps. *)
Definition room (span pace lump : Z) : Z := Z.max 0 span / (pace * lump) * lump.

Lemma machine_work i low high l (amount : N -> Z) pace lump : NoDup l -> 0 < pace -> 0 < lump ->
  (forall u, In u l -> (has p u i = true /\ low <= begins p u i /\ ends g p u i <= high) /\
     amount u * pace <= takes g u i /\ (lump | amount u)) ->
  sum amount l <= room (high - low) pace lump.
Proof.
  intros D P L W. destruct (sum_divides amount lump l) as [q E]; [apply W|].
  assert (B : sum amount l * pace <= Z.max 0 (high - low)).
  { rewrite <- sum_mul. eapply Z.le_trans; [|apply (machine_time i low high l D), W]. apply sum_le, W. }
  rewrite E in *. apply Z.mul_le_mono_nonneg_r; [lia|]. apply Z.div_le_lower_bound; lia.
Qed.

Lemma room_nonneg span pace lump : 0 < pace -> 0 < lump -> 0 <= room span pace lump.
Proof. intros. apply Z.mul_nonneg_nonneg; [apply Z.div_pos|]; lia. Qed.

Definition placed_on (place : N -> N) (i : N) : list N -> list N := filter (fun u => N.eqb (place u) i).

Lemma In_placed_on place i l u : In u (placed_on place i l) <-> In u l /\ place u = i.
Proof. unfold placed_on. now rewrite filter_In, N.eqb_eq. Qed.

Lemma by_machines (amount : N -> Z) place l (limit : N -> Z) : (forall u, In u l -> has p u (place u) = true) ->
  (forall i, sum amount (placed_on place i l) <= limit i) -> sum amount l <= sum limit (range (machine_count g)).
Proof.
  intros P L. rewrite (sum_by_key amount place l _ (range_NoDup (machine_count g))); [apply sum_le; intros; apply L|].
  intros u M. eapply In_range, machine_below; eauto.
Qed.

Lemma by_zones label top zs (limit : zone -> Z) : covers g label top zs -> (forall z, 0 <= limit z) ->
  sum (fun i => limit (zone_of g label i)) (range (machine_count g)) <= sum (fun a => snd a * limit (fst a)) zs.
Proof.
  intros [_ L C] P.
  transitivity (sum (fun i =>
    sum (fun a : zone * Z => (if same_zone (zone_of g label i) (fst a) then 1 else 0) * limit (fst a)) zs)
    (range (machine_count g))).
  - apply sum_le. intros i (a & E & M)%In_range%L%in_map_iff.
    eapply Z.le_trans; [|apply sum_term; [|exact M]]; cbv beta.
    + rewrite E, same_zone_refl. lia.
    + intros b _. specialize (P (fst b)). destruct (same_zone _ _); lia.
  - rewrite sum_swap. apply sum_le. intros [z c] [_ M]%C. rewrite sum_mul. now apply Z.mul_le_mono_nonneg_r.
Qed.

End Packing.
