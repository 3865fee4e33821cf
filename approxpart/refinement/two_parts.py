"""The multilevel scheme for the edge cut between two parts."""

from functools import cached_property, partial

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array
from approxpart.primitives.random import new_state
from approxpart.refinement.coarsening import coarsen, draw_style, is_social
from approxpart.refinement.first_cut import cut_coarsest
from approxpart.refinement.flows import refine_by_flow
from approxpart.refinement.multilevel import Level, Plan, Scheme
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.relaxing import Annealer
from approxpart.refinement.subset import choose_subset
from approxpart.refinement.two_way import Mover, Window, new_mover, refine
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run

COARSEST = 60  # nodes
FIRST_CUTS = 6  # tried on the coarsest graph
FLOW_ROUNDS = 3
WIDTHS = (3.0, 20.0)  # of a flow's band, in multiples of the boundary
COARSE_FLOWS = 0.15  # the share of coarse levels that get flows too
HURRIED = 60  # sweeps; a call with fewer gets a single flow
SMALL = 200  # nodes, up to which no level is annealed
RELAXED = (0.4, 0.8)  # the share of calls that anneal, on meshes and where degrees vary
LARGE = 100_000  # nodes; the more there are, the fewer attempts, and the more each must achieve
LOOSE = 0.08
IMPROVE_COARSEST = 20


