"""What a `SemidefiniteProof` proves.

Its inequalities give cut >= K + sum(A d). Give each of the k parts a unit vector, any two with the
product -1 / (k - 1), and let X hold the products of the nodes' vectors. X is positive semidefinite,
no entry exceeds 1 in size, and sum(A d) = (k - 1) / (2 k) <Laplacian(A), X>. So if

    S = Laplacian(A) - diag(u) + t w w'

is positive semidefinite, <Laplacian(A), X> >= sum(u) - t w'Xw, where w'Xw depends only on the
parts' weights. Each further weight adds such a term. In a case, each part's fixed nodes are one
row, and X is known between those.

Rounding is charged to the bound. An error E in S moves <S, X> by at most sum(|E|). A Cholesky
factorisation that ends in floating point is the exact one of a matrix whose entry (i, j) is off by
at most about (n + 1) 2^-53 sqrt(S_ii S_jj). Rump, "Verification of positive definiteness" (2006),
rests on the same bound.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart.certificates.packing import TreePacking
from approxpart.certificates.semidefinite import LARGEST, SemidefiniteProof, caution
from approxpart.checker.constraints import RuleChecker, WeightChecker
from approxpart.checker.fields import floats, index, integers, items, number, require
from approxpart.checker.problem import ROUNDING, Check, Checked, Problem, spending_all
from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array

HUGE = 1e125  # no number of a proof is larger, so nothing overflows
UNDERFLOW = Fraction(1e-140)  # more than all that underflow can lose, given that
MOST_TERMS = 5 * 10**7


class NotPositiveDefinite(VerificationError):
    """The one refusal that a solver expects: it tries again with a lower diagonal."""


class _Terms(NamedTuple):
    """`sum(amounts * d(ones, others)) + constant`, where a pair may come many times."""

    ones: Array
    others: Array
    amounts: Array
    constant: Fraction = Fraction(0)


def check_semidefinite(problem: Problem, proof: SemidefiniteProof, check: Check) -> Checked:
    instance, sizes = problem.instance, problem.exact_parts("a semidefinite proof")
    require(instance.size <= LARGEST, f"a semidefinite proof has at most {LARGEST} nodes")
    require(sizes.count > 1, "a semidefinite proof needs two parts or more")
    parts = [*_graph_terms(problem, sizes, proof, check), *_inequalities(sizes, proof)]
    ones, others, amounts, constants = zip(*parts)
    terms = _Terms(
        np.hstack(ones), np.hstack(others), np.hstack(amounts), sum(constants, Fraction(0))
    )
    labels = problem.case
    free, used, count = labels < 0, np.unique(labels[labels >= 0]), sizes.count
    loose, kept = int(free.sum()), min(len(used), count - 1)
    row = np.where(free, np.cumsum(free) - 1, loose + np.searchsorted(used, labels))
    stated = proof.balance, *items(proof.other_balances, "other_balances")
    balances = [float(number(balance, "balance", -HUGE, HUGE)) for balance in stated]
    require(len(balances) <= len(sizes.by_weight), "there are more balance terms than weights")
    diagonal, anchors = _bounded(proof.diagonal, "diagonal"), _bounded(proof.anchors, "anchors")
    require(
        len(diagonal) == instance.size and len(anchors) == kept**2, "the diagonal has another size"
    )
    diagonal, anchors = diagonal[free], anchors.reshape(kept, kept)
    require((anchors == anchors.T).all(), "the anchors' block is not symmetric")
    shares = [np.bincount(row, checker.shares()) for checker in sizes.by_weight]

    matrix = _matrix(
        terms._replace(ones=row[terms.ones], others=row[terms.others]), balances, shares
    )
    if kept < len(used):  # the vectors of all the parts add up to 0
        matrix[loose:-1] -= matrix[-1]
        matrix[:, loose:-1] -= matrix[:, -1:]
        matrix = _without_last(matrix)
    matrix[np.arange(loose), np.arange(loose)] -= diagonal
    matrix[loose:, loose:] -= anchors
    error = _factorise(matrix, problem.is_cautious) + UNDERFLOW

    gross = 4 * np.abs(terms.amounts).sum() + np.abs(diagonal).sum() + np.abs(anchors).sum()
    formed = (len(terms.amounts) + 16) * Fraction(gross)
    formed += (instance.size + 15 + len(balances)) * sum(
        abs(Fraction(balance)) for balance in balances
    )
    error += ROUNDING * formed * (count**2 if kept < len(used) else 1)
    across = Fraction(math.fsum(anchors[~np.eye(kept, dtype=bool)].tolist())) / (count - 1)
    inner = Fraction(math.fsum([*diagonal.tolist(), *anchors.diagonal().tolist()])) - across
    for balance, checker in zip(balances, sizes.by_weight):
        inner -= Fraction(balance) * _spread(checker, greatest=balance >= 0)
    bound = terms.constant + Fraction(count - 1, 2 * count) * (inner - error)
    return spending_all(bound, instance)


def _bounded(value: Array, name: str, least: float = -HUGE) -> Array:
    values = floats(value, name, least)
    require(values.max(initial=0) <= HUGE, f"{name} has an entry that is out of range")
    return values


def _graph_terms(
    problem: Problem, sizes: RuleChecker, proof: SemidefiniteProof, check: Check
) -> list[_Terms]:
    """The capacities, the packing, and the nodes that the rule separates."""
    instance, ends = problem.instance, (problem.instance.tails, problem.instance.heads)
    ceiling = float(number(proof.ceiling, "ceiling", 0, HUGE))
    found = [_Terms(*ends, np.minimum(instance.capacities.astype(np.float64), ceiling))]
    require(isinstance(packing := proof.packing, TreePacking), "the packing is missing")
    if share := float(number(proof.share, "share", 0, 1e20)):
        worth, load, _ = check(problem, packing)
        found.append(_Terms(*ends, -share * load, Fraction(share) * worth))
    if apart := float(number(proof.apart, "apart", 0, HUGE)):
        require(sizes.apart, "the rule separates no nodes")
        one, other = np.array(sizes.apart)[:, None]
        found.append(_Terms(one, other, np.array([-apart]), Fraction(apart)))
    return found


def _inequalities(sizes: RuleChecker, proof: SemidefiniteProof) -> list[_Terms]:
    """Each is subtracted from the cut, in the form `sum(coefficients * d) - side >= 0`."""
    nodes = integers(proof.members, "members", 0, sizes.instance.size)
    starts = integers(proof.starts, "starts", 0, len(nodes) + 1)
    y, lengths = _bounded(proof.multipliers, "the list of multipliers", 0), np.diff(starts)
    sound = len(starts) == len(y) + 1 and starts[0] == 0 and starts[-1] == len(nodes)
    require(sound and (lengths >= 2).all(), "the inequalities' arrays do not fit together")
    walks = index(proof.walks, "walks", len(y) + 1)
    firsts, lasts = starts[:walks], starts[1 : walks + 1] - 1
    steps = np.delete(np.arange(starts[walks]), lasts)
    found = [
        _Terms(nodes[firsts], nodes[lasts], y[:walks]),
        _Terms(nodes[steps], nodes[steps + 1], -np.repeat(y[:walks], lengths[:walks] - 1)),
    ]
    fits = lengths[walks:].max(initial=0) <= sizes.count + 1
    require(fits and (lengths[walks:] ** 2).sum() <= MOST_TERMS, "a clique has too many nodes")
    for length in np.unique(lengths[walks:]).tolist():
        cliques = walks + np.flatnonzero(lengths[walks:] == length)
        ones, others = (
            nodes[starts[cliques, None] + end].ravel() for end in np.triu_indices(length, 1)
        )
        pairs, weight = length * (length - 1) // 2, Fraction(math.fsum(y[cliques].tolist()))
        side = (pairs - (length > sizes.count)) * weight * (1 + ROUNDING)
        found.append(_Terms(ones, others, np.repeat(y[cliques], pairs), -side))
    return found


def _matrix(terms: _Terms, balances: list[float], shares: list[Array]) -> Array:
    size, between = len(shares[0]), terms.ones != terms.others
    ones, others, amounts = terms.ones[between], terms.others[between], terms.amounts[between]
    keys, place = np.unique(
        np.minimum(ones, others) * size + np.maximum(ones, others), return_inverse=True
    )
    (ones, others), amounts = np.divmod(keys, size), np.bincount(place, amounts)
    matrix = np.outer(balances[0] * shares[0], shares[0])
    for balance, column in zip(balances[1:], shares[1:]):
        for row, share in zip(matrix, column):  # a second whole matrix might not fit the memory
            row += balance * share * column
    matrix[ones, others] -= amounts
    matrix[others, ones] -= amounts
    matrix[np.diag_indices(size)] += np.bincount(ones, amounts, size) + np.bincount(
        others, amounts, size
    )
    return matrix


def _without_last(matrix: Array) -> Array:
    """Without its last row and column, and contiguous in the same memory, so LAPACK needs no
    copy."""
    size = len(matrix) - 1
    smaller = matrix.ravel()[: size * size].reshape(size, size)
    for row in range(size):
        smaller[row] = matrix[row, :-1]
    return smaller


def _factorise(matrix: Array, is_cautious: bool) -> Fraction:
    """By how much `<matrix, X>` can be below 0."""
    from scipy.linalg import LinAlgError, cho_factor

    roots = np.sqrt(np.abs(matrix.diagonal())).sum()
    if is_cautious:
        matrix[np.diag_indices(len(matrix))] *= 1 - caution(len(matrix))
    try:
        pivots = cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)[
            0
        ].diagonal()
    except LinAlgError:
        pivots = np.zeros(1)
    if not (np.isfinite(pivots) & (pivots > 0)).all():
        raise NotPositiveDefinite("the matrix is not positive definite")
    return (len(matrix) + 8) * ROUNDING * Fraction(roots) ** 2


def _spread(sizes: WeightChecker, *, greatest: bool) -> Fraction:
    """A bound on w'Xw = (k * sum(W_i^2) / W^2 - 1) / (k - 1), from above or from below.

    At any price p, sum(W_i^2) = p W + sum(W_i^2 - p W_i), and each of those terms can be bounded on
    its own. The best price from above is the sum of some part's limits, and from below it is twice
    the level to which the parts can be filled evenly.
    """
    spans, whole, count = Counter(sizes.spans()), sizes.whole, len(sizes.most)
    if not whole:
        return Fraction(0)
    if greatest:
        squares = min(
            Fraction(
                p * whole + sum(n * max(a * (a - p), b * (b - p)) for (a, b), n in spans.items())
            )
            for p in map(sum, spans)
        )
    else:
        ends = sorted({end for span in spans for end in span})
        filled = {end: sum(n * min(max(end, a), b) for (a, b), n in spans.items()) for end in ends}
        below = max((end for end in ends if filled[end] <= whole), default=ends[0])
        rising = sum(n for (a, b), n in spans.items() if a <= below < b)
        level = below + Fraction(whole - filled[below], max(1, rising))
        even = ((n, min(max(level, Fraction(a)), Fraction(b))) for (a, b), n in spans.items())
        squares = 2 * level * whole + sum(n * weight * (weight - 2 * level) for n, weight in even)
    return (count * squares / whole**2 - 1) / (count - 1)
