"""Rows, and the oracles that find them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Row:
    """A constraint: the coefficients times those columns of x add up to at least the right side.

    Attributes
    ----------
    columns : sequence of int
        Its columns.
    coefficients : sequence or float
        One for each, or one for all.
    rhs : float
        The right side.
    tag : object
        The caller's to use.
    group : int
        See `Oracle`.

    Examples
    --------
    >>> import lp
    >>> lp.Row([0, 2], rhs=3).rhs
    3
    """

    columns: Any
    coefficients: Any = 1.0
    rhs: float = 1.0
    tag: Any = None
    group: int = 0  # see `Oracle.groups`

    def __post_init__(self) -> None:
        columns, values = np.asarray(self.columns), np.asarray(self.coefficients, np.float64)
        if columns.ndim != 1 or (columns.size and columns.dtype.kind not in "iu"):
            raise ValueError("a row's columns must be a sequence of integers")
        if values.shape not in ((), columns.shape):
            raise ValueError(f"a row has {len(columns)} columns and {values.size} coefficients")
        if not (np.isfinite(values).all() and (values >= 0).all()):
            raise ValueError("the coefficients of a covering row must be finite and not negative")
        if not 0 < self.rhs < math.inf:
            raise ValueError(f"a covering row's right-hand side must be positive, not {self.rhs}")
        distinct, place = np.unique(columns, return_inverse=True)
        sums = np.bincount(place, np.broadcast_to(values, columns.shape), len(distinct))
        if not sums.any():
            raise ValueError("the LP is infeasible: a row has no positive coefficient")
        object.__setattr__(self, "columns", distinct[sums > 0].astype(np.int32))
        object.__setattr__(self, "coefficients", sums[sums > 0])

    def ratio(self, x: Vector) -> float:
        """`a . x / b`, which is below 1 where `x` violates the row."""
        return float((self.coefficients * x[self.columns]).sum()) / self.rhs


class Separation(NamedTuple):
    """Some of the least satisfied rows at a point, and the least ratio over *all* rows there.

    An oracle that has not looked at every row gives a lower bound on that ratio, or 0.
    """

    rows: Sequence[Row]
    ratio: float


class Steps(NamedTuple):
    """Rows that were packed, each with a multiplier y."""

    rows: Sequence[Row]
    multipliers: Vector
    load: Vector  # the sum of y a
    value: float  # the sum of y b
    nbytes: int  # the memory that `rows` takes


class Oracle(ABC):
    """What the engines ask of an LP. `solve` wraps a plain function in one of these.

    Only `separate` is required. Override the others where sampling or compiled code is faster.
    Set `groups` where a row of the LP is the sum of one independently chosen `Row` per group, all
    with the same right-hand side. `separate` then returns the least `Row` of every group, cutting
    planes keep a variable per group, and `descend` must be overridden.

    Add to `work` what each call cost, in roughly the units of one coefficient read.
    """

    groups: int = 1
    work: int = 0
    sweep_work: int = 0  # what one call of `least_ratio` is expected to cost

    @abstractmethod
    def separate(self, x: Vector) -> Separation:
        """The rows that `x` satisfies least."""

    def least_ratio(self, x: Vector, slack: float) -> float:
        """A lower bound on every row's ratio, which may be too low by the fraction `slack`."""
        return self.separate(x).ratio

    def descend(self, x: Vector, costs: Vector, rate: float) -> Steps:
        """Pack one or more rows of about least ratio, each until it fills one column's cost.

        Between rows, multiply a private copy of `x` by `exp(rate * y a / costs)`.
        """
        rows, load = self.separate(x).rows, np.zeros(len(x))
        if not rows:
            return Steps([], np.zeros(0), load, 0.0, 0)
        row = min(rows, key=lambda row: row.ratio(x))
        multiplier = float((costs[row.columns] / row.coefficients).min())
        load[row.columns] = multiplier * row.coefficients
        size = 600 + 12 * len(row.columns)
        return Steps([row], np.array([multiplier]), load, multiplier * row.rhs, size)


RowFunction = Callable[[Vector], Row | Iterable[Row] | None]


class FunctionOracle(Oracle):
    """An oracle from a function that returns the least satisfied row, alone or among others."""

    def __init__(self, function: RowFunction) -> None:
        self.function = function

    def separate(self, x: Vector) -> Separation:
        # A function may return violated rows only. Near zero, the least satisfied one is violated.
        rows = self._ask(x.copy()) or self._ask(x * 2.0**-100)
        return Separation(rows, min((row.ratio(x) for row in rows), default=math.inf))

    def _ask(self, x: Vector) -> list[Row]:
        found = self.function(x)
        rows = [] if found is None else list(found) if isinstance(found, Iterable) else [found]
        for row in rows:
            if not isinstance(row, Row):
                raise TypeError(f"the oracle must return lp.Row objects, not {type(row).__name__}")
            if row.columns[0] < 0 or row.columns[-1] >= len(x):
                raise ValueError(f"a row names a column outside 0 to {len(x) - 1}")
        self.work += len(x) + sum(len(row.columns) for row in rows)
        return rows
