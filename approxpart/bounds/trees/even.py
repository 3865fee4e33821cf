"""Trees from every node alike, for a cut into two sides that may be uneven.

The spreading LP takes every root to be on the heavier side, and so proves only what the lighter
side's share of the weight allows. With even roots, that share of them is on the lighter side. Each
tree is a ball of one radius, and a root whose ball would cost more than it gains gets no tree.
`checker.even` has the proof.
"""

from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import lp
from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.trees.evening import Evener, root_sums
from approxpart.bounds.trees.lanes import Lane, TreeOracle
from approxpart.bounds.trees.layout import Layout, Measure
from approxpart.bounds.trees.leighton_rao import OVERFILL, LeightonRaoOracle
from approxpart.bounds.trees.network import Network
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.bounds.trees.rows import Demand, TreeRow, choose_members, finish_row
from approxpart.bounds.trees.sampled import Prices, measure_row, pack_row
from approxpart.bounds.trees.search import Search, explore
from approxpart.certificates.coding import Forest
from approxpart.certificates.even import EvenPacking
from approxpart.certificates.packing import no_proof
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.run import Run

HEAVIER = (0.54, 0.9)  # the heavier side's greatest share, between which even roots are worthwhile
LOOKS = 1.25  # the growth of the work between two proofs
MEMORY = 0.02  # the share of a tree in the running sums that give the radius


@kernel
def _pack_balls(
    network: Network,
    demand: Demand,
    roots: Array,
    state: Array,
    prices: Prices,
    search: Search,
    row: TreeRow,
    forest: Forest,
    multipliers: Array,
) -> tuple[float, int]:
    """Pack a ball from each root, with up to the given multiplier. Return their value and nodes.

    `state` holds the lighter side's weight, what each root costs, the least room that a tree had
    left as a multiple of its multiplier, and running sums of the trees' lengths and values.
    """
    weight, lighter, value, settled = demand.weights[0], state[0], 0.0, 0
    for tree, root in enumerate(roots):
        radius, wanted = state[3] / state[4] if state[4] > 0 else np.inf, multipliers[tree]
        explore(network, prices.lengths, weight, np.inf, root, search, radius)
        mass, settled = (
            choose_members(network, search, weight, 0.0, row)[0],
            settled + search.settled[0],
        )
        finish_row(network, demand, 0, mass, search, row, forest, tree, np.inf)
        length, room = measure_row(row, prices)
        multipliers[tree] = 0.0
        if mass > lighter and radius * (mass - lighter) > length:
            state[2], multipliers[tree] = min(state[2], room / wanted), min(wanted, OVERFILL * room)
            pack_row(row, prices, multipliers[tree])
        gain = multipliers[tree] * (mass - lighter) - wanted * state[1]
        state[3] += MEMORY * (multipliers[tree] * length - state[3])
        state[4] += MEMORY * (gain - state[4])
        value += gain
    return value, settled


class EvenOracle(LeightonRaoOracle):
    """The layout's cap is the most that the heavier side weighs."""

    def __init__(self, layout: Layout, run: Run) -> None:
        super().__init__(layout, run, sample=True)
        weight, heavier = self.demand.weights[0], float(self.demand.least_caps[0])
        lighter, reached = float(weight.sum()) - heavier, float(weight[self.roots].sum())
        self._toll = heavier * (heavier - lighter) / reached
        self._states = [np.array([lighter, self._toll, 0, 0, 0]) for _ in self.lanes]
        # Nodes are numbered breadth first, so with this stride every region soon has its share.
        turns = np.argsort((np.arange(len(self.roots)) * (5**0.5 - 1) / 2 + run.rng.random()) % 1)
        self.roots = np.sort(self.roots)[np.argsort(turns)]

    def _grow(
        self, lane: Lane, roots: Array, prices: Prices, trees: Forest, y: Array
    ) -> tuple[float, int]:
        state = self._states[lane.number]
        return _pack_balls(self.network, self.demand, roots, state, prices, *lane[1:], trees, y)

    def descend(self, x: Array, costs: Array, rate: float) -> lp.Steps:
        """A burst whose roots gain nothing must not end the packing."""
        steps = super().descend(x, costs, rate)
        return steps._replace(value=max(steps.value, 1e-3 * self._toll * self._scale / self.groups))

    def least_ratio(self, x: Array, slack: float) -> float:
        return 0.0

    def level(self, rows: Any, multipliers: Array) -> float:
        """A batch's part of `EvenPacking.level`, which counts the roots that got no tree too."""
        shares = self._shares[rows.forest.roots]
        return float((multipliers / shares).max() * shares.sum() / self._shares[self.roots].sum())

    def spanned(self, rows: Any, multipliers: Array) -> float:
        """The weight of a batch's trees, each times its multiplier."""
        return float(multipliers @ (rows.forest.sides + self.demand.least_caps[0]))


