"""The prices that stand in for the parts' limits during annealing, on graphs and on hypergraphs."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, subroutine

DRAWS = 4096
_SHARES = (np.random.default_rng(0).permutation(DRAWS) + 0.5) / DRAWS
NOISE = np.log(_SHARES / (1 - _SHARES))  # a move's loss is compared with this times the temperature
FROZEN = 6.0  # times the temperature: a node that would lose more is not visited
PACE = 0.2  # at which a multiplier follows its price
RELISTING = 8  # sweeps between two looks at all nodes


class State(NamedTuple):
    """A partition of one level's graph while it is annealed."""

    label: Array
    margin: Array  # per node: at most what its best move would add to the cut; infinite if fixed
    active: Array  # the nodes that are visited, and last how many they are
    listed: Array  # per node: whether it is among those
    load: Array  # per node and weight
    low: Array  # this and the next four: per part and weight
    high: Array
    weight: Array
    multiplier: Array  # the price where a part is just within its limits; negative at the lower
    price: Array  # of a unit of weight
    cheapest: Array  # per weight: a part
    connection: Array  # per part: a node's capacity to it, and 0 between nodes
    near: Array
    random: Array
    change: Array  # of the cut so far
    leeway: int  # a part that is further outside its limits goes no further


@inline
def draw_noise(seed: np.uint64) -> tuple[np.uint64, float]:
    """The next seed, and an entry of `NOISE`."""
    seed = seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return seed, NOISE[seed >> np.uint64(52)]


@inline
def _price(state: State, part: int, which: int, added: int, stiffness: float) -> float:
    weight, multiplier = state.weight[part, which] + added, state.multiplier[part, which]
    above = max(0.0, max(0.0, multiplier) + stiffness * (weight - state.high[part, which]))
    return above + min(0.0, min(0.0, multiplier) + stiffness * (weight - state.low[part, which]))


@inline
def charge_in(state: State, node: int, part: int) -> float:
    """What the node's weights cost in a part."""
    charge = state.load[node, 0] * state.price[part, 0]
    for which in range(1, len(state.cheapest)):
        charge += state.load[node, which] * state.price[part, which]
    return charge


@inline
def best_saving(state: State, node: int) -> tuple[float, int]:
    """The most that the node can save in any part, and the part that is likely to save most."""
    source, part = index(state.label[node]), state.cheapest[0]
    saving = most = state.load[node, 0] * (state.price[source, 0] - state.price[index(part), 0])
    for which in range(1, len(state.cheapest)):
        cheapest = state.cheapest[which]
        saved = state.load[node, which] * (
            state.price[source, which] - state.price[cheapest, which]
        )
        saving, most, part = saving + saved, max(most, saved), cheapest if saved > most else part
    return saving, part


@subroutine
def _find_cheapest(state: State, which: int) -> None:
    price, weight, best = state.price, state.weight, 0
    for part in range(1, len(price)):
        if (price[part, which], weight[part, which]) < (price[best, which], weight[best, which]):
            best = part
    state.cheapest[which] = best


@inline
def mean_saving(state: State, node: int, source: int, target: int, stiffness: float) -> float:
    """Of a move, between the prices before and after it."""
    saving = 0.0
    for which in range(len(state.cheapest)):
        load, weight = state.load[node, which], state.weight
        beyond = max(
            weight[target, which] - state.high[target, which],
            state.low[source, which] - weight[source, which],
        )
        if beyond > state.leeway and len(state.cheapest) == 1:
            return -np.inf
        lower = state.price[source, which] + _price(state, source, which, -load, stiffness)
        higher = state.price[target, which] + _price(state, target, which, load, stiffness)
        saving += load * (lower - higher) / 2
    return saving


@inline
def transfer(state: State, node: int, source: int, target: int, stiffness: float) -> None:
    price = state.price
    for which in range(len(state.cheapest)):
        state.weight[source, which] -= state.load[node, which]
        state.weight[target, which] += state.load[node, which]
        before, cheapest = price[target, which], state.cheapest[which]
        price[source, which] = _price(state, source, which, 0, stiffness)
        price[target, which] = _price(state, target, which, 0, stiffness)
        if target == cheapest and price[target, which] > before:
            _find_cheapest(state, which)
        elif price[source, which] < price[cheapest, which]:
            state.cheapest[which] = source


@subroutine
def begin_sweep(state: State, sweep: int, heat: float, stiffness: float) -> int:
    """Set the prices, and now and then list the nodes that may move. Return the work."""
    for which in range(state.price.shape[1]):
        for part in range(len(state.price)):
            state.price[part, which] = _price(state, part, which, 0, stiffness)
        _find_cheapest(state, which)
    if sweep % RELISTING:
        return 0
    listed = 0
    for node, margin in enumerate(state.margin):
        is_near = best_saving(state, node)[0] - margin >= -FROZEN * heat
        state.active[listed], state.listed[node] = node, is_near
        listed += is_near
    state.active[-1] = listed
    return len(state.margin) // 2


@subroutine
def end_sweep(state: State) -> None:
    for which in range(state.price.shape[1]):
        for part in range(len(state.price)):
            lag = state.price[part, which] - state.multiplier[part, which]
            state.multiplier[part, which] += PACE * lag
