"""All the constraints of a size rule together: the one reading of it that the solvers share."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from approxpart import display
from approxpart.errors import InfeasibleError, NotFoundError
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.rules.apart import Apart
from approxpart.rules.connected import Connected
from approxpart.rules.constraint import FREE, Constraint, Limits
from approxpart.rules.fixed import Fixed
from approxpart.rules.reduction import Reduction
from approxpart.rules.sizes import Sizes, common_total, joint_limits, loosening

# By the field of `SizeRule` that switches each on. `Sizes` always applies, once for each weight,
# and `Fixed` wherever the reduced graph has a terminal.
CONSTRAINTS: dict[str, type[Constraint]] = {"separate": Apart, "connected": Connected}


class Constraints:
    """Making one raises `InfeasibleError` where simple counting shows that nothing obeys `rule`.

    `instance` and all labels are those of the `reduction`. The case that holds every partition is
    `fixed_part`. `sizes` is for the first of the nodes' weights.
    """

    def __init__(self, original: Instance, rule: SizeRule) -> None:
        self.reduction = reduction = Reduction(original, rule)
        self.instance, self.rule, self.count = reduction.instance, rule, len(rule.max_weights)
        self.fixed_part, self.has_terminals = (
            reduction.fixed_part,
            bool((reduction.fixed_part != FREE).any()),
        )
        self.is_reduced = self.instance is not original
        self.all_sizes = [Sizes(reduction, rule, which) for which in range(len(rule.limits))]
        self.sizes = self.all_sizes[0]
        others: list[type[Constraint]] = [Fixed] * self.has_terminals
        others += [kind for name, kind in CONSTRAINTS.items() if getattr(rule, name)]
        self._all = [*self.all_sizes, *(kind(reduction, rule) for kind in others)]
        self.kinds: list[Hashable] = list(
            zip(*(constraint.part_kinds() for constraint in self._all))
        )
        for constraint in self._all:
            constraint.require_possible()
        if self.is_reduced and not self.admits(self.fixed_part):
            raise self.failure(proven=True)

    @property
    def is_lossless(self) -> bool:
        """Whether `limits` admit just the weights that the rule does."""
        if len(self.all_sizes) == 1:
            return self.instance.weights.lossless
        return all(sizes.whole <= common_total(len(self.all_sizes)) for sizes in self.all_sizes)

    def untied(self) -> "Constraints":
        """The same on the caller's graph, with no fixed nodes, groups or migration."""
        rule = replace(self.rule, fixed=(), together=(), migration=None)
        return Constraints(self.reduction.original, rule)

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
        return [
            node
            for constraint in self._all
            for node in constraint.decisive_nodes()
            if labels[node] == FREE
        ]

    def limits(self, *, strict: bool = False) -> Limits:
        several = len(self.all_sizes) > 1
        limits = (
            joint_limits(self.all_sizes, strict) if several else self.sizes.limits(strict=strict)
        )
        for constraint in self._all:
            limits = constraint.restrict(limits)
        return limits

    def failure(self, *, proven: bool) -> Exception:
        """What to raise where no partition was found."""
        rule, hint = self.rule.describe(), loosening(self.instance.weights)
        ties = [node for node, _ in self.rule.fixed]
        ties += [node for group in self.rule.together for node in group]
        if proven and ties:
            hint += f"; fixed and together name {display.some(map(repr, ties), len(ties))}"
        if proven:
            return InfeasibleError(f"the nodes cannot be split into {rule}{hint}")
        return NotFoundError(
            f"found no way to make {rule}, and no proof that there is none: "
            f"loosen the rule, or allow more time with time_limit{hint}"
        )
