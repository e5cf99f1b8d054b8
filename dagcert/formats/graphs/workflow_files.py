"""The files of a workflow: they give the data on its edges, and the edges that it leaves unsaid."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from dagcert.errors import InputError, caution, listed
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.text import limits

if TYPE_CHECKING:
    import networkx

Link = tuple[str, str, str]  # the earlier job, the later one, and the place that links them


class Transfers:
    """For each job, the sizes of the files that it reads and writes. None is a size that is not given."""

    def __init__(self) -> None:
        self.reads: dict[str, dict[str, Fraction | None]] = defaultdict(dict)
        self.writes: dict[str, dict[str, Fraction | None]] = defaultdict(dict)
        self.sizes: dict[str, Fraction] = {}
        self.writers: dict[str, dict[str, None]] = defaultdict(dict)
        self.places: dict[tuple[str, str], str] = {}  # where each job reads each file
        self.unlinked: dict[tuple[str, str], str] = {}

    def declare(self, file: str, size: Fraction | None) -> None:
        """Note a file's size, for the jobs that state none."""
        if size is not None:
            self.sizes.setdefault(file, size)

    def add(self, job: str, file: str, link: object, size: Fraction | None, place: str) -> None:
        """Note that a job uses a file as "input", "output" or "inout"."""
        self.declare(file, size)
        way = str(link).strip().lower() if link else ""
        if way in ("input", "inout"):
            self.reads[job][file] = self.reads[job].get(file) if size is None else size
            self.places[job, file] = place
        if way in ("output", "inout"):
            self.writes[job][file] = self.writes[job].get(file) if size is None else size
            self.writers[file][job] = None
        if way not in ("input", "output", "inout", "none", "checkpoint"):
            self.unlinked[job, file] = place

    def connect(self, draft: Draft, stated: list[Link]) -> None:
        """Add the stated edges, and then one from the writer of each file to each reader that it does not yet feed."""
        for (job, file), place in self.unlinked.items():
            if (job, file) not in self.places and job not in self.writers.get(file, ()):
                caution(f"{place}: the link of {file!r} is neither input nor output, so the file is on no edge")
                break
        implied: dict[tuple[str, str], str] = {}
        for earlier, later, place in self._implied(stated):
            implied.setdefault((earlier, later), place)
            if len(implied) > limits.EDGES:
                raise InputError(f"{place}: more than the limit of {limits.EDGES:,} edges; split the graph")
        for earlier, later, place in [*stated, *((*ends, place) for ends, place in implied.items())]:
            draft.add_edge(earlier, later, place, data=self._between(earlier, later))

    def _implied(self, stated: list[Link]) -> Iterator[Link]:
        parents = defaultdict(set)
        for earlier, later, _ in stated:
            parents[later].add(earlier)
        unfed = [
            (reader, file, place)
            for (reader, file), place in self.places.items()
            if any(writer != reader for writer in self.writers.get(file, ()))
            and self.writers[file].keys().isdisjoint(parents[reader])
        ]
        if not unfed:
            return
        import networkx  # slow to import, and few files need it

        order = networkx.DiGraph(link[:2] for link in stated)
        order.add_nodes_from([*self.reads, *self.writes])
        whole = order.copy()
        whole.add_edges_from((next(iter(self.writers[file])), reader) for reader, file, _ in unfed)
        on_cycle = {job for part in networkx.strongly_connected_components(whole) if len(part) > 1 for job in part}
        doubts: list[str] = []
        for reader, file, place in unfed:
            sources = list(self.writers[file])
            if len(sources) > 1 or reader in on_cycle:
                sources, doubt = self._sources(reader, file, order)
                doubts += [f"{place}: {reader!r} reads {file!r}, {doubt}"] if doubt else []
            yield from ((writer, reader, place) for writer in sources)
        if doubts:
            caution(f"{doubts[0]} ({len(doubts)} in all); if that is wrong, give each version its own file name")

    def _sources(self, reader: str, file: str, order: "networkx.DiGraph") -> tuple[list[str], str]:
        """The writers whose version a job reads, by the stated order, and what is doubtful about that."""
        import networkx

        before = networkx.ancestors(order, reader)
        if earlier := [writer for writer in self.writers[file] if writer in before]:
            overwritten = set().union(*(networkx.ancestors(order, writer) for writer in earlier))
            return [writer for writer in earlier if writer not in overwritten], ""
        after = networkx.descendants(order, reader) | {reader}
        free, updates = [writer for writer in self.writers[file] if writer not in after], reader in self.writers[file]
        if not free:
            return [], "" if updates else "which only later jobs write, so it is taken for an input of the workflow"
        sources = [writer for writer in free if not updates or (writer, file) not in self.places]
        waits = f"so it waits for {listed(sources) or 'none of them'}"
        return sources, "" if len(sources) == len(free) == 1 else f"which several jobs write in no set order, {waits}"

    def _between(self, source: str, target: str) -> Fraction | None:
        """The total size, as the writer states it. It is unknown if a size is, or if no job lists any file."""
        if not self.reads and not self.writes:
            return None
        written, read = self.writes.get(source, {}), self.reads.get(target, {})
        total = Fraction(0)
        for file in written.keys() & read.keys():
            known = [size for size in (written[file], read[file], self.sizes.get(file)) if size is not None]
            if not known:
                return None
            total += known[0]
        return total
