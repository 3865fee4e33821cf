"""The flow of a case with two parts, in Lawler's network of a hypergraph.

A net becomes an arc from an entry to an exit, with its room for capacity. Each pin has an arc to
the entry and one from the exit. So a least cut in the network is a least cut of nets. The amount of
a pin is what its node sends into the net.
"""

import numpy as np

from approxpart.branching.routing import Terms, Wiring, fit_to_case, least_surplus, set_supplies
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, kernel
from approxpart.primitives.max_flow import Flow, directed_flow


def wire_nets(instance: Instance) -> Wiring:
    """The arcs are those into the entries, those out of the exits, and then the nets' own."""
    assert isinstance(instance, NetInstance)
    nets, count = instance.nets, len(instance.prices)
    entries = instance.size + 2 * np.arange(count)
    tails = np.concatenate([nets.pins, entries[nets.owners] + 1, entries])
    heads = np.concatenate([entries[nets.owners], nets.pins, entries + 1])
    flow, arcs = directed_flow(tails, heads, instance.size + 2 * count)
    longest = int(np.bincount(nets.pins, minlength=1).max()) + int(nets.sizes.max(initial=0))
    return Wiring(nets, flow, arcs, len(nets.pins), longest, _prepare, _read, _measure, _worth)


@inline
def _fitted(
    terms: Terms, share: float, amounts: Array, net: int
) -> tuple[float, float, float, float]:
    """The net's room, what it can pass of `amounts`, and the factors for those in and those out."""
    room, taken, given = share * terms.unused[net] + (1 - share) * terms.capacities[net], 0.0, 0.0
    for pin in range(terms.tails[net], terms.tails[net + 1]):
        taken += min(room, max(0.0, amounts[pin]))
        given += min(room, max(0.0, -amounts[pin]))
    passed = min(room, taken, given)
    return room, passed, passed / max(taken, 1e-200), passed / max(given, 1e-200)


@inline
def _load(flow: Flow, arc: int, capacity: float, amount: float) -> None:
    flow.residual[arc], flow.residual[flow.twin[arc]] = max(0.0, capacity - amount), amount


@kernel
def _prepare(terms: Terms, point: Array, amounts: Array, arcs: Array, flow: Flow) -> None:
    flow.balance[:] = 0
    set_supplies(terms, point[1], flow)
    for net in range(len(terms.capacities)):
        room, passed, inward, outward = _fitted(terms, point[0], amounts, net)
        _load(flow, arcs[2 * len(amounts) + net], room, passed)
        for pin in range(terms.tails[net], terms.tails[net + 1]):
            sent = inward * min(room, max(0.0, amounts[pin]))
            received = outward * min(room, max(0.0, -amounts[pin]))
            _load(flow, arcs[pin], room, sent)
            _load(flow, arcs[len(amounts) + pin], room, received)
            flow.balance[terms.heads[pin]] += received - sent


@kernel
def _read(flow: Flow, arcs: Array, amounts: Array) -> None:
    for pin in range(len(amounts)):
        sent, received = arcs[pin], arcs[len(amounts) + pin]
        amounts[pin] = flow.residual[flow.twin[sent]] - flow.residual[flow.twin[received]]


@kernel
def _measure(terms: Terms, side: Array) -> tuple[float, float, float]:
    cut, unused, weight = 0.0, 0.0, fit_to_case(terms, side)
    for net in range(len(terms.capacities)):
        inside = 0
        for pin in range(terms.tails[net], terms.tails[net + 1]):
            inside += side[terms.heads[pin]]
        if 0 < inside < terms.tails[net + 1] - terms.tails[net]:
            cut, unused = cut + terms.capacities[net], unused + terms.unused[net]
    return cut, cut - unused, weight


@kernel
def _worth(terms: Terms, point: Array, amounts: Array) -> tuple[float, float, float]:
    surplus, traffic = -point[1] * terms.weights, 0.0
    for net in range(len(terms.capacities)):
        room, _, inward, outward = _fitted(terms, point[0], amounts, net)
        for pin in range(terms.tails[net], terms.tails[net + 1]):
            amount = min(room, max(-room, amounts[pin]))
            surplus[terms.heads[pin]] += amount * (inward if amount > 0 else outward)
            traffic += abs(amount)
    least, magnitude = least_surplus(terms.labels, surplus)
    return least, magnitude, traffic
