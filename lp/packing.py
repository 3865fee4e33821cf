"""The two packing engines. They solve the dual: pack rows into the columns' costs."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from lp.engine import Engine
from lp.ledger import Block, Ledger
from lp.oracle import Steps, Vector
from lp.solution import Batch

CHECK_RATIO = 8  # packing work between two searches of all rows, in units of one such search
FIRST_CHECK = 1_000_000  # work before the first of them, at least
FIRST_RATE = 3.0  # the exponent by which filling a column first raises its length
WARM_FILLS = 4.0  # Young: lengths given at the start count as this much progress
FLOOR = 0.01  # times the rate or epsilon: the least share of the mean volume that a column keeps


class Packing(Engine):
    """Ask for a row at lengths that grow exponentially with each column's load, and pack it.

    Both engines depart from their papers in two ways. A row is packed until it fills its tightest
    column, so the steps do not depend on the LP's width. And the final multipliers are not the
    plain average but the best weighting of consecutive blocks of steps (see `Ledger`).
    """

    default_tolerance = 1e-2

    def _prepare(self) -> None:
        self.lengths = self.guide = self._normalised(self.guide)
        self._ledger = Ledger(self.costs, self.memory_limit)
        self._scale = 0.0  # of the ledger's multipliers, to make them feasible
        self._steps = 0
        self._checked_at = 0
        self._check_work = max(self.oracle.sweep_work, FIRST_CHECK // CHECK_RATIO)

    @abstractmethod
    def _rate(self) -> float:
        """The exponent by which one step may raise a length."""

    @abstractmethod
    def _absorb(self, steps: Steps) -> float:
        """Update `lengths`, and return the weight with which the steps enter the ledger."""

    def step(self) -> None:
        steps = self.oracle.descend(self.lengths, self.costs, self._rate())
        self.own_work += 200 + len(self.costs)
        if steps.value <= 0:
            self.finish()
            self.status = self.status or "stalled"
            return
        self._steps += 1
        self.guide = self.guide + (self.lengths - self.guide) * min(1.0, 4 / self._steps)
        if self._ledger.add(steps, self._absorb(steps)):
            self.finish(primal=self.work - self._checked_at >= CHECK_RATIO * self._check_work)

    def finish(self, *, primal: bool = True) -> None:
        if self._ledger.open.rows:
            self._ledger.close()
            self._weigh()
        if primal:
            before = self.work
            self.offer(self.guide, self.oracle.least_ratio(self.guide, self.tolerance / 4))
            self._checked_at, self._check_work = self.work, self.work - before
        self._record()

    def _weigh(self) -> None:
        load, value, rows = self._ledger.packing()
        self._scale = self._shrink(load, rows) if value > 0 else 0.0
        self.lower, self.load = value * self._scale, load * self._scale
        self.own_work += 100_000 + 8 * len(self.costs)

    def batches(self) -> tuple[Batch, ...]:
        return self._ledger.batches(self._scale)

    def _normalised(self, x: Vector) -> Vector:
        return x * (len(x) / self.volume(x))


class Young(Packing):
    """Young's oblivious rounding ("Randomized Rounding without Solving the Linear Program").

    Every row joins the packing at full weight and multiplies the lengths of the columns it loads.
    No accuracy is fixed in advance: the rate falls as the columns fill, and a floor under the
    lengths lets an idle column recover.

    The parameters are those of `Engine`.

    Examples
    --------
    >>> import lp
    >>> solution = lp.solve([1, 2], lambda x: lp.Row([0, 1]), solver="young")
    >>> round(solution.lower_bound, 1)
    1.0
    """

    name = "young"

    def _prepare(self) -> None:
        super()._prepare()
        self._head_start = WARM_FILLS if self.warm else 0.0
        self._packed = 0.0  # the value of all rows so far

    @property
    def fills(self) -> float:
        """How many times over the rows so far would fill the columns."""
        return 2 * self._head_start + (self._packed / self.lower if self.lower else 0.0)

    @property
    def blocks(self) -> Sequence[Block]:
        """The rows held, as of the last `finish`."""
        return self._ledger.blocks

    def go_on(self, lengths: Vector, fills: float, blocks: Sequence[Block]) -> None:
        """Before the first step, take up the `lengths`, `fills` and `blocks` of another run."""
        self.lengths = self.guide = self._normalised(lengths)
        self._head_start, self._ledger.blocks = fills / 2, list(blocks)
        self._steps, self._ledger.rows_seen = 100, sum(block.rows for block in blocks)
        self._ledger.close()
        self._weigh()
        self._record()

    def _rate(self) -> float:
        return FIRST_RATE / math.sqrt(1 + self.fills / 2)

    def _absorb(self, steps: Steps) -> float:
        rate, usage = self._rate(), steps.load / self.costs
        self._packed += steps.value
        usage *= rate
        lengths = self._normalised(self.lengths * np.exp(usage - max(0.0, usage.max() - 100)))
        coarse = min(rate, 1.0)  # while steps are large, a higher floor keeps the rows spread out
        self.lengths = np.maximum(lengths, FLOOR * max(coarse, 10 * coarse**2) / self.costs)
        return 1.0


class PlotkinShmoysTardos(Packing):
    """Plotkin, Shmoys and Tardos ("Fast Approximation Algorithms for Fractional Packing and
    Covering Problems").

    A convex combination of rows moves a little towards each new row, found at the gradient of the
    potential sum(exp(alpha * load / cost)). A phase ends once the combination has been renewed and
    new rows are within epsilon of it; then epsilon halves.

    The parameters are those of `Engine`.

    Examples
    --------
    >>> import lp
    >>> solution = lp.solve([1, 2], lambda x: lp.Row([0, 1]), solver="pst")
    >>> round(solution.lower_bound, 1)
    1.0
    """

    name = "pst"

    def _prepare(self) -> None:
        super()._prepare()
        self._usage: Vector | None = None  # load / cost of the combination, whose value is 1
        self._epsilon = 1.0
        self._alpha = 0.0
        self._renewed = 0.0  # the sum of this phase's step lengths
        self._advantage = 1.0  # running mean of how much cheaper new rows are than the combination

    def _rate(self) -> float:
        return FIRST_RATE * self._epsilon

    def _absorb(self, steps: Steps) -> float:
        target = steps.load / self.costs / steps.value
        if self._usage is None:
            self._usage, share = target, 0.5
        else:
            prices = self.lengths * self.costs
            advantage = 1 - float((prices * target).sum() / (prices * self._usage).sum())
            self._advantage += 0.2 * (advantage - self._advantage)
            share = min(0.5, self._rate() * steps.value / self._alpha)  # no exponent gains more
            self._usage += share * (target - self._usage)
            self._renewed += share
        if self._renewed >= 1 and self._advantage <= self._epsilon and self._epsilon > 1e-6:
            self._epsilon, self._renewed = self._epsilon / 2, 0.0
        congestion = float(self._usage.max())
        self._alpha = math.log(2 * len(target)) / (self._epsilon * congestion)
        exponents = np.maximum(self._alpha * (self._usage - congestion), -40)
        lengths = self._normalised(np.exp(exponents) / self.costs)
        self.lengths = np.maximum(lengths, FLOOR * self._epsilon / self.costs)
        self._ledger.fade(1 - share)
        return share / steps.value
