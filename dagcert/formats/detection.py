"""Which format a file is in, judged by its content, and which reader takes a graph. XML and DOT are slow to load."""

import os
import re
from collections.abc import Collection, Mapping

from dagcert.errors import InputError
from dagcert.formats.graphs import (
    edge_list,
    hyperdag,
    matrix,
    native,
    projects,
    saga,
    shop_layouts,
    shops,
    stg,
    task_table,
    tgff,
    wfformat,
)
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.options import Format
from dagcert.formats.text.files import StrPath, read_text
from dagcert.formats.text.json_syntax import parse_json

_COMMENTS = r"(?>(?:\s+|(?://|[#%])[^\n]*|/\*.*?\*/)*)"
_GRAPH_NAME = rf'(?:{_COMMENTS}(?:"(?:[^"\\]|\\.)*+"|<[^{{]*>|[\w.+-]))*+{_COMMENTS}'
_SYNTAXES = {
    "json": r'\s*+(?:\{|\[\s*+[\[\]{"])|' + _COMMENTS + r'\{\s*+"',
    "xml": r"\s*+<(?:[?!]|[\w:.-]++[^<>]*+>\s*+(?:<|\Z))",
    "dot": rf"{_COMMENTS}(?:strict\b{_COMMENTS})?(?:di)?graph\b(?:{_GRAPH_NAME}|[^{{;,]*+)\{{"
    r"|(?:[^\n]*+\n){0,100}?digraph\b[^\n{]*+\{",
    "tgff": r"(?>(?:\s+|#[^\n]*)*)@[\w-]++[ \t]++[0-9][0-9.e+-]*+[ \t]*+(?:[{#\n]|\Z)",
    "psplib": r"(?:[^\n]*+\n){0,100}?[ \t]*+PRECEDENCE RELATIONS:?[\s,;]*+jobnr"
    r"|\s*+[0-9][0-9 \t]*+\s++[0-9][0-9 \t]*+\[ *-?[0-9]",  # the second has time lags, and gets a refusal
    "hyperdag": _COMMENTS + r"[0-9]++(?:[ \t]++[0-9]++){2}[^\n]*+" + _COMMENTS + r"(?:[0-9]|\Z)",
    "stg": _COMMENTS + r"[0-9]++(?:[ \t]++[0-9]++)?+" + _COMMENTS + r"(?:[0-9]++[ \t]|\Z)",
}
_SYNTAX_OF = {"native": "json", "wfformat": "json", "saga": "json", "dax": "xml", "graphml": "xml", "gxl": "xml"}
_PLAIN_READERS = {
    "stg": stg.read_graph,
    "edges": edge_list.read_graph,
    "matrix": matrix.read_graph,
    "psplib": projects.read_psplib,
    "patterson": projects.read_patterson,
    "jobshop": shops.read_job_shop,
    "fjsp": shops.read_flexible_shop,
}
_XML_ROOTS = {"adag": "dax", "graphml": "graphml", "gxl": "gxl"}


def open_text(path: StrPath, format: Format | None, encoding: str | None) -> tuple[str, str, str]:
    """A file's name, its text and its syntax."""
    source, text = os.fspath(path), read_text(path, encoding)
    return source, text, syntax_of(text) if format is None else _SYNTAX_OF.get(format, format)


def syntax_of(text: str) -> str:
    """The syntax that a text seems to have. "csv" stands for every kind of table, and "a or b" for a tie."""
    matching = (name for name, pattern in _SYNTAXES.items() if re.match(pattern, text, re.DOTALL | re.IGNORECASE))
    syntax = next(matching, "csv")
    if syntax not in ("hyperdag", "stg", "csv"):
        return syntax
    if layouts := shop_layouts.fitting_layouts(text):
        return " or ".join(layouts)
    if syntax != "csv" and hyperdag.is_edge_list(text):
        return "csv"
    if syntax != "hyperdag" and projects.is_patterson(text):
        return "patterson"
    return shop_layouts.nearest_layout(text) or syntax


def graph_in_file(
    path: StrPath,
    format: Format | None,
    encoding: str | None,
    size_attribute: str | None,
    resources: Collection[str] = (),
) -> Draft:
    """Read a graph in any format. A table's columns may be named after the `resources`."""
    source, text, syntax = open_text(path, format, encoding)
    if " or " in syntax:
        choice = syntax.replace(" or ", " or --format ")
        raise InputError(f"{source}: its numbers fit two formats; say which it is, with --format {choice}")
    if syntax == "json":
        return graph_in_json(parse_json(text, source), source, format, size_attribute)
    if syntax == "xml":
        from dagcert.formats.graphs import dax, graphml, gxl
        from dagcert.formats.text import xml_syntax

        root = xml_syntax.parse_xml(text, source)
        if (kind := format or _XML_ROOTS.get(root.tag)) is None:
            raise InputError(f"{root.place}: <{root.tag}> is not <adag>, <graphml> or <gxl>; is it the right file?")
        reader = {"dax": dax.read_graph, "graphml": graphml.read_graph, "gxl": gxl.read_graph}[kind]
        return reader(root, source, size_attribute)
    if syntax == "dot":
        from dagcert.formats.graphs import dot

        return dot.read_graph(text, source, size_attribute)
    if syntax == "hyperdag":
        return hyperdag.read_graph(text, source, size_attribute)
    if syntax == "tgff":
        return tgff.read_graph(text, source, size_attribute)
    if syntax == "csv":
        return _graph_in_table(text, source, size_attribute, resources)
    return _PLAIN_READERS[syntax](text, source)


def _graph_in_table(text: str, source: str, size_attribute: str | None, resources: Collection[str]) -> Draft:
    draft = edge_list.with_header(text, source) or task_table.read_graph(text, source, size_attribute, resources)
    draft = draft or matrix.if_matrix(text, source) or edge_list.without_header(text, source, certain=False)
    if (draft := draft or task_table.of_independent_jobs(text, source, size_attribute, resources)) is None:
        kinds = "JSON, STG, DAX, DOT, GraphML, GXL, HyperDAG, TGFF, PSPLIB, Patterson or a shop, and no row is a header"
        headers = "job,size,predecessors for a row per job, or source,target,delay for a row per edge"
        raise InputError(f"{source}: is not {kinds}; add one that says what the columns hold, such as {headers}")
    return draft


def graph_in_json(document: object, source: str, format: Format | None, size_attribute: str | None) -> Draft:
    """Read a graph in any of the JSON formats."""
    keys = document.keys() if isinstance(document, Mapping) and format is None and "format" not in document else ()
    if format == "wfformat" or "workflow" in keys:
        return wfformat.read_graph(document, source, size_attribute)
    if format == "saga" or "task_graph" in keys or "dependencies" in keys:
        return saga.read_graph(document, source, size_attribute)
    if format not in (None, "native"):
        raise InputError(f"{source}: is JSON, not {format}; leave the format out")
    return native.read_instance(document, source)
