(** What may run at once, and the one lemma by which every transformation of a schedule keeps to that.

    A copy is a job and a machine. Two copies meet if each starts before the other ends, so a copy meets itself only
    if it takes time. A crowd is a set of copies that all meet. Intervals that meet pairwise share a point, so these
    are the sets that run at one moment; but no moment is named, and so ticks and rational times are treated alike. *)

From Coq Require Import FinFun.
From Dagcert Require Export Sums.

Definition meetings := N -> N -> N -> N -> Prop.

Definition crowd (meet : meetings) (copies : list (N * N)) : Prop :=
  NoDup copies /\ forall u i v j, In (u, i) copies -> In (v, j) copies -> meet u i v j.

(** A resource, or the cores, in whole units: what each job needs, and all that there is where each machine is. *)
Record limit := Limit { by_host : bool; demand : N -> Z; stock : N -> Z }.

(** So many machines, the host of each, and the limits. *)
Record site := Site { site_size : N; site_host : N -> N; site_limits : list limit }.

Definition draws_on (s : site) (r : limit) (i j : N) : Prop := by_host r = true -> site_host s i = site_host s j.

(** Every limit on what runs at once belongs here: a machine has room for one copy, and a stock must suffice for the
    copies that draw on it. Any part of a crowd is a crowd, so the others need not be picked out. *)
Definition fit_together (s : site) (copies : list (N * N)) : Prop :=
  (forall u v i, In (u, i) copies -> In (v, i) copies -> u = v) /\
  forall r i, In r (site_limits s) -> (i < site_size s)%N -> (forall v j, In (v, j) copies -> draws_on s r i j) ->
    (sum (fun c => demand r (fst c)) copies <= stock r i)%Z.

Definition uncrowded (s : site) (meet : meetings) : Prop := forall copies, crowd meet copies -> fit_together s copies.

(** Each new machine has the copies and the stocks of an old one, its [origin]. New copies meet only if the old ones
    did, and share a host only if those did. *)
Theorem uncrowded_image origin size host host' rs (old new : meetings) : uncrowded (Site size host rs) old ->
  (forall i j, origin i = origin j -> i = j) -> (forall u i v j, new u i v j -> old u (origin i) v (origin j)) ->
  (forall i, (i < size)%N -> (origin i < size)%N /\ (forall r, In r rs -> stock r (origin i) = stock r i) /\
    forall v j, new v j v j -> host' i = host' j -> host (origin i) = host (origin j)) ->
  uncrowded (Site size host' rs) new.
Proof.
  intros Old Distinct Met Alike copies [D Meet].
  destruct (Old (map (fun c => (fst c, origin (snd c))) copies)) as [Alone Enough]; split.
  - apply Injective_map_NoDup; auto. now intros [u i] [v j] [= -> ->%Distinct].
  - intros u i v j ([? ?] & [= <- <-] & ?)%in_map_iff ([? ?] & [= <- <-] & ?)%in_map_iff. auto.
  - intros u v i Mu Mv. apply (Alone u v (origin i)); apply in_map_iff; [exists (u, i) | exists (v, i)]; auto.
  - intros r i M (B & Stocks & Hosts)%Alike Draw. specialize (Enough r _ M B).
    rewrite sum_map, Stocks in Enough by easy.
    apply Enough. intros v j ([u k] & [= <- <-] & C)%in_map_iff Local. apply (Hosts u); auto. now apply (Draw u k).
Qed.

Corollary uncrowded_in_place {s} (old new : meetings) : uncrowded s old ->
  (forall u i v j, new u i v j -> old u i v j) -> uncrowded s new.
Proof. destruct s as [size host rs]. intros Old ?. now apply (uncrowded_image (fun i => i) _ _ _ _ _ _ Old). Qed.
