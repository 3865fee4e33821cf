"""Every combination of rules, against a list of all labelings."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given, settings
from hypothesis import strategies as st

import approxpart as ap

CAPACITIES = [ref.INTEGERS, ref.INTEGERS, ref.FLOATS, ref.WIDE]
WEIGHTS = [
    st.just(1),
    st.integers(0, 3),
    st.sampled_from([0.1, 0.2, 0.5]),
    st.sampled_from([1, 2**70]),
]


def exact(number):
    return Fraction(str(number))


def optimum(G, k, options):
    """The least value, or None. This reads the options as the manual does, and not the rule."""
    rows = np.array(options.get("node_weight", [1] * len(G)), object).reshape(len(G), -1)
    columns = [list(map(exact, column)) for column in rows.T]
    best, cost, old = None, Fraction(options.get("migration_cost", 0)), options.get("initial", {})
    spans = [limits(column, k, which, options) for which, column in enumerate(columns)]
    for labels in itertools.product(range(k), repeat=len(G)):
        obeys = (
            len(set(labels)) == k
            and all(labels[node] == part for node, part in options.get("fixed", {}).items())
            and all(len({labels[v] for v in group}) <= 1 for group in options.get("together", ()))
            and len({labels[node] for node in options.get("separate", ())}) != 1
            and all(
                low <= sum(w for w, own in zip(column, labels) if own == part) <= high
                for column, span in zip(columns, spans)
                for part, (low, high) in enumerate(span)
            )
        )
        if obeys and options.get("connected"):
            parts = ([v for v in G if labels[v] == part] for part in range(k))
            obeys = all(nx.is_connected(G.subgraph(part)) for part in parts)
        if obeys:
            value = ref.cut_cost(G, labels) + cost * sum(labels[v] != old[v] for v in old)
            best = value if best is None else min(best, value)
    return best


def limits(column, k, which, options):
    def own(value):
        return exact(value[which] if isinstance(value, tuple) else value)

    whole = sum(column)
    if "size" in options:
        return [(weight, weight) for weight in (own(options["size"]), whole - own(options["size"]))]
    if "imbalance" not in options:
        ends = options.get("min_weight", [0] * k), options.get("max_weight", [whole] * k)
        return [(own(low), own(high)) for low, high in zip(*ends)]
    mean = math.ceil(whole / k) if all(w.denominator == 1 for w in column) else whole / k
    return [(0, (1 + own(options["imbalance"])) * mean)] * k


@st.composite
def problems(draw):
    """Most rules are drawn around a hidden partition, so that they can be met."""
    k = draw(st.sampled_from([2, 2, 3, 3, 4]))
    G = draw(ref.graphs(8 - k // 2 - k // 4, k, draw(st.sampled_from(CAPACITIES))))
    nodes, parts, options = st.sampled_from(list(G)), st.integers(0, k - 1), {}
    hidden = draw(st.permutations([*range(k), *(draw(parts) for _ in range(len(G) - k))]))
    kinds = draw(st.lists(st.sampled_from(WEIGHTS), min_size=1, max_size=3))
    rows = options["node_weight"] = [[draw(kind) for kind in kinds] for _ in G]
    held = [
        tuple(
            sum(exact(row[j]) for row, own in zip(rows, hidden) if own == p)
            for j in range(len(kinds))
        )
        for p in range(k)
    ]
    style = draw(
        st.sampled_from(["imbalance", "imbalance", "limits", "size" if k == 2 else "limits"])
    )
    if style == "imbalance":
        options["imbalance"] = tuple(draw(st.sampled_from([0, 0.3, 1, 3])) for _ in kinds)
    elif style == "size":
        options["size"] = held[0]
    else:
        options["max_weight"] = [tuple(w + draw(st.integers(0, 2)) for w in own) for own in held]
        if draw(st.booleans()):
            options["min_weight"] = [
                tuple(w * draw(st.integers(0, 1)) for w in own) for own in held
            ]
    wild = draw(st.integers(0, 4)) == 0
    if draw(st.booleans()):
        chosen = draw(st.lists(nodes, max_size=3))
        options["fixed"] = {node: draw(parts) if wild else hidden[node] for node in chosen}
    if draw(st.booleans()):
        groups = draw(st.lists(st.lists(nodes, min_size=2, max_size=3), max_size=2))
        options["together"] = [
            [v for v in own if wild or hidden[v] == hidden[own[0]]] for own in groups
        ]
    if draw(st.booleans()):
        options["initial"] = draw(st.dictionaries(nodes, parts, min_size=1))
        options["migration_cost"] = draw(st.sampled_from([0, 1, 3, 0.3, Fraction(1, 3)]))
    if k == 2 and style != "limits" and draw(st.booleans()):
        options["separate"] = draw(st.lists(nodes, min_size=2, max_size=2, unique=True))
    elif style != "size" and draw(st.integers(0, 2)) == 0:
        options["connected"] = True
        G.add_edges_from((u, v) for u, v in itertools.pairwise(G) if not G.has_edge(u, v))
    return G, k, options


def solve(G, k, **options):
    if "size" in options or "separate" in options:
        return ap.bisection(G, **options)
    return ap.partition(G, k, **options)


def near(value):
    return pytest.approx(float(value), rel=2e-9, abs=0)


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"method": "exact"},
        {"method": "exact", "bound": "lp"},
        {"method": "exact", "bound": "sdp"},
        {"method": "exact", "bound": "flow"},
    ],
    ids=lambda how: "-".join(how.values()) or "plain",
)
@given(problem=problems())
@settings(max_examples=settings().max_examples * 3 // 2)
def test_value_bound_and_infeasibility(how, problem):
    G, k, options = problem
    if (best := optimum(G, k, options)) is None:
        with pytest.raises(ap.InfeasibleError):
            solve(G, k, **options, **how, effort="fast")
        return
    result = solve(G, k, **options, **how, effort="fast")
    assert result.lower_bound <= ap.verify(G, result, node_weight=options["node_weight"]) <= best
    all_fixed = options | {"fixed": ref.labels_of(result)}
    assert result.value == near(optimum(G, k, all_fixed))
    assert all(node in result.parts[part] for node, part in options.get("fixed", {}).items())
    if how:
        assert result.optimal
        assert result.value == near(best)


@given(problem=problems(), data=st.data())
def test_certify_bounds_the_same_rule(problem, data):
    G, k, options = problem
    for name in ("size", "separate", "initial", "migration_cost"):
        options.pop(name, None)
    if not {"imbalance", "max_weight"} & options.keys():
        options["imbalance"] = 1
    labels = data.draw(st.permutations([node % k for node in G]))
    options["fixed"] = {node: labels[node] for node in options.get("fixed", ())}
    if optimum(G, k, options | {"fixed": dict(enumerate(labels))}) is None:
        with pytest.raises(ValueError, match="would say nothing"):
            ap.certify(G, labels, **options)
        return
    result = ap.certify(G, labels, method="exact", effort="fast", **options)
    assert result.labels.tolist() == labels
    assert ap.verify(G, result, node_weight=options["node_weight"]) == near(optimum(G, k, options))


@given(
    G=st.sampled_from(CAPACITIES).flatmap(lambda own: ref.graphs(6, 4, own)), k=st.integers(1, 4)
)
def test_multiway_cuts(G, k):
    terminals = list(G)[::-1][:k]
    best = optimum(G, k, {"fixed": {node: part for part, node in enumerate(terminals)}})
    plain, proven = (ap.multiway_cut(G, terminals, method=own) for own in ("auto", "exact"))
    assert all(node in part for node, part in zip(terminals, plain.parts))
    assert plain.lower_bound <= ap.verify(G, plain) <= best
    assert (proven.value, ap.verify(G, proven)) == (near(best), near(best))


@given(
    G=st.sampled_from(CAPACITIES).flatmap(lambda own: ref.graphs(9, 6, own, st.integers(0, 3))),
    share=st.sampled_from([0.7, 0.8, 0.9]),
    k=st.integers(2, 3),
)
def test_a_small_side(G, share, k):
    weights = [size for _, size in G.nodes(data="size")]
    options = {"max_weight": [int(share * sum(weights))] * k, "node_weight": weights}
    try:
        result = ap.partition(G, k, bound="small_side", effort="fast", **options)
    except ValueError as error:
        assert "small_side" in str(error) or optimum(G, k, options) is None
        return
    best = ref.best_within(G, options["max_weight"][0], k)
    assert result.lower_bound <= ap.verify(G, result, node_weight=weights) <= best
