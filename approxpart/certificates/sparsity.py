"""The certificate of a bound on a ratio cut from the semidefinite relaxation."""

from dataclasses import dataclass

from approxpart.primitives.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class SparsityProof:
    """Walks that leave a positive semidefinite matrix; docs/guarantees.md has the proof.

    Walk i is the positions `members[starts[i]:starts[i + 1]]`, with `multipliers[i]`. As in a
    `SemidefiniteProof`, the walks leave coefficients A of the capacities that are first lowered to
    `ceiling`. With w for the nodes' shares of the weight, the matrix is

        Laplacian(A) - level * (diag(w) - w w')

    So every cut costs at least `level` times the product of its sides' shares.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.min_ratio_cut(nx.petersen_graph(), method="sdp")
    >>> isinstance(result.certificate, ap.SparsityProof)
    True
    """

    level: float
    ceiling: float
    starts: Array
    members: Array
    multipliers: Array

    def __repr__(self) -> str:
        return f"<SparsityProof: {len(self.multipliers)} walks, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        return self.starts.nbytes + self.members.nbytes + self.multipliers.nbytes
