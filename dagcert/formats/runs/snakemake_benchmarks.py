"""Snakemake's benchmark files: one for each job, with a row for each repetition.

Only an extended file names its rule and wildcards. For the others, a log of the workflow may; or else they must be in
the file's path.
"""

import contextlib
import graphlib
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.record import Attempt, Run, doubt_wide_jobs
from dagcert.formats.runs.snakemake_log import LoggedJob, logs_in, read_log
from dagcert.formats.text.csv_syntax import JOB_HEADINGS, cell, read_table
from dagcert.formats.text.csv_times import TimeStyle
from dagcert.formats.text.files import read_text
from dagcert.formats.text.json_syntax import foreign_record, parse_json
from dagcert.formats.text.numbers import read_amount

_COLUMNS = {
    "seconds": ("s",),
    "clock": ("hms",),
    "job": tuple(name for name in JOB_HEADINGS if name != "jobid"),
    "rule_name": ("rulename", "rule"),
    "wildcards": ("wildcards",),
    "threads": ("threads",),
}

Words = tuple[str, ...]


class _Benchmark(NamedTuple):
    """`name` is the path within the folder, or the stated rule with its wildcards' values."""

    name: str
    rule: str
    place: str
    seconds: Fraction
    wide: bool
    wildcards: Mapping[str, str]


def is_benchmark(text: str, source: str) -> bool:
    """Whether a text is a benchmark file, rather than a table that names its jobs."""
    if text.lstrip().startswith("{"):
        return '"h:m:s"' in text
    table = read_table(text, source, _COLUMNS, ["seconds", "clock"]) if "h:m:s" in text.lower() else None
    return table is not None and "job" not in table.columns


def read_benchmarks(path: str, encoding: str | None, inputs: Mapping[str, Iterable[str]]) -> Run:
    """The mean time of each job that a file, or the files below a folder, are for. `inputs` is the graph."""
    root, repetitions, others = Path(path), defaultdict(list), []
    files = sorted(Path(folder, name) for folder, _, names in os.walk(root) for name in names if name[0] != ".")
    logged = _logged_jobs(root)
    for file in files if root.is_dir() else [root]:
        try:
            text = read_text(file, encoding)
        except InputError:
            text = ""
        name = (file.relative_to(root) if root.is_dir() else Path(file.name)).with_suffix("").as_posix()
        if not is_benchmark(text, str(file)):
            others.append(str(file))
            continue
        for benchmark in _rows(text, str(file), name):
            if not benchmark.rule and (writer := logged.get(os.path.abspath(file))):
                benchmark = benchmark._replace(rule=writer.rule, wildcards=writer.wildcards)
            repetitions[benchmark.name].append(benchmark)
    if not repetitions:
        raise InputError(f"{path}: holds no benchmark of Snakemake's; name the folder that has them, or one table")
    if others:
        caution(f"{path}: these files are no benchmarks, so they are not read: {listed(others)}")
    if repeated := [name for name, own in repetitions.items() if len(own) > 1]:
        caution(f"{path}: these were measured several times, and the mean counts: {listed(repeated)}")
    matcher, attempts = _Matcher(inputs), {}
    found = {name: matcher.job(own[0]) for name, own in repetitions.items()}
    if matcher.guessed:
        guess = "their values are taken to be in the alphabetical order of the wildcards"
        caution(f"{path}: {listed(matcher.guessed)} fit several jobs, and {guess}; to be sure, keep Snakemake's log")
    claims = Counter(found.values())
    for name, own in repetitions.items():
        job = match if (match := found[name]) and (claims[match] == 1 or match == name) else name
        attempts[job] = Attempt(job, own[0].place, length=sum(each.seconds for each in own) / Fraction(len(own)))
    doubt_wide_jobs([found[name] or name for name, own in repetitions.items() if own[0].wide], path)
    return Run(path, attempts, "s")


def _logged_jobs(path: Path) -> dict[str, LoggedJob]:
    """The job that wrote each benchmark file, by the logs of the nearest workflow above a path."""
    path = Path(os.path.abspath(path))
    project = next((folder for folder in (path, *path.parents) if os.path.isdir(folder / ".snakemake")), path)
    jobs = []
    for file in logs_in(project / ".snakemake"):
        with contextlib.suppress(InputError):
            jobs += [tries[-1] for tries in read_log(file).tries.values()]
    return {os.path.abspath(project / job.fields["benchmark"]): job for job in jobs if "benchmark" in job.fields}


