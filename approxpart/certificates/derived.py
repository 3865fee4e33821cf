"""The certificate of a bound that is proven about other graphs."""

from dataclasses import dataclass

from approxpart.certificates.branching import BranchingProof, Relaxed
from approxpart.certificates.packing import HoldsTrees


@dataclass(frozen=True)
class Untying:
    """The recipe of a `DerivedProof` that forgets fixed nodes, groups and migration.

    Every answer obeys the rule without them too, and costs no more under it.

    Examples
    --------
    >>> import approxpart as ap
    >>> ap.Untying()
    Untying()
    """


@dataclass(frozen=True, eq=False, repr=False)
class DerivedProof(HoldsTrees):
    """`recipe` says how to build other problems from the caller's, and `proofs` has one for each.

    The checker builds those problems for itself, checks the proofs, and converts their bounds back.
    `trees()` yields those of the first proof, which lie in its graph.

    Examples
    --------
    >>> import dataclasses, networkx as nx, approxpart as ap
    >>> G = nx.cycle_graph(6)
    >>> proof = ap.DerivedProof(ap.Untying(), (ap.bisection(G).certificate,))
    >>> ap.verify(G, dataclasses.replace(ap.bisection(G, fixed={0: 1}), certificate=proof))
    2
    """

    recipe: Untying
    proofs: tuple[Relaxed | BranchingProof, ...]

    def __repr__(self) -> str:
        return f"<DerivedProof: {self.recipe}, {', '.join(map(repr, self.proofs))}>"

    @property
    def nbytes(self) -> int:
        return sum(proof.nbytes for proof in self.proofs)

    def _trees(self) -> Relaxed | BranchingProof:
        return self.proofs[0]
