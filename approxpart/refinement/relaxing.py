"""Annealing the boundary of a k-way partition, with prices on the parts in place of their limits.

A part may grow past its limit, which raises its price until it sheds the nodes that it holds most
loosely. So a hub can join a full part, which no move that keeps the limits would allow. Where nodes
have several weights, a part has a price for each.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, kernel, subroutine, wide
from approxpart.primitives.random import new_state
from approxpart.refinement.prices import (
    RELISTING,
    State,
    begin_sweep,
    best_saving,
    charge_in,
    draw_noise,
    end_sweep,
    mean_saving,
    transfer,
)
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run

TOUCHED = 1e-300  # marks a part as seen, also across an edge of capacity 0
COLD = 0.15  # the last temperature, in typical losses of a move
STIFFNESS = (0.06, 1.0)  # 1% of excess raises a price by this times the cut per weight; at the end
LEEWAY = 0.1  # of the mean part
LEAST_DEGREE = 2.5  # in the mean, on a level that is annealed
HARM = 0.1  # the share by which annealing may raise the cut of parts that were near their limits
FEWEST_SWEEPS = 16
LONG_BORDER = 300_000  # arcs at boundary nodes, beyond which a level gets fewer sweeps
SLICE = 20_000_000  # work per kernel call, at most


Cooling = Callable[[Array, Array], int]


class Annealer:
    """A refiner that anneals a partition on each level, and carries its multipliers over.

    It leaves out levels of up to `least` nodes. `has_run` says whether it annealed the last one,
    and `border` how many arcs or pins the nodes at the cut had there.
    """

    def __init__(
        self, sweeps: float, heat: float, least: int, rng: np.random.Generator, run: Run
    ) -> None:
        self._least, self.has_run, self.border = least, False, 0
        self.sweeps, self._heat, self._run, self._random = sweeps, heat, run, new_state(rng)
        self._multipliers: Array | None = None
        self._cut, self.work = 0.0, 0

    def _state(self, graph: Any, limits: Limits, label: Array) -> State:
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

    def _is_thin(self, graph: Any) -> bool:
        return len(graph.head) < LEAST_DEGREE * int(np.count_nonzero(np.diff(graph.first)))

    def _begin(self, graph: Any, state: State) -> tuple[Cooling, tuple[float, float, int]]:
        """`_cool` for this state, and the figures of `_measure`."""
        return partial(_cool, graph, state), _measure(graph, state)

    def _anneal(self, graph: Any, limits: Limits, label: Array, final: bool) -> bool:
        """Improve `label` in place. It ends near the limits, and nearer if the level is `final`.

        False if `label` is left as it was. On paths and trees any heat breaks the parts into
        islands that no single move removes, so those are left to other means.
        """
        if self._is_thin(graph):
            return False
        state = self._state(graph, limits, label)
        cool, (cut, loss, border) = self._begin(graph, state)
        self.border = border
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
            self.work += cool(heats[batch], stiffnesses[batch])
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
        worth = (
            connection[part] - charge_in(state, node, part) + jitter * wide(bits >> np.uint64(58))
        )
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


@subroutine
def _sweep(graph: Adjacency, state: State, heat: float, stiffness: float) -> int:
    """Offer each active node its best move. Return the work."""
    margin, work, seed = state.margin, 0, state.random[0]
    for place in range(state.active[-1]):
        seed, noise = draw_noise(seed)
        node, allowed = index(state.active[index(place)]), heat * noise
        source, (saving, cheapest) = index(state.label[node]), best_saving(state, node)
        if margin[node] - saving > allowed:
            continue
        work += 12 + graph.first[index(node + 1)] - graph.first[node]
        target, inside, held, strongest = _best_move(graph, state, node, cheapest, heat / 64, seed)
        margin[node], loss = inside - strongest, inside - held
        if target == source or loss - mean_saving(state, node, source, target, stiffness) > allowed:
            continue
        state.label[node], margin[node] = target, held - max(inside, strongest)
        state.change[0] += loss
        transfer(state, node, source, target, stiffness)
        _wake_neighbours(graph, state, node, source)
        work += graph.first[index(node + 1)] - graph.first[node]
    state.random[0] = seed
    return 2 * work + state.active[-1]


@kernel
def _cool(graph: Adjacency, state: State, heats: Array, stiffnesses: Array) -> int:
    """A sweep at each heat, with the stiffness by which a price follows its part's excess weight.
    Return the work."""
    work = 0
    for sweep, heat in enumerate(heats):
        work += begin_sweep(state, sweep, heat, stiffnesses[sweep])
        work += _sweep(graph, state, heat, stiffnesses[sweep])
        end_sweep(state)
    return work
