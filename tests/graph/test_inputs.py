"""Graphs from other libraries, tables, arrays and meshes; and results on their way back."""

import itertools
import pickle
from collections import Counter
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import reference as ref
import rustworkx
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import approxpart as ap


def edges_of(G):
    G = G if isinstance(G, nx.Graph) else ap.Graph(G).to_networkx()
    ends = tuple if G.is_directed() else frozenset
    return Counter((ends((u, v)), c) for u, v, c in G.edges(data="weight", default=1))


@given(ref.graphs(kind=nx.MultiGraph) | ref.graphs(5, kind=nx.DiGraph))
def test_other_libraries(G):
    listed, directed = list(G.edges(data="weight")), G.is_directed()
    weights, pairs = [c for *_, c in listed], np.array([edge[:2] for edge in listed], int)
    rusty = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
    rusty.add_nodes_from([None] * len(G))
    rusty.add_edges_from([(u, v, c if c % 2 else {"weight": c}) for u, v, c in listed])
    own = {"nodes": len(G), "directed": directed}
    for other in (
        igraph.Graph(len(G), pairs.tolist(), directed, edge_attrs={"weight": weights}),
        rusty,
        ap.Graph.from_edges(listed, **own),
        ap.Graph.from_edges(pairs, weights=weights, **own),
        ap.Graph.from_edges(pairs if len(pairs) in (0, 2) else pairs.T, weights=weights, **own),
    ):
        assert (list(ap.Graph(other).nodes), edges_of(other)) == (list(G), edges_of(G))


def test_names_and_gaps_are_kept():
    assert ap.bisection(igraph.Graph.Formula("a-b-c-d, a-a")).cut_edges == (("b", "c"),)
    rusty = rustworkx.generators.path_graph(5)
    rusty.remove_node(0)
    assert ap.bisection(rusty).cut_edges == ((2, 3),)
    assert ap.Graph.from_edges(np.array([[30, 10], [10, 10**15]])).nodes == (10, 30, 10**15)
    assert ap.Graph.from_edges([((0, 1), (2, 3))], nodes=["x", (2, 3), (0, 1)]).nodes[0] == "x"


@given(ref.graphs(kind=nx.MultiGraph), st.randoms())
def test_an_edge_index_lists_each_edge_twice(G, random):
    arcs = [arc for u, v, c in G.edges(data="weight") for arc in ((u, v, c), (v, u, c))]
    random.shuffle(arcs)
    assert edges_of(ap.Graph.from_edges(arcs)) == edges_of(G)
    assert ap.Graph.from_edges([*arcs, (0, 1, 77), (1, 0, 78)]).number_of_edges() == len(arcs) + 2


@pytest.mark.parametrize(
    ("edges", "options"),
    [
        (np.zeros((3, 4), int), {}),
        (np.array([[0, 1.5]]), {}),
        (["ab"], {}),
        ([(0, None)], {}),
        ([([0], 1)], {}),
        ([(0, 1, "x")], {}),
        ([(0, 1, 2)], {"weights": [1]}),
        ([(0, 1)], {"weights": [1, 2]}),
        ([(0, 1)], {"nodes": [0, 0, 1]}),
        (np.array([[0, -1]]), {"nodes": 2}),
    ],
)
def test_bad_edges(edges, options):
    with pytest.raises(ValueError, match=r"edge|node|weights"):
        ap.Graph.from_edges(edges, **options)


def test_data_frames():
    G = ref.weighted(nx.relabel_nodes(nx.wheel_graph(5), str), 0)
    table, matrix = nx.to_pandas_edgelist(G), nx.to_pandas_adjacency(G)
    renamed = table.set_axis(["u", "v", "cost"], axis=1).assign(route_id=7)
    for frame in table, renamed.iloc[:, ::-1], table.convert_dtypes(), matrix, matrix.iloc[:, ::-1]:
        assert edges_of(frame) == edges_of(G)
    assert "&#x27;cost&#x27;" in ap.Graph(renamed)._repr_html_()
    assert pickle.loads(pickle.dumps(graph := ap.Graph(renamed))).reading == graph.reading
    with pytest.raises(ap.InvalidGraphError, match="any of 'cost', 'length'"):
        ap.min_cut(renamed.assign(length=1))
    assert ap.min_cut(renamed.assign(length=1), weight="length").value == 3
    for frame in (
        table.assign(weight=np.nan),
        table.assign(source=None),
        matrix.reset_index(drop=True).add_prefix("x"),
    ):
        with pytest.raises(ap.InvalidGraphError):
            ap.min_cut(frame)


@given(st.lists(st.lists(st.integers(0, 7), max_size=5), max_size=8), st.integers(1, 4))
def test_cells_against_all_pairs(cells, shared):
    pairs = itertools.combinations(range(len(cells)), 2)
    expected = [(i, j) for i, j in pairs if len({*cells[i]} & {*cells[j]}) >= shared]
    assert list(ap.Graph.from_cells(cells, shared=shared).to_networkx().edges) == expected


