"""The search for a cut of least ratio, beside a relaxation that bounds it."""

from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import effort, options
from approxpart.amortized.divide import RELAXATIONS
from approxpart.amortized.find_amortized import best_subset
from approxpart.bounds.trees.relaxation import Settings
from approxpart.certificates.packing import no_proof
from approxpart.errors import InfeasibleError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import as_multiples, float_below, fraction_above, total
from approxpart.primitives.arrays import Array
from approxpart.refinement.bisector import Bisector
from approxpart.results import Partition, is_closed
from approxpart.rounding.ratio import RatioRounder, free_cut, ratio_of
from approxpart.rules import RatioRule
from approxpart.run import Run
from approxpart.solve.assembly import named_lengths, part_fields, why_stopped
from approxpart.solve.guarantees import SOLVED

ROUNDINGS = (0, 0, 0, 0, 1, 1, 2, 3)  # by their place in `RatioRounder.methods`


class RatioSearch:
    """`method` is a key of `RELAXATIONS`. `unrefined` is the best side that rounding alone has
    given."""

    def __init__(
        self, instance: Instance, objective: str, method: str, settings: Settings, run: Run
    ) -> None:
        options.refuse(
            "with the semidefinite relaxation", solver=method == "sdp" and settings.solver != "auto"
        )
        self.instance, self.objective, self.run = instance, objective, run
        self.product, self.weight = objective == "sparsity", instance.weights.floats
        if np.count_nonzero(self.weight) < 2:
            raise InfeasibleError("a ratio cut needs at least two nodes that have weight")
        self.free = free_cut(instance.edges, self.weight)
        self.relaxation: Any = (
            RELAXATIONS[method](instance, settings, run) if self.free is None else None
        )
        self.unrefined = self.free
        self.capacities, self.step = as_multiples(instance.given)

    def best_side(self, refine: bool, bound: bool) -> Array:
        if self.relaxation is None:
            assert self.free is not None
            return self._lighter(self.free)
        best: Array | None = None
        for share in effort.RATIO_LOOKS[: None if bound else -2]:
            self._advance(
                self.relaxation, share if bound else 4 * share if self.run.timed else share
            )
            best = self._round(self.relaxation.guide(), best, refine)
            if self._closed(best) or self.run.expired(0.9):
                break
        assert best is not None
        return best

    def tighten(self, side: Array) -> None:
        for share in effort.RATIO_LOOKS if self.relaxation is not None else ():
            if self.relaxation is not None and not self._closed(side):
                self._advance(self.relaxation, share)

    def subset(self, side: Array, hurry: bool = False) -> Array:
        instance = self.instance
        edges = instance.edges._replace(tails=instance.tails, heads=instance.heads)
        edges = edges._replace(capacities=self.capacities)
        return best_subset(
            edges, instance.weights.counts, side, lambda: self.run.expired() and hurry
        )

    def _advance(self, relaxation: Any, share: float) -> None:
        work = relaxation.useful_work(int(effort.RATIO_WORK * self.run.effort.bound))
        relaxation.solve(share * work, 0.85 * share)

    def _lighter(self, side: Array) -> Array:
        counts = self.instance.weights.counts
        return side if total(counts[side]) <= total(counts[~side]) else ~side

    def _ratio(self, side: Array) -> float:
        return ratio_of(self.instance.edges, self.weight, side, self.product)

    def _round(self, lengths: Array, best: Array | None, refine: bool) -> Array:
        run = self.run
        rounder = RatioRounder(
            self.instance.edges,
            self.weight,
            lengths,
            self.product,
            run,
            getattr(self.relaxation, "vectors", None),
        )

        def candidate(task: tuple[int, np.random.Generator]) -> tuple[Array, Array] | None:
            number, rng = task
            if number and run.expired(0.95):
                return None
            side = self._lighter(rounder.best(ROUNDINGS[number % len(ROUNDINGS)], rng)[1])
            return side, self._polish(side, number, rng) if refine else side

        count = len(ROUNDINGS) * (2 if self.instance.size < 2000 else 1)
        plain, polished = zip(*filter(None, run.map(candidate, enumerate(run.spawn(count)))))
        self.unrefined = self._least([self.unrefined, *plain])
        best = self._least([best, *polished])
        return min(best, self.unrefined, key=self.value)

    def _least(self, sides: list[Array | None]) -> Array:
        return min((side for side in sides if side is not None), key=self._ratio)

    def _polish(self, side: Array, number: int, rng: np.random.Generator) -> Array:
        """Grow the side by multilevel search, and shrink it by FINDAMORTIZED."""
        graph, found = self.instance.adjacency, [self.subset(side, hurry=True)]
        half = int(graph.weight.sum()) // 2
        now = int(graph.weight[found[0]].sum())
        low = max(now, int(half * (1 - 0.6 * rng.random() ** 2))) if number % 2 else now
        if not self.run.expired(0.9):
            bisector = Bisector(graph, min(low, half), half, self.run, exact=False)
            labels = (
                bisector.fresh(rng) if number % 4 == 1 else bisector.improve(~found[0], None, rng)
            )
            if self._ratio(labels == 0) < np.inf:
                found.append(self.subset(self._lighter(labels == 0), hurry=True))
        return min(found, key=self._ratio)

    def value(self, side: Array) -> float:
        weights, labels = self.instance.weights, (~side).astype(np.int32)
        one, other = weights.sums(labels, 2)
        cut = total(self.capacities[self.instance.crossing(labels)]) * self.step
        return float(cut / (one * other if self.product else min(one, other)))

    def _proven(self) -> float:
        if self.relaxation is None:
            return 0.0
        return self.relaxation.sparsity() if self.product else self.relaxation.lower

    def is_solved(self, side: Array) -> bool:
        """Whether the relaxation's optimum is known to within `SOLVED`. A cut is feasible for
        it."""
        relaxation = self.relaxation
        if relaxation is None or self.value(side) <= SOLVED * self._proven():
            return True
        return relaxation.status == "tolerance" or relaxation.upper <= SOLVED * relaxation.lower

    def bound(self) -> float:
        """The relaxation's bound, raised to the next ratio that whole multiples of the weights can
        have."""
        if self.relaxation is None:
            return 0.0
        weights = self.instance.weights
        proven = self._proven()
        unit, most = self.step / weights.unit, int(weights.total / weights.unit)
        unit, most = (unit / weights.unit, most**2 // 4) if self.product else (unit, most // 2)
        return float_below(fraction_above(Fraction(proven) / unit, most) * unit)

    def _closed(self, side: Array) -> bool:
        return is_closed(self.value(side), self.bound())

    def result(self, side: Array, bound: bool, method: str) -> Partition:
        instance, relaxation = self.instance, self.relaxation
        value, lower = self.value(side), self.bound() if bound else 0.0
        lengths = (
            (instance.prices == 0).astype(np.float64) if relaxation is None else relaxation.guide()
        )
        volume, is_proving = float(np.sum(lengths * instance.prices)), relaxation and bound
        return Partition(
            **part_fields(instance, (~side).astype(np.int32)),
            value=value,
            lower_bound=lower,
            rule=RatioRule(self.objective),
            certificate=relaxation.certificate() if is_proving else no_proof(instance.size),
            history=relaxation.history if relaxation else (),
            lengths=named_lengths(
                instance, lengths * (self._proven() / volume if self._proven() and volume else 1)
            ),
            relaxation_value=self._proven(),
            method=method,
            status=why_stopped(
                self.run, relaxation.status if is_proving else "done", is_closed(value, lower)
            ),
            seconds=self.run.seconds,
        )
