"""The bundles of a clustering: their ends, the region that each may use, and room for its flow."""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.multilevel.clusters import Clustered
from approxpart.graph.adjacency import Adjacency, Edges, build_adjacency
from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.jit import inline, kernel, subroutine, wide
from approxpart.primitives.simd import WIDTH

NEIGHBOURS = 12  # a pair of clusters has a bundle if it is among so many strongest of either
FLANKS = 2  # common neighbours that such a bundle may use too


class Bundles(NamedTuple):
    """First come `pairs` between the hubs of two clusters, then one for each cluster from its
    weight to its hub, and then some for each from a single node. Bundle b runs from `sources[b]`,
    a cluster or for the last kind a node, to the hub of `targets[b]`.

    Its region is the clusters from `regions[region_first[b]]`. It has an entry of `amounts`, from
    `entry_first[b]`, for each edge inside that, and one of `places`, from `place_first[b]`, for
    each node. Those number the nodes so that no edge is longer than `strides[b] - WIDTH`.
    """

    pairs: int
    sources: Array
    targets: Array
    region_first: Array
    regions: Array
    entry_first: Array
    amounts: Array
    place_first: Array
    places: Array
    strides: Array

    @property
    def costs(self) -> Array:
        """The work of routing each."""
        return np.diff(self.place_first) * self.strides * (self.strides + 60) // 400 + 3 * np.diff(
            self.entry_first
        )


def lay_bundles(
    graph: Clustered, roots: int, most: float, rng: np.random.Generator
) -> Bundles | None:
    """With `roots` single nodes in each cluster, and no flow yet. None if the regions together
    would have more than `most` edges."""
    count, sizes = len(graph.node_first) - 1, np.diff(graph.node_first)
    coarse, kept = _cluster_graph(graph)
    ones, others = coarse.tails[kept], coarse.heads[kept]
    flanked = np.full((len(ones), 2 + FLANKS), count, np.int32)
    _add_flanks(build_adjacency(coarse, np.zeros(count, np.int64)), ones, others, flanked)
    flanked.sort(axis=1)
    spots = (np.arange(roots) + rng.random((count, 1))) / roots * sizes[:, None]
    nodes = graph.node_first[:-1, None] + np.minimum(spots.astype(np.int32), sizes[:, None] - 1)
    local = np.append(np.arange(count), np.repeat(np.arange(count), roots)).astype(np.int32)
    sources, targets = (
        np.concatenate([ones, local[:count], nodes.ravel()]),
        np.append(others, local),
    )
    region_first = offsets(np.append((flanked < count).sum(axis=1), np.ones(len(local), int)))
    regions = np.append(flanked[flanked < count], local)
    place_first = offsets(np.add.reduceat(sizes[regions], region_first[:-1]), np.int64)
    if np.maximum(sizes, np.diff(graph.edge_first))[regions].sum() > most:
        return None
    entry_first, strides = np.zeros(len(targets) + 1, np.int64), np.zeros(len(targets), np.int64)
    places, amounts = np.empty(place_first[-1], np.int32), np.zeros(0, np.float32)
    bundles = Bundles(
        len(ones),
        sources.astype(np.int32),
        targets,
        region_first,
        regions,
        entry_first,
        amounts,
        place_first,
        places,
        strides,
    )
    edges = Edges(len(graph.cluster), graph.tails, graph.heads, graph.capacities)
    _number_regions(graph, build_adjacency(edges, np.zeros(edges.size, np.int64)), bundles)
    return bundles._replace(amounts=np.zeros(entry_first[-1], np.float32))


