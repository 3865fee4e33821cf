"""Routing one bundle after another, by a Newton step on an exponential potential of the loads."""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.multilevel.bundles import Bundles, region_of
from approxpart.bounds.multilevel.clusters import Clustered
from approxpart.primitives.arrays import Array
from approxpart.primitives.banded import connect, solve
from approxpart.primitives.jit import index, inline, kernel, subroutine

STEEPEST = 5.0  # the exponent of an edge that is far above the others
FLOOR = 2e-3  # added to every exponential, so that no detour is free
SMOOTHING = 0.05  # of the mean amount: below it, a flow's cost is quadratic
DAMPING = 0.7  # of the potential's curvature; less makes the steps longer
CONTRAST = 1e4  # of a conductance, against the bundle's usual one either way


class Traffic(NamedTuple):
    """An edge's price is `exp(biases + sharpness * (load / capacity - top)) + FLOOR`, over its
    capacity, and at most `ceiling`, at which the edge had better pay for its excess."""

    hubs: Array  # per node: its share of its cluster's hub
    masses: Array  # per node: its share of its cluster's weight
    use: Array  # per bundle
    load: Array  # per edge
    biases: Array  # per edge
    top: float
    sharpness: float
    least_use: float  # a bundle is routed as if it had at least this much
    ceiling: float


class Desk(NamedTuple):
    """One lane's work arrays."""

    place: Array  # per node of the graph: its number in the present region, or -1
    edges: Array  # this and the next three: per entry
    ends: Array
    prices: Array
    gives: Array
    values: Array  # this and the next two: per node of the region
    pivots: Array
    reach: Array
    band: Array


def new_desk(graph: Clustered, bundles: Bundles) -> Desk:
    entries, nodes = int(np.diff(bundles.entry_first).max()) + 1, np.diff(bundles.place_first)
    per_entry = (
        np.zeros(entries, np.uint32),
        np.zeros((entries, 2), np.int32),
        np.zeros(entries),
        np.zeros(entries),
    )
    per_node = np.zeros(nodes.max()), np.zeros(nodes.max()), np.zeros(nodes.max(), np.int64)
    band = np.zeros(int((nodes * bundles.strides).max()), np.float32)
    return Desk(np.full(len(graph.cluster), -1, np.int32), *per_entry, *per_node, band)


@subroutine
def _open(graph: Clustered, bundles: Bundles, bundle: int, desk: Desk) -> int:
    """Number the region's nodes and list its edges. Return how many edges."""
    slot, count = bundles.place_first[bundle], 0
    for cluster in bundles.regions[region_of(bundles, bundle)]:
        for node in range(graph.node_first[cluster], graph.node_first[cluster + 1]):
            desk.place[index(node)] = bundles.places[slot]
            slot += 1
    for cluster in bundles.regions[region_of(bundles, bundle)]:
        for edge in range(index(graph.edge_first[cluster]), index(graph.edge_first[cluster + 1])):
            head = desk.place[index(graph.heads[edge])]
            desk.edges[index(count)] = edge
            desk.ends[index(count), 0], desk.ends[index(count), 1] = (
                desk.place[index(graph.tails[edge])],
                head,
            )
            count += head >= 0
    return count


@subroutine
def _close(graph: Clustered, bundles: Bundles, bundle: int, desk: Desk) -> None:
    for cluster in bundles.regions[region_of(bundles, bundle)]:
        for node in range(graph.node_first[cluster], graph.node_first[cluster + 1]):
            desk.place[index(node)] = -1


@subroutine
def _set_ends(
    graph: Clustered, bundles: Bundles, traffic: Traffic, bundle: int, desk: Desk
) -> None:
    """Put in `values` what each node must send."""
    for number in range(bundles.place_first[bundle + 1] - bundles.place_first[bundle]):
        desk.values[number] = 0.0
    source, target = bundles.sources[bundle], bundles.targets[bundle]
    if bundle >= bundles.pairs + len(graph.node_first) - 1:
        desk.values[desk.place[source]] = 1.0
    else:
        shares = traffic.hubs if bundle < bundles.pairs else traffic.masses
        for node in range(graph.node_first[source], graph.node_first[source + 1]):
            desk.values[desk.place[node]] = shares[node]
    for node in range(graph.node_first[target], graph.node_first[target + 1]):
        desk.values[desk.place[node]] -= traffic.hubs[node]


@inline
def _exponent(graph: Clustered, traffic: Traffic, edge: int) -> float:
    excess = traffic.load[edge] / graph.capacities[edge] - traffic.top
    return min(STEEPEST, traffic.biases[edge] + traffic.sharpness * excess)


@kernel
def price_edges(graph: Clustered, traffic: Traffic, prices: Array, span: tuple[int, int]) -> None:
    for edge in range(index(span[0]), index(span[1])):
        prices[edge] = (np.exp(_exponent(graph, traffic, edge)) + FLOOR) / graph.capacities[edge]


