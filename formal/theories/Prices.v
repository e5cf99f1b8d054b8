(** The price rule: at any prices of machine time, the jobs of a plan pay at most what all of that time costs. *)

From Dagcert Require Export Windows.
Local Open Scope Z_scope.

(** A price per tick between two moments. *)
Record stretch := Stretch { first : Z; last_ : Z; rate : Z; whole : Z }.

Definition proper (s : stretch) : Prop := first s <= last_ s /\ 0 <= rate s /\ whole s = rate s * (last_ s - first s).

Definition charged (t : Z) (s : stretch) : Z :=
  if t <=? first s then 0 else if last_ s <=? t then whole s else rate s * (t - first s).

(** The price of all time up to a moment. *)
Definition until (tariff : list stretch) (t : Z) : Z := sum (charged t) tariff.

Fixpoint stretches (moments rates : list Z) : list stretch :=
  match rates, moments with
  | r :: rest, a :: (b :: _) as later =>
      if (0 <? r) &&& (a <=? b) then Stretch a b r (r * (b - a)) :: stretches later rest else stretches later rest
  | _, _ => []
  end.

Lemma stretches_proper rates : forall moments s, In s (stretches moments rates) ->
  proper s /\ In (first s) moments /\ In (last_ s) moments.
Proof.
  induction rates as [|r rates IH]; intros [|a [|b later]] s; try easy.
  change (stretches (a :: b :: later) (r :: rates)) with
    (if (0 <? r) &&& (a <=? b) then Stretch a b r (r * (b - a)) :: stretches (b :: later) rates
      else stretches (b :: later) rates).
  specialize (IH (b :: later) s). test_both E; [intros [<-|M] | intro M]; try (simpl in *; tauto).
  passed. unfold proper. simpl. intuition lia.
Qed.

Lemma charged_rising s a b : proper s -> a <= b -> 0 <= charged a s <= charged b s /\ charged b s <= whole s.
Proof.
  intros (? & ? & E) ?. unfold charged. rewrite E.
  destruct (Z.leb_spec a (first s)), (Z.leb_spec b (first s)), (Z.leb_spec (last_ s) a), (Z.leb_spec (last_ s) b); nia.
Qed.

Lemma charged_straight s t : proper s -> t <> first s -> t <> last_ s ->
  charged (t - 1) s + charged (t + 1) s = charged t s * 2.
Proof.
  intros (? & ? & E) ? ?. unfold charged. rewrite E.
  repeat match goal with |- context [?a <=? ?b] => destruct (Z.leb_spec a b); try lia end; nia.
Qed.

(** A function that is straight except at some points is least at one of those. *)
Lemma least_at_a_corner (f : Z -> Z) low high best : best <= f low -> best <= f high ->
  (forall t, low < t < high -> best <= f t \/ f (t - 1) + f (t + 1) = f t * 2) ->
  forall t, low <= t <= high -> best <= f t.
Proof.
  intros L R S.
  assert (Right : forall n t, t + Z.of_nat n = high -> low < t -> f t <= f (t - 1) -> best <= f t).
  { induction n; intros t E ? ?; [now replace t with high by lia|]. destruct (S t); try lia.
    specialize (IHn (t + 1)). replace (t + 1 - 1) with t in IHn; lia. }
  assert (Left : forall n t, t - Z.of_nat n = low -> t < high -> f t <= f (t + 1) -> best <= f t).
  { induction n; intros t E ? ?; [now replace t with low by lia|]. destruct (S t); try lia.
    specialize (IHn (t - 1)). replace (t - 1 + 1) with t in IHn; lia. }
  intros t ?. destruct (Z.eq_dec t low), (Z.eq_dec t high); try congruence. destruct (S t); try lia.
  specialize (Right (Z.to_nat (high - t)) t). specialize (Left (Z.to_nat (t - low)) t). lia.
Qed.

(** A tariff, and its moments, each with the price until then. *)
Definition price_list := (list stretch * list (Z * Z))%type.

Definition priced (moments rates : list Z) : price_list :=
  let tariff := stretches moments rates in (tariff, map (fun m => (m, until tariff m)) moments).

