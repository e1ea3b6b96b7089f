"""Very short steps in which the sites act by impulses, as in Moreau's method: they change the velocities between moves.

    M (v+ - v) + J' impulse = step * load        with the laws of contact between the impulses and J v+

Unlike the problem for accelerations, this has a solution wherever friction wedges the parts or rows line up, since
the parts can always stand still. It needs no states that last, but finds a change of them only to within a step.
"""

import math

from ..compiler.jit import inner
from ..elements.laws import LOSS, present_response
from ..sites import APART, AT_LIMIT, PRESSED, SLIDING, STUCK
from ..system import AUDIT_STATES, DISSIPATED, RIGID, System
from ..tolerances import CLOSED_GAP, RESTING_SPEED
from ..vectors import add, add_times, clear, copy, cross, larger
from . import core
from .decision import activate_rows, adopt_state, book_outside_effects, solve_with_breakaway
from .impacts import apply_impulses
from .scales import note_scales, point_along, speed_scale
from .solver import add_member
from .states import pose_dynamics

_NOISE = 1e-13  # velocities contradict each other by rounding alone; any more would let a dead centre creep
_LOOSENING = 200.0  # of that, where the solver cannot get so far


@inner
def coast(system: System, step: float) -> float:
    """Move with the velocities as they are, and back onto the rows that hold. Returns the largest gap that is left."""
    sites, rows = system.sites, system.rows
    core.update_all(system)
    for i in range(system.coordinates + system.velocities + AUDIT_STATES, system.size):
        system.state[i] += step * system.derivative[i]
    for column in range(system.velocities):
        system.solution[column] = system.state[system.coordinates + column]
    system.time += step
    core.update_positions(system, False)
    core.move_by_solution(system, step)
    for site in range(sites.count):  # what sticks may give a little, or a dead centre could not close its gaps
        for row in range(sites.first_normal[site], sites.end_row[site]):
            rows.active[row] = sites.normal[site] != APART and row < sites.first_tangent[site]
    core.choose_pivots(system, True)
    core.factor_mass(system)
    return core.close_gaps(system, CLOSED_GAP)


@inner
def _book_loads(system: System, step: float) -> None:
    """For the audit: what all but the rigid rows do in the step."""
    rows, loads = system.rows, system.loads
    force = add_times(loads.resultant[0], system.total_mass, system.gravity[0])
    moment = add(loads.resultant[1], cross(system.first_moment[0], system.gravity[0]))
    for row in range(rows.count):
        rows.force[row] = 0.0 if rows.law[row] == RIGID else step * rows.force[row]
    work = step * loads.power + core.note_outside_effects(system)
    loads.resultant[0] = add_times(loads.resultant[0], step, force)
    loads.resultant[1] = add_times(loads.resultant[1], step, moment)
    book_outside_effects(system, work)
    for k in range(rows.elastic_count):
        loss = present_response(system, rows.elastic[k])[LOSS]
        system.state[system.coordinates + system.velocities + DISSIPATED] += step * loss


@inner
def _add_touching(system: System, site: int) -> None:
    sites, problem, rate = system.sites, system.problem, system.rows.rate
    tangent, end = sites.first_tangent[site], sites.end_row[site]
    slides = sites.normal[site] == APART or sites.grip[site] == SLIDING
    is_sliding = slides and sites.static_friction[site] < math.inf
    coefficient = sites.friction[site] if is_sliding else sites.static_friction[site]
    add_member(system, site, coefficient, sites.mass[site] * speed_scale(system, site), 1.0 / sites.mass[site])
    problem.is_closed[site] = sites.normal[site] == PRESSED or not sites.is_one_sided[site]
    problem.grip[site], sites.look_ahead[site] = AT_LIMIT if is_sliding else STUCK, 0.0
    if is_sliding:
        point_along(problem.direction, rate, tangent, end)
    for row in range(tangent, end):
        problem.trial[row] = rate[row] / problem.compliance[site]


@inner
def _solve_step(system: System, step: float, lent_mass: float, noise: float) -> bool:
    sites, problem, rows = system.sites, system.problem, system.rows
    pose_dynamics(system, True)
    problem.trace_mass = larger(problem.trace_mass, lent_mass)
    problem.noise = noise
    for column in range(system.velocities):
        problem.load[column] = step * system.column_rhs[column]
    copy(rows.rate, problem.bias, rows.count)
    copy(rows.rate, sites.rate_before, rows.count)
    for site in range(sites.count):
        if sites.is_touching[site]:
            _add_touching(system, site)
    return solve_with_breakaway(system, True)


@inner
def push(system: System, step: float, lent_mass: float) -> bool:
    """Change the velocities by what loads and touching sites do in a step. Leaves its mean forces and accelerations.

    Massless freedoms are lent enough mass for so long a step. False if no solution is found.
    """
    sites, problem, rows, noise = system.sites, system.problem, system.rows, _NOISE
    core.update_right_sides(system)
    note_scales(system, False)
    while not _solve_step(system, step, lent_mass, noise):
        noise *= _LOOSENING
        if noise > RESTING_SPEED:
            return False
    for site in range(sites.count):
        if sites.is_touching[site]:
            adopt_state(system, site)
            sites.pressure[site] /= step
        else:
            sites.normal[site] = APART
    _book_loads(system, step)
    clear(sites.impulse, rows.count)
    apply_impulses(system, system.segment_time)
    core.update_right_sides(system)
    for column in range(system.velocities):
        system.acceleration[column] = problem.solution[column] / step
    for row in range(rows.count):
        sites.decided_trial[row] = problem.force[row] / step
        if rows.law[row] == RIGID:
            rows.force[row] = problem.force[row] / step
    activate_rows(system)
    return True
