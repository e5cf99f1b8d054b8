"""`dagcert.check_formally`: the verdict of the checker that is proved correct in Coq."""

import json
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from dagcert.certify.documents import exact
from dagcert.errors import InputError, InternalError
from dagcert.formats.text.files import StrPath, read_text, write_text
from dagcert.results import FormalVerdict, Result

FINDINGS = (
    "the schedule is not valid",
    "the makespan is not the last end",
    "the lower bound is not the largest value in bounds",
)


def _writable(value: Any) -> Any:
    """Parsed JSON with its long whole numbers as strings, since `json` refuses to write them."""
    if isinstance(value, Mapping):
        return {key: _writable(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_writable, value))
    return exact(value) if isinstance(value, int) and value.bit_length() > 2000 else value


def _document(certificate: Result | StrPath | Mapping[str, Any]) -> Any:
    from dagcert.formal.values import parse

    name = "the certificate"
    if isinstance(certificate, Result):
        text = certificate.certificate_text
    elif isinstance(certificate, Mapping):
        text = json.dumps(_writable(certificate), default=str)
    else:
        name, text = os.fspath(certificate), read_text(certificate, None)
    try:
        document = parse(text)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{name}: is not JSON ({error}); is it cut short, or another file?") from None
    known = [f"dagcert-certificate/{version}" for version in (1, 2, 3)]
    if not isinstance(document, dict) or document.get("format") not in known:
        raise InputError(f"{name}: its format is none of {', '.join(known)}; check the file, or upgrade")
    return document


def check_formally(
    certificate: Result | StrPath | Mapping[str, Any],
    *,
    output: StrPath | None = None,
    progress: Callable[[str], None] | None = None,
) -> FormalVerdict:
    """Have Coq prove a certificate, given as a result, a path or parsed JSON. A false one gives a verdict too.

    If it is proved, `output` gets a file that coqc alone can check. Raises `InputError` if there is no Coq.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> verdict = dagcert.check_formally(dagcert.solve(graph))
    >>> print(verdict.ok, verdict.makespan, verdict.lower_bound)
    True 3 3
    """
    from dagcert.formal import coq  # the translation loads numpy
    from dagcert.formal.translation import Translation
    from dagcert.formal.values import Malformed

    if output is not None and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*\.v", os.path.basename(output)):
        raise InputError(f"{output}: coqc needs a name of letters, digits and _ that ends in .v, such as Proof.v")
    report = progress or (lambda _: None)
    try:
        translation = Translation(_document(certificate))
    except Malformed as error:
        return FormalVerdict((str(error),))
    with coq.started(report) as prover:
        report("proving the certificate")
        if not prover.proves(translation.theorem):
            report("finding out what fails")
            (findings,) = prover.findings([translation.question])
            if all(findings):
                raise InternalError("Coq's checker accepts the certificate, but its kernel did not accept the theorem")
            texts = (*FINDINGS, *(f"{place} does not prove its value" for place in translation.places))
            return FormalVerdict(tuple(text for text, holds in zip(texts, findings, strict=True) if not holds))
    if output is not None:
        write_text(output, coq.standalone(translation.theorem))
    figures = translation.makespan, translation.bound, translation.stated_bound
    return FormalVerdict((), *figures, translation.duplication, tuple(translation.left_out))
