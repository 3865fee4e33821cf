"""The flows' relaxation for one rule: its model, its steps, and what a point proves."""

import math
from typing import NamedTuple

import numpy as np

from approxpart.bounds.flows.descent import Model, Point, descend, worth
from approxpart.certificates.flows import FlowProof
from approxpart.certificates.packing import no_proof
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints

PACE = 0.3  # of the flows' steps against the nodes'
PRICE_DRAG = 0.1  # the prices' part in a node's step, against its edges'
SLICE = 4_000_000  # work per call, but at least
LEAST_ITERATIONS = 12


class Flows(NamedTuple):
    """A column of `amounts` for each of `parts`, and the bound that they prove with `prices`."""

    bound: float
    parts: Array
    amounts: Array
    prices: Array


class Solver:
    def __init__(self, constraints: Constraints) -> None:
        self.instance, self.count = constraints.instance, constraints.count
        instance, all_sizes, (size, tails, heads, capacities) = (
            self.instance,
            constraints.all_sizes,
            self.instance.edges,
        )
        shares = np.array(
            [sizes.weight / max(1, sizes.whole) for sizes in all_sizes], np.float64
        ).T.copy()
        spans = [
            [[end / max(1, sizes.whole) for end in span] for span in sizes.spans()]
            for sizes in all_sizes
        ]
        low, high = (ends.copy() for ends in np.array(spans).T)
        self._model = Model(
            tails, heads, capacities, shares, low, high, np.zeros(size), 0 * capacities, 0.0
        )
        self._stepping = self._model
        ends = np.append(instance.tails, instance.heads)
        self._terms = np.bincount(ends, minlength=size) + 2.0 * len(all_sizes) + 16
        self.iteration_work = (self.count + 4) * (len(tails) + (2 + len(all_sizes)) * size) // 5
        self.work, self.step_work = 0, max(SLICE, (LEAST_ITERATIONS + 2) * self.iteration_work)

    @property
    def nbytes(self) -> int:
        """What a descent takes."""
        return 8 * self.count * (3 * len(self._model.tails) + 4 * self.instance.size)

    def start(self, incumbent: Array) -> Point:
        """At `incumbent`. Steps suit its cut, and no edge carries more than that costs."""
        model, size = self._model, self.instance.size
        paid = model.capacities[self.instance.paid_for(incumbent)]
        capacities = np.minimum(model.capacities, 2 * paid.sum() or 1.0)
        typical = float(np.median(paid[paid > 0])) if paid.any() else 1.0
        weights = np.sqrt(capacities * np.minimum(capacities, typical))
        degrees = np.bincount(model.tails, weights, size) + np.bincount(model.heads, weights, size)
        drag = PRICE_DRAG * (degrees.sum() or 1.0) / model.shares.shape[1]
        node_steps = 1 / (PACE * (degrees + drag * model.shares.sum(axis=1)) + 1e-6 * typical)
        steps = {
            "node_steps": node_steps,
            "edge_steps": PACE * weights / 2,
            "price_step": PACE * drag,
        }
        self._stepping = model._replace(capacities=capacities, **steps)
        spread = (incumbent[:, None] == np.arange(self.count)).astype(np.float64)
        return Point(spread, np.zeros((len(capacities), self.count)), np.zeros(model.low.shape))

    def step(self, labels: Array, point: Point, most: int = 400) -> Flows:
        """Move `point` a little, for the case `labels`."""
        iterations = min(most, max(LEAST_ITERATIONS, SLICE // self.iteration_work))
        amounts, prices = (
            np.empty(point.raw_amounts.shape, np.float64),
            np.empty(point.raw_prices.shape),
        )
        descend(self._stepping, labels, point, iterations, amounts, prices)
        self.work += 10_000 + (iterations + 2) * self.iteration_work
        return self.value(labels, np.arange(self.count), amounts, prices)

    def value(
        self, labels: Array, parts: Array, amounts: Array, prices: Array | None = None
    ) -> Flows:
        """Less than the checker finds, by more than both can lose in rounding."""
        prices = np.zeros(self._model.low.shape) if prices is None else prices
        total, doubt = worth(self._model, labels, parts, amounts, prices, self._terms)
        return Flows(max(0.0, (total - 2.0**-49 * doubt) / 2 - 1e-280), parts, amounts, prices)

    def certificate(self, labels: Array, flows: Flows, *, apart: bool = False) -> FlowProof:
        """In single precision, unless that would lower the bound."""
        unit = math.ldexp(1, math.frexp(np.abs(flows.amounts).max(initial=1e-300))[1])
        short = (flows.amounts / unit).astype(np.float32)
        rough = self.value(labels, flows.parts, short.astype(np.float64) * unit, flows.prices)
        if self.instance.round_up(rough.bound) < self.instance.round_up(flows.bound):
            short, unit = flows.amounts, 1.0
        return FlowProof(flows.parts, short.T.copy(), unit, flows.prices, apart, no_proof(0))


def rounded(point: Point, labels: Array) -> Array:
    """Each free node in the part that has most of it."""
    return np.where(labels == FREE, point.spread.argmax(axis=1), labels).astype(np.int32)
