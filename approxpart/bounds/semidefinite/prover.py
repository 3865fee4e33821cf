"""The semidefinite relaxation as a prover."""

import math
from collections.abc import Iterator

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Proof, Prover, Start, further_gain, recent_gain
from approxpart.bounds.semidefinite.dual import Dual, Proven
from approxpart.bounds.semidefinite.model import Model
from approxpart.bounds.semidefinite.rounding import hyperplanes
from approxpart.bounds.semidefinite.solver import Solver, Stack, random_point
from approxpart.bounds.trees.relaxation import Settings
from approxpart.certificates.packing import no_proof
from approxpart.certificates.semidefinite import LARGEST, SemidefiniteProof
from approxpart.primitives.arrays import Array
from approxpart.results import is_closed
from approxpart.rules.constraints import Constraints
from lp import Progress


def obstacle(size: int, settings: Settings) -> str | None:
    """Why a proof on that many nodes could not be checked."""
    if size > LARGEST:
        return f"its proof can be checked on up to {LARGEST} nodes, and the graph has {size}"
    if 8 * size**2 > settings.memory_limit:
        return f"checking its proof on {size} nodes needs a memory_limit of {8 * size**2} bytes"
    return None


class SemidefiniteProver(Prover):
    """`bound` rests on an eigenvalue until `finish` has had a matrix factorised. A packing that
    the context shares is one more inequality."""

    proof_kind: type | None = SemidefiniteProof

    def __init__(self, constraints: Constraints, context: Context) -> None:
        settings, run = context.settings, context.run
        self.constraints, self.instance, self.run = constraints, constraints.instance, run
        self._context, self._stacked_at, self._rng = context, 0, run.spawn(1)[0]
        self._tolerance = effort.SDP_TOLERANCE if settings.tolerance is None else settings.tolerance
        self._incumbent: Array | None = None
        self.solver: Solver | None = None
        self._best: Dual | None = None  # unless it has been proven
        self._proven, self._estimate = Proven(0.0, no_proof(self.instance.size)), 0.0
        self._history: list[Progress] = []
        self._status: str | None = None
        self._is_enough = False  # whether better multipliers alone would close the gap
        self._earlier_work, self._suggested = 0, 0
        self._seconds = 0.0  # in its own steps
        size = self.instance.size
        self._proof_work = size**3 // 500 + 3 * size**2 + 6000 * size
        self._proof_seconds = self._proof_work / effort.WORK_PER_SECOND

    def set_incumbent(self, labels: Array) -> None:
        self._incumbent, self._value = labels, self.instance.cost(labels)
        if self.solver is not None and 8 * self._value < self.solver.model.ceiling:
            self._earlier_work, self.solver = self.work, None  # its scale is far off

    def step(self) -> None:
        self.started()
        began = self.run.seconds
        next(self._steps)
        self._seconds += self.run.seconds - began

    def started(self) -> Solver:
        if self.solver is None:
            assert self._incumbent is not None
            model = Model(self.constraints, self._incumbent)
            self.solver = Solver(
                model,
                self.constraints.fixed_part,
                random_point(model, self._rng),
                self._rng,
                self.run,
            )
            self._steps = self._rounds(self.solver)
        return self.solver

    def _rounds(self, solver: Solver) -> Iterator[None]:
        """Descents grow longer as the multipliers settle."""
        iterations, next_look = 0, 0.0
        while True:
            count = max(effort.SDP_ITERATIONS, min(iterations // 32, 40 * effort.SDP_ITERATIONS))
            before, iterations = self._seconds, iterations + count
            yield from solver.descend(count)
            is_last = self.run.remaining < 6 * (self._seconds - before) + self._proof_seconds
            if is_last or solver.work >= next_look:
                self._look((yield from solver.dual(effort.SDP_POLISH[self._is_enough] * count)))
                next_look = solver.work * effort.SDP_LOOKS
            if is_last:
                self._status = "time_limit"
            yield
            if not self._is_enough:
                self._stack(solver)
                solver.separate()
            solver.unfold()

    def _look(self, dual: Dual) -> None:
        unit, history = dual.model.unit, self._history
        if (estimate := max(0.0, dual.estimate * unit)) > self._estimate:
            self._best, self._estimate = dual, estimate
        self._is_enough = self._closes(dual.value * unit * (1 - effort.SDP_TOLERANCE))
        earlier = [at.lower_bound for at in history if 2 * at.work <= self.work]
        history.append(Progress(self.run.seconds, self.work, self._estimate, math.inf))
        doubt = abs(dual.value * unit - self._estimate)
        gain = self._estimate - earlier[-1] if len(earlier) > 2 else math.inf
        if doubt + gain <= self._tolerance * self._value:
            self._status = "tolerance"

    def _closes(self, bound: float) -> bool:
        return is_closed(self._value, self.instance.round_up(max(0.0, bound)))

    def _stack(self, solver: Solver) -> None:
        """Trees hold the walks back, so they join only once those have slowed down. Trees that
        prove much more than the vectors would leave no walk a multiplier to grow."""
        context, unit = self._context, solver.model.unit
        if context.packer is None or context.work < 1.5 * self._stacked_at:
            return
        has_slowed = recent_gain(self._history, self.work) <= effort.CONVERGED_ENOUGH * self.bound
        if has_slowed and solver.value * unit >= effort.SDP_STACKS * context.packer.bound:
            self._stacked_at, trees = context.work, context.packer.packing()
            solver.stack = Stack(trees.certificate, trees.loads / unit, trees.bound / unit)

    @property
    def bound(self) -> float:
        return self._estimate

    def forecast(self, work: float) -> float:
        gain = recent_gain(self._history, self.work)
        return self._estimate + further_gain(gain, self.work, work, effort.DECAY)

    @property
    def is_warming_up(self) -> bool:
        """Walks raise it slowly, so one that starts near the best bound gets time to pass that."""
        context = self._context
        is_near = effort.NEAR * context.best_bound <= self._estimate < context.best_bound
        return not self._history or (
            is_near and self.work < effort.WARM_UP * max(context.budget, context.work)
        )

    @property
    def floor(self) -> float:
        return 0.0 if self._context.is_early else super().floor

    @property
    def closing_work(self) -> float:
        return self._proof_work

    @property
    def work(self) -> int:
        return self._earlier_work + (self.solver.work if self.solver else 0)

    @property
    def status(self) -> str | None:
        if self._incumbent is None or self.run.remaining < self._proof_seconds:
            return "time_limit"
        is_polishing = not self.run.timed and self.work >= self.useful_work(math.inf)
        return self._status or ("work_limit" if is_polishing else None)

    def useful_work(self, most: float) -> float:
        return min(most, effort.SMALL_SDP * (self.instance.size**2 + len(self.instance.tails)))

    def suggestion(self, work: int) -> Start | None:
        """Now and then while the relaxation is far from the cut, and otherwise half of the time."""
        if self.solver is None or self._estimate <= 0:
            return None
        is_near = self._estimate >= effort.NEAR * self._value and self.run.rng.random() < 0.5
        if not is_near and self.work <= 4 * self._suggested:
            return None
        self._suggested = self.work
        return hyperplanes(self.constraints, self.solver.point.vectors)

    def finish(self) -> Proof:
        dual, self._best, packer = self._best, None, self._context.packer
        if dual is not None:
            proven = dual.prove(self._context.checker, packer.packing()[0] if packer else None)
            self._earlier_work += self._proof_work
            if proven is not None and proven.bound >= self._proven.bound:
                self._proven = proven
            self._estimate = self._proven.bound
        bound, certificate = self._proven
        history = (at._replace(lower_bound=min(at.lower_bound, bound)) for at in self._history)
        return Proof(bound, bound, certificate, tuple(history), self._status)
