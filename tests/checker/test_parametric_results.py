"""`verify` accepts the parametric results that enumeration confirms, and no alteration of them."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import approxpart as ap
from approxpart.cli import main

NAMES = ["base", "one", "two"]
RAY = {"costs": NAMES, "start": [0, 0], "direction": [1, 1]}
KINDS = ["int", "huge", "float", "wide"]


def graph(seed, kind, falls=True):
    """Dear edges grow slowly, so the minimum cut changes. "wide" has floats up to 10^15 apart."""
    rng = np.random.default_rng(seed)
    G = nx.MultiGraph(nx.path_graph(int(rng.integers(3, 7))))
    G.add_edges_from(pair for pair in itertools.combinations(G, 2) if rng.random() < 0.25)
    for *_, data in G.edges(data=True):
        base = int(rng.integers(1, 10))
        counts = base**2, max(0, 7 - base - int(rng.integers(3))), int(rng.integers(-falls, 3))
        for name, count in zip(NAMES, counts):
            power = 10 ** int(rng.choice([0, 0, 0, 7, 15]))
            scales = {"int": 1, "huge": power, "float": rng.random(), "wide": power * rng.random()}
            data[name] = count * scales[kind]
    return G


def every_cut(G, model, point):
    """`model` with each pair of sides in turn, and its true fields at `point`."""
    for bits in itertools.product((0, 1), repeat=len(G) - 1):
        if any(labels := (0, *bits)):
            edges = [edge for edge in G.edges(data=True) if labels[edge[0]] != labels[edge[1]]]
            sums = tuple(sum(data[name] for *_, data in edges) for name in NAMES)
            value = sums[0] + sums[1] * point[0] + sums[2] * point[1]
            yield replace(
                model,
                labels=np.array(labels),
                parts=tuple(frozenset(v for v in G if labels[v] == side) for side in (0, 1)),
                cut_edges=tuple(edge[:2] for edge in edges),
                coefficients=sums,
                value=value,
                lower_bound=value,
            )


def slope(cut):
    return sum(cut.coefficients[1:])


def accepted(G, result, **call):
    try:
        ap.verify(G, result, **call)
    except ap.VerificationError:
        return False
    return True


def altered(value):
    """Each way to change one thing that `value` says, at any depth."""
    if isinstance(value, ap.results.Result):
        for name in vars(value).keys() - {"seconds", "method", "corrections", "nodes", "links"}:
            yield from (replace(value, **{name: new}) for new in altered(getattr(value, name)))
    elif isinstance(value, tuple):
        for at, entry in enumerate(value):
            for new in altered(entry):
                entries = [*value[:at], new, *value[at + 1 :]]
                yield value._make(entries) if hasattr(value, "_make") else tuple(entries)
        if value and type(value) is tuple:
            yield value[1:]
    elif isinstance(value, np.ndarray):
        yield 1 - value
    elif isinstance(value, frozenset):
        yield value - {min(value)}
    elif isinstance(value, str):
        yield "done"
    elif value is None:
        yield 10**6
    else:
        yield value + (abs(value) + 1) / 2**10
        if isinstance(value, Fraction):
            yield value - Fraction(1, 10**40)


def for_seeds(check, examples, *reached):
    """Run `check` on drawn seeds. It returns what it reached, and all of `reached` must occur."""
    seen = Counter()

    @settings(max_examples=max(examples, settings.default.max_examples // 20 * examples))
    @given(st.integers(0, 2**32))
    def run(seed):
        seen.update(check(seed))

    run()
    assert seen.keys() >= set(reached)


@pytest.mark.parametrize("kind", KINDS)
def test_what_the_library_returns_verifies(kind):
    def check(seed):
        G, method = graph(seed, kind, seed % 2), ["contraction", "newton"][seed // 2 % 2]
        stop = {"stop": 2.5 if kind == "float" else 3} if seed % 5 == 4 else {}
        curve = ap.min_cut_curve(G, **RAY, **stop, method=method)
        least = min(cut.value for cut in every_cut(G, curve.cuts[0], (0, 0)))
        assert ap.verify(G, curve, **RAY, **stop) == pytest.approx(least, rel=1e-8)
        yield "endless" if curve.end is None else "ending"
        if (kink := ap.next_breakpoint(G, **RAY, method=method)) is not None:
            assert ap.verify(G, kink, **RAY) == kink.value
            assert accepted(G, kink.after, costs=NAMES, point=kink.point)
            yield "breakpoint"
        region = {"bounds": [(-9, 7), (-9, None)], "A_ub": [[1, 3]], "b_ub": [seed % 3 * 10]}
        best = ap.maximize_min_cut(G, NAMES, **region)
        assert ap.verify(G, best, costs=NAMES, **region) == best.value
        yield from (wall.name[:8] for wall in best.constraints)
        if not seed % 2:
            budget = {"resources": NAMES[1:], "budget": 5, "weight": "base"}
            plan = ap.reinforce(G, **budget)
            assert ap.verify(G, plan, **budget) == plan.value
            yield "plan"

    for_seeds(check, 25, "endless", "ending", "breakpoint", "plan", "row 0 of")


@pytest.mark.parametrize("kind", ["int", "huge"])
def test_a_breakpoint_of_any_two_cuts_is_accepted_exactly_if_it_is_the_next(kind):
    def check(seed):
        G = graph(seed, kind)
        if len(G) > 4 or (true := ap.next_breakpoint(G, **RAY)) is None:
            return
        for first, second in itertools.permutations(every_cut(G, true.after, (0, 0)), 2):
            if slope(first) > slope(second):
                step = Fraction(second.value - first.value, slope(first) - slope(second))
                value = first.value + step * slope(first)
                cuts = [replace(cut, value=value, lower_bound=value) for cut in (first, second)]
                claim = replace(true, step=step, point=(step, step), value=value)
                is_next = (step, value) == (true.step, true.value) and (
                    (slope(first), slope(second)) == (slope(true.before), slope(true.after))
                )
                assert accepted(G, replace(claim, before=cuts[0], after=cuts[1]), **RAY) == is_next
                yield is_next

    for_seeds(check, 25, True, False)


@pytest.mark.parametrize("kind", ["int", "huge", "float"])
def test_a_curve_that_lacks_a_piece_is_refused(kind):
    def check(seed):
        G = graph(seed, kind, seed % 2)
        curve = ap.min_cut_curve(G, **RAY)
        count = len(curve.cuts)
        for gone in range(count * (count > 1)):
            kept = curve.cuts[:gone] + curve.cuts[gone + 1 :]
            steps = [
                (b.coefficients[0] - a.coefficients[0]) / (slope(a) - slope(b))
                for a, b in itertools.pairwise(kept)
            ]
            values = [cut.coefficients[0] + at * slope(cut) for cut, at in zip(kept, [0, *steps])]
            claim = replace(
                curve,
                cuts=tuple(replace(c, value=v, lower_bound=v) for c, v in zip(kept, values)),
                breakpoints=tuple(steps),
                slopes=curve.slopes[:gone] + curve.slopes[gone + 1 :],
            )
            with pytest.raises(ap.VerificationError, match=None if kind == "float" else "cheaper"):
                ap.verify(G, claim, **RAY)
            yield "first" if gone == 0 else "inner" if gone < count - 1 else curve.end is None

    for_seeds(check, 40, "first", "inner", True, False)


@pytest.mark.parametrize("kind", ["int", "huge"])
def test_a_maximum_of_any_one_cut_is_accepted_exactly_if_that_cut_is_least(kind):
    def check(seed):
        G, call = graph(seed, kind, False), {"costs": NAMES, "bounds": [(0, 2), (0, 3)]}
        best = ap.maximize_min_cut(G, **call)
        for cut in every_cut(G, best.cuts[0], (2, 3)):
            walls = (
                ("the upper bound of parameter 0", (2, -1, 0), cut.coefficients[1]),
                ("the upper bound of parameter 1", (3, 0, -1), cut.coefficients[2]),
            )
            proof = {"cuts": (cut,), "multipliers": (1,), "constraints": walls}
            claim = replace(best, point=(2, 3), value=cut.value, **proof)
            assert accepted(G, claim, **call) == (cut.value == best.value)
            assert accepted(G, cut, costs=NAMES, point=(2, 3)) == (cut.value == best.value)
            yield cut.value == best.value

    for_seeds(check, 6, True, False)


@pytest.mark.parametrize("kind", ["int", "float"])
@pytest.mark.parametrize(
    ("function", "call"),
    [
        (ap.next_breakpoint, RAY),
        (ap.min_cut_curve, RAY),
        (ap.maximize_min_cut, {"costs": NAMES, "bounds": [(0, 9), (0, 4)]}),
        (ap.reinforce, {"resources": NAMES[1:], "budget": 5, "weight": "base"}),
    ],
)
def test_every_altered_field_is_refused(function, call, kind):
    def check(seed):
        G = graph(seed, kind, function is not ap.reinforce)
        if (result := function(G, **call)) is not None:
            assert accepted(G, result, **call)
            for claim in altered(result):
                assert not accepted(G, claim, **call)
                yield "refused"
            for name, junk in itertools.product(vars(result), ["x", [[]], math.nan]):
                is_remark = name in ("seconds", "method")
                assert is_remark or not accepted(G, replace(result, **{name: junk}), **call)

    for_seeds(check, 4, "refused")


def path(*costs):
    return nx.Graph((i, i + 1, dict(zip(NAMES, (*row, 0)))) for i, row in enumerate(costs))


def test_a_maximum_holds_only_for_the_region_that_it_was_made_for():
    G = path((1, 2), (3, 1))
    best = ap.maximize_min_cut(G, NAMES, bounds=[(0, 1), (0, 0)])
    for bounds in (None, [(0, 2), (0, 0)]):
        with pytest.raises(ap.VerificationError, match="constraint that the problem lacks"):
            ap.verify(G, best, costs=NAMES, bounds=bounds)
    with pytest.raises(ap.VerificationError, match="violates the lower bound of parameter 1"):
        ap.verify(G, best, costs=NAMES, bounds=[(0, 1), (1, 2)])


@pytest.mark.parametrize("rate", [-1, -0.3])
def test_a_maximum_that_an_edge_stops(rate):
    G = nx.cycle_graph(3)
    for (*_, data), row in zip(G.edges(data=True), [(1, 5), (1, 5), (2, rate)]):
        data.update(zip(NAMES, row))
    best = ap.maximize_min_cut(G, NAMES[:2])
    (wall,) = best.constraints
    assert wall.name == "the cost of edge (1, 2)"
    assert ap.verify(G, best, costs=NAMES[:2]) == best.value
    assert not any(accepted(G, claim, costs=NAMES[:2]) for claim in altered(best))


def test_a_far_breakpoint_does_not_hide_a_near_one():
    G = path((1.5, 2), (100, 1), (1e15, 0))
    later = ap.next_breakpoint(G, NAMES, [100, 100], [1, 1])
    with pytest.raises(ap.VerificationError, match="earlier breakpoint"):
        ap.verify(G, replace(later, step=later.step + 100), **RAY)


@pytest.mark.parametrize("tied", [[], [(1.5 - 1e-10, 9e15)]])
def test_a_breakpoint_beyond_kinks_that_count_as_ties(tied):
    G = path((1.5, 1e15 + 2), (100, 1e15), (1e18, 0), *tied)
    kink = ap.next_breakpoint(G, **RAY)
    assert kink.before.coefficients[0] == 100
    assert ap.verify(G, kink, **RAY) == kink.value


def test_a_slope_that_rounding_would_hide_proves_no_maximum():
    G = path((0.5, 1e-20))
    best = ap.maximize_min_cut(G, NAMES, bounds=[(0, 1), (0, 0)])
    with pytest.raises(ap.VerificationError, match="multipliers"):
        ap.verify(G, replace(best, constraints=()), costs=NAMES)


@pytest.mark.parametrize(
    "costs",
    [
        [(1 + 8e-10 * i * (1 + i / 1000), 30.0 - i) for i in range(30)],  # a run of ties
        [(1.5, 0), (1e15, -1e15)],  # a kink next to the end
        [(0.1, 3), (1e15 + 0.5, -3e14), (7, 1)],
    ],
)
def test_curves_at_the_limits_of_floats(costs):
    G = path(*costs)
    assert ap.verify(G, ap.min_cut_curve(G, **RAY), **RAY) <= costs[0][0]


def test_the_arguments_must_suit_the_result(tmp_path, capsys):
    G, files = path((1, 2), (3, 1)), [tmp_path / "g.graph", tmp_path / "r"]
    curve = ap.min_cut_curve(G, **RAY)
    with pytest.raises(ap.VerificationError, match="pass start and direction"):
        ap.verify(G, curve, costs=NAMES)
    with pytest.raises(ValueError, match="budget cannot be used with a MinCutCurve"):
        ap.verify(G, curve, **RAY, budget=1)
    with pytest.raises(ValueError, match="costs cannot be used with a Cut"):
        ap.verify(G, ap.min_cut(G, weight=None), costs=NAMES)
    ap.write_graph(nx.path_graph(3), files[0])
    ap.save(curve, files[1])
    assert main(["verify", *map(str, files)]) == 2
    assert "approxpart.verify with the costs and start and direction" in capsys.readouterr().err
