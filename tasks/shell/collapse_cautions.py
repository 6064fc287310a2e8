"""The traps in a collapse analysis that its user cannot see from the strength. docs/shells.md lists them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thinsweep.mechanics.arrays import Floats
from thinsweep.mechanics.beam_theory import global_buckling
from thinsweep.mechanics.shell import ending
from thinsweep.mechanics.shell.gauges import Gauges
from thinsweep.mechanics.shell.path import Run
from thinsweep.meshgen.openings import place
from thinsweep.tasks.actions import unit_stress_load
from thinsweep.tasks.contract import Arrays, Record
from thinsweep.tasks.fire import modulus_of
from thinsweep.tasks.section import properties_of
from thinsweep.tasks.shell import holes, imperfections, steel
from thinsweep.tasks.shell.member import Member

_GLOBAL_MATTERS = 0.25
"""The strength over the global buckling load, beyond which a bow is amplified by over a third."""
_BEYOND_GLOBAL = 1.1
_MOST_CB = 2.8
"""The most by which a moment gradient raises the load of lateral-torsional buckling."""
_LEAST_BOW = 1 / 2000
_LEAST_AT_MID_SPAN = 0.25
"""Of a mode's amplitude, in the middle third of the length."""
_CLOSE = 1.05
_MOST_TWIST, _MOST_DEFLECTION, _MOST_STRAIN = 20.0, 1 / 25, 0.1
_BUCKLED, _FAR_BUCKLED = 0.8, 1.5
"""Strengths over the local buckling load."""
_SLENDER = 2.0
"""The load at first yield over the buckling load, beyond which much of the strength is won after buckling."""
_MOST_END_MOTION = 1.5
"""Over the largest axial displacement of linear theory."""
_WIDEST_ELEMENT = 0.85
"""Over the effective width of its wall, half of which lies along each fold."""


def of_imperfection(member: Member, buckling: Record, modes: Arrays, offsets: Floats, strength: float) -> Iterator[str]:
    """`offsets` is the imperfection that gave `strength`, and `modes` what it may be made of."""
    case, length, nodes = member.case, member.mesh.length, member.model.nodes
    used = {term.mode for term in imperfections.terms(case["imperfection"]) if term.size}
    gross, E = properties_of(case), modulus_of(case)
    overall = global_buckling(gross, member.actions, length, E, E / (2 + 2 * case["nu"]))
    gradient = _MOST_CB if member.actions.simple and not member.actions.load.uniform else 1.0
    if strength > _BEYOND_GLOBAL * gradient * overall:
        yield "above the global load"
    if strength > _GLOBAL_MATTERS * overall:
        moved, twists = Gauges(member.model).rigid_motion(nodes, nodes + offsets)
        reach = np.linalg.norm(gross.outline.points - gross.centroid, axis=1).max()
        if (np.abs(moved) + reach * np.abs(twists)).max() < _LEAST_BOW * length * member.actions.unbraced:
            yield "small bow"
        untried = replace(member, case={**case, "direction": "worst"})
        if case["direction"] != "worst" and len(imperfections.directions(untried, modes)) > 1:
            yield "one direction"
    if member.actions.load.uniform and not member.actions.stiffened:
        middle = np.abs(nodes[:, 2] - length / 2) <= length / 6
        if any(np.abs(modes[name][middle, :2]).max() < _LEAST_AT_MID_SPAN for name in used & modes.keys()):
            yield "imperfection away from mid-span"
    values = buckling.values
    second = values.get(f"{member.actions.load.measure.symbol}cr2", np.inf)
    # Long trains of local waves always have close neighbours, which differ by a half-wave and give the same strength.
    train = values["critical_mode"] == "local" and values["half_waves"] > 3
    if used & {"critical", "second", values["critical_mode"]} and second < _CLOSE * values["critical"] and not train:
        yield "close second mode"


