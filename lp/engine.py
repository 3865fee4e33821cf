"""What the three engines share: two bounds, a history, and a loop that the caller drives."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from lp.oracle import Oracle, Vector
from lp.solution import Batch, Progress, Solution, relative_gap

DEFAULT_MEMORY = 2**29


class Engine(ABC):
    """Call `step` until `status` is set or patience ends, then `finish` and `solution`.

    `start` is a guess at the solution, in any scale. `memory_limit` caps the bytes of stored rows.
    `guide` is the engine's present idea of the solution; unlike `primal` it may not be feasible.

    Parameters
    ----------
    costs : numpy.ndarray
        A positive cost per column.
    oracle : Oracle
        Finds the rows.
    tolerance, start, memory_limit
        As in `solve`.
    clock : callable
        Gives the seconds for the history.

    Examples
    --------
    >>> import lp
    >>> solution = lp.solve([1, 2], lambda x: lp.Row([0, 1]), solver="highs")
    >>> round(solution.lower_bound, 1)
    1.0
    """

    name: ClassVar[str]
    default_tolerance: ClassVar[float]

    def __init__(
        self,
        costs: Any,
        oracle: Oracle,
        *,
        tolerance: float | None = None,
        start: Any = None,
        memory_limit: int = DEFAULT_MEMORY,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        self.costs = _checked_costs(costs)
        self.oracle = oracle
        self.tolerance = self.default_tolerance if tolerance is None else tolerance
        if not 0 <= self.tolerance < 1:
            raise ValueError(f"tolerance must be at least 0 and below 1, not {tolerance}")
        self.memory_limit = memory_limit
        self.guide: Vector = 1 / self.costs if start is None else np.array(start, np.float64)
        if self.guide.shape != self.costs.shape or not (self.guide >= 0).all():
            raise ValueError("start must hold one non-negative number per column")
        self.warm = start is not None
        if self.warm:  # every row must have a positive ratio
            self.guide += 1e-6 * (self.volume(self.guide) or 1.0) / len(self.costs) / self.costs
        self.lower, self.upper = 0.0, math.inf
        self.primal: Vector | None = None
        self.load = np.zeros(len(self.costs))  # of the dual behind `lower`
        self.history: list[Progress] = []
        self.status: str | None = None
        self._clock, self._started = clock, clock()
        self.own_work, self._earlier_work = 0, oracle.work
        self._prepare()

    @abstractmethod
    def _prepare(self) -> None:
        """Set up the engine's own state."""

    @abstractmethod
    def step(self) -> None:
        """Do a short, bounded piece of work."""

    @abstractmethod
    def batches(self) -> tuple[Batch, ...]:
        """The rows held, with the multipliers that prove `lower`."""

    @abstractmethod
    def finish(self, *, primal: bool = True) -> None:
        """Bring `lower` up to date and, unless `primal` is False, `upper` too."""

    @property
    def work(self) -> int:
        return self.own_work + self.oracle.work - self._earlier_work

    @property
    def seconds(self) -> float:
        return self._clock() - self._started

    @property
    def gap(self) -> float:
        return relative_gap(self.lower, self.upper)

    def volume(self, x: Vector) -> float:
        return float((self.costs * x).sum())

    def offer(self, x: Vector, ratio: float) -> None:
        """Keep `x / ratio`, which is feasible if no row's ratio is less, where it is the best."""
        if ratio > 0 and self.volume(x) / ratio < self.upper:
            self.primal = x / ratio
            self.upper = self.volume(self.primal)

    def solution(self, status: str) -> Solution:
        """The answer so far. `status` is the caller's reason to stop, if the engine had none."""
        return Solution(
            self.costs,
            self.primal,
            self.batches(),
            self.lower,
            self.upper,
            tuple(self.history),
            self.name,
            self.status or status,
        )

    def _record(self) -> None:
        self.history.append(Progress(self.seconds, self.work, self.lower, self.upper))
        if self.gap <= self.tolerance:
            self.status = "tolerance"

    def _shrink(self, load: Vector, rows: int) -> float:
        """The factor that makes a load fit the costs, less eight times what rounding can add."""
        return (1 - (rows + 1024) * 2.0**-50) / float((load / self.costs).max())


def _checked_costs(costs: Any) -> Vector:
    costs = np.array(costs, np.float64)
    if costs.ndim != 1 or not len(costs):
        raise ValueError("costs must be a one-dimensional sequence with at least one entry")
    for column in np.flatnonzero(~((costs > 0) & np.isfinite(costs)))[:1]:
        raise ValueError(
            f"costs must be positive and finite, and cost {column} is {costs[column]}; a column "
            "that costs nothing satisfies all its rows, so leave out both"
        )
    return costs
