"""Moments and durations as tools write them, and the records that --times reads."""

from fractions import Fraction

import pytest

import dagcert
from dagcert.formats.text.dates import read_date
from dagcert.formats.text.durations import read_duration
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

NINJA = ROOT / "examples" / "ninja"
TRACE = "task_id\thash\tname\tstatus\tduration\trealtime\n"
BENCHMARK = "s\th:m:s\tmax_rss\n"
SNAKEMAKE = r"""digraph snakemake_dag {
0[label="all"]; 1[label="sort"]; 2[label="sort"]; 3[label="map_reads\nsample: A"]; 4[label="map_reads\nsample: A_2"]
3 -> 1; 4 -> 2; 1 -> 0; 2 -> 0 }"""


@pytest.fixture
def sizes(tmp_path):
    def read(graph, times):
        for name, text in {"graph": graph, **(times if isinstance(times, dict) else {"times": times})}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        instance = dagcert.load(tmp_path / "graph", times=tmp_path / "times", machines=1, delay=0)
        return dict(zip(instance.jobs, instance.sizes, strict=True))

    return read


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *[(text, 62) for text in ("1m 2s", "1m2s", "0:01:02", "PT1M2S", "0 days 00:01:02", "1 min, 2 sec")],
        *[("450ms", "0.45"), ("1,5s", "1.5"), ("1d 2h", 93600), ("1 day, 2:00:00", 93600), ("1-02:00:00", 93600)],
        *[(text, None) for text in ("62", "2s 1m", "1m 2", "3 parsecs", "P1M", "-1s")],
    ],
)
def test_a_duration(text, seconds):
    assert read_duration(text, "it") == (seconds and Fraction(seconds))


@pytest.mark.parametrize(
    "text",
    [
        *("2025-01-02T10:00:00Z", "2025-01-02 11:00:00+01", "2025-01-02 04:30:00.000-05:30", "20250102T100000+0000"),
        *("2025/01/02 10:00:00 UTC", "02.01.2025 10:00:00", "Jan 2, 2025 10:00:00 AM", "02-Jan-2025 10:00:00"),
    ],
)
def test_a_date(text):
    assert read_date(text, "it").seconds == 1735812000


@pytest.mark.parametrize(
    ("table", "seconds"),
    [
        ("job,duration\na,1m 2s", 62),
        ("job;start;end\na;2025-01-02 10:00:00,25;2025-01-02 10:00:01,000000001", "0.750000001"),
        ("job,start,end\na,2025-03-30 01:30:00+01:00,2025-03-30 03:30:00+02:00", 3600),
        ("job,start,end\na,1/12/2025 11:59:59 PM,1/13/2025 12:00:01 AM", 2),
        ("job,s,h:m:s,max_rss\na,1.5,0:00:01,9", "1.5"),
        ("job,duration,status\na,9,failed\na,4,completed", 4),
        ("job_id,task_id,start_date,end_date,duration\n7,a,2025-01-02 10:00:00Z,2025-01-02 10:00:02Z,2.0", 2),
        (TRACE + "1\taa/1\ta (x)\tCACHED\t1m 5s\t1m 2s", 62),
        (TRACE + "1\taa/1\tFLOW:a (x)\tCOMPLETED\t900\t450", "0.45"),
        (TRACE + "2\taa/2\ta\tCOMPLETED\t9s\t8s\n1\taa/1\ta\tFAILED\t3s\t-", 8),
    ],
)
def test_a_jobs_time(sizes, table, seconds):
    assert sizes("digraph { a }", table) == {"a": Fraction(seconds)}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("job,start,end\na,01/02/2025 10:00:00,01/02/2025 10:00:05", "ambiguous"),
        ("job,start,end\na,13/02/25 10:00:00,13/02/25 10:00:05", "ambiguous"),
        ("job,start,end\na,2025-01-02 10:00:00,2025-01-02 10:00:05Z", "a date with a zone, but above"),
        ("job,start,end\na,2025-01-02 10:00:00 EST,2025-01-02 10:00:05 EST", "unknown time or zone"),
        ("job,start,end\na,2025-02-30 10:00:00,2025-02-30 10:00:05", "no day"),
        ("job,start,end\na,1.73581E+09,1.73581E+09", "spreadsheet has rounded"),
        ("job,duration\na,01:02.5", "minutes and seconds"),
        ('job,duration\na,"1,250ms"', "thousands"),
        ("job,duration\na,45\nb,1m", "plain number among"),
        (TRACE + "1\taa/1\ta (x)\tCOMPLETED\t2s\t1s\n2\taa/2\ta (y)\tCOMPLETED\t2s\t1s", "several tasks: 'a .x.'"),
        (TRACE + "1\taa/1\ta\tCOMPLETED\t2s\t1s\n2\taa/2\ta\tCOMPLETED\t2s\t1s", "its own tag"),
        ("hash,name,status,duration\naa/1,a,COMPLETED,2s", "add the field realtime"),
        ("# ninja log v8\n0\t1\t0\ta\tff", "version 8"),
    ],
)
def test_what_is_not_guessed(sizes, table, cause):
    with pytest.raises(dagcert.InputError, match=cause):
        sizes("digraph { a; b }", table)


@pytest.mark.parametrize(
    ("table", "remark"),
    [
        ("job,start,end\na,2025-03-30 01:30:00,2025-03-30 03:30:00", "daylight-saving"),
        ("job,start,end\na,2025-01-02 10:00,2025-01-02 10:01", "without seconds"),
        ("job,duration\na,1s\nz,1s", "no job has such a name: 'z'"),
        ("job,duration\na,1s", "no time for 'b'"),
    ],
)
def test_what_gets_a_warning(sizes, table, remark):
    with pytest.warns(dagcert.InputWarning, match=remark):
        sizes("digraph { a; b }", table)


def test_snakemakes_benchmarks_match_by_rule_and_wildcards(sizes):
    files = {
        "times/map_reads/A.tsv": BENCHMARK + "1.5\t0:00:01\t9\n2.5\t0:00:02\t9",
        "times/A_2.map_reads.benchmark.txt": BENCHMARK + "3\t0:00:03\t9",
        "times/one.tsv": "s\th:m:s\tjobid\trule_name\twildcards\n4\t0:00:04\t7\tsort\t{'sample': 'A'}",
        "times/sort_A_2.jsonl": '{"s": 5, "h:m:s": "0:00:05"}',
        "times/notes.txt": "no benchmark",
    }
    expected = {"all": 1, "sort (1)": 4, "sort (2)": 5, "map_reads sample: A": 2, "map_reads sample: A_2": 3}
    assert sizes(SNAKEMAKE, files) == expected


def test_a_benchmark_that_fits_two_jobs_is_given_to_neither(sizes):
    with pytest.raises(dagcert.InputError, match="none of 'sort' is a job"):
        sizes(SNAKEMAKE, {"times/sort.tsv": BENCHMARK + "1\t0:00:01\t9"})


@pytest.mark.parametrize("indent", ["", "  "])
def test_ninjas_graph_with_the_times_of_its_log(sizes, indent):
    graph = (NINJA / "graph.dot").read_text().replace("\n", "\n" + indent)
    expected = {"app": 167, "main.o": 209, "parser.c": 309, "util.o": 262, "table.o": 257, "parser.o": 615}
    assert sizes(graph, (NINJA / "log.txt").read_text()) == expected
