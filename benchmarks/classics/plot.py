"""Quality against time: a panel per subfolder, and a point per solver and effort."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.classics.records import Record
from benchmarks.classics.summary import Group, groups

_PANELS_IN_A_ROW = 4


def draw(records: Sequence[Record], path: Path) -> None:
    """Write an SVG or a PNG. The same records give the same bytes."""
    if path.suffix.lower() not in (".svg", ".png"):
        raise SystemExit(f"{path}: name a file that ends in .svg or .png")
    folders: dict[str, list[Group]] = {}
    for group in groups(records):
        folders.setdefault(group.folder, []).append(group)
    rows = -(-len(folders) // _PANELS_IN_A_ROW)
    columns = -(-len(folders) // rows)
    figure = Figure(figsize=(max(2.8 * columns, 5), 2.6 * rows + 0.8), layout="constrained")
    for number, (folder, own) in enumerate(folders.items(), 1):
        _panel(figure.add_subplot(rows, columns, number, title=folder), own)
    keys = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(handles=list(keys.values()), loc="outside upper center", ncols=2, frameon=False)
    figure.supxlabel("mean seconds allowed per instance", fontsize=10)
    figure.supylabel("% above the best published", fontsize=10)
    with matplotlib.rc_context({"svg.hashsalt": "dagcert"}):
        figure.savefig(path, dpi=130, metadata={"Date": None})


def _panel(axes: Axes, own: Sequence[Group]) -> None:
    """CP-SAT stands at the time that it was given, and only where it has a schedule for every instance."""
    ours = [(group.ours.mean_seconds, 100 * (group.ours.makespan - 1)) for group in own]
    theirs = [
        (group.ours.mean_seconds, 100 * (group.peer.makespan - 1))
        for group in own
        if group.peer and group.peer.solved == group.ours.solved
    ]
    axes.plot(*zip(*ours, strict=True), "o-", color="#1f4f9e", label="dagcert", clip_on=False)
    if theirs:
        axes.plot(
            *zip(*theirs, strict=True),
            "s--",
            color="#c2410c",
            mfc="none",
            ms=8,
            label="PyJobShop with CP-SAT",
            clip_on=False,
        )
    for group, point in zip(own, ours, strict=True):
        axes.annotate(group.effort, point, xytext=(4, 5), textcoords="offset points", fontsize=8, color="#1f4f9e")
    excesses = [excess for _, excess in ours + theirs]
    axes.set_xlim(0, 1.35 * max(seconds for seconds, _ in ours))
    axes.set_ylim(min(0, *excesses), max(0.1, 1.15 * max(excesses)))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.3)
