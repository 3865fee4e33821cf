"""Multilevel k-way partitioning."""

import math

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.random import new_state
from approxpart.refinement.anchors import grow_from_pins, number_by_pins, pinned_share
from approxpart.refinement.annealing import anneal
from approxpart.refinement.coarsening import (
    Level,
    Style,
    coarsen,
    draw_style,
    is_social,
    lift_all,
    unmerged,
)
from approxpart.refinement.connectivity import absorb_strays, fill_empty_parts, part_pieces
from approxpart.refinement.k_way import refine_parts
from approxpart.refinement.moves import Parts, excess, new_parts
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.packing import group_pieces, pack_weights
from approxpart.refinement.pairs import refine_pairs
from approxpart.refinement.rebalance import balance
from approxpart.refinement.resolving import has_coarse_weights, resolve_neighbours
from approxpart.refinement.splitting import split_recursively
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run

NODES_PER_PART = 60  # on the coarsest graph
SPREAD = (0.4, 0.55)  # where levels are annealed, that graph has at least n to such a power
ROUNDS = 3  # of k-way refinement on each level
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
        self._is_plain = FREE in limits.apart and not (len(limits.pins) or len(limits.loads))
        self.resolved = (
            self.annealed and self._is_plain and has_coarse_weights(graph.weight, limits)
        )
        self._relaxes = self.size > max(ANNEALED, SMALL_PART * self.count) and not limits.connected
        self.sweeps = Sweeps(run.effort.sweeps if thorough else 0)
        one_pass = 12 * (len(graph.head) + 4 * self.size) + 60_000 * min(self.count, MANY_PARTS)
        self._fixed_work = one_pass * (2 if self._relaxes else 4)
        self._fixed_work += 10 * ANNEALING_STEPS * self.size * self.annealed
        self._fixed_work += 4 * RESOLVING_STEPS * self.resolved
        self._is_social = is_social(graph, limits.pins)
        self._packing: Array | None = None
        self._packed = False

    @property
    def work(self) -> int:
        return self._fixed_work * (2 if self._uses_flows() else 1) + self.sweeps.work

    def _uses_flows(self) -> bool:
        return self.sweeps.count >= min(FLOW_SWEEPS, 6 * self.count) and not self._is_social

    def violation(self, labels: Array) -> float:
        limits = self.limits
        parts = new_parts(self.graph, limits, labels, np.zeros(1, np.uint64))
        faults = int((parts.size < limits.least_nodes).sum())
        faults += FREE not in limits.apart and labels[limits.apart[0]] == labels[limits.apart[1]]
        if len(limits.pins):
            faults += int(((limits.pins != FREE) & (limits.pins != labels)).sum())
        if limits.connected:
            pieces = int(part_pieces(self.graph, labels, limits.ghosts).max()) + 1
            faults += pieces - int(limits.ghosts.sum()) - int((parts.size > 0).sum())
        return excess(limits, parts) + int(faults) * (self.total + 1)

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
                labels, all_limits = (
                    np.minimum(labels, self.count - 1),
                    _on_levels(self.limits, levels, graph),
                )
                return self._uncoarsen(levels, graph, all_limits, labels, 0.2, rng)
        spread = rng.uniform(*SPREAD) if self._relaxes else rng.uniform(0.5, 1.0)
        enough = max(NODES_PER_PART * len(slots), int(self.size**spread))
        if self.limits.connected and rng.random() < 0.5:
            enough = self.size
        limits = self.limits.pinning_apart(self.size, int(slots[0]))
        levels, graph = coarsen(
            self.graph, unmerged(blocks, limits.pins), self._style(rng), enough, random
        )
        all_limits = _on_levels(limits, levels, graph)
        labels = self._first_partition(graph, all_limits[-1], slots, rng)
        return self._uncoarsen(levels, graph, all_limits, labels, HEAT[1], rng)

    def _first_partition(
        self, graph: Adjacency, limits: Limits, slots: Array, rng: np.random.Generator
    ) -> Array:
        if len(limits.pins) and rng.random() < 0.15 + 0.8 * pinned_share(graph, limits.pins):
            return grow_from_pins(graph, limits, rng)
        one_try = 60 * len(graph.head) * math.log2(2 * len(slots)) + 1
        affordable = len(self.graph.head) * self.sweeps.count / one_try
        tries = int(np.clip(affordable, 1, 8)) if self._relaxes else 1
        labels = split_recursively(graph, limits, slots, rng, self.run, tries=tries)
        return number_by_pins(graph, limits, labels) if len(limits.pins) else labels

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        limits = self.limits.pinning_apart(self.size, int(labels[self.limits.apart[0]]))
        if len(limits.pins):
            labels = np.where(limits.pins == FREE, labels, limits.pins)
        labels = blocks = labels.astype(np.int32)
        if other is not None:
            pairs = labels.astype(np.int64) * self.count + other
            blocks = np.unique(pairs, return_inverse=True)[1].astype(np.int32)
        blocks = unmerged(blocks, limits.pins)
        levels, graph = coarsen(
            self.graph, blocks, self._style(rng), 4 * self.count, new_state(rng)
        )
        labels, all_limits = lift_all(labels, levels, graph)[-1], _on_levels(limits, levels, graph)
        return self._uncoarsen(levels, graph, all_limits, labels, rng.uniform(*HEAT), rng)

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        """Labels within the limits, if they can be reached, with no search for a better cut."""
        self._balanced(self.graph, labels, self.limits, rng, final=True)
        labels = self._anneal(labels, self.limits, rng) if self.violation(labels) else labels
        return self._last_resort(labels, rng) if self.violation(labels) else labels

    def _style(self, rng: np.random.Generator) -> Style:
        typical = min(int(self.limits.high.min()), 2 * self.total // self.count + 1)
        return draw_style(
            self.size,
            self._is_social,
            int(typical / rng.uniform(6, 24)) + 1,
            rng,
            self.sweeps.is_varied,
        )

    def _uncoarsen(
        self,
        levels: list[Level],
        graph: Adjacency,
        all_limits: list[Limits],
        labels: Array,
        heat: float,
        rng: np.random.Generator,
    ) -> Array:
        relax = self.sweeps.relaxer(heat * (0.65 if self._is_social else 1), rng, self.run)
        looseness = 0.06 * rng.random() ** 2 * self.total / self.count
        for depth in range(len(levels), 0, -1):
            limits = all_limits[depth]
            relaxed = self._relaxes and relax(graph, limits, labels, final=False)
            if not relaxed and not self.run.expired():
                free = graph.weight[limits.pins == FREE] if len(limits.pins) else graph.weight
                room = int(max(free.max(initial=0) // 3, looseness * (depth / len(levels)) ** 2))
                self._refine(graph, labels, _loosened(limits, room), rng, final=False)
            graph, labels = levels[depth - 1].graph, labels[levels[depth - 1].coarse]
        limits = all_limits[0]
        relaxed = self._relaxes and relax(graph, limits, labels, final=True)
        missed = self._refine(graph, labels, limits, rng, final=True, relaxed=relaxed)
        if missed or (self.annealed and not self.run.expired()):
            labels = self._anneal(labels, limits, rng)
        if self.resolved and not self.run.expired():
            resolve_neighbours(graph, limits, labels, RESOLVING_STEPS, rng)
        return self._last_resort(labels, rng) if missed and self.violation(labels) else labels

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
                refine_pairs(graph, limits, parts, rng, self.run, exact=final)
                parts = new_parts(graph, limits, labels, parts.random)
            elif gained <= 0 or relaxed:
                break
        return excess(limits, parts)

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
            absorb_strays(graph, labels, limits)
        parts = new_parts(graph, limits, labels, new_state(rng))
        balance(graph, limits, parts, jumps=final and not limits.connected)
        return parts

    def _anneal(self, labels: Array, limits: Limits, rng: np.random.Generator) -> Array:
        graph, best = self.graph, labels.copy()
        positive = graph.capacity[graph.capacity > 0]
        scale = float(np.median(positive)) if len(positive) else 1.0
        steps = ANNEALING_STEPS * min(self.size, ANNEALED)
        heat = scale * rng.uniform(0.3, 1.0) * min(1.0, ANNEALED / self.size), scale * 0.15
        parts = new_parts(graph, limits, labels, new_state(rng))
        anneal(graph, limits, parts, (heat[0], min(heat)), steps, excess(limits, parts), best)
        return best

    def _last_resort(self, labels: Array, rng: np.random.Generator) -> Array:
        """Start again from any packing of the weights; there may be none."""
        if self._is_plain and not self._packed:
            self._packing, exhaustive = pack_weights(self.graph.weight, self.limits)
            self.impossible, self._packed = exhaustive, True
        if self._packing is None or self.limits.connected:
            return labels
        labels = self._packing.copy()
        self._refine(self.graph, labels, self.limits, rng, final=True)
        return labels


def _on_levels(limits: Limits, levels: list[Level], coarsest: Adjacency) -> list[Limits]:
    """`limits` for every level, finest first."""
    all_limits = [limits]
    for level, graph in zip(levels, [*(level.graph for level in levels[1:]), coarsest]):
        all_limits.append(all_limits[-1].contracted(level.coarse, len(graph.weight)))
    return all_limits


def _loosened(limits: Limits, room: int) -> Limits:
    each = room // max(1, limits.loads.shape[1])
    least, most = limits.least - each, limits.most + each
    return limits._replace(low=limits.low - room, high=limits.high + room, least=least, most=most)
