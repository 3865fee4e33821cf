"""The combining stage: the partition and the derived labeling of least charge.

A label names the side that is *free* at a divide step; with more than two sides it may also be p,
for none. An end of an edge that the step cuts is charged the edge's capacity unless it lies on the
free side, and half of it if no side is free. For two sides this is the paper's charge, and for p
sides half of the paper's sum, so either way it is at least the cost.

The paper's guess list holds the labels of all marked ancestors. An entry here is keyed only on its
*context*: the marked ancestors that govern a divide step which cuts an edge at the part.
"""

from typing import NamedTuple

import numpy as np

from approxpart.amortized.states import Sizes, TooLarge
from approxpart.amortized.tree import DecompositionTree, divide_steps, part_sums
from approxpart.errors import NotFoundError
from approxpart.graph.adjacency import Edges
from approxpart.primitives.arrays import Array, groups
from approxpart.primitives.jit import kernel
from approxpart.run import Run

ADDITIONS_PER_SECOND = 5e8  # roughly
GRACE = 3.0  # seconds by which the estimate may pass a time limit before the call refuses
OVERRUN = 0.5  # seconds past a time limit at which a table that looked quick is given up
SLICE = 100_000_000  # additions per kernel call


class OutOfTime(Exception):
    pass


def _keep_time(run: Run) -> None:
    if run.expired() and run.remaining < -OVERRUN:
        raise OutOfTime


class Table(NamedTuple):
    """Q for one tree node: a row per size vector, and a column per labeling of the context."""

    codes: Array
    charges: Array


class Plan(NamedTuple):
    """Per tree node: its size vectors, its context in increasing order, and its work."""

    codes: list[Array]
    contexts: list[list[int]]
    additions: list[int]


def label_count(sides: int) -> int:
    return max(2, sides + (sides > 2))


def end_charges(sides: int) -> Array:
    """In halves of an edge's capacity: the charge of an end on a side (row) under a label."""
    halves = 2 - 2 * np.eye(sides, label_count(sides), dtype=np.int64)
    halves[:, sides:] = 1
    return halves


