"""Every combination of rules, against a list of all labelings."""

import pytest
import reference as ref
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_reference import CAPACITIES, near, optimum, problems, solve

import approxpart as ap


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
