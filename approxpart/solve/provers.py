"""The one place that chooses provers for a size rule."""

from collections.abc import Callable
from dataclasses import replace

from approxpart import effort, options
from approxpart.bounds.checking import Checker
from approxpart.bounds.context import Context
from approxpart.bounds.derived import DerivedProver
from approxpart.bounds.flows.prover import FlowProver
from approxpart.bounds.multilevel import prover as multilevel
from approxpart.bounds.net_model import EvenModel, Shapes
from approxpart.bounds.one_part import prover as one_part
from approxpart.bounds.prover import Prover
from approxpart.bounds.semidefinite import prover as semidefinite
from approxpart.bounds.small_side.prover import SmallSideProver, find_small_side
from approxpart.bounds.trees import even
from approxpart.bounds.trees.even_nets import EvenNetProver
from approxpart.bounds.trees.measures import root_measures
from approxpart.bounds.trees.nets import NetTrees
from approxpart.bounds.trees.overloading import Overloading
from approxpart.bounds.trees.prover import TreeProver, first_work
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.brancher import Brancher
from approxpart.branching.flows import FlowSearch
from approxpart.branching.nets import NetPackingSearch, NetTwoWaySearch
from approxpart.branching.packing import PackingSearch
from approxpart.branching.semidefinite import SemidefiniteSearch
from approxpart.branching.two_way import TwoWaySearch
from approxpart.certificates.derived import DerivedProof, Untying
from approxpart.graph.net_instance import NetInstance
from approxpart.rules.constraints import Constraints
from approxpart.rules.reduction import Untied


def choose_provers(constraints: Constraints, context: Context) -> list[Prover]:
    if context.named not in (None, *PROVERS):
        known = ", ".join(map(repr, PROVERS))
        raise ValueError(f"bound must be True, False or one of {known}, not {context.named!r}")
    if isinstance(constraints.instance, NetInstance):
        return _net_provers(constraints, context)
    if _ties_are_in_the_way(constraints, context):
        return _untied_provers(constraints, context)
    names = [context.named] if context.named else list(PROVERS)
    if context.named == "lp":  # the paths between fixed nodes are solved exactly
        names.append("flow")
    provers = list(filter(None, (PROVERS[name](constraints, context) for name in names)))
    if context.exact and not any(isinstance(prover, Brancher) for prover in provers):
        # A relaxation that cannot bound a case leaves those to the trees.
        provers.append(_trees(constraints, context))
    return provers


def _ties_are_in_the_way(constraints: Constraints, context: Context) -> bool:
    """Merged fixed nodes are hubs, around which trees start slowly. On a large graph and a small
    budget, they prove more if they forget those nodes and leave them to the flows."""
    instance, rule = constraints.instance, constraints.rule
    is_large = (
        instance.size >= effort.MULTILEVEL_FROM and first_work(instance) > context.budget / 10
    )
    is_plain = not (context.named or context.exact or context.begun)
    return is_large and is_plain and bool(rule.fixed) and not (rule.together or rule.migration)


def _untied_provers(constraints: Constraints, context: Context) -> list[Prover]:
    untied, derivation = constraints.untied(), Untied(constraints.reduction)
    provers = [
        DerivedProver(derivation, prover, lambda proof: DerivedProof(Untying(), (proof,)))
        for make in (_trees, _multilevel, _small_side)
        if (prover := make(untied, context))
    ]
    return [*provers, *filter(None, [_flows(constraints, context)])]


def _net_provers(constraints: Constraints, context: Context) -> list[Prover]:
    """Each net stands as a clique or a star of edges. Trees choose those edges' weights as they are
    packed, and the other provers get a graph with equal weights within each net."""
    provers: list[Prover] = []
    if constraints.count == 1 or not constraints.instance.prices.any():
        return provers
    shapes = Shapes(constraints)
    if context.named in (None, "lp") or context.exact:
        context.packer = trees = NetTrees(constraints, shapes, _tree_settings(context), context.run)
        kind = NetTwoWaySearch if constraints.count == 2 else NetPackingSearch
        provers.append(_branching(constraints, trees, kind, context))
    # Beside so large a star every node is near every other, and only chosen weights help.
    has_hub = shapes.hypergraph.nets.sizes.max() > effort.LARGEST_EVEN_NET
    names = [context.named] if context.named else [] if has_hub else list(PROVERS)
    names = [name for name in names if name != "one_part" or context.named]
    if others := [PROVERS[name] for name in names if name != "lp"]:
        model = EvenModel(constraints, shapes)
        if _even in others and _suits_even(constraints, context) and not constraints.has_terminals:
            others.remove(_even)
            root = EvenNetProver(constraints, shapes, model, context)
            provers.append(_branching(constraints, root, NetTwoWaySearch, context))
        inner = Constraints(model.instance, model.rule)
        view = context.for_derived(Checker(model.instance, model.rule))
        provers += [
            DerivedProver(model, prover, lambda proof: DerivedProof(model.recipe, (proof,)))
            for make in others
            if (prover := make(inner, view))
        ]
    return provers


def _tree_settings(context: Context) -> Settings:
    """In an exact run, the cases need room too."""
    memory = context.settings.memory_limit // (2 if context.exact else 1)
    return replace(context.settings, memory_limit=max(2**16, memory))


