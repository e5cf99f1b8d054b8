"""The DOT reader against Graphviz's own reading, on generated graphs. It needs Graphviz's gvpr.

python -m benchmarks.dot_reading [--graphs N] [--seed S]
"""

import argparse
import random
import subprocess
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from dagcert.errors import InputError, InputWarning
from dagcert.formats.detection import syntax_of
from dagcert.formats.text.dot_syntax import parse_dot

KEYS = ("weight", "Weight", "size")
NAMES = [
    *("a", "b", "c", "A", "é", "_x1", "nodes", "subgraph1", "7", "-2", ".5", "3.", '"a"', '"node"', '"x y"', '"a,b"'),
    *('"x" + " y"', '"x"/*+*/+\n"y"', '"x\\\ny"', r'"q\"r"', r'"s\\"', '"s\\\\\nt"', '"{;}"', '"//"', '"#"', '"a->b"'),
    *("<b>", "<<i>x</i>>", '<"<<y>>>', '"x" + <y>'),
]
VALUES = ["1", "2.5", "-3", '"4"', '""', '"5" + "6"', "<7>", '"]"', '"8\\\n9"', "word"]
GAPS = [" "] * 12 + ["\n", "\t", ' /* { " -> */ ', " // a -> b [\n", "\n# c }\n"]
SUBGRAPHS = ["", "subgraph", "subgraph s", "subgraph s", 'SubGraph "s"', "subgraph t", "subgraph cluster_u"]

Reading = Counter[tuple[str, ...]]  # the graph, each node and each edge, with their names and the values of KEYS


class Writer:
    """Writes one random graph, as a list of tokens."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.names = self.random.sample(NAMES, 5)
        self.strict = self.random.random() < 0.4

    def text(self) -> str:
        """The graph, with comments and spaces between its tokens."""
        header = ["strict" if self.strict else "", self.random.choice(["digraph", "DiGraph"])]
        tokens = [*header, self.random.choice(["", *NAMES]), *self.body(0)]
        return "".join(token + self.random.choice(GAPS) for token in tokens) + "\n"

    def body(self, depth: int) -> list[str]:
        """Some statements in braces."""
        count = self.random.randrange(4 if depth else 10)
        statements = ([*self.statement(depth), self.random.choice(["", ";"])] for _ in range(count))
        return ["{", *(token for statement in statements for token in statement), "}"]

    def statement(self, depth: int) -> list[str]:
        """Defaults, a setting, nodes, a subgraph or a chain of edges."""
        kind = self.random.randrange(10)
        if kind < 3:
            return [self.random.choice(["node", "NODE", "edge", "Edge", "graph"]), *self.attributes(False)]
        if kind == 3:
            return [self.random.choice(KEYS), "=", self.random.choice(VALUES)]
        tokens = self.end(depth)
        for _ in range(self.random.choice([0, 1, 1, 2])):
            tokens += ["->", *self.end(depth)]
        keyed = not (self.strict and depth)  # in a subgraph, a key lets Graphviz 2.43 break strictness
        return tokens + [token for _ in range(self.random.randrange(3)) for token in self.attributes(keyed)]

    def end(self, depth: int) -> list[str]:
        """A subgraph, or nodes that may have ports."""
        if depth < 3 and self.random.random() < 0.3:
            return [self.random.choice(SUBGRAPHS), *self.body(depth + 1)]
        tokens = [self.random.choice(self.names), *self.random.choice([[], [], [":", "p"], [":", '"p q"', ":", "n"]])]
        return [*tokens, ",", self.random.choice(self.names)] if self.random.random() < 0.1 else tokens

    def attributes(self, keyed: bool) -> list[str]:
        """One list of attributes."""
        tokens = ["["]
        for _ in range(self.random.randrange(3)):
            key = self.random.choice([*KEYS, '"weight"', "key" if keyed else "label"])
            value = self.random.choice(["j", "k"] if key == "key" else VALUES)
            tokens += [key, "=", value, self.random.choice(["", ",", ";"])]
        return [*tokens, "]"]


def by_graphviz(text: str) -> Reading:
    """What gvpr reads."""

    def printing(kind: str, *names: str) -> str:
        fields = [*names, *(f'aget($, "{key}")' for key in KEYS)]
        return f'{{printf("{kind}{"@%s" * len(fields)}~", {", ".join(fields)})}}'

    program = f"BEG_G{printing('graph')} N{printing('node', '$.name')} E{printing('edge', 'tail.name', 'head.name')}"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "graph.dot")).write_text(text, encoding="utf-8")
        output = subprocess.run(["gvpr", "-q", program, path], capture_output=True, encoding="utf-8", check=True).stdout
    return Counter(tuple(record.split("@")) for record in output.split("~")[:-1])


def by_dagcert(text: str) -> Reading:
    """What dagcert reads."""
    if syntax_of(text) != "dot":
        return Counter([("not recognised",)])
    try:
        graph = parse_dot(text, "graph")
    except InputError as error:
        return Counter([(str(error),)])
    records: list[tuple[tuple[str, ...], dict[str, str]]] = [(("graph",), graph.values)]
    records += [(("node", name), node.values) for name, node in graph.nodes.items()]
    records += [(("edge", edge.tail, edge.head), edge.values) for edge in graph.edges]
    return Counter((*names, *(values.get(key, "") for key in KEYS)) for names, values in records)


def main() -> None:
    """Print each graph that is read differently, and fail if there is one."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--graphs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    differing = edges = 0
    for seed in range(arguments.seed, arguments.seed + arguments.graphs):
        text = Writer(seed).text()
        theirs, ours = by_graphviz(text), by_dagcert(text)
        edges += sum(count for record, count in theirs.items() if record[0] == "edge")
        if theirs != ours:
            differing += 1
            print(f"seed {seed}:\n{text}only Graphviz: {list(theirs - ours)}\nonly dagcert: {list(ours - theirs)}\n")
    print(f"{arguments.graphs} graphs with {edges} edges, {differing} read differently")
    raise SystemExit(differing > 0)


if __name__ == "__main__":
    main()
