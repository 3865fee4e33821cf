"""L-BFGS on unit vectors, for the augmented Lagrangian of the relaxation (Burer and Monteiro).

The distance of two nodes is d = (k - 1) / (2 k) times the squared distance of their vectors. All
of this is in single precision: it only finds multipliers, which `dual` then values.
"""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.semidefinite.inequalities import Rows
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine
from approxpart.primitives.simd import add_multiple, add_spring, dot, squared_distance

MEMORY = 5  # pairs of steps and changes of the gradient
LONGEST_STEP = 0.5  # of a vector, in the mean
BACKTRACKS = 6
NOISE = 1e-7  # of the value
VECTORS, GRADIENT, OLD_VECTORS, OLD_GRADIENT, DIRECTION, STEPS = range(6)  # places in `State.store`
CHANGES = STEPS + MEMORY
VALUE, TAKEN, SCALE = range(3)  # places in `State.numbers`


class Lagrangian(NamedTuple):
    """Under weight j, the length of the vectors' mean must lie within the two `radii[j]`.

    Its Lagrange multiplier is the sum of the vectors times `levers`. A constant one would reward
    turning all the vectors together, which changes nothing else.
    """

    rows: Rows
    costs: Array  # per pair
    multipliers: Array  # per row
    penalties: Array  # per row
    weights: Array  # per weight and node, as shares
    radii: Array
    levers: Array  # per weight and node
    stiffnesses: Array  # per weight: the penalty on the mean
    stretch: float  # (k - 1) / (2 k)
    mobility: Array  # per node: the inverse of its curvature, or 0 if it is fixed


class State(NamedTuple):
    """The last four hold what the present vectors give."""

    store: Array  # matrices with a row per node
    curvatures: Array  # per remembered step
    numbers: Array
    distances: Array  # per pair
    coefficients: Array  # per pair: what the rows leave of its cost
    multipliers: Array  # per row: the next ones
    mean_multiplier: Array  # per weight two rows: the next one, and its change over the stiffness


def new_state(vectors: Array, rows: Rows, weights: int) -> State:
    store = np.empty((CHANGES + MEMORY, *vectors.shape), np.float32)
    store[VECTORS] = vectors
    distances, coefficients = np.empty((2, len(rows.tails)))
    multipliers, mean_multiplier = (
        np.zeros(len(rows.sides)),
        np.zeros((weights, 2, vectors.shape[1]), np.float32),
    )
    numbers = np.array([np.inf, 0, 1])
    return State(
        store, np.zeros(2 * MEMORY), numbers, distances, coefficients, multipliers, mean_multiplier
    )


@subroutine
def _penalise_rows(problem: Lagrangian, state: State) -> float:
    rows, value = problem.rows, 0.0
    for row, old in enumerate(problem.multipliers):
        start, stop, slack = rows.first[row], rows.first[row + 1], -rows.sides[row]
        for entry in range(start, stop):
            slack += rows.coefficients[entry] * state.distances[rows.pairs[entry]]
        new = state.multipliers[row] = max(0.0, old - problem.penalties[row] * slack)
        value += (new * new - old * old) / (2 * problem.penalties[row])
        for entry in range(start, stop if new > 0 else start):
            state.coefficients[rows.pairs[entry]] -= new * rows.coefficients[entry]
    return value


@subroutine
def _penalise_mean(
    problem: Lagrangian, which: int, vectors: Array, mean_multiplier: Array
) -> float:
    """By its distance from the allowed lengths, once the multiplier has shifted it."""
    stiffness = problem.stiffnesses[which]
    for axis in range(mean_multiplier.shape[1]):
        mean_multiplier[0, axis] = mean_multiplier[1, axis] = 0
    for node, weight in enumerate(problem.weights[which]):
        add_multiple(mean_multiplier, 0, weight, vectors, node)
        add_multiple(mean_multiplier, 1, problem.levers[which, node] / stiffness, vectors, node)
    length = before = 0.0
    for axis in range(mean_multiplier.shape[1]):
        length += (np.float64(mean_multiplier[0, axis]) + mean_multiplier[1, axis]) ** 2
        before += np.float64(mean_multiplier[1, axis]) ** 2
    length = np.sqrt(length + 1e-30)
    beyond = length - min(max(length, problem.radii[which, 0]), problem.radii[which, 1])
    for axis in range(mean_multiplier.shape[1]):
        excess = (np.float64(mean_multiplier[0, axis]) + mean_multiplier[1, axis]) * beyond / length
        mean_multiplier[0, axis], mean_multiplier[1, axis] = (
            stiffness * excess,
            excess - mean_multiplier[1, axis],
        )
    return stiffness * (beyond * beyond - before) / 2


@subroutine
def _evaluate(problem: Lagrangian, state: State, vectors: Array) -> float:
    rows, value = problem.rows, 0.0
    for pair, cost in enumerate(problem.costs):
        distance = problem.stretch * squared_distance(vectors, rows.tails[pair], rows.heads[pair])
        state.distances[pair], state.coefficients[pair] = distance, cost
        value += cost * distance
    value += _penalise_rows(problem, state)
    for which in range(len(state.mean_multiplier)):
        value += _penalise_mean(problem, which, vectors, state.mean_multiplier[which])
    return value


@kernel
def add_forces(problem: Lagrangian, state: State, vectors: Array, forces: Array) -> None:
    """The gradient at the vectors last evaluated, before it is projected on their spheres."""
    for which in range(len(state.mean_multiplier)):
        mean_multiplier = state.mean_multiplier[which]
        for node, weight in enumerate(problem.weights[which]):
            add_multiple(forces, node, weight, mean_multiplier, 0)
            add_multiple(forces, node, problem.levers[which, node], mean_multiplier, 1)
    for pair, coefficient in enumerate(state.coefficients):
        one, other = problem.rows.tails[pair], problem.rows.heads[pair]
        if coefficient != 0:
            add_spring(forces, one, other, 2 * problem.stretch * coefficient, vectors, one, other)


