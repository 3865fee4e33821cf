"""A pandas DataFrame as `Tables`: a labelled square matrix, or a row per edge."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs import headers
from approxpart.graph.inputs.columns import (
    JUDGED,
    LOOKS_NUMERIC,
    holds_dates,
    holds_numbers,
    likely_weights,
    looks_like_matrix,
    note_unequal_directions,
    note_unused_numbers,
    take_directions,
)
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.edges import name_nodes, take, whole_if_floats, without_loops
from approxpart.graph.inputs.ends import find_ends
from approxpart.graph.inputs.matrices import from_dense, from_sparse
from approxpart.graph.inputs.names import note_lookalikes, refuse_gaps
from approxpart.graph.inputs.opposites import both_ways, match_opposites
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array

ADVICE = 'rename those two columns "source" and "target"'


def from_frame(frame: Any) -> Tables:
    names = _names(frame)
    if _are_labels(frame.index, names):
        return _from_matrix(frame, names)
    if len(frame) > 1 and _are_labels(frame.iloc[:, :1].to_numpy().ravel(), names[1:]):
        body = frame.set_index(frame.columns[0])  # as read_csv gives it without index_col
        if _is_numeric(body) and not (headers.named_ends(names) or _are_numbered(names)):
            return _from_matrix(body, names[1:])
    if _has_ends_in_its_index(frame, names):
        return from_frame(frame.reset_index())
    if len(names) < 2 or _could_be_a_matrix(frame, names):
        raise InvalidGraphError(
            "a DataFrame must have the same labels on its rows and columns, as an adjacency "
            f"matrix, or a column for each end of an edge: {ADVICE}"
        )
    ends = _ends(frame, names)
    nodes, (tails, heads) = _nodes(frame.iloc[:, list(ends)])
    arcs, columns = take_directions(_attributes(frame, ends))
    rivals = _weights(columns, names, ends)
    reading = [f"the ends are the columns {names[ends[0]]!r} and {names[ends[1]]!r}"]
    if len(rivals) == 1:
        columns = {**columns, "weight": columns[rivals[0]]}
    shown = tuple(map(str, rivals))
    reading.append(f"the weight is {shown[0]!r}" if len(rivals) == 1 else "no weight is chosen")
    tables = Tables(nodes, tails, heads, False, columns, {}, None, tuple(reading), shown)
    if arcs is not None and arcs.any():
        return without_loops(_as_arcs(tables, arcs))
    return _as_edges(without_loops(tables), rivals)


def edge_columns(frame: Any, wants_weights: bool) -> Any:
    """For `Graph.from_edges`, the columns of the tails, the heads and any weights, in order."""
    names = list(map(str, frame.columns))
    if _are_numbered(names) or len(set(names)) < len(names):
        return frame
    if _has_ends_in_its_index(frame, names):
        return edge_columns(frame.reset_index(), wants_weights)
    try:
        ends = _ends(frame, names)
    except InvalidGraphError as error:
        if len(names) > 3:
            raise
        warn(f"the first two columns are read as the ends, but {error}")
        return frame
    columns = _attributes(frame, ends) if wants_weights else {}
    rivals = likely_weights(columns)
    if columns and not rivals and len(names) == 3 and 2 not in ends:
        # The rest of a triple is its weight, and there "time" is a duration.
        last = frame.columns[2]
        is_label = headers.is_label(names[2]) and names[2].lower() != "time"
        if not is_label and (columns[last].dtype == bool or holds_numbers(columns[last])):
            rivals = [last]
    if len(rivals) > 1:
        raise InvalidGraphError(headers.undecided(rivals, "pass one as weights="))
    if not rivals:
        note_unused_numbers(columns, "pass one as weights=, or leave those columns out")
    return frame.iloc[:, [*ends, *(names.index(str(key)) for key in rivals)]]


def _names(frame: Any) -> list[str]:
    names = list(map(str, frame.columns))
    if len(set(names)) < len(names):
        raise InvalidGraphError("the DataFrame has two columns of the same name")
    return names


def _are_labels(rows: Any, names: list[str]) -> bool:
    if len(rows) != len(names):
        return False
    return {str(row) for row in rows} == set(names) or (
        sorted({str(row).strip() for row in rows}) == sorted(map(str.strip, names))
    )


def _are_numbered(names: list[str]) -> bool:
    return names == list(map(str, range(len(names))))


def _is_numeric(frame: Any) -> bool:
    return all(kind.kind in "biuf" for kind in frame.dtypes)


def _has_ends_in_its_index(frame: Any, names: list[str]) -> bool:
    levels = [str(name) for name in frame.index.names if name is not None]
    if frame.columns.name is not None or headers.named_ends(names):
        return False
    if not levels or not set(levels).isdisjoint(names):
        return False
    pairs = headers.named_ends(levels + names) or headers.paired_columns(levels + names)
    return len(levels) == 2 or any(min(pair) < len(levels) for pair in pairs)


def _could_be_a_matrix(frame: Any, names: list[str]) -> bool:
    """Whether it holds only numbers, under names that do not say that they are nodes."""
    if headers.named_ends(names) or not _is_numeric(frame):
        return False
    if frame.index.dtype.kind not in "iu" or frame.columns.name is not None:
        return True
    if len(names) == len(frame):
        corner = frame.iloc[:JUDGED, :JUDGED]
        return looks_like_matrix(corner.to_numpy(float, na_value=0).tolist())
    return len(names) > 3 and _are_numbered(names)


def _ends(frame: Any, names: list[str]) -> tuple[int, int]:
    top = frame.iloc[:JUDGED, : headers.WIDEST].astype(object)
    rows = [list(map(str, row)) for row in top.where(top.notna(), "").to_numpy().tolist()]
    return find_ends([] if _are_numbered(names) else names, rows, lambda _: ADVICE)


def _nodes(pair: Any) -> tuple[Sequence[Hashable], Array]:
    """The nodes in two columns, and the positions of the ends among them."""
    for row in np.flatnonzero(pair.isna().to_numpy().any(axis=1))[:1]:
        label = pair.index.tolist()[row]
        raise InvalidGraphError(f"row {label!r} of the DataFrame lacks an end of its edge")
    both = [pair.iloc[:, end].to_numpy() for end in (0, 1)]
    if all(column.dtype.kind in "if" for column in both):
        return name_nodes(np.array([whole_if_floats(column) for column in both]))
    nodes, places = name_nodes(pair.astype(object).to_numpy().T)
    for twin in {str(node) for node in nodes if not isinstance(node, str)} & set(nodes):
        if all(LOOKS_NUMERIC.fullmatch(str(node)) for node in nodes):
            raise InvalidGraphError(
                f"{twin!r} is a node both as text and as a number: use one type"
            )
        # One name that is no number makes read_csv keep all the numbers of its column as text.
        nodes, places = name_nodes(np.fromiter(map(str, nodes), object, len(nodes))[places])
        break
    refuse_gaps(nodes)
    note_lookalikes(nodes)
    return nodes, places


def _attributes(frame: Any, ends: tuple[int, int]) -> dict[Any, Array]:
    others = (at for at in range(frame.shape[1]) if at not in ends)
    return {frame.columns[at]: _values(frame.iloc[:, at]) for at in others}


def _weights(columns: Mapping[Any, Array], names: list[str], ends: tuple[int, int]) -> list[Any]:
    """The columns that could be the weight."""
    if _are_numbered(names):
        return [key for key, column in columns.items() if not holds_dates(column)]
    # A column that has no name in a file has one such as "Unnamed: 2" from pandas.
    unnamed = {f"Unnamed: {at}": f"column{at + 1}" for at in range(min(ends), len(names))}
    keys = {unnamed.get(key, key): key for key in columns}
    return [keys[name] for name in likely_weights({n: columns[k] for n, k in keys.items()})]


def _as_arcs(tables: Tables, arcs: Array) -> Tables:
    """The rows that are not `arcs` become two opposite arcs, once if they are listed both ways."""
    edges = np.flatnonzero(~arcs)
    first, second = _opposites(take(tables, edges))
    if (weights := tables.edge_data.get("weight")) is not None:
        second = second[weights[edges[first]] == weights[edges[second]]]
    edges = np.delete(edges, second)
    rows, tails, heads = both_ways(tables.tails, tables.heads, np.flatnonzero(arcs), edges)
    return take(tables, rows)._replace(tails=tails, heads=heads, directed=True)


def _as_edges(tables: Tables, rivals: list[Any]) -> Tables:
    """Each row is an edge, unless every edge is listed in both directions with equal weights."""
    first, second = _opposites(tables)
    if not len(second):
        return tables
    weights = [tables.edge_data[key] for key in rivals if len(rivals) == 1]
    if 2 * len(second) == len(tables.tails) and all((w[first] == w[second]).all() for w in weights):
        note_unequal_directions(tables.edge_data, first, second)
        upward = np.where(tables.tails[first] < tables.heads[first], first, second)
        kept = take(tables, first[np.argsort(upward)])
        ends = np.sort([kept.tails, kept.heads], axis=0)
        kept = kept._replace(tails=ends[0], heads=ends[1])
        return kept.noting("each edge is listed in both directions, and counts once")
    warn(
        f"the DataFrame lists {len(second)} edge(s) in both directions, such as "
        f"{tables.name_edge(first[0])}, and both rows count: use Graph.from_edges to confirm that, "
        "with directed=True to keep arcs, or drop one direction"
    )
    return tables


def _opposites(tables: Tables) -> tuple[Array, Array]:
    return match_opposites(tables.tails, tables.heads, tables.edge_data.get("weight"))


def _values(column: Any) -> Array:
    """A missing number is NaN, which no weight may be."""
    if column.hasnans and column.dtype.kind in "biuf":
        return column.to_numpy(np.float64, na_value=np.nan)
    found = column.to_numpy(copy=True)
    return found if found.dtype.kind in "biuf" and not column.hasnans else _objects(column)


def _objects(column: Any) -> Array:
    return column.astype(object).to_numpy(copy=True, na_value=np.nan)


def _from_matrix(frame: Any, names: list[str]) -> Tables:
    rows, place = list(frame.index), {name: at for at, name in enumerate(names)}
    place = {name.strip(): at for name, at in place.items()} | place
    frame = frame.iloc[:, [place[row if row in place else row.strip()] for row in map(str, rows)]]
    is_sparse = bool(rows) and all(getattr(kind, "fill_value", 1) == 0 for kind in frame.dtypes)
    tables = from_sparse(frame.sparse.to_coo()) if is_sparse else from_dense(frame.to_numpy())
    if tables.directed and rows in ([0, 1], [0, 1, 2]) and frame.to_numpy().diagonal().any():
        raise InvalidGraphError(
            "a DataFrame this small and without labels could be a matrix or a list of edges: pass "
            "its to_numpy() for a matrix, or use Graph.from_edges"
        )
    return tables._replace(nodes=tuple(rows)).noting("the DataFrame is an adjacency matrix")
