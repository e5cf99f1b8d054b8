(** Weightings: a weight for each job, and an allowance that different jobs which run at once never outweigh. *)

From Coq Require Import FinFun.
From Dagcert Require Export Crowds.
Local Open Scope Z_scope.

Record weighting := Weighting { weight : N -> Z; allowance : Z }.

(** The jobs are among the first [n], and each has a copy in its place. *)
Definition at_once (s : site) (n : N) (meet : meetings) (place : N -> N) (l : list N) : Prop :=
  NoDup l /\ forall u, In u l -> (u < n /\ place u < site_size s)%N /\ forall v, In v l -> meet u (place u) v (place v).

Definition bears (s : site) (n : N) (w : weighting) : Prop := (forall v, 0 <= weight w v) /\
  forall meet place l, uncrowded s meet -> at_once s n meet place l -> sum (weight w) l <= allowance w.

(** * The heaviest set that fits *)

(** What a choice of jobs leaves of each stock, and its weight. *)
Definition packing := (list Z * Z)%type.

Fixpoint compare_rooms (a b : list Z) : comparison :=
  match a, b with
  | [], [] => Eq | [], _ => Lt | _, [] => Gt
  | x :: r, y :: s => match x ?= y with Eq => compare_rooms r s | other => other end
  end.

Lemma same_rooms a : forall b, compare_rooms a b = Eq -> a = b.
Proof.
  induction a as [|x r IH]; intros [|y s]; try easy. simpl.
  destruct (Z.compare_spec x y); now try intros ->%IH; subst.
Qed.

(** Both lists rise by their rooms. Of two packings that leave the same, the heavier stays. *)
Fixpoint merged (l : list packing) : list packing -> list packing :=
  fix along r := match l, r with
    | [], _ => r | _, [] => l
    | a :: l', b :: r' =>
        match compare_rooms (fst a) (fst b) with
        | Lt => a :: merged l' r | Gt => b :: along r' | Eq => (fst a, Z.max (snd a) (snd b)) :: merged l' r'
        end
    end.

Definition reaches (l : list packing) (left : list Z) (w : Z) : Prop := Exists (fun a => fst a = left /\ w <= snd a) l.

Lemma merged_reaches left w l : forall r, reaches l left w \/ reaches r left w -> reaches (merged l r) left w.
Proof.
  unfold reaches. induction l as [|a l IH]; [intros [|]; simpl; rewrite ?Exists_nil; tauto|].
  induction r as [|b r IHr]; [simpl; rewrite Exists_nil; tauto|]. simpl in *.
  pose proof (IH r). specialize (IH (b :: r)).
  destruct (compare_rooms (fst a) (fst b)) eqn:E; rewrite !Exists_cons in *; [|tauto ..].
  apply same_rooms in E. simpl. rewrite <- E. intros [[[? ?]|?]|[[? ?]|?]]; auto; left; split; auto; lia.
Qed.

Fixpoint less (left wanted : list Z) : list Z :=
  match left, wanted with x :: r, y :: s => x - y :: less r s | _, _ => [] end.

Definition with_job (wanted : list Z) (w : Z) (l : list packing) : list packing :=
  merged l (filter (fun a => every (Z.leb 0) (fst a)) (map (fun a => (less (fst a) wanted, w + snd a)) l)).

Section Heaviest.
Variables (rs : list limit) (w : N -> Z).

Definition packings (stocks : list Z) : list N -> list packing :=
  fold_right (fun v => with_job (map (fun r => demand r v) rs) (w v)) [(stocks, 0)].

Definition heaviest (all : list N) (stocks : list Z) : Z := highest snd (packings stocks all).

Lemma heaviest_ge i keep all : (forall r v, In r rs -> 0 <= demand r v) ->
  (forall r, In r rs -> sum (demand r) (filter keep all) <= stock r i) ->
  sum w (filter keep all) <= heaviest all (map (fun r => stock r i) rs).
