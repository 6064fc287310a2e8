"""Von Mises plasticity in plane stress with isotropic hardening, integrated through the thickness.

Strains are (εxx, εyy, γxy). The history of a layer is its plastic strain, then the equivalent plastic strain.
A `curve` has rows of (equivalent plastic strain, yield stress σy), and `strength` scales its stresses.
The routines work on one point of each element of a batch, in `Lanes`.
"""

import numpy as np

from thinsweep.mechanics.arrays import Floats
from thinsweep.mechanics.compiled import index, routine
from thinsweep.mechanics.shell.core.lanes import LANES, Lanes, in_any, lane, spread, sqrt, where, with_lane
from thinsweep.mechanics.shell.core.tables import Table
from thinsweep.mechanics.shell.core.vectors import Vector, dot, get, mix, put, zero

# Simpson's rule gives both the elastic and the fully plastic moment exactly, and samples the surfaces.
LEVELS = np.array([-0.5, -0.25, 0.0, 0.25, 0.5])
SHARES = np.array([1.0, 4.0, 2.0, 4.0, 1.0]) / 12
LAYERS = len(LEVELS)


@routine
def hooke(E: float, nu: float, strain: Vector) -> Vector:
    """The elastic plane stress (σxx, σyy, τxy), for Young's modulus E and Poisson's ratio nu."""
    plate = E / (1 - nu * nu)
    return (
        plate * (strain[0] + nu * strain[1]),
        plate * (strain[1] + nu * strain[0]),
        plate * (1 - nu) / 2 * strain[2],
    )


@routine
def mises(s: Vector) -> Lanes:
    """The von Mises stress σ̄ of a plane stress."""
    return sqrt(s[0] * s[0] + s[1] * s[1] - s[0] * s[1] + 3 * s[2] * s[2])


@routine
def larger(a: Lanes, b: Lanes) -> Lanes:
    greatest: Lanes = where(a < b, b, a)
    return greatest


@routine
def _segment(curve: Floats, strain: float) -> tuple[float, float]:
    """The yield stress and its slope at one equivalent plastic strain."""
    low, high = 0, len(curve) - 1
    if strain >= curve[high, 0]:
        return curve[high, 1], 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if curve[middle, 0] <= strain:
            low = middle
        else:
            high = middle
    slope = (curve[high, 1] - curve[low, 1]) / (curve[high, 0] - curve[low, 0])
    return curve[low, 1] + slope * (strain - curve[low, 0]), slope


@routine
def _yield_stress(curve: Floats, strength: Lanes, strain: Lanes) -> tuple[Lanes, Lanes]:
    """The yield stress and its slope."""
    stress, slope = spread(curve[-1, 1]), spread(0.0)
    if len(curve) > 1:
        for i in range(LANES):
            found = _segment(curve, lane(strain, i))
            stress, slope = with_lane(stress, found[0], i), with_lane(slope, found[1], i)
    return strength * stress, where(slope, strength * slope, 0.0)


@routine
def _plastic_multiplier(
    mean: Lanes, deviator: Lanes, a: float, b: float, curve: Floats, strength: Lanes, strain: Lanes
) -> tuple[Lanes, Lanes]:
    """Solve σy(strain + x σ̄) = σ̄ for x, where σ̄² = mean / (1 + a x)² + deviator / (1 + b x)².

    `mean` and `deviator` are the two parts of the trial σ̄², a and b the moduli at which they shrink, and `strain`
    the equivalent plastic strain so far. Returns the plastic multiplier x, which is zero within the yield surface, and
    the hardening slope H. σy/σ̄ is nearly linear in x, so Newton's method needs few steps; a bracket guards it against
    the kinks of the curve.
    """
    x = low = slope = spread(0.0)
    p, q, high = spread(1.0), spread(1.0), spread(np.inf)
    for _ in range(60):
        stress = sqrt(mean * p * p + deviator * q * q)
        limit, slope = _yield_stress(curve, strength, strain + x * stress)
        outside, inside = limit < (1 - 1e-11) * stress, (limit > (1 + 1e-11) * stress) * (x > 0.0)
        if not in_any(outside + inside):
            break
        low, high = where(outside, x, low), where(inside, x, high)
        falling = a * mean * p * p * p + b * deviator * q * q * q
        squared = stress * stress
        newton = x - (limit - stress) * squared / (slope * stress * (squared - x * falling) + limit * falling)
        x = where(outside + inside, where((low < newton) * (newton < high), newton, (low + high) / 2), x)
        p, q = 1 / (1 + a * x), 1 / (1 + b * x)
    return x, slope


