"""The parameters at which the minimum cut is greatest."""

from dataclasses import fields
from fractions import Fraction
from typing import Any

import numpy as np

import lp
from approxpart import options
from approxpart.affine import resource_costs, whole_multiple
from approxpart.docstrings import documented
from approxpart.errors import InfeasibleError, InvalidGraphError
from approxpart.min_cuts.minor import magnitude
from approxpart.parametric.costs import AffineCosts
from approxpart.parametric.polytope import box
from approxpart.parametric.results import Constraint, ParametricMaximum, Reinforcement
from approxpart.parametric.scaling import MOST_EDGES, maximize_by_scaling
from approxpart.run import Run, Seed
from lp import Piece
from lp.concave import Point, vertex_bound


@documented("AMQ")
def maximize_min_cut(
    G: Any,
    costs: Any,
    *,
    bounds: Any = None,
    A_ub: Any = None,
    b_ub: Any = None,
    method: str = "cutting_planes",
    seed: Seed = 0,
    progress: bool | None = None,
) -> ParametricMaximum:
    """The point mu where the minimum cut is greatest, with cuts and multipliers that prove it.

    `costs` is as in `next_breakpoint`. The region is given by `bounds`, a `(low, high)` per
    parameter with None for open, and by `A_ub @ mu <= b_ub`; it is cut to where no cost is
    negative. An empty region raises `InfeasibleError`, and an unbounded maximum `ValueError`. All
    arithmetic is exact; floats are read as the numbers that they print as or are, and come back
    rounded.

    "cutting_planes" is `lp.maximize_concave` with a minimum-cut oracle. "newton", for one
    parameter, intersects a rising and a falling cut until no cut is lower there. "scaling" is
    Algorithm 3 of Aissi, McCormick and Queyranne, for small graphs. Departures from it: points are
    located by side tests on random hyperplanes, not by Megiddo's search; cuts are listed within
    2 epsilon^4 - 1, which is what a cell provably needs, and at an inner point, which makes steps 5
    to 8 unnecessary; and the last step is an exact LP.

    Parameters
    ----------
    bounds : sequence of pairs, optional
        A `(low, high)` per parameter.
    A_ub : matrix, optional
        The left sides of further inequalities.
    b_ub : sequence, optional
        Their right sides.
    method : {"cutting_planes", "newton", "scaling"}
        See above.

    Returns
    -------
    ParametricMaximum
        The point and its value.

    Raises
    ------
    InfeasibleError
        If the region is empty.

    Notes
    -----
    The answer is exact, and its `multipliers` prove it.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 3}), (1, 2, {"a": 3, "b": -1})])
    >>> best = ap.maximize_min_cut(G, ["a", "b"])
    >>> best.point, best.value, sorted(best.multipliers)
    ((Fraction(1, 2),), Fraction(5, 2), [Fraction(1, 4), Fraction(3, 4)])
    """
    with Run("maximum", None, seed, 1, progress) as run:
        options.choice("method", method, METHODS)
        affine = AffineCosts(G, costs, run)
        return _solve(affine, affine.region(bounds, A_ub, b_ub), method)


@documented("AMQ")
def reinforce(
    G: Any,
    resources: Any,
    budget: Any,
    *,
    weight: Any = "weight",
    method: str = "cutting_planes",
    seed: Seed = 0,
    progress: bool | None = None,
) -> Reinforcement:
    """Spend a budget so that the minimum cut is greatest.

    This is the game of Aissi,
    McCormick and Queyranne, in which an attacker then cuts the graph as cheaply as possible.

    Each resource is an edge attribute or a matrix: the capacity that one unit spent on it adds to
    each edge, on top of `weight`. None may be negative, so the whole budget is spent.

    Parameters
    ----------
    resources : sequence
        Edge attributes or matrices.
    budget : number
        What may be spent in all.
    method : {"cutting_planes", "newton", "scaling"}
        As in `maximize_min_cut`.

    Returns
    -------
    Reinforcement
        The `spending`, and the cuts that are then least.

    Notes
    -----
    The answer is exact.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"weight": 1, "steel": 2}), (1, 2, {"weight": 4, "cable": 1})])
    >>> ap.reinforce(G, ["steel", "cable"], 6)
    <Reinforcement: value=7, spending=(3, 3)>
    """
    with Run("reinforce", None, seed, 1, progress) as run:
        options.choice("method", method, METHODS)
        affine = AffineCosts(G, resource_costs(weight, resources), run, "weight and resources")
        for row, edge in np.argwhere(affine.counts < 0)[:1]:
            what = f"resource {row - 1}" if row else "the weight"
            raise InvalidGraphError(
                f"{what} is negative on {affine.instance.tables.name_edge(edge)}"
            )
        best = _solve(affine, affine.budget_region(budget), method)
        return Reinforcement(**{field.name: getattr(best, field.name) for field in fields(best)})


