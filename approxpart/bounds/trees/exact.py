"""The exact oracle: the least ratio at given roots, and what it implies for their neighbours."""

import numpy as np

from approxpart.bounds.trees.network import Network
from approxpart.bounds.trees.rows import (
    Demand,
    TreeRow,
    choose_members,
    finish_row,
    round_trip,
    within,
)
from approxpart.bounds.trees.search import Search, explore
from approxpart.certificates.coding import Forest
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine

CHORD = 0.75  # where a root's bound on its neighbours is anchored, as a share of its ratio


@subroutine
def _vouch(
    network: Network, search: Search, weight: Array, cap: float, ratio: float, floors: Array
) -> None:
    """Raise the proven floors under the ratios of the roots near the one just searched.

    Let g(t) = sum(w(u) max(0, t - dist(u))). A root's ratio is the r with g(r) = cap * r. By the
    triangle inequality, a root at distance d has a ratio of at least r if g(r + d) <= cap * r.
    g is convex, so a chord bounds it from above.
    """
    anchor = CHORD * ratio
    mass, moment = within(network, search, weight, anchor)
    slope = (cap * ratio - (anchor * mass - moment)) / (ratio - anchor)
    if not slope > 1.001 * cap:
        return
    for node in search.order[: search.settled[0]]:
        if node < len(floors):
            distance = round_trip(network, search, node)
            floor = ratio - distance * slope / (slope - cap) * (1 + 1e-6)
            if floor + distance >= anchor:
                floors[node] = max(floors[node], floor)


@kernel
def probe_roots(
    network: Network,
    demand: Demand,
    lengths: Array,
    roots: Array,
    enough: float,
    search: Search,
    row: TreeRow,
    floors: Array,
    ratios: Array,
) -> int:
    """Find the ratio of each root whose floor is below `enough`. Return the nodes settled."""
    settled = 0
    for place in range(len(roots)):
        measure, root = divmod(roots[place], demand.caps.shape[1])
        if floors[measure, root] < enough:
            weight, cap = demand.weights[measure], demand.caps[measure, root]
            explore(network, lengths, weight, cap, root, search, np.inf)
            ratios[place] = ratio = choose_members(network, search, weight, cap, row)[1]
            if 0 < ratio < np.inf and enough < np.inf and cap == demand.least_caps[measure]:
                _vouch(network, search, weight, cap, ratio, floors[measure])
            floors[measure, root] = ratio
            settled += search.settled[0]
    return settled


@kernel
def grow_tree(
    network: Network,
    demand: Demand,
    lengths: Array,
    coded_root: int,
    search: Search,
    row: TreeRow,
    forest: Forest,
) -> None:
    """Put the least-ratio tree at a root that has one into `row`, and store it in `forest`."""
    measure, root = divmod(coded_root, demand.caps.shape[1])
    weight, cap = demand.weights[measure], demand.caps[measure, root]
    explore(network, lengths, weight, cap, root, search, np.inf)
    mass = choose_members(network, search, weight, cap, row)[0]
    finish_row(network, demand, measure, mass, search, row, forest, 0, mass / 2)
