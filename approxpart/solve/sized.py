"""Partitions under a size rule: the search, raced against the provers."""

from collections.abc import Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.prover import INFEASIBLE, Proof, Prover
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.enumeration import Enumeration
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.packing import TreePacking
from approxpart.graph.sweep import metric_graph
from approxpart.primitives.arrays import Array, compact
from approxpart.refinement.splitting import split_recursively
from approxpart.results import Partition
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints
from approxpart.solve.assembly import assemble
from approxpart.solve.heuristics import Mending, choose_heuristic, multilevel
from approxpart.solve.initial import renumbered
from approxpart.solve.provers import branches, choose_provers, tree_prover
from approxpart.solve.request import Request
from approxpart.solve.scheduler import Scheduler
from approxpart.solve.search import Search


def solve_sized(constraints: Constraints, request: Request, starts: list[Array]) -> Partition:
    """The methods "auto" and "exact"."""
    if not request.refine:
        trees = tree_prover(constraints, request)
        return conclude(constraints, request, [_swept(constraints, request, trees)], "auto", trees)
    if not request.bound:
        request.settings.refuse("with bound=False")
    return conclude(constraints, request, starts, "exact" if request.exact else "auto")


def conclude(
    constraints: Constraints,
    request: Request,
    starts: Sequence[Array],
    method: str,
    trees: TreeProver | None = None,
) -> Partition:
    """The best partition from `starts` or, without `refine`, the first of them, with its bound."""
    provers = choose_provers(constraints, request, trees)
    if request.refine:
        labels, proof = best_partition(constraints, request, provers, starts)
    else:
        labels, proof = starts[0], _prove(constraints, request, provers, starts[0])
    if request.exact and proof and not isinstance(proof.certificate, TreePacking | BranchingProof):
        # Where trees alone do not suffice, callers of this method may count on a tree of cases.
        proof = proof._replace(certificate=BranchingProof.of_one_case(proof.certificate))
    assert constraints.admits(labels), "the search has broken the rule"
    reduction, rule = constraints.reduction, constraints.rule
    labels = compact(reduction.lift(labels))
    if request.old is not None:
        labels = renumbered(constraints, labels, request.old)
    return assemble(reduction.original, labels, rule, proof, request.run, method, reduction)


def best_partition(
    constraints: Constraints, request: Request, provers: Sequence[Prover], starts: Sequence[Array]
) -> tuple[Array, Proof | None]:
    """Labels that obey the rule, and cost no more than any of `starts` that obeys it."""
    instance, run = constraints.instance, request.run
    if (forced := _only_partition(constraints)) is not None:
        return forced, _prove(constraints, request, provers, forced)
    search = Search(choose_heuristic(constraints, run), instance, run, provers)
    if provers and search.heuristic.work > effort.WORK_PER_SECOND * run.limit / 2:
        share = run.seconds / max(run.limit, 1e-9) + effort.HEAD_START
        Scheduler(instance, run, None, provers).run(lambda: run.expired(share))
    scheduler = Scheduler(instance, run, search, provers)
    for start in starts:
        search.start_from(start := start.astype(np.int32))
        if constraints.admits(start):
            scheduler.consider(start)
    search.step()
    if search.found is None:
        search.start_from(_any_partition(constraints, request, search))
    scheduler.run()
    assert scheduler.best is not None
    return scheduler.best, scheduler.finish()


def _prove(
    constraints: Constraints, request: Request, provers: Sequence[Prover], labels: Array
) -> Proof | None:
    """The bound beside an answer that is settled."""
    instance, run, search = constraints.instance, request.run, None
    if not constraints.admits(labels):
        raise constraints.failure(proven=False)
    if branches(constraints, request) and _only_partition(constraints) is None:
        search = Search(choose_heuristic(constraints, run), instance, run, provers, auxiliary=True)
        search.population.offer(labels.astype(np.int32))
    scheduler = Scheduler(instance, run, search, provers)
    scheduler.consider(labels)
    scheduler.run()
    return scheduler.finish()


def _any_partition(constraints: Constraints, request: Request, search: Search | None) -> Array:
    """Labels that obey the rule, from more of the search or from the cases, or else an error."""
    cases = Enumeration(constraints, request.run, request.exact)
    scheduler = Scheduler(constraints.instance, request.run, search, [cases])

    def hopeless() -> bool:
        return cases.lower == INFEASIBLE or (search is not None and search.heuristic.impossible)

    scheduler.run(lambda: scheduler.best is not None or hopeless())
    if scheduler.best is not None:
        return scheduler.best
    while cases.work < effort.LEAST_ENUMERATION and not (cases.status or hopeless()):
        cases.step()
    if cases.found is None:
        raise constraints.failure(proven=hopeless())
    return cases.found


def _only_partition(constraints: Constraints) -> Array | None:
    """With one part, or as many like parts as nodes, there is nothing to choose."""
    count, size = constraints.count, constraints.instance.size
    if FREE not in constraints.pins:
        if not constraints.admits(constraints.pins):
            raise constraints.failure(proven=True)
        return constraints.pins
    if count > 1 and (count < size or constraints.rule.at_most or len(set(constraints.kinds)) > 1):
        return None
    labels = np.arange(size, dtype=np.int32) % count
    if not constraints.admits(labels):
        raise constraints.failure(proven=True)
    return labels


def _swept(constraints: Constraints, request: Request, trees: TreeProver) -> Array:
    """The best of a few recursive sweeps along the LP's metric, moved only to fit the rule."""
    instance, run, limits = constraints.instance, request.run, constraints.limits()
    trees.solve(trees.budget(), 0.8)
    if (forced := _only_partition(constraints)) is not None:
        return forced
    heuristic = multilevel(instance.adjacency, limits, run)
    mending = Mending(heuristic, constraints, run)
    metric = metric_graph(instance.edges, trees.guide(), instance.weights.units)

    def sweep(rng: np.random.Generator) -> Array:
        labels = split_recursively(
            metric, limits, np.arange(constraints.count), rng, run, sweep=True
        )
        return mending.mend(heuristic.repair(labels, rng), rng)

    found = list[Array]()
    for _ in range(max(1, effort.METRIC_SWEEPS // run.lanes)):
        found += filter(constraints.admits, run.map(sweep, run.spawn(run.lanes)))
        if heuristic.impossible:
            raise constraints.failure(proven=True)
        if run.expired(0.95):
            break
    return min(found, key=instance.cost) if found else _any_partition(constraints, request, None)
