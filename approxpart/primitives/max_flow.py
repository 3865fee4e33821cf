"""Maximum flow by push-relabel, on int64, float64 or (uncompiled) Python integers.

There is no source or sink. A node with a positive `balance` has that much to send, and one with a
negative balance can absorb that much. Floats are safe: each push empties exactly a node or an arc.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket, inverse
from approxpart.primitives.jit import kernel, uncompiled

SLICE = 30_000_000  # arcs scanned per kernel call


class Flow(NamedTuple):
    first: Array  # int32
    head: Array  # int32
    twin: Array  # int32
    residual: Array
    balance: Array


def directed_flow(tails: Array, heads: Array, size: int) -> tuple[Flow, Array]:
    """A network of arcs with no capacity yet, and the place of each arc in it."""
    flow = new_flow(tails, heads, np.zeros(len(tails)), np.zeros(size))
    return flow, inverse(bucket(np.append(tails, heads), size)[1])[: len(tails)]


def new_flow(tails: Array, heads: Array, capacities: Array, balance: Array) -> Flow:
    """No flow yet on undirected edges. Twice any capacity must fit the dtype."""
    first, order = bucket(np.concatenate([tails, heads]), len(balance))
    twin = inverse(order)[(order + len(tails)) % max(1, len(order))]
    head = np.concatenate([heads, tails])[order].astype(np.int32)
    return Flow(first, head, twin, np.tile(capacities, 2)[order], balance.copy())


def _for(function: Any, flow: Flow) -> Any:
    return uncompiled(function) if flow.residual.dtype == object else function


def saturate(flow: Flow, between: Callable[[], object] = lambda: None) -> None:
    """Send as much as can be absorbed. `between` is called between slices of the work."""
    while not _for(push_relabel, flow)(flow, SLICE):
        between()


def blocked(flow: Flow) -> Array:
    """After `saturate`: the nodes that unsent flow can reach, the least side of a minimum cut."""
    reached = np.zeros(len(flow.balance), np.bool_)
    _for(reach, flow)(flow, 1, reached)
    return reached


@kernel
def reach(flow: Flow, sign: int, reached: Array) -> None:
    """Mark what unsent flow can reach or, with `sign` -1, what can reach unused absorption."""
    queue, count, done = np.empty(len(reached), np.int64), 0, 0
    for node in range(len(reached)):
        reached[node] = sign * flow.balance[node] > 0
        if reached[node]:
            queue[count] = node
            count += 1
    while done < count:
        for arc in range(flow.first[queue[done]], flow.first[queue[done] + 1]):
            other = flow.head[arc]
            if not reached[other] and flow.residual[arc if sign > 0 else flow.twin[arc]] > 0:
                reached[other], queue[count] = True, other
                count += 1
        done += 1


@kernel
def push_relabel(flow: Flow, budget: int) -> bool:
    """First in, first out, with exact heights recomputed often. False if `budget` ran out."""
    first, head, twin, residual, balance = flow
    size = len(balance)
    height, queue = np.empty(size, np.int64), np.empty(size + 1, np.int64)
    while budget > 0:
        count = done = 0
        for node in range(size):
            height[node] = 0 if balance[node] < 0 else size
            if balance[node] < 0:
                queue[count] = node
                count += 1
        while done < count:
            for arc in range(first[queue[done]], first[queue[done] + 1]):
                if height[head[arc]] == size and residual[twin[arc]] > 0:
                    height[head[arc]], queue[count] = height[queue[done]] + 1, head[arc]
                    count += 1
            done += 1
        found, count = count, 0
        for place in range(found):  # of those that can reach absorption, the ones with flow to send
            if balance[queue[place]] > 0:
                queue[count] = queue[place]
                count += 1
        for place in range(count // 2):  # the farthest first, so that their flow gathers
            queue[place], queue[count - 1 - place] = queue[count - 1 - place], queue[place]
        done, work = 0, len(head) + 2 * size
        budget -= 2 * work
        while done != count and work > 0:
            node, done = queue[done], done + 1 if done < size else 0
            while balance[node] > 0 and height[node] < size:
                lowest = size
                for arc in range(first[node], first[node + 1]):
                    other = head[arc]
                    if residual[arc] > 0 and height[other] < height[node]:
                        amount = min(balance[node], residual[arc])
                        idle = balance[other] <= 0
                        residual[arc] -= amount
                        residual[twin[arc]] += amount
                        balance[node] -= amount
                        balance[other] += amount
                        if idle and balance[other] > 0:
                            queue[count], count = other, count + 1 if count < size else 0
                        if balance[node] <= 0:
                            break
                    elif residual[arc] > 0:
                        lowest = min(lowest, height[other] + 1)
                work -= 1 + (first[node + 1] - first[node]) // 2
                if balance[node] > 0:
                    height[node] = lowest
        if done == count:
            return True
    return False
