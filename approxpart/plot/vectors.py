"""The vectors of the semidefinite relaxation, seen along their two main axes."""

from typing import Any

import numpy as np

from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.semidefinite import SemidefiniteProof
from approxpart.docstrings import documented
from approxpart.graph.inputs.convert import is_hypergraph
from approxpart.graph.instance import Instance
from approxpart.graph.tables import Tables
from approxpart.graph.weights import NodeWeights
from approxpart.plot import canvas
from approxpart.plot.parts import partition
from approxpart.primitives.arrays import Array
from approxpart.rules.reduction import Reduction


@documented()
def embedding(G: Any, result: Any, *, ax: canvas.Axes | None = None) -> canvas.Axes:
    """Draw `partition` with each node at its vector, projected on the plane that shows most.

    `result` needs a semidefinite proof, as `bound="sdp"` gives. Where the relaxation is tight, the
    nodes of each part gather at one point. A note says how much of the vectors' spread shows.

    Parameters
    ----------
    result : Partition
        One with a semidefinite proof.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.petersen_graph()
    >>> ax = ap.plot.embedding(G, ap.bisection(G, bound="sdp"))
    """
    proof = getattr(result, "certificate", None)
    if is_hypergraph(G):
        raise ValueError("embedding needs a graph, and this is a hypergraph: use plot.partition")
    proof = proof.packings[0] if isinstance(proof, BranchingProof) else proof
    if not isinstance(proof, SemidefiniteProof) or not len(proof.vectors):
        raise ValueError(
            'embedding needs a result with the vectors of a semidefinite proof: use bound="sdp", '
            "and enough time for a bound above 0"
        )
    vectors = proof.vectors.astype(np.float64)[_rows(result)]
    spreads, axes = np.linalg.eigh(vectors.T @ vectors)
    points = vectors @ axes[:, [-1, -2]]
    points *= np.where(points[0] < 0, -1, 1)  # an axis has no sign of its own
    ax = partition(G, result, pos=dict(zip(result.nodes, points.tolist())), ax=ax)
    ax.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1))
    shown = spreads[-2:].sum() / spreads.sum()
    ax.text(0, -1.1, f"the plane shows {shown:.0%} of the spread", ha="center", color=canvas.GREY)
    return ax


def _rows(result: Any) -> Array:
    """Each node's vector. Nodes that the rule ties to each other share one."""
    none = np.zeros(0, np.int64)
    tables = Tables(result.nodes, none, none, False, {}, {})
    bare = Instance(tables, none, NodeWeights(np.ones(len(result.nodes), np.int64)))
    return Reduction(bare, result.rule).place
