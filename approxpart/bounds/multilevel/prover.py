"""The multilevel bound as a prover."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.bounds.multilevel.bundles import lay_bundles
from approxpart.bounds.multilevel.clusters import SPAN, Clustering, cluster
from approxpart.bounds.multilevel.overload import best_scale
from approxpart.bounds.multilevel.solver import Solver
from approxpart.bounds.prover import Proof, Prover
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.relaxation import Settings
from approxpart.certificates.multilevel import MultilevelProof
from approxpart.certificates.packing import TreePacking, no_proof
from approxpart.graph.components import pieces_of
from approxpart.primitives.arrays import Array
from approxpart.results import is_closed
from approxpart.rules.constraints import Constraints
from approxpart.run import Run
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


class MultilevelProver(Prover):
    """`lower` is brought up to date only where that ends the run. Given `trees`, it adds their
    packing, and gives up on a graph whose clusters are mostly border."""

    def __init__(
        self, constraints: Constraints, settings: Settings, run: Run, trees: TreeProver | None
    ) -> None:
        self._instance, self._priced = constraints.reduction.original, constraints.instance
        self._run, self._trees, self._memory = run, trees, settings.memory_limit
        self._tolerance = (
            effort.MULTILEVEL_TOLERANCE if settings.tolerance is None else settings.tolerance
        )
        caps = [own.cap() / (own.weights.total or 1) for own in constraints.all_sizes]
        self._which = min(range(len(caps)), key=lambda which: caps[which] or 1)
        self._cap, self._rng = float(caps[self._which]), run.spawn(1)[0]
        self._solver: Solver | None = None
        self._best: _State | None = None
        self.share = effort.MULTILEVEL_SHARES[0]
        self._proof = Proof(0.0, 0.0, no_proof(self._priced.size), (), None)
        self._value, self._estimate, self._history = math.inf, 0.0, list[Progress]()
        self._status: str | None = None
        self._is_cramped = False  # whether the clusters had to shrink to fit the memory
        weights = self._instance.all_weights[self._which]
        self._shares, self._setup_work = weights.floats / float(weights.total or 1), 0
        self._size = int(np.clip(SIZE * (self._cap * self._instance.size) ** 0.5, 2, LARGEST))
        self._clustering: Clustering | None = None
        self._round_work = effort.MULTILEVEL_ROUND * len(self._instance.tails)

    def set_incumbent(self, labels: Array) -> None:
        self._value = float(self._priced.cost(labels))

    def step(self) -> None:
        if self._solver is not None:
            if next(self._steps) and self._look(self._solver):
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
        if self._trees is not None and border > effort.MULTILEVEL_BORDER * len(graph.tails):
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
                _State(solver.packer.packing(), *(own.copy() for own in arrays)),
                estimate,
            )
            if is_closed(self._value, self._priced.round_up(estimate)):
                self._prove()
        history.append(Progress(self._run.seconds, self.work, self._estimate, math.inf))
        self.share = effort.MULTILEVEL_SHARES[not self.is_warming_up]
        gain = self._estimate - history[len(history) // 2].lower_bound
        return (
            len(history) > effort.MULTILEVEL_ROUNDS[2] and gain <= self._tolerance * self._estimate
        )

    def _prove(self) -> None:
        """The bound is less than the checker finds, by more than both can lose in rounding."""
        state, solver, self._best = self._best, self._solver, None
        if state is None or solver is None or self._clustering is None:
            return
        (graph, order, source, _), bundles = self._clustering, solver.bundles
        capacities, trees = self._instance.prices[source], self._trees
        worth = 1 - solver.misses(state.use, state.amounts) / 2
        terms = 4 * len(order) + len(self._instance.tails) + len(state.use) + len(state.coarse) + 64
        loose = 2.0**-48 * terms
        worth -= loose * (8 * float(state.use.sum()) + 4 * float(state.load.sum()))
        if worth <= 0:
            return
        options = [(*best_scale(state.load / worth, capacities)[::-1], 0.0)]
        fine = None if trees is None else trees.some_trees()
        room = self._memory - state.amounts.nbytes - state.coarse.nbytes - 24 * len(order)
        if fine is not None and fine.nbytes > room:  # then they are only there to be shown
            fine = replace(fine, chunks=fine.chunks[-1:])
        elif (
            trees is not None
            and self._instance is self._priced
            and trees.lower > 0.5 * options[0][0]
        ):
            other = trees.loads()[source] / trees.lower
            for blend in BLENDS[1:]:
                mixed = (1 - blend) * state.load / worth + blend * other
                options.append((*best_scale(mixed, capacities, options[-1][0])[::-1], blend))
                if options[-1][0] < options[-2][0]:
                    break
        bound, scale, blend = max(options)
        factor, bound = (1 - blend) * scale / worth, bound - (1e-6 + 1000 * loose) * scale
        chunks = tuple(
            own._replace(multipliers=own.multipliers * factor) for own in state.coarse.chunks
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
            packing=no_proof(self._priced.size) if fine is None else fine,
            share=blend * scale / trees.lower if trees and blend else 0.0,
        )
        if bound > self._proof.lower:
            self._proof = Proof(bound, bound, certificate, (), None)

    @property
    def lower(self) -> float | Fraction:
        return self._proof.lower

    @property
    def estimate(self) -> float:
        return self._estimate

    @property
    def is_warming_up(self) -> bool:
        return len(self._history) < effort.MULTILEVEL_ROUNDS[0]

    @property
    def work(self) -> int:
        return self._setup_work + (self._solver.work if self._solver else 0)

    @property
    def status(self) -> str | None:
        is_stuck = self._value == math.inf or self._run.remaining < 4e-7 * len(self._instance.tails)
        return self._status or ("time_limit" if is_stuck else None)

    def budget(self) -> float:
        """On a vast graph the effort grows, to make some rounds."""
        rounds = (
            effort.MULTILEVEL_ROUNDS[1] * self._run.effort.bound / effort.PRESETS["normal"].bound
        )
        return max(self._run.effort.bound, rounds * self._round_work)

    @property
    def is_affordable(self) -> bool:
        return self._run.timed or self.budget() >= effort.MULTILEVEL_ROUNDS[0] * self._round_work

    def finish(self) -> Proof:
        self._prove()
        history = (
            at._replace(lower_bound=min(at.lower_bound, float(self.lower))) for at in self._history
        )
        return self._proof._replace(history=tuple(history), status=self._status)
