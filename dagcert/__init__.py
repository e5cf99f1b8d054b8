"""Schedules task graphs with communication delays, and proves how good each schedule is."""

from dagcert.api.audit import audit
from dagcert.api.check import check
from dagcert.api.formal import check_formally
from dagcert.api.generate import generate, generate_witness
from dagcert.api.load import load, to_networkx
from dagcert.api.solve import solve
from dagcert.api.transform import deduplicate, drop_slow_machines
from dagcert.errors import InputError, InputWarning, InternalError
from dagcert.reporting import report
from dagcert.results import Audit, FormalVerdict, Placement, Result, WhatIf
from dagcert.solver.model import Instance
from proofs_check import Verdict, Violation

__version__ = "0.1.0"
__all__ = [
    "Audit",
    "FormalVerdict",
    "InputError",
    "InputWarning",
    "Instance",
    "InternalError",
    "Placement",
    "Result",
    "Verdict",
    "Violation",
    "WhatIf",
    "audit",
    "check",
    "check_formally",
    "deduplicate",
    "drop_slow_machines",
    "generate",
    "generate_witness",
    "load",
    "report",
    "solve",
    "to_networkx",
]
