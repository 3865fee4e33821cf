"""Eppstein's fully dynamic subset sum."""

from collections.abc import Iterator, Mapping

import numpy as np

from approxpart import options
from approxpart.errors import InfeasibleError
from approxpart.primitives.arrays import Array

MOST_SHIFTS = 256  # reachable sums up to which shifting beats a Fourier transform
MOST_BITS = 2**31  # of one vector


class SubsetSum:
    """A multiset of non-negative integers, and the sums up to `limit` that its subsets reach.

    This is Theorem 1 of Eppstein, "Minimum Range Balanced Cuts via Dynamic Subset Sums": the values
    are the leaves of a balanced tree, each node holds the bit vector of the sums below it, and two
    vectors combine by a fast Fourier transform. An update costs O(limit log(limit) log(n)),
    amortized. Departures: the work waits for the next query, and sparse vectors combine by shifts.

    Parameters
    ----------
    limit : int
        The greatest sum of interest.

    Examples
    --------
    >>> import approxpart as ap
    >>> sums = ap.SubsetSum(10)
    >>> for value in (3, 5, 6):
    ...     sums.add(value)
    >>> sums.best(), sums.subset(9)
    (9, [3, 6])
    >>> sums.remove(6)
    >>> sums.best()
    8
    """

    def __init__(self, limit: int) -> None:
        self.limit = options.count("limit", limit, 0)
        self._slots: dict[int, list[int]] = {}  # the leaves that hold each value
        self._count = 0
        self._rebuild()

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<SubsetSum: {len(self)} values, limit {self.limit}>"

    def add(self, x: int) -> None:
        x = read_value(x, self.limit)
        if not self._free:
            self._rebuild()
        self._slots.setdefault(x, []).append(leaf := self._free.pop())
        self._count += 1
        self._set(leaf, x)

    def remove(self, x: int) -> None:
        """Remove one copy of `x`."""
        if (x := options.count("x", x, 0)) not in self._slots:
            raise ValueError(f"{x} is not among the values")
        self._free.append(leaf := self._slots[x].pop())
        if not self._slots[x]:
            del self._slots[x]
        self._count -= 1
        self._set(leaf, 0)
        if 8 * self._count + 16 < len(self._vectors) // 2:
            self._rebuild()

    def best(self) -> int:
        """The largest sum up to `limit` that a subset reaches."""
        return self._vector(1).bit_length() - 1

    def subset(self, total: int) -> list[int]:
        """Values that sum to `total`, in increasing order; `InfeasibleError` if there are none."""
        total = read_total(total, self.limit, self._vector(1))
        chosen, waiting = [], [(1, total)]
        while waiting:
            node, total = waiting.pop()
            if total and 2 * node >= len(self._vectors):
                chosen.append(total)
            elif total:
                share = _meeting_point(self._vector(2 * node), self._vector(2 * node + 1), total)
                waiting += [(2 * node, share), (2 * node + 1, total - share)]
        return sorted(chosen)

    def _rebuild(self) -> None:
        """Start a tree, as a heap-ordered list, with at least as many free leaves as used ones."""
        leaves = 2 << self._count.bit_length()
        self._vectors = [1] * (2 * leaves)  # 0 marks a vector that is out of date
        self._free = list(range(2 * leaves - 1, leaves - 1, -1))
        for value, slots in self._slots.items():
            slots[:] = [self._free.pop() for _ in slots]
            for leaf in slots:
                self._set(leaf, value)

    def _set(self, node: int, value: int) -> None:
        self._vectors[node] = 1 | 1 << value if value <= self.limit else 1
        while (node := node // 2) and self._vectors[node]:
            self._vectors[node] = 0

    def _vector(self, node: int) -> int:
        if not self._vectors[node]:
            sums = _sumset(self._vector(2 * node), self._vector(2 * node + 1))
            self._vectors[node] = truncated(sums, self.limit)
        return self._vectors[node]


def read_value(x: int, limit: int) -> int:
    if MOST_BITS < (x := options.count("x", x, 0)) <= limit:
        raise ValueError(f"{x} is too large: the sums are kept as bits, at most {MOST_BITS}")
    return x


def read_total(total: int, limit: int, sums: int) -> int:
    if (total := options.count("total", total, 0)) > limit:
        raise ValueError(f"total is {total}, above the limit of {limit}")
    if not sums >> total & 1:
        raise InfeasibleError(f"no subset sums to {total}")
    return total


def truncated(sums: int, limit: int) -> int:
    return sums if sums.bit_length() <= limit + 1 else sums & ((2 << limit) - 1)


def doubling_batches(values: Mapping[int, int]) -> Iterator[tuple[int, int]]:
    """Each value with 1, 2, 4, ... of its copies: batches that reach the same sums as all do."""
    for value, copies in values.items():
        batch = 1
        while copies:
            yield value, batch
            copies -= batch
            batch = min(2 * batch, copies)


def _bits(vector: int) -> Array:
    data = np.frombuffer(vector.to_bytes((vector.bit_length() + 7) // 8, "little"), np.uint8)
    return np.unpackbits(data, count=vector.bit_length(), bitorder="little")


def _sumset(one: int, other: int) -> int:
    if one.bit_count() > other.bit_count():
        one, other = other, one
    if one.bit_count() <= MOST_SHIFTS:
        sums = 0
        while one:
            shift = one.bit_length() - 1
            sums, one = sums | other << shift, one ^ 1 << shift
        return sums
    length = 1 << (one.bit_length() + other.bit_length()).bit_length()
    product = np.fft.rfft(_bits(one), length) * np.fft.rfft(_bits(other), length)
    reached = np.fft.irfft(product, length) > 0.5
    return int.from_bytes(np.packbits(reached, bitorder="little").tobytes(), "little")


def _meeting_point(one: int, other: int, total: int) -> int:
    """A sum in `one` whose complement to `total` is in `other`."""
    shares, others = np.flatnonzero(_bits(truncated(one, total))), _bits(other)
    shares = shares[total - shares < len(others)]
    return int(shares[others[total - shares].argmax()])
