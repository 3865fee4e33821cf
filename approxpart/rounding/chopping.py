"""Region growing's outer loop: remove balls until every piece is light."""

from dataclasses import dataclass

import numpy as np

from approxpart.graph.adjacency import Edges
from approxpart.graph.components import pieces_of
from approxpart.primitives.arrays import Array, groups
from approxpart.primitives.buckets import bucket
from approxpart.primitives.jit import kernel
from approxpart.primitives.paths import distances
from approxpart.rounding.region_growing import Ball, Field, Growth, grow_ball, new_ball
from approxpart.run import Run

REMOVED = -1  # the label of a node that is paid for
GRACE = 0.25  # seconds past a time limit after which a directed graph is just halved
SLICE = 200_000  # nodes removed per kernel call


@dataclass(frozen=True)
class Chopper:
    """Rounds one metric. `edges` are those of `field`, and their capacities are their lengths."""

    field: Field
    edges: Edges
    radius: float  # of a ball; in a directed graph, a quarter of the radius that keeps it light
    growth: Growth
    on_nodes: bool
    run: Run

    def __call__(self, rng: np.random.Generator) -> Array:
        """Labels of light parts. Only what the growth rule pays for leads to a lower label."""
        edges, directed = self.edges, self.field.network.layers == 2
        region = pieces_of(edges.size, edges.tails, edges.heads, directed)
        if self.on_nodes:
            region[self.field.costs == 0] = REMOVED
        return self._directed(region, rng) if directed else self._undirected(region, rng)

    def _undirected(self, region: Array, rng: np.random.Generator) -> Array:
        weight = np.zeros((region.max() + 2, len(self.field.caps)), np.int64)
        np.add.at(weight, region, self.field.units.T)
        roots, ball, done = rng.permutation(len(region)), new_ball(self.field), 0
        while done < len(roots):
            self.run.expired()
            rule = self.growth.rule
            done += _chop(self.field, region, weight[:-1], roots[done:], self.radius, rule, ball)
        return region

    def _directed(self, region: Array, rng: np.random.Generator) -> Array:
        """Split heavy strong components, keeping all parts in an order that the arcs respect."""
        field, ball = self.field, new_ball(self.field)
        arcs = np.arange(len(self.edges.tails))
        stack = [(nodes, arcs) for nodes in groups(region, region.max() + 1)[::-1] if len(nodes)]
        labels, count = np.full(len(region), REMOVED, np.int32), 0
        while stack:
            members, arcs = stack.pop()
            over = np.flatnonzero(field.units[:, members].sum(axis=1) > field.caps)
            if not len(over) or (len(members) == 1 and not self.on_nodes):
                labels[members], count = count, count + 1
                continue
            arcs, inner = self._inside(members, arcs)
            side = self._split(members, inner, field.units[over[0]], ball, rng)
            kept = (side[inner.tails] == side[inner.heads]) & (side[inner.tails] != REMOVED)
            strong = pieces_of(len(members), inner.tails[kept], inner.heads[kept], True)
            keys = np.where(side == REMOVED, REMOVED, side * len(members) + strong)
            distinct, dense = np.unique(keys, return_inverse=True)
            parts = groups(dense, len(distinct))[int(distinct[0] == REMOVED) :]
            stack += [(members[part], arcs) for part in parts[::-1]]
        return labels

    def _inside(self, members: Array, arcs: Array) -> tuple[Array, Edges]:
        """Those of `arcs` that join `members`, and the graph that they form."""
        edges, place = self.edges, np.full(self.edges.size, -1, np.int32)
        place[members] = np.arange(len(members))
        arcs = arcs[(place[edges.tails[arcs]] >= 0) & (place[edges.heads[arcs]] >= 0)]
        ends = place[edges.tails[arcs]], place[edges.heads[arcs]]
        return arcs, Edges(len(members), *ends, edges.capacities[arcs])

    def _split(
        self, members: Array, inner: Edges, weight: Array, ball: Ball, rng: np.random.Generator
    ) -> Array:
        """Per member 0 or 1, or REMOVED: the lighter of an out-ball (1) and an in-ball (0) is set
        against the rest, so that the arcs cut lead from 1 to 0."""
        size, start = self.edges.size, int(rng.integers(len(members)))
        if self.run.expired() and self.run.remaining < -GRACE:  # no time for good balls
            return (np.arange(len(members)) * 2 >= len(members)) - int(self.on_nodes)
        node_lengths = self.field.lengths[members] if self.on_nodes else np.zeros(len(members))
        there, back = (
            distances(first, others[order], inner.capacities[order], start)
            for ends, others in ((inner.tails, inner.heads), (inner.heads, inner.tails))
            for first, order in [bucket(ends, inner.size)]
        )
        there, back = there + node_lengths[start], back + node_lengths
        far = int(np.argmax(there + back))
        source, sink = (start, far) if there[far] >= back[far] else (far, start)
        region = np.zeros(size, np.int32)
        region[members] = 1
        field = self.field._replace(caps=np.full(len(self.field.caps), 2**62))
        choices = []
        for label, root in ((1, members[source]), (0, members[sink] + size)):
            rule = self.growth.rule
            count = grow_ball(field, region, int(root), self.radius, rule, ball)
            nodes = np.searchsorted(members, ball.order[:count])
            choices.append((weight[members[nodes]].sum(), count, label, nodes, root % size))
        *_, label, nodes, root = min(choices, key=lambda choice: choice[:3])
        if len(nodes) == len(members):  # possible only if the lengths are not feasible
            nodes = nodes[: 0 if self.on_nodes else 1]
        side = np.full(len(members), 1 - label)
        side[nodes] = label
        if self.on_nodes:
            cut = side[inner.tails] > side[inner.heads]
            boundary = (inner.heads if label else inner.tails)[cut]
            side[boundary if len(nodes) else np.searchsorted(members, root)] = REMOVED
        return side


@kernel
def _chop(
    field: Field,
    region: Array,
    weight: Array,
    roots: Array,
    radius: float,
    growth: tuple[float, float, bool],
    ball: Ball,
) -> int:
    """Grow from each root whose region is still heavy; return how many roots were dealt with."""
    network, removed = field.network, 0
    for done, root in enumerate(roots):
        if removed > SLICE:
            return done
        home, heavy = region[root], False
        for measure in range(len(field.caps) if 0 <= home < len(weight) else 0):
            heavy |= weight[home, measure] > field.caps[measure]
        if not heavy:
            continue
        inside = count = grow_ball(field, region, root, radius, growth, ball)
        for node in ball.order[:inside]:
            region[node] = len(weight) + root
        if network.own_column[root] == root:  # lengths are on nodes: the boundary goes too
            if inside == 0:
                region[root], ball.order[0], count = REMOVED, root, 1
            for node in ball.order[:inside]:
                for other in network.head[network.first[node] : network.first[node + 1]]:
                    if region[other] == home:
                        region[other], ball.order[count] = REMOVED, other
                        count += 1
        for node in ball.order[:count]:
            for measure in range(len(field.caps)):
                weight[home, measure] -= field.units[measure, node]
        removed += count + 8
    return len(roots)
