"""The best partition under a size rule: the multilevel search, raced against the LP."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.relaxation import Relaxation, Settings
from approxpart.branching.brancher import Brancher
from approxpart.errors import InfeasibleError, NotFoundError
from approxpart.graph.adjacency import Adjacency
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.graph.sweep import metric_graph, random_order, split_order
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.problems.assembly import Prover
from approxpart.problems.size_rules import heaviest_part, loosening, obeys
from approxpart.problems.squeeze import BOUND_TOLERANCES, BOUND_WORK, Rounding, Squeeze
from approxpart.refinement.bisector import Bisector
from approxpart.refinement.moves import Limits
from approxpart.refinement.partitioner import Partitioner
from approxpart.refinement.population import Population, Scheme
from approxpart.refinement.renumbering import CACHED, Renumbered
from approxpart.refinement.splitting import split_recursively
from approxpart.rules import SizeRule
from approxpart.run import Run

SWEEPS = 16
WORK_PER_SECOND = 2e8  # roughly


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
    relaxation: Prover | None,
    run: Run,
    starts: Sequence[Array] = (),
) -> Array:
    """Labels that obey `rule` and cost no more than any of `starts` that obeys it."""
    if (forced := _only_partition(instance, rule)) is not None:
        Squeeze(instance, run, None, relaxation, labels=forced).close_in()
        return forced
    exactly = obeys(instance.weights, rule)
    fallbacks = []
    for strict in (False, True):  # the second try is for weights that kernels can only round
        scheme = _scheme(instance, rule, run, strict)
        searcher: Scheme = scheme
        if instance.size > CACHED:
            searcher = Renumbered(instance.adjacency, partial(_scheme, instance, rule, run, strict))
        population = Population(searcher, instance, run)
        if relaxation is not None and scheme.work > WORK_PER_SECOND * run.limit / 2:
            # The first partition may take all the time, so the bound gets its turn before it.
            first = relaxation.root if isinstance(relaxation, Brancher) else relaxation
            first.solve(BOUND_WORK, min(1.0, run.seconds / max(run.limit, 1e-9) + 0.2))
        for start in starts:
            start = start.astype(np.int32)
            population.offer(start)
            population.adopt([lambda _, start=start: start] * run.lanes)  # type: ignore[misc]
            fallbacks += [start] if not scheme.violation(start) and exactly(start) else []
        squeeze = Squeeze(instance, run, population, relaxation, _rounding(instance, scheme))
        squeeze.close_in()
        found = population.best.labels if squeeze.labels is None else squeeze.labels
        found = _mended(instance, rule, scheme, found)
        if not scheme.violation(found) and exactly(found):
            return min([found, *fallbacks], key=instance.cost)
        impossible = (scheme.impossible or searcher.impossible) and not strict
        impossible |= isinstance(relaxation, Brancher) and relaxation.impossible
        if impossible or instance.weights.lossless:
            break
    if fallbacks:
        return min(fallbacks, key=instance.cost)
    raise _failure(instance, rule, impossible)


def improved_or_kept(
    instance: Instance,
    rule: SizeRule,
    relaxation: Relaxation | None,
    run: Run,
    starts: Sequence[Array],
    refine: bool,
) -> Array:
    """The best partition from `starts` or, without `refine`, the first of them, with its bound."""
    if refine:
        return best_partition(instance, rule, relaxation, run, starts)
    Squeeze(instance, run, None, relaxation, labels=starts[0]).close_in()
    return starts[0]


def swept_partition(instance: Instance, rule: SizeRule, relaxation: Relaxation, run: Run) -> Array:
    """The best of a few recursive sweeps along the LP's metric, moved only to fit the rule."""
    relaxation.solve(relaxation.fair_work(BOUND_WORK), 0.8)
    if (forced := _only_partition(instance, rule)) is not None:
        return forced
    scheme, limits = _scheme(instance, rule, run, False), _limits(instance, rule, False)
    metric = metric_graph(instance.edges, relaxation.guide(), instance.weights.units)

    def sweep(rng: np.random.Generator) -> Array:
        slots = np.arange(len(limits.high))
        labels = split_recursively(metric, limits, slots, rng, run, sweep=True)
        return _mended(instance, rule, scheme, scheme.repair(labels, rng))

    found, exactly = [], obeys(instance.weights, rule)
    for _ in range(max(1, SWEEPS // run.lanes)):
        found += [x for x in run.map(sweep, run.spawn(run.lanes)) if not scheme.violation(x)]
        if scheme.impossible or run.expired(0.95):
            break
    if not (found := list(filter(exactly, found))):
        raise _failure(instance, rule, scheme.impossible)
    return min(found, key=instance.cost)


def _only_partition(instance: Instance, rule: SizeRule) -> Array | None:
    """With one part, or as many like parts as nodes, there is nothing to choose."""
    count, alike = len(rule.max_weights), len(set(zip(rule.min_weights, rule.max_weights))) == 1
    if count > 1 and (count < instance.size or rule.at_most or not alike):
        return None
    labels = np.arange(instance.size, dtype=np.int32) % count
    if not obeys(instance.weights, rule)(labels):
        raise _failure(instance, rule, True)
    return labels


def _failure(instance: Instance, rule: SizeRule, impossible: bool) -> Exception:
    hint = loosening(instance.weights)
    if impossible:
        return InfeasibleError(f"the nodes cannot be split into {_describe(rule)}{hint}")
    return NotFoundError(
        f"found no way to make {_describe(rule)}, and no proof that there is none: "
        f"loosen the rule, or allow more time with time_limit{hint}"
    )


def _describe(rule: SizeRule) -> str:
    spans = list(dict.fromkeys(zip(rule.min_weights, rule.max_weights)))
    limits = ", ".join(f"{show(least)} to {show(most)}" for least, most in spans[:4])
    kind = "connected parts" if rule.connected else "parts"
    return f"{len(rule.max_weights)} {kind} that weigh {limits}"


def _scheme(
    instance: Instance,
    rule: SizeRule,
    run: Run,
    strict: bool,
    graph: Adjacency | None = None,
    place: Array | None = None,
) -> Bisector | Partitioner:
    """The search for `rule`, on the instance's graph or on a renumbered one."""
    weights, graph = instance.weights, graph or instance.adjacency
    if len(rule.max_weights) != 2 or rule.connected or rule.at_most:
        return Partitioner(graph, _limits(instance, rule, strict), run)
    ends = [instance.positions[node] for node in rule.separate or ()]
    ends = ends if place is None else place[ends].tolist()
    window = weights.window(*_first_side(weights, rule), strict=strict)
    return Bisector(graph, *window, run, apart=(ends[0], ends[1]) if ends else None)


def _first_side(weights: NodeWeights, rule: SizeRule) -> tuple[Fraction, Fraction]:
    """The least and the most that the first of two parts may weigh."""
    least, most = rule.min_weights, rule.max_weights
    return max(least[0], weights.total - most[1]), min(most[0], weights.total - least[1])


def _mended(
    instance: Instance, rule: SizeRule, scheme: Bisector | Partitioner, labels: Array
) -> Array:
    """Two sides that fit in rounded weights, moved if need be to fit in the exact ones."""
    weights = instance.weights
    if not isinstance(scheme, Bisector) or scheme.violation(labels) or obeys(weights, rule)(labels):
        return labels
    low, high = (limit / weights.unit for limit in _first_side(weights, rule))
    return scheme.fit_exactly(labels, weights.counts, math.ceil(low), math.floor(high))


def _limits(instance: Instance, rule: SizeRule, strict: bool) -> Limits:
    spans = list(zip(rule.min_weights, rule.max_weights))
    windows = {span: instance.weights.window(*span, strict=strict) for span in set(spans)}
    lows, highs = np.array([windows[span] for span in spans], np.int64).T.copy()
    return Limits(lows, highs, int(not rule.at_most), rule.connected)


def _rounding(instance: Instance, scheme: Bisector | Partitioner) -> Rounding | None:
    """For two parts, sweeps along the LP's metric give the search new starts."""
    if not isinstance(scheme, Bisector):
        return None
    target = (scheme.low + scheme.high) // 2

    def sweeps(lengths: Array) -> Callable[[np.random.Generator], Array]:
        metric = metric_graph(instance.edges, lengths, instance.weights.units)
        return lambda rng: split_order(random_order(metric, rng), metric.weight, target)

    return sweeps
