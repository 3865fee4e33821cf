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


def for_kernels(values: Array, dtype: Any = np.int32) -> Array:
    """As the one type of array that a kernel is compiled for. It is copied only if it must be."""
    return np.require(values, dtype, ["C", "W"])


def offsets(counts: Array, dtype: Any = np.int32) -> Array:
    """Where each of several consecutive runs starts, followed by where the last one ends."""
    starts = np.zeros(len(counts) + 1, dtype)
    np.cumsum(counts, out=starts[1:])
    return starts


def groups(labels: Array, count: int) -> list[Array]:
    """The positions that carry each label from 0 to `count - 1`. Negative labels are left out."""
    if count < 2**15 and labels.dtype.kind == "i":  # NumPy sorts those by radix
        labels = labels.clip(-1, count).astype(np.int16)
    order = np.argsort(labels, kind="stable")
    ends = np.searchsorted(labels[order], np.arange(count + 1))
    return [order[start:stop] for start, stop in zip(ends[:-1], ends[1:])]


def compact(labels: Array) -> Array:
    """Non-negative labels renumbered from 0 up, in the same order and without gaps."""
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


def stable_order(keys: Array) -> Array:
    """A stable argsort. Sorting each key's leading bits joined to its position is much faster."""
    if keys.dtype not in (np.int64, np.float64) or len(keys) < 2000:
        return np.argsort(keys, kind="stable")
    bits = keys
    if keys.dtype.kind == "f":
        bits = (keys + 0.0).view(np.int64)
        bits ^= (bits >> 63) & (2**63 - 1)  # now ordered as the floats are
    width, least = len(keys).bit_length(), bits.min()
    dropped = max(0, (int(bits.max()) - int(least)).bit_length() + width - 64)
    packed = (bits - least).view(np.uint64)
    packed >>= np.uint64(dropped)
    packed <<= np.uint64(width)
    packed |= np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    order = (packed & np.uint64(2**width - 1)).view(np.int64)
    if dropped:  # settle the runs that the leading bits cannot tell apart
        packed >>= np.uint64(width)
        same = packed[1:] == packed[:-1]
        tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
        order[tied] = order[tied][np.argsort(keys[order[tied]], kind="stable")]
    return order
