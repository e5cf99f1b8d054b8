"""build.ninja and the files that it includes, as far as they say what waits for what.

Variables are expanded as Ninja does it: those of a file at once, those of a statement in the file's scope, and those
of a rule for each statement that uses it. Commands are never expanded, which saves most of the time.
"""

import posixpath
import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from dagcert.errors import InputError, describe
from dagcert.formats.text import limits
from dagcert.formats.text.encoding import decode
from dagcert.formats.text.files import read_bytes

MAIN_FILE = "build.ninja"
_BINDING = re.compile(r" *([\w.-]+) *= *(.*)", re.ASCII)
_DECLARATION = re.compile(r"(build|rule|pool|default|include|subninja)(?![\w.-]) *(.*)")
_WORD = re.compile(r"(?:[^$ :|]+|\$.)+|\|[|@]?|:")
_ESCAPE = re.compile(r"\$(?:([$ :])|([\w-]+)|\{([\w.-]+)\}|(\^)|)", re.ASCII)
_REMEDY = "if the file is cut short or damaged, generate it again"


@dataclass(eq=False, slots=True)
class Statement:
    """A build statement. It waits for its `inputs` and its `order_only` ones, but only the first make it run again.

    A `restat` command may leave its outputs as they were. A `generator` is up to date without a line in the log.
    """

    outputs: list[str]
    inputs: list[str] = field(default_factory=list)
    order_only: list[str] = field(default_factory=list)
    validations: list[str] = field(default_factory=list)
    rule: str = ""
    pool: str = ""
    restat: bool = False
    generator: bool = False
    dyndep: str = ""

    @property
    def is_phony(self) -> bool:
        """Whether it is only a name for its inputs."""
        return self.rule == "phony"


@dataclass
class BuildFiles:
    """`makers` has the statement of each output, and `pools` each one's depth. Paths count from `folder`."""

    folder: Path
    makers: dict[str, Statement] = field(default_factory=dict)
    pools: dict[str, int] = field(default_factory=lambda: {"console": 1})
    defaults: list[str] = field(default_factory=list)
    builddir: str = ""

    def makers_of(self, paths: list[str]) -> list[Statement]:
        """The statements that make these files. A source has none."""
        return [self.makers[path] for path in paths if path in self.makers]

    def awaited(self, statement: Statement) -> list[Statement]:
        """What a statement waits for. Ninja ignores a phony target among its own inputs."""
        makers = dict.fromkeys(self.makers_of(statement.inputs + statement.order_only))
        return [maker for maker in makers if maker is not statement or not statement.is_phony]


class _Entry(NamedTuple):
    """A line that is not indented, with the unexpanded variables below it."""

    place: str
    text: str
    bindings: dict[str, str]


class _Scope(NamedTuple):
    variables: ChainMap[str, str]
    rules: ChainMap[str, dict[str, str]]


def read_build_files(folder: Path, encoding: str | None) -> BuildFiles:
    """Those that begin with the folder's build.ninja."""
    files, scope = BuildFiles(folder), _Scope(ChainMap(), ChainMap({"phony": {}}))
    _read_file(files, (folder / MAIN_FILE,), scope, encoding)
    if not files.makers:
        raise InputError(f"{folder / MAIN_FILE}: has no build statements; {_REMEDY}")
    files.builddir = scope.variables.get("builddir", "")
    return files


def add_dynamic_dependencies(files: BuildFiles, path: str, encoding: str | None) -> None:
    """Read a dyndep file, in which a build has written further inputs and outputs, such as Fortran's modules."""
    for place, text, bindings in _entries(files.folder / path, encoding):
        if text.startswith("build "):
            outputs, _, inputs = _sections(text.removeprefix("build "), lambda _: "", place)
            if (statement := files.makers.get(outputs[0])) and statement.dyndep == path:
                statement.inputs += inputs[""] + inputs["|"]
                statement.restat |= bool(bindings.get("restat"))
                files.makers |= {output: statement for output in outputs if output not in files.makers}


def ninja_text(path: Path, encoding: str | None) -> str:
    """Ninja takes any bytes, so a stray one in a comment or a command is no fault."""
    data = read_bytes(path)
    try:
        return decode(data, str(path), encoding)
    except InputError:
        if encoding or b"\0" in data:
            raise
        return decode(data, str(path), "latin-1")


def canonical(path: str) -> str:
    """One spelling for each path: with forward slashes, and without `.`, `..` and doubled slashes."""
    path = path.replace("\\", "/")
    return posixpath.normpath(path) if "./" in path or "//" in path or path.endswith(("/", ".")) else path


def _read_file(files: BuildFiles, chain: tuple[Path, ...], scope: _Scope, encoding: str | None) -> None:
    """`chain` ends with the file, and has those that include it."""

    def variable(name: str) -> str:
        return scope.variables.get(name, "")

    for place, text, bindings in _entries(chain[-1], encoding):
        if not (declaration := _DECLARATION.fullmatch(text)):
            if not (binding := _BINDING.fullmatch(text)):
                raise InputError(f"{place}: {describe(text)} is nothing that a Ninja build file has; {_REMEDY}")
            scope.variables[binding[1]] = _expanded(binding[2], variable, place)
            continue
        keyword, rest = declaration[1], declaration[2]
        if keyword == "build":
            statement = _statement(rest, bindings, scope, place)
            if statement.pool and statement.pool not in files.pools:
                raise InputError(f"{place}: the pool {describe(statement.pool)} is not declared; {_REMEDY}")
            for output in statement.outputs:
                files.makers.setdefault(output, statement)
        elif keyword == "rule":
            scope.rules[rest.strip()] = bindings
        elif keyword == "pool":
            depth = _expanded(bindings.get("depth", ""), variable, place).strip()
            if not re.fullmatch(r"[0-9]{1,10}", depth):
                raise InputError(f"{place}: the pool's depth is {describe(depth)}; write a whole number, 0 or more")
            files.pools[rest.strip()] = int(depth)
        elif keyword == "default":
            files.defaults += [canonical(_expanded(word, variable, place)) for word in _WORD.findall(rest)]
        else:
            path = files.folder / canonical(_expanded(rest.rstrip(" "), variable, place))
            if path in chain or len(chain) > limits.NESTING:
                raise InputError(f"{place}: {path} includes itself; remove the line")
            if not posixpath.isfile(path):
                raise InputError(f"{place}: includes {path}, which is missing; copy it too, or generate it again")
            inner = scope if keyword == "include" else _Scope(scope.variables.new_child(), scope.rules.new_child())
            _read_file(files, (*chain, path), inner, encoding)


