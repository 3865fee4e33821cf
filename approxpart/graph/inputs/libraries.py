"""The graphs of networkx, igraph and rustworkx as `Tables`."""

import itertools
from collections.abc import Collection, Hashable, Mapping, Sequence
from decimal import Decimal
from numbers import Number
from typing import Any

import numpy as np

from approxpart.graph.inputs.columns import with_weight_respelled
from approxpart.graph.inputs.edges import without_loops
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array


def from_igraph(G: Any) -> Tables:
    """The nodes are the vertices' names if each has one of its own, and otherwise their indices."""
    ends = np.fromiter(itertools.chain.from_iterable(G.get_edgelist()), np.int32, 2 * G.ecount())
    edge_data, node_data = (
        {name: np.fromiter(items[name], object, len(items)) for name in items.attributes()}
        for items in (G.es, G.vs)
    )
    names = node_data.get("name", ())
    named = {name for name in names if isinstance(name, Hashable)} - {None}
    nodes = tuple(node_data.pop("name")) if len(named) == G.vcount() > 0 else range(G.vcount())
    return without_loops(
        Tables(
            nodes,
            ends[::2],
            ends[1::2],
            G.is_directed(),
            with_weight_respelled(edge_data),
            node_data,
        )
    )


def from_rustworkx(G: Any) -> Tables:
    """The nodes are the indices. A payload is a mapping of attributes, or an edge's weight."""

    def record(payload: Any, is_edge: bool) -> Mapping[Any, Any]:
        if is_edge and isinstance(payload, Number | Decimal):
            return {"weight": payload}
        return payload if isinstance(payload, Mapping) else {}

    indices = np.array(G.node_indices(), np.int64)
    ends = np.searchsorted(indices, np.array(G.edge_list(), np.int64).reshape(-1, 2).T)
    edge_data = attribute_columns([record(payload, True) for payload in G.edges()])
    node_data = attribute_columns([record(payload, False) for payload in G.nodes()])
    nodes, directed = tuple(indices.tolist()), hasattr(G, "in_degree")
    return without_loops(
        Tables(nodes, ends[0], ends[1], directed, with_weight_respelled(edge_data), node_data)
    )


def from_networkx(G: Any) -> Tables:
    nodes = tuple(G.nodes)
    position = {node: index for index, node in enumerate(nodes)}
    tails, heads, records = [], [], []
    for tail, head, record in G.edges(data=True):
        tail, head = position[tail], position[head]
        if tail != head:
            tails.append(tail)
            heads.append(head)
            records.append(record)
    edge_data = attribute_columns(records)
    if len(records) < G.number_of_edges():  # an attribute that only loops have still exists
        for name in {name for *_, record in G.edges(data=True) for name in record} - {*edge_data}:
            edge_data[name] = np.full(len(records), None)
    node_data = attribute_columns([record for _, record in G.nodes(data=True)])
    ends = np.array(tails, np.int32), np.array(heads, np.int32)
    return Tables(nodes, *ends, G.is_directed(), with_weight_respelled(edge_data), node_data)


class _StoredNone:
    """Stands for an attribute that is present and None, which is not the same as a missing one."""

    def __repr__(self) -> str:
        return "None"


def attribute_columns(records: Sequence[Mapping[Any, Any]]) -> dict[Any, Array]:
    names: Collection[Any] = {name: None for record in records for name in record}
    stored_none = _StoredNone()
    columns = {}
    for name in names:
        values = (
            (stored_none if record[name] is None else record[name]) if name in record else None
            for record in records
        )
        columns[name] = np.fromiter(values, object, len(records))
    return columns
