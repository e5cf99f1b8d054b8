"""One small graph in every format: 1 feeds 2 and 3, with sizes 3, 2.5 and 4, and 8 and 6 on its edges."""

import json
from fractions import Fraction

SIZES = {"1": 3, "2": Fraction(5, 2), "3": 4}
EDGES = {("1", "2"): 8, ("1", "3"): 6}

STG = "3\n0 0 0\n1 3 1 0\n2 2.5 1 1\n3 4 1 1\n4 0 2 2 3\n# a remark\n"
STG_COSTS = "# a remark\n3\n0 0 0\n1 3 1\n  0 0\n2 2.5 1\n  1 8\n3 4 1\n  1 6\n4 0 2\n  2 0\n  3 0\n"
HYPERDAG = "% a remark\n2 3 4\n0 8\n1 6 % a remark\n1 3\n2 2.5\n3 4\n0 1\n0 2\n1 1\n1 3\n"
CSV = "job,size,predecessors\n1,3,\n2,2.5,1\n3,4,1\n"
DOT = "digraph g {\n1 [Weight=3];\n2 [Weight=2.5];\n3 [Weight=4];\n1 -> 2 [Weight=8];\n1 -> 3 [Weight=6];\n}\n"
DAGGEN = """// a remark
digraph G {
  1 [size="3", alpha="0.5"]
  1 -> 2 [size ="8"]
  1 -> 3 [size ="6"]
  2 [size="2.5"]
  3 [size="4"]
}"""
DAX = """<?xml version="1.0"?>
<adag xmlns="http://pegasus.isi.edu/schema/DAX" jobCount="3">
 <job id="1" runtime="3">
  <uses file="x" link="output" size="6"/><uses file="y" link="output" size="2"/><uses file="z" link="output" size="9"/>
 </job>
 <job id="2" runtime="2.5"><uses file="x" link="input" size="6"/><uses file="y" link="input" size="2"/></job>
 <job id="3"><profile namespace="pegasus" key="runtime">4</profile><uses name="x" link="input"/></job>
 <child ref="2"><parent ref="1"/></child>
 <child ref="3"><parent ref="1"/></child>
</adag>"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key id="d0" for="node" attr.name="size" attr.type="double"><default>4</default></key>
 <key id="d1" for="edge" attr.name="delay" attr.type="double"/>
 <graph edgedefault="directed">
  <node id="1"><data key="d0">3</data></node>
  <node id="2"><data key="d0">2.5</data></node>
  <node id="3"/>
  <edge source="1" target="2"><data key="d1">8</data></edge>
  <edge source="1" target="3"><data key="d1">6</data></edge>
 </graph>
</graphml>"""
GXL = """<?xml version="1.0"?>
<!DOCTYPE gxl SYSTEM "gxl-1.0.dtd">
<gxl><graph id="g" edgemode="directed">
 <attr name="node:Weight" kind="node"><string>4</string></attr>
 <node id="1"><attr name="Weight"><int>3</int></attr></node>
 <node id="2"><attr name="Weight"><float> 2.5 </float></attr></node>
 <node id="3"/>
 <edge from="1" to="2"><attr name="Weight"><int>8</int></attr></edge>
 <edge from="1" to="3"><attr name="Weight"><int>6</int></attr></edge>
</graph></gxl>"""
WFFORMAT_14 = """{"schemaVersion": "1.4", "workflow": {"tasks": [
 {"name": "1", "id": "A", "runtimeInSeconds": 3, "parents": [], "files": [
  {"link": "output", "name": "x", "sizeInBytes": 8}, {"link": "output", "name": "y", "sizeInBytes": 6}]},
 {"name": "2", "id": "B", "runtimeInSeconds": 2.5, "parents": ["1"], "files": [
  {"link": "input", "name": "x", "sizeInBytes": 8}]},
 {"name": "3", "id": "C", "runtimeInSeconds": 4, "parents": ["1"], "files": [
  {"link": "input", "name": "y", "sizeInBytes": 6}]}]}}"""
WFFORMAT_15 = """{"schemaVersion": "1.5", "workflow": {
 "specification": {"files": [{"id": "x", "sizeInBytes": 8}, {"id": "y", "sizeInBytes": 6}], "tasks": [
  {"name": "step", "id": "1", "parents": [], "children": ["2", "3"], "outputFiles": ["x", "y"]},
  {"name": "step", "id": "2", "parents": ["1"], "children": [], "inputFiles": ["x"]},
  {"name": "step", "id": "3", "parents": [], "children": [], "inputFiles": ["y"]}]},
 "execution": {"tasks": [
  {"id": "3", "runtimeInSeconds": 4}, {"id": "2", "runtimeInSeconds": 2.5}, {"id": "1", "runtimeInSeconds": 3}]}}}"""


def saga(links=(2, 2, 2), loop=None, **more):
    """SAGA's form on three machines, with the given speeds of links. Its data sizes are twice EDGES."""
    sizes = {"1": 3.0, "2": 2.5, "3": 4.0, "__super_sink__": 0.0}
    edges = [("1", "2", 16.0), ("1", "3", 12.0), ("2", "__super_sink__", 0.0), ("3", "__super_sink__", 0.0)]
    pairs = [*zip(("pq", "qr", "rp"), links, strict=False), *((2 * name, loop) for name in "pqr")]
    graph = {
        "tasks": [{"name": name, "cost": cost} for name, cost in sizes.items()],
        "dependencies": [{"source": u, "target": v, "size": size} for u, v, size in edges],
    }
    network = {
        "nodes": [{"name": name, "speed": speed} for name, speed in zip("pqr", (1.0, 3.0, 1.0), strict=True)],
        "edges": [{"source": u, "target": v, "speed": speed} for (u, v), speed in pairs],
    }
    return json.dumps({"task_graph": graph, "network": network, **more})


def by_name(instance):
    """The sizes and the delays."""
    edges = {(instance.jobs[u], instance.jobs[v]): delay for u, v, delay in instance.edges}
    return dict(zip(instance.jobs, instance.sizes, strict=True)), edges


def times_of(instance):
    """Each job's time on each machine."""
    machines = range(len(instance.machines))
    return {name: [instance.duration(job, i) for i in machines] for job, name in enumerate(instance.jobs)}


def transfers_of(instance, edge=0):
    """An edge's transfer from each machine to each."""
    machines = range(len(instance.machines))
    return [[instance.transfer(instance.edges[edge], i, j) for j in machines] for i in machines]


TGFF = """# two graphs on two processors
@HYPERPERIOD 9
@COMMUN_QUANT 0 {
0 2E3
}
@TASK_GRAPH 0 {
PERIOD 9
TASK in TYPE 0 host 1
TASK out TYPE 1
ARC a FROM in to out TYPE 0
HARD_DEADLINE d ON out AT 9
}
@TASK_GRAPH 1 {
TASK in TYPE 1
}
@PROC 0 {
# price area
  10 4
#-----
# type version valid task_time power
# type zero is the input
0 0 1 2 7
1 0 1 3 7
}
@PROC 1 {
# type version valid task_time power
0 0 1 1 5
1 0 0 0 5
}
@LINK 0 {
# price bit_time
  1 0.1
}
"""
CONNECTIVITY = "T,a,b,c\na,0,4,2\nb,0,0,1\nc,0,0,0\n"
TIMED_TASKS = "task,p,q,after\na,2,-,\nb,8,3,a\n"
