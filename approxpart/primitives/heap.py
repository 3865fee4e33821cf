"""An addressable binary heap of small integers, least key first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, subroutine, wide


class Heap(NamedTuple):
    """`items[1:size + 1]` in heap order; `place[item]` is 0 for an item that is not inside."""

    items: Array
    keys: Array
    place: Array
    size: Array


def new_heap(capacity: int, dtype: DTypeLike = np.float64) -> Heap:
    """An empty heap for the items 0 to `capacity - 1`."""
    return Heap(
        np.zeros(capacity + 2, np.uint32),
        np.zeros(capacity + 2, dtype),
        np.zeros(capacity, np.uint32),
        np.zeros(1, np.int64),
    )


@inline
def _put(heap: Heap, place: int, item: int, key: float) -> None:
    heap.items[place] = item
    heap.keys[place] = key
    heap.place[item] = place


@inline
def _rise(heap: Heap, place: int, item: int, key: float) -> None:
    while place > 1 and heap.keys[place >> 1] >= key:  # among equals, last in is first out
        _put(heap, place, heap.items[place >> 1], heap.keys[place >> 1])
        place >>= 1
    _put(heap, place, item, key)


@inline
def _sink(heap: Heap, place: int, item: int, key: float) -> None:
    size = heap.size[0]
    while 2 * place <= size:
        child = 2 * place
        child += (child < size) & (heap.keys[child + 1] < heap.keys[child])
        if heap.keys[child] >= key:
            break
        _put(heap, place, heap.items[child], heap.keys[child])
        place = child
    _put(heap, place, item, key)


@subroutine
def push(heap: Heap, item: int, key: float) -> None:
    """Insert `item`, or change its key."""
    place = wide(heap.place[item])
    if place == 0:
        heap.size[0] += 1
        _rise(heap, heap.size[0], item, key)
    elif key < heap.keys[place]:
        _rise(heap, place, item, key)
    else:
        _sink(heap, place, item, key)


@subroutine
def pop(heap: Heap) -> int:
    """Remove and return the item whose key, `heap.keys[1]`, is least."""
    item, last = heap.items[1], heap.size[0]
    heap.size[0] = last - 1
    if last > 1:
        _sink(heap, 1, heap.items[last], heap.keys[last])
    heap.place[item] = 0
    return wide(item)


@subroutine
def clear(heap: Heap) -> None:
    """Remove every item."""
    for place in range(1, heap.size[0] + 1):
        heap.place[heap.items[place]] = 0
    heap.size[0] = 0