def _solve(costs: AffineCosts, walls: list[Piece], method: str) -> ParametricMaximum:
    try:
        point, cuts = METHODS[method](costs, walls)
        best = _cutting_planes(costs, walls + cuts, point)
    except lp.EmptyRegion as empty:
        names = " and ".join(wall.tag for wall in empty.walls)
        raise InfeasibleError(f"the region is empty: no point satisfies {names}") from None
    except lp.Unbounded:
        raise ValueError(
            "the maximum is unbounded: in some direction every cut grows without limit, "
            "so give bounds"
        ) from None
    tight = [(piece, share) for piece, share in best.proof if not piece.wall]
    return ParametricMaximum(
        point=tuple(map(costs.report, best.point)),
        value=costs.report(best.value),
        cuts=tuple(costs.cut(piece.tag, best.point, method) for piece, _ in tight),
        multipliers=tuple(costs.report(share) for _, share in tight),
        constraints=tuple(
            Constraint(w.tag, tuple(map(costs.report, (w.constant, *w.slope))), costs.report(share))
            for w, share in best.proof
            if w.wall
        ),
        method=method,
        seconds=costs.run.seconds,
    )


def _reach(costs: AffineCosts, walls: list[Piece]) -> int:
    """More than any coordinate of the vertices that cuts, edges and `walls` can form."""
    largest = Piece(magnitude(costs.counts) * costs.unit.denominator, (0,) * costs.dimension)
    return vertex_bound(
        [largest._replace(constant=largest.constant + costs.unit.denominator), *walls]
    )


def _cutting_planes(costs: AffineCosts, pieces: list[Piece], point: Point | None) -> lp.Maximum:
    """If another method has found `point` and its cuts, this only derives the multipliers."""
    reach = _reach(costs, [piece for piece in pieces if piece.wall])
    if point is not None:
        return lp.maximize_concave(pieces, reach=reach)._replace(point=point)
    first = costs.cut_piece(np.arange(costs.instance.size) == 0)
    return lp.maximize_concave([*pieces, first], costs.oracle, reach)


def _edge_walls(costs: AffineCosts) -> list[Piece]:
    distinct = {column: edge for edge, column in enumerate(zip(*costs.counts.tolist()))}
    return [costs.edge_piece(edge) for edge in distinct.values()]


# A method gives the best point with pieces that prove it. With None in place of the point, cutting
# planes take over: to find it, to name what makes the region empty, or to leave a flat direction.
Outcome = tuple[Point | None, list[Piece]]


def _newton(costs: AffineCosts, walls: list[Piece]) -> Outcome:
    if costs.dimension != 1:
        raise ValueError(f'method="newton" takes one parameter, not {costs.dimension}')
    reach = _reach(costs, walls)
    sides, ends = [], [Fraction(-reach), Fraction(reach)]
    walls = walls + _edge_walls(costs)
    for end, sign in enumerate((1, -1)):
        facing = [wall for wall in walls if sign * wall.slope[0] > 0]
        if facing:
            sides.append(min(facing, key=lambda wall: Fraction(wall.constant) / abs(wall.slope[0])))
            ends[end] = -Fraction(sides[-1].constant) / sides[-1].slope[0]
    if ends[0] > ends[1] or any(wall.at(ends[:1]) < 0 for wall in walls):
        return None, []
    rising, falling = (costs.oracle([end]) for end in ends)
    at, cuts = (ends[0], [rising]) if rising.slope[0] <= 0 else (ends[1], [falling])
    while rising.slope[0] > 0 > falling.slope[0]:
        at = (falling.constant - rising.constant) / (rising.slope[0] - falling.slope[0])
        least, cuts = costs.oracle([at]), [rising, falling]
        if least.at([at]) == rising.at([at]):
            break
        rising, falling = (least, falling) if least.slope[0] >= 0 else (rising, least)
        cuts = [least]
    return None if abs(at) == reach else (at,), sides + cuts


def _scaling(costs: AffineCosts, walls: list[Piece]) -> Outcome:
    if len(costs.graph.tails) > MOST_EDGES:
        raise ValueError(
            f'method="scaling" compares all pairs of edges and takes up to {MOST_EDGES} of them, '
            f"not {len(costs.graph.tails)}: use the default method"
        )
    reach, edge_walls = _reach(costs, walls), _edge_walls(costs)
    region = box(costs.dimension, reach)
    for wall in walls + edge_walls:
        region = region.clipped(np.array(whole_multiple([wall.constant, *wall.slope])[0], object))
    if not len(region.vertices):
        return None, []
    best = maximize_by_scaling(costs, region)
    inside = max(map(abs, best.point)) < reach
    return best.point if inside else None, edge_walls + best.cuts


METHODS = {"cutting_planes": lambda *_: (None, []), "newton": _newton, "scaling": _scaling}
