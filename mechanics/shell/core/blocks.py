"""Dense operations on small blocks, written as vector instructions.

Most matrices here are too small for BLAS, which spends as long on packing them as on multiplying. A tile of 6 × 8
entries, one node's unknowns by eight columns, stays in registers on AVX2, AVX-512 and NEON alike.

A matrix is given as (contiguous array, offset of its first entry, distance between rows), as for `blas.gram`.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from thinsweep.mechanics.arrays import Floats
from thinsweep.mechanics.compiled import routine
from thinsweep.mechanics.shell.core.lanes import broadcast

Matrix = tuple[Floats, int, int]

ROWS, COLUMNS = 6, 8
PADDING = COLUMNS
"""`small_gram` may read this many entries past the end of its matrices, and write those of C back unchanged."""

_INDEX = ir.IntType(64)


class _Matrix:
    """Emits the loads and stores of a `Matrix` argument."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        self._builder = builder
        array, offset, self._stride = cgutils.unpack_tuple(builder, value, 3)
        self._start = builder.gep(context.make_array(kind[0])(context, builder, array).data, [offset])

    def pointer(self, row: Any, column: int, kind: Any) -> Any:
        place = self._builder.add(self._builder.mul(row, self._stride), _INDEX(column))
        return self._builder.bitcast(self._builder.gep(self._start, [place]), kind.as_pointer())

    def load(self, row: Any, column: int, kind: Any) -> Any:
        return self._builder.load(self.pointer(row, column, kind), align=8)

    def store(self, row: Any, value: Any) -> None:
        self._builder.store(value, self.pointer(row, 0, value.type), align=8)


def _tile_code(_context: Any, shape: Any, alpha: Any, a: Any, b: Any, accumulate: Any, c: Any) -> Any:
    """`small_gram` for the first `ROWS` × `COLUMNS` entries of C. It reads all of A and B before it writes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, columns, depth = cgutils.unpack_tuple(builder, arguments[0], 3)
        A, B, C = (_Matrix(context, builder, signature.args[i], arguments[i]) for i in (2, 3, 5))
        vector = ir.VectorType(ir.DoubleType(), COLUMNS)
        zero, prototype = ir.Constant(vector, None), ir.FunctionType(vector, [vector] * 3)
        multiply_add = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.fmuladd.v{COLUMNS}f64")
        sums = [cgutils.alloca_once_value(builder, zero) for _ in range(ROWS)]
        with cgutils.for_range(builder, depth) as loop:
            right = B.load(loop.index, 0, vector)
            for i, total in enumerate(sums):
                left = broadcast(builder, A.load(loop.index, i, ir.DoubleType()), COLUMNS)
                builder.store(builder.call(multiply_add, [left, right, builder.load(total)]), total)
        factor = broadcast(builder, arguments[1], COLUMNS)

        def write(i: int, wanted: Any = None) -> None:
            old = C.load(_INDEX(i), 0, vector)
            start = builder.select(arguments[4], old, zero)
            new = builder.call(multiply_add, [factor, builder.load(sums[i]), start])
            C.store(_INDEX(i), new if wanted is None else builder.select(wanted, new, old))

        # Masked stores are slow on some processors, so a full tile goes without.
        full = builder.and_(
            builder.icmp_signed(">=", rows, _INDEX(ROWS)), builder.icmp_signed(">=", columns, _INDEX(COLUMNS))
        )
        with builder.if_else(full, likely=True) as (whole, part):
            with whole:
                for i in range(ROWS):
                    write(i)
            with part:
                lanes = ir.Constant(ir.VectorType(_INDEX, COLUMNS), list(range(COLUMNS)))
                wanted = builder.icmp_signed("<", lanes, broadcast(builder, columns, COLUMNS))
                for i in range(ROWS):
                    with builder.if_then(builder.icmp_signed("<", _INDEX(i), rows)):
                        write(i, wanted)
        return context.get_dummy_value()

    return types.void(shape, types.float64, a, b, types.boolean, c), generate


def _add_block_code(_context: Any, source: Any, target: Any) -> Any:
    """Add a 6 × 6 block of the matrix `source` to one of `target`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        A, C = (_Matrix(context, builder, *pair) for pair in zip(signature.args, arguments, strict=True))
        vector = ir.VectorType(ir.DoubleType(), ROWS)
        for row in map(_INDEX, range(ROWS)):
            C.store(row, builder.fadd(C.load(row, 0, vector), A.load(row, 0, vector)))
        return context.get_dummy_value()

    return types.void(source, target), generate


_tile: Any = intrinsic(_tile_code)
add_block: Any = intrinsic(_add_block_code)


@routine
def small_gram(shape: tuple[int, int, int], alpha: float, a: Matrix, b: Matrix, accumulate: bool, c: Matrix) -> None:
    """C = alpha Aᵀ B, plus C if `accumulate`, where `shape` is (rows of C, columns of C, rows of A).

    C may be B itself if it has no more than `ROWS` rows.
    """
    rows, columns, depth = shape
    for i in range(0, rows, ROWS):
        for j in range(0, columns, COLUMNS):
            corner = (c[0], c[1] + i * c[2] + j, c[2])
            _tile(
                (rows - i, columns - j, depth),
                alpha,
                (a[0], a[1] + i, a[2]),
                (b[0], b[1] + j, b[2]),
                accumulate,
                corner,
            )
