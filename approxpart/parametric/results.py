"""What the parametric functions return. Numbers are Fractions, or floats if any input was one."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from approxpart import display, options
from approxpart.graph.numbers import Number
from approxpart.results import Cut, Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ParametricCut(Cut):
    """A minimum cut at some point. At any point mu it costs
    `coefficients[0] + sum(mu[i] * coefficients[i + 1])`."""

    coefficients: tuple[Number, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Breakpoint(Result):
    """At `point = start + step * direction` the minimum cut changes from `before` to `after`.

    `corrections` counts the Newton steps that the randomized method needed, which is normally 0.
    """

    step: Number
    point: tuple[Number, ...]
    value: Number
    before: ParametricCut
    after: ParametricCut
    corrections: int
    method: str
    seconds: float

    def _summary(self) -> dict[str, Any]:
        return {"step": self.step, "point": display.vector(self.point), "value": self.value}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MinCutCurve(Result):
    """The minimum cut's value along a ray, from step 0 to `end` (None for no end).

    `cuts[i]` is optimal, with slope `slopes[i]`, on piece i. That piece ends at `breakpoints[i]`,
    and the cut's `value` is taken where it begins. Call the curve with a step to get the value.
    """

    breakpoints: tuple[Number, ...]
    cuts: tuple[ParametricCut, ...]
    slopes: tuple[Number, ...]
    end: Number | None
    seconds: float

    def __call__(self, step: Any) -> Number:
        piece, exact = self._piece(step)
        begins = self.breakpoints[piece - 1] if piece else 0
        value = self.cuts[piece].value + (exact - begins) * self.slopes[piece]
        return float(value) if isinstance(step, float) else value

    def cut_at(self, step: Any) -> ParametricCut:
        return self.cuts[self._piece(step)[0]]

    def _piece(self, step: Any) -> tuple[int, Fraction]:
        exact = options.at_least("step", step, 0)
        rounded = isinstance(step, float) or isinstance(self.end, float)
        if self.end is not None and exact > self.end * (1 + 1e-9 if rounded else 1):
            raise ValueError(f"step is {step}, and the curve ends at {self.end}")
        exact = exact if self.end is None else min(exact, Fraction(self.end))
        return bisect_right(self.breakpoints, exact), exact

    def _summary(self) -> dict[str, Any]:
        return {"pieces": len(self.cuts), "start": self.cuts[0].value, "end": self.end}

    def _details(self) -> dict[str, Any]:
        return {"breakpoints": display.some(self.breakpoints, len(self.breakpoints))}


class Constraint(NamedTuple):
    """A side of the region, `coefficients[0] + sum(mu[i] * coefficients[i + 1]) >= 0`."""

    name: str
    coefficients: tuple[Number, ...]
    multiplier: Number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ParametricMaximum(Result):
    """The minimum cut is greatest at `point`, where each of `cuts` attains `value`.

    The proof: `multipliers`, one per cut, sum to 1, and the cuts' coefficients times them, plus
    those of `constraints` times theirs, add up to `(value, 0, ..., 0)`.
    """

    point: tuple[Number, ...]
    value: Number
    cuts: tuple[ParametricCut, ...]
    multipliers: tuple[Number, ...]
    constraints: tuple[Constraint, ...]
    method: str
    seconds: float

    def _summary(self) -> dict[str, Any]:
        return {"value": self.value, "point": display.vector(self.point), "cuts": len(self.cuts)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reinforcement(ParametricMaximum):
    """The best use of a budget; `spending`, which is `point`, has an amount per resource."""

    @property
    def spending(self) -> tuple[Number, ...]:
        return self.point

    def _summary(self) -> dict[str, Any]:
        return {"value": self.value, "spending": display.vector(self.point)}
