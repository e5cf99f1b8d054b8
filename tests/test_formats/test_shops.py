"""Job shops and flexible job shops."""

import random
from fractions import Fraction

import pytest

import dagcert
from dagcert import InputError, InputWarning
from dagcert.formats.detection import syntax_of

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")

JOB_SHOP = "2 3\n0 5 1 7 2 4\n2 6 0 8 1 9\n"
TITLED = f" ++++\n\n instance two\n\n ++++\n 2 jobs on 3 machines (table 1, instance 2)\n{JOB_SHOP} ++++ EOF ++++\n"
TAILLARD = """\
Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
   2   3  123456789  987654321   23   23
Times
 5 7 4
 6 8 9
Machines
 1 2 3
 3 1 2
"""
FLEXIBLE = "2 3 1.33\n2 2 1 5 3 7 1 2 4\n1 1 3 6\n"


def times(shop):
    return {
        name: {
            machine: time for machine in range(len(shop.machines)) if (time := shop.duration(job, machine)) is not None
        }
        for job, name in enumerate(shop.jobs)
    }


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (JOB_SHOP, 0),
        (TITLED, 0),
        (f"#++++\n# 7 7\n{JOB_SHOP}".replace("4\n", "4 # the first\n\n"), 0),
        (JOB_SHOP.replace("4\n", "4 -1 -1\n").replace("9\n", "9 -1 -1\n"), 0),
        ("2\t3\r\n1 5 2 7 3 4\r\n3 6 1 8 2 9", 1),
        (TAILLARD, 1),
        ("2 3\n5 7 4\n6 8 9\n1 2 3\n3 1 2\n", 1),
    ],
)
def test_a_job_shop_in_each_layout(read, text, first):
    shop = read(text)
    assert shop == read(text, format="jobshop")
    assert shop.machines == tuple(f"m{first + number}" for number in range(3))
    assert times(shop) == {
        "J1.1": {0: 5},
        "J1.2": {1: 7},
        "J1.3": {2: 4},
        "J2.1": {2: 6},
        "J2.2": {0: 8},
        "J2.3": {1: 9},
    }
    assert set(shop.edges) == {(0, 1, 0), (1, 2, 0), (3, 4, 0), (4, 5, 0)}


@pytest.mark.parametrize("third", ["", " 1", " 1.33", " 1,33"])
@pytest.mark.parametrize("body", ["2 2 1 5 3 7 1 2 4\n1 1 3 6\n", "2 2 0 5 2 7 1 1 4\n1 1 2 6\n"])
def test_a_flexible_shop_in_each_layout(read, third, body):
    shop = read(text := f"2 3{third}\n{body}")
    assert shop == read(text, format="fjsp")
    assert times(shop) == {"J1.1": {0: 5, 2: 7}, "J1.2": {1: 4}, "J2.1": {2: 6}}
    assert shop.edges == ((0, 1, 0),)


def test_no_time_a_second_visit_and_a_long_time(read):
    long = 9_007_199_254_740_993
    shop = read(f"2 2\n0 3 1 0 0 {long}\n1 2\n")
    assert times(shop) == {"J1.1": {0: 3}, "J1.2": {1: 0}, "J1.3": {0: long}, "J2.1": {1: 2}}
    result = dagcert.solve(shop, effort="quick")
    assert result.makespan == result.lower_bound == long + 3


def test_a_point_that_may_mark_thousands_is_doubted(read):
    with pytest.warns(InputWarning, match="line 2: 1.200 is read as a decimal"):
        read(text := JOB_SHOP.replace("7", "1.200"))
    assert times(read(text.replace("9", "0.5")))["J1.2"] == {1: Fraction(6, 5)}


def test_one_short_line_is_doubted(read):
    with pytest.warns(InputWarning, match="line 4: has 2 operations, and every other job has 3"):
        read(JOB_SHOP.replace("2 3", "3 3") + "0 5 1 7")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("This file has 2 instances.\n" + TITLED + TITLED, "a second instance begins"),
        (TAILLARD * 2, "line 10: a second instance begins"),
        (FLEXIBLE * 2, "line 4: a second instance begins"),
        (JOB_SHOP.replace("2 3", "3 3"), "line 1: counts 3 jobs, which take 3 lines of numbers, but 2 follow"),
        (JOB_SHOP + "0 1 1 1 2 1\n", "but 3 follow"),
        (JOB_SHOP.replace("2 3", "3 3") + "0 5 1", "line 4: expected a machine and a time"),
        (JOB_SHOP.replace("2 3", "3 3") + "0 5 1 -7 2 1", "line 4: a time is -7"),
        (JOB_SHOP.replace("2 6", "3 6"), "line 3: names machine 3, but the header's 3 machines are 0 to 2"),
        (JOB_SHOP.replace("2 3", "3 3") + "n/a 5 1 7 2 1", "line 4: a machine is"),
        (TAILLARD.replace("6 8 9", "6 8"), "line 5: expected 3 numbers"),
        (TAILLARD.replace("Times", "processing times :"), "open shops, which are not supported"),
        (FLEXIBLE.replace("2 3", "3 3") + "2 1 1 5 2 1", "line 4: ends before all numbers of operation 2 of 2"),
        (FLEXIBLE.replace("2 3", "3 3") + "1 1 1 5 2", "line 4: counts 1 operations, and 1 numbers are left"),
        (FLEXIBLE.replace("2 3", "3 3") + "1 2 1 5 1 6", "line 4: an operation has two times on machine 1"),
        (FLEXIBLE.replace("2 3", "3 3") + "2 0 1 1 5", "line 4: operation 1 has no machine"),
    ],
)
def test_a_fault_is_named_without_the_format(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "other", "jobs"), [("2 2\n1 1 1 5\n1 1 2 3\n", "fjsp", 4), ("2 1\n0 5\n0 7\n", "edges", 2)]
)
def test_a_file_that_fits_two_formats_is_refused(read, text, other, jobs):
    with pytest.raises(InputError, match=f"--format jobshop or --format {other}"):
        read(text)
    assert len(read(text, format="jobshop").jobs) == jobs


@pytest.mark.parametrize(
    ("text", "syntax"),
    [
        ("2 3\n0 1\n1 2\n", "csv"),
        ("source target\n2 1\n0 1\n0 2\n", "csv"),
        ("2 2\n1 5 0\n2 3 1 1\n", "stg"),
        ("2 2\n2 3 1 1\n1 5 0\n", "stg"),
        ("1 2 2\n0 1 1 1\n0 1 1 1\n1 1 1 1\n0 0\n0 1\n", "hyperdag"),
        ("2 4\n1 1 1 1\n0 0 0 0 0 1 2\n0 0 0 0 0 0\n", "patterson"),
    ],
)
def test_other_files_of_numbers_are_no_shops(text, syntax):
    assert syntax_of(text) == syntax


def test_random_shops_are_read_as_written(read):
    chance = random.Random(1)
    for _ in range(60):
        jobs, machines, flexible = chance.randint(2, 6), chance.randint(2, 6), chance.random() < 0.5
        lines, expected = [f"{jobs} {machines}"], {}
        for job in range(1, jobs + 1):
            words = [machines] * flexible
            for step, machine in enumerate(chance.sample(range(machines), machines), 1):
                eligible = {machine, chance.randrange(machines)} if flexible else {machine}
                own = expected[f"J{job}.{step}"] = {number: chance.randint(0, 30) for number in eligible}
                words += [len(own)] * flexible + [word for pair in own.items() for word in pair]
            lines.append(" ".join(map(str, words)))
        assert times(read("\n".join(lines))) == expected
