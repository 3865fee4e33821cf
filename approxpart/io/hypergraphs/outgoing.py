"""A hypergraph on its way into a file."""

from collections.abc import Iterator
from typing import Any

from approxpart.io.edges.outgoing import Outgoing

_BATCH = 2**12  # nets whose pins are Python objects at one time


class OutgoingNets(Outgoing):
    """What `Outgoing` has for each edge is here for each net."""

    noun = "net"

    def __init__(self, H: Any, weight: Any, node_weight: Any, format: str) -> None:
        super().__init__(H, weight, node_weight, format)
        assert self.tables.nets is not None and self.tables.net_names is not None
        self.nets, self.net_names = self.tables.nets, self.tables.net_names.names

    def members(self, base: int = 0) -> Iterator[list[int]]:
        """Each net's pins, with nodes numbered from `base`."""
        first, pins = self.nets
        for start in range(0, len(first) - 1, _BATCH):
            ends = first[start : start + _BATCH + 1]
            numbers, cuts = (pins[ends[0] : ends[-1]] + base).tolist(), (ends - ends[0]).tolist()
            yield from (numbers[a:b] for a, b in zip(cuts, cuts[1:]))

    def require_one_weight(self) -> None:
        if len(self.weight_columns) > 1:
            advice = "use PaToH, or choose one with node_weight"
            raise self.refusal("several weights per node", advice)
