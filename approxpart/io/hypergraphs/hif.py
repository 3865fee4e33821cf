"""The Hypergraph Interchange Format: JSON with `incidences`, and perhaps `nodes` and `edges`.

An incidence names an `edge`, which is a net, and a `node` in it. The records of nodes and edges add
a `weight` and `attrs`, and declare those that have no incidence.
"""

import json
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.gate import node_values
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.headers import brief
from approxpart.graph.inputs.nets import from_pins
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import as_weights, choose_weight, columns_of, with_node_weights
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, native, record
from approxpart.io.formats.networkx_json import is_plain, objects, parse, take_names
from approxpart.io.hypergraphs.outgoing import OutgoingNets
from approxpart.io.text.words import decode
from approxpart.primitives.arrays import Array

Records = dict[Hashable, dict[str, Any]]

_KINDS = ("undirected", "directed", "asc")


def recognise(text: bytes) -> bool:
    """Whether `text` is a JSON object with a list of incidences."""
    return bool(re.match(rb"\s*+\{", text) and re.search(rb'"incidences"\s*+:\s*+\[', text))


def read(text: bytes, options: Options) -> Tables:
    """The hypergraph in a HIF file. Declared nodes and nets come first, and then the others."""
    document = parse(decode(text), "'incidences'")
    if "incidences" not in document:
        raise InvalidGraphError("expected a JSON object with 'incidences'")
    incidences = objects(document["incidences"], "'incidences'")
    reading = _check_kind(document.get("network-type"), incidences, options)
    nodes, nets = _declared(document, "node"), _declared(document, "edge")
    pins = _positions(nodes, take_names(incidences, "node", "incidence"))
    owners = _positions(nets, take_names(incidences, "edge", "incidence"))
    options.require_count(len(nodes))
    if any(entry.get("weight") not in (None, 1) for entry in incidences):
        warn("the weights of incidences are left out: only nets and nodes have weights")
    sizes, order = np.bincount(owners, minlength=len(nets)), np.argsort(owners, kind="stable")
    tables = from_pins(tuple(nodes), sizes, pins[order], tuple(nets)).noting(*reading)
    return _with_node_data(_with_net_data(tables, nets, options), nodes, options)


def write(graph: OutgoingNets) -> Iterator[str]:
    """The lines of a HIF file. Every node and net is declared, which keeps their order."""
    graph.require_one_weight()
    nodes, nets = _names(graph, graph.tables.nodes, "node"), _names(graph, graph.net_names, "net")
    node_columns = graph.node_attributes(lambda _, value: is_plain(value))
    # XGI looks for a net's weight among its attributes, so that is written in both places.
    net_columns = graph.edge_columns(lambda _, value: is_plain(value))
    yield '{"network-type": "undirected", "nodes": ['
    yield from _separated(_records("node", nodes, graph.node_weights, node_columns))
    yield '], "edges": ['
    yield from _separated(_records("edge", nets, net_columns.get("weight"), net_columns))
    yield '], "incidences": ['
    yield from _separated(
        f'{{"edge": {net}, "node": {nodes[pin]}}}'
        for net, pins in zip(nets, graph.members())
        for pin in pins
    )
    yield "]}"


def _check_kind(kind: Any, incidences: list[dict[str, Any]], options: Options) -> list[str]:
    """What is to be said of a network that is not simply undirected."""
    kind = kind.strip().lower() if isinstance(kind, str) else kind
    if kind is not None and kind not in _KINDS:
        raise InvalidGraphError(
            f"'network-type' must be 'undirected', 'directed' or 'asc', not {brief(kind)}"
        )
    if kind == "directed" or (kind is None and any("direction" in entry for entry in incidences)):
        if options.directed is None:
            raise InvalidGraphError(
                "the hypergraph is directed, and only undirected ones are partitioned: pass "
                "directed=False to make one net of each edge's head and tail"
            )
        return ["each edge's head and tail are one net"]
    return ["only the listed faces of the simplicial complex are nets"] * (kind == "asc")


