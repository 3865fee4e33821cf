"""The certificate of a bound from the semidefinite relaxation."""

from dataclasses import dataclass

from approxpart.certificates.packing import HoldsTrees, TreePacking
from approxpart.primitives.arrays import Array

LARGEST = 20_000  # nodes: checking takes 8 n^2 bytes and n^3 / 3 operations


def caution(size: int) -> float:
    """If a Cholesky factorisation of that size succeeds with the diagonal lowered by this share,
    then on any machine it succeeds with the whole diagonal."""
    return 2.0**-50 * (size + 8) ** 2


@dataclass(frozen=True, eq=False, repr=False)
class SemidefiniteProof(HoldsTrees):
    """Multipliers that make a matrix positive semidefinite; docs/guarantees.md has the proof.

    Let d(u, v) be 1 for nodes in different parts and otherwise 0. Inequality i is on the positions
    `members[starts[i]:starts[i + 1]]`, and has the multiplier `multipliers[i]`. The first `walks`
    say that d between a walk's ends is at most its sum along the walk. The others say that k
    parts can separate only so many pairs of those nodes. Two more have the multipliers
    `share`, that of `packing`, and `apart`, which says d = 1 of the nodes that the rule separates.

    They leave signed coefficients A on d, of the capacities that are first lowered to `ceiling`.
    With w for the nodes' shares of the weight, this matrix is positive semidefinite:

        Laplacian(A) - diag(diagonal) + balance * w w'

    Each of `other_balances` adds such a term for one more of the nodes' weights. In a case or with
    fixed nodes, `anchors` is the square block that stands for `diagonal` on the fixed parts.
    `vectors` prove nothing: they are the relaxation's solution, a unit row per node, or empty.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> isinstance(ap.bisection(nx.petersen_graph(), bound="sdp").certificate, ap.SemidefiniteProof)
    True
    """

    packing: TreePacking
    share: float
    apart: float
    ceiling: float
    walks: int
    starts: Array
    members: Array
    multipliers: Array
    diagonal: Array
    balance: float
    anchors: Array
    vectors: Array
    other_balances: tuple[float, ...] = ()

    def __repr__(self) -> str:
        sizes = f"{len(self.multipliers)} inequalities, {len(self)} trees"
        return f"<SemidefiniteProof: {sizes}, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        arrays = (
            self.starts,
            self.members,
            self.multipliers,
            self.diagonal,
            self.anchors,
            self.vectors,
        )
        return self.packing.nbytes + sum(array.nbytes for array in arrays)

    def _trees(self) -> TreePacking:
        return self.packing
