"""Closing the gap from both sides: the search and any number of provers take turns."""

import bisect
import math
from collections.abc import Callable, Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.prover import INFEASIBLE, Proof, Prover
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number
from approxpart.primitives.arrays import Array
from approxpart.results import is_closed
from approxpart.run import Run
from approxpart.solve.search import Search


class _Account:
    """What a task has spent, in work or under a time limit in seconds, and what that has gained."""

    def __init__(self, task: Search | Prover) -> None:
        self.task, self.spent, self.level = task, 0.0, task.estimate
        self.pace = 0.0  # the seconds that a step takes
        self.seen: Array | None = None  # the task's `found`
        self._rises = [(0.0, self.level)]

    def step(self, run: Run) -> None:
        work, started = self.task.work, run.seconds
        self.task.step()
        seconds = run.seconds - started
        self.pace += (seconds - self.pace) * (0.3 if self.spent else 1)
        self.spent += seconds if run.timed else max(1, self.task.work - work)
        if (level := self.task.estimate) != self.level:
            self.level = level
            self._rises.append((self.spent, level))

    def gain(self) -> float:
        """Over the last half of what it has spent."""
        earlier = self._rises[bisect.bisect(self._rises, (self.spent / 2, math.inf)) - 1][1]
        return max(0.0, self.level - earlier) if earlier > -math.inf else 0.0


def _outlook(account: _Account, leader: _Account, has_settled: bool) -> tuple[float, float]:
    """The gain that counts for a task, and its least share. Both are 0 for one that trails."""
    gain, task = account.gain(), account.task
    if isinstance(task, Search):
        return gain, effort.SEARCH_SHARE if gain else effort.IDLE_SEARCH_SHARE
    if task.is_warming_up:
        return 0.0, task.share
    is_near = account.level >= effort.RIVAL * leader.level
    if account is not leader and task.budget() == math.inf and is_near and not leader.gain():
        return 0.0, effort.RIVAL_SHARE  # another kind of branching may finish the proof sooner
    is_steep = task.starts_linearly and has_settled and gain >= effort.STEEP * account.level
    margin = account.level + (effort.STEEP_HOPE if is_steep else effort.HOPE) * gain - leader.level
    return (min(gain, margin), task.share) if margin >= 0 else (0.0, 0.0)


def _is_hopeless(account: _Account, leader: _Account) -> bool:
    """On a vast graph, trees that lag so far would only fill the memory."""
    task, lags = account.task, account.level < effort.HOPELESS * leader.level
    return isinstance(task, Prover) and task.starts_linearly and lags and not task.is_warming_up


class Scheduler:
    """Gives each step to the task that has lately closed most of the gap per unit of work.

    Every task keeps a least share (see `effort`), so one that was slow to start can still show its
    worth. `best` is the cheapest partition that any task has found, or that `consider` was given.
    """

    def __init__(
        self, instance: Instance, run: Run, search: Search | None, provers: Sequence[Prover]
    ) -> None:
        self._instance, self._run, self._search, self._provers = instance, run, search, provers
        self._accounts = [_Account(task) for task in (search, *provers) if task is not None]
        self.best: Array | None = None
        self._value: Number | None = None
        self._bound: tuple[Number, Number] = 0.0, 0  # as proven, and rounded up
        self._reserve = 2e-7 * (4 * instance.size + len(instance.tails))  # seconds for assembly

    def consider(self, labels: Array) -> None:
        """`labels` must obey the rule."""
        value = self._instance.cost(labels)
        if self._value is None or value < self._value:
            self.best, self._value = labels, value
            for prover in self._provers:
                prover.set_incumbent(labels.astype(np.int32))

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Go on until cut and bound meet, `until` holds, or no task deserves more."""
        while not (self._is_closed() or until()) and (account := self._choose()):
            account.step(self._run)
            done = min(own.task.work / max(1, own.task.budget()) for own in self._accounts)
            figures = {} if self._value is None else {"cut": self._value}
            self._run.report(done, **figures, bound=self._bound[1])

    def finish(self) -> Proof | None:
        """The strongest proof, and among equals that of the earliest prover."""
        proofs, round_up = list[Proof](), self._instance.round_up
        for prover in self._provers:
            if all(prover.estimate > proof.lower for proof in proofs):  # finishing may be dear
                proofs.append(prover.finish())
        best = max(proofs, key=lambda p: (round_up(p.lower), round_up(p.checkable)), default=None)
        return best._replace(status="tolerance") if best and self._is_closed() else best

    def _is_closed(self) -> bool:
        for account in self._accounts:
            if (found := account.task.found) is not account.seen and found is not None:
                self.consider(found)
                account.seen = found
        lower = max((prover.lower for prover in self._provers), default=0.0)
        if lower == INFEASIBLE:
            return True
        if lower != self._bound[0]:
            self._bound = lower, self._instance.round_up(lower)
        return self._value is not None and is_closed(self._value, self._bound[1])

    def _choose(self) -> _Account | None:
        able = [account for account in self._accounts if self._may_step(account)]
        if not self._provers:
            return able[0] if able else None
        first, *others = (own for own in self._accounts if own.task is not self._search)
        leader = max((first, *others), key=lambda own: own.level)
        has_settled = leader not in able or leader.gain() <= effort.SETTLED * leader.level
        if first in able and first.task.work < effort.LATE_START:
            able = [own for own in able if own not in others]
        if first in able and leader in able and _is_hopeless(first, leader):
            able.remove(first)
        lead = leader.level
        outlooks = {account: _outlook(account, leader, has_settled) for account in able}
        if not self._run.timed:
            able = [own for own in able if self._fits_effort(own, lead, outlooks)]
        most = max((gain for gain, _ in outlooks.values()), default=0) or 1.0

        def cost_of_gain(own: _Account) -> float:
            gain, share = outlooks[own]
            worthwhile = most if own.task is self._search else max(most, effort.WORTHWHILE * lead)
            least = 0.0 if isinstance(own.task, Search) else own.task.trailing_share
            return own.spent / max(gain / worthwhile, share, least)

        return min(able, key=cost_of_gain, default=None)

    def _fits_effort(
        self, account: _Account, lead: float, outlooks: dict[_Account, tuple[float, float]]
    ) -> bool:
        """The provers share one fixed effort, past which only the best goes on, or hopeful trees.
        Before that, one that trails runs only beside one that does not."""
        task = account.task
        if isinstance(task, Search) or account.level >= lead or task.budget() == math.inf:
            return True
        if task.is_warming_up and task.budget() > self._run.effort.bound:
            return True
        if task.starts_linearly and outlooks[account][1]:  # trees on course to overtake
            return True
        hopeful = any(share for own, (_, share) in outlooks.items() if own.task is not self._search)
        return hopeful and sum(prover.work for prover in self._provers) < self._run.effort.bound

    def _may_step(self, account: _Account) -> bool:
        task, run = account.task, self._run
        if task.status is not None:
            return False
        if not run.timed:
            return task.work < task.budget()
        if isinstance(task, Search):
            return run.remaining > task.pace + self._reserve and task.work < task.budget()
        return run.remaining > 2 * account.pace + self._reserve
