"""The page that `cargo build --timings` writes: a table that sums up the build, and the units as JSON in a script."""

import html
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from dagcert.errors import InputError, describe
from dagcert.formats.text.json_syntax import entries, foreign_record, parse_json
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_amount

TITLE = "Cargo Build Timings"
LIBRARY, SCRIPT, SCRIPT_RUN = "lib", "build-script", "run-build-script"

_TARGETS = {"lib": LIBRARY, "bin": "bin", "test": "integration-test", "example": "example", "bench": "bench"}


class Unit(NamedTuple):
    """One call of rustc, rustdoc or a build script.

    `label` is the page's text on the target, and `role` says the same as Cargo's fingerprints do: "lib", "bin-app",
    "test-lib". `features` are None on a page without them. `metadata` is when a library that is pipelined let other
    libraries start. `unblocked` has the units that waited last for this one, and whether for its metadata only.
    """

    number: str
    place: str
    package: str
    version: str
    label: str
    role: str
    features: frozenset[str] | None
    start: Fraction
    end: Fraction
    metadata: Fraction | None
    unblocked: Mapping[str, bool]

    @property
    def ran(self) -> bool:
        """A unit that was fresh or was never reached has no times."""
        return self.end > 0

    @property
    def only_checks(self) -> bool:
        """Whether it is of `cargo check`, and makes no code."""
        return "(check" in self.label


class Page(NamedTuple):
    """`jobs` is the value of -j, and `fresh` is true if some units were up to date."""

    units: list[Unit]
    profile: str
    jobs: int | None
    fresh: bool
    error: str


def read_page(text: str, source: str) -> Page:
    """The build that a page shows."""
    if TITLE not in text:
        raise InputError(f"{source}: is no page of Cargo's timings; write one with cargo build --timings")
    if not (data := re.search(r"const UNIT_DATA = (\[.*?\]);", text, re.DOTALL)):
        raise InputError(f"{source}: has no whole list of units, so it seems to be cut short; copy it again")
    rows = re.findall(r"<td[^<>]*>([A-Za-z ]+):</td>\s*<td>([^<]*)", text[: data.start()])
    summary = {heading: html.unescape(value).strip() for heading, value in rows}
    units = [_unit(unit, place) for place, unit in entries(parse_json(data[1], source), f"{source}: UNIT_DATA")]
    if len({unit.number for unit in units}) < len(units):
        raise InputError(f"{source}: two units have the same number; use the page as Cargo wrote it")
    jobs = re.search(r"jobs=([0-9]{1,9})\b", summary.get("Max concurrency", ""))
    fresh = summary.get("Fresh units") != "0"
    return Page(units, summary.get("Profile", ""), int(jobs[1]) if jobs else None, fresh, summary.get("Error", ""))


def _unit(value: object, place: str) -> Unit:
    unit = foreign_record(value, place, "i", "name", "version", "target", "start", "duration")
    number, package, version = (read_name(unit[key], f"{place}: {key}") for key in ("i", "name", "version"))
    start, duration = (read_amount(unit[key], f"{place}: {key}") for key in ("start", "duration"))
    label = str(unit["target"]).strip()
    frontend = _frontend(unit, place) if label in ("", "lib") else None
    unblocked = {
        str(other): "rmeta" in key
        for key in ("unlocked_rmeta_units", "unblocked_rmeta_units", "unlocked_units", "unblocked_units")
        for _, other in entries(unit.get(key, []), f"{place}: {key}")
    }
    features = None
    if "features" in unit:
        features = frozenset(str(feature) for _, feature in entries(unit["features"], f"{place}: features"))
    metadata = None if frontend is None else start + min(frontend, duration)
    role = _role(label)
    return Unit(number, place, package, version, label, role, features, start, start + duration, metadata, unblocked)


def _frontend(unit: Mapping[str, Any], place: str) -> Fraction | None:
    if unit.get("rmeta_time") is not None:
        return read_amount(unit["rmeta_time"], f"{place}: rmeta_time")
    for at, section in entries(unit.get("sections") or [], f"{place}: sections"):
        if not isinstance(section, list) or len(section) != 2:
            raise InputError(f"{at} is {describe(section)}, not a name with its times; use the page as Cargo wrote it")
        if section[0] == "frontend":
            return read_amount(foreign_record(section[1], at, "end")["end"], f"{at}: end")
    return None


def _role(label: str) -> str:
    """Versions of Cargo write a target as `bin "app"` or as `app "bin"`, and any mode after it in brackets."""
    target, _, mode = (part.strip(" )") for part in label.partition("("))
    if target in ("build script", "build-script"):
        return SCRIPT_RUN if mode == "run" else SCRIPT
    kind, _, name = (part.strip(' "') for part in (target or "lib").partition(" "))
    if kind not in _TARGETS:
        kind, name = name, kind
    flavour = "doc-" if "doc" in mode else "test-" if "test" in mode or "bench" in mode else ""
    return flavour + (LIBRARY if kind == "lib" else f"{_TARGETS.get(kind, kind)}-{name}")
