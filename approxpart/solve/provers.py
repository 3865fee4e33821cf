"""The one place that chooses provers."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from approxpart import effort, options
from approxpart.bounds.flows.prover import FlowProver
from approxpart.bounds.multilevel import prover as multilevel
from approxpart.bounds.prover import Prover
from approxpart.bounds.semidefinite import prover as semidefinite
from approxpart.bounds.small_side.prover import SmallSideProver, find_small_side
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.measures import root_measures
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.brancher import Brancher
from approxpart.branching.flows import FlowSearch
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
    if request.relaxation == "lp":  # the paths between fixed nodes are solved exactly
        names.append("flow")
    trees = (trees or tree_prover(constraints, request)) if "lp" in names else None
    made = (PROVERS[name](constraints, request, trees) for name in names)
    provers = [prover for prover in made if prover is not None]
    if request.exact and not any(isinstance(prover, Brancher) for prover in provers):
        # A relaxation that cannot bound a case leaves those to the trees.
        provers += filter(None, [_trees(constraints, request, tree_prover(constraints, request))])
    return provers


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
    trees = TreeProver(instance, root_measures(constraints), settings, request.run, half)
    is_limited = constraints.sizes.cap() <= effort.BINDING * instance.weights.total
    if constraints.rule.fixed and constraints.rule.migration is None and is_limited:
        trees.trailing_share = effort.ANCHORED_TREES
    return trees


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


def _flows(constraints: Constraints, request: Request, trees: TreeProver | None) -> Prover | None:
    settings, alone = request.settings, trees is None
    options.refuse(
        'with bound="flow"', solver=alone and request.refine and settings.solver != "auto"
    )
    if not (alone or constraints.is_anchored or constraints.rule.separate):
        return None
    descends = alone or (constraints.is_anchored and request.relaxation is None)
    root = FlowProver(constraints, settings, request.run, trees, descends)
    if alone and not root.descends:
        needed = root.solver.nbytes // 4
        raise ValueError(f'bound="flow" needs a memory_limit of {needed} bytes here')
    if not (root.descends and branches(constraints, request)):
        return root
    return Brancher(constraints, root, FlowSearch, settings, request.run, request.exact)


def _small_side(
    constraints: Constraints, request: Request, trees: TreeProver | None
) -> Prover | None:
    side, alone = find_small_side(constraints), trees is None
    if alone:
        request.settings.refuse('with bound="small_side"', memory=False)
        if side is None:
            raise ValueError(
                'bound="small_side" needs a rule that leaves one side under a third of the weight'
            )
    return side and SmallSideProver(constraints, side, request.settings, request.run, trees)


def _multilevel(
    constraints: Constraints, request: Request, trees: TreeProver | None
) -> Prover | None:
    settings, why_not = request.settings, multilevel.obstacle(constraints, request.settings)
    if trees is None:
        options.refuse(
            'with bound="multilevel"', solver=request.refine and settings.solver != "auto"
        )
        if why_not:
            raise ValueError(f'bound="multilevel" cannot be used here: {why_not}')
    elif why_not or constraints.instance.size < effort.MULTILEVEL_FROM:
        return None
    prover = multilevel.MultilevelProver(constraints, settings, request.run, trees)
    return prover if trees is None or prover.is_affordable else None


# By the name that `bound` gives each. A maker returns None where its prover does not suit.
# Its third argument is the run's tree LP, if it has one.
PROVERS: dict[str, Callable[[Constraints, Request, TreeProver | None], Prover | None]] = {
    "lp": _trees,
    "sdp": _semidefinite,
    "multilevel": _multilevel,
    "flow": _flows,
    "small_side": _small_side,
}
