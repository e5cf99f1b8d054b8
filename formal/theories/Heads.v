(** Claimed heads. Each rule assumes that the job starts one tick earlier than claimed, and finds that impossible. *)

From Dagcert Require Export Ancestors Cluster CasesSound.
Local Open Scope Z_scope.

Inductive grounds :=
  | ByCluster (since : Z)
  | ByWindow (weighted : option N) (since : Z)
  | ByPrices (weighted : option N) (since : Z) (moments : list Z) (rates : list (list Z))
  | ByLag (l : list N) (proof : tree).  (* the job's ancestors in topological order, and then the job *)

Record claim := Claim { claimed_job : N; claimed_pool : N; claimed_start : Z; claimed_by : grounds }.

(** A lag, for plans with one copy per job: if [v] starts by [latest], its ancestors end by then too. *)
Definition lag_rule (g : grid) (K : knowledge) (v own : N) (latest : Z) (l : list N) (proof : tree) : bool :=
  let before := ancestors g v (tl (rev' l)) in
  let windows u := map (fun k =>
    Window (k, 0%N) (head_in (about K u) k) (if N.eqb u v then latest + time g v k else latest)) (pools g) in
  let members := before ++ [v] in
  let next := edges_among g members (fun _ _ _ => true) in
  Nat.eqb (length members) (length l) &&& member v l &&&
  match first_case g members next windows with
  | Some c => is_among (slots c) v &&& refute g members next MAX_DEPTH (subcase g members next c v (own, 0%N)) proof
  | None => true
  end.

Section Pass.
Variables (g : grid) (duplication : bool) (transfers : N -> Z).

(** [earlier] has the jobs before [v], the last first. *)
Definition too_early (K : knowledge) (earlier : list N) (v own : N) (latest : Z) (why : grounds) : bool :=
  match why with
  | ByCluster since => cluster g K own latest v (since_then K since earlier)
  | ByWindow k since => window_rule g k K (transfers own) (ancestors g v (since_then K since earlier)) own latest
  | ByPrices k since moments rates => price_rule g k K v (since_then K since earlier) own latest moments rates
  | ByLag l proof => negb duplication &&& lag_rule g K v own latest l proof
  end.

Fixpoint with_claims (K : knowledge) (earlier : list N) (v : N) (claims : list claim) : option knowledge :=
  match claims with
  | [] => Some K
  | Claim _ own start why :: rest =>
      if too_early K earlier v own (start - 1) why
      then with_claims (put K v (raised g (about K v) own start)) earlier v rest else None
  end.

Fixpoint pass (floor : N -> N -> Z) (claims : N -> list claim) (K : knowledge) (earlier l : list N) :
  option knowledge :=
  match l with
  | [] => Some K
  | v :: rest =>
      match with_claims (put K v (by_paths g K v (floor v))) earlier v (claims v) with
      | Some K => pass floor claims K (v :: earlier) rest
      | None => None
      end
  end.

End Pass.

(** The heads of the path rule, raised by the claims. Lags come in a second pass, so that they add up along a path. *)
Definition proven_heads (g : grid) (duplication : bool) (claims lags : list claim) : option knowledge :=
  let transfers := least_transfers g in
  let once floor claims := pass g duplication transfers floor (grouped claimed_job claims) nothing [] (topological g) in
  match once (fun _ _ => 0) claims, lags with
  | Some K, _ :: _ => once (fun v => head_in (about K v)) lags
  | result, _ => result
  end.

Section Sound.
Context {g : grid} {p : plan} {H : Z} {duplication :
  bool} (G : sane g) (Feasible : feasible g p H) (Obeys : obeys duplication p).

Lemma lag_rule_sound K v j latest l proof : (forall u, runs_once p u) -> truthful g p K -> has p v j = true ->
  begins p v j <= latest -> lag_rule g K v (pool g j) latest l proof <> true.
Proof.
  intros Once T Has Early. unfold lag_rule. cbv zeta. set (before := ancestors _ _ _). intros [_ R]%both.
  destruct (choice (fun u i => has p u i = true /\
    ends g p u i <= if N.eqb u v then latest + takes g v i else latest) (before ++ [v]))
    as [place P].
  { intros u M. destruct (N.eqb_spec u v) as [->|?]; [exists j; unfold ends; split; auto; lia|].
    apply in_app_iff in M as [M|[?|[]]]; [|congruence].
    destruct (ancestors_end G Feasible v j latest Has Early _ _ M) as (i & ? & ? & _). eauto. }
  assert (Supplies : forall u w c, joins g u w c -> true = true -> has p u (place u) = true ->
    has p w (place w) = true ->
    ends g p u (place u) + travel g c (place u) (place w) <= begins p w (place w)) by eauto using only_supplier.
  match type of R with context [first_case _ _ _ ?windows] =>
    pose proof (first_case_lies G Feasible (before ++ [v]) place _ Supplies windows) as L end.
  lapply L.
  - clear L. intro L. pose proof L as (c & E & _). rewrite E in *. apply both in R as [A R].
    destruct (subcase_lies G Feasible (before ++ [v]) place _ Supplies _ c v (pool g j, 0%N) L A) as [label S]; auto.
    + intros _. simpl. f_equal. apply (Once v); auto. apply P. auto with datatypes.
    + exact (refute_sound G Feasible _ _ _ Supplies _ _ _ _ S R).
  - intros u [Hu ?]%P. split; auto. eexists.
    split; [apply in_map, (pool_listed g G (place u)); eauto using machine_below|].
    repeat split; auto. now apply T.
Qed.

Lemma pass_truthful floor claims l : (forall v j, has p v j = true -> floor v (pool g j) <= begins p v j) ->
  forall K earlier K', truthful g p K -> pass g duplication (least_transfers g) floor claims K earlier l = Some K' ->
    truthful g p K'.
Proof.
  intro F. induction l as [|v l IH]; intros K earlier K' T; cbn [pass]; [now intros [= <-]|].
  destruct (with_claims _ _ _ _ _ _ _) as [K1|] eqn:E; [|easy]. apply IH.
  assert (T0 : truthful g p (put K v (by_paths g K v (floor v)))) by (apply put_truthful, (by_paths_holds G Feasible);
    auto).
  revert T0 E. generalize (put K v (by_paths g K v (floor v))).
  induction (claims v) as [|[x own start why] rest IHc]; intros K0 T0; cbn [with_claims]; [now intros [= <-]|].
  destruct (too_early _ _ _ _ _ _ _ _ _) eqn:R; [|easy]. apply IHc, put_truthful, raised_holds; auto.
  intros j Has <-. destruct (Z_le_gt_dec start (begins p v j)); auto. assert (Early : begins p v j <= start - 1) by lia.
  exfalso. destruct why; cbn [too_early] in R.
  - revert R. now apply (cluster_sound G Feasible).
  - revert R. now apply (window_rule_sound G Feasible).
  - revert R. now apply (price_rule_sound G Feasible).
  - apply both in R as [D%negb_true_iff R]. revert R. apply lag_rule_sound; auto.
Qed.

Theorem proven_heads_sound claims lags K : proven_heads g duplication claims lags = Some K ->
  forall v j, has p v j = true -> head_in (about K v) (pool g j) <= begins p v j.
Proof.
  intro E. enough (T : truthful g p K) by (intros; now apply T). unfold proven_heads in E. cbv zeta in E.
  destruct (pass _ _ _ (fun _ _ => 0) _ _ _ _) as [K0|] eqn:First; [|easy]. pose proof (nothing_truthful Feasible).
  apply pass_truthful in First; auto; [|intros; now apply (in_time _ _ _ Feasible)].
  destruct lags; [now injection E as <-|]. apply pass_truthful in E; auto. intros. now apply First.
Qed.

End Sound.
