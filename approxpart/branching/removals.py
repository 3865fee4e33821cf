"""Branch and bound for any separator: each case removes or keeps one more edge, arc or node.

`checker/removals.py` says how a case is labelled.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from approxpart import effort
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.branching.cases import Cases
from approxpart.branching.nodes import Open
from approxpart.branching.packing import PackingSearch
from approxpart.graph.components import pieces_of
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import as_multiples, total
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE
from approxpart.run import Run

GONE = 0  # the label of an element that is removed


class Removals:
    """A separator's rule as `Constraints` on the entries of `instance.prices`. With a `count` of
    parts, those must be nodes."""

    def __init__(self, instance: Instance, measures: Sequence[Measure], count: int | None) -> None:
        self.instance, self.measures, self.count = instance, measures, count
        self.on_nodes = instance.node_costs is not None
        self.fixed_part = np.full(len(instance.prices), FREE, np.int32)

    def parts_to_try(self, labels: Array) -> list[int]:
        count = min(self.count or 1, len(labels))
        unused = count if self.instance.directed else max(GONE, int(labels.max())) + 1
        return list(range(min(count, unused) + 1))

    def groups(self, labels: Array) -> Array:
        """The parts or pieces that what is kept forms, with -1 for a node that is not kept."""
        if self.count:
            return np.maximum(labels, GONE) - 1
        (size, tails, heads, _), kept = self.instance.edges, labels > GONE
        joins = kept[tails] & kept[heads] if self.on_nodes else kept
        pieces = pieces_of(size, tails[joins], heads[joins], self.instance.directed)
        return np.where(kept, pieces, np.int32(-1)) if self.on_nodes else pieces

    def admits(self, labels: Array) -> bool:
        groups = self.groups(labels)
        if self.count:
            tails, heads = (groups[end] for end in self.instance.edges[1:3])
            is_cut = tails > heads if self.instance.directed else tails != heads
            if (is_cut & (tails >= 0) & (heads >= 0)).any():
                return False
        return all(measure.holds(groups) for measure in self.measures)

    def barred(self, labels: Array) -> Array:
        """Per element and label: a node cannot join a part that a neighbour's part forbids."""
        barred = np.zeros((len(labels), (self.count or 1) + 1), bool)
        tails, heads = self.instance.edges[1:3]
        for part in range(1, self.count + 1 if self.count else 0):
            for ends, others, sign in ((tails, heads, 1), (heads, tails, -1)):
                offsets = sign * (part - labels[others])
                is_cut = offsets > 0 if self.instance.directed else offsets != 0
                barred[ends[is_cut & (labels[others] > GONE)], part] = True
        return barred


class RemovalCases(Cases):
    constraints: Any

    def __init__(self, constraints: Removals) -> None:
        self.constraints, self.instance = constraints, (instance := constraints.instance)
        self.costs = instance.costs if constraints.on_nodes else instance.capacities
        self._counts, self.step = as_multiples(self.costs)
        self._elements = np.arange(instance.size) if constraints.on_nodes else instance.merged
        self._safety = 1 - (instance.size + instance.extent + 64) * 2.0**-50
        degrees = np.bincount(np.append(*instance.edges[1:3]), minlength=instance.size) + 1.0
        self.degrees = degrees if constraints.on_nodes else np.ones(len(instance.prices))

    def cut(self, labels: Array) -> int:
        return int(total(self._counts[labels[self._elements] == GONE]))

    def worth(self, answer: Array) -> int:
        return self.cut(1 - self.instance.paid_for(answer))

    def answer(self, labels: Array) -> Array:
        return self.constraints.groups(labels)

    def extra(self, labels: Array, unused: Array) -> float:
        return float(unused[labels == GONE].sum())

    def penalties(self, labels: Array, unused: Array) -> Array:
        penalties = np.where(self.constraints.barred(labels), np.inf, 0.0)
        penalties[:, GONE] = unused
        return penalties


class RemovalLP:
    """The trees of one case, in the terms of `CaseLP`. What is removed costs nothing there, and
    what is kept costs more than all the rest."""

    def __init__(
        self, cases: RemovalCases, labels: Array, start: Array, settings: Settings, run: Run
    ) -> None:
        instance, self._labels, self._prices = cases.instance, labels, cases.instance.prices
        dear = 4 * float(self._prices[labels == FREE].sum())
        costs = np.where(labels == FREE, self._prices, dear * (labels != GONE))
        size, tails, heads, capacities = instance.edges
        tables = Tables(range(size), tails, heads, instance.directed, {}, {})
        graph = Instance(tables, costs, instance.weights)
        if cases.constraints.on_nodes:
            graph = Instance(tables, capacities, instance.weights, costs)
        start = np.where(labels == FREE, start, 0)
        self.relaxation = Relaxation(
            graph, cases.constraints.measures, settings, run, effort.BOUND_TOLERANCES, start
        )
        self.lengths, self._safety = self.relaxation.guide, 1 - len(instance.tails) * 2.0**-50

    @property
    def value(self) -> float:
        return self.relaxation.lower * self._safety

    def unused(self) -> Array:
        left = np.where(self._labels == FREE, self.relaxation.unused(), 0)
        return np.where(self._labels == GONE, self._prices, left)


class RemovalSearch(PackingSearch):
    cases_kind, case_lp = RemovalCases, RemovalLP

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        """The element whose length is most in doubt, after rounding the lengths for an answer."""
        cases, lengths = self.cases, opened.inherited.start
        if not (opened.streak or cases.constraints.count):
            self.offer(np.where(labels == FREE, lengths < 0.5, labels).astype(np.int32))
        node = self._forced(opened, labels, self._outlook(opened, labels, parts)[0])
        if node is not None:
            return node, opened.streak + 1
        prices = cases.instance.prices
        doubt = (lengths * (1 - 0.8 * lengths) + 0.01) * (prices / (prices.max() or 1) + 1e-9)
        return int(np.argmax(np.where(labels == FREE, doubt * cases.degrees, -1))), 0
