"""`dagcert.load`: from whatever holds a graph to an instance. `to_networkx` is the way back."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union, Unpack

from dagcert.certify.documents import instance_document
from dagcert.errors import InputError
from dagcert.formats.graphs.soundness import check_resources
from dagcert.formats.options import GraphOptions, Overrides, read_capacities, read_overrides
from dagcert.formats.platforms.stated_links import unresolved
from dagcert.formats.text.files import StrPath
from dagcert.solver.model import ELSEWHERE, Instance

if TYPE_CHECKING:
    import networkx

    from dagcert.formats.graphs.draft import Draft

GraphSource: TypeAlias = Union[Instance, StrPath, Mapping[str, Any], "networkx.DiGraph"]
ScheduleSource: TypeAlias = StrPath | Mapping[str, Any] | Iterable[Sequence[Any]]


def load(source: GraphSource, **options: Unpack[GraphOptions]) -> Instance:
    """Read an instance from a file, parsed JSON or a networkx DiGraph. Raises `InputError` if it is unusable.

    The options mirror those of the commands, and override the source:

    - `format`: the file's format, if its content should not decide.
    - `machines`: a count, a text such as "4x1,2x2.5", a list of speeds, or a mapping from names to speeds.
    - `hosts`: a text such as "4x16", for four hosts of 16 cores.
    - `resources` and `host_resources`: capacities that all machines share, and those of each host, as a mapping such
      as {"memory": "64GB"} or as texts such as "link=2".
    - `times`: the path of a table with each job's duration, its start and end, or its time on each machine or kind;
      or of a Nextflow trace, a Ninja log, or a file or folder of Snakemake's benchmarks.
    - `links`: the path of a matrix of bandwidths between machines or kinds.
    - `delay`: one delay for every edge.
    - `bandwidth` and `latency`: each edge's delay is latency + its data size / bandwidth.
    - `encoding`: the code page of a file that is not in Unicode.
    - `negative_as_zero`: read negative sizes as 0.
    - `size_attribute`: the attribute or column that holds the jobs' sizes.

    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}]}
    >>> load(graph, machines="2x1,1x2.5").machines
    ('m0', 'm1', 'm2')
    """
    overrides = read_overrides(options)
    if isinstance(source, Instance) and is_finished(source, overrides):
        return source
    return read_draft(source, options).instance(overrides)


def is_finished(instance: Instance, overrides: Overrides) -> bool:
    """Whether an instance can be used as it is: no option changes it, and the model finds all its links and times.

    Faults in its resources are an `InputError`.
    """
    if overrides != Overrides() or unresolved(instance):
        return False
    check_resources(instance, "instance")
    if any(own.hosts != tuple(sorted(dict(own.hosts).items())) for own in instance.resources.values()):
        return False
    labels = {ELSEWHERE, *instance.machines, *instance.kinds}
    return all(map(labels.issuperset, instance.times.values()))


def read_draft(source: GraphSource, options: GraphOptions) -> "Draft":
    """The graph as its source gives it."""
    from dagcert.formats.detection import graph_in_file, graph_in_json
    from dagcert.formats.graphs import networkx_graph  # `dagcert check` and `--help` start without the readers

    attribute = options.get("size_attribute")
    if isinstance(source, Instance):
        return graph_in_json(instance_document(source), "instance", None, attribute)
    if isinstance(source, Mapping):
        return graph_in_json(source, "instance", options.get("format"), attribute)
    if isinstance(source, str | os.PathLike):
        capacities = read_capacities(options)
        try:
            return graph_in_file(source, options.get("format"), options.get("encoding"), attribute, capacities)
        except InputError as error:
            raise _no_graph(source, error) from None
    if "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph):  # slow to import
        return networkx_graph.read_graph(source, attribute)
    raise InputError(f"cannot load a {type(source).__name__}; pass a path, parsed JSON or a networkx DiGraph")


def _no_graph(path: StrPath, error: InputError) -> InputError:
    """The error for a path that gave no graph. If it is the record of a run, the remedy is another command."""
    from dagcert.formats.schedules.tools import is_record

    if not os.fspath(path) or not is_record(Path(path)):
        return error
    remedy = "name it as the first argument of `dagcert audit`, where --best FILE writes dagcert's schedule for it"
    if os.path.isdir(path):
        return InputError(f"{path}: holds the record of a run, and is no graph; {remedy}")
    return InputError(f"{error}. If it belongs to the record of a run, {remedy}")


def to_networkx(instance: Instance) -> "networkx.DiGraph":
    """An instance as a DiGraph that `load` reads back.

    Each node has its `size` and each edge its `delay`, as fractions. `graph["machines"]` maps names to speeds. For an
    instance that needs version 2 or 3 of the native format, the attributes are that format's keys: `size`, `times`,
    `cores` and `needs` on nodes, `delay` and `data` on edges, and `format`, `machines`, `links` and so on in `graph`.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> digraph = dagcert.to_networkx(graph)
    >>> digraph.number_of_nodes(), dagcert.load(digraph) == graph
    (4, True)
    """
    import networkx

    jobs = instance.jobs
    graph = networkx.DiGraph(machines=dict(zip(instance.machines, instance.speeds, strict=True)))
    for index, (job, size) in enumerate(zip(jobs, instance.sizes, strict=True)):
        entries = instance.times.get(index, {})
        times = {label: time for label, time in entries.items() if label != ELSEWHERE}
        graph.add_node(job, **({} if ELSEWHERE in entries else {"size": size}), **({"times": times} if times else {}))
    graph.add_nodes_from((jobs[job], {"cores": cores}) for job, cores in instance.cores.items())
    graph.add_nodes_from((jobs[job], {"needs": dict(needs)}) for job, needs in instance.needs.items())
    graph.add_edges_from((jobs[source], jobs[target], {"delay": delay}) for source, target, delay in instance.edges)
    graph.add_edges_from((jobs[u], jobs[v], {"data": data}) for (u, v), data in instance.data.items())
    if not instance.plain:
        graph.graph |= {key: v for key, v in instance_document(instance).items() if key not in ("jobs", "edges")}
    return graph