Proof.
  intros P Fits. set (left l := map (fun r => stock r i - sum (demand r) l) rs).
  enough (reaches (packings (map (fun r => stock r i) rs) all) (left (filter keep all)) (sum w (filter keep all)))
    as (a & M%(highest_ge snd) & _ & ?)%Exists_exists by (unfold heaviest; lia).
  induction all as [|v all IH]; [left; split; [apply map_ext|]; simpl; lia|].
  cbn [packings fold_right filter] in *. apply merged_reaches. destruct (keep v); [right | auto].
  lapply IH; [|intros r M; specialize (P r v M); specialize (Fits r M); simpl in Fits; lia].
  intros (a & M & E & ?)%Exists_exists. apply Exists_exists. exists (left (v :: filter keep all), w v + snd a).
  split; [apply filter_In; split | simpl; split; auto; lia].
  - apply in_map_iff. exists a. split; auto. rewrite E. f_equal. unfold left. clear.
    induction rs; simpl in *; f_equal; auto; lia.
  - unfold left. clear - Fits. cbn [fst]. induction rs as [|r rest IH]; [easy|]. cbn [map every].
    rewrite (proj2 (Z.leb_le _ _)); [auto with datatypes|]. specialize (Fits r (or_introl eq_refl)). lia.
Qed.

End Heaviest.

(** * The weightings of a certificate *)

(** Limits go by their places in the list, and weights are by job. *)
Inductive stated_weighting := ByNeeds (r : N) | ByWeights (rs : list N) (weights : list Z).

Section Stated.
Variables (s : site) (n : N).

Definition scope (rs : list limit) (i : N) : N := if some by_host rs then site_host s i else 0%N.

(** One machine of each host or, if all machines share these limits, just one. *)
Definition delegate (rs : list limit) (h : N) : N :=
  hd 0%N (filter (fun i => N.eqb (scope rs i) h) (range (site_size s))).
Definition scopes (rs : list limit) : list N := nodup N.eq_dec (map (scope rs) (range (site_size s))).
Definition over_hosts (rs : list limit) (top : N -> Z) : Z := sum (fun h => top (delegate rs h)) (scopes rs).

Lemma over_hosts_bears rs w top : incl rs (site_limits s) -> (forall v, 0 <= w v) ->
  (forall i l, NoDup l -> (forall v, In v l -> (v < n)%N /\ 0 < w v) ->
    (forall r, In r rs -> sum (demand r) l <= stock r i) -> sum w l <= top i) ->
  bears s n (Weighting w (over_hosts rs top)).
Proof.
  intros Listed P Top. split; auto. intros meet place l Room [D All]. simpl.
  replace (sum w l) with (sum w (filter (fun v => 0 <? w v) l))
    by (rewrite sum_filter; apply sum_ext; intros v _; specialize (P v); destruct (Z.ltb_spec 0 (w v)); lia).
  rewrite (sum_by_key w (fun v => scope rs (place v)) _ (scopes rs)); [|apply NoDup_nodup|].
  2: intros v [M _]%filter_In; apply nodup_In, in_map, In_range, All, M.
  apply sum_le. intros h (j & E & B)%nodup_In%in_map_iff. set (own := filter _ _).
  assert (In (delegate rs h) (filter (fun i => N.eqb (scope rs i) h) (range (site_size s))))
    as [Below%In_range Scope%N.eqb_eq]%filter_In.
  { unfold delegate.
    pose proof (proj2 (filter_In (fun i => N.eqb (scope rs i) h) j _) (conj B (proj2 (N.eqb_eq _ _) E))).
    destruct (filter _ (range _)); [easy | now left]. }
  assert (Own : forall v, In v own -> In v l /\ 0 < w v /\ scope rs (place v) = h)
    by (intros v [[? ?]%filter_In ?]%filter_In; now passed).
  assert (Once : NoDup own) by now do 2 apply NoDup_filter.
  apply Top; auto; [intros v (M%All & ? & _)%Own; tauto|]. intros r M.
  destruct (Room (map (fun v => (v, place v)) own)) as [_ Enough]; [split|].
  - apply Injective_map_NoDup; auto. now intros u v [= ?].
  - intros ? ? ? ? (u & [= <- <-] & [? _]%Own)%in_map_iff (v & [= <- <-] & [? _]%Own)%in_map_iff. now apply All.
  - specialize (Enough r _ (Listed r M) Below). rewrite sum_map in Enough. apply Enough.
    intros ? ? (v & [= <- <-] & (_ & _ & Same)%Own)%in_map_iff Local. unfold scope in Scope, Same.
    rewrite (proj2 (some_true by_host rs)) in Scope, Same by eauto. congruence.
