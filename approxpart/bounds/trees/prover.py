"""The spreading-metric LP as a prover."""

import math
from collections.abc import Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.context import SharedPacking
from approxpart.bounds.prover import Proof, Prover, Start, further_gain, recent_gain
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.bounds.trees.warm import fits, restored, stored
from approxpart.certificates.packing import TreePacking
from approxpart.certificates.restart import TreeBlock, WarmStart
from approxpart.graph.instance import Instance
from approxpart.graph.sweep import metric_graph, random_order, split_order
from approxpart.primitives.arrays import Array
from approxpart.run import Run
from lp import Progress
from lp.packing import Young


def first_work(instance: Instance) -> int:
    """That of the first few hundred trees, until which the load is too uneven to branch on."""
    return effort.FIRST_TREES * (4 * instance.size + 2 * instance.extent)


def packing_forecast(history: Sequence[Progress], work: float, more: float, cut: float) -> float:
    """A packing's bound at first doubles with its work, and levels off below the `cut`."""
    if not history or not (bound := history[-1].lower_bound):
        return 0.0
    gain = recent_gain(history, work)
    decay = min(2.0, effort.DECAY + effort.STEEPNESS * gain / bound)
    gain = further_gain(gain, work, more, decay)
    return bound + gain / math.hypot(1, gain / max(cut - bound, 1e-3 * bound))


class TreeProver(Relaxation, Prover):
    """With `half`, the `units` that the first of two parts should weigh, it suggests sweeps."""

    proof_kind: type | None = TreePacking

    def __init__(
        self,
        instance: Instance,
        measures: Sequence[Measure],
        settings: Settings,
        run: Run,
        half: int | None = None,
        start: Array | None = None,
    ) -> None:
        super().__init__(instance, measures, settings, run, effort.BOUND_TOLERANCES, start)
        self._half, self._next_sweep, self._value = half, 0, math.inf

    def _note(self) -> None:
        super()._note()
        round_up = self.instance.round_up
        if self.upper < np.inf and round_up(self.upper) <= round_up(self.lower):
            self._status = "tolerance"  # the rounded bound cannot rise

    @property
    def bound(self) -> float:
        return self.lower

    def set_incumbent(self, labels: Array) -> None:
        self._value = float(self.instance.cost(labels))

    def forecast(self, work: float) -> float:
        return min(self.upper, packing_forecast(self._history, self.work, work, self._value))

    @property
    def is_warming_up(self) -> bool:
        return self.work < first_work(self.instance)

    @property
    def floor(self) -> float:
        """It can forecast from its first trees on."""
        return effort.PROVER_FLOOR if self._history else effort.WARM_UP_FLOOR

    @property
    def status(self) -> str | None:
        is_polishing = not self.run.timed and self.work >= self.useful_work(math.inf)
        return super().status or ("work_limit" if is_polishing else None)

    def finish(self) -> Proof:
        self.update()
        return self.proof()

    def state(self) -> tuple[Array, float, tuple[TreeBlock, ...]] | None:
        """The lengths, the fills and the blocks of its packing engine, if that has any."""
        engine = self._engines[0] if self._engines else None
        if not isinstance(engine, Young) or not engine.blocks:
            return None
        return engine.lengths, engine.fills, tuple(map(stored, engine.blocks))

    def go_on(self, start: WarmStart) -> bool:
        """Take up an earlier state before any step, unless it is that of another LP."""
        engine = self._engines[0] if self._engines else None
        if not isinstance(engine, Young) or not (start.history and start.blocks):
            return False
        if not fits(start, self._oracle.network, len(self._costs), self._oracle.demand.caps.shape):
            return False
        engine.go_on(start.lengths, start.fills, list(map(restored, start.blocks)))
        self._history = [Progress(0.0, at.work, at.lower_bound, math.inf) for at in start.history]
        self._spent = [start.history[-1].work // len(self._spent)] * len(self._spent)
        self._note()
        return True

    def packing(self) -> SharedPacking:
        """The trees so far, which are begun if need be."""
        while self.status is None and not self.lower and self.work < effort.LATE_START:
            self.step()
        return SharedPacking(self.finish().certificate, self.lower, self.loads())

    def suggestion(self, work: int) -> Start | None:
        if (half := self._half) is None or self.work <= self._next_sweep:
            return None
        self._next_sweep = 2 * self.work + work
        metric = metric_graph(self.instance.edges, self.guide(), self.instance.weights.units)
        return lambda rng: split_order(random_order(metric, rng), metric.weight, half)
