"""Hitting a narrow weight window, which single moves cannot do where node weights are coarse."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array

MOST_STATES = 2**17  # per half
MOST_WORK = 3 * 10**6  # states made
STATE_WORK = 30  # in the units of `lp`


class Choice(NamedTuple):
    """The chosen items, or None; and whether every subset was accounted for."""

    items: Array | None
    exhaustive: bool
    work: int


class _Half:
    """The sums that some items can reach, each with its greatest gain."""

    def __init__(self, dtype: np.dtype) -> None:
        self.sums, self.gains = np.zeros(1, dtype), np.zeros(1)
        self.steps: list[tuple[int, int, Array]] = []

    def add(self, item: int, amount: int, gain: float) -> None:
        sums = np.append(self.sums, self.sums + amount)
        gains = np.append(self.gains, self.gains + gain)
        order = np.argsort(sums, kind="stable")
        twins = np.flatnonzero(sums[order[1:]] == sums[order[:-1]])
        order = np.delete(order, twins + (gains[order[twins]] >= gains[order[twins + 1]]))
        self.steps.append((item, len(self.sums), order.astype(np.int32)))
        self.sums, self.gains = sums[order], gains[order]

    def items(self, state: int) -> list[int]:
        chosen = []
        for item, count, origin in reversed(self.steps):
            taken, state = divmod(int(origin[state]), count)
            chosen += [item] * taken
        return chosen


def choose_subset(amounts: Array, gains: Array, low: int, high: int) -> Choice:
    """Items whose signed `amounts` sum to between `low` and `high`, with a large total gain.

    Items join two halves in order of gain, until a sum from each half meets in the window.
    """
    by_gain = np.argsort(-gains, kind="stable")
    by_gain = by_gain[amounts[by_gain] != 0]
    by_amount = np.argsort(amounts[by_gain], kind="stable")
    ordered = amounts[by_gain[by_amount]]
    repeats = np.empty(len(by_gain), np.int64)
    repeats[by_amount] = np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
    queue = by_gain[np.argsort(repeats // 8, kind="stable")].tolist()  # rare amounts are not last
    halves, work, next_look = (_Half(amounts.dtype), _Half(amounts.dtype)), 0, 12
    most_states = MOST_STATES // 8 if amounts.dtype == object else MOST_STATES
    for count, item in enumerate(queue):
        half = min(halves, key=lambda half: len(half.sums))
        full = len(half.sums) >= most_states or work > MOST_WORK
        if full or count == next_look:
            next_look += max(4, count // 4)
            if (found := _meet(halves, low, high)) is not None or full:
                return Choice(found, False, STATE_WORK * work)
        half.add(item, amounts[item], gains[item])
        work += len(half.sums) + 1000
    return Choice(_meet(halves, low, high), True, STATE_WORK * work)


def _meet(halves: tuple[_Half, _Half], low: int, high: int) -> Array | None:
    one, other = halves
    start = np.searchsorted(other.sums, low - one.sums)
    stop = np.searchsorted(other.sums, high - one.sums, side="right")
    states = np.flatnonzero(start < stop)
    if not len(states):
        return None
    best = states[np.argmax(one.gains[states] + other.gains[start[states]])]
    partner = start[best] + np.argmax(other.gains[start[best] : stop[best]])
    return np.array(one.items(best) + other.items(partner), np.int64)
