"""The methods for separators. Region growing gives the first answer, and carries its guarantee."""

from collections.abc import Sequence

from approxpart import effort, options
from approxpart.bounds.trees.layout import Measure
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.results import Partition
from approxpart.rules import PieceRule
from approxpart.rules.limits import limit_rule
from approxpart.rules.sizes import require_light_nodes
from approxpart.solve.objectives.edge_cut import EdgeCut
from approxpart.solve.objectives.pieces import Pieces, UndirectedPieces
from approxpart.solve.regions import Goal, grow_regions
from approxpart.solve.request import Request
from approxpart.solve.solver import Source, search_and_prove, solve

METHODS = ("region_growing", "auto", "exact")


def refuse_rounding_options(method: str, request: Request, **given: bool) -> None:
    """Only region growing has a metric, and only a paper's method an answer before refinement."""
    if method != "region_growing":
        given |= {"metric": request.metric is not None, "growth": request.growth != "auto"}
        options.refuse(f'with method="{method}"', **given, rounding=request.rounding != "best")
    if method == "auto":
        options.refuse('with method="auto"', **{"refine=False": not request.refine})
        if not request.bound:
            request.settings.refuse("with bound=False")


def _partitioned(problem: UndirectedPieces, request: Request) -> list[Array]:
    """What `partition` finds with the same seed and no bound, for the fewest parts that leave room.
    There is none where heavy nodes might not fit those."""
    weights, cap = problem.instance.weights, problem.measures[0].cap
    count = weights.total // cap + 1 if cap else 0
    room = (
        count * cap - weights.total - (count - 1) * (weights.of(weights.heaviest()) - weights.unit)
    )
    if room < 0 or not 2 <= count <= min(problem.instance.size, effort.MOST_PARTS_OF_A_START):
        return []
    if problem.only_answer() is not None or request.run.expired(0.5) or request.long.goes_on:
        return []
    parts = EdgeCut(problem.instance, limit_rule(weights, count, None, cap))
    with request.run.afresh(effort.SEARCH_FLOORS[1] if request.bound else 1 / 2) as run:
        alone = request._replace(run=run, bound=False, exact=False)
        return [search_and_prove(parts, alone, Source(""))[0]]


def separate(
    instance: Instance, goals: Sequence[Goal], rule: PieceRule, request: Request, method: str
) -> Partition:
    for goal in goals if rule.node_costs is None else ():
        require_light_nodes(instance, goal.cap, goal.weights)
    measures, source, makers = (
        [Measure(goal.weights, goal.cap) for goal in goals],
        Source(method),
        [],
    )
    if method == "region_growing":
        regions = grow_regions(instance, goals, rule, request)
        source = regions.source(instance, regions.labels)
        makers = [] if instance.directed else [regions.chopper]
    if instance.directed or rule.subsets or rule.node_costs is not None:
        return solve(Pieces(instance, rule, measures, *makers), request, source)
    problem = UndirectedPieces(instance, rule, measures[0])
    if request.refine:
        pieces = map(instance.pieces, [*source.answers, *_partitioned(problem, request)])
        source = source._replace(answers=list(map(problem.binned.derive, pieces)))
    return solve(problem, request, source)
