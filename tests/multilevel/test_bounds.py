"""The multilevel bound against enumeration, the compact LP, and damage to its certificate."""

from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart import effort
from approxpart.bounds.multilevel import prover
from approxpart.bounds.multilevel.solver import Solver
from approxpart.primitives import banded
from approxpart.primitives.jit import uncompiled

ALONE = {"bound": "multilevel", "effort": "fast"}
GRID = nx.grid_2d_graph(12, 12)


@pytest.fixture(scope="module")
def made():
    return ap.bisection(GRID, **ALONE)


@given(
    G=st.sampled_from([ref.INTEGERS, ref.FLOATS, ref.WIDE]).flatmap(
        lambda own: ref.graphs(8, 4, own, st.sampled_from([0, 1, 1, 2]), nx.MultiGraph)
    ),
    k=st.integers(2, 4),
    size=st.sampled_from([0.6, 2.0]),
)
def test_against_enumeration_with_tiny_clusters(G, k, size):
    best = ref.best_within(G, ref.balanced_cap(G, k, 0.3), k)
    if best is None:
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover, "SIZE", size)
        patch.setattr(effort, "MULTILEVEL_ROUNDS", (2, 2, 4))
        result = ap.partition(G, k, imbalance=0.3, node_weight="size", tolerance=0.5, **ALONE)
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= best


def test_it_comes_near_the_lp_and_never_passes_it():
    G = ref.weighted(nx.grid_2d_graph(4, 7), 0, node_high=3)
    nx.set_edge_attributes(G, {(u, v): c + 0.1 for u, v, c in G.edges(data="weight")}, "weight")
    result = ap.bisection(G, imbalance=0.2, node_weight="size", **ALONE)
    lp = ref.compact_spreading_lp(G, result.rule.max_weights[0] / sum(result.part_weights))
    assert 0.7 * lp < ap.verify(G, result, node_weight="size") <= lp * (1 + 1e-9)


@pytest.mark.parametrize("scale", [2.0**-40, 2**40])
def test_scale_weights_rules_and_threads_change_little_or_nothing(scale):
    G = nx.grid_2d_graph(30, 30)
    nx.set_edge_attributes(G, scale, "weight")
    G[0, 0][0, 1]["weight"], G[9, 9][9, 8]["weight"] = 1e12 * scale, 1e-12 * scale
    rules = {"node_weight": {v: (1, v[0] % 2 * 0.5) for v in G}, "fixed": {(0, 0): 3}}
    one, two = (ap.partition(G, 4, threads=own, **rules, **ALONE) for own in (1, 2))
    assert ap.verify(G, one, node_weight=rules["node_weight"]) >= one.lower_bound == two.lower_bound
    assert one.lower_bound > 0.7 * 60 * scale


def test_hubs_and_many_components():
    G = nx.disjoint_union_all(
        [nx.star_graph(400), nx.barabasi_albert_graph(900, 3, seed=0), nx.empty_graph(50)]
    )
    result = ap.partition(G, 4, **ALONE)
    assert ap.verify(G, result) >= result.lower_bound > 0


def test_the_plain_call_takes_it_on_a_large_mesh_and_still_yields_trees(monkeypatch):
    G = ap.Graph(nx.grid_2d_graph(250, 250))
    quarters = [row // 125 * 2 + column // 125 for row, column in G.nodes]
    monkeypatch.setitem(effort.PRESETS, "fast", effort.PRESETS["fast"]._replace(bound=3 * 10**8))
    result = ap.certify(G, quarters, effort="fast")
    assert isinstance(result.certificate, ap.MultilevelProof)
    assert ap.verify(G, result) >= result.lower_bound > 0.6 * result.value
    assert next(result.certificate.trees())


def test_the_first_trees_are_packed_on_real_prices(monkeypatch):
    """With every price at 0 they ignore the capacities, and it takes rounds to make up for them."""
    lengths, pack = [], Solver._pack
    monkeypatch.setattr(
        Solver, "_pack", lambda self, *found: lengths.append(found[0].max()) or pack(self, *found)
    )
    ap.bisection(GRID, **ALONE)
    assert lengths[0] > 1e-3 * lengths[1] > 0


def test_a_round_that_the_budget_cuts_short_is_completed(monkeypatch):
    rounds, finish = [], prover.MultilevelProver.finish

    def counted(self):
        before, proof = len(self._history), finish(self)
        rounds.append((before, len(proof.history)))
        return proof

    monkeypatch.setattr(prover.MultilevelProver, "finish", counted)
    G = ap.Graph(nx.grid_2d_graph(40, 40))
    for budget in (800_000, 1_000_000, 1_200_000):
        monkeypatch.setitem(effort.PRESETS, "fast", effort.PRESETS["fast"]._replace(bound=budget))
        result = ap.bisection(G, **ALONE)
        assert 0 < result.lower_bound <= ap.verify(G, result) <= 40
    assert max(after - before for before, after in rounds) == 1


def test_too_little_memory_is_named():
    with pytest.raises(ValueError, match="memory_limit"):
        ap.bisection(nx.grid_2d_graph(40, 40), memory_limit=2**16, **ALONE)


@pytest.mark.parametrize(
    ("field", "damage"),
    [
        ("amounts", lambda own: own * np.float32(0.5)),
        ("amounts", lambda own: -own),
        ("amounts", lambda own: np.roll(own, 1)),
        ("amounts", lambda own: own[1:]),
        ("hubs", lambda own: own * np.arange(len(own)) ** 40.0),
        ("hubs", lambda own: -own),
        ("order", lambda own: np.roll(own, 5)),
        ("starts", lambda own: own[:-1]),
        ("regions", lambda own: own[::-1]),
        ("region_starts", lambda own: own // 2),
        ("sources", lambda own: own * 0),
        ("targets", lambda own: np.roll(own, 1)),
        ("pairs", lambda own: own - 1),
        ("root_shares", lambda own: own * 0),
        ("which", lambda own: 1),
        ("share", lambda own: -1.0),
        ("coarse", lambda own: replace(own, chunks=own.chunks * 3)),
        ("coarse", lambda own: replace(own, order=own.order[::-1].copy())),
    ],
)
def test_a_damaged_field_is_refused_or_proves_less(made, field, damage):
    proof = made.certificate
    with pytest.raises(ap.VerificationError):
        ap.verify(
            GRID,
            replace(made, certificate=replace(proof, **{field: damage(getattr(proof, field))})),
        )


def test_it_saves_and_format_version_4_still_opens(made, tmp_path):
    ap.save(made, tmp_path / "saved")
    assert ap.verify(GRID, ap.load(tmp_path / "saved")) == made.lower_bound
    assert (
        ap.verify(
            nx.grid_2d_graph(4, 6), ap.load(Path(__file__).with_name("version4-multilevel.zip"))
        )
        == 4
    )


def test_elimination_agrees_with_a_dense_solver():
    G, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 5)), np.random.default_rng(0)
    band, reach = np.zeros(35 * 13, np.float32), np.zeros(35, np.int64)
    for u, v in G.edges:
        G[u][v]["weight"] = 2.0 ** rng.integers(-9, 9)
        uncompiled(banded.connect)(band, reach, 13, u, v, G[u][v]["weight"])
    sent = rng.normal(size=35)
    values = (sent := sent - sent.mean()).copy()
    uncompiled(banded.solve)(band, reach, 13, values, np.zeros(35))
    assert nx.laplacian_matrix(G) @ values == pytest.approx(sent, abs=1e-3)
