"""Solves and checks a corpus, and holds the figures against a baseline."""

import contextlib
import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from dagcert.certify.pipeline import certificate_for, solve_instance
from dagcert.certify.verifying import verified
from dagcert.decimals import at_least, at_most
from dagcert.errors import InputError
from dagcert.fuzz.trials import Finding
from dagcert.gates.baseline import Entry, Settings, fingerprint
from dagcert.gates.executors import Executor
from dagcert.gates.judges import SchedulerJudge, solver_worker
from dagcert.gates.processes.worker import Lost
from dagcert.solver.budget import EFFORTS, Budget
from dagcert.solver.model import Instance, Schedule

NOT_GRAPHS = (".cert.json", ".cert.json.gz", ".sh", ".cmd", ".py", ".pyc", ".md", ".rst", ".html", ".svg", "~")


class CorpusItem(NamedTuple):
    """An instance of the corpus, and the judge of the scheduler that gets it, unless that is our own."""

    instance: Instance
    judge: SchedulerJudge | None


class Change(NamedTuple):
    """One instance, then and now. `status` is "failed" exactly when there are faults."""

    file: str
    status: str
    before: Entry | None
    after: Entry | None
    faults: tuple[Finding, ...] = ()


def corpus_files(folder: str, *others: str | None) -> dict[str, Path]:
    """The graphs in a folder and below it, by their paths within it. `others` are this run's own files."""
    if not os.path.isdir(folder):
        raise InputError(f"{folder}: is no folder; name the folder that holds the instances")
    own, files = {os.path.realpath(other) for other in others if other}, {}

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot read it ({error.strerror}); check its permissions")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in names if not name.startswith((".", "README", "LICENSE"))):
            if not path.name.endswith(NOT_GRAPHS) and os.path.realpath(path) not in own and not _is_ours(path):
                name = path.relative_to(folder).as_posix()
                files[name.encode(errors="backslashreplace").decode()] = path
    return dict(sorted(files.items()))


def _is_ours(path: Path) -> bool:
    """Whether a file is a baseline or a JUnit report that another run has left."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        start = file.read(100)
        return b'"format": "dagcert-baseline/' in start or b'<testsuites name="dagcert ' in start
    return False


def _certified(instance: Instance, settings: Settings, theirs: Schedule | None) -> Entry | Finding:
    """The checker's figures for our schedule or the given one. The bound is always ours."""
    try:
        budget = Budget(EFFORTS[settings.effort])
        solved = solve_instance(instance, budget, duplication=settings.duplication, seed=settings.seed)
    except Exception as error:
        return Finding("crash", f"dagcert's solver failed with {type(error).__name__}: {error}")
    certificate = solved.certificate
    if theirs is not None:
        certificate = certificate_for(instance, theirs, solved.proofs, settings.duplication)
    verdict = verified(instance, certificate, strict=True).verdict
    if verdict.makespan is None or verdict.lower_bound is None:
        return Finding(verdict.violations[0].rule, verdict.violations[0].message)
    return Entry(fingerprint(instance), verdict.makespan, verdict.lower_bound)


def measure(
    settings: Settings, judge: SchedulerJudge | None, seconds: float | None, instance: Instance
) -> Entry | Finding:
    """The verified figures of one instance, or why there are none. `seconds` limits our own solver."""
    theirs = judge.schedule(instance, settings.duplication) if judge else None
    if isinstance(theirs, Finding):
        return theirs
    if seconds is None:
        return _certified(instance, settings, theirs)
    try:
        return solver_worker().call(_certified, instance, settings, theirs, seconds=seconds)
    except Lost as lost:
        return Finding(lost.kind, lost.message)


def _measure_item(settings: Settings, seconds: float | None, item: CorpusItem) -> Entry | Finding:
    return measure(settings, item.judge, seconds, item.instance)


def measure_all(
    items: Mapping[str, CorpusItem],
    settings: Settings,
    seconds: float | None,
    executor: Executor,
    report: Callable[[str], None],
) -> dict[str, Entry | Finding]:
    """Measure each instance on the executor."""
    results: dict[str, Entry | Finding] = {}
    with contextlib.closing(executor(partial(_measure_item, settings, seconds), list(items.values()))) as outcomes:
        for name, outcome in zip(items, outcomes, strict=True):
            results[name] = Finding(outcome.kind, outcome.message) if isinstance(outcome, Lost) else outcome
            report(f"{len(results)} of {len(items)} instances")
    return results


def _moved(old: Fraction, new: Fraction) -> str:
    """Both figures are rounded outward, so they never look equal."""
    return f"from {at_least(old)} to {at_most(new)}" if old < new else f"from {at_most(old)} to {at_least(new)}"


def compare(
    file: str, before: Entry | None, after: Entry | Finding | None, slack: Fraction, own_solver: bool = True
) -> Change:
    """What became of one instance. A figure may get worse by the share `slack`.

    The bound is dagcert's and moves with its version, so somebody else's scheduler is judged by the makespan alone.
    """
    if after is None:
        return Change(
            file, "failed", before, None, (Finding("missing", "it is in the baseline, but not in the corpus"),)
        )
    if isinstance(after, Finding):
        return Change(file, "failed", before, None, (after,))
    if before is None:
        return Change(file, "new", None, after)
    if before.fingerprint != after.fingerprint:
        text = "the graph, its machines or its delays are not those of the baseline"
        return Change(file, "failed", before, after, (Finding("other-instance", text),))
    judged = after if own_solver else after._replace(lower_bound=before.lower_bound)
    faults = []
    if after.makespan > before.makespan * (1 + slack):
        faults.append(Finding("makespan-rose", _moved(before.makespan, after.makespan)))
    if judged.lower_bound < before.lower_bound * (1 - slack):
        faults.append(Finding("bound-fell", _moved(before.lower_bound, after.lower_bound)))
    if after.makespan < before.lower_bound or after.lower_bound > before.makespan:
        faults.append(Finding("contradiction", "a bound is above a makespan, so one of the two runs is false"))
    worse = after.makespan > before.makespan or judged.lower_bound < before.lower_bound
    status = "failed" if faults else "same" if judged == before else "within-slack" if worse else "improved"
    return Change(file, status, before, after, tuple(faults))
