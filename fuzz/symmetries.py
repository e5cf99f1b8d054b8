"""Changes of unit and of names, which map a true certificate to a true one."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from dagcert.certify.documents import Document, exact, parse_number
from dagcert.fuzz.tampering import at, clone, paths

_TIMES = {"size", "delay", "start", "end", "since", "times", "makespan", "lower_bound", "value", "lp_value"}
_TIMES |= {"bound", "additive", "data", "latency", "at_least"}
_WITHOUT_JOBS = ("links", "times", "resources", "needs")
_AMOUNTS = {"resources", "needs", "weights"}  # their keys are the user's names
_TIMED_LEMMAS = {"band-predecessors", "assigned-load", "no-idle-wait", "duplicated-load", "chain-length", "makespan"}


def scaled(certificate: Document, factor: Fraction) -> Document:
    """The certificate for all sizes, times, delays, data and latencies times a factor.

    A cut is quadratic in them, so its multiplier falls.
    """
    result: Document = clone(certificate)
    for path in paths(certificate):
        value, keys = at(certificate, path), [key for key in path if isinstance(key, str)]
        if isinstance(value, dict | list | None) or ("lemmas" in keys and keys[-2] not in _TIMED_LEMMAS):
            continue
        if _AMOUNTS.intersection(keys):
            continue
        if keys[-1] in _TIMES or keys[:3] == ["instance", "jobs", "times"]:
            at(result, path[:-1])[path[-1]] = exact(parse_number(value) * factor)
        elif keys[-2:] == ["cuts", "multiplier"]:
            at(result, path[:-1])[path[-1]] = exact(parse_number(value) / factor)
    return result


def renamed(certificate: Document, names: Mapping[str, str]) -> Document:
    """The certificate with other names for its jobs."""

    def walk(value: Any, is_job: bool) -> Any:
        if isinstance(value, dict):
            keys = ("job", "jobs", "from", "to", "ancestors", "rounds", *(("name",) if is_job else ()))
            kept = {key: member for key, member in value.items() if key in _WITHOUT_JOBS}
            if "weights" in value:
                kept["weights"] = {names[job]: weight for job, weight in value["weights"].items()}
            return {key: kept[key] if key in kept else walk(member, key in keys) for key, member in value.items()}
        if isinstance(value, list):
            return [walk(member, is_job) for member in value]
        return names[value] if is_job else value

    result: Document = walk(certificate, False)
    return result
