"""The certificate in which trees may overload some edges, and pay for that."""

from dataclasses import dataclass

from approxpart.certificates.packing import HoldsTrees, TreePacking


@dataclass(frozen=True, eq=False, repr=False)
class OverloadedPacking(HoldsTrees):
    """A packing that just fits the capacities is multiplied by `factor`.

    An edge is cut at most once, so what it then carries beyond its capacity comes off the bound.
    This gains most where the trees have had too little time to load all edges evenly.

    Examples
    --------
    >>> import dataclasses, networkx as nx, approxpart as ap
    >>> result = ap.bisection(G := nx.cycle_graph(6), bound="lp")
    >>> proof = ap.OverloadedPacking(result.certificate, 1.0)
    >>> ap.verify(G, dataclasses.replace(result, certificate=proof))
    2
    """

    packing: TreePacking
    factor: float

    def __repr__(self) -> str:
        return f"<OverloadedPacking: {self.factor:.3g} times {self.packing!r}>"

    @property
    def nbytes(self) -> int:
        return self.packing.nbytes

    def _trees(self) -> TreePacking:
        return self.packing
