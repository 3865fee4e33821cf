"""Whether every cut costs at least so much, by augmenting paths.

Take the nodes one by one. Every cut parts some node from all that came before it, so it is enough
that each can send that much to those. Earlier flows start and end among them, and so may stay.
"""

from typing import NamedTuple

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.jit import kernel, uncompiled

SLICE = 20_000_000  # arcs per kernel call


class _Network(NamedTuple):
    first: Array
    head: Array
    twin: Array
    room: Array
    rank: Array  # per node: its turn
    seen: Array  # per node: the last search to reach it; and last, the number of searches
    via: Array
    queue: Array


def is_well_connected(instance: Instance, capacities: Array, needed: int) -> bool:
    """`capacities` are whole, one for each of the caller's edges."""
    return cheaper_side(instance, capacities, needed) is None


def cheaper_side(instance: Instance, capacities: Array, needed: int) -> Array | None:
    """A side of a cut that costs less than `needed`, if there is one."""
    if not needed:
        return None
    if not len(capacities):
        return np.arange(instance.size) == 0
    size, count = instance.size, len(capacities)
    tails, heads = (
        np.append(instance.tails, instance.heads),
        np.append(instance.heads, instance.tails),
    )
    degrees = np.bincount(tails, minlength=size)
    # In a random order, the nodes that came before are never far away.
    order = np.argsort(np.random.default_rng(0).random(size) / np.maximum(1, degrees))
    rank, is_large = np.argsort(order), needed >= 2**61 or capacities.dtype == object
    arcs = np.lexsort((rank[heads], tails))  # those to early nodes first
    room = np.minimum(np.tile(capacities, 2)[arcs].astype(object if is_large else np.int64), needed)
    room = room.astype(np.int64) if needed < 2**61 else room
    twin = np.argsort(arcs)[(arcs + count) % len(arcs)]
    scratch = (np.zeros(size + 1, np.int64) for _ in range(3))
    network = _Network(
        offsets(degrees, np.int64), heads[arcs].astype(np.int64), twin, room, rank, *scratch
    )
    send, turn = uncompiled(_send) if room.dtype == object else _send, 1
    while 0 < turn < size:
        turn = send(network, order, turn, needed)
    return None if turn else network.seen[:-1] == network.seen[-1]  # what the last search reached


@kernel
def _send(network: _Network, order: Array, turn: int, needed: int) -> int:
    """From the nodes of `turn` onwards, for a while. Return the next turn, or 0 if one falls
    short."""
    first, head, twin, room, rank, seen, via, queue = network
    work = 0
    while turn < len(order) and work < SLICE:
        source, lacking = order[turn], needed
        while lacking > 0:
            seen[-1] += 1
            seen[source], queue[0], count, done, before = seen[-1], source, 1, 0, lacking
            while (
                done < count
                and lacking > 0
                and (lacking == before or done < 64 + first[source + 1] - first[source])
            ):
                node, done = queue[done], done + 1
                for arc in range(first[node], first[node + 1]):
                    other, work = head[arc], work + 1
                    if room[arc] == 0 or seen[other] == seen[-1]:
                        continue
                    if rank[other] > turn:
                        seen[other], via[other], queue[count] = seen[-1], arc, other
                        count += 1
                        continue
                    amount, step = min(lacking, room[arc]), node
                    while step != source:
                        amount, step = min(amount, room[via[step]]), head[twin[via[step]]]
                    if amount == 0:
                        break
                    lacking, step, link = lacking - amount, other, arc
                    while step != source:
                        room[link] -= amount
                        room[twin[link]] += amount
                        step = head[twin[link]]
                        link = via[step]
            if lacking == before:
                return 0
        turn += 1
    return turn
