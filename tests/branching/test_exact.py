import itertools
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.refinement.population import Population
from approxpart.solve import provers
from approxpart.solve.search import Search

KINDS = st.sampled_from([ref.INTEGERS, ref.FLOATS, ref.WIDE, st.integers(2**70, 2**70 + 3)])
GRAPHS = KINDS.flatmap(lambda c: ref.graphs(least=4, capacities=c, node_weights=st.integers(0, 4)))


def check(G, call, allowed, k):
    best = ref.optimum(G, allowed, k)
    if best is None:
        with pytest.raises(ap.InfeasibleError):
            call()
        return
    result = call()
    assert allowed(result.parts)
    assert (result.optimal, result.status, result.checkable_bound) == (True, "optimal", None)
    assert result.value == (best if isinstance(result.value, int) else pytest.approx(best, 2e-9))
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= best


def loads(G, parts):
    return [sum(map(ref.sizes(G).get, part)) for part in parts]


@given(GRAPHS, st.integers(2, 4), st.sampled_from([0, 0.3]), st.booleans())
def test_partition_against_enumeration(G, k, imbalance, connected):
    def allowed(parts):
        whole = not connected or all(nx.is_connected(G.subgraph(part)) for part in parts)
        return (
            len(parts) == k and max(loads(G, parts)) <= ref.balanced_cap(G, k, imbalance) and whole
        )

    options = {"imbalance": imbalance, "connected": connected, "node_weight": "size"}
    check(G, lambda: ap.partition(G, k, method="exact", **options), allowed, k)


@given(GRAPHS, st.none() | st.integers(1, 6), st.sampled_from([None, (0, 2)]))
def test_bisection_with_size_and_separate(G, size, separate):
    def allowed(parts):
        fits = (
            size in loads(G, parts) if size else max(loads(G, parts)) <= ref.balanced_cap(G, 2, 0)
        )
        return len(parts) == 2 and fits and (not separate or (0 in parts[0]) != (2 in parts[0]))

    options = {"size": size, "separate": separate, "node_weight": "size"}
    check(G, lambda: ap.bisection(G, method="exact", **options), allowed, 2)


@given(GRAPHS, st.lists(st.sampled_from([(0, 3), (2, 6), (1, 9)]), min_size=3, max_size=3))
def test_limits_per_part(G, spans):
    def allowed(parts):
        orders = itertools.permutations(loads(G, parts))
        return len(parts) == 3 and any(
            all(a <= w <= b for w, (a, b) in zip(o, spans)) for o in orders
        )

    options = dict(zip(("min_weight", "max_weight"), zip(*spans)), node_weight="size")
    check(G, lambda: ap.partition(G, 3, method="exact", **options), allowed, 3)


@pytest.mark.parametrize(
    ("edges", "weights", "options", "best"),
    [
        ([(0, 3, 9), (0, 4, 8), (0, 1, 5)], [1, 1, 1e12, 1e12, 1e-12, 1e12], {"size": 2e12 + 1}, 5),
        (
            [(0, 3, 100), (1, 2, 10), (1, 3, 1)],
            [1e-12, 1e12, 1, 1e12],
            {"size": 1e12, "separate": (1, 0)},
            11,
        ),
        ([(1, 3, 1)], [10**19, 1, 10**19, 1], {}, 1),
    ],
)
def test_node_weights_that_the_search_can_only_round(edges, weights, options, best):
    G = nx.empty_graph(len(weights))
    G.add_weighted_edges_from(edges)
    result = ap.bisection(G, method="exact", node_weight=weights, **options)
    assert result.value == ap.verify(G, result, node_weight=weights) == best


def test_a_case_that_leaves_too_little_for_an_empty_part_is_impossible():
    G = nx.empty_graph(5)
    G.add_weighted_edges_from([(0, 3, 5), (2, 3, 2)])
    weights, limits = [4, 1, 3, 3, 3], {"min_weight": [4, 0, 0], "max_weight": [5, 30, 3]}
    result = ap.partition(G, 3, method="exact", node_weight=weights, **limits)
    assert result.value == ap.verify(G, result, node_weight=weights) == 2


