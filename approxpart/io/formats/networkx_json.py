"""networkx's JSON: `nodes`, and either `edges` (or `links`) or an `adjacency` list per node."""

import json
import math
import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import brief, listed, named_ends, paired_columns
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble, positions
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing, is_number, native, record
from approxpart.io.text.lines import fault
from approxpart.io.text.words import decode

_DEEPEST = 50
_WRAPPERS = ("data", "attributes", "attrs", "properties", "metadata")


def recognise(text: bytes) -> bool:
    """Whether `text` begins as a JSON object."""
    return re.match(rb'\s*+\{\s*+"', text) is not None


def read(text: bytes, options: Options) -> Tables:
    """The graph in a node-link or adjacency file."""
    document = parse(decode(text), "'nodes' and 'edges'")
    layouts = [key for key in ("edges", "links", "adjacency") if key in document]
    if "nodes" not in document or len(layouts) != 1:
        raise InvalidGraphError("expected 'nodes', and one of 'edges', 'links' and 'adjacency'")
    nodes = objects(document["nodes"], "'nodes'")
    directed, multigraph = _flag(document, "directed"), bool(_flag(document, "multigraph"))
    if layouts == ["adjacency"]:
        index = _index(nodes, "id")
        edges, sources = _adjacent(document["adjacency"], list(index))
        targets = take_names(edges, "id", "edge")
        multigraph = False  # even a multigraph lists each edge at both its ends
    else:
        edges = objects(document[layouts[0]], repr(layouts[0]))
        sources, targets = (take_names(edges, key, "edge") for key in _end_keys(edges))
        by_name = any(isinstance(end, str) for end in sources) and all("id" not in n for n in nodes)
        index = _index(nodes, "name" if by_name else "id")
    counts = range(1, len(edges) + 1)
    tails, heads = (positions(index, ends, counts, "edge") for ends in (sources, targets))
    if not any("weight" in edge for edge in edges):
        _unwrap(edges)
    numeric = {"weight"} | {name for edge in edges for name in edge if is_number(edge[name])}
    for edge in edges:
        if document.get("multigraph"):
            edge.pop("key", None)
        for name in numeric.intersection(edge):
            if edge[name] is None:  # how most writers spell NaN
                edge[name] = math.nan
    data = columns_of(edges), columns_of(nodes)
    places = np.arange(1, len(edges) + 1)
    listing = Listing(list(index), tails, heads, places, directed, *data, multigraph, "edge")
    return assemble(listing, options, amounts=False)


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a node-link file."""
    for at, node in enumerate(graph.tables.nodes):
        if node is None or not is_plain(node):
            advice = "names must be text, numbers or tuples of those"
            raise graph.refusal(graph.name_node(at), advice)
    multigraph = graph.parallel_edge() is not None
    taken = ("source", "target", "key") if multigraph else ("source", "target")
    node_columns = graph.node_columns(lambda name, value: name != "id" and is_plain(value))
    edge_columns = graph.edge_columns(lambda name, value: name not in taken and is_plain(value))
    names, dump = graph.tables.nodes, json.JSONEncoder(default=native).encode
    yield f'{{"directed": {dump(graph.directed)}, "multigraph": {dump(multigraph)}, "graph": {{}},'
    yield '"nodes": ['
    for node, name in enumerate(names):
        yield dump({"id": name, **record(node_columns, node)}) + "," * (node + 1 < graph.size)
    yield '], "edges": ['
    for edge, (tail, head) in enumerate(zip(*graph.ends())):
        entry = {"source": names[tail], "target": names[head], **record(edge_columns, edge)}
        yield dump(entry) + "," * (edge + 1 < len(graph.weights))
    yield "]}"


def parse(text: str, expected: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged at column {error.colno}: {error.msg}"
        raise fault(error.lineno, cause) from None
    except (ValueError, RecursionError):
        raise InvalidGraphError("the JSON is nested too deeply, or has too long a number") from None
    if not isinstance(document, dict):
        raise InvalidGraphError(f"expected a JSON object with {expected}")
    return {key.lower(): value for key, value in document.items()}


def _flag(document: dict[str, Any], name: str) -> bool | None:
    value = document.get(name)
    if value not in (None, True, False):
        raise InvalidGraphError(f"{name!r} must be true or false, not {brief(value)}")
    return None if value is None else bool(value)


def objects(value: Any, name: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise InvalidGraphError(f"{name} must be a list of objects")
    return value


def _end_keys(edges: list[dict[str, Any]]) -> list[str]:
    """The keys of the ends: "source" and "target", or the only pair such as "from" and "to"."""
    keys = list(edges[0]) if edges else []
    pairs = named_ends(keys) or paired_columns(keys)
    is_usual = len(pairs) != 1 or {"source", "target"} <= {key.lower() for key in keys}
    return ["source", "target"] if is_usual else [keys[at] for at in pairs[0]]


def take_names(records: list[dict[str, Any]], key: str, kind: str) -> list[Hashable]:
    """Remove the node that each record names under `key`."""
    names = []
    for count, entry in enumerate(records, 1):
        spelled = key if key in entry else next((k for k in entry if k.lower() == key), key)
        if spelled not in entry:
            raise InvalidGraphError(f"{kind} {count} has no {key!r}, only {listed(list(entry))}")
        name = _as_node(entry.pop(spelled))
        if name is None:
            raise InvalidGraphError(f"{kind} {count}: {key!r} must be text, a number or a list")
        names.append(name)
    return names


def _unwrap(edges: list[dict[str, Any]]) -> None:
    """Lift the attributes that some programs nest in an object such as `data`."""
    for edge in edges:
        for key in _WRAPPERS:
            if isinstance(nested := edge.get(key), dict):
                if edge.keys().isdisjoint(nested):
                    del edge[key]
                edge.update(nested | edge)


def _as_node(value: Any, depth: int = 0) -> Hashable:
    """A list becomes a tuple, and what cannot be a node None."""
    if isinstance(value, list) and depth < _DEEPEST:
        parts = tuple(_as_node(part, depth + 1) for part in value)
        return None if None in parts else parts
    return value if isinstance(value, str | bool) or is_number(value) else None


def _index(nodes: list[dict[str, Any]], key: str) -> dict[Hashable, int]:
    """Each node's position by its name. Nodes without names go by position, as in D3."""
    if not any(name.lower() == key for node in nodes for name in node):
        return {position: position for position in range(len(nodes))}
    index: dict[Hashable, int] = {}
    for position, name in enumerate(take_names(nodes, key, "node")):
        if index.setdefault(name, position) != position:
            raise InvalidGraphError(f"node {position + 1}: the {key} {brief(name)} is taken")
    return index


def _adjacent(lists: Any, names: list[Hashable]) -> tuple[list[dict[str, Any]], list[Hashable]]:
    if not isinstance(lists, list) or len(lists) != len(names):
        raise InvalidGraphError(f"'adjacency' must have a list for each of the {len(names)} nodes")
    edges = [edge for row in lists for edge in objects(row, "each entry of 'adjacency'")]
    return edges, [name for name, row in zip(names, lists) for _ in row]


def is_plain(value: Any) -> bool:
    """Whether JSON can spell `value`."""
    value = native(value)
    if isinstance(value, list | tuple):
        return all(map(is_plain, value))
    if isinstance(value, dict):
        return all(isinstance(key, str) and is_plain(item) for key, item in value.items())
    return isinstance(value, str | bool) or is_number(value)
