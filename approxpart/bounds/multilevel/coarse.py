"""Packing trees on the clusters, where a bundle grows longer the more it is used."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from approxpart.bounds.trees.lanes import Lane
from approxpart.bounds.trees.network import Network, build_network, parent_table
from approxpart.bounds.trees.rows import Demand, TreeRow, choose_members, finish_row, new_tree_row
from approxpart.bounds.trees.search import Search, explore, new_search
from approxpart.certificates.coding import Forest, new_forest
from approxpart.certificates.packing import Chunk, TreePacking
from approxpart.graph.adjacency import Edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine
from approxpart.primitives.random import below, new_state
from approxpart.run import Run

SLICE = 8_000_000  # work per lane and kernel call
ENTRANTS = 5  # roots that compete to be the next
SHARPNESS = 20.0  # a tree 5% dearer than usual is packed with 1 / e of its full multiplier


class Mixture(NamedTuple):
    """One lane's trees, on top of a packing that is worth 1 and uses the columns as `before` does.

    The columns are the pairs of clusters, then each cluster as a root, then each as a member.
    """

    before: Array
    base: Array  # the lengths at `before`
    slopes: Array  # of their logarithms
    added: Array
    lengths: Array
    numbers: Array  # the worth that has been added, and the usual ratio
    scores: Array  # per cluster: its last ratio as a root, over the usual one
    random: Array
    sharpness: float  # 0 takes all roots alike


@dataclass
class Block:
    """Trees that are worth 1 together, and `share` of the whole packing."""

    chunks: list[Chunk]
    use: Array
    share: float = 0.0

    @property
    def nbytes(self) -> int:
        return self.use.nbytes + sum(array.nbytes for chunk in self.chunks for array in chunk)


@subroutine
def _refresh(mixture: Mixture) -> None:
    scale = 1 / (1 + mixture.numbers[0])
    for column, before in enumerate(mixture.before[: len(mixture.base)]):
        change = (before + mixture.added[column]) * scale - before
        mixture.lengths[column] = mixture.base[column] * np.exp(
            max(-8.0, min(20.0, mixture.slopes[column] * change))
        )


@kernel
def _pack(
    network: Network,
    demand: Demand,
    roots: Array,
    mixture: Mixture,
    worth: float,
    search: Search,
    row: TreeRow,
    forest: Forest,
    multipliers: Array,
) -> int:
    """Add trees that are each `worth` about that share of the packing. Return the nodes settled."""
    weight, numbers, scores, settled, due = demand.weights[0], mixture.numbers, mixture.scores, 0, 0
    for tree in range(len(multipliers)):
        if settled >= due:
            _refresh(mixture)
            due = settled + 3 * len(weight)
        root = roots[below(mixture.random, len(roots))]
        for _ in range(ENTRANTS - 1 if tree % 8 and mixture.sharpness else 0):
            other = roots[below(mixture.random, len(roots))]
            root = other if scores[other] < scores[root] else root
        cap, mass, ratio = demand.caps[0, root], 0.0, 0.0
        for horizon in (2 * numbers[1] if len(weight) > 150 else 0.0, np.inf):
            if horizon > 0 and mass <= cap:
                explore(network, mixture.lengths, weight, cap, root, search, horizon)
                mass, ratio = choose_members(network, search, weight, cap, row)
                settled += search.settled[0]
        if mass <= cap:
            scores[root] = np.inf
            continue
        numbers[1] += 0.05 * (min(ratio, 1.5 * numbers[1]) - numbers[1]) if numbers[1] else ratio
        scores[root] = ratio / numbers[1]
        share = worth * np.exp(-mixture.sharpness * max(0.0, scores[root] - 1))
        if share < 0.05 * worth:
            continue
        finish_row(network, demand, 0, mass, search, row, forest, tree, np.inf)
        multipliers[tree] = y = share * (1 + numbers[0]) / (mass - cap)
        for place in range(row.size[0]):
            column, load = row.columns[place], y * row.coefficients[place]
            mixture.added[column] += load
            exponent = min(4.0, mixture.slopes[column] * load / (1 + numbers[0]))
            mixture.lengths[column] *= 1 + exponent * (1 + exponent / 2)
        for node in search.order[: search.settled[0]]:
            mixture.added[len(mixture.base) + node] += y * weight[node]
        numbers[0] += y * (mass - cap)
    return settled


class CoarsePacker:
    """`weights` are the clusters', and no part holds more than `cap` of them."""

    def __init__(self, edges: Edges, weights: Array, cap: float, roots: Array, run: Run) -> None:
        node_columns = (len(edges.tails) + np.arange(edges.size)).astype(np.uint32)
        self._network = network = build_network(edges)._replace(own_column=node_columns)
        self._demand = Demand(weights[None].copy(), np.full((1, edges.size), cap), np.array([cap]))
        self._roots, self._run, self._random = (
            roots,
            run,
            [new_state(rng) for rng in run.spawn(run.lanes)],
        )
        self._lanes = [
            Lane(n, new_search(network), new_tree_row(network)) for n in range(run.lanes)
        ]
        self._scores, self._node_work = (
            np.zeros((run.lanes, edges.size)),
            5 + len(network.head) / edges.size,
        )
        self.columns, self.tree_work = (
            len(edges.tails) + 2 * edges.size,
            self._node_work * edges.size * min(1, 3 * cap),
        )
        self.blocks: list[Block] = []
        self.work = 0

    def use(self) -> Array:
        return sum((block.share * block.use for block in self.blocks), np.zeros(self.columns))

    def new_block(
        self, base: Array, slopes: Array, trees: int, worth: float
    ) -> Generator[None, None, Block]:
        """Each lane adds that many trees to the present packing, which are `worth` so much in
        all."""
        before, chunks = self.use(), list[Chunk]()
        mixtures = [
            Mixture(
                before,
                base,
                slopes,
                np.zeros(self.columns),
                base.copy(),
                np.zeros(2),
                *lane_state,
                SHARPNESS * bool(self.blocks),
            )
            for lane_state in zip(self._scores, self._random)
        ]
        each = np.log1p(worth) / trees

        def task(lane: Lane) -> tuple[int, Chunk]:
            forest, y = new_forest(count, self._network.bit), np.zeros(count)
            settled = _pack(
                self._network,
                self._demand,
                self._roots,
                mixtures[lane.number],
                each,
                *lane[1:],
                forest,
                y,
            )
            return settled, Chunk(*(array[y > 0] for array in (y, *forest[:3])))

        while trees > 0 or not any(mixture.numbers[0] for mixture in mixtures):
            count = max(8, min(trees, int(SLICE / self.tree_work)))
            settled, new = zip(*self._run.map(task, self._lanes))
            work = sum(settled) * self._node_work + count * len(new) * len(self._scores[0]) / 8
            self.tree_work, self.work = work / count / len(new), self.work + int(work) + 20_000
            chunks, trees = chunks + list(new), trees - count
            yield
        total = sum(mixture.numbers[0] for mixture in mixtures)
        chunks = [chunk._replace(multipliers=chunk.multipliers / total) for chunk in chunks]
        return Block(chunks, np.sum([mixture.added for mixture in mixtures], axis=0) / total)

    def mix(self, block: Block, share: float) -> None:
        for old in self.blocks:
            old.share *= 1 - share
        block.share = share
        self.blocks.append(block)

    def prune(self, least: float, memory: int) -> None:
        """Drop the blocks that have less than that share, or the least until the rest fit."""
        kept = sorted(
            (block for block in self.blocks if block.share >= least or block is self.blocks[-1]),
            key=lambda block: block.share,
        )
        while len(kept) > 1 and sum(block.nbytes for block in kept) > memory:
            del kept[0]
        total = sum(block.share for block in kept)
        self.blocks = [Block(block.chunks, block.use, block.share / total) for block in kept]

    def packing(self) -> TreePacking:
        chunks = tuple(
            chunk._replace(multipliers=chunk.multipliers * block.share)
            for block in self.blocks
            for chunk in block.chunks
        )
        order = np.arange(len(self._scores[0]), dtype=np.int32)
        return TreePacking(order, parent_table(self._network), chunks)
