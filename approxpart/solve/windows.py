"""The least cut whose lighter side has its weight in a window, as a step towards a ratio."""

import math
from dataclasses import replace
from fractions import Fraction

from approxpart import effort
from approxpart.bounds.checking import Checker
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Proof, Prover
from approxpart.certificates.derived import Window
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.solve.objectives.edge_cut import EdgeCut
from approxpart.solve.scheduler import Scheduler


class WindowCut(Prover):
    """All provers of that size rule under a scheduler of their own, and a little search.

    Making one raises `InfeasibleError` or `NotFoundError` if it finds no such cut. `near` is a cut
    to start from, and `cost` that of the best one found.
    """

    def __init__(
        self, instance: Instance, window: Window, near: Array, memory: int, outer: Context
    ) -> None:
        unit, whole = instance.weights.unit, instance.weights.total
        light, heavy = window.least * unit, window.most * unit
        rule = SizeRule((light, whole - heavy), (heavy, whole - light))
        self._problem, self._run = (problem := EdgeCut(instance, rule)), outer.run
        settings = replace(outer.settings, solver="auto", memory_limit=max(2**16, memory))
        budget = max(outer.budget - outer.work, outer.budget / 4)
        checker = Checker(instance, rule)
        self._context = Context(
            settings,
            outer.run,
            checker,
            budget,
            outer.exact,
            is_eager=True,
            long_run=outer.long_run,
        )
        self._heuristic, self._searched = problem.heuristic(outer.run), 0
        self._heuristic.sweeps.count, self.cost = effort.TIMED_SWEEPS[0], math.inf
        self._provers = problem.provers(self._context)
        self._scheduler = Scheduler(problem, self._context, None, self._provers)
        for met in outer.long_run.proofs_for(checker)[:1]:
            self._scheduler.go_on_from(checker.confirm(Proof(0.0, 0.0, met.certificate, (), None)))
        self._is_over = False
        self._search(near)
        if self.found is None:
            self._offer(problem.any_answer(self._context, None))

    def _search(self, near: Array) -> None:
        heuristic, rngs = self._heuristic, self._run.spawn(2)
        tasks = lambda: heuristic.fresh(rngs[0]), lambda: heuristic.improve(near, None, rngs[1])
        for labels in filter(self._problem.admits, self._run.map(lambda task: task(), tasks)):
            self._offer(labels)
        self._searched += 2 * heuristic.work

    def _offer(self, labels: Array) -> None:
        if (cost := self._problem.value(labels)) < self.cost:
            self.found, self.cost = labels, float(cost)
            self._scheduler.consider(labels)

    def aim(self, goal: Fraction) -> None:
        for prover in self._provers:
            prover.aim(goal)

    def step(self) -> None:
        assert self.found is not None
        if self._searched < effort.SEARCH_FLOORS[0] * self._context.work:
            self._search(self.found)
            return
        work, bound = self.work, self.bound
        while (
            not self._is_over and self.work < work + effort.LONG_STEP and self.bound <= 1.02 * bound
        ):
            self._is_over = not self._scheduler.step()
        if self._scheduler.best is not self.found and self._scheduler.best is not None:
            self._offer(self._scheduler.best)

    @property
    def bound(self) -> float:
        return self._scheduler.bound

    def forecast(self, work: float) -> float:
        hopes = (prover.forecast(work) for prover in self._provers if prover.status is None)
        return min(self.cost, max([self.bound, *hopes]))

    @property
    def is_warming_up(self) -> bool:
        return any(p.status is None and p.floor > effort.PROVER_FLOOR for p in self._provers)

    @property
    def work(self) -> int:
        return self._searched + self._context.work

    @property
    def closing_work(self) -> float:
        return 2 * effort.CLOSING * self.work

    @property
    def status(self) -> str | None:
        return "tolerance" if self._is_over else None

    def finish(self) -> Proof:
        proof = self._scheduler.finish()
        return Proof(proof.lower_bound, proof.checkable_bound, proof.certificate, (), proof.status)
