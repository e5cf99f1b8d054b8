"""The entries of a certificate's bounds as terms of Checker.v. Coq tests all of it, so nothing here is trusted."""

import contextlib
import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from dagcert.certify.bounds.grid import CLOSED, Grid
from dagcert.formal.refutations import refutation_term
from dagcert.formal.statement import Fields, Statement
from dagcert.formal.terms import Script, optional, rational, whole
from dagcert.formal.values import Malformed, Value
from dagcert.solver.model import Instance

RULES = {"critical": "", "energy": "", "prices": "times prices"}
RULES_SINCE_2 = {"cases": "proof", "clauses": "atoms steps"}
CLAIMS = {"cluster": "", "window": "", "prices": "times prices"}
WEIGHTED = ("energy", "window", "prices")  # the rules that may name a weighting
MOST_DEPTH = 32


def _ticks(node: Value, grid: Grid) -> int:
    if (ticks := node.number() / grid.tick).denominator != 1:
        node.refuse("a multiple of the grain of all durations and delays")
    return ticks.numerator


def _weighting(node: Value, names: Statement, script: Script) -> str:
    fields = node.fields("resources", "weights")
    limits = fields["resources"].places_in(names.limits)
    if "weights" not in fields:
        if len(limits) > 1:
            fields["resources"].refuse("just one, or 'weights' beside it")
        return f"ByNeeds {limits[0]}"
    stated = fields["weights"].members().items()
    weights = {Value(job, weight.place).place_in(names.jobs): weight.number(least=0) for job, weight in stated}
    scale = math.lcm(*{weight.denominator for weight in weights.values()})
    by_job = (int(weights.get(job, 0) * scale) for job in names.jobs.values())
    return f"ByWeights {script.numbers('N', limits)} {script.numbers('Z', by_job)}"


def _layout(grid: Grid, weightings: Sequence[str], script: Script) -> str:
    instance, roads = grid.instance, len(grid.links)
    pool = {machine: number for number, machines in enumerate(grid.pools) for machine in machines}
    routes = ([roads if route == CLOSED else route - 2 for route in row] for row in zip(*grid.inward, strict=True))
    parts = [
        f"{rational(grid.tick)} {rational(grid.data_unit)}",
        script.numbers("N", map(pool.__getitem__, range(len(pool)))),
        script.numbers("N", instance.network.host),
        script.listing("list Z", (script.numbers("Z", row) for row in grid.durations)),
        f"{script.numbers('Z', grid.work)} {script.numbers('Z', grid.paces)} {whole(grid.never)}",
        script.listing("list N", (script.numbers("N", row) for row in routes)),
        *(script.listing("Z * Z", (f"({whole(a)}, {whole(b)})" for a, b in own)) for own in (grid.links, grid.cargoes)),
        f"{script.numbers('N', instance.cargoes[1])} {script.numbers('N', instance.order)}",
        script.listing("stated_weighting", weightings),
    ]
    return script.define(f"layout_{len(script.lines)}", "\n ".join(["Layout", *parts]))


