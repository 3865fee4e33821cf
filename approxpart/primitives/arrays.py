"""The array type used in annotations, and small helpers on arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def frozen(values: Array) -> Array:
    """A read-only view of `values`."""
    view = values.view()
    view.flags.writeable = False
    return view


def offsets(counts: Array, dtype: Any = np.int32) -> Array:
    """Where each of several consecutive runs starts, followed by where the last one ends."""
    starts = np.zeros(len(counts) + 1, dtype)
    np.cumsum(counts, out=starts[1:])
    return starts


def groups(labels: Array, count: int) -> list[Array]:
    """The positions that carry each label from 0 to `count - 1`. Negative labels are left out."""
    order = np.argsort(labels, kind="stable")
    ends = np.searchsorted(labels[order], np.arange(count + 1))
    return [order[start:stop] for start, stop in zip(ends[:-1], ends[1:])]


def compact(labels: Array) -> Array:
    """Non-negative labels renumbered from 0 up, in the same order and without gaps."""
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]
