import dataclasses
import io
import itertools
import math
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import approxpart as ap
import lp
from approxpart import plot
from approxpart.plot.canvas import COLOURS, GREY

matplotlib.use("Agg")

ROOT = Path(__file__).parent.parent
AWKWARD = ["$\\frac{$", "<b>", "_hidden", "$x$"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def artist(ax, name):
    (found,) = [child for child in ax.get_children() if child.get_gid() == name]
    return found


def points(ax, name="nodes"):
    return np.asarray(artist(ax, name).get_offsets())


def colours(ax, name="nodes"):
    return [to_hex(colour).upper() for colour in artist(ax, name).get_facecolors()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def render(ax):
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)


def parabola(G):
    """Positions whose x is the node, for graphs on integers."""
    return {node: (node, node**2 / len(G)) for node in G}


def drawn_edges(ax, name):
    return [(int(tail[0]), int(head[0])) for tail, head in artist(ax, name).get_segments()]


def placed(G, **options):
    return points(plot.partition(G, [0] * len(G), **options))


def test_partition_shows_parts_cut_and_bound():
    G = nx.barbell_graph(4, 0)
    result = ap.bisection(G)
    ax = plot.partition(G, result, pos=parabola(G))
    assert colours(ax) == [COLOURS[label] for label in result.labels]
    assert drawn_edges(ax, "cut") == [(3, 4)]
    assert set(drawn_edges(ax, "edges")) == set(G.edges) - {(3, 4)}
    assert ax.get_title() == "value 1, lower bound 1, gap 0.0%"
    assert legend(ax) == ["part 0 (4 nodes)", "part 1 (4 nodes)", "cut (1 edge)"]


@pytest.mark.parametrize(
    "parts",
    [
        [{0, 1}, {2, 3}],
        [0, 0, 1, 1],
        np.array([False, False, True, True]),
        ["a", "a", "b", "b"],
        {3: 9, 2: 9, 1: 5, 0: 5},
        {"left": [0, 1], "right": [2, 3]},
    ],
)
@pytest.mark.parametrize("kind", [nx.MultiGraph, ap.Graph, nx.to_numpy_array])
def test_plain_parts_on_any_kind_of_graph(parts, kind):
    G = nx.path_graph(4)
    ax = plot.partition(kind(G), parts, pos=parabola(G))
    assert colours(ax) == [COLOURS[0]] * 2 + [COLOURS[1]] * 2
    assert drawn_edges(ax, "cut") == [(1, 2)]


def test_a_result_follows_its_nodes_into_another_order():
    G = nx.barbell_graph(3, 0)
    shuffled = nx.Graph([(0, 1), (4, 5), *G.edges])
    ax = plot.partition(shuffled, ap.bisection(G), pos=parabola(G))
    assert [set(edge) for edge in drawn_edges(ax, "cut")] == [{2, 3}]


def test_removed_nodes_stand_apart():
    G = nx.barbell_graph(3, 1)
    result = ap.vertex_separator(G, 0.45)
    for given in (result, result.labels):
        ax = plot.partition(G, given, pos=parabola(G))
        assert set(points(ax, "removed")[:, 0]) == result.removed
        assert len(points(ax)) == len(G) - len(result.removed)
        assert set(drawn_edges(ax, "cut")) == set(result.cut_edges)
    ax = plot.partition(G, [-1] * len(G))
    assert legend(ax) == ["removed (7 nodes)"]
    render(ax)


def test_only_the_arcs_that_a_separator_pays_for_are_cut():
    G = nx.cycle_graph(6, nx.DiGraph)
    result = ap.separator(G, 0.5)
    ax = plot.partition(G, result, pos=parabola(G))
    assert drawn_edges(ax, "cut") == list(result.cut_edges)
    assert len(drawn_edges(ax, "uncut arcs")) == 5
    ((tail, head),), (arrow,) = result.cut_edges, artist(ax, "cut arrows").get_paths()
    tip, *base = arrow.vertices[:3, 0]
    assert (tip - np.mean(base)) * (head - tail) > 0


def test_parts_that_touch_differ_in_colour():
    G = nx.grid_2d_graph(12, 12)
    parts = {(x, y): x // 2 * 6 + y // 2 for x, y in G}
    ax = plot.partition(G, parts)
    colour = dict(zip(G, colours(ax)))
    assert all((colour[u] == colour[v]) == (parts[u] == parts[v]) for u, v in G.edges)
    assert legend(ax)[0] == "36 parts (colours repeat)"


def test_a_tiny_cut_is_enlarged_and_a_huge_one_goes_behind():
    line = plot.partition(nx.grid_2d_graph(1000, 1), np.arange(1000) // 500)
    assert artist(line, "cut").get_linewidth() > 5 * artist(line, "edges").get_linewidth()
    G = nx.complete_graph(100)
    clique = plot.partition(G, np.arange(100) % 2, pos=nx.circular_layout(G))
    assert artist(clique, "cut").get_zorder() < artist(clique, "edges").get_zorder()


def test_weights_that_only_range_cuts_accept():
    G = nx.Graph([(0, 1, {"weight": -3}), (1, 2, {"weight": 2}), (2, 0, {"weight": -2})])
    ax = plot.partition(G, ap.min_range_cut(G), pos=parabola(G))
    assert set(drawn_edges(ax, "cut")) == {(0, 1), (0, 2)}


def test_positions_come_from_the_caller_then_the_attribute_then_the_names():
    G = nx.grid_2d_graph(2, 3)
    names = np.array(list(G))
    assert (placed(G) == names).all()
    nx.set_node_attributes(G, dict(zip(G, 2 * names)), "pos")
    nx.set_node_attributes(G, dict(zip(G, 3 * names)), "site")
    assert (placed(G) == 2 * names).all()
    assert (placed(G, pos="site") == 3 * names).all()
    assert (placed(G, pos=-names) == -names).all()


def test_unusable_coordinates_give_way_to_the_layout():
    G = nx.path_graph([("a", "b"), ("1", "2"), (0, 1)])
    G.nodes[0, 1]["pos"] = (0, 0)
    assert np.array_equal(placed(G), placed(nx.path_graph(3)))


def test_the_layout_unfolds_a_large_mesh():
    grid = nx.grid_2d_graph(100, 150)
    found = placed(nx.convert_node_labels_to_integers(grid))
    sample = np.random.default_rng(0).choice(len(found), 300, replace=False)
    assert np.corrcoef(pdist(found[sample]), pdist(np.array(list(grid))[sample]))[0, 1] > 0.99
    assert KDTree(found).query(found, 2)[0][:, 1].min() > 0.3


def test_the_layout_is_repeatable_and_keeps_communities_and_twins_apart():
    G = nx.karate_club_graph()
    found = placed(G)
    assert np.array_equal(found, placed(G))
    assert pdist(found).min() > 0.1
    clubs = np.array([club == "Officer" for _, club in G.nodes(data="club")])
    same = pdist(clubs[:, None]) == 0
    assert pdist(found)[same].mean() < 0.7 * pdist(found)[~same].mean()


def test_components_do_not_overlap():
    pieces = [nx.cycle_graph(20), nx.star_graph(7), nx.path_graph(9), nx.complete_graph(3)]
    G = nx.disjoint_union_all([*pieces, *[nx.path_graph(2)] * 5, nx.empty_graph(20)])
    found = placed(G)
    parts = [found[list(part)] for part in nx.connected_components(G)]
    for one, other in itertools.combinations(parts, 2):
        assert (one.max(0) < other.min(0)).any() or (other.max(0) < one.min(0)).any()
    assert 0.5 < np.ptp(found[:, 0]) / np.ptp(found[:, 1]) < 3


@pytest.mark.parametrize("G", [nx.empty_graph(1), nx.empty_graph(3, nx.DiGraph), nx.path_graph(2)])
def test_the_smallest_graphs(G):
    for ax in plot.partition(G, [0] * len(G)), plot.metric(G, dict.fromkeys(G.edges, 0)):
        assert len(np.unique(points(ax), axis=0)) == len(G)
        render(ax)


def test_longer_edges_are_darker_wider_and_on_top():
    G = nx.path_graph(4)
    ax = plot.metric(G, {(1, 0): 2, (1, 2): 0, (2, 3): 0.5}, pos=parabola(G))
    render(ax)
    edges = artist(ax, "edges")
    assert drawn_edges(ax, "edges") == [(1, 2), (2, 3), (0, 1)]
    assert edges.get_array().tolist() == [0, 0.5, 2]
    assert (np.diff(edges.get_linewidths()) > 0).all()
    assert (np.diff(edges.get_edgecolors()[:, :3].sum(axis=1)) < 0).all()
    assert edges.colorbar.ax.get_xlim() == (0, 2)


def test_a_spreading_metric_and_its_history():
    G = nx.barbell_graph(4, 0)
    metric = ap.spreading_metric(G, 0.5)
    ax = plot.metric(G, metric, pos=parabola(G))
    assert drawn_edges(ax, "edges")[-1] == (3, 4)
    assert ax.get_title().startswith("volume 1, lower bound 1")
    lower = artist(plot.convergence(metric), "lower bound")
    assert list(lower.get_ydata()) == [point.lower_bound for point in metric.history]


def run(*bounds):
    history = tuple(lp.Progress(step + 1, step, *pair) for step, pair in enumerate(bounds))
    return SimpleNamespace(history=history)


def test_convergence_leaves_out_infinite_and_wild_upper_bounds():
    ax = plot.convergence(run((0, math.inf), (1, 1e9), (2, 5), (3, 4)))
    assert np.array_equal(artist(ax, "upper bound").get_ydata(), [np.nan, 1e9, 5, 4], True)
    assert 5 < ax.get_ylim()[1] < 20
    assert legend(plot.convergence(run((1, math.inf)))) == ["LP lower bound"]


def test_convergence_of_several_runs():
    ax = plot.convergence({"one": run((1, 2)), 2: run((1, 3), (2, 2)), "idle": run()})
    assert legend(ax)[:3] == ["one", "2", "idle (no history)"]
    assert [line.get_color() for line in ax.lines] == [COLOURS[0]] * 2 + [COLOURS[1]] * 2


def test_convergence_of_a_partition_with_and_without_a_bound():
    G = nx.grid_2d_graph(4, 4)
    assert list(artist(plot.convergence(ap.bisection(G)), "value").get_ydata()) == [4, 4]
    for empty in ap.bisection(G, bound=False), {}:
        ax = plot.convergence(empty)
        assert not ax.lines and "no history" in ax.texts[0].get_text()


def test_a_tree_has_a_bar_per_divide_step_and_a_named_leaf_per_node():
    tree = ap.decomposition_tree(nx.barbell_graph(3, 0))
    ax = plot.decomposition(tree)
    assert len(artist(ax, "divide steps").get_segments()) == 5
    assert points(ax, "leaves").tolist() == list(map(list, enumerate(tree.depths[tree.left < 0])))
    assert [text.get_text() for text in ax.get_xticklabels()] == list(map(str, tree.order))
    assert ax.texts[0].get_text() == "1" and ax.yaxis_inverted()


def test_a_charged_tree_shows_marks_and_labels():
    result = ap.bisection(nx.grid_2d_graph(4, 4), method="feige_krauthgamer")
    ax, tree = plot.decomposition(result), result.tree
    assert points(ax, "marks")[:, 1].tolist() == tree.depths[result.marked].tolist()
    assert colours(ax, "leaves") == [COLOURS[part] for part in result.charged_labels[tree.order]]
    steps = [to_hex(colour).upper() for colour in artist(ax, "divide steps").get_edgecolors()]
    assert steps == [(*COLOURS[:2], GREY)[label] for label in result.labeling[tree.left >= 0]]


@pytest.mark.parametrize("size", [1, 3000])
def test_a_tree_of_any_depth(size):
    index = np.arange(2 * size - 1)
    inner = (index % 2 == 0) & (index < index[-1])
    tree = dataclasses.replace(
        ap.decomposition_tree(nx.path_graph(2)),
        nodes=range(size),
        order=np.arange(size),
        start=index // 2,
        left=np.where(inner, index + 1, -1),
        right=np.where(inner, index + 2, -1),
        parent=np.maximum((index - 1) // 2 * 2, -1),
        cut=inner * 1.0,
    )
    ax = plot.decomposition(tree)
    assert points(ax, "leaves")[-1].tolist() == [size - 1, size - 1]
    assert not ax.texts
    render(ax)


def two_lines(**options):
    G = nx.Graph([(0, 1, {"base": 1, "rate": 3}), (1, 2, {"base": 4, "rate": 1})])
    return ap.min_cut_curve(G, ["base", "rate"], [0], [1], **options)


@pytest.mark.parametrize("stop", [None, 0, 1, 4])
def test_the_curve_is_drawn_through_its_own_values(stop):
    curve = two_lines(stop=stop)
    ax = plot.curve(curve)
    steps, values = artist(ax, "curve").get_data()
    assert list(values) == pytest.approx([curve(float(step)) for step in steps])
    assert points(ax, "breakpoints").tolist() == [[1.5, 5.5]] * len(curve.breakpoints)
    assert steps[-1] > 1.5 if stop is None else steps[-1] == stop
    assert any(text.get_gid() == "endless" for text in ax.texts) == (stop is None)
    render(ax)


def test_intervals_from_a_list_or_a_graph():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 1), (1, 2, 7), (2, 3, 3), (3, 0, 8)])
    for given in ap.critical_intervals(G), G, nx.to_numpy_array(G):
        ax = plot.intervals(given)
        assert drawn_edges(ax, "intervals") == [(1, 3), (3, 7)]
        assert drawn_edges(ax, "narrowest") == [(7, 8)]
        assert legend(ax) == ["least range, 1"]
    assert plot.intervals([]).texts[0].get_text() == "no critical intervals"


def test_the_callers_words_stay_text():
    G = nx.path_graph(AWKWARD)
    parts = plot.partition(G, AWKWARD)
    runs = plot.convergence(dict.fromkeys(AWKWARD, run((1, 2))))
    tree = plot.decomposition(ap.decomposition_tree(G))
    legends = parts.get_legend().get_texts()[:4], runs.get_legend().get_texts()[:4]
    for texts in parts.texts, tree.get_xticklabels(), *legends:
        assert {text.get_text().removesuffix(" (1 node)") for text in texts} == set(AWKWARD)
        assert not any(text.get_parse_math() for text in texts)
    for ax in parts, runs, tree:
        render(ax)


PATH = nx.path_graph(3)
RING = nx.cycle_graph(6)
CALLS = {
    "embedding": lambda **ax: plot.embedding(RING, ap.bisection(RING, bound="sdp"), **ax),
    "partition": lambda **options: plot.partition(PATH, [0, 0, 1], **options),
    "metric": lambda **options: plot.metric(PATH, dict.fromkeys(PATH.edges, 1), **options),
    "convergence": lambda **options: plot.convergence(run((1, 2)), **options),
    "decomposition": lambda **options: plot.decomposition(ap.decomposition_tree(PATH), **options),
    "curve": lambda **options: plot.curve(two_lines(), **options),
    "intervals": lambda **options: plot.intervals([(1, 2)], **options),
}


@pytest.mark.parametrize("name", plot.__all__)
def test_given_axes_are_used_and_no_figure_is_opened(name):
    ax = matplotlib.figure.Figure().subfigures(1, 2)[0].subplots()
    assert CALLS[name](ax=ax) is ax and ax.has_data()
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("name", plot.__all__)
def test_a_missing_matplotlib_names_the_extra(name, monkeypatch):
    for module in [module for module in sys.modules if module.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"approxpart\[plot\]"):
        CALLS[name]()


def test_importing_does_not_load_matplotlib():
    code = "import sys, approxpart.plot; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.partition(PATH, [0, 1]), "2 labels for 3 nodes"),
        (lambda: plot.partition(PATH, [{0}, {1}]), "node 2 in no part"),
        (lambda: plot.partition(PATH, {0, 1}), "single set"),
        (lambda: plot.partition(PATH, None), "must be sets"),
        (lambda: plot.partition(PATH, ap.min_cut(nx.path_graph(4))), "3, which is not a node"),
        (lambda: CALLS["partition"](pos={0: (0, 0)}), "no point for node 1"),
        (lambda: CALLS["partition"](pos=[(0, 0)]), "1 points for 3 nodes"),
        (lambda: CALLS["partition"](pos=[(0, 0), (1, math.nan), (2, 2)]), "puts node 1 at"),
        (lambda: CALLS["partition"](pos="xy"), "no node has the attribute 'xy'"),
        (lambda: CALLS["curve"](ax=[]), "one Matplotlib Axes"),
        (lambda: plot.metric(PATH, {(0, 1): 1}), r"no length for edge \(1, 2\)"),
        (lambda: plot.metric(PATH, {(0, 1): math.nan}), r"edge \(0, 1\) is nan"),
        (lambda: plot.metric(PATH, [1, 1]), "mapping from edge"),
        (lambda: plot.convergence(ap.min_cut(PATH)), "with a history"),
        (lambda: plot.decomposition(PATH), "decomposition_tree"),
        (lambda: plot.curve(None), "min_cut_curve"),
        (lambda: plot.intervals([(2, 1)]), "two finite numbers"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(call, message):
    with pytest.raises(ValueError, match=message):
        call()
    assert not pyplot.get_fignums()


def test_the_readme_picture(tmp_path):
    runpy.run_path(str(ROOT / "examples" / "readme_picture.py"))["main"](tmp_path / "new.png")
    left, right = pyplot.gcf().axes
    assert len(artist(left, "cut").get_segments()) == 15
    assert np.array_equal(points(left), points(right))
    assert (tmp_path / "new.png").stat().st_size < 120_000


def test_an_embedding_gathers_the_parts_of_a_tight_relaxation():
    G = nx.planted_partition_graph(2, 30, 0.7, 0.1, seed=0)
    result = ap.bisection(G, bound="sdp")
    ax = plot.embedding(G, result)
    points = next(own for own in ax.collections if own.get_gid() == "nodes").get_offsets()
    assert np.asarray(points[:, 0]) == pytest.approx(
        1 - 2 * (result.labels != result.labels[0]), 0.1
    )
    with pytest.raises(ValueError, match='bound="sdp"'):
        plot.embedding(G, ap.bisection(G, bound=False))


def test_fixed_grouped_and_moved_nodes_are_marked():
    G = nx.path_graph(8)
    ties = {"fixed": {0: 1}, "together": [[2, 3]], "initial": {7: 1}, "migration_cost": 0.5}
    result = ap.bisection(G, bound="sdp", **ties)
    for ax in plot.partition(G, result), plot.embedding(G, result):
        counts = [len(artist(ax, name).get_offsets()) for name in ("fixed", "together", "moved")]
        assert counts == [1, 2, 1]


def rays(ax, name):
    return sorted(tuple(np.ravel(segment)) for segment in artist(ax, name).get_segments())


def test_nets_are_stars_and_cut_ones_are_marked():
    H = ap.Hypergraph([[0, 1, 2], [2, 3], [1, 3, 4], [4]])
    pos = [(0, 0), (3, 0), (0, 3), (3, 3), (6, 0)]
    ax = plot.partition(H, ap.certify(H, [0, 0, 0, 1, 2], objective="km1", bound=False), pos=pos)
    assert rays(ax, "edges") == [(0, 0, 1, 1), (0, 3, 1, 1), (3, 0, 1, 1)]
    assert rays(ax, "cut") == [
        (0, 3, 1.5, 3),
        (3, 0, 4, 1),
        (3, 3, 1.5, 3),
        (3, 3, 4, 1),
        (6, 0, 4, 1),
    ]
    assert colours(ax) == [COLOURS[0]] * 3 + [COLOURS[1], COLOURS[2]]
    assert "cut (2 nets)" in legend(ax) and ax.get_title().startswith("km1 3,")


def test_a_net_of_every_node_is_an_outline_and_leaves_the_layout_alone():
    nets, labels = [[v, v + 1, v + 2] for v in range(58)], [v // 6 for v in range(60)]
    without, ax = (plot.partition(ap.Hypergraph(n), labels) for n in (nets, [*nets, range(60)]))
    assert np.array_equal(points(ax), points(without)) and rays(ax, "cut") == rays(without, "cut")
    assert len(rays(ax, "cut outlines")) == 1 and "cut (19 nets)" in legend(ax)
    assert all(colours(ax)[v] != colours(ax)[v + 6] for v in range(54))


@pytest.mark.parametrize("rows", [[[1, 1, 1], [0, 1, 0], [1, 1, 0]], [[1, 1], [1, 1]], [[1]]])
def test_a_fine_grain_model_is_drawn_as_its_matrix(rows):
    H = ap.Hypergraph.from_matrix(np.array(rows), "fine-grain")
    ax = plot.partition(H, [int(i > 0) for i, _ in H.nodes])
    assert points(ax).tolist() == [[j, -i] for i, j in H.nodes]
    assert rays(ax, "cut") == [(j, 1 - len(rows), j, 0) for j in range(2) if len(rows) > 1]


@pytest.mark.parametrize("nets", [[AWKWARD], [AWKWARD[:2], AWKWARD[2:]], [[v] for v in AWKWARD]])
def test_the_names_in_a_hypergraph_stay_text(nets):
    ax = plot.partition(ap.Hypergraph(nets), AWKWARD)
    ax.figure.savefig(io.BytesIO())
    assert [text.get_text() for text in ax.texts] == AWKWARD
    assert any("net" in words for words in legend(ax))


def test_a_volume_is_named():
    G = nx.star_graph(3)
    ax = plot.partition(G, ap.certify(G, [0, 0, 1, 1], objective="volume", bound=False))
    assert ax.get_title().startswith("volume 3,") and "cut (2 edges)" in legend(ax)


def test_other_pictures_of_a_hypergraph():
    H = ap.Hypergraph([[v, (v + 1) % 8, (v + 3) % 8] for v in range(8)])
    result = ap.bisection(H, effort="fast")
    assert plot.convergence(result).has_data()
    for draw in (plot.embedding, plot.metric):
        with pytest.raises(ValueError, match="this is a hypergraph"):
            draw(H, result)
