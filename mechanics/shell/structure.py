"""A model with its material and imperfection: internal forces, tangents and their factorisation."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid

from thinsweep.mechanics import threads
from thinsweep.mechanics.arrays import Floats, Integers
from thinsweep.mechanics.shell.core import element, tangent
from thinsweep.mechanics.shell.core.element import Response, Shells
from thinsweep.mechanics.shell.core.factor import Factor
from thinsweep.mechanics.shell.core.geometry import WEIGHT, element_geometry
from thinsweep.mechanics.shell.core.plasticity import LAYERS, SHARES
from thinsweep.mechanics.shell.model import ShellModel
from thinsweep.mechanics.steel.materials import Material


class Structure:
    """Holds no state of an analysis: poses and histories are passed in.

    A pose is (node, 7): position, then the unit quaternion of the rotation with its scalar part last.
    """

    def __init__(
        self,
        model: ShellModel,
        material: Material,
        imperfection: Floats | None = None,
        strength: Floats | None = None,
        residual: Floats | None = None,
    ) -> None:
        """`imperfection` moves the nodes free of stress. `strength` scales each element's yield stress.

        `residual` is an initial stress along z, as (element, point, layer). It need not be in balance.
        """
        self.model, self.material = model, material
        count = len(model.elements)
        nodes = model.nodes if imperfection is None else model.nodes + imperfection
        self.rest = np.ascontiguousarray(np.column_stack([nodes, np.zeros_like(nodes), np.ones(len(nodes))]))
        self.virgin = np.zeros((count, 9, LAYERS, 4))
        """The history before any load."""
        self.shells = Shells(
            model.elements,
            model.master,
            model.thickness,
            np.ones(count) if strength is None else np.ascontiguousarray(strength, dtype=float),
            element_geometry(nodes[model.elements]),
            np.zeros((count + -(-len(model.links) // 81), 9, 9)),
            float(material.E),
            float(material.nu),
            np.ascontiguousarray(material.hardening, dtype=float),
        )
        self._link_stiffness = model.connectors.stiffnesses(material.E, model.thickness.max())
        self._parts = np.array_split(np.arange(count), len(model.dissection.branches))
        self._internal = np.empty(model.element_equations.shape)
        self.unloaded = self._blank_response()
        self._respond(self.shells, self.rest, self.virgin, self.unloaded, True)
        if residual is not None:
            c, s = self.shells.geometry.axes[:, :, 2].T
            nu = material.nu
            strain = np.column_stack([c * c - nu * s * s, s * s - nu * c * c, 2 * (1 + nu) * c * s]) / material.E
            self.virgin[..., :3] = -residual[..., None] * strain[:, None, None]

    def moved(self, pose: Floats, change: Floats) -> Floats:
        """The pose after the unknowns change."""
        return element.move(pose, change, self.model.equations, self.model.master, self.rest)

    def respond(self, pose: Floats, history: Floats, reuse: Response | None = None) -> Response:
        """The response at `pose`, reached in one increment from `history`. It may overwrite `reuse`."""
        response = reuse or self._blank_response()
        self._respond(self.shells, pose, history, response)
        return response

    def linearised(self, start: Floats, change: Floats, pose: Floats, history: Floats) -> tuple[Response, Floats]:
        """The response at `pose` of a mixed formulation, and the internal force for its Newton step.

        A straight step of a thin wall that turns stretches it by the square of the angle. That false membrane stress
        spoils the tangent. Here the strains are unknowns of their own, extrapolated linearly along `change` from the
        pose `start` (Magisano, Leonetti and Garcea, 2017), and their gap to the true strains enters the force linearly.
        """
        h, before = 1e-4, self._strains(start)
        gap = self._strains(pose) - before - (self._strains(self.moved(start, h * change)) - before) / h
        response, nearer = self._blank_response(), self._scratch
        for share, out in ((1.0, response), (1 - h, nearer)):
            shells = self.shells._replace(unstrained=self.shells.unstrained + share * gap)
            self._respond(shells, pose, history, out)
        return response, response.force + (nearer.force - response.force) / h

    def dissipation(self, history: Floats) -> float:
        """The plastic work done so far: the integral of yield stress over equivalent plastic strain and volume."""
        where = np.nonzero(history[..., 3])
        strain, stress = self.material.hardening.T
        if not len(where[0]):
            return 0.0
        work = np.interp(history[..., 3][where], strain, cumulative_trapezoid(stress, strain, initial=0))
        work += stress[-1] * (history[..., 3][where] - strain[-1]).clip(0)
        elements, points, layers = where
        volume = self.shells.geometry.jacobian[elements, points] * WEIGHT[points] * SHARES[layers]
        return float(work @ (volume * (self.model.thickness * self.shells.strength)[elements]))

    def tangents(self, pose: Floats, response: Response, material: bool = True) -> Floats:
        """Element tangent matrices; without `material`, their geometric part alone."""
        matrices, write = np.empty((len(self._internal), 54, 54)), self._tangents(pose, response, material)
        parts = np.array_split(np.arange(len(matrices)), len(self._parts))
        threads.share(lambda some, _: write(some, matrices[some[0] :]), parts)
        return matrices

    def factorise(self, pose: Floats, response: Response) -> Factor:
        """The factors of the tangent, in single precision and valid until the next call."""
        self.factor.factorise(self._tangents(pose, response, True), single=True)
        return self.factor

    def multiply(self, matrices: Floats, vector: Floats) -> Floats:
        """The sum of the element matrices, times a vector of unknowns."""
        places, total = self.model.element_equations, np.empty(self.model.size)
        element.assemble((matrices @ np.append(vector, 0.0)[places][:, :, None])[:, :, 0], places, total)
        return total

    @cached_property
    def factor(self) -> Factor:
        return Factor(self.model.dissection)

    @cached_property
    def linear_solution(self) -> Floats:
        """The unknowns under the reference load, by linear theory. Whoever has them already may set them."""
        self.factor.factorise(self._tangents(self.rest, self.unloaded, True))
        return self.factor.solve(self.model.load_vector)

    @cached_property
    def linear_response(self) -> Response:
        """Resultants and von Mises stresses under the reference load, by linear theory."""
        motion = self.model.nodal(self.linear_solution)
        size = np.abs(motion[:, :3]).max() / self.model.thickness.min() + np.abs(motion[:, 3:]).max()
        # A central difference of the exact kinematics, far below yield, is linear to about nine digits.
        h = 1e-4 / size
        ahead, behind = (
            self.respond(self.moved(self.rest, sign * h * self.linear_solution), 0 * self.virgin) for sign in (1, -1)
        )
        return self.unloaded._replace(
            resultants=(ahead.resultants - behind.resultants) / (2 * h),
            mises=(ahead.mises + behind.mises) / (2 * h),
        )

    def _respond(self, shells: Shells, pose: Floats, history: Floats, out: Response, at_rest: bool = False) -> None:
        model, internal = self.model, self._internal
        threads.share(lambda some, _: element.respond(shells, some, pose, history, out, internal, at_rest), self._parts)
        if model.links:
            measures, unstrained = model.connectors.measures(pose), self._of_links(shells.unstrained)
            if at_rest:
                unstrained[:] = measures
            tensions = self._of_links(out.resultants)
            tensions[:] = self._link_stiffness * (measures - unstrained)
            internal[len(model.elements) :] = model.connectors.forces(pose, tensions)
        element.assemble(internal, model.element_equations, out.force)

    def _tangents(self, pose: Floats, response: Response, material: bool) -> Callable[[Integers, Floats], None]:
        """The function that writes the tangent matrices of some elements."""
        model, count = self.model, len(self.model.elements)
        if not model.links:
            return lambda some, out: tangent.tangents(self.shells, some, pose, response, material, out)
        links = model.connectors.matrices(pose, self._of_links(response.resultants), material * self._link_stiffness)

        def write(some: Integers, out: Floats) -> None:
            tangent.tangents(self.shells, some, pose, response, material, out)
            out[np.flatnonzero(some >= count)] = links[some[some >= count] - count]

        return write

    def _of_links(self, table: Floats) -> Floats:
        """Tables of strains and of resultants hold those of the links after the rows of the shells."""
        return table[len(self.model.elements) :].reshape(-1)[: len(self.model.links)]

    def _strains(self, pose: Floats) -> Floats:
        """(element, strain, point): the strain measures of a pose."""
        measures = np.zeros_like(self.shells.unstrained)
        self._respond(self.shells._replace(unstrained=measures), pose, self.unloaded.history, self._scratch, True)
        return measures

    @cached_property
    def _scratch(self) -> Response:
        return self._blank_response()

    def _blank_response(self) -> Response:
        count = len(self.model.elements)
        return Response(
            force=np.empty(self.model.size),
            resultants=np.zeros_like(self.shells.unstrained),
            mises=np.empty((count, 9)),
            layered=np.empty((count, 9), dtype=bool),
            moduli=np.empty((count, 9, 6, 6)),
            history=np.empty((count, 9, LAYERS, 4)),
        )
