"""Adjacency matrices as `Tables`."""

from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array, for_kernels, stable_order
from approxpart.primitives.jit import index, kernel
from approxpart.primitives.prefetch import AHEAD, prefetch

ROUNDING = (1e-11, 1e-5)  # by which opposite entries may differ: doubles, and shorter floats


def from_sparse(matrix: Any) -> Tables:
    _require_square(matrix.shape)
    if (upper := _upper_triangle(matrix)) is not None:
        tails, heads, data = upper
        values = exact_array(data, lambda i: f"the weight of edge ({tails[i]}, {heads[i]})")
        return Tables(range(matrix.shape[0]), tails, heads, False, {"weight": values}, {})
    entries = matrix.tocoo(copy=True)
    if matrix.format == "bsr":  # its zeros only fill the blocks
        entries.eliminate_zeros()
    if matrix.dtype == bool:  # True twice is True
        entries.sum_duplicates()
    return _from_entries(matrix.shape[0], entries.row, entries.col, entries.data)


def from_dense(matrix: Array) -> Tables:
    _require_square(matrix.shape)
    dense = np.asarray(np.ma.filled(matrix, 0))
    rows, columns = np.nonzero(dense != 0)
    return _from_entries(len(dense), rows, columns, dense[rows, columns])


def agree(one: Array, other: Array, tolerance: float = ROUNDING[0]) -> bool:
    """Whether two sides of a matrix are equal, or are floats that only rounding tells apart."""
    if one.shape != other.shape or one.dtype.kind != "f":
        return np.array_equal(one, other)
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(((one == other) | (np.abs(one - other) <= tolerance * np.abs(one))).all())


def _upper_triangle(matrix: Any) -> tuple[Array, Array, Array] | None:
    """The rows, columns and values above the diagonal, if a compressed matrix lists each entry
    once and in order, as its transpose does."""
    if (
        matrix.format not in ("csr", "csc")
        or matrix.dtype.kind not in "biuf"
        or matrix.nnz >= 2**31
    ):
        return None
    first, others = for_kernels(matrix.indptr), for_kernels(matrix.indices)
    found = np.empty((4, matrix.nnz // 2 + 1), np.int32)
    if (count := _pair_entries(first, others, first[:-1].copy(), found)) < 0:
        return None
    (tails, heads, places, mirrors), data = found[:, :count], matrix.data[: matrix.nnz]
    if not count or (data == data[0]).all():
        return tails.copy(), heads.copy(), data[:count]
    values = data.take(places)
    return (tails.copy(), heads.copy(), values) if (values == data.take(mirrors)).all() else None


@kernel
def _pair_entries(first: Array, others: Array, cursor: Array, found: Array) -> int:
    """Fill `found` with the row, column and place of each entry above the diagonal, and the place
    of its mirror image. Return how many there are, or -1 if the pattern is not as it must be.

    A row's `cursor` is at its first entry that no earlier row has matched.
    """
    count = 0
    for row in range(len(cursor)):
        last = row - 1
        for place in range(cursor[row], first[row + 1]):
            coming = index(others[min(place + AHEAD, len(others) - 1)])
            prefetch(others, cursor[coming] if coming < len(cursor) else 0)
            column = others[place]
            if not last < column < len(cursor):
                return -1
            last, mirror = column, cursor[index(column)]
            if column > row:
                if mirror >= first[column + 1] or others[mirror] != row or count == found.shape[1]:
                    return -1
                found[0, count], found[1, count] = row, column
                found[2, count], found[3, count] = place, mirror
                cursor[index(column)] += 1
                count += 1
    return count


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InvalidGraphError(f"an adjacency matrix must be square, not of shape {shape}")


def _from_entries(size: int, rows: Array, columns: Array, values: Array) -> Tables:
    """The graph of a matrix's entries: undirected if it is symmetric. Repeated entries add up."""
    tolerance = ROUNDING[values.dtype in (np.float16, np.float32)]
    off_diagonal = rows != columns
    rows, columns = rows[off_diagonal], columns[off_diagonal]
    values = exact_array(
        values[off_diagonal], lambda i: f"the weight of edge ({rows[i]}, {columns[i]})"
    )
    upward = rows < columns
    above = _sorted_entries(size, rows[upward], columns[upward], values[upward])
    below = _sorted_entries(size, columns[~upward], rows[~upward], values[~upward])
    directed = not all(
        agree(one[above[1] != 0], other[below[1] != 0], tolerance)
        for one, other in zip(above, below)
    )
    if directed:
        keys, values = _sorted_entries(size, rows, columns, values)
    elif np.array_equal(above[0], below[0]):
        keys, values = above
    else:  # a zero is stored on one side only
        keys, first = np.unique(np.concatenate([above[0], below[0]]), return_index=True)
        values = np.concatenate([above[1], below[1]])[first]
    tails, heads = (end.astype(np.int32) for end in np.divmod(keys, max(size, 1)))
    return Tables(range(size), tails, heads, directed, {"weight": values}, {})


def _sorted_entries(size: int, rows: Array, columns: Array, values: Array) -> tuple[Array, Array]:
    keys = rows.astype(np.int64) * size + columns
    if (keys[1:] > keys[:-1]).all():
        return keys, values
    order = stable_order(keys)
    keys, values = keys[order], values[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    if len(starts) == len(keys):
        return keys, values
    sums = np.add.reduceat(values.astype(object), starts)  # Python ints do not overflow
    return keys[starts], exact_array(sums, lambda i: "the sum of repeated entries")
