"""Which machine a schedule means, when the instance's machines have no names that the schedule could have used."""

from collections.abc import Sequence

from dagcert.errors import InputError, caution
from dagcert.formats.options import numbered
from dagcert.formats.schedules.records import Plan
from dagcert.solver.model import Instance


def _machines_used(plan: Plan) -> list[str]:
    """The machines of a schedule: numbers in rising order, and other names in the order of their first use."""
    used = list(dict.fromkeys(copy.machine for copy in plan.copies))
    return sorted(used, key=int) if _are_numbers(used) else used


def _are_numbers(names: Sequence[str]) -> bool:
    return all(name.isascii() and name.isdigit() and len(name) < 10 for name in names)


def guessed_machines(plan: Plan) -> Sequence[str]:
    """Names for the machines in use. Where they count up from 0 or 1, they are those that `--machines N` gives."""
    used = _machines_used(plan)
    text = f"does not say how many machines there are, so the bound is for the {len(used)} in use, at speed 1"
    caution(f"{plan.source}: {text}; add --machines if there are more")
    counting = any(used == [str(base + index) for index in range(len(used))] for base in (0, 1))
    return numbered(len(used)) if counting else used


def schedule_names(instance: Instance, plan: Plan, from_option: bool) -> tuple[str, ...]:
    """The instance's machines as the schedule calls them. A name that finds no machine is left for the checker.

    Numbers are positions. Other names can stand only for machines that are all alike, and that an option made.
    """
    used, own = _machines_used(plan), instance.machines
    unnamed = own == numbered(len(own))
    from_one = numbered(len(own) + 1)[1:]
    if unnamed and from_option and from_one[-1] in used and set(used) <= set(from_one):
        return from_one
    if not used or set(used) & set(own) or not (unnamed or plan.numbers_machines):
        return own
    network = instance.network
    alike = len(set(instance.models)) == network.sites == 1 and (network.hosts == 1 or not network.has_shared_hosts)
    alike = alike and all(len(set(limit.capacities)) == 1 for limit in instance.contested)
    trait = "speed" if instance.plain else "place on the platform"
    remedy = "name the machines as the schedule does, as in --machines " + ",".join(f"{n}=SPEED" for n in used[:2])
    if _are_numbers(used):
        spelled = {int(name): name for name in used}
        if not alike and 0 not in spelled and max(spelled) < len(own):
            raise InputError(f"{plan.source}: the machines' numbers may count from 0 or from 1; {remedy}")
        base = 0 if 0 in spelled else 1
        return tuple(spelled.get(number, str(number)) for number in range(base, base + len(own)))
    if not (unnamed and from_option):
        return own
    if not alike:
        raise InputError(f"{plan.source}: nothing says which {trait} the machine {used[0]!r} has; {remedy}")
    return (*used[: len(own)], *own[len(used) :])