def of_buckled_walls(member: Member, buckling: Record, run: Run, moved: Floats, strength: float) -> Iterator[str]:
    """`moved` has the displacements of the mesh's nodes at the peak."""
    values, mesh = buckling.values, member.mesh
    E, kind = modulus_of(member.case), values["critical_mode"]
    over_local = strength / values["critical"] if kind == "local" else 0.0
    buckled = over_local > _BUCKLED or kind == "distortional"
    first_yield = steel.yield_stress(member.case, values["critical"]) * steel.yield_load_per_mpa(member.case)
    linear = strength / unit_stress_load(member.case) / E * mesh.length / 2
    # Forces on the nodes of an end keep their linear distribution, however far its walls have buckled.
    unshared = first_yield > _SLENDER * values["critical"] and not all(
        end.rigid or end.free for end in member.actions.ends
    )
    if buckled and (unshared or _largest_end_motion(member, moved) > _MOST_END_MOTION * linear):
        yield "sensitive to the ends"
    if over_local > _FAR_BUCKLED:
        widths = np.linalg.norm(np.ptp(mesh.nodes[mesh.elements, :2], axis=1), axis=1)
        effective = 1.9 * mesh.thickness * np.sqrt(E / run.peak_mises.max(axis=1).clip(1e-9))  # Von Kármán
        if (widths > _WIDEST_ELEMENT * effective).any():
            yield "coarse mesh for buckled walls"


def _largest_end_motion(member: Member, moved: Floats) -> float:
    """How far a held end has moved along z by warping or turning, other than as its load moves it."""
    load, nodes, largest = member.actions.load, member.mesh.nodes, 0.0
    for at in (at for at, end in enumerate(member.actions.ends) if not end.free):
        edge = np.isclose(nodes[:, 2] / member.mesh.length, at)
        loaded = np.column_stack([np.ones(edge.sum()), load.bends * nodes[edge, :2] @ load.towards])
        rest = moved[edge, 2] - loaded @ np.linalg.lstsq(loaded, moved[edge, 2], rcond=None)[0]
        largest = max(largest, float(np.abs(rest).max()))
    return largest


def of_path(member: Member, run: Run, strength: ending.Strength, rest: Floats) -> Iterator[str]:
    """`rest` is the unloaded pose."""
    path, top = run.path, run.path[strength.row]
    if strength.ending in ("shallow peak", "plastic plateau"):
        yield strength.ending
    if not ending.peak_is_stable(path):
        yield "unstable peak"
    elif ending.bifurcation(path):
        yield "bifurcation"
    if ending.first_peak(path) not in (None, run.peak):
        yield "after a snap"
    if _web_plate_yields(member, run):
        yield "yielding at a web plate"
    if not member.actions.load.uniform and _sharp_hole_yields(member, run):
        yield "sharp holes in shear"
    if top[ending.TWIST] > _MOST_TWIST:
        yield "large twist"
    moved = np.abs(Gauges(member.model).rigid_motion(rest, run.peak_pose)[0]).max()
    if min(moved, top[ending.DEFLECTION]) > _MOST_DEFLECTION * member.mesh.length:
        yield "large deflection"
    if top[ending.STRAIN] > _MOST_STRAIN:
        yield "large strain"


def _web_plate_yields(member: Member, run: Run) -> bool:
    """Whether an element at such an end has yielded. The web alone takes the whole load there."""
    mesh = member.mesh
    z = mesh.nodes[mesh.elements, 2][run.point.history.any(axis=(1, 2, 3))] / mesh.length
    return any(end.joint == "web-plate" and np.isclose(z, at).any() for at, end in enumerate(member.actions.ends))


def _sharp_hole_yields(member: Member, run: Run) -> bool:
    """Whether the greatest plastic strain is beside a hole with corners, where it is singular."""
    mesh, strains = member.mesh, run.point.history[..., 3].max(axis=(1, 2))
    if not strains.any():
        return False
    z = mesh.nodes[mesh.elements[strains.argmax()], 2]
    placed = place(member.section, mesh.length, holes.patterns(member.case, mesh.length)).values()
    return any(
        np.abs(np.subtract.outer(z, each.z)).min() <= 1.01 * each.half_sizes[1]
        for each in placed
        if each.pattern.shape in ("rectangular", "hexagonal")
    )
