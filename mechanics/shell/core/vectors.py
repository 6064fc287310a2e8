"""Three-component vectors as tuples, which compiled code keeps in registers.

The components are floats in an array, or `Lanes` in a table.
"""

from thinsweep.mechanics.arrays import Floats
from thinsweep.mechanics.compiled import index, routine
from thinsweep.mechanics.shell.core.lanes import spread

Vector = tuple[float, float, float]


@routine
def get(array: Floats, i: int, j: int) -> Vector:
    """The three entries from `array[i, j]` onward."""
    return array[i, j], array[i, j + 1], array[i, j + 2]


@routine
def put(array: Floats, i: int, j: int, v: Vector) -> None:
    array[i, j], array[i, j + 1], array[i, j + 2] = v


@routine
def zero() -> Vector:
    """In `Lanes`."""
    return spread(0.0), spread(0.0), spread(0.0)


@routine
def add(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@routine
def times(a: float, u: Vector) -> Vector:
    return a * u[0], a * u[1], a * u[2]


@routine
def mix(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a u + b v."""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@routine
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@routine
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@routine
def turned(pose: Floats, node: int, v: Vector) -> Vector:
    """v rotated by the unit quaternion (vector part, scalar part) in `pose[node, 3:]`."""
    axis = pose[node, 3], pose[node, 4], pose[node, 5]
    twice = times(2.0, cross(axis, v))
    return add(mix(1.0, v, pose[node, 6], twice), cross(axis, twice))


@routine
def apply(T: Floats, v: Vector) -> Vector:
    """T v, for a 3 × 3 matrix T."""
    return dot(get(T, index(0), index(0)), v), dot(get(T, index(1), index(0)), v), dot(get(T, index(2), index(0)), v)


@routine
def apply_transpose(T: Floats, v: Vector) -> Vector:
    """Tᵀ v."""
    first, second, third = get(T, index(0), index(0)), get(T, index(1), index(0)), get(T, index(2), index(0))
    return add(mix(v[0], first, v[1], second), times(v[2], third))
