"""The flows' relaxation as a prover."""

import itertools
import math
from dataclasses import replace

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.flows.descent import Point
from approxpart.bounds.flows.isolating import Isolated, isolating_cuts
from approxpart.bounds.flows.solver import Flows, Solver, rounded
from approxpart.bounds.prover import Proof, Prover, Start, further_gain, recent_gain
from approxpart.certificates.flows import FlowProof
from approxpart.primitives.arrays import Array
from approxpart.rules.apart import Apart
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints
from approxpart.run import LANES
from lp import Progress

FLOW_WORK = 40  # per edge, of one maximum flow
REACH = (0.3, 200)  # a descent is first hoped to close this share of the gap in so many iterations


class FlowProver(Prover):
    """It begins with a maximum flow from each fixed node to the others, or between the separated
    nodes. If it `descends`, and that fits the memory, it goes on to the relaxation's optimum.

    Those flows are found at once, unless they would take much of a time limit. Flows that wait
    may never get a turn, as other provers warm up first and then hold back time for their proofs.
    """

    proof_kind: type | None = FlowProof

    def __init__(self, constraints: Constraints, context: Context, descends: bool) -> None:
        settings, self._context, self.run = context.settings, context, context.run
        self.constraints, self.solver = constraints, Solver(constraints)
        self.descends = descends and self.solver.nbytes <= 4 * settings.memory_limit
        self._tolerance = (
            effort.FLOW_TOLERANCE if settings.tolerance is None else settings.tolerance
        )
        self.point: Point | None = None
        self._incumbent: Array | None = None
        self._value = math.inf  # of the incumbent
        self._status = None if self.descends else "memory_limit" if descends else "tolerance"
        self._history, self._values, self._suggested = list[Progress](), list[float](), 0
        self._labels = self._fixed = fixed = constraints.fixed_part
        edges = constraints.instance.edges
        count = np.count_nonzero(fixed != FREE) if constraints.rule.fixed else 0
        fitting = max(2, settings.memory_limit // (8 * len(edges.tails) + 1))
        self._waiting = int(min(count, fitting) * (count > 1))  # flows still to be found
        self._cuts, self._next_cuts = list[Isolated](), isolating_cuts(edges, fixed, self.run)
        self._flow_work, self._work = FLOW_WORK * len(edges.tails), 0
        ends = np.append(edges.tails, edges.heads)
        self._borders = float(np.tile(edges.capacities, 2)[fixed[ends] != FREE].sum())
        self._best = self._valued(fixed, [])
        if (
            not self.run.timed
            or self._waiting * self._flow_work <= effort.FLOWS_AT_ONCE * context.budget
            or count == 2
        ):
            self._isolate(self._waiting)
        if constraints.rule.separate:
            apart = np.full(len(fixed), FREE, np.int32)
            apart[list(Apart(constraints.reduction, constraints.rule).decisive_nodes())] = 0, 1
            flows = self._valued(apart, list(isolating_cuts(edges, apart, self.run)))
            if flows.bound > self._best.bound:
                self._best, self._labels = flows, apart

    def _isolate(self, count: int) -> None:
        count = min(count, self._waiting)
        self._cuts += itertools.islice(self._next_cuts, count)
        self._waiting, self._work = self._waiting - count, self._work + count * self._flow_work
        if not self._waiting:
            self._keep_cuts()
            self._cuts, self._work = [], self._work

    def _keep_cuts(self) -> None:
        if (
            self._cuts
            and (flows := self._valued(self._fixed, self._cuts)).bound >= self._best.bound
        ):
            self._best, self._labels = flows, self._fixed

    def _valued(self, labels: Array, cuts: list[Isolated]) -> Flows:
        nothing = np.zeros((len(self.constraints.instance.prices), 0))
        amounts = np.column_stack([nothing, *(cut.amounts for cut in cuts)])
        return self.solver.value(labels, np.array([cut.part for cut in cuts], np.int64), amounts)

    def set_incumbent(self, labels: Array) -> None:
        self._incumbent, self._value = labels, float(self.constraints.instance.cost(labels))

    def started(self) -> Point:
        if self.point is None:
            assert self._incumbent is not None
            self.point = self.solver.start(self._incumbent)
            if self._labels is self._fixed:
                self.point.raw_amounts[:, self._best.parts] = self._best.amounts
        return self.point

    def step(self) -> None:
        if self._waiting:
            self._isolate(2)
            return
        point, history = self.started(), self._history
        flows = self.solver.step(self._fixed, point, max(20, 10 * len(history)))
        if flows.bound > self._best.bound:
            self._best, self._labels = flows, self._fixed
        history.append(Progress(self.run.seconds, self.work, self.bound, math.inf))
        self._values.append(flows.bound)
        if len(history) % 4 == 0 and self.constraints.admits(labels := rounded(point, self._fixed)):
            self.found = labels
        lately = self._values[len(history) // 2 :]
        is_still = self.bound - min(lately) <= self._tolerance * self._value
        if len(history) > effort.FLOW_STEPS and is_still:
            self._status = "tolerance"

    @property
    def bound(self) -> float:
        return max(self._best.bound, sum(cut.value for cut in self._cuts) / 2)

    def forecast(self, work: float) -> float:
        """No flow exceeds the border of its fixed node. A descent at first loses what the flows
        prove, so its first steps say nothing."""
        if self._waiting:
            found = len(self._cuts) + min(self._waiting, work / self._flow_work)
            return self._borders / 2 * found / (len(self._cuts) + self._waiting)
        if self.is_warming_up:
            iterations = (self._descent_work + work) / (LANES * self.solver.iteration_work)
            return self.bound + REACH[0] * min(1, iterations / REACH[1]) * (
                self._value - self.bound
            )
        gain = recent_gain(self._history, self.work)
        return self.bound + further_gain(gain, self.work, work, effort.DECAY)

    @property
    def is_warming_up(self) -> bool:
        is_behind = bool(self._values) and self._values[-1] < 0.99 * self.bound
        has_time = self._descent_work < effort.WARM_UP * self._context.budget
        return has_time and len(self._values) < effort.FLOW_STEPS * (1 + 4 * is_behind)

    @property
    def floor(self) -> float:
        """Where one step takes a good part of the budget, only its forecast can earn it one."""
        step_work = 2 * self._flow_work if self._waiting else LANES * self.solver.step_work
        is_dear = step_work > effort.PROVER_FLOOR * self._context.budget
        if self._context.is_early or (is_dear and self.constraints.rule.fixed):
            return 0.0
        return effort.PROVER_FLOOR if self._waiting else super().floor

    @property
    def closing_work(self) -> float:
        return 10 * (self._best.amounts.size + sum(len(cut.amounts) for cut in self._cuts))

    @property
    def _descent_work(self) -> int:
        return LANES * self.solver.work  # an LP's is spread over the lanes

    @property
    def work(self) -> int:
        return self._work + self._descent_work

    @property
    def status(self) -> str | None:
        if self._waiting or self._status:
            return None if self._waiting else self._status
        is_late = self.run.remaining < 4 * LANES * self.solver.step_work / effort.WORK_PER_SECOND
        return "time_limit" if self._incumbent is None or is_late else None

    def suggestion(self, work: int) -> Start | None:
        is_near = self.point is not None and self.bound >= effort.NEAR * self._value
        if self.point is None or not is_near or self.work <= 2 * self._suggested:
            return None
        self._suggested, labels = self.work, rounded(self.point, self._fixed)
        return lambda _: labels

    def finish(self) -> Proof:
        self._keep_cuts()
        apart = self._labels is not self._fixed
        certificate = self.solver.certificate(self._labels, self._best, apart=apart)
        if (packer := self._context.packer) is not None:
            certificate = replace(certificate, packing=packer.packing().certificate)
        return Proof(
            self._best.bound,
            self._best.bound,
            certificate,
            tuple(self._history),
            None if self._waiting else self._status,
        )
