"""The best way to number one family of parts after another."""

import numpy as np

from approxpart.primitives.arrays import Array


def best_matching(
    rows: Array, columns: Array, gains: Array, count: int, allowed: Array | None = None
) -> Array:
    """A column for each of `count` rows, all different, of greatest total gain.

    A pair gains the sum of its `gains`. `allowed`, if given, must allow the diagonal. Where the
    diagonal is as good as any, it is returned.
    """
    from scipy import sparse
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    table = sparse.csr_array((gains, (rows, columns)), shape=(count, count))
    if allowed is not None:
        chosen = linear_sum_assignment(np.where(allowed, -table.toarray(), np.inf))[1]
    else:  # each row has a spare column too, which gains nothing
        top = table.data.max(initial=0) * 2 or 1.0
        costs = sparse.csr_array((top - table.data, table.indices, table.indptr), table.shape)
        both = sparse.csr_matrix(sparse.hstack([costs, top * sparse.eye_array(count)]))
        both.indices, both.indptr = both.indices.astype(np.int32), both.indptr.astype(np.int32)
        chosen = min_weight_full_bipartite_matching(both)[1]
        chosen[chosen >= count] = np.setdiff1d(np.arange(count), chosen)
    gained = gains[chosen[rows] == columns].sum() > gains[rows == columns].sum()
    return (chosen if gained else np.arange(count)).astype(np.int32)
