"""Counting sort, and the inverse of an order."""

import numpy as np

from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.jit import kernel


@kernel
def _place(owners: Array, cursor: Array, order: Array) -> None:
    for item in range(len(owners)):
        order[cursor[owners[item]]] = item
        cursor[owners[item]] += 1


def bucket(owners: Array, size: int) -> tuple[Array, Array]:
    """`first` and `order`, such that `order[first[v]:first[v + 1]]` are the items that v owns."""
    first = offsets(np.bincount(owners, minlength=size))
    order = np.empty(len(owners), np.int32)
    _place(owners.astype(np.int32), first.copy(), order)
    return first, order


def inverse(order: Array) -> Array:
    """The place of each node in `order`."""
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    return place
