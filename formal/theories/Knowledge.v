(** Heads: for each job and pool, a time before which no copy of the job starts on a machine of that pool. *)

From Dagcert Require Export Plans.
Local Open Scope Z_scope.

(** [arrivals] has each input, with the time before which its result reaches no pool from another host. *)
Record known := Known { head_in : N -> Z; least_head : Z; arrivals : list (N * (N -> Z)) }.
Definition knowledge := table known.
Definition about : knowledge -> N -> known := get_or (Known (fun _ => 0) 0 []).

Definition with_heads (g : grid) (f : N -> Z) (incoming : list (N * (N -> Z))) : known :=
  let row := memo (pools g) f in Known row (lowest row (pools g)) incoming.

(** The path rule: an input ends on the job's own host, or arrives from another. [floor] has heads proved before. *)
Definition by_paths (g : grid) (K : knowledge) (v : N) (floor : N -> Z) : known :=
  let all := pools g in
  let incoming := map (fun '(c, u) =>
    let heads := head_in (about K u) in let times := time g u in let price := cost g c in
    let done := memo all (fun k => heads k + times k) in
    (u, memo all (fun own => lowest (fun k => done k + price (route g k own)) all), done)) (flat (inputs g v)) in
  with_heads g
    (fun own => highest_from (floor own) (fun a => Z.min (lowest (snd a) (near g own)) (snd (fst a) own)) incoming)
    (map fst incoming).

Definition raised (g : grid) (k : known) (own : N) (start : Z) : known :=
  with_heads g (fun x => if N.eqb x own then Z.max start (head_in k x) else head_in k x) (arrivals k).

Definition holds_of (g : grid) (p : plan) (v : N) (k : known) : Prop := forall j, has p v j = true ->
  head_in k (pool g j) <= begins p v j /\
  forall u arrival, In (u, arrival) (arrivals k) -> exists i, has p u i = true /\ ends g p u i <= begins p v j /\
    (home g i <> home g j -> arrival (pool g j) <= begins p v j).

Definition truthful (g : grid) (p : plan) (K : knowledge) : Prop := forall v, holds_of g p v (about K v).

Section Paths.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).

Lemma nothing_truthful : truthful g p nothing.
Proof. intros v j Has. unfold about. rewrite get_or_nothing. split; [now apply (in_time _ _ _ Feasible) | easy]. Qed.

Lemma put_truthful K v k : truthful g p K -> holds_of g p v k -> truthful g p (put K v k).
Proof. intros T ? u. unfold about. rewrite get_or_put. destruct (N.eqb_spec u v); [now subst | apply T]. Qed.

Lemma by_paths_holds K v floor : truthful g p K -> (forall j, has p v j = true -> floor (pool g j) <= begins p v j) ->
  holds_of g p v (by_paths g K v floor).
Proof.
  intros T F j Has. unfold by_paths, with_heads. cbv zeta. cbn [head_in arrivals]. set (incoming := map _ (flat _)).
  assert (A : forall u arrival done, In (u, arrival, done) incoming -> exists i, has p u i = true /\
    done (pool g i) <= ends g p u i <= begins p v j /\ (home g i <> home g j -> arrival (pool g j) <= begins p v j)).
  { intros u arrival done ([c u'] & [= -> <- <-] & J%(inputs_join g G))%in_map_iff.
    destruct (supplied _ _ _ Feasible _ _ _ _ J Has) as (i & Hu & S). exists i. destruct (T u i Hu) as [L _].
    pose proof (travel_nonneg g c i j G). rewrite !memo_eq. unfold ends, takes in *. repeat split; auto; try lia.
    intros D%N.eqb_neq. unfold travel in S. rewrite D in S.
    eapply Z.le_trans; [apply lowest_le, (pool_listed g G i); eauto using machine_below|]. cbv beta. rewrite memo_eq.
    lia. }
  split.
  - rewrite memo_eq. induction incoming as [|[[u arrival] done] r IH]; simpl; auto.
    apply Z.max_lub; [|auto with datatypes]. destruct (A u arrival done) as (i & Hu & ? & ?); [now left|].
    destruct (N.eq_dec (home g i) (home g j)) as [E|]; [|lia].
    apply (mates_near g j i), (lowest_le done) in E; eauto using machine_below. lia.
  - intros u arrival ([[? ?] done] & [= -> ->] & (i & ?)%A)%in_map_iff. exists i. tauto.
Qed.

Lemma raised_holds v k own start : holds_of g p v k ->
  (forall j, has p v j = true -> pool g j = own -> start <= begins p v j) -> holds_of g p v (raised g k own start).
Proof.
  intros T S j Has. destruct (T j Has). split; auto. simpl. rewrite memo_eq.
  destruct (N.eqb_spec (pool g j) own); auto using Z.max_lub.
Qed.

End Paths.
