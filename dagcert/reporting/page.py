"""The report as one HTML page that needs no other file and no network."""

import base64
import hashlib
from fractions import Fraction
from importlib.resources import files
from typing import NamedTuple

from markupsafe import Markup

from dagcert.certify.documents import Document
from dagcert.reporting.chart import Bar, Chart
from dagcert.reporting.findings import Findings
from dagcert.reporting.layout import GaugeBox, Layout, badge
from dagcert.reporting.reference import lemma_row, reference_chart
from dagcert.reporting.run_sections import RunSections
from dagcert.reporting.svg import Drawing
from dagcert.reporting.templating import TEMPLATES
from dagcert.reporting.wording import about, amounts, visible

SCRIPTS = ("model.js", "view.js", "details.js", "controls.js")  # joined in this order into one module


class Figure(NamedTuple):
    """A chart for the script to draw, and a still picture of it for a browser that runs no script."""

    data: Document
    still: Drawing


def _data(layout: Layout) -> Document:
    """What model.js reads. Names and times recur, so each is an index into `texts`."""
    chart = layout.chart
    texts: dict[str, int] = {}
    times: dict[tuple[int, int], int] = {}

    def text(value: str) -> int:
        return texts.setdefault(value, len(texts))

    def time(value: Fraction | None) -> int | None:
        if value is None:
            return None
        if (key := value.as_integer_ratio()) not in times:
            times[key] = text(about(value, layout.digits))
        return times[key]

    def basis(bar: Bar) -> int:
        size = chart.basis(bar)
        return text(size if isinstance(size, str) else f"size {about(size, layout.digits)}")

    def gauge(box: GaugeBox) -> list[object]:
        resource, _, capacity, steps = box.gauge
        title = f"{resource} on {place}" if (place := chart.place(box.gauge)) else resource
        levels = [(layout.position(at), box.level(held), held > capacity, time(at), time(held)) for at, held in steps]
        return [box.name, box.traits, text(title), time(capacity), box.top, box.base, box.level(capacity), levels]

    gauges = list(map(gauge, layout.gauges))
    bars = [
        [
            *(text(bar.job), bar.row, layout.top(bar), layout.kind(bar)),
            *(layout.position(bar.start), layout.position(bar.end), bar.start == bar.end),
            *(time(bar.start), time(bar.end), time(chart.duration(bar)), basis(bar)),
            *(bar.faults, badge(bar)),
            [(text(job), source, time(arrival), time(transfer)) for job, source, arrival, transfer in inputs],
            text(amounts(chart.needs(bar))),
            time(chart.slack.get(bar.job)),
            [(layout.position(start), layout.position(end), *box) for start, end, *box in layout.blocks(bar)],
            layout.hue(bar),
        ]
        for bar, inputs in zip(chart.bars, chart.inputs(), strict=True)
    ]
    return {
        **{name: getattr(layout, name) for name in ("first", "last", "caption", "height", "gutter", "headings")},
        "barHeight": layout.bar_height,
        "period": layout.position(min(chart.period, chart.extent[1])) if chart.bands else None,
        "highlight": chart.highlight,
        "rows": [
            [visible(row.name), visible(row.traits), row.host and visible(row.host), row.machine is not None, *box]
            for row, box in zip(chart.rows, layout.rows, strict=True)
        ],
        "lines": [(line.kind, layout.position(line.time), line.label) for line in chart.lines],
        "bands": [
            (kind, layout.position(start), layout.position(end), label) for kind, start, end, label in chart.bands
        ],
        "bars": bars,
        "gauges": gauges,
        "texts": [visible(value) for value in texts],
    }


def _figure(chart: Chart) -> Figure:
    layout = Layout(chart)
    return Figure(_data(layout), Drawing(layout))


def render(findings: Findings) -> str:
    """The page. Its policy lets the browser run just our script, and load nothing."""
    chart, theorem, verdict = findings.chart, findings.theorem, findings.verdict
    folder = files("dagcert.reporting") / "templates"
    script = "\n".join((folder / name).read_text(encoding="utf-8") for name in SCRIPTS)
    reference = (
        reference_chart(theorem, chart.instance, verdict.phases) if chart and theorem and verdict.phases else None
    )
    return TEMPLATES.get_template("page.html").render(
        findings=findings,
        verdict=verdict,
        audit=findings.audit,
        run=RunSections(findings.audit) if findings.audit is not None else None,
        chart=chart,
        schedule=chart and _figure(chart),
        marked={fault for bar in chart.bars for fault in bar.faults} if chart else set(),
        reference=reference and _figure(reference),
        lemmas=[lemma_row(lemma) for lemma in verdict.lemmas],
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
