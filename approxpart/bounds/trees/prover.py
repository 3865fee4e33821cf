"""The spreading-metric LP as a prover."""

from collections.abc import Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.prover import Proof, Prover, Start
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.bounds.trees.sampled import pack_trees
from approxpart.certificates.packing import TreePacking
from approxpart.graph.instance import Instance
from approxpart.graph.sweep import metric_graph, random_order, split_order
from approxpart.primitives import ahead
from approxpart.run import Run


class TreeProver(Relaxation, Prover):
    """With `half`, the `units` that the first of two parts should weigh, it suggests sweeps."""

    starts_linearly = True

    def __init__(
        self,
        instance: Instance,
        measures: Sequence[Measure],
        settings: Settings,
        run: Run,
        half: int | None = None,
    ) -> None:
        if run.threads > 1 and settings.solver != "highs":
            ahead.begin(pack_trees)  # while this process compiles the search
        super().__init__(instance, measures, settings, run, effort.BOUND_TOLERANCES)
        self._half, self._next_sweep = half, 0

    def _note(self) -> None:
        super()._note()
        round_up = self.instance.round_up
        if self.upper < np.inf and round_up(self.upper) <= round_up(self.lower):
            self._status = "tolerance"  # the rounded bound cannot rise

    @property
    def _first_work(self) -> int:
        """Its bound says little until some hundred trees have spread the load."""
        return effort.FIRST_TREES * (4 * self.instance.size + 2 * len(self.instance.prices))

    @property
    def is_warming_up(self) -> bool:
        affordable = min(self._first_work, effort.WARM_UP * self.run.effort.bound)
        return self.work < max(effort.LATE_START, affordable)

    @property
    def may_branch(self) -> bool:
        return self.work >= self._first_work

    def budget(self) -> float:
        return self.useful_work(self.run.effort.bound)

    def finish(self) -> Proof:
        self.update()
        return Proof(self.lower, self.lower, self.certificate(), self.history, self.status)

    def some_trees(self) -> TreePacking:
        """For a certificate of another kind to show: the packing, which is begun if need be."""
        while self.status is None and not self.lower and self.work < effort.LATE_START:
            self.step()
        return self.finish().certificate

    def suggestion(self, work: int) -> Start | None:
        if (half := self._half) is None or self.work <= self._next_sweep:
            return None
        self._next_sweep = 2 * self.work + work
        metric = metric_graph(self.instance.edges, self.guide(), self.instance.weights.units)
        return lambda rng: split_order(random_order(metric, rng), metric.weight, half)
