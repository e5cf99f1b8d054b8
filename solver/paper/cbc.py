"""A linear program in CBC: rows go in as plain numbers, and a solve is quiet, bounded and safe to interrupt."""

import contextlib
import ctypes
import functools
import logging.handlers
import math
import os
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dagcert.errors import InputError
from dagcert.solver.paper.signals import handlers_kept

_ONE_AT_A_TIME = threading.Lock()


class NoCbc(InputError):
    """The paper's algorithm cannot run here. `reason` says why, without the advice that the message adds."""

    @property
    def reason(self) -> str:
        """A clause about CBC."""
        return f"the LP solver CBC {self.args[0]}"

    def __str__(self) -> str:
        return f"the paper's algorithm cannot run: {self.reason}; use --algorithm best, which is the default"


class Solution(NamedTuple):
    """Column values and row multipliers. They are only approximate, so each use must repair them."""

    value: float
    columns: list[float]
    multipliers: list[float]


@contextlib.contextmanager
def _guarded() -> Iterator[None]:
    """CBC takes Ctrl-C and other signals for itself, in the whole process."""
    with _ONE_AT_A_TIME, handlers_kept(ctypes.CDLL(None)) if os.name == "posix" else contextlib.nullcontext():
        yield


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """CBC writes to file descriptor 1 whatever its log level."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, ValueError, AttributeError):  # there may be no standard output
            sys.stdout.flush()
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 1)
        if os.name == "posix":
            stack.callback(ctypes.CDLL(None).fflush, None)
        yield


@functools.cache
def _failure() -> str | None:
    """Load CBC, and say what keeps it from working, if anything. mip only logs that its library did not load."""
    logger, log = logging.getLogger("mip.cbc"), logging.handlers.BufferingHandler(100)
    logger.addHandler(log)
    try:
        import mip.cbc  # loads several hundred megabytes of libraries, whose threads inherit the blocked SIGINT

        if mip.cbc.has_cbc:
            return None
        cause = log.buffer[-1].getMessage().rpartition("\t")[2] if log.buffer else "mip found no library"
    except Exception as error:  # a broken install can raise anything
        if isinstance(error, ModuleNotFoundError) and error.name in ("mip", "mip.cbc"):
            return "is not installed (pip install mip adds it on the systems that it is built for)"
        cause = f"{type(error).__name__}: {error}"
    finally:
        logger.removeHandler(log)
    return f"does not load ({' '.join(cause.split())})"


class Program:
    """Minimises a linear objective over columns >= 0. A solve after new rows starts from the last basis."""

    def __init__(self, objective: Sequence[float]) -> None:
        with _guarded(), _silenced():
            if reason := _failure():
                raise NoCbc(reason)
            import mip

            self._mip, self._model = mip, mip.Model(solver_name=mip.CBC)
        self._model.verbose = 0
        self._model.lp_method = mip.LP_Method.DUAL
        self._columns = [self._model.add_var(obj=cost) for cost in objective]
        self.rows = 0
        self.entries = 0

    def add_row(self, coefficients: Mapping[int, float], least: float = 0.0, *, equal: bool = False) -> int:
        """Add the row Σ coefficient·column >= least, or = least, and return its index."""
        terms = {self._columns[column]: value for column, value in coefficients.items() if value}
        self._model.add_constr(self._mip.LinExpr(expr=terms, const=-least, sense="=" if equal else ">"))
        self.rows += 1
        self.entries += len(terms)
        return self.rows - 1

    def solve(self, seconds: float = math.inf) -> Solution | None:
        """The optimum, or None if there is none or CBC gave up."""
        self._model.max_iter = 10 * self.rows + 1000
        with _guarded(), _silenced():
            status = self._model.optimize(relax=True, max_seconds=max(seconds, 0.01))
        if status != self._mip.OptimizationStatus.OPTIMAL:
            return None
        columns = [float(column.x) for column in self._columns]
        return Solution(float(self._model.objective_value), columns, [float(row.pi) for row in self._model.constrs])