@subroutine
def _reroute(
    graph: Clustered, bundles: Bundles, traffic: Traffic, bundle: int, count: int, desk: Desk
) -> None:
    """A cheap edge's price may rise to the bundle's usual one, so its slope is that of the
    chord."""
    amounts, stride = bundles.amounts[bundles.entry_first[bundle] :], bundles.strides[bundle]
    size, use = bundles.place_first[bundle + 1] - bundles.place_first[bundle], traffic.use[bundle]
    volume = usual = 1e-30
    for entry in range(count):
        desk.gives[entry] = exponent = _exponent(graph, traffic, desk.edges[entry])
        desk.prices[entry] = np.exp(exponent) + FLOOR
        volume, usual = (
            volume + abs(amounts[entry]),
            usual + abs(amounts[entry]) * desk.prices[entry],
        )
    usual, width = usual / volume, SMOOTHING * volume / count if volume > 1e-6 else 1.0
    level, curvature = np.log(usual), DAMPING * traffic.sharpness * max(use, traffic.least_use)
    scale = usual * (1 / width + curvature)
    for slot in range(size * stride):
        desk.band[slot] = 0.0
    for number in range(size):
        desk.reach[number] = 0
    for entry in range(count):
        price, amount, narrow = (
            desk.prices[entry],
            amounts[entry],
            1 / graph.capacities[desk.edges[entry]],
        )
        inverse = 1 / np.sqrt(amount * amount + width * width)
        chord = max(price, (usual - price) / max(0.5, level - desk.gives[entry]))
        give = scale / (narrow * (price * inverse + chord * curvature * narrow))
        desk.gives[entry] = np.float32(min(CONTRAST, max(1 / CONTRAST, give)))
        give = desk.gives[entry]
        kept = desk.prices[entry] = amount * max(0.0, 1 - give / scale * narrow * price * inverse)
        tail, head = desk.ends[entry, 0], desk.ends[entry, 1]
        desk.values[index(tail)] -= kept
        desk.values[index(head)] += kept
        connect(desk.band, desk.reach, stride, tail, head, give)
    solve(desk.band, desk.reach, stride, desk.values[:size], desk.pivots)
    for entry in range(count):
        drop = desk.values[index(desk.ends[entry, 0])] - desk.values[index(desk.ends[entry, 1])]
        new = np.float32(desk.prices[entry] + desk.gives[entry] * drop)
        traffic.load[desk.edges[entry]] += use * (np.float64(abs(new)) - abs(amounts[entry]))
        amounts[entry] = new


@kernel
def reroute(
    graph: Clustered, bundles: Bundles, traffic: Traffic, chosen: Array, desk: Desk
) -> None:
    """Each of the `chosen` then meets its ends, whatever it did before."""
    for bundle in chosen:
        count = _open(graph, bundles, bundle, desk)
        _set_ends(graph, bundles, traffic, bundle, desk)
        if count:
            _reroute(graph, bundles, traffic, bundle, count, desk)
        _close(graph, bundles, bundle, desk)


@kernel
def add_loads(
    graph: Clustered, bundles: Bundles, use: Array, load: Array, chosen: Array, desk: Desk
) -> None:
    for bundle in chosen:
        amounts = bundles.amounts[bundles.entry_first[bundle] :]
        for entry in range(_open(graph, bundles, bundle, desk)):
            load[desk.edges[entry]] += use[bundle] * abs(amounts[entry])
        _close(graph, bundles, bundle, desk)


@kernel
def price_bundles(
    graph: Clustered,
    bundles: Bundles,
    prices: Array,
    ceiling: float,
    out: Array,
    chosen: Array,
    desk: Desk,
) -> None:
    """Fill the rows of `out`: a bundle's length, and the mean share of a capacity that it takes."""
    for bundle in chosen:
        amounts, length, slope = bundles.amounts[bundles.entry_first[bundle] :], 1e-200, 0.0
        for entry in range(_open(graph, bundles, bundle, desk)):
            edge, amount = desk.edges[entry], abs(amounts[entry])
            length += prices[edge] * amount
            rising = prices[edge] * (prices[edge] < ceiling)
            slope += rising * amount * amount / graph.capacities[edge]
        out[0, bundle], out[1, bundle] = length, slope / length
        _close(graph, bundles, bundle, desk)


@kernel
def find_misses(
    graph: Clustered, bundles: Bundles, traffic: Traffic, out: Array, chosen: Array, desk: Desk
) -> None:
    """By how much each flow misses its ends, in the 1-norm."""
    for bundle in chosen:
        amounts, count = (
            bundles.amounts[bundles.entry_first[bundle] :],
            _open(graph, bundles, bundle, desk),
        )
        _set_ends(graph, bundles, traffic, bundle, desk)
        for entry in range(count):
            desk.values[index(desk.ends[entry, 0])] -= amounts[entry]
            desk.values[index(desk.ends[entry, 1])] += amounts[entry]
        out[bundle] = 0.0
        for number in range(bundles.place_first[bundle + 1] - bundles.place_first[bundle]):
            out[bundle] += abs(desk.values[number])
        _close(graph, bundles, bundle, desk)
