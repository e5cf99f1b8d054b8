(** Clause proofs: premises that fit a schema, and unit propagation from them to a contradiction. *)

From Dagcert Require Export Schemas Coarsening.
Local Open Scope Z_scope.

(** A numbered quantity is at least, or at most, some time. *)
Inductive literal := AtLeast (k : N) (t : Z) | AtMost (k : N) (t : Z).

Definition negation (a : literal) : literal :=
  match a with AtLeast k t => AtMost k (t - 1) | AtMost k t => AtLeast k (t + 1) end.

(** A clause lists atoms by their numbers from 1, negative for a negation. [Chain] lists earlier steps. *)
Inductive step := Premise (clause : list Z) (law : schema) | Chain (clause : list Z) (earlier : list N).

Section Steps.
Variables (S : setting) (atom : N -> literal).

Definition assume (f : facts) (a : literal) : facts :=
  match a with
  | AtLeast k t => let '(low, high) := bounds_at S f k in put f k (Z.max low t, high)
  | AtMost k t => let '(low, high) := bounds_at S f k in put f k (low, Z.min high t)
  end.

Definition is_open (f : facts) (a : literal) : bool :=
  match a with AtLeast k t => fst (bounds_at S f k) <? t | AtMost k t => t <? snd (bounds_at S f k) end.

Definition no_value (f : facts) (a : literal) : bool :=
  let '(AtLeast k _ | AtMost k _) := a in snd (bounds_at S f k) <? fst (bounds_at S f k).

(** [denials] has, for each step, the negations of its literals, which cannot all hold. *)
Fixpoint propagation (denials : table (list literal)) (f : facts) (earlier : list N) : bool :=
  match earlier with
  | [] => false
  | k :: rest =>
      match option_map (filter (is_open f)) (get denials k) with
      | Some [] => true
      | Some [a] => propagation denials (assume f (negation a)) rest
      | _ => false
      end
  end.

