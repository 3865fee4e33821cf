"""A pandas DataFrame as `Tables`: a labelled square matrix, or a row per edge."""

from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs import headers
from approxpart.graph.inputs.edges import (
    name_nodes,
    once_if_doubled,
    whole_if_floats,
    without_loops,
)
from approxpart.graph.inputs.matrices import from_dense, from_sparse
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array

ADVICE = 'rename them "source" and "target", or use Graph.from_edges'


def from_frame(frame: Any) -> Tables:
    rows, names = map(list, (frame.index, map(str, frame.columns)))
    if len(set(names)) < len(names):
        raise InvalidGraphError("the DataFrame has two columns of the same name")
    if len(rows) == len(names) and set(map(str, rows)) == set(names):
        return _from_matrix(frame, rows, names)
    if frame.columns.name is None and _has_ends_in_its_index(frame, names):
        return from_frame(frame.reset_index())
    numbered = names == list(map(str, range(len(names))))
    if len(names) < 2 or _could_be_a_matrix(frame, names):
        raise InvalidGraphError(
            "a DataFrame must have the same labels on its rows and columns, or a column for each "
            f"end of an edge: {ADVICE}"
        )
    ends = headers.find_ends(names, lambda _: ADVICE)
    if any(headers.weight_candidates([names[at]], []) for at in ends if len(names[at]) > 1):
        raise InvalidGraphError(f"the DataFrame does not show which columns are the ends: {ADVICE}")
    pair = frame.iloc[:, list(ends)]
    for row in np.flatnonzero(pair.isna().to_numpy().any(axis=1))[:1]:
        raise InvalidGraphError(f"row {rows[row]!r} of the DataFrame lacks an end of its edge")
    both = [pair.iloc[:, end].to_numpy() for end in (0, 1)]
    if all(own.dtype.kind in "if" for own in both):
        nodes, (tails, heads) = name_nodes(np.array([whole_if_floats(own) for own in both]))
    else:
        nodes, (tails, heads) = name_nodes(pair.astype(object).to_numpy().T)
        for twin in {str(node) for node in nodes if not isinstance(node, str)} & set(nodes):
            raise InvalidGraphError(
                f"{twin!r} is a node both as text and as a number: use one type"
            )
    others = [at for at in range(len(names)) if at not in ends]
    columns = {frame.columns[at]: _values(frame.iloc[:, at]) for at in others}
    numeric = [names[at] for at in others if frame.dtypes.iloc[at].kind in "iuf"]
    unnamed = [names[at] for at in others if numbered]
    rivals = unnamed or headers.weight_candidates([names[at] for at in others], numeric)
    reading = [f"the ends are the columns {names[ends[0]]!r} and {names[ends[1]]!r}"]
    if len(rivals) == 1:
        columns["weight"] = columns[frame.columns[names.index(rivals[0])]]
    reading.append(f"the weight is {rivals[0]!r}" if "weight" in columns else "no weight is chosen")
    tables = Tables(
        nodes, tails, heads, _are_arcs(columns), columns, {}, None, tuple(reading), tuple(rivals)
    )
    return once_if_doubled(without_loops(tables))


def _has_ends_in_its_index(frame: Any, names: list[str]) -> bool:
    levels = [str(name) for name in frame.index.names if name is not None]
    if not levels or not set(levels).isdisjoint(names) or headers.named_ends(names):
        return False
    pairs = headers.named_ends(levels + names) or headers.paired_columns(levels + names)
    return len(levels) == 2 or any(min(pair) < len(levels) for pair in pairs)


def _could_be_a_matrix(frame: Any, names: list[str]) -> bool:
    """Whether it holds only numbers, under names that do not say that they are nodes."""
    if headers.named_ends(names) or not all(kind.kind in "biuf" for kind in frame.dtypes):
        return False
    if frame.index.dtype.kind not in "iu" or frame.columns.name is not None:
        return True
    if len(names) == len(frame) > 2 and (frame.to_numpy() == frame.to_numpy().T).all():
        return True
    is_named = headers.paired_columns(names) or headers.weight_candidates(names, names)
    return (len(names) > 3 or len(names) == len(frame) == 3) and not is_named


def _are_arcs(columns: dict[Any, Array]) -> bool:
    """By a column such as Gephi's `Type`."""
    for name, column in columns.items():
        if headers.letters(str(name)) in ("type", "direction") and column.dtype == object:
            kinds = {str(value).lower() for value in column.tolist()}
            if kinds == {"directed", "undirected"}:
                raise InvalidGraphError(f"the column {name!r} has both arcs and edges: drop it")
            if kinds == {"directed"}:
                return True
    return False


def _values(column: Any) -> Array:
    """A missing number is NaN, which no weight may be."""
    if column.hasnans and column.dtype.kind in "biuf":
        return column.to_numpy(np.float64, na_value=np.nan)
    values = column.to_numpy(copy=True)
    return values if values.dtype.kind in "biuf" and not column.hasnans else _objects(column)


def _objects(column: Any) -> Array:
    return column.astype(object).to_numpy(copy=True, na_value=np.nan)


def _from_matrix(frame: Any, rows: list[Any], names: list[str]) -> Tables:
    place = {name: at for at, name in enumerate(names)}
    frame = frame.iloc[:, [place[str(row)] for row in rows]]
    is_sparse = bool(rows) and all(getattr(kind, "fill_value", 1) == 0 for kind in frame.dtypes)
    tables = from_sparse(frame.sparse.to_coo()) if is_sparse else from_dense(frame.to_numpy())
    if tables.directed and rows in ([0, 1], [0, 1, 2]) and frame.to_numpy().diagonal().any():
        raise InvalidGraphError(
            "a DataFrame this small and without labels could be a matrix or a list of edges: pass "
            "its to_numpy() for a matrix, or use Graph.from_edges"
        )
    return tables._replace(nodes=tuple(rows)).noting("the DataFrame is an adjacency matrix")
