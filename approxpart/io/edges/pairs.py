"""Matching the two directions in which a file may list an edge."""

from typing import NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array

_SHIFT = 32


class Pairs(NamedTuple):
    """Pairs of nodes, each with a value and the line that lists it.

    A key holds the lesser node in its upper half, and the greater node in its lower half.
    """

    keys: Array
    values: Array
    lines: Array

    def take(self, chosen: Array) -> "Pairs":
        return Pairs(self.keys[chosen], self.values[chosen], self.lines[chosen])

    def ends(self) -> tuple[Array, Array]:
        """The lesser and the greater node of every pair."""
        return (self.keys >> _SHIFT).astype(np.int32), (self.keys % 2**_SHIFT).astype(np.int32)

    def numbers(self, pair: int) -> tuple[int, int]:
        """The nodes of one pair, numbered from 1 as in the file."""
        low, high = divmod(int(self.keys[pair]), 2**_SHIFT)
        return low + 1, high + 1

    def repeats(self) -> Array:
        """Which pairs join the same nodes as the pair before them."""
        return np.diff(self.keys, prepend=-1) == 0


def split_arcs(tails: Array, heads: Array, values: Array, lines: Array) -> tuple[Pairs, Pairs]:
    """The arcs that lead upward to a greater node, and those that lead downward, both sorted."""

    def side(chosen: Array, low: Array, high: Array) -> Pairs:
        keys = (low[chosen].astype(np.int64) << _SHIFT) | high[chosen]
        return _sorted(Pairs(keys, values[chosen], lines[chosen]))

    return side(tails < heads, tails, heads), side(tails > heads, heads, tails)


def _sorted(pairs: Pairs) -> Pairs:
    if (pairs.keys[1:] > pairs.keys[:-1]).all():
        return pairs
    pairs = pairs.take(np.argsort(pairs.keys))
    repeats = pairs.repeats()
    tied = np.flatnonzero(repeats | np.roll(repeats, -1))  # ordered by value, so that sides align
    order = tied[np.lexsort((pairs.lines[tied], pairs.values[tied], pairs.keys[tied]))]
    pairs.values[tied], pairs.lines[tied] = pairs.values[order], pairs.lines[order]
    return pairs


def add_repeats(pairs: Pairs) -> Pairs:
    """Each pair once, with the sum of its values."""
    starts = np.flatnonzero(~pairs.repeats())
    if len(starts) == len(pairs.keys):
        return pairs
    values = pairs.values
    if values.dtype.kind == "i" and int(np.abs(values).max()) * len(values) >= 2**63:
        values = values.astype(object)
    with np.errstate(over="ignore", invalid="ignore"):  # make_tables refuses an infinite sum
        return pairs.take(starts)._replace(values=np.add.reduceat(values, starts))


def unite(upward: Pairs, downward: Pairs, advice: str = "", *, compare: bool) -> Pairs:
    """Each pair of either side once. Neither side has repeats; `compare` demands equal values."""
    if not len(upward.keys) or not len(downward.keys):
        return upward if len(upward.keys) else downward
    partners = np.searchsorted(upward.keys, downward.keys).clip(max=len(upward.keys) - 1)
    shared = upward.keys[partners] == downward.keys
    if compare:
        require_equal_values(upward.take(partners[shared]), downward.take(shared), advice)
    if shared.all():
        return upward
    return _sorted(Pairs._make(map(np.concatenate, zip(upward, downward.take(~shared)))))


def require_equal_values(upward: Pairs, downward: Pairs, advice: str = "") -> None:
    """Refuse two listings of the same pairs that disagree on a weight."""
    for pair in np.flatnonzero(upward.values != downward.values)[:1]:
        one, other = (f"{s.values[pair]} on line {s.lines[pair]}" for s in (upward, downward))
        raise InvalidGraphError(
            f"edge {upward.numbers(pair)} has two different weights, {one} and {other}{advice}"
        )


def make_tables(size: int, upward: Pairs, downward: Pairs | None, *, weighted: bool) -> Tables:
    """The undirected graph with the edges `upward`, or the directed one with both sides' arcs."""
    (tails, heads), pairs = upward.ends(), upward
    if downward is not None:
        low, high = downward.ends()
        tails, heads = np.concatenate([tails, high]), np.concatenate([heads, low])
        pairs = Pairs._make(map(np.concatenate, zip(upward, downward)))

    def owner(edge: int) -> str:
        return f"line {pairs.lines[edge]}: the total weight of edge {pairs.numbers(edge)}"

    edge_data = {"weight": exact_array(pairs.values, owner)} if weighted else {}
    return Tables(range(size), tails, heads, downward is not None, edge_data, {})
