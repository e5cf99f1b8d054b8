"""The `dagcert` command: its subcommands, and how each way of ending becomes an exit status."""

import gc
import importlib
import io
import os
import pkgutil
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from dagcert import __version__
from dagcert.cli import commands
from dagcert.cli.guards import OutputIsInputError
from dagcert.cli.output import print_json, say, warn
from dagcert.errors import InputError, InputWarning

UNUSABLE, INTERNAL, INTERRUPTED = 2, 3, 130
RARE_COLLECTION = 1_000_000, 50, 100  # by default, looking for cycles takes a quarter of a large run
SWITCH_SECONDS = 0.0005  # how long a thread that is back from compiled code waits for the interpreter


class _Commands(click.Group):
    """Imports a subcommand only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        known = cmd_name in self.list_commands(ctx)
        return importlib.import_module(f"{commands.__name__}.{cmd_name}").command if known else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="dagcert")
def dagcert() -> None:
    """Schedule a task graph, and prove how far from optimal the schedule can be.

    Exit status: 0 verified; 1 rejected, invalid or over a gate; 2 unusable input or usage; 3 internal error.
    """


def _failure(arguments: Sequence[str], status: int, rule: str, message: str, *details: str) -> int:
    if "--json" in arguments:
        figures = dict.fromkeys(("makespan", "lower_bound", "ratio"))
        text = "\n".join((message, *details))
        print_json({"ok": False, **figures, "violations": [{"rule": rule, "message": text}]})
    say(f"dagcert: error: {message}", *details, err=True)
    return status


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status. A subcommand returns its own status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            return int(dagcert.main(list(arguments), "dagcert", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return UNUSABLE
    except click.UsageError as error:
        hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
        return _failure(arguments, UNUSABLE, "usage", error.format_message() + hint)
    except (InputError, OutputIsInputError) as error:
        return _failure(arguments, UNUSABLE, "input", *str(error).splitlines())
    except (click.Abort, KeyboardInterrupt):
        return _failure(arguments, INTERRUPTED, "interrupted", "interrupted; nothing was verified")
    except Exception as error:
        if os.environ.get("DAGCERT_DEBUG"):
            traceback.print_exc()
        text = (
            f"internal error: {type(error).__name__}: {error}. Please report it; DAGCERT_DEBUG=1 shows where it arose"
        )
        return _failure(arguments, INTERNAL, "internal", text)


def main() -> NoReturn:
    """The entry point."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(*RARE_COLLECTION)
    sys.setswitchinterval(SWITCH_SECONDS)
    status = run(sys.argv[1:])
    gc.freeze()  # the last collection would only cost time
    sys.exit(status)
