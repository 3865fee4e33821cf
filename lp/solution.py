"""What an engine returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lp.export import to_pulp
from lp.oracle import Row, Vector

Batch = tuple[Sequence[Row], Vector]  # rows, and a multiplier for each


class Progress(NamedTuple):
    """One point of the convergence history.

    Attributes
    ----------
    seconds, work
        What had been spent.
    lower_bound, upper_bound : float
        On the optimum.

    Examples
    --------
    >>> import lp
    >>> solution = lp.solve([1, 2], lambda x: lp.Row([0, 1]))
    >>> round(solution.history[-1].lower_bound, 6)
    1.0
    """

    seconds: float
    work: int
    lower_bound: float
    upper_bound: float


def relative_gap(lower: float, upper: float) -> float:
    if math.isinf(upper):
        return 1.0
    return max(0.0, (upper - lower) / upper) if upper > 0 else 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A feasible primal and a feasible dual, whose values enclose the LP's optimum.

    `primal` costs `upper_bound`. It is None, and that bound infinite, only if the oracle never
    vouched for all rows. `dual[i]` is the multiplier of `rows[i]`; the multipliers load no column
    beyond its cost and are worth `lower_bound`. `status` says why the engine stopped: "tolerance",
    "time_limit", "work_limit", "callback", or "stalled" where rounding prevents progress.

    Examples
    --------
    >>> import lp
    >>> solution = lp.solve([1, 2], lambda x: lp.Row([0, 1]))
    >>> solution.primal.round(6).tolist()
    [1.0, 0.0]
    """

    costs: Vector
    primal: Vector | None
    batches: tuple[Batch, ...]
    lower_bound: float
    upper_bound: float
    history: tuple[Progress, ...]
    solver: str
    status: str

    @cached_property
    def rows(self) -> list[Row]:
        """The generated rows that the engine still held when it stopped."""
        return [row for rows, _ in self.batches for row in rows]

    @cached_property
    def dual(self) -> Vector:
        return np.concatenate([np.zeros(0), *(multipliers for _, multipliers in self.batches)])

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)

    def to_pulp(self, name: str = "covering") -> Any:
        """`rows` as a PuLP problem, with variables x0, x1, ... and constraints row0, row1, ...

        Its optimum lies between the two bounds.
        """
        return to_pulp(self.costs, self.rows, name)

    def __repr__(self) -> str:
        bounds = f"{self.lower_bound:.8g} <= optimum <= {self.upper_bound:.8g}"
        return f"<Solution: {bounds}, solver={self.solver!r}, status={self.status!r}>"
