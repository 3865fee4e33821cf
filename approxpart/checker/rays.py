"""A breakpoint or a whole curve of minimum cuts along a ray.

The minimum cut is concave in the step. So a cut that is least at two steps is least between them.
"""

from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from approxpart.affine import AffineInput, whole_multiple
from approxpart.checker.affine_cuts import SAME_CALL, TIE, Costs, Vector, dot, signed, vector
from approxpart.checker.claim import reading
from approxpart.checker.fields import index, items, require
from approxpart.graph.numbers import Number, float_below, show
from approxpart.primitives.arrays import Array

ZERO = Fraction(0)
CANCELLED = 10**12  # with floats, a sum that is this many times smaller than its terms counts as 0
NEAR_END = Fraction(1, 10**9)  # and a kink this near to where a cost reaches 0 counts as there


class _Line(NamedTuple):
    base: Fraction
    slope: Fraction

    def at(self, step: Fraction) -> Fraction:
        return self.base + step * self.slope

    def meets(self, other: "_Line") -> Fraction:
        return (other.base - self.base) / (self.slope - other.slope)


class _Ray:
    """At a step, edge e costs `(bases[e] + step * slopes[e]) * unit`, up to `end`."""

    def __init__(self, given: AffineInput, start: Vector, direction: Vector) -> None:
        self.costs, self.start, self.direction = Costs(given), start, direction
        self.tie = TIE * given.rounded
        factors, common = whole_multiple([1, *start, 0, *direction])
        self.bases, self.slopes = map(self._sums, np.array(factors, object).reshape(2, -1))
        self.unit = self.costs.unit / common
        require((self.bases >= 0).all(), f"an edge has a negative cost at the start{SAME_CALL}")
        falling = {(base, slope) for base, slope in zip(self.bases, self.slopes) if slope < 0}
        self.end = min((Fraction(base, -slope) for base, slope in falling), default=None)

    def _sums(self, factors: Array) -> Array:
        terms = self.costs.rows * factors[:, None]
        sums = terms.sum(axis=0)
        if self.costs.given.rounded:
            sums[np.abs(sums) * CANCELLED <= np.abs(terms).sum(axis=0)] = 0
        return sums

    def point(self, step: Fraction) -> Vector:
        return tuple(entry + step * rate for entry, rate in zip(self.start, self.direction))

    def line(self, edges: Array) -> _Line:
        return _Line(sum(self.bases[edges]) * self.unit, sum(self.slopes[edges]) * self.unit)

    def below(self, bound: Fraction, step: Fraction, error: Fraction = ZERO) -> _Line | None:
        """A cut below `bound`, if any. The step may be off by `error`, in each edge's favour."""
        rows = self.bases, self.slopes, np.abs(self.slopes)
        edges = self.costs.cut_below(bound / self.unit, rows, (1, step, error))
        return None if edges is None else self.line(edges)

    def just_after(self, step: Fraction) -> Fraction:
        """No two cuts cross between `step` and this. Those that differ at `step` differ by at least
        1 / step.denominator units, and their slopes by no more than all the edges' together."""
        return step + Fraction(1, step.denominator * (sum(np.abs(self.slopes)) + 1))

    def require_least(self, line: _Line, step: Fraction) -> Fraction:
        """Return the bound that is proven there, which ties may put below the line."""
        bound = line.at(step) - self.tie * (line.base + abs(line.slope) * step)
        is_least = self.below(bound, step, self.costs.rounding(step)) is None
        require(is_least, f"some cut is cheaper at the step {show(step)}")
        return bound

    def is_straight(self, line: _Line, stop: Fraction) -> bool:
        """Whether the minimum cut has no kink before `stop`, where `line` is least.

        With floats it may have kinks that are ties, so `line` need not be least at the start. Then
        cuts must be found that keep the minimum under a ceiling of nearly the same slope.
        """
        first, cut = self.just_after(ZERO), line
        while (cheaper := self.below(cut.at(first), first)) is not None:
            cut = cheaper
        ceiling = _Line(cut.base * (1 + self.tie), line.slope + abs(line.slope) * self.tie)
        while cut.slope > ceiling.slope and (step := cut.meets(ceiling)) < stop:
            if (cheaper := self.below(cut.at(step), step)) is None:
                return False
            cut = cheaper
        return True