class Entry:
    """One entry. `parts` has the terms of its layout, frame, ticks and argument."""

    def __init__(self, node: Value, instance: Instance, names: Statement, version: int, script: Script) -> None:
        self._instance, self._names, self._script = instance, names, script
        rules = RULES | RULES_SINCE_2 if version > 1 else RULES
        self.rule, key = (
            node.member("rule").one_of(rules),
            "pools" if version > 1 and "pools" in node.members() else "speeds",
        )
        allowed = "tails" + " head_lags tail_lags" * (version > 1)
        allowed += (" weightings" + " weighting" * (self.rule in WEIGHTED)) * (version > 2)
        fields = node.fields(f"rule value {key} jobs heads {rules[self.rule]}", allowed)
        stated = fields["weightings"].items(1) if "weightings" in fields else ()
        weightings = self._weightings = [_weighting(item, names, script) for item in stated]
        self.value, self._pool_key = fields["value"].number(), key[:-1]
        grid = self._grid = self._in_pools(fields[key]) if key == "pools" else self._in_classes(fields[key])
        jobs = fields["jobs"].places_in(names.jobs)
        if self.rule == "clauses":
            grid = Grid(instance, [[machine] for machine in range(len(instance.machines))])
            proof = refutation_term(
                fields, jobs, names, self._grid.tick / grid.tick, lambda at: _ticks(at, grid), script
            )
            argument = f"OnMachines {_layout(grid, [], script)} {proof}"
        else:
            argument = f"OnPools {self._in_order(jobs)} ({self._rule(fields)})"
        ticks = whole(_ticks(fields["value"], grid))
        self.parts = f"{_layout(self._grid, weightings, script)} {self._frame(fields)} {ticks} ({argument})"

    def _in_pools(self, node: Value) -> Grid:
        pools = [item.places_in(self._names.machines) for item in node.items(1)]
        if sorted(machine for pool in pools for machine in pool) != list(range(len(self._names.machines))):
            node.refuse("pools that hold every machine once")
        return Grid(self._instance, pools)

    def _in_classes(self, node: Value) -> Grid:
        tops, speeds = [item.number() for item in node.items(1)], self._instance.speeds
        pools = [[i for i, speed in enumerate(speeds) if bisect_left(tops, speed) == k] for k in range(len(tops))]
        if any(slower >= faster for slower, faster in pairwise(tops)) or tops[-1] < max(speeds) or not all(pools):
            node.refuse("rising speeds that reach the fastest machine's, with a machine in each class")
        return Grid(self._instance, pools, tops)

    def _in_order(self, jobs: Sequence[int], backward: bool = False) -> str:
        return self._script.numbers("N", sorted(jobs, key=self._instance.rank.__getitem__, reverse=backward))

    def _rule(self, fields: Fields) -> str:
        if self.rule == "cases":
            return f"Cases {self._tree(fields['proof'])}"
        return self._weighted(self.rule, fields) + (f" {self._prices(fields)}" if self.rule == "prices" else "")

    def _weighted(self, rule: str, fields: Fields) -> str:
        """A rule's name in Coq and, if it can have one, its weighting."""
        place = f"{fields['weighting'].index_below(len(self._weightings))}%N" if "weighting" in fields else None
        return rule.capitalize() + f" {optional(place)}" * (rule in WEIGHTED)

    def _prices(self, fields: Fields) -> str:
        moments = [_ticks(item, self._grid) for item in fields["times"].items(1)]
        rows = [[rate.number(least=0) for rate in row.items(1)] for row in fields["prices"].items(1)]
        if any(a >= b for a, b in pairwise(moments)) or any(len(row) != len(moments) - 1 for row in rows):
            fields["prices"].refuse("rising times, and in each row a price between each two")
        scale, numbers = math.lcm(*{rate.denominator for row in rows for rate in row}), self._script.numbers
        whole_rows = (numbers("Z", (int(rate * scale) for rate in row)) for row in rows)
        return f"{numbers('Z', moments)} {self._script.listing('list Z', whole_rows)}"

    def _tree(self, node: Value, depth: int = 0) -> str:
        """What cannot be read is no proof, which is enough for a case that needs none."""
        with contextlib.suppress(Malformed):
            if node.member("rule").one_of(("energy", "cases")) == "energy":
                jobs = node.fields("rule jobs")["jobs"].places_in(self._names.jobs)
                return f"(Overload {self._script.numbers('N', jobs)})"
            if depth < MOST_DEPTH:
                fields = node.fields("rule job cases")
                cases = self._script.listing("tree", (self._tree(own, depth + 1) for own in fields["cases"].items()))
                return f"(Split {fields['job'].place_in(self._names.jobs)} {cases})"
        return "Closed"

    def _claim(self, fields: Fields, grounds: str) -> str:
        stated = fields[self._pool_key]
        known = self._grid.tops if self._pool_key == "speed" else list(map(Fraction, range(len(self._grid.pools))))
        if stated.number() not in known:
            stated.refuse("one of the entry's pools")
        job, start = fields["job"].place_in(self._names.jobs), whole(_ticks(fields["start"], self._grid))
        return f"Claim {job} {known.index(stated.number())} {start} ({grounds})"

    def _head(self, node: Value) -> str:
        rule = node.member("rule").one_of(CLAIMS)
        fields = node.fields(f"job {self._pool_key} start rule since {CLAIMS[rule]}", "weighting" * (rule in WEIGHTED))
        since, prices = whole(_ticks(fields["since"], self._grid)), f" {self._prices(fields)}" if CLAIMS[rule] else ""
        return self._claim(fields, f"By{self._weighted(rule, fields)} {since}{prices}")

    def _lag(self, node: Value, backward: bool) -> str:
        fields = node.fields(f"job {self._pool_key} start jobs proof")
        jobs = self._in_order(fields["jobs"].places_in(self._names.jobs), backward)
        return self._claim(fields, f"ByLag {jobs} {self._tree(fields['proof'])}")

    def _frame(self, fields: Fields) -> str:
        def side(claims: str, lags: str) -> list[str]:
            own = [self._lag(item, claims == "tails") for item in fields[lags].items()] if lags in fields else []
            return [self._script.listing("claim", terms) for terms in (map(self._head, fields[claims].items()), own)]

        if "tail_lags" in fields and "tails" not in fields:
            fields["tail_lags"].refuse("'tails' beside it")
        tails = "(Some ({}, {}))".format(*side("tails", "tail_lags")) if "tails" in fields else "None"
        return f"(Frame {' '.join(side('heads', 'head_lags'))} {tails})"
