"""A small random generator for kernels (SplitMix64), whose state is a one-element array."""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, subroutine, wide


def new_state(rng: np.random.Generator) -> Array:
    """A generator state seeded from `rng`."""
    return rng.integers(0, 2**63, size=1, dtype=np.uint64)


@inline
def uniform(state: Array) -> float:
    """A number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return wide(bits >> np.uint64(11)) * 2.0**-53


@inline
def below(state: Array, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(state) * limit)


@subroutine
def shuffle(state: Array, values: Array, start: int, stop: int) -> None:
    """Put `values[start:stop]` in random order."""
    for last in range(stop - 1, start, -1):
        other = start + below(state, last - start + 1)
        values[last], values[other] = values[other], values[last]
