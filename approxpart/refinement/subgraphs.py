"""Induced subgraphs, in time proportional to their own size."""

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel


@kernel
def _copy(graph: Adjacency, members: Array, place: Array, out: Adjacency) -> None:
    for index, node in enumerate(members):
        place[node] = index
    arcs = 0
    for index, node in enumerate(members):
        for arc in range(graph.first[node], graph.first[node + 1]):
            out.head[arcs], out.capacity[arcs] = place[graph.head[arc]], graph.capacity[arc]
            arcs += out.head[arcs] >= 0
        out.first[index + 1] = arcs
    for node in members:
        place[node] = -1


class Subgraphs:
    """Cuts subgraphs out of one graph. An object serves one thread."""

    def __init__(self, graph: Adjacency) -> None:
        self.graph = graph
        self._place = np.full(len(graph.weight), -1, np.int32)
        self._degree = np.diff(graph.first)

    def __call__(self, members: Array) -> Adjacency:
        """The subgraph whose node i is `members[i]`."""
        room = int(self._degree[members].sum()) + 1
        first, head = np.zeros(len(members) + 1, np.int32), np.empty(room, np.int32)
        out = Adjacency(first, head, np.empty(room), self.graph.weight[members])
        _copy(self.graph, members.astype(np.int64, copy=False), self._place, out)
        return Adjacency(first, head[: first[-1]], out.capacity[: first[-1]], out.weight)
