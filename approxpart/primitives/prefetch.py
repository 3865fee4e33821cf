"""A hint to the processor, for kernels that know which memory they will need next."""

from typing import Any

from llvmlite import ir
from numba import types

from approxpart.primitives.jit import compiled_as

AHEAD = 16  # items of a loop between the request for some memory and its use


def _generate(_: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    offset = context.cast(builder, arguments[1], signature.args[1], types.int64)
    pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
    address = builder.bitcast(builder.gep(data, [offset]), pointer)
    kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
    builder.call(hint, [address, word(0), word(3), word(1)])


@compiled_as(_generate, types.none)
def prefetch(array: Any, offset: Any) -> None:
    """Start loading the element at a flat `offset` of a contiguous array. It cannot fail."""
