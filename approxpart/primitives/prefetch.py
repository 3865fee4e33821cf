"""A hint to the processor, for kernels that know which memory they will need next."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable


def prefetch(array: Any, offset: Any) -> None:
    """Start loading the element at a flat `offset` of a contiguous array. It cannot fail."""


@type_callable(prefetch)
def _type(_: Any) -> Any:
    return lambda array, offset: types.none


@lower_builtin(prefetch, types.Array, types.Integer)
def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    offset = context.cast(builder, arguments[1], signature.args[1], types.int64)
    address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
    builder.call(hint, [address, word(0), word(3), word(1)])
    return context.get_dummy_value()
