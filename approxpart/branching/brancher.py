"""Branch and bound, with the face of a relaxation whose bound goes on rising after the LP's."""

import math
from dataclasses import replace
from fractions import Fraction

from approxpart.branching.case_lp import TOLERANCES
from approxpart.branching.cases import Cases
from approxpart.branching.explorer import HOPE, Explorer, Hints
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.packing import TreePacking
from approxpart.graph.instance import Instance
from approxpart.metrics.layout import Measure
from approxpart.metrics.relaxation import Relaxation, Settings
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.run import Run
from lp import Progress

FIRST_LOOK = 75_000_000  # the LP's work before its gains are judged; less on a small graph
CONVERGED = 1e-3  # the LP's gain over a doubling of its work, below which branching starts
CONVERGED_ENOUGH = 2e-2  # the same if `eager`, where the LP alone will not close the gap


class Brancher:
    """Solves the LP for `rule`, and once that has converged hands over to an `Explorer`.

    If `eager` it does so sooner, and goes on even when the proof no longer fits the memory.
    """

    def __init__(
        self,
        instance: Instance,
        rule: SizeRule,
        cap: Fraction,
        settings: Settings,
        run: Run,
        eager: bool,
    ) -> None:
        self.instance, self.rule, self.cap = instance, rule, cap
        self.settings, self.run, self.eager = settings, run, eager
        own = replace(settings, memory_limit=max(2**16, settings.memory_limit // (1 + eager)))
        self.root = Relaxation(instance, [Measure(instance.weights, cap)], own, run, TOLERANCES)
        self.explorer: Explorer | None = None
        self._incumbent: Array | None = None
        self._looked = (0, 0.0)  # the root's work and bound at the last look

    def aim(self, labels: Array) -> None:
        """Learn of a partition, which only cheaper ones need beat."""
        self._incumbent = labels
        if self.explorer is not None:
            self.explorer.aim(labels)

    def step(self) -> None:
        if self.explorer is not None:
            self.explorer.step()
        elif self._incumbent is None or self.root.status or self._has_converged(self._incumbent):
            self.settle()
        else:
            self.root.step()

    def _has_converged(self, incumbent: Array) -> bool:
        root = self.root
        if root.work < max(2 * self._looked[0], root.fair_work(16 * FIRST_LOOK) // 16):
            return False
        gain, self._looked = root.lower - self._looked[1], (root.work, root.lower)
        short = root.lower + 2 * HOPE * gain < self.instance.cost(incumbent) - 1
        return gain <= (CONVERGED_ENOUGH if self.eager and short else CONVERGED) * root.lower

    def settle(self) -> None:
        """End the root's LP, and begin to branch."""
        root, instance = self.root, self.instance
        root.finish()
        hints = Hints(root.lower, instance.prices * root.unused_shares(), root.guide())
        cases, cap = Cases(instance, self.rule), math.floor(self.cap / instance.weights.unit)
        self.explorer = Explorer(cases, cap, hints, root.certificate(), self.settings, self.run)
        if self._incumbent is not None:
            self.explorer.aim(self._incumbent)

    @property
    def impossible(self) -> bool:
        """Whether the cases have shown that no partition obeys the rule."""
        return self.explorer is not None and self.explorer.lower is None

    @property
    def lower(self) -> float | Fraction:
        if self.explorer is None:
            return self.root.lower
        if self.explorer.kept is not None and not self.eager:
            return self.explorer.kept[1]
        return self.explorer.lower or 0.0

    @property
    def checkable(self) -> float | Fraction:
        """The part of `lower` that `certificate` proves."""
        return self.explorer.kept[1] if self.explorer and self.explorer.kept else self.lower

    @property
    def status(self) -> str | None:
        if self.explorer is None:
            return None
        full = self.explorer.kept is not None and not self.eager
        return "memory_limit" if full else "tolerance" if self.explorer.over else None

    @property
    def upper(self) -> float:
        return self.root.upper if self.explorer is None else math.inf

    @property
    def work(self) -> int:
        return self.root.work + (self.explorer.work if self.explorer else 0)

    @property
    def history(self) -> tuple[Progress, ...]:
        return self.root.history

    def fair_work(self, most: int) -> int:
        """Always more than has been done."""
        return self.work + (most if self.explorer is None else 1)

    def finish(self) -> None:
        if self.explorer is None:
            self.root.finish()

    def guide(self) -> Array:
        return self.root.guide()

    def certificate(self) -> TreePacking | BranchingProof:
        """The tree of cases, unless the root's packing proves as much."""
        if self.explorer is None:
            return self.root.certificate()
        proof, cases = self.explorer.proof(), self.explorer.cases
        raised = self.checkable > cases.steps(self.root.lower) * cases.step
        return proof if raised else proof.packings[0]