def is_worthwhile(instance: Instance, heavier: Fraction) -> bool:
    whole = instance.weights.total
    return 0 < HEAVIER[0] * whole <= heavier <= HEAVIER[1] * whole and whole < 1e60


def even_settings(context: Context) -> Settings:
    given = context.settings
    solver = "pst" if given.solver == "pst" else "young"
    return Settings(solver, given.tolerance, max(2**16, given.memory_limit // 2))


class Fitted(NamedTuple):
    """Trees and a flow are scaled down by `congestion`, and then put `loads` on the instance."""

    congestion: float
    loads: Array
    wrap: Callable[[EvenPacking], Any] = lambda proof: proof


class Evening(TreeProver):
    """A prover with an `EvenOracle`. It counts only what it has evened out, which it does whenever
    its work has grown."""

    proof_kind: type | None = EvenPacking

    _offset = 0.0  # that the bound has beyond what its trees prove

    def _prepare(self, graph: Instance, heavier: Fraction, context: Context) -> None:
        """`graph` is that in which the trees lie."""
        self._graph, self._heavier, self._context, self._looked = graph, heavier, context, 0
        self._best: tuple[float, Any, Array] = (
            0.0,
            no_proof(self.instance.size),
            0 * self.instance.prices,
        )

    @cached_property
    def _evener(self) -> Evener:
        return Evener(self._graph)

    @abstractmethod
    def _room(self) -> Array:
        """What the engine's trees leave of each of the graph's `prices`."""

    @abstractmethod
    def _fit(self, carried: Array) -> Fitted:
        """With that much more load on each of the graph's `prices`."""

    def _note(self) -> None:
        if self.work >= LOOKS * self._looked + 4 * self._evener.work:
            self._even_out()
        super()._note()

    def update(self, *, primal: bool = False) -> None:
        if self._engines and self.status is None and self.work > 1.02 * self._looked:
            self._looked = self._evener.work = 0
            super().update()

    def _even_out(self) -> None:
        self._looked, engine, oracle = self.work, self._engines[0], self._oracle
        assert isinstance(oracle, EvenOracle)
        if engine.lower + self._offset <= 1.001 * self.lower or not engine.lower:
            return
        packing, weights, heavier = self.trees(), self._graph.weights.floats, float(self._heavier)
        batches = [(rows, y) for rows, y in engine.batches() if y.any()]
        level = sum(oracle.level(*batch) for batch in batches)
        spanned = sum(oracle.spanned(*batch) for batch in batches) * (1 - 1e-7)
        rooted, whole, self._evener.work = root_sums(packing), float(weights.sum()), 0
        spread, count, wanted = 2 * heavier - whole, float(rooted.sum()), level * weights / whole
        room, spare = self._room() / spread, self._graph.prices / spread
        for evened in self._evener.flows(rooted, wanted, room, spare):
            beyond = float(np.maximum(0, evened.held + evened.doubt - wanted).sum())
            kept = count * (whole - heavier) + (level * heavier / whole + beyond) * spread
            congestion, loads, wrap = self._fit(evened.carried * spread)
            bound = (spanned - max(kept, count * whole / 2)) / congestion + self._offset
            if bound > max(self.lower, self._offset):
                self._best = bound, wrap(EvenPacking(packing, level, evened.amounts)), loads
            if engine.lower / congestion + self._offset <= self.lower:
                break

    @property
    def lower(self) -> float:
        return self._best[0]

    def loads(self) -> Array:
        return self._best[2]

    def certificate(self) -> Any:
        return self._best[1]

    @property
    def floor(self) -> float:
        if self._context.is_early:
            return 0.0
        is_new = self.is_warming_up and self.work < effort.WARM_UP * self._context.budget
        return effort.WARM_UP_FLOOR if is_new else effort.PROVER_FLOOR


class EvenProver(Evening):
    """For two sides, of which the heavier weighs at most `heavier`."""

    def __init__(self, instance: Instance, heavier: Fraction, context: Context) -> None:
        measures = [Measure(instance.weights, heavier)]
        super().__init__(instance, measures, even_settings(context), context.run)
        self._prepare(instance, heavier, context)

    def _make_oracle(self, layout: Layout) -> TreeOracle:
        return EvenOracle(layout, self.run)

    def _room(self) -> Array:
        return np.maximum(0, self.instance.prices - Relaxation.loads(self))

    def _fit(self, carried: Array) -> Fitted:
        loads, costs = Relaxation.loads(self) * (1 + 1e-7) + carried, self.instance.prices
        congestion = float((loads / np.where(costs > 0, costs, 1)).max())
        return Fitted(congestion, loads / congestion)
