"""`dagcert.report`: a certificate or an audit as a page, a picture, a table or a trace."""

import importlib
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dagcert.errors import InputError
from dagcert.formats.text.durations import unit_seconds
from dagcert.formats.text.files import StrPath, check_writable, read_bytes, write_text
from dagcert.results import Audit, Result
from proofs_check import Verdict

WRITERS = {".html": "page", ".htm": "page", ".svg": "svg", ".csv": "table", ".json": "trace"}


def writer_for(path: StrPath) -> str:
    """The module of this package that writes such a file."""
    suffix = Path(path).suffix.lower()
    if suffix not in WRITERS:
        remedy = "end it in .html (the page), .svg (the chart), .csv (the schedule) or .json (a Perfetto trace)"
        raise InputError(f"{path}: the name does not say which kind of report to write; {remedy}")
    return f"{__name__}.{WRITERS[suffix]}"


def report(
    source: Result | Audit | StrPath | bytes | Mapping[str, Any],
    path: StrPath,
    *,
    title: str | None = None,
    work_limit: bool = True,
    unit: str | None = None,
) -> Verdict:
    """Check a certificate, write a report on it to `path`, and return the verdict that the report shows.

    `source` is an audit, or a certificate in any form that `check` takes. The end of `path` chooses the kind of
    report: .html, .svg, .csv, or .json for a Perfetto trace. A rejected certificate and an invalid schedule are
    reported as such. `title` defaults to the name of the certificate's file, and `work_limit` is as in `check`.
    `unit`, such as "ms", sets a trace's scale. It defaults to that of an audit or of an audit's result.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> dagcert.report(dagcert.solve(graph), "fft.html", title="A small transform").gap
    'optimal'
    """
    from dagcert.reporting.findings import audit_findings, certificate_findings  # not needed to start the command

    writer = importlib.import_module(writer_for(path))
    check_writable(path)
    unit = unit or (source.unit if isinstance(source, Audit | Result) else None)
    unit = unit or (source.times_unit if isinstance(source, Audit) else None)
    if (seconds := unit_seconds(unit or "")) is None and unit:
        raise InputError(f"the unit is {unit!r}; choose one of ns, us, ms, s, min, h and d")
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not source.lstrip().startswith("{")):
        file, source = source, read_bytes(source)
        if os.path.exists(path) and os.path.samefile(file, path):
            raise InputError(f"{path}: is the certificate, which would be lost; choose another name for the report")
        title = title or Path(file).name
    if isinstance(source, Audit):
        findings = audit_findings(source, title or "Audit")
    else:
        certificate = source.certificate_text if isinstance(source, Result) else source
        findings = certificate_findings(certificate, title or "Schedule", work_limit)
    write_text(path, writer.render(replace(findings, unit_seconds=seconds)))
    return findings.verdict
