"""Closing the gap from both sides: the search and any number of provers take turns.

There is one rule. A task that has had less than its floor, a share of all the work so far, goes
next. Otherwise the next step goes to the task whose forecast closes most of the gap per unit of
work, looking ahead as far as the time or the budget reaches.
"""

import math
from collections.abc import Callable, Sequence

from approxpart import effort
from approxpart.bounds.checking import CheckedProof, nothing_proven
from approxpart.bounds.context import Context
from approxpart.bounds.prover import INFEASIBLE, Prover
from approxpart.graph.numbers import Number, float_below
from approxpart.primitives.arrays import Array
from approxpart.results import is_closed
from approxpart.solve.problem import Problem
from approxpart.solve.search import Search


class _Account:
    """What a task has spent: seconds under a time limit, and otherwise work."""

    def __init__(self, task: Search | Prover) -> None:
        self.task, self.spent, self.work = task, 0.0, 0
        self.step_seconds = 0.0  # a running mean
        self.seen: Array | None = None  # the task's `found`
        self.discount = 0.0  # by which the checker has found a prover's bound too high

    @property
    def rate(self) -> float:
        """Its work per unit spent."""
        return self.work / self.spent if self.spent else effort.WORK_PER_SECOND

    @property
    def bound(self) -> float:
        return self.task.bound - self.discount if isinstance(self.task, Prover) else 0.0

    @property
    def closing_seconds(self) -> float:
        """A resumed prover has much to close, before its steps have shown its rate."""
        if not isinstance(self.task, Prover):
            return 0.0
        unseen = max(0, self.task.work - self.work)
        seconds = self.spent + unseen / effort.WORK_PER_SECOND
        return self.task.closing_work * (
            seconds / (self.work + unseen) if seconds else 1 / self.rate
        )


