"""Electrical potentials in a small network whose nodes are numbered so that edges are short.

Elimination only ever adds conductances, so single precision is accurate however much they differ.
"""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, subroutine
from approxpart.primitives.simd import WIDTH, add_span

NEGLIGIBLE = 1e-10  # of a node's conductance; passing on less would only make subnormal numbers


@inline
def connect(
    band: Array, reach: Array, stride: int, one: int, other: int, conductance: float
) -> None:
    """`stride` is at least `WIDTH` more than any edge's length. Both arrays start as zeros."""
    low, length = index(min(one, other)), abs(one - other)
    band[index(low * stride + length - 1)] = conductance
    reach[low] = max(reach[low], length)


@subroutine
def solve(band: Array, reach: Array, stride: int, values: Array, pivots: Array) -> None:
    """Turn what each node of a connected network sends into its potential; the last one's is 0."""
    size = len(values)
    for node in range(size - 1):
        row, length, total = node * stride, reach[node], 1e-300
        reach[node + 1] = max(reach[node + 1], length - 1)
        for step in range(length):
            total += band[index(row + step)]
        pivots[node] = inverse = 1 / total
        for step in range(length):
            share = band[index(row + step)] * inverse
            values[index(node + 1 + step)] += share * values[node]
            if share > NEGLIGIBLE:
                blocks = (length - step + WIDTH - 2) >> 3
                add_span(blocks, band, row + (step + 1) * stride, share, row + step + 1)
    values[size - 1] = 0.0
    for node in range(size - 2, -1, -1):
        row, even, odd = node * stride, values[node], 0.0
        for step in range(0, reach[node] - 1, 2):
            even += band[index(row + step)] * values[index(node + 1 + step)]
            odd += band[index(row + step + 1)] * values[index(node + 2 + step)]
        if reach[node] & 1:
            odd += np.float64(band[row + reach[node] - 1]) * values[node + reach[node]]
        values[node] = (even + odd) * pivots[node]
