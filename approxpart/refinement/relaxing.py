"""Annealing the boundary of a k-way partition, with prices on the parts in place of their limits.

A part may grow past its limit, which raises its price until it sheds the nodes that it holds most
loosely. So a hub can join a full part, which no move that keeps the limits would allow. Where nodes
have several weights, a part has a price for each.
"""

from typing import Any, NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, kernel, subroutine, wide
from approxpart.primitives.random import new_state
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run

DRAWS = 4096
_SHARES = (np.random.default_rng(0).permutation(DRAWS) + 0.5) / DRAWS
NOISE = np.log(_SHARES / (1 - _SHARES))  # a move's loss is compared with this times the temperature
TOUCHED = 1e-300  # marks a part as seen, also across an edge of capacity 0
FROZEN = 6.0  # times the temperature: a node that would lose more is not visited
COLD = 0.15  # the last temperature, in typical losses of a move
STIFFNESS = (0.06, 1.0)  # 1% of excess raises a price by this times the cut per weight; at the end
PACE = 0.2  # at which a multiplier follows its price
LEEWAY = 0.1  # of the mean part
LEAST_DEGREE = 2.5  # in the mean, on a level that is annealed
HARM = 0.1  # the share by which annealing may raise the cut of parts that were near their limits
FEWEST_SWEEPS = 16
LONG_BORDER = 300_000  # arcs at boundary nodes, beyond which a level gets fewer sweeps
SLICE = 20_000_000  # work per kernel call, at most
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


