"""What to say of the limits that a run's record does not show: what was assumed, and where the run looks limited."""

import math
import shlex
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from dagcert.certify.audit.hidden_limits import likely_limits
from dagcert.certify.audit.retiming import NamedCopy
from dagcert.decimals import at_most
from dagcert.errors import InputError, listed
from dagcert.formats.platforms.needs import resource_named
from dagcert.formats.runs.record import Run
from dagcert.formats.text.amounts import named_unit, read_quantity, subject
from dagcert.solver.model import Instance

_WHILE = "while others were ready and cores were free"


def _unlimited(run: Run, instance: Instance) -> dict[str, dict[str, Fraction]]:
    """What each job holds of the resources that have no capacity. Amounts that are no numbers are passed over."""
    held: dict[str, dict[str, Fraction]] = defaultdict(dict)
    for job, attempt in run.attempts.items():
        for name, need in attempt.needs.items():
            try:
                if resource_named(name, instance.resources) is None and (amount := read_quantity(need, name, "").value):
                    held[name][job] = amount
            except InputError:
                continue
    return {name: needs for name, needs in held.items() if len(needs) > 1}


def _of_hosts(name: str) -> bool:
    return subject(name) in ("memory", "disk")


def assumed_limits(run: Run, instance: Instance) -> tuple[str, ...]:
    """Clauses on the resources that jobs hold and whose capacity nobody states, and on what earlier tries held."""
    names = _unlimited(run, instance)
    clauses = [f"there is no limit on {listed(names)}, since the record shows none"] * bool(names)
    clauses += [f"the earlier tries of {listed(run.retried)} were avoidable, and held nothing"] * bool(run.retried)
    return tuple(clauses)


def hints(run: Run, instance: Instance, copies: Sequence[NamedCopy]) -> tuple[str, ...]:
    """A sentence on each resource or group that looks limited, with its option. The whole run is a group too.

    An unfinished run gets none: what its failed jobs held is not counted, so any peak may be too low.
    """
    if run.unfinished:
        return ()
    one_host = len({attempt.machine for attempt in run.attempts.values()} - {None}) < 2
    resources = {name: own for name, own in _unlimited(run, instance).items() if one_host or not _of_hosts(name)}
    groups: dict[str, dict[str, Fraction]] = {"": dict.fromkeys(run.attempts, Fraction(1))}
    for job, attempt in run.attempts.items():
        if attempt.group and attempt.group not in resources and attempt.group not in instance.resources:
            groups.setdefault(attempt.group, {})[job] = Fraction(1)
    if instance.cores:  # then --machines does not count jobs
        del groups[""]
    names, found = [*resources, *groups], []
    for index, peak in likely_limits(instance, copies, [*resources.values(), *groups.values()]).items():
        name, amount, option = names[index], at_most(peak), "--resource"
        if index >= len(resources):
            seen = f"never more than {amount} job{'s' * (peak != 1)}{f' of {name!r}' * bool(name)} ran at once"
        else:
            if named_unit(name) or (_of_hosts(name) and peak >= 2**24):
                amount = f"{math.ceil(peak / 2**20)}MB" if peak % 2**30 else f"{peak // 2**30}GB"
            option = "--host-resource" if _of_hosts(name) else option
            seen = f"jobs never held more than {amount} of {name!r} at once"
        remedy = f"add {option} {shlex.quote(f'{name}={amount}')}" if name else f"use --machines {amount}"
        found.append(
            f"{'apart from earlier tries, ' * bool(run.retried)}{seen}, {_WHILE}; if that is a limit, {remedy}"
        )
    return tuple(found)
