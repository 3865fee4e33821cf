"""Writing edge lists, with blanks or with a delimiter between the cells."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from approxpart.graph.inputs.headers import brief, letters
from approxpart.graph.inputs.names import respelled
from approxpart.io.edges.outgoing import Outgoing, is_number
from approxpart.io.tables.cells import column_values, guard
from approxpart.io.text.words import all_integers, whole_numbers

_TAKEN = ("source", "target", "type", "direction", "")


def write_plain(graph: Outgoing) -> Iterator[str]:
    """The lines of an edge list in SNAP's style."""
    _require_edges_only(graph)
    names = graph.names(lambda name: _is_cell(name) and not {*name} & {*' "#%{,;|'})
    _note_merged_names(graph, names)
    yield f"# {'Directed' if graph.directed else 'Undirected'} graph"
    yield f"# Nodes: {graph.size} Edges: {len(graph.weights)}"
    yield "# source target" + " weight" * graph.weighted
    form = "{} {} {}" if graph.weighted else "{} {}"
    for tail, head, weight in zip(*graph.ends(), graph.weights):
        yield form.format(names[tail], names[head], weight)


def write_konect(graph: Outgoing) -> Iterator[str]:
    """The lines of a KONECT file, whose nodes are 1 to n."""
    graph.require_no_node_weights()
    graph.number_nodes(1)
    simple = graph.parallel_edge() is None
    if graph.weighted:
        kind = "multi" * (not simple) + "pos" * (min(graph.weights) > 0) + "weighted"
    else:
        kind = "unweighted" if simple else "positive"
    yield f"% {'asym' if graph.directed else 'sym'} {kind}"
    yield f"% {len(graph.weights)} {graph.size} {graph.size}"
    form = "{} {} {}" if graph.weighted else "{} {}"
    yield from map(form.format, *graph.ends(1), graph.weights)


def write_table(graph: Outgoing, delimiter: str) -> Iterator[str]:
    """The lines of a table with a header. A directed graph says so in a column, as for Gephi."""
    _require_edges_only(graph)
    names = graph.names(_is_cell)
    _note_merged_names(graph, names)
    if any(isinstance(node, str) for node in graph.tables.nodes):
        names = list(map(_cell, names))
    columns = graph.edge_columns(_fits)
    if changed := [name for name, values in columns.items() if _changes_type(values, delimiter)]:
        listed = ", ".join(map(brief, changed))
        graph.notes.append(f"some text under {listed} will be read back as numbers or booleans")
    if graph.directed:
        columns["type"] = ["directed"] * len(graph.weights)
    yield delimiter.join(["source", "target", *map(_cell, columns)])
    for tail, head, *values in zip(*graph.ends(), *columns.values()):
        yield delimiter.join([names[tail], names[head], *map(_cell, values)])


def _require_edges_only(graph: Outgoing) -> None:
    graph.require_no_node_weights()
    touched = np.zeros(graph.size, bool)
    touched[graph.tails] = touched[graph.heads] = True
    for node in np.flatnonzero(~touched)[:1]:
        raise graph.refusal(f"isolated nodes, such as {graph.name_node(node)}")


def _note_merged_names(graph: Outgoing, names: list[str]) -> None:
    if not all_integers(names) and whole_numbers(names):
        graph.notes.append("names such as '2' and '2.0' will be read back as the same integer")
    if len(set(respelled(names))) < len(names):
        graph.notes.append("names that differ only in their encoding will be read back as one")


def _changes_type(values: list[Any], delimiter: str) -> bool:
    """Whether a column has text that spells a number or a truth value."""
    cells = list({guard(value) for value in values if isinstance(value, str)})
    return not all(isinstance(value, str) for value in column_values(cells, delimiter))


def _is_cell(text: str) -> bool:
    """Whether reading, which trims cells and replaces typographic signs, gives `text` back."""
    return text.isprintable() and "\u2212" not in text and text == text.strip() != ""


def _fits(name: str, value: Any) -> bool:
    plain = _is_cell(value) if isinstance(value, str) else is_number(value) or type(value) is bool
    return plain and _is_cell(name) and letters(name) not in _TAKEN


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = guard(value)
    return '"' + text.replace('"', '""') + '"' if {*text} & {*'",;|#%'} else text
