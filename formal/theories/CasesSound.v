(** A plan in which the copies keep their windows lies in one of the subcases, so no proof by cases goes through. *)

From Dagcert Require Export Cases.
Local Open Scope Z_scope.

Section Sound.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).
Variables (l : list N) (place : N -> N) (counts : N -> N -> N -> bool).
Hypothesis Supplies : forall u w c, joins g u w c -> counts u w c = true -> has p u (place u) = true ->
  has p w (place w) = true -> ends g p u (place u) + travel g c (place u) (place w) <= begins p w (place w).
Let next := edges_among g l counts.

Definition all_keep (label : N -> N) (t : table slot) : Prop :=
  forall u s, get t u = Some s -> keeps g p label u (place u) (left_open s).

Definition lies_in (label : N -> N) (state : option case) : Prop :=
  exists c, state = Some c /\ covers g label (case_top c) (case_zones c) /\ all_keep label (slots c).

Lemma put_keeps label t u s : all_keep label t -> keeps g p label u (place u) (left_open s) ->
  all_keep label (put t u s).
Proof. intros K ? x s'. rewrite get_put. destruct (N.eqb_spec x u) as [->|]; [now intros [= <-] | apply K]. Qed.

Lemma among_keeps label t u : all_keep label t -> is_among t u = true -> keeps g p label u (place u) (windows_in t u).
Proof. unfold is_among, windows_in, get_or. intro K. destruct (get t u) eqn:E; [intro; now apply K | easy]. Qed.

Lemma next_joins forward u c others x : In (c, others) (next forward u) -> In x others ->
  if forward then joins g u x c /\ counts u x c = true else joins g x u c /\ counts x u c = true.
