"""Node weights as whole multiples of one unit, so that size rules can be decided exactly."""

import copy
import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from approxpart.graph.numbers import Number, as_multiples, decimal_multiples, is_whole, plain, total
from approxpart.primitives.arrays import Array, groups

_KERNEL_BITS = 60  # sums and differences of part weights stay inside int64


class NodeWeights:
    """`values == counts * unit`, exactly.

    Floats that each print with at most 15 significant digits are read as those decimals, so that
    0.1 + 0.2 weighs the same as 0.3. Other floats are read as the binary numbers that they are.

    Kernels work on `units`: `counts` itself where `lossless`, otherwise `counts` rounded to fit.
    """

    def __init__(self, values: Array, given_as: np.dtype | None = None) -> None:
        self.values = values
        self._as_floats = (values.dtype if given_as is None else given_as).kind == "f"
        decimals = decimal_multiples(values)
        self.binary = values.dtype.kind == "f" and decimals is None
        self.counts, self.unit = decimals or as_multiples(values)
        self.whole = self.unit.denominator == 1  # floats beyond 2^53 too
        count = int(total(self.counts))
        self.total = count * self.unit
        self._shift = max(0, count.bit_length() - _KERNEL_BITS)
        self.lossless = self._shift == 0
        self.units = (self.counts >> self._shift).astype(np.int64)

    @cached_property
    def floats(self) -> Array:
        return self.values.astype(np.float64)

    def merged(self, place: Array, size: int) -> "NodeWeights":
        """The weights of `size` nodes, of which `place[v]` holds node v. The unit stays."""
        merged, counts = copy.copy(self), np.zeros(size, np.int64 if self.lossless else object)
        np.add.at(counts, place, self.counts.astype(counts.dtype))
        merged.counts, merged.units = counts, (counts >> self._shift).astype(np.int64)
        over, under = self.unit.as_integer_ratio()
        if is_whole(self.values) and self.total < 2**63 and over < 2**63:
            merged.values = counts.astype(np.int64) * over
        elif self.values.dtype.kind == "f":
            merged.values = np.array([count * over / under for count in counts.tolist()])
        else:
            merged.values = np.array(
                [plain(count * self.unit) for count in counts.tolist()], object
            )
        vars(merged).pop("floats", None)
        return merged

    @property
    def case_unit(self) -> Fraction:
        """What the packings of a proof by cases count weight in: `unit`, if floats allow."""
        return self.unit if self.total < 2**900 * self.unit else Fraction(1)

    def of(self, node: int) -> Fraction:
        """The weight of one node."""
        return int(self.counts[node]) * self.unit

    def heaviest(self) -> int:
        """The position of a heaviest node."""
        return int(np.argmax(self.counts))

    def sums(self, labels: Array, count: int) -> list[Fraction]:
        """The weight under each label from 0 to `count - 1`."""
        if self.lossless:
            sums = np.zeros(count + 1, np.int64)  # the last entry takes label -1
            np.add.at(sums, labels, self.units)
            return [part * self.unit for part in sums[:count].tolist()]
        return [int(total(self.counts[part])) * self.unit for part in groups(labels, count)]

    def report(self, weight: Fraction) -> Number:
        """A weight in the kind of number that the user gave."""
        if is_whole(self.values):
            return int(weight)
        return float(weight) if self._as_floats else weight

    def share(self, fraction: Fraction) -> Fraction:
        """`fraction` of the total, rounded down where the weights are integers."""
        weight = fraction * self.total
        return Fraction(math.floor(weight)) if self.whole else weight

    def window(self, low: Fraction, high: Fraction, *, strict: bool) -> tuple[int, int]:
        """The weights from `low` to `high`, as a range of sums of `units`.

        Where units are rounded, a `strict` range admits only sets that lie within the limits, and
        the other admits all such sets.
        """
        step = self.unit * 2**self._shift
        least, most = math.ceil(low / step), math.floor(min(high, self.total) / step)
        error = 0 if self.lossless else len(self.units)
        if strict:
            return least, most if high >= self.total else most - error
        return max(0, least - error), most
