"""Multilevel bisection: coarsen, cut the small graph, and refine on the way back up."""

from functools import cached_property

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array
from approxpart.primitives.random import new_state
from approxpart.refinement.coarsening import Level, Style, coarsen, draw_style, is_social, lift_all
from approxpart.refinement.first_cut import cut_coarsest
from approxpart.refinement.flows import refine_by_flow
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.relaxing import Relaxer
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


class Bisector:
    """Cuts `graph` so that side 0 weighs from `low` to `high`, with `apart` on opposite sides and
    each node of `pins` on its own.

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
        self._fixed = (
            pins if pins is not None and len(pins) else np.full(len(graph.weight), FREE, np.int32)
        )
        self.exact, self.sweeps = exact, Sweeps(run.effort.sweeps)
        self.graph, self.low, self.high, self.run, self.apart = graph, low, high, run, apart
        self.size, self.total = len(graph.weight), int(graph.weight.sum())
        self._fitting = [0]  # the work of each search among subset sums
        self.impossible = False  # set once it is proven that no set of nodes fits the window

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

    def fresh(self, rng: np.random.Generator) -> Array:
        mover, pins = new_mover(self.size, new_state(rng)), self._pins(int(rng.integers(2)))
        levels, graph = coarsen(self.graph, pins, self._style(rng), COARSEST, mover.random)
        all_pins = lift_all(pins, levels, graph)
        looseness = self._looseness(rng)
        window = self._window(graph, looseness if levels else 0.0, exact=not levels)
        side = np.empty(len(graph.weight), np.int32)
        cut_coarsest(graph, all_pins[-1], window, FIRST_CUTS, mover, side)
        return self._uncoarsen(levels, graph, side, all_pins, looseness, mover, rng)

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        mover = new_mover(self.size, new_state(rng))
        pins = self._pins(0 if self.apart is None else labels[self.apart[0]])
        side = np.where(pins == FREE, labels, pins).astype(np.int32)
        blocks = side + 2 * (pins + 1) + (0 if other is None else 6 * other.astype(np.int32))
        levels, graph = coarsen(self.graph, blocks, self._style(rng), COARSEST // 3, mover.random)
        side, all_pins = lift_all(side, levels, graph)[-1], lift_all(pins, levels, graph)
        return self._uncoarsen(levels, graph, side, all_pins, self._looseness(rng), mover, rng)

    def polish(self, side: Array, rng: np.random.Generator) -> None:
        """Improve `side` in place, on this graph alone."""
        self._finish(side, self._pins(0), new_mover(self.size, new_state(rng)), rng)

    def repair(self, side: Array, rng: np.random.Generator) -> Array:
        """Sides within the window, if they can be reached, with no search for a better cut."""
        pins = self._pins(0 if self.apart is None else side[self.apart[0]] ^ (rng.random() < 0.25))
        side = np.where(pins == FREE, side, pins).astype(np.int32)
        if self.violation(side):
            self._fit(side, pins, self.graph.weight, self.low, self.high)
        if self.violation(side):
            self._finish(side, pins, new_mover(self.size, new_state(rng)), None)
        return side

    def _pins(self, first_side: int) -> Array:
        pins = self._fixed.copy()
        if self.apart is not None:
            pins[list(self.apart)] = first_side, 1 - first_side
        return pins

    def _style(self, rng: np.random.Generator) -> Style:
        lighter = max(0, min(self.high, self.total - self.low))
        return draw_style(
            self.size,
            self._is_social,
            int(lighter / rng.uniform(3, 20)) + 1,
            rng,
            self.sweeps.is_varied,
        )

    def _looseness(self, rng: np.random.Generator) -> float:
        """By how much of the lighter side the coarsest level may miss the window."""
        return 0.08 * rng.random() ** 2

    def _window(self, graph: Adjacency, looseness: float, *, exact: bool) -> Window:
        heaviest, lighter = int(graph.weight.max()), min(self.high, self.total - self.low)
        slack = max(1, min(heaviest, 4 * self.total // len(graph.weight) + 1, 2**59))
        room = 0 if exact else max(heaviest // 2, int(looseness * lighter))
        return Window(self.low - room, self.high + room, slack)

    def _uncoarsen(
        self,
        levels: list[Level],
        graph: Adjacency,
        side: Array,
        all_pins: list[Array],
        looseness: float,
        mover: Mover,
        rng: np.random.Generator,
    ) -> Array:
        relax = self._relaxer(rng)
        hurried = self.sweeps.count < HURRIED
        flowing = relax is None or not self._is_social
        for depth in range(len(levels), 0, -1):
            if relax and len(side) > SMALL:
                relax(graph, self._limits(all_pins[depth]), side, final=False)
            if not self.run.expired():
                window = self._window(graph, looseness * (depth / len(levels)) ** 2, exact=False)
                flows = rng.random() < COARSE_FLOWS * (1 + self.size / LARGE) and len(side) >= 200
                self._refine(
                    graph,
                    side,
                    all_pins[depth],
                    window,
                    mover,
                    rng if flows and flowing and not hurried else None,
                )
            graph, side = levels[depth - 1].graph, side[levels[depth - 1].coarse]
        flowing |= not (relax and relax(graph, self._limits(all_pins[0]), side, final=True))
        self._finish(side, all_pins[0], mover, rng if flowing else None)
        return side

    def _relaxer(self, rng: np.random.Generator) -> Relaxer | None:
        """Only some calls anneal: on meshes, moves and flows are as good."""
        wanted = rng.random() < RELAXED[self._is_social] or (
            self._is_social and not self.sweeps.is_varied
        )
        if not self.exact or self.size <= SMALL or not wanted:
            return None
        heat = rng.uniform(0.3, 0.65) * (0.65 if self._is_social else 1)
        return self.sweeps.relaxer(heat, rng, self.run)

    def _limits(self, pins: Array) -> Limits:
        low = np.array([self.low, self.total - self.high])
        return Limits(low, self.total - low[::-1], 1, pins=pins)

    def _finish(
        self, side: Array, pins: Array, mover: Mover, rng: np.random.Generator | None
    ) -> None:
        graph, window = self.graph, self._window(self.graph, 0.0, exact=True)
        missed = self._refine(graph, side, pins, window, mover, rng)
        if missed and self.exact and self._fit(side, pins, self.graph.weight, self.low, self.high):
            refine(graph, side, pins, window, mover, _patience(graph))

    def _refine(
        self,
        graph: Adjacency,
        side: Array,
        pins: Array,
        window: Window,
        mover: Mover,
        rng: np.random.Generator | None,
    ) -> int:
        """Moves and, given `rng`, flows while they help. Return how far the window is missed."""
        best = refine(graph, side, pins, window, mover, _patience(graph))
        rounds = 1 if self.sweeps.count < HURRIED else FLOW_ROUNDS
        for _ in range(rounds if len(side) > COARSEST else 0):
            if rng is None or self.run.expired():
                break
            trial, width = side.copy(), WIDTHS[0] * (WIDTHS[1] / WIDTHS[0]) ** rng.random()
            if not refine_by_flow(graph, trial, pins, window, mover, width):
                break
            if (outcome := refine(graph, trial, pins, window, mover, _patience(graph))) >= best:
                break
            best, side[:] = outcome, trial
        return best[0]

    def fit_exactly(self, side: Array, counts: Array, low: int, high: int) -> Array:
        """`side`, mended if possible to fit a window in the unrounded weights `counts`."""
        side = side.copy()
        pins = self._pins(0 if self.apart is None else side[self.apart[0]])
        self._fit(side, pins, counts.astype(object), low, high)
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


def _patience(graph: Adjacency) -> int:
    return 40 + int(2 * len(graph.weight) ** 0.5)
