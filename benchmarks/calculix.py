"""The strengths of thinsweep and CalculiX side by side. Needs `ccx` on the PATH.

    python benchmarks/calculix.py stubs     # strength after a snap, against a dynamic step
    python benchmarks/calculix.py members   # a dozen beams and columns: strengths on ever finer meshes
    python benchmarks/calculix.py loads     # the same under transverse and eccentric loads
    python benchmarks/calculix.py outliers  # the same for random members far below the DSM

Each prints the tables of docs/calculix.md. CalculiX's results are kept in runs/calculix, so a second run repeats only
ours.
"""

import os

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import argparse
from typing import Any, NamedTuple

import numpy as np
from calculix_members import LOADED, MEMBERS, OUTLIERS, STUBS, member_runs, stub_runs

import thinsweep

FINER = 1.5
"""Our last mesh has elements this many times smaller than those of the last mesh in a member's list."""


class Ours(NamedTuple):
    """Loads in N or N mm."""

    strength: float
    first_peak: float


def ours(parameters: dict[str, object], mesh: float | str) -> Ours:
    found = thinsweep.solve("collapse", **parameters, mesh=mesh)
    letter = "M" if "Mu" in found else "P"
    return Ours(float(found[f"{letter}u"]), float(found.get(f"{letter}_first_peak", np.nan)))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def change(new: float, old: float) -> str:
    return f"{new / old - 1:+.1%}".replace("-", "−")


def sequence(strengths: list[float], unit: float) -> tuple[str, str]:
    """The strengths on ever finer meshes, and the last change."""
    last = change(*strengths[:-3:-1]) if len(strengths) > 1 else ""
    return ", ".join(f"{strength / unit:#.4g}" for strength in strengths), last


def stubs(compute: bool) -> None:
    header(
        *("Stub", "Sizes, mm", "CalculiX, kN", "Ours, kN", "Our first peak", "Ours at the default mesh"),
        *("CalculiX over ours", "Kinetic energy", "Damping work"),
    )
    for name, (parameters, sizes) in STUBS.items():
        theirs = [result for *_, result in stub_runs(name, compute)]
        found = [ours(parameters, size) for size in (*sizes, sizes[-1] / FINER)]
        last = theirs[-1]
        internal, kinetic, damped = last.energies[last.peak]
        row(
            *(name, ", ".join(map(str, sizes[: len(theirs)])), sequence([each.strength for each in theirs], 1e3)[0]),
            *(sequence([each.strength for each in found], 1e3)[0], f"{found[-1].first_peak / 1e3:.1f}"),
            *(f"{ours(parameters, 'normal').strength / 1e3:#.4g}", change(last.strength, found[-1].strength)),
            *(f"{kinetic / internal:.0e}", f"{damped / internal:.2%}"),
        )


def members(compute: bool, chosen: dict[str, Any]) -> None:
    header(
        *("Member", "Sizes, mm", "CalculiX", "Last change", "Ours", "Last change"),
        *("CalculiX over ours", "Our default mesh over ours"),
    )
    for name, (parameters, sizes) in chosen.items():
        runs = list(member_runs(name, compute))
        theirs = [result.strength for *_, result in runs]
        found = [ours(parameters, size) for size in (*sizes, sizes[-1] / FINER)]
        unit, best = 1e3 if parameters.get("load") in ("compression", "beam-column") else 1e6, found[-1].strength
        row(
            *(name, ", ".join(map(str, sizes[: len(runs)])), *sequence(theirs, unit)),
            *sequence([each.strength for each in found], unit),
            *(change(theirs[-1], best), change(ours(parameters, "normal").strength, best)),
        )


def main() -> None:
    chosen = {"members": MEMBERS, "loads": LOADED, "outliers": OUTLIERS}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=("stubs", *chosen))
    parser.add_argument("--cached", action="store_true", help="leave out the meshes that CalculiX has not yet run")
    given = parser.parse_args()
    if given.part == "stubs":
        stubs(not given.cached)
    else:
        members(not given.cached, chosen[given.part])


if __name__ == "__main__":
    main()
