"""The augmented Lagrangian method: descend, update the multipliers, change the inequalities."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from approxpart.bounds.semidefinite.descent import (
    VALUE,
    VECTORS,
    Lagrangian,
    State,
    descend,
    gram,
    new_state,
)
from approxpart.bounds.semidefinite.dual import Dual
from approxpart.bounds.semidefinite.inequalities import (
    APART,
    NONE,
    Inequalities,
    expand,
    joined,
    listed,
)
from approxpart.bounds.semidefinite.model import Model
from approxpart.bounds.semidefinite.separation import Separator
from approxpart.certificates.packing import TreePacking
from approxpart.primitives.arrays import Array
from approxpart.primitives.simd import WIDTH
from approxpart.rules.constraint import FREE
from approxpart.run import LANES, Run

SLICE = 2_000_000  # work per kernel call
FIRM, GENTLE = 1.0, 0.25  # the penalty on a triangle, in typical capacities
IN_A_CASE = 2.0  # times `FIRM`: a case starts near its solution, so its multipliers may leap
APART_PENALTY = 30.0  # times the greatest degree
STIFFNESS = 3.0  # the penalty on the mean, over the curvature of the nodes
SEPARATION = 1.5  # of a descent's work
SHAKE = 0.003  # the length of the noise that moves vectors off a saddle
FULL_RANK = 0.05  # the least eigenvalue of V'V over the mean one, above which V gets more columns


class Point(NamedTuple):
    """Where a solver stands, and another may start."""

    vectors: Array
    inequalities: Inequalities
    mean_multiplier: Array  # a row for each weight

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.vectors, *self.inequalities))

    def widened(self, columns: Array) -> "Point":
        mean_multiplier = np.pad(self.mean_multiplier, ((0, 0), (0, columns.shape[1])))
        return self._replace(
            vectors=_normalised(np.hstack([self.vectors, columns])), mean_multiplier=mean_multiplier
        )


class Stack(NamedTuple):
    """A tree packing as an inequality: `sum(loads * d) >= worth`, in the model's unit."""

    packing: TreePacking | None
    loads: Array
    worth: float


