"""Sharing the work of separation among the kinds of inequality, by what each has lately found."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from approxpart.bounds.semidefinite import violations
from approxpart.bounds.semidefinite.inequalities import CLIQUE, WALK, Inequalities, listed
from approxpart.graph.adjacency import Edges, build_adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import new_heap
from approxpart.run import LANES, Run

SHALLOW = 0.003  # a violation no deeper than this is not worth a row
PER_ROOT = 3  # walks or triangles, and four times as many pairs
MOST_DEEPENING = 4  # times as many, where there is work to spare after all roots
LEAST_SHARE = 0.15  # of the work, for each search
TRIANGLES_UP_TO = 2500  # nodes; their search needs all distances
THREADED = 300_000  # work that is worth handing to the threads


class _Search(NamedTuple):
    kind: int
    longest: int
    each: int
    root_work: float
    find: Callable[[Array, violations.Found], object]


class Separator:
    """A distance is `stretch` times a squared one. With no number of `parts`, it finds only
    walks."""

    def __init__(
        self, edges: Edges, stretch: float, parts: int, rng: np.random.Generator, run: Run
    ) -> None:
        self._edges, self._stretch, self._parts, self._rng, self._run = (
            edges,
            stretch,
            parts,
            rng,
            run,
        )
        self._yields: dict[str, float] = {}  # squared depth per unit of work
        self.work = 0

    def __call__(self, vectors: Array, lengths: Array, work: float) -> list[Inequalities]:
        """`lengths` are the edges' distances."""
        searches, found = self._searches(vectors, lengths, work), []
        best = max(self._yields.values(), default=0) or 1
        shares = {name: max(LEAST_SHARE, self._yields.get(name, best) / best) for name in searches}
        for name, search in searches.items():
            count = int(work * shares[name] / sum(shares.values()) / search.root_work)
            roots = self._rng.permutation(len(vectors))[: max(4, count)]
            each = int(search.each * min(MOST_DEEPENING, max(1, count / len(roots))))
            found_here = violations.new_found(len(roots), each, search.longest, SHALLOW)
            spent = search.root_work * len(roots)
            self._find(search, roots, found_here, LANES if spent > THREADED else 1)
            self.work += int(spent / (LANES if spent > THREADED else 1)) + 15_000
            self._yields[name] = (
                float((found_here.depths[found_here.lengths > 0] ** 2).sum()) / spent
            )
            inside = np.arange(search.longest) < found_here.lengths[:, :, None]
            found.append(
                listed(
                    search.kind,
                    found_here.lengths[found_here.lengths > 0],
                    found_here.nodes[inside],
                )
            )
        return found

    def _find(self, search: _Search, roots: Array, found: violations.Found, lanes: int) -> None:
        pieces = zip(*(np.array_split(array, lanes) for array in (roots, *found)))
        self._run.map(lambda job: search.find(job[0], violations.Found(*job[1:])), pieces)

    def _searches(self, vectors: Array, lengths: Array, work: float) -> dict[str, _Search]:
        stretch, (size, rank), searches = self._stretch, vectors.shape, {}
        if self._parts > 2:
            far = partial(violations.find_far_pairs, vectors, stretch)
            searches["pairs"] = _Search(CLIQUE, 2, 4 * PER_ROOT, size * (rank + 16) / 48, far)
        table_work = size * size * (rank + 16) // 96
        if size <= TRIANGLES_UP_TO and table_work <= max(work, 50_000):
            matrix, self.work = np.empty((size, size), np.float32), self.work + table_work
            violations.fill_distances(vectors, stretch, matrix)
            kinds = {"triangles": (WALK, 1.0, 0.0), "perimeters": (CLIQUE, -1.0, 2.0)}
            for name, (kind, sign, side) in list(kinds.items())[: 1 + (self._parts == 2)]:
                find = partial(violations.find_triangles, matrix, sign, side)
                searches[name] = _Search(kind, 3, PER_ROOT, size * (size + 60) / 30, find)
        if "triangles" not in searches or 10 * len(lengths) < size * size:  # there are long paths
            edges = self._edges._replace(capacities=lengths + 1e-6)
            graph = build_adjacency(edges, np.zeros(size, np.int64))

            def walks(roots: Array, found: violations.Found) -> None:
                violations.find_walks(graph, vectors, stretch, roots, new_heap(size), found)

            root_work = 16 * size + len(graph.head) / 2
            searches["walks"] = _Search(WALK, violations.LONGEST_WALK, PER_ROOT, root_work, walks)
        return searches
