"""Running Coq's compiler. The development is compiled once, into the user's cache."""

import contextlib
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from dagcert.errors import InputError, InternalError

THEORIES = Path(__file__).with_name("theories")
INSTALL = "on Debian or Ubuntu run: sudo apt-get install coq; elsewhere: opam install coq.8.16.1"
PREAMBLE = (
    "From Coq Require Import String QArith List.\nFrom Dagcert Require Import Checker.\nSet Printing Depth 1000000.\n"
)
ASK_FOR_AXIOMS = "Print Assumptions the_claim.\n"
CLOSED = "Closed under the global context"


def source_files() -> list[Path]:
    """The files of the development, each after those that it needs."""
    names = (THEORIES / "_CoqProject").read_text(encoding="utf-8").split()
    return [THEORIES / name for name in names if name.endswith(".v")]


def development() -> str:
    """All of it as one text, which begins with the specification."""
    texts = (file.read_text(encoding="utf-8") for file in source_files())
    return re.sub(r"(?m)^From Dagcert Require .*\n", "", "\n".join(texts))


def standalone(theorem: str) -> str:
    """A file for coqc alone."""
    return f"{development()}\n(** * One certificate *)\n\n{theorem}{ASK_FOR_AXIOMS}"


def _compiler() -> list[str]:
    """From version 9 on, Coq is called Rocq and need not have a coqc."""
    for name, *subcommand in (["coqc"], ["rocq", "compile"]):
        if program := shutil.which(name):
            return [os.path.abspath(program), *subcommand]
    raise InputError(f"this needs Coq, and neither coqc nor rocq is on the PATH; {INSTALL}")


def _coqc(*arguments: str, folder: Path | None = None) -> "subprocess.CompletedProcess[str]":
    command = [*_compiler(), "-q", "-noglob", "-w", "-all", *arguments]
    return subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )


def _last_words(run: "subprocess.CompletedProcess[str]") -> str:
    return " ".join(run.stderr.split())[-300:] or f"status {run.returncode}"


def _library(scratch: Path, report: Callable[[str], None]) -> Path:
    """A folder with the compiled development: the cache's, or if that cannot be written, one in `scratch`."""
    text, version = development(), " ".join(_coqc("--version").stdout.split())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "dagcert").absolute()
    kept, fresh = cache / f"coq-{hashlib.sha256((version + text).encode()).hexdigest()[:16]}", scratch / "library"
    if os.path.isfile(kept / "Checker.vo"):
        return kept
    report("compiling the proofs, which happens once")
    fresh.mkdir()
    (fresh / "Checker.v").write_text(text, encoding="utf-8")
    if (run := _coqc("-Q", ".", "Dagcert", "Checker.v", folder=fresh)).returncode:
        raise InputError(f"the proofs are for Coq 8.16, and fail under {version!r}: {_last_words(run)}; {INSTALL}")
    with contextlib.suppress(OSError):
        kept.mkdir(parents=True, exist_ok=True)
        os.replace(shutil.copy(fresh / "Checker.vo", kept / f"{scratch.name}.part"), kept / "Checker.vo")
    return fresh


class Coq:
    """Runs scripts on top of the development."""

    def __init__(self, scratch: Path, report: Callable[[str], None]) -> None:
        self._scratch, self._library = scratch, _library(scratch, report)

    def run(self, script: str) -> "subprocess.CompletedProcess[str]":
        """What coqc makes of a script."""
        (self._scratch / "Script.v").write_text(PREAMBLE + script, "utf-8")
        return _coqc("-Q", str(self._library), "Dagcert", "Script.v", folder=self._scratch)

    def proves(self, theorem: str) -> bool:
        """Whether Coq accepts `the_claim`, from no axiom."""
        run = self.run(theorem + ASK_FOR_AXIOMS)
        return run.returncode == 0 and run.stdout.strip() == CLOSED

    def findings(self, questions: Sequence[str]) -> list[list[bool]]:
        """The list that each script prints."""
        run = self.run("".join(f"Module Q{index}.\n{own}End Q{index}.\n" for index, own in enumerate(questions)))
        answers = run.stdout.split("=")[1:]
        if run.returncode or len(answers) != len(questions):
            raise InternalError(f"Coq gave no answer, so nothing is proved or rejected: {_last_words(run)}")
        return [[word == "true" for word in re.findall("true|false", answer)] for answer in answers]


@contextlib.contextmanager
def started(report: Callable[[str], None] = lambda _: None) -> Iterator[Coq]:
    """Coq, with a scratch folder that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="dagcert-") as scratch:
        yield Coq(Path(scratch), report)
