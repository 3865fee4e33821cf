"""The spreading-metric LP of one case."""

import numpy as np

from approxpart import effort
from approxpart.bounds.trees.measures import case_measures, merge_fixed
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.branching.cases import Cases
from approxpart.graph.instance import Instance
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE
from approxpart.run import Run


class CaseLP:
    """Each part's fixed nodes are contracted, and the edges between parts are left out.

    Values per edge are for `instance.edges`.
    """

    def __init__(
        self, cases: Cases, labels: Array, start: Array, settings: Settings, run: Run
    ) -> None:
        instance, edges = cases.instance, cases.instance.edges
        merged = merge_fixed(labels)
        measures = case_measures(cases.constraints, labels, merged)
        self._open = (labels[edges.tails] == FREE) | (labels[edges.heads] == FREE)
        self._cut = ~self._open & (labels[edges.tails] != labels[edges.heads])
        ends = merged[edges.tails[self._open]], merged[edges.heads[self._open]]
        tables = Tables(range(merged.max() + 1), *ends, False, {}, {})
        self._small = Instance(tables, edges.capacities[self._open], measures[0].weights)
        lengths = np.zeros(len(self._small.prices))
        np.maximum.at(lengths, self._small.merged, start[self._open])
        self.relaxation = Relaxation(
            self._small, measures, settings, run, effort.BOUND_TOLERANCES, lengths
        )
        self._capacities, self._safety = edges.capacities, 1 - len(instance.tails) * 2.0**-50

    @property
    def value(self) -> float:
        return self.relaxation.lower * self._safety

    def unused(self) -> Array:
        unused = self._capacities * self._cut
        prices = self._small.prices
        shares = self.relaxation.unused() / np.where(prices > 0, prices, 1)
        unused[self._open] = self._capacities[self._open] * shares[self._small.merged]
        return unused

    def lengths(self) -> Array:
        lengths = self._cut.astype(np.float64)
        lengths[self._open] = self.relaxation.guide()[self._small.merged]
        return lengths
