"""Arithmetic on rows of float32 matrices, eight entries at a time.

Rows are contiguous, and their length is a multiple of `WIDTH`. The compiler's own vector loops cost
several times more on rows this short. Each function also has a plain body, for use outside kernels
and with a Numba that cannot take the vector code.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import compiled_as

WIDTH = 8
_BLOCK = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(types.intp.bitwidth)

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled_as(emit: Callable[..., Any], result: Any) -> Callable[[Function], Function]:
    """`emit` gets Numba's `cgutils`, the builder, the blocks per row, and then the operands.

    An operand is a number or a row's address. An integer names a row of the matrix before it.
    In a vector it names the entry at which a row starts, and a first integer counts the blocks.
    """

    def generate(cgutils: Any, context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands, matrix, blocks = [], None, None
        for kind, value in zip(signature.args, values):
            if isinstance(kind, types.Array):
                matrix = context.make_array(kind)(context, builder, value)
                length = _INDEX(1) if kind.ndim == 1 else builder.extract_value(matrix.shape, 1)
            elif matrix is None:
                blocks = context.cast(builder, value, kind, types.intp)
            elif isinstance(kind, types.Integer):
                start = builder.mul(context.cast(builder, value, kind, types.intp), length)
                row = builder.gep(matrix.data, [start])
                operands.append(builder.bitcast(row, _BLOCK.as_pointer()))
            else:
                operands.append(context.cast(builder, value, kind, types.float32))
        blocks = blocks or builder.udiv(length, _INDEX(WIDTH))
        return emit(cgutils, builder, blocks, *operands)

    return compiled_as(generate, result)


def _load(builder: Any, row: Any, block: Any) -> Any:
    return builder.load(builder.gep(row, [block]), align=4)


def _shuffle(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), WIDTH)(places))


def _summing(term: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def emit(cgutils: Any, builder: Any, blocks: Any, one: Any, other: Any) -> Any:
        total = cgutils.alloca_once_value(builder, _BLOCK([0.0] * WIDTH))
        with cgutils.for_range(builder, blocks) as loop:
            value = term(
                builder, _load(builder, one, loop.index), _load(builder, other, loop.index)
            )
            builder.store(builder.fadd(builder.load(total), value), total)
        sums = builder.load(total)
        for half in (4, 2, 1):
            sums = builder.fadd(sums, _shuffle(builder, sums, [i ^ half for i in range(WIDTH)]))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return emit


def _square(builder: Any, one: Any, other: Any) -> Any:
    difference = builder.fsub(one, other)
    return builder.fmul(difference, difference)


def _spread(builder: Any, number: Any) -> Any:
    vector = builder.insert_element(_BLOCK(ir.Undefined), number, ir.IntType(32)(0))
    return _shuffle(builder, vector, [0] * WIDTH)


def _emit_add(
    cgutils: Any, builder: Any, blocks: Any, target: Any, factor: Any, source: Any
) -> None:
    factor = _spread(builder, factor)
    with cgutils.for_range(builder, blocks) as loop:
        term = builder.fmul(factor, _load(builder, source, loop.index))
        value = builder.fadd(_load(builder, target, loop.index), term)
        builder.store(value, builder.gep(target, [loop.index]), align=4)


def _emit_spring(cgutils: Any, builder: Any, blocks: Any, *operands: Any) -> None:
    here, there, factor, one, other = operands
    factor = _spread(builder, factor)
    with cgutils.for_range(builder, blocks) as loop:
        apart = builder.fsub(_load(builder, one, loop.index), _load(builder, other, loop.index))
        term = builder.fmul(factor, apart)
        for row, operation in ((here, builder.fadd), (there, builder.fsub)):
            value = operation(_load(builder, row, loop.index), term)
            builder.store(value, builder.gep(row, [loop.index]), align=4)


@_compiled_as(_summing(lambda builder, one, other: builder.fmul(one, other)), types.float32)
def dot(first: Array, one: int, second: Array, other: int) -> float:
    return first[one] @ second[other]


@_compiled_as(_summing(_square), types.float32)
def squared_distance(matrix: Array, one: int, other: int) -> float:
    return ((matrix[one] - matrix[other]) ** 2).sum()


@_compiled_as(_emit_add, types.none)
def add_multiple(target: Array, row: int, factor: float, source: Array, other: int) -> None:
    target[row] += factor * source[other]


@_compiled_as(_emit_add, types.none)
def add_span(blocks: int, flat: Array, target: int, factor: float, source: int) -> None:
    """Within one vector, for that many times `WIDTH` entries."""
    flat[target : target + blocks * WIDTH] += factor * flat[source : source + blocks * WIDTH]


@_compiled_as(_emit_spring, types.none)
def add_spring(
    target: Array, here: int, there: int, factor: float, source: Array, one: int, other: int
) -> None:
    """Add a multiple of the difference of two rows `here`, and subtract it `there`."""
    target[here] += factor * (source[one] - source[other])
    target[there] -= factor * (source[one] - source[other])
