"""The search for a good answer, as a task for the scheduler."""

import math
from collections.abc import Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover, further_gain, rise, start_from
from approxpart.primitives.arrays import Array
from approxpart.refinement.population import Heuristic, Objective, Population
from lp import Progress


class Search:
    """Breeds a population, and takes up the suggestions of `provers`.

    An `auxiliary` search does not give the answer. It only finds a cut for the provers to aim at.
    """

    def __init__(
        self,
        heuristic: Heuristic,
        objective: Objective,
        context: Context,
        provers: Sequence[Prover],
        auxiliary: bool = False,
    ) -> None:
        self._context, self._run, self._provers = context, context.run, provers
        if self._run.timed:
            heuristic.sweeps.count = effort.TIMED_SWEEPS[0]
        elif provers:
            heuristic.sweeps.count *= effort.SWEEPS_BESIDE_PROVERS
        self.heuristic, self._population = heuristic, Population(heuristic, objective, self._run)
        self._size, self._auxiliary = objective.instance.size, auxiliary
        self._history: list[Progress] = []  # of minus the best value, which rises
        self.first_seconds = heuristic.work / effort.WORK_PER_SECOND
        self.step_seconds = 0.0  # that the next step should take

    def begin(self, answers: Sequence[Array]) -> None:
        """Take in first answers, which need not obey the rule, and breed a first generation."""
        for labels in answers:
            self._population.offer(labels)
            if not self._auxiliary:
                self._population.adopt([start_from(labels)] * self._run.lanes)
        if not self._auxiliary:
            self.step()

    def go_on_from(self, answers: Sequence[Array]) -> None:
        """Take in the answers of an earlier run, which has searched around them already."""
        for labels in answers:
            self._population.offer(labels)
        self._history.append(Progress(0.0, 0, -self._population.best.value, math.inf))

    def step(self) -> None:
        run, population, work = self._run, self._population, self.heuristic.work
        started, starts = run.seconds, (prover.suggestion(work) for prover in self._provers)
        if population.members and (start := next(filter(None, starts), None)):
            population.adopt([start] * run.lanes)
        else:
            self._breed()
        self.step_seconds = run.seconds - started
        if self.found is not None:
            seen = self.work if self._history else 0
            self._history.append(Progress(run.seconds, seen, -population.best.value, math.inf))
        if run.timed:
            self._fit_the_time()

    def _breed(self) -> None:
        self._population.step(self._run.lanes, is_late=self.used >= 1 / 2)

    def _fit_the_time(self) -> None:
        """Give the next generation a good share of the time that is left for the search."""
        sweeps, share = self.heuristic.sweeps, effort.SEARCH_FLOORS[0] if self._provers else 1
        work, wanted = self.heuristic.work, effort.GENERATION * share * self._run.remaining
        if sweeps.work:
            affordable = work * wanted / max(self.step_seconds, 1e-6) - (work - sweeps.work)
            count = sweeps.count * affordable / sweeps.work
            sweeps.count = float(np.clip(count, *effort.TIMED_SWEEPS))
        self.step_seconds *= self.heuristic.work / work

    @property
    def found(self) -> Array | None:
        """The best labels, if they obey the rule."""
        members = self._population.members
        return members[0].labels if members and not members[0].violation else None

    @property
    def work(self) -> int:
        return self._population.work

    def forecast(self, work: float) -> float:
        """The value that it hopes for after that much more work."""
        if not self._history:
            return math.inf
        gain = rise(self._history, self.work / 2)
        return -self._history[-1].lower_bound - further_gain(gain, self.work, work, 1 / 2)

    @property
    def floor(self) -> float:
        """It is higher while the search has no answer or has lately improved it."""
        is_improving = not self._history or rise(self._history, self.work / 2) > 0
        return effort.SEARCH_FLOORS[is_improving]

    @property
    def used(self) -> float:
        """The share of the time limit or of its budget that is gone."""
        return self._context.used if self._run.timed else self.work / max(1.0, self._budget())

    @property
    def status(self) -> str | None:
        if self._run.timed and not self._auxiliary:
            is_over = self._population.idle > effort.PATIENCE * self._size
        else:
            is_over = self.work >= self._budget()
        return "done" if is_over or self.heuristic.impossible else None

    def _budget(self) -> float:
        """Its preset's work, or its floor beside the provers if that is more."""
        preset, offspring = self._run.effort, self.heuristic.work
        beside = effort.SEARCH_FLOORS[0] * self._context.work
        if self._auxiliary:
            return beside - offspring * self._run.lanes
        most = preset.most_offspring if self._provers else preset.most_offspring_alone
        most = min(most, 2 * self._size + preset.least_offspring)
        least, luck = preset.least_offspring, effort.UNLUCKY if self.found is None else 1
        return max(
            min(max(luck * preset.search, least * offspring), luck * most * offspring), beside
        )
