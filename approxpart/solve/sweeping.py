"""The methods "auto" and "exact". Without `refine`, "auto" only sweeps along the LP's metric."""

import numpy as np

from approxpart import effort
from approxpart.bounds.trees.prover import TreeProver
from approxpart.graph.sweep import metric_graph
from approxpart.primitives.arrays import Array
from approxpart.refinement.splitting import split_recursively
from approxpart.solve.heuristics import Mending, multilevel
from approxpart.solve.objectives.edge_cut import EdgeCut
from approxpart.solve.provers import tree_prover
from approxpart.solve.request import Request
from approxpart.solve.solver import Source, open_context


def plain_source(problem: EdgeCut, request: Request) -> Source:
    if request.refine:
        if not request.bound:
            request.settings.refuse("with bound=False")
        return Source("exact" if request.exact else "auto")
    context = open_context(problem, request)
    trees = tree_prover(problem.constraints, context)
    trees.solve(trees.useful_work(context.budget) * effort.LAST_TRY, 0.8)
    labels = problem.only_answer()
    labels = _best_sweep(problem, request, trees) if labels is None else labels
    labels = problem.any_answer(context, None) if labels is None else labels
    return Source("auto", [labels], prover=trees)


def _best_sweep(problem: EdgeCut, request: Request, trees: TreeProver) -> Array | None:
    """The best of a few recursive sweeps, each moved only as far as the rule demands."""
    instance, run, limits = problem.instance, request.run, problem.constraints.limits()
    heuristic, parts = multilevel(instance.adjacency, limits, run), np.arange(len(limits.high))
    mending = Mending(heuristic, problem.constraints, run)
    metric = metric_graph(instance.edges, trees.guide(), instance.weights.units)

    def sweep(rng: np.random.Generator) -> Array:
        labels = split_recursively(metric, limits, parts, rng, run, sweep=True)
        return mending.mend(heuristic.scheme.repair(labels, rng), rng)

    found = list[Array]()
    for _ in range(max(1, effort.MOST_ROUNDINGS // run.lanes)):
        found += filter(problem.admits, run.map(sweep, run.spawn(run.lanes)))
        if heuristic.impossible:
            raise problem.constraints.failure(proven=True)
        if run.expired(0.95):
            break
    return min(found, key=problem.value, default=None)
