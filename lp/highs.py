"""A checked HiGHS model that gains and loses rows between warm-started solves."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lp.oracle import Vector


class SolverError(RuntimeError):
    """HiGHS refused a call or could not solve a model."""


class Model:
    """A HiGHS model that gains and loses rows between warm-started solves.

    It minimises `costs . x` subject to rows `a . x >= b`. Nothing that it returns is a proof: value
    its duals as a certificate.

    Parameters
    ----------
    costs : numpy.ndarray
        One per column.
    lower, upper : float or numpy.ndarray
        The limits on x.
    **options
        For HiGHS.

    Examples
    --------
    >>> import lp, numpy as np
    >>> lp.Model(np.ones(2)).solve()
    'optimal'
    """

    def __init__(self, costs: Vector, lower: Any = 0.0, upper: Any = np.inf, **options: Any):
        import highspy

        self._api = highspy
        self._highs = highspy.Highs()
        for name, value in {
            "output_flag": False,
            "presolve": "off",
            "threads": 1,
            **options,
        }.items():
            self._check(self._highs.setOptionValue(name, value), f"the option {name}")
        size = len(costs)
        limits = (np.full(size, limit, np.float64) for limit in (lower, upper))
        self._check(self._highs.addVars(size, *limits), "the columns")
        self.set_costs(costs)
        self.iterations = 0  # of the last solve

    def _check(self, status: Any, what: str) -> None:
        if status == self._api.HighsStatus.kError:
            raise SolverError(f"HiGHS refused {what}")

    def set_costs(self, costs: Vector) -> None:
        columns = np.arange(len(costs), dtype=np.int32)
        self._check(self._highs.changeColsCost(len(costs), columns, costs), "the costs")

    def add_rows(self, columns: Sequence[Vector], values: Sequence[Vector], lower: Any) -> None:
        """Add the rows `values[i] . x[columns[i]] >= lower[i]`, keeping the basis."""
        count = len(columns)
        starts = np.cumsum([0, *map(len, columns)]).astype(np.int32)
        status = self._highs.addRows(
            count,
            np.full(count, lower, np.float64),
            np.full(count, np.inf),
            int(starts[-1]),
            starts[:-1],
            np.concatenate(columns).astype(np.int32),
            np.concatenate(values).astype(np.float64),
        )
        self._check(status, "a row")

    def delete_rows(self, rows: Vector) -> None:
        """Delete rows, given in increasing order. The basis survives if they are slack."""
        self._check(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "to delete rows")

    def solve(self, iterations: int = 2**31 - 1) -> str:
        """Go on for at most `iterations`: "optimal", "infeasible", "unbounded" or "unfinished"."""
        self._check(self._highs.setOptionValue("simplex_iteration_limit", iterations), "a limit")
        statuses = self._api.HighsModelStatus
        known = {
            statuses.kOptimal: "optimal",
            statuses.kInfeasible: "infeasible",
            statuses.kUnbounded: "unbounded",
            statuses.kIterationLimit: "unfinished",
        }
        for _ in range(2):
            self._run()
            self.iterations = max(0, self._highs.getInfo().simplex_iteration_count)
            status = self._highs.getModelStatus()
            if status in known:
                return known[status]
            self._highs.clearSolver()  # a fresh basis usually mends numerical trouble
        raise SolverError(f"HiGHS stopped with: {self._highs.modelStatusToString(status)}")

    def _run(self) -> None:
        """A thread's first solve fixes its number of workers, and a solve that asks for another
        fails. So this one starts afresh, and leaves the caller free to choose too."""
        self._api.Highs.resetGlobalScheduler(True)
        try:
            self._highs.run()
        finally:
            self._api.Highs.resetGlobalScheduler(True)

    def point(self) -> tuple[Vector, Vector]:
        """The columns' values and the rows' duals. Read them before changing the model."""
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)
