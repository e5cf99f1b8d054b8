"""Audits of Ninja folders. The logs have the shapes that Ninja 1.11 and 1.13 write."""

import os
import shutil
import subprocess
import warnings
from pathlib import Path

import pytest

import dagcert
from dagcert.formats.runs.ninja.reader import TOOL
from dagcert.formats.runs.record import Request
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

EXAMPLE = ROOT / "examples" / "ninja"
RULES = "rule cc\n  command = cc $in\nrule keep\n  command = keep $in\n  restat = 1\n"
PROGRAM = RULES + "build a: cc a.c\nbuild b: cc b.c\nbuild c: cc c.c\nbuild app: cc a b c\n"
WHOLE = "a 0 100, b 0 200, c 100 400, app 400 500"
DAY = 1_797_749_230_000


def nanoseconds(milliseconds):
    return (DAY + milliseconds) * 10**6 + 1


def build(commands, began=0, version=5):
    """Lines for "output start end", with the time of day that this version has unless a fourth word gives another."""
    lines = []
    for output, start, end, *written in map(str.split, commands.split(",")):
        time = int(written[0]) if written else began + int(end if version == 5 else start)
        lines.append(f"{start}\t{end}\t{nanoseconds(time)}\t{output.replace('~', ' ')}\t{start}f{end}\n")
    return "".join(lines)


@pytest.fixture
def folder(tmp_path):
    def write(manifest, *builds, version=5, log=".ninja_log", **others):
        texts = {"build.ninja": manifest, log: f"# ninja log v{version}\n" + "".join(builds), **others}
        for name, text in texts.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text.encode())
        return tmp_path

    return write


def read(path, number=None):
    return TOOL.read(Request(path, number))


def edges(run):
    return {f"{earlier}>{job}" for job, inputs in run.inputs.items() for earlier in inputs}


def pools(run):
    return {job: pool for job, attempt in run.attempts.items() for pool in attempt.needs}


def touch(path, milliseconds):
    path.touch()
    os.utime(path, ns=(nanoseconds(milliseconds),) * 2)


def test_the_example():
    outcome = dagcert.audit(EXAMPLE, machines=4, effort="quick")
    assert (outcome.makespan, outcome.optimum, outcome.unit, outcome.complete) == (2530, 2274, "ms", True)
    assert dagcert.audit(EXAMPLE, machines=4, resources={"link": 4}, effort="quick").solver_makespan < 1500


def test_more_commands_than_cores():
    (violation,) = dagcert.audit(EXAMPLE, machines=2).violations
    assert "a plain `ninja` runs up to two commands more than there are cores" in violation.message


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_the_syntax(folder, ending):
    manifest = RULES + (
        "dir = o\nname = $dir$\n   ut\ndir = late\n# a comment that does not go on $\n"
        "build ${name}/./a$ b | c$:$$d: cc src\n"
        "build $local: cc $\n    x/../out//a$ b |@ check\n  # a comment\n  local = $dir.o\n"
        "build all: phony late.o all\n"
        "build implicit: cc|c$:$$d\nbuild ordered: cc || all\nbuild check: cc late.o\n"
    )
    log = build("out/a~b 0 10, c:$d 0 10, late.o 10 20, implicit 10 30, ordered 20 40, check 20 50")
    run = read(folder(manifest.replace("\n", ending), log))
    assert edges(run) == {"out/a b>late.o", "out/a b>implicit", "late.o>ordered", "late.o>check"}
    assert (len(run.attempts), run.unfinished, run.may_be_unfinished) == (5, "", False)


def test_scopes_and_pools(folder):
    manifest = (
        "depth = 2\nwhich = wide\npool wide\n  depth = $depth\npool one\n  depth = 1\npool free\n  depth = 0\n"
        "include rules\nsubninja inner\nbuild a$suffix: ld\nbuild b: ld\n  pool =\nbuild c: ld\n  which = one\n"
        "build d: ld\n  pool = console\nbuild e: ld\n  pool = free\n"
    )
    rules = "suffix = .exe\nrule ld\n  command = ld\n  pool = $which\n"
    inner = "which = one\nsuffix = .so\nbuild f$suffix: ld\nrule ld\n  command = other\nbuild g: ld\n"
    log = build("a.exe 0 1, b 1 2, c 2 3, d 3 4, e 4 5, f.so 5 6, g 6 7")
    run = read(folder(manifest, log, rules=rules, inner=inner))
    assert pools(run) == {"a.exe": "wide", "c": "one", "d": "console", "f.so": "one"}
    assert run.capacities == {"wide": 2, "one": 1, "console": 1}


