"""Lists of nets, and sparse matrices, as the `Tables` of a hypergraph."""

import itertools
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.nets import NetNames, gather_nets
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Tables, net_tables
from approxpart.primitives.arrays import Array

MODELS = ("column-net", "row-net", "fine-grain")


def from_pins(
    nodes: Sequence[Hashable], sizes: Array, pins: Array, names: Sequence[Hashable] | None = None
) -> Tables:
    """`pins` are positions in `nodes`, for one net after another. Names default to positions."""
    names = range(len(sizes)) if names is None else names
    return net_tables(nodes, gather_nets(sizes, pins), NetNames(names, np.arange(len(sizes))))


def from_nets(nets: Any, nodes: Any) -> Tables:
    if hasattr(nets, "tocoo") or (isinstance(nets, np.ndarray) and nets.dtype == bool):
        raise InvalidGraphError("nets is a matrix: Hypergraph.from_matrix takes those")
    if hasattr(nets, "columns") or hasattr(nets, "adj"):
        raise InvalidGraphError(
            f"nets is a {type(nets).__name__}: give the nodes of each net. A graph needs no "
            "conversion, and a table of pins is Hypergraph(frame.groupby(net)[node].agg(list))"
        )
    if not isinstance(nets, Iterable) or isinstance(nets, str | bytes):
        hint = "; read a file with read_hypergraph" * (
            isinstance(nets, str) or hasattr(nets, "__fspath__")
        )
        raise InvalidGraphError(
            f"nets must be a sequence or a mapping of collections of nodes, not {nets!r}{hint}"
        )
    names, listed = _named(nets)
    lists = [_members(members, names[at] if names else at) for at, members in enumerate(listed)]
    flat = list(itertools.chain.from_iterable(lists))
    try:
        order = tuple(dict.fromkeys(flat)) if nodes is None else _node_order(nodes)
        positions = {node: position for position, node in enumerate(order)}
        pins = np.fromiter(map(positions.get, flat, itertools.repeat(-1)), np.int64, len(flat))
    except TypeError as error:
        raise InvalidGraphError(f"a node must be hashable: {error}") from None
    if len(positions) < len(order):
        twice = next(node for at, node in enumerate(order) if positions[node] != at)
        raise InvalidGraphError(f"nodes lists {twice!r} twice")
    for node in order:
        if _is_missing(node):
            raise InvalidGraphError(f"{node!r} cannot be a node: it stands for a missing value")
    sizes = np.fromiter(map(len, lists), np.int64, len(lists))
    for pin in np.flatnonzero(pins < 0)[:1]:
        at = int(np.searchsorted(np.cumsum(sizes), pin, side="right"))
        name = names[at] if names else at
        raise InvalidGraphError(f"net {name!r} holds {flat[pin]!r}, which nodes does not list")
    return from_pins(order, sizes, pins, names)


def _named(nets: Any) -> tuple[tuple[Hashable, ...] | None, Iterable[Any]]:
    """The nets' names if they have any, and the members of each."""
    if isinstance(nets, set | frozenset):
        return None, in_fixed_order(nets)
    if not hasattr(nets, "items") or isinstance(nets, Set):  # a view of edges is a set
        return None, nets
    names = tuple(nets.keys())
    if len(set(names)) < len(names):
        raise InvalidGraphError("two nets have the same name")
    return names, (members for _, members in nets.items())


def _members(members: Any, name: Hashable) -> Collection[Any]:
    if isinstance(members, list | tuple):
        return members
    if not isinstance(members, Iterable) or isinstance(members, str | bytes):
        raise InvalidGraphError(f"net {name!r} is {members!r}, and must be a collection of nodes")
    if isinstance(members, Set):
        return in_fixed_order(members)
    return members.tolist() if hasattr(members, "tolist") else list(members)


def in_fixed_order(items: Iterable[Any]) -> list[Any]:
    """Sorted, since the order of a set of strings changes from one process to the next."""
    try:
        return sorted(items, key=_comparable)
    except TypeError:
        return sorted(items, key=lambda item: repr(_comparable(item)))


