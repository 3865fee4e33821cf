"""Connected parts that hold fixed nodes and groups.

Merging such nodes would hide whether their part is connected. So each call first joins them by
paths, and merges those too. The paths follow a given partition wherever they can.
"""

import numpy as np

from approxpart.graph.adjacency import Adjacency, Edges, build_adjacency
from approxpart.primitives.arrays import Array, compact, offsets
from approxpart.primitives.heap import Heap, clear, new_heap, pop, push
from approxpart.primitives.jit import kernel, wide
from approxpart.primitives.union_find import find, unite
from approxpart.refinement.capacities import tamed
from approxpart.refinement.coarsening import contract, lift
from approxpart.refinement.many_parts import ManyParts
from approxpart.refinement.multilevel import Multilevel
from approxpart.refinement.population import Heuristic
from approxpart.rules.constraint import FREE, Limits
from approxpart.rules.constraints import Constraints
from approxpart.run import Run

DETOUR = (2.0, 40.0)  # a node in another part is as long as this many in the path's own


class Joining:
    """A `Heuristic` on the reduced graph. `loose` is one that ignores connectedness."""

    impossible = False

    def __init__(self, constraints: Constraints, loose: Heuristic, run: Run) -> None:
        self._constraints, self._loose, self._run = constraints, loose, run
        self._reduction, self.sweeps = constraints.reduction, loose.sweeps
        self._graph, self._limits = self._with_dummies(constraints.untied().limits(strict=True))
        place = self._reduction.place
        tied = np.flatnonzero((np.bincount(place)[place] > 1) | (self._reduction.fixed != FREE))
        self._members = tied[np.argsort(place[tied], kind="stable")].astype(np.int32)
        self._starts = offsets(np.unique(place[tied], return_counts=True)[1])
        self._inner_work = ManyParts(self._graph, self._limits, run).work

    def _with_dummies(self, limits: Limits) -> tuple[Adjacency, Limits]:
        """The caller's graph, and under migration a dummy for every part."""
        reduction = self._reduction
        size, tails, heads, capacities = reduction.original.edges
        movers = np.flatnonzero(reduction.old != FREE).astype(np.int32)
        added = np.arange(len(limits.high) * bool(len(movers)), dtype=np.int32)
        ends = np.append(tails, movers), np.append(heads, size + reduction.old[movers])
        costs = np.append(capacities, np.full(len(movers), float(reduction.cost or 0)))
        weight = limits.loads.sum(axis=1) if len(limits.loads) else reduction.original.weights.units
        graph = build_adjacency(
            Edges(size + len(added), *ends, costs), np.pad(weight, (0, len(added)))
        )
        loads = np.pad(limits.loads, ((0, len(added) * bool(len(limits.loads))), (0, 0)))
        dummies = np.arange(len(graph.weight)) >= size
        fixed_part = np.append(reduction.fixed, added)
        return tamed(graph), limits._replace(
            fixed_part=fixed_part, dummies=dummies, loads=loads, connected=True
        )

    @property
    def work(self) -> int:
        return self._loose.work + self._inner_work

    def violation(self, labels: Array) -> float:
        strays = self._reduction.original.pieces(self._reduction.restore(labels)).max() + 1
        strays = max(0, int(strays) - self._constraints.count)
        missed = self._loose.violation(labels) + strays * (int(self._graph.weight.sum()) + 1)
        return missed or 0.5 * (not self._constraints.admits(labels))

    def fresh(self, rng: np.random.Generator) -> Array:
        return self.improve(self._loose.fresh(rng), None, rng)

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        reduction, limits, size = self._reduction, self._limits, len(self._reduction.place)
        guide = np.append(reduction.restore(labels), limits.fixed_part[size:]).astype(np.int32)
        leader = np.full(len(guide), FREE, np.int32)
        leader[self._members] = np.repeat(self._members[self._starts[:-1]], np.diff(self._starts))
        lengths, detour = rng.uniform(0.5, 1.5, len(guide)), np.exp(rng.uniform(*np.log(DETOUR)))
        sets = self._members, self._starts, rng.permutation(len(self._starts) - 1)
        links = reduction.original.adjacency
        if not _join(links, *sets, lengths, detour, new_heap(size), guide, leader):
            return labels
        coarse = compact(np.where(leader == FREE, np.arange(len(guide)), leader))
        count = int(coarse.max()) + 1
        graph = contract(self._graph, coarse, count)
        inner = Multilevel(ManyParts(graph, limits.contracted(coarse, count), self._run))
        return reduction.derive(inner.improve(lift(guide, coarse, count), None, rng)[coarse[:size]])


@kernel
def _join(
    graph: Adjacency,
    members: Array,
    starts: Array,
    order: Array,
    lengths: Array,
    detour: float,
    heap: Heap,
    label: Array,
    leader: Array,
) -> bool:
    """Grow a tree for each set of `members`, by the shortest path to its nearest missing node.

    The tree's nodes get the set's `leader` and `label`. A path may cross the tree of a set with the
    same label, and then both have one leader. False if some set is cut off.
    """
    size = len(label)
    distance, via, seen = np.zeros(size), np.zeros(size, np.int32), np.full(size, -1)
    wanted, done, merged = np.full(size, -1), np.full(size, -1), np.arange(size)
    for index in order:
        first, missing = wide(members[starts[index]]), starts[index + 1] - starts[index] - 1
        for node in members[starts[index] + 1 : starts[index + 1]]:
            wanted[node] = index
        seen[first], done[first], distance[first] = index, index, 0.0
        push(heap, first, 0.0)
        while missing and heap.size[0]:
            node = step = pop(heap)
            while wanted[node] == index and done[step] != index:
                missing -= wanted[step] == index
                if leader[step] != FREE:
                    unite(merged, wide(leader[step]), first)
                leader[step], label[step], done[step], distance[step] = (
                    first,
                    label[first],
                    index,
                    0.0,
                )
                push(heap, step, 0.0)
                step = wide(via[step])
            for other in graph.head[graph.first[node] : graph.first[node + 1]]:
                is_alike = label[other] == label[first]
                further = distance[node] + lengths[other] * (1.0 if is_alike else detour)
                is_open = leader[other] == FREE or is_alike
                if is_open and (seen[other] != index or further < distance[other]):
                    seen[other], distance[other], via[other] = index, further, node
                    push(heap, wide(other), further)
        clear(heap)
        if missing:
            return False
    for node in range(size):
        if leader[node] != FREE:
            leader[node] = find(merged, wide(leader[node]))
    return True
