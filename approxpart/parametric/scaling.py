"""Algorithm 3 of Aissi, McCormick and Queyranne: narrow the region to a cell in which no edge's
cost changes much against the others, and list that cell's near-minimum cuts once."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart.affine import whole_multiple
from approxpart.graph.spanning import Ranked, spanning_forest
from approxpart.min_cuts.deterministic import nagamochi_ibaraki
from approxpart.min_cuts.enumeration import cuts_up_to
from approxpart.min_cuts.minor import combine
from approxpart.parametric.costs import AffineCosts
from approxpart.parametric.polytope import Polytope
from approxpart.primitives.arrays import Array, stable_order
from lp import Piece, maximize_concave

GROWTH = Fraction(9, 8)  # the paper's epsilon squared: from one rung of the scale to the next
# Within a cell, and relative to the critical edge, a cut's cost changes by at most the factor
# GROWTH, plus GROWTH - 1 from edges below the scale. Going there and back gives:
NEAR = 2 * GROWTH**2 - 1
MOST_EDGES = 300


class Best(NamedTuple):
    """The maximum over a polytope, and cuts whose least is nowhere above it there."""

    value: Fraction
    point: tuple[Fraction, ...]
    cuts: list[Piece]


def maximize_by_scaling(costs: AffineCosts, region: Polytope) -> Best:
    """`region` must not be empty, and no cost may be negative in it."""
    if len(region.vertices) == 1:
        cut = costs.oracle(region.centre())
        return Best(cut.at(region.centre()), region.centre(), [cut])
    edges, found = costs.graph.costs.T.astype(object), list[Best]()
    one, other = np.triu_indices(len(edges), 1)
    cell = _locate(costs, region, edges[one] - edges[other], found)
    critical = None if cell is None else _critical_edge(costs, cell)
    if cell is not None and critical is not None:
        rung, rungs = (GROWTH - 1) / len(edges), []
        while rung <= GROWTH * len(edges):
            rungs.append(edges * rung.denominator - edges[critical] * rung.numerator)
            rung *= GROWTH
        cell = _locate(costs, cell, np.concatenate(rungs), found)
    if cell is not None:
        found.append(_by_near_minimum_cuts(costs, cell))
    best = max(found, key=lambda local: local.value)
    cuts = [cut for local in found for cut in local.cuts]
    proof = maximize_concave(cuts + region.pieces()).proof
    return best._replace(cuts=[piece for piece, _ in proof if not piece.wall])


def _locate(
    costs: AffineCosts, cell: Polytope, planes: Array, found: list[Best]
) -> Polytope | None:
    """The cell of `planes` that may hold a better point than those `found` on the way, or None.

    A side test solves the problem on a random plane, one dimension down. The cuts that prove that
    maximum can exceed it on only one side.
    """
    while len(planes := cell.crossed_by(planes)):
        costs.run.expired()
        plane = planes[costs.run.rng.integers(len(planes))]
        found.append(local := maximize_by_scaling(costs, cell.clipped(plane).clipped(-plane)))
        hope = maximize_concave(local.cuts + cell.pieces())
        if hope.value <= local.value:
            return None
        cell = cell.clipped(plane if plane @ np.array([1, *hope.point], object) > 0 else -plane)
    return cell


def _critical_edge(costs: AffineCosts, cell: Polytope) -> int | None:
    """The cheapest edge of a maximum spanning tree, throughout the cell; None if there is none."""
    graph = costs.graph
    order = stable_order(combine(graph.costs, whole_multiple([1, *cell.centre()])[0]))
    ranked = Ranked(graph.size, graph.tails[order], graph.heads[order], order)
    ranks = spanning_forest(ranked, maximum=True).ranks
    return int(order[ranks[0]]) if len(ranks) == graph.size - 1 else None


def _by_near_minimum_cuts(costs: AffineCosts, cell: Polytope) -> Best:
    graph, run = costs.graph.priced(whole_multiple([1, *cell.centre()])[0]), costs.run.inside_task()
    least = nagamochi_ibaraki(graph, run)
    sides = cuts_up_to(graph, math.floor(NEAR * least.value), run) if least.value else [least.side]
    cuts = list(map(costs.cut_piece, sides))  # a cut that is free inside a cell is so throughout
    best = maximize_concave(cuts + cell.pieces())
    return Best(best.value, best.point, [piece for piece, _ in best.proof if not piece.wall])
