"""A build by Cargo, from its page of timings, its fingerprints and Cargo.lock.

A library is two jobs, since other libraries may start once its frontend has written the metadata. Any other unit is one
job, and waits until all libraries below it are whole.

The page has one edge for each unit, the one that unblocked it. Any other dependency must have been ready by then. So
it becomes an edge if just one unit fits its description and was ready in time; with two, neither edge is proven.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from dagcert.errors import InputError, listed
from dagcert.formats.runs.cargo_dependencies import Dependency, Fingerprints, Lock, read_lock
from dagcert.formats.runs.cargo_page import LIBRARY, SCRIPT, SCRIPT_RUN, TITLE, Page, Unit, read_page
from dagcert.formats.runs.record import Attempt, Request, Run, Tool
from dagcert.formats.text.files import beginning, read_text

_FOLDER = "cargo-timings"
_PRECISION = Fraction(1, 100)  # an end and a start hold three roundings to 10 ms, which cannot add up to two steps


def _pages(path: Path) -> list[Path]:
    """In the order of time. The page without a date is a copy of the last."""
    if not path.is_dir():
        return [path] if path.match("cargo-timing*.html") or f"<title>{TITLE}" in beginning(path) else []
    for folder in (path, path / _FOLDER, path / "target" / _FOLDER):
        if pages := sorted(folder.glob("cargo-timing-*.html")) or list(folder.glob("cargo-timing.html")):
            return pages
    return []


def _lock_file(path: Path) -> Path | None:
    """Beside the page, or beside its target folder."""
    folders = _pages(path)[-1].absolute().parents[:3] if _pages(path) else ()
    return next((lock for folder in folders if (lock := folder / "Cargo.lock").is_file()), None)


def _read(request: Request) -> Run:
    file = request.chosen(pages := _pages(request.path))
    page = read_page(read_text(file, request.encoding), source := str(file))
    if not (ran := {unit.number: unit for unit in page.units if unit.ran}):
        remedy = f"choose another of the {len(pages)} builds with --run" if len(pages) > 1 else "build afresh"
        raise InputError(f"{source}: no unit was built, as {page.error or 'all were up to date'}; {remedy}")
    lock = read_lock(lock_file, request.encoding) if (lock_file := _lock_file(file)) else {}
    fingerprints = Fingerprints(file.absolute().parent.parent, page.profile, {unit.package for unit in page.units})
    graph = _Graph(page, lock, fingerprints)
    parts = _parts(list(ran.values()), page.units)
    inputs = _inputs({number: graph.waits_for(unit) for number, unit in ran.items()}, ran, parts)
    assumptions = [*graph.assumptions(), "rustc uses one core"]
    if any(len(own) > 1 for own in parts.values()):
        assumptions.append("a library may pause after its frontend, which under Cargo it cannot")
    return Run(
        source,
        {attempt.job: attempt for own in parts.values() for attempt in own},
        "s",
        first=Fraction(0),
        inputs=inputs,
        cores=page.jobs,
        unfinished=page.error and f"Cargo says {page.error!r}",
        precision=_PRECISION,
        assumptions=tuple(assumptions),
        premises=tuple(graph.premises()),
    )


class _Graph:
    """Finds the units that a unit waited for, and notes where the files do not settle that."""

    def __init__(self, page: Page, lock: Lock, fingerprints: Fingerprints) -> None:
        self._lock, self._fingerprints, self._any_fresh = lock, fingerprints, page.fresh
        self._of_role: dict[tuple[str, str], list[Unit]] = defaultdict(list)
        self._unblocker: dict[str, tuple[Unit, Fraction]] = {}
        for unit in page.units:
            self._of_role[unit.package, unit.role].append(unit)
            for number, early in unit.unblocked.items():
                self._unblocker[number] = unit, _ready(unit) if early else unit.end
        self._tested = {package for package, role in self._of_role if _may_use_dev_dependencies(role)}
        self._hides_fresh = page.fresh and all(unit.ran for unit in page.units)
        self._from_lock = False
        self._doubtful: dict[str, None] = {}

    def waits_for(self, unit: Unit) -> list[Unit]:
        """The direct dependencies that ran. If nothing was fresh, a unit that nothing unblocked has none."""
        unblocker, moment = self._unblocker.get(unit.number, (None, unit.start))
        if unblocker is None and not self._any_fresh:
            return []
        found = {unblocker.number: unblocker} if unblocker else {}
        own = _within_package(unit)
        if recorded := self._fingerprints.dependencies(unit):
            wanted, whole = recorded
        else:
            wanted, whole = self._locked(unit), (unit.package, unit.version) in self._lock
        for dependency in sorted(own | wanted, key=lambda each: (*each[:2], sorted(each.features or ()))):
            fitting = [
                other
                for other in self._candidates(unit, dependency, dependency in own)
                if (other.end if unit.metadata is None else _ready(other)) <= moment + _PRECISION
                and other.start <= unit.start
            ]
            if len(fitting) == 1 and fitting[0].ran and fitting[0].number not in found:
                found[fitting[0].number] = fitting[0]
                self._from_lock |= not recorded and dependency not in own
            elif len(fitting) > 1 and any(other.ran for other in fitting):
                whole = whole and any(other is unblocker for other in fitting)
        if not whole:
            self._doubtful[unit.package] = None
        return [other for other in found.values() if other.ran]

    def premises(self) -> Iterator[str]:
        """What the edges rest on."""
        if self._from_lock:
            yield "a crate uses each dependency in Cargo.lock that was ready in time, as no fingerprint says otherwise"
        if self._hides_fresh:
            yield "a crate on the page has no fresh twin, which this version of Cargo would not list"

    def assumptions(self) -> Iterator[str]:
        """Where edges may be missing."""
        if self._doubtful:
            yield f"no dependency is missing, though the files do not settle those of {listed(self._doubtful)}"

    def _locked(self, unit: Unit) -> set[Dependency]:
        """The lock does not say what is for build scripts or tests, so it speaks of the units that come last."""
        early = unit.package in self._tested and not _may_use_dev_dependencies(unit.role)
        if early or unit.role in (SCRIPT, SCRIPT_RUN):
            return set()
        return {Dependency(name, LIBRARY) for name, _ in self._lock.get((unit.package, unit.version), ())}

    def _candidates(self, unit: Unit, dependency: Dependency, own: bool) -> list[Unit]:
        package = unit.package, unit.version
        allowed = {package} if own else self._lock.get(package)
        fitting = [
            other
            for other in self._of_role.get((dependency.package, dependency.role), [])
            if other is not unit
            and (allowed is None or (other.package, other.version) in (*allowed, package))
            and (None in (dependency.features, other.features) or dependency.features == other.features)
        ]
        built = [other for other in fitting if not other.only_checks]
        checked = [other for other in fitting if other.only_checks]
        if not (unit.only_checks or unit.role.startswith("doc-")):
            return built
        return checked if checked and all(other.metadata is not None for other in built) else fitting


def _ready(unit: Unit) -> Fraction:
    """When a library that depends on it could start."""
    return unit.end if unit.metadata is None else unit.metadata


def _may_use_dev_dependencies(role: str) -> bool:
    return role.startswith(("test-", "example-", "bench-", "integration-test-"))


def _within_package(unit: Unit) -> set[Dependency]:
    """A package's build script is compiled and run first, and its programs use its library."""
    if unit.role in (SCRIPT, SCRIPT_RUN):
        return {Dependency(unit.package, SCRIPT)} if unit.role == SCRIPT_RUN else set()
    roles = [SCRIPT_RUN] if unit.role.rpartition("-")[2] == LIBRARY else [SCRIPT_RUN, LIBRARY]
    return {Dependency(unit.package, role) for role in roles}


