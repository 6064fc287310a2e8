"""The geometric imperfection of a case: a sum of terms, each a shape with an amplitude and a direction."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.interpolate import PchipInterpolator

from thinsweep.inputs import units
from thinsweep.mechanics.arrays import Floats
from thinsweep.mechanics.errors import AnalysisError, InputError
from thinsweep.mechanics.sfia import Designation
from thinsweep.mechanics.shell.classification import KINDS, Frame
from thinsweep.mechanics.shell.symmetry import symmetries
from thinsweep.tasks.contract import Case
from thinsweep.tasks.section import section_of
from thinsweep.tasks.shell.imperfection_shapes import Shapes
from thinsweep.tasks.shell.member import Member

MODES = ("critical", "second", *KINDS)
"""The shapes that are buckling modes of the shell model, and are stored with it."""
SHAPES = (*MODES, "even-local", "even-distortional", "bow", "camber", "twist")

_SIGNS = {"inward": 1, "outward": -1}
_UNMEASURED = 0.1
_LEAST_LOCAL, _MOST_GLOBAL = 0.8, 0.05
"""Shares of a mode. Beyond them it also bows or distorts the member, and the sign of that matters."""
_MANY_HALF_WAVES = 5
"""From this many on, reversing a local shape does little but shift its buckles along the member."""
_TERM = re.compile(rf"(?:({'|'.join(SHAPES)}|typical|measured)\s*:?\s*)?(.*?)\s*(inward|outward)?", re.IGNORECASE)
_FRACTION = re.compile(r"(L|length|web|flange|t)\s*/\s*(\d+\.?\d*)", re.IGNORECASE)
_KIND = re.compile(rf"(?<!even-)({'|'.join(KINDS)})", re.IGNORECASE)


@dataclass(frozen=True)
class Term:
    mode: str
    """The name of the shape."""
    size: float
    of: str | None
    """The parameter that `size` multiplies; "unbraced" for that length; "radian" for an angle; or None for mm."""
    direction: str | None
    """None where the case's direction applies."""
    typical: bool = False
    """It is part of "typical", and is left out if the member has no such shape."""


# The two multiples of t are the medians measured by Schafer and Peköz (1998).
_TYPICAL = (
    Term("typical-global", 1e-3, "unbraced", None, typical=True),
    Term("even-distortional", 0.94, "t", None, typical=True),
    Term("even-local", 0.34, "t", None, typical=True),
)


def terms(imperfection: str | float) -> list[Term]:
    """Read "[shape] amplitude [direction]" or "typical [direction]", or several such joined by "+"."""
    if not isinstance(imperfection, str):
        return [Term("critical", imperfection, "t", None)]
    return [term for text in re.split(r"(?<![\d.][eE])\+", imperfection) for term in _read(text.strip())]


def _read(text: str) -> list[Term]:
    parts = _TERM.fullmatch(text)
    mode, amplitude, direction = parts.groups() if parts else (None, "", None)
    mode, direction = (mode or "critical").lower(), direction and direction.lower()
    if mode in ("typical", "measured") and amplitude:
        raise InputError("imperfection", f'cannot read {text!r}; "{mode}" has its own amplitudes, so give none')
    if mode == "measured":
        return [Term(mode, 1.0, None, direction)]
    if mode == "typical":
        return [replace(term, direction=direction) for term in _TYPICAL]
    size, of = -1.0, None
    if fraction := _FRACTION.fullmatch(amplitude):
        name, divisor = fraction[1].lower(), float(fraction[2])
        size, of = (1 / divisor if divisor else -1.0), "length" if name == "l" else name
    elif quantity := units.split_quantity(amplitude):
        unit = units.find_unit(quantity[1])
        if quantity[1] in ("", "t"):
            size, of = quantity[0], "t"
        elif unit and unit.dimension == "length":
            size = units.quantity(amplitude, "length")
        elif unit and unit.dimension == "angle" and mode == "twist":
            size, of = np.radians(quantity[0] * unit.factor), "radian"
    if not 0 <= size < np.inf:
        raise InputError(
            "imperfection",
            f'cannot read {text!r}; write "typical", or an amplitude such as 0.1, "0.1 t", "0.5 mm", "L/1000", '
            f'"web/500" or for a twist "0.5 deg", which may come after a shape ({", ".join(SHAPES)}) and before '
            "inward or outward",
        )
    return [Term(mode, size, of, direction)]


