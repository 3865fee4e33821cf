"""Balanced cuts and partitions, as separators whose pieces are then grouped."""

import heapq
from fractions import Fraction

import numpy as np

from approxpart import options
from approxpart.amortized.divide import divide, whole_graph
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.results import Guarantee, Partition
from approxpart.rounding.region_growing import GROWTHS
from approxpart.rules import SizeRule
from approxpart.rules.constraints import Constraints
from approxpart.solve.regions import Goal, grow_regions
from approxpart.solve.request import Request
from approxpart.solve.sized import conclude, solve_sized


def by_region_growing(constraints: Constraints, request: Request, goal: Goal) -> Partition:
    instance, weights = constraints.instance, constraints.instance.weights
    options.choice("growth", request.growth, GROWTHS)
    weightless = weights.total == 0 and not constraints.rule.at_most
    if weightless or goal.rho == 0 or weights.of(weights.heaviest()) > goal.cap:
        return solve_sized(constraints, request, [])
    regions = grow_regions(instance, [goal], request)
    labels = _group(instance, instance.pieces(regions.labels), constraints.rule)
    return conclude(constraints, request, [labels], "region_growing", regions.guarantee)


def by_amortized_cuts(constraints: Constraints, request: Request) -> Partition:
    instance, weights = constraints.instance, constraints.instance.weights
    rest, steps = whole_graph(instance), np.zeros(instance.size, np.int32)
    while not steps.any() or constraints.sizes.loads(np.sign(steps))[0] > constraints.sizes.high[0]:
        removed, rest = divide(rest, weights, request.settings, request.run)
        steps[removed.nodes] = steps.max() + 1
    statement = (
        "Feige and Krauthgamer, Lemma 5.1: the amortized cuts that were made cost the ceiling "
        "together, which with O(log n)-approximate ratio cuts is O(log n) times the best bisection"
    )
    guarantee, labels = Guarantee(statement, instance.cost(steps)), (steps == 0).astype(np.int32)
    return conclude(constraints, request, [labels], "amortized", guarantee)


def _group(instance: Instance, pieces: Array, rule: SizeRule) -> Array:
    """Heaviest piece first, each into the lightest part.

    A piece that does not start a part weighs at most the mean part's weight, and joins a part that
    weighs less than that, which is what the limits of both problems allow for.
    """
    sums = instance.weights.sums(pieces, int(pieces.max()) + 1)
    parts = [(Fraction(0), 0, part) for part in range(len(rule.max_weights))]
    labels = np.empty(len(sums), np.int32)
    for piece in sorted(range(len(sums)), key=sums.__getitem__, reverse=True):
        load, count, labels[piece] = parts[0]
        heapq.heapreplace(parts, (load + sums[piece], count + 1, parts[0][2]))
    return labels[pieces]
