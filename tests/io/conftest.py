from collections.abc import Callable
from typing import Any

import pytest

from approxpart import Graph
from approxpart.io import read_graph


@pytest.fixture(scope="session")
def read(tmp_path_factory: pytest.TempPathFactory) -> Callable[..., Graph]:
    """Write a file and read it as a graph."""
    folder = tmp_path_factory.mktemp("graphs")

    def write_and_read(content: str | bytes, name: str = "file", **options: Any) -> Graph:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(folder / name, **options)

    return write_and_read


@pytest.fixture(scope="session")
def edges(read: Callable[..., Graph]) -> Callable[..., list[Any]]:
    """Write a file and list its graph's edges as sorted `(tail, head, weight)`."""

    def listed(*arguments: Any, **options: Any) -> list[Any]:
        return sorted(read(*arguments, **options).to_networkx().edges(data="weight", default=1))

    return listed
