"""Annealing the boundary of a hypergraph's partition, with the prices of `relaxing`."""

from functools import partial
from typing import Any

import numpy as np

from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, kernel, subroutine, wide
from approxpart.refinement.nets.coarsening import nets_at
from approxpart.refinement.nets.counts import TOUCHED, Counts, new_counts, recount, shift, survey
from approxpart.refinement.prices import (
    State,
    begin_sweep,
    best_saving,
    charge_in,
    draw_noise,
    end_sweep,
    mean_saving,
    transfer,
)
from approxpart.refinement.relaxing import Annealer, Cooling


class NetAnnealer(Annealer):
    def _is_thin(self, graph: Any) -> bool:
        return False

    def _begin(self, graph: Any, state: State) -> tuple[Cooling, tuple[float, float, int]]:
        counts = new_counts(graph, state.label, len(state.price), state.margin)
        counts = counts._replace(woken=state.active, is_woken=state.listed)
        value = recount(graph, counts)
        return partial(_cool, graph, counts, state), (value, *_measure(graph, counts, state))


@kernel
def _measure(graph: Incidence, counts: Counts, state: State) -> tuple[float, int]:
    """Fill in the weights. Return the typical loss of a move across the cut, and the pins of the
    nodes at the cut."""
    spread, border, pins = 0.0, 0, 0
    for node, part in enumerate(state.label):
        for which in range(len(state.cheapest)):
            state.weight[part, which] += state.load[node, which]
        squares = 0.0
        for net in nets_at(graph, node):
            others = wide(graph.first[net + 1]) - graph.first[net] - 1
            squares += (counts.spread[net] > 1) * graph.cost[net] ** 2 / others
        if squares > 0 and state.margin[node] < np.inf:
            spread, border = spread + np.sqrt(squares), border + 1
            pins += len(nets_at(graph, node))
    return spread / max(1, border), pins


@subroutine
def _sweep(graph: Incidence, counts: Counts, state: State, heat: float, stiffness: float) -> int:
    """Offer each active node its best move. Return the work."""
    margin, work, seed = state.margin, 0, state.random[0]
    for place in range(state.active[-1]):
        seed, noise = draw_noise(seed)
        node, allowed = index(state.active[index(place)]), heat * noise
        source, (saving, cheapest) = index(state.label[node]), best_saving(state, node)
        if margin[node] - saving > allowed:
            continue
        work += 12 + 2 * len(nets_at(graph, node))
        loss, nearby = survey(graph, counts, node)
        if cheapest != source and counts.saving[cheapest] == 0:
            counts.near[nearby], counts.saving[cheapest], nearby = cheapest, TOUCHED, nearby + 1
        target, best, held, strongest, bits = source, -np.inf, 0.0, 0.0, seed
        for slot in range(nearby):
            part, bits = index(counts.near[index(slot)]), bits * np.uint64(0x9E3779B97F4A7C15)
            saved, counts.saving[part] = counts.saving[part], 0.0
            worth = saved - charge_in(state, node, part) + heat / 64 * wide(bits >> np.uint64(58))
            strongest = max(strongest, saved)
            if worth > best:
                target, best, held = part, worth, saved
        margin[node], loss = loss - strongest, loss - held
        if target == source or loss - mean_saving(state, node, source, target, stiffness) > allowed:
            continue
        margin[node] = held - strongest - loss
        state.change[0] += loss
        transfer(state, node, source, target, stiffness)
        work += shift(graph, counts, wide(node), wide(target))
    state.random[0] = seed
    return 2 * work + state.active[-1]


@kernel
def _cool(graph: Incidence, counts: Counts, state: State, heats: Array, stiffnesses: Array) -> int:
    work = 0
    for sweep, heat in enumerate(heats):
        work += begin_sweep(state, sweep, heat, stiffnesses[sweep])
        work += _sweep(graph, counts, state, heat, stiffnesses[sweep])
        end_sweep(state)
    return work
