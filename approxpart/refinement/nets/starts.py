"""First partitions of a coarse hypergraph: a portfolio for two parts, and recursion for more."""

from collections.abc import Callable

import numpy as np

from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.primitives.random import new_state
from approxpart.refinement.moves import count_nodes, loosened
from approxpart.refinement.nets.coarsening import contract, nets_at, pins_of
from approxpart.refinement.nets.moves import new_mover, rebalance, refine
from approxpart.refinement.splitting import fair_window
from approxpart.rules.constraint import FREE, Limits

ROUNDS = 4  # of moves for each try


def best_halves(graph: Incidence, limits: Limits, tries: int, rng: np.random.Generator) -> Array:
    """The best of some refined starts. One side grows greedily, or breadth first, or at random."""
    size, fixed, random = (
        len(graph.weight),
        np.flatnonzero(limits.fixed_part != FREE),
        new_state(rng),
    )
    limits, movers = loosened(graph, limits), []
    for attempt in range(tries):
        side, kind = int(rng.integers(2)), attempt % 4
        order = rng.permutation(size)
        if kind == 1:
            _breadth_first(graph, order.copy(), order)
        share = (limits.low[side] + limits.high[side]) / max(1, (limits.low + limits.high).sum())
        taken = np.searchsorted(np.cumsum(graph.weight[order]), share * graph.weight.sum())
        labels = np.full(size, 1 - side, np.int32)
        labels[order[: max(1, taken * (kind % 2))]] = side
        labels[fixed] = limits.fixed_part[fixed]
        fill_empty_parts(graph, limits, labels, rng)
        rebalance(mover := new_mover(graph, limits, labels, random))
        refine(mover, ROUNDS)
        movers.append((mover.score[0], mover.value[0], attempt, labels))
    return min(movers)[-1]


@kernel
def _breadth_first(graph: Incidence, roots: Array, order: Array) -> None:
    seen, is_open = np.zeros(len(order), np.bool_), np.ones(len(graph.cost), np.bool_)
    count = done = 0
    for root in roots:
        if not seen[root]:
            seen[root], order[count], count = True, root, count + 1
        while done < count:
            for net in nets_at(graph, order[done]):
                for node in pins_of(graph, net)[: len(order) * is_open[net]]:
                    if not seen[node]:
                        seen[node], order[count], count = True, node, count + 1
                is_open[net] = False
            done += 1


def split_recursively(
    graph: Incidence, limits: Limits, slots: Array, halve: Callable[[Incidence, Limits], Array]
) -> Array:
    """Labels among `slots` that come near their limits. Some slots may stay empty.

    Under "km1" each side keeps its share of a net that is cut, as cutting that again costs again.
    """
    if len(slots) == 1 or len(graph.weight) == 1:
        fixed = limits.fixed_part if len(limits.fixed_part) else np.full(len(graph.weight), FREE)
        return np.where(fixed == FREE, slots[0], fixed).astype(np.int32)
    halves = np.split(slots, [len(slots) // 2])
    sides = halve(graph._replace(km1=True), _limits_of_halves(graph, limits, halves))
    labels = np.empty(len(sides), np.int32)
    for side, half in enumerate(halves):
        if (inside := sides == side).any():
            places = np.where(inside, np.cumsum(inside) - 1, -1).astype(np.int32)
            per_node = {name: getattr(limits, name) for name in ("fixed_part", "loads")}
            kept = {name: rows[inside] for name, rows in per_node.items() if len(rows)}
            inner = contract(graph, places, whole_nets=not graph.km1)
            labels[inside] = split_recursively(inner, limits._replace(**kept), half, halve)
    return labels


def _limits_of_halves(graph: Incidence, limits: Limits, halves: list[Array]) -> Limits:
    def windows(weight: Array, low: Array, high: Array) -> Array:
        total = int(weight.sum())
        least, most = fair_window(total, (low, high), *halves)
        return np.array([[least, total - most], [most, total - least]])

    low, high = windows(graph.weight, limits.low, limits.high)
    made = Limits(low, high, 0)
    if len(limits.loads):
        each = np.array([*map(windows, limits.loads.T, limits.least.T, limits.most.T)])
        least, most = (np.ascontiguousarray(each[:, end].T) for end in range(2))
        made = Limits(
            least.sum(axis=1), most.sum(axis=1), 0, loads=limits.loads, least=least, most=most
        )
    sides = np.where(limits.fixed_part == FREE, FREE, np.isin(limits.fixed_part, halves[1]))
    return made._replace(fixed_part=sides.astype(np.int32))


def fill_empty_parts(
    graph: Incidence, limits: Limits, labels: Array, rng: np.random.Generator
) -> None:
    """Each gets a free node that fits it, and that is in few nets, from a part that can spare
    one."""
    sizes = count_nodes(limits, labels)
    if sizes.min() >= limits.least_nodes:
        return
    free = limits.fixed_part == FREE if len(limits.fixed_part) else True
    dearness = np.diff(graph.start) * rng.uniform(1, 2, len(labels))
    for part in np.flatnonzero(sizes == 0).tolist():
        able = np.flatnonzero(free & (sizes[labels] > 1) & (graph.weight <= limits.high[part]))
        if len(able):
            node = able[dearness[able].argmin()]
            sizes[labels[node]] -= 1
            labels[node], sizes[part] = part, 1
