"""What a WfFormat trace records of its run: the total time and the machines, but no starts."""

from collections.abc import Mapping, Sequence
from typing import Any

from dagcert.errors import InputError
from dagcert.formats.runs.record import Summary
from dagcert.formats.text import limits
from dagcert.formats.text.json_syntax import entries, foreign_record
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_amount, read_count

_BUSY = 110  # percent of one core, with room for the error of the measurement


def tasks_key(workflow: Mapping[str, Any]) -> str:
    """Before version 1.3, the tasks are called jobs."""
    return "jobs" if "jobs" in workflow and not workflow.get("tasks") else "tasks"


def read_summary(workflow: Mapping[str, Any], place: str, jobs: Sequence[str]) -> Summary:
    """From version 1.5 the record is in "execution". Before, it is beside the tasks, whose names are `jobs`."""
    split = "specification" in workflow
    if split:
        place = f"{place}.execution"
        workflow = foreign_record(workflow.get("execution") or {}, place)
    cores: dict[str, int] = {}
    for spot, entry in entries(workflow.get("machines") or [], f"{place}.machines"):
        machine = foreign_record(entry, spot, "nodeName")
        processor = foreign_record(machine.get("cpu") or {}, f"{spot}.cpu")
        count = processor.get("coreCount", processor.get("count")) or 0
        cores[read_name(machine["nodeName"], f"{spot}: the name")] = read_count(str(count), f"{spot}: the core count")
    if sum(cores.values()) > limits.MACHINES:
        raise InputError(f"{place}.machines: more than the limit of {limits.MACHINES:,} cores; add --machines")
    wide, key = [], tasks_key(workflow)
    for index, (spot, task) in enumerate(entries(workflow.get(key) or [], f"{place}.{key}")):
        count = read_amount(task.get("coreCount", task.get("cores")) or 1, f"{spot}: the core count")
        if count > 1 or read_amount(task.get("avgCPU") or 0, f"{spot}: avgCPU") > _BUSY:
            wide.append(str(task["id"]) if split else jobs[index])
    length = "makespanInSeconds" if "makespanInSeconds" in workflow else "makespan"  # its name before version 1.4
    total = read_amount(workflow.get(length) or 0, f"{place}: {length}")
    return Summary(total or None, cores if all(cores.values()) else {}, wide)
