"""The primitive measures from which all joints, members and contacts are made.

Each kind sets its row's gradient, and returns its measure, the measure's rate, and its bias: what its second
derivative would be at zero acceleration. Marker a is the row's first entry, and b its second.
"""

import math

from .jit import inlined, inner
from .struct import Floats
from .system import ANGLE, AXIS, DISTANCE, NODE, ON_BODY, ROLL, SLIDE, SQUARE, STICK, System
from .vectors import ZERO, Vector, add, add_times, cross, dot, norm, sub, times


@inlined
def spread_wrench(system: System, marker: int, force: Vector, moment: Vector) -> tuple[Vector, Vector]:
    """A force and moment at a marker on a body, in the body's columns. In the plane, the moment comes first."""
    moment = add(moment, cross(system.markers.arm[marker], force))
    if system.dimension == 2:
        return (force[0], force[1], moment[2]), ZERO
    axes = system.bodies.axes[system.markers.body[marker]]
    return force, (dot(axes[0], moment), dot(axes[1], moment), dot(axes[2], moment))


@inlined
def _set_gradient(system: System, entry: int, force: Vector, moment: Vector) -> None:
    rows = system.rows
    marker, at, value = rows.entry_marker[entry], rows.entry_value[entry], rows.value
    if rows.entry_is_wanted[entry]:
        rows.entry_force[entry], rows.entry_moment[entry] = force, moment
    kind = system.markers.kind[marker]
    if kind == NODE:
        value[at], value[at + 1] = force[0], force[1]
        if system.dimension == 3:
            value[at + 2] = force[2]
    elif kind == ON_BODY:
        first, second = spread_wrench(system, marker, force, moment)
        value[at], value[at + 1], value[at + 2] = first
        if system.dimension == 3:
            value[at + 3], value[at + 4], value[at + 5] = second


@inlined
def _relative(system: System, entry: int) -> tuple[Vector, Vector, Vector]:
    """Position, velocity and acceleration of the next entry's marker against this one's."""
    markers = system.markers
    a, b = system.rows.entry_marker[entry], system.rows.entry_marker[entry + 1]
    return (
        sub(markers.position[b], markers.position[a]),
        sub(markers.velocity[b], markers.velocity[a]),
        sub(markers.acceleration[b], markers.acceleration[a]),
    )


@inlined
def _direction(system: System, marker: int) -> tuple[Vector, Vector, Vector]:
    """A direction marker, its rate and its acceleration."""
    markers = system.markers
    arm = markers.arm[marker]
    return arm, cross(system.bodies.omega[markers.body[marker]], arm), markers.acceleration[marker]


@inlined
def _stretch(system: System, entry: int) -> tuple[Vector, Vector]:
    """The direction from this entry's marker to the next, and the measures of their distance."""
    offset, velocity, acceleration = _relative(system, entry)
    length = norm(offset)
    inverse = 1.0 / (length + 1e-100)
    along = times(inverse, offset)
    rate = dot(along, velocity)
    return along, (length, rate, dot(along, acceleration) + (dot(velocity, velocity) - rate * rate) * inverse)


@inner
def _path(system: System, row: int) -> Vector:
    """The length of a line through all of the row's markers."""
    measures, before = ZERO, ZERO
    last = system.rows.first_entry[row + 1] - 1
    for entry in range(system.rows.first_entry[row], last + 1):
        along = ZERO
        if entry < last:
            along, piece = _stretch(system, entry)
            measures = add(measures, piece)
        _set_gradient(system, entry, sub(before, along), ZERO)
        before = along
    return measures


@inlined
def _product(a: tuple[Vector, Vector, Vector], b: tuple[Vector, Vector, Vector]) -> Vector:
    """The dot product of two moving vectors, with its derivatives."""
    rate = dot(a[1], b[0]) + dot(a[0], b[1])
    return dot(a[0], b[0]), rate, dot(a[2], b[0]) + 2.0 * dot(a[1], b[1]) + dot(a[0], b[2])


@inlined
def _angle(system: System, row: int, entry: int) -> tuple[Vector, Vector]:
    """The axis and the turning of b against a about it. In space, u is the axis and w the first of three
    directions square to it: one on a, the next a quarter turn on from that, and the first again on b."""
    rows, bodies, markers = system.rows, system.bodies, system.markers
    a, b = markers.body[rows.entry_marker[entry]], markers.body[rows.entry_marker[entry + 1]]
    omega = sub(bodies.omega[b], bodies.omega[a])
    if system.dimension == 2:
        return (0.0, 0.0, 1.0), (bodies.angle[b] - bodies.angle[a], omega[2], 0.0)
    axis, axis_rate, _ = _direction(system, rows.u[row])
    hand = markers.arm[rows.w[row] + 2]
    angle = math.atan2(dot(hand, markers.arm[rows.w[row] + 1]), dot(hand, markers.arm[rows.w[row]]))
    angle += 2.0 * math.pi * math.floor((system.state[rows.state[row]] - angle) / (2.0 * math.pi) + 0.5)
    system.slope[rows.state[row]] = dot(axis, omega)
    return axis, (angle, dot(axis, omega), dot(axis_rate, omega) + dot(axis, sub(bodies.alpha[b], bodies.alpha[a])))