def names_a_kind(imperfection: str | float) -> bool:
    """Whether it names a local, distortional or global mode of the shell model, and so needs the `modes` stage."""
    return bool(_KIND.search(str(imperfection)))


def check(case: Case) -> None:
    for term in (term for term in terms(case["imperfection"]) if not term.typical):
        if term.mode == "measured":
            _check_measured(case)
        if term.of in ("web", "flange") and case[term.of] is None and case["shape"] != "sfia":
            raise InputError("imperfection", f"this section has no {term.of}; give the amplitude in mm")
        if term.mode.endswith("distortional") and not Frame(section_of(case)).distortions.size:
            raise InputError("imperfection", "this section has too few folds to distort; name local or global")


def _check_measured(case: Case) -> None:
    if case["measured_imperfection"] is None:
        raise InputError("measured_imperfection", 'imperfection = "measured" needs it; give the name of a table')
    length = case["length"]
    for shape, points in case["measured_imperfection"] if isinstance(length, float) else ():
        if max(abs(points[0][0]), abs(points[-1][0] - length)) > _UNMEASURED * length:
            raise InputError(
                "measured_imperfection",
                f"its {shape} runs from z = {points[0][0]:g} to {points[-1][0]:g} mm, and the member from 0 to "
                f"{length:g}; check the unit of z, and give values to within {_UNMEASURED:.0%} of each end",
            )


def _measured(member: Member, shapes: Shapes, sign: int) -> Floats:
    """Shape-preserving cubics join the measured points. An end that was not reached has the nearest one's amplitude."""
    total = np.zeros_like(member.model.nodes)
    for shape, points in member.case["measured_imperfection"]:
        z, values = np.array(points).T
        amplitudes = sign * PchipInterpolator(z, values)(member.mesh.nodes[:, 2].clip(z[0], z[-1]))
        total += shapes.measured(shape, np.radians(amplitudes) if shape == "twist" else amplitudes)
    return total


def offsets_of(member: Member, modes: Mapping[str, Floats], direction: str | None = None) -> Floats:
    """The (node, 3) offsets of the nodes of `member.model`, in mm.

    `modes` holds the arrays of the buckling stage, and of the modes stage if the imperfection `names_a_kind`.
    `direction` replaces the case's: "inward", "outward", or any other text that `directions` gives.
    """
    parts = _parts(member, modes)
    direction = direction or member.case["direction"]
    chosen = dict(text.strip().rpartition(" ")[::2] for text in direction.split(","))
    if not (set(chosen.values()) <= _SIGNS.keys() and chosen.keys() <= {"", *(part.label for part in parts)}):
        raise InputError("direction", f"{direction!r} is not one direction of this imperfection; use inward or outward")
    return _total(parts, chosen, np.zeros_like(member.model.nodes))


def directions(member: Member, modes: Mapping[str, Floats]) -> list[str]:
    """The directions to run for the case: its own, or for "worst" each choice of signs that can change the strength.

    The first choice is all inward. A choice is left out if a symmetry of the member and its load maps it onto an
    earlier one. Local shapes of many half-waves are given no sign of their own, and are ignored in that comparison.
    """
    if member.case["direction"] != "worst":
        return [member.case["direction"]]
    parts = [part for part in _parts(member, modes) if part.term.size and not part.many_local_waves()]
    labels = list(dict.fromkeys(part.label for part in parts if part.term.direction is None))
    if not labels:
        return ["inward"]
    tolerance = 0.02 * min(np.abs(part.offsets(1)).max() for part in parts)
    images, zero = symmetries(member.model), np.zeros_like(member.model.nodes)
    kept: dict[str, Floats] = {}
    for words in product(_SIGNS, repeat=len(labels)):
        chosen = dict(zip(labels, words, strict=True))
        field = _total(parts, chosen, zero)
        # Offsets along z are not compared, since an eigenmode's depend on where the member is anchored.
        gaps = (np.abs(image.of(field) - other)[:, :2].max() for image in images for other in kept.values())
        if all(gap > tolerance for gap in gaps):
            kept[", ".join(map(" ".join, chosen.items())) if len(labels) > 1 else words[0]] = field
    return list(kept)


