"""Separators by region growing: its pieces are the first answer, and carry its guarantee."""

from collections.abc import Sequence
from fractions import Fraction

from approxpart.bounds.trees.layout import Measure
from approxpart.graph.instance import Instance
from approxpart.refinement.packing import group_pieces
from approxpart.results import Partition
from approxpart.rules import PieceRule
from approxpart.rules.sizes import require_light_nodes
from approxpart.solve.objectives.pieces import Pieces, RemovedNodes, UndirectedPieces
from approxpart.solve.regions import Goal, grow_regions
from approxpart.solve.request import Request
from approxpart.solve.solver import solve


def separate(
    instance: Instance, goals: Sequence[Goal], rule: PieceRule, request: Request
) -> Partition:
    for goal in goals if rule.node_costs is None else ():
        require_light_nodes(instance, goal.cap, goal.weights)
    regions = grow_regions(instance, goals, rule, request)
    measures = [Measure(goal.weights, goal.cap) for goal in goals]
    source = regions.source(instance, regions.labels)
    if instance.directed or rule.subsets or rule.node_costs is not None:
        objective = Pieces if rule.node_costs is None else RemovedNodes
        makers = [] if instance.directed else [regions.chopper]
        return solve(objective(instance, rule, measures, *makers), request, source)
    if request.refine:
        room = instance.weights.window(Fraction(0), goals[0].cap, strict=True)[1]
        bins = group_pieces(instance.pieces(regions.labels), instance.weights.units, room)
        source = source._replace(answers=[bins])
    return solve(UndirectedPieces(instance, rule, measures[0], source.answers[0]), request, source)
