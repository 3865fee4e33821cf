"""Chambolle and Pock's primal-dual method on the relaxation of Calinescu, Karloff and Rabani.

Each node is spread over the parts, within their limits, and an edge pays half the 1-norm between
its ends. The dual has a flow for each part and a price for each part and weight, and every one of
its points proves a bound.
"""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, kernel, subroutine
from approxpart.rules.constraint import FREE

STRETCH = 1.9  # each step goes this many times as far; any number below 2 converges


class Model(NamedTuple):
    tails: Array
    heads: Array
    capacities: Array
    shares: Array  # per node and weight
    low: Array  # per part and weight, as shares
    high: Array
    node_steps: Array
    edge_steps: Array
    price_step: float


class Point(NamedTuple):
    """Where the method stands. Unlike `amounts` and `prices`, the `raw` ones may be out of
    range."""

    spread: Array  # per node and part
    raw_amounts: Array  # per edge and part
    raw_prices: Array  # per part and weight

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    def copy(self) -> "Point":
        return Point(*(array.copy() for array in self))


@subroutine
def _project(row: Array) -> None:
    """Onto the simplex, by raising a threshold until no more entries drop below it."""
    threshold, before = -np.inf, -1
    while True:
        total, count = 0.0, 0
        for value in row:
            total, count = (
                total + (value if value > threshold else 0.0),
                count + (value > threshold),
            )
        if count == before or count == 0:
            break
        threshold, before = max(threshold, (total - 1) / count), count
    for part in range(len(row)):
        row[part] = max(0.0, row[part] - threshold)


@subroutine
def _move_nodes(model: Model, labels: Array, point: Point, sent: Array, ahead: Array) -> None:
    """`ahead` is twice as far as the step. It clears `sent`."""
    count, weights = model.low.shape
    for node, label in enumerate(labels):
        here, out, row = point.spread[node], sent[node], ahead[node]
        for which in range(weights):
            for part in range(count):
                out[part] -= point.raw_prices[part, which] * model.shares[node, which]
        for part in range(count):
            row[part], out[part] = here[part] - model.node_steps[node] * out[part], 0.0
        if label == FREE:
            _project(row)
        for part in range(count):
            new = row[part] if label == FREE else 1.0 * (part == label)
            row[part], here[part] = 2 * new - here[part], here[part] + STRETCH * (new - here[part])


@subroutine
def _move_prices(model: Model, point: Point, ahead: Array, prices: Array) -> None:
    count, weights = model.low.shape
    for which in range(weights):
        for part in range(count):
            prices[part, which] = 0.0
        for node in range(len(ahead)):
            for part in range(count):
                prices[part, which] += model.shares[node, which] * ahead[node, part]
        for part in range(count):
            old = point.raw_prices[part, which]
            base = old - model.price_step * prices[part, which]
            new = max(0.0, base + model.price_step * model.low[part, which])
            new += min(0.0, base + model.price_step * model.high[part, which])
            prices[part, which], point.raw_prices[part, which] = new, old + STRETCH * (new - old)


@kernel
def descend(
    model: Model, labels: Array, point: Point, iterations: int, amounts: Array, prices: Array
) -> None:
    """Leave the last step's flows and prices in `amounts` and `prices`."""
    sent, ahead, raw = np.zeros(point.spread.shape), np.empty(point.spread.shape), point.raw_amounts
    for edge in range(len(raw)):
        for part in range(raw.shape[1]):
            sent[model.tails[edge], part] += raw[edge, part]
            sent[model.heads[edge], part] -= raw[edge, part]
    for iteration in range(iterations):
        _move_nodes(model, labels, point, sent, ahead)
        _move_prices(model, point, ahead, prices)
        for edge, room in enumerate(model.capacities):
            one, other, step = (
                index(model.tails[edge]),
                index(model.heads[edge]),
                model.edge_steps[edge],
            )
            for part in range(raw.shape[1]):
                old = raw[edge, part]
                new = min(room, max(-room, old + step * (ahead[one, part] - ahead[other, part])))
                raw[edge, part] = old = old + STRETCH * (new - old)
                sent[one, part] += old
                sent[other, part] -= old
                if iteration == iterations - 1:
                    amounts[edge, part] = new


@kernel
def worth(
    model: Model, labels: Array, parts: Array, amounts: Array, prices: Array, terms: Array
) -> tuple[float, float]:
    """Twice what the flows of `parts` and the prices prove, and a sum that bounds its error."""
    (count, weights), size = prices.shape, len(labels)
    sent, gross, row = np.zeros((size, len(parts))), np.zeros(size), np.empty(count)
    for edge, room in enumerate(model.capacities):
        one, other, most = index(model.tails[edge]), index(model.heads[edge]), 0.0
        for column in range(len(parts)):
            amount = min(room, max(-room, np.float64(amounts[edge, column])))
            sent[one, column] += amount
            sent[other, column] -= amount
            most = max(most, abs(amount))
        gross[one], gross[other] = gross[one] + most, gross[other] + most
    total = magnitude = dearest = doubt = 0.0
    for part in range(count):
        for which in range(weights):
            price = prices[part, which]
            total += min(price * model.low[part, which], price * model.high[part, which])
            dearest, magnitude = max(dearest, abs(price)), magnitude + abs(price)
    for node, label in enumerate(labels):
        for part in range(count):
            row[part] = 0.0
        for column, part in enumerate(parts):
            row[part] = sent[node, column]
        for which in range(weights):
            gross[node] += dearest * model.shares[node, which]
            for part in range(count):
                row[part] -= prices[part, which] * model.shares[node, which]
        least = row[max(0, label)]
        for part in range(count if label == FREE else 0):
            least = min(least, row[part])
        total, magnitude = total + least, magnitude + abs(least)
        doubt += terms[node] * gross[node]
    return total, doubt + (size + prices.size) * magnitude / 8
