"""An audit as the one object that `--json` prints."""

from typing import Any

from dagcert.certify.audit.waits import Parts
from dagcert.certify.documents import exact
from dagcert.decimals import at_most
from dagcert.results import Audit, WhatIf
from proofs_check import Verdict


def audit_document(outcome: Audit) -> dict[str, Any]:
    """The checker's verdict, and all that the audit adds to it. Times are exact, as text."""
    judged = Verdict(outcome.violations).to_json()
    figures = judged if outcome.result is None else outcome.result.verdict.to_json()
    names = ("tolerance", "passing_tolerance", "largest_move", "solver_makespan", "optimum", "single_copy_bound")
    numbers: dict[str, Any] = {
        name: None if (value := getattr(outcome, name)) is None else exact(value) for name in names
    }
    numbers |= {} if outcome.replaced is None else {"replaced": outcome.replaced}
    if outcome.is_run:
        numbers |= {
            name: getattr(outcome, name)
            for name in ("complete", "unfinished", "may_be_unfinished", "assumptions", "premises", "hints")
        }
    if outcome.what_if:
        numbers["what_if"] = list(map(_change, outcome.what_if))
    return {
        **figures,
        **_run_figures(outcome),
        "ok": outcome.ok,
        "valid": outcome.valid,
        "violations": judged["violations"],
        **numbers,
        **({} if outcome.surely_complete else {"optimal": False}),
    }


def _run_figures(outcome: Audit) -> dict[str, Any]:
    """Of dagcert's own certificate for a record without starts, only the bound is about the run."""
    figures: dict[str, Any] = {}
    if outcome.solver_result is not None and outcome.recorded_makespan is not None:
        verdict, ratio = outcome.solver_result.verdict.to_json(), outcome.ratio
        figures = {key: verdict[key] for key in ("lower_bound", "binding", "duplication")}
        figures["recorded_makespan"] = exact(outcome.recorded_makespan)
        figures["ratio"] = None if ratio is None else float(at_most(ratio, 12))
    if (found := outcome.bottleneck) is not None and (bound := outcome.lower_bound) is not None:
        figures |= {"unit": outcome.unit, "binds": found.binds(bound), "chain": found.chain}
        figures |= {"chain_time": exact(found.chain_time), "capacity_time": exact(found.capacity_time)}
        if outcome.instance.resources:
            times = {own.name: exact(own.time) for own in found.resources}
            figures |= {"resource": found.binding_resource(bound), "resource_times": times}
        figures |= {"more_machines_help": outcome.more_machines_help, "idle_machines": outcome.idle_machines}
        figures["unhindered_time"] = None if outcome.unhindered_time is None else exact(outcome.unhindered_time)
        figures["slack"] = {job: exact(time) for job, time in outcome.slack.items()}
        figures |= {"last_chain": _last_chain(outcome), "time_spent": _parts(outcome.time_spent)}
    return figures


def _parts(parts: Parts) -> list[dict[str, Any]]:
    return [
        {"cause": kind, "resource": resource, **({"also": also} if also else {}), "time": exact(time)}
        for (kind, resource, also), time in parts
    ]


def _last_chain(outcome: Audit) -> list[dict[str, Any]]:
    return [
        {"job": job, "start": exact(start), "end": exact(end), "waits": _parts(waits)}
        for job, start, end, waits in outcome.last_chain
    ]


def _change(row: WhatIf) -> dict[str, Any]:
    change = {name: value for name in ("cores", "resource", "job") if (value := getattr(row, name)) is not None}
    names = ("makespan", "lower_bound", "gain", "least_gain", "most_gain")
    return {**change, **{name: exact(getattr(row, name)) for name in names}, "helps": row.helps}
