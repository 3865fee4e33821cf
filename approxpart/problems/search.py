"""The best partition under a size rule: the multilevel search, raced against the LP."""

from collections.abc import Callable, Sequence

import numpy as np

from approxpart.errors import InfeasibleError, NotFoundError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.metrics.relaxation import Measure, Relaxation, Settings
from approxpart.primitives.arrays import Array
from approxpart.problems.size_rules import heaviest_part, obeys
from approxpart.problems.squeeze import BOUND_TOLERANCES, Rounding, Squeeze
from approxpart.refinement.bisector import Bisector
from approxpart.refinement.moves import Limits
from approxpart.refinement.partitioner import Partitioner
from approxpart.refinement.population import Population
from approxpart.rounding.sweep import metric_graph, random_order, split_order
from approxpart.rules import SizeRule
from approxpart.run import Run


def relax(
    instance: Instance, measures: Sequence[Measure], settings: Settings, run: Run, bound: bool
) -> Relaxation | None:
    """The LP that proves a bound, unless none is wanted."""
    return Relaxation(instance, measures, settings, run, BOUND_TOLERANCES) if bound else None


def relax_rule(
    instance: Instance, rule: SizeRule, settings: Settings, run: Run, bound: bool
) -> Relaxation | None:
    measure = Measure(instance.weights, heaviest_part(instance.weights, rule))
    return relax(instance, [measure], settings, run, bound)


def best_partition(
    instance: Instance,
    rule: SizeRule,
    relaxation: Relaxation | None,
    run: Run,
    starts: Sequence[Array] = (),
) -> Array:
    """Labels that obey `rule` and cost no more than any of `starts` that obeys it."""
    if len(rule.max_weights) == 1:
        return np.zeros(instance.size, np.int32)
    exactly = obeys(instance.weights, rule)
    fallbacks = []
    for strict in (False, True):  # the second try is for weights that kernels can only round
        scheme = _scheme(instance, rule, run, strict)
        population = Population(scheme, instance.edges, run)
        for start in starts:
            start = start.astype(np.int32)
            population.offer(start)
            population.adopt([lambda _, start=start: start] * run.lanes)  # type: ignore[misc]
            fallbacks += [start] if not scheme.violation(start) and exactly(start) else []
        Squeeze(instance, run, population, relaxation, _rounding(instance, scheme)).close_in()
        found = population.best
        if not found.violation and exactly(found.labels):
            return min([found.labels, *fallbacks], key=instance.cost)
        if scheme.impossible and not strict:
            raise InfeasibleError(f"the node weights cannot be split into {_describe(rule)}")
        if instance.weights.lossless:
            break
    if fallbacks:
        return min(fallbacks, key=instance.cost)
    raise NotFoundError(
        f"found no way to make {_describe(rule)}, and no proof that there is none: "
        "loosen the rule, or allow more time with time_limit"
    )


def _describe(rule: SizeRule) -> str:
    spans = list(dict.fromkeys(zip(rule.min_weights, rule.max_weights)))
    limits = ", ".join(f"{show(least)} to {show(most)}" for least, most in spans[:4])
    kind = "connected parts" if rule.connected else "parts"
    return f"{len(rule.max_weights)} {kind} that weigh {limits}"


def _scheme(instance: Instance, rule: SizeRule, run: Run, strict: bool) -> Bisector | Partitioner:
    weights, (least, most) = instance.weights, (rule.min_weights, rule.max_weights)
    if len(most) == 2 and not rule.connected and not rule.at_most:
        low, high = max(least[0], weights.total - most[1]), min(most[0], weights.total - least[1])
        apart = rule.separate and tuple(instance.positions[node] for node in rule.separate)
        window = weights.window(low, high, strict=strict)
        return Bisector(instance.adjacency, *window, run, apart=apart)  # type: ignore[arg-type]
    windows = {span: weights.window(*span, strict=strict) for span in set(zip(least, most))}
    lows, highs = np.array([windows[span] for span in zip(least, most)], np.int64).T.copy()
    limits = Limits(lows, highs, int(not rule.at_most), rule.connected)
    return Partitioner(instance.adjacency, limits, run)


def _rounding(instance: Instance, scheme: Bisector | Partitioner) -> Rounding | None:
    """For two parts, sweeps along the LP's metric give the search new starts."""
    if not isinstance(scheme, Bisector):
        return None
    target = (scheme.low + scheme.high) // 2

    def sweeps(lengths: Array) -> Callable[[np.random.Generator], Array]:
        metric = metric_graph(instance.edges, lengths, instance.weights.units)
        return lambda rng: split_order(random_order(metric, rng), metric.weight, target)

    return sweeps
