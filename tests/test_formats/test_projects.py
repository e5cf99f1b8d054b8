"""PSPLIB's and Patterson's formats."""

import pytest

from dagcert import InputError
from dagcert.solver.resources import Resource

PSPLIB = """\
************************************************************************
projects                      :  1
jobs (incl. supersource/sink ):  4
************************************************************************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      2      0        9        1        5
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2  N 1
------------------------------------------------------------------------
  1      1     0       0    0    0
  2      1     5       2    0    3
  3      1     4       2    1    4
  4      1     0       0    0    0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1  R 2  N 1
    3    1    7
************************************************************************
"""
PATTERSON = "4 2\n3 1\n0 0 0 2 2 3\n5 2 0 1 4\n4 2 1 1 4\n0 0 0 0\n"


@pytest.mark.parametrize(
    ("text", "format"),
    [(PSPLIB, "psplib"), (PATTERSON, "patterson"), (PATTERSON.replace("2 2 3", "2 2\n\n\t3"), "patterson")],
)
def test_a_project_is_one_host_with_a_core_per_job(read, text, format):
    project = read(text)
    assert project == read(text, format=format) == read(PATTERSON)
    assert (project.jobs, project.sizes) == (("1", "2", "3", "4"), (0, 5, 4, 0))
    assert set(project.edges) == {(0, 1, 0), (0, 2, 0), (1, 3, 0), (2, 3, 0)}
    assert project.hosts == ("h0",) * 4
    assert project.resources == {"R1": Resource(3), "R2": Resource(1)}
    assert project.needs == {1: {"R1": 2}, 2: {"R1": 2, "R2": 1}}


def test_a_project_without_an_entry_job_is_recognised(read):
    assert read("2 1\n3\n5 2 1 2\n4 2 0\n").needs == {0: {"R1": 2}, 1: {"R1": 2}}


def test_a_task_graph_with_two_counts_is_no_project(read):
    assert read("2 3\n0 0 0\n1 5 1 0 \n2 7 2 0 1\n3 0 1 2\n", machines=2, delay=0).sizes == (5, 7)


def test_options_change_a_project(read):
    project = read(PSPLIB, machines=2, resources="R1=4")
    assert (project.hosts, project.resources["R1"]) == (("h0", "h0"), Resource(4))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PSPLIB.replace("2        1          1", "2        3          1"),
            "line 12: job 2 has 3 modes, and multi-mode",
        ),
        (PSPLIB.replace("1    7", "1    6"), "line 26: the jobs use up 7 of the non-renewable resource N1"),
        (PSPLIB.replace("2      0        9", "2      3        9"), "line 7: release dates are not supported"),
        (PSPLIB.replace("2   3\n", "2\n"), "line 11: job 1 counts 2 successors, but lists 1"),
        (PSPLIB.replace("   3        1          1           4\n", ""), "job 3 has no line under PRECEDENCE"),
        (PSPLIB.replace("  4      1     0       0    0    0\n", ""), "counts 4 jobs, but gives the durations of 3"),
        (PSPLIB.replace("1    7", "1"), "has 2 capacities for 3 resources"),
        (PSPLIB.partition("RESOURCEAV")[0], "no numbers under a line 'RESOURCEAVAILABILITIES:'"),
        (PSPLIB * 2, "comes a second time"),
        ("1\t1\t0\t0\n0\t1\t1\t1\t[0]\n1\t1\t1\t2\t[-3]\n", "line 2: time lags"),
        (PATTERSON.removesuffix("0 0 0 0\n"), "the file ends before all numbers of job 4 of 4"),
        (PATTERSON + "0 0 0 0\n", "line 7: comes after the last of 4 jobs"),
        (PATTERSON.replace("0 1 4", "0 1 4 3"), "line 4: expected 5 numbers for job 2, not 6"),
        (PATTERSON.replace("0 1 4", "0 1 9"), "line 4: unknown job '9'"),
        (PATTERSON.replace("5 2", "5 4"), "'2' fits on no host: it needs 4 of 'R1', and the capacity is 3"),
    ],
)
def test_a_refusal_says_why(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
