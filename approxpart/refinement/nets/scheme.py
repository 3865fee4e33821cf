"""The multilevel scheme for the nets of a hypergraph, between any number of parts."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from approxpart.graph.nets import Incidence, stand_in
from approxpart.primitives.arrays import Array
from approxpart.primitives.random import new_state
from approxpart.refinement.coarsening import lift
from approxpart.refinement.moves import excess, faults, loosened, new_parts
from approxpart.refinement.multilevel import Level, Multilevel, Plan, Scheme
from approxpart.refinement.nets.annealing import NetAnnealer
from approxpart.refinement.nets.coarsening import Style, coarsen, communities
from approxpart.refinement.nets.flows import refine_by_flows
from approxpart.refinement.nets.moves import new_mover, rebalance, refine
from approxpart.refinement.nets.starts import best_halves, fill_empty_parts, split_recursively
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.terminals import fixed_share, grow_from_terminals
from approxpart.rules.constraint import Limits
from approxpart.run import Run

T = dict(
    npp=80,
    npp2=200,
    shrink=0.55,
    damp=(0.0, 1.0),
    comm=1.0,
    res=1.0,
    heat=(0.3, 0.65),
    tries=8,
    share=0.4,
    flows=1,
    ann2=0,
    rounds=6,
    mw=1.0,
    subtries=4,
    annk=1,
    flowlev=1,
    flowk=100,
)
ROUNDS = 6  # of Fiduccia-Mattheyses moves on each level


class NetParts(Scheme):
    """Partitions `graph` within `limits`.

    Where its own moves miss the limits, it turns to `fallback`, which makes a heuristic for a graph
    on the same nodes. Without one it is a quick step in a recursive bisection.
    """

    def __init__(
        self,
        graph: Incidence,
        limits: Limits,
        run: Run,
        fallback: Callable[[], Multilevel] | None = None,
    ) -> None:
        self.graph, self.limits, self.run, self._make_fallback = graph, limits, run, fallback
        self.size, self.count = len(graph.weight), len(limits.high)
        self.total, self.sweeps = int(graph.weight.sum()), Sweeps(run.effort.sweeps)

    @cached_property
    def _fallback(self) -> Multilevel:
        assert self._make_fallback is not None
        return self._make_fallback()

    @property
    def work(self) -> int:
        one_pass = 100 * (len(self.graph.pins) + self.size) + 400_000 * self.count
        return one_pass * (2 if self._uses_flows() else 1) + self.sweeps.work

    def _uses_flows(self) -> bool:
        return (
            self._make_fallback is not None
            and T["flows"]
            and self.sweeps.count >= (50 if self.count == 2 else T["flowk"])
        )

    def violation(self, labels: Array) -> float:
        limits = self.limits
        parts = new_parts(self.graph, limits, labels, np.zeros(1, np.uint64))
        return excess(limits, parts) + faults(limits, parts) * (self.total + 1)

    def plan(self, labels: Array | None, rng: np.random.Generator) -> Plan:
        is_whole, random = self._make_fallback is not None, new_state(rng)
        per_part = (T["npp2"] if self.count == 2 and is_whole else T["npp"]) * rng.uniform(0.6, 1.4)
        typical = min(int(self.limits.high.min()), 2 * self.total // self.count + 1)
        enough = int(per_part * self.count) if labels is None else 8 * self.count
        heaviest = (
            int(T["mw"] * typical / (per_part if labels is None else rng.uniform(10, 60))) + 1
        )
        style = Style(heaviest, enough, T["shrink"], rng.uniform(*T["damp"]))
        within = None
        if labels is None and is_whole and self.size > 4 * enough and rng.random() < T["comm"]:
            within = communities(self.graph, T["res"] * 2 ** rng.uniform(-1, 1), random)
        side = int(rng.integers(2) if labels is None else labels[self.limits.apart[0]])
        finest = Level(self.graph, self.limits.fixing_apart(self.size, side))
        annealer = None
        if is_whole and (T["annk"] if self.count > 2 else T["ann2"]):
            annealer = NetAnnealer(self.sweeps.count, rng.uniform(*T["heat"]), 0, rng, self.run)
            self.sweeps.watch(annealer)
        refiners = filter(None, [annealer, partial(self._move, rng, annealer)])
        return Plan(finest, _Within(style, random, within), partial(self._start, rng), [*refiners])

    def _start(self, rng: np.random.Generator, level: Level) -> Array:
        graph, limits = level.graph, level.limits
        if self.count == 2:
            return best_halves(
                graph, limits, T["tries"] if self._make_fallback else T["subtries"], rng
            )
        if len(limits.fixed_part):
            likeness = stand_in(graph)
            if rng.random() < 0.15 + 0.8 * fixed_share(likeness, limits.fixed_part):
                return grow_from_terminals(likeness, limits, rng)

        def halve(inner: Incidence, halves: Limits) -> Array:
            if self.run.expired():
                return best_halves(inner, halves, 1, rng)
            return Multilevel(NetParts(inner, halves, self.run)).fresh(rng)

        return split_recursively(graph, limits, rng.permutation(self.count), halve)

    def _move(
        self, rng: np.random.Generator, annealer: NetAnnealer | None, level: Level, labels: Array
    ) -> Array:
        """Rebalancing, Fiduccia-Mattheyses moves, and flows between pairs of parts."""
        graph, limits, is_annealed = level.graph, level.limits, annealer and annealer.has_run
        if not level.is_finest:
            if (is_annealed and self.count > 2) or self.run.expired():
                return labels
            limits = loosened(graph, limits)
        fill_empty_parts(graph, limits, labels, rng)
        mover = new_mover(graph, limits, labels, new_state(rng))
        rebalance(mover)
        refine(mover, T["rounds"] * (not self.run.expired()))
        if mover.score[0] and level.is_finest and self._make_fallback:
            labels = self.repair(labels, rng)
            refine(mover := new_mover(graph, limits, labels, new_state(rng)), ROUNDS)
        if self._uses_flows() and (level.is_finest or T["flowlev"]):
            for _ in range(3 if self.count == 2 else 1):
                before = mover.value[0]
                refine_by_flows(mover, T["share"] * rng.uniform(0.5, 1.5), rng, self.run)
                if mover.value[0] >= before:
                    break
                refine(mover, ROUNDS)
        return labels

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        labels = self._fallback.scheme.repair(labels, rng)
        labels = self._fallback.improve(labels, None, rng) if self.violation(labels) else labels
        self.impossible = self._fallback.impossible
        return labels.astype(np.int32)


class _Within:
    """A `Coarsener` that keeps to communities for as long as that shrinks the hypergraph."""

    def __init__(self, style: Style, random: Array, communities: Array | None) -> None:
        self._coarsen, self._communities = partial(coarsen, style, random), communities

    def __call__(self, graph: Incidence, blocks: Array) -> tuple[Incidence, Array] | None:
        if self._communities is not None:
            if found := self._coarsen(graph, np.where(blocks < 0, blocks, self._communities)):
                self._communities = lift(self._communities, found[1], len(found[0].weight))
                return found
            self._communities = None
        return self._coarsen(graph, blocks)
