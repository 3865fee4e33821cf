"""The certificate of a bound that is proven about other graphs."""

from dataclasses import dataclass, field

from approxpart.certificates.branching import BranchingProof, Relaxed
from approxpart.certificates.packing import HoldsTrees
from approxpart.primitives.arrays import Array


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


@dataclass(frozen=True, eq=False)
class NetModel:
    """The recipe of a `DerivedProof` that replaces each net of a hypergraph by edges.

    A net of up to `clique_pins` pins becomes a clique, and a larger one a star around a new,
    weightless node. However a net is split, its edges that are cut must weigh no more than the net
    pays. Where they can weigh more, the excess comes off the bound.

    Attributes
    ----------
    clique_pins : int
        See above.
    weights : numpy.ndarray
        For the edges of one net after another: the pairs of its pins in sorted order, or its legs.

    Examples
    --------
    >>> import approxpart as ap
    >>> H = ap.Hypergraph([[i, (i + 1) % 12, (i + 2) % 12] for i in range(12)])
    >>> len(ap.bisection(H, bound="lp").certificate.recipe.weights)
    36
    """

    clique_pins: int
    weights: Array = field(repr=False)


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

    recipe: Untying | NetModel
    proofs: tuple[Relaxed | BranchingProof, ...]

    def __repr__(self) -> str:
        return f"<DerivedProof: {self.recipe}, {', '.join(map(repr, self.proofs))}>"

    @property
    def nbytes(self) -> int:
        recipe = self.recipe.weights.nbytes if isinstance(self.recipe, NetModel) else 0
        return recipe + sum(proof.nbytes for proof in self.proofs)

    def _trees(self) -> Relaxed | BranchingProof:
        return self.proofs[0]
