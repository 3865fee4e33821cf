from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import approxpart as ap

GRAPH = ap.Graph(nx.path_graph("abc"))


def labels(folder: Path, text: str, **options: bool) -> list[int]:
    (folder / "a.part").write_text(text)
    return ap.read_partition(folder / "a.part", GRAPH, **options).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "# two parts, by hand\n0\n\n1\n1\n% the end, at last",
        "0.0\n1.0\n1.000",
        '"0"\n"1"\n"1"',
        "0,\n1,\n1,\n",
        "part\n0\n1\n1",
        "node,part\nc,1\na,0\nb,1",
        ",0\na,0\nb,1\nc,1",
        "Part,Node,note\n0,a,x\n1,b\n1,c",
        "a 0\nb 1\nc 1",
        "node;part\na;0\nb;1\nc;1\n \n",
    ],
)
def test_spellings(tmp_path: Path, text: str) -> None:
    assert labels(tmp_path, text) == [0, 1, 1]


@pytest.mark.parametrize(
    "G", [nx.path_graph([5, 3, 1, 0]), nx.grid_2d_graph(2, 3), nx.path_graph(["#a", "b, c", "d"])]
)
def test_files_from_numpy_and_pandas(tmp_path: Path, G: nx.Graph) -> None:
    result, path = ap.min_cut(G), tmp_path / "a.csv"
    for write in (
        lambda: np.savetxt(path, result.labels),
        lambda: result.to_pandas().to_csv(path),
        lambda: result.to_pandas().to_csv(path, index=False),
        lambda: result.to_pandas().iloc[::-1].to_csv(path, sep="\t"),
    ):
        write()
        assert ap.read_partition(path, ap.Graph(G)).tolist() == result.labels.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0\n0.5\n1", "line 2: the part of node 'b' must be a whole number"),
        ("0\n-1\n1", "line 2: .* from 0 up"),
        ("0\nnan\n1", "line 2: .* not 'nan'"),
        ("x\n0\n1", "line 1: .* not 'x'"),
        ("0\n1\n1\n0", "line 4: more labels than the 3 nodes"),
        ("0\n1", "2 labels for 3 nodes: node 'c' has none"),
        ("a,0\nb,\nc,1", "line 2: the part of node 'b' .* not ''"),
        ("a,0\nc,1", "node 'b' has none"),
        ("a,0\nb,1\nd,1", "line 3: 'd' is no node"),
        ("a,0\nb,1\nb,1", "line 3: 'b' .* listed twice"),
    ],
)
def test_refusals(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        labels(tmp_path, text)


def test_nodes_without_a_part(tmp_path: Path) -> None:
    assert labels(tmp_path, "0\n-1.0\n1", partial=True) == [0, -1, 1]