@pytest.mark.parametrize("given", ["", "build.ninja", "state", "state/.ninja_log"])
def test_builddir(folder, given):
    path = folder("builddir = state\n" + PROGRAM, build(WHOLE), log="state/.ninja_log")
    assert edges(read(path / given)) == {"a>app", "b>app", "c>app"}


def test_a_dyndep_file_adds_edges(folder):
    manifest = RULES + "build dd: cc\nbuild a: cc || dd\n  dyndep = dd\nbuild b: cc || dd\n  dyndep = dd\n"
    dd = "ninja_dyndep_version = 1\nbuild b: dyndep | a.mod\nbuild a | a.mod: dyndep\n"
    run = read(folder(manifest, build("dd 0 5, a 5 9, a.mod 5 9, b 9 20"), dd=dd))
    assert edges(run) == {"dd>a", "dd>b", "a>b"}


def test_the_order_passes_through_a_command_that_was_up_to_date(folder):
    manifest = RULES + "build a: cc\nbuild x: cc || a\nbuild b: cc x\n"
    run = read(folder(manifest, build("a 0 10, x 10 20, b 20 30"), build("a 0 10, b 10 20", 900)))
    assert (edges(run), run.may_be_unfinished) == ({"a>b"}, False)


def test_many_wait_for_many_through_one_job(folder):
    names = range(200)
    manifest = RULES + "".join(f"build h{i}: cc\nbuild o{i}: cc || headers\n" for i in names)
    manifest += "build headers: phony " + " ".join(f"h{i}" for i in names) + "\n"
    log = build(",".join([*(f"h{i} 0 10" for i in names), *(f"o{i} 10 30" for i in names)]))
    outcome = dagcert.audit(folder(manifest, log), machines=200, effort="quick")
    assert (len(outcome.instance.edges), outcome.makespan, outcome.lower_bound) == (400, 30, 30)


@pytest.mark.parametrize(
    ("manifest", "warning", "expected"),
    [
        (PROGRAM.replace("b.c", "a"), "'b' started before its input 'a' ended", {"a>app", "b>app", "c>app"}),
        (PROGRAM.replace("build c: cc c.c\n", ""), "no command for 'c'", {"a>app", "b>app"}),
        (PROGRAM.replace("$in\n", "$in\n  pool = console\n"), "2 commands of the pool", {"a>app", "b>app", "c>app"}),
    ],
)
def test_what_the_log_contradicts_is_left_out(folder, manifest, warning, expected):
    with pytest.warns(dagcert.InputWarning, match=warning):
        run = read(folder(manifest, build(WHOLE)))
    assert (len(run.attempts), edges(run), run.capacities) == (4, expected, {})


REGENERATED = "build build.ninja: cc\n  generator = 1\nbuild k: keep k.in\nbuild copy: cc a\n"


