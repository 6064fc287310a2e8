"""Reading and writing consecutive entries of an array as `Lanes`, and fetching them ahead."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from thinsweep.mechanics.shell.core.lanes import LANES, LANES_TYPE, VECTOR


def _run_of(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    """Emit the address of `LANES` consecutive entries."""
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [at])
    return builder.bitcast(first, ir.VectorType(context.get_data_type(kind.dtype), LANES).as_pointer())


def _load(_context: Any, array: Any, at: Any) -> Any:
    """The entries of a contiguous array from `at` onward. They may be in single precision."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        values = builder.load(_run_of(context, builder, array, *arguments), align=4)
        return values if array.dtype == types.float64 else builder.fpext(values, VECTOR)

    return LANES_TYPE(array, types.intp), generate


def _store(_context: Any, array: Any, at: Any, values: Any) -> Any:
    """The reverse of `load`, in double precision."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _run_of(context, builder, array, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, LANES_TYPE), generate


def _prefetch(_context: Any, array: Any, at: Any) -> Any:
    """Ask for an entry to be brought into the cache. It may lie outside the array."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address, word = builder.bitcast(_run_of(context, builder, array, *arguments), cgutils.voidptr_t), ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


prefetch: Any = intrinsic(_prefetch)
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
