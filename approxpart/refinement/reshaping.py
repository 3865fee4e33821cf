"""Local search for the separators that no scheme coarsens.

Those are separators of directed graphs, separators that remove nodes, and those with several
weight measures. Each is a row of bins, none too heavy: an edge is cut if it joins two bins, and an
arc if it leads to an earlier one. Simulated annealing moves nodes between the bins.
"""

from collections.abc import Callable, Sequence

import numpy as np

from approxpart.bounds.trees.network import Network
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, kernel, subroutine, wide
from approxpart.primitives.random import below, new_state, uniform
from approxpart.refinement.multilevel import Level, Plan, Scheme
from approxpart.refinement.pace import Sweeps
from approxpart.rounding.chopping import REMOVED
from approxpart.rounding.region_growing import Field
from approxpart.rules.constraint import Limits

STEPS_PER_NODE = 400
MOST_WORK = 40_000_000  # arcs looked at in one annealing run
JUMPS = 0.15  # the share of proposals that ignore the neighbours' bins


@inline
def _clash(network: Network, layer: int, label: int, other: int) -> bool:
    """Whether an arc of `layer` from bin `own` to bin `other` is cut."""
    if other == REMOVED:
        return False
    return label != other if network.layers == 1 else label > other if layer == 0 else label < other


@subroutine
def _price(field: Field, label: Array, node: int, bin_: int) -> float:
    """The cost of the edges that are cut, or the neighbours that must go, with `node` in a bin."""
    network, size, price = field.network, len(label), 0.0
    for layer in range(network.layers):
        for arc in range(
            network.first[node + layer * size], network.first[node + layer * size + 1]
        ):
            if _clash(network, layer, bin_, label[network.head[arc] - layer * size]):
                price += field.costs[network.column[arc]]
    return price


@subroutine
def _put(field: Field, label: Array, loads: Array, node: int, bin_: int) -> None:
    for measure in range(len(field.caps)):
        loads[label[node], measure] -= field.units[measure, node]
        loads[bin_, measure] += field.units[measure, node]
    label[node] = bin_


@subroutine
def _fits(field: Field, loads: Array, node: int, bin_: int) -> bool:
    for measure in range(len(field.caps)):
        if loads[bin_, measure] + field.units[measure, node] > field.caps[measure]:
            return False
    return True


@kernel
def _anneal(
    field: Field, label: Array, loads: Array, heat: tuple[float, float], steps: int, random: Array
) -> None:
    """`loads` has a row per bin and a last one for the removed nodes. No bin ever overflows."""
    network, size, on_nodes = field.network, len(label), field.network.own_column[0] == 0
    active, listed, count = np.empty(size, np.int64), np.zeros(size, np.bool_), 0
    for node in range(size):
        if label[node] == REMOVED or _price(field, label, node, wide(label[node])) > 0:
            active[count], listed[node] = node, True
            count += 1
    for step in range(steps if count else 0):
        temperature = heat[0] + (heat[1] - heat[0]) * step / steps
        node = active[below(random, count)] if uniform(random) > JUMPS else below(random, size)
        mirror, target = node + size * below(random, network.layers), below(random, len(loads) - 1)
        degree = wide(network.first[mirror + 1]) - network.first[mirror]
        if degree and uniform(random) > JUMPS:
            target = wide(label[network.head[network.first[mirror] + below(random, degree)] % size])
        if on_nodes and label[node] != REMOVED and uniform(random) < 0.5:
            target = REMOVED
        if target == label[node] or (target != REMOVED and not _fits(field, loads, node, target)):
            continue
        change = field.costs[node] if target == REMOVED else _price(field, label, node, target)
        if label[node] == REMOVED:
            change -= field.costs[node]
        elif not on_nodes:
            change -= _price(field, label, node, wide(label[node]))
        if change > 0 and change > -temperature * np.log(1 - uniform(random)):
            continue
        _put(field, label, loads, node, target)
        for layer in range(network.layers):
            mirror = node + layer * size
            for arc in range(network.first[mirror], network.first[mirror + 1]):
                other = network.head[arc] - layer * size
                if on_nodes and target != REMOVED and _clash(network, layer, target, label[other]):
                    _put(field, label, loads, other, wide(REMOVED))
                if not listed[other]:
                    active[count], listed[other] = other, True
                    count += 1


