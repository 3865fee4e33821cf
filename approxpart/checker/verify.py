"""From a graph and a stranger's result to the bound that it proves."""

from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.derived import DerivedProof
from approxpart.checker.answers import check_answer, check_light_nodes, check_metric
from approxpart.checker.bound import next_possible_value
from approxpart.checker.claim import Claim, Metric, is_a, read_claim
from approxpart.checker.decomposition import check_charge, check_tree
from approxpart.checker.exact_cuts import check_exact_cut
from approxpart.checker.fields import require
from approxpart.checker.guarantees import check_workings
from approxpart.checker.kinds import check_certificate
from approxpart.checker.parametric import ARGUMENTS, check_parametric, parametric_kind
from approxpart.checker.problem import Problem, pose
from approxpart.checker.ratios import BY_DEGREE
from approxpart.crew import Crew
from approxpart.docstrings import documented
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import (
    Number,
    float_below,
    show,
)
from approxpart.results import Cut, RangeCut
from approxpart.rules import RatioRule, SizeRule


@documented(nets=True)
def verify(
    G: Any,
    result: Any,
    *,
    weight: Any = "weight",
    node_weight: Any = None,
    node_cost: Any = None,
    costs: Any = None,
    start: Any = None,
    direction: Any = None,
    stop: Any = None,
    bounds: Any = None,
    A_ub: Any = None,
    b_ub: Any = None,
    resources: Any = None,
    budget: Any = None,
    point: Any = None,
    executor: Any = None,
) -> Number:
    """Check `result` against `G`, and return the lower bound that its certificate proves.

    This checks that the parts obey the result's rule, that the value and the other fields are
    theirs, and that the certificate proves at least `result.lower_bound` for that rule. It raises
    `VerificationError` otherwise. Pass the `weight` and `node_weight` that the result was computed
    with. A vertex separator's costs are part of its rule; pass `node_cost` to check those against
    the graph too.

    It trusts no field of `result`. Where a proof by cases outgrew its memory, the claim checked is
    `result.checkable_bound`.

    A minimum cut or a range cut has no certificate. A plain method of the checker's own confirms
    that none is better. The same goes for the cuts of a parametric result, whose maximum is proven
    by its multipliers. Such a result does not hold its problem, so repeat the arguments that state
    it. With floats, cuts along a ray may miss the least by the ties of `next_breakpoint`.

    These are not checked:

    - the record of the run: `seconds`, `method`, `history`, `corrections`, `restart`, and any
      `status` but "optimal";
    - a guarantee's words and its theorem's premises, and how its ceiling and `unrefined_value`
      arose, except in a `ChargedPartition`;
    - that lengths are feasible, on which no bound depends;
    - a ratio cut's `relaxation_value` and `factor` under `bound=False`, which drops their proof;
    - a tree's `taus`, `amortized` and `marked` nodes, which child is the lighter, and that a
      charge is the least;
    - which edge a constraint's name mentions.

    Parameters
    ----------
    result : Cut, Partition, SpreadingMetric, DecompositionTree or a parametric result
        From anywhere.
    node_cost : str, mapping or array, optional
        The costs that a vertex separator's rule should have.
    stop : number, optional
        As given to `min_cut_curve`.
    bounds : sequence of pairs, optional
        As given to `maximize_min_cut`.
    A_ub : matrix, optional
        Likewise.
    b_ub : sequence, optional
        Likewise.
    resources : sequence, optional
        As given to `reinforce`.
    budget : number, optional
        Likewise.
    point : sequence of numbers, optional
        For a `ParametricCut` by itself, the point at which it has its `value`.
    executor : concurrent.futures.Executor, optional
        Its workers, which you then trust, share the check of a large proof by cases.

    Returns
    -------
    number
        The bound that is proven for `result.rule`. For a parametric result it is the minimum cut
        at the breakpoint, at the maximum or at the curve's start. For a tree it is 0.

    Raises
    ------
    VerificationError
        If anything that the result claims does not hold.

    Notes
    -----
    No answer under that rule has a smaller value than the one returned. The checker shares no
    algorithm with the solvers.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.grid_2d_graph(6, 6)
    >>> ap.verify(G, ap.bisection(G))
    6
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 3}), (1, 2, {"a": 3, "b": -1})])
    >>> ap.verify(G, ap.maximize_min_cut(G, ["a", "b"]), costs=["a", "b"])
    Fraction(5, 2)
    """
    call = {"costs": costs, "start": start, "direction": direction, "stop": stop, "point": point}
    call |= {"bounds": bounds, "A_ub": A_ub, "b_ub": b_ub, "resources": resources, "budget": budget}
    kind, crew = parametric_kind(result), None if executor is None else Crew(executor)
    taken = () if kind is None else sum(ARGUMENTS[kind], ())
    unused = {name: value is not None for name, value in call.items() if name not in taken}
    options.refuse(f"with a {type(result).__name__}", **unused)
    if kind is not None:
        return check_parametric(G, result, kind, weight, call)
    if is_a(result, "DecompositionTree"):
        check_tree(admit(G, weight, node_weight), result)
        return 0
    if type(result) in (Cut, RangeCut):
        return check_exact_cut(G, result, weight, node_weight)
    claim = read_claim(result)
    instance = _admit(G, claim, weight, node_weight, node_cost)
    problem, answer = pose(instance, claim.rule), claim.answer
    if isinstance(answer, Metric):
        check_light_nodes(problem)
        check_metric(problem, answer, claim.lower_bound)
        return proven_bound(problem, claim)
    check_answer(instance, problem, answer, claim.lower_bound)
    try:
        bound = proven_bound(problem._replace(crew=crew), claim)
    finally:
        if crew is not None:
            crew.dismiss()
    metric_bound = _check_inner_metric(instance, claim, answer.workings.metric)
    stated_bound = bound if claim.checkable_bound is None else max(bound, claim.lower_bound)
    check_workings(instance, claim, answer, stated_bound, metric_bound)
    if is_a(result, "ChargedPartition"):
        check_charge(instance, problem, answer, result)
    return bound


