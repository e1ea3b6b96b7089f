"""What the sites do between events: their forces, with their states as they are."""

import math

from ..compiler.jit import inner
from ..elements.row import row_times
from ..sites import APART, AT_LIMIT, PRESSED, SLIDING, STUCK, UNLOADED
from ..system import DROPPED, JAMMED, RIGID, System
from ..tolerances import DIRECTIONLESS_SPEED, RESTING_SPEED
from ..vectors import clear, copy, larger, smaller
from . import core
from .scales import force_scale, inner_product, is_rough, magnitude, note_scales, point_along, speed_scale
from .solver import COMPLIANCE, add_member, begin_problem, forget, solve_from_memory

TRACE_MASS = 1e-10  # of the typical mass: what massless freedoms get while it is open which sites hold them
_NOISE = 10 * RESTING_SPEED  # what resting sites may have of velocity, and so of acceleration
_LOOSE = 1e-3  # of the site's acceleration
_LOOK_AHEAD = 2e-5  # of the site's own time
_FORCED = 10.0  # times what its force would take to halt the parts: the most that this time may be
_LINGERING = 30  # steps: a slow sliding that has not halted by then is being turned
_SLOW_SLIDING = 30.0  # look-aheads in which friction would halt the sliding


@inner
def pose_dynamics(system: System, is_deciding: bool) -> None:
    """Begin a problem whose H is the mass."""
    problem, matrix = system.problem, system.matrix
    begin_problem(system)
    copy(matrix.mass, matrix.base, matrix.first[matrix.size])
    problem.penalty = system.typical_mass if system.augments else 0.0
    problem.noise = _NOISE
    problem.trace_mass = TRACE_MASS * system.typical_mass if is_deciding else 0.0


@inner
def find_surplus_joints(system: System) -> None:
    """Note the joints' rows that are redundant without any site. The pivots are left as they were chosen."""
    sites, rows = system.sites, system.rows
    sites.surplus_count = 0
    clear(sites.is_surplus, rows.count)
    if not system.redundant or sites.joint_count == rows.elastic_count:
        return
    least, system.least_redundant = system.least_redundant, 0
    for row in range(rows.count):
        sites.is_surplus[row] = rows.active[row]
        rows.active[row] = rows.active[row] and sites.of_row[row] < 0
    copy(system.matrix.status, system.matrix.kept_status, system.matrix.size)
    redundant, massless = system.redundant, system.massless
    core.choose_pivots(system, True)
    sites.surplus_count = system.redundant
    for row in range(rows.count):
        rows.active[row] = sites.is_surplus[row]
        sites.is_surplus[row] = system.matrix.status[system.matrix.place[system.velocities + row]] == DROPPED
    copy(system.matrix.kept_status, system.matrix.status, system.matrix.size)
    system.least_redundant, system.redundant, system.massless = least, redundant, massless


@inner
def sliding_speed(system: System, site: int) -> float:
    """Along the heading: negative once the sliding has come to its end."""
    sites = system.sites
    return inner_product(system.rows.rate, sites.heading, sites.first_tangent[site], sites.end_row[site])


@inner
def add_lasting(system: System, site: int) -> None:
    """As a member of a problem for accelerations, in the state that it has."""
    sites, problem, rate = system.sites, system.problem, system.rows.rate
    tangent, end, grip = sites.first_tangent[site], sites.end_row[site], sites.grip[site]
    if sites.look_ahead[site] > 0.0:
        for row in range(tangent, end):
            problem.bias[row] += rate[row] / sites.look_ahead[site]
    coefficient = sites.static_friction[site] if grip == STUCK else sites.friction[site]
    if grip == AT_LIMIT and sites.static_friction[site] < math.inf:
        coefficient = sites.static_friction[site]
    scale = larger(force_scale(system, site), sites.mass[site] * abs(problem.bias[sites.first_normal[site]]))
    add_member(system, site, coefficient, scale, 1.0 / sites.mass[site])
    problem.is_closed[site] = sites.normal[site] == PRESSED
    for row in range(sites.first_normal[site], tangent):
        problem.force[row] = sites.pressure[site] * sites.heading[row]
    if grip == SLIDING and end - tangent == 2 and sites.look_ahead[site] == 0.0:
        speed = magnitude(rate, tangent, end)
        if speed > DIRECTIONLESS_SPEED * speed_scale(system, site):  # continued smoothly past a halt
            for row in range(tangent, end):
                problem.direction[row] = rate[row] / math.copysign(speed, sliding_speed(system, site))


@inner
def pose_accelerations(system: System, is_deciding: bool, is_consistent: bool) -> None:
    """From the right-hand sides. Off the constraints, redundant rows contradict each other a little, which their
    springs would turn into large forces. With `is_consistent`, they take their biases from the core's solution."""
    problem, rows = system.problem, system.rows
    pose_dynamics(system, is_deciding)
    copy(system.column_rhs, problem.load, system.velocities)
    for row in range(rows.count):
        is_implied = is_consistent and rows.active[row] and rows.law[row] == RIGID
        problem.bias[row] = -row_times(system, row, system.solution) if is_implied else rows.bias[row]


