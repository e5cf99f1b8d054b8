"""The unit in which a record of times gives them to a graph. An instance keeps only the numbers."""

import contextlib
import os
import warnings

from dagcert.errors import InputError, InputWarning
from dagcert.formats.options import GraphOptions
from dagcert.formats.runs import ninja_log, snakemake
from dagcert.formats.runs.columns import COLUMNS, column_of, tool_of
from dagcert.formats.text.csv_syntax import read_table
from dagcert.formats.text.csv_times import TimeStyle
from dagcert.formats.text.files import read_text

_COLUMNS = COLUMNS | {"duration": ("duration", "runtime", "time", "elapsed")}


def unit_of_times(options: GraphOptions) -> str | None:
    """The unit of --times, if it names one. Its faults are left to its reader, and a pipe cannot be read twice."""
    path = os.fspath(options.get("times") or "")
    if os.path.isdir(path):
        return "s"
    with warnings.catch_warnings(action="ignore", category=InputWarning), contextlib.suppress(InputError):
        return _unit_in(read_text(path, options.get("encoding")), path) if os.path.isfile(path) else None
    return None


def _unit_in(text: str, source: str) -> str | None:
    if ninja_log.is_log(text):
        return ninja_log.UNIT
    if snakemake.is_benchmark(text, source):
        return "s"
    if (table := read_table(text, source, _COLUMNS, ["job"])) is None:
        return None
    if tool_of(table) is not None:
        return "s"
    length = column_of(table, "duration")
    moments = (column_of(table, "start"), column_of(table, "end")) if length is None else ()
    return TimeStyle(table, moments, [length]).unit or None
