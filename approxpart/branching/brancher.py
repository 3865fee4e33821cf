"""Branch and bound, with the face of a relaxation whose bound goes on rising after the LP's."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.branching.case_lp import TOLERANCES
from approxpart.branching.cases import Cases
from approxpart.branching.explorer import HOPE, Explorer
from approxpart.branching.lineage import Hints
from approxpart.branching.two_way import TwoWayExplorer
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.packing import TreePacking
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.run import Run
from lp import Progress

FIRST_LOOK = 75_000_000  # the LP's work before its gains are judged; less on a small graph
CONVERGED = 1e-3  # the LP's gain over a doubling of its work, below which branching takes over
CONVERGED_ENOUGH = 2e-2  # the same where branching looks the better use of the time
WORTH_A_TRIAL = 0.08  # the same for a trial, with two parts
TRIAL_WORK = 1 / 8  # of the LP's so far
TRIAL_WINS = 4.0  # times the LP's last gain: a trial that adds so much goes on even before that
LAST_TRIAL = 0.88  # the share of a time limit at which it begins
NEARLY_SOLVED = 0.95  # of the root's bound: the work that this took is what a case's LP may take


class Brancher:
    """Solves the LP for `rule`, and once that has converged hands over to an `Explorer`.

    With two parts, flows often close the gap long before that. So whenever the LP's work has
    doubled and it is nearly converged, an explorer gets a short trial.

    If `eager`, branching goes on even when the proof no longer fits the memory.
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
        self._two_way = len(rule.max_weights) == 2
        own = replace(settings, memory_limit=max(2**16, settings.memory_limit // (1 + eager)))
        self.root = Relaxation(instance, [Measure(instance.weights, cap)], own, run, TOLERANCES)
        self.explorer: Explorer | None = None
        self.found: Array | None = None  # the best partition that branching has met
        self._incumbent: Array | None = None
        self._looked = (0, 0.0)  # the root's work and bound at the last look
        self._gain = math.inf  # of that bound since the look before
        self._allowance = math.inf  # the explorer's work, if it is on trial
        self._tried: tuple[BranchingProof, Fraction] | None = None  # the best trial that has ended
        self._tried_work = 0

    @cached_property
    def _cases(self) -> Cases:
        return Cases(self.instance, self.rule)

    def aim(self, labels: Array) -> None:
        """Learn of a partition, which only cheaper ones need beat."""
        self._incumbent = labels
        if self.explorer is not None:
            self.explorer.aim(labels)

    def step(self) -> None:
        root = self.root
        if self.explorer is not None:
            self._explore(self.explorer)
        elif self._incumbent is None or root.status or (self._tried and self._is_late()):
            self.settle()
        elif root.work >= max(2 * self._looked[0], root.fair_work(16 * FIRST_LOOK) // 16):
            self._look(self._incumbent)
        else:
            root.step()

    def _is_late(self) -> bool:
        return self.run.expired(LAST_TRIAL)

    def _look(self, incumbent: Array) -> None:
        root = self.root
        self._gain, self._looked = root.lower - self._looked[1], (root.work, root.lower)
        short = root.lower + 2 * HOPE * self._gain < self.instance.cost(incumbent) - 1
        hasty = self.eager and short and not self._two_way
        if self._gain <= (CONVERGED_ENOUGH if hasty else CONVERGED) * root.lower:
            self.settle()
        elif self._two_way and self._gain <= WORTH_A_TRIAL * root.lower:
            self._begin(TRIAL_WORK * root.work)

    def settle(self) -> None:
        """End the root's LP, and begin to branch."""
        self._begin(math.inf)

    def _begin(self, allowance: float) -> None:
        root, instance, cases = self.root, self.instance, self._cases
        root.finish()
        unused = instance.prices * root.unused_shares()
        hints = Hints(root.lower, unused, root.guide(), root.certificate())
        given = cases, math.floor(self.cap / instance.weights.unit), hints, self.settings, self.run
        if self._two_way:
            solved = (
                at.work for at in root.history if at.lower_bound >= NEARLY_SOLVED * root.lower
            )
            self.explorer = TwoWayExplorer(*given, next(solved, root.work))
        else:
            self.explorer = Explorer(*given)
        self._allowance = allowance
        if self._incumbent is not None:
            self.explorer.aim(self._incumbent)

    def _explore(self, explorer: Explorer) -> None:
        explorer.step()
        self.found = self.found if explorer.found is None else explorer.found
        full = explorer.kept is not None
        if self._allowance == math.inf or (explorer.work < self._allowance and not full):
            return
        bound = explorer.lower or Fraction(0)
        multiple = 1.0 if self._gain <= CONVERGED_ENOUGH * self.root.lower else TRIAL_WINS
        winning = bound - self._root_bound() >= multiple * self._gain or self._is_late()
        if explorer.over or (winning and not full):
            self._allowance = math.inf
            return
        if self._explored() > max(self._root_bound(), self._tried[1] if self._tried else 0):
            self._tried = explorer.proof(), self._explored()
        self.explorer, self._tried_work = None, self._tried_work + explorer.work

    def _root_bound(self) -> Fraction:
        return self._cases.steps(self.root.lower) * self._cases.step

    @property
    def impossible(self) -> bool:
        """Whether the cases have shown that no partition obeys the rule."""
        return self.explorer is not None and self.explorer.lower is None

    @property
    def lower(self) -> float | Fraction:
        unchecked = self.explorer.lower if self.explorer and self.eager else None
        return max(self.checkable, unchecked or 0.0)

    @property
    def checkable(self) -> float | Fraction:
        """The part of `lower` that `certificate` proves."""
        return max(self.root.lower, self._tried[1] if self._tried else 0.0, self._explored())

    def _explored(self) -> Fraction:
        if self.explorer is None:
            return Fraction(0)
        return self.explorer.kept[1] if self.explorer.kept else self.explorer.lower or Fraction(0)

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
        return self.root.work + self._tried_work + (self.explorer.work if self.explorer else 0)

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
        """The best tree of cases, unless the root's packing proves as much."""
        if not (self.explorer or self._tried) or self.checkable <= self._root_bound():
            return self.root.certificate()
        if self._tried and self._tried[1] == self.checkable:
            return self._tried[0]
        assert self.explorer is not None
        return self.explorer.proof()
