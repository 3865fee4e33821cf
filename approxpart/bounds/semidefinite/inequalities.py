"""Valid inequalities on the distances d: lists of them, and their rows over pairs of nodes."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.jit import inline, kernel, wide

WALK, CLIQUE, APART = range(3)  # the last says d >= 1 of two nodes that the rule separates


class Inequalities(NamedTuple):
    """Number i is on `nodes[starts[i]:starts[i + 1]]`. A clique has two or k + 1 nodes."""

    kinds: Array  # int8
    starts: Array  # int32
    nodes: Array  # int32
    multipliers: Array

    def chosen(self, which: Array) -> "Inequalities":
        lengths = np.diff(self.starts)[which]
        starts = offsets(lengths)
        places = np.repeat(self.starts[which] - starts[:-1], lengths) + np.arange(starts[-1])
        return Inequalities(self.kinds[which], starts, self.nodes[places], self.multipliers[which])


def listed(kind: int, lengths: Array, nodes: Array) -> Inequalities:
    count = len(lengths)
    return Inequalities(np.full(count, kind, np.int8), offsets(lengths), nodes, np.zeros(count))


NONE = listed(WALK, np.zeros(0, np.int32), np.zeros(0, np.int32))


def joined(*lists: Inequalities) -> Inequalities:
    """All of them in order, without those that repeat an earlier one."""
    kinds, _, nodes, multipliers = map(np.concatenate, zip(*lists))
    starts = offsets(np.concatenate([np.diff(listed.starts) for listed in lists]))
    digests = np.empty(len(kinds), np.uint64)
    _digest(whole := Inequalities(kinds, starts, nodes, multipliers), digests)
    return whole.chosen(np.sort(np.unique(digests, return_index=True)[1]))


@inline
def _mixed(one: int, other: int) -> np.uint64:
    """A hash of an unordered pair."""
    bits = np.uint64(wide(min(one, other)) << 31 | max(one, other)) * np.uint64(0x9E3779B97F4A7C15)
    return (bits ^ bits >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)


@kernel
def _digest(rows: Inequalities, digests: Array) -> None:
    for row in range(len(digests)):
        start, last = rows.starts[row], rows.starts[row + 1] - 1
        digest = _mixed(rows.nodes[start], rows.nodes[last]) * np.uint64(1 + 2 * rows.kinds[row])
        for place in range(start, last):
            digest += _mixed(rows.nodes[place], rows.nodes[place + 1])
        digests[row] = digest


class Rows(NamedTuple):
    """Row i says `sum(coefficients[e] * d[pairs[e]]) >= sides[i]`.

    Its entries e start at `first[i]`. Pair p joins `tails[p]` and `heads[p]`. Edges come first.
    """

    tails: Array  # uint32
    heads: Array  # uint32
    first: Array  # uint32
    pairs: Array  # uint32
    coefficients: Array
    sides: Array


def expand(
    inequalities: Inequalities, tails: Array, heads: Array, loads: Array, worth: float
) -> Rows:
    """The rows of `inequalities`, and last that of a packing with `loads` on the edges."""
    lengths = np.diff(inequalities.starts)
    clique_pairs = lengths * (lengths - 1) // 2
    is_walk = inequalities.kinds == WALK
    first = offsets(np.append(np.where(is_walk, lengths, clique_pairs), len(loads)), np.uint32)
    sides = np.append(np.choose(inequalities.kinds, (0, (lengths > 2) - clique_pairs, 1)), worth)
    ends = np.empty((2, len(tails) + first[-2]), np.uint32)
    ends[:, : len(tails)] = tails, heads
    pairs, coefficients = np.empty(first[-1], np.uint32), np.empty(first[-1])
    pairs[first[-2] :], coefficients[first[-2] :] = np.arange(len(loads)), loads
    rows = Rows(ends[0], ends[1], first, pairs, coefficients, sides)
    count = _number_pairs(inequalities, len(tails), rows)
    return rows._replace(tails=ends[0, :count], heads=ends[1, :count])


@inline
def _pair(rows: Rows, table: Array, one: int, other: int) -> int:
    """The number of a pair in an open hash table, whose last entry counts the pairs."""
    one, other, mask = min(one, other), max(one, other), len(table) - 2
    slot = wide(_mixed(one, other) >> np.uint64(32)) & mask
    while table[slot] >= 0 and (rows.tails[table[slot]] != one or rows.heads[table[slot]] != other):
        slot = (slot + 1) & mask
    if table[slot] < 0:
        table[slot], rows.tails[table[-1]], rows.heads[table[-1]] = table[-1], one, other
        table[-1] += 1
    return wide(table[slot])


@kernel
def _number_pairs(inequalities: Inequalities, edges: int, rows: Rows) -> int:
    slots = 2
    while slots < 2 * len(rows.tails):
        slots *= 2
    table, nodes = np.full(slots + 1, -1, np.int32), inequalities.nodes
    table[-1] = entry = 0
    for edge in range(edges):
        _pair(rows, table, wide(rows.tails[edge]), wide(rows.heads[edge]))
    for row, kind in enumerate(inequalities.kinds):
        start, stop = inequalities.starts[row], inequalities.starts[row + 1]
        for place in range(start, stop):
            for other in range(place + 1, place + 2 if kind == WALK else stop):
                following = nodes[other if other < stop else start]
                rows.pairs[entry] = _pair(rows, table, wide(nodes[place]), wide(following))
                rows.coefficients[entry] = 1.0 if kind != CLIQUE and other < stop else -1.0
                entry += 1
    return wide(table[-1])
