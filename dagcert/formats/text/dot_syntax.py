"""The DOT language: from text to nodes and edges with their attributes."""

import re
from collections import ChainMap
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise, product
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken

from dagcert.errors import InputError, caution
from dagcert.formats.text import limits

# Two things that Graphviz refuses and schedulers write are allowed: any text as the graph's name, and exponents.
_BLANK = r"(?:\s+|(?:\/\/|#)[^\n]*|\/\*.*?\*\/)"
_GAP = rf"(?>{_BLANK}*)"
_QUOTED = r'"(?>(?:[^"\\]+|\\.)*)"'
_NUMERAL = r"-?(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]++)?(?![\w.])"
_HTML = "<(?>(?:[^<>]+|" * 8 + "<[^<>]*>" + ")*)>" * 8
_STRING = rf"(?:{_QUOTED}|{_HTML})"
_NAME = rf"(?>{_NUMERAL}|(?:[\w.]|[^\x00-\x7f\s])+|{_STRING}(?:{_GAP}\+{_GAP}{_STRING})*)"
_SETTING = re.compile(rf"{_GAP}({_NAME}){_GAP}={_GAP}({_NAME}){_GAP}[,;]?", re.IGNORECASE | re.DOTALL)
_PIECE = re.compile(rf"(?:{_GAP}\+{_GAP})?({_STRING})", re.DOTALL)
_ESCAPES = {'\\"': '"', "\\\n": ""}
_HEADER = re.compile(
    rf'(strict\b{_GAP})?(?:di)?graph\b{_GAP}(?:({_NAME}){_GAP}(?=\{{)|(?>(?:{_QUOTED}|[^{{"]+)*))',
    re.IGNORECASE | re.DOTALL,
)

# A whole attribute list is one token: the parser's time goes by the number of tokens.
_GRAMMAR = rf"""
start: HEADER body
body: "{{" (chain | defaults | setting | ";")* "}}"
chain: (group | subgraph) ("->" (group | subgraph))* ATTRIBUTES*
group: NAME _PORT* ("," NAME _PORT*)*
subgraph: ("subgraph"i NAME?)? body
defaults: (GRAPH | NODE | EDGE) ATTRIBUTES+
setting: NAME "=" NAME

HEADER: /{_HEADER.pattern}/is
GRAPH: "graph"i
NODE: "node"i
EDGE: "edge"i
NAME: /{_NAME}/is
_PORT: /:{_GAP}{_NAME}/is
ATTRIBUTES: /\[(?>(?:{_SETTING.pattern})*){_GAP}\]/is
%ignore /{_BLANK}/s
"""

Values = dict[str, str]


class _Name(NamedTuple):
    text: str
    line: int


class _Chain(NamedTuple):
    """A node statement or an edge statement. Each end is some nodes or the body of a subgraph."""

    ends: list[Any]
    values: Values


class _Defaults(NamedTuple):
    kind: str
    values: Values


class _Body(NamedTuple):
    statements: list[_Chain | _Defaults]
    name: str | None = None


def _text(name: str) -> str:
    """What a name spells, without its quotes, escapes and continued lines."""
    if not name.startswith(('"', "<")):
        return str(name)
    return "".join(
        piece[1:-1] if piece[0] == "<" else re.sub(r"(?s)\\.", lambda pair: _ESCAPES.get(pair[0], pair[0]), piece[1:-1])
        for piece in _PIECE.findall(name)
    )


def _values(lists: list[Token]) -> Values:
    """The settings of some attribute lists."""
    values = {}
    for text in lists:
        position = 1
        while setting := _SETTING.match(text, position):
            values[_text(setting[1])], position = _text(setting[2]), setting.end()
    return values


class _Statements(Transformer[Token, Any]):
    """Builds the statements as they are parsed. Each method is a rule of the grammar."""

    def setting(self, names: list[Token]) -> _Defaults:
        return _Defaults("graph", {_text(names[0]): _text(names[1])})

    def defaults(self, tokens: list[Token]) -> _Defaults:
        return _Defaults(tokens[0].lower(), _values(tokens[1:]))

    def group(self, names: list[Token]) -> list[_Name]:
        return [_Name(_text(name), name.line or 0) for name in names]

    def subgraph(self, parts: list[Any]) -> Any:
        return parts[-1]._replace(name=_text(parts[0]) if len(parts) > 1 else None)

    def chain(self, parts: list[Any]) -> _Chain:
        ends = [part for part in parts if not isinstance(part, Token)]
        return _Chain(ends, _values(parts[len(ends) :]))

    def body(self, statements: list[_Chain | _Defaults]) -> _Body:
        return _Body(statements)

    def start(self, parts: list[Any]) -> list[Any]:
        return parts


@dataclass
class DotNode:
    """A node: its attributes, where it first appears, and whether a statement of its own names it.

    `restated` has the attributes that two of its statements give different values, and the line of the later one.
    """

    values: Values
    line: int
    declared: bool = False
    own: set[str] = field(default_factory=set)
    restated: dict[str, int] = field(default_factory=dict)


class DotEdge(NamedTuple):
    """An edge, and the line where it is first stated."""

    tail: str
    head: str
    values: Values
    line: int


