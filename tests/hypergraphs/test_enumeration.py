"""Hypergraphs and communication volume under every rule, against a list of all labelings."""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
import rule_reference as rules
from hypothesis import given, settings
from hypothesis import strategies as st

import approxpart as ap
from approxpart.refinement.population import Population
from approxpart.solve.search import Search


def net_cost(H, objective):
    nets = list(zip(H.nets.values(), map(Fraction, H.weights.tolist())))

    def cost(labels):
        times = (len({labels[node] for node in net}) - 1 for net, _ in nets)
        most = 1 if objective == "cut" else len(labels)
        return sum(weight * min(most, max(0, n)) for n, (_, weight) in zip(times, nets))

    return cost


def volume(G):
    return lambda labels: sum(len({labels[u] for u in G[v]} - {labels[v]}) for v in G)


@st.composite
def problems(draw):
    """The graph or hypergraph, the number of parts, the options, and what labels cost."""
    G, k, options = draw(rules.problems())
    options.pop("connected", None)
    options["objective"] = objective = draw(st.sampled_from(["cut", "km1", "km1", "volume"]))
    if objective == "volume":
        return G, k, options, volume(G)
    members = st.lists(st.sampled_from(list(G)), max_size=5)
    nets = [*draw(st.lists(members, min_size=3, max_size=9)), list(G)[: draw(st.integers(3, 7))]]
    kind = draw(st.sampled_from(rules.CAPACITIES))
    H = ap.Hypergraph(nets, nodes=len(G), weights=[draw(kind) for _ in nets])
    return H, k, options, net_cost(H, objective)


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"bound": "sdp"},
        {"bound": "flow"},
        {"bound": "multilevel"},
        {"method": "exact"},
        {"method": "exact", "bound": "lp"},
    ],
    ids=lambda how: "-".join(how.values()) or "plain",
)
@given(problem=problems())
@settings(max_examples=settings().max_examples * 3 // 2)
def test_value_bound_and_infeasibility(how, problem):
    H, k, options, cost = problem
    if (best := rules.optimum(H, k, options, cost)) is None:
        with pytest.raises(ap.InfeasibleError):
            rules.solve(H, k, **options, **how, effort="fast")
        return
    result = rules.solve(H, k, **options, **how, effort="fast")
    assert result.lower_bound == ap.verify(H, result, node_weight=options["node_weight"]) <= best
    all_fixed = options | {"fixed": ref.labels_of(result)}
    assert result.value == rules.near(rules.optimum(H, k, all_fixed, cost))
    assert all(node in result.parts[part] for node, part in options.get("fixed", {}).items())
    if "method" in how:
        assert result.optimal
        assert result.value == rules.near(best)


def random_hypergraph(rng, size, weights=(1, 2, 3), most=4):
    nets = [rng.choice(size, rng.integers(2, most + 1), replace=False) for _ in range(2 * size)]
    return ap.Hypergraph(nets, nodes=size, weights=rng.choice(weights, len(nets)))


@pytest.mark.parametrize(("k", "objective"), [(2, "cut"), (3, "cut"), (3, "km1"), (4, "km1")])
@pytest.mark.parametrize("weights", [(1, 2, 3), (0.1, 0.7, 1e15), (1, 3, 10**15)], ids=str)
def test_branching_alone_finds_and_proves_the_optimum(monkeypatch, k, objective, weights):
    size, rng, kinds = {2: 12, 3: 8, 4: 6}[k], np.random.default_rng(k), Counter()
    stripes = np.arange(size, dtype=np.int32) % k
    monkeypatch.setattr(Population, "step", lambda self, *_, **__: self.offer(stripes))
    monkeypatch.setattr(Search, "_budget", lambda self: 0)
    for most in (3, 4, size):
        H, options = random_hypergraph(rng, size, weights, most), {"imbalance": 0.2}
        result = ap.partition(H, k, method="exact", bound="lp", objective=objective, **options)
        best = rules.optimum(H, k, options, net_cost(H, objective))
        assert (result.value, ap.verify(H, result)) == (rules.near(best), rules.near(best))
        assert result.lower_bound <= best
        kinds["cases"] += len(result.certificate.branches) > 1
        kinds["flows"] += len(result.certificate.flows)
    assert kinds["cases"]
    assert kinds["flows"] or k > 2


@given(problem=problems(), data=st.data())
def test_certify_bounds_the_same_rule(problem, data):
    H, k, options, cost = problem
    for name in ("size", "separate", "initial", "migration_cost", "min_weight", "max_weight"):
        options.pop(name, None)
    labels = data.draw(st.permutations([node % k for node in range(len(H))]))
    options |= {"fixed": {0: labels[0]}, "together": [], "imbalance": k}
    result = ap.certify(H, labels, method="exact", effort="fast", **options)
    assert (result.labels.tolist(), result.value) == (labels, rules.near(cost(labels)))
    best = rules.optimum(H, k, options, cost)
    assert ap.verify(H, result, node_weight=options["node_weight"]) == rules.near(best)


@given(seed=st.integers(0, 999), k=st.integers(1, 4), objective=st.sampled_from(["cut", "km1"]))
def test_multiway_cuts(seed, k, objective):
    H, terminals = random_hypergraph(np.random.default_rng(seed), 7), range(6, 6 - k, -1)
    fixed = {node: part for part, node in enumerate(terminals)}
    best = rules.optimum(H, k, {"fixed": fixed}, net_cost(H, objective))
    plain = ap.multiway_cut(H, terminals, objective=objective, effort="fast")
    assert plain.lower_bound == ap.verify(H, plain) <= best
    proven = ap.multiway_cut(H, terminals, objective=objective, method="exact")
    assert proven.value == ap.verify(H, proven) == best


@pytest.mark.parametrize(("k", "objective"), [(2, "cut"), (3, "cut"), (4, "cut"), (4, "km1")])
@pytest.mark.parametrize("clique_pins", [0, 3, 6, 7])
def test_no_weights_of_a_model_prove_more_than_the_optimum(k, objective, clique_pins):
    """The proof is for the model's graph, which the test builds by the manual and solves
    exactly."""
    rng, options, tight = np.random.default_rng(clique_pins), {"max_weight": [-(-7 // k)] * k}, 0
    for scale in (0.2, 0.5, 1, 1, 2, 10):
        net = sorted(rng.choice(7, rng.integers(4, 8), replace=False).tolist())
        H, graph = ap.Hypergraph([net], nodes=7), nx.empty_graph(7)
        is_star = len(net) > clique_pins
        edges = [(pin, 7) for pin in net] if is_star else list(itertools.combinations(net, 2))
        weights = rng.uniform(0.8, 1, len(edges)) * 2 * scale / len(edges)
        graph.add_weighted_edges_from((*edge, weight) for edge, weight in zip(edges, weights))
        node_weight = [node < 7 for node in graph]
        result = ap.partition(H, k, objective=objective, **options, bound=False, effort="fast")
        reached = {"min_weight": max(1, 7 - (k - 1) * -(-7 // k))} | options
        inner = ap.partition(graph, k, method="exact", node_weight=node_weight, **reached)
        proof = ap.DerivedProof(ap.NetModel(clique_pins, weights), (inner.certificate,))
        proven = ap.verify(H, replace(result, certificate=proof))
        assert proven <= rules.optimum(H, k, options, net_cost(H, objective))
        tight += proven > 0
    assert tight