(** Each clause is proved by assuming that it is false. One of a single literal is a fact from then on. *)
Fixpoint refutes (denials : table (list literal)) (f : facts) (number : N) (steps : list step) : bool :=
  match steps with
  | [] => false
  | s :: rest =>
      let '(Premise clause _ | Chain clause _) := s in
      let denial := map (fun x => if x <? 0 then atom (Z.abs_N x) else negation (atom (Z.abs_N x))) clause in
      let f' := fold_left assume denial f in
      (some (no_value f') denial ||| match s with Premise _ law => broken S f' law | Chain _ earlier =>
        propagation denials f' earlier end)
      &&& match denial, rest with
          | [], [] => true
          | _, _ => refutes (put denials number denial) (match denial with [a] => assume f (negation a) | _ =>
            f end) (N.succ number) rest
          end
  end.

Context {p : plan} (A : assumed S p).

Definition holds (a : literal) : Prop :=
  match a with AtLeast k t => t <= value S p (meaning S k) | AtMost k t => value S p (meaning S k) <= t end.

Definition all_denied (denials : table (list literal)) : Prop :=
  forall k d, get denials k = Some d -> ~ forall a, In a d -> holds a.

Lemma negation_holds a : ~ holds a -> holds (negation a).
Proof. destruct a; simpl; lia. Qed.

Lemma assume_true f a : true_of S p f -> holds a -> true_of S p (assume f a).
Proof.
  intros T Holds j. pose proof (T j). destruct a as [k t|k t]; simpl in *; specialize (T k); destruct (bounds_at S f k);
    unfold bounds_at; rewrite get_or_put; destruct (N.eqb_spec j k); subst; auto; simpl in *; lia.
Qed.

Lemma propagation_sound denials earlier : all_denied denials -> forall f, true_of S p f ->
  propagation denials f earlier <> true.
Proof.
  intro D. induction earlier as [|k rest IH]; intros f T; [easy|]. cbn [propagation].
  destruct (get denials k) as [d|] eqn:E; [apply D in E|easy]. cbn [option_map].
  assert (Open : (forall a, In a (filter (is_open f) d) -> holds a) -> False).
  { intro O. apply E. intros a M. destruct (is_open f a) eqn:Is; [apply O, filter_In; auto|].
    destruct a as [j t|j t]; apply Z.ltb_ge in Is; specialize (T j); simpl; lia. }
  destruct (filter _ d) as [|a [|]]; [now destruct Open | | easy].
  apply IH, assume_true, negation_holds; auto. intro. apply Open. now intros ? [<-|[]].
Qed.

Lemma refutes_sound steps : forall denials f number, all_denied denials -> true_of S p f ->
  refutes denials f number steps <> true.
Proof.
  induction steps as [|s rest IH]; intros denials f number D T R; [easy|].
  assert (exists denial, ~ (forall a, In a denial -> holds a) /\ match denial, rest with [], [] => true | _, _ =>
    refutes (put denials number denial) (match denial with [a] => assume f (negation a) | _ =>
      f end) (N.succ number) rest end = true)
    as (denial & Denied & Rest).
  { destruct s as [clause law|clause earlier]; cbn [refutes] in R; apply both in R as [R Rest]; eexists;
    (split; [|exact Rest]);
      set (denial := map _ clause) in *; intro All;
      assert (T' : true_of S p (fold_left assume denial f)) by (apply fold_keeps; auto using assume_true);
      (apply either in R as [([k t|k t] & _ & L%Z.ltb_lt)%some_true|R]; [specialize (T' k); lia .. |]); revert R.
    - now apply (laws_hold S _ A).
    - now apply propagation_sound. }
  destruct denial as [|a others]; [now apply Denied|]. revert Rest. apply IH.
  - intros k d. rewrite get_put. destruct (N.eqb k number); [now intros [= <-] | apply D].
  - destruct others; auto. apply assume_true, negation_holds; auto. intro. apply Denied. now intros ? [<-|[]].
Qed.

End Steps.

Record refutation := Refutation {
  coarse_tick : Z * Z;  (* in ticks of the fine grid, as a fraction *)
  machine_order : list N;  (* the jobs by which interchangeable machines are sorted *)
  quantities : list quantity; atoms : list (N * Z); steps : list step }.

(** A key under which to look a quantity up. [bounds_on] tests what it finds. *)
Definition key_of (g : grid) (q : quantity) : N :=
  let code kind u v place :=
    (((match place with Some i => i + 1 | None => 0 end * job_count g + u) * job_count g + v) * 4 + kind)%N in
  match q with
  | Start v place => code 0%N 0%N v place | Finish v place => code 1%N 0%N v place
  | Separation u v place => code 2%N u v place | Load _ _ => 3%N
  end.

Definition setting_of (coarse g : grid) (duplication : bool) (m : margins) (r : refutation) (value : Z) : setting :=
  let by_machine f := memo2 (range (job_count g)) (range (machine_count g)) f in
  let up := rounded_up (fst (coarse_tick r)) (snd (coarse_tick r)) in
  let numbers := fold_left (fun t '(k, q) =>
    put t (key_of g q) k) (combine (range (count (quantities r))) (quantities r)) nothing in
  let soonest := by_machine (fun v i => up (head_of m v (pool coarse i))) in
  let due := by_machine (fun v i => value - 1 - up (tail_of m v (pool coarse i))) in
  let meaning := listed (Load [] 0) (quantities r) in let number_of q := get_or 0%N numbers (key_of g q) in
  let is_named v i := let q := Start v (Some i) in if quantity_dec (meaning (number_of q)) q then true else false in
  let by_job f := memo (range (job_count g)) (fun v => f v (range (machine_count g))) in
  Setting g value (single_jobs g duplication) (machine_order r) soonest due
    (by_job (fun v => filter (is_named v)))
    (by_job (fun v all => one_of_each (fun i => [Z.of_N (home g i); takes g v i; soonest v i; due v i])
      (filter (fun i => negb (is_named v i)) all)))
    meaning number_of.

(** No plan on [g] ends before [value]. The margins are on the pools of [coarse]. *)
Definition by_clauses (coarse g : grid) (duplication : bool) (m : margins) (r : refutation) (value : Z) : bool :=
  coarser coarse g (fst (coarse_tick r)) (snd (coarse_tick r)) (value - 1)
  &&& refutes (setting_of coarse g duplication m r value)
        (listed (AtLeast 0 0) (AtLeast 0 0 :: map (fun a =>
          AtLeast (fst a) (snd a)) (atoms r))) nothing nothing 0 (steps r).

Theorem by_clauses_sound coarse g p duplication f m r value : sane coarse -> sane g -> feasible g p (value - 1) ->
  stocked coarse = stocked g -> obeys duplication p -> proven_margins coarse duplication f = Some m ->
    by_clauses coarse g duplication m r value <> true.
Proof.
  intros Coarse G F Limits O M [C R]%both. destruct (thinning _ _ _ _ G F O) as (q & F' & Thin).
  revert q F' Thin. apply (sorting _ _ _ (machine_order r)). clear p F O. intros p F Thin Sorted.
  assert (O : obeys duplication p) by (intros -> v; now apply Thin).
  destruct (margins_hold Coarse G F O C Limits _ _ M) as [Heads Tails].
  assert (A : assumed (setting_of coarse g duplication m r value) p).
  { split; auto; simpl.
    - intros v i B%In_range. rewrite !memo_eq, filter_In. destruct (quantity_dec _ _) eqn:E; [now left | right].
      edestruct one_of_each_has as (j & Kept & Sort); [|exists j; split; [exact Kept|]].
      + apply filter_In. split; [exact B|]. cbv beta. now rewrite E.
      + injection Sort as ?%N2Z.inj. now repeat split.
    - intros. rewrite memo2_eq. auto.
    - intros v (i & ? & ?)%Tails. exists i. rewrite memo2_eq. split; auto. lia. }
  revert R. apply (refutes_sound _ _ A); [intros k d; now rewrite get_nothing | now apply nothing_true].
Qed.
