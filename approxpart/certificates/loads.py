"""The checker's arithmetic on trees: what they are worth, and how they load the graph.

Nothing here is shared with the solvers. Every sum has only non-negative terms, so its relative
error is at most its number of terms times 2^-53, and the bounds allow twice that.
"""

import math
import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

BATCH_NODES = 1_000_000
ROUNDING = Fraction(1, 2**52)
UNDERFLOW = 5e-324  # added to every product, which may have been rounded down to 0
FAULTS = {
    1: "a tree names a node that the graph lacks",
    2: "a tree lists a node twice",
    3: "a tree does not start with its root, or lists a child before its parent",
    4: "a tree uses an edge that the graph lacks",
}


class Lookup(NamedTuple):
    """Per node: the parents that it may have, sorted, and the resource that each link loads."""

    first: Array
    parent: Array
    resource: Array


class Trees(NamedTuple):
    """Tree t is `nodes[start[t]:start[t + 1]]`."""

    multipliers: Array
    start: Array
    nodes: Array
    parents: Array


def build_lookup(size: int, children: Array, parents: Array, resources: Array) -> Lookup:
    keys, one = np.unique(children.astype(np.int64) * size + parents, return_index=True)
    first = np.searchsorted(keys, np.arange(size + 1) * size).astype(np.int64)
    return Lookup(first, (keys % size).astype(np.int32), resources[one].astype(np.int32))


@kernel
def _add_loads(lookup: Lookup, trees: Trees, below: Array, load: Array, masses: Array) -> int:
    """`below` enters as the weight of each listed node. Return 0, or the key of a fault."""
    size = len(lookup.first) - 1
    place = np.full(size, -1, np.int64)  # where a node was last listed
    for tree in range(len(masses)):
        start, stop = trees.start[tree], trees.start[tree + 1]
        for entry in range(start, stop):
            node, parent = trees.nodes[entry], trees.parents[entry]
            if not (0 <= node < size and -1 <= parent < size):
                return 1
            if place[node] >= start:
                return 2
            if (parent == -1) != (entry == start) or (parent >= 0 and place[parent] < start):
                return 3
            place[node] = entry
        for entry in range(stop - 1, start, -1):
            node, parent = np.uint32(trees.nodes[entry]), trees.parents[entry]
            link, last = lookup.first[node], lookup.first[node + np.uint32(1)]
            high = last
            while high - link > 8:
                middle = (link + high) // 2
                link, high = (middle, high) if lookup.parent[middle] <= parent else (link, middle)
            found = link
            for other in range(link, high):
                found += lookup.parent[np.uint64(other)] < parent
            if found == last or lookup.parent[found] != parent:
                return 4
            below[place[np.uint32(parent)]] += below[entry]
            if below[entry] > 0:
                load[lookup.resource[found]] += trees.multipliers[tree] * below[entry] + UNDERFLOW
        masses[tree] = below[start]
    return 0


class Totals(NamedTuple):
    """The load on each resource, and each tree's multiplier, root and weight."""

    load: Array
    multipliers: Array
    roots: Array
    masses: Array


def add_up(
    lookup: Lookup, resources: int, trees: Iterable[tuple[Any, Any, Any, Any]], weights: Array
) -> Totals:
    """Check and sum trees given as `(multiplier, nodes, parents, own)`.

    `own` holds the weight of each listed node, or is None where `weights` applies.
    """
    load, parts = np.zeros(resources), []

    def handle(batch: list[tuple[Any, Any, Any, Any]]) -> Totals:
        multipliers, nodes, parents, own = zip(*batch)
        start = np.cumsum([0, *map(len, nodes)])
        if not np.diff(start).all() or list(map(len, nodes)) != list(map(len, parents)):
            raise VerificationError("a tree is empty, or its nodes and parents differ in length")
        flat = [np.concatenate(arrays) for arrays in (nodes, parents)]
        if any(array.dtype.kind not in "iu" or np.abs(array).max() >= 2**31 for array in flat):
            raise VerificationError(FAULTS[1])
        joined = Trees(
            np.array(multipliers, np.float64), start, *(a.astype(np.int32) for a in flat)
        )
        if not (np.isfinite(joined.multipliers) & (joined.multipliers >= 0)).all():
            raise VerificationError("a multiplier is negative or not finite")
        below = weights.take(joined.nodes, mode="clip") if own[0] is None else np.concatenate(own)
        share, masses = np.zeros(resources), np.zeros(len(batch))
        if fault := _add_loads(lookup, joined, below, share, masses):
            raise VerificationError(FAULTS[fault])
        return Totals(share, joined.multipliers, joined.nodes[start[:-1]], masses)

    workers = min(4, os.cpu_count() or 1)
    with ThreadPoolExecutor(workers) as pool:
        running: deque[Future[Totals]] = deque()
        for batch in _batches(trees):
            if batch:
                running.append(pool.submit(handle, batch))
            while len(running) > (workers if batch else 0):
                totals = running.popleft().result()
                load += totals.load
                parts.append(totals[1:])
    if not parts:
        return Totals(load, np.zeros(0), np.zeros(0, np.int32), np.zeros(0))
    return Totals(load, *(np.concatenate(arrays) for arrays in zip(*parts)))


def _batches(trees: Iterable[tuple[Any, ...]]) -> Iterator[list[Any]]:
    """The trees in lists of bounded size, and then an empty list."""
    batch, nodes = [], 0
    for tree in trees:
        batch.append(tree)
        nodes += len(tree[1]) + 20
        if nodes >= BATCH_NODES:
            yield batch
            batch, nodes = [], 0
    yield batch
    yield []


def congestion(load: Array, capacities: Array, terms: int) -> Fraction:
    """An upper bound on the greatest load over capacity, where no sum had more than `terms`."""
    if (load[capacities == 0] > 0).any():
        raise VerificationError("a tree loads an edge or node that costs nothing to remove")
    with np.errstate(over="ignore"):
        worst = float((load[capacities > 0] / capacities[capacities > 0]).max(initial=0))
    if not math.isfinite(worst):
        raise VerificationError("the multipliers are so large that the loads overflow")
    return (Fraction(worst) + Fraction(UNDERFLOW)) * (1 + (terms + 16) * ROUNDING)


def worth(multipliers: Array, sides: Array) -> Fraction:
    """A lower bound on `sum(multipliers * sides)`, where each side is right to one rounding.

    A negative side counts as 0, which is sound because no load is negative.
    """
    with np.errstate(over="ignore"):
        products = multipliers * np.maximum(sides, 0)
    if not products.max(initial=0) < 1e290:
        raise VerificationError("the multipliers are so large that their value overflows")
    return Fraction(math.fsum(products[products > 1e-300].tolist())) * (1 - 4 * ROUNDING)
