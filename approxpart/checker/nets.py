"""The checker's own reading of nets: what they cost, and which an objective pays for."""

import numpy as np

from approxpart.checker.fields import floats, require
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance, rebuilt
from approxpart.graph.nets import Nets
from approxpart.graph.tables import net_tables
from approxpart.primitives.arrays import Array, offsets
from approxpart.rules import SizeRule


def paid(instance: Instance, labels: Array, objective: str) -> Array:
    """The edges or nets that labels cut, each as often as it is paid for. -1 is in no part."""
    if not isinstance(instance, NetInstance):
        tails, heads = labels[instance.tails], labels[instance.heads]
        return np.flatnonzero((tails != heads) & (tails >= 0) & (heads >= 0))
    touches = _distinct(instance.nets.owners, labels[instance.nets.pins])[0]
    further = touches[1:][touches[1:] == touches[:-1]]  # a net for each part after its first
    return np.unique(further) if objective == "cut" else further


def _distinct(nets: Array, members: Array) -> tuple[Array, Array]:
    """The different pairs in sorted order, without those whose member is negative."""
    keys = np.sort((nets.astype(np.int64) << 32 | members)[members >= 0])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return keys >> 32, (keys & (2**32 - 1)).astype(np.int32)


def nets_of(nets: Array, members: Array, count: int) -> tuple[Nets, Array]:
    """From pairs of a net and a node: the nets with two nodes or more, and which those are."""
    nets, members = _distinct(nets, members)
    sizes = np.bincount(nets, minlength=count)
    return Nets(offsets(sizes[sizes > 1]), members[sizes[nets] > 1]), sizes > 1


def priced(instance: Instance, rule: SizeRule) -> Instance:
    """What the objective pays for. A node's volume is the parts that it and its neighbours touch,
    less one."""
    is_hypergraph = instance.tables.net_names is not None
    require(not (is_hypergraph and rule.connected), "a hypergraph has no rule of connected parts")
    if rule.objective != "volume":
        return instance
    require(not is_hypergraph, "communication volume is an objective for graphs")
    nodes = np.arange(instance.size)
    owners = np.concatenate([nodes, instance.tails, instance.heads])
    members = np.concatenate([nodes, instance.heads, instance.tails])
    nets, kept = nets_of(owners, members, instance.size)
    return rebuilt(instance, net_tables(instance.nodes, nets), np.ones(kept.sum(), np.int64))


def joins(instance: Instance, labels: Array) -> tuple[Array, Array]:
    """The edges inside the parts, or edges that link up the nodes which share a net and a part."""
    if not isinstance(instance, NetInstance):
        inside = labels[instance.tails] == labels[instance.heads]
        return instance.tails[inside], instance.heads[inside]
    pins = instance.nets.pins
    keys = instance.nets.owners.astype(np.int64) << 32 | labels[pins]
    order = np.argsort(keys, kind="stable")
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    return pins[order[same]], pins[order[same + 1]]


class Pins:
    """Flows through nets, with an amount for each pin: what its node sends into its net.

    A net passes on all that it takes in, which is at most its room. So the nodes of one side send
    at most that room into a net that is cut, and nothing into any other. No sum has more than
    `terms` terms.
    """

    def __init__(self, instance: NetInstance) -> None:
        self._size, self._pins, self._owners = (
            instance.size,
            instance.nets.pins,
            instance.nets.owners,
        )
        self.capacities = instance.capacities.astype(np.float64)
        degree = np.bincount(self._pins, minlength=1).max()
        self.terms = int(degree) + int(instance.nets.sizes.max(initial=0)) + 16

    def summed(self, values: Array) -> Array:
        return values

    def outflow(self, amounts: Array, unit: float, room: Array) -> tuple[Array, float]:
        """What each node sends, and the sum of all amounts. They are scaled down until they fit."""
        amounts, owners = floats(amounts, "a flow"), self._owners
        require(amounts.shape == owners.shape, "a flow has not an amount per pin")
        with np.errstate(over="ignore"):
            amounts = np.clip(amounts * unit, -room[owners], room[owners])
        amounts[np.abs(amounts) < 1e-200] = 0  # so that nothing underflows
        ways = np.maximum(amounts, 0), np.maximum(-amounts, 0)
        sums = [np.bincount(owners, way, len(room)) for way in ways]
        passed = np.minimum(room, np.minimum(*sums))
        sent, received = (
            np.bincount(self._pins, way * (passed / np.maximum(whole, 1e-200))[owners], self._size)
            for way, whole in zip(ways, sums)
        )
        return sent - received, float(np.abs(amounts).sum())