class Annealer:
    """A refiner that anneals a partition on each level, and carries its multipliers over.

    It leaves out levels of up to `least` nodes. `has_run` says whether it annealed the last one.
    """

    def __init__(
        self, sweeps: float, heat: float, least: int, rng: np.random.Generator, run: Run
    ) -> None:
        self._least, self.has_run = least, False
        self.sweeps, self._heat, self._run, self._random = sweeps, heat, run, new_state(rng)
        self._multipliers: Array | None = None
        self._cut, self.work = 0.0, 0

    def _state(self, graph: Adjacency, limits: Limits, label: Array) -> State:
        size, count = len(label), len(limits.high)
        margin = (
            np.where(limits.fixed_part == FREE, 0, np.inf)
            if len(limits.fixed_part)
            else np.zeros(size)
        )
        per_node = label, margin, np.zeros(size + 1, np.int32), np.zeros(size, np.bool_)
        weights = [limits.loads, limits.least, limits.most]
        if not len(limits.loads):
            weights = [column.reshape(-1, 1) for column in (graph.weight, limits.low, limits.high)]
        shape = weights[1].shape
        self._multipliers = np.zeros(shape) if self._multipliers is None else self._multipliers
        prices = (
            np.zeros(shape, np.int64),
            self._multipliers,
            np.zeros(shape),
            np.zeros(shape[1], np.int64),
        )
        scratch = np.zeros(count), np.zeros(count + 1, np.int32), self._random, np.zeros(1)
        leeway = int(LEEWAY * float(graph.weight.sum()) / weights[1].size)
        return State._make([*per_node, *weights, *prices, *scratch, leeway])

    def __call__(self, level: Any, label: Array) -> Array:
        self.has_run = len(label) > self._least and self._anneal(
            level.graph, level.limits, label, level.is_finest
        )
        return label

    def _anneal(self, graph: Adjacency, limits: Limits, label: Array, final: bool) -> bool:
        """Improve `label` in place. It ends near the limits, and nearer if the level is `final`.

        False if `label` is left as it was. On paths and trees any heat breaks the parts into
        islands that no single move removes, so those are left to other means.
        """
        if len(graph.head) < LEAST_DEGREE * np.count_nonzero(np.diff(graph.first)):
            return False
        state = self._state(graph, limits, label)
        cut, loss, border = _measure(graph, state)
        size, count, total = len(label), len(limits.high), float(state.weight.sum(axis=0).max())
        if not (cut and total and border):
            return False
        beyond = np.maximum(state.low - state.weight, state.weight - state.high)
        before = label.copy() if beyond.max() <= 2 * state.leeway + state.load.max() else None
        self._cut = self._cut or cut
        sweeps = max(FEWEST_SWEEPS, int(self.sweeps / max(1, border / LONG_BORDER) ** 0.5))
        heats = loss * np.linspace(self._heat, COLD, sweeps)
        heats[-2:] = 1e-3 * loss
        ramp = np.geomspace(STIFFNESS[0], STIFFNESS[final], sweeps)
        stiffnesses = ramp * (self._cut / total) / (0.01 * total / count)
        turn = RELISTING * max(1, SLICE // (RELISTING * (border + size)))
        for start in range(0, sweeps, turn):
            if self._run.expired():
                start = max(start, sweeps - FEWEST_SWEEPS // 2)
            batch = slice(start, start + turn)
            self.work += _cool(graph, state, heats[batch], stiffnesses[batch])
            if start + turn >= sweeps:
                break
        if before is None or state.change[0] <= HARM * cut:
            return True
        label[:], self._heat = before, max(COLD, self._heat / 2)
        return False


@inline
def _arcs(graph: Adjacency, node: int) -> range:
    return range(index(graph.first[node]), index(graph.first[index(node + 1)]))


@kernel
def _measure(graph: Adjacency, state: State) -> tuple[float, float, int]:
    """Fill in the margins and weights. Return the cut, the typical loss of a move across it, and
    the arcs at its nodes."""
    label, cut, spread, border, arcs = state.label, 0.0, 0.0, 0, 0
    for node in range(len(label)):
        inside = across = squares = 0.0
        for arc in _arcs(graph, node):
            crossing = graph.capacity[arc] * (label[index(graph.head[arc])] != label[node])
            inside, across = inside + (graph.capacity[arc] - crossing), across + crossing
            squares = squares + crossing * crossing
        cut += across / 2
        for which in range(len(state.cheapest)):
            state.weight[label[node], which] += state.load[node, which]
        if across > 0 and state.margin[node] == 0:
            spread, border = spread + np.sqrt(squares), border + 1
            arcs += graph.first[node + 1] - graph.first[node]
        state.margin[node] += inside - across
    return cut, spread / max(1, border), arcs


@inline
def _price(state: State, part: int, which: int, added: int, stiffness: float) -> float:
    weight, multiplier = state.weight[part, which] + added, state.multiplier[part, which]
    above = max(0.0, max(0.0, multiplier) + stiffness * (weight - state.high[part, which]))
    return above + min(0.0, min(0.0, multiplier) + stiffness * (weight - state.low[part, which]))


@inline
def _charge(state: State, node: int, part: int) -> float:
    """What the node's weights cost in a part."""
    charge = state.load[node, 0] * state.price[part, 0]
    for which in range(1, len(state.cheapest)):
        charge += state.load[node, which] * state.price[part, which]
    return charge


@inline
def _saving(state: State, node: int) -> tuple[float, int]:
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
def _best_move(
    graph: Adjacency, state: State, node: int, cheapest: int, jitter: float, bits: np.uint64
) -> tuple[int, float, float, float]:
    """The best other part at the present prices, among those around `node` and the cheapest.

    Also the node's capacity to its own part, to that part, and to any other at most.
    """
    connection, near, source = state.connection, state.near, index(state.label[node])
    near[0], connection[cheapest], count = cheapest, TOUCHED, 1
    for arc in _arcs(graph, node):
        part = near[index(count)] = index(state.label[index(graph.head[arc])])
        count += connection[part] == 0
        connection[part] += graph.capacity[arc] + TOUCHED
    inside, target, best, held, strongest = connection[source], source, -np.inf, 0.0, 0.0
    for place in range(count):
        part, bits = index(near[index(place)]), bits * np.uint64(0x9E3779B97F4A7C15)
        worth = connection[part] - _charge(state, node, part) + jitter * wide(bits >> np.uint64(58))
        if part != source:
            strongest = max(strongest, connection[part])
            if worth > best:
                target, best, held = part, worth, connection[part]
        connection[part] = 0
    return target, inside, held, strongest


@inline
def _wake_neighbours(graph: Adjacency, state: State, node: int, source: int) -> None:
    for arc in _arcs(graph, node):
        other = index(graph.head[arc])
        if state.label[other] != state.label[node]:
            state.margin[other] -= graph.capacity[arc] * (1 + (state.label[other] == source))
            if not state.listed[other]:
                state.listed[other], state.active[state.active[-1]] = True, other
                state.active[-1] += 1


@inline
def _mean_saving(state: State, node: int, source: int, target: int, stiffness: float) -> float:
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
def _transfer(state: State, node: int, source: int, target: int, stiffness: float) -> None:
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
def _sweep(graph: Adjacency, state: State, heat: float, stiffness: float) -> int:
    """Offer each active node its best move. Return the work."""
    margin, work, seed = state.margin, 0, state.random[0]
    for place in range(state.active[-1]):
        seed = seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        node, allowed = index(state.active[index(place)]), heat * NOISE[seed >> np.uint64(52)]
        source, (saving, cheapest) = index(state.label[node]), _saving(state, node)
        if margin[node] - saving > allowed:
            continue
        work += 12 + graph.first[index(node + 1)] - graph.first[node]
        target, inside, held, strongest = _best_move(graph, state, node, cheapest, heat / 64, seed)
        margin[node], loss = inside - strongest, inside - held
        if (
            target == source
            or loss - _mean_saving(state, node, source, target, stiffness) > allowed
        ):
            continue
        state.label[node], margin[node] = target, held - max(inside, strongest)
        state.change[0] += loss
        _transfer(state, node, source, target, stiffness)
        _wake_neighbours(graph, state, node, source)
        work += graph.first[index(node + 1)] - graph.first[node]
    state.random[0] = seed
    return 2 * work + state.active[-1]


@kernel
def _cool(graph: Adjacency, state: State, heats: Array, stiffnesses: Array) -> int:
    """A sweep at each heat, with the stiffness by which a price follows its part's excess weight.
    Return the work."""
    work, (count, weights) = 0, state.price.shape
    for sweep, heat in enumerate(heats):
        for which in range(weights):
            for part in range(count):
                state.price[part, which] = _price(state, part, which, 0, stiffnesses[sweep])
            _find_cheapest(state, which)
        if sweep % RELISTING == 0:
            listed = 0
            for node, margin in enumerate(state.margin):
                is_near = _saving(state, node)[0] - margin >= -FROZEN * heat
                state.active[listed], state.listed[node] = node, is_near
                listed += is_near
            state.active[-1], work = listed, work + len(state.margin) // 2
        work += _sweep(graph, state, heat, stiffnesses[sweep])
        for which in range(weights):
            for part in range(count):
                state.multiplier[part, which] += PACE * (
                    state.price[part, which] - state.multiplier[part, which]
                )
    return work
