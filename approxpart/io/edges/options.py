"""What the caller asked of a reader, and the checks that formats share."""

from dataclasses import dataclass
from numbers import Integral
from types import EllipsisType
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.io.text.lines import fault

Ends = tuple[int | str, int | str]

NodeWeight = int | str | list[int | str] | tuple[int | str, ...] | None

MAX_BYTES = 2**30
MAX_NODES = 50_000_000
_MOST_NODES = 2**31 - 1  # positions are int32


@dataclass(frozen=True)
class Options:
    """The options of `read_graph`, checked as far as they can be without the file."""

    weight: str | EllipsisType | None
    node_weight: NodeWeight
    directed: bool | None
    max_bytes: int
    max_nodes: int
    header: bool | None = None
    encoding: str | None = None
    ends: Ends | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.weight, str | EllipsisType | None):
            raise ValueError(f"weight must be a name or None, not {self.weight!r}")
        if not isinstance(self.directed, bool | np.bool_ | None):
            raise ValueError(f"directed must be True, False or None, not {self.directed!r}")
        if not isinstance(self.header, bool | None):
            raise ValueError(f"header must be True, False or None, not {self.header!r}")
        if self.ends is not None:
            pair = isinstance(self.ends, tuple | list) and len(self.ends) == 2
            if not pair or self.ends[0] == self.ends[1]:
                raise ValueError(f"ends must be two different columns, not {self.ends!r}")
            for end in self.ends:
                if not isinstance(end, str):
                    _require_count("a column number in ends", end)
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise ValueError(
                    f"encoding must be a codec's name, not {self.encoding!r}"
                ) from None
        several: Any = isinstance(self.node_weight, list | tuple) and self.node_weight
        for choice in several or [self.node_weight]:
            if not isinstance(choice, str if several else str | None):
                _require_count("node_weight", choice)
        _require_count("max_bytes", self.max_bytes)
        _require_count("max_nodes", self.max_nodes)

    def wants_weights(self, present: bool) -> bool:
        """Whether to read the edge weights of a format that gives them no name."""
        if self.weight not in (..., "weight", None):
            known = "'weight'" if present else "none"
            raise InvalidGraphError(
                f"no edge has the attribute {self.weight!r}; those that exist: {known}"
            )
        return present and self.weight is not None

    def require_count(self, size: int) -> None:
        """Refuse a file that lists too many nodes."""
        if size > self.max_nodes:
            limit = f"{self.max_nodes}, the limit set by max_nodes"
            raise InvalidGraphError(f"the file has {size} nodes, more than {limit}")

    def require_size(self, size: int, line: int) -> None:
        """Refuse a header that announces too many nodes."""
        if size > _MOST_NODES:
            raise fault(line, f"the header promises {size} nodes; a graph holds {_MOST_NODES}")
        if size > self.max_nodes:
            limit = f"{self.max_nodes}, the limit set by max_nodes"
            raise fault(line, f"the header promises {size} nodes, more than {limit}")


def _require_count(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 0:
        raise ValueError(f"{name} must be an integer from 0 upwards, not {value!r}")
