"""Starts for the search, from random directions through the vectors."""

import numpy as np

from approxpart.bounds.prover import Start
from approxpart.graph.sweep import split_order
from approxpart.primitives.arrays import Array
from approxpart.rules.constraints import Constraints

TURNS = 4  # of Lloyd's iteration, which turns each direction towards its part


def hyperplanes(constraints: Constraints, vectors: Array) -> Start:
    """Two parts split a projection (Goemans and Williamson). More parts each take the nodes nearest
    to a direction (Frieze and Jerrum). The search then mends the parts' weights."""
    count, units = constraints.count, constraints.instance.weights.units

    def start(rng: np.random.Generator) -> Array:
        directions = vectors[rng.choice(len(vectors), count, replace=False)].astype(np.float64)
        directions += 0.5 * rng.normal(size=directions.shape) / vectors.shape[1] ** 0.5
        for _ in range(int(rng.integers(TURNS)) + 1):
            scores = np.einsum("vi,pi->vp", vectors, directions)
            if count == 2:
                order = np.argsort(scores[:, 1] - scores[:, 0], kind="stable")
                labels = split_order(order, units, constraints.sizes.half())
            else:
                labels = scores.argmax(axis=1).astype(np.int32)
            np.add.at(directions, labels, vectors)
            directions /= np.sqrt((directions**2).sum(axis=1, keepdims=True)) + 1e-30
        return labels

    return start
