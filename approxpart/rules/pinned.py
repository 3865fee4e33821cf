"""The constraint that each anchor of the reduced graph lies in its part."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE, Constraint, Limits


class Pinned(Constraint):
    @cached_property
    def _anchors(self) -> Array:
        return np.flatnonzero(self.reduction.pins != FREE)

    def admits(self, labels: Array) -> bool:
        return bool((labels[self._anchors] == self.reduction.pins[self._anchors]).all())

    def part_kinds(self) -> Sequence[Hashable]:
        """A part with an anchor is like no other."""
        anchored = set(self.reduction.pins[self._anchors].tolist())
        return [part if part in anchored else FREE for part in range(self.count)]

    def restrict(self, limits: Limits) -> Limits:
        size, real = self.instance.size, self.reduction.real
        ghosts = np.arange(size if real < size else 0) >= real
        return limits._replace(pins=self.reduction.pins, ghosts=ghosts)
