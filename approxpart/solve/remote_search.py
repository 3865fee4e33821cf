"""The search with its offspring made by the workers of an executor."""

import math
from collections.abc import Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover
from approxpart.crew import Crew, Parcel, Task
from approxpart.primitives.arrays import Array
from approxpart.refinement.population import Heuristic, Parents, offspring
from approxpart.run import Run
from approxpart.solve.problem import Problem
from approxpart.solve.search import Search


def _set_up(problem: Problem) -> Heuristic:
    return problem.heuristic(Run("", threads=1, progress=False))


def _make(
    heuristic: Heuristic, brood: list[Parents], sweeps: float, rng: np.random.Generator
) -> list[Array]:
    heuristic.sweeps.count = sweeps
    return [offspring(heuristic, parents, rng) for parents in brood]


class RemoteSearch(Search):
    """A step takes in the offspring that are back, and sends for some more. The first generation is
    made here, as are those from a prover's suggestion."""

    def __init__(
        self, problem: Problem, context: Context, provers: Sequence[Prover], crew: Crew
    ) -> None:
        super().__init__(problem.heuristic(context.run), problem, context, provers)
        self._crew, self._parcel, self._tasks = crew, Parcel(_set_up, problem), list[Task]()
        self._has_sent = False

    def _breed(self) -> None:
        population, crew = self._population, self._crew
        if self.found is None or not population.work:
            super()._breed()
            return
        may_send = self._may_send()
        for _, brood in crew.collect(self._tasks, 0 if may_send else effort.POLLING):
            for labels in brood:
                population.offer(labels)
        if may_send:
            work = self.heuristic.work
            count = int(np.clip(effort.BROOD[0] // work, 1, effort.BROOD[1]))
            parents = population.parents(count, self.used >= 1 / 2)
            arguments = parents, self.heuristic.sweeps.count, self._run.spawn(1)[0]
            self._tasks.append(crew.send(Task(self._parcel, _make, arguments)))
            self._has_sent, population.work = True, population.work + count * work

    def _may_send(self) -> bool:
        return len(self._tasks) < self._crew.room and super().status is None

    @property
    def _is_waiting(self) -> bool:
        """Then a step would only keep the provers from their workers."""
        return not self._may_send() and all(task.is_out for task in self._tasks)

    @property
    def floor(self) -> float:
        return 0.0 if self._is_waiting else super().floor

    def forecast(self, work: float) -> float:
        return math.inf if self._is_waiting else super().forecast(work)

    def _fit_the_time(self) -> None:
        """No step waits for an offspring, so only the first generation shows their time."""
        if not self._has_sent:
            super()._fit_the_time()

    @property
    def status(self) -> str | None:
        return None if self._tasks else super().status
