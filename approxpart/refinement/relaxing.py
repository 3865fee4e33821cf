"""Annealing the boundary of a k-way partition, with prices on the parts in place of their limits.

A part may grow past its limit, which raises its price until it sheds the nodes that it holds most
loosely. So a hub can join a full part, which no move that keeps the limits would allow.
"""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, kernel, subroutine, wide
from approxpart.primitives.random import new_state
from approxpart.rules.constraint import Limits
from approxpart.run import Run

DRAWS = 4096
_SHARES = (np.random.default_rng(0).permutation(DRAWS) + 0.5) / DRAWS
NOISE = np.log(_SHARES / (1 - _SHARES))  # a move's loss is compared with this times the temperature
TOUCHED = 1e-300  # marks a part as seen, also across an edge of capacity 0
FROZEN = 6.0  # times the temperature: a node that would lose more is not visited
COLD = 0.15  # the last temperature, in typical losses of a move
STIFFNESS = (0.06, 1.0)  # 1% of excess raises a price by this times the cut per weight; at the end
PACE = 0.2  # at which a rent follows its price
LEEWAY = 0.1  # of the mean part
LEAST_DEGREE = 2.5  # in the mean, on a level that is annealed
HARM = 0.1  # the share by which annealing may raise the cut of parts that were near their limits
FEWEST_SWEEPS = 16
LONG_BORDER = 300_000  # arcs at boundary nodes, beyond which a level gets fewer sweeps
SLICE = 20_000_000  # work per kernel call, at most
RELISTING = 8  # sweeps between two looks at all nodes


class Bath(NamedTuple):
    """A partition of one level's graph while it is annealed."""

    label: Array
    margin: Array  # per node: at most what its best move would add to the cut
    active: Array  # the nodes that are visited, and last how many they are
    listed: Array  # per node: whether it is among those
    weight: Array  # per part
    rent: Array  # per part: its price where it is just within its limits; below 0 at the lower one
    price: Array  # per part and unit of weight
    pull: Array  # per part: 0 between two surveys
    near: Array
    random: Array
    change: Array  # of the cut so far
    leeway: int  # a part that is further outside its limits goes no further


class Relaxer:
    """Anneals one partition on each of its levels in turn. The parts' rents carry over."""

    def __init__(
        self, limits: Limits, sweeps: float, heat: float, rng: np.random.Generator, run: Run
    ) -> None:
        self._limits, self.sweeps, self._heat, self._run = limits, sweeps, heat, run
        self._rent, self._random, self._cut = np.zeros(len(limits.high)), new_state(rng), 0.0
        self.work = 0

    def __call__(self, graph: Adjacency, label: Array, *, final: bool) -> bool:
        """Improve `label` in place. It ends near the limits, and nearer if the level is `final`.

        False if `label` is left as it was. On paths and trees any heat breaks the parts into
        islands that no single move removes, so those are left to other means.
        """
        if len(graph.head) < LEAST_DEGREE * np.count_nonzero(np.diff(graph.first)):
            return False
        size, count, total = len(label), len(self._rent), float(graph.weight.sum())
        per_node = np.empty(size), np.zeros(size + 1, np.int32), np.zeros(size, np.bool_)
        per_part = np.zeros(count, np.int64), self._rent, np.zeros(count), np.zeros(count)
        near, leeway = np.zeros(count + 1, np.int32), int(LEEWAY * total / count)
        bath = Bath._make([label, *per_node, *per_part, near, self._random, np.zeros(1), leeway])
        cut, loss, border = _measure(graph, bath)
        if not (cut and total):
            return False
        beyond = np.maximum(self._limits.low - bath.weight, bath.weight - self._limits.high)
        before = label.copy() if beyond.max() <= 2 * leeway + graph.weight.max() else None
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
            own = slice(start, start + turn)
            self.work += _cool(graph, self._limits, bath, heats[own], stiffnesses[own])
            if start + turn >= sweeps:
                break
        if before is None or bath.change[0] <= HARM * cut:
            return True
        label[:], self._heat = before, max(COLD, self._heat / 2)
        return False


@inline
def _arcs(graph: Adjacency, node: int) -> range:
    return range(index(graph.first[node]), index(graph.first[index(node + 1)]))


@kernel
def _measure(graph: Adjacency, bath: Bath) -> tuple[float, float, int]:
    """Fill in the margins and weights. Return the cut, the typical loss of a move across it, and
    the arcs at its nodes."""
    label, cut, spread, border, arcs = bath.label, 0.0, 0.0, 0, 0
    for node in range(len(label)):
        inside = across = squares = 0.0
        for arc in _arcs(graph, node):
            own = graph.capacity[arc] * (label[index(graph.head[arc])] != label[node])
            inside, across = inside + (graph.capacity[arc] - own), across + own
            squares = squares + own * own
        bath.margin[node] = inside - across
        bath.weight[label[node]] += graph.weight[node]
        cut, spread, border = cut + across / 2, spread + np.sqrt(squares), border + (across > 0)
        arcs += (across > 0) * (graph.first[node + 1] - graph.first[node])
    return cut, spread / max(1, border), arcs


