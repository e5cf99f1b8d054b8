"""Pegasus DAX, versions 2 and 3."""

from collections import defaultdict
from collections.abc import Iterator

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.graphs.workflow_files import Transfers
from dagcert.formats.text.named_values import agree
from dagcert.formats.text.xml_syntax import Element, doubt_strays, expect_root

_RUNTIME = ("runtime", "job.runtime")
_STREAMS = {"stdin": "input", "stdout": "output", "stderr": "output"}
_JOBS = ("job", "dag", "dax")
_HOMES = {"parent": ["child"], "uses": [*_JOBS, "transformation"]} | {tag: ["adag"] for tag in (*_JOBS, "child")}


def read_graph(root: Element, source: str, size_attribute: str | None) -> Draft:
    """A job's id is its name and its runtime is its size. A sub-workflow is one job."""
    expect_root(root, "adag")
    doubt_strays(root, _HOMES)
    draft, transfers = Draft(source, choice=SizeChoice(size_attribute)), Transfers()
    executables = defaultdict(list)
    for executable in root.all("executable"):
        executables[executable.need("name")].append(executable)
    for entry in root.all("file", "filename"):
        file = entry.attributes.get("file") or entry.need("name")
        transfers.declare(file, draft.data_size(_properties(entry).get("size"), f"{entry.place}: the size of {file!r}"))
    for job in root.all(*_JOBS):
        name, properties = job.need("id"), _properties(job)
        if draft.choice.size(properties, _RUNTIME, job.place) is None:
            properties = _inherited(job, executables[job.attributes.get("name", "")], draft.choice) | properties
        draft.add_job_from(name, properties, _RUNTIME, job.place)
        for use in job.all("uses", *_STREAMS):
            file = use.attributes.get("file") or use.need("name")
            size = draft.data_size(_properties(use).get("size"), f"{use.place}: the size of {file!r}")
            transfers.add(name, file, _STREAMS.get(use.tag, use.attributes.get("link")), size, use.place)
    edges = []
    for child in root.all("child"):
        if (target := child.need("ref")) not in draft.sizes:
            raise InputError(f"{child.place}: unknown job {target!r}; add the job or correct the name")
        edges += [(parent.need("ref"), target, parent.place) for parent in child.all("parent")]
    transfers.connect(draft, edges)
    for key, count in (("jobCount", len(draft.sizes)), ("childCount", len(root.all("child")))):
        if (stated := root.attributes.get(key, str(count)).strip()) != str(count):
            caution(f"{root.place}: {key} is {stated[:20]}, but there are {count}; is the file complete?")
    return draft


def _properties(element: Element) -> dict[str, str]:
    """An element's attributes, and then its profiles and metadata. A variable of the environment is no property."""
    values = {key: value for key, value in element.attributes.items() if value}
    for child in element.all("profile", "metadata"):
        prefix = "env." if child.attributes.get("namespace") == "env" else ""
        key = prefix + child.attributes.get("key", "")
        if not agree(values.setdefault(key, child.text), child.text) and key in (*_RUNTIME, "size"):
            caution(f"{child.place}: a second {key} is given; the first counts")
    return values


def _inherited(job: Element, namesakes: list[Element], choice: SizeChoice) -> dict[str, str]:
    """The properties of the job's executable, which may be listed once for each site."""
    options = [properties for executable in _matching(job, namesakes) for properties in _by_site(executable)]
    sized = [(size, values) for values in options if (size := choice.size(values, _RUNTIME, job.place)) is not None]
    if any(not agree(size, sized[0][0]) for size, _ in sized):
        text = f"the executables of {job.need('id')!r} differ in runtime"
        raise InputError(f"{job.place}: {text}; give the job a runtime of its own")
    return sized[0][1] if sized else next(iter(options), {})


def _matching(job: Element, namesakes: list[Element]) -> list[Element]:
    """Those with the job's namespace and version. Failing an exact match, one that is left out matches any."""
    for key in ("namespace", "version"):
        wanted = job.attributes.get(key)
        exact = [each for each in namesakes if each.attributes.get(key) == wanted]
        namesakes = exact or [each for each in namesakes if wanted is None or key not in each.attributes]
    return namesakes


def _by_site(executable: Element) -> Iterator[dict[str, str]]:
    shared = _properties(executable)
    for site in executable.all("pfn") or [executable]:
        yield shared | _properties(site)