Qed.

Definition limit_at (k : N) : list limit :=
  match nth_error (site_limits s) (N.to_nat k) with Some r => [r] | None => [] end.

Lemma limit_at_listed k : incl (limit_at k) (site_limits s).
Proof. unfold limit_at. destruct (nth_error _ _) eqn:E; [intros r [<-|[]]; eauto using nth_error_In | easy]. Qed.

(** [f] of a machine's stocks, worked out once for all hosts that have the same. *)
Definition by_stocks (rs : list limit) (f : list Z -> Z) : N -> Z :=
  let stocks i := map (fun r => stock r i) rs in
  let known := map (fun i => (stocks i, f (stocks i))) (one_of_each stocks (map (delegate rs) (scopes rs))) in
  fun i => match find (fun a => same_list (fst a) (stocks i)) known with Some a => snd a | None => f (stocks i) end.

Lemma by_stocks_eq rs f i : by_stocks rs f i = f (map (fun r => stock r i) rs).
Proof.
  unfold by_stocks. destruct (find _ _) eqn:E; [|easy].
  now apply find_some in E as [(j & <- & _)%in_map_iff <-%same_list_eq].
Qed.

Definition weightless := Weighting (fun _ => 0) 0.

Definition weighting_of (stated : stated_weighting) : weighting :=
  match stated with
  | ByNeeds k => match limit_at k with [r] => Weighting (demand r) (over_hosts [r] (stock r)) | _ => weightless end
  | ByWeights ks weights =>
      let rs := flat_map limit_at ks in let stated := listed 0 weights in let w v := Z.max 0 (stated v) in
      Weighting w (over_hosts rs (by_stocks rs (heaviest rs w (filter (fun v => 0 <? w v) (range n)))))
  end.

Lemma weightless_bears : bears s n weightless.
Proof. split; [easy|]. intros. simpl. now rewrite sum_zero. Qed.

Theorem weighting_bears stated : (forall r v, In r (site_limits s) -> 0 <= demand r v) ->
  bears s n (weighting_of stated).
Proof.
  intro P. destruct stated as [k|ks weights]; unfold weighting_of.
  - pose proof (limit_at_listed k) as Listed. destruct (limit_at k) as [|r [|]]; try apply weightless_bears.
    apply over_hosts_bears; auto with datatypes.
  - cbv zeta. set (rs := flat_map limit_at ks). set (all := filter _ (range n)).
    assert (Listed : incl rs (site_limits s)) by now intros r (k & _ & ?%limit_at_listed)%in_flat_map.
    apply over_hosts_bears; [easy | lia |]. intros i l D Heavy Fits.
    assert (Same : forall f, sum f (filter (fun v => member v l) all) = sum f l).
    { intro f. apply sum_members; [easy | apply NoDup_filter, range_NoDup |]. intros v ?%Heavy.
      apply filter_In. now rewrite In_range, Z.ltb_lt. }
    rewrite by_stocks_eq, <- Same. apply heaviest_ge; auto. intros. rewrite Same. auto.
Qed.

End Stated.
