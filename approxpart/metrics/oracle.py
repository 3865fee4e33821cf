"""The spreading-metric LP as an `lp.Oracle`: kernels run in lanes on the thread pool."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import lp
from approxpart.certificates.coding import Forest, new_forest
from approxpart.metrics.exact import grow_tree, probe_roots
from approxpart.metrics.network import Network
from approxpart.metrics.rows import Demand, TreeRow, new_tree_row
from approxpart.metrics.sampled import Prices, Roots, new_roots, pack_trees
from approxpart.metrics.search import Search, new_search
from approxpart.primitives.arrays import Array
from approxpart.run import Run

BURST_WORK = 600_000  # per lane between two merges of the lengths: a few milliseconds
BURST_TREES = (2, 64)
PROBE_WORK = 6_000_000  # per lane between two looks at the clock
SWEEP_WORK = 8 * 10**9  # the most that one search of all roots may cost without a time limit
MOST_ROWS = 60  # per round of cutting planes
SAFETY = 1 - 1e-12  # rounding in a shortest-path distance


class Lane(NamedTuple):
    search: Search
    row: TreeRow
    roots: Roots


class StoredRows(Sequence[lp.Row]):
    """Rows kept as stored trees. Only the certificate reads them, so they are never expanded."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest

    def __len__(self) -> int:
        return len(self.forest.roots)

    def __getitem__(self, index: Any) -> Any:
        raise TypeError("stored trees are read through TreePacking")


