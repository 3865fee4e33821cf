"""What a packing's prices prove, once a flow has evened them out in the room that is left."""

import math
from typing import NamedTuple

import numpy as np

from approxpart.bounds.trees.layout import Layout
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket, inverse
from approxpart.primitives.max_flow import new_flow, push_relabel, reach

SPARE = 0.004  # of every capacity, which the trees leave
ROUNDS = 5  # of flows, each for one level
PASSES = 40  # over the graph, after which a flow is taken as it is


class Levelled(NamedTuple):
    """The last four are those of a `WeightRange`."""

    bound: float
    share: float
    level: float
    unit: float
    amounts: Array


class Leveller:
    def __init__(self, instance: Instance, layout: Layout) -> None:
        self._layout, self._edges, self._place = layout, instance.edges, inverse(layout.order)
        size, tails, heads, capacities = instance.edges
        self._flow = new_flow(tails, heads, capacities, np.zeros(size))
        self._arcs = inverse(bucket(np.append(tails, heads), size)[1])[: len(tails)]
        self._weight = layout.demand.weights[0][self._place]
        self.work = 0

    def __call__(self, load: Array, prices: Array, least: float, known: float) -> Levelled | None:
        """`load` and `prices` are in the layout's order. The bound is concave in the level, and
        each flow's least cut gives a tangent. None where it cannot pass the `known` bound."""
        share = (1 - SPARE) / float((load / self._layout.costs).max())
        room, prices, weight = (
            self._edges.capacities.copy(),
            share * prices[self._place],
            self._weight,
        )
        room[self._layout.columns] -= share * load * (1 + SPARE / 100)
        room = np.minimum(room * (1 - SPARE / 100), 4 * np.abs(prices).sum())
        level = float(prices.sum() / weight.sum())
        rising, falling, best = (
            (0.0, least),
            (float(prices.sum()), least - float(weight.sum())),
            None,
        )
        for _ in range(ROUNDS):
            if not 0 < level < math.inf:
                break
            amounts, side = self._route(room, prices - level * weight)
            unit = math.ldexp(1, math.frexp(np.abs(amounts).max(initial=1e-300))[1])
            short = (amounts * (1 - 1e-6) / unit).astype(np.float32)
            amounts, (size, tails, heads, _) = short.astype(np.float64) * unit, self._edges
            sent = np.bincount(tails, amounts, size) - np.bincount(heads, amounts, size)
            bound = level * least + float(np.minimum(0, prices + sent - level * weight).sum())
            if best is None or bound > best.bound:
                best = Levelled(bound, share, level, unit, short)
            slope = least - float(weight[side].sum())
            tangent = float(prices[side].sum() + room[side[tails] != side[heads]].sum()), slope
            rising, falling = (tangent, falling) if slope > 0 else (rising, tangent)
            level = (falling[0] - rising[0]) / (rising[1] - falling[1])
            if rising[0] + rising[1] * level < max(known, best.bound) * 1.002:
                break
        return best

    def _route(self, room: Array, surplus: Array) -> tuple[Array, Array]:
        """Nodes that lack some send it out, to those that can spare it. Also the side left
        short."""
        flow, arcs = self._flow, self._arcs
        flow.residual[arcs] = flow.residual[flow.twin[arcs]] = room
        flow.balance[:] = -surplus
        for _ in range(PASSES):
            self.work += 2 * (len(flow.head) + 2 * len(surplus))
            if push_relabel(flow, 1):
                break
        side = np.empty(len(surplus), bool)
        reach(flow, -1, side)
        return (flow.residual[flow.twin[arcs]] - flow.residual[arcs]) / 2, ~side