def _check_inner_metric(instance: Instance, claim: Claim, metric: Claim | None) -> Number | None:
    """The bound of the metric that was rounded. Its limit may lie below a node's weight."""
    if metric is None:
        return None
    assert isinstance(metric.answer, Metric)
    require(len(metric.nodes) == instance.size, "the metric is for another number of nodes")
    is_same = tuple(metric.nodes) == tuple(claim.nodes) and all(
        getattr(metric.rule, name) == getattr(claim.rule, name, absent)
        for name, absent in (("node_costs", None), ("subsets", ()))
    )
    require(is_same and not isinstance(claim.rule, RatioRule), "the metric is for another problem")
    problem = pose(instance, metric.rule)
    check_metric(problem, metric.answer, metric.lower_bound)
    return proven_bound(problem, metric)


def proven_bound(problem: Problem, claim: Claim, proven: Fraction | None = None) -> Number:
    """The bound that the certificate proves, which must be at least the one claimed. `proven` is
    the certificate's value, if that has been found already."""
    claimed = claim.lower_bound
    if claim.checkable_bound is not None:
        by_cases = isinstance(claim.certificate, BranchingProof | DerivedProof)
        require(by_cases, "only a proof by cases may have a checkable_bound")
        require(claim.checkable_bound <= claimed, "checkable_bound is above lower_bound")
        claimed = claim.checkable_bound
    if proven is None:
        proven = check_certificate(problem, claim.certificate).bound
    is_metric = isinstance(claim.answer, Metric)
    bound = float_below(proven) if is_metric else next_possible_value(problem, proven)
    require(
        claimed <= bound,
        f"the certificate proves {show(bound)}, less than the claimed {show(claimed)}",
    )
    is_possible = isinstance(claim.answer, Metric) or bound <= claim.answer.value
    require(is_possible, "the check proves more than the answer costs, so the checker is at fault")
    return bound


def _admit(G: Any, claim: Claim, weight: Any, node_weight: Any, node_cost: Any) -> Instance:
    """The graph in the result's node order, with the costs and weights that its rule means."""
    costs = getattr(claim.rule, "node_costs", None)
    weight, is_sized = weight if costs is None else None, isinstance(claim.rule, SizeRule)
    instance = admit(G, weight, node_weight, directed=True, several=True, nets=True)
    require(instance.tables.net_names is None or is_sized, "the result is for a graph")
    require(instance.others is None or is_sized, "the rule is for one weight per node")
    given = None if node_cost is None else node_values(instance.tables, node_cost, "cost")
    require(len(claim.nodes) == instance.size, "the result is for another number of nodes")
    if claim.nodes is not instance.nodes and (
        type(claim.nodes) is not range or claim.nodes != instance.nodes
    ):
        order = np.array([instance.positions.get(node, -1) for node in claim.nodes])
        require(order.min() >= 0, "the result is for other nodes")
        instance, given = instance.reordered(order), None if given is None else given[order]
    if given is not None:
        require(tuple(given.tolist()) == costs, "the node costs are other ones")
    if costs is not None:
        instance = instance.with_node_costs(node_values(instance.tables, costs, "cost"))
    by_degree = isinstance(claim.rule, RatioRule) and claim.rule.objective in BY_DEGREE
    return instance.weighted_by_degree() if by_degree else instance
