"""What all separators share: grow regions, then refine them while the bound rises."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from approxpart.bounds.prover import Proof, Prover
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.network import build_network
from approxpart.graph.adjacency import build_adjacency
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.refinement.packing import group_pieces
from approxpart.refinement.partitioner import Partitioner
from approxpart.refinement.reshaping import Reshaper
from approxpart.results import Partition
from approxpart.rounding.chopping import REMOVED
from approxpart.rounding.region_growing import Field
from approxpart.rules import PieceRule, SizeRule
from approxpart.rules.constraint import Limits
from approxpart.rules.constraints import Constraints
from approxpart.rules.sizes import require_light_nodes
from approxpart.run import Run
from approxpart.solve.assembly import assemble
from approxpart.solve.provers import piece_provers
from approxpart.solve.regions import Goal, Regions, grow_regions
from approxpart.solve.request import Request
from approxpart.solve.scheduler import Scheduler
from approxpart.solve.search import Search
from approxpart.solve.sized import best_partition


def separate(
    instance: Instance, goals: Sequence[Goal], rule: PieceRule, request: Request
) -> Partition:
    run = request.run
    for goal in goals if instance.node_costs is None else ():
        require_light_nodes(instance, goal.cap, goal.weights)
    regions = grow_regions(instance, goals, rule, request)
    provers = piece_provers(instance, [Measure(goal.weights, goal.cap) for goal in goals], request)
    if request.refine and not (
        instance.directed or instance.node_costs is not None or rule.subsets
    ):
        labels, proof = _repartitioned(instance, goals[0], regions.labels, provers, request)
    else:
        search = _reshaping(instance, goals, regions, provers, run) if request.refine else None
        scheduler = Scheduler(instance, run, search, provers)
        scheduler.consider(regions.labels)
        scheduler.run()
        assert scheduler.best is not None
        labels, proof = scheduler.best, scheduler.finish()
    result = assemble(instance, instance.pieces(labels), rule, proof, run, "region_growing")
    return regions.vouch_for(result, instance.cost(regions.labels))


def _most_bins(instance: Instance, goal: Goal) -> int:
    """Any light pieces fit into fewer than 2 W / cap bins."""
    return max(1, min(instance.size, math.ceil(2 * goal.weights.total / (goal.cap or 1)) - 1))


def _repartitioned(
    instance: Instance, goal: Goal, labels: Array, provers: list[Prover], request: Request
) -> tuple[Array, Proof | None]:
    room = goal.weights.window(Fraction(0), goal.cap, strict=True)[1]
    bins = group_pieces(instance.pieces(labels), goal.weights.units, room)
    count = max(int(bins.max()) + 1, _most_bins(instance, goal))
    rule = SizeRule((Fraction(0),) * count, (goal.cap,) * count, at_most=True)
    return best_partition(Constraints(instance, rule), request, provers, [bins])


def true_field(instance: Instance, regions: Regions) -> Field:
    """That of `regions`, with every edge and with costs that are not clipped."""
    on_nodes = instance.node_costs is not None
    network = build_network(instance.edges, directed=instance.directed, on_nodes=on_nodes)
    return regions.chopper.field._replace(network=network, costs=instance.prices)


def _reshaping(
    instance: Instance,
    goals: Sequence[Goal],
    regions: Regions,
    provers: list[Prover],
    run: Run,
) -> Search:
    field = true_field(instance, regions)
    starts = [_multilevel(instance, goal, int(cap), run) for goal, cap in zip(goals, field.caps)]

    def overlay(rng: np.random.Generator) -> Array:
        """Parts that are light under every measure: the intersections of a start for each."""
        layers = np.array([start(rng) for start in starts]).T
        labels = np.unique(layers, axis=0, return_inverse=True)[1].ravel().astype(np.int32)
        return np.where(layers.min(axis=1) < 0, REMOVED, labels)

    makers: list[Callable[[np.random.Generator], Array]] = [overlay]
    if not instance.directed:
        makers.append(regions.chopper)
    search = Search(Reshaper(instance, field, makers), instance, run, provers)
    search.start_from(regions.labels)
    search.step()
    return search


def _multilevel(
    instance: Instance, goal: Goal, cap: int, run: Run
) -> Callable[[np.random.Generator], Array]:
    """Starts from an ordinary partition for one measure, with the edges' directions ignored."""
    edges, count = instance.edges, _most_bins(instance, goal)
    on_nodes = instance.node_costs is not None
    prices, weights = instance.prices, goal.weights.units
    if on_nodes:
        edges = edges._replace(capacities=np.minimum(prices[edges.tails], prices[edges.heads]))
    limits = Limits(np.zeros(count, np.int64), np.full(count, cap), 0, False)
    graph = build_adjacency(edges, np.minimum(weights, cap))
    partitioner = Partitioner(graph, limits, run, thorough=False)

    def make(rng: np.random.Generator) -> Array:
        labels = partitioner.fresh(rng)
        if on_nodes:
            cut = labels[edges.tails] != labels[edges.heads]
            tails, heads = edges.tails[cut], edges.heads[cut]
            lower = labels[tails] < labels[heads]
            labels[np.where(lower, tails, heads)] = labels[weights > cap] = REMOVED
        return labels

    return make
