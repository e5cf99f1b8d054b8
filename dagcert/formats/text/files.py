"""Reading a file, and writing one whole or not at all. Either may be packed with gzip."""

import contextlib
import gzip
import os
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path

from dagcert.errors import InputError
from dagcert.formats.text import limits
from dagcert.formats.text.encoding import decode

StrPath = str | os.PathLike[str]

_WATCHERS: ContextVar[tuple[Callable[[StrPath], None], ...]] = ContextVar("watchers", default=())


@contextlib.contextmanager
def watching_reads(watcher: Callable[[StrPath], None]) -> Iterator[None]:
    """Call a function with each file that is about to be read. Only the readers know which those of a folder are."""
    token = _WATCHERS.set((*_WATCHERS.get(), watcher))
    try:
        yield
    finally:
        _WATCHERS.reset(token)


def read_bytes(path: StrPath) -> bytes:
    """The content of a file, unpacked if need be, within the size limit."""
    for watcher in _WATCHERS.get():
        watcher(path)
    try:
        with open(path, "rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(limits.FILE_BYTES + 1)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path}: cannot unpack it ({error}); is it cut short? Copy or pack it again") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from None
    if len(data) > limits.FILE_BYTES:
        limit = f"{limits.FILE_BYTES:,} bytes{' when unpacked' * packed}"
        raise InputError(f"{path}: larger than the limit of {limit}; split the graph")
    return data


def beginning(path: StrPath) -> str:
    """The first lines of a file, to tell its kind by. They are empty if it cannot be read, or only once, as a pipe."""
    if os.path.isfile(path):
        with contextlib.suppress(OSError), open(path, "rb") as file:
            return file.read(5000).replace(b"\0", b"").decode("utf-8", "replace")
    return ""


def check_writable(path: StrPath) -> None:
    """Fail before long work if its result could not be saved."""
    if Path(path).is_dir():
        raise InputError(f"{path}: is a folder; name a file to write")
    if not Path(path).absolute().parent.is_dir():
        raise InputError(f"{path}: the folder {Path(path).parent} does not exist; create it first")


def write_text(path: StrPath, text: str) -> None:
    """Replace a file in one step, so that a failure leaves the earlier file intact. A name in .gz is packed."""
    check_writable(path)
    data = text.encode("utf-8")
    if Path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, 6, mtime=0)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".dagcert-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
            Path(path).write_bytes(data)
            return
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}); choose another place") from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def read_text(path: StrPath, encoding: str | None) -> str:
    """The text of a file that is not empty."""
    if not (text := decode(read_bytes(path), os.fspath(path), encoding)).strip():
        raise InputError(f"{path}: the file is empty; check that it is the right one, and that it was saved")
    return text
