"""Which reader takes the file or the folder of --times."""

import os
from collections.abc import Collection, Iterable, Mapping

from dagcert.formats.platforms.times_table import StatedTimes, read_times, times_of_run
from dagcert.formats.runs import snakemake_benchmarks
from dagcert.formats.runs.ninja import log as ninja_log
from dagcert.formats.text.files import StrPath, read_text


def times_in_file(
    path: StrPath,
    encoding: str | None,
    inputs: Mapping[str, Iterable[str]],
    labels: Collection[str],
    positional: bool,
    resources: Collection[str],
) -> StatedTimes:
    """The times of a graph's jobs. `inputs` has the predecessors of each, and the rest is as in `read_times`."""
    source = os.fspath(path)
    if os.path.isdir(source) or snakemake_benchmarks.is_benchmark(text := read_text(path, encoding), source):
        return times_of_run(snakemake_benchmarks.read_benchmarks(source, encoding, inputs), inputs, positional=False)
    if ninja_log.is_log(text):
        return times_of_run(ninja_log.read_latest(text, source, inputs), inputs, positional=False)
    return read_times(text, source, inputs, labels, positional, resources)
