"""The best multiple of a load, where an edge may carry more than its capacity and pay for that."""

import numpy as np

from approxpart.primitives.arrays import Array


def best_scale(load: Array, capacities: Array, guess: float = 0.0) -> tuple[float, float]:
    """Every cut carries 1 of `load`, so it costs at least `scale - sum(max(0, scale * load - c))`.

    Return the best scale and that bound: the overloaded edges then carry just under 1.
    """
    ratios = load / capacities
    level = ratios.max() / 2 if not guess else 0.95 / guess
    while load[top := np.flatnonzero(ratios > level)].sum() < 1 and level > 0:
        level = level * 0.7 if level > 1e-12 * ratios.max() else 0.0
    top = top[np.argsort(-ratios[top], kind="stable")]
    count = min(len(top) - 1, int(np.searchsorted(np.cumsum(load[top]), 1 - 1e-9)))
    scale, over = 1 / float(ratios[top[count]]), top[:count]
    return scale, scale - float((scale * load[over] - capacities[over]).sum())
