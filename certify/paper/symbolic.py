"""Theorem 1 with explicit constants, derived in symbols from the bounds of the lemmas."""

from typing import Any

import sympy

C, RHO, ETA, K, L = sympy.symbols("C rho eta K L", positive=True)
CHAIN_TIME, LOAD = sympy.symbols("chain_time load", nonnegative=True)


def lemma_bounds() -> dict[str, Any]:
    """The right side of each lemma that Theorem 1 uses, in terms of the left sides of the others."""
    bands, per_band = sympy.floor(4 * C / RHO) + 1, 12 * K * (L + 1) + 1
    return {
        "chain-length": 4 * C,
        "assigned-load": 4 * K * C,
        "chain-phases": 2 * CHAIN_TIME / RHO,
        "load-phases": 2 * ETA * LOAD / RHO,
        "height-phases": bands * per_band,
    }


def makespan_bound() -> Any:
    """The phases cover the schedule, so ρ times the sum of their bounds is a bound on its length."""
    bounds = lemma_bounds()
    phases = bounds["chain-phases"] + bounds["load-phases"] + bounds["height-phases"]
    return sympy.expand(RHO * phases.subs({CHAIN_TIME: bounds["chain-length"], LOAD: bounds["assigned-load"]}))


def linear_bound() -> tuple[Any, Any]:
    """(a, b) with makespan <= a·C + b·ρ: the makespan bound with its floor dropped."""
    relaxed = sympy.expand(makespan_bound().replace(sympy.floor, lambda argument: argument))
    return relaxed.coeff(C), relaxed.coeff(RHO)