def _parts(ran: Sequence[Unit], units: Sequence[Unit]) -> dict[str, list[Attempt]]:
    """The jobs of each unit, with times from the first one's start.

    A name has the version if a package has several, and a count if it is still repeated.
    """
    versions = Counter(package for package, _ in {(unit.package, unit.version) for unit in units})
    uses: Counter[str] = Counter()
    parts, first = {}, min(unit.start for unit in ran)
    for unit in ran:
        name = " ".join(filter(None, [unit.package, f"v{unit.version}" * (versions[unit.package] > 1), unit.label]))
        uses[name] += 1
        name += f" ({uses[name]})" * (uses[name] > 1)
        spans = {name: (unit.start, unit.end)}
        if unit.metadata is not None:
            spans = {f"{name} frontend": (unit.start, unit.metadata), f"{name} codegen": (unit.metadata, unit.end)}
        parts[unit.number] = [
            Attempt(job, unit.place, None, start - first, end - first) for job, (start, end) in spans.items()
        ]
    return parts


def _inputs(
    direct: Mapping[str, Sequence[Unit]], ran: Mapping[str, Unit], parts: Mapping[str, Sequence[Attempt]]
) -> dict[str, list[str]]:
    """The edges between jobs. Below a unit that is one job, all is whole already."""
    inputs = {}
    for number, unit in ran.items():
        first, *rest = parts[number]
        if rest:
            inputs[rest[0].job] = [first.job]
            inputs[first.job] = [
                parts[other.number][-1 if other.unblocked.get(number) is False else 0].job for other in direct[number]
            ]
            continue
        below, waiting = {}, list(direct[number])
        while waiting:
            if (other := waiting.pop()).number not in below:
                whole = other.end <= unit.start + _PRECISION and not other.unblocked.get(number)
                below[other.number] = parts[other.number][-1 if whole else 0].job
                waiting += direct[other.number] if other.metadata is not None else ()
        inputs[first.job] = list(below.values())
    return inputs


TOOL = Tool("Cargo's cargo-timings", lambda path: bool(_pages(path)), _read, _lock_file)
