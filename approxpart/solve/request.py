"""The options of a call that say how to solve its problem, and not what the problem is."""

from typing import Any, NamedTuple

from approxpart import options
from approxpart.bounds.trees.relaxation import Settings
from approxpart.run import Run


class Request(NamedTuple):
    run: Run
    settings: Settings
    refine: bool
    bound: bool
    relaxation: str | None  # the only one to use, if the caller named one
    exact: bool
    growth: str
    rounding: str = "best"
    metric: Any = None  # to be rounded, in place of the LP's


def read_request(
    run: Run,
    settings: Settings,
    refine: Any,
    bound: Any,
    method: str = "auto",
    growth: str = "auto",
    rounding: str = "best",
    metric: Any = None,
) -> Request:
    named = None if bound in (True, False) else str(bound)  # `solve.provers` knows the names
    bound = named is not None or bool(bound)
    refine, exact = options.flag("refine", refine), method == "exact"
    off = {"refine=False": not refine, "bound=False": not bound}
    options.refuse('with method="exact"', **(off if exact else {}))
    idle = run.effort_given and all(off.values())
    options.refuse("with bound=False where nothing is refined", effort=idle)
    return Request(run, settings, refine, bound, named, exact, growth, rounding, metric)