class TwoParts(Scheme):
    """Cuts `graph` so that side 0 weighs from `low` to `high`, with the nodes of `apart` on
    opposite sides and each node that `pins` fixes on its side.

    Unless `exact`, it does not resort to subset sums where moves fail to reach that window.
    """

    def __init__(
        self,
        graph: Adjacency,
        low: int,
        high: int,
        run: Run,
        *,
        apart: tuple[int, int] | None = None,
        pins: Array | None = None,
        exact: bool = True,
    ) -> None:
        self.size, self.total = len(graph.weight), int(graph.weight.sum())
        self._fixed = pins if pins is not None and len(pins) else np.full(self.size, FREE, np.int32)
        self.exact, self.sweeps = exact, Sweeps(run.effort.sweeps)
        self.graph, self.low, self.high, self.run, self.apart = graph, low, high, run, apart
        self._fitting = [0]  # the work of each search among subset sums

    @cached_property
    def _is_social(self) -> bool:
        return is_social(self.graph, self._fixed)

    @property
    def work(self) -> int:
        fixed = 200_000 + 24 * (len(self.graph.head) + 4 * self.size)
        return fixed + max(self._fitting) + self.sweeps.work // 4

    def violation(self, labels: Array) -> float:
        weight, ones = int(self.graph.weight[labels == 0].sum()), np.count_nonzero(labels)
        together = self.apart is not None and labels[self.apart[0]] == labels[self.apart[1]]
        broken = together or not 0 < ones < self.size or bool((self._fixed == 1 - labels).any())
        return max(0, self.low - weight, weight - self.high) + broken * (self.total + 1)

    def plan(self, labels: Array | None, rng: np.random.Generator) -> Plan:
        mover, is_varied = new_mover(self.size, new_state(rng)), self.sweeps.is_varied
        finest = self._finest(int(rng.integers(2)) if labels is None else self._first_side(labels))
        heaviest = int(max(0, min(self.high, self.total - self.low)) / rng.uniform(3, 20)) + 1
        style = draw_style(self.size, self._is_social, heaviest, rng, is_varied)
        looseness, annealer = LOOSE * rng.random() ** 2, None
        anneals = rng.random() < RELAXED[self._is_social] or (self._is_social and not is_varied)
        if anneals and self.exact and self.size > SMALL:
            heat = rng.uniform(0.3, 0.65) * (0.65 if self._is_social else 1)
            annealer = self.sweeps.annealer(heat, SMALL, rng, self.run)

        def start(level: Level) -> Array:
            side, window = (
                np.empty(len(level.graph.weight), np.int32),
                self._window(level, looseness),
            )
            cut_coarsest(level.graph, level.limits.pins, window, FIRST_CUTS, mover, side)
            return side

        moves = partial(self._refine, mover, rng, looseness, annealer)
        coarsener = partial(
            coarsen, style, COARSEST if labels is None else IMPROVE_COARSEST, mover.random
        )
        return Plan(finest, coarsener, start, [annealer, moves] if annealer else [moves])

    def polish(self, side: Array, rng: np.random.Generator) -> None:
        """Improve `side` in place, on this graph alone."""
        self._refine(new_mover(self.size, new_state(rng)), rng, 0.0, None, self._finest(0), side)

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        level = self._finest(self._first_side(labels) ^ (rng.random() < 0.25))
        side = np.where(level.limits.pins == FREE, labels, level.limits.pins).astype(np.int32)
        if self.violation(side):
            self._fit(side, level.limits.pins, self.graph.weight, self.low, self.high)
        if self.violation(side):
            self._refine(new_mover(self.size, new_state(rng)), None, 0.0, None, level, side)
        return side

    def _first_side(self, side: Array) -> int:
        return 0 if self.apart is None else int(side[self.apart[0]])

    def _finest(self, first_side: int) -> Level:
        """With the first node of `apart` fixed on `first_side`."""
        fixed, low = self._fixed.copy(), np.array([self.low, self.total - self.high])
        if self.apart is not None:
            fixed[list(self.apart)] = first_side, 1 - first_side
        return Level(self.graph, Limits(low, self.total - low[::-1], 1, pins=fixed))

    def _window(self, level: Level, looseness: float) -> Window:
        """The coarsest level may miss the limits by `looseness` times the lighter side."""
        weight, lighter = level.graph.weight, min(self.high, self.total - self.low)
        heaviest = int(weight.max())
        slack = max(1, min(heaviest, 4 * self.total // len(weight) + 1, 2**59))
        room = max(heaviest // 2, int(looseness * level.height**2 * lighter)) * (
            not level.is_finest
        )
        return Window(self.low - room, self.high + room, slack)

    def _refine(
        self,
        mover: Mover,
        rng: np.random.Generator | None,
        looseness: float,
        annealer: Annealer | None,
        level: Level,
        side: Array,
    ) -> Array:
        """Fiduccia-Mattheyses moves and, given `rng`, flows while they help."""
        if not level.is_finest and self.run.expired():
            return side
        graph, fixed, window = level.graph, level.limits.pins, self._window(level, looseness)
        patience = 40 + int(2 * len(side) ** 0.5)
        best = refine(graph, side, fixed, window, mover, patience)
        for _ in range(self._flow_rounds(level, annealer, rng)):
            if rng is None or self.run.expired():
                break
            trial, width = side.copy(), WIDTHS[0] * (WIDTHS[1] / WIDTHS[0]) ** rng.random()
            if not refine_by_flow(graph, trial, fixed, window, mover, width):
                break
            if (outcome := refine(graph, trial, fixed, window, mover, patience)) >= best:
                break
            best, side[:] = outcome, trial
        misses = best[0] and level.is_finest and self.exact
        if misses and self._fit(side, fixed, graph.weight, self.low, self.high):
            refine(graph, side, fixed, window, mover, patience)
        return side

    def _flow_rounds(
        self, level: Level, annealer: Annealer | None, rng: np.random.Generator | None
    ) -> int:
        """Where degrees vary, flows add nothing to annealing."""
        size, is_hurried = len(level.graph.weight), self.sweeps.count < HURRIED
        if rng is None or size <= COARSEST or (annealer and annealer.has_run and self._is_social):
            return 0
        if level.is_finest:
            return 1 if is_hurried else FLOW_ROUNDS
        is_drawn = rng.random() < COARSE_FLOWS * (1 + self.size / LARGE)
        return FLOW_ROUNDS * (is_drawn and size >= SMALL and not is_hurried)

    def fit_exactly(self, side: Array, counts: Array, low: int, high: int) -> Array:
        """`side`, mended if possible to fit a window in the unrounded weights `counts`."""
        side, fixed = side.copy(), self._finest(self._first_side(side)).limits.pins
        self._fit(side, fixed, counts.astype(object), low, high)
        return side

    def _fit(self, side: Array, pins: Array, weights: Array, low: int, high: int) -> bool:
        """Reach a window by moving a well-chosen set of nodes at once."""
        graph = self.graph
        tails = arc_tails(graph.first)
        signed = np.where(side[tails] != side[graph.head], graph.capacity, -graph.capacity)
        gains = np.bincount(tails, signed, self.size).astype(np.float64)
        amounts = np.where(pins == FREE, (2 * side - 1) * weights, 0)
        now = int(weights[side == 0].sum())
        moved, exhaustive, work = choose_subset(amounts, gains, low - now, high - now)
        self._fitting.append(work)
        if moved is None:
            mirrored = low + high == weights.sum() and (self._fixed == FREE).all()
            self.impossible |= exhaustive and (self.apart is None or mirrored)
            return False
        side[moved] = 1 - side[moved]
        if side.all() or not side.any():  # the window admits this, so it has room for a light node
            free = np.flatnonzero(pins == FREE)
            side[free[np.argmin(weights[free])]] ^= 1
        return True
