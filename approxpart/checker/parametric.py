"""A parametric result does not hold the problem that it solves, so the caller states it again."""

from typing import Any

from approxpart.affine import AffineInput, resource_costs
from approxpart.checker.affine_cuts import check_lone_cut
from approxpart.checker.claim import is_a
from approxpart.checker.fields import require
from approxpart.checker.maxima import check_maximum
from approxpart.checker.rays import check_breakpoint, check_curve
from approxpart.graph.numbers import Number

ARGUMENTS = {  # per kind of result: those that it needs, and those that it may have
    "Breakpoint": (("costs", "start", "direction"), ()),
    "MinCutCurve": (("costs", "start", "direction"), ("stop",)),
    "Reinforcement": (("resources", "budget"), ()),
    "ParametricMaximum": (("costs",), ("bounds", "A_ub", "b_ub")),
    "ParametricCut": (("costs", "point"), ()),
}


def parametric_kind(result: Any) -> str | None:
    return next((kind for kind in ARGUMENTS if is_a(result, kind)), None)


def check_parametric(G: Any, result: Any, kind: str, weight: Any, call: dict[str, Any]) -> Number:
    """`call` has all the arguments of `verify` that are for parametric results."""
    missing = [name for name in ARGUMENTS[kind][0] if call[name] is None]
    require(not missing, f"a {kind} does not hold its problem: pass {' and '.join(missing)}")
    if kind == "Reinforcement":
        given = AffineInput(G, resource_costs(weight, call["resources"]), "weight and resources")
        return check_maximum(given, result, given.budget_region(call["budget"]))
    given = AffineInput(G, call["costs"])
    if kind == "ParametricMaximum":
        region = given.region(call["bounds"], call["A_ub"], call["b_ub"])
        return check_maximum(given, result, region)
    if kind == "ParametricCut":
        return check_lone_cut(given, result, given.vector("point", call["point"]))
    start, direction = (given.vector(name, call[name]) for name in ("start", "direction"))
    if kind == "Breakpoint":
        return check_breakpoint(given, result, start, direction)
    return check_curve(given, result, start, direction, given.stop(call["stop"]))
