"""The gate: any accepted graph goes in, checked arrays come out."""

import functools
from collections.abc import Callable, Collection, Mapping, Set
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import note_unused_numbers
from approxpart.graph.inputs.convert import as_tables
from approxpart.graph.inputs.headers import undecided
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance, in_order
from approxpart.graph.numbers import LARGEST, SMALLEST, exact_array, show
from approxpart.graph.several import side_by_side, weight_sources
from approxpart.graph.tables import Converted, Tables
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array


def admit(
    G: Any,
    weight: Any = "weight",
    node_weight: Any = ...,
    *,
    directed: bool = False,
    signed: bool = False,
    several: bool = False,
    exact: bool = False,
    nets: bool = False,
) -> Instance:
    """Convert and check `G`. Leave out `node_weight` where nodes' weights do not matter.

    `directed` admits directed graphs, `nets` hypergraphs, `signed` any real weight, and `several` a
    row of weights for each node. `exact` is for algorithms that have no floats to underflow, as are
    the `signed` ones.
    """
    tables = as_tables(G, nets=nets)
    if not tables.nodes:
        raise InvalidGraphError("the graph has no nodes")
    if tables.directed and not directed:
        raise InvalidGraphError(
            "this function needs an undirected graph, and this one is directed (an asymmetric "
            "matrix counts as directed): approxpart.Graph(G).to_undirected() keeps every arc "
            "as an edge, and its combine='max' or 'mean' merges opposite arcs"
        )
    capacities = _edge_weights(G, tables, weight)
    if not signed:
        _require_capacities(tables, capacities)
    if tables.nets is not None:
        tables, capacities = in_order(tables, capacities)
    kind = Instance if tables.nets is None else NetInstance
    make = functools.partial(kind, tables, capacities, exact=exact or signed)
    source = tables.node_weights if node_weight is None else node_weight
    if source is None or source is ...:
        return make(NodeWeights(np.ones(len(tables.nodes), np.int64)))
    if (sources := weight_sources(tables, source)) is None:
        return make(NodeWeights(node_values(tables, source)))
    if not several:
        raise ValueError(
            f"this function takes one weight per node, and there is a row of {len(sources)}: "
            "choose one with node_weight (bisection, partition and certify balance several)"
        )
    first, *others = (NodeWeights(node_values(tables, source)) for source in sources)
    return make(first, others=tuple(others))


def select(G: Any, weight: Any, node_weight: Any) -> Tables:
    """The columns of `G`, with the chosen attributes as its own edge and node weights."""
    tables = as_tables(G)
    edge_data = {**tables.edge_data, "weight": _edge_weights(G, tables, weight)}
    return tables._replace(edge_data=edge_data, node_weights=own_weights(tables, node_weight))


def own_weights(tables: Tables, node_weight: Any) -> Array | None:
    """What a graph keeps as its node weights: a vector, or for several a column each."""
    if node_weight is None:
        return tables.node_weights
    if (sources := weight_sources(tables, node_weight)) is None:
        return node_values(tables, node_weight)
    return side_by_side([node_values(tables, source) for source in sources])


def _edge_weights(G: Any, tables: Tables, weight: Any) -> Array:
    """Unit weights in place of other numbers get a warning, which a `Graph` has had already."""
    values = edge_values(tables, weight)
    if weight == "weight" and weight not in tables.edge_data and not isinstance(G, Converted):
        note_unused_numbers(tables.edge_data)
    return values


def edge_values(tables: Tables, weight: Any, missing: int = 1) -> Array:
    """An exact array of the edge attribute `weight`."""
    if not isinstance(weight, str | int | tuple | None) or isinstance(weight, bool):
        raise ValueError(f"weight must name an edge attribute or be None, not {weight!r}")
    if weight is not None and weight in tables.edge_data:
        column = _filled(tables.edge_data[weight], missing)
        return exact_array(column, lambda edge: f"the {weight} of {tables.name_edge(edge)}")
    if weight == "weight" and tables.rivals:
        raise InvalidGraphError(undecided(tables.rivals))
    if weight not in (None, "weight") and tables.edge_count:
        raise _no_such_attribute("edge" if tables.nets is None else "net", weight, tables.edge_data)
    return np.full(tables.edge_count, missing, np.int64)


def node_values(tables: Tables, source: Any, noun: str = "weight") -> Array:
    """An exact, non-negative array from a node attribute, a mapping or an array."""
    nodes = tables.nodes
    column: Any
    if isinstance(source, str):
        stored = {} if tables.node_weights is None else {"weight": tables.node_weights}
        columns = {**tables.node_data, **stored}
        if source not in columns:
            raise _no_such_attribute("node", source, columns)
        column = _filled(columns[source], 1)
    elif isinstance(source, Mapping):
        for node in nodes:
            if node not in source and not hasattr(source, "__missing__"):
                raise InvalidGraphError(f"node {node!r} has no {noun} in the mapping")
        column = [source[node] for node in nodes]
    elif hasattr(source, "keys") and all(node in source for node in nodes):  # a pandas Series
        column = [source[node] for node in nodes]
    elif (
        isinstance(source, Collection)
        and not isinstance(source, Set)
        and getattr(source, "ndim", 1) == 1
    ):
        column = source if isinstance(source, np.ndarray) else list(source)
        if len(column) != len(nodes):
            raise InvalidGraphError(f"got {len(column)} node {noun}s for {len(nodes)} nodes")
    else:
        raise ValueError(
            f"node {noun}s must be an attribute's name, a mapping or a one-dimensional array, "
            f"not {type(source).__name__}"
        )

    def owner(node: int) -> str:
        return f"the {noun} of node {nodes[node]!r}"

    values = exact_array(column, owner, decimals=noun == "weight")
    _require_in_range(values, owner)
    return values


def _filled(column: Array, missing: int) -> Any:
    if column.dtype != object:
        return column
    return [missing if value is None else value for value in column.tolist()]


def _no_such_attribute(kind: str, name: Any, columns: Mapping[Any, Any]) -> InvalidGraphError:
    known = ", ".join(sorted(map(repr, columns))) or "none"
    return InvalidGraphError(f"no {kind} has the attribute {name!r}; those that exist: {known}")


def _require_capacities(tables: Tables, capacities: Array) -> None:
    """Tiny ones are welcome beside others, as a Gaussian kernel makes them."""
    for edge in np.flatnonzero(capacities < 0)[:1]:
        cause = f"the weight of {tables.name_edge(edge)} is {show(max(capacities[edge], -LARGEST))}"
        advice = "pass weight=None for unit weights"
        if tables.nets is None and not (capacities > 0).any():
            advice = f"none is positive, as in a Laplacian, so negate the matrix or {advice}"
        raise InvalidGraphError(f"{cause}, and cannot be negative: {advice}")
    if capacities.dtype.kind != "i" and (greatest := capacities.max(initial=0)):
        owner = f"the greatest weight, of {tables.name_edge(int(capacities.argmax()))},"
        _require_in_range(np.array([greatest], capacities.dtype), lambda _: owner)


def _require_in_range(values: Array, owner: Callable[[int], str]) -> None:
    for position in np.flatnonzero(values < 0)[:1]:
        raise InvalidGraphError(
            f"{owner(position)} is {show(max(values[position], -LARGEST))}: it cannot be negative"
        )
    if values.dtype.kind != "i":
        extreme = (values > LARGEST) | ((values < SMALLEST) & (values != 0))
        for position in np.flatnonzero(extreme)[:1]:
            raise InvalidGraphError(
                f"{owner(position)} is neither 0 nor between {SMALLEST} and {LARGEST}: rescale it"
            )