@pytest.mark.parametrize("dimension", [2, 3])
def test_simplices_share_whole_faces(dimension):
    mesh = Delaunay(np.random.default_rng(0).random((60, dimension)))
    expected = {(i, j) for i, row in enumerate(mesh.neighbors.tolist()) for j in row if i < j}
    assert set(ap.Graph.from_cells(mesh.simplices).to_networkx().edges) == expected


def test_quadrilaterals_and_cells_in_doubt():
    quads = [[v, v + 1, v + 5, v + 4] for v in range(11) if v % 4 < 3]
    assert nx.is_isomorphic(ap.Graph.from_cells(quads).to_networkx(), nx.grid_2d_graph(3, 3))
    for cells in [range(8)], [*quads, [0, 1, 5, 99]]:
        with pytest.raises(ValueError, match="shared="):
            ap.Graph.from_cells(cells)


def test_merged_arcs_stay_exact():
    arcs = [(0, 1, 2**70), (0, 1, 1), (1, 0, 2), (2, 1, 5)]
    graph = ap.Graph.from_edges(arcs, directed=True)
    for combine, merged in ("max", 2**70 + 1), ("mean", Fraction(2**70 + 3, 2)):
        assert sorted(c for _, c in edges_of(graph.to_undirected(combine))) == [5, merged]


def test_matrices_as_scipy_and_numpy_make_them(tmp_path):
    cycle = nx.to_scipy_sparse_array(nx.cycle_graph(8))
    assert ap.min_cut(cycle.tobsr((2, 2)), weight=None).value == 2
    assert ap.min_cut(sp.coo_array(([True] * 3, ([0, 0, 1], [1, 1, 0])))).value == 1
    similar = abs(np.corrcoef(np.random.default_rng(0).random((30, 9))))
    scipy.io.mmwrite(tmp_path / "a.mtx", similar, symmetry="general")
    assert (similar != similar.T).any()
    assert not (ap.Graph(similar).is_directed() or ap.read_graph(tmp_path / "a.mtx").is_directed())
    laplacian = nx.laplacian_matrix(nx.cycle_graph(8))
    with pytest.raises(ap.InvalidGraphError, match="Laplacian, so negate"):
        ap.bisection(laplacian)
    assert ap.bisection(-laplacian).value == ap.bisection(laplacian, weight=None).value == 2


@given(
    ref.graphs(7, 4, st.sampled_from([1e-200, 5e-324, 1e-101, 1e-99, 1e-30, 0.5])),
    st.sampled_from(
        [
            ap.bisection,
            ap.min_cut,
            ap.min_ratio_cut,
            ap.balanced_cut,
            lambda G: ap.bisection(G, method="exact"),
            lambda G: ap.bisection(G, bound="sdp", together=[[0, 1]]),
            lambda G: ap.bisection(G, bound="multilevel", effort="fast"),
            lambda G: ap.bisection(G, method="feige_krauthgamer"),
            lambda G: ap.min_ratio_cut(G, method="sdp", objective="sparsity"),
        ]
    ),
)
def test_weights_as_tiny_as_a_gaussian_kernels(G, call):
    G.add_edge(0, 1, weight=1.0)
    result = call(G)
    assert result.lower_bound <= ap.verify(G, result) <= result.value
    if isinstance(getattr(result, "rule", None), ap.SizeRule):
        assert result.value == float(ref.cut_cost(G, ref.labels_of(result)))
        best = ref.best_within(G, result.rule.max_weights[0], 2)
        assert result.rule.together or result.lower_bound <= float(best)


def test_results_go_back_to_pandas_and_networkx(tmp_path):
    G = ref.weighted(nx.grid_2d_graph(3, 4), 1, node_high=2)
    ap.save(ap.partition(G, 3, node_weight="size", imbalance=0.3), tmp_path / "a.zip")
    result = ap.load(tmp_path / "a.zip")
    assert result.to_pandas().to_dict() == ref.labels_of(result)
    assert edges_of(result.quotient()) == edges_of(nx.quotient_graph(G, result.parts, relabel=True))
    assert tuple(own for _, own in result.quotient().nodes(data="weight")) == result.part_weights


def test_frames_and_lists_that_could_pass_for_another_graph():
    table = pd.DataFrame({"source": [1, 2], "target": [2, 3], "km": [4, 5]})
    expected = edges_of(nx.Graph([(1, 2, {"weight": 4}), (2, 3, {"weight": 5})]))
    for graph in (
        table,
        table.set_index("source"),
        table.groupby(["source", "target"]).sum(),
        ap.Graph.from_edges(table),
        ap.Graph.from_edges({(1, 2): 4, (2, 3): 5}),
    ):
        assert edges_of(graph) == expected
    assert ap.Graph(table.assign(Type="Directed")).is_directed()
    G = nx.MultiGraph([(0, 1), (1, 2), (0, 1)])
    for edges in G.edges, (np.array([0, 1, 0]), np.array([1, 2, 1])):
        assert edges_of(ap.Graph.from_edges(edges)) == edges_of(G)
    for frame in (
        pd.DataFrame([[0, 2, 0], [2, 0, 3], [0, 3, 0]], columns=list("abc")),
        pd.crosstab(pd.Series(list("aabc")), pd.Series(list("bcdd"))),
        table.assign(target=["2", "3"]),
    ):
        with pytest.raises(ap.InvalidGraphError):
            ap.Graph(frame)


