"""The cut over the weight of its lighter side, or over the product of both sides' weights."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from approxpart.amortized.find_amortized import best_subset
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover
from approxpart.errors import InfeasibleError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import as_multiples, float_below, fraction_above, total
from approxpart.primitives.arrays import Array
from approxpart.refinement.multilevel import Multilevel
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.population import Heuristic
from approxpart.refinement.two_parts import TwoParts
from approxpart.rounding.ratio import free_cut
from approxpart.rules import RatioRule
from approxpart.rules.derivation import Derivation
from approxpart.run import Run
from approxpart.solve.problem import Problem


class Ratio(Problem):
    """Part 0 is the side S. For conductance, the node weights are the degrees."""

    def __init__(self, instance: Instance, objective: str) -> None:
        super().__init__(Derivation(instance), RatioRule(objective))
        self.is_product, self.weight = objective == "sparsity", instance.weights.floats
        if np.count_nonzero(self.weight) < 2:
            raise InfeasibleError("a ratio cut needs at least two nodes that have weight")
        self._capacities, self._step = as_multiples(instance.given)
        self._free = free_cut(instance.edges, self.weight)

    def value(self, labels: Array) -> float:
        cut = total(self._capacities[self.instance.crossing(labels)]) * self._step
        one, other = self.instance.weights.sums(labels, 2)
        return float(cut / (one * other if self.is_product else min(one, other)))

    def rough_value(self, labels: Array, cost: float) -> float:
        one, other = np.bincount(labels, self.weight, 2).tolist()
        return cost / ((one * other if self.is_product else min(one, other)) or 1e-300)

    def round_up(self, bound: float | Fraction) -> float:
        weights = self.instance.weights
        unit, most = self._step / weights.unit, int(weights.total / weights.unit)
        unit, most = (unit / weights.unit, most**2 // 4) if self.is_product else (unit, most // 2)
        return float_below(fraction_above(Fraction(bound) / unit, most) * unit)

    def admits(self, labels: Array) -> bool:
        return bool(np.bincount(labels, self.weight, 2).all())

    def only_answer(self) -> Array | None:
        """A cut that costs nothing cannot be beaten."""
        return None if self._free is None else self.lighter_first(self._free)

    def heuristic(self, run: Run) -> Heuristic:
        return _Resizing(self, run)

    def provers(self, context: Context) -> Sequence[Prover]:
        return [] if context.begun is None else [context.begun]

    def lighter_first(self, side: Array) -> Array:
        """The labels of the cut that has `side` on one side."""
        counts = self.instance.weights.counts
        return (~side if total(counts[side]) <= total(counts[~side]) else side).astype(np.int32)

    def best_subset(self, labels: Array, run: Run | None = None) -> Array:
        """FINDAMORTIZED on part 0. Given `run`, its time limit may cut that short."""
        instance = self.instance
        edges = instance.edges._replace(
            tails=instance.tails, heads=instance.heads, capacities=self._capacities
        )
        counts, side = instance.weights.counts, labels == 0
        subset = best_subset(edges, counts, side, lambda: run is not None and run.expired())
        return (~subset).astype(np.int32)


class _Resizing:
    """A `Heuristic` that grows a side by multilevel search, and shrinks it by FINDAMORTIZED."""

    impossible = False

    def __init__(self, problem: Ratio, run: Run) -> None:
        self._problem, self._run, self.sweeps = problem, run, Sweeps(0)
        self._graph = problem.instance.adjacency
        self._half = int(self._graph.weight.sum()) // 2
        self.work = 2 * self._search(0).work

    def violation(self, labels: Array) -> float:
        return float(not self._problem.admits(labels))

    def fresh(self, rng: np.random.Generator) -> Array:
        return self._shrunk(self._search(self._random_weight(rng)).fresh(rng))

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        labels = self._shrunk(labels)
        if self._run.expired():
            return labels
        least = int(self._graph.weight[labels == 0].sum())
        least = max(least, self._random_weight(rng)) if rng.random() < 0.5 else least
        grown = self._shrunk(self._search(least).improve(labels, other, rng))
        both = filter(self._problem.admits, (labels, grown))
        return min(both, key=self._problem.value, default=labels)

    def _random_weight(self, rng: np.random.Generator) -> int:
        return self._half - int(self._half * 0.6 * rng.random() ** 2)

    def _search(self, least: int) -> Multilevel:
        window = min(least, self._half), self._half
        return Multilevel(TwoParts(self._graph, *window, self._run, exact=False))

    def _shrunk(self, labels: Array) -> Array:
        problem = self._problem
        if not problem.admits(labels):
            return labels
        return problem.best_subset(problem.lighter_first(labels == 0), self._run)
