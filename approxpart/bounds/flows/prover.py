"""The flows' relaxation as a prover."""

import itertools
import math
from dataclasses import replace

import numpy as np

from approxpart import effort
from approxpart.bounds.flows.descent import Point
from approxpart.bounds.flows.isolating import isolating_cuts
from approxpart.bounds.flows.solver import Flows, Solver, rounded
from approxpart.bounds.prover import Proof, Prover, Start
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.relaxation import Settings
from approxpart.primitives.arrays import Array
from approxpart.rules.apart import Apart
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints
from approxpart.run import LANES, Run
from lp import Progress


class FlowProver(Prover):
    """It begins with exact flows between the fixed or separated nodes, so those always prove their
    minimum cut. If it `descends`, and that fits the memory, it goes on to the relaxation's
    optimum."""

    def __init__(
        self,
        constraints: Constraints,
        settings: Settings,
        run: Run,
        trees: TreeProver | None,
        descends: bool,
    ) -> None:
        self.constraints, self.run, self._trees, self._memory = (
            constraints,
            run,
            trees,
            settings.memory_limit,
        )
        self.solver, self._pins = Solver(constraints), constraints.pins
        self.descends = descends and self.solver.nbytes <= 4 * settings.memory_limit
        self._tolerance = (
            effort.FLOW_TOLERANCE if settings.tolerance is None else settings.tolerance
        )
        self.point: Point | None = None
        self._incumbent: Array | None = None
        self._status = None if self.descends else "memory_limit" if descends else "tolerance"
        self._history, self._values, self._suggested = list[Progress](), list[float](), 0
        self._best, self._labels = (
            self._exact_flows(self._pins if constraints.rule.fixed else None),
            self._pins,
        )
        if constraints.rule.separate:
            ends = np.full(len(self._pins), FREE, np.int32)
            ends[list(Apart(constraints.reduction, constraints.rule).decisive_nodes())] = 0, 1
            if (flows := self._exact_flows(ends)).bound > self._best.bound:
                self._best, self._labels = flows, ends

    def _exact_flows(self, labels: Array | None) -> Flows:
        edges = self.constraints.instance.edges
        most = max(2, self._memory // (8 * len(edges.tails) + 1))
        cuts = (
            []
            if labels is None
            else list(itertools.islice(isolating_cuts(edges, labels, self.run), most))
        )
        parts = np.array([cut.part for cut in cuts], np.int64)
        amounts = np.column_stack([np.zeros((len(edges.tails), 0)), *(cut.amounts for cut in cuts)])
        return self.solver.value(self._pins if labels is None else labels, parts, amounts)

    def set_incumbent(self, labels: Array) -> None:
        self._incumbent, self._value = labels, float(self.constraints.instance.cost(labels))

    def started(self) -> Point:
        if self.point is None:
            assert self._incumbent is not None
            self.point = self.solver.start(self._incumbent)
            if self._labels is self._pins:
                self.point.raw_amounts[:, self._best.parts] = self._best.amounts
        return self.point

    def step(self) -> None:
        point, history = self.started(), self._history
        flows = self.solver.step(self._pins, point, max(20, 10 * len(history)))
        if flows.bound > self._best.bound:
            self._best, self._labels = flows, self._pins
        history.append(Progress(self.run.seconds, self.work, self.lower, math.inf))
        self._values.append(flows.bound)
        if len(history) % 4 == 0 and self.constraints.admits(labels := rounded(point, self._pins)):
            self.found = labels
        lately = self._values[len(history) // 2 :]
        is_still = self.lower - min(lately) <= self._tolerance * self._value
        if len(history) > effort.FLOW_STEPS and is_still:
            self._status = "tolerance"

    @property
    def lower(self) -> float:
        return self._best.bound

    @property
    def is_warming_up(self) -> bool:
        """Its first steps lose what the exact flows prove."""
        is_behind = bool(self._values) and self._values[-1] < 0.99 * self.lower
        has_time = self.work < effort.WARM_UP * self.run.effort.bound
        return has_time and len(self._values) < effort.FLOW_STEPS * (1 + 4 * is_behind)

    @property
    def may_branch(self) -> bool:
        return not self.is_warming_up

    @property
    def work(self) -> int:
        return LANES * self.solver.work  # an LP's is spread over the lanes

    @property
    def status(self) -> str | None:
        return "time_limit" if self._incumbent is None and not self._status else self._status

    def budget(self) -> float:
        return self.run.effort.bound

    def suggestion(self, work: int) -> Start | None:
        is_near = self.point is not None and self.lower >= effort.FLOW_NEAR * self._value
        if self.point is None or not is_near or self.work <= 2 * self._suggested:
            return None
        self._suggested, labels = self.work, rounded(self.point, self._pins)
        return lambda _: labels

    def finish(self) -> Proof:
        apart = self._labels is not self._pins
        certificate = self.solver.certificate(self._labels, self._best, apart=apart)
        if self._trees is not None:
            certificate = replace(certificate, packing=self._trees.some_trees())
        return Proof(self.lower, self.lower, certificate, tuple(self._history), self._status)
