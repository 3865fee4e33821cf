import contextlib
import gzip
import subprocess
import sys
import tracemalloc
from pathlib import Path
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from approxpart import InvalidGraphError
from approxpart.io import read_graph

METIS = "% café\n4 2 1\n2 5\n1 5 4 0.5\n\n2 0.5\n"
MATRIX = "%%MatrixMarket matrix coordinate real symmetric\n% café\n4 4 2\n2 1 5\n4 2 0.5\n"
EDGES = [(0, 1, 5), (1, 3, 0.5)]
SAMPLES = [
    METIS,
    MATRIX,
    "2 2 111 2\n1 2 3 2 4 2 5\n1 2 3 1 5 1 4\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n0\n2\n",
    "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 2 1\n1 2 1\n2 1 2\n",
    "%%MatrixMarket matrix coordinate complex general\n2 2 3\n1 2 1 1\n1 2 0 1\n2 1 1 2\n",
]
SCRAPS = [b"", b"\n", b" ", b"%", b"-", b"0", b"1", b"nan", b"inf", b"e308", b"e999", b"9" * 25]


@pytest.mark.parametrize("text", [METIS, MATRIX], ids=["metis", "matrix"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(edges: Any, text: str, end: str, encoding: str) -> None:
    data = text.replace("\n", end).encode(encoding)
    assert edges(data) == edges(gzip.compress(data)) == EDGES


def test_the_option_then_the_extension_then_the_content_decides(edges: Any) -> None:
    assert edges(MATRIX, "a.graph", format="Matrix-Market") == EDGES
    assert edges(METIS, "a.mtx", format="METIS") == edges(METIS, "a.txt") == EDGES
    with pytest.raises(InvalidGraphError, match=r"A\.GRAPH\.GZ: .*suggests format='matrix_market'"):
        edges(gzip.compress(MATRIX.encode()), "A.GRAPH.GZ")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (b"hello\n", "not recognised"),
        (b"PK\x03\x04", "packed with zip"),
        (b"2 1\n2\n1\n\0\0", "not text"),
        (METIS.encode("utf-16")[:-1], "UTF-16"),
        (gzip.compress(METIS.encode(), mtime=0)[:-9], "gzip data"),
    ],
)
def test_files_that_hold_no_graph(read: Any, data: bytes, message: str) -> None:
    with pytest.raises(InvalidGraphError, match=message):
        read(data)


def test_missing_file(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError):
        read_graph(tmp_path / "absent.graph")


@pytest.mark.parametrize(
    "options",
    [
        {"format": "png"},
        {"weight": 3},
        {"node_weight": -1},
        {"directed": 1},
        {"max_bytes": None},
        {"header": 0},
        {"encoding": "hex"},
    ],
)
def test_bad_options(read: Any, options: dict[str, Any]) -> None:
    with pytest.raises(ValueError, match=f"^{next(iter(options))} must be"):
        read(METIS, **options)


def test_limits_are_adjustable(read: Any) -> None:
    size = len(METIS.encode())
    assert len(read(METIS, max_bytes=size, max_nodes=4)) == 4
    with pytest.raises(InvalidGraphError, match="max_bytes"):
        read(METIS, max_bytes=size - 1)
    with pytest.raises(InvalidGraphError, match="max_nodes"):
        read(METIS, max_nodes=3)
    vast = MATRIX.replace("4 4", f"{10**9} {10**9}")
    with pytest.raises(InvalidGraphError, match="max_nodes"):
        read(vast)
    assert len(read(vast, max_nodes=10**9)) == 10**9
    with pytest.raises(InvalidGraphError, match="a graph holds"):
        read(MATRIX.replace("4 4", f"{2**31} {2**31}"), max_nodes=2**40)


@pytest.mark.parametrize("members", [1, 100])
def test_unpacking_stops_at_the_limit(read: Any, members: int) -> None:
    data = gzip.compress(b"\n" * (10**7 // members)) * members
    tracemalloc.start()
    try:
        with pytest.raises(InvalidGraphError, match="unpacks to more than 200000 bytes"):
            read(data, max_bytes=200_000)
        assert tracemalloc.get_traced_memory()[1] < 2 * 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.filterwarnings("ignore:the file has")
@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.data(), st.sampled_from(SAMPLES), st.sampled_from(["utf-8"] * 4 + ["utf-16", "gzip"]))
def test_damage_ends_only_in_invalid_graph_error(
    read: Any, data: st.DataObject, text: str, form: str
) -> None:
    content = gzip.compress(text.encode(), mtime=0) if form == "gzip" else text.encode(form)
    for _ in range(data.draw(st.integers(1, 3))):
        at = len(content) - data.draw(st.integers(0, len(content)))
        scrap = data.draw(st.sampled_from(SCRAPS) | st.binary(max_size=2))
        content = content[:at] + scrap + content[at + data.draw(st.sampled_from([0, 1, 99])) :]
    weight = data.draw(st.sampled_from([..., None]))
    with contextlib.suppress(InvalidGraphError):
        graph = read(content, weight=weight, directed=data.draw(st.none() | st.booleans()))
        ends = graph._tables.tails.tolist(), graph._tables.heads.tolist()
        assert all(u != v and min(u, v) >= 0 and max(u, v) < len(graph) for u, v in zip(*ends))


def test_importing_is_light() -> None:
    script = (
        "import sys, approxpart.io.text.scanner as scanner\n"
        "assert not {'networkx', 'scipy.sparse', 'scipy.io'} & set(sys.modules)\n"
        "assert not scanner.scan.signatures"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
