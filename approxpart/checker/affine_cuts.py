"""What the checks of parametric results share: a cut's coefficients, and bounds on all cuts."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart.affine import AffineInput, whole_multiple
from approxpart.checker.claim import is_a, reading
from approxpart.checker.connectivity import cheaper_side
from approxpart.checker.fields import items, number, require
from approxpart.checker.sides import read_side
from approxpart.graph.numbers import Number, float_below
from approxpart.primitives.arrays import Array

SAME_CALL = "; pass the costs and the other arguments that the result was computed with"
# With floats, costs that agree to 1e-9 count as tied, and so do slopes. This allows for both.
TIE = Fraction(3, 10**9)

Vector = tuple[Fraction, ...]


def signed(value: Any, name: str) -> Fraction:
    return number(value, name, -math.inf, math.inf)


def vector(values: Any, name: str) -> Vector:
    return tuple(signed(value, f"an entry of {name}") for value in items(values, name))


def dot(one: Sequence[Any], other: Sequence[Any]) -> Fraction:
    return Fraction(sum(a * b for a, b in zip(one, other, strict=True)))


class StatedCut(NamedTuple):
    edges: Array  # whether each is cut
    coefficients: Vector  # the true ones
    value: Fraction  # as stated


class Costs:
    """At the point mu, edge e costs `dot(rows[:, e], (1, *mu)) * unit`. Rows hold Python ints."""

    def __init__(self, given: AffineInput) -> None:
        self.given, self.instance = given, given.instance
        factors, common = whole_multiple(unit for _, unit in given.columns)
        rows = [counts.astype(object) * k for (counts, _), k in zip(given.columns, factors)]
        self.rows, self.unit = np.array(rows, object), Fraction(1, common)

    def shows(self, stated: Sequence[Fraction], exact: Sequence[Fraction]) -> bool:
        """Whether those are the exact numbers or, if the input has floats, the nearest floats."""
        try:
            return tuple(stated) in (tuple(exact), tuple(map(self.given.report, exact)))
        except OverflowError:
            return False

    def rounding(self, stated: Fraction) -> Fraction:
        """How far a number that was rounded to a float may lie from the exact one."""
        if not (self.given.rounded and stated):
            return Fraction(0)
        require(abs(stated) < 2**1023, "a number is out of range")
        return Fraction(math.ulp(stated)) / 2

    def read_cut(self, cut: Any) -> StatedCut:
        """Check all of a `ParametricCut` that does not depend on the point."""
        require(is_a(cut, "ParametricCut"), "a cut is not a ParametricCut")
        side = read_side(self.instance, cut)
        with reading():
            stated, value = vector(cut.coefficients, "coefficients"), signed(cut.value, "value")
            is_least = signed(cut.lower_bound, "lower_bound") == value and cut.status == "optimal"
            require(is_least, "a cut's lower_bound or status does not say that it is a minimum")
            require(cut.links is None, "a parametric cut has no links")
        edges = side[self.instance.tails] != side[self.instance.heads]
        coefficients = tuple(sum(row[edges]) * self.unit for row in self.rows)
        require(self.shows(stated, coefficients), f"a cut has other coefficients{SAME_CALL}")
        return StatedCut(edges, coefficients, value)

    def check_value(self, cut: StatedCut, point: Vector, error: Fraction = Fraction(0)) -> None:
        """`error` is how much the rounding of `point` may have changed the cut's cost."""
        cost = max(Fraction(0), dot(cut.coefficients, (1, *point)))
        is_true = abs(cut.value - cost) <= error + self.rounding(cut.value)
        require(is_true, f"a cut's value is not its cost at the point{SAME_CALL}")

    def cut_below(
        self, bound: Fraction, rows: Sequence[Array], factors: Sequence[Fraction | int]
    ) -> Array | None:
        """The edges of a cut below `bound`, if any, where edges cost `dot(rows, factors)`."""
        whole, common = whole_multiple(factors)
        costs = np.array(sum(row * factor for row, factor in zip(rows, whole, strict=True)), object)
        require((costs >= 0).all(), f"an edge has a negative cost at the point{SAME_CALL}")
        side = cheaper_side(self.instance, costs, max(0, math.ceil(bound * common)))
        return None if side is None else side[self.instance.tails] != side[self.instance.heads]

    def no_cut_below_near(self, bound: Fraction, point: Vector, errors: Vector) -> bool:
        """At a point whose entries may be off by `errors`, in each edge's favour."""
        factors = [factor * self.unit for factor in (Fraction(1), *point, *errors)]
        return self.cut_below(bound, [*self.rows, *np.abs(self.rows[1:])], factors) is None


def check_lone_cut(given: AffineInput, result: Any, point: Vector) -> Number:
    """For a `ParametricCut` apart from the result that held it. Return the bound at `point`."""
    costs = Costs(given)
    cut = costs.read_cut(result)
    # A float was rounded once by the solver, and again when it was read as a decimal.
    errors = tuple(2 * costs.rounding(entry) for entry in point)
    costs.check_value(cut, point, dot([abs(rate) for rate in cut.coefficients[1:]], errors))
    cost = max(Fraction(0), dot(cut.coefficients, (1, *point)))
    bound = min(cost, cut.value) * (1 - TIE * given.rounded)
    require(costs.no_cut_below_near(bound, point, errors), "some cut is cheaper at the point")
    return float_below(bound) if given.rounded else bound
