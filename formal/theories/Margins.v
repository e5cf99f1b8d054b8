(** The heads and tails that an entry proves, and the rules for the makespan that rest on them. *)

From Dagcert Require Export Heads.
Local Open Scope Z_scope.

(** With [mirrored], the claims and lags on the reversed graph give the tails. *)
Record frame := Frame { head_claims : list claim; head_lags : list claim; mirrored : option (list claim * list claim) }.

(** By job and pool. A tail is that of one chosen copy. [tight] edges join two chosen copies. *)
Record margins := Margins { head_of : N -> N -> Z; tail_of : N -> N -> Z; tight : N -> N -> N -> bool }.

Definition proven_margins (g : grid) (duplication : bool) (f : frame) : option margins :=
  match proven_heads g duplication (head_claims f) (head_lags f) with None => None | Some K =>
  let heads v := head_in (about K v) in
  match mirrored f with
  | Some (claims, lags) =>
      if duplication then None else
      option_map (fun back => Margins heads (fun v => head_in (about back v)) (fun _ _ _ => true))
        (proven_heads (mirror g) false claims lags)
  | None =>
      let t := chosen_tails g (map fst (whole_pools g)) true (rev' (topological g)) nothing in
      let way_of := get_or (Way [] None) t in
      if every (fun v => if get t v then true else false) (range (job_count g)) then Some (Margins heads
        (fun v k => lowest snd (filter (fun a => N.eqb (fst (fst a)) k) (tail_row (way_of v))))
        (fun u w c => negb duplication |||
           match onward (way_of u) with Some (c', w') => N.eqb c' c &&& N.eqb w' w | None => false end))
      else None
  end end.

Inductive rule :=
  | Critical | Energy (weighted : option N) | Prices (weighted : option N) (moments : list Z) (rates : list (list Z))
  | Cases (proof : tree).

(** No plan ends by [latest]. The jobs of a proof by cases are in topological order. *)
Definition rules_out (g : grid) (m : margins) (l : list N) (why : rule) (latest : Z) : bool :=
  let windows := memo l (fun v => map (fun k => Window (k, 0%N) (head_of m v k) (latest - tail_of m v k)) (pools g)) in
  every (fun v => N.ltb v (job_count g)) l &&&
  match why with
  | Critical => critical g l windows
  | Energy (Some k) => weighted_energy g k l windows
  | Energy None => energy g (whole_pools g) l (work g) windows
  | Prices k moments rates => by_prices g k (whole_pools g) 0 l windows moments rates
  | Cases proof => let next :=
    edges_among g l (tight m) in refute g l next MAX_DEPTH (first_case g l next windows) proof
  end.

Section Sound.
Context {g : grid} {p : plan} {H : Z} {duplication :
  bool} (G : sane g) (Feasible : feasible g p H) (Obeys : obeys duplication p).

Lemma heads_hold f m : proven_margins g duplication f = Some m ->
  forall v i, has p v i = true -> head_of m v (pool g i) <= begins p v i.
Proof.
  unfold proven_margins. destruct (proven_heads g _ _ _) as [K|] eqn:E; [|easy].
  pose proof (proven_heads_sound G Feasible Obeys _ _ _ E). cbv zeta.
  destruct (mirrored f) as [[? ?]|]; [destruct (proven_heads (mirror g) _ _ _), duplication | destruct (every _ _)];
    now intros [= <-] || easy.
Qed.

Lemma tails_hold f m : proven_margins g duplication f = Some m -> exists place,
  (forall v, (v < job_count g)%N -> has p v (place v) = true /\
    ends g p v (place v) + tail_of m v (pool g (place v)) <= H) /\
  forall u w c, joins g u w c -> tight m u w c = true -> has p u (place u) = true -> has p w (place w) = true ->
    ends g p u (place u) + travel g c (place u) (place w) <= begins p w (place w).
Proof.
  unfold proven_margins. destruct (proven_heads g _ _ _) as [K|]; [|easy]. cbv zeta.
  destruct (mirrored f) as [[claims lags]|].
  - destruct (bool_dec duplication false) as [D|?]; [rewrite D | now destruct duplication].
    pose proof (Obeys D) as Once.
    destruct (proven_heads _ _ _ _) as [back|] eqn:E; [intros [= <-]|easy].
    pose proof (proven_heads_sound (mirror_sane g G) (backward_feasible g p H G Feasible Once) (fun _ =>
      Once) _ _ _ E) as T.
    destruct (choice (fun v i => has p v i = true) (range (job_count g))) as [place P];
      [intros v ?%In_range; eauto using complete|].
    exists place. split; [|eauto using only_supplier]. intros v Has%In_range%P. specialize (T _ _ Has). simpl in *.
    split; auto. lia.
  - set (t := chosen_tails _ _ _ _ _). destruct (every _ _) eqn:All; [intros [= <-]|easy].
    assert (C : @chosen g p unlabelled H t).
    { eapply (chosen_tails_sound G Feasible); [now apply whole_pools_cover | easy |]. exists id. intros u k.
      now rewrite get_nothing. }
    destruct C as [place C]. exists place. simpl. unfold get_or. split.
    + intros v B%(every_below _ _ All). destruct (get t v) as [k|] eqn:E; [|easy].
    destruct (C _ _ E) as (? & (x & M & ?) & _).
      split; auto. enough (lowest snd (filter (fun a =>
        N.eqb (fst (fst a)) (pool g (place v))) (tail_row k)) <= x) by lia.
      apply (lowest_le snd _ (zone_of g unlabelled (place v), x)), filter_In. split; auto. apply N.eqb_refl.
    + intros u w c J [D%negb_true_iff|T]%either Hu Hw; [eapply only_supplier; eauto|].
      destruct (get t u) as [k|] eqn:E; [|easy]. destruct (onward k) as [[c' w']|] eqn:O; [|easy]. passed. subst.
      now apply (C _ _ E).
Qed.

Theorem rules_out_sound f m l why : proven_margins g duplication f = Some m -> rules_out g m l why H <> true.
Proof.
  intro E. destruct (tails_hold _ _ E) as (place & T & Supplies). unfold rules_out. cbv zeta.
  set (windows := memo _ _). intros [B R]%both. revert R. pose proof (whole_pools_cover g G) as C.
  assert (K : forall v, In v l -> keeps g p unlabelled v (place v) (windows v)).
  { intros v [Has ?]%(every_true _ _ B)%N.ltb_lt%T. unfold windows. rewrite memo_eq. split; auto.
    eexists. split; [apply in_map, (pool_listed g G (place v)); eauto using machine_below|].
    repeat split; simpl; [eapply heads_hold; eauto | lia]. }
  destruct why as [|[k|]| |].
  - eapply critical_sound; eauto.
  - eapply (weighted_energy_sound G Feasible); eauto.
  - eapply (energy_sound G Feasible); eauto. intros u M%K. exists (place u). split; auto.
    apply (work_takes G Feasible), M.
  - eapply by_prices_sound; eauto.
  - eapply (refute_sound G Feasible _ _ _ Supplies), (first_case_lies G Feasible _ _ _ Supplies), K.
Qed.

End Sound.
