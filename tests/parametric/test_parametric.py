import itertools
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import approxpart as ap

NAMES = ["c0", "c1", "c2", "c3"]
RAY_METHODS = ["contraction", "randomized", "newton"]


@st.composite
def problems(draw, most=8, dimensions=3):
    """A graph whose costs are not negative at 0, and its attributes' names."""
    G, names = draw(ref.graphs(most=most)), NAMES[: draw(st.integers(1, dimensions)) + 1]
    G.add_edges_from(itertools.pairwise(G), weight=1)
    scale, least = draw(st.sampled_from([1, 1, Fraction(1, 3), 10**20])), draw(st.integers(0, 1))
    for *_, data in G.edges(data=True):
        data["c0"] = draw(st.integers(4 * least, 9)) * scale
        data |= {name: draw(st.integers(-1, 3)) * scale for name in names[1:]}
    return G, names


def coefficients(G, names, side):
    edges = [data for u, v, data in G.edges(data=True) if (u in side) != (v in side)]
    return tuple(sum(data[name] for data in edges) for name in names)


def all_cuts(G, names):
    sides = (s for size in range(1, len(G)) for s in itertools.combinations(list(G)[1:], size))
    return {coefficients(G, names, side) for side in sides}


def dot(one, other):
    return sum(a * b for a, b in zip(one, other))


def envelope(G, names, start, direction):
    """The breakpoints and the end of the range, by walking along the lines of all cuts."""
    along = lambda c: (dot(c, (1, *start)), dot(c[1:], direction))  # noqa: E731
    lines = set(map(along, all_cuts(G, names)))
    edges = [along([data[name] for name in names]) for *_, data in G.edges(data=True)]
    end = min((Fraction(a) / -b for a, b in edges if b < 0), default=None)
    steps, (base, slope) = [], min(lines)
    while later := [(Fraction(a - base) / (slope - b), b, a) for a, b in lines if b < slope]:
        step, slope, base = min(later)
        steps.append(step)
    return [step for step in steps if end is None or step < end], end, lines


@given(
    problems(), st.lists(st.integers(-2, 2), min_size=3, max_size=3), st.sampled_from(RAY_METHODS)
)
def test_the_ray_against_the_lower_envelope(problem, direction, method):
    G, names = problem
    direction = direction[: len(names) - 1]
    steps, end, lines = envelope(G, names, [0] * len(direction), direction)
    curve = ap.min_cut_curve(G, names, [0] * len(direction), direction, method=method)
    assert (list(curve.breakpoints), curve.end) == (steps, end)
    for step in [0, *steps, 1000 if end is None else end]:
        assert curve(step) == min(a + step * b for a, b in lines)
    for here, following in zip([0, *steps], [*steps, None]):  # each start is on a breakpoint
        start = [here * rate for rate in direction]
        found = ap.next_breakpoint(G, names, start, direction, method=method)
        assert (found and found.step + here) == following
        if found:
            assert isinstance(found.step, Fraction)
            assert (found.value, found.corrections) == (curve(following), 0)
            before, after = (
                coefficients(G, names, c.parts[0]) for c in (found.before, found.after)
            )
            assert dot(before, (1, *start)) == curve(here)
            assert dot(before, (1, *found.point)) == dot(after, (1, *found.point)) == found.value
            assert dot(after[1:], direction) == curve.slopes[steps.index(following) + 1]


def check_maximum(G, names, best, walls):
    """The point is feasible and attains the value, and the multipliers prove that none beats it."""
    at = (1, *best.point)
    walls = walls + [tuple(data[name] for name in names) for *_, data in G.edges(data=True)]
    assert all(dot(wall, at) >= 0 for wall in walls)
    assert best.value == min(dot(cut, at) for cut in all_cuts(G, names))
    terms = [(coefficients(G, names, c.parts[0]), y) for c, y in zip(best.cuts, best.multipliers)]
    assert all(dot(cut, at) == best.value for cut, _ in terms)
    assert sum(best.multipliers) == 1
    assert all(constraint.coefficients in walls for constraint in best.constraints)
    terms += [constraint[1:] for constraint in best.constraints]
    assert all(y > 0 for _, y in terms)
    combined = [sum(row[i] * y for row, y in terms) for i in range(len(names))]
    assert combined == [best.value] + [0] * (len(names) - 1)


def is_unbounded(G, names):
    cuts, edges = all_cuts(G, names), [[d[name] for name in names] for *_, d in G.edges(data=True)]
    rows = np.array([[*cut[1:], 0] for cut in [*cuts, *edges]], float)
    rows /= max(1e-9, np.abs(rows).max())
    rows[: len(cuts), -1] = -1
    objective = [0] * (len(names) - 1) + [-1]
    return linprog(objective, A_ub=-rows, b_ub=[0] * len(rows), bounds=(-1, 1)).fun < -1e-9


def check_method(problem, boxed, method):
    G, names = problem
    count = len(names) - 1
    if not boxed and is_unbounded(G, names):
        with pytest.raises(ValueError, match="unbounded"):
            ap.maximize_min_cut(G, names, method=method)
        return
    region, walls = {}, []
    if boxed:
        region = {"bounds": [(-1, None)] * count, "A_ub": [[1] * count], "b_ub": [Fraction(7, 2)]}
        walls = [(1, *row) for row in np.eye(count, dtype=int)] + [(Fraction(7, 2), *[-1] * count)]
    check_maximum(G, names, ap.maximize_min_cut(G, names, method=method, **region), walls)


@given(problems(), st.booleans())
def test_maximum_by_cutting_planes(problem, boxed):
    check_method(problem, boxed, "cutting_planes")


