"""The tools whose records are read, and which of them left a folder or a file."""

import os
from pathlib import Path

from dagcert.errors import caution
from dagcert.formats.runs import cargo, dbt, snakemake
from dagcert.formats.runs.ninja import reader as ninja
from dagcert.formats.runs.record import Tool
from dagcert.formats.schedules.exports import exports_in, is_export

TOOLS: list[Tool] = [ninja.TOOL, snakemake.TOOL, dbt.TOOL, cargo.TOOL]  # the first that recognises a path reads it


def tool_for(path: Path) -> Tool | None:
    """The reader of a path. A file that has none is read by its syntax, and a folder is searched for `exports`."""
    found = [tool for tool in TOOLS if tool.recognises(path)]
    if path.is_dir() and len(found) > 1:
        caution(f"{path}: {found[0].sign} is read, and not {found[1].sign}; for that, name its own file or folder")
    return found[0] if found else None


def is_record(path: Path) -> bool:
    """Whether a file or a folder is what some tool left of a run."""
    if any(tool.recognises(path) for tool in TOOLS):
        return True
    return bool(exports_in(path)) if path.is_dir() else is_export(path)


def is_own_graph(record: str, graph: object) -> bool:
    """Whether a graph is a file that the record's reader takes anyway, so that naming it says nothing."""
    if not isinstance(graph, str | os.PathLike) or not os.path.isfile(graph):
        return False
    files = (tool.graph_file(Path(record)) for tool in TOOLS if tool.recognises(Path(record)))
    return any(file and os.path.isfile(file) and os.path.samefile(file, graph) for file in files)