@subroutine
def _assign(flat: Array, target: int, source: int, factor: float) -> None:
    one, other, single = flat[target], flat[source], np.float32(factor)
    for entry in range(len(one)):
        one[entry] = single * other[entry]


@subroutine
def _choose_direction(problem: Lagrangian, state: State, flat: Array) -> None:
    """The two loops of L-BFGS, around the nodes' mobilities."""
    taken, curvatures = int(state.numbers[TAKEN]), state.curvatures
    _assign(flat, DIRECTION, GRADIENT, -1.0)
    for age in range(taken - 1, max(0, taken - MEMORY) - 1, -1):
        slot = age % MEMORY
        curvatures[MEMORY + slot] = dot(flat, STEPS + slot, flat, DIRECTION) / curvatures[slot]
        add_multiple(flat, DIRECTION, -curvatures[MEMORY + slot], flat, CHANGES + slot)
    direction = state.store[DIRECTION]
    for node, mobility in enumerate(problem.mobility):
        add_multiple(direction, node, state.numbers[SCALE] * mobility - 1, direction, node)
    for age in range(max(0, taken - MEMORY), taken):
        slot = age % MEMORY
        back = dot(flat, CHANGES + slot, flat, DIRECTION) / curvatures[slot]
        add_multiple(flat, DIRECTION, curvatures[MEMORY + slot] - back, flat, STEPS + slot)


@subroutine
def _search_line(problem: Lagrangian, state: State, flat: Array) -> bool:
    """Move the vectors along the direction, if that lowers the value."""
    vectors, slope = state.store[VECTORS], dot(flat, GRADIENT, flat, DIRECTION)
    length = np.sqrt(dot(flat, DIRECTION, flat, DIRECTION) / len(vectors)) + 1e-30
    step = min(1.0, LONGEST_STEP / length)
    _assign(flat, OLD_VECTORS, VECTORS, 1.0)
    noise = NOISE * abs(state.numbers[VALUE])  # below that the gradient is the better guide
    for _ in range(BACKTRACKS if slope < -1e-4 * noise else 0):
        add_multiple(flat, VECTORS, step, flat, DIRECTION)
        for node in range(len(vectors)):
            excess = 1 / np.sqrt(np.float64(dot(vectors, node, vectors, node))) - 1
            add_multiple(vectors, node, excess * (problem.mobility[node] > 0), vectors, node)
        rise = _evaluate(problem, state, vectors) - state.numbers[VALUE]
        if rise <= 1e-4 * step * slope + noise:
            state.numbers[VALUE] += rise
            return True
        _assign(flat, VECTORS, OLD_VECTORS, 1.0)
        step *= max(0.1, min(0.5, -step * slope / (2 * (rise - step * slope))))
    return False


@subroutine
def _remember(problem: Lagrangian, state: State, flat: Array) -> None:
    slot = int(state.numbers[TAKEN]) % MEMORY
    for target, new, old in ((STEPS, VECTORS, OLD_VECTORS), (CHANGES, GRADIENT, OLD_GRADIENT)):
        _assign(flat, target + slot, new, 1.0)
        add_multiple(flat, target + slot, -1.0, flat, old)
    curvature = dot(flat, STEPS + slot, flat, CHANGES + slot)
    change, size = state.store[CHANGES + slot], 0.0
    for node, mobility in enumerate(problem.mobility):
        size += mobility * dot(change, node, change, node)
    if curvature > 1e-6 * size > 0:
        state.curvatures[slot], state.numbers[SCALE] = curvature, curvature / size
        state.numbers[TAKEN] += 1
    else:
        state.numbers[TAKEN] = 0


@kernel
def descend(problem: Lagrangian, state: State, flat: Array, iterations: int) -> int:
    """Return how many of the iterations made progress. `flat` is `store` with a row per matrix."""
    vectors, gradient, numbers = state.store[VECTORS], state.store[GRADIENT], state.numbers
    for iteration in range(iterations):
        begun = numbers[VALUE] < np.inf
        if begun:
            _choose_direction(problem, state, flat)
            if not _search_line(problem, state, flat):
                numbers[VALUE] = _evaluate(problem, state, vectors)
                if numbers[TAKEN] == 0:
                    return iteration
                numbers[TAKEN] = 0
                continue
            _assign(flat, OLD_GRADIENT, GRADIENT, 1.0)
        else:
            numbers[VALUE] = _evaluate(problem, state, vectors)
        for entry in range(flat.shape[1]):
            flat[GRADIENT, entry] = 0
        add_forces(problem, state, vectors, gradient)
        for node, mobility in enumerate(problem.mobility):
            add_multiple(gradient, node, -dot(gradient, node, vectors, node), vectors, node)
            if mobility == 0:
                add_multiple(gradient, node, -1.0, gradient, node)
        if begun:
            _remember(problem, state, flat)
    return iterations


@kernel
def gram(vectors: Array, weights: Array) -> Array:
    """`vectors' diag(weights) vectors`. LAPACK's last bits would depend on its threads."""
    products = np.zeros((vectors.shape[1], vectors.shape[1]), np.float32)
    for node, weight in enumerate(weights):
        for axis in range(len(products)):
            add_multiple(products, axis, weight * vectors[node, axis], vectors, node)
    return products