def _cluster_graph(graph: Clustered) -> tuple[Edges, Array]:
    """And which of its edges get bundles. Those connect all that it connects."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    count, ones, others = (
        len(graph.node_first) - 1,
        graph.cluster[graph.tails],
        graph.cluster[graph.heads],
    )
    across = ones != others
    keys, pair = np.unique(
        ones[across].astype(np.int64) * count + others[across], return_inverse=True
    )
    strengths = np.bincount(pair, graph.capacities[across], len(keys)).astype(np.float64)
    ones, others = (ends.astype(np.int32) for ends in np.divmod(keys, count))
    ends = np.append(ones, others)
    order = np.lexsort((-np.tile(strengths, 2), ends))
    is_strong = np.arange(len(order)) - np.searchsorted(ends[order], ends[order]) < NEIGHBOURS
    tree = minimum_spanning_tree(coo_array((1 / strengths, (ones, others)), (count, count))).tocoo()
    spanning = np.searchsorted(
        keys,
        np.minimum(tree.row, tree.col).astype(np.int64) * count + np.maximum(tree.row, tree.col),
    )
    return Edges(count, ones, others, strengths), np.union1d(
        order[is_strong] % max(1, len(keys)), spanning
    )


@kernel
def _add_flanks(coarse: Adjacency, ones: Array, others: Array, regions: Array) -> None:
    """The two clusters, and the common neighbours that are best joined to both."""
    joined, best = np.zeros(len(coarse.weight)), np.zeros(FLANKS)
    for pair, one in enumerate(ones):
        other = others[pair]
        regions[pair, 0], regions[pair, 1], best[:] = one, other, 0.0
        for arc in range(coarse.first[one], coarse.first[one + 1]):
            joined[coarse.head[arc]] = coarse.capacity[arc]
        for arc in range(coarse.first[other], coarse.first[other + 1]):
            strength, weakest = min(joined[coarse.head[arc]], coarse.capacity[arc]), np.argmin(best)
            if strength > best[weakest]:
                best[weakest], regions[pair, 2 + weakest] = strength, coarse.head[arc]
        for arc in range(coarse.first[one], coarse.first[one + 1]):
            joined[coarse.head[arc]] = 0.0


@inline
def region_of(bundles: Bundles, bundle: int) -> slice:
    return slice(bundles.region_first[bundle], bundles.region_first[bundle + 1])


@subroutine
def _search(links: Adjacency, start: int, mark: int, marks: Array, queue: Array) -> int:
    """Breadth first through the nodes that have `mark`, which it raises by one. Return how many."""
    queue[0], marks[start], count, done = start, mark + 1, 1, 0
    while done < count:
        for other in links.head[links.first[queue[done]] : links.first[queue[done] + 1]]:
            queue[count] = other
            is_new = marks[other] == mark
            marks[other] += is_new
            count += is_new
        done += 1
    return count


@kernel
def _number_regions(graph: Clustered, links: Adjacency, bundles: Bundles) -> None:
    """Fill in the places, strides and counts of entries. A search from a far node is narrow."""
    size = len(graph.cluster)
    marks, queue, place = (
        np.full(size, -1, np.int64),
        np.empty(size + 1, np.int32),
        np.zeros(size, np.int32),
    )
    for bundle in range(len(bundles.targets)):
        region, mark = bundles.regions[region_of(bundles, bundle)], 3 * bundle
        for cluster in region:
            marks[graph.node_first[cluster] : graph.node_first[cluster + 1]] = mark
        count = _search(links, wide(graph.node_first[region[0]]), mark, marks, queue)
        _search(links, wide(queue[count - 1]), mark + 1, marks, queue)
        for number in range(count):
            place[queue[number]] = number
        slot, entries, longest = bundles.place_first[bundle], 0, 0
        for cluster in region:
            for node in range(graph.node_first[cluster], graph.node_first[cluster + 1]):
                bundles.places[slot] = place[node]
                slot += 1
            for edge in range(graph.edge_first[cluster], graph.edge_first[cluster + 1]):
                if marks[graph.heads[edge]] == mark + 2:
                    entries += 1
                    longest = max(longest, abs(place[graph.tails[edge]] - place[graph.heads[edge]]))
        bundles.entry_first[bundle + 1] = bundles.entry_first[bundle] + entries
        bundles.strides[bundle] = longest + WIDTH
