"""A population of partitions that improves by restarts, V-cycles and recombination."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.refinement.pace import Sweeps
from approxpart.run import Run

Task = Callable[[np.random.Generator], Array]
Parents = tuple[Array, Array | None] | None  # None for a fresh start

SIZE = 16
STALE = 40  # offspring per member without a better best, after which all but the best are dropped


class Heuristic(Protocol):
    """A way to make and to improve partitions under one rule."""

    sweeps: Sweeps  # the knob for how long one call takes

    @property
    def impossible(self) -> bool:
        """Whether it has been proven that no partition obeys the rule."""

    @property
    def work(self) -> int:
        """About what one call costs, in the units of `lp`."""

    def fresh(self, rng: np.random.Generator) -> Array: ...

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        """Labels near `labels`, drawing on the cut of `other` too."""

    def violation(self, labels: Array) -> float:
        """0 exactly if `labels` obeys the rule."""


def offspring(heuristic: Heuristic, parents: Parents, rng: np.random.Generator) -> Array:
    return heuristic.fresh(rng) if parents is None else heuristic.improve(*parents, rng)


class Objective(Protocol):
    """What a population needs to know of a problem."""

    instance: Instance

    def rough_value(self, labels: Array, cost: float) -> float:
        """The value, given the `cost` of what `labels` remove."""


class Member(NamedTuple):
    violation: float
    value: float
    labels: Array
    cut: Array  # the places of what it pays for in `instance.prices`


class Population:
    """`best` never gets worse. Its order is by violation of the rule first, then by value."""

    def __init__(self, heuristic: Heuristic, objective: Objective, run: Run) -> None:
        self.heuristic, self.run = heuristic, run
        self.instance, self._value = objective.instance, objective.rough_value
        self.members: list[Member] = []
        self.work = 0
        self.idle = 0  # offspring since `best` last improved
        self._born = 0  # offspring since the last restart

    @property
    def best(self) -> Member:
        return self.members[0]

    def offer(self, labels: Array) -> None:
        """Admit a partition as it is."""
        self._admit(self._assess(labels))

    def adopt(self, starts: Sequence[Task]) -> None:
        """Admit an improved version of each partition that `starts` make."""

        def improved(start: Task) -> Task:
            return lambda rng: self.heuristic.improve(start(rng), None, rng)

        self._breed([improved(start) for start in starts])

    def step(self, lanes: int, is_late: bool) -> None:
        """One generation. Late in a short run, fresh starts could no longer catch up."""
        self._breed([partial(offspring, self.heuristic, p) for p in self.parents(lanes, is_late)])

    def parents(self, count: int, is_late: bool) -> list[Parents]:
        """For that many offspring."""
        self.heuristic.sweeps.is_varied = self._born > 0
        if self.idle >= STALE * SIZE and self._born >= STALE * SIZE:
            self.members, self._born = self.members[:1], 0
        chosen = [self._choose(self._born + number, is_late) for number in range(count)]
        self._born += count
        return chosen

    def _choose(self, number: int, is_late: bool) -> Parents:
        rng, members = self.run.rng, self.members
        fresh_share = 0.25 if number >= 2 * SIZE else 0.0 if is_late else 0.75
        if number < self.run.lanes or (rng.random() < fresh_share and number % 4 != 3):
            return None
        if len(members) == 1:
            return None if number % 2 else (members[0].labels, None)
        skip = int(self.idle > self._born and len(members) > 2)  # a restart breeds without the best
        one, other = sorted(rng.choice(len(members) - skip, 2, replace=False) + skip)
        if number < 2 * SIZE or rng.random() < 0.3:
            one = skip
        partner = None if rng.random() < 0.25 else members[other].labels
        return members[one].labels, partner

    def _breed(self, tasks: list[Task]) -> None:
        jobs = zip(tasks, self.run.spawn(len(tasks)))
        for member in self.run.map(lambda job: self._assess(job[0](job[1])), jobs):
            self._admit(member)
        self.work += len(tasks) * self.heuristic.work

    def _assess(self, labels: Array) -> Member:
        cut = np.flatnonzero(self.instance.paid_for(labels)).astype(np.int32)
        value = self._value(labels, float(self.instance.prices[cut].sum()))
        return Member(self.heuristic.violation(labels), value, labels, cut)

    def _admit(self, new: Member) -> None:
        """The newcomer replaces its nearest rival, so that the population stays varied."""
        members = self.members
        self.idle = 0 if not members or new[:2] < members[0][:2] else self.idle + 1
        marked = np.zeros(len(self.instance.prices), bool)
        marked[new.cut] = True
        distances = [
            1 - 2 * np.count_nonzero(marked[old.cut]) / max(1, len(old.cut) + len(new.cut))
            for old in members
        ]
        nearest = min(range(len(members)), key=distances.__getitem__, default=None)
        if nearest is not None and distances[nearest] < 0.1:
            rivals = [nearest]
        elif len(members) < SIZE:
            rivals = None
        else:
            rivals = sorted(range(len(members)), key=distances.__getitem__)
        if rivals is None:
            members.append(new)
        elif beaten := [rival for rival in rivals if new[:2] <= members[rival][:2]]:
            members[beaten[0]] = new
        members.sort(key=lambda member: member[:2])
