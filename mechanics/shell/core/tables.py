"""Scratch tables of `Lanes`, and their copying from and to the arrays of a mesh.

A table is indexed like an array, but has a shape that is fixed at compilation, lives on the stack, and takes no
negative index.
"""

import math
import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from thinsweep.mechanics.arrays import Integers
from thinsweep.mechanics.compiled import routine
from thinsweep.mechanics.shell.core.lanes import LANES, LANES_TYPE, VECTOR

Table = Any
Batch = tuple[int, int, int, int]
"""An index for each lane."""

_INDEX, _POSITION = ir.IntType(64), ir.IntType(32)


class _TableType(types.Type):
    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape
        super().__init__(f"table{shape}")

    def indexed(self, index: Any) -> Any:
        rest = self.shape[len(index) if isinstance(index, types.BaseTuple) else 1 :]
        return _TableType(rest) if rest else LANES_TYPE


register_model(_TableType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR.as_pointer()))


def _empty(_context: Any, shape: Any) -> Any:
    """A table whose `shape` is a tuple of constants. It lasts until the function that asked for it returns."""
    if not all(isinstance(size, types.IntegerLiteral) for size in shape):
        return None
    kind = _TableType(tuple(size.literal_value for size in shape))
    return kind(shape), lambda _c, builder, _s, _a: cgutils.alloca_once(builder, VECTOR, math.prod(kind.shape))


def _entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the address of `table[index]`."""
    kind, index = signature.args[:2]
    several = isinstance(index, types.BaseTuple)
    parts = zip(cgutils.unpack_tuple(builder, arguments[1]), index, strict=True) if several else [(arguments[1], index)]
    address = arguments[0]
    for axis, (value, given) in enumerate(parts):
        step = _INDEX(math.prod(kind.shape[axis + 1 :]))
        address = builder.gep(address, [builder.mul(context.cast(builder, value, given, types.intp), step)], True)
    return address


@type_callable(operator.getitem)
def _type_of_get(_context: Any) -> Any:
    return lambda table, index: table.indexed(index) if isinstance(table, _TableType) else None


@type_callable(operator.setitem)
def _type_of_set(_context: Any) -> Any:
    return lambda table, index, _: types.void(table, index, LANES_TYPE) if isinstance(table, _TableType) else None


@lower_builtin(operator.getitem, _TableType, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _entry(context, builder, signature, arguments)
    return builder.load(address) if signature.return_type == LANES_TYPE else address


@lower_builtin(operator.setitem, _TableType, types.Any, LANES_TYPE)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _entry(context, builder, signature, arguments))
    return context.get_dummy_value()


def _transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    """Emit the vectors that hold the first entry of each of these, the second of each, and so on."""
    found = []
    for i in range(vectors[0].type.count):
        vector = ir.Constant(ir.VectorType(ir.DoubleType(), len(vectors)), ir.Undefined)
        for j, source in enumerate(vectors):
            vector = builder.insert_element(vector, builder.extract_element(source, _POSITION(i)), _POSITION(j))
        found.append(vector)
    return found


def _copy(table: Any, array: Any, batch: Any, offset: Any, inward: bool) -> Any:
    """The signature and the code of `gather` or `scatter`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        fields = context.make_array(array)(context, builder, arguments[1])
        stride = builder.udiv(builder.extract_value(fields.strides, 0), _INDEX(8))
        starts = [
            builder.add(builder.mul(row, stride), arguments[3]) for row in cgutils.unpack_tuple(builder, arguments[2])
        ]

        def transpose(at: Any, count: int) -> None:
            run = ir.VectorType(ir.DoubleType(), count).as_pointer()
            outer = [builder.bitcast(builder.gep(fields.data, [builder.add(start, at)]), run) for start in starts]
            inner = [builder.gep(arguments[0], [builder.add(at, _INDEX(i))]) for i in range(count)]
            sources, targets = (outer, inner) if inward else (inner, outer)
            loaded = [builder.load(source, align=8) for source in sources]
            for target, vector in zip(targets, _transposed(builder, loaded), strict=True):
                builder.store(vector, target, align=8)

        squares, rest = divmod(math.prod(table.shape), LANES)
        with cgutils.for_range(builder, _INDEX(squares)) as loop:
            transpose(builder.mul(loop.index, _INDEX(LANES)), LANES)
        if rest:
            transpose(_INDEX(squares * LANES), rest)
        return context.get_dummy_value()

    if array.layout != "C" or array.dtype != types.float64:
        return None
    return types.void(table, array, types.UniTuple(types.intp, LANES), types.intp), generate


def _gather(_context: Any, table: Any, array: Any, batch: Any, offset: Any) -> Any:
    """Fill each lane of `table` from its own row of `array`, flattened, from the entry `offset` onward."""
    return _copy(table, array, batch, offset, inward=True)


def _scatter(_context: Any, table: Any, array: Any, batch: Any, offset: Any) -> Any:
    """The reverse of `gather`."""
    return _copy(table, array, batch, offset, inward=False)


empty: Any = intrinsic(prefer_literal=True)(_empty)
gather: Any = intrinsic(_gather)
scatter: Any = intrinsic(_scatter)


@routine
def batch_of(values: Integers, first: int) -> Batch:
    """The four `values` from `first` onward. The last is repeated if they run out."""
    last = len(values) - 1
    return values[first], values[min(first + 1, last)], values[min(first + 2, last)], values[min(first + 3, last)]


@routine
def column_of(values: Integers, rows: Batch, column: int) -> Batch:
    """`values[rows, column]`."""
    return values[rows[0], column], values[rows[1], column], values[rows[2], column], values[rows[3], column]
