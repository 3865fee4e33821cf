import dataclasses
import json
import os
import pickle
import random
import sys
import typing
import zipfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pytest
from numpy.typing import NDArray

import approxpart as ap
from approxpart.cli import main
from approxpart.io.saved.archive import VERSION
from approxpart.io.saved.values import _is_a

KEPT = Path(__file__).with_name("saved")
NAMES = [
    0,
    "a",
    (1, "b"),
    -(2**70),
    ("x", (2, 3)),
    "1",
    2.5,
    "\u00e9<\ud800",
    b"\0",
    frozenset([1]),
]


def ring(kind=nx.Graph):
    G = nx.cycle_graph(NAMES, kind)
    for index, edge in enumerate(G.edges):
        G.edges[edge].update(weight=1 + index % 3, gain=3 - 2 * (index % 3), steel=index % 2)
    return G


G, D = ring(), ring(nx.DiGraph)
MAKERS = {
    "bisection": lambda: ap.bisection(G, separate=NAMES[:2]),
    "charged": lambda: ap.bisection(G, method="feige_krauthgamer", refine=False),
    "metric": lambda: ap.spreading_metric(G, 0.3),
    "directed": lambda: ap.separator(D, 0.5),
    "vertex": lambda: ap.vertex_separator(G, 0.3),
    "subsets": lambda: ap.simultaneous_separator(G, [NAMES[:4], {"1": 0.5, 2.5: 0.5}], 0.5),
    "ratio": lambda: ap.min_ratio_cut(G, objective="sparsity"),
    "unbounded": lambda: ap.partition(G, 3, bound=False),
    "range": lambda: ap.min_range_cut(G),
    "cut": lambda: ap.min_cut(G),
    "breakpoint": lambda: ap.next_breakpoint(G, ["weight", "gain"], [0], [1]),
    "curve": lambda: ap.min_cut_curve(G, ["weight", "gain"], [0], [1]),
    "reinforcement": lambda: ap.reinforce(G, ["steel", "weight"], 3),
}
RAY = {"costs": ["weight", "gain"], "start": [0], "direction": [1]}
BUDGET = {"resources": ["steel", "weight"], "budget": 3}
CALLS = {"breakpoint": RAY, "curve": RAY, "reinforcement": BUDGET}
# Each has a certificate or a rule that versions 1 and 2 could not hold.
LATER_MAKERS = {
    "sdp": lambda: ap.bisection(G, bound="sdp"),
    "flow": lambda: ap.multiway_cut(G, NAMES[:6:2], bound="flow"),
    "multilevel": lambda: ap.bisection(G, bound="multilevel"),
    "small_side": lambda: ap.bisection(G, size=2, bound="small_side"),
    "migration": lambda: ap.bisection(G, initial=[0, 1] * 5, migration_cost=1),
    "grouped": lambda: ap.partition(G, 3, fixed={"a": 1}, together=[NAMES[4:6]], connected=True),
}


def plain(value):
    """A result as nested lists, which compare by value and type."""
    if isinstance(value, ap.TreePacking):
        trees = value.tree_pairs() if value.directed else value.trees()
        return plain((tuple(trees), value.measures))
    if dataclasses.is_dataclass(value):
        return type(value), [plain(getattr(value, f.name)) for f in dataclasses.fields(value)]
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return list(map(plain, value))
    return dict(value) if hasattr(value, "keys") else (isinstance(value, Fraction), value)


@pytest.mark.parametrize("name", MAKERS)
def test_round_trip(name, tmp_path):
    result = MAKERS[name]()
    ap.save(result, tmp_path / "result")
    assert plain(ap.load(tmp_path / "result")) == plain(result)
    assert os.listdir(tmp_path) == ["result"]


def unpickled(name):
    """Made by release 0.1.0."""
    with zipfile.ZipFile(KEPT / "pickles-0.1.0.zip") as archive:
        return pickle.loads(archive.read(name))


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("form", ["version1", "version2", "version4", "version5", "pickle"])
def test_what_earlier_releases_stored_still_opens(name, form):
    """These files are never regenerated."""
    kept = unpickled(name) if form == "pickle" else ap.load(KEPT / f"{form}-{name}.zip")
    fresh = MAKERS[name]()
    assert type(kept) is type(fresh)
    if hasattr(kept, "certificate"):
        assert list(kept.nodes) == NAMES
        assert kept.rule == fresh.rule
        assert ap.verify(D if name == "directed" else G, kept) == pytest.approx(kept.lower_bound)
    else:
        assert repr(kept) == repr(fresh)
        assert ap.verify(G, kept, **CALLS.get(name, {})) == ap.verify(
            G, fresh, **CALLS.get(name, {})
        )


