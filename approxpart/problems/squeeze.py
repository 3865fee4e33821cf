"""Closing in on the optimum from both sides: the search and the LP take turns."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from approxpart.branching.brancher import Brancher
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number
from approxpart.primitives.arrays import Array
from approxpart.problems.assembly import Prover, Rounder
from approxpart.problems.size_rules import obeys
from approxpart.refinement.population import Population
from approxpart.results import is_closed
from approxpart.run import Run

BOUND_WORK = 1_200_000_000  # the LP's work where no time limit is given: a few seconds
SEARCH_WORK = 400_000_000  # the search's, within the limits on its offspring below
OFFSPRING = (4, 40, 160)  # at least; at most where no bound is sought; at most
UNLUCKY = 8  # times more work that the search gets while it has no feasible partition
SEARCH_SHARE = 0.2  # of a time limit, while the bound is still rising
STALE_OFFSPRING = 40  # fruitless ones, after which that share is halved
BOUND_TOLERANCES = (1e-9, 1e-4)  # for cutting planes and for packing

Rounding = Callable[[Array], Callable[[np.random.Generator], Array]]


class Squeeze:
    """Runs `population` and `relaxation`, either of which may be missing, until they meet.

    `rounding` turns lengths into a maker of start partitions. `labels` is the fixed answer where
    there is no population.
    """

    def __init__(
        self,
        instance: Instance,
        run: Run,
        population: Population | None,
        relaxation: Prover | None,
        rounding: Rounding | None = None,
        labels: Array | None = None,
    ) -> None:
        self.instance, self.run, self.rounding = instance, run, rounding
        self.population, self.relaxation = population, relaxation
        self.labels = labels  # the cheapest so far that obey the rule
        self._seen: list[object] = [None, None]  # the latest of the search, and of branching
        self._value = None if labels is None else instance.cost(labels)
        self._round_up = Rounder(instance.costs)
        self._bounds: tuple[float | Fraction, Number] = 0.0, self._round_up(0)  # raw, and rounded
        self._next_rounding = 0.0
        self._pace = 0.0  # the seconds that an LP step takes
        self._reserve = 2e-7 * (4 * instance.size + len(instance.tails))  # seconds for assembly

    def close_in(self) -> None:
        population, relaxation, run = self.population, self.relaxation, self.run
        if population is not None:
            population.step()
        elif isinstance(relaxation, Brancher) and self.labels is not None:
            relaxation.aim(self.labels)
        while not self._closed():
            searching, bounding = self._may_search(), self._may_bound()
            if population is not None and searching and not (bounding and self._search_is_ahead()):
                self._search(population)
            elif relaxation is not None and bounding:
                started = run.seconds
                relaxation.step()
                self._pace = 0.7 * self._pace + 0.3 * (run.seconds - started)
            else:
                break
            figures = {} if self._value is None else {"cut": self._value}
            run.report(self._done(), **figures, bound=self._bounds[1])
        if relaxation is not None:
            relaxation.finish()

    def _search(self, population: Population) -> None:
        relaxation = self.relaxation
        explorer = relaxation.explorer if isinstance(relaxation, Brancher) else None
        if explorer is not None and explorer.sketch is not None and self.run.rng.random() < 0.5:
            sketch, explorer.sketch = explorer.sketch, None
            population.adopt([lambda _: sketch] * self.run.lanes)
        elif relaxation is not None and self.rounding and relaxation.work > self._next_rounding:
            self._next_rounding = 2 * relaxation.work + population.scheme.work
            population.adopt([self.rounding(relaxation.guide())] * self.run.lanes)
        else:
            population.step()

    def _closed(self) -> bool:
        best = self.population.best if self.population is not None else None
        found = self.relaxation.found if isinstance(self.relaxation, Brancher) else None
        latest: list[object] = [best.labels if best and not best.violation else None, found]
        for labels, seen in zip(latest, self._seen):
            if labels is not seen and isinstance(labels, np.ndarray):
                self._consider(labels)
        self._seen = latest
        if self.relaxation is not None and self.relaxation.lower != self._bounds[0]:
            self._bounds = self.relaxation.lower, self._round_up(self.relaxation.lower)
        return self._value is not None and is_closed(self._value, self._bounds[1])

    def _consider(self, labels: Array) -> None:
        value, relaxation, weights = (
            self.instance.cost(labels),
            self.relaxation,
            self.instance.weights,
        )
        if self._value is not None and value >= self._value:
            return
        if isinstance(relaxation, Brancher):
            # The search may see rounded weights. An exact method must not stop at what they allow.
            if relaxation.eager and not (
                weights.lossless or obeys(weights, relaxation.rule)(labels)
            ):
                return
            relaxation.aim(labels)
        self.labels, self._value = labels, value

    def _search_budget(self, population: Population) -> float:
        work = population.scheme.work
        most = min(
            OFFSPRING[1 if self.relaxation is None else 2], 2 * self.instance.size + OFFSPRING[0]
        )
        luck = UNLUCKY if self._value is None else 1
        return float(np.clip(luck * SEARCH_WORK, OFFSPRING[0] * work, luck * most * work))

    def _may_search(self) -> bool:
        population = self.population
        if population is None or population.scheme.impossible:
            return False
        if self.run.timed:
            return self.run.remaining > population.pace + self._reserve and not population.exhausted
        branching = self.relaxation.work // 10 if isinstance(self.relaxation, Brancher) else 0
        return population.work < max(self._search_budget(population), branching)

    def _may_bound(self) -> bool:
        relaxation = self.relaxation
        if relaxation is None or relaxation.status is not None:
            return False
        if self._value is None and not self._leaves_it_to_branching():
            return False
        if relaxation.upper < np.inf and self._round_up(relaxation.upper) <= self._bounds[1]:
            relaxation.settle()  # the rounded bound cannot rise
            return relaxation.status is None
        if self.run.timed:
            return self.run.remaining > 2 * self._pace + self._reserve
        return relaxation.work < relaxation.fair_work(BOUND_WORK)

    def _leaves_it_to_branching(self) -> bool:
        """Whether an exact method must now look for a first partition itself."""
        population, relaxation = self.population, self.relaxation
        if population is None or population.scheme.impossible:
            return False
        tried = population.work >= self._search_budget(population) or not self._may_search()
        return isinstance(relaxation, Brancher) and relaxation.eager and tried

    def _search_is_ahead(self) -> bool:
        assert self.population is not None and self.relaxation is not None
        if self.run.timed:
            share = SEARCH_SHARE / (1 + self.population.idle / STALE_OFFSPRING)
            return self.population.seconds > max(share, SEARCH_SHARE / 4) * self.run.seconds
        done = self.population.work / self._search_budget(self.population)
        return self.population.work > self.relaxation.work or 1 > done > 0.1 + self._done()

    def _done(self) -> float:
        if self.relaxation is not None and self.relaxation.status is None:
            return self.relaxation.work / self.relaxation.fair_work(BOUND_WORK)
        return self.population.work / self._search_budget(self.population) if self.population else 1
