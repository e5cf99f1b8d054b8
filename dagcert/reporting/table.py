"""The schedule as CSV: a row per copy, host by host, each with the verdict."""

import csv
import io
import re

from dagcert.certify.documents import exact
from dagcert.reporting.findings import Findings
from dagcert.reporting.wording import nearest

COLUMNS = ("job", "machine", "start", "end", "exact_start", "exact_end", "copies", "binding", "verdict", "violations")
PLATFORM_COLUMNS = ("machine_host", "machine_kind")  # in a schedule, "host" alone would mean the machine
DIGITS = 17  # all that a double holds

_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[-=+@－＝＋＠])")


def _text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula. No two names become the same by it."""
    name = name.replace("\0", "\\x00").encode("utf-8", "backslashreplace").decode("utf-8")
    return f"'{name}" if _FORMULA.match(name) else name


def render(findings: Findings) -> str:
    """The table. With no copy to list, one row holds the verdict alone."""
    chart, violations = findings.chart, findings.verdict.violations
    columns = COLUMNS + (PLATFORM_COLUMNS if chart and (chart.instance.hosts or chart.instance.kinds) else ())
    columns += ("slack",) if chart and chart.slack else ()
    needs = {f"needs_{_text(limit.name)}": limit.name for limit in chart.instance.limits} if chart else {}
    output = io.StringIO()
    output.write(",".join([*columns, *('"' + name.replace('"', '""') + '"' for name in needs)]) + "\r\n")
    # All is quoted, as some spreadsheets also split at semicolons.
    writer = csv.DictWriter(output, [*columns, *needs], extrasaction="ignore", quoting=csv.QUOTE_ALL)
    if chart is None or not chart.bars:
        writer.writerow({"verdict": findings.status, "violations": " ".join(sorted({v.rule for v in violations}))})
        return output.getvalue()
    group_of = [index for index, group in enumerate(chart.groups) for _ in group.rows]
    writer.writerows(
        {
            "job": _text(bar.job),
            "machine": _text(chart.rows[bar.row].name),
            "start": nearest(bar.start, DIGITS),
            "end": nearest(bar.end, DIGITS),
            "exact_start": exact(bar.start),
            "exact_end": exact(bar.end),
            "copies": chart.copies[bar.job],
            "binding": "yes" if bar.job in chart.highlighted else "no" if chart.lines else "",
            "verdict": findings.status,
            "violations": " ".join(sorted({violations[number - 1].rule for number in bar.faults})),
            "machine_host": _text(chart.rows[bar.row].host or ""),
            "machine_kind": _text(chart.rows[bar.row].kind or ""),
            "slack": nearest(chart.slack[bar.job], DIGITS) if chart.slack else "",
            **{
                column: nearest(chart.instance.need(chart.jobs[bar.job], name), DIGITS)
                for column, name in needs.items()
                if bar.job in chart.jobs
            },
        }
        for bar in sorted(chart.bars, key=lambda bar: group_of[bar.row])
    )
    return output.getvalue()