def random_point(model: Model, rng: np.random.Generator) -> Point:
    rank = WIDTH * -(-int(min(model.size, 8 + min(model.parts, 48) + model.size**0.33)) // WIDTH)
    vectors = _normalised(rng.normal(size=(model.size, rank)))
    ends = model.constraints.limits().apart
    apart = NONE if FREE in ends else listed(APART, np.array([2]), np.array(ends, np.int32))
    point = Point(vectors, apart, np.zeros((len(model.weights), rank), np.float32))
    return (
        anchored(model, point, model.constraints.fixed_part)
        if model.constraints.has_terminals
        else point
    )


def anchored(model: Model, point: Point, labels: Array) -> Point:
    """Turned so that the fixed nodes lie near their anchors, and with those nodes moved there."""
    while point.vectors.shape[1] < model.parts:
        point = point.widened(np.zeros((model.size, WIDTH)))
    fixed, vectors = labels != FREE, point.vectors.astype(np.float64)
    anchors = model.anchors(vectors.shape[1])[labels[fixed]]
    placed = np.abs(vectors[fixed] - anchors).max(axis=1) < 1e-4
    if set(labels[fixed][placed]) != set(labels[fixed]):
        left, _, right = np.linalg.svd(vectors[fixed].T @ (anchors * (1 + 1000 * placed)[:, None]))
        vectors = vectors @ left @ right
        point = point._replace(
            mean_multiplier=(point.mean_multiplier @ left @ right).astype(np.float32)
        )
    vectors[fixed] = anchors
    return point._replace(vectors=_normalised(vectors))


class Solver:
    """For the case `labels`, whose fixed nodes lie on their anchors in `start`.

    `value` is the augmented Lagrangian after the last descent, in the model's unit. It is near what
    the multipliers can prove, and may be above it.
    """

    def __init__(
        self, model: Model, labels: Array, start: Point, rng: np.random.Generator, run: Run
    ) -> None:
        self.model, self.labels, self.point, self._rng = model, labels, start, rng
        self.stack, self._share = Stack(None, np.zeros(0), 0.0), 0.0
        self.value = 0.0
        self._separator, self._work = (
            Separator(model.instance.edges, model.stretch, model.parts, rng, run),
            0,
        )
        ends = np.append(model.tails, model.heads)
        degrees = np.bincount(ends, np.tile(model.costs, 2), model.size)
        self._degrees = degrees + 0.05 * np.median(degrees) + 1e-3

    @property
    def work(self) -> int:
        return LANES * (self._work + self._separator.work)  # an LP's is spread over the lanes

    def descend(self, iterations: int) -> Iterator[None]:
        """Minimise for the present multipliers, and then update those."""
        problem = self._lagrangian(
            FIRM if (self.labels == self.model.constraints.fixed_part).all() else FIRM * IN_A_CASE
        )
        begun, inequalities = self._work, self.point.inequalities
        state = yield from self._minimise(problem, iterations)
        self._lengths = state.distances[: len(self.model.tails)]
        self._last_work = self._work - begun
        self.value, self._share = state.numbers[VALUE], state.multipliers[-1]
        updated = inequalities._replace(multipliers=state.multipliers[:-1])
        self.point = Point(state.store[VECTORS].copy(), updated, state.mean_multiplier[:, 0])

    def dual(self, iterations: int) -> Generator[None, None, Dual]:
        """Only a descent that has converged proves much, and slight penalties let it do so fast.
        They would unsettle the multipliers, so the solver does not go on from there."""
        problem = self._lagrangian(GENTLE)
        state = yield from self._minimise(problem, iterations)
        dual = Dual(
            self.model, self.labels, self.point.inequalities, self.stack.packing, problem, state
        )
        self._work += dual.work
        return dual

    def _minimise(self, problem: Lagrangian, iterations: int) -> Generator[None, None, State]:
        rows, vectors = problem.rows, self.point.vectors
        state = new_state(vectors, rows, len(problem.weights))
        flat, rank = state.store.reshape(len(state.store), -1), vectors.shape[1]
        each = (len(rows.tails) * (rank + 16) + 12 * vectors.size) // 24 + len(rows.pairs) // 3
        self._work += 60_000 + 6 * len(rows.pairs) + 4 * len(rows.tails)
        while iterations > 0:
            wanted = max(2, min(iterations, SLICE // each))
            done = descend(problem, state, flat, wanted)
            iterations = iterations - wanted if done == wanted else 0
            self._work, self._is_stuck = self._work + (done + 1) * each, done < wanted
            yield
        return state

    def _lagrangian(self, penalty: float) -> Lagrangian:
        model, stack, inequalities = self.model, self.stack, self.point.inequalities
        rows = expand(inequalities, model.tails, model.heads, stack.loads, stack.worth)
        lengths = np.diff(inequalities.starts)
        penalties = penalty * np.minimum(1, 3 / lengths)
        penalties[inequalities.kinds == APART] = APART_PENALTY * self._degrees.max()
        bent = np.bincount(inequalities.nodes, np.repeat(penalties, lengths), model.size)
        curvatures = self._degrees + bent / 2
        gives = (model.weights**2 / curvatures).sum(axis=1)
        stiffnesses = STIFFNESS / np.where(gives > 0, gives, 1)
        return Lagrangian(
            rows,
            np.append(model.costs, np.zeros(len(rows.tails) - len(model.costs))),
            np.append(inequalities.multipliers, self._share),
            np.append(penalties, 10 / (stack.worth or 1)),
            model.weights,
            model.spreads**0.5,
            _levers(self.point, curvatures),
            stiffnesses,
            model.stretch,
            (self.labels == FREE)
            / (curvatures + (stiffnesses[:, None] * model.weights**2).sum(axis=0)),
        )

    def separate(self) -> None:
        """Drop the inequalities that have no multiplier, and add violated ones."""
        vectors, old = self.point[:2]
        kept = old.chosen(np.flatnonzero((old.multipliers > 0) | (old.kinds == APART)))
        new = joined(kept, *self._separator(vectors, self._lengths, SEPARATION * self._last_work))
        self.point = self.point._replace(inequalities=new)
        self._work += 40_000 + 6 * len(new.nodes)

    def unfold(self) -> None:
        """Add dimensions if the vectors use all, and shake them if they may lie on a saddle."""
        vectors, free = self.point.vectors, (self.labels == FREE)[:, None]
        size, rank = vectors.shape
        self._work += 20_000 + size * rank * rank // 16
        if rank < size and _has_full_rank(vectors):
            self.point = self.point.widened(0.02 * self._rng.normal(size=(size, WIDTH)) * free)
        elif self._is_stuck:
            noise = self._rng.normal(size=vectors.shape) * free * SHAKE / rank**0.5
            self.point = self.point._replace(vectors=_normalised(vectors + noise))


def _levers(point: Point, curvatures: Array) -> Array:
    """The least, against the nodes' curvatures, that give the point's `mean_multiplier`."""
    products = gram(point.vectors, curvatures).astype(np.float64)
    products += 1e-4 * curvatures.sum() * np.eye(len(products))
    turns = np.linalg.solve(products, point.mean_multiplier.T).T
    return np.array([curvatures * (point.vectors * turn).sum(axis=1) for turn in turns])


def _has_full_rank(vectors: Array) -> bool:
    products, rank = gram(vectors, np.ones(len(vectors))).astype(np.float64), vectors.shape[1]
    try:
        np.linalg.cholesky(products - FULL_RANK * len(vectors) / rank * np.eye(rank))
    except np.linalg.LinAlgError:
        return False
    return True


def _normalised(vectors: Array) -> Array:
    return (vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True))).astype(np.float32)
