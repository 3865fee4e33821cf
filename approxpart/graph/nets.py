"""The nets of a hypergraph as arrays."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.adjacency import Adjacency, Edges, build_adjacency, pair_keys
from approxpart.primitives.arrays import Array, offsets, stable_order
from approxpart.primitives.buckets import bucket


class Nets(NamedTuple):
    """Net e holds the nodes `pins[first[e]:first[e + 1]]`, each once and in ascending order."""

    first: Array  # int32
    pins: Array  # int32

    @property
    def sizes(self) -> Array:
        return np.diff(self.first)

    @property
    def owners(self) -> Array:
        """The net of each pin."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), self.sizes)

    def select(self, chosen: Array) -> "Nets":
        """The nets at those positions, in that order."""
        sizes = self.sizes[chosen]
        first = offsets(sizes)
        shifts = np.repeat(self.first[chosen] - first[:-1], sizes)
        return Nets(first, self.pins[np.arange(first[-1], dtype=np.int32) + shifts])

    def canonical_order(self, weights: Array) -> Array:
        """The nets of two pins or more, in an order that does not depend on how they were listed.

        So a proof that refers to nets by position holds for any listing of the same hypergraph.
        """
        proper = np.flatnonzero(self.sizes > 1)
        sums = offsets(_scrambled(self.pins.astype(np.uint64)), np.uint64)
        checksums = np.diff(sums[self.first])[proper]
        checksums += _scrambled(weights[proper].astype(np.float64).view(np.uint64))
        leading = self.pins[self.first[proper]].astype(np.int64) << 32
        return proper[stable_order(leading | (checksums >> np.uint64(32)).astype(np.int64))]


class NetNames(NamedTuple):
    """The caller's names of the nets, and for each net in the arrays its place among those."""

    names: Sequence[Hashable]
    places: Array

    def of(self, chosen: Array | slice) -> tuple[Hashable, ...]:
        """In the caller's order."""
        return tuple(self.names[place] for place in np.sort(self.places[chosen]).tolist())


class Incidence(NamedTuple):
    """A hypergraph as kernels take it. Node v is in the nets `nets[start[v]:start[v + 1]]`."""

    first: Array  # uint32; this and `pins` are as in `Nets`, but pins may be in any order
    pins: Array  # uint32
    start: Array  # uint32
    nets: Array  # uint32
    cost: Array  # float64, per net
    weight: Array  # int64, per node
    km1: bool  # whether a net pays for each part after its first, and not just once


def gather_nets(sizes: Array, pins: Array) -> Nets:
    """From the pins of one net after another, in any order and perhaps repeated."""
    if len(pins) >= 2**31 - 1:
        raise InvalidGraphError(f"the hypergraph has {len(pins)} pins, and 2^31 is too many")
    keys = np.repeat(np.arange(len(sizes), dtype=np.int64) << 32, sizes)
    keys |= pins
    keys.sort()
    keys = keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]]
    sizes = np.bincount(keys >> 32, minlength=len(sizes))
    return Nets(offsets(sizes), (keys & (2**32 - 1)).astype(np.int32))


def build_incidence(nets: Nets, cost: Array, weight: Array, km1: bool) -> Incidence:
    start, order = bucket(nets.pins, len(weight))
    lists = (nets.first.copy(), nets.pins.copy(), start, nets.owners[order])
    return Incidence._make([*(array.view(np.uint32) for array in lists), cost, weight, km1])


def stand_in(graph: Incidence) -> Adjacency:
    """A rough likeness, for heuristics that need a graph: each net joins one pin to its others."""
    nets, size = Nets(graph.first.view(np.int32), graph.pins.view(np.int32)), len(graph.weight)
    owners = nets.owners
    hubs = nets.pins[nets.first[owners]]
    legs = hubs != nets.pins
    keys, pair = np.unique(pair_keys(hubs[legs], nets.pins[legs], size), return_inverse=True)
    shares = (graph.cost / (nets.sizes - 1))[owners[legs]]
    tails, heads = (end.astype(np.int32) for end in np.divmod(keys, size))
    capacities = np.bincount(pair, shares, len(keys)).astype(np.float64)
    return build_adjacency(Edges(size, tails, heads, capacities), graph.weight)


def _scrambled(values: Array) -> Array:
    values = (values + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    values ^= values >> np.uint64(29)
    values *= np.uint64(0xBF58476D1CE4E5B9)
    return values
