"""JUnit XML, as CI servers read it. It holds no times, so the same run gives the same bytes."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from dagcert.errors import printable
from dagcert.formats.text.files import StrPath, write_text


class JUnitTest(NamedTuple):
    """One test. It failed if it names a rule; with `error`, it could not be judged at all."""

    name: str
    lines: list[str]
    rule: str | None = None
    error: bool = False


def _unique(names: Sequence[str]) -> list[str]:
    """Repeats are numbered, since a CI server may keep only the first test of a name."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            numbered = (f"{name} ({number})" for number in itertools.count(seen[name]))
            name = next(each for each in numbered if each not in taken)
            taken.add(name)
        result.append(name)
    return result


def write_junit(path: StrPath, command: str, cases: Sequence[JUnitTest]) -> None:
    """Write one suite, named after the command. Control characters are spelled out, as XML cannot hold most."""
    errors = sum(case.error for case in cases)
    failures = sum(case.rule is not None for case in cases) - errors
    totals = {"name": f"dagcert {command}", "tests": str(len(cases)), "failures": str(failures), "errors": str(errors)}
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped="0")
    for name, (_, lines, rule, error) in zip(_unique([printable(case.name) for case in cases]), cases, strict=True):
        element = ElementTree.SubElement(suite, "testcase", classname=f"dagcert.{command}", name=name)
        text = "\n".join(map(printable, lines))
        if rule is not None:
            summary = text.partition("\n")[0]
            element = ElementTree.SubElement(element, "error" if error else "failure", type=rule, message=summary)
            element.text = text
        elif text:
            ElementTree.SubElement(element, "system-out").text = text
    ElementTree.indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n')
