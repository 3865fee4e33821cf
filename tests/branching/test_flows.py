import itertools
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import Delaunay

import approxpart as ap
from approxpart import effort
from approxpart.branching import brancher, two_way
from approxpart.branching.cases import Cases
from approxpart.branching.pricing import summit
from approxpart.branching.routing import Router, wire_edges
from approxpart.checker.constraints import RuleChecker
from approxpart.checker.flows import FlowChecker
from approxpart.graph.gate import admit
from approxpart.rules import SizeRule
from approxpart.rules.constraints import Constraints

KINDS = st.sampled_from([ref.INTEGERS, ref.FLOATS, ref.WIDE])
GRAPHS = KINDS.flatmap(lambda c: ref.graphs(least=3, capacities=c, node_weights=st.integers(0, 4)))
SEEDS = st.integers(0, 2**32)


def two_parts(low, high, whole):
    return SizeRule((Fraction(low), Fraction(0)), (Fraction(high), Fraction(whole)))


def halves_by_milp(G, fixed=(), *, integral=True):
    """The textbook model: a variable per node and per edge."""
    across = nx.incidence_matrix(G, oriented=True).T.toarray()
    m, n = across.shape
    rows = LinearConstraint(np.block([[across, np.eye(m)], [-across, np.eye(m)]]), 0)
    half = LinearConstraint(np.arange(n + m) < n, n // 2, (n + 1) // 2)
    low, high = np.zeros(n + m), np.ones(n + m)
    for node, part in fixed:
        low[node] = high[node] = part
    costs = np.append(np.zeros(n), [w for *_, w in G.edges(data="weight", default=1)])
    kinds = (np.arange(n + m) < n) & integral
    options = {"bounds": Bounds(low, high), "options": {"mip_rel_gap": 0}}
    return milp(costs, constraints=[rows, half], integrality=kinds, **options).fun


@given(GRAPHS, SEEDS, st.floats(-30, 30), st.floats(0, 1))
def test_no_flow_at_all_proves_more_than_the_best_side(G, seed, price, share):
    instance, rng = admit(G, "weight", "size"), np.random.default_rng(seed)
    weights = instance.weights.values
    labels = rng.integers(-2, 2, len(G)).clip(-1)
    low, high = np.sort(rng.integers(0, weights.sum() + 1, 2)).tolist()
    sides = map(np.array, itertools.product(*([0, 1] if p < 0 else [p] for p in labels)))
    cuts = [
        sum(map(Fraction, instance.capacities[instance.crossing(side)].tolist()))
        for side in sides
        if low <= weights[side == 0].sum() <= high
    ]
    checker = FlowChecker(RuleChecker(instance, two_parts(low, high, int(weights.sum()))))
    flow = ap.CaseFlow(0, 0, share, price, 1.0, rng.normal(size=len(instance.prices)) * 20)
    bound = checker.bound(flow, labels, Fraction(0), instance.capacities.astype(float))
    assert bound <= min(cuts, default=math.inf)


@pytest.mark.parametrize("seed", range(8))
def test_flows_alone_reach_the_compact_lp(seed):
    G = ref.weighted(nx.gnp_random_graph(20 + seed, 0.3, seed=seed), seed)
    instance, fixed = admit(G, "weight", None), [(node, node % 2) for node in range(2 + seed)]
    rule = two_parts(len(G) // 2, (len(G) + 1) // 2, len(G))
    labels = np.array([dict(fixed).get(node, -1) for node in G], np.int32)
    flows = Router(Cases(Constraints(instance, rule)), wire_edges(instance)).raise_bound(
        labels, 0, instance.prices, (0, 10**4), None
    )
    with pytest.raises(StopIteration) as stop:
        next(flows)  # so small a case needs no pause
    routing, optimum = stop.value.value.routing, halves_by_milp(G, fixed, integral=False)
    flow, unused = ap.CaseFlow(0, 0, *routing[1:]), instance.capacities.astype(float)
    checked = FlowChecker(RuleChecker(instance, rule)).bound(flow, labels, Fraction(0), unused)
    assert optimum - 1 < routing.bound <= math.ceil(checked) <= math.ceil(optimum)


@given(SEEDS, st.integers(1, 8))
def test_the_summit_is_the_optimum_of_its_small_lp(seed, count):
    rng = np.random.default_rng(seed)
    planes = rng.uniform([0, -1, -1, 0], [1, 1, 1, 0.2], (count, 4))
    planes[:, 3] += planes[:, 2]
    rows = [[-plane[1], -plane[end], 1] for plane in planes for end in (2, 3)]
    below = LinearConstraint(rows, ub=np.repeat(planes[:, 0], 2))
    best = -milp([0, 0, -1], constraints=below, bounds=Bounds([0, -3, 0], [1, 3, 9])).fun
    assert summit(planes, 3.0, 9.0, np.zeros(2)) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scale", [1, 0.1 * 2**-40])
def test_lps_below_the_root_keep_the_proof_whole(monkeypatch, seed, scale):
    monkeypatch.setattr(effort, "FLOW_PATIENCE", 0.01)
    G = ref.weighted(nx.barabasi_albert_graph(25 + seed, 4, seed=seed), seed)
    best = halves_by_milp(G, [(0, 0)])
    for *_, data in G.edges(data=True):
        data["weight"] *= scale
    result = ap.bisection(G, method="exact", bound="lp", solver="young", tolerance=0.3)
    assert result.optimal
    assert result.value / scale == pytest.approx(best)
    assert result.lower_bound <= ap.verify(G, result) <= result.value
    assert len(result.certificate.packings) > 1


@pytest.mark.parametrize("seed", range(4))
def test_a_better_partition_may_arrive_just_after_an_lp_that_closes_it(monkeypatch, seed):
    G = ref.weighted(nx.gnp_random_graph(18, 0.5, seed=seed), seed)
    best, rebase = ap.bisection(G, method="exact", bound="lp"), two_way.TwoWaySearch._rebase

    def rebase_and_learn(self, choice, old):
        yield from rebase(self, choice, old)
        if best.value <= choice.base.bound * self.cases.step:
            self.set_incumbent(best.labels)

    monkeypatch.setattr(effort, "FLOW_PATIENCE", 0.01)
    monkeypatch.setattr(two_way.TwoWaySearch, "_rebase", rebase_and_learn)
    learn, poor = brancher.Brancher.set_incumbent, np.arange(18) % 2
    monkeypatch.setattr(brancher.Brancher, "set_incumbent", lambda self, _: learn(self, poor))
    begin = brancher.Brancher._begin

    def begin_with_a_poor_partition(self, allowance):
        self.root.solve(10**6)
        begin(self, allowance)

    monkeypatch.setattr(brancher.Brancher, "_begin", begin_with_a_poor_partition)
    result = ap.bisection(G, method="exact", bound="lp", solver="young", tolerance=0.3)
    assert ap.verify(G, result) == best.value


def test_a_trial_proves_a_mesh_optimal_before_its_lp_has_converged():
    corners = Delaunay(np.random.default_rng(0).random((1500, 2))).simplices
    G = nx.Graph(zip(corners.ravel().tolist(), np.roll(corners, 1, axis=1).ravel().tolist()))
    result = ap.bisection(G, method="exact", bound="lp")
    assert result.value == ap.verify(G, result) > result.history[-1].lower_bound + 1
    assert result.certificate.flows


def test_the_bound_of_a_trial_that_has_ended_is_kept(monkeypatch):
    def stop_after_a_trial(self):
        return "tolerance" if self._tried or self.work > 10**9 else None

    monkeypatch.setattr(effort, "CONVERGED_ENOUGH", 1)
    monkeypatch.setattr(brancher.Brancher, "status", property(stop_after_a_trial))
    G = nx.random_regular_graph(6, 120, seed=0)
    result = ap.bisection(G, method="exact", bound="lp", solver="young")
    assert math.ceil(result.history[-1].lower_bound) < result.lower_bound < result.value
    assert ap.verify(G, result) >= result.lower_bound


LOLLIPOP = nx.lollipop_graph(8, 4)


@pytest.fixture(scope="module")
def kept():
    """The file is never regenerated."""
    return ap.load(Path(__file__).with_name("version2-flows.zip"))


def test_flows_saved_in_format_version_2_still_open(kept):
    assert kept.certificate.flows
    assert ap.verify(LOLLIPOP, kept) == kept.value == ref.best_within(LOLLIPOP, 6, 2)


def test_flows_do_not_depend_on_the_order_of_nodes_and_edges(kept):
    G = nx.Graph()
    G.add_nodes_from(reversed(list(LOLLIPOP)))
    G.add_edges_from(list(LOLLIPOP.edges)[::-1])
    assert ap.verify(G, kept) == kept.value


@pytest.mark.parametrize(
    "damage",
    [
        lambda flow: {"share": 1.5},
        lambda flow: {"share": -0.5},
        lambda flow: {"price": math.nan},
        lambda flow: {"price": flow.price + 100},
        lambda flow: {"unit": math.inf},
        lambda flow: {"unit": -flow.unit},
        lambda flow: {"amounts": flow.amounts[1:]},
        lambda flow: {"amounts": flow.amounts * math.nan},
        lambda flow: {"packing": 99},
        lambda flow: {"case": 0},
        lambda flow: {"case": [flow.case]},
        lambda flow: {"amounts": [[1], []]},
    ],
)
def test_verify_rejects_damaged_flows(kept, damage):
    flows = tuple(flow._replace(**damage(flow)) for flow in kept.certificate.flows)
    with pytest.raises(ap.VerificationError):
        ap.verify(LOLLIPOP, replace(kept, certificate=replace(kept.certificate, flows=flows)))
