"""The multilevel bound as a prover."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.multilevel.bundles import lay_bundles
from approxpart.bounds.multilevel.clusters import SPAN, Clustering, cluster
from approxpart.bounds.multilevel.solver import Solver
from approxpart.bounds.overload import best_scale
from approxpart.bounds.prover import Proof, Prover, further_gain, rise
from approxpart.bounds.trees.relaxation import Settings
from approxpart.certificates.multilevel import MultilevelProof
from approxpart.certificates.packing import TreePacking, no_proof
from approxpart.graph.components import pieces_of
from approxpart.primitives.arrays import Array
from approxpart.rules.constraints import Constraints
from lp import Progress

SIZE = 0.6  # a cluster's nodes, over the square root of a part's
LARGEST = 250  # nodes; routing costs in proportion to it
ROOTS = 2.0  # single nodes, for each edge of the cut
BYTES_PER_EDGE = 80  # that the flows take, about
BLENDS = (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 0.97)  # the fine trees' share of the worth


class _State(NamedTuple):
    """The solver at the end of a round. Its coarse trees are worth 1."""

    coarse: TreePacking
    root_shares: Array
    use: Array
    amounts: Array
    load: Array


def obstacle(constraints: Constraints, settings: Settings) -> str | None:
    needed = BYTES_PER_EDGE * len(constraints.reduction.original.tails) * 5 // 4
    return (
        f"its flows need a memory_limit of {needed} bytes"
        if needed > settings.memory_limit
        else None
    )


def is_worthwhile(constraints: Constraints, context: Context) -> bool:
    """On a small graph trees do as well, and a small budget ends before the first rounds do."""
    edges = len(constraints.reduction.original.tails)
    least = effort.MULTILEVEL_ROUNDS[0] * effort.MULTILEVEL_ROUND * edges
    return constraints.instance.size >= effort.MULTILEVEL_FROM and context.work_left >= least


class MultilevelProver(Prover):
    """For a rule that leaves the graph as it is. Beside other provers it adds their packing, if
    it `blends`, and gives up on a graph whose clusters are mostly border."""

    def __init__(self, constraints: Constraints, context: Context, *, blends: bool) -> None:
        self._instance, self._context, self._blends = constraints.instance, context, blends
        settings, run = context.settings, context.run
        self._run, self._memory = run, settings.memory_limit
        self._tolerance = (
            effort.MULTILEVEL_TOLERANCE if settings.tolerance is None else settings.tolerance
        )
        caps = [sizes.cap() / (sizes.weights.total or 1) for sizes in constraints.all_sizes]
        self._which = min(range(len(caps)), key=lambda which: caps[which] or 1)
        self._cap, self._rng = float(caps[self._which]), run.spawn(1)[0]
        self._solver: Solver | None = None
        self._best: _State | None = None
        self._proof = Proof(0.0, 0.0, no_proof(self._instance.size), (), None)
        self._value, self._estimate, self._history = math.inf, 0.0, list[Progress]()
        self._status: str | None = None
        self._is_cramped = False  # whether the clusters had to shrink to fit the memory
        self._is_in_round = False
        weights = self._instance.all_weights[self._which]
        self._shares, self._setup_work = weights.floats / float(weights.total or 1), 0
        self._size = int(np.clip(SIZE * (self._cap * self._instance.size) ** 0.5, 2, LARGEST))
        self._clustering: Clustering | None = None
        self._round_work = effort.MULTILEVEL_ROUND * len(self._instance.tails)

    def set_incumbent(self, labels: Array) -> None:
        self._value = float(self._instance.cost(labels))

    def step(self) -> None:
        if self._solver is not None:
            self._is_in_round = not next(self._steps)
            if not self._is_in_round and self._look(self._solver):
                self._status = "memory_limit" if self._is_cramped else "tolerance"
        elif self._clustering is None:
            self._cluster()
        else:
            self._begin(self._clustering)

    def _cluster(self) -> None:
        instance = self._instance
        edges, paid = instance.edges, instance.paid_edges()
        pieces = pieces_of(edges.size, edges.tails[paid], edges.heads[paid], False)
        self._setup_work += 40 * len(instance.tails)
        if not paid.any() or np.bincount(pieces, self._shares).max() <= self._cap * (1 + 1e-6):
            self._status = "tolerance"
            return
        self._clustering = cluster(edges, self._size)
        graph = self._clustering.graph
        border = np.count_nonzero(graph.cluster[graph.tails] != graph.cluster[graph.heads])
        if self._context.named is None and border > effort.MULTILEVEL_BORDER * len(graph.tails):
            self._status = "tolerance"

    def _begin(self, clustering: Clustering) -> None:
        """Where some clusters have many neighbours, smaller ones need less room."""
        graph, order, _, typical = clustering
        guess = min(max(self._value / typical, 1 / SPAN), float(graph.capacities.sum()))
        roots = int(np.clip(ROOTS * guess / (len(graph.node_first) - 1), 2, 8))
        most = min(self._memory / 5, 40 * len(graph.tails) + 10**6) if self._size > 1 else math.inf
        if (bundles := lay_bundles(graph, roots, most, self._rng)) is None:
            self._size, self._clustering = self._size // 2, None
            self._is_cramped = most == self._memory / 5
            return
        self._setup_work += 3 * len(bundles.amounts)
        memory = self._memory - bundles.amounts.nbytes - 16 * len(order)
        cap, weights = self._cap * (1 + 1e-9), self._shares[order]
        self._solver = Solver(graph, bundles, weights, cap, guess, memory, self._run)
        self._steps = self._solver.run()

    def _look(self, solver: Solver) -> bool:
        """Keep the best state. True if more rounds would be of no use."""
        assert self._clustering is not None
        history, estimate = self._history, solver.bound * self._clustering.typical
        if estimate > self._estimate:
            traffic, self._best = solver.traffic, None
            arrays = solver.root_shares, traffic.use, solver.bundles.amounts, traffic.load
            self._best, self._estimate = (
                _State(solver.packer.packing(), *(array.copy() for array in arrays)),
                estimate,
            )
        history.append(Progress(self._run.seconds, self.work, self._estimate, math.inf))
        gain = self._estimate - history[len(history) // 2].lower_bound
        return (
            len(history) > effort.MULTILEVEL_ROUNDS[1] and gain <= self._tolerance * self._estimate
        )

    def _prove(self) -> None:
        state, solver, self._best = self._best, self._solver, None
        if state is None or solver is None or self._clustering is None:
            return
        (graph, order, source, _), bundles = self._clustering, solver.bundles
        capacities, packer = self._instance.prices[source], self._context.packer
        worth = 1 - solver.misses(state.use, state.amounts) / 2
        if worth <= 0:
            return
        options = [(*best_scale(state.load / worth, capacities)[::-1], 0.0)]
        fine, fine_bound, fine_loads = packer.packing() if packer else (None, 0.0, capacities)
        room = self._memory - state.amounts.nbytes - state.coarse.nbytes - 24 * len(order)
        if fine is not None and fine.nbytes > room:  # then they are only there to be shown
            fine = replace(fine, chunks=fine.chunks[-1:])
        elif self._blends and fine_bound > 0.5 * options[0][0]:
            other = fine_loads[source] / fine_bound
            for blend in BLENDS[1:]:
                mixed = (1 - blend) * state.load / worth + blend * other
                options.append((*best_scale(mixed, capacities, options[-1][0])[::-1], blend))
                if options[-1][0] < options[-2][0]:
                    break
        bound, scale, blend = max(options)
        factor = (1 - blend) * scale / worth
        chunks = tuple(
            chunk._replace(multipliers=chunk.multipliers * factor) for chunk in state.coarse.chunks
        )
        certificate = MultilevelProof(
            which=self._which,
            order=order,
            starts=graph.node_first,
            hubs=solver.traffic.hubs,
            coarse=replace(state.coarse, chunks=chunks),
            pairs=bundles.pairs,
            sources=bundles.sources,
            targets=bundles.targets,
            root_shares=state.root_shares.ravel(),
            region_starts=bundles.region_first,
            regions=bundles.regions,
            amounts=state.amounts,
            packing=no_proof(self._instance.size) if fine is None else fine,
            share=blend * scale / fine_bound if blend else 0.0,
        )
        if bound > self._proof.lower:
            self._proof = Proof(bound, bound, certificate, (), None)
        self._estimate = min(self._estimate, float(self._proof.lower))

    @property
    def bound(self) -> float:
        return max(self._estimate, float(self._proof.lower))

    def forecast(self, work: float) -> float:
        """It levels off fast, so the next doublings of work are judged by the last two."""
        gain, both = (rise(self._history, self.work / share) for share in (2, 4))
        decay = min(effort.DECAY, gain / (both - gain)) if both > gain else effort.DECAY
        return self._estimate + further_gain(gain, self.work, work, decay)

    @property
    def is_warming_up(self) -> bool:
        return len(self._history) < effort.MULTILEVEL_ROUNDS[0]

    @property
    def floor(self) -> float:
        """It converges early, so its first rounds soon give a bound that trees take long for."""
        return 0.0 if self._context.is_early else 1.0 if self.is_warming_up else super().floor

    @property
    def work(self) -> int:
        """Clusters fit the processor's caches, so an arc costs less here than in a large tree."""
        return (self._setup_work + (self._solver.work if self._solver else 0)) * 2 // 5

    @property
    def closing_work(self) -> float:
        return 3 * self._round_work * (self._best is not None or self._proof.lower > 0)

    @property
    def status(self) -> str | None:
        return self._status or ("time_limit" if self._value == math.inf else None)

    def finish(self) -> Proof:
        """Only a whole round raises the bound, and a vast graph's budget holds few of them. So a
        round that the budget has cut short is completed. One that the clock has stopped is not."""
        while self._is_in_round and self._history and self._context.work_left <= 0:
            self.step()
        self._prove()
        return self._proof._replace(history=tuple(self._history), status=self._status)
