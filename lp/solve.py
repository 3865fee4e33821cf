"""The one call behind which the three engines stand."""

from collections.abc import Callable
from typing import Any

from lp.cutting_planes import CuttingPlanes
from lp.engine import DEFAULT_MEMORY, Engine
from lp.oracle import FunctionOracle, Oracle, RowFunction
from lp.packing import PlotkinShmoysTardos, Young
from lp.solution import Progress, Solution

ENGINES: dict[str, type[Engine]] = {
    engine.name: engine for engine in (CuttingPlanes, PlotkinShmoysTardos, Young)
}
DEFAULT_WORK = 10**8


def solve(
    costs: Any,
    oracle: Oracle | RowFunction,
    *,
    solver: str = "highs",
    tolerance: float | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    start: Any = None,
    memory_limit: int = DEFAULT_MEMORY,
    callback: Callable[[Progress], bool | None] | None = None,
) -> Solution:
    """Solve a covering LP whose rows an oracle knows.

    It minimises `costs . x` over x >= 0.

    `oracle(x)` returns the `Row` with the least ratio `a . x / b`, alone or in a list with others.
    It may return nothing where x is feasible. Pass an `Oracle` to sample or to compile instead.

    `solver` is "highs" (cutting planes, accurate, for up to some thousand columns), "pst" or
    "young" (packing, for large LPs). The engine stops when the bounds are within `tolerance` (1e-6
    for "highs", otherwise 1e-2), after `time_limit` seconds, after `work_limit` units of work
    (about one per coefficient read; 1e8 if neither limit is given), or when `callback`, which sees
    each new point of the history, returns True. `start` is a guess at x.

    Parameters
    ----------
    costs : array_like
        A positive cost per column.
    oracle : callable or Oracle
        Finds the rows.
    solver : {"highs", "pst", "young"}
        The engine.
    tolerance : float, optional
        The relative gap at which it stops.
    time_limit : float, optional
        Seconds.
    work_limit : int, optional
        Units of work.
    start : array_like, optional
        A guess at x.
    memory_limit : int
        Bytes for stored rows.
    callback : callable, optional
        Takes a `Progress`, and returns True to stop.

    Returns
    -------
    Solution
        A primal and a dual point.

    Raises
    ------
    ValueError
        If a cost, a row or an option is bad.

    Notes
    -----
    Both are feasible, so their values enclose the optimum however the engine stops.

    References
    ----------
    S. A. Plotkin, D. B. Shmoys and E. Tardos (1995). Fast Approximation Algorithms for Fractional
    Packing and Covering Problems.

    N. E. Young (1995). Randomized Rounding without Solving the Linear Program.

    Examples
    --------
    Staff the 12 hours of a day at least cost, so that any 3 consecutive hours have 2 workers:

    >>> import numpy as np, lp
    >>> def thinnest_window(x):
    ...     start = np.convolve(x, np.ones(3), "valid").argmin()
    ...     return lp.Row(range(start, start + 3), rhs=2)
    >>> wages = [3, 2, 2, 1, 2, 2, 3, 3, 1, 2, 2, 3]
    >>> solution = lp.solve(wages, thinnest_window)
    >>> round(solution.lower_bound, 4), round(solution.upper_bound, 4)
    (14.0, 14.0)
    >>> rough = lp.solve(wages, thinnest_window, solver="young")
    >>> rough.lower_bound <= 14 <= rough.upper_bound and rough.gap <= 0.01
    True
    """
    if solver not in ENGINES:
        raise ValueError(f"solver must be one of {', '.join(map(repr, ENGINES))}, not {solver!r}")
    for name, limit in (("time_limit", time_limit), ("work_limit", work_limit)):
        if limit is not None and not limit >= 0:
            raise ValueError(f"{name} cannot be negative, and it is {limit}")
    if time_limit is None and work_limit is None:
        work_limit = DEFAULT_WORK
    engine = ENGINES[solver](
        costs,
        oracle if isinstance(oracle, Oracle) else FunctionOracle(oracle),
        tolerance=tolerance,
        start=start,
        memory_limit=memory_limit,
    )
    reason = None
    while reason is None:
        seen = len(engine.history)
        engine.step()
        if callback is not None and any(map(callback, engine.history[seen:])):
            reason = "callback"
        elif time_limit is not None and engine.seconds >= time_limit:
            reason = "time_limit"
        elif work_limit is not None and engine.work >= work_limit:
            reason = "work_limit"
        else:
            reason = engine.status
    engine.finish(primal=engine.status is None)
    return engine.solution(reason)
