"""The tables that a scheduler under test is sent with an instance. They add nothing, so they are only checked."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from dagcert.decimals import at_most
from dagcert.errors import InputError
from dagcert.formats.text import limits
from dagcert.formats.text.json_syntax import foreign_record
from dagcert.formats.text.names import read_name, speller
from dagcert.formats.text.numbers import read_number
from dagcert.solver.model import Instance

ROUNDING = Fraction(1, 10**12)  # of a table's entry, as a share of it: both sides may have passed through floats

Records = Sequence[tuple[str, Mapping[str, Any]]]  # each with its place


def check_tables(instance: Instance, jobs: Records, edges: Records) -> None:
    """Each entry in the "durations" of the jobs and in the "transfers" of the edges is what the instance says."""
    machines = {name: machine for machine, name in enumerate(instance.machines)}

    def by_machine(table: object, place: str) -> Iterator[tuple[int, object, str]]:
        for name, value in foreign_record(table, place).items():
            if name not in machines:
                raise InputError(f"{place}: unknown machine {name!r}; correct the name, or remove the table")
            yield machines[name], value, f"{place}[{name!r}]"

    for job, (place, entry) in enumerate(jobs):
        for machine, value, where in by_machine(entry.get("durations", {}), f'{place}: "durations"'):
            _compare(value, instance.duration(job, machine), where)
    spelled = speller(dict.fromkeys(instance.jobs))
    by_ends = {(instance.jobs[edge.source], instance.jobs[edge.target]): edge for edge in instance.edges}
    for place, entry in edges:
        edge = by_ends[spelled(read_name(entry["from"], place)), spelled(read_name(entry["to"], place))]
        for sender, row, row_place in by_machine(entry.get("transfers", {}), f'{place}: "transfers"'):
            for receiver, value, where in by_machine(row, row_place):
                _compare(value, instance.transfer(edge, sender, receiver), where)


def _compare(value: object, true: Fraction | None, place: str) -> None:
    stated = None if value is None else read_number(value, place, limits.TIME_DIGITS)
    if stated == true or (stated is not None and true is not None and abs(stated - true) <= ROUNDING * true):
        return
    given, wanted = "null" if value is None else str(value)[:60], "null" if true is None else at_most(true, 15)
    raise InputError(
        f"{place} is {given}, but the rest of the instance makes it {wanted}; the tables change nothing, "
        'so after an edit remove every "durations" and "transfers"'
    )