@pytest.mark.parametrize("version", [5, 6, 7])
@pytest.mark.parametrize(
    ("builds", "expected"),
    [
        ([(WHOLE, 0), ("b 0 200, app 200 300", 505)], ["a b c app", "b app"]),
        ([("a 0 100", 0), ("b 0 200, c 0 300, app 300 400", 104)], ["a", "b c app"]),
        ([("a 0 100", 0), ("b 0 200", 104), ("c 0 300, app 300 400", 308)], ["a", "b", "c app"]),
        ([("a 0 100", 0), ("b 0 200, a 0 300", 5000)], ["a", "b a"]),
        ([("k 0 100 100", 0), ("b 0 200, c 0 300", 108)], ["k", "b c"]),
        ([(WHOLE, 0), ("build.ninja 0 60 1060", 1000), ("b 0 200, app 200 300", 1062)], ["a b c app", "b app"]),
        ([(WHOLE, 0), ("build.ninja 0 60 1060", 1000)], ["a b c app"]),
        ([("k 0 100 100", 0), ("k 0 100 900, b 0 200", 900)], ["k", "k b"]),
        ([("a 0 100, k 0 900 900", 0)], ["a k"]),
        ([("a 0 20000", 0), ("app 20000 20100", 10**6)], ["a app"]),
    ],
    ids=["incremental", "short", "three", "again", "restat", "regenerated", "no more", "unchanged", "long", "asleep"],
)
def test_the_builds_of_a_log(folder, version, builds, expected):
    path = folder(PROGRAM + REGENERATED, *(build(*own, version) for own in builds), version=version)
    assert [" ".join(read(path, number).attempts) for number in range(1, len(expected) + 1)] == expected
    assert " ".join(read(path).attempts) == expected[-1]
    with pytest.raises(dagcert.InputError, match="there is no --run"):
        read(path, len(expected) + 1)


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (build("a 0 100") + build("copy 0 150 100, b 0 200, c 150 400", 104), "copy b c"),
        (build("a 0 100") + build("copy 0 150 100", 104), "copy"),
        (build("b 0 100 -9000, c 0 300, a 100 400"), "b c a"),
        (build("a 0 100, b 0 200 9000000, c 0 300"), "a b c"),
    ],
    ids=["a copy of the last build's", "only a copy", "awaited", "in the future"],
)
def test_outputs_with_other_times(folder, log, expected):
    assert " ".join(read(folder(PROGRAM + REGENERATED, log)).attempts) == expected


def test_a_copy_is_told_by_its_input(folder):
    path = folder(PROGRAM, build("a 0 100 -9000, b 0 200"))
    with pytest.warns(dagcert.InputWarning, match="line 2: 'a' is older than the build"):
        assert list(read(path).attempts) == ["b"]
    touch(path / "a.c", -9000)
    assert list(read(path).attempts) == ["a", "b"]


@pytest.mark.parametrize(
    ("version", "lines", "expected"),
    [
        (5, [("app 400 500, b 0 200, c 100 400, a 0 100", 0)], "a b c app"),
        (7, [("app 400 500, b 0 200, c 100 400, a 0 100", 0)], "a b c app"),
        (5, [("app 200 300", 2000), ("c 100 400, a 0 100", 0), ("b 0 200", 2000)], "b app"),
        (7, [("a 0 100", 0), ("b 0 200", 2000), ("c 100 400", 0), ("app 200 450", 2000)], "b app"),
    ],
)
def test_a_rewritten_log(folder, version, lines, expected):
    rewritten = [build(*own, version) for own in lines]
    with pytest.warns(dagcert.InputWarning, match="rewritten"):
        assert " ".join(read(folder(PROGRAM, *rewritten, version=version)).attempts) == expected
    path = folder(PROGRAM, *rewritten, build("c 0 600, app 600 700", 9000, version), version=version)
    assert (" ".join(read(path, 1).attempts), " ".join(read(path, 2).attempts)) == (expected, "c app")


@pytest.mark.parametrize(
    ("more", "builds", "complete", "optimal"),
    [
        ("", ["a 0 100, b 0 200, c 0 300, app 300 400"], True, True),
        ("", [WHOLE, "b 0 200, app 200 300"], True, True),
        ("build extra: cc\ndefault app\n", [WHOLE, "b 0 200, app 200 300"], True, True),
        ("build k: keep\nbuild z: cc k\n", [WHOLE + ", k 0 600, z 600 700", "k 0 100"], True, True),
        ("", ["a 0 100"], True, False),
        ("build both: phony a b\ndefault app\n", ["a 0 100, b 0 200"], True, False),
        ("build z: cc\nbuild y: cc\n", ["z 0 100, y 0 200"], True, False),
        ("", ["a 0 100, b 0 200"], False, False),
        ("", [WHOLE, "a 0 100, b 0 200"], False, False),
    ],
    ids=["whole", "incremental", "default", "restat", "one target", "alias", "two targets", "failed", "failed again"],
)
def test_how_far_a_build_got(folder, more, builds, complete, optimal):
    path = folder(PROGRAM + more, *(build(own, 5000 * index) for index, own in enumerate(builds)))
    outcome = dagcert.audit(path, machines=3, effort="quick")
    assert (outcome.makespan == outcome.lower_bound, outcome.complete, outcome.optimal) == (True, complete, optimal)


