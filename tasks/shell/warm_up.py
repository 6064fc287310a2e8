"""Compiling the shell kernels ahead of their use."""

import numpy as np

from thinsweep.mechanics.shell.model import ShellModel
from thinsweep.mechanics.shell.structure import Structure
from thinsweep.mechanics.steel.materials import Material
from thinsweep.tasks.strip import section


def warm_up() -> None:
    """Load a clamped plate of one element, which calls every kernel. Even imperfections need the strips' too."""
    section.warm_up()
    nodes = np.array([(x, y, 0.0) for y in range(3) for x in range(3)])
    model = ShellModel.free(nodes, np.arange(9)[None], 0.1)
    model.held[:3] = True
    model.load[-1, 2] = 1.0
    structure = Structure(model, Material(1.0, 0.3))
    structure.factorise(structure.rest, structure.linear_response).solve(model.load_vector)
