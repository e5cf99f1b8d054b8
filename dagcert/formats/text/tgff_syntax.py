"""The blocks of a TGFF file, such as "@CORE 0 { ... }". A comment that begins with "type" heads a block's table."""

import re
from dataclasses import dataclass, field

from dagcert.errors import InputError
from dagcert.formats.text.rows import Row

_OPENING = re.compile(r"@([\w-]+)(?:\s+([^\s{]+))?[^{]*(\{)?")


@dataclass
class Block:
    """`rows` are the lines below the header, or all lines if there is no header.

    `attributes` are the values above the header, under the names in the comment before their line.
    """

    label: str
    number: str
    place: str
    header: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """The block as the file calls it."""
        return f"@{self.label} {self.number}".strip()


def parse_tgff(text: str, source: str) -> list[Block]:
    """All blocks. A line such as "@HYPERPERIOD 300" is one without rows."""
    blocks: list[Block] = []
    is_open, names = False, list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        content, _, comment = (part.strip() for part in line.partition("#"))
        place = f"{source}: line {number}"
        if opening := _OPENING.fullmatch(content):
            if is_open:
                raise InputError(f"{place}: {blocks[-1].title} is still open; close it with }} on a line of its own")
            blocks.append(Block(opening[1], opening[2] or "", place))
            is_open = bool(opening[3])
        elif content == ("}" if is_open else "{") and blocks:
            is_open = not is_open
        elif content and is_open:
            blocks[-1].rows.append(Row(content.split(), place))
            if not blocks[-1].header and len(names) == len(content.split()):
                blocks[-1].attributes |= zip(names, content.split(), strict=True)
        elif content and not (blocks and not blocks[-1].rows and re.fullmatch(r"[0-9.eE+\s-]+", content)):
            raise InputError(f"{place}: is in no block; begin a block as in @TASK_GRAPH 0 {{, or a comment with #")
        elif is_open and not blocks[-1].header and _is_header(words := comment.lower().split(), blocks[-1]):
            blocks[-1].header, blocks[-1].rows = words, []
        if content or comment.strip("-"):
            names = [] if content else comment.lower().split()
    if is_open:
        raise InputError(f"{blocks[-1].place}: {blocks[-1].title} is never closed; the file seems to be cut short")
    return blocks


def _is_header(words: list[str], block: Block) -> bool:
    return words[:1] == ["type"] and not any(row.words[0].isalpha() for row in block.rows)
