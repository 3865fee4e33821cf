"""Branch and bound as a prover: it owns a relaxation, and goes on where that one ends."""

import bisect
import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from approxpart import effort
from approxpart.bounds.prover import Proof, Prover, Start
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.cases import Cases
from approxpart.branching.search import CaseSearch
from approxpart.certificates.branching import BranchingProof
from approxpart.primitives.arrays import Array
from approxpart.rules.constraints import Constraints
from approxpart.run import Run


class Brancher(Prover):
    """Steps `root`, and once that has converged hands over to a `CaseSearch` of the class `kind`.

    Cheap cases often close the gap long before that. So whenever the root's work has doubled and it
    is nearly converged, such a search gets a short trial.

    If `exact`, branching goes on to the end, even when the proof no longer fits the memory.
    """

    def __init__(
        self,
        constraints: Constraints,
        root: Any,
        kind: Any,
        settings: Settings,
        run: Run,
        exact: bool,
    ) -> None:
        self.constraints, self.root, self.kind = constraints, root, kind
        self.settings, self.run, self.exact = settings, run, exact
        self.starts_linearly, self.trailing_share = root.starts_linearly, root.trailing_share
        self._search: CaseSearch | None = None
        self._rises: list[tuple[int, Fraction]] = []  # the search's work at each rise of its bound
        self._incumbent: Array | None = None
        self._value = math.inf  # of the incumbent
        self._looked = (0, 0.0)  # the root's work and bound at the last look
        self._gain = math.inf  # of that bound since the look before
        self._allowance = math.inf  # the search's work, if it is on trial
        self._tried: tuple[BranchingProof, Fraction] | None = None  # the best trial that has ended
        self._tried_work = 0
        self._lift = math.inf  # what the last trial added to the root's bound

    @cached_property
    def _cases(self) -> Cases:
        return Cases(self.constraints)

    def set_incumbent(self, labels: Array) -> None:
        self._incumbent, self._value = labels, float(self.constraints.instance.cost(labels))
        self.root.set_incumbent(labels)
        if self._search is not None:
            self._search.set_incumbent(labels)

    def step(self) -> None:
        root = self.root
        if self._search is not None:
            self._branch(self._search)
        elif self._incumbent is None:
            root.step()
        elif root.status or (self._tried and self._is_late()):
            self._begin(math.inf)
        elif root.work >= self._next_look() and root.may_branch:
            self._look()
        else:
            root.step()

    def _is_late(self) -> bool:
        return self.run.expired(effort.LAST_TRIAL)

    def _next_look(self) -> float:
        """In the root's work. Under a fixed effort, a last look comes when that is used up."""
        due = max(2 * self._looked[0], min(effort.FIRST_LOOK, self.root.budget() / 16))
        has_end = not (self.exact or self.run.timed) and self._looked[0] < self._root_budget()
        return min(due, self._root_budget()) if has_end else due

    def _root_budget(self) -> float:
        """Trials take work from the root only where that would add little."""
        return self.root.budget() - self._tried_work * self._is_converging()

    def _look(self) -> None:
        root, (work, before) = self.root, self._looked
        doublings = math.log2(root.work / work) if work else 1.0
        self._gain = (root.estimate - before) / max(doublings, 0.25)
        self._looked = root.work, max(0.0, root.estimate)
        short = root.estimate + 2 * effort.HOPE * self._gain < self._value - float(self._cases.step)
        hasty = self.exact and short and not self.kind.cheap_cases
        if self._gain <= effort.CONVERGED * self._value or (hasty and self._is_converging()):
            self._begin(math.inf)
        elif self.kind.cheap_cases and self._gain <= effort.WORTH_A_TRIAL * root.estimate:
            gap = self._value - float(self._root_bound() + self._cases.step)
            in_reach = gap <= effort.TRIAL_REACH * (self._gain + self._lift)
            is_last = not self.run.timed and root.work >= self._root_budget()
            if self._is_converging() and not is_last:
                self._begin(2 * effort.TRIAL_WORK * root.work)
            elif in_reach or is_last or self.exact or self.run.timed:
                self._begin(effort.TRIAL_WORK * root.work)

    def _is_converging(self) -> bool:
        return self._gain <= effort.CONVERGED_ENOUGH * self.root.estimate

    def _begin(self, allowance: float) -> None:
        assert self._incumbent is not None
        self._search = self.kind(self._cases, self.root, self.settings)
        self._search.set_incumbent(self._incumbent)
        self._allowance, self._rises = allowance, [(0, self._search.lower)]

    def _branch(self, search: CaseSearch) -> None:
        search.step()
        self.found = self.found if search.found is None else search.found
        if search.lower > self._rises[-1][1]:
            self._rises.append((search.work, search.lower))
        full = search.kept is not None
        if self._allowance == math.inf or (search.work < self._allowance and not full):
            return
        needed = self._gain * (1.0 if self._is_converging() else effort.TRIAL_WINS)
        self._lift = float(search.lower - self._root_bound())
        winning = self._lift >= needed or self._is_late()
        if search.over or (winning and not full):
            self._allowance = math.inf
            return
        if self._searched() > max(self._root_bound(), self._tried[1] if self._tried else 0):
            self._tried = search.proof(), self._searched()
        self._search, self._tried_work = None, self._tried_work + search.work

    def budget(self) -> float:
        """Branching gets what is left of the effort while it is on course to close the gap, and
        otherwise only what the root would have had."""
        root, search, most = self.root, self._search, self.run.effort.bound
        if self.exact:
            return math.inf
        if search is None:
            is_due = root.work >= self._next_look() and root.may_branch
            waiting = root.status or is_due or root.work < self._root_budget()
            return self.work + bool(waiting) * max(1, self._root_budget() - root.work)
        before = self.work - search.work
        if self._allowance < math.inf:
            return before + self._allowance + most
        left = max(most - before, effort.TRIAL_WORK * root.work)
        if not self._may_close(search, left):
            unspent = root.work if root.status else root.budget() - before
            left = min(left, max(unspent, effort.LEAST_BRANCHING * most))
        return before + left

    def _may_close(self, search: CaseSearch, work: float) -> bool:
        """Best-first search raises its bound by about the same at each doubling of its work."""
        earlier = self._rises[bisect.bisect(self._rises, (search.work // 4, math.inf)) - 1][1]
        gain = float(search.lower - earlier + self._cases.step) / 2
        doublings = math.log2(max(1.0, work / max(1, search.work)))
        return float(search.lower) + gain * doublings >= self._value

    def _root_bound(self) -> Fraction:
        return self._cases.steps(self.root.lower) * self._cases.step

    def _searched(self) -> Fraction:
        """What the present search's `proof` proves."""
        if self._search is None:
            return Fraction(0)
        return self._search.kept[1] if self._search.kept else self._search.lower

    def _checkable(self) -> float | Fraction:
        return max(self.root.lower, self._tried[1] if self._tried else 0.0, self._searched())

    @property
    def lower(self) -> float | Fraction:
        return max(self._checkable(), self._search.lower if self._search and self.exact else 0.0)

    @property
    def estimate(self) -> float:
        return max(self.root.estimate, float(self.lower) or -math.inf)

    @property
    def is_warming_up(self) -> bool:
        return self.root.is_warming_up and (self._search is None or self.work < effort.LATE_START)

    @property
    def status(self) -> str | None:
        if self._search is None:
            is_stuck = self._incumbent is None or self.root.status == "time_limit"
            return self.root.status if is_stuck else None
        full = self._search.kept is not None and not self.exact
        return "memory_limit" if full else "tolerance" if self._search.over else None

    @property
    def work(self) -> int:
        return self.root.work + self._tried_work + (self._search.work if self._search else 0)

    def suggestion(self, work: int) -> Start | None:
        search = self._search
        if search is None or search.sketch is None or self.run.rng.random() < 0.5:
            return self.root.suggestion(work)
        sketch, search.sketch = search.sketch, None
        return lambda _: np.array(sketch)

    def finish(self) -> Proof:
        """The best tree of cases, unless the root's certificate proves as much."""
        proof = self.root.finish()
        lower, checkable = self.lower, self._checkable()
        if not (self._search or self._tried) or lower <= self._root_bound():
            return proof._replace(status=self.status or proof.status)
        if self._tried and self._tried[1] == checkable:
            return Proof(lower, checkable, self._tried[0], proof.history, self.status)
        assert self._search is not None
        return Proof(lower, checkable, self._search.proof(), proof.history, self.status)