def _rows(text: str, source: str, name: str) -> Iterator[_Benchmark]:
    for place, seconds, fields in _records(text, source):
        rule, wildcards, threads = (str(fields.get(key) or "") for key in ("rule_name", "wildcards", "threads"))
        pairs = re.findall(r"""(\w*)['"]?:\s*['"](.*?)['"]""", wildcards)
        stated = " ".join([rule, *(value for _, value in pairs)]) if rule else name
        yield _Benchmark(stated, rule, place, seconds, threads not in ("", "1"), dict(pairs))


def _records(text: str, source: str) -> Iterator[tuple[str, Fraction, Mapping[str, object]]]:
    if text.lstrip().startswith("{"):
        for line in filter(str.strip, text.split("\n")):
            record = foreign_record(parse_json(line, source), source, "s")
            yield source, read_amount(record["s"], f"{source}: the time"), record
    elif table := read_table(text, source, _COLUMNS, ["seconds", "clock"]):
        table.check_shape()
        style = TimeStyle(table, (), table.columns["seconds"])
        for row in table.rows:
            if (seconds := style.length(row, table.columns["seconds"][0])) is not None:
                yield row.place, seconds, {field: cell(row, columns[0]) for field, columns in table.columns.items()}


def _words(text: str) -> Words:
    return tuple(re.findall(r"[^\W_]+", text))


class _Matcher:
    """Finds jobs by rule and wildcards. Snakemake's graph shows a wildcard only at the first job that has it.

    `guessed` are the benchmarks that only the order of their values has told apart.
    """

    def __init__(self, inputs: Mapping[str, Iterable[str]]) -> None:
        self.guessed: list[str] = []
        self._jobs = inputs
        self._of_rule: dict[Words, list[str]] = defaultdict(list)
        self._with_value: dict[tuple[Words, Words], list[str]] = defaultdict(list)
        self._shown: dict[str, dict[str, Words]] = {}
        self._wildcards: dict[str, set[tuple[str, Words]]] = {}
        try:
            order = [job for job in graphlib.TopologicalSorter(inputs).static_order() if job in inputs]
        except graphlib.CycleError:  # the graph is refused later
            order = list(inputs)
        for job in order:
            name, *own = re.split(r" (\w+): ", re.sub(r" \([0-9]+\)$", "", job))
            self._shown[job] = dict(zip(own[::2], map(_words, own[1::2]), strict=True))
            inherited = (self._wildcards.get(earlier, ()) for earlier in inputs[job])
            self._wildcards[job] = set(self._shown[job].items()).union(*inherited)
            self._of_rule[_words(name)].append(job)
            for value in {value for _, value in self._wildcards[job]}:
                self._with_value[_words(name), value].append(job)

    def job(self, benchmark: _Benchmark) -> str | None:
        """The one job of the longest rule in the name that has the most of its wildcards there too."""
        if benchmark.name in self._jobs:
            return benchmark.name
        stated = {(name, _words(value)) for name, value in benchmark.wildcards.items()}
        words = _words(benchmark.name)[:40]
        parts = {words[start:end] for end in range(len(words) + 1) for start in range(end)}
        rules = [rule for rule in ([_words(benchmark.rule)] if benchmark.rule else parts) if rule in self._of_rule]
        rules = [rule for rule in rules if len(rule) == max(map(len, rules))]
        if len(rules) != 1:
            return None
        parts = {value for _, value in stated} or parts
        scores = Counter(self._of_rule[rules[0]] if len(self._of_rule[rules[0]]) == 1 else ())
        for part in parts:
            scores.update(self._with_value.get((rules[0], part), []) * len(part))
        fitting = [job for job, _ in scores.most_common() if parts.issuperset(self._shown[job].values())]
        best = [job for job in fitting if scores[job] == scores[fitting[0]]]
        if len(best) > 1 and stated:
            best = [job for job in best if self._shown[job].items() <= stated <= self._wildcards[job]]
        elif len(best) > 1:
            best = [job for job in best if len(self._shown[job]) > 1 and _in_order(self._shown[job].values(), words)]
            self.guessed += [benchmark.name] * (len(best) == 1)
        return best[0] if len(best) == 1 else None


def _in_order(values: Iterable[Words], words: Words) -> bool:
    rest = iter(words)
    return all(word in rest for value in values for word in value)
