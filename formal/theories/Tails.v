(** Tails: the time that must follow the end of one chosen copy of each job.

    The chosen copy of a job is the one that supplies the chosen copy of one of its successors. Any successor will do.
    *)

From Dagcert Require Export Windows.
Local Open Scope Z_scope.

(** A tail per zone, and the cargo and the successor that the chosen copy supplies. *)
Record way := Way { tail_row : list (zone * Z); onward : option (N * N) }.

Definition way_through (g : grid) (zones : list zone) (c w : N) (next : way) : way :=
  let price := cost g c in
  let starts := map (fun a => (fst a, snd a + time g w (fst (fst a)))) (tail_row next) in
  Way (map (fun z => (z, lowest (fun a => snd a + hop g price z (fst a)) starts)) zones) (Some (c, w)).

Fixpoint lexically_below (a b : list Z) : bool :=
  match a, b with x :: r, y :: s => (x <? y) ||| ((x =? y) &&& lexically_below r s) | _, _ => false end.

(** The largest minimum wins, then the largest sum, then the row that comes last, then the successor listed last. *)
Definition merit (k : way) : list Z :=
  lowest snd (tail_row k) :: sum snd (tail_row k) :: map snd (tail_row k)
  ++ match onward k with Some (_, w) => [Z.of_N w] | None => [] end.

Definition longest_way (g : grid) (zones : list zone) (t : table way) (u : N) (at_least : option way) : option way :=
  fold_left (fun best '(c, w) =>
    match get t w with
    | None => best
    | Some next =>
        let k := way_through g zones c w next in
        match best with
        | Some (Way _ (Some _) as old) => if lexically_below (merit old) (merit k) then Some k else best
        | _ => Some k
        end
    end) (flat (outputs g u)) at_least.

(** The jobs come last first. One without a successor in the table has tails of 0 if [sinks] count, and else none. *)
Definition chosen_tails (g : grid) (zones : list zone) (sinks : bool) (l : list N) (goal : table way) : table way :=
  let at_least := if sinks then Some (Way (map (fun z => (z, 0)) zones) None) else None in
  fold_left (fun t u =>
    if get t u then t else if N.ltb u (job_count g) then
      match longest_way g zones t u at_least with Some k => put t u k | None => t end
    else t) l goal.

Section Chosen.
Context {g : grid} {p : plan} {H : Z} (G : sane g) (Feasible : feasible g p H).
Variables (label : N -> N) (deadline : Z).

Definition follows (t : table way) (place : N -> N) (u i : N) (k : way) : Prop :=
  has p u i = true /\ (exists x, In (zone_of g label i, x) (tail_row k) /\ ends g p u i + x <= deadline) /\
  forall c w, onward k = Some (c, w) -> get t w <> None /\
    ends g p u i + travel g c i (place w) <= begins p w (place w).

Definition chosen (t : table way) : Prop := exists place, forall u k, get t u = Some k -> follows t place u (place u) k.

Lemma chosen_tails_sound top zs sinks l goal : covers g label top zs -> (sinks = true -> H <= deadline) ->
  chosen goal -> chosen (chosen_tails g (map fst zs) sinks l goal).
Proof.
  intros C S. apply fold_keeps. intros t u _ [place P].
  destruct (get t u) eqn:New; [now exists place|]. destruct (N.ltb_spec u (job_count g)) as [B|]; [|now exists place].
  set (found := longest_way _ _ _ _ _).
  assert (W : forall k, found = Some k -> exists i, follows t place u i k).
  { unfold found, longest_way. apply fold_keeps.
    - intros best [c w] J IH. destruct (get t w) as [next|] eqn:E; auto. cbv zeta.
      enough (exists i, follows t place u i (way_through g (map fst zs) c w next)).
      { destruct best as [[? [?|]]|]; try destruct (lexically_below _ _); auto; now intros ? [= <-]. }
      destruct (P _ _ E) as (Hw & (x & M & ?) & _). destruct (supplied _ _ _ Feasible _ _ _ _ J Hw) as (i & Hu & ?).
      exists i. split; [easy|split; [|intros ? ? [= <- <-]; now rewrite E]].
      eexists. split; [apply in_map_iff; eexists; split; [reflexivity|]; eapply zone_listed;
        eauto using machine_below|].
      pose proof (hop_le g label c i (place w) G (machine_below _ _ _ Feasible _ _ Hu)
        (machine_below _ _ _ Feasible _ _ Hw)).
      apply (in_map (fun a => (fst a, snd a + time g w (fst (fst a))))),
        (lowest_le (fun a => snd a + hop g (cost g c) (zone_of g label i) (fst a))) in M.
      unfold ends, takes in *. simpl in *. lia.
    - destruct sinks; [|easy]. intros k [= <-]. destruct (complete _ _ _ Feasible u B) as [i Hu].
      exists i. split; [easy|split; [|easy]]. exists 0. pose proof (in_time _ _ _ Feasible _ _ Hu). split; [|lia].
      apply (in_map (fun z => (z, 0))). eapply zone_listed; eauto using machine_below. }
  destruct found as [k|]; [|now exists place]. destruct (W k eq_refl) as [i F].
  exists (fun x => if N.eqb x u then i else place x).
  assert (Stays : forall v j k', follows t place v j k' ->
    follows (put t u k) (fun x => if N.eqb x u then i else place x) v j k').
  { intros v j k' (? & ? & O). do 2 (split; auto). intros c w [? ?]%O. rewrite get_put.
    destruct (N.eqb_spec w u); now subst. }
  intros v k'. rewrite get_put. destruct (N.eqb_spec v u) as [->|_]; [intros [= <-]|]; auto.
Qed.

End Chosen.
