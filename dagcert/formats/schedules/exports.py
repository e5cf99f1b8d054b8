"""The files in a folder that Airflow, Nextflow or Slurm wrote under a name of the user's choice, and their graph."""

import re
from pathlib import Path

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs import airflow, nextflow, slurm
from dagcert.formats.runs.record import chosen
from dagcert.formats.text.files import beginning

_SIGN = "a trace of Nextflow's, Airflow's task instances or the output of sacct"
_PLACES = (".", "pipeline_info", "results/pipeline_info")
_TABLES = (".txt", ".csv", ".tsv", ".psv", ".json", ".out")
_GRAPHS = (r".*\.(?:dot|gv)", r".*\.mmd", r".*dag.*\.html", r"(?:edges|graph|dag)\.(?:csv|tsv|txt|json)")
_STAMP = re.compile(r"[0-9][0-9_-]{7,}")


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file())
    except OSError:
        return []


def is_export(file: Path) -> bool:
    """Whether a file begins like a record of one of these tools."""
    top = beginning(file).encode("ascii", "ignore").decode()
    return any(tool.SIGN.search(top) for tool in (airflow, nextflow, slurm))


def exports_in(folder: Path) -> list[Path]:
    """The records in a folder, and in the places below it where Nextflow puts them."""
    return [file for place in _PLACES for file in _files(folder / place) if file.suffix in _TABLES and is_export(file)]


def chosen_export(folder: Path, signs: list[str], number: int | None) -> tuple[Path, int | None]:
    """The file to read, and the number of the run within it. `signs` are what other tools would have left.

    Several files are one run each, in the order of their names. Nextflow's names have the time of the run.
    """
    if not (files := exports_in(folder)):
        sought = "; ".join([*signs, _SIGN])
        raise InputError(
            f"{folder}: is a folder with no record of a run; name a file, or a folder with one of: {sought}"
        )
    if len(files) == 1:
        return files[0], number
    if number is None:
        caution(f"{folder}: has {len(files)} records, and only {files[-1].name!r} is read; for another, add --run N")
    return chosen(files, number, str(folder)), None


def graph_beside(record: Path) -> Path | None:
    """The graph in a record's folder. Of several, it is the one whose name has the record's time."""
    files, stamp = [file for file in _files(record.parent) if file != record], _STAMP.search(record.name)
    for pattern in _GRAPHS:
        found = [file for file in files if re.fullmatch(pattern, file.name)]
        if len(found := [file for file in found if stamp and stamp[0] in file.name] or found) > 1:
            names = listed(file.name for file in found)
            raise InputError(f"{record.parent}: any of {names} may be the graph; choose one with --instance")
        if found:
            return found[0]
    return None
