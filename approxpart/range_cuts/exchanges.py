"""Katoh and Iwano's edge exchanges, which turn the maximum spanning forest into the minimum one."""

from bisect import bisect_left, bisect_right
from fractions import Fraction

import numpy as np

from approxpart.graph.spanning import Ranked, spanning_forest
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, wide
from approxpart.primitives.link_cut import approach, exchange, new_forest
from approxpart.primitives.prefetch import prefetch
from approxpart.primitives.union_find import components
from approxpart.run import Run

AHEAD = 12  # exchanges, whose paths are loaded early: large forests wait for memory otherwise
SLICE = 100_000  # exchanges per kernel call


class Exchanges:
    """Exchange i brings in the minimum forest's edge of rank `low[i]` and drops that of rank
    `high[i]`. Among the cuts whose lightest edge is the one, the other is the least heaviest edge.
    """

    def __init__(self, edges: Ranked, run: Run) -> None:
        self.edges, size = edges, edges.size
        lightest, heaviest = run.map(lambda up: spanning_forest(edges, maximum=up), (False, True))
        count, first_key = len(heaviest.ranks), size + 1
        parents = np.zeros(first_key + count, np.int32)  # each edge is a node between its two ends
        parents[heaviest.child + 1] = np.arange(first_key, first_key + count)
        parents[first_key:] = heaviest.parent + 1
        forest, dropped = new_forest(parents, first_key), np.empty(count, np.int32)
        for start in range(0, count, SLICE):
            batch = slice(start, start + SLICE)
            _exchange_all(
                forest, first_key, lightest.child[batch], lightest.parent[batch], dropped[batch]
            )
            run.report(start / count)
        self.low, self.high = lightest.ranks, heaviest.ranks[dropped]

    @property
    def connected(self) -> bool:
        return len(self.low) == self.edges.size - 1

    def side(self, index: int) -> Array:
        """One side of the cut of exchange `index`: the tree before it, less the dropped edge."""
        edges, kept = self.edges, np.append(self.low[:index], self.high[index + 1 :])
        pieces = components(edges.size, edges.tails[kept], edges.heads[kept])
        return pieces == pieces[edges.tails[self.low[index]]]

    def narrowest(self) -> Array:
        return self.side(narrowest(self.edges.weights[self.low], self.edges.weights[self.high]))

    def narrowest_around(self, target: Fraction) -> Array | None:
        """One exchange's cut that spans `target`, or the union of one below it and one above."""
        weights, low, high = self.edges.weights, self.low, self.high
        ranks = range(len(weights))
        above = low >= bisect_right(ranks, target, key=weights.item)
        below = high < bisect_left(ranks, target, key=weights.item)
        starts = ends = np.flatnonzero(~above & ~below)
        if above.any() and below.any():
            starts = np.append(starts, np.flatnonzero(below)[low[below].argmax()])
            ends = np.append(ends, np.flatnonzero(above)[high[above].argmin()])
        if not len(starts):
            return None
        best = narrowest(weights[low[starts]], weights[high[ends]])
        side = self.side(starts[best])
        return side if starts[best] == ends[best] else side ^ self.side(ends[best])

    def critical(self) -> tuple[Array, Array]:
        """The ends of the intervals that contain no other, in increasing order."""
        weights = self.edges.weights
        low = weights[self.low]
        if not len(low):
            return low, low
        starts = np.flatnonzero(np.append(True, low[1:] != low[:-1]))
        high = weights[np.minimum.accumulate(self.high[::-1])[::-1][starts]]
        minimal = np.append(high[:-1] < high[1:], True)
        return low[starts][minimal], high[minimal]


def narrowest(low: Array, high: Array) -> int:
    """The place of the least `high - low`, decided exactly."""
    if low.dtype.kind == "i":
        return int((high.astype(np.uint64) - low.astype(np.uint64)).argmin())
    if low.dtype == object:
        return int((high - low).argmin())
    with np.errstate(over="ignore"):
        widths = high - low
    tied = np.flatnonzero(widths == widths.min())
    if widths[tied[0]] == 0:
        return int(tied[0])
    tied = tied[np.unique(np.array([low[tied], high[tied]]), axis=1, return_index=True)[1]]
    return min(tied.tolist(), key=lambda at: Fraction(high.item(at)) - Fraction(low.item(at)))


@kernel
def _exchange_all(
    forest: Array, first_key: int, ones: Array, others: Array, dropped: Array
) -> None:
    scouts = np.zeros(2 * AHEAD, np.int64)  # each climbs from an end of a coming edge
    for step in range(len(dropped)):
        for scout in range(2 * AHEAD):
            scouts[scout] = approach(forest, scouts[scout])
        soon, scout = min(step + AHEAD, len(dropped) - 1), 2 * (step % AHEAD)
        scouts[scout], scouts[scout + 1] = ones[soon] + 1, others[soon] + 1
        prefetch(forest, 4 * scouts[scout])
        prefetch(forest, 4 * scouts[scout + 1])
        one, other = wide(ones[step]) + 1, wide(others[step]) + 1
        dropped[step] = exchange(forest, one, other, first_key) - first_key
