(** What may run at once, and the one lemma by which every transformation of a schedule keeps to that.

    A copy is a job and a machine. Two copies meet if each starts before the other ends, so a copy meets itself only
    if it takes time. A crowd is a set of copies that all meet. Intervals that meet pairwise share a point, so these
    are the sets that run at one moment; but no moment is named, and so ticks and rational times are treated alike. *)

From Coq Require Import FinFun.
From Dagcert Require Export Sums.

Definition meetings := N -> N -> N -> N -> Prop.

Definition crowd (meet : meetings) (copies : list (N * N)) : Prop :=
  NoDup copies /\ forall u i v j, In (u, i) copies -> In (v, j) copies -> meet u i v j.

(** Every limit on what runs at once belongs here: a machine has room for one copy. *)
Definition fit_together (copies : list (N * N)) : Prop := forall u v i, In (u, i) copies -> In (v, i) copies -> u = v.

Definition uncrowded (meet : meetings) : Prop := forall copies, crowd meet copies -> fit_together copies.

Definition moved (origin : N -> N) : list (N * N) -> list (N * N) := map (fun '(v, i) => (v, origin i)).

Lemma fit_moved origin copies : fit_together (moved origin copies) -> fit_together copies.
Proof. intros Fit u v i Mu Mv. apply (Fit u v (origin i)); apply in_map_iff; [exists (u, i) | exists (v, i)]; auto. Qed.

(** Each new machine has the copies of an old one, its [origin], and new copies meet only if the old ones did. *)
Theorem uncrowded_image origin (old new : meetings) : uncrowded old -> (forall i j, origin i = origin j -> i = j) ->
  (forall u i v j, new u i v j -> old u (origin i) v (origin j)) -> uncrowded new.
Proof.
  intros Old Distinct Met copies [D Meet]. apply (fit_moved origin), Old. split.
  - apply Injective_map_NoDup; auto. now intros [u i] [v j] [= -> ->%Distinct].
  - intros u i v j ([? ?] & [= <- <-] & ?)%in_map_iff ([? ?] & [= <- <-] & ?)%in_map_iff. auto.
Qed.

Corollary uncrowded_in_place (old new : meetings) : uncrowded old ->
  (forall u i v j, new u i v j -> old u i v j) -> uncrowded new.
Proof. intro Old. now apply (uncrowded_image (fun i => i)). Qed.
