"""A proof by clauses as a term of Clauses.v. Nothing here is trusted."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial

from dagcert.formal.statement import Fields, Statement
from dagcert.formal.terms import Script, whole
from dagcert.formal.values import Value

# By kind: its constructor, its number of jobs if that is fixed, and the keys that it needs and allows.
KINDS = {
    "start": ("Start", 1, "", "machine"),
    "end": ("Finish", 1, "", ""),
    "lag": ("Separation", 2, "", "machine"),
    "load": ("Load", None, "machine", ""),
}
SCHEMAS = {
    "chosen": "Chosen job",
    "first": "First job place",
    "lag": "Separating job job place",
    "transfer": "Transfer job job",
    "arrival": "Arrival job job machine",
    "overlap": "Overlap job job machine",
    "overload": "Overbooked limit job place",  # and a further job and place for each further copy
    "load": "Loading load load",
    "capacity": "Capacity load",
    "ordering": "Ordering machine machine",
}


def _quantity(node: Value, names: Statement, listed: Callable[[tuple[int, ...]], str]) -> str:
    kind = node.fields("kind jobs at_least", "machine")["kind"].one_of(KINDS)
    constructor, count, needed, allowed = KINDS[kind]
    fields = node.fields(f"kind jobs at_least {needed}", allowed)
    jobs = tuple(fields["jobs"].places_in(names.jobs))
    machine = fields["machine"].place_in(names.machines) if "machine" in fields else None
    if count is None:
        return f"Load {listed(jobs)} {machine}"
    if len(jobs) != count:
        fields["jobs"].refuse(f"{count} of them")
    return f"{constructor} {' '.join(map(str, jobs))} {'None' if machine is None else f'(Some {machine}%N)'}"


def _step(node: Value, subjects: Mapping[str, Mapping[str, str]], script: Script) -> str:
    """A reason that cannot be read is none, which is enough for a clause that needs none."""
    literals, _, reason = node.text().partition(":")
    words = reason.split()
    atoms = (subjects["literal"][Value(word, node.place).one_of(subjects["literal"])] for word in literals.split())
    clause = script.listing("Z", atoms)
    law, *sorts = SCHEMAS[words.pop(0)].split() if words and words[0] in SCHEMAS else ["", *["step"] * len(words)]
    if law == "Overbooked":
        sorts += sorts[1:] * (len(words) // 2 - 1)
    terms = [subjects[sort][word] for word, sort in zip(words, sorts, strict=False) if word in subjects[sort]]
    if not len(terms) == len(words) == len(sorts):
        return f"Chain {clause} []"
    if law == "Overbooked":
        copies = (f"({job}%N, {place})" for job, place in zip(terms[1::2], terms[2::2], strict=True))
        terms[1:] = [script.listing("participant", copies)]
    return f"Premise {clause} ({law} {' '.join(terms)})" if law else f"Chain {clause} {script.listing('N', terms)}"


def refutation_term(
    fields: Fields,
    order: Sequence[int],
    names: Statement,
    ratio: Fraction,
    ticks: Callable[[Value], int],
    script: Script,
) -> str:
    """`ratio` is the tick of the entry's pools over that of single machines, in which `ticks` reads a time."""
    numbers: dict[str, int] = {}
    listed = cache(partial(script.numbers, "N"))  # equal quantities must be equal terms
    atoms, loads = list[str](), dict[str, str]()
    for place, item in enumerate(fields["atoms"].items()):
        number = numbers.setdefault(quantity := _quantity(item, names, listed), len(numbers))
        atoms += [f"({number}%N, {whole(ticks(time))})" for time in item.members()["at_least"].items()]
        loads |= {str(place): str(number)} if quantity.startswith("Load") else {}
    machines = {str(machine): str(machine) for machine in names.machines.values()}
    subjects = {
        "literal": {str(atom): whole(atom) for atom in range(-len(atoms), len(atoms) + 1) if atom},
        "job": {str(job): str(job) for job in names.jobs.values()},
        "machine": machines,
        "limit": {str(limit): str(limit) for limit in names.limits.values()},
        "place": {machine: f"(Some {machine}%N)" for machine in machines} | {"*": "None"},
        "load": loads,
        "step": {},
    }
    steps = []
    for number, item in enumerate(fields["steps"].items(1)):
        steps.append(_step(item, subjects, script))
        subjects["step"][str(number)] = str(number)
    lists = script.listing("quantity", numbers), script.listing("N * Z", atoms), script.listing("step", steps)
    scale = f"({whole(ratio.numerator)}, {whole(ratio.denominator)})"
    return f"(Refutation {scale} {script.numbers('N', order)} {' '.join(lists)})"
