"""The multilevel driver: coarsen, start on the coarsest level, and refine on the way back up.

It knows neither the objective nor what kind of graph it has. A `Scheme` supplies those.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.refinement.coarsening import lift
from approxpart.refinement.pace import Sweeps
from approxpart.rules.constraint import FREE, Limits


class Level(NamedTuple):
    graph: Any
    limits: Limits
    is_finest: bool = True


# From a graph and a block for each node, to a smaller graph and the node that each has become.
# It merges no nodes of different blocks, and returns None once the graph is small enough.
Coarsener = Callable[[Any, Array], tuple[Any, Array] | None]
Refiner = Callable[[Level, Array], Array]  # returns better labels, and may change those given


class Plan(NamedTuple):
    """One cycle, with its random choices made. Each level gets all `refiners` in turn."""

    finest: Level
    coarsen: Coarsener
    start: Callable[[Level], Array]  # labels for the coarsest level, where none are given
    refiners: Sequence[Refiner]


class Scheme(ABC):
    """The coarsening, starts and refiners for one objective and rule."""

    sweeps: Sweeps
    impossible = False  # set once it is proven that no labels obey the rule

    @abstractmethod
    def plan(self, labels: Array | None, rng: np.random.Generator) -> Plan:
        """For a cycle that improves `labels`, or without them starts afresh."""

    @property
    @abstractmethod
    def work(self) -> int:
        """About what one cycle costs."""

    @abstractmethod
    def violation(self, labels: Array) -> float:
        """0 exactly if `labels` obey the rule."""

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        """Labels that obey the rule, if they can be reached, with no search for a better cut."""
        return labels


class Multilevel:
    """A `Heuristic` that runs the cycles of `scheme`."""

    def __init__(self, scheme: Scheme) -> None:
        self.scheme, self.sweeps, self.violation = scheme, scheme.sweeps, scheme.violation

    @property
    def work(self) -> int:
        return self.scheme.work

    @property
    def impossible(self) -> bool:
        return self.scheme.impossible

    def fresh(self, rng: np.random.Generator) -> Array:
        plan = self.scheme.plan(None, rng)
        return _cycle(plan, None, np.zeros(len(plan.finest.graph.weight), np.int32))

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        """Nothing that `labels` or `other` cuts is contracted, so every level has both cuts."""
        plan = self.scheme.plan(labels, rng)
        if len(fixed := plan.finest.limits.fixed_part):
            labels = np.where(fixed == FREE, labels, fixed)
        blocks = labels.astype(np.int64) + 1  # a removed node has the label -1
        if other is not None:
            blocks = blocks * (int(other.max()) + 2) + other + 1
        if blocks.max() >= 2**31:
            blocks = np.unique(blocks, return_inverse=True)[1]
        return _cycle(plan, labels.astype(np.int32), blocks.astype(np.int32))


def _cycle(plan: Plan, labels: Array | None, blocks: Array) -> Array:
    level, finer = plan.finest, list[tuple[Level, Array]]()
    fixed = np.flatnonzero(level.limits.fixed_part != FREE)
    blocks[fixed] = -1 - np.arange(len(fixed))  # a fixed node is merged with no other
    while contraction := plan.coarsen(level.graph, blocks):
        graph, coarse = contraction
        finer.append((level, coarse))
        count = len(graph.weight)
        level = Level(graph, level.limits.contracted(coarse, count), is_finest=False)
        blocks = lift(blocks, coarse, count)
        labels = None if labels is None else lift(labels, coarse, count)
    labels = plan.start(level) if labels is None else labels
    while True:
        for refine in plan.refiners:
            labels = refine(level, labels)
        if not finer:
            return labels
        level, coarse = finer.pop()
        labels = labels[coarse]
