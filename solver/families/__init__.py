"""Generated instances. Each family is a function of whole numbers and a seed, with a default for all of them."""

from collections.abc import Callable

from dagcert.solver.families import everyday, gaps
from dagcert.solver.model import Instance

FAMILIES: dict[str, Callable[..., Instance]] = {
    "layered": everyday.layered,
    "fork-join": everyday.fork_join,
    "out-tree": everyday.out_tree,
    "in-tree": everyday.in_tree,
    "fft": everyday.fft,
    "cholesky": everyday.cholesky,
    "stencil": everyday.stencil,
    "expander": gaps.expander,
    "duplication-tree": gaps.duplication_tree,
    "complete-layers": gaps.complete_layers,
    "chain-with-fans": gaps.chain_with_fans,
    "mixed-speed-copies": gaps.mixed_speed_copies,
}