def test_branching_finds_the_optimum_when_the_search_does_not(monkeypatch):
    G = ref.weighted(nx.gnp_random_graph(9, 0.6, seed=3), 3)
    monkeypatch.setattr(
        Population, "step", lambda self, *_, **__: self.offer(np.arange(9, dtype=np.int32) % 3)
    )
    monkeypatch.setattr(Search, "_budget", lambda self: 0)
    assert ap.partition(G, 3, method="exact").value == ref.best_within(G, 3, 3)


HARD = nx.barabasi_albert_graph(30, 4, seed=1)


@pytest.fixture(scope="module")
def proven():
    return ap.bisection(HARD, method="exact", bound="lp")


def test_it_closes_a_gap_that_the_lp_leaves_and_saves_the_proof(proven, tmp_path):
    assert ap.bisection(HARD, bound="lp").lower_bound < proven.value == proven.lower_bound
    assert ap.bisection(HARD, time_limit=600).optimal
    ap.save(proven, tmp_path / "proof")
    assert ap.verify(HARD, ap.load(tmp_path / "proof")) == proven.value
    assert 0 < ref.tree_bound(HARD, proven.certificate, 15) < proven.value - 1
    again = ap.bisection(HARD, method="exact", bound="lp", threads=1)
    assert again.certificate.branches.tolist() == proven.certificate.branches.tolist()


def test_verify_rejects_a_tree_that_misses_a_case(proven):
    proof = proven.certificate
    same_node, pruned = proof.branches.copy(), proof.branches.copy()
    same_node[1], pruned[1] = same_node[0], -1
    for changes in [
        {"branches": proof.branches[:-1]},
        {"branches": np.append(proof.branches, -1)},
        {"branches": same_node},
        {"branches": pruned},
        {"branches": np.array([-1])},
        {"flows": ()},
    ]:
        with pytest.raises(ap.VerificationError):
            ap.verify(HARD, replace(proven, certificate=replace(proof, **changes)))
    with pytest.raises(ap.VerificationError):
        ap.verify(HARD, replace(proven, rule=replace(proven.rule, max_weights=(15, 19))))


def test_verify_rejects_packings_that_belong_to_other_cases():
    G = nx.lollipop_graph(7, 5)
    result = ap.partition(G, 3, method="exact")
    proof = result.certificate
    for changes in [
        {"owners": proof.owners[:1], "packings": proof.packings[:1]},
        {"packings": proof.packings[::-1]},
    ]:
        with pytest.raises(ap.VerificationError):
            ap.verify(G, replace(result, certificate=replace(proof, **changes)))


def test_a_proof_that_outgrows_its_memory_says_what_can_be_checked(proven, monkeypatch):
    result = ap.bisection(HARD, method="exact", bound="lp", memory_limit=2**16)
    assert (
        result.lower_bound == proven.value > ap.verify(HARD, result) >= result.checkable_bound > 0
    )
    assert result.certificate.nbytes <= 2**16
    assert "checkable_bound" in repr(result)
    with pytest.raises(ap.VerificationError, match="above the value"):
        ap.verify(HARD, replace(result, lower_bound=result.value + 1))
    monkeypatch.delitem(provers.PROVERS, "sdp")
    auto = ap.bisection(HARD, time_limit=600, memory_limit=2**16)
    assert (auto.status, auto.checkable_bound) == ("memory_limit", None)
    assert ap.verify(HARD, auto) >= auto.lower_bound > 0


def test_at_a_time_limit_the_open_cases_give_the_bound():
    G = nx.random_regular_graph(8, 300, seed=0)
    result = ap.bisection(G, method="exact", time_limit=1)
    assert result.status == "time_limit"
    assert result.lower_bound <= ap.verify(G, result) < result.value


def test_it_proves_that_no_connected_partition_exists():
    with pytest.raises(ap.InfeasibleError):
        ap.partition(nx.star_graph(5), 2, connected=True, method="exact")
    with pytest.raises(ValueError, match="bound=False"):
        ap.bisection(HARD, method="exact", bound=False)


def test_a_proof_saved_in_format_version_1_still_opens():
    """The file is never regenerated."""
    kept = ap.load(Path(__file__).with_name("version1-branching.zip"))
    G = nx.lollipop_graph(6, 2)
    assert len(kept.certificate.branches) > 1
    assert ap.verify(G, kept) == kept.value == ref.best_within(G, 4, 2)
