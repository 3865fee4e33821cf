"""How trees are stored: a few bits per node, which name its parent in a table of neighbours.

A stored tree is a little-endian bit stream with one field per table row. Field v is as wide as
the length of row v written in binary. It holds 0 where v has no parent, and otherwise i where
the parent is the i-th entry of row v. A mesh needs about three bits per node.
"""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.jit import inline, wide


class ParentTable(NamedTuple):
    """Row v, `parents[first[v]:first[v + 1]]`, lists the possible parents of node v."""

    first: Array  # int64
    parents: Array  # int32


class Forest(NamedTuple):
    """Stored trees, with an entry in each array per tree."""

    words: Array  # uint64: a row of them is a bit stream
    roots: Array  # int32
    measures: Array  # int32: which weight measure the tree spreads
    sides: Array  # float64: the right-hand side of its row in the solver's LP


def new_forest(count: int, bit_offsets: Array) -> Forest:
    words = np.zeros((count, words_per_tree(bit_offsets)), np.uint64)
    return Forest(words, np.zeros(count, np.int32), np.zeros(count, np.int32), np.zeros(count))


def field_offsets(first: Array) -> Array:
    """The bit at which each row's field starts, followed by the length of the stream."""
    return offsets(np.frexp(np.diff(first))[1], np.int64)


def words_per_tree(bit_offsets: Array) -> int:
    """The 64-bit words that a stream takes, with a spare one so that no field ends the array."""
    return int(bit_offsets[-1]) // 64 + 2


@inline
def write_field(words: Array, bit: int, code: int) -> None:
    word, shift = np.uint64(bit) >> np.uint64(6), np.uint64(bit & 63)
    words[word] |= np.uint64(code) << shift
    spill = (np.uint64(code) >> np.uint64(1)) >> (np.uint64(63) - shift)
    if spill:
        words[word + np.uint64(1)] |= spill


@inline
def read_field(words: Array, bit: int, width: int) -> int:
    word, shift = np.uint64(bit) >> np.uint64(6), np.uint64(bit & 63)
    spill = (words[word + np.uint64(1)] << np.uint64(1)) << (np.uint64(63) - shift)
    return wide(words[word] >> shift | spill) & ((1 << width) - 1)
