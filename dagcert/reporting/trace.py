"""The schedule in the Trace Event Format, which Perfetto opens: a thread per machine, and a slice per copy."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, count

from dagcert.certify.documents import Document, dumps, exact
from dagcert.reporting.chart import Bar, Chart
from dagcert.reporting.findings import Findings
from dagcert.reporting.layout import exponent_of, speed_label
from dagcert.reporting.wording import about, visible

LONGEST = 9 * 10**9  # seconds: Perfetto counts nanoseconds in 64 bits
PROCESS = 1
VERDICT_THREAD = 2  # a thread with its process's number would be shown as the main thread


class _Clock:
    """Whole microseconds from 0, so that rounding cannot make neighbours overlap.

    One of the user's units is a second, unless the trace would then be too coarse or too long.
    """

    def __init__(self, start: Fraction, end: Fraction) -> None:
        self.origin = min(start, Fraction(0))  # Perfetto drops what happens before 0
        length = end - self.origin or Fraction(1)
        self.second = Fraction(1) if 1 <= length < LONGEST else Fraction(1000) ** (exponent_of(length) // 3)

    def __call__(self, time: Fraction) -> int:
        return round((time - self.origin) * 10**6 / self.second)

    def __str__(self) -> str:
        return f"1 s is {about(self.second)} of time" + (f", from {about(self.origin)}" if self.origin else "")


def _event(phase: str, name: str, thread: int, **fields: object) -> Document:
    return {"ph": phase, "name": visible(name), "pid": PROCESS, "tid": thread, **fields}


def _thread(thread: int, name: str) -> Iterator[Document]:
    yield _event("M", "thread_name", thread, args={"name": visible(name)})
    yield _event("M", "thread_sort_index", thread, args={"sort_index": thread})


def _schedule(findings: Findings, chart: Chart, clock: _Clock) -> Iterator[Document]:
    """Slices of one thread must not overlap in part, so each further lane of a row is a thread of its own."""
    threads = list(accumulate((row.lanes for row in chart.rows), initial=VERDICT_THREAD + 1))
    for row, first in zip(chart.rows, threads, strict=False):
        for lane in range(row.lanes):
            yield from _thread(first + lane, f"{row.name} ({speed_label(row)}){', overlapping' * (lane > 0)}")
    for line in chart.lines:
        yield _event("I", line.label, VERDICT_THREAD, ts=clock(line.time), s="t", args={"time": exact(line.time)})
    spans: list[tuple[int, int, int]] = []
    free: dict[int, int] = {}
    for bar in chart.bars:
        thread, start, end = threads[bar.row] + bar.lane, clock(bar.start), clock(bar.end)
        if end > start:
            start = max(start, free.get(thread, 0))  # an audit lets neighbours overlap within its tolerance
            free[thread] = max(start, end)
        spans.append((thread, start, max(end - start, 0)))
        yield _event("X", bar.job, thread, cat="job", ts=start, dur=spans[-1][2], args=_details(findings, chart, bar))
    yield from _transfers(chart, spans)


def _details(findings: Findings, chart: Chart, bar: Bar) -> Document:
    details = {"start": exact(bar.start), "end": exact(bar.end), "copies": chart.copies[bar.job]}
    if chart.lines:
        details["binding"] = bar.job in chart.highlighted
    if bar.faults:
        details["violations"] = [visible(findings.verdict.violations[number - 1].message) for number in bar.faults]
    return details | {"verdict": findings.status}


def _transfers(chart: Chart, spans: list[tuple[int, int, int]]) -> Iterator[Document]:
    """An arrow for each input from another machine. Its ends attach to the slices around them, so they go inside."""
    numbers = count(1)
    for bar, span, inputs in zip(chart.bars, spans, chart.inputs(), strict=True):
        for source in (supply.bar for supply in inputs if supply.bar is not None):
            (sender, sent, before), (receiver, received, after) = spans[source], span
            if chart.bars[source].row != bar.row and min(before, after) > 1 and sent + before <= received:
                flow = {"cat": "transfer", "id": next(numbers)}
                yield _event("s", "transfer", sender, ts=sent + before // 2, **flow)
                yield _event("f", "transfer", receiver, ts=received + after // 2, bp="e", **flow)


def render(findings: Findings) -> str:
    """The trace. The verdict names its process, and is a slice across its first thread."""
    start, end = findings.chart.extent if findings.chart else (Fraction(0), Fraction(1))
    clock = _Clock(start, end)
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
    return dumps({"traceEvents": events, "displayTimeUnit": "ms"})
