"""A number that holds four values, such as one for each of four elements, so that compiled code works on all at once.

To Numba, `Lanes` is a type with the arithmetic of a float, and a float converts to it. A comparison gives one or zero
in each lane. No operation mixes lanes.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv.castgraph import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

LANES = 4
Lanes = float
"""What the type checker takes it for."""
VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None

    def unify(self, typingctx: Any, other: Any) -> Any:
        return self if self.can_convert_from(typingctx, other) else None


LANES_TYPE = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))


def _constant(value: float) -> Any:
    return ir.Constant(VECTOR, [value] * LANES)


def broadcast(builder: Any, value: Any, count: int) -> Any:
    """Emit a vector of `count` copies of a scalar."""
    blank, position = ir.Constant(ir.VectorType(value.type, count), ir.Undefined), ir.IntType(32)
    first = builder.insert_element(blank, value, position(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(position, count), None))


@lower_cast(types.Number, _LanesType)
def _from_number(context: Any, builder: Any, kind: Any, _lanes: Any, value: Any) -> Any:
    return broadcast(builder, context.cast(builder, value, kind, types.float64), LANES)


def _define(function: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Give a meaning to a function of two numbers of which one or both are `Lanes`."""
    signature = LANES_TYPE(LANES_TYPE, LANES_TYPE)
    type_callable(function)(lambda _: lambda a, b: signature if LANES_TYPE in (a, b) else None)
    lower_builtin(function, LANES_TYPE, LANES_TYPE)(lambda _context, builder, _signature, pair: emit(builder, *pair))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), _constant(1.0), _constant(0.0))


for _name, _emit in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), getattr(ir.IRBuilder, _emit))
_define(operator.lt, _comparison("<"))
_define(operator.gt, _comparison(">"))


def _is_set(builder: Any, condition: Any) -> Any:
    return builder.fcmp_ordered("!=", condition, _constant(0.0))


def _spread(_context: Any, value: Any) -> Any:
    """A float, in every lane. A variable that is to hold `Lanes` should start as this."""
    return LANES_TYPE(LANES_TYPE), lambda _context, _builder, _signature, given: given[0]


def _where(_context: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """As `numpy.where`."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.select(_is_set(builder, arguments[0]), *arguments[1:])

    return LANES_TYPE(LANES_TYPE, LANES_TYPE, LANES_TYPE), generate


def _in_any(_context: Any, condition: Any) -> Any:
    """Whether any lane is not zero."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(_is_set(builder, arguments[0]), bits), bits(0))

    return types.boolean(LANES_TYPE), generate


def _sqrt(_context: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        prototype = ir.FunctionType(VECTOR, [VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, prototype, f"llvm.sqrt.v{LANES}f64"), arguments
        )

    return LANES_TYPE(LANES_TYPE), generate


def _lane(_context: Any, values: Any, number: Any) -> Any:
    """The float in one lane."""
    return types.float64(LANES_TYPE, types.intp), lambda _c, builder, _s, given: builder.extract_element(*given)


def _with_lane(_context: Any, values: Any, value: Any, number: Any) -> Any:
    """`values`, but with a float `value` in one lane."""
    return LANES_TYPE(LANES_TYPE, types.float64, types.intp), lambda _c, builder, _s, given: builder.insert_element(
        *given
    )


spread: Any = intrinsic(_spread)
where: Any = intrinsic(_where)
in_any: Any = intrinsic(_in_any)
sqrt: Any = intrinsic(_sqrt)
lane: Any = intrinsic(_lane)
with_lane: Any = intrinsic(_with_lane)
