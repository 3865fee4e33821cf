"""Two steps in turn: pack trees at the bundles' prices, and route the bundles at the edges'.

Both lower one potential, the sum of exponentials of the edges' loads. Each edge also keeps a bias,
as in the exponential method of multipliers, so the loads even out although the potential is mild.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from approxpart.bounds.multilevel import routing
from approxpart.bounds.multilevel.bundles import Bundles
from approxpart.bounds.multilevel.clusters import Clustered
from approxpart.bounds.multilevel.coarse import CoarsePacker
from approxpart.bounds.multilevel.routing import Desk, Traffic
from approxpart.bounds.overload import best_scale
from approxpart.graph.adjacency import Edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.run import Run

SLICE = 20_000_000  # work per lane and step
SHARPNESS = (4.0, 3.0, 20.0)  # the exponent of a full edge: at first, more each round, at most
FIRST_SHARPNESS = 10.0  # the same for the first trees, where an edge is full at the guessed bound
UNBIASED = 6  # rounds
BIAS = (0.2, 0.1)  # the share of an exponent that a round adds to the bias, and of that forgotten
LEAST_USE = 0.6  # of a typical bundle's
SLOPE = 1.5  # a bundle's length rises this many times faster than by its own use alone
NEW_WORTH = 0.2  # of one round's trees, against the packing's
PACKING_WORK = 0.3  # of that of routing all bundles
LEAST_TREES = 60  # per lane and round
SPENT = 0.003  # the share at which a block of trees is dropped
CEILING = 0.5  # the most that an edge is priced at, as a length in the LP
SAMPLE = 200_000  # edges on which a mixture is judged


class Solver:
    """`weights` are the nodes' shares, of which a part holds at most `cap`. `guess` is some cut."""

    def __init__(
        self,
        graph: Clustered,
        bundles: Bundles,
        weights: Array,
        cap: float,
        guess: float,
        memory: int,
        run: Run,
    ) -> None:
        self.graph, self.bundles, self._run, self._memory, self._guess = (
            graph,
            bundles,
            run,
            memory,
            guess,
        )
        count, pairs = len(graph.node_first) - 1, bundles.pairs
        held = np.bincount(graph.cluster, weights, count)
        edges = Edges(count, bundles.sources[:pairs], bundles.targets[:pairs], np.ones(pairs))
        pieces = components(count, edges.tails, edges.heads)
        self.packer = CoarsePacker(
            edges, held, cap, np.flatnonzero(np.bincount(pieces, held)[pieces] > cap), run
        )
        degrees = np.bincount(
            np.append(graph.tails, graph.heads), np.tile(graph.capacities, 2), len(weights)
        )
        hubs = _hubs(graph, degrees)
        masses = np.where(
            held[graph.cluster] > 0, weights / np.where(held > 0, held, 1)[graph.cluster], hubs
        )
        roots = (len(bundles.targets) - pairs) // count - 1
        self.root_shares = np.full((count, roots), 1 / roots)
        blank = [np.zeros(len(items)) for items in (bundles.targets, graph.tails, graph.tails)]
        self.traffic = Traffic._make([hubs, masses, *blank, 0.0, 0.0, 0.0, np.inf])
        self._desks = [routing.new_desk(graph, bundles) for _ in range(run.lanes)]
        self._costs, self._scans = bundles.costs, np.diff(bundles.entry_first) // 2 + 10
        self._ends = (
            bundles.regions[bundles.region_first[:-1]],
            bundles.regions[bundles.region_first[1:] - 1],
        )
        self._by_place = np.argsort(self._ends[0], kind="stable")
        self.bound, self._work, self._rounds = 0.0, 0, 0

    @property
    def work(self) -> int:
        return self._work + self.packer.work

    def run(self) -> Iterator[bool | None]:
        """Yields True after each round, when `bound` is that of the present state."""
        graph, bundles, every = self.graph, self.bundles, np.ones(len(self._costs), bool)
        yield from self._each(
            every, self._costs, partial(routing.reroute, graph, bundles, self.traffic)
        )
        while True:
            prices, found = np.empty(len(graph.tails)), np.zeros((2, len(every)))
            cuts = np.linspace(0, len(prices), self._run.lanes + 1).astype(np.int64)
            self._run.map(
                partial(routing.price_edges, graph, self.traffic, prices), zip(cuts[:-1], cuts[1:])
            )
            ceiling = self._ceiling(prices)
            pricing = partial(routing.price_bundles, graph, bundles, prices, ceiling, found)
            yield from self._each(every, self._scans, pricing)
            yield from self._pack(found[0], found[1])
            # A bundle is routed the more often, the more of the price it pays.
            paid = found[0] * np.maximum(self.traffic.use, 0.1 * self.traffic.least_use)
            chosen = self._run.rng.random(len(paid)) * paid.mean() < paid
            yield from self._each(
                chosen, self._costs, partial(routing.reroute, graph, bundles, self.traffic)
            )
            self._measure()
            yield True
            self._rounds += 1
            if self._rounds > UNBIASED:
                self.traffic.biases[:] *= 1 - BIAS[1]
                self.traffic.biases[:] += BIAS[0] * np.clip(
                    self._exponents(self.traffic.load), -4, 2
                )

    def _ceiling(self, prices: Array) -> float:
        """Lower `prices` to the one that stands for `CEILING`, and return that.

        Without it, the few edges that are far weaker than the rest would decide every length.
        The first round has no ceiling, since no load has yet given the lengths a scale.
        """
        if not self.traffic.top:
            return np.inf
        for _ in range(3):
            volume = float(np.einsum("e,e", prices, self.graph.capacities))
            ceiling = CEILING * volume * self.traffic.top
            np.minimum(prices, ceiling, out=prices)
        self.traffic = self.traffic._replace(ceiling=ceiling)
        return ceiling

    def misses(self, use: Array, amounts: Array) -> float:
        """The sum of use times miss, for the flows of some round."""
        found, bundles = np.zeros(len(use)), self.bundles._replace(amounts=amounts)
        for _ in self._each(
            use > 0,
            self._scans,
            partial(routing.find_misses, self.graph, bundles, self.traffic, found),
        ):
            pass
        return float((use * found).sum())

    def _each(
        self, wanted: Array, costs: Array, kernel: Callable[[Array, Desk], None]
    ) -> Iterator[None]:
        """Run `kernel` on the `wanted` bundles. No two lanes ever have regions that overlap."""
        chosen, lanes = self._by_place[wanted[self._by_place]], len(self._desks)
        if not len(chosen):
            return
        sums = np.cumsum(costs[chosen])
        borders = self._ends[0][
            chosen[np.searchsorted(sums, sums[-1] * np.arange(1, lanes) / lanes)]
        ]
        lane, last = (np.searchsorted(borders, ends[chosen], side="right") for ends in self._ends)
        for queues in (
            [chosen[(lane == n) & (last == n)] for n in range(lanes)],
            [chosen[lane != last]],
        ):
            slices = 1 + int(max(costs[queue].sum() for queue in queues)) // SLICE
            for turn in zip(*(np.array_split(queue, slices) for queue in queues)):
                self._run.map(lambda job: kernel(*job), zip(turn, self._desks))
                self._work += lanes * int(max(costs[queue].sum() for queue in turn)) + 20_000
                yield

    def _pack(self, lengths: Array, slopes: Array) -> Iterator[None]:
        """Mix new trees into the packing, given the bundles' `lengths` and how those grow."""
        packer, traffic, shares, pairs = (
            self.packer,
            self.traffic,
            self.root_shares,
            self.bundles.pairs,
        )
        rooted, steep = (
            values[pairs + len(shares) :].reshape(shares.shape) for values in (lengths, slopes)
        )
        shares *= np.clip((rooted * shares).sum(axis=1, keepdims=True) / rooted, 0.5, 2) ** 0.15
        shares /= shares.sum(axis=1, keepdims=True)
        base = np.append(lengths[:pairs], (rooted * shares).sum(axis=1))
        worth = NEW_WORTH if packer.blocks else 0.01  # the first trees do not fade
        sharpness = (
            SLOPE * traffic.sharpness if packer.blocks else FIRST_SHARPNESS * self._guess / worth
        )
        slopes = sharpness * np.append(slopes[:pairs], (steep * shares**2).sum(axis=1))
        trees = int(PACKING_WORK * self._costs.sum() / packer.tree_work / self._run.lanes)
        block = yield from packer.new_block(base, slopes, max(trees, LEAST_TREES), worth)
        load = np.empty(len(traffic.load))
        yield from self._add_loads(self._bundle_use(block.use), load)
        packer.mix(block, self._best_share(load) if packer.blocks else 1.0)
        packer.prune(SPENT, self._memory)
        traffic.use[:] = self._bundle_use(packer.use())
        yield from self._add_loads(traffic.use, traffic.load)
        self._measure()

    def _bundle_use(self, use: Array) -> Array:
        """From that of the packer's columns."""
        pairs, count = self.bundles.pairs, len(self.root_shares)
        rooted = use[pairs : pairs + count, None] * self.root_shares
        return np.concatenate([use[:pairs], use[pairs + count :], rooted.ravel()])

    def _add_loads(self, use: Array, load: Array) -> Iterator[None]:
        load[:] = 0
        return self._each(
            use > 0, self._scans, partial(routing.add_loads, self.graph, self.bundles, use, load)
        )

    def _exponents(self, load: Array, step: int = 1) -> Array:
        return self.traffic.sharpness * (
            load[::step] / self.graph.capacities[::step] - self.traffic.top
        )

    def _measure(self) -> None:
        """At first a few edges are far above all others, so the guess says what counts as full."""
        scale, self.bound = best_scale(self.traffic.load, self.graph.capacities, self.bound)
        scale = max(scale, 0.4 * self._guess * 0.8**self._rounds)
        used = self.traffic.use[: self.bundles.pairs]
        least_use = LEAST_USE * float((used * used).sum() / (used.sum() or 1))
        sharpness = min(SHARPNESS[2], SHARPNESS[0] + SHARPNESS[1] * self._rounds) * scale
        self.traffic = self.traffic._replace(
            top=1 / scale, sharpness=sharpness, least_use=least_use
        )
        self._work += 2 * len(self.graph.tails) + 50_000

    def _best_share(self, load: Array) -> float:
        """Of new trees that have this load."""
        step = 1 + len(load) // SAMPLE
        old, new = (
            self._exponents(loads, step) + self.traffic.biases[::step]
            for loads in (self.traffic.load, load)
        )
        dearest = self.traffic.ceiling * self.graph.capacities[::step]
        steepest = np.minimum(routing.STEEPEST, np.log(dearest))
        floor = np.minimum(routing.FLOOR, dearest)

        def potential(share: float) -> float:
            exponents = old + share * (new - old)
            capped = np.minimum(exponents, steepest)
            return float((np.exp(capped) * (1 + exponents - capped) + floor * exponents).sum())

        share, best = 0.8, potential(0.8)
        while share > 0.02 and (value := potential(0.65 * share)) < best:
            share, best = 0.65 * share, value
        return share


def _hubs(graph: Clustered, degrees: Array) -> Array:
    """All that passes a cluster passes its hub, so a node with weak edges gets little of it."""
    usual = np.exp(np.bincount(graph.cluster, np.log(degrees + 1e-9)) / np.diff(graph.node_first))
    hubs = np.sqrt((degrees + 1e-9) * np.minimum(degrees + 1e-9, usual[graph.cluster] / 2))
    return hubs / np.bincount(graph.cluster, hubs)[graph.cluster]
