"""Each page's examples run, in order, in a folder that holds only the examples, and what it names exists."""

import ast
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dagcert.solver.budget import EFFORTS
from tests.support import ROOT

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
