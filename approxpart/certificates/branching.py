"""The certificate of a bound that was proven by cases."""

from collections.abc import Iterator
from dataclasses import dataclass

from approxpart.certificates.packing import TreePacking
from approxpart.primitives.arrays import Array

LEAF = -1


@dataclass(frozen=True, eq=False, repr=False)
class BranchingProof:
    """A tree of cases, in preorder. Case i is a leaf (-1), or splits on the node `branches[i]`.

    Its children put that node into each part in turn, leaving out an empty part if an earlier empty
    part has the same limits. `packings[j]` belongs to case `owners[j]`, and lies in the graph where
    each part's fixed nodes are contracted. The first is the root's, which `trees()` yields; it
    proves only the bound from before any branching.
    """

    branches: Array
    owners: Array
    packings: tuple[TreePacking, ...]

    def __repr__(self) -> str:
        sizes = f"{len(self.branches)} cases, {len(self.packings)} packings"
        return f"<BranchingProof: {sizes}, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        return self.branches.nbytes + sum(packing.nbytes for packing in self.packings)

    def trees(self) -> Iterator[tuple[float, Array, Array]]:
        return self.packings[0].trees()
