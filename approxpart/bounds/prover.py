"""What the scheduler may ask of anything that raises a lower bound."""

import bisect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart import effort
from approxpart.primitives.arrays import Array
from lp import Progress

Start = Callable[[np.random.Generator], Array]  # makes labels for the search to improve

INFEASIBLE = math.inf  # the bound of a rule that no partition obeys


class Proof(NamedTuple):
    """A certificate, and what its solver believes. The checker has the last word.

    `certificate` should prove `checkable`, which is `lower` unless the proof outgrew its memory.
    """

    lower: float | Fraction
    checkable: float | Fraction
    certificate: Any
    history: tuple[Progress, ...]
    status: str | None


class Prover(ABC):
    """Raises a bound in short steps, each of which rests on counted work and not on the clock."""

    found: Array | None = None  # the best answer that it has met which obeys the rule
    proof_kind: type | None = None  # the class of its certificate, if branching can build on that

    @abstractmethod
    def step(self) -> None:
        """Do a few milliseconds of work. Call it only while `status` is None."""

    @property
    @abstractmethod
    def bound(self) -> float:
        """What it expects the checker to find in its proof. This only steers."""

    @abstractmethod
    def forecast(self, work: float) -> float:
        """The `bound` that it hopes for after that much more work."""

    @property
    @abstractmethod
    def work(self) -> int: ...

    @property
    @abstractmethod
    def status(self) -> str | None:
        """Why more steps would be of no use, or None."""

    @abstractmethod
    def finish(self) -> Proof:
        """The best proof so far. More steps may follow."""

    @property
    def floor(self) -> float:
        """The share of all work that it gets whatever it forecasts."""
        return effort.WARM_UP_FLOOR if self.is_warming_up else effort.PROVER_FLOOR

    @property
    def is_warming_up(self) -> bool:
        """Whether it is too early for a forecast."""
        return not self.work

    @property
    def holds_cases(self) -> bool:
        """Whether its proof has cases from which a later run could go on."""
        return False

    @property
    def closing_work(self) -> float:
        """What `finish` and the checker will take together."""
        return effort.CLOSING * self.work

    def useful_work(self, most: float) -> float:
        """`most`, or less on a graph so small that more work would only polish."""
        return most

    def set_incumbent(self, labels: Array) -> None:  # noqa: B027
        """Learn of an answer that obeys the rule and is cheaper than any before."""

    def aim(self, goal: Fraction) -> None:  # noqa: B027
        """Learn that no bound above `goal` is of use, although the best answer may cost more."""

    def suggestion(self, work: int) -> Start | None:
        """A new start for a search in which one try costs `work`, if it has a worthwhile one."""
        return None


class Wrapper(Prover):
    """Passes all that a subclass does not change on to another prover."""

    def __init__(self, prover: Prover) -> None:
        self._prover = prover

    def step(self) -> None:
        self._prover.step()
        self.found = self._prover.found

    @property
    def work(self) -> int:
        return self._prover.work

    @property
    def status(self) -> str | None:
        return self._prover.status

    @property
    def floor(self) -> float:
        return self._prover.floor

    @property
    def holds_cases(self) -> bool:
        return self._prover.holds_cases

    @property
    def closing_work(self) -> float:
        return self._prover.closing_work


def start_from(labels: Array) -> Start:
    """A start that needs no random choice."""
    return lambda _: labels.copy()


def rise(history: Sequence[Progress], since: float) -> float:
    """By how much a bound has risen since that much work was done."""
    place = bisect.bisect(history, since, key=lambda point: point.work)
    before = history[place - 1].lower_bound if place else 0.0
    return max(0.0, history[-1].lower_bound - before) if history else 0.0


def recent_gain(history: Sequence[Progress], work: float) -> float:
    """What the last doubling of `work` added. Bounds pause, so the one before counts too."""
    return max(rise(history, work / 2), rise(history, work / 4) / (1 + 1 / effort.DECAY))


def further_gain(gain: float, work: float, more: float, decay: float) -> float:
    """What `more` work adds, if the last doubling of `work` added `gain` and each doubling adds
    `decay` times as much as the one before."""
    doublings = math.log2(1 + max(0.0, more) / max(1.0, work))
    if abs(decay - 1) < 1e-6:
        return gain * doublings
    return gain * decay * (1 - decay**doublings) / (1 - decay)
