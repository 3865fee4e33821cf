"""Multilevel k-way partitioning."""

import math

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array, groups
from approxpart.primitives.random import new_state
from approxpart.refinement.annealing import anneal
from approxpart.refinement.bisector import Bisector
from approxpart.refinement.coarsening import Level, Style, coarsen, draw_style, is_social, lift_all
from approxpart.refinement.connectivity import absorb_strays, fill_empty_parts, part_pieces
from approxpart.refinement.k_way import refine_parts
from approxpart.refinement.moves import Parts, new_parts
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.packing import group_pieces, pack_weights
from approxpart.refinement.rebalance import rebalance
from approxpart.refinement.resolving import has_coarse_weights, resolve_neighbours
from approxpart.refinement.splitting import split_recursively
from approxpart.refinement.subgraphs import Subgraphs
from approxpart.rules.constraint import Limits
from approxpart.run import Run

NODES_PER_PART = 60  # on the coarsest graph
SPREAD = (0.4, 0.55)  # where levels are annealed, that graph has at least n to such a power
ROUNDS = 3  # of k-way refinement on each level
WAVES = 30  # of rebalancing
ANNEALED = 400  # graphs up to this many nodes are annealed too
ANNEALING_STEPS = 1500  # per node
RESOLVING_STEPS = 400_000  # for those among them whose node weights are coarse
FLOW_SWEEPS = 150  # from this effort on, or less with few parts, meshes get flows between pairs
HEAT = (0.2, 0.65)  # annealing starts at the top for a fresh partition, and else anywhere between
SMALL_PART = 12  # nodes; prices cannot steer parts that small
MANY_PARTS = 1000  # from here on, pairs of parts are not refined and clusters may serve as parts


