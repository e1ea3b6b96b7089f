"""Finite moves, and the linear algebra of a system at or near rest.

Elastic rows keep their force as an unknown there, so that a steel cable is no harder than a rigid chain.
"""

import math

from .dynamics import update_geometry
from .jit import inlined, inner
from .kinematics import displace
from .ldl import subtract_product
from .linear import complete_and_factor, entry_count, is_kept, solve
from .struct import Floats, Struct
from .system import ANGLE, DISTANCE, ELASTIC, NODE, System
from .vectors import ZERO, Vector, clear, larger, norm, read_vector, sub

ROUNDING_GAP = 2e-15  # of the model's length. Times a great stiffness it would be a force, so it counts as none.


class Rest(Struct):
    """H is stiffness_share * K + inertia * metric + shift * M."""

    metric: Floats  # M with a mass for all that has none, in the matrix's pattern

    stiffness_share: float
    inertia: float
    shift: float
    force_scale: float
    momentum: Floats  # by column: a velocity over the step, which the metric turns into a force
    correction: Floats
    largest_load: float
    largest_force: float
    largest_residual: float
    largest_defect: float


@inner
def move(system: System, share: float) -> None:
    """By a share of the answer, which may be large; angles in space keep count of their turns."""
    rows = system.rows
    displace(system, system.answer, share)
    update_geometry(system)
    for row in range(rows.count):
        if rows.kind[row] == ANGLE and rows.state[row] >= 0:
            system.state[rows.state[row]] = rows.gap[row] + rows.offset[row] + system.signals.value[rows.signal[row]]


@inlined
def _node_shift(system: System, marker: int) -> Vector:
    if system.markers.kind[marker] != NODE:
        return ZERO
    return read_vector(system.answer, system.markers.column[marker], system.dimension)


@inner
def largest_turn(system: System) -> float:
    """How far the answer turns any body, or any line by the moves of its nodes."""
    rows, bodies, turn = system.rows, system.bodies, 0.0
    for row in range(rows.count):
        if rows.kind[row] == DISTANCE and rows.offset[row] > 0.0:
            entry = rows.first_entry[row]
            shift = sub(
                _node_shift(system, rows.entry_marker[entry + 1]), _node_shift(system, rows.entry_marker[entry])
            )
            turn = larger(turn, norm(shift) / rows.offset[row])
    for body in range(1, bodies.count):
        for column in range(system.dimension, 3 * system.dimension - 3):
            turn = larger(turn, abs(system.answer[bodies.column[body] + column]))
    return turn


@inner
def _aim_at_defects(system: System) -> float:
    """Set the target to remove each gap that its row's force does not explain. Returns the largest."""
    rows, worst = system.rows, 0.0
    for row in range(rows.count):
        defect = rows.gap[row] - rows.compliance[row] * rows.force[row] if is_kept(system, row) else 0.0
        if rows.law[row] == ELASTIC and abs(defect) * rows.lever[row] <= ROUNDING_GAP * system.length:
            defect = 0.0
        system.target[row], worst = -defect, larger(worst, abs(defect) * rows.lever[row])
    return worst


@inner
def take_stock(system: System, rest: Rest) -> None:
    """Find the largest of each kind. The residual must be in the load."""
    load = residual = force = 0.0
    for column in range(system.velocities):
        load = larger(load, abs(system.applied[column]) / system.reach[column])
        residual = larger(residual, abs(system.load[column]) / system.reach[column])
    for row in range(system.rows.count):
        force = larger(force, abs(system.rows.force[row]) / system.rows.lever[row])
    rest.largest_load, rest.largest_residual, rest.largest_force = load, residual, force
    rest.largest_defect = _aim_at_defects(system)


@inner
def factor_at_rest(system: System, rest: Rest) -> None:
    matrix, share, inertia, shift = system.matrix, rest.stiffness_share, rest.inertia, rest.shift
    for at in range(entry_count(system)):
        matrix.value[at] = share * matrix.stiffness[at] + inertia * rest.metric[at] + shift * matrix.mass[at]
    firmest = rest.force_scale / system.length
    for column in range(system.velocities):
        diagonal = matrix.value[matrix.first[matrix.place[column]]]
        firmest = larger(firmest, abs(diagonal) / (system.reach[column] * system.reach[column]))
    complete_and_factor(system, firmest, matrix.refinements > 0)


@inner
def solve_step(system: System, rest: Rest) -> None:
    """For the residual in the load, plus the momentum, and with the defects removed."""
    matrix = system.matrix
    clear(matrix.solution, matrix.size)
    clear(matrix.work, matrix.size)
    for column in range(system.velocities):
        matrix.solution[matrix.place[column]] = rest.momentum[column]
    subtract_product(matrix, rest.metric, matrix.solution, matrix.work)
    for column in range(system.velocities):
        system.load[column] -= matrix.work[matrix.place[column]]
    _aim_at_defects(system)
    solve(system)


@inner
def remove_defects(system: System, rest: Rest, enough: float) -> bool:
    """Move by `rest.correction` until no defect is beyond `enough`. False if they do not shrink."""
    rows, worst = system.rows, math.inf
    clear(rest.correction, system.velocities)
    for _ in range(12):
        before, worst = worst, _aim_at_defects(system)
        if worst <= enough:
            return True
        if not worst < 2.0 * before:
            break
        factor_at_rest(system, rest)
        clear(system.load, system.velocities)
        solve(system)
        for column in range(system.velocities):
            rest.correction[column] += system.answer[column]
        for k in range(rows.elastic_count):
            rows.force[rows.elastic[k]] += system.reaction[rows.elastic[k]]
        move(system, 1.0)
    return False
