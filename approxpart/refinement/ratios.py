"""The multilevel scheme for a cut of low ratio."""

from functools import partial

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, clear, new_heap, pop, push
from approxpart.primitives.jit import inline, kernel, subroutine, wide
from approxpart.primitives.random import new_state
from approxpart.refinement.coarsening import coarsen, draw_style, is_social
from approxpart.refinement.multilevel import Level, Plan, Scheme
from approxpart.refinement.pace import Sweeps
from approxpart.rules.constraint import Limits

COARSEST = (40, 400)  # nodes
SEEDS = 12  # from which a side is grown there
PASSES = 12  # on each level, at most
NEAR_HALF = 0.02  # of the weight, within which neither side gains by growing


class RatioCuts(Scheme):
    """The cut is divided by the product of the sides' weights, or else by the lesser."""

    def __init__(self, graph: Adjacency, is_product: bool) -> None:
        self.graph, self._is_product, self.sweeps = graph, is_product, Sweeps(0)
        self._is_social = is_social(graph, np.zeros(0))

    @property
    def work(self) -> int:
        return 300_000 + 30 * (len(self.graph.head) + 4 * len(self.graph.weight))

    def violation(self, labels: Array) -> float:
        return float(not np.bincount(labels, self.graph.weight, 2).all())

    def plan(self, labels: Array | None, rng: np.random.Generator) -> Plan:
        weight = self.graph.weight
        lighter = weight.sum() / 2 if labels is None else np.bincount(labels, weight, 2).min()
        style = draw_style(self._is_social, int(lighter / rng.uniform(2, 20)) + 1, rng, True)
        coarsener = partial(coarsen, style, int(rng.integers(*COARSEST)), new_state(rng))
        finest = Level(self.graph, Limits(weight[:0], weight[:0], 1))
        return Plan(finest, coarsener, partial(self._start, rng), [self._refine])

    def polish(self, side: Array) -> Array:
        """Moves on the finest level alone."""
        self._improve(self.graph, side := side.astype(np.int32))
        return side

    def _refine(self, level: Level, side: Array) -> Array:
        self._improve(level.graph, side)
        return side

    def _improve(self, graph: Adjacency, side: Array, patience: int = 0) -> float:
        heaps, patience = (
            (new_heap(len(side)), new_heap(len(side))),
            patience or 40 + int(2 * len(side) ** 0.5),
        )
        return _move_nodes(graph, side, self._is_product, *heaps, patience)

    def _start(self, rng: np.random.Generator, level: Level) -> Array:
        """The best of the sides that grow from single nodes."""
        graph, size, found = level.graph, len(level.graph.weight), []
        held = np.flatnonzero(graph.weight)
        degrees = np.add.reduceat(np.append(graph.capacity, 0), graph.first[:-1])
        loosest = held[np.argmin(degrees[held] / graph.weight[held])]
        for seed in (loosest, *rng.choice(held, SEEDS)):
            side = (np.arange(size) != seed).astype(np.int32)
            found.append((self._improve(graph, side, size), side))
        return min(found, key=lambda pair: pair[0])[1]


@inline
def _ratio(cut: float, one: int, whole: int, is_product: bool) -> float:
    divisor = float(one) * (whole - one) if is_product else float(min(one, whole - one))
    return cut / divisor if divisor > 0 else np.inf


@subroutine
def _measure(graph: Adjacency, side: Array, gain: Array, across: Array) -> tuple[float, int]:
    """Fill in what each node's move saves, and what it has in the cut. Return the cut, and the
    weight of side 0."""
    cut, one = 0.0, 0
    for node in range(len(side)):
        inside = outside = 0.0
        for arc in range(graph.first[node], graph.first[node + 1]):
            is_cut = side[graph.head[arc]] != side[node]
            inside, outside = (
                inside + graph.capacity[arc] * (not is_cut),
                outside + graph.capacity[arc] * is_cut,
            )
        gain[node], across[node] = outside - inside, outside
        cut, one = cut + outside / 2, one + graph.weight[node] * (1 - side[node])
    return cut, one


@kernel
def _move_nodes(
    graph: Adjacency, side: Array, is_product: bool, zeros: Heap, ones: Heap, patience: int
) -> float:
    """Fiduccia-Mattheyses passes that keep the best ratio met, and return it.

    Nodes are ranked by their gain, plus their weight at the price that the present ratio implies.
    Of the two sides' best nodes, the one that leaves the lower ratio moves.
    """
    size, weight, whole = len(side), graph.weight, graph.weight.sum()
    gain, across, moves = np.empty(size), np.empty(size), np.empty(size, np.int64)
    is_moved, before, best_count = np.zeros(size, np.bool_), np.inf, 0
    for turn in range(PASSES + 1):
        cut, one = _measure(graph, side, gain, across)
        best = _ratio(cut, one, whole, is_product)
        if best >= before or turn == PASSES:
            for node in moves[: best_count * (best > before)]:  # rounding had misled the pass
                side[node] = 1 - side[node]
            return min(best, before)
        slope = whole - 2.0 * one
        price = best * (slope if is_product else np.sign(slope) * (abs(slope) > NEAR_HALF * whole))
        for node in range(size):
            gain[node] += price * weight[node] * (2 * side[node] - 1)
            if across[node] > 0:
                push(ones if side[node] else zeros, node, -gain[node])
        before, count, best_count = best, 0, 0
        while count < best_count + patience and zeros.size[0] + ones.size[0]:
            source, least, next_cut, next_one = -1, np.inf, 0.0, 0
            for half, heap in enumerate((zeros, ones)):
                if heap.size[0]:
                    change = weight[heap.items[1]] * (2 * half - 1)
                    new_cut = cut - gain[heap.items[1]] + price * change
                    ratio = _ratio(new_cut, one + change, whole, is_product)
                    if source < 0 or ratio < least:
                        source, least, next_cut, next_one = half, ratio, new_cut, one + change
            node = pop(ones if source else zeros)
            side[node], is_moved[node], moves[count] = 1 - source, True, node
            cut, one, count = next_cut, next_one, count + 1
            if least < best * (1 - 1e-12):
                best, best_count = least, count
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = wide(graph.head[arc])
                if not is_moved[other]:
                    gain[other] += graph.capacity[arc] * (2 if side[other] == source else -2)
                    push(ones if side[other] else zeros, other, -gain[other])
        for place in range(count):
            is_moved[moves[place]] = False
            side[moves[place]] ^= place >= best_count
        clear(zeros)
        clear(ones)
    return before
