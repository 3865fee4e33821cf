"""What a `MultilevelProof` proves.

Spread one unit over some nodes, and see what share of it each part holds. The distance of two such
spreads is half the 1-norm between their shares. It is a metric, and a unit flow from one to the
other sends at least that much over the cut, less half of what it misses of its ends in the 1-norm.

Take a tree T on the clusters, and a single node r. Only U of T's weight lies in the part of r, so

    sum(w(A) * distance(r, the weight of A), A in T) >= w(T) - U.

Each such distance is at most that from r to the hub of T's root, then from hub to hub along T, and
then to the weight of A. So the bundles, each as often as the trees use it, put at least sum(y (w(T)
- U)) on the cut. An edge that they overload counts at most once, and so pays its excess.
"""

import math
from fractions import Fraction

import numpy as np

from approxpart.certificates.multilevel import MultilevelProof
from approxpart.certificates.packing import TreePacking
from approxpart.checker.bundles import Layout, add_bundles
from approxpart.checker.fields import flag, floats, index, integers, items, number, require
from approxpart.checker.loads import add_up, read_table
from approxpart.checker.problem import ROUNDING, Check, Checked, Problem, spending_all
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array, stable_order

HUGE = 1e250


@np.errstate(over="ignore", invalid="ignore")
def check_multilevel(problem: Problem, proof: MultilevelProof, check: Check) -> Checked:
    """It is about the caller's graph, whose cut is no dearer than the answer under any rule."""
    require((sizes := problem.sizes) is not None, "a multilevel proof needs a size rule")
    assert sizes is not None
    graph, which = sizes.contraction.original, index(proof.which, "which", len(sizes.by_weight))
    weights, size = graph.all_weights[which], graph.size
    order, starts = (
        integers(proof.order, "order", 0, size),
        integers(proof.starts, "starts", 0, size + 1),
    )
    require(len(order) == size and np.bincount(order).max() == 1, "order is no order of the nodes")
    sound = len(starts) > 1 and starts[0] == 0 and starts[-1] == size
    require(sound and (np.diff(starts) > 0).all(), "the clusters do not cover the nodes")
    require(weights.total > 0, "the nodes have no weight")
    cluster, shares = (
        np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
        weights.floats[order] / float(weights.total),
    )
    held, hubs = np.bincount(cluster, shares), floats(proof.hubs, "hubs", 0)
    require(len(hubs) == size and hubs.max() <= HUGE, "there is not a share of a hub for each node")
    require((sums := np.bincount(cluster, hubs)).min() > 1 / HUGE, "a cluster has no hub")

    paid, keys, pair = _pairs(graph, order)
    capacities = np.bincount(pair, graph.capacities[paid].astype(np.float64), len(keys))
    cap = float(problem.caps[which] / weights.total)
    sources, targets, use, worth, trees = _use(proof, cluster, held, cap)
    layout = Layout(
        starts,
        *np.divmod(keys, size),
        hubs / sums[cluster],
        shares / np.where(held > 0, held, 1)[cluster],
    )
    load, missed = add_bundles(layout, proof, sources, targets, use)
    loose = float((4 * size + len(graph.tails) + len(use) + trees + 64) * ROUNDING)
    require(
        load.sum() + use.sum() + missed < 1e300, "the multipliers are so large that they overflow"
    )
    bound = Fraction(worth) - Fraction(missed / 2)
    allowance = Fraction(loose * (missed + 4 * use.sum() + 2 * load.sum()))
    if share := float(number(proof.share, "share", 0, 1e20)):
        require(isinstance(proof.packing, TreePacking), "the packing is missing")
        require(graph is problem.instance, "fine trees need a rule that leaves the graph as it is")
        fine = check(problem, proof.packing)
        bound, load = (
            bound + Fraction(share) * fine.bound,
            load + share * np.bincount(pair, fine.load[paid], len(keys)),
        )
    excess = np.maximum(0, load * (1 + loose) - capacities * (1 - loose))
    bound -= Fraction(math.fsum(excess[excess > 0].tolist()) * (1 + loose) + 1e-200)
    return spending_all(bound, problem.instance, allowance)


