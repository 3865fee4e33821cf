"""The certificate of a lower bound: trees with multipliers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from approxpart.certificates.coding import ParentTable, field_offsets, read_field, write_field
from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

BATCH_NODES = 200_000  # decoded per kernel call


class Chunk(NamedTuple):
    """Some of a packing's trees, with an entry in each array per tree."""

    multipliers: Array  # float64
    words: Array  # uint64: a row of them is a bit stream, see `coding`
    roots: Array  # int32
    measures: Array  # int32


@dataclass(frozen=True, eq=False, repr=False)
class TreePacking:
    """Trees T with multipliers y >= 0. For pieces of weight at most U they prove

        optimum >= sum(y * (w(T) - U)) / max(load(e) / capacity(e)),

    where load(e) is the sum of y times the weight that hangs below the edge e in T.
    Read the trees with `trees()`, or with `tree_pairs()` if the graph is directed.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> proof = ap.bisection(nx.path_graph(4), bound="lp").certificate
    >>> multiplier, nodes, parents = next(proof.trees())
    >>> multiplier > 0
    True
    """

    order: Array  # the position in node order of each node of `table`
    table: ParentTable
    chunks: tuple[Chunk, ...]
    directed: bool = False

    def __len__(self) -> int:
        return sum(int(np.count_nonzero(chunk.multipliers)) for chunk in self.chunks)

    def __repr__(self) -> str:
        return f"<TreePacking: {len(self)} trees, {self.nbytes / 1e6:.3g} MB>"

    @property
    def nbytes(self) -> int:
        arrays = [self.order, *self.table, *(array for chunk in self.chunks for array in chunk)]
        return sum(array.nbytes for array in arrays)

    @property
    def measures(self) -> Array:
        """Per tree, the index of the subset whose weight it spreads; 0 if there are no subsets."""
        used = (chunk.measures[chunk.multipliers != 0] for chunk in self.chunks)
        return np.concatenate([np.zeros(0, np.int32), *used])

    def trees(self) -> Iterator[tuple[float, Array, Array]]:
        """Yield `(multiplier, nodes, parents)`: positions in node order, each parent before its
        child, and first the root, whose parent is -1."""
        if self.directed:
            raise TypeError("a directed graph's certificate is read with tree_pairs()")
        return self._layer(0)

    def tree_pairs(self) -> Iterator[tuple[float, Array, tuple[Array, Array], tuple[Array, Array]]]:
        """Yield `(multiplier, members, out_tree, in_tree)`, each tree as `(nodes, parents)`.

        The trees share a root and both hold all `members`, the nodes whose weight counts. Arcs
        lead from parent to child in the out-tree, and from child to parent in the in-tree.
        """
        if not self.directed:
            raise TypeError("an undirected graph's certificate is read with trees()")
        for outward, inward, members in zip(*map(self._layer, range(3))):
            yield outward[0], members[1], outward[1:], inward[1:]

    @classmethod
    def from_trees(cls, size: int, trees: Iterable[tuple[float, Any, Any]]) -> Self:
        """A certificate for an undirected graph on `size` nodes, from what `trees()` yields."""
        listed = [(y, np.asarray(nodes), np.asarray(parents)) for y, nodes, parents in trees]
        for _, nodes, parents in listed:
            if nodes.ndim != 1 or not len(nodes) or nodes.shape != parents.shape:
                raise ValueError("a tree is empty, or its nodes and parents differ in length")
            if np.flatnonzero(parents == -1).tolist() != [0]:
                raise ValueError("a tree must start with its root, and only that has the parent -1")
            both = np.append(nodes, parents[1:])
            if both.min() < 0 or both.max() >= size:
                raise ValueError(f"a tree names a node that the graph lacks: it has {size}")
            if len(np.unique(nodes)) < len(nodes):
                raise ValueError("a tree lists a node twice")
        keys = [nodes[1:].astype(np.int64) * size + parents[1:] for _, nodes, parents in listed]
        pairs = np.unique(np.concatenate([np.zeros(0, np.int64), *keys]))
        first = np.searchsorted(pairs, np.arange(size + 1) * size).astype(np.int64)
        bits = field_offsets(first)
        words = np.zeros((len(listed), bits[-1] // 64 + 2), np.uint64)
        for stream, links in zip(words, keys):
            _encode(
                stream,
                bits[links // size],
                np.searchsorted(pairs, links) - first[links // size] + 1,
            )
        multipliers = np.array([tree[0] for tree in listed], np.float64)
        roots = np.array([tree[1][0] for tree in listed], np.int32)
        chunk = Chunk(multipliers, words, roots, np.zeros(len(listed), np.int32))
        table = ParentTable(first, (pairs % size).astype(np.int32))
        return cls(np.arange(size, dtype=np.int32), table, (chunk,))

    def _layer(self, layer: int) -> Iterator[tuple[float, Array, Array]]:
        if not self.chunks:
            return
        size = len(self.order)
        bits = self._checked_offsets()[layer * size :]
        table = ParentTable(self.table.first[layer * size :].copy(), self.table.parents.copy())
        order, step = self.order.copy(), max(1, BATCH_NODES // size)
        for chunk in self.chunks:
            used = np.flatnonzero(chunk.multipliers)
            for start in range(0, len(used), step):
                chosen = used[start : start + step]
                nodes, parents = np.empty((2, len(chosen), size), np.int32)
                roots = chunk.roots[chosen] if layer < 2 else np.full(len(chosen), -1, np.int32)
                counts = _decode(table, bits, order, chunk.words[chosen], roots, nodes, parents)
                for tree, (y, count) in enumerate(zip(chunk.multipliers[chosen].tolist(), counts)):
                    if count < 0:
                        raise VerificationError("a stored tree is damaged: it is not a tree")
                    yield y, nodes[tree, :count], parents[tree, :count]

    def _checked_offsets(self) -> Array:
        """The fields' offsets, once it is certain that decoding stays inside the arrays."""
        size, (first, parents) = len(self.order), self.table
        sound = (
            (self.order.dtype, first.dtype, parents.dtype) == (np.int32, np.int64, np.int32)
            and self.order.ndim == parents.ndim == 1
            and first.shape == ((3 if self.directed else 1) * size + 1,)
            and first[0] == 0
            and first[-1] == len(parents)
            and ((first >= 0) & (first <= len(parents))).all()
            and (np.diff(first) >= 0).all()
            and ((parents >= 0) & (parents < size)).all()
        )
        bits = field_offsets(first) if sound else np.zeros(1, np.int64)
        sound = sound and all(
            [array.dtype for array in chunk] == [np.float64, np.uint64, np.int32, np.int32]
            and chunk.words.shape == (len(chunk.roots), bits[-1] // 64 + 2)
            and chunk.multipliers.shape == chunk.measures.shape == (len(chunk.roots),)
            and chunk.roots.ndim == 1
            and ((chunk.roots >= 0) & (chunk.roots < size)).all()
            for chunk in self.chunks
        )
        if not sound:
            raise VerificationError("the certificate is damaged: its arrays do not fit together")
        return bits


class HoldsTrees:
    """A stronger certificate reads like the packing inside it, which proves less than the whole."""

    def _trees(self) -> Any:
        raise NotImplementedError

    def trees(self) -> Iterator[tuple[float, Array, Array]]:
        return self._trees().trees()

    def __len__(self) -> int:
        return len(self._trees())

    def __getattr__(self, name: str) -> Any:
        if name not in ("chunks", "directed", "measures", "order", "table", "tree_pairs"):
            raise AttributeError(f"a {type(self).__name__} has no attribute {name!r}")
        return getattr(self._trees(), name)


def no_proof(size: int, directed: bool = False) -> TreePacking:
    """The certificate of the bound 0."""
    table = ParentTable(
        np.zeros((3 if directed else 1) * size + 1, np.int64), np.zeros(0, np.int32)
    )
    return TreePacking(np.arange(size, dtype=np.int32), table, (), directed)


@kernel
def _encode(words: Array, bits: Array, codes: Array) -> None:
    for field in range(len(bits)):
        write_field(words, bits[field], codes[field])


@kernel
def _decode(
    table: ParentTable,
    bits: Array,
    order: Array,
    words: Array,
    roots: Array,
    nodes: Array,
    parents: Array,
) -> Array:
    """List each tree's nodes with parents first, and return their counts: -1 if not a tree.

    With the root -1, just list the nodes whose field is not 0.
    """
    size, absent, listed = len(order), -1, -2
    counts = np.zeros(len(roots), np.int64)
    above, stack = np.empty(size, np.int32), np.empty(size + 1, np.int32)
    for tree in range(len(roots)):
        stream, own_nodes, own_parents, count = words[tree], nodes[tree], parents[tree], 0
        damaged = False
        for node in range(size):
            code = read_field(stream, bits[node], bits[node + 1] - bits[node])
            damaged |= code > table.first[node + 1] - table.first[node]
            above[node] = (
                absent if damaged or not code else table.parents[table.first[node] + code - 1]
            )
        if roots[tree] >= 0:
            damaged |= above[roots[tree]] != absent
            own_nodes[0], own_parents[0], above[roots[tree]], count = (
                order[roots[tree]],
                -1,
                listed,
                1,
            )
        for start in range(size):
            node, depth = start, 0
            while above[node] >= 0 and depth <= size and (depth == 0 or roots[tree] >= 0):
                stack[depth], node = node, above[node]
                depth += 1
            damaged |= depth > 0 and above[node] != listed and roots[tree] >= 0
            if damaged:
                break
            for place in range(depth - 1, -1, -1):
                own_nodes[count], own_parents[count] = order[stack[place]], order[node]
                node = stack[place]
                above[node] = listed
                count += 1
        counts[tree] = -1 if damaged else count
    return counts
