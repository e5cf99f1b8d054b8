(** What an instance is, when a schedule is valid, and how long it takes.

    This file stands alone, and is all that one must read to know what a proof by dagcert means.
    Jobs and machines are numbered from 0 in the order of their lists. Times are rational numbers. *)

From Coq Require Import String List QArith Qminmax.
Local Open Scope Q_scope.

(** * Instances *)

Record processor := Processor { name : string; kind : option string; host : option string; speed : Q }.

(** [times] is by the name or the kind of a machine. [None] there means that the job may not run on it. *)
Record task := Task { title : string; size : option Q; times : list (string * option Q) }.

(** The target needs the result of the source. *)
Record edge := Edge { source : N; target : N; delay : Q; data : Q }.

Inductive capacity := Unlimited | PerTime (amount : Q).

(** A link joins two names or two kinds. What it leaves out comes from the instance. *)
Record link := Link { sender : string; receiver : string; latency : option Q; bandwidth : option capacity }.

Record instance := Instance {
  machines : list processor; jobs : list task; edges : list edge;
  links : list link; usual_latency : Q; usual_bandwidth : capacity }.

Definition item {A} (list : list A) (number : N) : option A := nth_error list (N.to_nat number).

Definition otherwise {A} (first second : option A) : option A := if first then first else second.
Infix "or" := otherwise (at level 60, right associativity).

(** Whether two labels are both there, and equal. *)
Definition alike (one other : option string) : bool :=
  match one, other with Some a, Some b => String.eqb a b | _, _ => false end.

(** A job takes its time for the machine's name, else that for its kind, else size / speed. *)
Definition time_on (t : task) (m : processor) : option Q :=
  let stated label := find (fun entry => alike (Some (fst entry)) label) (times t) in
  match stated (Some (name m)) or stated (kind m) with
  | Some (_, time) => time
  | None => option_map (fun amount => amount / speed m) (size t)
  end.

(** [None] if the job may not run on the machine, or if one of the two does not exist. *)
Definition duration (I : instance) (job machine : N) : option Q :=
  match item (jobs I) job, item (machines I) machine with Some t, Some m => time_on t m | _, _ => None end.

(** The first link by names, by names reversed, by kinds, or by kinds reversed. *)
Definition link_between (I : instance) (a b : processor) : option link :=
  let stated x y := find (fun l =>
    if alike (Some (sender l)) x then alike (Some (receiver l)) y else false) (links I) in
  stated (Some (name a)) (Some (name b)) or stated (Some (name b)) (Some (name a))
  or stated (kind a) (kind b) or stated (kind b) (kind a).

(** The latency, and the time per unit of data, from one machine to another; [None] within a machine or a host. *)
Definition connection (I : instance) (from to : N) : option (Q * Q) :=
  match item (machines I) from, item (machines I) to with
  | Some a, Some b =>
      if (N.eqb from to || alike (host a) (host b))%bool then None else
      let l := link_between I a b in
      let wait := match l with Some (Link _ _ (Some own) _) => own | _ => usual_latency I end in
      let rate := match l with Some (Link _ _ _ (Some own)) => own | _ => usual_bandwidth I end in
      Some (wait, match rate with Unlimited => 0 | PerTime amount => / amount end)
  | _, _ => None
  end.

(** Transfers do not compete, and nothing is routed. *)
Definition transfer (I : instance) (e : edge) (from to : N) : Q :=
  match connection I from to with Some (wait, per_unit) => delay e + wait + data e * per_unit | None => 0 end.

(** * Schedules *)

Record copy := Copy { job : N; machine : N; start : Q }.
Definition schedule := list copy.

Definition finish (I : instance) (c : copy) : Q :=
  match duration I (job c) (machine c) with Some time => start c + time | None => start c end.

Record valid (I : instance) (duplication : bool) (s : schedule) : Prop := {
  copies_may_run : forall c, In c s -> duration I (job c) (machine c) <> None /\ 0 <= start c;

  every_job_runs : forall v, item (jobs I) v <> None -> exists c, In c s /\ job c = v;

  once_per_machine : NoDup (map (fun c => (job c, machine c)) s);

  once_without_duplication : duplication = false -> NoDup (map job s);

  (** A copy of no length holds no machine. *)
  no_overlap : forall c d, In c s -> In d s -> machine c = machine d -> job c <> job d ->
    start c < finish I c -> start d < finish I d -> finish I c <= start d \/ finish I d <= start c;

  inputs_arrive : forall e c, In e (edges I) -> In c s -> job c = target e ->
    exists d, In d s /\ job d = source e /\ finish I d + transfer I e (machine d) (machine c) <= start c }.

Definition makespan (I : instance) (s : schedule) : Q := fold_right Qmax 0 (map (finish I) s).

(** * What a certificate claims *)

Definition certified (I : instance) (duplication : bool) (s : schedule) (length bound : Q) : Prop :=
  valid I duplication s /\ makespan I s == length /\
  forall other, valid I duplication other -> bound <= makespan I other.
