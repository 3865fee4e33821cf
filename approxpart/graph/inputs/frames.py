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
    numbered = names == list(map(str, range(len(names))))
    if len(names) < 2 or (len(rows) == len(names) > 3 and not _names_its_ends(names, frame)):
        raise InvalidGraphError(
            "a DataFrame must have the same labels on its rows and columns, or a column for each "
            f"end of an edge: {ADVICE}"
        )
    ends = headers.find_ends(names, lambda _: ADVICE)
    pair = frame.iloc[:, list(ends)]
    for row in np.flatnonzero(pair.isna().to_numpy().any(axis=1))[:1]:
        raise InvalidGraphError(f"row {rows[row]!r} of the DataFrame lacks an end of its edge")
    both = [pair.iloc[:, end].to_numpy() for end in (0, 1)]
    if all(own.dtype.kind in "if" for own in both):
        nodes, (tails, heads) = name_nodes(np.array([whole_if_floats(own) for own in both]))
    else:
        nodes, (tails, heads) = name_nodes(pair.astype(object).to_numpy().T)
    others = [at for at in range(len(names)) if at not in ends]
    columns = {frame.columns[at]: _values(frame.iloc[:, at]) for at in others}
    unnamed = [names[at] for at in others if numbered]
    rivals = unnamed or headers.weight_candidates([names[at] for at in others], [])
    reading = [f"the ends are the columns {names[ends[0]]!r} and {names[ends[1]]!r}"]
    if len(rivals) == 1:
        columns["weight"] = columns[frame.columns[names.index(rivals[0])]]
    reading.append(f"the weight is {rivals[0]!r}" if "weight" in columns else "no weight is chosen")
    tables = Tables(nodes, tails, heads, False, columns, {}, None, tuple(reading), tuple(rivals))
    return once_if_doubled(without_loops(tables))


def _names_its_ends(names: list[str], frame: Any) -> bool:
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    return bool(headers.named_ends(names) or (not is_numeric and headers.paired_columns(names)))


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
