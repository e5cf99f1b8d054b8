"""The schedule in the Trace Event Format, which Perfetto opens.

It has a process per host, a thread per machine, a slice per copy, and a counter per capacity.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from dagcert.certify.documents import Document, dumps, exact
from dagcert.reporting.chart import Bar, Chart, Input
from dagcert.reporting.findings import Findings
from dagcert.reporting.layout import exponent_of
from dagcert.reporting.wording import about, visible

SHORTEST, LONGEST = Fraction(1, 10**9), 9 * 10**9  # seconds: Perfetto counts nanoseconds in 64 bits
LARGEST = Fraction(10**308)  # a counter is a double


class _Thread(NamedTuple):
    """No thread has a process's number, or it would be shown as the main thread."""

    process: int
    number: int


VERDICT_THREAD = _Thread(1, 2)  # machines that name no host are in its process


class _Clock:
    """Whole ticks from 0, so that rounding cannot make neighbours overlap. A tick is a microsecond.

    A known unit is shown as what it is, with ticks of a nanosecond if all takes under a second. Any other is shown as
    a second. Where Perfetto could not hold the result, the scale changes by a power of 1,000.
    """

    def __init__(self, start: Fraction, end: Fraction, unit_seconds: Fraction | None) -> None:
        self.origin = min(start, Fraction(0))  # Perfetto drops what happens before 0
        length = end - self.origin or Fraction(1)
        if unit_seconds is not None and SHORTEST <= length * unit_seconds < LONGEST:
            self.second = 1 / unit_seconds
        else:
            self.second = Fraction(1) if 1 <= length < LONGEST else Fraction(1000) ** (exponent_of(length) // 3)
        self.real = self.second * (unit_seconds or 0) == 1
        self.ticks_per_microsecond = 1000 if length < self.second else 1

    def __call__(self, time: Fraction) -> int:
        return round((time - self.origin) * 10**6 * self.ticks_per_microsecond / self.second)

    def stamped(self, event: Document) -> Document:
        """An event with its ticks in microseconds, as the format has them."""
        if self.ticks_per_microsecond == 1:
            return event
        return event | {key: event[key] / self.ticks_per_microsecond for key in ("ts", "dur") if key in event}

    def __str__(self) -> str:
        scale = "real time" if self.real else f"1 s is {about(self.second)} of time"
        return scale + (f", from {about(self.origin)}" if self.origin else "")


def _event(phase: str, name: str, thread: _Thread, **fields: object) -> Document:
    return {"ph": phase, "name": visible(name), "pid": thread.process, "tid": thread.number, **fields}


def _thread(thread: _Thread, name: str) -> Iterator[Document]:
    yield _event("M", "thread_name", thread, args={"name": visible(name)})
    yield _event("M", "thread_sort_index", thread, args={"sort_index": thread.number})


def _schedule(findings: Findings, chart: Chart, clock: _Clock) -> Iterator[Document]:
    """Slices of one thread must not overlap in part, so each further lane of a row is a thread of its own."""
    threads: dict[tuple[int, int], _Thread] = {}
    numbers, processes = count(VERDICT_THREAD.number + 1), {}
    for group in chart.groups:
        process = next(numbers) if group.host else VERDICT_THREAD.process
        if group.host:
            processes[group.host] = process
            name = visible(f"host {group.host}: {group.note}")
            yield _event("M", "process_name", _Thread(process, process), args={"name": name})
        for index in group.rows:
            row = chart.rows[index]
            name = f"{row.name} ({row.traits})" if row.traits else row.name
            for lane in range(row.lanes):
                threads[index, lane] = _Thread(process, next(numbers))
                yield from _thread(threads[index, lane], name + ", overlapping" * (lane > 0))
    for line in chart.lines:
        yield _event("I", line.label, VERDICT_THREAD, ts=clock(line.time), s="t", args={"time": exact(line.time)})
    spans: list[tuple[_Thread, int, int]] = []
    free: dict[_Thread, int] = {}
    supplies = list(chart.inputs())
    for bar, inputs in zip(chart.bars, supplies, strict=True):
        thread, start, end = threads[bar.row, bar.lane], clock(bar.start), clock(bar.end)
        if end > start:
            start = max(start, free.get(thread, 0))  # an audit lets neighbours overlap within its tolerance
            free[thread] = max(start, end)
        spans.append((thread, start, max(end - start, 0)))
        details = _details(findings, chart, bar, inputs)
        yield _event("X", bar.job, thread, cat="job", ts=start, dur=spans[-1][2], args=details)
    yield from _transfers(chart, spans, supplies)
    yield from _counters(chart, clock, processes)


def _counters(chart: Chart, clock: _Clock, processes: dict[str, int]) -> Iterator[Document]:
    """A track for each capacity that is used, in its host's process if it has one."""
    for gauge in chart.gauges:
        place = chart.place(gauge)
        process = processes.get(place, VERDICT_THREAD.process)
        name = f"{gauge.resource}{place and f' on {place}'} (capacity {about(gauge.capacity)})"
        for tick, held in {clock(moment): held for moment, held in gauge.steps}.items():
            yield _event("C", name, _Thread(process, process), ts=tick, args={"in use": float(min(held, LARGEST))})


def _input(chart: Chart, supply: Input) -> str:
    job, bar, arrival, transfer = supply
    if bar is None or arrival is None or transfer is None:
        return f"{job} never arrives"
    sender = chart.rows[chart.bars[bar].row].name
    return f"{job} from {sender}, arrives at {exact(arrival)} after a transfer of {exact(transfer)}"


def _details(findings: Findings, chart: Chart, bar: Bar, inputs: list[Input]) -> Document:
    details: Document = {"start": exact(bar.start), "end": exact(bar.end), "copies": chart.copies[bar.job]}
    if chart.lines:
        details["binding"] = bar.job in chart.highlighted
    if needs := chart.needs(bar):
        details["needs"] = [visible(f"{name} {exact(amount)}") for name, amount in needs.items()]
    if inputs and not chart.instance.plain:
        details["inputs"] = [visible(_input(chart, supply)) for supply in inputs]
    if bar.faults:
        details["violations"] = [visible(findings.verdict.violations[number - 1].message) for number in bar.faults]
    return details | {"verdict": findings.status}


def _transfers(chart: Chart, spans: list[tuple[_Thread, int, int]], supplies: list[list[Input]]) -> Iterator[Document]:
    """An arrow for each input from another machine. Its ends attach to the slices around them, so they go inside."""
    numbers = count(1)
    for bar, span, inputs in zip(chart.bars, spans, supplies, strict=True):
        for source in (supply.bar for supply in inputs if supply.bar is not None):
            (sender, sent, before), (receiver, received, after) = spans[source], span
            if chart.bars[source].row != bar.row and min(before, after) > 1 and sent + before <= received:
                flow = {"cat": "transfer", "id": next(numbers)}
                yield _event("s", "transfer", sender, ts=sent + before // 2, **flow)
                yield _event("f", "transfer", receiver, ts=received + after // 2, bp="e", **flow)


def render(findings: Findings) -> str:
    """The trace. The verdict names its process, and is a slice across its first thread."""
    start, end = findings.chart.extent if findings.chart else (Fraction(0), Fraction(1))
    clock = _Clock(start, end, findings.unit_seconds)
    verdict = {
        "verdict": findings.status,
        "explanation": visible(findings.explanation),
        "violations": [visible(f"{v.rule}: {v.message}") for v in findings.verdict.violations],
    }
    events = [
        _event("M", "process_name", VERDICT_THREAD, args={"name": visible(f"{findings.headline} ({findings.title})")}),
        *_thread(VERDICT_THREAD, f"verdict ({clock})"),
        _event("X", findings.headline, VERDICT_THREAD, cat="verdict", ts=0, dur=clock(end), args=verdict),
        *(_schedule(findings, findings.chart, clock) if findings.chart else ()),
    ]
    return dumps({"traceEvents": list(map(clock.stamped, events)), "displayTimeUnit": "ms"})