@given(problems(dimensions=1), st.booleans())
def test_maximum_by_newton(problem, boxed):
    check_method(problem, boxed, "newton")


@given(problems(most=6, dimensions=2), st.booleans())
def test_maximum_by_scaling(problem, boxed):
    check_method(problem, boxed, "scaling")


def tent(**changes):
    G = nx.path_graph(4)
    for edge, (a, b) in zip(G.edges, [(1, 3), (2, 1), (9, -2)]):
        G.edges[edge].update(a=a * changes.get("scale", 1), b=b * changes.get("scale", 1))
    return G


@pytest.mark.parametrize("scale", [0.1, 1 / 7, np.pi * 1e12, np.pi * 1e-12])
@pytest.mark.parametrize("method", RAY_METHODS)
def test_floats_and_restarting_from_a_rounded_breakpoint(scale, method):
    G, point, points = tent(scale=scale), [0.1], []
    while found := ap.next_breakpoint(G, ["a", "b"], point, [0.3], method=method):
        points.append((point := found.point)[0])
    assert points == pytest.approx([1 / 2, 7 / 3], rel=1e-12)
    assert ap.next_breakpoint(G, ["a", "b"], [4.5], [-1], method=method).step == pytest.approx(
        13 / 6
    )
    assert ap.maximize_min_cut(G, ["a", "b"]).value == pytest.approx(13 / 3 * scale)


def test_float_slopes_that_differ_by_rounding_make_no_breakpoint():
    G = nx.Graph([(0, 1, {"a": 1, "b": 0.1 + 0.2}), (1, 2, {"a": 5, "b": 0.3})])
    curve = ap.min_cut_curve(G, ["a", "b"], [0], [1])
    assert (curve.breakpoints, curve(0)) == ((), 1)


def test_a_float_bound_equal_to_a_float_cost_leaves_one_point():
    G = nx.Graph([(0, 1, {"a": 0.3, "b": -1}), (1, 2, {"a": 1 / 3, "b": 1})])
    assert ap.maximize_min_cut(G, ["a", "b"], bounds=[(0.3, 1)]).point == (0.3,)


def test_parallel_edges_stay_separate_beside_a_matrix():
    G = nx.MultiGraph(
        [(0, 1, {"a": 1, "b": -1}), (0, 1, {"a": 5, "b": 1}), (1, 2, {"a": 3, "b": 1})]
    )
    assert ap.maximize_min_cut(G, ["a", "b", np.zeros((3, 3))]).value == 4


def test_matrices_stop_and_pickling():
    G = tent()
    A, B = (nx.to_scipy_sparse_array(G, weight=name) for name in "ab")
    for graph, costs in [(A, [A, B.toarray()]), (G, ["a", B])]:
        curve = pickle.loads(pickle.dumps(ap.min_cut_curve(graph, costs, [0], [1], stop=2)))
        assert (curve.breakpoints, curve.end, curve(0.25)) == ((Fraction(1, 2),), 2, 1.75)
    assert curve.cut_at(1).cut_edges == ((1, 2),)
    assert ap.min_cut_curve(G, ["a", "b"], [0], [1], stop=0.5).breakpoints == ()
    with pytest.raises(ValueError, match="ends at 2"):
        curve(3)


@pytest.mark.parametrize("method", ["cutting_planes", "newton", "scaling"])
def test_errors_name_their_cause(method):
    G, names = tent(), ["a", "b"]
    with pytest.raises(ap.InfeasibleError, match=r"edge \(2, 3\) has the negative cost -1"):
        ap.next_breakpoint(G, names, [5], [1])
    with pytest.raises(ap.InfeasibleError, match=r"empty.*edge \(2, 3\)"):
        ap.maximize_min_cut(G, names, bounds=[(5, None)], method=method)
    with pytest.raises(ap.InfeasibleError, match="empty"):
        ap.maximize_min_cut(G, names, A_ub=[[0]], b_ub=[-1], method=method)
    with pytest.raises(ValueError, match="unbounded"):
        ap.maximize_min_cut(G, ["a", "a"], method=method)
    with pytest.raises(ValueError, match="start has 2"):
        ap.next_breakpoint(G, names, [0, 0], [1])
    with pytest.raises(ap.InvalidGraphError, match="'a', 'b'"):
        ap.maximize_min_cut(G, ["a", "z"], method=method)


@given(problems(most=6), st.integers(0, 9))
def test_reinforce(problem, budget):
    G, names = problem
    for *_, data in G.edges(data=True):
        data |= {name: abs(data[name]) for name in names}
    best, count = ap.reinforce(G, names[1:], budget, weight="c0"), len(names) - 1
    assert sum(best.spending) == budget
    walls = [(0, *row) for row in np.eye(count, dtype=int)]
    check_maximum(G, names, best, [*walls, (budget, *[-1] * count), (-budget, *[1] * count)])


@pytest.mark.parametrize("method", ["cutting_planes", "newton", "scaling"])
def test_the_maximum_of_a_path_with_many_bends(method):
    """The edges are tangents of 100 - (mu - 6)^2, so Newton's method moves both of its cuts."""
    G = nx.path_graph(7)
    for edge, at in zip(G.edges, [0, 2, 5, 8, 9, 11]):
        G.edges[edge].update(a=64 + at * at, b=12 - 2 * at)
    best = ap.maximize_min_cut(G, ["a", "b"], bounds=[(0, 12)], method=method)
    assert (best.point, best.value) == ((Fraction(13, 2),), 102)
    assert ap.verify(G, best, costs=["a", "b"], bounds=[(0, 12)]) == 102
