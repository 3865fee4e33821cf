"""Annealing the boundary of a k-way partition, with prices on the parts in place of their limits.

A part may grow past its limit, which raises its price until it sheds the nodes that it holds most
loosely. So a hub can join a full part, which no move that keeps the limits would allow. Where nodes
have several weights, a part has a price for each.
"""

from typing import NamedTuple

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
    margin: Array  # per node: at most what its best move would add to the cut; infinite if pinned
    active: Array  # the nodes that are visited, and last how many they are
    listed: Array  # per node: whether it is among those
    load: Array  # per node and weight
    low: Array  # this and the next four: per part and weight
    high: Array
    weight: Array
    rent: Array  # the price where a part is just within its limits; below 0 at the lower one
    price: Array  # of a unit of weight
    cheapest: Array  # per weight: a part
    pull: Array  # per part: 0 between two surveys
    near: Array
    random: Array
    change: Array  # of the cut so far
    leeway: int  # a part that is further outside its limits goes no further


class Relaxer:
    """Anneals one partition on each of its levels in turn. The parts' rents carry over."""

    def __init__(self, sweeps: float, heat: float, rng: np.random.Generator, run: Run) -> None:
        self.sweeps, self._heat, self._run, self._random = sweeps, heat, run, new_state(rng)
        self._rent: Array | None = None
        self._cut, self.work = 0.0, 0

    def _bath(self, graph: Adjacency, limits: Limits, label: Array) -> Bath:
        size, count = len(label), len(limits.high)
        margin = np.where(limits.pins == FREE, 0, np.inf) if len(limits.pins) else np.zeros(size)
        per_node = label, margin, np.zeros(size + 1, np.int32), np.zeros(size, np.bool_)
        weights = [limits.loads, limits.least, limits.most]
        if not len(limits.loads):
            weights = [own.reshape(-1, 1) for own in (graph.weight, limits.low, limits.high)]
        shape = weights[1].shape
        self._rent = np.zeros(shape) if self._rent is None else self._rent
        prices = (
            np.zeros(shape, np.int64),
            self._rent,
            np.zeros(shape),
            np.zeros(shape[1], np.int64),
        )
        scratch = np.zeros(count), np.zeros(count + 1, np.int32), self._random, np.zeros(1)
        leeway = int(LEEWAY * float(graph.weight.sum()) / weights[1].size)
        return Bath._make([*per_node, *weights, *prices, *scratch, leeway])

    def __call__(self, graph: Adjacency, limits: Limits, label: Array, *, final: bool) -> bool:
        """Improve `label` in place. It ends near the limits, and nearer if the level is `final`.

        False if `label` is left as it was. On paths and trees any heat breaks the parts into
        islands that no single move removes, so those are left to other means.
        """
        if len(graph.head) < LEAST_DEGREE * np.count_nonzero(np.diff(graph.first)):
            return False
        bath = self._bath(graph, limits, label)
        cut, loss, border = _measure(graph, bath)
        size, count, total = len(label), len(limits.high), float(bath.weight.sum(axis=0).max())
        if not (cut and total and border):
            return False
        beyond = np.maximum(bath.low - bath.weight, bath.weight - bath.high)
        before = label.copy() if beyond.max() <= 2 * bath.leeway + bath.load.max() else None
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
            self.work += _cool(graph, bath, heats[own], stiffnesses[own])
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
        cut += across / 2
        for which in range(len(bath.cheapest)):
            bath.weight[label[node], which] += bath.load[node, which]
        if across > 0 and bath.margin[node] == 0:
            spread, border = spread + np.sqrt(squares), border + 1
            arcs += graph.first[node + 1] - graph.first[node]
        bath.margin[node] += inside - across
    return cut, spread / max(1, border), arcs


@inline
def _price(bath: Bath, part: int, which: int, added: int, stiffness: float) -> float:
    weight, rent = bath.weight[part, which] + added, bath.rent[part, which]
    above = max(0.0, max(0.0, rent) + stiffness * (weight - bath.high[part, which]))
    return above + min(0.0, min(0.0, rent) + stiffness * (weight - bath.low[part, which]))


@inline
def _charge(bath: Bath, node: int, part: int) -> float:
    """What the node's weights cost in a part."""
    charge = bath.load[node, 0] * bath.price[part, 0]
    for which in range(1, len(bath.cheapest)):
        charge += bath.load[node, which] * bath.price[part, which]
    return charge


@inline
def _saving(bath: Bath, node: int) -> tuple[float, int]:
    """The most that the node can save in any part, and the part that is likely to save most."""
    own, part = index(bath.label[node]), bath.cheapest[0]
    saving = most = bath.load[node, 0] * (bath.price[own, 0] - bath.price[index(part), 0])
    for which in range(1, len(bath.cheapest)):
        cheapest = bath.cheapest[which]
        saved = bath.load[node, which] * (bath.price[own, which] - bath.price[cheapest, which])
        saving, most, part = saving + saved, max(most, saved), cheapest if saved > most else part
    return saving, part


