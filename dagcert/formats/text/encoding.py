"""From the bytes of a file, as people and their programs save them, to text."""

import codecs
import re

from dagcert.errors import InputError, caution

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTAINERS = (
    (b"PK\x03\x04", "is a workbook or a zip archive; save the sheet as CSV, or unpack the archive"),
    (b"\xd0\xcf\x11\xe0", "is a workbook or another office document; save the sheet as CSV"),
    (b"\x1f\x8b", "is compressed twice with gzip; unpack it first"),
    (b"\xfd7zXZ", "is compressed with xz; unpack it first"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})""")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]")


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text with plain line ends. `encoding` applies to a file that is not in one of the Unicode encodings."""
    for magic, complaint in _CONTAINERS:
        if data.startswith(magic):
            raise InputError(f"{source}: {complaint}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        declared = _DECLARED.match(data)
        named = marked or encoding or (declared[1].decode() if declared else None)
        text = _decode_as(data, named, source) if named else _western(data, error.start, source)
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}: line {line}: holds a zero byte, so it is not text; export it again as UTF-8")
    return text


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes: one in each digit, comma and line end, always on one side."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), min(len(data), 4096) // 20):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_as(data: bytes, encoding: str, source: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}: line {line}: not valid {encoding}; save the file as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"{source}: the encoding {encoding!r} is unknown; use a name such as cp1251") from None


def _western(data: bytes, position: int, source: str) -> str:
    """A file does not say its code page. A few accents among ASCII letters are read, aloud, as Windows-1252."""
    line = data.count(b"\n", 0, position) + 1
    remedy = "save it as UTF-8, or name its code page, as in --encoding cp1251"
    if _NOT_WESTERN.search(data):
        raise InputError(f"{source}: line {line}: not valid UTF-8, and the file does not say its encoding; {remedy}")
    text = data.decode("cp1252")
    sample = text[max(0, position - 12) : position].split("\n")[-1] + text[position : position + 12].splitlines()[0]
    caution(f"{source}: line {line}: not UTF-8, so read as Windows-1252: {sample!r}; if that looks wrong, {remedy}")
    return text