def test_a_source_that_changed_before_the_build_was_due(folder):
    path = folder(RULES + "build a: cc a.c\nbuild b: cc b.c\n", build("a 0 100, b 0 200"), build("b 0 200", 5000))
    for changed, was_due in ((-50, False), (4000, True), (6000, False)):
        touch(path / "a.c", changed)
        assert read(path).may_be_unfinished == was_due


def test_a_lock_that_is_left(folder):
    assert "still running or was killed" in read(folder(PROGRAM, build(WHOLE), **{".ninja_lock": ""})).unfinished


def test_a_log_with_a_graph_gets_the_pools_beside_it(folder):
    path = folder(PROGRAM + "  pool = console\n", build(WHOLE), graph="digraph { {a b c} -> app }")
    outcome = dagcert.audit(path / ".ninja_log", instance=path / "graph", machines=2, effort="quick")
    assert list(outcome.instance.resources) == ["console"]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ("", "has no build statements"),
        (PROGRAM[:-3], "line 9: the file ends within this line"),
        (PROGRAM + "build x: cc $\n", "line 10: the file ends within this statement"),
        ("all: app\n", "line 1: 'all: app' is nothing that a Ninja build file has"),
        ("include gone\n", "gone, which is missing"),
        ("subninja build.ninja\n", "includes itself"),
        ("build a: link\n", "the rule 'link' is not declared"),
        (PROGRAM + "  pool = link\n", "the pool 'link' is not declared"),
        ("pool link\n  depth = many\n", "the pool's depth is 'many'"),
        (RULES + "build a cc\n", "line 6: is not of the form"),
        ("a = $(b)\n", "is no variable"),
        ("rule r\n  pool = $pool\nbuild a: r\n", "refers to itself"),
        ("a = aa\n" + "a = $a$a$a$a\n" * 20, "the variables grow"),
        (PROGRAM.replace("a.c", "app"), "depends on itself"),
        (RULES + "build other: cc\n", "build.ninja has none"),
    ],
)
def test_a_faulty_build_file(folder, manifest, message):
    with pytest.raises(dagcert.InputError, match=message):
        read(folder(manifest, build(WHOLE)))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (".ninja_log", None, "built nothing there"),
        (".ninja_log", "", "the file is empty"),
        (".ninja_log", "job,start\n", "no log of Ninja's"),
        (".ninja_log", "# ninja log v5\n0\t100\t17", "line 2: is not a start"),
        ("build.ninja", None, "the graph is missing"),
    ],
)
def test_a_missing_or_foreign_file(folder, name, text, message):
    path = folder(PROGRAM, build(WHOLE)) / name
    path.unlink()
    if text is not None:
        path.write_text(text)
    with pytest.raises(dagcert.InputError, match=message):
        dagcert.audit(path.parent)


@pytest.mark.skipif(not shutil.which("ninja") or os.name != "posix", reason="needs Ninja and a shell")
def test_ninja_itself_waits_through_a_command_that_is_up_to_date(tmp_path):
    manifest = "rule s\n  command = sleep 0.1 && touch $out\nbuild a: s\nbuild x: s || a\nbuild b: s x\n"
    (tmp_path / "build.ninja").write_text(manifest)
    for _ in range(2):
        subprocess.run(["ninja", "-j3"], cwd=tmp_path, check=True, capture_output=True)
        for name in "ab":
            Path(tmp_path, name).unlink()
    with warnings.catch_warnings(action="error"):
        assert (edges(read(tmp_path, 1)), edges(read(tmp_path, 2))) == ({"a>x", "x>b"}, {"a>b"})


def test_a_cut_hash_makes_no_second_command(folder):
    run = read(folder(RULES + "build a b: cc\n", build("a 0 100, b 0 100")[:-3]))
    assert list(run.attempts) == ["a"]