def check_breakpoint(given: AffineInput, result: Any, start: Vector, direction: Vector) -> Number:
    """Return the minimum cut at the breakpoint, which is where the two cuts' exact lines meet."""
    ray = _Ray(given, start, direction)
    costs = ray.costs
    with reading():
        cuts = costs.read_cut(result.before), costs.read_cut(result.after)
        stated = signed(result.step, "step"), *vector(result.point, "point")
        value = signed(result.value, "value")
        index(result.corrections, "corrections", 2**62)
    before, after = (ray.line(cut.edges) for cut in cuts)
    require(after.slope < before.slope, f"the slope does not fall at the breakpoint{SAME_CALL}")
    step = before.meets(after)
    is_inside = step > 0 and (ray.end is None or step < ray.end)
    require(is_inside, f"the two cuts do not meet between the ray's ends{SAME_CALL}")
    is_true = costs.shows(stated, (step, *ray.point(step)))
    require(is_true, f"step or point is not where the two cuts meet{SAME_CALL}")
    for cut in cuts:
        costs.check_value(cut, ray.point(step))
    require(value == cuts[1].value, "the value is not that of the cuts")
    onward = ray.just_after(step)
    is_least = ray.below(after.at(onward), onward) is None
    require(is_least, "some cut is cheaper at the breakpoint, or just after it")
    require(ray.is_straight(before, step), "there is an earlier breakpoint")
    return given.report(after.at(step))


def check_curve(
    given: AffineInput, result: Any, start: Vector, direction: Vector, stop: Fraction | None
) -> Number:
    """Return the bound on the minimum cut at the start."""
    ray = _Ray(given, start, direction)
    costs = ray.costs
    with reading():
        cuts = [costs.read_cut(cut) for cut in items(result.cuts, "cuts")]
        steps = [ZERO, *vector(result.breakpoints, "breakpoints")]
        slopes = vector(result.slopes, "slopes")
        stated_end = [] if result.end is None else [signed(result.end, "end")]
    require(len(cuts) == len(steps), "the curve does not have a cut per piece")
    lines = [ray.line(cut.edges) for cut in cuts]
    is_true = costs.shows(slopes, [line.slope for line in lines])
    require(is_true, f"the slopes are not those of the cuts{SAME_CALL}")
    is_concave = all(one.slope > other.slope for one, other in pairwise(lines))
    require(is_concave, "the slope does not fall at a breakpoint")
    ends = sorted(end for end in (ray.end, stop) if end is not None)[:1]
    require(costs.shows(stated_end, ends), f"the curve has another end{SAME_CALL}")
    marks = steps + stated_end if len(steps) > 1 else []
    rises = all(a < b or (given.rounded and 0 < a == b) for a, b in pairwise(marks))
    require(rises, "the breakpoints do not rise from 0 to the end")
    for cut, step in zip(cuts, steps):
        rate = dot(cut.coefficients[1:], direction)
        costs.check_value(cut, ray.point(step), abs(rate) * costs.rounding(step))
    for step, (before, after) in zip(steps[1:], pairwise(lines)):
        for line in {line.at(step): line for line in (before, after)}.values():
            ray.require_least(line, step)
    if ends:
        is_blurred = given.rounded and ends[0] == ray.end
        last = max(steps[-1], ends[0] * (1 - NEAR_END * is_blurred))
        ray.require_least(lines[-1], last)
    else:
        least = lines[-1].slope * (1 - ray.tie)
        is_flattest = costs.cut_below(least, [ray.slopes], [ray.unit]) is None
        require(is_flattest, "some cut is cheaper after the last breakpoint")
    if ray.below(lines[0].base, ZERO) is None:
        return given.report(lines[0].base)
    return float_below(ray.require_least(lines[0], ZERO))
