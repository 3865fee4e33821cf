"""The rules on graphs too large to enumerate, and what they say of bad input."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import reference as ref

import approxpart as ap
from approxpart.cli import main

QUICK = {"effort": "fast", "bound": False}


def grid(rows, columns):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


def two_weights():
    G = grid(6, 8)
    for node in G:
        G.nodes[node].update(cpu=1, memory=0.5 if node % 8 < 4 else 0)
    return G


def test_a_second_weight_turns_the_cut_and_every_form_of_it_agrees():
    G, names = two_weights(), ["cpu", "memory"]
    result = ap.bisection(G, node_weight=names)
    assert ap.bisection(G, node_weight="cpu").value == 6
    assert (result.value, result.optimal, result.part_weights) == (8, True, ((24, 6.0),) * 2)
    rows = {node: (data["cpu"], data["memory"]) for node, data in G.nodes(data=True)}
    nx.set_node_attributes(G, rows, "both")
    frame = pd.DataFrame.from_dict(rows, orient="index")[::-1]
    columns = [dict(G.nodes(data=name)) for name in names]
    for form in rows, "both", np.array([*rows.values()]), frame, columns:
        assert ap.verify(G, result, node_weight=form) == 8
    assert ap.verify(ap.Graph(G, node_weight=names), result) == 8
    with pytest.raises(ap.VerificationError, match="2 weight"):
        ap.verify(G, result, node_weight="cpu")
    assert ap.bisection(G, node_weight=names, imbalance=[0, 1]).value == 6


@pytest.mark.parametrize("k", [2, 7])
@pytest.mark.parametrize("G", [grid(40, 40), nx.powerlaw_cluster_graph(1600, 3, 0.5, seed=0)])
def test_all_the_rules_hold_together_on_a_larger_graph(G, k):
    rng, old = np.random.default_rng(0), ap.partition(G, k, **QUICK)
    weights = np.column_stack([np.ones(1600), np.arange(1600) < 600, rng.integers(0, 9, 1600)])
    options = {
        "fixed": {v: int(old.labels[v]) for v in range(0, 1600, 100)},
        "together": [[1, 2, 1599], [2, 801]],
    }
    result = ap.partition(
        G, k, node_weight=weights, initial=old, migration_cost=0.25, effort="fast", **options
    )
    for own in weights.T:
        assert np.bincount(result.labels, own).max() <= 1.03 * np.ceil(own.sum() / k)
    assert all(result.labels[node] == part for node, part in options["fixed"].items())
    assert len(set(result.labels[[1, 2, 801, 1599]])) == 1
    assert result.moved == set(np.flatnonzero(result.labels != old.labels))
    assert result.value == ref.cut_cost(G, result.labels) + len(result.moved) / 4
    assert ap.verify(G, result, node_weight=weights) >= result.lower_bound > 0.5 * result.value


def test_connected_parts_reach_their_fixed_nodes():
    G, fixed = grid(30, 30), {0: 0, 465: 0, 29: 1, 870: 2}
    result = ap.partition(G, 3, fixed=fixed, together=[[899, 620]], connected=True, **QUICK)
    assert all(nx.is_connected(G.subgraph(part)) for part in result.parts)
    assert all(node in result.parts[part] for node, part in fixed.items())
    assert ap.verify(G, result) == 0


@pytest.mark.parametrize("bound", [True, "lp"])
def test_two_nodes_apart_prove_their_minimum_cut_with_no_time_at_all(bound):
    G = ref.weighted(nx.barbell_graph(30, 0), 1, high=99)
    least = nx.minimum_cut_value(G, 3, 4, capacity="weight")
    hurry = {"bound": bound, "time_limit": 0}
    for result in (
        ap.bisection(G, separate=(3, 4), **hurry),
        ap.partition(G, 5, fixed={3: 4, 4: 1}, **hurry),
    ):
        assert ap.verify(G, result) >= result.lower_bound >= least
        assert next(result.certificate.trees())


def test_a_multiway_cut_beats_what_paths_can_prove():
    G = nx.disjoint_union_all([nx.star_graph(3)] * 10)
    fixed = {node: node % 4 - 1 for node in G if node % 4}
    best = ap.multiway_cut(G, [1, 2, 3], fixed=fixed, bound="flow")
    assert ap.verify(G, best) == best.value == 20  # paths use two edges each, and prove 15


def test_a_small_side_and_a_large_component_get_most_of_their_cut():
    G = grid(30, 30)
    beside = nx.disjoint_union_all([G, *[nx.path_graph(7)] * 100])
    for graph, size in (G, 100), (beside, None):
        trees, best = (
            ap.bisection(graph, size=size, bound=own, effort="fast") for own in ("lp", "small_side")
        )
        assert (
            trees.lower_bound
            < 0.55 * 20
            < 0.7 * 20
            < best.lower_bound
            <= ap.verify(graph, best)
            <= 20
        )


@pytest.mark.parametrize("cost", [None, 1])
def test_a_start_that_joins_a_fixed_node_to_its_opposite_is_no_answer(cost):
    rules = {"separate": (0, 1), "fixed": {0: 0}, "initial": [0, 0, 1, 1], "migration_cost": cost}
    assert ap.bisection(nx.path_graph(4), **rules).labels[:2].tolist() == [0, 1]


def test_parts_keep_their_numbers():
    G = nx.grid_2d_graph(8, 8)
    old = {(row, column): (3, 0, 2, 1)[row // 4 * 2 + column // 4] for row, column in G}
    for initial in old, {node: old[node] for node in [(0, 0), (7, 7), (7, 0)]}:
        assert ref.labels_of(ap.partition(G, 4, initial=initial, seed=3)) == old


def test_a_result_for_an_earlier_graph_moves_less_the_more_that_costs():
    before = ap.partition(nx.grid_2d_graph(12, 12), 4, **QUICK)
    G = nx.grid_2d_graph(range(1, 16), range(12))
    free, dear = (
        ap.partition(G, 4, initial=before, migration_cost=c, effort="fast") for c in (0, 5)
    )
    assert (free.value, dear.value) == (free.cut_value, dear.cut_value + 5 * len(dear.moved))
    assert free.cut_value < dear.cut_value
    assert len(dear.moved) < len(free.moved)
    assert dear.moved <= set(before.nodes)
    for wrong in {"moved": dear.moved | {(15, 0)}}, {"cut_value": 0}:
        with pytest.raises(ap.VerificationError, match="moved"):
            ap.verify(G, replace(dear, **wrong))
    assert len(ap.partition(G, 5, initial=dear, migration_cost=1, **QUICK).parts) == 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed": {"a": 0, "c": 1}, "together": ["ab", "bc"]}, "'a'.*'c'"),
        ({"fixed": {"a": 0, "b": 0}, "separate": "ab"}, "'a' and 'b'"),
        ({"together": ["abcd"]}, "'a', 'b', 'c', 'd' weighs 4"),
        ({"fixed": {"a": 0, "f": 0}, "size": 1}, "'a', 'f' weighs 2.*part 0"),
        ({"together": ["ab", "cd", "ef"]}, "'a', 'b', 'c'"),
        ({"fixed": {"a": 0, "b": 1, "c": 0}, "connected": True}, "'a' and 'c'"),
    ],
)
def test_contradictions_name_their_nodes(options, words):
    options["together"] = list(map(list, options.get("together", ())))
    call = (lambda G, **own: ap.partition(G, 2, **own)) if "connected" in options else ap.bisection
    with pytest.raises(ap.InfeasibleError, match=words):
        call(nx.path_graph("abcdef"), **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed": {9: 0}}, "fixed names 9"),
        ({"fixed": {0: 3}}, "part 3"),
        ({"fixed": {0: -1}}, "part -1"),
        ({"fixed": [0, 1]}, "must map"),
        ({"together": [0, 1]}, "groups of nodes"),
        ({"together": [[0, 9]]}, "together names 9"),
        ({"initial": {0: 7}}, "node 0"),
        ({"initial": {9: 0}}, "initial names 9"),
        ({"migration_cost": 1}, "without initial"),
        ({"migration_cost": -1, "initial": {0: 0}}, "at least 0"),
        ({"node_weight": np.ones((2, 6))}, "transpose"),
        ({"node_weight": np.ones((6, 2)), "imbalance": [0, 0, 0]}, "3 entries for 2 weights"),
        ({"node_weight": np.ones((6, 2)), "max_weight": [2, 2]}, "give each part a tuple"),
        ({"fixed": {0: 0}, "method": "feige_krauthgamer"}, "fixed cannot"),
        ({"together": [[0, 1]], "refine": False}, "together cannot"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(ValueError, match=words) as caught:
        ap.partition(nx.path_graph(6), 3, **options)
    assert caught.type is not ap.InfeasibleError


def test_other_functions_refuse_several_weights_unless_they_ignore_them():
    graph = ap.Graph(two_weights(), node_weight=["cpu", "memory"])
    with pytest.raises(ValueError, match="one weight per node"):
        ap.separator(graph, 0.5)
    assert ap.min_cut(graph).value == 2


def test_metis_files_hold_several_weights(tmp_path):
    (path := tmp_path / "two.graph").write_text("4 3 010 2\n1 1 2\n1 1 1 3\n1 0 2 4\n1 0 3\n")
    with pytest.warns(UserWarning, match="the first is used"):
        assert ap.bisection(ap.read_graph(path)).value == 1
    for choice in "all", [0, 1]:
        ap.write_graph(graph := ap.read_graph(path, node_weight=choice), tmp_path / "copy.graph")
        assert ap.bisection(graph).value == 2
        assert (tmp_path / "copy.graph").read_text() == path.read_text()
    with pytest.raises(ap.InvalidGraphError, match="several weights"):
        ap.write_graph(graph, tmp_path / "copy.gml")


def test_the_command_line_takes_every_rule(tmp_path, capsys, monkeypatch):
    def run(words):
        assert main([*words.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    ap.write_graph(two_weights(), "g.gml")
    Path("fix").write_text("1\n" + "-1\n" * 47)
    both = "g.gml --node-weight cpu,memory"
    made = run(f"bisect {both} --fixed fix --fix 47 0 --together 7 15 --save old.zip -o parts")
    assert (made["value"], made["part_weights"]) == (8, [[24, 6], [24, 6]])
    assert run(f"certify {both} parts --max-weight 24:6 --fix 0 1 --to 0.1")["value"] == 8
    moved = run(
        f"bisect {both} --imbalance 0,1 --initial old.zip --migration-cost 0.01 --save new.zip"
    )
    assert (moved["cut_value"], moved["moved"]) == (6, 24)
    assert run(f"verify {both} new.zip")["optimal"]
    assert run("multiway g.gml 0 47 20")["value"] == 4
    for clash in "--fixed fix -o fix", "--initial parts --save parts", "--fix 0 0 --fix 0 1":
        assert main(f"bisect g.gml {clash}".split()) == 2


def results():
    G = two_weights()
    ties = {"fixed": {0: 2}, "together": [[5, 6]], "initial": {1: 0, 40: 1}, "migration_cost": 0.5}
    options = {"node_weight": ["cpu", "memory"], "effort": "fast"}
    yield "flows", ap.partition(G, 3, bound="flow", **ties, **options)
    yield (
        "small-side",
        ap.bisection(G, size=(6, 1), bound="small_side", memory_limit=2**16, **options),
    )


def test_results_save_and_pickle_and_format_version_4_still_opens(tmp_path):
    for name, result in results():
        ap.save(result, tmp_path / name)
        kept = ap.load(Path(__file__).with_name(f"version4-{name}.zip"))
        for copy in ap.load(tmp_path / name), pickle.loads(pickle.dumps(result)), kept:
            assert (type(copy), copy.rule) == (type(result), result.rule)
            assert (
                ap.verify(two_weights(), copy, node_weight=["cpu", "memory"])
                >= copy.lower_bound
                > 0
            )
