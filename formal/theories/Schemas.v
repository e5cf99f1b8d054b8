(** The schemas of premises. Each states a law of the assumed plan, and is [broken] if the facts contradict it. *)

From Dagcert Require Export Facts.
Local Open Scope Z_scope.

(** A job's copy on a machine or, with [None], its first copy to start. *)
Definition participant := (N * option N)%type.

(** A load is named by the number of its quantity, and a limit by its place in the list. *)
Inductive schema :=
  | Chosen (v : N) | First (v : N) (place : option N) | Separating (u v : N) (place : option N)
  | Transfer (u v : N) | Arrival (u v j : N) | Overlap (u v i : N) | Overbooked (r : N) (l : list participant)
  | Loading (whole part : N) | Capacity (whole : N) | Ordering (a b : N).

Section Laws.
Variables (S : setting) (f : facts).
Let g := fine S.

(** A lower bound on the job's first start in a place, or with [length] on its first end. *)
Definition first_bound (v : N) (place : option N) (length : N -> Z) : Z :=
  lowest_from (horizon S) (fun a => snd a + length (fst a)) (earliest_in S f v place).

Definition on_an_edge (u v : N) (test : N -> bool) : bool :=
  some (fun '(c, w) => N.eqb w v &&& test c) (flat (outputs g u)).

Definition in_both_orders (u v : N) (place : option N) : bool :=
  (at_most S f (Separation u v place) <? 0) &&& (at_most S f (Separation v u place) <? 0).

Definition may_have (v i : N) : list (N * Z) := earliest_in S f v (Some i).

(** The first job that is on just one of the two machines is on the later. *)
Fixpoint out_of_order (a b : N) (l : list N) : bool :=
  match l with
  | [] => false
  | v :: rest => if may_have v a then runs S f v b ||| out_of_order a b rest else runs S f v b &&& out_of_order a b rest
  end.

(** Their times or their separation show that the one starts before the other ends, which is at [stop] or later. *)
Definition starts_before_end (late early : participant) (stop : Z) : bool :=
  some (fun place => (at_most S f (Start (fst late) place) <? stop)
    ||| (match place, snd early with Some i, Some j => N.eqb j i | Some _, None => false | None, _ => true end
         &&& (at_most S f (Separation (fst early) (fst late) place) <? 0)))
    (snd late :: if single S (fst late) then [None] else []).

Definition other_copies (a b : participant) : bool :=
  negb (N.eqb (fst a) (fst b)) ||| match snd a, snd b with Some i, Some j => negb (N.eqb i j) | _, _ => false end.

Fixpoint pairwise {A} (test : A -> A -> bool) (l : list A) : bool :=
  match l with [] => true | a :: r => every (test a) r &&& pairwise test r end.

Definition whereabouts (a : participant) : list N :=
  match snd a with Some i => [i] | None => map fst (earliest_in S f (fst a) None) end.

(** Different copies that all meet, draw on one stock, and need more than it has. *)
Definition overbooked (r : limit) (l : list participant) : bool :=
  every (fun a => N.ltb (fst a) (job_count g) &&& match snd a with Some i => runs S f (fst a) i | None => true end
    &&& every (fun i => 0 <? takes g (fst a) i) (whereabouts a)) l
  &&& pairwise (fun a b => other_copies (fst a) (fst b)
        &&& starts_before_end (fst a) (fst b) (snd b) &&& starts_before_end (fst b) (fst a) (snd a))
      (map (fun a => (a, first_bound (fst a) (snd a) (takes g (fst a)))) l)
  &&& match flat_map whereabouts l with
      | [] => if l then false else true
      | (i :: _) as all => N.ltb i (machine_count g) &&& (stock r i <? sum (fun a => demand r (fst a)) l)
          &&& (negb (by_host r) ||| every (fun j => N.eqb (home g i) (home g j)) all)
      end.

Definition broken (law : schema) : bool :=
  match law with
  | Chosen v => N.ltb v (job_count g)
      &&& every (fun a => due S v (fst a) <? snd a + takes g v (fst a)) (earliest_in S f v None)
  | First v place =>
      (at_most S f (Start v place) <? first_bound v place (fun _ => 0))
      ||| (at_most S f (Finish v place) <? first_bound v place (takes g v))
  | Separating u v place =>
      at_most S f (Start v place) <? first_bound u place (takes g u) + at_least S f (Separation u v place)
  | Transfer u v =>
      let limit := at_most S f (Separation u v None) in
      on_an_edge u v (fun c => (limit <? 0) ||| let senders := earliest S f u in every (fun b =>
        every (fun a => limit <? travel g c (fst a) (fst b)) senders) (earliest S f v))
  | Arrival u v j =>
      let limit := at_most S f (Start v (Some j)) in
      runs S f v j &&& on_an_edge u v (fun c =>
        every (fun a => limit <? snd a + takes g u (fst a) + travel g c (fst a) j) (earliest S f u))
  | Overlap u v i =>
      negb (N.eqb u v) &&& runs S f u i &&& runs S f v i &&& (0 <? takes g u i) &&& (0 <? takes g v i)
      &&& (in_both_orders u v (Some i) ||| (single S u &&& single S v &&& in_both_orders u v None))
  | Overbooked k l => some (fun r => overbooked r l) (limit_at (site_of g) k)
  | Loading whole part =>
      match meaning S whole, meaning S part with
      | Load l i, Load k j =>
          let is_part := N.eqb j i &&& Nat.ltb (length k) (length l) &&& every (fun v => member v l) k in
          snd (bounds_at S f whole) <? (if is_part then Z.max 0 (fst (bounds_at S f part)) else 0)
            + time_of g (fun v => member v l &&& negb (is_part &&& member v k) &&& runs S f v i) i
      | _, _ => false
      end
  | Capacity whole =>
      match meaning S whole with
      | Load l i =>
          let starts := flat_map (fun v => map (fun a => (v, snd a)) (may_have v i)) l in
          Z.max 0 (highest (fun a => closing S (fst a) i) starts - lowest snd starts) <? fst (bounds_at S f whole)
      | _ => false
      end
  | Ordering a b => out_of_order a b (sorted_by S) &&& interchangeable g a b
  end.

Context {p : plan} (A : assumed S p) (T : true_of S p f).
Let Feasible := short _ _ A.

Lemma first_bound_le v place length moment : (forall i j, takes g v i = takes g v j -> length i = length j) ->
  (forall i, moment i = begins p v i + length i) ->
  first_bound v place length <= first_in S p moment v place.
Proof.
  intros Alike E. destruct (first_in_is (S := S) (p := p) moment v place) as [->|(i & Has & Inside & ->)];
    [apply lowest_from_first|]. destruct (earliest_in_has A T v i place Has Inside) as (j & t & M & ? & _ & Takes & _).
  eapply Z.le_trans; [apply lowest_from_le, M|]. rewrite E. simpl. specialize (Alike i j Takes). lia.
Qed.

Lemma on_an_edge_true u v test : on_an_edge u v test = true -> exists c, joins g u v c /\ test c = true.
Proof. intros ([c w] & ? & [->%N.eqb_eq ?]%both)%some_true. eauto. Qed.

Lemma may_have_has v i : has p v i = true -> exists t, In (i, t) (may_have v i) /\ t <= begins p v i.
Proof.
  intro Has. destruct (earliest_in_has A T v i (Some i) Has (N.eqb_refl i)) as (j & t & M & ? & _). exists t.
  now replace j with i in M by (apply filter_In in M as [_ ?]; now passed).
Qed.

(** The copy on [i] is the first in the place, if it is the only one there. *)
Lemma only_copy moment v i place : has p v i = true -> is_in place i = true -> moment i < horizon S ->
  (forall j, has p v j = true -> is_in place j = true -> j = i) -> first_in S p moment v place = moment i.
Proof.
  intros Has Inside ? Only. pose proof (first_in_le A moment v place i Has Inside).
  destruct (first_in_is (S := S) (p := p) moment v place) as [?|(j & ? & ? & ->)]; [lia | now rewrite (Only j)].
Qed.

Lemma overlap_sound u v i place : u <> v -> has p u i = true -> has p v i = true -> 0 < takes g u i ->
  0 < takes g v i ->
  is_in place i = true -> (forall j, has p u j = true \/ has p v j = true -> is_in place j = true -> j = i) ->
  in_both_orders u v place <> true.
Proof.
  intros D Hu Hv Pu Pv Inside Only [L1%Z.ltb_lt L2%Z.ltb_lt]%both.
  pose proof (bounded A T (Separation u v place)) as B1. pose proof (bounded A T (Separation v u place)) as B2.
  simpl in B1, B2.
  pose proof (copy_range A _ _ Hu). pose proof (copy_range A _ _ Hv).
  rewrite !(only_copy _ _ i) in B1 by (auto; lia). rewrite !(only_copy _ _ i) in B2 by (auto; lia).
  destruct (apart _ _ _ Feasible u v i); auto; lia.
Qed.

(** The copy on [i] is the one that is meant. *)
Definition stands_for (a : participant) (i : N) : Prop := has p (fst a) i = true /\ is_in (snd a) i = true /\
  first_in S p (begins p (fst a)) (fst a) (snd a) = begins p (fst a) i.

Lemma starts_before_end_sound a b i j : stands_for a i -> stands_for b j ->
  starts_before_end a b (first_bound (fst b) (snd b) (takes g (fst b))) = true ->
    begins p (fst a) i < ends g p (fst b) j.
Proof.
  destruct a as [v own], b as [u other]. intros (Hv & _ & E) (Hu & Inside & _) (place & M & R)%some_true.
  cbn [fst snd] in *. assert (first_in S p (begins p v) v place = begins p v i).
  { destruct M as [<-|M]; [easy|]. destruct (single S v) eqn:Single; [destruct M as [<-|[]] | easy].
    pose proof (copy_range A _ _ Hv). apply only_copy; auto; [lia|]. intros. now apply (singles _ _ A v). }
  pose proof (bounded A T (Start v place)) as Starts. pose proof (bounded A T (Separation u v place)) as Apart.
  simpl in Starts, Apart. apply either in R as [?%Z.ltb_lt|[Within ?%Z.ltb_lt]%both].
  - pose proof (first_in_le A (ends g p u) u other j Hu Inside).
    assert (first_bound u other (takes g u) <= first_in S p (ends g p u) u other) by now apply first_bound_le. lia.
  - enough (first_in S p (ends (fine S) p u) u place <= ends g p u j) by lia. apply (first_in_le A); auto.
    destruct place, other; simpl in *; try easy. passed. subst. apply N.eqb_refl.
Qed.

Lemma overbooked_sound r l : In r (stocked g) -> overbooked r l <> true.
Proof.
  intros Listed [[Each Pairs]%both Need]%both.
  destruct (choice (fun v i => stands_for (v, None) i) (range (job_count g))) as [first First].
  { intros v [k Hk]%In_range%(complete _ _ _ Feasible). pose proof (first_in_le A (begins p v) v None k Hk eq_refl).
    apply (copy_range A) in Hk. destruct (first_in_is (S := S) (p := p) (begins p v) v None); [lia | easy]. }
  set (on (a : participant) := match snd a with Some i => i | None => first (fst a) end).
  assert (Copies : forall a, In a l -> stands_for a (on a) /\ 0 < takes g (fst a) (on a) /\
    exists j, In j (whereabouts a) /\ home g (on a) = home g j).
  { intros [v place] [[B%N.ltb_lt%In_range R]%both Long]%(every_true _ _ Each)%both. unfold on, whereabouts in *.
    cbn [fst snd] in *. destruct place as [i|].
    - apply (runs_has A T) in R. pose proof (copy_range A _ _ R). apply both in Long as [?%Z.ltb_lt _].
      repeat split; eauto using in_eq; [apply N.eqb_refl|].
      apply only_copy; [easy | apply N.eqb_refl | simpl; lia | now intros ? _ ?%N.eqb_eq].
    - apply First in B. split; auto.
      destruct (earliest_in_has A T v _ None (proj1 B) eq_refl) as (j & t & M%(in_map fst) & _ & ? & Takes & _).
      split; [|eauto]. unfold g. rewrite Takes. apply Z.ltb_lt, (every_true _ _ Long _ M). }
  assert (Crowd : crowd (meet g p) (map (fun a => (fst a, on a)) l)).
  { clear Each Need. induction l as [|a l IH]; [split; now try constructor|]. apply both in Pairs as [With Pairs].
    destruct (IH Pairs (fun b M => Copies b (or_intror M))) as [D Meet], (Copies a (in_eq _ _)) as (Sa & ? & _).
    assert (Meets : forall b, In b l -> other_copies a b = true /\ meet g p (fst a) (on a) (fst b) (on b)).
    { intros b M. destruct (Copies b (or_intror M)) as (Sb & _). eapply in_map, (every_true _ _ With) in M.
      apply both in M as [[? ?]%both ?].
      repeat split; [easy | apply Sa | apply Sb | now apply starts_before_end_sound ..]. }
    split; [constructor; auto|].
    - intros (b & [= Job Machine] & [Other _]%Meets)%in_map_iff. unfold other_copies, on in *.
      rewrite Job, N.eqb_refl in Other. destruct (snd a), (snd b); try easy. now rewrite Machine, N.eqb_refl in Other.
    - intros u i v j [[= <- <-]|Mu] [[= <- <-]|Mv]; auto.
      + unfold meet, ends. destruct Sa. intuition lia.
      + now apply in_map_iff in Mv as (b & [= <- <-] & [_ ?]%Meets).
      + apply in_map_iff in Mu as (b & [= <- <-] & [_ ?]%Meets). unfold meet in *. tauto. }
  assert (Found : forall a, In a l -> exists j, In j (flat_map whereabouts l) /\ home g (on a) = home g j).
  { intros a M. destruct (Copies a M) as (_ & _ & j & ? & ?). exists j. rewrite in_flat_map. eauto. }
  destruct (flat_map whereabouts l) as [|i rest]; [destruct l as [|a ?]; [|destruct (Found a (in_eq _ _))]; easy|].
  apply both in Need as [[B%N.ltb_lt Over%Z.ltb_lt%Z.lt_nge]%both Hosts]. apply Over.
  destruct (has_room _ _ _ Feasible _ Crowd) as [_ Enough]. specialize (Enough r i Listed B).
  rewrite sum_map in Enough. apply Enough. intros ? ? (a & [= <- <-] & (j & M & E)%Found)%in_map_iff Local.
  rewrite Local in Hosts. apply (every_true _ _ Hosts), N.eqb_eq in M. simpl. unfold g in *. congruence.
Qed.

Lemma out_of_order_words a b l : out_of_order a b l = true -> word p a l < word p b l.
Proof.
  induction l as [|v rest IH]; [easy|]. cbn [out_of_order word].
  pose proof (word_range p a rest). pose proof (word_range p b rest). destruct (may_have v a) eqn:E.
  - destruct (has p v a) eqn:Has; [apply may_have_has in Has as (t & M & _); now rewrite E in M|].
    intros [->%(runs_has A T)|?%IH]%either; [|destruct (has p v b)]; lia.
  - intros [->%(runs_has A T) ?%IH]%both. destruct (has p v a); lia.
Qed.

Theorem laws_hold law : broken law <> true.
Proof.
  pose proof (bounded A T) as B. pose proof (fine_sane _ _ A) as G.
  assert (Starts : forall v place, first_bound v place (fun _ => 0) <= value S p (Start v place)) by (intros;
    apply first_bound_le; lia).
  assert (Ends : forall v place, first_bound v place (takes g v) <= value S p (Finish v place)) by (intros;
    now apply first_bound_le).
  destruct law as [v|v place|u v place|u v|u v j|u v i|k l|whole part|whole|a b]; cbn [broken].
  - intros [(i & Has & ?)%N.ltb_lt%(one_is_due _ _ A) All]%both.
    destruct (earliest_in_has A T v i None Has eq_refl)
      as (j & t & M%(every_true _ _ All)%Z.ltb_lt & ? & _ & ? & _ & ?).
    unfold ends, g in *. simpl in M. lia.
  - specialize (Starts v place). specialize (Ends v place). pose proof (B (Start v place)).
    pose proof (B (Finish v place)).
    intros [?|?]%either; passed; lia.
  - specialize (Ends u place). pose proof (B (Start v place)). pose proof (B (Separation u v place)).
    intro. passed.
    simpl in *. lia.
  - intros (c & J & All)%on_an_edge_true.
    destruct (complete _ _ _ Feasible v) as [k Hk]; [apply (joins_below _ G _ _ _ J)|].
    pose proof (first_in_le A (begins p v) v None k Hk eq_refl). apply (copy_range A) in Hk.
    specialize (B (Separation u v None)). simpl in B.
    destruct (first_in_is (S := S) (p := p) (begins p v) v None) as [?|(j & Hv & _ & E)]; [lia|].
    destruct (supplied _ _ _ Feasible _ _ _ _ J Hv) as (i & Hu & ?).
    pose proof (first_in_le A (ends (fine S) p u) u None i Hu eq_refl).
    apply either in All as [?%Z.ltb_lt|All]; [pose proof (travel_nonneg _ c i j G); lia|].
    apply (earliest_has A T) in Hv as (? & M%(every_true _ _ All) & _).
    apply (earliest_has A T) in Hu as (? & L%(every_true _ _ M)%Z.ltb_lt & _). unfold g in L. simpl in L. lia.
  - intros [Hv%(runs_has A T) (c & J & All)%on_an_edge_true]%both. specialize (B (Start v (Some j))). simpl in B.
    pose proof (copy_range A _ _ Hv).
    rewrite (only_copy _ _ j) in B; [|easy | apply N.eqb_refl | lia | now intros ? _ ?%N.eqb_eq].
    destruct (supplied _ _ _ Feasible _ _ _ _ J Hv)
      as (i & (t & L%(every_true _ _ All)%Z.ltb_lt & ?)%(earliest_has A T) & ?).
    unfold ends, g in *. simpl in L. lia.
  - intros [[[[[D%negb_true_iff%N.eqb_neq Hu%(runs_has A T)]%both Hv%(runs_has A T)]%both Pu%Z.ltb_lt]%both
    Pv%Z.ltb_lt]%both
      [R|[[Su%(singles _ _ A) Sv%(singles _ _ A)]%both R]%both]%either]%both; revert R; apply (overlap_sound u v i);
        auto.
    + apply N.eqb_refl.
    + now intros j _ ?%N.eqb_eq.
    + intros j [?|?] _; auto.
  - intros (r & ?%limit_at_listed & R)%some_true. revert R. now apply overbooked_sound.
  - pose proof (T whole) as W. pose proof (T part) as P.
    destruct (meaning S whole) as [| | |l i], (meaning S part) as [| | |k j]; try easy. cbv zeta.
    set (is_part := N.eqb j i &&& _ &&& _). set (rest := time_of g _ i). intros L%Z.ltb_lt.
    assert (0 <= value S p (Load k j)) by apply (time_of_nonneg A).
    enough ((if is_part then value S p (Load k j) else 0) + rest <= value S p (Load l i)) by (destruct is_part; lia).
    unfold rest. simpl. unfold time_of. rewrite !sum_filter. destruct is_part eqn:E.
    + apply both in E as [[->%N.eqb_eq _]%both Subset]. rewrite <- sum_add. apply sum_le. intros v _.
      pose proof (takes_nonneg _ v i G). pose proof (runs_has A T v i). unfold g.
      destruct (member v k) eqn:M; [apply member_In, (every_true _ _ Subset) in M; rewrite M|];
        destruct (member v l), (runs S f v i), (has p v i); simpl; intuition (congruence || lia).
    + apply sum_le. intros v _. pose proof (takes_nonneg _ v i G). pose proof (runs_has A T v i). unfold g.
      destruct (member v l), (runs S f v i), (has p v i); simpl; intuition (congruence || lia).
  - pose proof (T whole) as W. destruct (meaning S whole) as [| | |l i]; try easy. cbv zeta.
    set (starts := flat_map _ _). intros L%Z.ltb_lt.
    enough (value S p (Load l i) <= Z.max 0 (highest (fun a => closing S (fst a) i) starts - lowest snd starts)) by lia.
    apply (load_within A). intros v M Has. pose proof (closes_by A _ _ Has). apply may_have_has in Has as (t & Mt & ?).
    assert (Listed : In (v, t) starts) by (apply in_flat_map; exists v; split; auto;
      apply (in_map (fun a => (v, snd a)) _ _ Mt)).
    pose proof (lowest_le snd _ _ Listed). pose proof (highest_ge (fun a => closing S (fst a) i) _ _ Listed).
    simpl in *. lia.
  - intros [?%out_of_order_words ?%(machines_sorted _ _ A)]%both. lia.
Qed.

End Laws.
