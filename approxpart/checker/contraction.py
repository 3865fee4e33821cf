"""The checker's own reading of fixed nodes, groups and migration: the graph that a proof is about.

Each set of nodes that must share a part is replaced by the first of them. Under a migration cost,
each node gets an edge of that capacity to the node that is fixed in its old part. Where there is
none, a weightless one is added at the end. A partition then cuts just what the answer pays.
"""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from approxpart.checker.fields import require
from approxpart.checker.nets import nets_of, priced
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance
from approxpart.graph.numbers import extended
from approxpart.graph.tables import Tables, net_tables
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule


class Contraction(NamedTuple):
    original: Instance
    instance: Instance
    place: Array  # of each of the caller's nodes
    fixed_part: Array  # per node of `instance`: its part, or -1
    real: int  # the nodes before those that were added

    def labels_of(self, labels: Array) -> Array:
        """An answer's labels, which must keep the fixed nodes and the groups."""
        contracted = self.fixed_part.astype(np.int64)
        contracted[self.place] = labels
        require((contracted[self.place] == labels).all(), "nodes that belong together are apart")
        require(
            ((contracted == self.fixed_part) | (self.fixed_part < 0)).all(),
            "a fixed node is in another part",
        )
        return contracted


def locate(instance: Instance, nodes: Iterable[Hashable], role: str) -> list[int]:
    found = [instance.positions.get(node, -1) for node in nodes]
    require(-1 not in found, f"{role} names a node that the graph lacks")
    return found


def contract(original: Instance, rule: SizeRule) -> Contraction:
    size, cost = original.size, rule.migration.cost if rule.migration else 0
    paying = priced(original, rule)
    if not (rule.fixed or rule.together or cost):
        return Contraction(original, paying, np.arange(size), np.full(size, -1, np.int32), size)
    fixed = locate(original, (node for node, _ in rule.fixed), "fixed")
    parts = [part for _, part in rule.fixed]
    place = _classes(original, rule, fixed, parts)
    real, terminal = int(place.max()) + 1, dict(zip(parts, place[fixed].tolist()))
    require(len(set(terminal.values())) == len(terminal), "the rule joins nodes of different parts")
    old = np.array(rule.migration.old_parts if rule.migration and cost else (), np.int64)
    added = [part for part in np.unique(old[old >= 0]).tolist() if part not in terminal]
    terminal |= {part: real + number for number, part in enumerate(added)}
    fixed_part, terminals = (
        np.full(real + len(added), -1, np.int32),
        np.zeros(len(rule.max_weights), int),
    )
    fixed_part[list(terminal.values())], terminals[list(terminal)] = (
        list(terminal),
        list(terminal.values()),
    )
    payers = np.flatnonzero(old >= 0)
    tails = place[np.append(paying.tails, payers)]
    heads = np.append(place[paying.heads], terminals[old[payers]])
    costs = extended(paying.given, cost, len(payers)) if cost else paying.given
    if isinstance(paying, NetInstance):
        moves = np.arange(len(paying.given), len(costs))
        owners = np.concatenate([paying.nets.owners, moves, moves])
        members = np.concatenate([place[paying.nets.pins], tails, heads])
        nets, proper = nets_of(owners, members, len(costs))
        tables = net_tables(range(len(fixed_part)), nets)
    else:
        proper = tails != heads
        tables = Tables(range(len(fixed_part)), tails[proper], heads[proper], False, {}, {})
    instance = paying.reweighted(
        tables, costs[proper], lambda weights: weights.merged(place, len(fixed_part))
    )
    return Contraction(original, instance, place, fixed_part, real)


def _classes(original: Instance, rule: SizeRule, fixed: list[int], parts: list[int]) -> Array:
    """Each node's set, numbered by its first node. A spare node stands for each part and group."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size, count = original.size, len(rule.max_weights)
    members, hubs = list(fixed), [size + part for part in parts]
    for number, group in enumerate(rule.together):
        members += locate(original, group, "together")
        hubs += [size + count + number] * len(group)
    shape = (size + count + len(rule.together),) * 2
    links = coo_array((np.ones(len(hubs)), (np.array(members, int), np.array(hubs, int))), shape)
    found = connected_components(links, directed=False)[1][:size]
    _, first, inverse = np.unique(found, return_index=True, return_inverse=True)
    return np.unique(first[inverse], return_inverse=True)[1]
