"""The packing for one range of the lighter side's weight."""

import math
from dataclasses import dataclass, field

import numpy as np

from approxpart.bounds.small_side.levelling import Leveller
from approxpart.bounds.small_side.packing import Market, pack_trees
from approxpart.bounds.trees.lanes import Lane
from approxpart.bounds.trees.layout import Layout
from approxpart.bounds.trees.network import parent_table
from approxpart.bounds.trees.rows import Demand, new_tree_row
from approxpart.bounds.trees.sampled import Prices
from approxpart.bounds.trees.search import new_search
from approxpart.certificates.coding import new_forest
from approxpart.certificates.packing import Chunk, TreePacking
from approxpart.certificates.small_side import WeightRange
from approxpart.primitives.arrays import Array
from approxpart.run import Run

FIRST_RATE = 3.0  # the exponent by which filling an edge first raises its length
NEED_RATE = 0.05  # of that, for a node whose price gains the level
FLOOR = 0.01
NEAR = 1 / 50  # of the side's weight
GROWTH = 1.3  # of the trees, from one epoch to the next
EPOCHS = 5  # that a proof may use
PATIENCE = 4  # the work of packing between two levellings, over that of one
BURST = (1_000_000, 6, 200)  # work per lane and step, and the least and the most trees


@dataclass
class _Epoch:
    load: Array
    prices: Array
    chunks: list[Chunk] = field(default_factory=list)
    nbytes: int = 0
    gained: float = 0.0


class RangePacker:
    """For sides from `least` to `most` multiples of the unit, out of `whole`. Weights are shares.

    Multiplicative weights on two fronts: an edge grows longer with its load, and a node is needed
    less as its price rises. Old trees were found at poor lengths, so the proof drops them.
    """

    def __init__(
        self,
        layout: Layout,
        leveller: Leveller,
        span: tuple[int, int],
        whole: int,
        memory: int,
        run: Run,
    ) -> None:
        self._layout, self._leveller, self._memory, self._run = layout, leveller, memory, run
        self._span, self._least, self._most = span, span[0] / whole, span[1] / whole
        self._weight = weight = layout.demand.weights[0]
        cap = min(self._most, 0.5 * weight.sum())
        # A tree that barely outweighs its root gets a vast multiplier, and rounding eats its worth.
        caps = np.maximum(cap, weight[None]) * (1 + 1e-6)
        self._demand = Demand(layout.demand.weights, caps, caps.min(axis=1))
        network, self._rng = layout.network, run.spawn(1)[0]
        self._lanes = [
            Lane(n, new_search(network), new_tree_row(network)) for n in range(run.lanes)
        ]
        self._levels = np.zeros((run.lanes, 2))
        self._lengths, self._exponents = 1 / layout.costs, np.zeros(len(weight))
        self._offset = math.log(self._least / (weight.sum() - self._least))
        self._epochs, self._trees, self._next_look = [self._new_epoch()], 0, 60.0
        self._packed = 0.0  # what all trees so far have added to a needed unit of weight
        self._tree_work = (4 + len(network.head) / len(weight)) * len(weight)
        self._hope = 0.0  # what the last epochs would prove if their prices were even
        self.bound, self.work, self._next_proof = 0.0, 0, 0.0
        self.proof: WeightRange | None = None

    def _new_epoch(self) -> _Epoch:
        return _Epoch(np.zeros(len(self._lengths)), np.zeros(len(self._weight)))

    def _need(self) -> Array:
        """Shifted by a Newton step, so that it stays near the side's weight in all."""
        need = 1 / (1 + np.exp(np.clip(self._exponents - self._offset, -30, 30)))
        held = float(np.sum(need * self._weight))
        slope = float(np.sum(need * (1 - need) * self._weight))
        self._offset += np.clip((self._least - held) / (slope + 1e-12), -1, 1)
        return need * (self._least / held)

    def step(self) -> None:
        layout, costs, need = self._layout, self._layout.costs, self._need()
        fills = self._packed * self._least / self._hope if self._hope else 0.0
        rate, lanes = FIRST_RATE / math.sqrt(1 + fills / 2), len(self._lanes)
        count = int(np.clip(BURST[0] / self._tree_work, *BURST[1:]))
        odds = np.cumsum(self._weight * (need + self._least / self._weight.sum() / 2))
        roots = np.searchsorted(odds, self._rng.random((lanes, count)) * odds[-1])

        def task(lane: Lane) -> tuple[int, Array, Market, Chunk]:
            prices = Prices(self._lengths.copy(), 1 / costs, np.zeros(len(costs)), rate * lanes)
            added = np.zeros((2, len(need)))
            market = Market(
                need, self._most, NEAR * self._least, self._levels[lane.number], added[0], added[1]
            )
            forest, y = new_forest(count, layout.network.bit), np.zeros(count)
            lane_roots = roots[lane.number]
            settled = pack_trees(
                layout.network, self._demand, lane_roots, market, prices, *lane[1:], forest, y
            )
            chunk = Chunk(*(array[y > 0] for array in (y, *forest[:3])))
            return settled, prices.load, market, chunk

        settled, loads, markets, chunks = zip(*self._run.map(task, self._lanes))
        epoch, load, smooth = self._epochs[-1], sum(loads), sum(market.smooth for market in markets)
        epoch.load += load
        epoch.prices += sum(market.prices for market in markets)
        epoch.chunks += chunks
        epoch.nbytes += sum(array.nbytes for chunk in chunks for array in chunk)
        gained = float(np.sum(smooth * need * self._weight)) / self._least
        self._packed, epoch.gained = self._packed + gained, epoch.gained + gained
        if self._hope:
            self._exponents += NEED_RATE * rate * (smooth - gained) * self._least / self._hope
        lengths = self._lengths * np.exp(np.minimum(rate * load / costs, 50))
        lengths *= len(costs) / float(np.sum(lengths * costs))
        self._lengths = np.maximum(lengths, FLOOR * min(rate, 1.0) / costs)
        work = int(sum(settled) * (5 + len(layout.network.head) / len(need))) + 2 * len(costs)
        self._tree_work += 0.5 * (work / (count * lanes) - self._tree_work)
        self.work, self._trees = self.work + work + 20_000, self._trees + count * lanes
        if self._trees >= self._next_look or epoch.nbytes > self._memory / (EPOCHS + 1):
            self.look(self.work >= self._next_proof)

    def look(self, prove: bool = True) -> None:
        """Close the epoch and, to `prove` a bound, level the prices of the last few."""
        epochs, layout = self._epochs[-EPOCHS:], self._layout
        if not epochs[-1].chunks:
            return
        self._epochs, self._next_look = [*epochs, self._new_epoch()], GROWTH * self._trees
        load = np.sum([epoch.load for epoch in epochs], axis=0)
        prices = np.sum([epoch.prices for epoch in epochs], axis=0)
        if not np.any(load):
            return
        self._hope = (
            sum(epoch.gained for epoch in epochs) * self._least / (load / layout.costs).max()
        )
        if not prove:
            return
        work = self._leveller.work
        levelled = self._leveller(load, prices, self._least, self.bound)
        self.work += self._leveller.work - work
        self._next_proof = self.work + PATIENCE * (self._leveller.work - work)
        if levelled is not None and levelled.bound > self.bound:
            chunks = tuple(chunk for epoch in epochs for chunk in epoch.chunks)
            packing = TreePacking(layout.order, parent_table(layout.network), chunks)
            self.bound, self.proof = (
                levelled.bound,
                WeightRange(self._span[1], packing, *levelled[1:]),
            )