@subroutine
def _find_cheapest(bath: Bath, which: int) -> None:
    price, weight, best = bath.price, bath.weight, 0
    for part in range(1, len(price)):
        if (price[part, which], weight[part, which]) < (price[best, which], weight[best, which]):
            best = part
    bath.cheapest[which] = best


@inline
def _best_move(
    graph: Adjacency, bath: Bath, node: int, cheapest: int, jitter: float, bits: np.uint64
) -> tuple[int, float, float, float]:
    """The best other part at the present prices, among those around `node` and the cheapest.

    Also the node's capacity to its own part, to that part, and to any other at most.
    """
    pull, near, own = bath.pull, bath.near, index(bath.label[node])
    near[0], pull[cheapest], count = cheapest, TOUCHED, 1
    for arc in _arcs(graph, node):
        part = near[index(count)] = index(bath.label[index(graph.head[arc])])
        count += pull[part] == 0
        pull[part] += graph.capacity[arc] + TOUCHED
    inside, target, best, held, strongest = pull[own], own, -np.inf, 0.0, 0.0
    for place in range(count):
        part, bits = index(near[index(place)]), bits * np.uint64(0x9E3779B97F4A7C15)
        worth = pull[part] - _charge(bath, node, part) + jitter * wide(bits >> np.uint64(58))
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


@inline
def _mean_saving(bath: Bath, node: int, own: int, target: int, stiffness: float) -> float:
    """Of a move, between the prices before and after it."""
    saving = 0.0
    for which in range(len(bath.cheapest)):
        load, weight = bath.load[node, which], bath.weight
        beyond = max(
            weight[target, which] - bath.high[target, which],
            bath.low[own, which] - weight[own, which],
        )
        if beyond > bath.leeway and len(bath.cheapest) == 1:
            return -np.inf
        lower = bath.price[own, which] + _price(bath, own, which, -load, stiffness)
        higher = bath.price[target, which] + _price(bath, target, which, load, stiffness)
        saving += load * (lower - higher) / 2
    return saving


@inline
def _transfer(bath: Bath, node: int, own: int, target: int, stiffness: float) -> None:
    price = bath.price
    for which in range(len(bath.cheapest)):
        bath.weight[own, which] -= bath.load[node, which]
        bath.weight[target, which] += bath.load[node, which]
        before, cheapest = price[target, which], bath.cheapest[which]
        price[own, which] = _price(bath, own, which, 0, stiffness)
        price[target, which] = _price(bath, target, which, 0, stiffness)
        if target == cheapest and price[target, which] > before:
            _find_cheapest(bath, which)
        elif price[own, which] < price[cheapest, which]:
            bath.cheapest[which] = own


@subroutine
def _sweep(graph: Adjacency, bath: Bath, heat: float, stiffness: float) -> int:
    """Offer each active node its best move. Return the work."""
    margin, work, state = bath.margin, 0, bath.random[0]
    for place in range(bath.active[-1]):
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        node, allowed = index(bath.active[index(place)]), heat * NOISE[state >> np.uint64(52)]
        own, (saving, cheapest) = index(bath.label[node]), _saving(bath, node)
        if margin[node] - saving > allowed:
            continue
        work += 12 + graph.first[index(node + 1)] - graph.first[node]
        target, inside, held, strongest = _best_move(graph, bath, node, cheapest, heat / 64, state)
        margin[node], loss = inside - strongest, inside - held
        if target == own or loss - _mean_saving(bath, node, own, target, stiffness) > allowed:
            continue
        bath.label[node], margin[node] = target, held - max(inside, strongest)
        bath.change[0] += loss
        _transfer(bath, node, own, target, stiffness)
        _wake_neighbours(graph, bath, node, own)
        work += graph.first[index(node + 1)] - graph.first[node]
    bath.random[0] = state
    return 2 * work + bath.active[-1]


@kernel
def _cool(graph: Adjacency, bath: Bath, heats: Array, stiffnesses: Array) -> int:
    """A sweep at each heat, with the stiffness by which a price follows its part's excess weight.
    Return the work."""
    work, (count, weights) = 0, bath.price.shape
    for sweep, heat in enumerate(heats):
        for which in range(weights):
            for part in range(count):
                bath.price[part, which] = _price(bath, part, which, 0, stiffnesses[sweep])
            _find_cheapest(bath, which)
        if sweep % RELISTING == 0:
            listed = 0
            for node, margin in enumerate(bath.margin):
                is_near = _saving(bath, node)[0] - margin >= -FROZEN * heat
                bath.active[listed], bath.listed[node] = node, is_near
                listed += is_near
            bath.active[-1], work = listed, work + len(bath.margin) // 2
        work += _sweep(graph, bath, heat, stiffnesses[sweep])
        for which in range(weights):
            for part in range(count):
                bath.rent[part, which] += PACE * (bath.price[part, which] - bath.rent[part, which])
    return work
