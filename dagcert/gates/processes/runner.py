"""The program of a worker process: it answers pickled requests until its supervisor ends it.

It is run by path and imports only the standard library, so that a scheduler starts in a clean interpreter.
"""

import importlib.machinery
import importlib.util
import json
import numbers
import os
import pickle
import select
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

OUTPUT_BYTES = 2**28
LOOK_SECONDS = 0.02  # how often to ask whether a silent command has ended
LATE_LOOKS = 50  # for output that a child of the command still passes on, as `tee` does
_loaded: list[Callable[[Any], object]] = []


class Refusal(Exception):
    """What went wrong, in words for the user."""


def call(search_path: list[str], payload: bytes) -> object:
    """Run a function of dagcert's own. Its exception is a result too."""
    sys.path[:] = search_path
    function, arguments = pickle.loads(payload)
    try:
        return function(*arguments), None
    except Exception as error:
        return None, error


def load(file: str, name: str) -> None:
    """Import a file as Python would from inside its folder, and find a function in it."""
    path, module_name = Path(file), Path(file).stem
    if module_name in sys.modules or "." in module_name:
        module_name = "_scheduler"
    sys.path.insert(0, str(path.parent))
    sys.argv[:] = [file]
    loader = importlib.machinery.SourceFileLoader(module_name, file)
    spec = importlib.util.spec_from_file_location(module_name, file, loader=loader)
    assert spec is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    if not callable(function := getattr(module, name, None)):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module_name]
        raise Refusal(f"it has no function {name!r}" + (f", but it defines {', '.join(own[:8])}" if own else ""))
    _loaded[:] = [function]


def _plain(value: object) -> object:
    """Fractions, decimals and numpy's values in a schedule, as JSON."""
    if isinstance(value, numbers.Real | Decimal):
        return str(value)
    return dict(value) if isinstance(value, Mapping) else f"<a {type(value).__name__}>"


def schedule(instance: str) -> bytes:
    """What the loaded function returns, as JSON."""
    return json.dumps(_loaded[0](json.loads(instance)), default=_plain, skipkeys=True).encode()


def _is_json(output: bytearray) -> bool:
    try:
        json.loads(output)
    except (ValueError, RecursionError):
        return False
    return True


def _output(process: "subprocess.Popen[bytes]", pipe: IO[bytes]) -> bytes:
    """What a process prints. A child of it may keep the pipe open for ever, so its end is not waited for."""
    output, looks = bytearray(), 0
    while len(output) <= OUTPUT_BYTES:
        if os.name != "posix" or select.select([pipe], [], [], LOOK_SECONDS)[0]:
            if not (chunk := os.read(pipe.fileno(), 2**16)):
                return bytes(output)
            output += chunk
        elif (status := process.poll()) is not None:
            looks += 1
            if status or looks > LATE_LOOKS or _is_json(output):
                return bytes(output)
    process.kill()
    raise Refusal(f"the command printed more than {OUTPUT_BYTES:,} bytes")


def command(words: list[str], instance: str) -> bytes:
    """What a command prints, given the instance on standard input."""
    with tempfile.TemporaryFile() as given:
        given.write(instance.encode() + b"\n")
        given.seek(0)
        with subprocess.Popen(words, stdin=given, stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = _output(process, process.stdout)
    if status := process.returncode:
        raise Refusal(f"the command ended with {f'exit status {status}' if status > 0 else f'signal {-status}'}")
    return output


def _describe(error: BaseException) -> str:
    if isinstance(error, Refusal):
        return str(error)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename != __file__ and f.filename[0] != "<"]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error)[:500]}{place}"


def main() -> None:
    """Keep the two pipes private: what the work reads is empty, and what it prints goes to standard error."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    verbs: dict[str, Callable[..., object]] = {"call": call, "load": load, "schedule": schedule, "command": command}
    verbs["ready"] = lambda: None
    own = os.getpid()
    while True:
        verb, arguments = pickle.load(requests)
        status: object = 0
        try:
            reply = pickle.dumps((verbs[verb](*arguments), None))
        except BaseException as error:  # a scheduler may call sys.exit
            reply = pickle.dumps((None, _describe(error)))
            status = (error.code or 0) if isinstance(error, SystemExit) else 1
        if os.getpid() != own:  # a child that the scheduler has forked must not answer for it
            os._exit(status if isinstance(status, int) else 1)
        replies.write(reply)
        replies.flush()


if __name__ == "__main__":
    main()
