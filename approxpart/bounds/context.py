"""What the provers of one call share, so that none needs to know another."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, cast

from approxpart import effort
from approxpart.bounds.checking import Checker
from approxpart.bounds.long_run import LongRun
from approxpart.bounds.prover import Prover
from approxpart.bounds.trees.relaxation import Settings
from approxpart.certificates.packing import TreePacking
from approxpart.primitives.arrays import Array
from approxpart.run import Run


class SharedPacking(NamedTuple):
    """Trees that prove `bound`, and what they put on each entry of the instance's `prices`."""

    certificate: TreePacking
    bound: float
    loads: Array


class PackingSource(Protocol):
    """Whatever packs trees that other certificates can build on."""

    @property
    def bound(self) -> float: ...

    def packing(self) -> SharedPacking: ...


@dataclass
class Context:
    """The scheduler keeps `work` and `best_bound` up to date."""

    settings: Settings
    run: Run
    checker: Checker
    budget: float  # the provers' work; with a time limit or in an exact run, only a guide
    exact: bool = False
    named: str | None = None  # the one kind of bound that the caller asked for
    is_rounded: bool = False  # whether the answer comes from an LP's metric, with no search
    begun: Prover | None = None  # a relaxation that a paper's method has begun to solve
    packer: PackingSource | None = None  # the trees, on which other proofs may build
    work: int = 0  # of all provers together
    best_bound: float = 0.0
    is_eager: bool = False  # whether trees have had their chance on this graph already
    long_run: LongRun = field(default_factory=LongRun)

    def __post_init__(self) -> None:
        self.checker.memory = self.long_run.memory

    @property
    def may_branch(self) -> bool:
        return self.exact or self.named is None

    @property
    def keeps_cases(self) -> bool:
        """Whether cases are worth keeping for a later run, although they raise no bound yet."""
        return self.exact or self.long_run.memory is not None

    def afresh(self, budget: float) -> "Context":
        """For other provers, with a budget of their own."""
        shared = self.settings, self.run, self.checker
        return Context(*shared, budget, self.exact, long_run=self.long_run)

    def for_derived(self, checker: Checker, *, branches: bool = False) -> "Context":
        """For provers on a derived graph, which follow this call's progress."""
        return cast(Context, _Derived(self, checker, branches))

    @property
    def work_left(self) -> float:
        return math.inf if self.exact or self.run.timed else self.budget - self.work

    @property
    def used(self) -> float:
        """The share of the time limit or of the budget that is gone."""
        if self.run.timed:
            return self.run.seconds / max(self.run.limit, 1e-9)
        return 0.0 if self.exact else self.work / self.budget

    @property
    def is_early(self) -> bool:
        """Trees alone close the gap of an easy graph, so the other provers wait at first."""
        waits = self.packer is not None and not self.is_eager
        return waits and self.work < min(effort.LATE_START, self.budget / 8)


class _Derived:
    begun = packer = None

    def __init__(self, outer: Context, checker: Checker, branches: bool) -> None:
        self._outer, self.checker, checker.memory = outer, checker, outer.long_run.memory
        self.exact, self.may_branch = branches and outer.exact, branches and outer.may_branch

    def __getattr__(self, name: str) -> Any:
        return getattr(self._outer, name)
