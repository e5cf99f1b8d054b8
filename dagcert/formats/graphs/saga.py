"""The JSON of SAGA and dagbench: a task graph, and perhaps its network."""

from collections import Counter
from fractions import Fraction

from dagcert.decimals import at_most
from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.text.json_syntax import entries, foreign_record
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import is_infinite, read_amount
from dagcert.solver.network import ZERO, Link

DUMMIES = ("__super_source__", "__super_sink__")
HUGE = 10**9  # a self-link of this speed stands for an infinite one


def read_graph(document: object, source: str, size_attribute: str | None) -> Draft:
    """A task's cost is its size, and a dependency's delay is its size over the speed of the link."""
    fields, draft = foreign_record(document, source), Draft(source, choice=SizeChoice(size_attribute))
    place = f"{source}: task_graph" if "task_graph" in fields else source
    graph = foreign_record(fields.get("task_graph", fields), place, "tasks", "dependencies")
    draft.unread.note("graph", fields, ["node_constraints"], source)
    draft.unread.note("graph", graph, ["node_constraints"] if graph is fields else [], place)
    for spot, entry in entries(graph["tasks"], f"{source}: tasks"):
        task = foreign_record(entry, spot, "name")
        if task["name"] in DUMMIES:
            draft.add_job(task["name"], task.get("cost", 0), spot)
        else:
            draft.add_job_from(task["name"], task, ["cost"], spot)
    for spot, entry in entries(graph["dependencies"], f"{source}: dependencies"):
        edge = foreign_record(entry, spot, "source", "target")
        draft.unread.note("edge", edge, ["size"], spot)
        draft.add_edge(
            edge["source"], edge["target"], spot, data=draft.data_size(edge.get("size"), f"{spot}: the size")
        )
    for name in DUMMIES:
        draft.drop_dummy(name)
    if fields.get("network") is not None:
        network = foreign_record(fields["network"], f"{source}: network", "nodes")
        draft.unread.note("graph", network, [], f"{source}: network")
        for spot, entry in entries(network["nodes"], f"{source}: network.nodes"):
            node = foreign_record(entry, spot, "name", "speed")
            draft.unread.note("machine", node, [], spot)
            draft.platform.add_machine(node["name"], node["speed"], spot)
        _read_links(network.get("edges", []), draft)
    if fields.get("node_constraints"):
        _read_constraints(fields["node_constraints"], draft)
    return draft


def _read_constraints(constraints: object, draft: Draft) -> None:
    """A task that is listed may run only on the nodes listed for it."""
    place, platform = f"{draft.source}: node_constraints", draft.platform
    if not platform.speeds:
        caution(f"{place}: the file has no network, so they are not applied: any job may run anywhere")
        return
    for task, nodes in foreign_record(constraints, place).items():
        spot, job = f"{place}.{task}", read_name(task, f"{place}: a task")
        listing = list(nodes) if isinstance(nodes, set | frozenset) else nodes
        allowed = {read_name(node, where) for where, node in entries(listing, spot)}
        if absent := allowed - platform.speeds.keys():
            raise InputError(f"{spot}: unknown machine {min(absent)!r}; add the node or correct the name")
        if job in draft.sizes:
            platform.add_times(job, {machine: None for machine in platform.speeds if machine not in allowed}, spot)
        elif job not in draft.dummies:
            raise InputError(f"{spot}: unknown job {job!r}; add the task or correct the name")


def _read_links(links: object, draft: Draft) -> None:
    """Links have no direction. A speed of null is infinite, and one of 0 stands for no link."""
    platform, slow_loops = draft.platform, []
    slownesses: dict[tuple[str, str], Fraction] = {}
    for place, entry in entries(links, f"{draft.source}: network.edges"):
        link = foreign_record(entry, place, "source", "target", "speed")
        draft.unread.note("link", link, [], place)
        one, other = sorted(read_name(link[key], f"{place}: the {key}") for key in ("source", "target"))
        if absent := [name for name in (one, other) if name not in platform.speeds]:
            raise InputError(f"{place}: unknown machine {absent[0]!r}; add the node or correct the name")
        infinite = link["speed"] is None or is_infinite(link["speed"])
        speed = None if infinite else read_amount(link["speed"], f"{place}: the speed")
        if one != other and speed != 0:
            slowness = ZERO if speed is None else 1 / speed
            if slownesses.setdefault((one, other), slowness) != slowness:
                platform.fault = f"the link between {one!r} and {other!r} has no direction, but two speeds"
        elif one == other and speed is not None and speed < HUGE:
            slow_loops.append(f"{place}: the link from {one!r} to itself has speed {at_most(speed)}")
    if slow_loops:
        caution(f"{slow_loops[0]}; it is read as infinite, since a result is at once ready on its own machine")
    if not slownesses or 2 * len(slownesses) < len(platform.speeds) * (len(platform.speeds) - 1):
        platform.fault = "the network does not link every pair of machines, and nothing is routed"
    if platform.fault:
        return
    if not any(slownesses.values()):
        draft.delay = ZERO
        return
    [(usual, _)] = Counter(slownesses.values()).most_common(1)
    platform.networked, platform.default_link = True, Link(slowness=usual)
    platform.links = {ends: Link(slowness=slowness) for ends, slowness in slownesses.items() if slowness != usual}
