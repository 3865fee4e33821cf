"""Bisection by balanced cuts of least range under random weights."""

import numpy as np

from approxpart import effort, options
from approxpart.graph.spanning import rank_edges
from approxpart.primitives.arrays import Array
from approxpart.range_cuts.balanced import narrowest_balanced_side
from approxpart.solve.objectives.edge_cut import EdgeCut
from approxpart.solve.request import Request
from approxpart.solve.solver import Source


def by_random_ranges(problem: EdgeCut, request: Request) -> Source:
    instance, rule, run = problem.instance, problem.constraints.rule, request.run
    options.refuse('with method="random_range"', separate=rule.separate is not None)
    if not request.bound:
        request.settings.refuse("with bound=False")
    weights, edges = instance.weights, instance.edges
    lighter = int(rule.max_weights[1] < rule.max_weights[0])
    wanted = weights.total - rule.max_weights[1 - lighter]
    paid = edges.capacities > 0
    tails, heads = np.tile(edges.tails[paid], 2), np.tile(edges.heads[paid], 2)
    copies = edges.capacities[paid]
    if len(copies):  # within a range that keeps the random weights apart
        copies = np.clip(copies / max(copies.min(), np.median(copies) / 16), 1, 1e6)

    def trial(rng: np.random.Generator) -> Array:
        """An edge of capacity c stands for c parallel edges, of which only the extremes matter."""
        least = 1 - rng.random(len(copies)) ** (1 / copies)
        spread = rng.random(len(copies)) ** (1 / np.maximum(copies - 1, 1e-9))
        ranked = rank_edges(
            edges.size, tails, heads, np.append(least, least + (1 - least) * spread)
        )
        side = narrowest_balanced_side(ranked, weights, wanted, "semi_online", run.inside_task())
        return np.where(side, lighter, 1 - lighter).astype(np.int32)

    found: list[Array] = []
    trials = max(
        1, min(effort.RANDOM_RANGE_TRIALS, 4 * edges.size, effort.RANDOM_RANGE_NODES // edges.size)
    )
    share, done = 0.2 if request.refine else 0.5 if request.bound else 0.9, 0
    while not found or (not run.expired(share) and done < trials * (50 if run.timed else 1)):
        found = [min(found + run.map(trial, run.spawn(run.lanes)), key=instance.cost)]
        done += run.lanes
    return Source("random_range", found)
