"""The certificate of a bound from flows between clusters."""

from dataclasses import dataclass

from approxpart.certificates.packing import HoldsTrees, TreePacking
from approxpart.primitives.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class MultilevelProof(HoldsTrees):
    """Trees on clusters, whose edges stand for flows; docs/guarantees.md has the proof.

    Nodes are renumbered: node i is at the position `order[i]`, and cluster a has the nodes from
    `starts[a]`. A cluster's *hub* is spread over its nodes in proportion to `hubs`. `coarse` is a
    packing on the clusters, which weigh what their nodes do under the weight number `which`.

    Bundle b is a unit flow to the hub of the cluster `targets[b]`. The first `pairs` start at the
    hub of the cluster `sources[b]`. One for each cluster follows, which starts spread by its
    weight. The rest start at the node `sources[b]`, and serve the trees rooted in their cluster in
    proportion to `root_shares`. A bundle's region is the clusters from `regions[region_starts[b]]`,
    ascending. `amounts` has, bundle after bundle, an entry for each pair of nodes in the region
    that an edge of positive capacity joins, in sorted order.

    Fine trees, `packing`, are added `share` times. They are what `trees()` yields.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.bisection(nx.path_graph(20), bound="multilevel")
    >>> isinstance(result.certificate, ap.MultilevelProof)
    True
    """

    which: int
    order: Array
    starts: Array
    hubs: Array
    coarse: TreePacking
    pairs: int
    sources: Array
    targets: Array
    root_shares: Array
    region_starts: Array
    regions: Array
    amounts: Array
    packing: TreePacking
    share: float

    def __repr__(self) -> str:
        sizes = f"{len(self.starts) - 1} clusters, {len(self.coarse)} coarse trees"
        return f"<MultilevelProof: {sizes}, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        return sum(getattr(field, "nbytes", 0) for field in vars(self).values())

    def _trees(self) -> TreePacking:
        return self.packing
