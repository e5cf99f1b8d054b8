"""`python -m proofs_check CERT...` exits with 0 if all are verified, 1 on a rejection, 2 on an unreadable file."""

import argparse
import gc
import io
import json
import sys
from pathlib import Path
from typing import NoReturn

from . import check
from .verdict import printable


class _Parser(argparse.ArgumentParser):
    """Its complaints quote arguments, which may be the names of files."""

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def main() -> int:
    """Check the certificates named on the command line, and return the exit status."""
    parser = _Parser(prog="python -m proofs_check", description="Verify dagcert certificates.")
    parser.add_argument("certificates", nargs="+", metavar="CERT", type=Path)
    parser.add_argument("--instance", type=Path, help="a native JSON instance that the certificates must be about")
    parser.add_argument("--max-ratio", metavar="R", help="fail when makespan / lower bound is above R")
    parser.add_argument("--no-work-limit", action="store_true", help="check on, however much work it takes")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    options = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    verdicts = {
        str(path): check(
            path, instance=options.instance, max_ratio=options.max_ratio, work_limit=not options.no_work_limit
        )
        for path in options.certificates
    }
    if options.json:
        results = [{"file": name, **verdict.to_json()} for name, verdict in verdicts.items()]
        several = {"ok": all(verdict.ok for verdict in verdicts.values()), "certificates": results}
        print(json.dumps(results[0] if len(results) == 1 else several))
    else:
        for name, verdict in verdicts.items():
            print(f"{printable(name)}: {verdict}", file=sys.stderr if verdict.status == 2 else sys.stdout)
    return max(verdict.status for verdict in verdicts.values())


if __name__ == "__main__":
    gc.set_threshold(1_000_000, 50, 100)  # a certificate is millions of objects, and has no cycles to collect
    try:
        sys.exit(main())
    except Exception as error:
        print(f"internal error, nothing is verified: {error!r}", file=sys.stderr)
        sys.exit(3)
