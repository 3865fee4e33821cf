"""The checker's arithmetic on bundles: how they load the edges, and by how much they miss their
ends."""

from typing import NamedTuple

import numpy as np

from approxpart.certificates.multilevel import MultilevelProof
from approxpart.checker.fields import index, integers, require
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

BATCH = 2000  # bundles per kernel call
DAMAGED = "the bundles' arrays do not fit together"


class Layout(NamedTuple):
    starts: Array  # per cluster
    tails: Array  # per pair of adjacent nodes
    heads: Array
    hubs: Array  # per node: its share of its cluster's hub
    masses: Array  # and of its cluster's weight


class _Bundles(NamedTuple):
    pairs: int
    sources: Array
    targets: Array
    use: Array
    region_starts: Array
    regions: Array
    amounts: Array


def add_bundles(
    layout: Layout, proof: MultilevelProof, sources: Array, targets: Array, use: Array
) -> tuple[Array, float]:
    """The load on each pair, and the sum of use times miss."""
    count, amounts = len(layout.starts) - 1, proof.amounts
    regions = integers(proof.regions, "regions", 0, count)
    starts = integers(proof.region_starts, "region_starts", 0, len(regions) + 1)
    require(len(starts) == len(use) + 1 and starts[0] == 0 and starts[-1] == len(regions), DAMAGED)
    require((np.diff(starts) > 0).all(), DAMAGED)
    require((np.delete(np.diff(regions), starts[1:-1] - 1) > 0).all(), "a region is not in order")
    require(
        isinstance(amounts, np.ndarray) and amounts.dtype == np.float32 and amounts.ndim == 1,
        DAMAGED,
    )
    amounts = np.array(amounts)
    require(np.isfinite(amounts).all(), "amounts has an entry that is not finite")
    bundles = _Bundles(
        index(proof.pairs, "pairs", len(use) + 1), sources, targets, use, starts, regions, amounts
    )
    edge_starts = np.searchsorted(layout.tails, layout.starts)
    load, sent, owner = (
        np.zeros(len(layout.tails)),
        np.zeros(len(layout.hubs)),
        np.full(len(layout.hubs), -1),
    )
    misses, entry = np.zeros(len(use)), 0
    for first in range(0, len(use), BATCH):
        span = first, min(first + BATCH, len(use)), entry
        entry = _add(layout, edge_starts, bundles, span, owner, sent, load, misses)
        require(entry >= 0, "a bundle lacks an amount, or has an end outside its region")
    require(entry == len(amounts), DAMAGED)
    return load, float((use * misses).sum())


@kernel
def _add(
    layout: Layout,
    edge_starts: Array,
    bundles: _Bundles,
    span: tuple[int, int, int],
    owner: Array,
    sent: Array,
    load: Array,
    misses: Array,
) -> int:
    """For the bundles from `span[0]` to `span[1]`, whose amounts start at `span[2]`. Return where
    they end, or -1."""
    starts, entry = layout.starts, span[2]
    for bundle in range(span[0], span[1]):
        region = bundles.regions[bundles.region_starts[bundle] : bundles.region_starts[bundle + 1]]
        source, target = bundles.sources[bundle], bundles.targets[bundle]
        for cluster in region:
            for node in range(starts[cluster], starts[cluster + 1]):
                owner[node], sent[node] = bundle, 0.0
        is_single = bundle >= bundles.pairs + len(starts) - 1
        if (
            owner[source if is_single else starts[source]] != bundle
            or owner[starts[target]] != bundle
        ):
            return -1
        if is_single:
            sent[source] = -1.0
        else:
            shares = layout.hubs if bundle < bundles.pairs else layout.masses
            for node in range(starts[source], starts[source + 1]):
                sent[node] = -shares[node]
        for node in range(starts[target], starts[target + 1]):
            sent[node] += layout.hubs[node]
        for cluster in region:
            for edge in range(edge_starts[cluster], edge_starts[cluster + 1]):
                if owner[layout.heads[edge]] == bundle:
                    if entry == len(bundles.amounts):
                        return -1
                    amount, entry = np.float64(bundles.amounts[entry]), entry + 1
                    sent[layout.tails[edge]] += amount
                    sent[layout.heads[edge]] -= amount
                    load[edge] += bundles.use[bundle] * abs(amount)
        for cluster in region:
            for node in range(starts[cluster], starts[cluster + 1]):
                misses[bundle] += abs(sent[node])
    return entry