@routine
def integrate_layers(
    E: float,
    nu: float,
    curve: Floats,
    strength: Lanes,
    t: Lanes,
    stretch: Vector,
    curvature: Vector,
    history: Table,
    moduli: Table,
) -> tuple[Vector, Vector, Lanes]:
    """Return the forces, the moments and the largest von Mises stress at one point of a shell.

    This is the return mapping. t is the thickness, the strain at a height z is `stretch` + z `curvature`, and
    `history` is the last converged one. Updates it, and writes the consistent 6 × 6 tangent into `moduli`.

    With σ̄² = σᵀ P σ, backward Euler gives Δεp = x P σ. P and the elastic moduli C share their eigenvectors,
    the mean stress and the deviator, so each of those simply shrinks (Simo and Taylor, 1986):

    1. Trial stress: σ = C (ε − εp). If σ̄ ≤ σy it stands.
    2. Find the x that brings σ̄ onto the yield surface.
    3. Tangent: Ξ − Ξn ⊗ Ξn / (n · Ξn + H σ̄² / (1 − H x)), with Ξ = (C⁻¹ + x P)⁻¹ and n = P σ.
    """
    bulk, shear = E / (2 * (1 - nu)), E / (2 * (1 + nu))
    force = moment = zero()
    largest = spread(0.0)
    # The moments of order 0, 1 and 2 of the tangent: its diagonal, and its entries (1, 2), (0, 2) and (0, 1).
    on0 = on1 = on2 = off0 = off1 = off2 = zero()
    for layer in range(LAYERS):
        z, share = t * LEVELS[layer], t * SHARES[layer]
        plastic, hardened = get(history, layer, index(0)), history[layer, 3]
        # 1.
        s = hooke(E, nu, mix(1.0, mix(1.0, stretch, z, curvature), -1.0, plastic))
        stress = mises(s)
        k, g, soft, flow = spread(bulk), spread(shear), spread(0.0), zero()
        if in_any(stress > strength * curve[0, 1]):
            # 2.
            p, q = (s[0] + s[1]) / 2, (s[0] - s[1]) / 2
            x, H = _plastic_multiplier(p * p, 3 * (q * q + s[2] * s[2]), bulk, 3 * shear, curve, strength, hardened)
            k, g = bulk / (1 + bulk * x), shear / (1 + 3 * shear * x)
            p, q = p * k / bulk, q * g / shear
            s = (p + q, p - q, s[2] * g / shear)
            stress = mises(s)
            n = (s[0] - s[1] / 2, s[1] - s[0] / 2, 3 * s[2])
            plastic, hardened = mix(1.0, plastic, x, n), hardened + x * stress
            # 3.
            flow = (k * p + 3 * g * q, k * p - 3 * g * q, g * n[2])
            soft = where(x, (1 - H * x) / (dot(n, flow) * (1 - H * x) + H * stress * stress), 0.0)
            put(history, layer, index(0), plastic)
            history[layer, 3] = hardened
        force, moment = mix(1.0, force, share, s), mix(1.0, moment, share * z, s)
        largest = larger(largest, stress)
        f0, f1, f2 = flow
        on = (k + g - soft * f0 * f0, k + g - soft * f1 * f1, g - soft * f2 * f2)
        off = (0.0 - soft * f1 * f2, 0.0 - soft * f0 * f2, k - g - soft * f0 * f1)
        on0, on1, on2 = mix(1.0, on0, share, on), mix(1.0, on1, share * z, on), mix(1.0, on2, share * z * z, on)
        off0, off1 = mix(1.0, off0, share, off), mix(1.0, off1, share * z, off)
        off2 = mix(1.0, off2, share * z * z, off)
    for row, column, on, off in ((0, 0, on0, off0), (0, 3, on1, off1), (3, 0, on1, off1), (3, 3, on2, off2)):
        put(moduli, row, column, (on[0], off[2], off[1]))
        put(moduli, row + 1, column, (off[2], on[1], off[0]))
        put(moduli, row + 2, column, (off[1], off[0], on[2]))
    return force, moment, largest
