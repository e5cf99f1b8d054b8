"""Copies of the checker with one small change each. mutmut chooses the changes.

mutmut's own runner starts pytest for each of some thousands of mutants. Loading a copy takes milliseconds.
"""

import contextlib
import importlib
import importlib.abc
import importlib.util
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple

import proofs_check

FOLDER = Path(proofs_check.__file__).parent
PACKAGE = "mutated_check"
HIDDEN = "#@"


class Mutant(NamedTuple):
    """The source of one file after the change, which is within `lines` of the original."""

    file: Path
    lines: range
    source: str

    def __str__(self) -> str:
        old, new = self.file.read_text(encoding="utf-8").splitlines(), self.source.splitlines()
        line = next(
            (index for index, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), len(new) - 1
        )
        return f"{self.file.relative_to(FOLDER)}:{line + 1}: {new[line].strip()}"


def mutants(file: Path) -> Iterator[Mutant]:
    """Every change that mutmut makes inside a function. It passes over decorated ones, so decorators are hidden."""
    source = file.read_text(encoding="utf-8")
    lines = source.splitlines(keepends=True)
    bare = "".join(line.replace("@", HIDDEN, 1) if line.lstrip().startswith("@") else line for line in lines)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("src").mkdir()  # mutmut wants a project here, and then takes its default settings
        module, mutations, *_ = importlib.import_module("mutmut.mutation.file_mutation").create_mutations(
            file.name, bare
        )
    for mutation in mutations:
        if mutation.contained_by_top_level_function is None:
            continue
        span = mutation.source_span
        start = len("".join(lines[: span.start_line - 1])) + span.start_column
        end = len("".join(lines[: span.end_line - 1])) + span.end_column
        old, new = module.code_for_node(mutation.original_node), module.code_for_node(mutation.mutated_node)
        if old == source[start:end]:
            changed = source[:start] + new + source[end:]
        else:  # the span leaves out parentheses or indentation; this way is exact, but slow
            changed = module.deep_replace(mutation.original_node, mutation.mutated_node).code.replace(HIDDEN, "@")
        yield Mutant(file, range(span.start_line, span.end_line + 1), changed)


@cache
def _original(file: Path) -> CodeType:
    return compile(file.read_text(encoding="utf-8"), file, "exec")


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, mutant: Mutant) -> None:
        self.mutant = mutant

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        top, *inner = name.split(".")
        is_package = FOLDER.joinpath(*inner).is_dir()
        return importlib.util.spec_from_loader(name, self, is_package=is_package) if top == PACKAGE else None

    def exec_module(self, module: ModuleType) -> None:
        place = FOLDER.joinpath(*module.__name__.split(".")[1:])
        file = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        exec(compile(self.mutant.source, file, "exec") if file == self.mutant.file else _original(file), vars(module))


@contextlib.contextmanager
def loaded(mutant: Mutant) -> Iterator[ModuleType]:
    """The whole checker with this change, as a package of another name."""
    sys.meta_path.insert(0, importer := _Importer(mutant))
    try:
        yield importlib.import_module(PACKAGE)
    finally:
        sys.meta_path.remove(importer)
        for name in [name for name in sys.modules if name.partition(".")[0] == PACKAGE]:
            del sys.modules[name]
