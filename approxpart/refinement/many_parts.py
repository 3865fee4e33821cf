"""The multilevel scheme for the edge cut between any number of parts, under any rule."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.random import new_state
from approxpart.refinement.annealing import anneal
from approxpart.refinement.coarsening import Style, coarsen, draw_style, is_social
from approxpart.refinement.connectivity import absorb_strays, fill_empty_parts, part_pieces
from approxpart.refinement.districts.forests import split_forests
from approxpart.refinement.districts.recombining import recombine
from approxpart.refinement.k_way import refine_parts
from approxpart.refinement.moves import Parts, excess, faults, loosened, new_parts
from approxpart.refinement.multilevel import Level, Plan, Scheme
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.packing import group_pieces, pack_weights
from approxpart.refinement.pairs import refine_pairs
from approxpart.refinement.rebalance import balance
from approxpart.refinement.relaxing import Annealer
from approxpart.refinement.resolving import has_coarse_weights, resolve_neighbours
from approxpart.refinement.splitting import split_recursively
from approxpart.refinement.terminals import fixed_share, grow_from_terminals, number_by_terminals
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run

NODES_PER_PART = 30  # on the coarsest graph
ROUNDS = 3  # of k-way refinement on each level
ANNEALED = 400  # graphs up to this many nodes are annealed too
ANNEALING_STEPS = 1500  # per node
RESOLVING_STEPS = 400_000  # for those among them whose node weights are coarse
RECOMBINED = (100, 6000)  # nodes of spanning trees per node, where limits are met and where not
MOST_RECOMBINED = 300_000
TREES = (20, 16)  # spanning trees for one start of a small graph, and their states per node
FOREST_STATES = (4_000_000, 300)  # in all and per node, where the graph is its own spanning forest
FLOW_SWEEPS = 150  # from this effort on, or less with few parts, meshes get flows between pairs
SMALL_PART = 12  # nodes; prices cannot steer parts that small
MANY_PARTS = 1000  # from here on, pairs of parts are not refined and clusters may serve as parts


class ManyParts(Scheme):
    """Partitions `graph` within `limits`. Parts may stay empty if `limits.least_nodes` is 0."""

    def __init__(
        self, graph: Adjacency, limits: Limits, run: Run, *, thorough: bool = True
    ) -> None:
        self.annealed = thorough and len(graph.weight) <= ANNEALED
        self.graph, self.limits, self.run = graph, limits, run
        self.size, self.count = len(graph.weight), len(limits.high)
        self.total = int(graph.weight.sum())
        self._is_plain = FREE in limits.apart and not (len(limits.fixed_part) or len(limits.loads))
        self.resolved = (
            self.annealed and self._is_plain and has_coarse_weights(graph.weight, limits)
        )
        self._relaxes = self.size > max(ANNEALED, SMALL_PART * self.count)
        self.sweeps = Sweeps(run.effort.sweeps if thorough else 0)
        one_pass = 12 * (len(graph.head) + 4 * self.size) + 60_000 * min(self.count, MANY_PARTS)
        self._fixed_work = one_pass * (2 if self._relaxes else 4)
        self._fixed_work += 10 * ANNEALING_STEPS * self.size * self.annealed
        self._fixed_work += 4 * RESOLVING_STEPS * self.resolved
        self._fixed_work += 40 * RECOMBINED[0] * self.size * (self.annealed and limits.connected)
        spans = limits.low, limits.high, limits.least, limits.most
        are_alike = all((ends == ends[:1]).all() for ends in spans)
        is_free = FREE in limits.apart and not (limits.fixed_part != FREE).any()
        self._splits_trees = limits.connected and are_alike and is_free
        self._is_social = is_social(graph, limits.fixed_part)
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
        count = faults(limits, parts)
        if limits.connected:
            pieces = int(part_pieces(self.graph, labels, limits.dummies).max()) + 1
            count += pieces - int(limits.dummies.sum()) - int((parts.size > 0).sum())
        return excess(limits, parts) + count * (self.total + 1)

    def plan(self, labels: Array | None, rng: np.random.Generator) -> Plan:
        slots, cap = self._slots(rng), int(self.limits.high.max())
        side = int(slots[0] if labels is None else labels[self.limits.apart[0]])
        typical = min(int(self.limits.high.min()), 2 * self.total // self.count + 1)
        heaviest = int(typical / rng.uniform(6, 24)) + 1
        style = draw_style(self._is_social, heaviest, rng, self.sweeps.is_varied)
        start: Callable[[Level], Array]
        start, enough = partial(self._first_partition, slots, rng), NODES_PER_PART * len(slots)
        if labels is not None:
            enough = 4 * self.count
        elif len(slots) > MANY_PARTS and not self.limits.least_nodes:
            style, enough, start = Style(cap, growth=12), 1, partial(self._packed_clusters, cap)
        elif self._splits_trees and (found := self._from_trees(rng)) is not None:
            enough, start = self.size, lambda _: found
        elif self.limits.connected and self.size <= 10 * ANNEALED and rng.random() < 0.5:
            enough = self.size
        # Prices take no heed of connectedness, which is restored after them.
        relaxes = self._relaxes and not (self.limits.connected and rng.random() < 0.25)
        least = 0 if relaxes else self.size
        annealer = self.sweeps.annealer(self._is_social, least, rng, self.run)
        refiners = annealer, partial(self._move, rng, annealer), partial(self._fit, rng)
        finest = Level(self.graph, self.limits.fixing_apart(self.size, side))
        return Plan(finest, partial(coarsen, style, enough, new_state(rng)), start, refiners)

    def _from_trees(self, rng: np.random.Generator) -> Array | None:
        """A forest's best parts, or now and then those of a small graph's spanning trees."""
        if self._forest is not None:
            labels, is_impossible = self._forest
            self.impossible |= is_impossible
            return None if labels is None else labels.copy()
        is_drawn = self.annealed and rng.random() < 0.4
        return split_forests(self.graph, self.limits, *TREES, rng)[0] if is_drawn else None

    @cached_property
    def _forest(self) -> tuple[Array | None, bool] | None:
        """If the graph is a forest: its parts, and whether it is proven to have none."""
        pieces = part_pieces(self.graph, np.zeros(self.size, np.int32), self.limits.dummies)
        if len(self.graph.head) > 2 * (self.size - pieces.max() - 1):
            return None
        most = int(np.clip(FOREST_STATES[0] // self.size, 4, FOREST_STATES[1]))
        labels, is_exact = split_forests(self.graph, self.limits, 1, most, np.random.default_rng(0))
        return labels, labels is None and is_exact

    def _slots(self, rng: np.random.Generator) -> Array:
        """The parts to fill, in random order. Where some may stay empty, few are likely best."""
        slots = rng.permutation(self.count)
        if self.limits.least_nodes:
            return slots
        fewest = min(self.count, max(1, -(-self.total // max(int(self.limits.high.max()), 1))))
        extra = (self.count - fewest + 1) * max(0.0, rng.uniform(-0.5, 1)) ** 4
        return slots[: fewest + int(extra)]

    def _packed_clusters(self, cap: int, level: Level) -> Array:
        weight = level.graph.weight
        return np.minimum(group_pieces(np.arange(len(weight)), weight, cap), self.count - 1)

    def _first_partition(self, slots: Array, rng: np.random.Generator, level: Level) -> Array:
        graph, limits = level.graph, level.limits
        if len(limits.fixed_part) and rng.random() < 0.15 + 0.8 * fixed_share(
            graph, limits.fixed_part
        ):
            return grow_from_terminals(graph, limits, rng)
        one_try = 200 * len(graph.head) * math.log2(2 * len(slots)) + 1
        affordable = len(self.graph.head) * self.sweeps.count / one_try
        tries = int(np.clip(affordable, 1, 8)) if self._relaxes else 1
        labels = split_recursively(graph, limits, slots, rng, self.run, tries=tries)
        return number_by_terminals(graph, limits, labels) if len(limits.fixed_part) else labels

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        self._balanced(self.graph, labels, self.limits, rng, final=True)
        labels = self._anneal(labels, self.limits, rng) if self.violation(labels) else labels
        return self._last_resort(labels, rng) if self.violation(labels) else labels

    def _move(
        self, rng: np.random.Generator, annealer: Annealer | None, level: Level, labels: Array
    ) -> Array:
        """Rebalancing, k-way Fiduccia-Mattheyses moves, and flows between pairs of parts."""
        graph, limits, is_annealed = level.graph, level.limits, annealer and annealer.has_run
        if not level.is_finest:
            if is_annealed or self.run.expired():
                return labels
            limits = loosened(graph, limits)
        parts = self._balanced(graph, labels, limits, rng, final=level.is_finest)
        for round_ in range(ROUNDS):
            if self.run.expired():
                break
            gained = refine_parts(graph, limits, parts)
            wanted = level.is_finest and (self._uses_flows() or not is_annealed)
            if round_ == 0 and self.count < MANY_PARTS and wanted:
                refine_pairs(graph, limits, parts, rng, self.run)
                parts = new_parts(graph, limits, labels, parts.random)
            elif gained <= 0 or is_annealed:
                break
        return labels

    def _fit(self, rng: np.random.Generator, level: Level, labels: Array) -> Array:
        """On the finest level: the slower means for small graphs and for limits that are missed."""
        if not level.is_finest:
            return labels
        graph, limits = level.graph, level.limits
        missed = excess(limits, new_parts(graph, limits, labels, new_state(rng)))
        if missed or (self.annealed and not self.run.expired()):
            labels = self._anneal(labels, limits, rng)
            if limits.connected and not limits.dummies.any() and not self.run.expired():
                labels = self._recombine(labels, limits, rng)
        if self.resolved and not self.run.expired():
            resolve_neighbours(graph, limits, labels, RESOLVING_STEPS, rng)
        return self._last_resort(labels, rng) if missed and self.violation(labels) else labels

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

    def _recombine(self, labels: Array, limits: Limits, rng: np.random.Generator) -> Array:
        """It takes long only while weights miss their limits, and cannot mend any other fault."""
        if (missed := self.violation(labels)) > self.total:
            return labels
        visits = min(RECOMBINED[bool(missed)] * self.size, MOST_RECOMBINED)
        found = recombine(self.graph, limits, labels, self._scale, visits, rng)
        return labels if np.array_equal(found, labels) else self._anneal(found, limits, rng)

    @cached_property
    def _scale(self) -> float:
        """A typical capacity."""
        positive = self.graph.capacity[self.graph.capacity > 0]
        return float(np.median(positive)) if len(positive) else 1.0

    def _anneal(self, labels: Array, limits: Limits, rng: np.random.Generator) -> Array:
        graph, best, scale = self.graph, labels.copy(), self._scale
        steps = ANNEALING_STEPS * min(self.size, ANNEALED)
        heat = scale * rng.uniform(0.3, 1.0) * min(1.0, ANNEALED / self.size), scale * 0.15
        parts = new_parts(graph, limits, labels, new_state(rng))
        anneal(graph, limits, parts, (heat[0], min(heat)), steps, excess(limits, parts), best)
        return best

    def _last_resort(self, labels: Array, rng: np.random.Generator) -> Array:
        """Start again from any packing of the weights; there may be none."""
        if self._is_plain and not self._packed:
            self._packing, exhaustive = pack_weights(self.graph.weight, self.limits)
            self.impossible, self._packed = self.impossible or exhaustive, True
        if self._packing is None or self.limits.connected:
            return labels
        return self._move(rng, None, Level(self.graph, self.limits), self._packing.copy())
