"""The size vectors k of the table Q(i, k, g): how much of a part goes to each side."""

import math
from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array


class TooLarge(Exception):
    """A table would not fit."""


class Sizes(NamedTuple):
    """Side j must weigh from `low[j]` to `high[j]` of `total`.

    A size vector is coded as one integer: its first p - 1 entries are the digits in base `radix`,
    and the last entry is what they leave. Adding two vectors never carries, so codes just add.
    """

    low: list[int]
    high: list[int]
    total: int

    @property
    def radix(self) -> int:
        return 2 * max(self.high) + 1

    def code(self, side: int, weight: int) -> int:
        return weight * self.radix**side if side < len(self.high) - 1 else 0

    def bounds(self, weight: int) -> list[tuple[int, int]]:
        """What each side can hold of a part of that weight, if the rest is to complete it."""
        rest = self.total - weight
        return [(max(0, low - rest), min(high, weight)) for low, high in zip(self.low, self.high)]

    def box(self, weight: int) -> int:
        """An upper bound on the number of size vectors of a part."""
        spans = sorted(max(0, high - low + 1) for low, high in self.bounds(weight))
        return min(math.prod(spans[:-1]), math.comb(weight + len(spans) - 1, len(spans) - 1))

    def admissible(self, codes: Array, weight: int) -> Array:
        """Those of `codes` that lie within the bounds."""
        keep, used, digits = np.ones(len(codes), bool), np.zeros(len(codes), np.int64), codes
        *leading, last = self.bounds(weight)
        for low, high in leading:
            digits, digit = np.divmod(digits, self.radix)
            keep &= (low <= digit) & (digit <= high)
            used += digit
        return codes[keep & (last[0] <= weight - used) & (weight - used <= last[1])]

    def combined(self, one: Array, other: Array, weight: int, most: int) -> Array:
        """In order, the admissible sums of a code from each child, and perhaps further ones."""
        pairs, box = len(one) * len(other), self.box(weight)
        if min(pairs, box) > most:
            raise TooLarge
        if pairs < box:
            return self.admissible(np.unique(np.add.outer(one, other)), weight)
        bounds, codes, left = self.bounds(weight), np.zeros(1, np.int64), np.array([weight])
        for side in range(len(bounds) - 2, -1, -1):  # from the leading digit, so codes stay sorted
            later = bounds[:side] + bounds[-1:]
            low = np.maximum(bounds[side][0], left - sum(high for _, high in later))
            high = np.minimum(bounds[side][1], left - sum(low for low, _ in later))
            counts = np.maximum(high - low + 1, 0)
            digits = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - low, counts)
            codes = np.repeat(codes, counts) + digits * self.radix**side
            left = np.repeat(left, counts) - digits
        return codes
