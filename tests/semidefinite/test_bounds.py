"""The semidefinite bound against enumeration and known values."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numba
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart import effort
from approxpart.bounds.checking import Checker
from approxpart.bounds.context import Context
from approxpart.bounds.semidefinite.prover import SemidefiniteProver
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.relaxation import Settings
from approxpart.checker.constraints import RuleChecker
from approxpart.checker.kinds import check_certificate
from approxpart.checker.problem import pose
from approxpart.checker.semidefinite import _spread
from approxpart.graph.gate import admit
from approxpart.primitives import simd
from approxpart.rules.constraints import Constraints
from approxpart.run import Run

KINDS = st.sampled_from([ref.INTEGERS, ref.FLOATS, ref.WIDE])
GRAPHS = KINDS.flatmap(lambda c: ref.graphs(least=4, capacities=c, node_weights=st.integers(0, 4)))
METHODS = st.sampled_from(["auto", "exact"])


def check(G, function, allowed, k, method, **options):
    best = ref.optimum(G, allowed, k)
    options |= {"bound": "sdp", "method": method, "node_weight": "size"}
    if best is None:
        with pytest.raises(ap.InfeasibleError):
            function(G, **options)
        return
    result = function(G, **options)
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= best
    assert result.optimal or method == "auto"


def loads(G, parts):
    return [sum(map(ref.sizes(G).get, part)) for part in parts]


@given(GRAPHS, st.integers(2, 4), st.sampled_from([0, 0.3, 2]), st.booleans(), METHODS)
def test_partition(G, k, imbalance, connected, method):
    def allowed(parts):
        whole = not connected or all(nx.is_connected(G.subgraph(part)) for part in parts)
        fits = max(loads(G, parts)) <= ref.balanced_cap(G, k, imbalance)
        return len(parts) == k and fits and whole

    options = {"k": k, "imbalance": imbalance, "connected": connected}
    check(G, lambda G, **own: ap.partition(G, **own, **options), allowed, k, method)


@given(GRAPHS, st.none() | st.integers(1, 6), st.sampled_from([None, (0, 2)]), METHODS)
def test_size_and_separate(G, size, separate, method):
    def allowed(parts):
        own = loads(G, parts)
        fits = size in own if size else max(own) <= ref.balanced_cap(G, 2, 0)
        return len(parts) == 2 and fits and (not separate or (0 in parts[0]) != (2 in parts[0]))

    check(G, ap.bisection, allowed, 2, method, size=size, separate=separate)


SPANS = st.lists(st.sampled_from([(0, 3), (2, 6), (1, 9), (4, 4)]), min_size=3, max_size=3)


@given(GRAPHS, SPANS, METHODS)
def test_limits_per_part(G, spans, method):
    def allowed(parts):
        orders = itertools.permutations(loads(G, parts))
        fits = any(all(a <= w <= b for w, (a, b) in zip(order, spans)) for order in orders)
        return len(parts) == 3 and fits

    limits = dict(zip(("min_weight", "max_weight"), zip(*spans)))
    check(G, lambda G, **own: ap.partition(G, 3, **own, **limits), allowed, 3, method)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 5)), min_size=2, max_size=4), st.data())
def test_the_range_of_the_balance_term_holds_every_split_of_the_weight(spans, data):
    least, most = zip(*((Fraction(a), Fraction(a + room)) for a, room in spans))
    whole, k = data.draw(st.integers(max(1, int(sum(least))), max(1, int(sum(most))))), len(spans)
    instance = admit(nx.empty_graph(whole + 1), node_weight=[0] + [1] * whole)
    sizes = RuleChecker(instance, ap.SizeRule(least, most))
    for split in itertools.product(*(range(a, a + room + 1) for a, room in spans)):
        if sum(split) == whole:
            term = (k * Fraction(sum(own * own for own in split), whole**2) - 1) / (k - 1)
            assert (
                _spread(own := sizes.by_weight[0], greatest=False)
                <= term
                <= _spread(own, greatest=True)
            )


@pytest.mark.parametrize(
    ("G", "k", "best"),
    [
        (nx.hypercube_graph(6), 2, 32),  # n / 4 times the second eigenvalue
        (nx.complete_graph(30), 3, 300),
        (nx.complete_bipartite_graph(20, 20), 2, 200),
        (nx.cycle_graph(24), 2, 2),  # eigenvalues give 0.4, so this needs the walks
        (nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(8)), 2, 20),
    ],
)
@pytest.mark.parametrize("scale", [1, 2.0**-40, 10**12])
def test_known_values_at_any_scale(G, k, best, scale):
    G = G.copy()
    nx.set_edge_attributes(G, scale, "weight")
    result = ap.partition(G, k, imbalance=0, bound="sdp")
    assert isinstance(result.certificate, ap.SemidefiniteProof)
    assert result.value == ap.verify(G, result) == best * scale


@pytest.mark.parametrize("k", [2, 4])
def test_the_plain_call_proves_a_planted_partition_and_still_yields_trees(k):
    G = nx.planted_partition_graph(k, 160 // k, 0.5, 0.1 / k**0.5, seed=1)
    result = ap.partition(G, k, imbalance=0)
    assert (set(result.parts), result.optimal) == (set(map(frozenset, G.graph["partition"])), True)
    assert ap.verify(G, result) == result.value
    assert 0 < ref.tree_bound(G, result.certificate, 160 // k) < result.value


def test_the_bound_uses_separate():
    G = nx.barbell_graph(8, 0)
    assert ap.bisection(G, bound="sdp", imbalance=1, separate=(0, 1)).lower_bound == 7


def test_a_few_huge_and_tiny_edges_do_not_blind_it():
    G = nx.gnp_random_graph(60, 0.3, seed=2)
    for number, edge in enumerate(list(G.edges)[::60]):
        G.edges[edge]["weight"] = 1e12 if number % 2 else 1e-12
    result = ap.bisection(G, bound="sdp", effort="fast")
    assert ap.verify(G, result) >= result.lower_bound > 0.95 * result.value


def test_it_stacks_on_trees(monkeypatch):
    monkeypatch.setattr(effort, "SDP_STACKS", 0)
    monkeypatch.setattr(effort, "CONVERGED_ENOUGH", 1)
    G = nx.grid_2d_graph(10, 80)
    halves, instance, proofs = ap.bisection(G), admit(G), []
    constraints = Constraints(instance, halves.rule)
    with Run("") as run:
        trees = TreeProver(instance, [Measure(instance.weights, Fraction(400))], Settings(), run)
        trees.solve(10**7)
        for packer in (None, trees):
            checker = Checker(instance, halves.rule)
            context = Context(Settings(), run, checker, 10**9, packer=packer, work=1)
            prover = SemidefiniteProver(constraints, context)
            prover.set_incumbent(halves.labels)
            while prover.work < 3 * 10**7 and prover.status is None:
                prover.step()
            proofs.append(prover.finish())
    alone, stacked = proofs
    assert stacked.certificate.share > 0
    assert alone.lower < 0.9 * trees.lower < stacked.lower
    assert (
        stacked.lower
        <= check_certificate(pose(instance, halves.rule), stacked.certificate).bound
        <= 10
    )


def test_threads_change_nothing():
    G = nx.gnp_random_graph(400, 0.03, seed=0)
    one, other = (ap.bisection(G, effort="fast", threads=threads) for threads in (1, 2))
    assert one.certificate.diagonal.tolist() == other.certificate.diagonal.tolist()
    assert one.labels.tolist() == other.labels.tolist()


@pytest.mark.parametrize(
    ("G", "k"), [(nx.gnp_random_graph(60, 0.5, 1), 2), (nx.petersen_graph(), 3)]
)
def test_branching_on_it_closes_the_gap_and_can_be_saved(G, k, tmp_path):
    result = ap.partition(G, k, imbalance=0, method="exact", bound="sdp")
    assert len(result.certificate.packings) > 1
    ap.save(result, tmp_path / "proof")
    assert (
        ap.verify(G, ap.load(tmp_path / "proof"))
        == result.value
        == ap.partition(G, k, imbalance=0, bound=False).value
    )


def test_past_the_memory_limit_the_plain_call_goes_on_without_it():
    G = nx.gnp_random_graph(100, 0.3, seed=0)
    with pytest.raises(ValueError, match="memory_limit of 80000 bytes"):
        ap.bisection(G, bound="sdp", memory_limit=2**16)
    plain = ap.bisection(G, memory_limit=2**16, effort="fast")
    assert 0 < math.ceil(ref.tree_bound(G, plain.certificate, 50)) <= plain.lower_bound
    with pytest.raises(ValueError, match="solver"):
        ap.bisection(G, bound="sdp", solver="pst")


@pytest.mark.parametrize("seconds", [0, 0.02])
def test_a_short_time_limit_gives_a_true_bound(seconds):
    G = nx.gnp_random_graph(200, 0.1, seed=0)
    result = ap.certify(G, np.arange(200) % 2, bound="sdp", time_limit=seconds)
    assert result.lower_bound <= ap.verify(G, result)
    assert result.status == "time_limit"


def test_vector_arithmetic_agrees_with_its_plain_form():
    def mix(rows):
        simd.add_multiple(rows, 0, simd.dot(rows, 1, rows, 2), rows, 3)
        simd.add_spring(rows, 1, 2, simd.squared_distance(rows, 0, 3), rows, 3, 0)

    plain = np.random.default_rng(0).random((4, 24), np.float32)
    compiled = plain.copy()
    mix(plain)
    numba.njit(mix)(compiled)
    assert compiled == pytest.approx(plain, rel=1e-5)


def test_an_exact_run_branches_although_a_relaxation_near_zero_keeps_rising():
    G, weights = nx.wheel_graph(6), [9e11, 3e-11, 5.0, 1e-3, 7e7, 2e3]
    result = ap.certify(G, [0, 1, 1, 1, 1, 0], node_weight=weights, bound="sdp", method="exact")
    nx.set_node_attributes(G, dict(enumerate(weights)), "size")
    best = ref.best_within(G, result.rule.max_weights[0], 2)
    assert result.lower_bound == ap.verify(G, result, node_weight=weights) == best