@inline
def _price(limits: Limits, bath: Bath, part: int, added: int, stiffness: float) -> float:
    weight, rent = bath.weight[part] + added, bath.rent[part]
    above = max(0.0, max(0.0, rent) + stiffness * (weight - limits.high[part]))
    return above + min(0.0, min(0.0, rent) + stiffness * (weight - limits.low[part]))


@inline
def _cheapest(bath: Bath) -> int:
    best = 0
    for part in range(1, len(bath.price)):
        best = (
            part
            if (bath.price[part], bath.weight[part]) < (bath.price[best], bath.weight[best])
            else best
        )
    return best


@inline
def _best_move(
    graph: Adjacency, bath: Bath, node: int, cheapest: int, jitter: float, bits: np.uint64
) -> tuple[int, float, float, float]:
    """The best other part at the present prices, among those around `node` and the cheapest.

    Also the node's capacity to its own part, to that part, and to any other at most.
    """
    pull, near, own, weight = bath.pull, bath.near, index(bath.label[node]), graph.weight[node]
    near[0], pull[cheapest], count = cheapest, TOUCHED, 1
    for arc in _arcs(graph, node):
        part = near[index(count)] = index(bath.label[index(graph.head[arc])])
        count += pull[part] == 0
        pull[part] += graph.capacity[arc] + TOUCHED
    inside, target, best, held, strongest = pull[own], own, -np.inf, 0.0, 0.0
    for place in range(count):
        part, bits = index(near[index(place)]), bits * np.uint64(0x9E3779B97F4A7C15)
        worth = pull[part] - weight * bath.price[part] + jitter * wide(bits >> np.uint64(58))
        if part != own:
            strongest = max(strongest, pull[part])
            if worth > best:
                target, best, held = part, worth, pull[part]
        pull[part] = 0
    return target, inside, held, strongest


@inline
def _wake_neighbours(graph: Adjacency, bath: Bath, node: int, source: int) -> None:
    for arc in _arcs(graph, node):
        other = index(graph.head[arc])
        if bath.label[other] != bath.label[node]:
            bath.margin[other] -= graph.capacity[arc] * (1 + (bath.label[other] == source))
            if not bath.listed[other]:
                bath.listed[other], bath.active[bath.active[-1]] = True, other
                bath.active[-1] += 1


@subroutine
def _sweep(graph: Adjacency, limits: Limits, bath: Bath, heat: float, stiffness: float) -> int:
    """Offer each active node its best move. Return the work."""
    margin, price, weights = bath.margin, bath.price, bath.weight
    cheapest, work, state = _cheapest(bath), 0, bath.random[0]
    for place in range(bath.active[-1]):
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        node, allowed = index(bath.active[index(place)]), heat * NOISE[state >> np.uint64(52)]
        own, weight = index(bath.label[node]), graph.weight[node]
        if margin[node] - weight * (price[own] - price[cheapest]) > allowed:
            continue
        work += 12 + graph.first[index(node + 1)] - graph.first[node]
        target, inside, held, strongest = _best_move(graph, bath, node, cheapest, heat / 64, state)
        margin[node], loss = inside - strongest, inside - held
        if target == own or loss - weight * (price[own] - price[target]) > allowed:
            continue
        if max(weights[target] - limits.high[target], limits.low[own] - weights[own]) > bath.leeway:
            continue
        lower = _price(limits, bath, own, -weight, stiffness)
        higher = _price(limits, bath, target, weight, stiffness)
        if loss - weight * (price[own] + lower - price[target] - higher) / 2 > allowed:
            continue
        bath.label[node], margin[node] = target, held - max(inside, strongest)
        weights[own], weights[target] = weights[own] - weight, weights[target] + weight
        bath.change[0] += loss
        has_risen, price[own], price[target] = higher > price[target], lower, higher
        if target == cheapest and has_risen:
            cheapest = _cheapest(bath)
        elif lower < price[cheapest]:
            cheapest = wide(own)
        _wake_neighbours(graph, bath, node, own)
        work += graph.first[index(node + 1)] - graph.first[node]
    bath.random[0] = state
    return 2 * work + bath.active[-1]


@kernel
def _cool(graph: Adjacency, limits: Limits, bath: Bath, heats: Array, stiffnesses: Array) -> int:
    """A sweep at each heat, with the stiffness by which a price follows its part's excess weight.
    Return the work."""
    work = 0
    for sweep, heat in enumerate(heats):
        for part in range(len(bath.price)):
            bath.price[part] = _price(limits, bath, part, 0, stiffnesses[sweep])
        if sweep % RELISTING == 0:
            least, count = bath.price[_cheapest(bath)], 0
            for node, margin in enumerate(bath.margin):
                gain = graph.weight[node] * (bath.price[bath.label[node]] - least) - margin
                bath.active[count], bath.listed[node] = node, gain >= -FROZEN * heat
                count += gain >= -FROZEN * heat
            bath.active[-1], work = count, work + len(bath.margin) // 2
        work += _sweep(graph, limits, bath, heat, stiffnesses[sweep])
        for part in range(len(bath.price)):
            bath.rent[part] += PACE * (bath.price[part] - bath.rent[part])
    return work