def tree_prover(constraints: Constraints, context: Context) -> TreeProver:
    settings, half = _tree_settings(context), None
    if constraints.count == 2:
        half = constraints.sizes.half()
    return TreeProver(constraints.instance, root_measures(constraints), settings, context.run, half)


def _branching(constraints: Constraints, root: Prover, kind: type, context: Context) -> Prover:
    return Brancher(constraints, root, kind, context) if context.may_branch else root


def _is_alone(name: str, context: Context) -> bool:
    """Whether the caller asked for this bound. Then `solver` would have no LP to choose for."""
    is_idle = context.settings.solver != "auto" and not context.is_rounded
    options.refuse(f'with bound="{name}"', solver=context.named == name and is_idle)
    return context.named == name


def _is_barred(name: str, context: Context, why_not: str | None) -> bool:
    """Raise if the caller asked for this bound, and there is a reason `why_not` to use it."""
    if _is_alone(name, context) and why_not:
        raise ValueError(f'bound="{name}" cannot be used here: {why_not}')
    return bool(why_not)


def _trees(constraints: Constraints, context: Context) -> Prover:
    begun = context.begun
    context.packer = trees = (
        begun if isinstance(begun, TreeProver) else tree_prover(constraints, context)
    )
    kind = TwoWaySearch if constraints.count == 2 else PackingSearch
    prover = _branching(constraints, trees, kind, context)
    is_large = constraints.instance.size >= effort.OVERLOAD_FROM
    is_plain = not (context.named or context.exact or context.is_rounded)
    return Overloading(prover, trees) if is_large and is_plain else prover


def _semidefinite(constraints: Constraints, context: Context) -> Prover | None:
    size, alone = constraints.instance.size, _is_alone("sdp", context)
    why_not = semidefinite.obstacle(size, context.settings)
    if _is_barred("sdp", context, why_not) or constraints.count == 1:
        return None
    root = semidefinite.SemidefiniteProver(constraints, context)
    if size > effort.SDP_BRANCHES_UP_TO and not alone:
        return root
    return _branching(constraints, root, SemidefiniteSearch, context)


def _flows(constraints: Constraints, context: Context) -> Prover | None:
    alone = _is_alone("flow", context)
    if not (alone or constraints.has_terminals or constraints.rule.separate):
        return None
    root = FlowProver(
        constraints, context, alone or (constraints.has_terminals and not context.named)
    )
    if alone and not root.descends:
        needed = root.solver.nbytes // 4
        raise ValueError(f'bound="flow" needs a memory_limit of {needed} bytes here')
    return _branching(constraints, root, FlowSearch, context) if root.descends else root


def _small_side(constraints: Constraints, context: Context) -> Prover | None:
    side = find_small_side(constraints)
    if context.named:
        context.settings.refuse('with bound="small_side"', memory=False)
        if side is None:
            raise ValueError(
                'bound="small_side" needs a rule that leaves one side under a third of the weight, '
                "and node weights that total under 2^53 times their common divisor"
            )
    return side and SmallSideProver(constraints, side, context)


def _suits_even(constraints: Constraints, context: Context) -> bool:
    heavier = constraints.sizes.cap()
    suits = constraints.count == 2 and even.is_worthwhile(constraints.instance, heavier)
    if _is_alone("even", context) and not suits:
        shares = "from {:.0%} to {:.0%}".format(*even.HEAVIER)
        raise ValueError(f'bound="even" needs two parts, and a limit of {shares} on the heavier')
    return suits


def _even(constraints: Constraints, context: Context) -> Prover | None:
    if not _suits_even(constraints, context):
        return None
    root = even.EvenProver(constraints.instance, constraints.sizes.cap(), context)
    return _branching(constraints, root, TwoWaySearch, context)


def _one_part(constraints: Constraints, context: Context) -> Prover | None:
    if _is_barred("one_part", context, one_part.obstacle(constraints)):
        return None
    is_needed = constraints.count > 2 or constraints.rule.connected
    is_small = constraints.instance.size <= effort.ONE_PART_UP_TO[context.exact]
    suits = context.named == "one_part" or (is_needed and is_small)
    return one_part.OnePartProver(constraints, context) if suits else None


def _multilevel(constraints: Constraints, context: Context) -> Prover | None:
    if _is_barred("multilevel", context, multilevel.obstacle(constraints, context.settings)):
        return None
    if not (context.named == "multilevel" or multilevel.is_worthwhile(constraints, context)):
        return None
    if not constraints.is_reduced:
        return multilevel.MultilevelProver(constraints, context, blends=True)
    prover = multilevel.MultilevelProver(constraints.untied(), context, blends=False)
    return DerivedProver(Untied(constraints.reduction), prover, lambda proof: proof)


# By the name that `bound` gives each. A maker returns None where its prover does not suit.
PROVERS: dict[str, Callable[[Constraints, Context], Prover | None]] = {
    "lp": _trees,
    "sdp": _semidefinite,
    "multilevel": _multilevel,
    "flow": _flows,
    "small_side": _small_side,
    "even": _even,
    "one_part": _one_part,
}