def _entries(path: Path, encoding: str | None) -> Iterator[_Entry]:
    """Comments are dropped, and lines that end in `$` are joined. Ninja too refuses a last line without its end."""
    source, entry = str(path), None
    *whole, rest = ninja_text(path, encoding).split("\n")
    lines = enumerate(whole, 1)
    for number, line in lines:
        if not (text := line.lstrip(" ")) or text[0] == "#":
            continue
        if text[-1] == "$":
            text = _continued(text, lines, f"{source}: line {number}")
        if line[0] != " ":
            if entry:
                yield entry
            entry = _Entry(f"{source}: line {number}", text, {})
        elif entry and (binding := _BINDING.match(text)):
            entry.bindings[binding[1]] = binding[2]
        elif text:
            raise InputError(f"{source}: line {number}: {describe(text)} is indented, but sets no variable; {_REMEDY}")
    if rest.strip() and not rest.lstrip().startswith("#"):
        raise InputError(f"{source}: line {len(whole) + 1}: the file ends within this line; {_REMEDY}")
    if entry:
        yield entry


def _continued(text: str, lines: Iterator[tuple[int, str]], place: str) -> str:
    parts = []
    while (len(text) - len(text.rstrip("$"))) % 2:
        parts.append(re.sub(r"\$\$|\$([\w-]+)$", lambda found: f"${{{found[1]}}}" if found[1] else "$$", text[:-1]))
        if (following := next(lines, None)) is None:
            raise InputError(f"{place}: the file ends within this statement; {_REMEDY}")
        text = following[1].lstrip(" ")
    return "".join(parts) + text


def _expanded(text: str, variable: Callable[[str], str], place: str) -> str:
    if "$" not in text:
        return text
    length = 0

    def value(escape: re.Match[str]) -> str:
        nonlocal length
        if not escape.lastindex:
            raise InputError(f"{place}: {describe(text[escape.start() :])} is no variable; write $$ for a dollar sign")
        found = escape[1] or ("\n" if escape[4] else variable(escape[escape.lastindex]))
        if (length := length + len(found)) > limits.FILE_BYTES // 16:
            raise InputError(f"{place}: the variables grow to over {limits.FILE_BYTES // 16:,} letters; shorten them")
        return found

    return _ESCAPE.sub(value, text)


def _sections(text: str, variable: Callable[[str], str], place: str) -> tuple[list[str], str, dict[str, list[str]]]:
    """A statement's outputs, its rule, and its inputs by the sign that stands before them."""
    words = _WORD.findall(text)
    colon = words.index(":") if words.count(":") == 1 else 0
    outputs = [canonical(_expanded(word, variable, place)) for word in words[:colon] if word != "|"]
    if not outputs or colon + 1 == len(words):
        raise InputError(f"{place}: is not of the form `build OUTPUTS: RULE INPUTS`; {_REMEDY}")
    inputs: dict[str, list[str]] = {"": [], "|": [], "||": [], "|@": []}
    section = inputs[""]
    for word in words[colon + 2 :]:
        if word[0] == "|":
            section = inputs[word]
        else:
            section.append(canonical(_expanded(word, variable, place)))
    return outputs, words[colon + 1], inputs


def _statement(text: str, bindings: Mapping[str, str], scope: _Scope, place: str) -> Statement:
    def of_file(name: str) -> str:
        return scope.variables.get(name, "")

    def of_statement(name: str) -> str:
        return _expanded(bindings[name], of_file, place) if name in bindings else of_file(name)

    def of_rule(name: str, pending: tuple[str, ...] = ()) -> str:
        if name in ("in", "out"):
            return " ".join(inputs[""] if name == "in" else outputs[:1])
        if name in bindings or name not in rule:
            return of_statement(name)
        if name in pending or len(pending) > limits.NESTING // 4:
            raise InputError(f"{place}: the rule's variable {name!r} refers to itself; correct the rule")
        return _expanded(rule[name], lambda inner: of_rule(inner, (*pending, name)), place)

    outputs, rule_name, inputs = _sections(text, of_statement, place)
    if rule_name not in scope.rules:
        raise InputError(f"{place}: the rule {describe(rule_name)} is not declared; {_REMEDY}")
    rule = scope.rules[rule_name]
    pool, restat, generator, dyndep = (
        of_rule(name) if name in bindings or name in rule else "" for name in ("pool", "restat", "generator", "dyndep")
    )
    awaited = inputs[""] + inputs["|"], inputs["||"]
    return Statement(outputs, *awaited, inputs["|@"], rule_name, pool, bool(restat), bool(generator), canonical(dyndep))
