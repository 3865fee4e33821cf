"""The hypergraphs of XGI and HyperNetX as `Tables`."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any, NoReturn

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import with_weight_respelled
from approxpart.graph.inputs.libraries import attribute_columns
from approxpart.graph.inputs.nets import from_nets, in_fixed_order
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Tables

Records = Mapping[Hashable, Mapping[Any, Any]]


def from_xgi(H: Any) -> Tables:
    """As in networkx, the nodes' attribute "weight" counts only where `node_weight` names it."""
    nodes, nets = ({name: view[name] for name in view} for view in (H.nodes, H.edges))
    return _tables(H.edges.members(dtype=dict), nodes, nets)


def refuse_directed(H: Any) -> NoReturn:
    raise InvalidGraphError(
        "the hypergraph is directed, and only undirected ones are partitioned: xgi.Hypergraph(H) "
        "makes one net of each edge's head and tail"
    )


def from_hypernetx(H: Any) -> Tables:
    """Every node there has a weight, which becomes its own, and none is outside all nets."""
    nodes, nets = _properties(H.nodes), _properties(H.edges)
    tables = _tables(H.incidence_dict, nodes, nets)
    attributes = dict(tables.node_data)
    if (column := attributes.pop("weight", None)) is None:
        return tables
    weights = exact_array(column, lambda node: f"the weight of node {tables.nodes[node]!r}")
    return tables._replace(
        node_data=attributes, node_weights=weights if any(weights != 1) else None
    )


def _properties(view: Any) -> Records:
    """Some properties are columns, with NaN for a gap, and the others are in a dict."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # from its use of pandas
        frame = view.to_dataframe
    records = {}
    for name, row in zip(frame.index.tolist(), frame.to_dict("records")):
        others = row.pop("misc_properties", None)
        filled = {key: value for key, value in row.items() if not _is_gap(value)}
        records[name] = {"weight": 1} | (others if isinstance(others, dict) else {}) | filled
        if isinstance(weight := records[name]["weight"], float) and weight.is_integer():
            records[name]["weight"] = int(weight)  # the column's type changes with use
        records[name].pop("_level", None)  # bookkeeping that appears once an item is looked at
    return {name: records.get(name, {"weight": 1}) for name in view}


def _is_gap(value: Any) -> bool:
    return value is None or (isinstance(value, float) and value != value)


def _tables(members: Mapping[Hashable, Iterable[Any]], nodes: Records, nets: Records) -> Tables:
    """Both libraries take nodes from sets, whose order is repeatable only for integers."""
    order = list(map(_native, nodes))
    if not all(isinstance(node, Integral) for node in order):
        order = in_fixed_order(order)
    tables = from_nets({_native(name): list(members.get(name, ())) for name in nets}, order)
    return tables._replace(
        edge_data=with_weight_respelled(attribute_columns(list(nets.values()))),
        node_data=attribute_columns([nodes[node] for node in order]),
    )


def _native(name: Hashable) -> Hashable:
    return name.item() if isinstance(name, np.integer | np.floating | np.str_) else name
