(** Jobs that must each run within a window, and the rules critical and energy. *)

From Dagcert Require Export Packing.
Local Open Scope Z_scope.

Record window := Window { where_ : zone; opens : Z; closes : Z }.

Definition fits (g : grid) (v : N) (w : window) : bool := opens w + time g v (fst (where_ w)) <=? closes w.

(** The copy of [v] on machine [i] lies in one of the windows. *)
Definition keeps (g : grid) (p : plan) (label : N -> N) (v i : N) (ws : list window) : Prop :=
  has p v i = true /\
  exists w, In w ws /\ where_ w = zone_of g label i /\ opens w <= begins p v i /\ ends g p v i <= closes w.

Lemma keeps_fitting g p label v i ws : keeps g p label v i ws -> keeps g p label v i (filter (fits g v) ws).
Proof.
  intros (Has & w & M & E & ? & ?). split; auto. exists w. repeat split; auto. apply filter_In. split; auto.
  unfold fits. rewrite E. apply Z.leb_le. unfold ends, takes in *. simpl. lia.
Qed.

(** Some job fits into none of its windows. *)
Definition critical (g : grid) (l : list N) (windows : N -> list window) : bool :=
  some (fun v => if filter (fits g v) (windows v) then true else false) l.

Lemma critical_sound g p label l windows :
  (forall v, In v l -> exists i, keeps g p label v i (windows v)) -> critical g l windows <> true.
Proof.
  intros K (v & [i (_ & w & M & _)%keeps_fitting]%K & E)%some_true. now destruct (filter _ _).
Qed.

(** The jobs' work exceeds the room from [low] to [high] in all zones. *)
Definition overloaded (g : grid) (zs : zoning) (l : list N) (amount : N -> Z) (low high : zone -> Z) : bool :=
  let unit := lump amount l in
  distinct l &&& (sum (fun a =>
    snd a * room (high (fst a) - low (fst a)) (pace g (fst (fst a))) unit) zs <? sum amount l).

Definition energy (g : grid) (zs : zoning) (l : list N) (amount : N -> Z) (windows : N -> list window) : bool :=
  let all := flat_map windows l in
  let inside z := filter (fun w => same_zone (where_ w) z) all in
  overloaded g zs l amount (fun z => lowest opens (inside z)) (fun z => highest closes (inside z)).

(** The jobs' weights times their least times exceed what a weighting allows from [low] to [high]. *)
Definition outweighed (g : grid) (k : N) (l : list N) (low high : Z) : bool :=
  let w := weighing g k in let all := pools g in
  distinct l &&& (allowance w * Z.max 0 (high - low) <? sum (fun v => weight w v * lowest (time g v) all) l).

Definition weighted_energy (g : grid) (k : N) (l : list N) (windows : N -> list window) : bool :=
  let all := flat_map windows l in outweighed g k l (lowest opens all) (highest closes all).

Section Energy.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).

Lemma overloaded_sound label top zs l amount low high : covers g label top zs ->
  (forall u, In u l -> exists i, has p u i = true /\ amount u * pace g (pool g i) <= takes g u i /\
     low (zone_of g label i) <= begins p u i /\ ends g p u i <= high (zone_of g label i)) ->
  overloaded g zs l amount low high <> true.
Proof.
  intros C [place P]%choice [D%distinct_NoDup O%Z.ltb_lt]%both. apply (Z.lt_nge _ _) in O. apply O.
  set (limit z := room (high z - low z) (pace g (fst z)) (lump amount l)).
  eapply Z.le_trans; [|apply (by_zones label top zs limit C); intro; apply room_nonneg; auto using pace_pos, lump_pos].
  apply (by_machines Feasible amount place); [apply P|]. intro i.
  apply (machine_work G Feasible i); auto using pace_pos, lump_pos; [now apply NoDup_filter|].
  intros u [M <-]%In_placed_on. specialize (P u M). intuition auto using lump_divides.
Qed.

Lemma energy_sound label top zs l amount windows : covers g label top zs ->
  (forall u, In u l -> exists i, keeps g p label u i (windows u) /\ amount u * pace g (pool g i) <= takes g u i) ->
  energy g zs l amount windows <> true.
Proof.
  intros C K. apply (overloaded_sound label top); auto. intros u M.
  destruct (K u M) as (i & (Has & w & Mw & E & ? & ?) & ?). exists i.
  assert (W : In w (filter (fun w => same_zone (where_ w) (zone_of g label i)) (flat_map windows l))).
  { apply filter_In. rewrite E, same_zone_refl, in_flat_map. eauto. }
  pose proof (lowest_le opens _ _ W). pose proof (highest_ge closes _ _ W). repeat split; auto; lia.
Qed.

Lemma outweighed_sound k l low high :
  (forall u, In u l -> exists i, has p u i = true /\ low <= begins p u i /\ ends g p u i <= high) ->
  outweighed g k l low high <> true.
Proof.
  intros [place P]%choice [D%distinct_NoDup O%Z.ltb_lt%Z.lt_nge]%both. apply O.
  replace (Z.max 0 (high - low)) with (Z.max low high - low) by lia.
  eapply Z.le_trans; [|apply (one_weighting G Feasible k place low (Z.max low high) l D) with (F := fun t => t)];
    [| lia | intros u ?%P; intuition lia | easy].
  apply sum_le. intros u [Has _]%P. apply Z.mul_le_mono_nonneg_l; [now apply weighing_bears|].
  unfold ends. rewrite Z.add_simpl_l. apply (lowest_le (time g u)), pool_listed; eauto using machine_below.
Qed.

Lemma weighted_energy_sound label k l windows : (forall u, In u l -> exists i, keeps g p label u i (windows u)) ->
  weighted_energy g k l windows <> true.
Proof.
  intro K. apply outweighed_sound. intros u M. destruct (K u M) as (i & Has & w & Mw & _ & ? & ?). exists i.
  assert (W : In w (flat_map windows l)) by (apply in_flat_map; eauto).
  pose proof (lowest_le opens _ _ W). pose proof (highest_ge closes _ _ W). repeat split; auto; lia.
Qed.

Lemma work_takes u i : has p u i = true -> work g u * pace g (pool g i) <= takes g u i.
Proof. intro. apply work_fits; eauto using job_below, machine_below, pool_listed. Qed.

End Energy.
