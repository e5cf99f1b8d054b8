"""Each page's examples run, in order, in a folder that holds only the examples, and what it names exists."""

import ast
import dataclasses
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
from dagcert.solver.budget import EFFORTS
from tests.support import ROOT, document

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?P<lead>[^\n]*)\n\n```(?P<kind>console|python)\n(?P<text>.*?)```", re.DOTALL)
WITH_EXAMPLES = [
    page for page in PAGES if re.search(r"^(\$ )?dagcert |^```python", page.read_text("utf-8"), re.MULTILINE)
]
SOURCES = ("benchmarks", "certify", "dagcert", "docs", "examples", "formal", "fuzz", "proofs_check", "solver", "tests")
FOLDERS = {*SOURCES, *(path.parent.name for source in SOURCES for path in (ROOT / source).rglob("__init__.py"))}


def run_command(cli, line, shown):
    """A command that is shown with its output begins with "$ ". Only such a command may fail."""
    program, *arguments = shlex.split(line, comments=True)
    if "tests/corpus" in arguments or "20000" in arguments:
        return  # the corpus has a test of its own, and the long campaign is a benchmark
    if arguments[0] == "formal":
        return  # it needs Coq, and `make formal` runs it
    if program == "python":
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        return
    status, out, err = cli(*arguments)
    assert status == (1 if re.search("FAILED|INVALID", shown) else 0), err
    assert set(re.findall(r"^ *([a-z-]+): ", shown, re.MULTILINE)) <= set(re.findall(r"([a-z-]+): ", out))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(cli, monkeypatch, page):
    monkeypatch.setitem(EFFORTS, "normal", EFFORTS["quick"])
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copy("examples/heft.py", ".")
    Path("corpus").mkdir()
    shutil.copy("examples/pipeline.json", "corpus")
    monkeypatch.syspath_prepend(Path.cwd())
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["kind"] == "console":
            for line in block["text"].splitlines():
                if re.match(r"(\$ )?(dagcert|python -m proofs_check) ", line):
                    run_command(cli, line.removeprefix("$ "), block["text"] if line.startswith("$") else "")
        elif name := re.search(r"`(\w+\.py)`", block["lead"]):
            Path(name[1]).write_text(block["text"])
        else:
            exec(block["text"], namespace := {})
            for test in [value for key, value in namespace.items() if key.startswith("test_")]:
                test()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def definitions(node):
    """The functions and classes in a module, and their methods as Class.method."""
    for child in node.body:
        if isinstance(child, ast.FunctionDef | ast.ClassDef):
            yield child.name
            yield from (f"{child.name}.{name}" for name in definitions(child))


def missing_code(text, folder):
    """The paths, dotted names and linked functions of a page that the tree lacks. Paths start at the root."""
    for path in re.findall(r"(?<![\w./-])\w+(?:/[\w.*-]*[\w*])+", re.sub(r"\]\([^)]*\)", "", text)):
        if (path.split("/")[0] in FOLDERS or path.endswith(".py")) and not any(ROOT.glob(path)):
            yield path
    for name in re.findall(r"(?:`|-m )((?:benchmarks|certify|dagcert|fuzz|proofs_check|solver)(?:\.\w+)+)", text):
        if name.endswith(".py") or (ROOT / f"{name.replace('.', '/')}.py").exists():
            continue
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            yield name
    for name, target in re.findall(r"\[`([\w.]+)`\]\(([^)]*\.py)\)", text):
        if name not in definitions(ast.parse((folder / target).read_text("utf-8"))):
            yield name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_that_a_page_names_exists(page):
    assert list(missing_code(page.read_text("utf-8"), page.parent)) == []


def test_outdated_names_are_noticed():
    text = "`solver/model.py`, `solver/gone`, `formats/options.py`, `dagcert.solve`, `dagcert.gone`, "
    text += "[`Grid.ticks`](proofs_check/bounds/grid.py), [`Grid.gone`](proofs_check/bounds/grid.py)"
    assert list(missing_code(text, ROOT)) == ["solver/gone", "formats/options.py", "dagcert.gone", "Grid.gone"]


def words_of(page):
    return " ".join((ROOT / page).read_text("utf-8").split())


def test_the_readme_states_the_benchmarks_gaps():
    ratios = re.findall(
        r"(?:\*\*all 60[^|]*\| \| \*\*|40 on platforms \| yes \| )([0-9.]+)", words_of("docs/benchmarks.md")
    )
    assert len(ratios) == 3
    stated = re.findall(r"gap (?:to the optimum )?is ([0-9.]+%|the same)", words_of("README.md"))
    assert {f"{100 * (float(ratio) - 1):.1f}%" for ratio in ratios} == set(stated) - {"the same"}


def test_the_readme_states_a_wide_ratio_as_measured():
    jobs, width, ratio = re.findall(
        r"the (\d+) jobs of `[^`]*--width (\d+)` the ratio is about ([0-9.]+\d)", words_of("README.md")
    )[0]
    result = dagcert.solve(dagcert.generate("mixed-speed-copies", width=int(width)), theorem=False)
    assert (len(result.instance.jobs), f"{float(result.ratio):.1f}") == (int(jobs), ratio)


@pytest.mark.parametrize("command", ["solve", "audit", "deduplicate"])
def test_the_help_describes_the_time_limit_as_the_manual_does(cli, command):
    described = re.findall(r"\| `--time-limit S` \| \| ([^|]*) \|", words_of("docs/using/solving.md"))[0]
    assert described.lower() in " ".join(cli(command, "--help").out.lower().split())


def changeable(value, name=""):
    """The names of the attributes under which a result holds something that can be changed."""
    if dataclasses.is_dataclass(value) and value.__dataclass_params__.frozen:
        return {found for key in value.__dataclass_fields__ for found in changeable(getattr(value, key), key)}
    if isinstance(value, tuple):
        return {found for member in value for found in changeable(member, name)}
    return set() if isinstance(value, str | int | Fraction | None) else {name}


def test_the_manual_names_all_that_can_be_changed_in_a_result():
    graph = document({"a": 1})
    results = dagcert.solve(graph), *(dagcert.audit([("a", "m0", start)], instance=graph, origin=1) for start in (0, 1))
    sentence = re.findall(r"An instance's (.*?) are plain dictionaries", words_of("docs/reference/api.md"))[0]
    assert changeable(results) == set(re.findall(r"`(\w+)`", sentence))
