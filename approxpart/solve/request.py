"""The options of a call that say how to solve its problem, and not what the problem is."""

import os
from typing import Any, NamedTuple

from approxpart import options
from approxpart.bounds.trees.relaxation import Settings
from approxpart.run import Run


class LongOptions(NamedTuple):
    """The options of a long run."""

    checkpoint: Any = None
    resume: Any = None
    executor: Any = None

    @property
    def given(self) -> dict[str, bool]:
        return {name: value is not None for name, value in self._asdict().items()}

    @property
    def goes_on(self) -> bool:
        """Whether there is an earlier result."""
        is_path = isinstance(self.checkpoint, str | os.PathLike)
        return self.resume is not None or (is_path and os.path.lexists(self.checkpoint))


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
    long: LongOptions = LongOptions()

    def lasting(self, method: str, *given: Any) -> "Request":
        """With `checkpoint`, `resume` and `executor`, which the papers' methods cannot honour."""
        long = LongOptions(*given)
        if method not in ("auto", "exact", "given"):
            options.refuse(f'with method="{method}": pass method="auto" or "exact"', **long.given)
        if not self.refine and method != "given":
            options.refuse("with refine=False", **long.given)
        return self._replace(long=long)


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
