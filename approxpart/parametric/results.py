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
    """A minimum cut at some point.

    Attributes
    ----------
    coefficients : tuple
        At any point mu it costs `coefficients[0] + sum(mu[i] * coefficients[i + 1])`.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 2}), (1, 2, {"a": 3, "b": 1})])
    >>> ap.next_breakpoint(G, ["a", "b"], [0], [1]).after.coefficients == (3, 1)
    True
    """

    coefficients: tuple[Number, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Breakpoint(Result):
    """At `point = start + step * direction` the minimum cut changes from `before` to `after`.

    Attributes
    ----------
    step, point : number, tuple
        Where it lies.
    value : number
        The minimum cut there.
    before, after : ParametricCut
        The cuts on its two sides.
    corrections : int
        The Newton steps that the randomized method needed, which is normally 0.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 2}), (1, 2, {"a": 3, "b": 1})])
    >>> ap.next_breakpoint(G, ["a", "b"], [0], [1]).step == 2
    True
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

    Call the curve with a step to get the value.

    Attributes
    ----------
    breakpoints : tuple
        The steps at which the pieces end.
    cuts, slopes : tuple
        Each piece's optimal cut, whose `value` is taken where the piece begins, and its slope.
    end : number or None
        The last step.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 2}), (1, 2, {"a": 3, "b": 1})])
    >>> ap.min_cut_curve(G, ["a", "b"], [0], [1])(3) == 6
    True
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

    Attributes
    ----------
    point, value : tuple, number
        The maximum.
    cuts, multipliers : tuple
        The cuts that are least there, and a multiplier for each.
    constraints : tuple
        The walls that the proof uses.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 2}), (1, 2, {"a": 3, "b": 1})])
    >>> ap.maximize_min_cut(G, ["a", "b"], bounds=[(0, 1)]).value == 3
    True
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
    """The best use of a budget; `spending`, which is `point`, has an amount per resource.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 2}), (1, 2, {"a": 3, "b": 1})])
    >>> ap.reinforce(G, ["b"], budget=1, weight="a").value == 3
    True
    """

    @property
    def spending(self) -> tuple[Number, ...]:
        return self.point

    def _summary(self) -> dict[str, Any]:
        return {"value": self.value, "spending": display.vector(self.point)}
