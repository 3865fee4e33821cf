"""An estimate of the least eigenvalue of the dual's matrix. It steers, and proves nothing."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine


class Symmetric(NamedTuple):
    """`diag(diagonal) + weights' diag(balances) weights`, with `entries` on both sides of that."""

    tails: Array
    heads: Array
    entries: Array
    diagonal: Array
    balances: Array
    weights: Array

    def scaled(self, factors: Array) -> "Symmetric":
        """With its rows and its columns multiplied by `factors`."""
        tails, heads, entries = (array[self.entries != 0] for array in self[:3])
        entries = entries * factors[tails] * factors[heads]
        ends = tails.astype(np.uint32), heads.astype(np.uint32)
        return Symmetric(
            *ends,
            entries,
            self.diagonal * factors**2,
            self.balances,
            np.ascontiguousarray(self.weights * factors),
        )


def least_eigenvalue(matrix: Symmetric, near: Array, steps: int) -> float:
    """From above. The search starts near the span of the columns of `near`."""
    from scipy.linalg import eigvalsh_tridiagonal

    rng, basis = np.random.default_rng(0), np.zeros((min(steps, len(near)) + 1, len(near)))
    basis[0] = (near * rng.normal(size=near.shape[1])).sum(axis=1)
    basis[0] += 0.1 * np.abs(basis[0]).mean() * rng.normal(size=len(near)) + 1e-100
    bands = np.zeros((2, len(basis) - 1))
    count = _tridiagonalise(matrix, basis, bands)
    return float(eigvalsh_tridiagonal(bands[0, :count], bands[1, 1:count], "i", (0, 0))[0])


@subroutine
def _inner(one: Array, other: Array) -> float:
    a = b = c = d = 0.0  # four sums at once, since each addition waits for the one before
    for i in range(0, len(one) - 3, 4):
        a, b = a + one[i] * other[i], b + one[i + 1] * other[i + 1]
        c, d = c + one[i + 2] * other[i + 2], d + one[i + 3] * other[i + 3]
    for i in range(len(one) // 4 * 4, len(one)):
        a += one[i] * other[i]
    return a + b + c + d


@subroutine
def _add(target: Array, factor: float, source: Array) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@kernel
def _tridiagonalise(matrix: Symmetric, basis: Array, bands: Array) -> int:
    """Lanczos steps, each made orthogonal to all before it. Return their number."""
    tails, heads, entries, diagonal, balances, weights = matrix
    for step in range(bands.shape[1]):
        now, following = basis[step], basis[step + 1]
        bands[1, step] = length = np.sqrt(_inner(now, now))
        if step > 0 and length < 1e-9:
            return step
        for node in range(len(now)):
            now[node] /= length
            following[node] = diagonal[node] * now[node]
        for pair, entry in enumerate(entries):
            following[tails[pair]] += entry * now[heads[pair]]
            following[heads[pair]] += entry * now[tails[pair]]
        for which, balance in enumerate(balances):
            _add(following, balance * _inner(weights[which], now), weights[which])
        bands[0, step] = _inner(now, following)
        _add(following, -bands[0, step], now)
        _add(following, -length * (step > 0), basis[max(0, step - 1)])
        for earlier in range(step + 1):
            _add(following, -_inner(following, basis[earlier]), basis[earlier])
    return bands.shape[1]
