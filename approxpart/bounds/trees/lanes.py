"""What the oracles whose rows are trees share: work arrays per lane, and the count of work."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

import lp
from approxpart.bounds.trees.layout import Layout
from approxpart.bounds.trees.rows import TreeRow, new_tree_row
from approxpart.bounds.trees.sampled import Prices
from approxpart.bounds.trees.search import Search, new_search
from approxpart.certificates.coding import Forest, new_forest
from approxpart.certificates.packing import Chunk
from approxpart.primitives.arrays import Array
from approxpart.run import Run

Outcome = TypeVar("Outcome")

BURST_WORK = 600_000  # per lane between two merges of the lengths: a few milliseconds
BURST_ARCS = 16  # on a larger graph, that work per arc
BURST_TREES = (2, 64)
PROBE_WORK = 6_000_000  # per lane between two looks at the clock
SWEEP_WORK = 8 * 10**9  # the most that one search of all roots may cost without a time limit
SAFETY = 1 - 1e-12  # rounding in a shortest-path distance


class Lane(NamedTuple):
    number: int
    search: Search
    row: TreeRow


class StoredRows(Sequence[lp.Row]):
    """Rows kept as stored trees. Only the certificate reads them, so they are never expanded."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest

    def __len__(self) -> int:
        return len(self.forest.roots)

    def __getitem__(self, index: Any) -> Any:
        raise TypeError("stored trees are read through TreePacking")


# Packs trees into a lane's part of a forest and its multipliers; gives their value and nodes.
Burst = Callable[[Lane, Prices, Forest, Array], tuple[float, int]]


class TreeOracle(lp.Oracle):
    def __init__(self, layout: Layout, run: Run) -> None:
        self.network, self.demand, self.run = layout.network, layout.demand, run
        self.roots = run.rng.permutation(layout.roots)
        self.deadline = 1.0  # the share of the time limit at which a search of all roots gives up
        self.lanes = [
            Lane(number, new_search(self.network), new_tree_row(self.network))
            for number in range(run.lanes)
        ]
        size = len(self.network.first) - 1
        self._node_work = 4 + len(self.network.head) / size
        self._tree_work = self._node_work * size  # the running mean
        self.sweep_work = int(2 * self._tree_work * len(self.roots))

    def chunk(self, rows: Sequence[lp.Row], multipliers: Array) -> Chunk:
        """A batch of this oracle's rows as part of a certificate."""
        if isinstance(rows, StoredRows):
            forest = rows.forest
        else:
            forest = Forest(*(np.concatenate(arrays) for arrays in zip(*(row.tag for row in rows))))
        return Chunk(multipliers, forest.words, forest.roots, forest.measures)

    def polish(self, x: Array, costs: Array, progress: Callable[[], float]) -> Array:
        """Lengths near `x` whose least ratio is greater for their cost, once `progress` reaches
        1."""
        return x

    def _burst_size(self) -> int:
        """Merging the lengths takes passes over all columns, and leaves one core idle."""
        work = min(max(BURST_WORK, BURST_ARCS * len(self.network.head)), PROBE_WORK)
        return int(np.clip(work / self._tree_work, *BURST_TREES))

    def _pack(self, x: Array, costs: Array, rate: float, count: int, burst: Burst) -> lp.Steps:
        """Let each lane pack `count` trees at its own copy of the lengths."""
        forest = new_forest(count * len(self.lanes), self.network.bit)
        multipliers, inverse_costs = np.zeros(len(forest.roots)), 1 / costs
        own_rate = rate * len(self.lanes)  # a lane acts as if the others did what it does

        def task(lane: Lane) -> tuple[float, int, Array]:
            rows = slice(lane.number * count, (lane.number + 1) * count)
            prices = Prices(x.copy(), inverse_costs, np.zeros(len(x)), own_rate)
            trees = Forest(*(array[rows] for array in forest))
            return *burst(lane, prices, trees, multipliers[rows]), prices.load

        values, settled, loads = zip(*self._in_lanes(task, count))
        work = self._charge(sum(settled), len(multipliers))
        self._tree_work += 0.5 * (work / len(multipliers) - self._tree_work)
        nbytes, load = sum(array.nbytes + 150 for array in forest), sum(loads[1:], loads[0])
        return lp.Steps(StoredRows(forest), multipliers, load, sum(values), nbytes)

    def _in_lanes(self, task: Callable[[Lane], Outcome], trees: int) -> list[Outcome]:
        if trees * self._tree_work < 50_000:  # less than handing it to a thread would cost
            return [task(lane) for lane in self.lanes]
        return self.run.map(task, self.lanes)

    def _charge(self, settled: int, trees: int) -> int:
        work = int(settled * self._node_work) + trees * (100 + len(self.network.first) // 16)
        self.work += work
        return work

    def _must_stop(self, work: int) -> bool:
        return self.run.expired(self.deadline) or (self.work >= work and not self.run.timed)