def _declared(document: dict[str, Any], key: str) -> Records:
    """The records of the nodes or the edges, by name. One may be repeated, but not changed."""
    entries = objects(document.get(f"{key}s") or [], f"'{key}s'")
    records: Records = {}
    for count, (name, entry) in enumerate(zip(take_names(entries, key, key), entries), 1):
        if not isinstance(entry.get("attrs") or {}, dict):
            raise InvalidGraphError(f"{key} {count}: 'attrs' must be an object")
        if records.setdefault(name, entry) != entry:
            cause = f"{brief(name)} is listed twice, with different weights or attributes"
            raise InvalidGraphError(f"{key} {count}: {cause}")
    return records


def _positions(records: Records, names: list[Hashable]) -> Array:
    """Where `records` has each name, once it has gained those that were not declared."""
    for name in dict.fromkeys(names):
        records.setdefault(name, {})
    index = {name: position for position, name in enumerate(records)}
    return np.fromiter(map(index.__getitem__, names), np.int64, len(names))


def _attributes(entry: dict[str, Any]) -> dict[str, Any]:
    """Its `attrs`, and whatever a program has put beside them."""
    beside = {key: value for key, value in entry.items() if key not in ("attrs", "weight")}
    return beside | (entry.get("attrs") or {})


def _with_net_data(tables: Tables, nets: Records, options: Options) -> Tables:
    records = list(map(_attributes, nets.values()))
    for entry, attributes in zip(nets.values(), records):
        if entry.get("weight") is not None:
            if attributes.get("weight") not in (None, entry["weight"]):
                attributes["attrs_weight"] = attributes["weight"]
            attributes["weight"] = entry["weight"]
    columns = columns_of(records)
    name = choose_weight(columns, options.weight, (), amounts=False) if nets else None
    kept = {key: column for key, column in columns.items() if key != "weight"}
    if name not in (None, "weight") and "weight" in columns:
        kept["file_weight"] = columns["weight"]
    if name is not None:
        kept["weight"] = as_weights(
            columns[name], lambda net: f"the {name} of {tables.name_edge(net)}"
        )
    if name not in (None, "weight") and options.weight is ...:
        tables = tables.noting(f"the weight is {brief(name)}")
    return tables._replace(edge_data=kept)


def _with_node_data(tables: Tables, nodes: Records, options: Options) -> Tables:
    tables = tables._replace(node_data=columns_of(list(map(_attributes, nodes.values()))))
    own = np.fromiter((entry.get("weight") for entry in nodes.values()), object, len(nodes))
    has_own = any(weight is not None for weight in own)
    if has_own and options.node_weight in (None, "weight", "all", 0):
        weights = as_weights(own, lambda node: f"the weight of node {tables.nodes[node]!r}")
        return tables._replace(node_weights=node_values(tables, weights))
    if has_own:
        tables = tables._replace(node_data={**tables.node_data, "weight": own})
    elif options.node_weight is None and "weight" in tables.node_data:
        tables = tables.noting("every node weighs 1, though nodes have the attribute 'weight'")
    return tables if options.node_weight is None else with_node_weights(tables, options.node_weight)


def _names(graph: OutgoingNets, names: Sequence[Hashable], noun: str) -> list[str]:
    """The names as JSON."""
    for name in names:
        if not is_plain(name):
            advice = "names must be text, numbers or tuples of those"
            raise graph.refusal(f"{noun} {brief(name)}", advice)
    if any(type(native(name)) not in (int, str) for name in names):
        graph.notes.append(
            f"some {noun}s have names that are neither text nor integers, which other programs "
            "may refuse"
        )
    return list(map(json.JSONEncoder(default=native).encode, names))


def _records(
    key: str, names: list[str], weights: list[Any] | None, columns: Columns
) -> Iterator[str]:
    dump = json.JSONEncoder(default=native).encode
    for at, name in enumerate(names):
        weight = "" if weights is None else f', "weight": {dump(weights[at])}'
        attributes = f', "attrs": {dump(found)}' if (found := record(columns, at)) else ""
        yield f'{{"{key}": {name}{weight}{attributes}}}'


def _separated(lines: Iterable[str]) -> Iterator[str]:
    """With a comma after each line but the last."""
    held = None
    for line in lines:
        if held is not None:
            yield held + ","
        held = line
    if held is not None:
        yield held
