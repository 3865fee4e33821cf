"""The certificate of a bound from a flow for each part."""

from dataclasses import dataclass

from approxpart.certificates.packing import HoldsTrees, TreePacking
from approxpart.primitives.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class FlowProof(HoldsTrees):
    """Each part's border costs at least what its nodes send; docs/guarantees.md has the proof.

    Part `senders[i]` has the flow `amounts[i] * unit`, with an entry for each pair of adjacent
    nodes as in a `CaseFlow`. Other parts have none. `prices[p, j]` is what part p pays for all of
    weight j. With `apart`, parts 0 and 1 stand for those of the two nodes that the rule separates.

    `packing` is no part of the proof. It is what `trees()` yields, and proves less.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.multiway_cut(nx.path_graph(4), [0, 3], bound="flow")
    >>> isinstance(result.certificate, ap.FlowProof)
    True
    """

    senders: Array
    amounts: Array
    unit: float
    prices: Array
    apart: bool
    packing: TreePacking

    def __repr__(self) -> str:
        return f"<FlowProof: {len(self.senders)} flows, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        return self.amounts.nbytes + self.prices.nbytes + self.packing.nbytes

    def _trees(self) -> TreePacking:
        return self.packing
