"""The symbolic half of the sparse solver: the tree of dense fronts, from the parts of a mesh."""

from typing import NamedTuple

import numpy as np

from thinsweep.mechanics.arrays import Flags, Floats, Integers
from thinsweep.mechanics.shell.core.blocks import PADDING
from thinsweep.mechanics.shell.core.ordering import extent, ordered_parts

_BRANCH_ELEMENTS, _BRANCHES = 120, 12
"""A branch has at most this many elements, or this fraction of them all if that is more."""


class Dissection(NamedTuple):
    """Fronts are listed children first. Each eliminates its pivots and passes the rest to its parent."""

    start: Integers
    """Front f has the unknowns `unknowns[start[f]:start[f + 1]]`, pivots first."""
    unknowns: Integers
    in_parent: Integers
    """Beside `unknowns`: the place of each remaining unknown in the parent front."""
    pivots: Integers
    """How many unknowns each front eliminates."""
    children: Integers
    """(front, 2), or -1 for a leaf."""
    span: Integers
    """(front, 2): the range of `order` that the front covers."""
    order: Integers
    """The elements, in the order of the leaves."""
    in_leaf: Integers
    """(element, 54): the place of each of an element's unknowns in its leaf, or -1."""
    factor_start: Integers
    """Where each front's rows of the factor start. The last entry is the factor's size."""
    update_start: Integers
    """Where each front's Schur complement waits in the workspace."""
    private: Flags
    """Whether that place is in the part of the workspace that each thread has to itself, after the shared part."""
    workspace: tuple[int, int]
    """The sizes of the shared part, and of each private one."""
    branches: Integers
    """(branch, 2): ranges of fronts. Each is a whole subtree, and so is independent of the others."""
    top: Integers
    """The fronts that are in no branch."""
    slots: Integers
    """As `unknowns`, but a branch has its own copy of each unknown of `top`, numbered after the true unknowns."""
    copied: Integers
    """The unknown that each of those copies stands for."""


def dissect(centres: Floats, elements: Integers, equations: Integers) -> Dissection:
    """The elimination tree of a mesh.

    For each element, `centres` is its centre, `elements` its nine nodes, and `equations` its 54 unknowns, or -1.
    """
    order, cuts = ordered_parts(centres, elements)
    span, children = _fronts(cuts, len(order))
    ordered = equations[order]
    size = int(ordered.max()) + 1
    home = _homes(span, children, ordered, size)
    by_turn = np.argsort(home, kind="stable")
    turn = np.append(np.argsort(by_turn), -1)
    pivots = np.bincount(home, minlength=len(span))

    members: list[Integers] = []
    in_parent: list[Integers] = []
    in_leaf = np.full(equations.shape, -1)
    for low, high, left, right in np.hstack([span, children]).tolist():
        if left < 0:
            turns = turn[ordered[low:high]]
            front = np.unique(turns[turns >= 0])
            in_leaf[order[low:high]] = np.where(turns >= 0, np.searchsorted(front, turns), -1)
        else:
            front = np.union1d(members[left][pivots[left] :], members[right][pivots[right] :])
            for child in (left, right):
                in_parent[child] = np.searchsorted(front, members[child])
        members.append(front)
        in_parent.append(np.zeros_like(front))

    sizes = np.array([len(front) for front in members])
    start, unknowns = _offsets(sizes), by_turn[np.concatenate(members)]
    branches = _branches(span, children)
    private, copies, copied = np.zeros(len(span), bool), unknowns.copy(), np.zeros(0, np.int64)
    for begin, end in branches:
        private[begin : end - 1] = True
        outer, number = unknowns[start[end - 1] + pivots[end - 1] : start[end]], np.arange(size)
        number[outer] = size + len(copied) + np.arange(len(outer))
        copies[start[begin] : start[end]] = number[unknowns[start[begin] : start[end]]]
        copied = np.append(copied, outer)
    # Within a branch, fronts of one depth take turns in two places. Every other front has a place of its own.
    shared = np.cumsum(~private)
    places = np.where(private, shared[-1] + _slots(children, private), shared - 1)
    room = np.zeros(places.max() + 1, dtype=np.int64)
    np.maximum.at(room, places, (sizes - pivots) ** 2 + PADDING)
    return Dissection(
        start=start,
        unknowns=unknowns.astype(np.uint32),
        in_parent=np.concatenate(in_parent).astype(np.uint32),
        pivots=pivots,
        children=children,
        span=span,
        order=order,
        in_leaf=in_leaf,
        factor_start=_offsets(sizes * pivots),
        update_start=_offsets(room)[places],
        private=private,
        workspace=(int(room[: shared[-1]].sum()), int(room[shared[-1] :].sum())),
        branches=branches,
        top=np.setdiff1d(np.flatnonzero(~private), branches[:, 1] - 1),
        slots=copies.astype(np.uint32),
        copied=copied,
    )


def _fronts(cuts: dict[tuple[int, int], int], count: int) -> tuple[Integers, Integers]:
    """The `span` and the `children` of every part of `count` elements, children first."""
    parts = {(0, count), *(half for (low, high), cut in cuts.items() for half in ((low, cut), (cut, high)))}
    number = {part: f for f, part in enumerate(sorted(parts, key=lambda part: (part[1], -part[0])))}
    children = np.full((len(number), 2), -1)
    for (low, high), cut in cuts.items():
        children[number[low, high]] = number[low, cut], number[cut, high]
    return np.array(list(number)), children


def _homes(span: Integers, children: Integers, equations: Integers, size: int) -> Integers:
    """The front that eliminates each unknown: the smallest that holds all its elements, whose `equations` are in order.

    That is the last of the fronts that are cut between its first element and its last, or else their leaf.
    """
    first, last = extent(equations.ravel() % (size + 1), np.repeat(np.arange(len(equations)), 54), size + 1)
    if (last[:size] < 0).any():
        raise ValueError("a node that belongs to no element must be held, or be the master of other nodes")
    leaves, inner = np.flatnonzero(children[:, 0] < 0), np.flatnonzero(children[:, 0] >= 0)
    # Entry 2 i is the leaf of element i, and entry 2 i - 1 the front that is cut just before it.
    marks = np.zeros(2 * len(equations), np.int64)
    marks[::2] = np.repeat(leaves, span[leaves, 1] - span[leaves, 0])
    marks[2 * span[children[inner, 0], 1] - 1] = inner
    starts = np.argsort(first[:size])
    ranges = np.column_stack([2 * first[starts], 2 * last[starts] + 1])
    return np.maximum.reduceat(marks, ranges.ravel())[::2][np.argsort(starts)]


def _slots(children: Integers, private: Flags) -> Integers:
    """For each private front, twice its depth below the root of its branch, plus one if it is a second child."""
    slots = np.zeros(len(children), np.int64)
    for f in np.flatnonzero(private[children[:, 0]] & (children[:, 0] >= 0))[::-1]:
        slots[children[f]] = slots[f] // 2 * 2 + np.array([2, 3])
    return slots


def _branches(span: Integers, children: Integers) -> Integers:
    """The largest subtrees that are small enough to be branches, as ranges of fronts."""
    elements = span[:, 1] - span[:, 0]
    small = elements <= max(_BRANCH_ELEMENTS, elements[-1] / _BRANCHES)
    roots = np.sort(children[~small][small[children[~small]]]) if not small[-1] else np.array([len(span) - 1])
    # Children come first, so a subtree starts at the first front that starts with its first element.
    firsts = [int(np.argmax(span[:, 0] == span[root, 0])) for root in roots]
    return np.column_stack([firsts, roots + 1])


def _offsets(sizes: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(sizes)])
