"""What the scheduler may ask of anything that raises a lower bound."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart import effort
from approxpart.primitives.arrays import Array
from lp import Progress

Start = Callable[[np.random.Generator], Array]  # makes labels for the search to improve


class Proof(NamedTuple):
    """`certificate` proves `checkable`, which is `lower` unless it outgrew its memory."""

    lower: float | Fraction
    checkable: float | Fraction
    certificate: Any
    history: tuple[Progress, ...]
    status: str | None


class Prover(ABC):
    """Raises a bound in short steps, each of which rests on counted work and not on the clock."""

    share = 1.0  # the least that the scheduler gives it while it leads; see `effort`
    trailing_share = effort.TRAILING_SHARE  # and while it is not on course to lead
    starts_linearly = False  # whether its bound at first grows in proportion to its work
    found: Array | None = None  # the best partition that it has met which obeys the rule

    @abstractmethod
    def step(self) -> None:
        """Do a few milliseconds of work. Call it only while `status` is None."""

    @property
    @abstractmethod
    def lower(self) -> float | Fraction:
        """The bound that `finish` would prove, or less."""

    @property
    @abstractmethod
    def work(self) -> int: ...

    @property
    @abstractmethod
    def status(self) -> str | None:
        """Why more steps would be of no use, or None."""

    @abstractmethod
    def budget(self) -> float:
        """The `work` that it deserves where there is no time limit, as things stand."""

    @abstractmethod
    def finish(self) -> Proof:
        """The best proof so far. More steps may follow."""

    @property
    def estimate(self) -> float:
        """What its work so far is worth. This only steers, and need not be proven."""
        return float(self.lower)

    @property
    def is_warming_up(self) -> bool:
        """Whether it is too early to judge it by `estimate`."""
        return not self.work

    @property
    def may_branch(self) -> bool:
        """Whether a bound that has stopped rising is a sign that it has converged."""
        return self.estimate >= 0

    def set_incumbent(self, labels: Array) -> None:  # noqa: B027
        """Learn of a partition that obeys the rule and is cheaper than any before."""

    def suggestion(self, work: int) -> Start | None:
        """A new start for a search in which one try costs `work`, if it has a worthwhile one."""
        return None


INFEASIBLE = math.inf  # the bound of a rule that no partition obeys