@inlined
def _rolling(system: System, row: int, entry: int) -> tuple[Vector, Vector]:
    """The arm to a disk's contact, and the motion of its material there along the row's direction.

    Marker b is the centre, u the axis scaled by the radius, and w the ground's normal.
    """
    rows, markers = system.rows, system.markers
    body, direction = markers.body[rows.entry_marker[entry + 1]], rows.direction[row]
    axis, axis_rate, _ = _direction(system, rows.u[row])
    normal, square = markers.arm[rows.w[row]], dot(axis, axis)
    upward = add_times(normal, -dot(normal, axis) / square, axis)
    upward_rate = times(-1.0 / square, add_times(times(dot(normal, axis_rate), axis), dot(normal, axis), axis_rate))
    scale = -math.sqrt(square) / norm(upward)
    arm = times(scale, upward)
    arm_rate = times(scale, add_times(upward_rate, -dot(upward, upward_rate) / dot(upward, upward), upward))
    offset, velocity, acceleration = _relative(system, entry)
    omega, lever = system.bodies.omega[body], cross(arm, direction)
    measure = dot(direction, add(offset, arm)) + lever[2] * system.bodies.angle[body]
    bias = dot(direction, add(acceleration, cross(omega, arm_rate))) + dot(lever, system.bodies.alpha[body])
    return lever, (measure, dot(direction, velocity) + dot(lever, omega), bias)


@inner
def _turning_row(system: System, row: int, entry: int) -> Vector:
    rows = system.rows
    kind, force, moment_a, moment_b = rows.kind[row], ZERO, ZERO, ZERO
    if kind == SLIDE:  # b's distance from a along u, which turns with a
        along, relative = _direction(system, rows.u[row]), _relative(system, entry)
        measures, force, moment_a = _product(along, relative), along[0], cross(along[0], relative[0])
    elif kind == STICK:  # along a direction in a plane, which the state turns toward u
        angle, (_, velocity, acceleration) = system.state[rows.state[row]], _relative(system, entry)
        force = add_times(times(math.cos(angle), rows.direction[row]), math.sin(angle), system.markers.arm[rows.u[row]])
        measures = (0.0, dot(force, velocity), dot(force, acceleration))
    elif kind == ROLL:
        moment_b, measures = _rolling(system, row, entry)
        force = rows.direction[row]
    else:
        if kind == SQUARE:  # the cosine between u on a and w on b
            u, w = _direction(system, rows.u[row]), _direction(system, rows.w[row])
            measures, moment_b = _product(u, w), cross(w[0], u[0])
        elif kind == ANGLE:
            moment_b, measures = _angle(system, row, entry)
        else:
            return _path(system, row)
        moment_a = times(-1.0, moment_b)
    _set_gradient(system, entry, times(-1.0, force), moment_a)
    _set_gradient(system, entry + 1, force, moment_b)
    return measures


@inner
def update_rows(system: System) -> None:
    rows, signals = system.rows, system.signals
    for row in range(rows.count):
        kind, entry = rows.kind[row], rows.first_entry[row]
        if kind <= AXIS:
            if kind == DISTANCE:
                along, measures = _stretch(system, entry)
            else:  # b's distance from a along a fixed direction
                along = rows.direction[row]
                offset, velocity, acceleration = _relative(system, entry)
                measures = (dot(along, offset), dot(along, velocity), dot(along, acceleration))
            _set_gradient(system, entry, times(-1.0, along), ZERO)
            _set_gradient(system, entry + 1, along, ZERO)
        else:
            measures = _turning_row(system, row, entry)
        signal = rows.signal[row]
        if signal:
            measures = sub(measures, (signals.value[signal], signals.rate[signal], signals.acceleration[signal]))
        rows.gap[row] = measures[0] - rows.offset[row] if rows.holonomic[row] else 0.0
        rows.rate[row], rows.bias[row] = measures[1], measures[2]


@inlined
def row_times(system: System, row: int, by_column: Floats) -> float:
    """One row of J times a vector."""
    rows, total = system.rows, 0.0
    for at in range(rows.first_value[row], rows.first_value[row + 1]):
        total += rows.value[at] * by_column[rows.column[at]]
    return total


@inlined
def add_row(system: System, row: int, factor: float, by_column: Floats) -> None:
    """Add a multiple of one row of J to a vector."""
    rows = system.rows
    for at in range(rows.first_value[row], rows.first_value[row + 1]):
        by_column[rows.column[at]] += factor * rows.value[at]
