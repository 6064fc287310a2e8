"""Forward and back substitution with the factors of `frontal`, which may be stored in single precision."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thinsweep.mechanics.arrays import Floats, Integers
from thinsweep.mechanics.compiled import kernel, routine
from thinsweep.mechanics.shell.core.blocks import ROWS
from thinsweep.mechanics.shell.core.dissection import Dissection
from thinsweep.mechanics.shell.core.lanes import LANES, lane
from thinsweep.mechanics.shell.core.streaming import load, prefetch, store
from thinsweep.mechanics.shell.core.tables import empty


@routine
def _at(values: Floats, i: int) -> float:
    """`values[i]`, without the test for a negative index."""
    return np.float64(values[np.uint64(i)])


@routine
def _fetch(u: Floats, at: int) -> None:
    """Fetch ahead as many entries as one step uses. The rows are too short for the processor to foresee that."""
    for third in range(3):
        prefetch(u, at + third * ROWS * LANES // 3)


@routine
def _forward(u: Floats, signs: Floats, pivots: int, x: Floats) -> None:
    """Forward substitution in one front: `x` holds its unknowns, and `u` its rows of U. Six rows go at a time."""
    n, whole, known = len(x), pivots - pivots % ROWS, empty((ROWS,))
    for top in range(0, whole, ROWS):
        for i in range(ROWS):
            value = _at(x, top + i)
            for k in range(i):
                value -= lane(known[k], 0) * _at(u, (top + k) * n + top + i)
            value *= 1 / _at(u, (top + i) * (n + 1))
            known[i], x[np.uint64(top + i)] = value, value
        tail = n - (n - top - ROWS) % LANES
        for j in range(top + ROWS, tail, LANES):
            _fetch(u, (top + 2 * ROWS) * n + ROWS * j)
            values = load(x, j)
            for k in range(ROWS):
                values -= known[k] * load(u, (top + k) * n + j)
            store(x, j, values)
        for j in range(tail, n):
            value = _at(x, j)
            for k in range(ROWS):
                value -= lane(known[k], 0) * _at(u, (top + k) * n + j)
            x[np.uint64(j)] = value
    for k in range(whole, pivots):
        x[k] /= u[k * n + k]
        rest, row, value = x[k + 1 :], u[k * n + k + 1 :], x[k]
        for j in range(len(rest)):
            rest[j] -= value * row[j]
    for k in range(pivots):
        x[k] *= signs[k]


@routine
def _backward(u: Floats, pivots: int, x: Floats) -> None:
    """Back substitution in one front, with the arguments of `_forward`."""
    n, whole, sums = len(x), pivots - pivots % ROWS, empty((ROWS,))
    for k in range(pivots - 1, whole - 1, -1):
        rest, row, value = x[k + 1 :], u[k * n + k + 1 :], x[k]
        for j in range(len(rest)):
            value -= rest[j] * row[j]
        x[k] = value / u[k * n + k]
    for top in range(whole - ROWS, -1, -ROWS):
        for k in range(ROWS):
            sums[k] = 0.0
        # From the far end, so that the unknowns found last are needed last.
        head = top + ROWS + (n - top - ROWS) % LANES
        for j in range(n - LANES, head - 1, -LANES):
            _fetch(u, (top - 2 * ROWS) * n + ROWS * j)
            values = load(x, j)
            for k in range(ROWS):
                sums[k] += values * load(u, (top + k) * n + j)
        for i in range(ROWS - 1, -1, -1):
            value, start = _at(x, top + i), (top + i) * n
            for each in range(LANES):
                value -= lane(sums[i], each)
            for j in range(top + ROWS, top + ROWS + LANES - 1):
                value -= _at(u, start + j) * _at(x, j) if j < head else 0.0
            for k in range(ROWS - 1, i, -1):
                value -= _at(u, start + top + k) * _at(x, top + k)
            x[np.uint64(top + i)] = value * (1 / _at(u, start + top + i))


@kernel
def substitute(
    tree: Dissection, fronts: Integers, upper: NDArray[Any], signs: Floats, rows: Floats, forward: bool
) -> None:
    """Overwrite each of `rows` by its substitution through `fronts`: forward in their order, or else backward.

    A row is laid out as `tree.slots` says.
    """
    widest = 0
    for f in fronts:
        widest = max(widest, tree.start[f + 1] - tree.start[f])
    scratch = np.empty(widest)
    for step in range(len(fronts)):
        f = fronts[step if forward else len(fronts) - 1 - step]
        slots = tree.slots[tree.start[f] : tree.start[f + 1]]
        u, x = upper[tree.factor_start[f] :], scratch[: len(slots)]
        for r in range(len(rows)):
            for j in range(len(x)):
                x[j] = rows[r, slots[j]]
            if forward:
                _forward(u, signs[tree.start[f] :], tree.pivots[f], x)
            else:
                _backward(u, tree.pivots[f], x)
            for j in range(len(x) if forward else tree.pivots[f]):
                rows[r, slots[j]] = x[j]
