from fractions import Fraction

import pytest

from dagcert.solver.paper.feasible_point import Point
from dagcert.solver.paper.groups import group_machines
from dagcert.solver.paper.rounding import assign_groups
from dagcert.solver.speed_classes import speed_classes


def speeds(*values):
    return [Fraction(value) for value in values]


@pytest.mark.parametrize(
    ("given", "groups"),
    [
        pytest.param(["1/2", 1], [(0,), (1,)], id="s*/m is kept, and twice the slowest opens a group"),
        pytest.param(["0.49", 1], [(1,)], id="below s*/m is dropped"),
        pytest.param([1, "1.99", 2, "3.9"], [(1, 0), (3, 2)], id="the fastest comes first"),
    ],
)
def test_groups(given, groups):
    assert [group.machines for group in group_machines(speeds(*given))] == groups


def test_few_speeds_get_a_class_each():
    assert [(c.top, c.count, c.capacity) for c in speed_classes(speeds(2, 1, 2), 6)] == [(1, 1, 1), (2, 2, 4)]


def test_many_speeds_are_merged_but_not_across_a_named_top():
    classes = speed_classes(speeds(*range(1, 101)), 4, tops={Fraction(7)})
    assert len(classes) == 4
    assert classes[0].top == 7
    assert sum(c.capacity for c in classes) == 5050


@pytest.mark.parametrize(
    ("given", "slow_share", "group"),
    [
        pytest.param([1, 1, 1, 2], "1/2", 0, id="exactly half reaches the median"),
        pytest.param([1, 1, 1, 2], "0.499", 1, id="less than half does not"),
        pytest.param([1, 1, 2], "1", 1, id="equal capacity goes to the faster"),
    ],
)
def test_assignment(given, slow_share, group):
    shares = (Fraction(slow_share), 1 - Fraction(slow_share))
    point = Point(speed_classes(speeds(*given), 6), (shares,), (Fraction(0),), Fraction(1))
    assert assign_groups(point, group_machines(speeds(*given))) == (group,)
