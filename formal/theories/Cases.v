(** Proofs by cases: some jobs cannot all keep their windows, wherever a few of them run.

    A proof speaks of one copy of each job, and of edges along which one such copy supplies another. *)

From Dagcert Require Export Windows.
Local Open Scope Z_scope.

(** [Closed] is for a case in which some job has no window left. *)
Inductive tree := Closed | Overload (l : list N) | Split (v : N) (subcases : list tree).

(** A job's windows, and whether they have yet to be passed on forward and backward. The flags only save time. *)
Record slot := Slot { left_open : list window; ahead : bool; behind : bool }.

Record case := Case { case_zones : zoning; case_top : N; slots : table slot }.

Definition MAX_DEPTH := 32%nat.

Section Search.
Variables (g : grid) (l : list N) (next : bool -> N -> bundles).

(** An end plus the transfer is the soonest start of a successor; a start less the transfer, a predecessor's last end.
    *)
Definition reach (forward : bool) (u c : N) (ws : list window) : zone -> Z :=
  let price := cost g c in let times := time g u in
  if forward then
    let done := map (fun w => (where_ w, opens w + times (fst (where_ w)))) ws in
    fun z => lowest (fun a => snd a + hop g price (fst a) z) done
  else
    let begun := map (fun w => (where_ w, closes w - times (fst (where_ w)))) ws in
    fun z => highest (fun a => snd a - hop g price z (fst a)) begun.

Definition narrowed (forward : bool) (limit : zone -> Z) (w : window) : window :=
  if forward then Window (where_ w) (Z.max (opens w) (limit (where_ w))) (closes w)
  else Window (where_ w) (opens w) (Z.min (closes w) (limit (where_ w))).

Definition tighten (forward : bool) (limit : zone -> Z) (t : table slot) (x : N) : table slot :=
  match get t x with
  | Some (Slot ws a b) =>
      if some (fun w => if forward then opens w <? limit (where_ w) else limit (where_ w) <? closes w) ws
      then put t x (Slot (map (narrowed forward limit) ws) (forward || a) (negb forward || b)) else t
  | None => t
  end.

(** A job loses the windows that it does not fit, and passes the others on. [None] if it has none left. *)
Definition pass_on (zones : list zone) (top : N) (forward : bool) (state : option (table slot)) (u : N) :=
  match state with None => None | Some t =>
  match get t u with None => state | Some (Slot old a b) =>
    if if forward then a else b then
      let ws := filter (fits g u) old in
      let lost := negb (Nat.eqb (length ws) (length old)) in
      if ws then None else Some (fold_left
        (fun t '(c, others) => fold_left (tighten forward (zone_memo zones top (reach forward u c ws))) others t)
        (next forward u) (put t u (if forward then Slot ws false (b || lost) else Slot ws (a || lost) false)))
    else state
  end end.

Fixpoint settle (rounds : nat) (zones : list zone) (top : N) (t : table slot) : option (table slot) :=
  match rounds with
  | O => Some t
  | S rest =>
      if some (fun u => match get t u with Some s => ahead s || behind s | None => false end) l then
        match fold_left (pass_on zones top false) (rev' l) (fold_left (pass_on zones top true) l (Some t)) with
        | Some t => settle rest zones top t
        | None => None
        end
      else Some t
  end.

(** Applies the edges until they say no more. Each further round needs a lost window. *)
Definition narrow (zs : zoning) (top : N) (t : table slot) : option case :=
  option_map (Case zs top) (settle (2 + length l * length zs) (map fst zs) top t).

Definition windows_in (t : table slot) (u : N) : list window := left_open (get_or (Slot [] false false) t u).
Definition is_among (t : table slot) (u : N) : bool := if get t u then true else false.

Definition restricted (zs : zoning) (top : N) (t : table slot) (v : N) (keep : zone -> bool) : option case :=
  let ws := filter (fun w => keep (where_ w)) (windows_in t v) in
  if ws then None else narrow zs top (put t v (Slot ws true true)).

(** [v] runs on a host that is singled out, or with 0 on a further one, in the given pool. A zone on the new host has
    the windows of its pool's zone on no host. Only if hosts hold several pools can that end a free route. *)
Definition subcase (c : case) (v : N) (z : zone) : option case :=
  let '(Case zs top t) := c in
  if N.eqb (snd z) 0 then
    if some (fun w => same_zone (where_ w) z) (windows_in t v) then
      let zs := with_host g zs top (fst z) in let top := N.succ top in
      let exists_ := zone_memo (map fst zs) top (fun z => some (same_zone z) (map fst zs)) in
      let split w := if N.eqb (snd (where_ w)) 0 then [w; Window (fst (where_ w), top) (opens w) (closes w)] else [w] in
      let mixed := some (fun k => Nat.ltb 1 (length (near g k))) (pools g) in
      let t := tabulate (filter (is_among t) (v :: l))
        (fun u => Slot (filter (fun w => exists_ (where_ w)) (flat_map split (windows_in t u))) mixed mixed) in
      restricted zs top t v (same_zone (fst z, top))
    else None
  else restricted zs top t v (fun own => N.eqb (snd own) (snd z)).

Definition choices (c : case) : list zone :=
  map (fun h => (0%N, N.succ h)) (range (case_top c)) ++ filter (fun z => N.eqb (snd z) 0) (map fst (case_zones c)).

Definition least_work (t : table slot) (u : N) : Z :=
  lowest (fun w => let k := fst (where_ w) in
    if pace g k =? 1 then time g u k else time g u k / pace g k) (windows_in t u).

Fixpoint refute (depth : nat) (state : option case) (proof : tree) : bool :=
  match state with None => true | Some c =>
  match proof, depth with
  | Overload some_jobs, _ =>
      every (is_among (slots c)) some_jobs
      &&& energy g (case_zones c) some_jobs (memo some_jobs (least_work (slots c))) (windows_in (slots c))
  | Split v proofs, S deeper =>
      is_among (slots c) v &&& Nat.eqb (length (choices c)) (length proofs)
      &&& every (fun a => refute deeper (subcase c v (fst a)) (snd a)) (combine (choices c) proofs)
  | _, _ => false
  end end.

Definition first_case (windows : N -> list window) : option case :=
  narrow (whole_pools g) 0 (tabulate l (fun u => Slot (windows u) true true)).

End Search.

(** The edges among the jobs that count, from each job in either direction. *)
Definition edges_among (g : grid) (l : list N) (counts : N -> N -> N -> bool) : bool -> N -> bundles :=
  let inside := get_or false (tabulate l (fun _ => true)) in
  let only (b : bundles) keep := filter (fun a : N * list N => if snd a then false else true)
    (map (fun a => (fst a, filter (fun x => inside x &&& keep (fst a) x) (snd a))) b) in
  let later := memo l (fun u => only (outputs g u) (fun c w => counts u w c)) in
  let earlier := memo l (fun w => only (inputs g w) (fun c u => counts u w c)) in
  fun forward => if forward then later else earlier.
