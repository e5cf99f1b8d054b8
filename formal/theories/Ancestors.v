(** The rules window and prices for a head: the job's ancestors cannot all be done by [latest]. *)

From Dagcert Require Export Knowledge Prices Tails.
Local Open Scope Z_scope.

(** Of the candidates, which come last first, those that lead to [v] through others of them. *)
Definition ancestors (g : grid) (v : N) (candidates : list N) : list N :=
  snd (fold_left (fun '(seen, found) u =>
    if some (fun bundle => some (get_or false seen) (snd bundle)) (outputs g u) then (put seen u true, u :: found)
    else (seen, found)) candidates (put nothing v true, [])).

Definition since_then (K : knowledge) (since : Z) : list N -> list N :=
  filter (fun u => since <=? least_head (about K u)).

(** For each pool: no result of any edge enters the host of one of its machines in less. *)
Definition least_transfers (g : grid) : N -> Z :=
  let routes own := flat_map (fun c => map (fun k => route g k c) (pools g)) (near g own) in
  let cargoes := range (cargo_count g) in
  let cheapest := memo (nodup N.eq_dec (flat_map routes (pools g)))
    (fun r => lowest_from (never g) (fun c => cost g c r) cargoes) in
  memo (pools g) (fun own => Z.max 0 (lowest cheapest (routes own))).

(** They end by [latest] on the own host, and a transfer earlier elsewhere. *)
Definition window_rule (g : grid) (weighted : option N) (K : knowledge) (transfer : Z) (l : list N) (own : N)
    (latest : Z) : bool :=
  let heads := map (fun u => head_in (about K u)) l in let zs := zones_around g own in
  let low (z : zone) := lowest (fun row => row (fst z)) heads in
  let high (z : zone) := if N.eqb (snd z) 0 then latest - transfer else latest in
  match weighted with
  | Some k => outweighed g k l (lowest low (map fst zs)) (highest high (map fst zs))
  | None => overloaded g zs l (work g) low high
  end.

Definition tail_windows (K : knowledge) (t : table way) (latest : Z) (u : N) : list window :=
  match get t u with
  | Some k => map (fun a => Window (fst a) (head_in (about K u) (fst (fst a))) (latest - snd a)) (tail_row k)
  | None => []
  end.

(** Tails are measured to the start of [v] in its own zone. *)
Definition price_rule (g : grid) (weighted : option N) (K : knowledge) (v : N) (candidates : list N) (own : N)
    (latest : Z) (moments : list Z) (rates : list (list Z)) : bool :=
  let zs := zones_around g own in
  let goal := map (fun z => (z, (if same_zone z (own, 1%N) then 0 else never g) - time g v (fst z))) (map fst zs) in
  let t := chosen_tails g (map fst zs) false candidates (put nothing v (Way goal None)) in
  let l := filter (fun u => if get t u then true else false) candidates in
  by_prices g weighted zs 1 l (memo l (tail_windows K t latest)) moments rates.

Section Ancestors.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).
Variables (v j : N) (latest : Z).
Hypotheses (Has : has p v j = true) (Early : begins p v j <= latest).

(** Follow the inputs back: the copy found is on the own host, or the way from it enters that host. *)
Lemma ancestors_end candidates u : In u (ancestors g v candidates) -> exists i, has p u i = true /\
  ends g p u i <= latest /\ (home g i <> home g j -> ends g p u i <= latest - least_transfers g (pool g j)).
