"""Runs a campaign on an executor, shrinks what it finds, and writes each failure with the command that replays it."""

import contextlib
import hashlib
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hypothesis.configuration import set_hypothesis_home_dir

from dagcert.certify.documents import dumps, instance_document
from dagcert.errors import InputError
from dagcert.formats.text.files import write_text
from dagcert.fuzz.campaign import HANG, Batch, Failure, Tally, explore, smallest
from dagcert.fuzz.space import FEATURES
from dagcert.fuzz.trials import Example, Judge, Trial
from dagcert.gates import command_lines
from dagcert.gates.executors import Deserted, Executor
from dagcert.gates.payload import payload_for
from dagcert.gates.processes.worker import Lost


@dataclass
class Campaign:
    """The tally of the examples, why any batches were lost, and whether Ctrl-C ended it."""

    tally: Tally = field(default_factory=Tally)
    lost: list[str] = field(default_factory=list)
    interrupted: bool = False


class Saved(NamedTuple):
    """Where a failure is, and the command that replays it."""

    file: str
    replay: str
    certificate: str | None = None


def read_features(given: str | Iterable[str], place: str) -> tuple[str, ...]:
    """The features of a platform, from their names or from a text such as "links,hosts". "none" is none."""
    if not isinstance(given, Iterable):
        raise InputError(f"{place} is {given!r}; name some of {', '.join(FEATURES)}, or none")
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else list(given)
    for name in () if names == ["none"] else names:
        if name not in FEATURES:
            raise InputError(f"{place} has {name!r}; name some of {', '.join(FEATURES)} with commas between, or none")
    return tuple(feature for feature in FEATURES if feature in names)


def _explore(judge: Judge, batch: Batch) -> Tally:
    with tempfile.TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)  # else its caches are left in the user's folder
        return explore(judge, batch)


def run_campaign(judge: Judge, batches: Sequence[Batch], executor: Executor, report: Callable[[str], None]) -> Campaign:
    """Judge every batch, and shrink one failure of each kind. A hang ends the search; Ctrl-C keeps what is found."""
    campaign, total = Campaign(), sum(batch.examples for batch in batches)
    tally = campaign.tally
    try:
        with contextlib.closing(executor(partial(_explore, judge), batches)) as results:
            for batch, result in zip(batches, results, strict=True):
                if isinstance(result, Lost):
                    campaign.lost.append(f"a batch of {batch.examples} examples lost its worker: {result.message}")
                else:
                    tally.add(result)
                report(f"{tally.examples:,} of {total:,} examples, {tally.failed.total():,} failed")
                if HANG in tally.failures:
                    break
        if failures := list(tally.failures.values()):
            report("shrinking")
            for failure in executor(partial(smallest, judge, batches[0].space), failures):
                if not isinstance(failure, Lost):
                    tally.failures[failure.finding.kind] = failure
    except KeyboardInterrupt:
        campaign.interrupted = True
    except Deserted as error:
        if not tally.failures:
            raise
        campaign.lost.append(str(error))  # what was found is still written
    return campaign


def run_examples(judge: Judge, examples: Sequence[Example], executor: Executor) -> Campaign:
    """Judge the given examples as they are."""
    campaign = Campaign()
    for example, trial in zip(examples, executor(judge, examples), strict=True):
        if isinstance(trial, Trial):
            campaign.tally.record(example, trial)
        else:
            campaign.lost.append(f"the example lost its worker: {trial.message}")
    return campaign


def check_folder(folder: str) -> None:
    """Fail before the campaign if its failures could not be saved."""
    nearest = next(path for path in (Path(folder).absolute(), *Path(folder).absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}); give --out another folder") from None


def save(failure: Failure, folder: str, options: Sequence[str], version: int = 1) -> Saved:
    """Write the instance, as a payload from `version` 2 on, a script that replays it with the options, and any
    certificate.

    The name follows from the content, so no campaign replaces another's failure.
    """
    instance = failure.example.instance
    text = dumps(payload_for(instance, exact=True, version=version) if version > 1 else instance_document(instance))
    digest = hashlib.sha256(repr((text, *options)).encode()).hexdigest()[:8]
    stem = Path(folder) / f"{failure.finding.kind}-{digest}"
    try:
        stem.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot create it ({error.strerror}); give --out another folder") from None
    replay = command_lines.join(["dagcert", "fuzz", "--replay", f"{stem}.json", *options])
    write_text(f"{stem}.json", text)
    suffix, script = command_lines.script(failure.finding.message, replay)
    write_text(f"{stem}{suffix}", script)
    if failure.finding.certificate is None:
        return Saved(f"{stem}.json", replay)
    write_text(f"{stem}.cert.json", failure.finding.certificate)
    return Saved(f"{stem}.json", replay, f"{stem}.cert.json")
