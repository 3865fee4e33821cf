"""The spreading-metric LP as an `lp.Oracle`."""

from collections.abc import Callable

import numpy as np

import lp
from approxpart.bounds.trees.exact import grow_tree, probe_roots
from approxpart.bounds.trees.lanes import PROBE_WORK, SAFETY, SWEEP_WORK, Lane, TreeOracle
from approxpart.bounds.trees.layout import Layout
from approxpart.bounds.trees.polishing import lengthen
from approxpart.bounds.trees.sampled import Prices, new_roots, pack_trees
from approxpart.certificates.coding import Forest, new_forest
from approxpart.primitives.arrays import Array
from approxpart.run import Run

POLISHED = 0.7  # the share of a batch that polishing lengthens at first
HUBS = 0.95  # the share of fresh roots that are drawn by squared degree too
MOST_ROWS = 60  # per round of cutting planes


class SpreadingOracle(TreeOracle):
    """Exact in `separate` and `least_ratio`, and with sampled roots in `descend`."""

    def __init__(self, layout: Layout, run: Run) -> None:
        super().__init__(layout, run)
        weights = self.demand.weights[:, : len(layout.order)]
        totals = weights.sum(axis=1)
        shares = (weights / np.where(totals > 0, totals, 1)[:, None]).ravel()[layout.roots]
        # A root's own edges limit its tree's multiplier, so hubs fill the capacities sooner.
        degrees = np.bincount(
            self.network.tail, layout.costs[self.network.column], len(layout.order)
        )
        degrees = degrees[layout.roots % len(layout.order)]
        hubs = shares * (degrees / (degrees.max() or 1)) ** 2
        shares = (1 - HUBS) * shares + HUBS * hubs * shares.sum() / (hubs.sum() or 1)
        self._pools = [new_roots(layout.roots, shares, rng) for rng in run.spawn(run.lanes)]

    def descend(self, x: Array, costs: Array, rate: float) -> lp.Steps:
        def burst(lane: Lane, prices: Prices, trees: Forest, y: Array) -> tuple[float, int]:
            pool = self._pools[lane.number]
            return pack_trees(self.network, self.demand, pool, prices, *lane[1:], trees, y)

        return self._pack(x, costs, rate, self._burst_size(), burst)

    def separate(self, x: Array) -> lp.Separation:
        floors = np.zeros(self.demand.caps.shape)
        ratios = self._probe(x, floors, None, self.work + SWEEP_WORK // 20)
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
        while allowed > slack and not self._must_stop(stop):
            allowed = max(slack, allowed / 2 if allowed > 1e-3 else 0.0)
            least = min(least, self._probe(x, floors, (least, 1 - allowed), stop).min())
        return self._least(floors)

    def shortfall(self, x: Array, share: float) -> tuple[float, int]:
        """The least ratio that is below `share` and its root, whatever time that takes; or
        infinity."""
        deadline, self.deadline = self.deadline, np.inf
        ratios = self._probe(x, np.zeros(self.demand.caps.shape), (1.0, share), 2**62)
        self.deadline, place = deadline, int(ratios.argmin())
        return (float(ratios[place]) if ratios[place] < share else np.inf), int(self.roots[place])

    def polish(self, x: Array, costs: Array, progress: Callable[[], float]) -> Array:
        """Half of each batch are the roots that were lowest. The level falls to their least
        ratio."""
        rng, lanes, size = self.run.rng, len(self.lanes), len(self.roots)
        count = int(np.clip(2 * PROBE_WORK / self._tree_work, 8, max(8, size // 8)))
        known, turn, level = np.full(size, np.inf), 0, 0.0

        def task(lane: Lane) -> tuple[int, Array]:
            places, lengths, forest = (
                batch[lane.number :: lanes],
                x.copy(),
                new_forest(1, self.network.bit),
            )
            found = np.empty(len(places))
            settled = lengthen(
                self.network,
                self.demand,
                self.roots[places],
                lengths,
                costs,
                level,
                *lane[1:],
                forest,
                found,
            )
            known[places] = found
            return settled, lengths

        while (done := progress()) < 1:
            fresh, turn = np.arange(turn, turn + count) % size, turn + count
            lowest = np.argpartition(known, min(size - 1, count))[:count]
            batch = rng.permutation(np.union1d(fresh, lowest))
            settled, lengths = zip(*self._in_lanes(task, count))
            self._charge(2 * sum(settled), len(batch))
            longer = np.max(lengths, axis=0)
            x = longer * (float(np.sum(costs * x)) / float(np.sum(costs * longer)))
            ratios = known[batch][known[batch] < np.inf]
            wanted = float(np.quantile(ratios, POLISHED * (1 - done))) if len(ratios) else 0.0
            level += (wanted - level) * (0.2 if level else 1)
        return x

    def _least(self, floors: Array) -> float:
        return float(floors.ravel()[self.roots].min()) * SAFETY

    def _probe(self, x: Array, floors: Array, goal: tuple[float, float] | None, stop: int) -> Array:
        """The ratio of each root, or infinity for one that was skipped.

        With `goal`, a least ratio so far and a share, a root is skipped if its floor reaches that
        share of the least ratio. The rest are skipped at the deadline or when work reaches `stop`.
        """
        roots, lanes = self.roots, len(self.lanes)
        ratios, waiting = np.full(len(roots), np.inf), np.arange(len(roots))
        least, share = goal or (np.inf, 1.0)
        count = max(1, int(PROBE_WORK / 2 / self._tree_work))

        def probe(lane: Lane) -> tuple[int, Array]:
            lane_floors, places = floors.copy(), batch[lane.number :: lanes]
            found = np.full(len(places), np.inf)
            enough = min(least * share, 1e300) if goal else np.inf
            settled = probe_roots(
                self.network, self.demand, x, roots[places], enough, *lane[1:], lane_floors, found
            )
            ratios[places] = found
            return settled, lane_floors

        while len(waiting := waiting[floors.ravel()[roots[waiting]] < least * share]):
            batch, waiting = np.split(waiting, [1 if goal and least == np.inf else count * lanes])
            for settled, lane_floors in self._in_lanes(probe, len(batch) // lanes):
                np.maximum(floors, lane_floors, out=floors)
                self._charge(2 * settled, 0)
            least = min(least, ratios[batch].min()) if goal else least
            if self._must_stop(stop):
                break
        return ratios

    def _row(self, x: Array, root: int) -> lp.Row:
        _, search, row = self.lanes[0]
        forest = new_forest(1, self.network.bit)
        grow_tree(self.network, self.demand, x, root, search, row, forest)
        self._charge(2 * int(search.settled[0]), 40)
        count = row.size[0]
        return lp.Row(row.columns[:count], row.coefficients[:count], forest.sides[0], forest)
