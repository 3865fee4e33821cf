"""Region growing's outer loop: remove balls until every piece is light."""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.rounding.region_growing import Ball, Field, Growth, grow_ball, new_ball
from approxpart.run import Run

SLICE = 200_000  # nodes removed or skipped per kernel call


def chop(
    field: Field, region: Array, radius: float, growth: Growth, rng: np.random.Generator, run: Run
) -> Array:
    """Labels for balls, and for what remains of each connected `region` once it is light."""
    region = region.astype(np.int32)
    weight = np.zeros((region.max() + 1, len(field.caps)), np.int64)
    np.add.at(weight, region, field.units.T)
    roots, ball, done = rng.permutation(len(region)), new_ball(field), 0
    while done < len(roots):
        run.expired()
        done += _chop(field, region, weight, roots[done:], radius, (growth.rate, growth.seed), ball)
    return region


@kernel
def _chop(
    field: Field,
    region: Array,
    weight: Array,
    roots: Array,
    radius: float,
    growth: tuple[float, float],
    ball: Ball,
) -> int:
    """Grow from each root whose region is still heavy; return how many roots were dealt with."""
    removed = 0
    for done, root in enumerate(roots):
        if removed > SLICE:
            return done
        home, heavy = region[root], False
        for measure in range(len(field.caps) if home < len(weight) else 0):
            heavy |= weight[home, measure] > field.caps[measure]
        if heavy:
            count = grow_ball(field, region, root, radius, growth, ball)
            for node in ball.order[:count]:
                region[node] = len(weight) + root
                for measure in range(len(field.caps)):
                    weight[home, measure] -= field.units[measure, node]
            removed += count + 8
    return len(roots)
