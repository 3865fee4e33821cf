"""The balanced cut of least range, on arrays."""

import math
from collections import Counter
from fractions import Fraction
from itertools import accumulate

import numpy as np

from approxpart.errors import InfeasibleError
from approxpart.graph.numbers import show
from approxpart.graph.spanning import Ranked, spanning_forest
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.range_cuts.exchanges import Exchanges, narrowest
from approxpart.range_cuts.staircase import component_weights, walk_online, walk_semi_online
from approxpart.range_cuts.subset_sum import doubling_batches, truncated
from approxpart.run import Run

WALKS = {"semi_online": walk_semi_online, "online": walk_online}
MOST_UNITS = 2**27  # in one side, whose sums are kept as bits


def narrowest_side(edges: Ranked, run: Run) -> Array:
    """A side of a cut of least range, which in a disconnected graph is empty."""
    exchanges = Exchanges(edges, run)
    if exchanges.connected:
        return exchanges.narrowest()
    return components(edges.size, edges.tails[exchanges.low], edges.heads[exchanges.low]) == 0


def narrowest_balanced_side(
    edges: Ranked, weights: NodeWeights, wanted: Fraction, method: str, run: Run
) -> Array:
    """A side that weighs `wanted`, at most half of the total, and whose cut has the least range."""
    impossible = InfeasibleError(f"no set of nodes weighs {show(wanted)} of {show(weights.total)}")
    target, rest = divmod(wanted, weights.unit)
    if rest:
        raise impossible
    if target > MOST_UNITS or not weights.lossless:
        raise ValueError(
            f"a side weighs {target} times the node weights' common divisor, and the table of "
            f"subset sums holds at most {MOST_UNITS}: round the weights to coarser integers"
        )
    if target == 0:  # one side is weightless, so all that has weight must stay together
        held = np.flatnonzero(weights.units)
        if len(held) == edges.size:
            raise impossible
        return _weightless_side(edges, held, run)
    forests = (spanning_forest(edges, maximum=maximum).ranks for maximum in (False, True))
    ranks = np.union1d(*forests)
    tails, heads, values = (array[ranks] for array in edges[1:])
    enough = WALKS[method](tails, heads, weights.units, target, run)
    if enough[0] < 0:
        raise impossible
    low, lows = 0, np.flatnonzero(enough >= 0)
    if enough[0] > 0:
        low = lows[narrowest(values[lows], values[enough[lows] - 1])]
    removed = slice(low, enough[low])
    pieces = components(edges.size, np.delete(tails, removed), np.delete(heads, removed))
    return _choose(component_weights(pieces, weights.units), target)[pieces]


def _weightless_side(edges: Ranked, held: Array, run: Run) -> Array:
    merged = np.arange(edges.size)
    merged[held] = held[:1]
    distinct, merged = np.unique(merged, return_inverse=True)
    tails, heads = (merged[end].astype(np.int32) for end in (edges.tails, edges.heads))
    side = narrowest_side(Ranked(len(distinct), tails, heads, edges.weights), run)[merged]
    return ~side if side[held].any() else side


def _choose(values: list[int], target: int) -> Array:
    """Which of `values` to take, so that they sum to `target`: the static problem, on bitsets.

    Equal values are offered in batches of 1, 2, 4, ... To save memory only every so many vectors
    are kept, and the others are computed again on the way back.
    """
    batches, wanted = list(doubling_batches(Counter(values))), Counter[int]()
    stride = math.isqrt(len(batches)) + 1
    runs = [batches[start : start + stride] for start in range(0, len(batches), stride)]

    def vectors(sums: int, run: list[tuple[int, int]]) -> list[int]:
        return list(
            accumulate(run, lambda s, b: truncated(s | s << b[0] * b[1], target), initial=sums)
        )

    kept = list(accumulate(runs[:-1], lambda sums, run: vectors(sums, run)[-1], initial=1))
    rest = target
    for sums, run in zip(reversed(kept), reversed(runs)):
        for before, (value, copies) in reversed(list(zip(vectors(sums, run), run))):
            if not before >> rest & 1:
                wanted[value] += copies
                rest -= value * copies
    chosen = np.zeros(len(values), bool)
    for place, value in enumerate(values):
        chosen[place] = wanted[value] > 0
        wanted[value] -= 1
    return chosen