Proof.
  unfold next, edges_among. destruct forward; rewrite memo_eq;
    intros [([c' all] & [= <- <-] & ?)%in_map_iff _]%filter_In [? [_ ?]%both]%filter_In; split; auto;
    [|apply inputs_join; auto]; apply In_flat; eauto.
Qed.

Lemma pass_on_keeps label zones top forward state u : (exists t, state = Some t /\ all_keep label t) ->
  exists t, pass_on g next zones top forward state u = Some t /\ all_keep label t.
Proof.
  intros (t & -> & K). unfold pass_on. destruct (get t u) as [[old a b]|] eqn:E; [|eauto].
  destruct (if forward then a else b); [|eauto]. cbv zeta. apply K, keeps_fitting in E. simpl in E.
  set (ws := filter _ old) in *. destruct ws as [|? ?] eqn:W at 1; [rewrite W in E; now destruct E as (_ & ? & ? & _)|].
  eexists. split; [reflexivity|]. apply fold_keeps; [|apply put_keeps; auto; now destruct forward].
  intros t1 [c others] M. apply fold_keeps. intros t2 x Mx K2. pose proof (next_joins _ _ _ _ _ M Mx) as J.
  unfold tighten. destruct (get t2 x) as [[own a' b']|] eqn:X; auto. destruct (some _ _); auto. apply put_keeps; auto.
  apply K2 in X as (Hx & wx & Mw & Zx & ? & ?). destruct E as (Hu & wu & Mu & Zu & ? & ?).
  split; auto. eexists. split; [apply in_map, Mw|].
  pose proof (machine_below _ _ _ Feasible _ _ Hu) as Bu. pose proof (machine_below _ _ _ Feasible _ _ Hx) as Bx.
  unfold narrowed. rewrite zone_memo_eq, Zx. unfold reach. destruct forward, J as [J C]; simpl; repeat split; auto.
  - apply Z.max_lub; auto. eapply Z.le_trans; [apply lowest_le, in_map, Mu|]. simpl. rewrite Zu.
    pose proof (Supplies _ _ _ J C Hu Hx). pose proof (hop_le g label c _ _ G Bu Bx). unfold ends, takes in *. simpl.
    lia.
  - apply Z.min_glb; auto. eapply Z.le_trans; [|apply highest_ge, in_map, Mu]. simpl. rewrite Zu.
    pose proof (Supplies _ _ _ J C Hx Hu). pose proof (hop_le g label c _ _ G Bx Bu). unfold ends, takes in *. simpl.
    lia.
Qed.

Lemma narrow_lies label zs top t : covers g label top zs -> all_keep label t ->
  exists t', narrow g l next zs top t = Some (Case zs top t') /\ all_keep label t'.
Proof.
  intros _. unfold narrow. generalize (2 + length l * length zs)%nat. intro rounds. revert t.
  induction rounds as [|rounds IH]; intros t K; cbn [settle]; [simpl; eauto|]. destruct (some _ _); [|simpl; eauto].
  set (state := fold_left _ (rev' l) _). enough (exists t, state = Some t /\ all_keep label t) as (? & -> & ?) by auto.
  do 2 (apply fold_keeps; [intros; now apply pass_on_keeps|]). eauto.
Qed.

Lemma restricted_lies label zs top t v keep : covers g label top zs -> all_keep label t -> is_among t v = true ->
  keep (zone_of g label (place v)) = true -> lies_in label (restricted g l next zs top t v keep).
Proof.
  intros C K (Hv & w & M & Z & ?)%(among_keeps _ _ _ K) Kept. unfold restricted. cbv zeta. set (ws := filter _ _).
  assert (W : In w ws) by (apply filter_In; now rewrite Z). destruct ws as [|? ?] eqn:E at 1; [now rewrite E in W|].
  destruct (narrow_lies label zs top (put t v (Slot ws true true)) C) as (t' & -> & ?); [|now exists (Case zs top t')].
  apply put_keeps; auto. split; eauto.
Qed.

Lemma subcase_lies label c v z : lies_in label (Some c) -> is_among (slots c) v = true ->
  snd z = label (home g (place v)) -> (snd z = 0%N -> fst z = pool g (place v)) ->
  exists label', lies_in label' (subcase g l next c v z).
Proof.
  intros ([zs top t] & [= ->] & C & K) A L P. simpl in C, K, A. unfold subcase.
  destruct (N.eqb_spec (snd z) 0) as [Z0|_];
    [|exists label; apply restricted_lies; auto; simpl; rewrite L; apply N.eqb_refl].
  destruct z as [k h]. cbn [fst snd] in *. specialize (P Z0). rewrite Z0 in *. subst k. symmetry in L.
  destruct (among_keeps _ _ _ K A) as (Hv & w & M & Z & _).
  rewrite (proj2 (some_true _ _)) by (exists w; split; auto; rewrite Z; unfold zone_of; rewrite L;
    apply same_zone_refl).
  pose proof (with_host_covers _ _ _ _ _ G C (machine_below _ _ _ Feasible _ _ Hv) L) as C'.
  exists (singled label top (home g (place v))). cbv zeta. apply restricted_lies; auto.
  - intros u s [[_ (Hu & w' & M' & Z' & ?)%(among_keeps _ _ _ K)]%filter_In ->]%get_tabulate. split; auto.
    set (own := zone_of g (singled label top (home g (place v))) (place u)).
    exists (Window own (opens w') (closes w')). split; [|easy]. apply filter_In. split.
    + apply in_flat_map. exists w'. split; auto. destruct w' as [z' o e]. simpl in Z'. subst z'.
    unfold own, zone_of, singled. simpl.
      destruct (N.eqb_spec (home g (place u)) (home g (place v))) as [->|_]; [rewrite L | destruct (N.eqb _ 0)]; simpl;
        auto.
    + rewrite zone_memo_eq. apply some_true. exists own. split; [|apply same_zone_refl].
      apply (zone_listed _ _ _ _ C'). eauto using machine_below.
  - unfold is_among at 1. rewrite tabulated; auto. apply filter_In. auto with datatypes.
  - unfold zone_of, singled. rewrite N.eqb_refl. apply same_zone_refl.
Qed.

Lemma refute_sound depth : forall label state proof, lies_in label state -> refute g l next depth state proof <> true.
Proof.
  induction depth as [|depth IH]; intros label state [|some_jobs|v proofs] L; pose proof L as (c & -> & C & K);
    try easy; cbn [refute].
  1,2: intros [A E]%both; revert E; apply (energy_sound G Feasible label _ _ _ _ _ C);
    intros u Keeps%(every_true _ _ A)%(among_keeps _ _ _ K); exists (place u); split; auto; rewrite memo_eq;
    destruct Keeps as (_ & w & M & Z & _); pose proof (pace_pos g G (pool g (place u)));
    (eapply Z.le_trans; [apply Z.mul_le_mono_nonneg_r, lowest_le, M; lia|]); cbv beta zeta; rewrite Z; unfold takes;
      simpl;
    destruct (Z.eqb_spec (pace g (pool g (place u))) 1) as [->|_]; [lia | rewrite Z.mul_comm; now apply Z.mul_div_le].
  intros [[A Length%Nat.eqb_eq]%both All]%both. destruct (among_keeps _ _ _ K A) as [Hv _].
  assert (exists z, In z (choices c) /\ snd z = label (home g (place v)) /\
    (snd z = 0%N -> fst z = pool g (place v))) as (z & M & ? & ?).
  { unfold choices. setoid_rewrite in_app_iff. pose proof (label_top _ _ _ _ C (home g (place v))).
    destruct (N.eq_dec (label (home g (place v))) 0) as [E|?].
    - exists (zone_of g label (place v)). split; [right|easy]. apply filter_In. simpl. rewrite E. split; [|easy].
      apply (zone_listed _ _ _ _ C). eauto using machine_below.
    - exists (0%N, N.succ (N.pred (label (home g (place v))))). split; [left|simpl; lia].
      apply (in_map (fun h => (0%N, N.succ h))), In_range. lia. }
  assert (exists proof, In (z, proof) (combine (choices c) proofs)) as [proof R%(every_true _ _ All)].
  { clear - M Length. revert proofs Length. induction (choices c) as [|a r IH]; intros [|t proofs] [=]; try easy.
    destruct M as [->|M]; [|destruct (IH M proofs)]; simpl; eauto. }
  destruct (subcase_lies label c v z) as [label' S]; auto. exact (IH _ _ _ S R).
Qed.

Lemma first_case_lies windows : (forall u, In u l -> keeps g p unlabelled u (place u) (windows u)) ->
  lies_in unlabelled (first_case g l next windows).
Proof.
  intro K. pose proof (whole_pools_cover g G) as C. unfold first_case.
  destruct (narrow_lies _ _ _ (tabulate l (fun u => Slot (windows u) true true)) C) as (t & -> & ?); [|now eexists].
  intros u s [? ->]%get_tabulate. now apply K.
Qed.

End Sound.
