"""The checker's stored cases: inputs, each with everything that the checker says about it.

A case has a `certificate`, as a value or as text, and perhaps `options` for `check`. To keep cases small, `limits`
lowers the checker's limits and `nesting` appends so many brackets. With `arguments` a case runs the checker's command
instead, in a folder that holds its `files`; those named .gz are packed, and end after `cut` bytes.

After a deliberate change to the checker, `python -m benchmarks.verdicts` stores the new verdicts; it refuses
if a rejected case is now accepted.
"""

import contextlib
import gzip
import importlib
import io
import json
import os
import sys
import tempfile
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

import proofs_check

Case = dict[str, Any]
STORE = Path(__file__).parent.parent / "tests" / "test_proofs_check" / "verdicts.jsonl"


def stored_cases() -> list[Case]:
    """The cases, each with its `verdict`."""
    return [json.loads(line) for line in STORE.read_text(encoding="utf-8").splitlines()]


def store(cases: Iterable[Case]) -> None:
    """Write one case per line."""
    STORE.write_text("".join(json.dumps(case, separators=(",", ":")) + "\n" for case in cases), encoding="utf-8")


def observe(checker: ModuleType, case: Case) -> dict[str, Any]:
    """What this version of the checker says, as JSON values. `status` is 0 if it accepts."""
    if "arguments" in case:
        return _run_command(checker, case)
    options = dict(case.get("options", {}))
    if isinstance(options.get("max_ratio"), list):
        options["max_ratio"] = Fraction(*options["max_ratio"])
    certificate = case["certificate"] + "[" * case["nesting"] if "nesting" in case else case["certificate"]
    with contextlib.ExitStack() as stack:
        for name, value in case.get("limits", {}).items():
            stack.enter_context(mock.patch(f"{checker.__name__}.{name}", value))
        verdict = checker.check(certificate, **options)
    said = {**verdict.to_json(), "jobs": verdict.binding_jobs, "headline": str(verdict).partition("\n")[0]}
    said |= {"steps": [verdict.steps, verdict.allowed_steps]}
    return {"status": verdict.status} | {
        key: value for key, value in json.loads(json.dumps(said)).items() if value not in (None, [], "")
    }


def _run_command(checker: ModuleType, case: Case) -> dict[str, Any]:
    out, err = io.TextIOWrapper(io.BytesIO(), "ascii", newline="\n"), io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        for name, content in case["files"].items():
            data = json.dumps(content).encode()
            Path(folder, name).write_bytes(gzip.compress(data)[: case.get("cut")] if name.endswith(".gz") else data)
        for name, value in case.get("limits", {}).items():
            stack.enter_context(mock.patch(f"{checker.__name__}.{name}", value))
        stack.enter_context(contextlib.chdir(folder))
        stack.enter_context(mock.patch.object(sys, "argv", ["check", *case["arguments"]]))
        stack.enter_context(mock.patch.dict(os.environ, COLUMNS="200", NO_COLOR="1"))
        stack.enter_context(contextlib.redirect_stdout(out))
        stack.enter_context(contextlib.redirect_stderr(err))
        try:
            status = importlib.import_module(f"{checker.__name__}.__main__").main()
        except SystemExit as stop:
            status = stop.code
    out.seek(0)
    return {"status": status, "out": out.read(), "err": err.getvalue()}


def main() -> int:
    """Store what the checker says now."""
    old = stored_cases()
    new = [case | {"verdict": observe(proofs_check, case)} for case in old]
    pairs = list(enumerate(zip(old, new, strict=True), 1))
    if opened := [line for line, (was, now) in pairs if was["verdict"]["status"] and not now["verdict"]["status"]]:
        print(f"{STORE}: the cases on lines {opened} are now accepted; if they are true, delete them", file=sys.stderr)
        return 1
    store(new)
    print(f"{sum(was != now for _, (was, now) in pairs)} of {len(new)} verdicts changed; read the diff")
    return 0


if __name__ == "__main__":
    sys.exit(main())
