"""Cutting a mesh into ever smaller parts, so that eliminating their unknowns in turn costs little (nested dissection).

The work in a part grows with the square of its boundary, so each cut is chosen with the boundaries in view. A long
member is then cut near a free end, and not in the middle, which leaves fewer parts with a cross-section on both sides.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thinsweep.mechanics.arrays import Floats, Integers

_LEAF_ELEMENTS = 2
_LEAST_SHARE = 1 / 6
"""Of a part's elements, on either side of its cut. It keeps the tree shallow, for threads to share."""


class _Cuts(NamedTuple):
    """For x, y and z, and for a cut before each element when every part is sorted along that axis."""

    order: Integers
    shared: Integers
    """The nodes in the cut, other than those on the boundary of its part."""
    before: Integers
    """The nodes on the boundary of the part that the elements before the cut have."""
    after: Integers


def ordered_parts(centres: Floats, elements: Integers) -> tuple[Integers, dict[tuple[int, int], int]]:
    """An order of the elements in which every part is a range, and the place where each such range is cut in two."""
    keys = np.round(centres / (np.ptp(centres, axis=0).max() or 1.0), 9)
    order, bounds = np.arange(len(elements)), np.array([0, len(elements)])
    cuts: dict[tuple[int, int], int] = {}
    while np.diff(bounds).max() > _LEAF_ELEMENTS:
        possible = _possible_cuts(keys[order], elements[order], bounds)
        work, shuffled, added = _work(possible, bounds), order[possible.order], []
        for start, end in pairwise(bounds.tolist()):
            if end - start > _LEAF_ELEMENTS:
                margin = int((end - start) * _LEAST_SHARE) + 1
                allowed = work[:, start + margin : end - margin + 1]
                axis, at = divmod(int(allowed.argmin()), allowed.shape[1])
                order[start:end] = shuffled[axis, start:end]
                cuts[start, end] = start + margin + at
                added.append(cuts[start, end])
        bounds = np.union1d(bounds, added)
    return order, cuts


def extent(groups: Integers, values: Integers, count: int) -> tuple[Integers, Integers]:
    """The least and the greatest value in each group."""
    least, greatest = np.full(count, values.max()), np.full(count, -1)
    np.minimum.at(least, groups, values)
    np.maximum.at(greatest, groups, values)
    return least, greatest


def _possible_cuts(keys: Floats, elements: Integers, bounds: Integers) -> _Cuts:
    count, part = len(elements), np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    pairs, pair_of = np.unique(elements * count + part[:, None], return_inverse=True)
    outer = np.bincount(pairs // count)[pairs // count] > 1
    low, high = bounds[pairs % count], bounds[pairs % count + 1]

    def covering(starts: Integers, ends: Integers) -> Integers:
        """How many of these ranges hold each place."""
        return np.cumsum(np.bincount(starts, minlength=count + 1) - np.bincount(ends, minlength=count + 1))[:-1]

    each = []
    for axis in range(3):
        order = np.lexsort((keys[:, (axis + 2) % 3], keys[:, (axis + 1) % 3], keys[:, axis], part))
        first, last = extent(pair_of.reshape(count, 9)[order].ravel(), np.repeat(np.arange(count), 9) + 1, len(pairs))
        ranges = (first[~outer], last[~outer]), (first[outer], high[outer]), (low[outer], last[outer])
        each.append([order, *(covering(*one) for one in ranges)])
    return _Cuts(*np.swapaxes(each, 0, 1))


def _work(cuts: _Cuts, bounds: Integers) -> Floats:
    """An estimate of the arithmetic in each cut's own front, and in the fronts of its two halves.

    A square half has 2 √count nodes in its own first cut. The factor 3 gave the least work on everyday members.
    """
    low, high = (np.repeat(each, np.diff(bounds)) for each in (bounds[:-1], bounds[1:]))
    place, pivots, outer = np.arange(bounds[-1]), cuts.shared, cuts.after[:, low]
    work = pivots * (outer**2 + pivots * outer + pivots**2 / 3)
    for count, boundary in ((place - low, cuts.before), (high - place, cuts.after)):
        work += 2 * np.sqrt(count) * (boundary + pivots + 3 * np.sqrt(count)) ** 2
    return work
