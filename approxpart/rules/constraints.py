"""All the constraints of a size rule together: the one reading of it that the solvers share."""

from collections.abc import Hashable

import numpy as np

from approxpart.errors import InfeasibleError, NotFoundError
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.rules.apart import Apart
from approxpart.rules.connected import Connected
from approxpart.rules.constraint import FREE, Constraint, Limits
from approxpart.rules.sizes import Sizes, loosening

# By the field of `SizeRule` that switches each on. `Sizes` always applies.
CONSTRAINTS: dict[str, type[Constraint]] = {"separate": Apart, "connected": Connected}


class Constraints:
    """Making one raises `InfeasibleError` where simple counting shows that nothing obeys `rule`."""

    def __init__(self, instance: Instance, rule: SizeRule) -> None:
        self.instance, self.rule, self.count = instance, rule, len(rule.max_weights)
        self.sizes = Sizes(instance, rule)
        others = (kind(instance, rule) for name, kind in CONSTRAINTS.items() if getattr(rule, name))
        self._all = [self.sizes, *others]
        self.kinds: list[Hashable] = list(zip(*(own.part_kinds() for own in self._all)))
        for constraint in self._all:
            constraint.require_possible()

    def admits(self, labels: Array) -> bool:
        return all(constraint.admits(labels) for constraint in self._all)

    def parts_to_try(self, labels: Array) -> list[int]:
        """Of the empty parts that every constraint treats alike, only the first is needed."""
        sizes = np.bincount(labels + 1, minlength=self.count + 1)[1:].tolist()
        first = {self.kinds[part]: part for part in reversed(range(self.count)) if not sizes[part]}
        return [p for p in range(self.count) if sizes[p] or first[self.kinds[p]] == p]

    def barred(self, labels: Array) -> Array:
        """Per node and part: True only if fixing that free node there leaves no partition."""
        barred = np.zeros((len(labels), self.count), bool)
        for constraint in self._all:
            constraint.rule_out(labels, barred)
        return barred

    def decisive_nodes(self, labels: Array) -> list[int]:
        """The free nodes that are worth fixing before any other."""
        return [node for own in self._all for node in own.decisive_nodes() if labels[node] == FREE]

    def limits(self, *, strict: bool = False) -> Limits:
        limits = self.sizes.limits(strict=strict)
        for constraint in self._all:
            limits = constraint.restrict(limits)
        return limits

    def failure(self, *, proven: bool) -> Exception:
        """What to raise where no partition was found."""
        rule, hint = self.rule.describe(), loosening(self.instance.weights)
        if proven:
            return InfeasibleError(f"the nodes cannot be split into {rule}{hint}")
        return NotFoundError(
            f"found no way to make {rule}, and no proof that there is none: "
            f"loosen the rule, or allow more time with time_limit{hint}"
        )
