(** What an instance is, when a schedule is valid, and how long it takes.

    This file stands alone, and is all that one must read to know what a proof by dagcert means.
    Jobs and machines are numbered from 0 in the order of their lists. Times are rational numbers. *)

From Coq Require Import String List QArith Qminmax.
Local Open Scope Q_scope.

(** * Instances *)

Record processor := Processor { name : string; kind : option string; host : option string; speed : Q }.

(** [times] is by the name or the kind of a machine. [None] there means that the job may not run on it.
    [needs] is by the name of a resource. *)
Record task := Task {
  title : string; size : option Q; times : list (string * option Q); own_cores : option Q; needs : list (string * Q) }.

(** All machines share the amount, or else each host has it. The exceptions are by the name of a host. *)
Record resource := Resource {
  resource_name : string; usual_amount : Q; per_host : bool; exceptions : list (string * Q) }.

(** The target needs the result of the source. *)
Record edge := Edge { source : N; target : N; delay : Q; data : Q }.

Inductive capacity := Unlimited | PerTime (amount : Q).

(** A link joins two names or two kinds. What it leaves out comes from the instance. *)
Record link := Link { sender : string; receiver : string; latency : option Q; bandwidth : option capacity }.

Record instance := Instance {
  machines : list processor; jobs : list task; edges : list edge;
  links : list link; usual_latency : Q; usual_bandwidth : capacity; resources : list resource }.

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

(** A machine that names no host is a host of its own. *)
Definition same_host (I : instance) (i j : N) : bool :=
  match item (machines I) i, item (machines I) j with
  | Some a, Some b => N.eqb i j || alike (host a) (host b)
  | _, _ => false
  end.

(** The latency, and the time per unit of data, from one machine to another; [None] within a machine or a host. *)
Definition connection (I : instance) (from to : N) : option (Q * Q) :=
  match item (machines I) from, item (machines I) to with
  | Some a, Some b =>
      if same_host I from to then None else
      let l := link_between I a b in
      let wait := match l with Some (Link _ _ (Some own) _) => own | _ => usual_latency I end in
      let rate := match l with Some (Link _ _ _ (Some own)) => own | _ => usual_bandwidth I end in
      Some (wait, match rate with Unlimited => 0 | PerTime amount => / amount end)
  | _, _ => None
  end.

(** Transfers do not compete, and nothing is routed. *)
Definition transfer (I : instance) (e : edge) (from to : N) : Q :=
  match connection I from to with Some (wait, per_unit) => delay e + wait + data e * per_unit | None => 0 end.

(** * Resources and cores *)

Inductive limited := Named (r : resource) | Cores.

(** Nothing is limited in an instance that states neither resources nor cores. *)
Definition limits (I : instance) : list limited :=
  match resources I, find (fun t => if own_cores t then true else false) (jobs I) with
  | nil, None => nil
  | stated, _ => map Named stated ++ Cores :: nil
  end.

Definition amount_for (label : string) (stated : list (string * Q)) (usual : Q) : Q :=
  match find (fun entry => String.eqb (fst entry) label) stated with Some (_, amount) => amount | None => usual end.

(** Unless it says otherwise, a job needs one core and nothing else. *)
Definition need (I : instance) (l : limited) (job : N) : Q :=
  match item (jobs I) job, l with
  | Some t, Named r => amount_for (resource_name r) (needs t) 0
  | Some t, Cores => match own_cores t with Some amount => amount | None => 1 end
  | None, _ => 0
  end.

Definition is_per_host (l : limited) : bool := match l with Named r => per_host r | Cores => true end.

(** Whether two machines draw on the same supply. *)
Definition shares (I : instance) (l : limited) (i j : N) : bool := if is_per_host l then same_host I i j else true.

(** All that there is where a machine is. A host has as many cores as machines. *)
Definition supply (I : instance) (l : limited) (i : N) : Q :=
  match item (machines I) i, l with
  | Some m, Named r =>
      amount_for (match host m with Some label => label | None => name m end) (exceptions r) (usual_amount r)
  | Some _, Cores =>
      inject_Z (Z.of_nat (length (filter (same_host I i) (map N.of_nat (seq 0 (length (machines I)))))))
  | None, _ => 0
  end.

(** * Schedules *)

Record copy := Copy { job : N; machine : N; start : Q }.
Definition schedule := list copy.

Definition finish (I : instance) (c : copy) : Q :=
  match duration I (job c) (machine c) with Some time => start c + time | None => start c end.

Definition sum_over {A} (f : A -> Q) : list A -> Q := fold_right (fun a rest => f a + rest) 0.

(** A copy holds what its job needs from its start until just before its finish. *)
Definition held_at (I : instance) (l : limited) (t : Q) (c : copy) : Q :=
  if Qle_bool (start c) t && negb (Qle_bool (finish I c) t) then need I l (job c) else 0.

Record valid (I : instance) (duplication : bool) (s : schedule) : Prop := {
  copies_may_run : forall c, In c s -> duration I (job c) (machine c) <> None /\ 0 <= start c;

  every_job_runs : forall v, item (jobs I) v <> None -> exists c, In c s /\ job c = v;

  once_per_machine : NoDup (map (fun c => (job c, machine c)) s);

  once_without_duplication : duplication = false -> NoDup (map job s);

  (** A copy of no length holds no machine. *)
  no_overlap : forall c d, In c s -> In d s -> machine c = machine d -> job c <> job d ->
    start c < finish I c -> start d < finish I d -> finish I c <= start d \/ finish I d <= start c;

  no_overload : forall l i t, In l (limits I) -> item (machines I) i <> None ->
    sum_over (held_at I l t) (filter (fun c => shares I l i (machine c)) s) <= supply I l i;

  inputs_arrive : forall e c, In e (edges I) -> In c s -> job c = target e ->
    exists d, In d s /\ job d = source e /\ finish I d + transfer I e (machine d) (machine c) <= start c }.

Definition makespan (I : instance) (s : schedule) : Q := fold_right Qmax 0 (map (finish I) s).

(** * What a certificate claims *)

Definition certified (I : instance) (duplication : bool) (s : schedule) (length bound : Q) : Prop :=
  valid I duplication s /\ makespan I s == length /\
  forall other, valid I duplication other -> bound <= makespan I other.
