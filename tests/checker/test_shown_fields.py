"""`verify` checks the fields that a result shows beside its parts and its bound."""

import functools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import reference as ref

import approxpart as ap
from approxpart.cli import main

G = ref.weighted(nx.lollipop_graph(5, 3), 1, node_high=2)
D = nx.DiGraph(G)
SIZE = {"node_weight": "size"}
MAKERS = {
    "partition": lambda: ap.partition(G, 3, imbalance=0.5, bound=False, **SIZE),
    "directed": lambda: ap.separator(D, 0.4, **SIZE),
    "separator": lambda: ap.separator(G, 0.4, **SIZE),
    "amortized": lambda: ap.balanced_cut(G, 1 / 3, method="amortized", **SIZE),
    "ratio": lambda: ap.min_ratio_cut(G, **SIZE),
    "charged": lambda: ap.bisection(G, method="feige_krauthgamer", **SIZE),
    "cut": lambda: ap.min_cut(G),
    "range": lambda: ap.min_range_cut(G),
    "balanced range": lambda: ap.min_range_balanced_cut(G, **SIZE),
}


@functools.cache
def made(name):
    result = MAKERS[name]()
    ap.verify(D if name == "directed" else G, result, **SIZE)
    return result


def refuses(name, complaint, **changes):
    claim = replace(made(name), **changes)
    with pytest.raises(ap.VerificationError, match=complaint):
        ap.verify(D if name == "directed" else G, claim, **SIZE)


@pytest.mark.parametrize("name", MAKERS)
def test_links(name):
    links = made(name).links
    (one, other, weight), *rest = links.totals
    for totals in (
        [(one, other, math.nextafter(weight, 0)), *rest],
        [(one, 7, weight), *rest],
        [(one, other, weight), *links.totals],
        [*links.totals, (0, 0, 0)],
        rest,
    ):
        refuses(name, "links", links=replace(links, totals=tuple(totals)))
    refuses(name, "links", links=replace(links, directed=not links.directed))
    refuses(name, "damaged", links="links")


@pytest.mark.parametrize("name", ["cut", "range", "balanced range"])
def test_the_status_of_an_exact_cut(name):
    refuses(name, "status", status="perfect")
    refuses(name, "method", method=None)
    refuses(name, "seconds", seconds="long")


@pytest.mark.parametrize("name", ["range", "balanced range"])
def test_the_part_weights_of_a_range_cut(name):
    one, other = made(name).part_weights
    for weights in (99, -1), (one + 1, other - 1), (one,), (one, other, 0), None:
        refuses(name, "weight", part_weights=weights)


@pytest.mark.parametrize("name", ["directed", "separator", "amortized", "ratio", "charged"])
def test_guarantees(name):
    result = made(name)
    guarantee = result.guarantee
    refuses(name, "factor", guarantee=replace(guarantee, factor=guarantee.factor * 0.9))
    refuses(name, "no rule", guarantee=replace(guarantee, compared_with=None))
    looser = ap.SizeRule((0, 0), (99, 99))
    refuses(name, "compares with", guarantee=replace(guarantee, compared_with=looser))
    refuses(name, "unrefined_value", unrefined_value=result.value * 0.99)
    refuses(name, "ceiling|factor", unrefined_value=result.unrefined_value * 2)


@pytest.mark.parametrize("name", ["directed", "separator"])
def test_the_metric_that_was_rounded(name):
    metric = made(name).metric
    refuses(name, "lengths cost", metric=replace(metric, volume=metric.volume * 1.01))
    looser = replace(metric.rule, max_weights=(99,))
    refuses(name, "proves", metric=replace(metric, rule=looser))
    refuses(name, "no length", metric=replace(metric, lengths={}))
    refuses(name, "another problem", metric=replace(metric, nodes=metric.nodes[::-1]))
    refuses(name, "number of nodes", metric=replace(metric, nodes=range(10**12)))
    refuses(name, "compares with", metric=None)


def test_a_metric_whose_limit_is_below_the_heaviest_node():
    star, weights = nx.star_graph(5), [5, 1, 1, 1, 1, 1]
    result = ap.separator(star, 0.5, node_weight=weights)
    assert result.metric.rule.max_weights[0] < 5
    assert ap.verify(star, result, node_weight=weights) == result.lower_bound


def test_the_relaxation_of_a_ratio_cut():
    result = made("ratio")
    refuses("ratio", "more than is proven", relaxation_value=result.lower_bound * 1.01)
    refuses("ratio", "lengths cost", relaxation_value=result.relaxation_value / 2)
    refuses("ratio", "lengths cost", lengths={e: 2 * d for e, d in result.lengths.items()})
    refuses("ratio", "no length", lengths=dict(list(result.lengths.items())[1:]))
    refuses("partition", "only a ratio cut", relaxation_value=0.0)
    refuses("partition", "only a ratio cut", lengths=result.lengths)


def test_the_charge():
    result = made("charged")
    refuses("charged", "charge", charge=result.charge + 1)
    refuses("charged", "charge", guarantee=replace(result.guarantee, ceiling=result.charge + 1))
    refuses("charged", "charge", labeling=np.where(result.labeling < 0, -1, 1 - result.labeling))
    refuses("charged", "labeling", labeling=np.zeros_like(result.labeling))
    refuses("charged", "charged_labels", charged_labels=np.zeros(len(G), int))
    refuses("charged", "tree", tree=replace(result.tree, cut=result.tree.cut * 2))


@pytest.mark.parametrize(
    "name", ["order", "start", "stop", "left", "right", "parent", "cut", "weight", "units"]
)
def test_every_entry_of_a_decomposition_tree(name):
    tree = made("charged").tree
    assert ap.verify(G, tree, **SIZE) == 0
    for at in range(len(getattr(tree, name))):
        for change in (-1, 1):
            array = getattr(tree, name).copy()
            array[at] += change
            with pytest.raises(ap.VerificationError):
                ap.verify(G, replace(tree, **{name: array}), **SIZE)


def test_the_command_checks_a_tree(tmp_path, capsys):
    path, files = nx.path_graph(4), [tmp_path / "g.graph", tmp_path / "r"]
    ap.write_graph(path, files[0])
    ap.save(ap.decomposition_tree(ap.read_graph(files[0])), files[1])
    assert main(["verify", *map(str, files)]) == 0
    assert capsys.readouterr().out.split() == ["first", "cut", "1", "verified", "yes"]
