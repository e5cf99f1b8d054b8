"""`dagcert convert`."""

import click

from dagcert.api.load import load
from dagcert.certify.documents import dumps, instance_document
from dagcert.cli.guards import check_output
from dagcert.cli.options import graph_options
from dagcert.cli.output import json_option, print_json, say
from dagcert.cli.result_summary import counts
from dagcert.formats.options import GraphOptions
from dagcert.formats.text.files import write_text


@click.command("convert")
@click.argument("graph")
@click.option("-o", "--output", metavar="INSTANCE", required=True, help="Write the instance to this file.")
@graph_options
@json_option
def command(graph: str, output: str, reading: GraphOptions, as_json: bool) -> int:
    """Write GRAPH, in any format, as a native JSON instance."""
    check_output(output, graph)
    instance = load(graph, **reading)
    write_text(output, dumps(instance_document(instance)))
    if as_json:
        print_json(
            {"ok": True, "jobs": len(instance.jobs), "edges": len(instance.edges), "machines": len(instance.machines)}
        )
    else:
        say(f"{graph}: {counts(instance)}", f"instance written to {output}")
    return 0
