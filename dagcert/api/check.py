"""`dagcert.check`: the independent checker, with the front door's ways of naming an instance."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import proofs_check
from dagcert.api.load import GraphSource, load
from dagcert.certify.documents import instance_document
from dagcert.errors import InputError
from dagcert.formats.text.files import StrPath
from dagcert.formats.text.numbers import read_number
from dagcert.results import Result

Ratio = Fraction | float | str


def read_ratio(value: Ratio | None) -> Fraction | None:
    """The gate on makespan over lower bound, if there is one."""
    if value is None:
        return None
    ratio = read_number(value, "the largest ratio")
    if ratio < 1:
        raise InputError(f"the largest ratio is {value}, which no schedule can meet; for 10% above optimal, give 1.1")
    return ratio


def check(
    certificate: Result | StrPath | bytes | Mapping[str, Any],
    *,
    instance: GraphSource | None = None,
    max_ratio: Ratio | None = None,
    work_limit: bool = True,
) -> proofs_check.Verdict:
    """Verify a certificate: a path, JSON text, parsed JSON or a result. A bad certificate gives a verdict too.

    With `instance`, the certificate must be about that instance. With `max_ratio`, its makespan must be at most
    that many times its lower bound. Without `work_limit`, the checker goes on past its meter.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> certificate = dagcert.solve(graph).certificate
    >>> dagcert.check(certificate, instance=graph, max_ratio=1.1).ok
    True
    >>> dagcert.check(certificate | {"makespan": "1"}).violations[0].rule
    'stated-makespan'
    """
    return proofs_check.check(
        certificate.certificate_text if isinstance(certificate, Result) else certificate,
        instance=None if instance is None else instance_document(load(instance)),
        max_ratio=read_ratio(max_ratio),
        work_limit=work_limit,
    )
