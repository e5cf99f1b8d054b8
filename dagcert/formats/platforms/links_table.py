"""The matrix of --links: the bandwidth from each row's machine or kind to each column's, and each sender's latency."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import product

from dagcert.errors import InputError, caution, listed
from dagcert.formats.platforms.matching import matched
from dagcert.formats.platforms.platform import Platform, read_slowness
from dagcert.formats.text.csv_grid import check_complete, named_columns, named_rows, read_grid, width
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import NOTHING, heading
from dagcert.formats.text.named_values import agree
from dagcert.formats.text.names import speller
from dagcert.formats.text.numbers import read_amount
from dagcert.solver.network import ZERO, Link

_SHAPE = "write a header with the machines or kinds after its first cell, and a row for each of them"


class Matrix:
    """The cells by the names of their row and column, each with its place, and the latencies of the row Startup."""

    def __init__(self, text: str, source: str) -> None:
        if (table := read_grid(text, source, {})) is None or not table.rows:
            raise InputError(f"{source}: is no matrix of bandwidths; {_SHAPE}")
        table.check_shape()
        if re.search(r"(?i)latenc|delay|cost|time|distance", corner := table.header.cells[0]):
            remedy = "write data per unit of time in them, and latencies in a last row Startup"
            caution(f"{table.header.place}: the matrix is headed {corner!r}, but its cells are bandwidths; {remedy}")
        columns = named_columns(table, range(1, width(table.header)))
        spelled = speller(columns)
        rows = {spelled(name): row for name, row in named_rows(table.rows, 0).items()}
        for row in rows.values():
            check_complete(row, columns.values())
        last = next(reversed(rows))
        startup = rows.pop(last) if last not in columns and heading(last) in ("startup", "latency") else None
        if lone := [name for name in [*rows, *columns] if name not in rows or name not in columns]:
            raise InputError(f"{table.header.place}: these have a row or a column, not both: {listed(lone)}; {_SHAPE}")
        style = NumberStyle((text for row in table.rows for text in row.cells[1:]), table.delimiter)
        self.names = list(columns)
        self.cells = {
            (sender, receiver): (style.plain(row.cells[column], row.place), row.place)
            for (sender, row), (receiver, column) in product(rows.items(), columns.items())
            if row.cells[column].lower() not in NOTHING
        }
        self.latencies: dict[str, Fraction] = {
            name: read_amount(style.plain(text, startup.place), f"{startup.place}: the latency of {name!r}")
            for name, column in columns.items()
            if startup and (text := startup.cells[column]).lower() not in NOTHING
        }

    def link(self, sender: str, receiver: str, zeros: list[str]) -> Link:
        """An empty cell has the bandwidth of the other direction. A zero is a free transfer, and is noted."""
        latency = self.latencies.get(sender)
        if (stated := self.cells.get((sender, receiver)) or self.cells.get((receiver, sender))) is None:
            return Link(latency)
        what = f"{stated[1]}: the bandwidth from {sender!r} to {receiver!r}"
        if agree(stated[0], 0):
            zeros.append(what)
            return Link(ZERO, ZERO)
        return Link(latency, read_slowness(stated[0], what))


def with_links(platform: Platform, text: str, source: str, positional: bool) -> Platform:
    """The platform with the links of a matrix, and with its machines if it has none."""
    matrix = Matrix(text, source)
    if matrix.latencies and platform.default_link.latency is not None:
        caution(f"{source}: its row of latencies counts, and --latency only where that is empty")
    if not platform.speeds:
        platform = platform.of_machines(matrix.names, source)
    labels = matched(matrix.names, platform.addresses, "machine or kind", source, positional)
    platform = platform.with_hosts_as_kinds(set(labels.values()))
    if absent := platform.uncovered(set(labels.values())):
        caution(f"{source}: has no row for {listed(absent)}, so only --bandwidth and --latency give their links")
    members: dict[str, list[str]] = {label: [] for label in labels.values()}
    for machine in platform.speeds:
        if (label := machine if machine in members else platform.kinds.get(machine)) in members:
            members[label].append(machine)
    links: dict[tuple[str, str], Link] = {}
    zeros: list[str] = []
    for (row, sender), (column, receiver) in product(labels.items(), repeat=2):
        if sender == receiver and len({platform.hosts.get(name, (name,)) for name in members[sender]}) < 2:
            continue  # nothing travels within a host
        alike = (sender in platform.speeds) == (receiver in platform.speeds)  # a link joins two names or two kinds
        pairs = [(sender, receiver)] if alike else product(members[sender], members[receiver])
        links |= dict.fromkeys(pairs, matrix.link(row, column, zeros))
    if zeros:
        free = "as in the HEFT programs, such a transfer takes no time"
        caution(f"{zeros[0]} is 0 ({len(zeros)} in all); {free}, so write the real bandwidth if it does take some")
    if not absent and len(different := set(links.values())) == 1:  # one link for all keeps the machines alike
        stated = zip(different.pop(), platform.default_link, strict=True)
        return replace(platform, default_link=Link(*(usual if own is None else own for own, usual in stated)))
    return replace(platform, links=links, link_places=dict.fromkeys(links, source))
