"""The greatest minimum cut: multipliers bound it from above, and its point attains that."""

from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.affine import EDGE_WALL, AffineInput
from approxpart.checker.affine_cuts import SAME_CALL, Costs, Vector, dot, signed, vector
from approxpart.checker.claim import reading
from approxpart.checker.fields import items, require
from approxpart.graph.numbers import Number
from lp import Piece


def check_maximum(given: AffineInput, result: Any, region: list[Piece]) -> Number:
    """`region` has the caller's walls. Return the maximum."""
    costs = Costs(given)
    walls = [(wall.tag, tuple(map(Fraction, (wall.constant, *wall.slope)))) for wall in region]
    with reading():
        point, value = vector(result.point, "point"), signed(result.value, "value")
        cuts = [costs.read_cut(cut) for cut in items(result.cuts, "cuts")]
        stated = vector(result.multipliers, "multipliers")
        require(len(stated) == len(cuts), "there is not a multiplier per cut")
        # A term's first entry says whether its multiplier is among those that add up to 1.
        terms = [(Fraction(1), *cut.coefficients) for cut in cuts]
        for name, coefficients, multiplier in items(result.constraints, "constraints"):
            wall = _wall(costs, walls, name, vector(coefficients, "a constraint's coefficients"))
            terms.append((Fraction(0), *wall))
            stated += (signed(multiplier, "a constraint's multiplier"),)
    require(len(point) == given.dimension, f"the point has another dimension{SAME_CALL}")
    require(cuts, "the proof has no cut")
    multipliers = _cancelling(terms) if given.rounded else stated
    share, maximum, *slope = (dot(column, multipliers) for column in zip(*terms))
    is_proof = share == 1 and not any(slope) and min(multipliers) >= 0
    is_proof = is_proof and costs.shows((value, *stated), (maximum, *multipliers))
    require(is_proof, "the multipliers do not prove that the value is the greatest")
    require(all(cut.value == value for cut in cuts), "a cut's value is not the maximum")
    errors = tuple(map(costs.rounding, point))

    def rounding(function: Vector) -> Fraction:
        return dot([abs(rate) for rate in function[1:]], errors)

    for cut in cuts:
        costs.check_value(cut, point, rounding(cut.coefficients))
    for name, wall in walls:
        require(dot(wall, (1, *point)) >= -rounding(wall), f"the point violates {name}")
    require(costs.no_cut_below_near(maximum, point, errors), "some cut is cheaper at the point")
    return given.report(maximum)


def _wall(costs: Costs, walls: list[tuple[str, Vector]], name: str, stated: Vector) -> Vector:
    """The exact coefficients of one of the caller's walls, or of an edge's cost."""
    if name.startswith(EDGE_WALL):
        edges = set(zip(*costs.rows.tolist()))
        known = [tuple(count * costs.unit for count in edge) for edge in edges]
    else:
        known = [wall for other, wall in walls if other == name]
    matches = [wall for wall in known if costs.shows(stated, wall)]
    require(matches, f"the proof uses a constraint that the problem lacks{SAME_CALL}")
    return min(matches)


def _cancelling(terms: list[Vector]) -> Vector:
    """The exact multipliers under which the shares add up to 1 and the slopes to 0.

    Rounded multipliers leave some slope, and then bound nothing in a region that has no end. The
    caller tests these, so the elimination needs no trust.
    """
    shares, _, *slopes = zip(*terms)
    rows = np.array([[*shares, Fraction(1)], *([*row, Fraction(0)] for row in slopes)], object)
    for column in range(len(terms)):
        usable = column + np.flatnonzero(rows[column:, column])
        require(len(usable), "the proof has a cut or a constraint too many")
        pivot = rows[usable[0]] / rows[usable[0], column]
        rows[usable[0]] = rows[column]
        rows -= np.outer(rows[:, column], pivot)
        rows[column] = pivot
    return tuple(rows[: len(terms), -1])