(** The cost is linear in the start except where the start or the end passes a moment, so just those are tried. *)
Definition cheapest (prices : price_list) (length : Z) (w : window) : Z :=
  let '(tariff, marks) := prices in
  let latest := closes w - length in
  let soonest := opens w + length in
  let outer := Z.min (until tariff soonest - until tariff (opens w)) (until tariff (closes w) - until tariff latest) in
  lowest_from (lowest_from outer
    (fun m => until tariff (fst m + length) - snd m) (filter (fun m => (opens w <? fst m) &&& (fst m <? latest)) marks))
    (fun m => snd m - until tariff (fst m - length)) (filter (fun m =>
      (soonest <? fst m) &&& (fst m <? closes w)) marks).

Lemma until_straight moments rates t : ~ In t moments -> let F := until (stretches moments rates) in
  F (t - 1) + F (t + 1) = F t * 2.
Proof.
  intro O. unfold until. simpl. rewrite <- sum_add, <- sum_mul. apply sum_ext.
  intros s (? & ? & ?)%stretches_proper. apply charged_straight; congruence.
Qed.

Lemma cheapest_le moments rates length w t : opens w <= t -> t + length <= closes w ->
  let F := until (stretches moments rates) in cheapest (priced moments rates) length w <= F (t + length) - F t.
Proof.
  intros L R F. apply (least_at_a_corner (fun t => F (t + length) - F t) (opens w) (closes w - length)); try lia;
    unfold cheapest, priced; cbv zeta; fold F.
  1,2: do 2 (eapply Z.le_trans; [apply lowest_from_first|]); rewrite ?Z.sub_add; lia.
  intros s B. destruct (in_dec Z.eq_dec s moments) as [M|S];
    [left|destruct (in_dec Z.eq_dec (s + length) moments) as [M|E]; [left|right]].
  - eapply Z.le_trans; [apply lowest_from_first|]. eapply Z.le_trans; [apply lowest_from_le with (a := (s, F s))|easy].
    apply filter_In. split; [now apply (in_map (fun m => (m, F m)))|]. simpl. now rewrite !(proj2 (Z.ltb_lt _ _)).
  - eapply Z.le_trans; [apply lowest_from_le with (a :=
    (s + length, F (s + length))) | simpl; now rewrite Z.add_simpl_r].
    apply filter_In. split; [now apply (in_map (fun m => (m, F m)))|]. simpl.
    now rewrite !(proj2 (Z.ltb_lt _ _)) by lia.
  - apply (until_straight _ rates) in S, E. fold F in S, E. simpl in S, E.
    replace (s - 1 + length) with (s + length - 1) by lia. replace (s + 1 + length) with (s + length + 1) by lia. lia.
Qed.

Lemma until_rising moments rates a b : a <= b -> let tariff := stretches moments rates in
  0 <= until tariff a <= until tariff b /\ until tariff b <= sum whole tariff.
Proof.
  intros. repeat split; [apply sum_nonneg | apply sum_le ..]; intros s [? _]%stretches_proper; eapply charged_rising;
    eauto.
Qed.

Definition row_for (zs : zoning) (rates : list (list Z)) (z : zone) : list Z :=
  match find (fun a => same_zone (fst a) z) (combine (map fst zs) rates) with Some a => snd a | None => [] end.

(** [rates] has a row for each zone. A job that fits nowhere is enough. *)
Definition overpaid (g : grid) (zs : zoning) (top : N) (l : list N) (windows : N -> list window)
    (moments : list Z) (rates : list (list Z)) : bool :=
  let prices := zone_memo (map fst zs) top (fun z => priced moments (row_for zs rates z)) in
  let pays v := lowest (fun w =>
    cheapest (prices (where_ w)) (time g v (fst (where_ w))) w) (filter (fits g v) (windows v)) in
  Nat.eqb (length zs) (length rates) &&& distinct l
  &&& (critical g l windows ||| (sum (fun a => snd a * sum whole (fst (prices (fst a)))) zs <? sum pays l)).

Lemma overpaid_sound g p H label top zs l windows moments rates : sane g -> feasible g p H -> covers g label top zs ->
  (forall v, In v l -> exists i, keeps g p label v i (windows v)) -> overpaid g zs top l windows moments rates <> true.
