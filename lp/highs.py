"""A checked HiGHS model that gains and loses rows between warm-started solves."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lp.oracle import Vector

SMALLEST, LARGEST = 1e-9, 1e15  # HiGHS drops a coefficient up to the one, and refuses the other
INFINITE = 1e20  # to HiGHS, as a limit
PLAIN_COSTS = (2.0**-10, 2.0**30)  # costs are scaled unless the greatest lies between these


class SolverError(RuntimeError):
    """HiGHS refused a call or could not solve a model."""


class Model:
    """A HiGHS model that gains and loses rows between warm-started solves.

    It minimises `costs . x` subject to rows `a . x >= b`. Nothing that it returns is a proof: value
    its duals as a certificate.

    A row with coefficients so small that HiGHS would drop them is scaled by a power of two, and so
    are very small or large costs. If no scale fits a row, `add_rows` raises `SolverError`.

    Parameters
    ----------
    costs : numpy.ndarray
        One per column.
    lower, upper : float or numpy.ndarray
        The limits on x.
    **options
        For HiGHS. `time_limit` holds for each call of `solve`.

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
        limits = [np.full(size, limit, np.float64) for limit in (lower, upper)]
        self._reach = np.abs(limits).max(axis=0)  # the greatest size of each x
        self._row_shifts = np.zeros(0, np.int32)  # HiGHS has each row times 2 to that power
        self._time_limit = float(options.get("time_limit", math.inf))
        self._check(self._highs.addVars(size, *limits), "the columns")
        self.set_costs(costs)
        self.iterations = 0  # of the last solve

    def _check(self, status: Any, what: str) -> None:
        if status == self._api.HighsStatus.kError:
            raise SolverError(f"HiGHS refused {what}")

    def set_costs(self, costs: Vector) -> None:
        columns = np.arange(len(costs), dtype=np.int32)
        self._cost_shift = _cost_shift(np.abs(costs))
        scaled = np.ldexp(np.asarray(costs, np.float64), self._cost_shift)
        self._check(self._highs.changeColsCost(len(costs), columns, scaled), "the costs")

    def add_rows(self, columns: Sequence[Vector], values: Sequence[Vector], lower: Any) -> None:
        """Add the rows `values[i] . x[columns[i]] >= lower[i]`, keeping the basis."""
        count = len(columns)
        starts = np.cumsum([0, *map(len, columns)]).astype(np.int32)
        indices = np.concatenate(columns).astype(np.int32)
        entries = np.concatenate(values).astype(np.float64)
        sides, shifts = np.full(count, lower, np.float64), np.zeros(count, np.int32)
        tiny = np.flatnonzero((entries != 0) & (np.abs(entries) <= SMALLEST))
        for row in np.unique(np.searchsorted(starts, tiny, side="right") - 1):
            span = slice(starts[row], starts[row + 1])
            reach = self._reach.take(indices[span], mode="clip")  # HiGHS refuses a wrong column
            shifts[row] = _row_shift(np.abs(entries[span]), reach, abs(sides[row]))
            entries[span] = np.ldexp(entries[span], shifts[row])
        status = self._highs.addRows(
            count,
            np.ldexp(sides, shifts),
            np.full(count, np.inf),
            int(starts[-1]),
            starts[:-1],
            indices,
            entries,
        )
        self._check(status, "a row")
        self._row_shifts = np.append(self._row_shifts, shifts)

    def delete_rows(self, rows: Vector) -> None:
        """Delete rows, given in increasing order. The basis survives if they are slack."""
        self._check(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "to delete rows")
        self._row_shifts = np.delete(self._row_shifts, rows.astype(np.int32))

    def solve(self, iterations: int = 2**31 - 1) -> str:
        """Go on for at most `iterations`: "optimal", "infeasible", "unbounded" or "unfinished"."""
        self._check(self._highs.setOptionValue("simplex_iteration_limit", iterations), "a limit")
        deadline = self._highs.getRunTime() + self._time_limit  # HiGHS adds up all its runs
        self._check(self._highs.setOptionValue("time_limit", deadline), "a limit")
        statuses = self._api.HighsModelStatus
        known = {
            statuses.kOptimal: "optimal",
            statuses.kInfeasible: "infeasible",
            statuses.kUnbounded: "unbounded",
            statuses.kIterationLimit: "unfinished",
            statuses.kTimeLimit: "unfinished",
            statuses.kObjectiveBound: "unfinished",
            statuses.kObjectiveTarget: "unfinished",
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
        duals = np.array(solution.row_dual)
        if len(duals) == len(self._row_shifts):  # as it is once the model has been solved
            duals = np.ldexp(duals, self._row_shifts - self._cost_shift)
        return np.array(solution.col_value), duals


def _cost_shift(sizes: Vector) -> int:
    """The power of two that brings very small or large costs, of these `sizes`, towards 1."""
    greatest = float(sizes.max(initial=0))
    if greatest > PLAIN_COSTS[1]:  # but no cost may sink towards HiGHS's absolute tolerance
        return min(0, 1 - math.frexp(sizes[sizes > 0].min())[1])
    return 1 - math.frexp(greatest)[1] if 0 < greatest < PLAIN_COSTS[0] else 0


def _row_shift(sizes: Vector, reach: Vector, side: float) -> int:
    """The power of two that lifts a row's coefficients, of these `sizes`, to where HiGHS sees them.

    The greatest becomes about 1 at least, since HiGHS's tolerances are absolute.
    """
    sizes, reach = sizes[sizes > 0], reach[sizes > 0]
    greatest = float(sizes.max())
    # A term may be dropped if the limits on its x keep it within the rounding of the others.
    least = float(sizes[sizes / greatest * reach > 2.0**-53].min(initial=greatest))
    shift = max(0, 1 - math.frexp(greatest)[1], 1 + math.frexp(SMALLEST)[1] - math.frexp(least)[1])
    if greatest >= math.ldexp(LARGEST, -shift) or math.ldexp(INFINITE, -shift) <= side < INFINITE:
        raise SolverError(
            f"a row has coefficients of sizes {least:g} to {greatest:g} and a limit of size "
            f"{side:g}, which is too wide a range for HiGHS: measure x in other units"
        )
    return shift
