import unicodedata
from fractions import Fraction

import pytest

from dagcert import InputError, InputWarning
from tests.test_formats.graphs import by_name

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")

CLEAN = 'job,size,predecessors\nload,1250,\nmix é,2.5,load\nfit,4,"load,mix é"\n'
EXPECTED = (
    {"load": 1250, "mix é": Fraction(5, 2), "fit": 4},
    dict.fromkeys([("load", "mix é"), ("load", "fit"), ("mix é", "fit")], 1),
)


@pytest.fixture
def table(read):
    return lambda content, **options: by_name(read(content, machines=2, delay=1, **options))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n,,,,\n\n"),
        CLEAN.replace("job,size,predecessors", " Task Name , DURATION (min),Depends_On"),
        CLEAN.replace('"load,mix é"', "load; mix é"),
        CLEAN.replace('"load,mix é"', ' "load\nmix é" '),
        CLEAN.replace("load,1250,", 'load,"1,250",-'),
        CLEAN.replace("load,1250,", "load,１２５０"),
        CLEAN.replace('mix é"', unicodedata.normalize("NFD", 'mix é"')),
        "Graph of week 12,,\n\n# a remark\n" + CLEAN,
        "2024\n" + CLEAN + "job,size,predecessors\n",
        'job,size,successors\nload,1250,"mix é, fit"\nmix é,2.5,fit\nfit,4,\n',
        "job,size,preds,Followed by\nload,1250,,mix é;fit\nmix é,2.5,load,fit\nfit,4,load;mix é,-\n",
        CLEAN.replace('mix é"', 'mix\xa0 é"'),
        "From raw to final\n" + CLEAN,
        "sep=;\njob;size;predecessors\nload;1.250;\nmix é;2,5;load\nfit;4;load, mix é\n",
        "predecessors\tjob\tsize\n\tload\t1\u202f250\nload\tmix é\t2,50\nload|mix é\tfit\t4\n",
    ],
)
def test_a_table_as_people_save_it(table, text):
    assert table(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CLEAN.replace("2.5", "2,5"), "line 3: has more cells than the header"),
        (CLEAN.replace("2.5", "2").replace("1250", '"1,250"'), "line 2: '1,250' may .* write 1250 or 1.2500"),
        ("job;size;predecessors\na;1.250;\n", "line 2: '1.250' may"),
        (CLEAN.replace("2.5", "2²"), "line 3: the size of 'mix é' is '2²'"),
        (CLEAN.replace("2.5", "2.5 h"), "line 3: the size of 'mix é' is '2.5 h'"),
        (CLEAN.replace(',mix é"', ',mix e"'), "line 4: unknown job 'mix e' .did you mean 'mix é'"),
        (CLEAN.replace('é"', "é"), "line 4: bad CSV"),
        (CLEAN.replace("predecessors", "links"), "unknown: 'links'; .*'predecessors' if .* before .*'successors' if"),
        (CLEAN + "fit,4,load\n", "line 5: .* is repeated; .* all its predecessors in one cell"),
        (CLEAN.replace("size", "size,duration"), "'size' and 'duration' could each be the size"),
        (CLEAN.partition("\n")[2], "no row is a header"),
        (CLEAN + "Saved on Monday\n", "line 5: the row ends before its size"),
        (CLEAN + ",1256.5,\n", "line 5: the job is empty"),
        (CLEAN + "mix,1,\né,1,\nlast,1,mix é\n", "line 4: the predecessors may be 'load . mix é' or"),
        ("", "is empty"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(table, text, expected):
    with pytest.raises(InputError, match=expected):
        table(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CLEAN.encode("cp1252"), "line 3: not UTF-8, so read as Windows-1252: 'mix é"),
        (CLEAN + "Total,1256.5,\n", "line 5: 'Total' is the sum"),
        (CLEAN.replace("ors", "ors,owner").replace("1250,", "1250,,ops"), "not read: 'owner'"),
        ("job,size,preds,succs\nload,1250,,fit\nmix é,2.5,load,fit\nfit,4,load,\n", "not among both .* .2 in all"),
        (CLEAN.replace("ors", "ors,hours").replace("1250,", "1250,,3"), "not read: 'hours'; .* --size-attribute"),
        ("early,3,\n" + CLEAN, "line 1: is above the header"),
    ],
)
def test_nothing_is_left_out_or_guessed_silently(table, text, expected):
    with pytest.warns(InputWarning, match=expected):
        assert table(text) == EXPECTED


def test_another_script_needs_its_code_page_named(table):
    saved = "job,size,predecessors\nсбор,1,\n".encode("cp1251")
    with pytest.raises(InputError, match=r"line 2: not valid UTF-8.*--encoding"):
        table(saved)
    assert table(saved, encoding="cp1251")[0] == {"сбор": 1}
    with pytest.raises(InputError, match="'morse' is unknown"):
        table(saved, encoding="morse")


def test_predecessors_tell_which_column_names_the_jobs(table):
    with pytest.warns(InputWarning, match="not read: 'Task'"):
        edges = table("ID,Task,Size,Predecessors\n1,dig,2,\n2,pour,3,1.0\n3,dry,4,1 2\n")[1]
    assert list(edges) == [("1", "2"), ("1", "3"), ("2", "3")]


def test_a_name_may_hold_a_separator_or_a_hash(table):
    edges = table('job,size,predecessors\n"cut, sand",1,\n#2,1,\nglue,1,"cut, sand; #2"\n')[1]
    assert list(edges) == [("cut, sand", "glue"), ("#2", "glue")]