@dataclass
class _Scope:
    """The graph or a subgraph. One that is opened again by its name still has its members and its own defaults."""

    defaults: dict[str, ChainMap[str, str]]
    members: dict[str, _Name] = field(default_factory=dict)
    named: dict[str, "_Scope"] = field(default_factory=dict)

    def inner(self, name: str | None) -> "_Scope":
        fresh = _Scope({kind: values.new_child() for kind, values in self.defaults.items()})
        return fresh if name is None else self.named.setdefault(name, fresh)


@dataclass
class DotGraph:
    """A digraph with its subgraphs flattened and its defaults applied. `inner_values` are set on subgraphs."""

    source: str
    name: str
    strict: bool
    values: Values = field(default_factory=dict)
    inner_values: Values = field(default_factory=dict)
    nodes: dict[str, DotNode] = field(default_factory=dict)
    edges: list[DotEdge] = field(default_factory=list)
    _known: dict[tuple[str, str, str | None], Values] = field(default_factory=dict)  # edges that can be restated
    _stated: int = 0

    def place(self, line: int) -> str:
        """The file and a line, for a message."""
        return f"{self.source}: line {line}"

    def add_body(self, body: _Body, scope: _Scope, depth: int) -> dict[str, _Name]:
        """Carry out the statements of the graph or a subgraph, and return the nodes that they mention."""
        if depth > limits.NESTING:
            raise InputError(f"{self.source}: nested more than {limits.NESTING} levels deep; is it the right file?")
        mentioned: dict[str, _Name] = {}
        for statement in body.statements:
            if isinstance(statement, _Defaults):
                scope.defaults[statement.kind].update(statement.values)
                if depth and statement.kind == "graph":
                    self.inner_values |= statement.values
                continue
            ends: list[Collection[_Name]] = []
            for end in statement.ends:
                if isinstance(end, _Body):
                    inner = scope.inner(end.name)
                    mentioned |= self.add_body(end, inner, depth + 1)
                    ends.append(inner.members.values())  # a live view: a later end may open the subgraph again
                    continue
                for name in end:
                    mentioned[name.text] = name
                    if name.text not in self.nodes:
                        self.nodes[name.text] = DotNode(dict(scope.defaults["node"]), name.line)
                ends.append(end)
            if len(ends) > 1:
                self._connect(ends, dict(scope.defaults["edge"]), statement.values)
            elif not isinstance(statement.ends[0], _Body):
                self._declare(ends[0], statement.values)
        scope.members.update(mentioned)
        return mentioned

    def _declare(self, names: Collection[_Name], values: Values) -> None:
        for name in names:
            node = self.nodes[name.text]
            node.restated |= {key: name.line for key in node.own & values.keys() if node.values[key] != values[key]}
            node.values |= values
            node.own |= values.keys()
            if not node.declared:
                node.line, node.declared = name.line, True

    def _connect(self, ends: list[Collection[_Name]], defaults: Values, own: Values) -> None:
        """An edge is stated again if it has the ends of an earlier one, and its key or else the graph is strict."""
        key = own.get("key")
        for tails, heads in pairwise(ends):
            self._stated += len(tails) * len(heads)
            if self._stated > limits.EDGES:
                text = f"more than the limit of {limits.EDGES:,} edges; split the graph"
                raise InputError(f"{self.place(next(iter(tails)).line)}: {text}")
            for (tail, line), (head, _) in product(tails, heads):
                if (known := self._known.get((tail, head, key))) is not None:
                    known.update(own)
                elif self.strict and (tail, head, None) in self._known:
                    text = f"a strict graph has one edge {tail!r} -> {head!r}"
                    caution(f"{self.place(line)}: {text}, so this one with another key is not read")
                else:
                    self.edges.append(DotEdge(tail, head, values := defaults | own, line))
                    if key is not None:
                        self._known[tail, head, key] = values
                    if self.strict:
                        self._known[tail, head, None] = values


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_Statements())


def parse_dot(text: str, source: str) -> DotGraph:
    """The one digraph of a file."""
    if re.match(rf"(?is){_GAP}(strict\b{_GAP})?graph\b", text):
        raise InputError(f"{source}: the graph is undirected; write digraph, and -> from each job to its successor")
    try:
        parsed: Any = _parser().parse(text)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise InputError(f"{source}: the DOT text ends early; close it with }}, or export it again") from None
        near = text[error.pos_in_stream :][:30].partition("\n")[0]
        place = f"{source}: line {error.line}, column {error.column}"
        if near.startswith("--"):
            raise InputError(f"{place}: the edge is undirected; write -> from the earlier job to the later") from None
        raise InputError(f"{place}: bad DOT at {near!r}; keep one digraph, and quote any name with symbols") from None
    header, body = parsed
    strict, name = next(_HEADER.finditer(header + "{")).groups()
    scope = _Scope({kind: ChainMap() for kind in ("graph", "node", "edge")})
    graph = DotGraph(source, _text(name or ""), strict is not None)
    graph.add_body(body, scope, 0)
    negative = next((node for node in graph.nodes if re.fullmatch(r"-[0-9]+", node)), None)
    if negative and (joined := re.search(rf"\b\w+{negative}\b", text)):
        place = graph.place(graph.nodes[negative].line)
        caution(f"{place}: {joined[0][-60:]} is two nodes in DOT; put it in double quotes if it is one name")
    graph.values = dict(scope.defaults["graph"])
    return graph