def _comparable(item: Any) -> Any:
    """Sets compare by inclusion, which leaves most pairs in no order."""
    if isinstance(item, frozenset):
        return tuple(map(_comparable, in_fixed_order(item)))
    return tuple(map(_comparable, item)) if isinstance(item, tuple) else item


def _is_missing(node: Any) -> bool:
    if isinstance(node, float | np.floating):
        return bool(node != node)
    return node is None or type(node).__name__ in ("NAType", "NaTType")


def _node_order(nodes: Any) -> Sequence[Hashable]:
    if isinstance(nodes, Integral) and not isinstance(nodes, bool) and int(nodes) >= 0:
        return range(int(nodes))
    if not isinstance(nodes, Iterable) or isinstance(nodes, str | bytes):
        raise ValueError(f"nodes must list the nodes or be their number, not {nodes!r}")
    if isinstance(nodes, range):
        return nodes if nodes.step == 1 else tuple(nodes)
    if isinstance(nodes, set | frozenset):
        return tuple(in_fixed_order(nodes))
    return tuple(nodes.tolist() if hasattr(nodes, "tolist") else nodes)


def with_net_weights(tables: Tables, weights: Any) -> Tables:
    """`weights` is a number for each net in order, or a mapping from the nets' names."""
    assert tables.net_names is not None
    names = tables.net_names.names
    if isinstance(weights, Mapping) or (
        hasattr(weights, "keys") and all(name in weights for name in names)
    ):
        for name in names:
            if name not in weights and not hasattr(weights, "__missing__"):
                raise InvalidGraphError(f"net {name!r} has no weight in the mapping")
        weights = [weights[name] for name in names]
    if not isinstance(weights, Iterable) or isinstance(weights, str | bytes | Set):
        raise ValueError(f"weights must list a number per net, not {type(weights).__name__}")
    weights = np.asarray(weights) if hasattr(weights, "__array__") else list(weights)
    if getattr(weights, "ndim", 1) != 1 or len(weights) != len(names):
        raise InvalidGraphError(f"weights must be a number for each of the {len(names)} nets")
    values = exact_array(weights, lambda net: f"the weight of {tables.name_edge(net)}")
    return tables._replace(edge_data={**tables.edge_data, "weight": values})


def from_matrix(A: Any, model: str) -> Tables:
    """Only the pattern counts: the entries that are not zero once repeats are added up."""
    import scipy.sparse as sp

    if not isinstance(model, str) or model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(map(repr, MODELS))}, not {model!r}")
    if not (sp.issparse(A) or isinstance(A, np.ndarray)) or A.ndim != 2:
        raise InvalidGraphError(
            f"expected a SciPy sparse matrix or a two-dimensional array, not {type(A).__name__}"
        )
    if A.dtype.kind not in "biufc":
        raise InvalidGraphError(f"the matrix must hold numbers, not {A.dtype}")
    by_row = sp.csr_array(A if sp.issparse(A) else A != 0, copy=True)
    by_row.sum_duplicates()
    by_row.eliminate_zeros()
    height, width = by_row.shape
    if model == "row-net":
        return from_pins(range(width), np.diff(by_row.indptr), by_row.indices)
    if model == "column-net":
        by_column = by_row.tocsc()
        return from_pins(range(height), np.diff(by_column.indptr), by_column.indices)
    row_sizes, columns = np.diff(by_row.indptr), by_row.indices
    nodes = tuple(zip(np.repeat(np.arange(height), row_sizes).tolist(), columns.tolist()))
    sizes = np.append(row_sizes, np.bincount(columns, minlength=width))
    pins = np.append(np.arange(len(nodes)), np.argsort(columns, kind="stable"))
    names = (*(("row", i) for i in range(height)), *(("column", j) for j in range(width)))
    return from_pins(nodes, sizes, pins, names)