@pytest.mark.parametrize("name", ["version3-sdp", *(f"version4-{name}" for name in LATER_MAKERS)])
def test_later_certificates_and_rules_still_open(name):
    """These files are never regenerated."""
    kept = ap.load(KEPT / f"{name}.zip")
    assert ap.verify(G, kept) == pytest.approx(kept.lower_bound)
    assert kept.lower_bound > 0
    assert kept.rule == LATER_MAKERS[name.partition("-")[2]]().rule


# What version 5 added: the graph, the call, and a type that the stored file must hold.
MESH = nx.triangular_lattice_graph(3, 6)
NETS = ap.Hypergraph([[node, *MESH[node]] for node in MESH])
ARCS = nx.gnp_random_graph(10, 0.5, seed=1, directed=True)
ADDED = {
    "even": (MESH, lambda G: ap.bisection(G, imbalance=0.5, bound="even"), "EvenPacking"),
    "one_part": (
        MESH,
        lambda G: ap.partition(G, 3, connected=True, bound="one_part"),
        "OnePartProof",
    ),
    "overloaded": (MESH, lambda G: ap.partition(G, 3, bound="lp"), "OverloadedPacking"),
    "restart": (MESH, lambda G: ap.partition(G, 3, bound="lp"), "Restart"),
    "km1": (NETS, lambda H: ap.partition(H, 3, objective="km1", bound="lp"), "NetModel"),
    "volume": (MESH, lambda G: ap.partition(G, 2, objective="volume", bound="sdp"), "NetModel"),
    "bins": (MESH, lambda G: ap.separator(G, 0.5, method="exact"), "Binning"),
    "nodes": (MESH, lambda G: ap.balanced_cut(G, 0.3, remove="nodes", method="exact"), "NodeNets"),
    "arcs": (ARCS, lambda D: ap.balanced_cut(D, 0.4, method="exact"), "Symmetrising"),
    "normalized": (
        MESH,
        lambda G: ap.min_ratio_cut(G, objective="normalized_cut", method="exact"),
        "SideWeights",
    ),
}


@pytest.mark.parametrize("name", ADDED)
def test_what_version_5_added_still_opens(name):
    """These files are never regenerated."""
    (graph, make, kind), path = ADDED[name], KEPT / f"version5-{name}.zip"
    with zipfile.ZipFile(path) as sample:
        assert f'"{kind}"' in sample.read("result.json").decode()
    kept, fresh = ap.load(path), make(graph)
    assert kept.rule == fresh.rule
    assert 0 < kept.lower_bound <= fresh.value
    assert ap.verify(graph, kept) == pytest.approx(kept.lower_bound)


def test_every_format_version_has_a_sample():
    versions = set()
    for path in KEPT.glob("version*.zip"):
        with zipfile.ZipFile(path) as sample:
            versions.add(json.loads(sample.read("result.json"))["version"])
    assert versions == set(range(1, VERSION + 1))


def test_a_field_is_checked_alike_however_its_hint_is_spelled():
    hints = [np.ndarray, NDArray[Any], NDArray[np.int32], NDArray, np.ndarray[Any, Any]]
    if sys.version_info >= (3, 12):
        hints += [typing.TypeAliasType("Alias", hint) for hint in hints]
    array = np.zeros(2, np.int32)
    for hint in hints:
        assert _is_a(array, hint) and _is_a((array, None), tuple[hint | None, ...])
        assert not _is_a((0, 0), hint) and not _is_a(("text",), tuple[hint | None, ...])


def test_other_pickles_of_release_0_1_0_still_open():
    cases = unpickled("cases")
    assert ap.verify(nx.lollipop_graph(8, 4), cases) == cases.value
    assert ap.bisection(unpickled("graph")).value == ap.bisection(G).value
    assert ap.bisection(G, method="feige_krauthgamer", tree=unpickled("tree")).optimal
    assert unpickled("maximum").value == ap.maximize_min_cut(G, ["weight", "gain"]).value
    assert ap.verify(G, unpickled("maximum"), costs=RAY["costs"]) == unpickled("maximum").value
    assert ap.verify(G, unpickled("tree")) == 0


def test_a_stored_exact_result_that_kept_no_case_still_verifies():
    for kept in unpickled("outgrown"), ap.load(KEPT / "version2-outgrown.zip"):
        assert ap.verify(unpickled("outgrown graph"), kept) == kept.checkable_bound == 39


