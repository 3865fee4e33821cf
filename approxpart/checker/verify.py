"""From a graph and a stranger's result to the bound that it proves."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.certificates.branching import BranchingProof
from approxpart.checker.answers import check_answer, check_metric
from approxpart.checker.claim import Claim, Metric, read_claim
from approxpart.checker.exact_cuts import check_exact_cut
from approxpart.checker.fields import require
from approxpart.checker.kinds import check_certificate
from approxpart.checker.problem import pose
from approxpart.docstrings import documented
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import (
    Number,
    as_multiples,
    float_below,
    fraction_above,
    is_whole,
    show,
)
from approxpart.results import Cut, RangeCut
from approxpart.rules import RatioRule, SizeRule


@documented()
def verify(
    G: Any, result: Any, *, weight: Any = "weight", node_weight: Any = None, node_cost: Any = None
) -> Number:
    """Check `result` against `G`, and return the lower bound that its certificate proves.

    This checks that the parts obey the result's rule, that the value is theirs, and that the
    certificate proves at least `result.lower_bound` for that rule. It raises `VerificationError`
    otherwise. Pass the `weight` and `node_weight` that the result was computed with. A vertex
    separator's costs are part of its rule; pass `node_cost` to check those against the graph too.

    It trusts no field of `result`. Where a proof by cases outgrew its memory, the claim checked is
    `result.checkable_bound`.

    For a `SpreadingMetric` it checks the bound and the volume, but not that the lengths are
    feasible, on which no bound depends.

    A minimum cut or a range cut has no certificate. A plain method of the checker's own confirms
    that none is better.

    Parameters
    ----------
    result : Partition, SpreadingMetric, Cut or RangeCut
        From anywhere.
    node_cost : str, mapping or array, optional
        The costs that a vertex separator's rule should have.

    Returns
    -------
    number
        The bound that is proven for `result.rule`.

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
    """
    if type(result) in (Cut, RangeCut):
        return check_exact_cut(G, result, weight, node_weight)
    claim = read_claim(result)
    instance = _admit(G, claim, weight, node_weight, node_cost)
    problem, claimed = pose(instance, claim.rule), claim.lower_bound
    if isinstance(claim.answer, Metric):
        check_metric(problem, claim.answer, claimed)
    else:
        check_answer(instance, problem, claim.answer, claimed)
    if claim.checkable_bound is not None:
        by_cases = isinstance(claim.certificate, BranchingProof)
        require(by_cases, "only a proof by cases may have a checkable_bound")
        require(claim.checkable_bound <= claimed, "checkable_bound is above lower_bound")
        claimed = claim.checkable_bound
    bound = _rounded(check_certificate(problem, claim.certificate).bound, problem.instance, claim)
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
    instance = admit(G, weight if costs is None else None, node_weight, directed=True, several=True)
    require(
        instance.others is None or isinstance(claim.rule, SizeRule),
        "the rule is for one weight per node",
    )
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
    return instance.weighted_by_degree() if claim.rule == RatioRule("conductance") else instance


def _rounded(bound: Fraction, instance: Instance, claim: Claim) -> Number:
    """The next value that an answer can have.

    A sum of costs is a multiple of their greatest common divisor. In units of that and of the
    weights' divisor, a ratio is a fraction with a bounded denominator.
    """
    if isinstance(claim.answer, Metric):
        return float_below(bound)
    step = as_multiples(np.unique(instance.costs))[1]
    if isinstance(claim.rule, RatioRule):
        power, weights = 2 if claim.rule.objective == "sparsity" else 1, instance.weights
        step, most = step / weights.unit**power, (weights.total / weights.unit / 2) ** power
        return float_below(fraction_above(bound / step, math.floor(most)) * step)
    rounded = math.ceil(bound / step) * step
    return int(rounded) if is_whole(instance.costs) else float_below(rounded)
