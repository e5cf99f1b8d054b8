"""XML, read safely into elements that know their line."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from dagcert.errors import InputError, caution, describe
from dagcert.formats.text import limits
from dagcert.formats.text.named_values import agree

_NOT_FLAT = {
    "graph": "a nested graph",
    "hyperedge": "a hyperedge",
    "rel": "a hyperedge",
    "locator": "a link to another file",
    "include": "a link to another file",
}


@dataclass(slots=True)
class Element:
    """An element, with its tag free of any namespace. `place` names the file and the line."""

    tag: str
    attributes: dict[str, str]
    place: str
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The text directly inside, trimmed."""
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> list["Element"]:
        """The children with one of the given tags."""
        return [child for child in self.children if child.tag in tags]

    def need(self, key: str) -> str:
        """An attribute that must be there."""
        if key not in self.attributes:
            raise InputError(f"{self.place}: <{self.tag}> has no attribute {key!r}; add it")
        return self.attributes[key]


class _Builder:
    """The target of the parser's events."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.open = [Element("", {}, source)]
        self.parser = DefusedXMLParser(target=self)

    @property
    def place(self) -> str:
        return f"{self.source}: line {self.parser.parser.CurrentLineNumber}"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) > limits.NESTING:
            raise InputError(f"{self.place}: nested more than {limits.NESTING} levels deep; is it the right file?")
        element = Element(tag.rpartition("}")[2], attributes, self.place)
        self.open[-1].children.append(element)
        self.open.append(element)

    def data(self, text: str) -> None:
        self.open[-1].pieces.append(text)

    def end(self, _: str) -> None:
        self.open.pop()


def parse_xml(text: str, source: str) -> Element:
    """The root element. Entities are refused: they can expand without bound, or read other files."""
    builder, body = _Builder(source), text.lstrip()
    try:
        builder.parser.feed(body if body.startswith("<?xml") else text)  # nothing may precede a declaration
        builder.parser.close()
    except DefusedXmlException:
        raise InputError(f"{builder.place}: declares an XML entity, which is not allowed; write its text out") from None
    except ParseError as error:
        line, column = error.position
        remedy = "correct it there, or export the file again if it is cut short"
        raise InputError(
            f"{source}: line {line}, column {column + 1}: bad XML ({ErrorString(error.code)}); {remedy}"
        ) from None
    return builder.open[0].children[0]


def expect_root(root: Element, tag: str) -> None:
    """The document is of the kind that the reader takes."""
    if root.tag != tag:
        raise InputError(f"{root.place}: the document is <{root.tag}>, not <{tag}>; check the file and --format")


def flat_graph(root: Element, tag: str, source: str) -> Element:
    """The one <graph> of a GraphML or GXL document, which may hold only plain nodes and edges."""
    expect_root(root, tag)
    if len(graphs := root.all("graph")) != 1:
        raise InputError(f"{source}: holds {len(graphs)} graphs; keep exactly one")
    for element in graphs[0].children:
        for part in (element, *(element.children if element.tag in ("node", "edge") else ())):
            if kind := _NOT_FLAT.get(part.tag):
                remedy = "write each job as a node of this graph, and each dependency as an edge between two"
                raise InputError(f"{part.place}: {kind} has no meaning as a job or an edge; {remedy}")
    doubt_strays(root, {"graph": [tag], "node": ["graph"], "edge": ["graph"]}, within=("data", "attr", "key"))
    return graphs[0]


def doubt_strays(root: Element, homes: Mapping[str, Sequence[str]], within: Sequence[str] = ()) -> None:
    """Warn of elements that are not read because of where they are.

    `homes` has the tags of the parents that each tag may have. Anything may lie `within` some tags.
    """

    def strays(parent: Element) -> Iterator[str]:
        for child in parent.children:
            if child.tag in homes and parent.tag not in homes[child.tag]:
                home = f"<{homes[child.tag][0]}>"
                yield f"{child.place}: <{child.tag}> is not read inside <{parent.tag}>; move it directly into {home}"
            elif child.children and child.tag not in within:
                yield from strays(child)

    if stray := next(strays(root), None):
        caution(stray)


def gathered(settings: Iterable[tuple[str, str, Element]]) -> dict[str, str]:
    """Values by name, each with the element that gives it. A name may come again only with the same value."""
    values: dict[str, str] = {}
    for name, value, element in settings:
        if not agree(values.setdefault(name, value), value):
            both = f"{describe(values[name])} and {describe(value)}"
            raise InputError(f"{element.place}: {name!r} is given twice, as {both}; keep one")
    return values