def test_a_result_verifies_on_the_same_graph_in_another_order():
    other = nx.Graph()
    other.add_weighted_edges_from(list(G.edges(data="weight"))[::-1])
    assert ap.verify(other, ap.bisection(G)) == ap.bisection(G).lower_bound


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "result"
    path.write_text("precious")
    with pytest.raises(ValueError, match="cannot save <object"):
        ap.save(ap.bisection(nx.path_graph([object(), 1])), path)
    monkeypatch.setattr(os, "fsync", lambda _: open(tmp_path))  # noqa: SIM115
    for write in (ap.save, ap.write_partition):
        with pytest.raises(OSError, match=r"directory|denied"):
            write(MAKERS["cut"](), path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("precious", ["result"])


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def test_a_later_version_is_named(tmp_path):
    def later(name, data):
        return json.dumps({**json.loads(data), "version": 99}) if name.endswith("json") else data

    with pytest.raises(ValueError, match="version 99"):
        ap.load(rewritten(KEPT / "version1-cut.zip", tmp_path / "later", later))


@pytest.mark.parametrize("name", ["bisection", "metric", "directed", "vertex", "subsets", "ratio"])
def test_damage_ends_in_a_clear_error_or_a_true_bound(name, tmp_path):
    rng, source, path = random.Random(0), KEPT / f"version1-{name}.zip", tmp_path / "damaged"
    graph, whole = D if name == "directed" else G, source.read_bytes()
    members, refused = zipfile.ZipFile(source).namelist(), 0

    def damage(data):
        at = rng.randrange(len(data))
        return data[:at] + rng.choice([b"0", b"9", b"-", b"\xff", b"", b"]"]) + data[at + 1 :]

    for attempt in range(150):
        victim = rng.choice(members + members[:1] * 8)
        rewritten(
            source, path, lambda member, data, v=victim: damage(data) if member == v else data
        )
        if attempt % 5 == 0:
            path.write_bytes(damage(whole) if attempt % 2 else whole[: rng.randrange(len(whole))])
        try:
            result = ap.load(path)
            assert result.lower_bound <= ap.verify(graph, result)
        except (ValueError, ap.VerificationError):
            refused += 1
    assert refused > 75


def test_the_verify_command_shows_subsets_and_checks_node_costs(tmp_path, capsys):
    path, files = nx.path_graph(8), [str(tmp_path / "path.graph"), str(tmp_path / "saved.zip")]
    ap.write_graph(path, files[0])
    ap.save(ap.simultaneous_separator(path, [{0: 2, 1: 2}], 0.5), files[1])
    assert main(["verify", *files]) == 0
    assert "2 of a subset of 2 nodes with weights of its own" in capsys.readouterr().out
    ap.save(ap.vertex_separator(path, 0.5, node_cost=[1000] * 8), files[1])
    assert main(["verify", *files]) == 1


def test_the_commands_save_and_verify(tmp_path, capsys):
    graph, saved = str(tmp_path / "path.graph"), str(tmp_path / "saved.zip")
    Path(graph).write_text("4 3 1\n2 5\n1 5 3 4\n2 4 4 1\n3 1\n")
    assert main(["bisect", graph, "--save", saved]) == 0
    capsys.readouterr()
    assert main(["verify", graph, saved, "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["lower_bound"], figures["rule"]) == (4, "2 parts of weight 0 to 2")
    assert main(["verify", graph, saved, "--weight", "none"]) == 1
    assert main(["verify", graph, graph]) == 2
    assert main(["bisect", graph, "--save", saved, "--output", saved]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 3


def test_an_integer_of_any_length(tmp_path):
    G = nx.Graph([(10**5000, 1, {"weight": 10**5000 + 1}), (1, 2, {"weight": 3})])
    ap.save(ap.min_range_cut(G, target=10**5000 + 1), tmp_path / "long.zip")
    stored = ap.load(tmp_path / "long.zip")
    assert (stored.high, stored.nodes[0], ap.verify(G, stored)) == (10**5000 + 1, 10**5000, 0)
    assert "e+5000" in repr(stored)


@pytest.mark.parametrize("packing", [zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2, zipfile.ZIP_DEFLATED])
def test_damage_to_a_repacked_archive(tmp_path, packing):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", packing) as archive:
        archive.writestr("result.json", str(list(range(500))))
    path.write_bytes(path.read_bytes()[:45] + b"\xff" * 30 + path.read_bytes()[75:])
    with pytest.raises(ValueError, match="damaged"):
        ap.load(path)


def shorter(index):
    index["nodes"].pop()


def swapped(holder, one, other):
    holder[one] = holder[other]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("cut", lambda index: swapped(index["nodes"], 0, 1), "listed twice"),
        ("cut", lambda index: index.update(result=3), "holds no result"),
        ("cut", lambda index: index["result"].update(method=3), "method of a Cut .* wrong type"),
        ("cut", shorter, "labels and the nodes differ"),
        (
            "metric",
            lambda index: index["result"]["lengths"].update(
                lengths=index["result"]["certificate"]["first"]
            ),
            "edges and their lengths differ",
        ),
        ("metric", lambda index: index["result"]["certificate"].update(order=3), "lacks an array"),
    ],
)
def test_an_index_that_makes_no_sense_is_named(name, change, message, tmp_path):
    def changed(member, data):
        if not member.endswith("json"):
            return data
        change(index := json.loads(data))
        return json.dumps(index)

    with pytest.raises(ValueError, match=message):
        ap.load(rewritten(KEPT / f"version1-{name}.zip", tmp_path / "changed", changed))