def _pairs(graph: Instance, order: Array) -> tuple[Array, Array, Array]:
    """The caller's edges of positive capacity, their pairs in the proof's numbering, and each
    one's."""
    place, paid = np.empty(graph.size, np.int64), np.flatnonzero(graph.capacities > 0)
    place[order] = np.arange(graph.size)
    tails, heads = place[graph.tails[paid]], place[graph.heads[paid]]
    keys = np.minimum(tails, heads) * graph.size + np.maximum(tails, heads)
    by_key, pair = stable_order(keys), np.empty(len(keys), np.int64)
    is_first = np.diff(keys[by_key], prepend=-1) > 0
    pair[by_key] = np.cumsum(is_first) - 1
    return paid, keys[by_key][is_first], pair


def _use(
    proof: MultilevelProof, cluster: Array, held: Array, cap: float
) -> tuple[Array, Array, Array, float, int]:
    """The bundles' ends, how much the trees use each, at most the trees' worth, and their
    number."""
    count, coarse = len(held), proof.coarse
    targets, sources = (
        integers(proof.targets, "targets", 0, count),
        integers(proof.sources, "sources", 0, len(cluster)),
    )
    pairs, offered = (
        index(proof.pairs, "pairs", len(targets) + 1),
        floats(proof.root_shares, "root_shares", 0),
    )
    rooted, every = targets[pairs + count :], np.arange(count)
    fit = (
        len(sources) == len(targets) == pairs + count + len(offered)
        and (sources[:pairs] < count).all()
    )
    clusters = slice(pairs, pairs + count)
    require(
        fit and (sources[clusters] == every).all() and (targets[clusters] == every).all(),
        "the bundles' arrays do not fit together",
    )
    require(
        isinstance(coarse, TreePacking) and not flag(coarse.directed, "directed"),
        "the coarse trees are missing",
    )
    table, chunks = (
        read_table(coarse, count, False),
        items(coarse.chunks, "the certificate's chunks"),
    )
    require(chunks, "the coarse trees are missing")
    totals = add_up(table, chunks, np.ascontiguousarray(held[None, table.order]))
    links = np.flatnonzero(totals.load)
    child = table.order[np.searchsorted(table.first, links, side="right") - 1]
    parent, carried = table.order[table.parents[links]], totals.load[links]

    keys = np.minimum(sources, targets)[:pairs] * count + np.maximum(sources, targets)[:pairs]
    by_key, wanted = np.argsort(keys), np.minimum(child, parent) * count + np.maximum(child, parent)
    found = np.searchsorted(keys[by_key], wanted)
    require(
        (np.append(keys[by_key], -1)[found] == wanted).all(),
        "a tree joins clusters that have no bundle",
    )
    at_roots = np.bincount(table.order[totals.roots], totals.multipliers * totals.masses, count)
    served = np.bincount(rooted, offered, count)
    require(
        served.max() <= HUGE and (served[at_roots > 0] > 1 / HUGE).all(),
        "a root has no single node",
    )
    # A cluster's weight, as often as trees hold it, is what it passes up beyond what it gets.
    loose = float((len(cluster) + len(totals.roots) + len(links) + 64) * ROUNDING)
    up = np.bincount(child, carried, count) + at_roots
    members = np.maximum(0, up * (1 + 4 * loose) - np.bincount(parent, carried, count)) * (held > 0)
    singles = at_roots[rooted] * (offered / np.where(served > 0, served, 1)[rooted])
    use = np.concatenate([np.bincount(by_key[found], carried, pairs), members, singles])
    products = totals.multipliers * np.maximum(
        0, totals.masses * (1 - 2 * loose) - cap * (1 + 2 * loose)
    )
    require(products.sum() < 1e300, "the multipliers are so large that they overflow")
    return sources, targets, use, float(products.sum()) * (1 - loose), len(totals.roots)
