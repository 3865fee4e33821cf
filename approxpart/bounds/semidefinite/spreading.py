"""The augmented Lagrangian of the relaxation of Arora, Rao and Vazirani, and L-BFGS on it.

The vectors are free. Distances are their squared ones, scaled so that the mean over all pairs, by
weight, is 1/2.
"""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.semidefinite.inequalities import Rows
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

MEMORY = 5


class Objective(NamedTuple):
    rows: Rows
    costs: Array  # per pair
    multipliers: Array  # per row
    penalties: Array
    shares: Array  # per node
    distances: Array  # this and the next two: at the vectors last evaluated
    coefficients: Array
    updated: Array


@kernel
def evaluate(objective: Objective, vectors: Array, gradient: Array) -> float:
    rows, shares, (size, rank) = objective.rows, objective.shares, vectors.shape
    mean, variance, value, tension = np.zeros(rank), 1e-300, 0.0, 0.0
    for node in range(size):
        for axis in range(rank):
            mean[axis] += shares[node] * vectors[node, axis]
    for node in range(size):
        for axis in range(rank):
            variance += shares[node] * (vectors[node, axis] - mean[axis]) ** 2
    for pair, cost in enumerate(objective.costs):
        square, one, other = 0.0, rows.tails[pair], rows.heads[pair]
        for axis in range(rank):
            square += (vectors[one, axis] - vectors[other, axis]) ** 2
        objective.distances[pair], objective.coefficients[pair] = square / (4 * variance), cost
        value += cost * objective.distances[pair]
    for row, old in enumerate(objective.multipliers):
        slack = 0.0
        for entry in range(rows.first[row], rows.first[row + 1]):
            slack += rows.coefficients[entry] * objective.distances[rows.pairs[entry]]
        new = objective.updated[row] = max(0.0, old - objective.penalties[row] * slack)
        value += (new * new - old * old) / (2 * objective.penalties[row])
        for entry in range(rows.first[row], rows.first[row + 1]):
            objective.coefficients[rows.pairs[entry]] -= new * rows.coefficients[entry]
    for pair, coefficient in enumerate(objective.coefficients):
        tension += coefficient * objective.distances[pair]
    for node in range(size):
        for axis in range(rank):
            gradient[node, axis] = (
                -2 * tension / variance * shares[node] * (vectors[node, axis] - mean[axis])
            )
    for pair, coefficient in enumerate(objective.coefficients):
        one, other, spring = rows.tails[pair], rows.heads[pair], coefficient / (2 * variance)
        for axis in range(rank if spring else 0):
            force = spring * (vectors[one, axis] - vectors[other, axis])
            gradient[one, axis] += force
            gradient[other, axis] -= force
    return value


def minimise(
    objective: Objective, vectors: Array, mobility: Array, iterations: int
) -> tuple[Array, float, int]:
    """The new vectors, centred and scaled; the value there; and the number of evaluations."""
    gradient, scale, history = np.empty_like(vectors), 1.0, list[tuple[Array, Array, float]]()
    value, count = evaluate(objective, vectors, gradient), 1
    for _ in range(iterations):
        direction, amounts = -gradient, []
        for step, change, curvature in reversed(history):
            amounts.append(_inner(step, direction) / curvature)
            direction -= amounts[-1] * change
        direction *= scale * mobility[:, None]
        for (step, change, curvature), amount in zip(history, reversed(amounts)):
            direction += (amount - _inner(change, direction) / curvature) * step
        slope, following = _inner(gradient, direction), np.empty_like(vectors)
        for length in 1.0, 0.3, 0.05, 0.005:
            count, new = count + 1, evaluate(objective, vectors + length * direction, following)
            if new <= value + 1e-4 * length * slope:
                break
        if not new < value:
            evaluate(objective, vectors, gradient)
            break
        step, change = length * direction, following - gradient
        vectors, gradient, value = vectors + step, following, new
        if (curvature := _inner(step, change)) > 0:
            history = [*history[1 - MEMORY :], (step, change, curvature)]
            scale = curvature / _inner(change, change * mobility[:, None])
    return normalised(vectors, objective.shares), value, count


def normalised(vectors: Array, shares: Array) -> Array:
    """With the mean 0 and the variance 1, so that a distance is a quarter of a squared one."""
    centred = vectors - np.einsum("v,vi->i", shares, vectors)
    return centred / (_inner(centred, centred * shares[:, None]) ** 0.5 + 1e-150)


def _inner(one: Array, other: Array) -> float:
    return float(np.einsum("vi,vi->", one, other))  # the last bits of BLAS depend on its threads