def with_attribute(name):
    """The path 0, 1, 2 with the numbers 5 and 7 under `name`, as each library holds it."""
    triples = [(0, 1, {name: 5}), (1, 2, {name: 7})]
    rusty = rustworkx.PyGraph()
    rusty.extend_from_weighted_edge_list(triples)
    return nx.Graph(triples), igraph.Graph([(0, 1), (1, 2)], edge_attrs={name: [5, 7]}), rusty


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["Weight", "WEIGHT", "weight_kg"])
def test_weight_in_another_spelling(name):
    graphs = with_attribute(name)
    for G in (*graphs, ap.Graph.from_edges(graphs[0].edges(data=True))):
        assert (ap.min_cut(G).value, ap.min_cut(G, weight=None).value) == (5, 1)


@pytest.mark.filterwarnings("error::UserWarning")
def test_numbers_that_are_not_the_weight_get_a_warning():
    for G in with_attribute("capacity"):
        with pytest.warns(UserWarning, match="weighs 1.*'capacity'") as caught:
            assert ap.min_cut(G).value == 1
        assert [found.filename for found in caught] == [__file__]
        assert (ap.min_cut(G, weight="capacity").value, ap.min_cut(G, weight=None).value) == (5, 1)
    assert [ap.min_cut(G).value for G in with_attribute("edge_id")] == [1, 1, 1]


@pytest.mark.filterwarnings("error::UserWarning")
def test_from_edges_goes_by_the_names_of_columns():
    table = pd.DataFrame({"id": [8, 9], "target": [2, 3], "source": [1, 2]})
    for frame, options, weights in (
        (table, {}, [1, 1]),
        (table.assign(km=[4, 5]), {}, [4, 5]),
        (table.assign(km=0, cost=0), {"weights": [4, 5]}, [4, 5]),
        (table[["source", "target"]].assign(lanes=[4, 5]), {}, [4, 5]),
        (table[["source", "target"]].assign(time=[4, 5]), {}, [4, 5]),
    ):
        graph = ap.Graph.from_edges(frame, directed=True, **options)
        assert edges_of(graph) == Counter(zip([(1, 2), (2, 3)], weights))
    with pytest.raises(ap.InvalidGraphError, match=r"any of 'km', 'cost'.*weights="):
        ap.Graph.from_edges(table.assign(km=0, cost=0))
    with pytest.warns(UserWarning, match="first two columns are read as the ends"):
        assert ap.Graph.from_edges(table.set_axis(list("xyz"), axis=1)).nodes == (8, 2, 9, 3)


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_array_of_two_rows_and_three_columns():
    array = np.array([[0, 1, 5], [1, 2, 7]])
    with pytest.warns(UserWarning, match="could be two weighted edges"):
        assert ap.Graph.from_edges(array).number_of_edges() == 3
    assert ap.Graph.from_edges(array.T).number_of_edges() == 3
    assert ap.Graph.from_edges(array, weights=[1, 2, 3]).number_of_edges() == 3
    for triples in [[0, 1, 0.5], [1, 2, 7]], [["a", "b", 5], ["b", "c", 7]]:
        graph = ap.Graph.from_edges(np.array(triples, object if "a" in triples[0] else float))
        assert edges_of(graph) == edges_of(ap.Graph.from_edges(triples))


def test_cells_by_kind_as_meshio_has_them():
    def neighbours(**blocks):
        cells = {kind: np.array(block) for kind, block in blocks.items()}
        graph = ap.Graph.from_cells(cells)
        return len(graph), list(graph.to_networkx().edges)

    triangles = [[0, 1, 2], [1, 2, 3]]
    assert neighbours(line=[[0, 1]], triangle=triangles) == (2, [(0, 1)])
    assert neighbours(triangle=triangles, quad=[[2, 3, 4, 5]]) == (3, [(0, 1), (1, 2)])
    assert neighbours(triangle=triangles, tetra=[[0, 1, 2, 3], [2, 3, 4, 5]]) == (2, [])
    along_an_edge = [[0, 1, 2, 3, *range(10, 16)], [2, 3, 4, 5, *range(15, 21)]]
    assert neighbours(tetra10=along_an_edge) == (2, [])
    with pytest.raises(ap.InvalidGraphError, match="'blob' is no known kind of cell"):
        neighbours(blob=triangles)