Proof.
  intros G Feasible C K. unfold overpaid. cbv zeta.
  set (row := row_for zs rates).
  intros [[_ D%distinct_NoDup]%both [O|O%Z.ltb_lt]%either]%both; [exact (critical_sound _ _ _ _ _ K O)|].
  apply choice in K as [place K]. apply Z.lt_nge in O. apply O.
  pose proof (fun z => until_rising moments (row z)) as Rising. simpl in Rising. eapply Z.le_trans;
    [|apply (by_zones label top zs (fun z => sum whole (fst (zone_memo (map fst zs) top
    (fun z => priced moments (row z)) z))) C)].
  2: intro z; rewrite zone_memo_eq; specialize (Rising z 0 0); simpl; lia.
  apply (by_machines Feasible _ place); [apply K|]. intro i. rewrite zone_memo_eq.
  specialize (Rising (zone_of g label i)).
  set (F := until (stretches moments (row (zone_of g label i)))) in *.
  transitivity (F (Z.max 0 H) - F 0); [|specialize (Rising 0 (Z.max 0 H)); simpl; lia].
  eapply Z.le_trans; [|apply (one_machine G Feasible i 0 (Z.max 0 H) (placed_on place i l)) with (F := F)].
  - apply sum_le. intros u [(_ & w & M & E & ? & ?)%K%keeps_fitting <-]%In_placed_on.
    eapply Z.le_trans; [apply lowest_le, M|]. cbv beta. rewrite zone_memo_eq, E. now apply cheapest_le.
  - now apply NoDup_filter.
  - lia.
  - intros u [[Has _]%K <-]%In_placed_on. pose proof (in_time _ _ _ Feasible _ _ Has). intuition lia.
  - intros a b ?. now apply Rising.
Qed.

(** With a weighting, one row of rates serves all zones, and each job pays by its weight. *)
Definition weighted_prices (g : grid) (k : N) (l : list N) (windows : N -> list window)
    (moments rates : list Z) : bool :=
  let prices := priced moments rates in let w := weighing g k in
  let pays v := lowest (fun own => cheapest prices (time g v (fst (where_ own))) own) (filter (fits g v) (windows v)) in
  distinct l &&& (critical g l windows
    ||| (allowance w * sum whole (fst prices) <? sum (fun v => weight w v * pays v) l)).

Lemma weighted_prices_sound g p H label k l windows moments rates : sane g -> feasible g p H ->
  (forall v, In v l -> exists i, keeps g p label v i (windows v)) ->
    weighted_prices g k l windows moments rates <> true.
Proof.
  intros G Feasible K [D%distinct_NoDup [O|O%Z.ltb_lt%Z.lt_nge]%either]%both; [exact (critical_sound _ _ _ _ _ K O)|].
  apply choice in K as [place K]. apply O. pose proof (until_rising moments rates) as Rising. simpl in Rising.
  set (F := until (stretches moments rates)) in *. destruct (weighing_bears g G k) as [Weights Bears].
  assert (0 <= allowance (weighing g k)) by (apply (Bears _ place [] (has_room _ _ _ Feasible)); split;
    now try constructor).
  transitivity (allowance (weighing g k) * (F (Z.max 0 H) - F 0)).
  2: apply Z.mul_le_mono_nonneg_l; auto; specialize (Rising 0 (Z.max 0 H)); simpl; lia.
  eapply Z.le_trans; [|apply (one_weighting G Feasible k place 0 (Z.max 0 H) l D) with (F := F)].
  - apply sum_le. intros u (_ & w & M & E & ? & ?)%K%keeps_fitting. apply Z.mul_le_mono_nonneg_l; auto.
    eapply Z.le_trans; [apply lowest_le, M|]. cbv beta. rewrite E. now apply cheapest_le.
  - lia.
  - intros u [Has _]%K. pose proof (in_time _ _ _ Feasible _ _ Has). intuition lia.
  - intros a b ?. now apply Rising.
Qed.

(** The rule with the given weighting, or else with the machines. *)
Definition by_prices (g : grid) (weighted : option N) (zs : zoning) (top : N) (l : list N) (windows : N -> list window)
    (moments : list Z) (rates : list (list Z)) : bool :=
  match weighted, rates with
  | None, _ => overpaid g zs top l windows moments rates
  | Some k, [row] => weighted_prices g k l windows moments row
  | Some _, _ => false
  end.

Lemma by_prices_sound g p H weighted label top zs l windows moments rates : sane g -> feasible g p H ->
  covers g label top zs -> (forall v, In v l -> exists i, keeps g p label v i (windows v)) ->
  by_prices g weighted zs top l windows moments rates <> true.
Proof.
  intros. destruct weighted; [destruct rates as [|? [|]]|]; try easy;
    [eapply weighted_prices_sound | eapply overpaid_sound];
    eauto.
Qed.
