"""Following an equilibrium path to collapse, as a testing machine would under slowly growing displacement.

The arc-length method follows the path for as long as the machine could hold it. From the first snap or bifurcation
on, each increment is a search for the next stable state under displacement control.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from thinsweep.mechanics.arrays import Floats
from thinsweep.mechanics.shell import displacement_control, ending
from thinsweep.mechanics.shell.ending import CONJUGATE, Goal
from thinsweep.mechanics.shell.gauges import Gauges
from thinsweep.mechanics.shell.increments import Control, Point, Stalled, Stepper
from thinsweep.mechanics.shell.structure import Structure

TRAIL = 3
"""How many of its last points a run keeps, in order to step back."""
_OVERSHOOT = 1.03
"""An increment that passes a limit of the goal by more than this factor is shortened."""
_HANDOVER = 0.08
"""If an increment of this share of the displacement does not converge, displacement control is the cheaper way on."""


@dataclass(frozen=True)
class Remedy:
    name: str
    control: Control
    steps_back: int = 0


LADDER = (
    Remedy("none", Control()),
    Remedy("smaller steps", Control(caution=3.0, patience=12)),
    Remedy("step back", Control(caution=2.0, patience=24), steps_back=TRAIL - 1),
)
"""What is tried, in turn, when no increment converges."""


@dataclass(frozen=True, eq=False)
class Run:
    """A path so far. It is all that has to be kept in order to go on."""

    trail: tuple[Point, ...]
    """The last few points, newest last."""
    path: Floats
    """With the columns that `ending` names."""
    peak_pose: Floats
    peak_mises: Floats
    rung: int = 0
    """The remedy of `LADDER` that is in force."""

    @classmethod
    def starting_at(cls, point: Point, row: Floats) -> "Run":
        return cls((point,), row[None], point.pose, point.mises)

    @property
    def point(self) -> Point:
        return self.trail[-1]

    @property
    def peak(self) -> int:
        return ending.peak(self.path)

    def extended(self, point: Point, row: Floats) -> "Run":
        return self._ending_at((*self.trail[1 - TRAIL :], point), np.vstack([self.path, row]))

    def with_next_remedy(self) -> "Run":
        # A step back never gives up a peak that has been passed.
        room = len(self.path) - 1 - self.peak if ending.fall(self.path) else TRAIL
        back = min(LADDER[self.rung + 1].steps_back, len(self.trail) - 1, room)
        run = self._ending_at(self.trail[: len(self.trail) - back], self.path[: len(self.path) - back])
        return replace(run, rung=self.rung + 1)

    def _ending_at(self, trail: tuple[Point, ...], path: Floats) -> "Run":
        run = replace(self, trail=trail, path=path)
        at_peak = run.peak == len(path) - 1
        return replace(run, peak_pose=run.point.pose, peak_mises=run.point.mises) if at_peak else run


class Follower:
    """With `switch`, the path is left where it loses stability. Without, it is kept to as far as its first peak.

    `caution` divides the size of the steps.
    """

    def __init__(self, structure: Structure, goal: Goal, switch: bool = True, caution: float = 1.0) -> None:
        self._structure, self._goal, self._switch, self._caution = structure, goal, switch, caution
        self._gauges = Gauges(structure.model)

    def start(self, critical: float) -> Run:
        """The unloaded state. `critical` is the size of load, such as the buckling load, that sets the first step."""
        point = Stepper(self._structure, Control()).start(critical / 4)
        return Run.starting_at(point, self._row(point))

    def follow(self, run: Run) -> Iterator[Run]:
        """Yield the run after each increment or new remedy, until its goal. Raises `Stalled` with no remedy left."""
        while not self._goal.reached(run.path):
            try:
                run = self._advanced(run)
            except Stalled:
                if run.rung == len(LADDER) - 1:
                    raise
                run = run.with_next_remedy()
            yield run

    def _advanced(self, run: Run) -> Run:
        """The run after one increment, which ends near any limit that it passes."""
        origin = run.point
        for _ in range(4):
            point = self._increment(run, origin)
            row = self._row(point)
            before, after = (self._goal.usage(each).max() for each in (run.path[-1], row))
            if after < _OVERSHOOT or point.load < origin.highest:
                break
            travel = (row[CONJUGATE] - origin.conjugate) * (1.01 - before) / (after - before)
            origin = replace(origin, step=abs(travel / self._speed(origin)))
        return run.extended(point, row)

    def _increment(self, run: Run, origin: Point) -> Point:
        control = LADDER[run.rung].control
        control = replace(control, caution=self._caution * control.caution)
        bifurcates, staying = False, not self._switch and ending.first_peak(run.path) is None
        if not origin.controlled and (self._holds(origin) or origin.rising):
            with contextlib.suppress(Stalled):
                point = Stepper(self._structure, control).advance(origin, -np.inf if staying else _HANDOVER)
                if self._holds(point) or (staying and point.conjugate > 0):
                    return point
                bifurcates = origin.rising and point.negative > (not point.rising)
        if not origin.conjugate > 0:
            raise Stalled
        point = displacement_control.advance(
            self._structure, control, origin, lambda each: self._goal.reached(np.vstack([run.path, self._row(each)]))
        )
        return replace(point, switched=point.switched or bifurcates)

    def _speed(self, point: Point) -> float:
        """The growth of the displacement on which the load works, along the tangent."""
        return float(self._structure.model.load_vector @ point.tangent[:-1])

    def _holds(self, point: Point) -> bool:
        """Whether a state is stable under displacement control."""
        return point.negative == (not point.rising) and self._speed(point) > 0

    def _row(self, point: Point) -> Floats:
        structure, row = self._structure, np.zeros(ending.COLUMNS)
        twists = self._gauges.rigid_motion(structure.rest, point.pose)[1]
        row[ending.LOAD], row[CONJUGATE] = point.load, point.conjugate
        row[ending.DEFLECTION] = np.linalg.norm(point.pose[:, :2] - structure.rest[:, :2], axis=1).max()
        row[ending.TWIST], row[ending.STRAIN] = np.degrees(np.abs(twists).max()), point.strain
        row[ending.DISSIPATION] = structure.dissipation(point.history)
        row[ending.UNSTABLE], row[ending.SWITCHED] = not self._holds(point), point.switched
        row[ending.RISING] = point.rising
        return row
