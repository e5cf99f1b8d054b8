"""The options that several subcommands share."""

import functools
from collections.abc import Callable
from typing import Any, get_args

import click

from dagcert.api.solve import Effort
from dagcert.formats.options import Format, GraphOptions

_GRAPH_OPTIONS = (
    click.option("--machines", metavar="M", help="The machines: 8, or 4x1,2x2.5 (count x speed), or cpu=1,gpu=2.5."),
    click.option("--hosts", metavar="H", help="Hosts whose cores are machines: 4x16, 4x16x2.5 (speed), or a=16,b=4."),
    click.option(
        "--resource",
        "resources",
        metavar="NAME=N",
        multiple=True,
        help="A capacity that all machines share; repeatable.",
    ),
    click.option(
        "--host-resource",
        "host_resources",
        metavar="NAME=N",
        multiple=True,
        help="A capacity on each host, such as memory=64GB; repeatable.",
    ),
    click.option(
        "--times",
        metavar="FILE",
        help="The jobs' times: a table, a Nextflow trace, Snakemake's benchmarks or a Ninja log.",
    ),
    click.option("--links", metavar="FILE", help="A matrix of bandwidths between machines or kinds."),
    click.option("--delay", metavar="D", help="Put this delay on every edge."),
    click.option("--bandwidth", metavar="B", help="Give each edge the delay: latency + its data size / B."),
    click.option("--latency", metavar="L", help="The latency that goes with the bandwidths.  [default: 0]"),
    click.option(
        "--format",
        type=click.Choice(get_args(Format), case_sensitive=False),
        metavar="NAME",
        help=f"The graph's format, if its content should not decide: {', '.join(get_args(Format))}.",
    ),
    click.option("--size-attribute", metavar="NAME", help="The attribute or column that holds the jobs' sizes."),
    click.option("--encoding", metavar="NAME", help="The code page of files that are not in Unicode, such as cp1251."),
    click.option("--negative-as-zero", is_flag=True, help="Read negative sizes as 0."),
)

effort_option = click.option(
    "--effort", type=click.Choice(get_args(Effort)), default="normal", show_default=True, help="How much to search."
)
time_limit_option = click.option(
    "--time-limit", type=float, metavar="S", help="Aim to be done after S seconds, reading and checking included."
)
threads_option = click.option(
    "--threads", type=int, metavar="N", help="Threads to use; the result is the same.  [default: the cores available]"
)
report_option = click.option(
    "--report", "report_file", metavar="FILE", help="Also write a report: .html, .svg, .csv, or .json for Perfetto."
)
work_limit_option = click.option("--no-work-limit", is_flag=True, help="Check on, however much work it takes.")
lemmas_option = click.option("--lemmas", is_flag=True, help="Also print the paper's lemma table and its guarantee.")
max_ratio_option = click.option("--max-ratio", metavar="R", help="Fail when makespan / lower bound is above R.")


def graph_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add the options of `load` to a command, which receives those that were given as its argument `reading`."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> int:
        values = {name: arguments.pop(name) for name in GraphOptions.__annotations__}
        return command(reading={name: v for name, v in values.items() if v not in (None, False, ())}, **arguments)

    return functools.reduce(lambda inner, option: option(inner), reversed(_GRAPH_OPTIONS), gathered)