@dataclass(frozen=True)
class _Part:
    """A term on one member."""

    term: Term
    label: str
    """Its name in the text of a direction."""
    offsets: Callable[[int], Floats]
    """At its amplitude, given +1 for inward or -1 for outward."""
    many_local_waves: Callable[[], bool]


def _total(parts: list[_Part], chosen: Mapping[str, str], zero: Floats) -> Floats:
    """`chosen` gives directions by label. Its entry "" is for all other labels, which are otherwise inward."""
    others = chosen.get("", "inward")
    return sum((part.offsets(_SIGNS[part.term.direction or chosen.get(part.label, others)]) for part in parts), zero)


def _parts(member: Member, modes: Mapping[str, Floats]) -> list[_Part]:
    shapes, found = Shapes(member), terms(member.case["imperfection"])
    named = {term.mode for term in found}
    parts = []
    for term in found:
        kind = term.mode.rpartition("-")[2]
        if part := _part(term, term.mode if kind in named else kind, member, modes, shapes):
            parts.append(part)
        elif not term.typical:
            raise AnalysisError(f"this section has no {kind} mode under this load; change the imperfection")
    return parts


def _part(term: Term, label: str, member: Member, modes: Mapping[str, Floats], shapes: Shapes) -> _Part | None:
    """None if the member has no such shape."""
    size, section = term.size * _unit(term, member), member.section
    if term.mode == "measured":
        return _Part(term, label, lambda sign: _measured(member, shapes, sign), lambda: False)
    if term.mode == "twist":
        angle = size if term.of == "radian" else size * abs(shapes.twist_per_mm)
        return _Part(term, label, lambda sign: shapes.twist(sign * angle), lambda: False)
    half_waves, shape = 1, None
    if term.mode in MODES:
        shape = _stored(modes, term.mode)
    elif term.mode in ("bow", "camber"):
        shape = shapes.flexure("minor" if term.mode == "bow" else "major")
    elif term.mode == "typical-global":
        shape = shapes.critical_global()
    # The typical distortion was measured on the lipped flanges of open sections, and would flatten a tube.
    elif not (term.typical and term.mode == "even-distortional" and len(section.walls) >= len(section.points)):
        shape, half_waves = shapes.waves(term.mode.removeprefix("even-")) or (None, 0)
    if shape is None:
        return None

    def many_local_waves() -> bool:
        if term.mode in MODES:
            kind = member.classifier.classify(shape)
            pure = kind.shares["local"] >= _LEAST_LOCAL and kind.shares["global"] <= _MOST_GLOBAL
            return pure and kind.half_waves >= _MANY_HALF_WAVES
        return term.mode == "even-local" and half_waves >= _MANY_HALF_WAVES

    return _Part(term, label, lambda sign: sign * size * shape, many_local_waves)


def _unit(term: Term, member: Member) -> float:
    if term.of is None or term.of == "radian":
        return 1.0
    if term.of in ("length", "unbraced"):
        return member.mesh.length * (member.actions.unbraced if term.of == "unbraced" else 1.0)
    if term.of != "t" and member.case["shape"] == "sfia":
        return float(getattr(Designation.of(member.case["designation"]), term.of))
    return float(member.case[term.of] or member.section.thickness.min())


def _stored(modes: Mapping[str, Floats], name: str) -> Floats:
    if name not in modes:
        raise AnalysisError(f"no buckling mode of this member is mostly {name}; change the imperfection")
    return modes[name]