class Scheduler:
    """`best` is the cheapest answer that any task has found, or that `consider` was given."""

    def __init__(
        self, problem: Problem, context: Context, search: Search | None, provers: Sequence[Prover]
    ) -> None:
        self._problem, self._context, self._run = problem, context, context.run
        self._search, self._provers = search, provers
        self._accounts = [_Account(task) for task in (*provers, search) if task is not None]
        self.best: Array | None = None
        self._value: Number = math.inf
        self._proof = nothing_proven(problem.instance, problem.round_up(0))  # the best one checked
        self._has_checked, self._earlier = False, 0.0  # the latter is an earlier run's bound
        self._rounded: tuple[float, Number] = 0.0, 0  # the last bound that was rounded up
        self._first_step_seconds = (
            effort.FIRST_STEP * problem.instance.extent / effort.WORK_PER_SECOND
        )
        self._assembly_seconds = 8e-8 * (4 * problem.instance.size + problem.instance.extent)

    @property
    def bound(self) -> float:
        """The best that a prover claims, less what the checker has taken off that before."""
        return max([self._earlier, *(account.bound for account in self._accounts)])

    @property
    def checked(self) -> CheckedProof:
        """The best proof that the checker has seen so far."""
        return self._proof

    def go_on_from(self, proof: CheckedProof) -> None:
        """Take in the proof of an earlier run."""
        if not self._has_checked or proof[:2] > self._proof[:2]:
            self._proof, self._has_checked, self._earlier = proof, True, float_below(proof.proven)

    def consider(self, labels: Array) -> None:
        """`labels` must obey the rule."""
        if (value := self._problem.value(labels)) < self._value:
            self.best, self._value = labels, value
            for prover in self._provers:
                prover.set_incumbent(labels.astype("int32"))

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Go on until cut and bound meet, `until` holds, or no task may take another step."""
        while self.step(until):
            figures = {} if self.best is None else {"cut": self._value}
            pace = self._search if self._search and not self._provers else self._context
            self._run.report(pace.used, **figures, bound=self._rounded[1])

    def step(self, until: Callable[[], bool] = lambda: False) -> bool:
        """One step of `run`, if it would take one."""
        if self._is_closed() or until() or not (account := self._choose()):
            return False
        self._step(account)
        return True

    def finish(self) -> CheckedProof:
        """The strongest proof by the checker's values. Among equals it is one with open cases if
        those are kept, and otherwise the earliest prover's."""
        accounts = self._accounts[: len(self._provers)]
        is_kept = self._context.keeps_cases and not is_closed(self._value, self._proof.lower_bound)

        def rank(account: _Account) -> tuple[Number, bool]:
            assert isinstance(account.task, Prover)
            return self._round_up(account.bound), is_kept and account.task.holds_cases

        for place, account in enumerate(sorted(accounts, key=rank, reverse=True)):
            if not self._has_checked or rank(account) > (self._proof.lower_bound, place > 0):
                self._check(account, wins_ties=rank(account)[1])
        is_open = not is_closed(self._value, self._proof.lower_bound)
        if is_open and self._proof.status == "tolerance" and self._may_rise():
            return self._proof._replace(status=None)
        return self._proof

    def _may_rise(self) -> bool:
        """Under a time limit, one prover may be done while the clock has stopped another."""
        return self._run.timed and any(prover.status is None for prover in self._provers)

    def _step(self, account: _Account) -> None:
        task, work, started = account.task, account.task.work, self._run.seconds
        remote = self._context.long_run.remote_seconds
        task.step()
        remote = self._context.long_run.remote_seconds - remote
        seconds, work = self._run.seconds - started, task.work - work + effort.STEP_WORK
        account.step_seconds += (seconds - account.step_seconds) * (0.3 if account.work else 1)
        account.spent += seconds + remote if self._run.timed else work
        account.work += work
        self._context.work += work * isinstance(task, Prover)

    def _round_up(self, bound: float) -> Number:
        if bound != self._rounded[0]:
            self._rounded = bound, self._problem.round_up(max(0.0, bound))
        return self._rounded[1]

    def _check(self, account: _Account, *, wins_ties: bool = False) -> None:
        assert isinstance(account.task, Prover)
        proof = self._context.checker.confirm(account.task.finish())
        is_as_good = wins_ties and proof[:2] == self._proof[:2]
        if not self._has_checked or proof[:2] > self._proof[:2] or is_as_good:
            self._proof, self._has_checked = proof, True
        if self._round_up(account.bound) > proof.lower_bound:
            excess = account.task.bound - float(proof.proven)
            account.discount = math.inf if proof.is_refused else max(excess, 2 * account.discount)

    def take_in(self) -> None:
        """Consider what the tasks have found."""
        for account in self._accounts:
            if (found := account.task.found) is not account.seen and found is not None:
                self.consider(found)
                account.seen = found

    def _is_closed(self) -> bool:
        """A prover's word for that counts only once the checker agrees."""
        self.take_in()
        leader = max(self._accounts, key=lambda account: account.bound, default=None)
        self._context.best_bound = bound = self.bound
        if bound == INFEASIBLE or self.best is None:
            return bound == INFEASIBLE
        is_new = not (self._earlier and is_closed(self._value, self._proof.lower_bound))
        if leader and is_new and bound > 0 and is_closed(self._value, self._round_up(bound)):
            self._check(leader)
        if closed := is_closed(self._value, self._proof.lower_bound):
            self._proof = self._proof._replace(status="tolerance" if self._provers else "done")
        return closed

    def _choose(self) -> _Account | None:
        able = list(filter(self._may_step, self._accounts))
        if len(self._accounts) < 2 or not able:
            return able[0] if able else None
        spent = sum(account.spent for account in self._accounts)
        neediest = min(able, key=_spent_over_floor)
        if _spent_over_floor(neediest) <= spent:
            return neediest
        # An exact run has no end, so it looks ahead as far as it has come.
        left = self._run.remaining if self._run.timed else self._context.work_left
        horizon = left if 0 < left < math.inf else spent
        if not self._run.timed and self._context.used >= effort.LEAST_USED:
            able = [account for account in able if self._may_gain(account, left)]
        return max(able, key=lambda account: self._promise(account, horizon), default=None)

    def _may_gain(self, account: _Account, left: float) -> bool:
        """A call with no limit saves the budget that would not change the bound it reports."""
        if not isinstance(account.task, Prover) or account.task.floor > effort.PROVER_FLOOR:
            return True
        hoped = account.task.forecast(left) - account.discount
        return hoped > self._round_up(self._context.best_bound)

    def _promise(self, account: _Account, horizon: float) -> float:
        """How much of the gap its forecast closes per unit spent, until it has closed all."""
        task, bound = account.task, self._context.best_bound
        gap = float(self._value) - bound

        def closed(spent: float) -> float:
            forecast = task.forecast(spent * account.rate)
            if isinstance(task, Prover):
                return forecast - account.discount - bound
            return float(self._value) - forecast

        if gap == math.inf or not horizon:
            return 0.0
        for _ in range(10):
            if closed(horizon / 2) < gap:
                break
            horizon /= 2
        return min(gap, closed(horizon)) / horizon

    def _may_step(self, account: _Account) -> bool:
        task = account.task
        if task.status is not None or account.discount == math.inf:
            return False
        if not self._run.timed:
            return not isinstance(task, Prover) or self._context.work_left > 0
        leader = max(self._accounts, key=lambda other: other.bound)
        closing = max(account.closing_seconds, leader.closing_seconds)
        expected = account.step_seconds if account.work else self._first_step_seconds
        step = 2 * expected if isinstance(task, Prover) else task.step_seconds
        return self._run.remaining > step + closing + self._assembly_seconds


def _spent_over_floor(account: _Account) -> float:
    return account.spent / floor if (floor := account.task.floor) else math.inf
