"""`dagcert generate`."""

import inspect
import os
from typing import Unpack

import click

from dagcert.api.generate import Shape, generate, generate_witness, parameters
from dagcert.certify.documents import dumps, instance_document
from dagcert.cli.guards import check_output
from dagcert.cli.output import json_option, print_json, say
from dagcert.cli.result_summary import counts
from dagcert.errors import InputError
from dagcert.formats.text.files import write_text


class _Command(click.Command):
    """Lists the families in the help."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from dagcert.solver.families import FAMILIES

        rows = []
        for family, build in FAMILIES.items():
            flags = " ".join(f"--{name} {value or 'N'}" for name, value in parameters(family).items() if name != "seed")
            summary = (inspect.getdoc(build) or "").partition("\n")[0]
            rows.append((family, f"{summary}  [{flags}]"))
        with formatter.section("Families, with their parameters and defaults"):
            formatter.write_dl(rows)


@click.command("generate", cls=_Command)
@click.argument("family")
@click.option("-o", "--output", metavar="INSTANCE", required=True, help="Write the instance to this file.")
@click.option("--layers", type=int, metavar="N", help="The number of layers.")
@click.option("--width", type=int, metavar="N", help="The size of a layer.")
@click.option("--degree", type=int, metavar="N", help="Predecessors of a job, or children in a tree.")
@click.option("--spread", type=int, metavar="N", help="Multiply each size by a random whole number from 1 to N.")
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the random choices.")
@click.option("--machines", metavar="M", help="Replace the family's machines: 8, or 4x1,2x2.5, or cpu=1,gpu=2.5.")
@click.option("--delay", metavar="D", help="Replace the family's delay.")
@click.option(
    "--witness",
    metavar="CERT",
    help="Also write a certificate with the expander's fractional solution, or the duplication-tree's short schedule.",
)
@json_option
def command(
    family: str,
    output: str,
    seed: int,
    machines: str | None,
    delay: str | None,
    witness: str | None,
    as_json: bool,
    **shape: Unpack[Shape],
) -> int:
    """Write an instance of a FAMILY of task graphs.

    The paper's constructions bring their own machines and delay. The others have 8 machines of speed 1 and delay 4.
    """
    check_output(output)
    check_output(witness)
    if witness is not None and (machines is not None or delay is not None):
        raise InputError("a witness is for the family's own machines and delay; leave out --machines and --delay")
    if witness is not None and os.path.realpath(witness) == os.path.realpath(output):
        raise InputError(f"{output}: is named for both the instance and the witness; choose another name for one")
    result = None if witness is None else generate_witness(family, seed=seed, **shape)
    instance = result.instance if result else generate(family, seed=seed, machines=machines, delay=delay, **shape)
    write_text(output, dumps(instance_document(instance)))
    if result and witness:
        result.save(witness)
    if as_json:
        sizes = {"jobs": len(instance.jobs), "edges": len(instance.edges), "machines": len(instance.machines)}
        print_json({"ok": True, **sizes})
    else:
        say(f"{family}: {counts(instance)}", f"instance written to {output}")
        if witness:
            say(f"witness verified and written to {witness}")
    return 0
