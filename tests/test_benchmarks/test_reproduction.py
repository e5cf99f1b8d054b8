"""The parts of the reproduction that are not the solver's: path counts, tables and the page."""

from fractions import Fraction

import click
import pytest

from benchmarks.paper.__main__ import filled
from benchmarks.paper.figures import Table
from benchmarks.paper.theorem2 import path_counts
from dagcert.solver.families.gaps import complete_layers

TABLE = Table("tree", [{"family": "fft", "ratio": Fraction(4, 3), "jobs": 12345}])


def test_paths_are_counted_with_their_multiplicity():
    """Each of two jobs reaches each job two layers back through three others."""
    assert path_counts(complete_layers(width=3), [7, 8], 2) == [6, 6, 6]


def test_a_table_replaces_its_predecessor_and_nothing_else():
    page = "<!-- table: tree -->\n| old |\n\ntext\n\n| other |\n"
    rows = "| family | ratio | jobs |\n| --- | --: | --: |\n| fft | 1.333 | 12,345 |\n"
    assert filled(page, TABLE) == page.replace("| old |\n", rows)


def test_a_table_without_a_place_is_an_error():
    with pytest.raises(click.ClickException, match="0 places"):
        filled("text\n", TABLE)
