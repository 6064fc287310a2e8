"""Arithmetic on four elements at once, against NumPy."""

import numba
import numpy as np
import pytest

from thinsweep.mechanics.shell.core.lanes import LANES, sqrt, where
from thinsweep.mechanics.shell.core.tables import batch_of, empty, gather, scatter


@numba.njit
def transform(source, rows, target):
    table = empty((2, 3))
    for first in range(0, len(rows), LANES):
        batch = batch_of(rows, first)
        gather(table, source, batch, 2)
        for i in range(2):
            for j in range(3):
                value = table[i, j]
                table[i, j] = where(value > 0.0, sqrt(value), 1 - value / 2) * (i + 1)
        scatter(table, target, batch, 1)


@pytest.mark.parametrize("count", [1, 3, 4, 6, 9])
def test_each_row_gets_its_own_result_and_nothing_else_changes(count):
    rng = np.random.default_rng(count)
    source, target, rows = rng.standard_normal((12, 9)), rng.standard_normal((12, 8)), rng.permutation(12)[:count]
    expected, values = target.copy(), source[rows, 2:8]
    expected[rows, 1:7] = np.where(values > 0, np.sqrt(np.abs(values)), 1 - values / 2) * [1, 1, 1, 2, 2, 2]
    transform(source, rows, target)
    np.testing.assert_allclose(target, expected, rtol=1e-15)
