"""The folder .snakemake/metadata, which has a file for each output, on the last job that made it."""

import base64
import os
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from dagcert.errors import InputError, caution, listed
from dagcert.formats.text.files import read_text
from dagcert.formats.text.json_syntax import entries, foreign_record, parse_json
from dagcert.formats.text.numbers import read_amount

_TICKS = 1000  # in a second; the clock that stamps files is no finer
_SAME_START = 60  # seconds within which a job marks all its outputs as begun


class Execution(NamedTuple):
    """A job that succeeded. Its times are seconds since 1970."""

    place: str
    rule: str
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    start: Fraction
    end: Fraction


def outputs_in(folder: Path) -> dict[str, Path]:
    """The file for each output. Its name is the output's in Base64, and a long one is cut into folders."""
    found = {}
    for file in sorted(Path(place, name) for place, _, names in os.walk(folder) for name in names):
        code = "".join(part.removeprefix("@") for part in file.relative_to(folder).parts)
        try:
            found[base64.b64decode(code, b"-_", validate=True).decode()] = file
        except ValueError:
            continue
    return found


def read_executions(folder: Path) -> list[Execution]:
    """In the order of their starts. A job's outputs share a hash, which a job of another run may have too."""
    by_hash, damaged = defaultdict(list), []
    for output, file in outputs_in(folder).items():
        try:
            place = str(file)
            record = foreign_record(parse_json(read_text(file, "utf-8"), place), place, "rule")
            if record.get("incomplete") or record.get("starttime") is None:
                continue
            start, end = (_moment(record.get(key), place) for key in ("starttime", "endtime"))
            inputs = tuple(str(name) for _, name in entries(record.get("input") or [], place))
        except InputError:
            damaged.append(output)
            continue
        own = Execution(place, str(record["rule"]), (output,), inputs, start, max(start, end))
        by_hash[own.rule, inputs, str(record.get("job_hash", output))].append(own)
    if damaged:
        caution(f"{folder}: the records of these outputs are damaged or cut short, and are not read: {listed(damaged)}")
    executions: list[Execution] = []
    for records in by_hash.values():
        job, *others = sorted(records, key=lambda own: own.start)
        for own in others:
            if own.start <= max(job.start + 1, min(job.end, job.start + _SAME_START)):
                job = job._replace(outputs=job.outputs + own.outputs, end=max(job.end, own.end))
            else:
                executions.append(job)
                job = own
        executions.append(job)
    return sorted(executions, key=lambda own: own.start)


def _moment(value: object, place: str) -> Fraction:
    return Fraction(round(read_amount(value, place) * _TICKS), _TICKS)