class Partitioner:
    """Partitions `graph` within `limits`. Parts may stay empty if `limits.least_nodes` is 0."""

    def __init__(
        self, graph: Adjacency, limits: Limits, run: Run, *, thorough: bool = True
    ) -> None:
        self.annealed = thorough and len(graph.weight) <= ANNEALED
        self.graph, self.limits, self.run = graph, limits, run
        self.size, self.count = len(graph.weight), len(limits.high)
        self.total = int(graph.weight.sum())
        self.impossible = False  # set once it is proven that the weights do not fit
        self.resolved = self.annealed and has_coarse_weights(graph.weight, limits)
        self._relaxes = self.size > max(ANNEALED, SMALL_PART * self.count) and not limits.connected
        self.sweeps = Sweeps(run.effort.sweeps if thorough else 0)
        one_pass = 12 * (len(graph.head) + 4 * self.size) + 60_000 * min(self.count, MANY_PARTS)
        self._fixed_work = one_pass * (2 if self._relaxes else 4)
        self._fixed_work += 10 * ANNEALING_STEPS * self.size * self.annealed
        self._fixed_work += 4 * RESOLVING_STEPS * self.resolved
        self._is_social = is_social(graph)
        self._packing: Array | None = None
        self._packed = False

    @property
    def work(self) -> int:
        return self._fixed_work * (2 if self._uses_flows() else 1) + self.sweeps.work

    def _uses_flows(self) -> bool:
        return self.sweeps.count >= min(FLOW_SWEEPS, 6 * self.count) and not self._is_social

    def violation(self, labels: Array) -> float:
        parts = new_parts(self.graph, labels, self.count, np.zeros(1, np.uint64))
        faults = int((parts.size < self.limits.least_nodes).sum())
        if self.limits.connected:
            faults += int(part_pieces(self.graph, labels).max()) + 1 - int((parts.size > 0).sum())
        return _excess(self.limits, parts) + faults * (self.total + 1)

    def fresh(self, rng: np.random.Generator) -> Array:
        random, blocks = new_state(rng), np.zeros(self.size, np.int32)
        slots, cap = rng.permutation(self.count), int(self.limits.high.max())
        if not self.limits.least_nodes:
            fewest = min(self.count, max(1, -(-self.total // max(cap, 1))))
            extra = (self.count - fewest + 1) * max(0.0, rng.uniform(-0.5, 1)) ** 4
            slots = slots[: fewest + int(extra)]
            if fewest > MANY_PARTS:
                levels, graph = coarsen(self.graph, blocks, Style(cap, growth=12), 1, random)
                labels = group_pieces(np.arange(len(graph.weight)), graph.weight, cap)
                return self._uncoarsen(levels, graph, np.minimum(labels, self.count - 1), 0.2, rng)
        spread = rng.uniform(*SPREAD) if self._relaxes else rng.uniform(0.5, 1.0)
        enough = max(NODES_PER_PART * len(slots), int(self.size**spread))
        if self.limits.connected and rng.random() < 0.5:
            enough = self.size
        levels, graph = coarsen(self.graph, blocks, self._style(rng), enough, random)
        one_try = 60 * len(graph.head) * math.log2(2 * len(slots)) + 1
        affordable = len(self.graph.head) * self.sweeps.count / one_try
        tries = int(np.clip(affordable, 1, 8)) if self._relaxes else 1
        labels = split_recursively(graph, self.limits, slots, rng, self.run, tries=tries)
        return self._uncoarsen(levels, graph, labels, HEAT[1], rng)

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        labels = blocks = labels.astype(np.int32)
        if other is not None:
            pairs = labels.astype(np.int64) * self.count + other
            blocks = np.unique(pairs, return_inverse=True)[1].astype(np.int32)
        levels, graph = coarsen(
            self.graph, blocks, self._style(rng), 4 * self.count, new_state(rng)
        )
        return self._uncoarsen(
            levels, graph, lift_all(labels, levels, graph)[-1], rng.uniform(*HEAT), rng
        )

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        """Labels within the limits, if they can be reached, with no search for a better cut."""
        self._balanced(self.graph, labels, self.limits, rng, final=True)
        labels = self._anneal(labels, rng) if self.violation(labels) else labels
        return self._last_resort(labels, rng) if self.violation(labels) else labels

    def _style(self, rng: np.random.Generator) -> Style:
        typical = min(int(self.limits.high.min()), 2 * self.total // self.count + 1)
        return draw_style(
            self.graph, int(typical / rng.uniform(6, 24)) + 1, rng, self.sweeps.is_varied
        )

    def _uncoarsen(
        self,
        levels: list[Level],
        graph: Adjacency,
        labels: Array,
        heat: float,
        rng: np.random.Generator,
    ) -> Array:
        relax = self.sweeps.relaxer(
            self.limits, heat * (0.65 if self._is_social else 1), rng, self.run
        )
        looseness = 0.06 * rng.random() ** 2 * self.total / self.count
        for depth in range(len(levels), 0, -1):
            room = int(max(graph.weight.max() // 3, looseness * (depth / len(levels)) ** 2))
            loose = self.limits._replace(low=self.limits.low - room, high=self.limits.high + room)
            if not (self._relaxes and relax(graph, labels, final=False)) and not self.run.expired():
                self._refine(graph, labels, loose, rng, final=False)
            graph, labels = levels[depth - 1].graph, labels[levels[depth - 1].coarse]
        relaxed = self._relaxes and relax(graph, labels, final=True)
        excess = self._refine(graph, labels, self.limits, rng, final=True, relaxed=relaxed)
        if excess or (self.annealed and not self.run.expired()):
            labels = self._anneal(labels, rng)
        if self.resolved and not self.run.expired():
            resolve_neighbours(graph, self.limits, labels, RESOLVING_STEPS, rng)
        return self._last_resort(labels, rng) if excess and self.violation(labels) else labels

    def _refine(
        self,
        graph: Adjacency,
        labels: Array,
        limits: Limits,
        rng: np.random.Generator,
        *,
        final: bool,
        relaxed: bool = False,
    ) -> int:
        """Improve `labels` in place, and return by how much they then miss the limits."""
        parts = self._balanced(graph, labels, limits, rng, final=final)
        for round_ in range(ROUNDS):
            if self.run.expired():
                break
            gained = refine_parts(graph, limits, parts)
            wanted = self._uses_flows() if relaxed else final or rng.random() < 0.3
            if round_ == 0 and self.count < MANY_PARTS and wanted:
                self._refine_pairs(graph, limits, parts, rng, exact=final)
                parts = new_parts(graph, labels, self.count, parts.random)
            elif gained <= 0 or relaxed:
                break
        return _excess(limits, parts)

    def _balanced(
        self,
        graph: Adjacency,
        labels: Array,
        limits: Limits,
        rng: np.random.Generator,
        *,
        final: bool,
    ) -> Parts:
        fill_empty_parts(graph, labels, limits)
        if limits.connected:
            absorb_strays(graph, labels)
        parts = new_parts(graph, labels, self.count, new_state(rng))
        least, idle = math.inf, 0
        for _ in range(WAVES):
            excess = _excess(limits, parts)
            idle, least = 0 if excess < least else idle + 1, min(least, excess)
            if not excess or idle > 4 + self.count**0.5 or not rebalance(graph, limits, parts, -1):
                break
        while final and not limits.connected and _excess(limits, parts):
            lacking = limits.low - parts.weight
            target = np.argmax(lacking if lacking.max() > 0 else limits.high - parts.weight)
            before = _excess(limits, parts)
            rebalance(graph, limits, parts, int(target))
            if _excess(limits, parts) >= before:
                break
        return parts

    def _refine_pairs(
        self,
        graph: Adjacency,
        limits: Limits,
        parts: Parts,
        rng: np.random.Generator,
        *,
        exact: bool,
    ) -> None:
        """Two-way refinement between neighbouring parts, which can trade nodes at full weight."""
        labels, weight = parts.label, parts.weight
        ends = labels[arc_tails(graph.first)], labels[graph.head]
        across = ends[0] < ends[1]
        keys = np.unique(ends[0][across].astype(np.int64) * self.count + ends[1][across])
        members, subgraphs = groups(labels, self.count), Subgraphs(graph)
        for key in rng.permutation(keys)[: 4 * self.count].tolist():
            one, other = divmod(key, self.count)
            both, now = int(weight[one] + weight[other]), int(weight[one])
            low = max(int(limits.low[one]), both - int(limits.high[other]))
            high = min(int(limits.high[one]), both - int(limits.low[other]))
            if self.run.expired() or low > high:
                continue
            nodes = np.concatenate([members[one], members[other]])
            pair, side = subgraphs(nodes), (labels[nodes] == other).astype(np.int32)
            Bisector(pair, low, high, self.run, exact=exact).polish(side, rng)
            new = int(pair.weight[side == 0].sum())
            worse = max(low - new, new - high) > max(0, low - now, now - high)
            if worse or side.all() or not side.any():
                continue
            if not limits.connected or part_pieces(pair, side).max() == 1:
                members[one], members[other] = nodes[side == 0], nodes[side == 1]
                labels[members[one]], labels[members[other]] = one, other
                weight[one], weight[other] = new, both - new

    def _anneal(self, labels: Array, rng: np.random.Generator) -> Array:
        graph, best = self.graph, labels.copy()
        positive = graph.capacity[graph.capacity > 0]
        scale = float(np.median(positive)) if len(positive) else 1.0
        steps = ANNEALING_STEPS * min(self.size, ANNEALED)
        heat = scale * rng.uniform(0.3, 1.0) * min(1.0, ANNEALED / self.size), scale * 0.15
        parts = new_parts(graph, labels, self.count, new_state(rng))
        anneal(graph, self.limits, parts, (heat[0], min(heat)), steps, best)
        return best

    def _last_resort(self, labels: Array, rng: np.random.Generator) -> Array:
        """Start again from any packing of the weights; there may be none."""
        if not self._packed:
            self._packing, exhaustive = pack_weights(self.graph.weight, self.limits)
            self.impossible, self._packed = exhaustive, True
        if self._packing is None or self.limits.connected:
            return labels
        labels = self._packing.copy()
        self._refine(self.graph, labels, self.limits, rng, final=True)
        return labels


def _excess(limits: Limits, parts: Parts) -> int:
    beyond = np.maximum(limits.low - parts.weight, parts.weight - limits.high)
    return int(np.maximum(beyond, 0).sum())