class SpreadingOracle(lp.Oracle):
    """`roots` are those that reach more than their cap, each coded as `measure * size + node`."""

    def __init__(self, network: Network, demand: Demand, roots: Array, run: Run) -> None:
        self.network, self.demand, self.run = network, demand, run
        self.roots = run.rng.permutation(roots)
        self.deadline = 1.0  # the share of the time limit at which a search of all roots gives up
        size = demand.caps.shape[1]
        totals = demand.weights[:, :size].sum(axis=1)
        shares = (demand.weights[:, :size] / np.where(totals > 0, totals, 1)[:, None]).ravel()
        self.lanes = [
            Lane(new_search(network), new_tree_row(network), new_roots(roots, shares[roots], rng))
            for rng in run.spawn(run.lanes)
        ]
        self._node_work = 4 + len(network.head) / (len(network.first) - 1)
        self._tree_work = self._node_work * (len(network.first) - 1)  # the running mean
        self.sweep_work = int(2 * self._tree_work * len(roots))

    def descend(self, x: Array, costs: Array, rate: float) -> lp.Steps:
        count = int(np.clip(BURST_WORK / self._tree_work, *BURST_TREES))
        forest = new_forest(count * len(self.lanes), self.network.bit)
        multipliers, inverse_costs = np.zeros(len(forest.roots)), 1 / costs

        own_rate = rate * len(self.lanes)  # a lane acts as if the others did what it does

        def burst(number: int) -> tuple[float, int, Array]:
            search, row, roots = self.lanes[number]
            own = slice(number * count, (number + 1) * count)
            prices = Prices(x.copy(), inverse_costs, np.zeros(len(x)), own_rate)
            trees = Forest(*(array[own] for array in forest))
            outcome = pack_trees(
                self.network, self.demand, roots, prices, search, row, trees, multipliers[own]
            )
            return *outcome, prices.load

        values, settled, loads = zip(*self._in_lanes(burst, count))
        work = self._charge(sum(settled), len(multipliers))
        self._tree_work += 0.5 * (work / len(multipliers) - self._tree_work)
        nbytes = sum(array.nbytes + 150 for array in forest)
        return lp.Steps(
            StoredRows(forest), multipliers, sum(loads[1:], loads[0]), sum(values), nbytes
        )

    def separate(self, x: Array) -> lp.Separation:
        floors = np.zeros(self.demand.caps.shape)
        ratios = self._probe(x, self.roots, floors, None, self.work + SWEEP_WORK // 20)
        rows: dict[bytes, lp.Row] = {}
        for place in np.argsort(ratios, kind="stable")[: 2 * MOST_ROWS]:
            if ratios[place] == np.inf or len(rows) == MOST_ROWS:
                break
            row = self._row(x, self.roots[place])
            rows.setdefault(row.columns.tobytes() + row.coefficients.tobytes(), row)
            if self.run.expired():
                break
        self.roots = np.roll(self.roots, -int((ratios < np.inf).sum()))  # unseen roots come first
        return lp.Separation(list(rows.values()), self._least(floors))

    def least_ratio(self, x: Array, slack: float) -> float:
        """Probe ever denser sets of roots, each of which vouches for those around it."""
        floors, stop = np.zeros(self.demand.caps.shape), self.work + SWEEP_WORK
        least, allowed = np.inf, 0.4
        while allowed > slack and self.work < stop and not self.run.expired(self.deadline):
            allowed = max(slack, allowed / 2 if allowed > 1e-3 else 0.0)
            ratios = self._probe(x, self.roots, floors, (least, 1 - allowed), stop)
            least = min(least, ratios.min())
        return self._least(floors)

    def _least(self, floors: Array) -> float:
        return float(floors.ravel()[self.roots].min()) * SAFETY

    def _probe(
        self, x: Array, roots: Array, floors: Array, goal: tuple[float, float] | None, stop: int
    ) -> Array:
        """The ratio of each root, or infinity for one that was skipped.

        With `goal`, a least ratio so far and a share, a root is skipped if its floor reaches that
        share of the least ratio. The rest are skipped at the deadline or when work reaches `stop`.
        """
        ratios = np.full(len(roots), np.inf)
        least, share = goal or (np.inf, 1.0)
        count = max(1, int(PROBE_WORK / 2 / self._tree_work))
        waiting = np.arange(len(roots))

        def probe(task: tuple[Lane, Array, float]) -> tuple[int, Array]:
            (search, row, _), places, enough = task
            own, found = floors.copy(), np.full(len(places), np.inf)
            settled = probe_roots(
                self.network, self.demand, x, roots[places], enough, search, row, own, found
            )
            ratios[places] = found
            return settled, own

        while len(waiting := waiting[floors.ravel()[roots[waiting]] < least * share]):
            taken = 1 if goal and least == np.inf else min(len(waiting), count * len(self.lanes))
            enough = min(least * share, 1e300) if goal else np.inf
            pieces = np.array_split(waiting[:taken], len(self.lanes))
            tasks = [(lane, places, enough) for lane, places in zip(self.lanes, pieces)]
            for settled, own in self._in_lanes(probe, taken // len(tasks), tasks):
                np.maximum(floors, own, out=floors)
                self._charge(2 * settled, 0)
            least = min(least, ratios[waiting[:taken]].min()) if goal else least
            waiting = waiting[taken:]
            if self.run.expired(self.deadline) or (self.work >= stop and not self.run.timed):
                break
        return ratios

    def _row(self, x: Array, root: int) -> lp.Row:
        search, row, _ = self.lanes[0]
        forest = new_forest(1, self.network.bit)
        grow_tree(self.network, self.demand, x, root, search, row, forest)
        self._charge(2 * int(search.settled[0]), 40)
        count = row.size[0]
        return lp.Row(row.columns[:count], row.coefficients[:count], forest.sides[0], forest)

    def _in_lanes(self, task: Any, trees: int, items: Any = None) -> list[Any]:
        items = range(len(self.lanes)) if items is None else items
        if trees * self._tree_work < 50_000:  # less than handing it to a thread would cost
            return [task(item) for item in items]
        return self.run.map(task, items)

    def _charge(self, settled: int, trees: int) -> int:
        work = int(settled * self._node_work) + trees * (100 + len(self.network.first) // 16)
        self.work += work
        return work


def stored_forest(rows: Sequence[lp.Row]) -> Forest:
    """The trees behind a batch of this oracle's rows."""
    if isinstance(rows, StoredRows):
        return rows.forest
    return Forest(*(np.concatenate(arrays) for arrays in zip(*(row.tag for row in rows))))
