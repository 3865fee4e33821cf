"""Edge costs that are affine in the parameters, held as integers over a common denominator."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.affine import EDGE_WALL, AffineInput, whole_multiple
from approxpart.min_cuts.deterministic import nagamochi_ibaraki
from approxpart.min_cuts.minor import combine, narrowed, new_minor
from approxpart.parametric.results import ParametricCut
from approxpart.primitives.arrays import Array
from approxpart.rules.sizes import require_enough_nodes
from approxpart.run import Run
from approxpart.solve.assembly import cut_fields
from lp import Piece


class AffineCosts(AffineInput):
    """The caller's edge e costs `(counts[0, e] + sum(mu[i] * counts[i + 1, e])) * unit`."""

    def __init__(self, G: Any, costs: Any, run: Run, name: str = "costs") -> None:
        super().__init__(G, costs, name)
        self.run, instance = run, self.instance
        require_enough_nodes(instance, 2)
        factors, common = whole_multiple(unit for _, unit in self.columns)
        rows = [
            combine(counts[None], [factor]) for (counts, _), factor in zip(self.columns, factors)
        ]
        self.counts, self.unit = narrowed(np.array(rows)), Fraction(1, common)
        self.graph = new_minor(instance.size, instance.tails, instance.heads, self.counts)

    def edge_piece(self, edge: int) -> Piece:
        """The wall that keeps one edge's cost from being negative."""
        constant, *slope = (count * self.unit for count in self.counts[:, edge].tolist())
        return Piece(constant, tuple(slope), True, EDGE_WALL + self.instance.tables.name_edge(edge))

    def cut_piece(self, side: Array) -> Piece:
        constant, *slope = (count * self.unit for count in self.graph.across(side))
        return Piece(constant, tuple(slope), False, side)

    def oracle(self, point: Sequence[Fraction]) -> Piece:
        """An edge that is negative at `point` if there is one, and otherwise a minimum cut."""
        factors = whole_multiple([1, *point])[0]
        costs = combine(self.counts, factors)
        if costs.min(initial=0) < 0:
            return self.edge_piece(int(costs.argmin()))
        return self.cut_piece(
            nagamochi_ibaraki(self.graph.priced(factors), self.run.inside_task()).side
        )

    def cut(self, side: Array, point: Sequence[Fraction], method: str) -> ParametricCut:
        piece = self.cut_piece(side)
        value = self.report(max(0, piece.at(point)))
        return ParametricCut(
            **cut_fields(self.instance, (side != side[0]).astype(np.int8), linked=False),
            value=value,
            lower_bound=value,
            coefficients=tuple(map(self.report, (piece.constant, *piece.slope))),
            method=method,
            status="optimal",
            seconds=self.run.seconds,
        )