Proof.
  set (transfer := least_transfers g (pool g j)).
  set (By moment w := exists i, has p w i = true /\ moment w i <= latest /\
    (home g i <> home g j -> moment w i <= latest - transfer)).
  unfold ancestors. revert u. set (result := fold_left _ _ _).
  enough ((forall w, get_or false (fst result) w = true -> By (begins p) w) /\ forall u, In u (snd result) ->
    By (ends g p) u) by tauto.
  apply fold_keeps.
  2: { split; [|easy]. simpl. intro w. rewrite get_or_put, get_or_nothing.
  destruct (N.eqb_spec w v) as [->|]; [now exists j | easy]. }
  intros [seen found] u _ [Seen Found]. destruct (some _ _) eqn:E; [|easy].
  apply some_true in E as ([c l] & ? & (w & ? & (k & Hw & ? & ?)%Seen)%some_true).
  assert (J : joins g u w c) by (apply In_flat; eauto). destruct (supplied _ _ _ Feasible _ _ _ _ J Hw) as (i & Hu & S).
  pose proof (travel_nonneg g c i k G). pose proof (takes_nonneg g u i G).
  assert (home g i <> home g j -> ends g p u i <= latest - transfer).
  { intro D. destruct (N.eq_dec (home g k) (home g j)) as [E|]; [|lia]. enough (transfer <= travel g c i k) by lia.
    unfold transfer, least_transfers. cbv zeta. rewrite memo_eq. apply Z.max_lub; auto.
    unfold travel. rewrite E, (proj2 (N.eqb_neq _ _) D).
    eapply Z.le_trans; [apply lowest_le with (a := route g (pool g i) (pool g k))|].
    - apply in_flat_map. exists (pool g k). split; [apply mates_near; eauto using machine_below|].
      apply (in_map (fun x => route g x (pool g k))), pool_listed; eauto using machine_below.
    - rewrite memo_eq. apply (lowest_from_le _ (fun c => cost g c _)), In_range, (joins_below g G _ _ _ J). }
  simpl. split; intro x.
  - rewrite get_or_put. destruct (N.eqb_spec x u) as [->|]; auto. exists i. unfold ends in *. split; auto. lia.
  - intros [<-|?]; auto. exists i. split; auto. lia.
Qed.

Let around := zones_around_cover g j G (machine_below _ _ _ Feasible _ _ Has).

Lemma window_rule_sound weighted K candidates : truthful g p K ->
  window_rule g weighted K (least_transfers g (pool g j)) (ancestors g v candidates) (pool g j) latest <> true.
Proof.
  intro T. cbv beta delta [window_rule]. set (l := ancestors _ _ _). cbv zeta.
  set (low := fun z : zone => lowest _ _). set (high := fun z : zone => if N.eqb _ _ then _ else _).
  set (zone_at := zone_of g (singled unlabelled 0 (home g j))).
  assert (W : forall u, In u l -> exists i, has p u i = true /\
    low (zone_at i) <= begins p u i /\ ends g p u i <= high (zone_at i)).
  { intros u M. destruct (ancestors_end _ _ M) as (i & Hu & ? & ?). exists i. repeat split; auto.
    - eapply Z.le_trans; [|apply (T u i Hu)].
      now apply (lowest_le (fun row : N -> Z => row (pool g i))), (in_map (fun u => head_in (about K u))).
    - unfold high, zone_at, zone_of, singled. simpl. destruct (N.eqb_spec (home g i) (home g j)); simpl; auto. }
  destruct weighted; [apply (outweighed_sound G Feasible) | eapply (overloaded_sound G Feasible); [exact around|]];
    intros u (i & Hu & ? & ?)%W; exists i; [|auto using (work_takes G Feasible)].
  pose proof (zone_listed _ _ _ _ around i (machine_below _ _ _ Feasible _ _ Hu)) as M. fold zone_at in M.
  pose proof (lowest_le low _ _ M). pose proof (highest_ge high _ _ M). repeat split; auto; lia.
Qed.

Lemma price_rule_sound weighted K candidates moments rates : truthful g p K ->
  price_rule g weighted K v candidates (pool g j) latest moments rates <> true.
Proof.
  intro T. unfold price_rule. cbv zeta. set (t := chosen_tails _ _ _ _ _).
  set (label := singled unlabelled 0 (home g j)).
  assert (C : @chosen g p label latest t).
  { eapply (chosen_tails_sound G Feasible); [exact around | easy |]. exists (fun _ => j). intros u k.
    rewrite get_put, get_nothing. destruct (N.eqb_spec u v) as [->|]; [intros [= <-]|easy].
    split; [easy|split; [|easy]].
    eexists. split; [apply in_map_iff; eexists; split; [reflexivity|]; apply (zone_listed _ _ _ _ around);
      eauto using machine_below|].
    unfold zone_of, label, singled. rewrite N.eqb_refl, same_zone_refl. unfold ends, takes. simpl. lia. }
  destruct C as [place C]. eapply by_prices_sound; eauto. intros u [_ E]%filter_In. rewrite memo_eq.
  unfold tail_windows.
  destruct (get t u) as [k|] eqn:Found; [|easy]. destruct (C _ _ Found) as (Hu & (x & M & ?) & _).
  exists (place u). split; auto. eexists. split; [apply in_map, M|]. simpl. repeat split; [now apply T | lia].
Qed.

End Ancestors.
