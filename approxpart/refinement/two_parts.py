"""The multilevel scheme for the edge cut between two parts."""

from functools import cached_property, partial

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array
from approxpart.primitives.random import new_state
from approxpart.refinement.coarsening import coarsen, draw_style, is_social
from approxpart.refinement.first_cut import FIRST_CUTS, cut_coarsest
from approxpart.refinement.flows import refine_by_flow
from approxpart.refinement.multilevel import Level, Plan, Refiner, Scheme
from approxpart.refinement.pace import Sweeps
from approxpart.refinement.subset import choose_subset
from approxpart.refinement.two_way import Mover, Window, new_mover, refine
from approxpart.rules.constraint import FREE, Limits
from approxpart.run import Run

COARSEST = 60  # nodes
WIDTHS = (3.0, 20.0)  # of a flow's band, in multiples of the boundary
BAND = 0.002  # the share of all arcs that a band may hold, for each sweep of the effort
SMALL = 200  # nodes, up to which no level is annealed
LARGE = 100_000  # nodes, from which the coarse levels get a flow too


class TwoParts(Scheme):
    """Cuts `graph` so that side 0 weighs from `low` to `high`, with the nodes of `apart` on
    opposite sides and each node that `fixed_part` fixes on its side.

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
        fixed_part: Array | None = None,
        exact: bool = True,
    ) -> None:
        self.size, self.total = len(graph.weight), int(graph.weight.sum())
        self._fixed = (
            fixed_part
            if fixed_part is not None and len(fixed_part)
            else np.full(self.size, FREE, np.int32)
        )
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
        style = draw_style(self._is_social, heaviest, rng, is_varied)
        annealer, is_first_social = None, self._is_social and not is_varied
        if self.exact and self.size > SMALL and (is_first_social or rng.random() < 0.5):
            annealer = self.sweeps.annealer(self._is_social, SMALL, rng, self.run)

        def start(level: Level) -> Array:
            side, window = np.empty(len(level.graph.weight), np.int32), self._window(level)
            cut_coarsest(level.graph, level.limits.fixed_part, window, FIRST_CUTS, mover, side)
            return side

        def moves(level: Level, side: Array) -> Array:
            """Where degrees vary, a flow adds nothing to annealing. On a large mesh the finest
            level's band is too narrow to straighten the border, so coarser ones do that first."""
            if self._is_social:
                flows = level.is_finest and not (annealer is not None and annealer.has_run)
            else:
                flows = level.is_finest or self.size >= LARGE
            return self._refine(level, side, mover, rng if flows else None)

        refiners: list[Refiner] = [annealer, moves] if annealer else [moves]
        return Plan(finest, partial(coarsen, style, COARSEST, mover.random), start, refiners)

    def polish(self, side: Array, rng: np.random.Generator) -> None:
        """Improve `side` in place, on this graph alone."""
        self._refine(self._finest(0), side, new_mover(self.size, new_state(rng)), rng)

    def repair(self, labels: Array, rng: np.random.Generator) -> Array:
        level = self._finest(self._first_side(labels) ^ (rng.random() < 0.25))
        side = np.where(level.limits.fixed_part == FREE, labels, level.limits.fixed_part).astype(
            np.int32
        )
        if self.violation(side):
            self._fit(side, level.limits.fixed_part, self.graph.weight, self.low, self.high)
        if self.violation(side):
            self._refine(level, side, new_mover(self.size, new_state(rng)), None)
        return side

    def _first_side(self, side: Array) -> int:
        return 0 if self.apart is None else int(side[self.apart[0]])

    def _finest(self, first_side: int) -> Level:
        """With the first node of `apart` fixed on `first_side`."""
        fixed, low = self._fixed.copy(), np.array([self.low, self.total - self.high])
        if self.apart is not None:
            fixed[list(self.apart)] = first_side, 1 - first_side
        return Level(self.graph, Limits(low, self.total - low[::-1], 1, fixed_part=fixed))

    def _window(self, level: Level) -> Window:
        """A coarse level may miss the limits by half a node."""
        heaviest = int(level.graph.weight.max())
        slack = max(1, min(heaviest, 4 * self.total // len(level.graph.weight) + 1, 2**59))
        room = 0 if level.is_finest else heaviest // 2
        return Window(self.low - room, self.high + room, slack)

    def _refine(
        self, level: Level, side: Array, mover: Mover, rng: np.random.Generator | None
    ) -> Array:
        """Fiduccia-Mattheyses moves and, given `rng`, a minimum cut in a band around the border."""
        if not level.is_finest and self.run.expired():
            return side
        graph, fixed, window = level.graph, level.limits.fixed_part, self._window(level)
        patience = 40 + int(min(2, self.sweeps.count / 60) * len(side) ** 0.5)
        best = refine(graph, side, fixed, window, mover, patience)
        if rng is not None and len(side) > COARSEST and not self.run.expired():
            trial, width = side.copy(), WIDTHS[0] * (WIDTHS[1] / WIDTHS[0]) ** rng.random()
            arcs = int(BAND * self.sweeps.count * max(len(graph.head), 50_000))
            has_changed = refine_by_flow(graph, trial, fixed, window, mover, width, arcs)
            if (
                has_changed
                and (outcome := refine(graph, trial, fixed, window, mover, patience)) < best
            ):
                best, side[:] = outcome, trial
        misses = best[0] and level.is_finest and self.exact
        if misses and self._fit(side, fixed, graph.weight, self.low, self.high):
            refine(graph, side, fixed, window, mover, patience)
        return side

    def fit_exactly(self, side: Array, counts: Array, low: int, high: int) -> Array:
        """`side`, mended if possible to fit a window in the unrounded weights `counts`."""
        side, fixed = side.copy(), self._finest(self._first_side(side)).limits.fixed_part
        self._fit(side, fixed, counts.astype(object), low, high)
        return side

    def _fit(self, side: Array, fixed_part: Array, weights: Array, low: int, high: int) -> bool:
        """Reach a window by moving a well-chosen set of nodes at once."""
        graph = self.graph
        tails = arc_tails(graph.first)
        signed = np.where(side[tails] != side[graph.head], graph.capacity, -graph.capacity)
        gains = np.bincount(tails, signed, self.size).astype(np.float64)
        amounts = np.where(fixed_part == FREE, (2 * side - 1) * weights, 0)
        now = int(weights[side == 0].sum())
        moved, exhaustive, work = choose_subset(amounts, gains, low - now, high - now)
        self._fitting.append(work)
        if moved is None:
            mirrored = low + high == weights.sum() and (self._fixed == FREE).all()
            self.impossible |= exhaustive and (self.apart is None or mirrored)
            return False
        side[moved] = 1 - side[moved]
        if side.all() or not side.any():  # the window admits this, so it has room for a light node
            free = np.flatnonzero(fixed_part == FREE)
            side[free[np.argmin(weights[free])]] ^= 1
        return True
