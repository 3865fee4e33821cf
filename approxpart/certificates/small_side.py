"""The certificate of a bound that knows how little the lighter side of the cut weighs."""

from dataclasses import dataclass
from typing import NamedTuple

from approxpart.certificates.packing import HoldsTrees, TreePacking
from approxpart.primitives.arrays import Array


class WeightRange(NamedTuple):
    """A bound for sides that weigh more than the range before allows, and at most `most`.

    `most` is in multiples of the weights' common divisor. The trees of `packing`, taken `share`
    times, put a price on each node. The flow `amounts * unit`, as in a `CaseFlow`, evens those out
    towards `level` for each share of the total weight.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.bisection(nx.cycle_graph(20), size=3, bound="small_side")
    >>> result.certificate.ranges[-1].most
    3
    """

    most: int
    packing: TreePacking
    share: float
    level: float
    unit: float
    amounts: Array


@dataclass(frozen=True, eq=False, repr=False)
class SmallSideProof(HoldsTrees):
    """Trees that are each worth something for a light side; docs/guarantees.md has the proof.

    Only the nodes marked `inside` have weight, under the nodes' weight number `which`. `ranges`
    cover all that the lighter side can weigh there. `packing` is no part of the proof. It is what
    `trees()` yields, and proves less.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.bisection(nx.cycle_graph(20), size=3, bound="small_side")
    >>> isinstance(result.certificate, ap.SmallSideProof)
    True
    """

    which: int
    inside: Array
    ranges: tuple[WeightRange, ...]
    packing: TreePacking

    def __repr__(self) -> str:
        sizes = f"{len(self.ranges)} ranges, {sum(len(span.packing) for span in self.ranges)} trees"
        return f"<SmallSideProof: {sizes}, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        ranges = sum(span.packing.nbytes + span.amounts.nbytes for span in self.ranges)
        return ranges + self.inside.nbytes + self.packing.nbytes

    def _trees(self) -> TreePacking:
        return self.packing