@kernel
def _fill_bins(weights: Array, caps: Array, bins: Array) -> None:
    """Next fit: pieces in order, with an empty bin after each full one."""
    load, current = np.zeros(len(caps), np.int64), 1
    for piece in range(len(bins)):
        full = False
        for measure in range(len(caps)):
            full |= load[measure] + weights[piece, measure] > caps[measure]
        current += 2 * full
        for measure in range(len(caps)):
            load[measure] = weights[piece, measure] + (0 if full else load[measure])
        bins[piece] = current


class Bins(Scheme):
    """A scheme of one level that anneals what the `makers` give. `field` has the costs and caps.

    Its labels are pieces or, given a number of `bins`, those bins.
    """

    def __init__(
        self,
        instance: Instance,
        field: Field,
        makers: Sequence[Callable[[np.random.Generator], Array]],
        bins: int | None = None,
    ) -> None:
        self._count = bins
        self.instance, self.field, self.makers = instance, field, makers
        self.sweeps = Sweeps(0)  # it takes no notice
        step_work = 8 + 2 * len(field.network.head) // instance.size
        self._steps = min(STEPS_PER_NODE * instance.size, MOST_WORK // step_work)
        self._work = 200_000 + self._steps * step_work + 100 * len(field.network.head)

    @property
    def work(self) -> int:
        return self._work

    def violation(self, labels: Array) -> float:
        loads, counts = self._loads(labels)[:-1], np.bincount(labels + 1)[1:]
        alone = counts == (self.instance.node_costs is None)  # such a node was checked exactly
        return float(np.maximum(loads - self.field.caps, 0)[~alone].sum())

    def plan(self, labels: Array | None, rng: np.random.Generator) -> Plan:
        finest = Level(self.instance.adjacency, Limits(0 * self.field.caps, self.field.caps, 0))
        maker = self.makers[int(rng.integers(len(self.makers)))]
        refiners = [lambda _, labels: self._anneal(labels, rng)]
        return Plan(finest, lambda *_: None, lambda _: maker(rng), refiners)

    def _anneal(self, labels: Array, rng: np.random.Generator) -> Array:
        cut = self.instance.prices[self.instance.paid_for(labels)]
        scale = float(np.median(cut[cut > 0])) if cut.any() else 0.0
        for heat, share in ((scale * rng.uniform(0.1, 0.6), 0.85), (scale * 0.05, 0.15)):
            labels = labels.astype(np.int32) if self._count else self._bins(labels, rng)
            spare = self._count - 1 - int(labels.max()) if self._count else 1
            loads, steps = self._loads(labels, spare), int(share * self._steps)
            _anneal(self.field, labels, loads, (heat, 0.0), steps, new_state(rng))
        return labels if self._count else self.instance.pieces(labels)

    def _loads(self, labels: Array, spare: int = 0) -> Array:
        loads = np.zeros((labels.max() + 2 + spare, len(self.field.caps)), np.int64)
        np.add.at(loads, labels, self.field.units.T)
        return loads

    def _bins(self, labels: Array, rng: np.random.Generator) -> Array:
        pieces = self.instance.pieces(labels)
        weights = self._loads(pieces)[:-1]
        order = np.arange(len(weights)) if self.instance.directed else rng.permutation(len(weights))
        bins, placed = np.empty(len(order), np.int32), np.full(len(order) + 1, REMOVED, np.int32)
        _fill_bins(weights[order], self.field.caps, bins)
        placed[order] = bins
        return placed[pieces]
