"""Whether some cut has a smaller range, by sliding a window along the sorted edge weights.

A cut lies within a window exactly if it keeps together what the edges outside the window join. The
components for all windows come from one union-find that undoes its steps, by halving.
"""

from fractions import Fraction

import numpy as np

from approxpart.checker.constraints import pieces
from approxpart.checker.fields import require
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import as_multiples, total
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine

MOST_SUMS = 2**32  # bits for the subset sums of one window


def has_narrower_cut(
    instance: Instance, width: Fraction, target: Fraction | None, cap: int | None
) -> bool:
    """Than `width`; that spans `target`; with no side above `cap` multiples of the node weights'
    unit."""
    if not width:
        return False
    values, unit = as_multiples(instance.capacities)
    order = np.argsort(values, kind="stable")
    values = values[order].astype(
        object if max(-int(values.min()), int(values.max())) >= 2**61 else np.int64
    )
    lows = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    highs = np.searchsorted(values, values[lows] + int(width / unit))
    ends = instance.tails[order].astype(np.int64), instance.heads[order].astype(np.int64)

    def survey(lows: Array, highs: Array) -> Array:
        found = np.zeros((len(lows), 2), np.int64)
        _survey(
            *ends,
            instance.weights.units.copy(),
            lows.astype(np.int64),
            np.maximum(lows, highs),
            found,
        )
        return found.T

    counts, heaviest = survey(lows, highs)
    if target is not None:  # some edge between components is at most the target, and some at least
        below = int(np.searchsorted(values, -(-target // unit)))
        up_to = int(np.searchsorted(values, target // unit, side="right"))
        joined = (
            survey(np.maximum(lows, np.minimum(highs, up_to)), highs)[0],
            survey(lows, np.minimum(highs, below))[0],
        )
        return bool(((counts > joined[0]) & (counts > joined[1])).any())
    if cap is None:
        return bool((counts > 1).any())
    is_light = heaviest <= cap if instance.weights.lossless else True
    for window in np.flatnonzero((counts > 1) & is_light & (np.diff(highs, prepend=-1) > 0)):
        outside = np.ones(len(order), bool)
        outside[order[lows[window] : highs[window]]] = False
        if _can_halve(
            instance, pieces(instance, (instance.tails[outside], instance.heads[outside])), cap
        ):
            return True
    return False


def _can_halve(instance: Instance, labels: Array, cap: int) -> bool:
    """The first component lies on one side, and some of the others make up the second."""
    require(cap < MOST_SUMS, "the node weights are too fine for their subset sums to be checked")
    weights = np.zeros(labels.max() + 1, object)
    np.add.at(weights, labels, instance.weights.counts.astype(object))
    least, sums = max(0, int(total(instance.weights.counts)) - cap), 0
    for weight, times in zip(*np.unique(weights[1:], return_counts=True)):
        left, batch = int(times), 1
        while left:
            batch = min(batch, left)
            if batch * weight <= cap:
                sums = (sums | (sums | 1) << batch * weight) & ((2 << cap) - 1)
            left, batch = left - batch, 2 * batch
    return sums >> least != 0


@subroutine
def _join(
    tails: Array,
    heads: Array,
    start: int,
    stop: int,
    parent: Array,
    members: Array,
    weight: Array,
    log: Array,
    merges: int,
) -> tuple[int, int]:
    """Return the number of merges in `log`, and the heaviest set that these have made."""
    heaviest = 0
    for edge in range(start, stop):
        one, other = tails[edge], heads[edge]
        while parent[one] != one:
            one = parent[one]
        while parent[other] != other:
            other = parent[other]
        if one != other:
            small, large = (one, other) if members[one] < members[other] else (other, one)
            parent[small], log[merges], merges = large, small, merges + 1
            members[large] += members[small]
            weight[large] += weight[small]
            heaviest = max(heaviest, weight[large])
    return merges, heaviest


@kernel
def _survey(
    tails: Array, heads: Array, weight: Array, lows: Array, highs: Array, found: Array
) -> None:
    """Per window, the components without the edges from `lows` to `highs`, and the heaviest one's
    weight. Neither end of the windows ever falls."""
    size = len(weight)
    parent, members, log = np.arange(size), np.ones(size, np.int64), np.zeros(size, np.int64)
    # A task: its windows, the edges that were left out above it, and the state there.
    tasks, merges = [(0, len(lows) - 1, 0, len(tails), 0, weight.max())], 0
    while tasks:
        first, last, start, stop, kept, heaviest = tasks.pop()
        while merges > kept:
            merges -= 1
            small = log[merges]
            members[parent[small]] -= members[small]
            weight[parent[small]] -= weight[small]
            parent[small] = small
        for span in ((start, lows[first]), (highs[last], stop)):
            merges, heavy = _join(
                tails, heads, span[0], span[1], parent, members, weight, log, merges
            )
            heaviest = max(heaviest, heavy)
        if first == last:
            found[first, 0], found[first, 1] = size - merges, heaviest
            continue
        middle = (first + last) // 2
        tasks.append((first, middle, lows[first], highs[last], merges, heaviest))
        tasks.append((middle + 1, last, lows[first], highs[last], merges, heaviest))
