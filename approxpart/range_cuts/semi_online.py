"""Eppstein's subset sum for updates whose deletions can be foreseen."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from approxpart import options
from approxpart.range_cuts.subset_sum import (
    SubsetSum,
    doubling_batches,
    read_total,
    read_value,
    truncated,
)


class _Block(NamedTuple):
    """`sums` covers the values that stay throughout the block; the others are `active`."""

    length: int
    sums: int
    active: Counter[int]


class SemiOnlineSubsetSum:
    """`SubsetSum` with an oracle, at O(limit log(n)) per update, amortized, on word bitsets.

    `predict(k)` must return O(k) values, repeats included, among which are all the present values
    that the next k updates remove, counting the update in progress. This is Theorem 2 of Eppstein,
    "Minimum Range Balanced Cuts via Dynamic Subset Sums": the updates fall into nested blocks whose
    lengths are powers of two, and a value that outlasts a block joins its bit vector. A wrong
    prediction costs a rebuild, is counted in `mispredictions`, and leaves the answers right.

    Parameters
    ----------
    limit : int
        The greatest sum of interest.
    predict : callable
        The oracle.

    Examples
    --------
    >>> import approxpart as ap
    >>> queue = [3, 5, 6]  # removed first in, first out
    >>> sums = ap.SemiOnlineSubsetSum(10, lambda k: queue[:k])
    >>> for value in queue:
    ...     sums.add(value)
    >>> sums.best()
    9
    >>> sums.remove(queue[0])
    >>> sums.best(), sums.subset(5)
    (6, [5])
    """

    def __init__(self, limit: int, predict: Callable[[int], Iterable[int]]) -> None:
        if not callable(predict):
            raise ValueError(f"predict must be a function of k, not {predict!r}")
        self.limit, self.predict = options.count("limit", limit, 0), predict
        self.mispredictions = 0
        self._restart(Counter())

    def __len__(self) -> int:
        return self._blocks[0].active.total()

    def __repr__(self) -> str:
        return f"<SemiOnlineSubsetSum: {len(self)} values, limit {self.limit}>"

    def add(self, x: int) -> None:
        x = read_value(x, self.limit)
        self._open_blocks()
        self._update(x, 1)

    def remove(self, x: int) -> None:
        """Remove one copy of `x`."""
        if not self._blocks[0].active[x := options.count("x", x, 0)]:
            raise ValueError(f"{x} is not among the values")
        self._open_blocks()
        if not self._blocks[-1].active[x]:
            self.mispredictions += 1
            self._restart(self._blocks[0].active)
        self._update(x, -1)

    def best(self) -> int:
        """The largest sum up to `limit` that a subset reaches."""
        return self._sums().bit_length() - 1

    def subset(self, total: int) -> list[int]:
        """Values that sum to `total`, in increasing order; this solves the static problem."""
        static = SubsetSum(read_total(total, self.limit, self._sums()))
        for value in self._blocks[0].active.elements():
            static.add(value)
        return static.subset(total)

    def _restart(self, values: Counter[int]) -> None:
        """An outermost block, about as long as there are values."""
        self._blocks, self._done = [_Block(2 << values.total().bit_length(), 1, values)], 0

    def _open_blocks(self) -> None:
        """Open the blocks that start with the next update, from the longest to the shortest."""
        if self._done >= self._blocks[0].length:
            self._restart(self._blocks[0].active)
        while len(self._blocks) > 1 and self._done % self._blocks[-1].length == 0:
            self._blocks.pop()
        while (parent := self._blocks[-1]).length > 1:
            active = parent.active & Counter(self.predict(parent.length // 2))
            sums = self._with(parent.sums, parent.active - active)
            self._blocks.append(_Block(parent.length // 2, sums, active))

    def _update(self, value: int, change: int) -> None:
        for block in self._blocks:
            block.active[value] += change
            if not block.active[value]:
                del block.active[value]
        self._done += 1

    def _sums(self) -> int:
        return self._with(self._blocks[-1].sums, self._blocks[-1].active)

    def _with(self, sums: int, values: Counter[int]) -> int:
        for value, copies in doubling_batches(values):
            if value * copies <= self.limit:
                sums = truncated(sums | sums << value * copies, self.limit)
        return sums
