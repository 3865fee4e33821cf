"""Branch and bound as a prover: it owns a relaxation, and goes on where that one ends."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Proof, Prover, Start, further_gain, rise, start_from
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.cases import Cases
from approxpart.branching.earlier import Earlier
from approxpart.branching.errands import Dispatcher
from approxpart.branching.grafting import graft
from approxpart.branching.nodes import Piece
from approxpart.branching.search import CaseSearch
from approxpart.branching.two_way import TwoWaySearch
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.restart import WarmStart
from approxpart.primitives.arrays import Array
from lp import Progress


class Brancher(Prover):
    """Steps `root`, and once that has converged hands over to a `CaseSearch` of the class `kind`.

    Cheap cases often close the gap long before that. So whenever the root's work has doubled and it
    is nearly converged, such a search gets a short trial, and it gets the end of the call too.

    In an exact run, branching goes on to the end, even when the proof no longer fits the memory.
    Each search starts from the cases of an earlier run, if that had any on this kind of root.
    """

    def __init__(self, constraints: Any, root: Prover, kind: Any, context: Context) -> None:
        self.constraints, self.root, self.kind, self._context = constraints, root, kind, context
        self._search: CaseSearch | None = None
        self._rises: list[Progress] = []  # of the search's bound, by the search's work
        self._incumbent: Array | None = None
        self._value = math.inf  # of the incumbent, or the goal if that is less
        self._goal: Fraction | None = None
        self._looked = (0, 0.0)  # the root's work and bound at the last look
        self._gain = math.inf  # of that bound since the look before
        self._allowance = math.inf  # the search's work, if it is on trial
        self._tried: tuple[BranchingProof, Fraction] | None = None  # the best trial that has ended
        self._tried_work = 0
        self._lift = math.inf  # what the last trial added to the root's bound
        self._checked_work = 0  # of the search, that the checker has seen the proof of
        self._finished: Any = None  # the last certificate that it gave
        self._earlier = Earlier(root, context)
        # Whether the root has given way to the cases, other than for a last try as it still rose.
        self._is_for_good = self._earlier.was_for_good
        if (start := self._earlier.start) is not None:
            self._looked, self._gain = start.looked, start.gain
        if self._earlier.cases is not None:
            self._tried = self._earlier.cases
        context.long_run.branchers.add(self)

    def warm_start(self, shown: Sequence[Any] | None) -> WarmStart | None:
        """It adds its cases if they are not among the certificates that a result has `shown`."""
        root, search = self.root, self._search
        if not isinstance(root, TreeProver) or (state := root.state()) is None:
            return self._earlier.start
        is_lost = shown is not None and not any(each is self._finished for each in shown)
        proof = self.finish().certificate if is_lost and self.holds_cases else None
        proof = proof if isinstance(proof, BranchingProof) else None
        lp_work = float(search.allowed) if isinstance(search, TwoWaySearch) else 0.0
        return WarmStart(
            self._earlier.name,
            *state,
            history=root.history,
            looked=self._looked,
            gain=float(self._gain),
            is_branching=self._is_for_good,
            lp_work=lp_work,
            proof=proof,
        )

    @cached_property
    def _cases(self) -> Cases:
        return self.kind.cases_kind(self.constraints)

    def set_incumbent(self, labels: Array) -> None:
        self._incumbent = labels
        self._value = min(self._value, float(self.constraints.instance.cost(labels)))
        self.root.set_incumbent(labels)
        self._pass_on_aims()

    def aim(self, goal: Fraction) -> None:
        self._goal, self._value = goal, min(self._value, float(goal))
        self._pass_on_aims()

    def _pass_on_aims(self) -> None:
        if self._search is not None and self._incumbent is not None:
            self._search.set_incumbent(self._incumbent)
            if self._goal is not None:
                self._search.aim(self._cases.steps(self._goal))

    def step(self) -> None:
        root = self.root
        due = max(2 * self._looked[0], root.useful_work(self._context.budget) / 16)
        if self._search is not None:
            if self._allowance < math.inf and self._context.keeps_cases and self._is_late():
                self._hand_over(self._search)  # or every slice might end in the same trial
            self._branch(self._search)
        elif self._incumbent is None:
            root.step()
        elif root.status or self._earlier.is_due() or self._is_time_for_a_last_try():
            self._begin(math.inf)
        elif root.work >= due and not root.is_warming_up:
            self._look()
        else:
            root.step()

    def _is_late(self) -> bool:
        return self._context.used >= effort.LAST_TRY

    def _is_time_for_a_last_try(self) -> bool:
        is_slow = self._gain <= effort.WORTH_A_LAST_TRY * self.root.bound
        return self._is_late() and self.kind.cheap_cases and is_slow

    def _is_converging(self) -> bool:
        return self._gain <= effort.CONVERGED_ENOUGH * self.root.bound

    def _look(self) -> None:
        root, (work, before) = self.root, self._looked
        self._gain = (root.bound - before) / (math.log2(root.work / work) if work else 1.0)
        self._looked = root.work, root.bound
        gap = self._value - float(self._root_bound() + self._cases.step)
        falls_short = self._is_converging() and gap > 2 * effort.HOPE * self._gain
        must_branch = self._context.exact and falls_short and not self.kind.cheap_cases
        if self._gain <= effort.CONVERGED * self._value or must_branch:
            self._begin(math.inf)
        elif self.kind.cheap_cases and self._is_converging():
            self._begin(effort.TRIAL_WORK * root.work)

    def _begin(self, allowance: float) -> None:
        inherited, kit = self.kind.from_root(self.root)
        self._search = search = self.kind(self._cases, kit, self._context)
        if isinstance(search, TwoWaySearch) and (start := self._earlier.start) is not None:
            search.allowed = max(search.allowed, start.lp_work)
        inherited, cases = self._earlier.begin(inherited)
        first = search.begin(inherited, self.constraints.fixed_part)
        if cases is None:
            search.admit(first, search.top)
        self._pass_on_aims()
        if cases is not None:
            graft(search, first, Piece(cases, {}))
            self.found = self.found if search.found is None else search.found
        self._allowance, self._rises = allowance, [Progress(0, 0, float(search.lower), math.inf)]
        self._checked_work = 0
        if allowance == math.inf:
            self._hand_over(search)

    def _hand_over(self, search: CaseSearch) -> None:
        """The search goes on to the end of the call, with any workers."""
        self._allowance = math.inf
        self._is_for_good |= not self._is_late() or bool(self.root.status) or self._is_converging()
        if (crew := self._context.long_run.crew) is not None:
            search.delegate = Dispatcher(search, crew).run()

    def _branch(self, search: CaseSearch) -> None:
        search.step()
        self.found = self.found if search.found is None else search.found
        if (lower := float(search.lower)) > self._rises[-1].lower_bound:
            self._rises.append(Progress(0, search.work, lower, math.inf))
        is_full = search.kept is not None
        if self._allowance == math.inf or (search.work < self._allowance and not is_full):
            return
        self._lift = float(search.lower - self._root_bound())
        if search.over or ((self._lift >= self._gain or self._is_late()) and not is_full):
            self._hand_over(search)
            return
        if self._searched() > max(self._root_bound(), self._tried[1] if self._tried else 0):
            self._tried = search.proof(), self._searched()
        self._search, self._tried_work = None, self._tried_work + search.work

    def _root_bound(self) -> Fraction:
        return self._cases.steps(self.root.bound) * self._cases.step

    def _searched(self) -> Fraction:
        """What the present search's `proof` proves."""
        if self._search is None:
            return Fraction(0)
        return self._search.kept[1] if self._search.kept else self._search.lower

    @property
    def bound(self) -> float:
        counts = self._search is not None and (self._context.exact or self._search.kept is None)
        searched = self._rises[-1].lower_bound if counts else float(self._searched())
        return max(self.root.bound, searched, float(self._tried[1]) if self._tried else 0.0)

    def forecast(self, work: float) -> float:
        """Best-first search raises its bound by about the same at each doubling of its work."""
        search, root = self._search, self.root
        if search is None or self._allowance < math.inf:
            branched = max(self.bound, root.bound + self._hoped_lift())
            return branched + root.forecast(work) - root.bound
        gain = rise(self._rises, search.work / 4) + float(self._cases.step)
        return self.bound + further_gain(gain / 2, max(search.work, self.root.work / 16), work, 1)

    def _hoped_lift(self) -> float:
        """What branching may add to the root's bound. Dear cases can only close a narrow gap."""
        step = float(self._cases.step)
        if not self.kind.cheap_cases:
            return step * (self._value - self.root.bound <= effort.NARROW_GAP * step)
        return max(step, self._lift if self._tried_work else effort.FIRST_LIFT * self.root.bound)

    @property
    def floor(self) -> float:
        """A resumed run favours what it can build on. Where no relaxation with cases leads, the
        trees may still be far behind, but only they gain from one slice to the next."""
        is_resumed = self._context.exact and self._earlier.start is not None
        is_led = is_resumed and any(other.leads for other in self._context.long_run.branchers)
        return (
            effort.RESUMED_FLOOR if self.leads or (is_resumed and not is_led) else self.root.floor
        )

    @property
    def leads(self) -> bool:
        return self._earlier.leads

    @property
    def holds_cases(self) -> bool:
        has_split = self._search is not None and self._search.record.cases > 1
        return self._is_for_good and (has_split or self._earlier.cases is not None)

    @property
    def closing_work(self) -> float:
        if (search := self._search) is None:
            return self.root.closing_work
        if self._context.long_run.memory is None:
            return self.root.closing_work + effort.CLOSING * search.work
        unchecked = search.work - search.remote_work - self._checked_work
        root = self.root.closing_work * (not self._checked_work and not self._earlier.was_for_good)
        return root + effort.CLOSING * unchecked + effort.CHECKED_CASE * search.record.cases

    @property
    def status(self) -> str | None:
        if self._search is None:
            is_stuck = self._incumbent is None or self.root.status == "time_limit"
            return self.root.status if is_stuck else None
        is_full = self._search.kept is not None and not self._context.exact
        return "memory_limit" if is_full else "tolerance" if self._search.over else None

    @property
    def work(self) -> int:
        return self.root.work + self._tried_work + (self._search.work if self._search else 0)

    def suggestion(self, work: int) -> Start | None:
        search = self._search
        if search is None or search.sketch is None or self._context.run.rng.random() < 0.5:
            return self.root.suggestion(work)
        sketch, search.sketch = search.sketch, None
        return start_from(sketch)

    def finish(self) -> Proof:
        proof = self._best_proof()
        self._finished = proof.certificate
        return proof

    def _best_proof(self) -> Proof:
        """The best tree of cases, unless the root's certificate proves as much."""
        proof, search = self.root.finish(), self._search
        checkable = max(self._searched(), self._tried[1] if self._tried else 0)
        lower = max(checkable, search.lower if search and self._context.exact else 0)
        keeps_cases = self._context.keeps_cases and self.holds_cases and lower < self._value
        if lower < self._root_bound() or (lower == self._root_bound() and not keeps_cases):
            return proof._replace(status=self.status or proof.status)
        if self._tried and (search is None or self._tried[1] > self._searched()):
            return Proof(lower, checkable, self._tried[0], proof.history, self.status)
        assert search is not None
        self._checked_work = search.work - search.remote_work
        return Proof(lower, checkable, search.proof(), proof.history, self.status)
