"""The unloaded state of a member with residual stress.

The stress relaxes near free ends and holes, as it does where steel is cut, and may buckle a slender wall.
"""

import numpy as np

from thinsweep.mechanics.errors import AnalysisError
from thinsweep.mechanics.shell.minimisation import Equilibrium, Minimiser
from thinsweep.mechanics.shell.structure import Structure

_UNLOADED = 1e-5
"""A load below this share of that at first yield counts as none."""


def relaxed(structure: Structure) -> Equilibrium:
    """The stable state at no load. It is found at a held displacement, which is let go until it takes no load."""
    first_yield = structure.material.first_yield / float(structure.linear_response.mises.max())
    pose, change = structure.rest, np.zeros(structure.model.size)
    for _ in range(12):
        found = Minimiser(structure, structure.virgin, 0.1 * first_yield).minimise(pose, change, 100)
        if found is None or found.rate[-1] <= 0:
            break
        if abs(found.load) < _UNLOADED * first_yield and found.stable:
            return found
        pose, change = found.pose, -found.load / found.rate[-1] * found.rate[:-1]
    raise AnalysisError("the member has no stable state under its residual stresses alone; reduce them")
