import io
import re
from typing import Any

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from approxpart import Graph, InvalidGraphError


def matrix(kind: str, *entries: str) -> str:
    lines = [f"%%MatrixMarket matrix coordinate {kind}", f"3 3 {len(entries)}", *entries]
    return "\n".join(lines) + "\n"


@settings(derandomize=True, deadline=None)
@given(st.data(), st.integers(1, 5), st.sampled_from(["general", "symmetric", "skew-symmetric"]))
def test_agrees_with_the_matrix_that_scipy_wrote(
    read: Any, data: st.DataObject, size: int, symmetry: str
) -> None:
    A: Any = data.draw(arrays(np.int64, (size, size), elements=st.integers(-2, 2)))
    A = A * data.draw(st.sampled_from([1, 0.1, 1e-12 / 3]))
    A = {"general": A, "symmetric": A + A.T, "skew-symmetric": A - A.T}[symmetry]
    expected = Graph(A)
    for stored in (A, scipy.sparse.coo_array(A)):
        file = io.BytesIO()
        scipy.io.mmwrite(file, stored, symmetry=symmetry, precision=17)
        graph = read(file.getvalue())
        assert graph.nodes == range(size) and graph.is_directed() == expected.is_directed()
        assert graph.to_networkx().adj == expected.to_networkx().adj


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (matrix("real symmetric", "1 1 nan", "2 1 0", "3 2 -1.5"), {}, [(0, 1, 0), (1, 2, -1.5)]),
        (matrix("real symmetric", "2 1 4", "1 2 4", "2 3 5"), {}, [(0, 1, 4), (1, 2, 5)]),
        (matrix("real general", "1 2 4", "2 1 4", "3 1 0"), {}, [(0, 1, 4), (0, 2, 0)]),
        (matrix("real general", "1 2 4", "2 1 5"), {}, [(0, 1, 4), (1, 0, 5)]),
        (matrix("real general", "1 2 4", "2 1 5"), {"weight": None}, [(0, 1, 1), (1, 0, 1)]),
        (
            matrix("real general", "1 2 4", "2 1 5"),
            {"weight": None, "directed": False},
            [(0, 1, 1)],
        ),
        (matrix("real general", "2 1 4", "2 3 5"), {"directed": False}, [(0, 1, 4), (1, 2, 5)]),
        (matrix("real symmetric", "2 1 4"), {"directed": True}, [(0, 1, 4), (1, 0, 4)]),
        (matrix("real skew-symmetric", "2 1 4"), {}, [(0, 1, -4), (1, 0, 4)]),
        (matrix("real general", "1 2 inf", "2 1 inf"), {"weight": None}, [(0, 1, 1)]),
        (matrix("pattern general", "1 2", "1 2", "2 1"), {}, [(0, 1, 1)]),
        (matrix("integer symmetric", *[f"2 1 {2**62 + 1}"] * 2), {}, [(0, 1, 2**63 + 2)]),
        (matrix("integer symmetric", f"2 1 {2**70}", "2 1 1"), {}, [(0, 1, 2**70 + 1)]),
        (matrix("complex hermitian", "2 1 1 2"), {"weight": None}, [(0, 1, 1)]),
        (matrix("complex general", "2 1 1 2", "1 2 1 3"), {"weight": None}, [(0, 1, 1), (1, 0, 1)]),
        (matrix("real symmetric", "2 1 1e1").upper().replace("\n", "\n\n"), {}, [(0, 1, 10)]),
        (matrix("pattern symmetric", "2 1")[1:], {}, [(0, 1, 1)]),
        (matrix("real general"), {}, []),
    ],
)
def test_meaning(edges: Any, text: str, options: dict[str, Any], expected: list[Any]) -> None:
    assert edges(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (matrix("complex general", "1 2 1 1"), "pass weight=None"),
        (matrix("real symmetric", "1 2 4", "2 1 5"), "edge (1, 2) has two different weights"),
        (matrix("real general", "1 2 1", "1 4 1"), "line 4: there is no node 4"),
        (matrix("real general", "1 2 1e999"), "line 3: the weight of edge (1, 2) is inf"),
        (matrix("real general", *["1 2 1e308"] * 2), "the total weight of edge (1, 2) is inf"),
        (matrix("integer general", "1 2 0.5"), "promises integers"),
        (matrix("pattern general", "1 2 7"), "line 3: wrong count of numbers"),
        (matrix("pattern general", "1 2") + "2 3\n", "promises 1 entries, but the file lists 2"),
        (matrix("real diagonal"), "the symmetry is 'diagonal'"),
        (matrix("real"), "five words"),
        (matrix("pattern skew-symmetric"), "a pattern can be neither"),
        (matrix("real general").replace("3 3", "3 4"), "square, not 3 by 4"),
        (matrix("real general").replace("3 0", f"3 {10**15}"), "bytes after it can hold"),
        ("%%MatrixMarket matrix array real general\n9000000 9000000\n1\n", "can hold"),
        ("%%MatrixMarket matrix array real general\n", "ends before the size line"),
        ("3 3 2\n1 2\n", "expected a Matrix Market banner"),
    ],
)
def test_faults_are_named(read: Any, text: str, message: str) -> None:
    with pytest.raises(InvalidGraphError, match=re.escape(message)):
        read(text, "bad.mtx")


def test_options_that_cannot_be_honoured(read: Any) -> None:
    text = matrix("real general", "1 2 4", "2 1 5")
    with pytest.raises(InvalidGraphError, match=r"4 on line 3 and 5 on line 4.*to_undirected"):
        read(text, directed=False)
    with pytest.raises(InvalidGraphError, match="no node weights"):
        read(text, node_weight=0)