class Combiner:
    """`fixed_part[v]` is the side that node v must take, or -1. `units` are whole node weights."""

    def __init__(
        self, tree: DecompositionTree, governor: Array, edges: Edges, units: Array, sizes: Sizes
    ) -> None:
        self.tree, self.governor, self.units, self.sizes = tree, governor, units, sizes
        self.labels = label_count(len(sizes.high))
        self.children = list(zip(tree.left.tolist(), tree.right.tolist()))
        ruler = np.tile(governor[divide_steps(tree, edges.tails, edges.heads)], 2)
        ends, capacities = np.append(edges.tails, edges.heads), np.tile(edges.capacities, 2)
        keys = ends[capacities > 0].astype(np.int64) * len(tree) + ruler[capacities > 0]
        keys, place = np.unique(keys, return_inverse=True)
        sums = np.bincount(place, capacities[capacities > 0])
        self.cross = [  # per node: its cross-degree under each marked ancestor that has any
            ((keys[run] % len(tree)).tolist(), sums[run])
            for run in groups(keys // len(tree), edges.size)
        ]

    def solve(self, fixed_part: Array, memory: int, run: Run) -> tuple[float, Array, Array] | None:
        """The least charge, a side per node and a label per tree node; None if no sizes fit."""
        plan = self._plan(fixed_part, memory, run)
        if not all(map(len, plan.codes)):
            return None
        if (seconds := sum(plan.additions) / ADDITIONS_PER_SECOND) > max(0, run.remaining) + GRACE:
            raise NotFoundError(
                f"the dynamic program has no answer until its table is full, which takes about "
                f"{seconds:.0f} s more: raise time_limit, or use fewer parts or coarser weights"
            )
        tables: dict[int, Table] = {}
        splits, choices = {}, {}
        for index in range(len(self.tree) - 1, -1, -1):
            _keep_time(run)
            if self.children[index][0] < 0:
                charges, splits[index] = self._leaf(index, plan, fixed_part)
            else:
                charges, splits[index] = self._join(index, plan, tables, run)
            if plan.contexts[index][-1:] == [index]:  # marked: its label is free to choose
                charges = charges.reshape(len(charges), -1, self.labels)
                choices[index], charges = (
                    charges.argmin(axis=2).astype(np.uint8),
                    charges.min(axis=2),
                )
            tables[index] = Table(plan.codes[index], charges)
        best = int(tables[0].charges.argmin())
        charge = float(tables[0].charges[best, 0])
        return None if charge == np.inf else (charge, *self._trace(best, plan, splits, choices))

    def _outer(self, plan: Plan, index: int) -> list[int]:
        return [marked for marked in plan.contexts[index] if marked != index]

    def _by_size(self, plan: Plan, index: int) -> list[int]:
        return sorted(self.children[index], key=lambda child: len(plan.codes[child]))

    def _options(self, index: int, fixed_part: Array) -> tuple[int, list[int]]:
        node = int(self.tree.order[self.tree.start[index]])
        return node, list(range(len(self.sizes.high))) if fixed_part[node] < 0 else [
            int(fixed_part[node])
        ]

    def _plan(self, fixed_part: Array, memory: int, run: Run) -> Plan:
        """Raise `TooLarge` before any table is filled."""
        count, sizes, weights = (
            len(self.tree),
            self.sizes,
            part_sums(self.tree, self.units).tolist(),
        )
        plan, kept, largest = Plan([np.zeros(0, np.int64)] * count, [[]] * count, []), 0, 0
        for index in range(count - 1, -1, -1):
            _keep_time(run)
            left, right = self.children[index]
            if left < 0:
                node, sides = self._options(index, fixed_part)
                fitting = [side for side in sides if weights[index] <= sizes.high[side]]
                codes = np.unique([sizes.code(side, weights[index]) for side in fitting])
                codes = sizes.admissible(codes.astype(np.int64), weights[index])
                plan.contexts[index], width = self.cross[node][0], 1
            else:
                one, other = plan.codes[left], plan.codes[right]
                codes = sizes.combined(one, other, weights[index], memory // 64)
                plan.contexts[index] = sorted({*self._outer(plan, left), *self._outer(plan, right)})
                columns = self.labels ** len(plan.contexts[index])
                plan.additions.append(len(codes) * columns * min(len(one), len(other)))
                width = np.min_scalar_type(min(len(one), len(other))).itemsize
            plan.codes[index], entries = (
                codes,
                len(codes) * self.labels ** len(plan.contexts[index]),
            )
            kept, largest = kept + entries * width + codes.nbytes + 500, max(largest, entries)
            if kept + 40 * largest > memory:
                raise TooLarge
        return plan

    def _leaf(self, index: int, plan: Plan, fixed_part: Array) -> tuple[Array, Array]:
        """The node's charges, and the side behind each; a weightless node has a choice."""
        (node, sides), codes = self._options(index, fixed_part), plan.codes[index]
        halves, weight = end_charges(len(self.sizes.high)), int(self.units[node])
        charges = np.full((len(codes), self.labels ** len(plan.contexts[index])), np.inf)
        chosen = np.zeros(charges.shape, np.min_scalar_type(len(halves)))
        for side in sides:
            choices = np.zeros(1)
            for capacity in self.cross[node][1]:
                choices = np.add.outer(choices, capacity / 2 * halves[side]).ravel()
            code = self.sizes.code(side, weight) if weight <= self.sizes.high[side] else -1
            for row in np.flatnonzero(codes == code):
                chosen[row, choices < charges[row]] = side
                np.minimum(charges[row], choices, out=charges[row])
        return charges, chosen

    def _join(
        self, index: int, plan: Plan, tables: dict[int, Table], run: Run
    ) -> tuple[Array, Array]:
        """Q(i, k, g) as the least sum of an entry of each child, and the smaller child's row."""
        context, codes, spread = plan.contexts[index], plan.codes[index], []
        for child in self._by_size(plan, index):
            outer, (child_codes, charges) = self._outer(plan, child), tables.pop(child)
            shape = [self.labels if marked in outer else 1 for marked in context]
            columns = np.broadcast_to(
                np.arange(charges.shape[1]).reshape(shape), [self.labels] * len(shape)
            )
            spread.append(Table(child_codes, np.ascontiguousarray(charges[:, columns.ravel()])))
        small, large = spread
        charges = np.full((len(codes), self.labels ** len(context)), np.inf)
        split, step = np.zeros(charges.shape, np.uint32), max(1, SLICE // charges.size)
        for start in range(0, len(small.codes), step):
            _keep_time(run)
            stop = min(start + step, len(small.codes))
            _convolve(small, large, start, stop, Table(codes, charges), split)
        return charges, split.astype(np.min_scalar_type(len(small.codes)))

    def _trace(
        self, row: int, plan: Plan, splits: dict[int, Array], choices: dict[int, Array]
    ) -> tuple[Array, Array]:
        sides, labels = np.empty(len(self.units), np.int32), np.zeros(len(self.tree), np.int64)
        rows = {0: row}
        for index in range(len(self.tree)):
            row, column = rows.pop(index), 0
            for marked in self._outer(plan, index):
                column = column * self.labels + int(labels[marked])
            if index in choices:
                labels[index] = choices[index][row, column]
                column = column * self.labels + int(labels[index])
            if self.children[index][0] < 0:
                sides[self.tree.order[self.tree.start[index]]] = splits[index][row, column]
                continue
            small, large = self._by_size(plan, index)
            rows[small] = int(splits[index][row, column])
            rest = plan.codes[index][row] - plan.codes[small][rows[small]]
            rows[large] = int(np.searchsorted(plan.codes[large], rest))
        return sides, np.where(self.tree.left < 0, -1, labels[self.governor])


@kernel
def _convolve(small: Table, large: Table, start: int, stop: int, out: Table, split: Array) -> None:
    for one in range(start, stop):
        other = 0
        for row in range(len(out.codes)):
            wanted = out.codes[row] - small.codes[one]
            while other < len(large.codes) - 1 and large.codes[other] < wanted:
                other += 1
            if large.codes[other] == wanted:
                for column in range(split.shape[1]):
                    charge = small.charges[one, column] + large.charges[other, column]
                    if charge < out.charges[row, column]:
                        out.charges[row, column], split[row, column] = charge, one
