"""The minimum cut along a ray, and three ways to find where its slope next changes."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart.affine import whole_multiple
from approxpart.errors import InfeasibleError
from approxpart.graph.numbers import show
from approxpart.min_cuts import random_contraction
from approxpart.min_cuts.deterministic import nagamochi_ibaraki
from approxpart.min_cuts.minor import Minor, combine, magnitude, narrowed, new_minor
from approxpart.min_cuts.scanning import contract_edges, dominant_edges, well_connected
from approxpart.parametric.costs import AffineCosts
from approxpart.primitives.arrays import Array

TOLERANCE = 10**9  # with floats, numbers that agree to one part in this many count as equal


class Line(NamedTuple):
    """A cut, which costs `base + step * slope` in the ray's integers."""

    base: int
    slope: int
    side: Array

    def at(self, step: Fraction) -> Fraction:
        return self.base + step * self.slope

    def meets(self, other: "Line") -> Fraction:
        return Fraction(other.base - self.base, self.slope - other.slope)


def least_quotient(over: Array, under: Array) -> Fraction | None:
    """The least `over / under` where `under` is positive, exactly; None if it never is."""
    over, under = over[under > 0], under[under > 0]
    if not len(over):
        return None
    if over.dtype != object and under.dtype != object:
        rough = over / under
        near = rough <= rough.min() + 1e-9 * abs(rough.min())
        over, under = over[near], under[near]
    return min(Fraction(*pair) for pair in set(zip(over.tolist(), under.tolist())))


class Ray:
    """`graph` has the rows base and slope, in units of `unit`. Costs turn negative after `end`."""

    def __init__(
        self, costs: AffineCosts, start: Sequence[Fraction], direction: Sequence[Fraction]
    ) -> None:
        self.costs, self.start, self.direction = costs, start, direction
        self.run, instance = costs.run, costs.instance
        factors, common = whole_multiple([1, *start, 0, *direction])
        halves = factors[: len(start) + 1], factors[len(start) + 1 :]
        base, slope = (combine(costs.counts, half) for half in halves)
        self.unit = costs.unit / common
        if costs.rounded:  # what cancels to within rounding is 0
            for row, half in zip((base, slope), halves):
                scale = combine(np.abs(costs.counts), list(map(abs, half)))
                row[np.abs(row) <= scale // (1000 * TOLERANCE)] = 0
        for edge in np.flatnonzero(base < 0)[:1]:
            raise InfeasibleError(
                f"at the start, {instance.tables.name_edge(edge)} has the negative cost "
                f"{show(int(base[edge]) * self.unit)}"
            )
        self.end = least_quotient(base, -slope)
        rows = narrowed(np.array([base, slope]))
        self.graph = new_minor(instance.size, instance.tails, instance.heads, rows)

    def point(self, step: Fraction) -> tuple[Fraction, ...]:
        return tuple(x + step * rate for x, rate in zip(self.start, self.direction))

    def line(self, side: Array) -> Line:
        base, slope = self.graph.across(side)
        return Line(base, slope, side)

    def least(self, step: Fraction, *, onward: bool = False) -> Line:
        """A minimum cut at `step`. With `onward`, the one of least slope, which stays minimum."""
        factors = [step.denominator, step.numerator]
        if onward and step != self.end:
            spread = 2 * magnitude(self.graph.costs[1]) + 1
            factors = [factors[0] * spread, factors[1] * spread + 1]
        return self.line(nagamochi_ibaraki(self.graph.priced(factors), self.run.inside_task()).side)

    def horizon(self, stop: Fraction | None) -> Fraction:
        """Where the search ends. Two cuts with integer coefficients meet before the bases' sum."""
        ends = (self.end, stop, Fraction(int(self.graph.costs[0].sum()) + 1))
        return min(end for end in ends if end is not None)

    def alike(self, one: Any, other: Any) -> bool:
        """With floats: whether two numbers may differ by rounding alone."""
        return self.costs.rounded and abs(one - other) * TOLERANCE <= max(abs(one), abs(other))


# Each takes the ray, the present minimum cut and the horizon. It returns the first step at which
# some cut falls below that line, or the horizon.
Method = Callable[[Ray, Line, Fraction], Fraction]


def by_contraction(ray: Ray, line: Line, step: Fraction) -> Fraction:
    """Algorithm 1: note where single nodes first cross the line, contract at that step, repeat."""
    graph = ray.graph
    while graph.size > 1:
        bases, slopes = map(graph.degrees, graph.costs)
        crossing = least_quotient(bases - line.base, line.slope - slopes)
        step = step if crossing is None else min(step, crossing)
        costs, limit = combine(graph.costs, step.as_integer_ratio()[::-1]), line.at(step)
        if limit == 0:  # no cut can be below the line here, so none was before
            break
        safe = well_connected(graph, costs, int(limit * step.denominator))[0]
        graph = contract_edges(graph, safe | dominant_edges(graph, costs, graph.degrees(costs)))
    return step


def by_newton(ray: Ray, line: Line, step: Fraction) -> Fraction:
    while (least := ray.least(step)).at(step) < line.at(step):
        step = line.meets(least)
    return step


def by_random_contraction(failure: float) -> Method:
    """Algorithm 2 inside the Karger-Stein recursion."""

    def method(ray: Ray, line: Line, step: Fraction) -> Fraction:
        graph: Minor = ray.graph
        tall, steep = (max(1, magnitude(row)) for row in graph.costs)
        tall, steep = 2 ** tall.bit_length(), 2 ** steep.bit_length()
        scaled = graph._replace(costs=np.array([graph.costs[0] / tall, graph.costs[1] / steep]))
        target = random_contraction.Line(line.base / tall, line.slope / steep)
        ceiling = float(min(step * steep / tall, 10**100))
        side = random_contraction.search(scaled, target, ceiling, failure, ray.run)
        found = line if side is None else ray.line(side)
        return min(step, line.meets(found)) if found.slope < line.slope else step

    return method


class Kink(NamedTuple):
    step: Fraction
    before: Line
    after: Line
    corrections: int


def next_kink(
    ray: Ray, line: Line, since: Fraction, horizon: Fraction, method: Method
) -> tuple[Line, Kink | None]:
    """The first breakpoint after `since`, where `line` is optimal, and the line that leads to it.

    That is `line`, unless with floats another cut is as good at `since` and better afterwards.
    Ties are judged against the first line and the leading one, so that a run of them cannot drift.
    """
    leading, least = line, line.at(since)
    while True:
        step, corrections = method(ray, line, horizon), 0
        while (after := ray.least(step, onward=step < horizon)).at(step) < line.at(step):
            step, corrections = line.meets(after), corrections + 1
        if step == horizon or (horizon == ray.end and ray.alike(step, horizon)):
            return leading, None
        if ray.alike(after.at(since), least):
            leading = after
        elif not ray.alike(after.slope, leading.slope):
            return leading, Kink(step, line, after, corrections)
        line = after