@inner
def _has_come_loose(system: System) -> bool:
    """Whether the solution plainly moves a site that should be kept still at its limit."""
    sites, problem = system.sites, system.problem
    for k in range(problem.member_count):
        site = problem.member[k]
        drift = magnitude(problem.drift, sites.first_tangent[site], sites.end_row[site])
        if sites.grip[site] == AT_LIMIT and drift * sites.mass[site] > _LOOSE * problem.base_scale[site]:
            return True
    return False


@inner
def _solve_lasting(system: System) -> bool:
    """Wedged sites may find their forces only from those that were decided. Sites at their limit have none beyond the
    verge of sliding: there they may switch, as the guards will see."""
    sites = system.sites
    for attempt in range(3):
        is_at_limit = False
        pose_accelerations(system, False, system.redundant > 0)
        for site in range(sites.count):
            if sites.normal[site] != APART:
                add_lasting(system, site)
                is_at_limit = is_at_limit or (is_rough(system, site) and sites.grip[site] == AT_LIMIT)
        if not sites.is_shared:
            system.problem.softness = 0.0
        forget(system)
        if attempt == 1 - sites.keeps_decided_forces:
            copy(sites.decided_trial, system.problem.memory, system.rows.count)
        if solve_from_memory(system, attempt == 2) and (attempt > 0 or not _has_come_loose(system)):
            return True
        if not (is_at_limit or (sites.keeps_decided_forces and attempt == 0)):
            break
    return False


@inner
def share_forces(system: System) -> None:
    sites, problem, rows = system.sites, system.problem, system.rows
    if not _solve_lasting(system):
        system.fault = JAMMED
        return
    copy(problem.solution, system.solution, system.velocities)
    copy(problem.force, system.multiplier, rows.count)
    sites.power_lost = 0.0
    for k in range(problem.member_count):
        site = problem.member[k]
        if sites.grip[site] == SLIDING:
            sites.power_lost += inner_product(problem.force, rows.rate, sites.first_tangent[site], sites.end_row[site])


@inner
def count_states(system: System) -> None:
    sites = system.sites
    sites.sliding_count, sites.is_shared, sites.power_lost = 0, 0, 0.0
    if not sites.is_decided:
        return
    for site in range(sites.count):
        if sites.normal[site] != APART:
            sites.sliding_count += is_rough(system, site) and sites.grip[site] == SLIDING
            is_at_limit = is_rough(system, site) and (sites.grip[site] == AT_LIMIT or sites.look_ahead[site] > 0.0)
            if system.redundant or is_at_limit or sites.normal[site] == UNLOADED:
                sites.is_shared = 1


@inner
def _choose_look_ahead(system: System, site: int) -> None:
    """Friction turns a slow sliding much faster than anything else happens, which would take very short steps."""
    sites, rows = system.sites, system.rows
    tangent, end = sites.first_tangent[site], sites.end_row[site]
    acceleration = force_scale(system, site) / sites.mass[site]
    fall = math.sqrt(sites.peak_load[sites.lighter[site]] / sites.mass[site] * sites.length[site])
    halting = _FORCED * larger(speed_scale(system, site), fall) / acceleration  # short where friction nearly locks
    time = _LOOK_AHEAD * smaller(math.sqrt(sites.length[site] / acceleration), halting)
    speed = sliding_speed(system, site)
    gain = 0.0
    for row in range(tangent, end):
        gain += sites.heading[row] * (row_times(system, row, system.acceleration) + rows.bias[row])
    is_slow = speed < _SLOW_SLIDING * time * magnitude(rows.force, tangent, end) / sites.mass[site]
    is_halting = gain < 0.0 and speed < -1e2 * _SLOW_SLIDING * time * gain
    sites.slow_steps[site] = sites.slow_steps[site] + 1 if is_slow else 0
    is_halting = is_halting and sites.slow_steps[site] < _LINGERING
    sites.look_ahead[site] = time if is_slow and not is_halting and not system.massless else 0.0
    sites.trial_size[site] = (speed / time + gain) * sites.mass[site] / COMPLIANCE


@inner
def refresh_sites(system: System) -> None:
    sites, rows, problem = system.sites, system.rows, system.problem
    if not sites.is_decided:
        return
    core.update_shares(system)
    note_scales(system, True)
    if sites.surplus_count:
        find_surplus_joints(system)
    for site in range(sites.count):
        first, tangent, end = sites.first_normal[site], sites.first_tangent[site], sites.end_row[site]
        if sites.normal[site] == APART or sites.grip[site] == STUCK or end == tangent:
            continue
        sites.pressure[site] = magnitude(rows.force, first, tangent)
        if tangent - first == 2:
            point_along(sites.heading, rows.force, first, tangent)
        if end - tangent == 2:
            if sites.grip[site] == AT_LIMIT or sites.look_ahead[site] > 0.0:
                point_along(sites.heading, problem.direction, tangent, end)
                sites.trial_size[site] = magnitude(problem.trial, tangent, end)
            elif magnitude(rows.rate, tangent, end) > DIRECTIONLESS_SPEED * speed_scale(system, site):
                point_along(sites.heading, rows.rate, tangent, end)
            if sites.grip[site] == SLIDING:
                _choose_look_ahead(system, site)
    count_states(system)
