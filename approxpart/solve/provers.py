"""The one place that chooses provers."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from approxpart import effort, options
from approxpart.bounds.prover import Prover
from approxpart.bounds.semidefinite import prover as semidefinite
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.brancher import Brancher
from approxpart.branching.packing import PackingSearch
from approxpart.branching.semidefinite import SemidefiniteSearch
from approxpart.branching.two_way import TwoWaySearch
from approxpart.graph.instance import Instance
from approxpart.rules.constraints import Constraints
from approxpart.solve.request import Request


def choose_provers(
    constraints: Constraints, request: Request, trees: TreeProver | None = None
) -> list[Prover]:
    """Those for a size rule. `trees` is a `tree_prover` that has already done some work."""
    if not request.bound:
        return []
    names = [name for name in PROVERS if request.relaxation in (None, name)]
    if not names:
        known = ", ".join(map(repr, PROVERS))
        raise ValueError(f"bound must be True, False or one of {known}, not {request.relaxation!r}")
    trees = (trees or tree_prover(constraints, request)) if "lp" in names else None
    made = (PROVERS[name](constraints, request, trees) for name in names)
    return [prover for prover in made if prover is not None]


def piece_provers(
    instance: Instance, measures: Sequence[Measure], request: Request
) -> list[Prover]:
    """Those for any number of pieces that are light under each measure."""
    return [TreeProver(instance, measures, request.settings, request.run)] if request.bound else []


def branches(constraints: Constraints, request: Request) -> bool:
    wanted = request.exact or (request.bound and request.relaxation is None)
    return wanted and not constraints.rule.at_most


def tree_prover(constraints: Constraints, request: Request) -> TreeProver:
    instance, settings, half = constraints.instance, request.settings, None
    if request.exact:  # the cases need room too
        settings = replace(settings, memory_limit=max(2**16, settings.memory_limit // 2))
    if constraints.count == 2 and not constraints.rule.at_most:
        half = constraints.sizes.half()
    measure = Measure(instance.weights, constraints.sizes.cap())
    return TreeProver(instance, [measure], settings, request.run, half)


def _trees(constraints: Constraints, request: Request, trees: TreeProver | None) -> Prover | None:
    if not branches(constraints, request):
        return trees
    kind = TwoWaySearch if constraints.count == 2 else PackingSearch
    return Brancher(constraints, trees, kind, request.settings, request.run, request.exact)


def _semidefinite(
    constraints: Constraints, request: Request, trees: TreeProver | None
) -> Prover | None:
    size, settings, alone = constraints.instance.size, request.settings, trees is None
    why_not = semidefinite.obstacle(size, settings)
    if alone and why_not:
        raise ValueError(f'bound="sdp" cannot be used here: {why_not}')
    options.refuse(
        'with bound="sdp"', solver=alone and request.refine and settings.solver != "auto"
    )
    if why_not or constraints.rule.at_most or (constraints.count == 1 and not alone):
        return None
    root = semidefinite.SemidefiniteProver(constraints, settings, request.run, trees)
    if not branches(constraints, request) or (size > effort.SDP_BRANCHES_UP_TO and not alone):
        return root
    return Brancher(constraints, root, SemidefiniteSearch, settings, request.run, request.exact)


# By the name that `bound` gives each. A maker returns None where its prover does not suit.
# Its third argument is the run's tree LP, if it has one.
PROVERS: dict[str, Callable[[Constraints, Request, TreeProver | None], Prover | None]] = {
    "lp": _trees,
    "sdp": _semidefinite,
}
