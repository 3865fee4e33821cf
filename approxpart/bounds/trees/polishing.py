"""From nearly feasible lengths to feasible ones that cost little more.

Dividing by the least ratio of any root is wasteful, as a few roots lie far below the rest. So each
root's shortest tree is first lengthened to a chosen level, which is Polyak's step under the
entropy.
"""

import numpy as np

from approxpart.bounds.trees.network import Network
from approxpart.bounds.trees.rows import Demand, TreeRow, choose_members, finish_row
from approxpart.bounds.trees.search import Search, explore
from approxpart.certificates.coding import Forest
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

STRETCH = 2.0  # other paths take over from a tree that grows, so it may grow further


@kernel
def lengthen(
    network: Network,
    demand: Demand,
    roots: Array,
    lengths: Array,
    costs: Array,
    level: float,
    search: Search,
    row: TreeRow,
    forest: Forest,
    ratios: Array,
) -> int:
    """Put each root's ratio in `ratios`, and then raise it to `level`. Return the nodes settled."""
    settled = 0
    for place in range(len(roots)):
        measure, root = divmod(roots[place], demand.caps.shape[1])
        weight, cap = demand.weights[measure], demand.caps[measure, root]
        explore(network, lengths, weight, cap, root, search, np.inf)
        mass, ratios[place] = choose_members(network, search, weight, cap, row)
        settled += search.settled[0]
        if ratios[place] >= level:
            continue
        finish_row(network, demand, measure, mass, search, row, forest, 0, np.inf)
        slope = 1e-300
        for entry in range(row.size[0]):
            column, coefficient = row.columns[entry], row.coefficients[entry]
            slope += lengths[column] * coefficient * coefficient / costs[column]
        step = STRETCH * (level - ratios[place]) * (mass - cap) / slope
        for entry in range(row.size[0]):
            column = row.columns[entry]
            lengths[column] *= 1 + min(1.0, step * row.coefficients[entry] / costs[column])
    return settled
