"""Packing trees so that every light set of nodes has a high price; see `checker.small_side`."""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.trees.network import Network
from approxpart.bounds.trees.rows import Demand, TreeRow, choose_members, finish_row
from approxpart.bounds.trees.sampled import Prices, measure_row, pack_row
from approxpart.bounds.trees.search import Search, explore
from approxpart.certificates.coding import Forest
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

SHARPNESS = 4.0  # a tree 10% dearer than usual is packed with exp(-0.4) of its full multiplier


class Market(NamedTuple):
    """What one lane knows of the nodes' prices, and what its trees add to them."""

    need: Array  # per node, from 0 to 1: how far it lies in the cheapest light set
    most: float  # the weight of such a set
    near: float  # the weight around a root that counts as sharing its price
    level: Array  # the usual length of a tree per unit of gain, and the usual radius
    prices: Array  # per node, as the checker finds them
    smooth: Array  # per node and unit of weight, with each root's price shared


@kernel
def pack_trees(
    network: Network,
    demand: Demand,
    roots: Array,
    market: Market,
    prices: Prices,
    search: Search,
    row: TreeRow,
    forest: Forest,
    multipliers: Array,
) -> int:
    """Grow a tree from each root, and pack it the more, the more it gains. Return the nodes
    settled."""
    weight, need, level, settled = demand.weights[0], market.need, market.level, 0
    for tree, root in enumerate(roots):
        cap, mass = demand.caps[0, root], 0.0
        for horizon in (2.5 * level[1] if len(weight) > 150 else 0.0, np.inf):
            if horizon > 0 and mass <= cap:
                explore(network, prices.lengths, weight, cap, root, search, horizon)
                mass, radius = choose_members(network, search, weight, cap, row)
                settled += search.settled[0]
        if mass <= cap:
            continue
        members, near, near_need, count, gain = search.order[: search.settled[0]], 0.0, 0.0, 0, 0.0
        for node in members:
            gain += weight[node] * need[node]
            if near <= market.near:
                near, near_need, count = near + weight[node], gain, count + 1
        extra = mass - 2 * market.most
        gain += extra * near_need / near
        finish_row(network, demand, 0, mass, search, row, forest, tree, np.inf)
        length, multiplier = measure_row(row, prices)
        level[1] += 0.1 * (radius - level[1]) if level[1] else radius
        if gain <= 0:
            continue
        ratio = length / gain
        level[0] += 0.03 * (min(ratio, 1.2 * level[0]) - level[0]) if level[0] else ratio
        excess = SHARPNESS * max(1.0, 1 / prices.rate) * (ratio / level[0] - 1)
        if excess > 4:
            continue
        multipliers[tree] = multiplier = multiplier * np.exp(-max(0.0, excess))
        pack_row(row, prices, multiplier)
        market.prices[root] += multiplier * extra
        for place, node in enumerate(members):
            market.prices[node] += multiplier * weight[node]
            market.smooth[node] += multiplier * (1 + (place < count) * extra / near)
    return settled
