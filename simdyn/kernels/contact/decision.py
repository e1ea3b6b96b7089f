"""The choice of what each site does from an event on."""

import math

from ..compiler.jit import inlined, inner
from ..elements.row import row_times
from ..sites import APART, AT_LIMIT, PRESSED, SLIDING, STUCK, UNLOADED
from ..system import ANGULAR_IMPULSE, DISSIPATED, DROPPED, IMPULSE, KEPT, WORK, System
from ..tolerances import CLOSED_GAP, RESTING_SPEED
from ..vectors import clear, copy, larger, smaller
from . import core
from .islands import find_islands, island_of
from .scales import force_scale, inner_product, is_rough, magnitude, note_scales, point_along, speed_scale
from .solver import LETTING_GO, site_scale, solve_from_memory, solve_problem
from .states import add_lasting, count_states, find_surplus_joints, pose_accelerations, sliding_speed

_PASSING = 1e-4  # of a redundant row's bias: a misfit that rounding does not explain
_LEAST_BIAS = 1e-9  # of the largest that the parts' speeds could give
_ROUNDING = 1e-10  # of the accelerations
_LEFT_BY_IMPACT = 30 * RESTING_SPEED  # what an impact among redundant sites may leave of a speed that it halts
_FAINT_RATE = 1e3 * RESTING_SPEED
_JOLT = 1e-2  # of the parts' largest speed
_SPENT_GRIP = 30.0  # times the friction: a trial force that tells of a site on the verge of sliding
_LOCKING_FORCE = 1e6  # times the scale
_NEARLY_LOCKING = 1e4


@inlined
def _is_halted(system: System, site: int) -> bool:
    sites = system.sites
    slip = magnitude(system.rows.rate, sites.first_tangent[site], sites.end_row[site])
    slowest = smaller(3.0 * larger(sites.leniency, 1.0) * RESTING_SPEED, 0.3 * _FAINT_RATE)
    return slip <= slowest * speed_scale(system, site)


@inner
def _moves(system: System, site: int, first: int, end: int) -> bool:
    """Whether rows that are not held truly drift, rather than being kept still by others."""
    problem = system.problem
    least = larger(LETTING_GO, 10.0 * problem.leftover) * problem.base_scale[site] / system.sites.mass[site]
    return magnitude(problem.drift, first, end) > least


@inner
def _solve_wedged(system: System) -> bool:
    copy(system.sites.decided_trial, system.problem.memory, system.rows.count)
    return solve_from_memory(system, True)


@inner
def solve_with_breakaway(system: System, with_static: bool) -> bool:
    """A site that static friction cannot hold has only its sliding friction, and that may set off others.

    Without `with_static`, that is only for rolling sites, which let go when they would be pulled.
    """
    sites, problem = system.sites, system.problem
    while _solve_wedged(system) if sites.is_wedged else solve_problem(system):
        is_final = True
        for k in range(problem.member_count):
            site = problem.member[k]
            tangent, end = sites.first_tangent[site], sites.end_row[site]
            if problem.coefficient[site] == math.inf:
                breaks_away = not problem.is_closed[site]
            else:
                breaks_away = with_static and problem.grip[site] == AT_LIMIT and _moves(system, site, tangent, end)
            if breaks_away and problem.coefficient[site] > sites.friction[site]:
                problem.coefficient[site], problem.grip[site], is_final = sites.friction[site], AT_LIMIT, False
        if is_final:
            return True
        problem.softness = 1.0
    return False


@inner
def activate_rows(system: System) -> None:
    """The core holds the rows that do not move, whether or not they carry force."""
    sites = system.sites
    for site in range(sites.count):
        for row in range(sites.first_normal[site], sites.end_row[site]):
            is_still = row < sites.first_tangent[site] or sites.grip[site] != SLIDING
            system.rows.active[row] = sites.normal[site] != APART and is_still
    core.choose_pivots(system, True)
    find_surplus_joints(system)
    count_states(system)


@inner
def adopt_state(system: System, site: int) -> None:
    """That which the solved problem gives it."""
    sites, problem = system.sites, system.problem
    first, tangent, end = sites.first_normal[site], sites.first_tangent[site], sites.end_row[site]
    sites.normal[site], sites.grip[site] = PRESSED, problem.grip[site]
    if not problem.is_closed[site]:
        sites.normal[site] = APART if _moves(system, site, first, tangent) else UNLOADED
    # Just before others cease to keep it still, its forces have no accurate solution, and events change nothing.
    is_spent = sites.leniency > 1.0 and problem.is_closed[site] and end - tangent == 2
    is_spent = is_spent and magnitude(problem.trial, tangent, end) > _SPENT_GRIP * magnitude(
        problem.force, tangent, end
    )
    if problem.grip[site] == AT_LIMIT and (is_spent or _moves(system, site, tangent, end)):
        sites.grip[site] = SLIDING
        if not problem.is_closed[site]:
            point_along(problem.direction, problem.drift, tangent, end)
    elif problem.grip[site] == AT_LIMIT and problem.coefficient[site] < sites.static_friction[site]:
        sites.grip[site] = STUCK if sites.normal[site] == PRESSED else AT_LIMIT  # static friction has room to spare
    sites.pressure[site] = magnitude(problem.force, first, tangent)
    sites.trial_size[site] = magnitude(problem.trial, tangent, end)
    for row in range(first, end):
        sites.heading[row], sites.decided_trial[row] = problem.direction[row], problem.memory[row]


@inner
def _add_resting(system: System, site: int) -> None:
    """As a member of the problem that decides the states. What it did so far is the first guess."""
    sites, rows = system.sites, system.rows
    tangent, end = sites.first_tangent[site], sites.end_row[site]
    sites.look_ahead[site], sites.slow_steps[site] = 0.0, 0
    if sites.normal[site] == APART:
        sites.normal[site], sites.grip[site] = PRESSED, STUCK
    if not _is_halted(system, site):
        sites.grip[site] = SLIDING
        point_along(sites.heading, rows.rate, tangent, end)
    elif sites.grip[site] == SLIDING or sites.static_friction[site] == math.inf:
        sites.grip[site] = STUCK
    add_lasting(system, site)


@inlined
def is_resting(system: System, site: int) -> bool:
    sites = system.sites
    slowest = (_LEFT_BY_IMPACT if sites.was_hit[site] else RESTING_SPEED) * speed_scale(system, site)
    is_leaving = system.rows.rate[sites.first_normal[site]] < -slowest
    return sites.is_touching[site] != 0 and not (sites.is_one_sided[site] and is_leaving)


@inner
def _decide(system: System, island: int, is_consistent: bool) -> bool:
    """Among the resting sites of one island, or of all with -1."""
    sites = system.sites
    core.update_right_sides(system)
    if is_consistent:
        core.factor_mass(system)
        core.solve(system)
    pose_accelerations(system, True, is_consistent)
    for site in range(sites.count):
        if island < 0 or island_of(system, site) == island:
            if is_resting(system, site) and not (is_consistent and sites.normal[site] == APART):
                _add_resting(system, site)
            else:
                sites.normal[site] = APART
    if not solve_with_breakaway(system, True):
        return False
    for k in range(system.problem.member_count):
        site = system.problem.member[k]
        usual = larger(system.problem.base_scale[site], sites.peak_force[sites.heavier[site]])
        if site_scale(system, site) > _LOCKING_FORCE * usual:
            return False
    for k in range(system.problem.member_count):
        adopt_state(system, system.problem.member[k])
    return True


@inner
def book_outside_effects(system: System, work: float) -> None:
    """For the audit, after `note_outside_effects` with impulses as the row forces."""
    audit = system.coordinates + system.velocities
    system.state[audit + WORK] += work
    for i in range(3):
        system.state[audit + IMPULSE + i] += system.loads.resultant[0][i]
        system.state[audit + ANGULAR_IMPULSE + i] += system.loads.resultant[1][i]


@inner
def _keep_passing_rows(system: System) -> None:
    """A row that is redundant only in a passing singular configuration has a bias that the others do not imply."""
    sites, rows, matrix, least = system.sites, system.rows, system.matrix, math.inf
    core.update_right_sides(system)
    core.factor_mass(system)
    core.solve(system)
    for site in range(sites.count):
        if sites.normal[site] != APART:
            rounding = _ROUNDING * force_scale(system, site) / sites.mass[site]
            least = smaller(least, _LEAST_BIAS * speed_scale(system, site) ** 2 / sites.length[site] + rounding)
    for row in range(rows.count):
        k = matrix.place[system.velocities + row]
        if matrix.status[k] == DROPPED and not sites.is_surplus[row]:
            terms = abs(rows.bias[row]) + abs(row_times(system, row, system.solution))
            misfit = abs(rows.bias[row] + row_times(system, row, system.solution))
            if misfit > _PASSING * terms and misfit * rows.scale[row] > least:
                matrix.status[k] = KEPT
                system.redundant -= 1
                sites.passing_count += 1
    count_states(system)


@inner
def _has_jolted(system: System) -> bool:
    """Whether the solution, as a change of the velocities, is more than a trifle."""
    sites = system.sites
    for column in range(system.velocities):
        change = abs(system.solution[column]) * system.column_scale[column]
        if system.mass[column] > 0.0 and change > _JOLT * sites.peak_speed[sites.cluster_of_column[column]]:
            return True
    return False


@inner
def _settle_onto_rows(system: System, is_decided: bool) -> None:
    """Near a singular configuration, halting a faint slip may halt the parts. That waits until the site must stick."""
    sites, rows = system.sites, system.rows
    activate_rows(system)
    sites.passing_count = 0
    core.factor_mass(system)
    core.close_gaps(system, CLOSED_GAP)
    is_faint = True
    for site in range(sites.count):
        for row in range(sites.first_normal[site], sites.end_row[site]):
            is_faint &= not rows.active[row] or abs(rows.rate[row]) < _FAINT_RATE * speed_scale(system, site)
    core.close_rates(system)
    if not is_decided and _has_jolted(system):
        for column in range(system.velocities):
            system.state[system.coordinates + column] -= system.solution[column]
    elif is_faint:  # a small impact of its own
        audit = system.coordinates + system.velocities
        copy(system.multiplier, rows.force, rows.count)
        system.state[audit + DISSIPATED] += 0.5 * inner_product(rows.force, rows.rate, 0, rows.count)
        book_outside_effects(system, core.note_outside_effects(system))
        clear(rows.force, rows.count)
    core.update_geometry(system)
    if system.redundant > sites.surplus_count:
        _keep_passing_rows(system)


@inner
def _halt_slow_sliding(system: System) -> None:
    """What is left of a sliding that has come to its end points anywhere. Halting it may halt other sites, too."""
    sites, is_any = system.sites, False
    for site in range(sites.count):
        if not is_resting(system, site):
            sites.normal[site] = APART
        elif not _is_halted(system, site):
            sites.grip[site] = SLIDING
        elif sites.normal[site] != APART and sites.grip[site] == SLIDING:
            sites.grip[site], is_any = STUCK, is_rough(system, site) or is_any
    if is_any:
        _settle_onto_rows(system, False)


@inner
def is_locking(system: System) -> bool:
    """Whether the forces that were decided are far beyond all loads and inertia, as just before friction locks."""
    sites = system.sites
    for site in range(sites.count):
        if sites.normal[site] == PRESSED and sites.grip[site] == SLIDING and is_rough(system, site):
            load = larger(sites.peak_load[sites.lighter[site]], sites.peak_load[sites.heavier[site]])
            inertia = sites.mass[site] * speed_scale(system, site) ** 2 / system.shortest
            if sites.pressure[site] > _NEARLY_LOCKING * larger(load, inertia):
                return True
    return False


@inner
def halt_reversed_sliding(system: System) -> bool:
    """The velocity of a massless freedom can jump, but not its friction: where it would turn back, it sticks."""
    sites, is_any = system.sites, False
    for site in range(sites.count):
        is_sliding = sites.normal[site] != APART and sites.grip[site] == SLIDING
        if is_sliding and sliding_speed(system, site) < -RESTING_SPEED * speed_scale(system, site):
            sites.grip[site], is_any = STUCK, True
    if is_any:
        _settle_onto_rows(system, True)
    return is_any


@inner
def decide_states(system: System) -> int:
    """Choose what each touching site does from now on. Returns -1, or a site of an island that has no solution."""
    sites = system.sites
    core.update_right_sides(system)
    note_scales(system, False)
    sites.is_decided = 1
    _halt_slow_sliding(system)
    if not _decide(system, -1, False):
        find_islands(system)
        for island in range(sites.cluster_count):
            if sites.island[island] == island and not _decide(system, island, False):
                return system.problem.member[0]
    _settle_onto_rows(system, True)
    if system.redundant and system.problem.leftover > LETTING_GO and _decide(system, -1, True):
        activate_rows(system)
    for site in range(sites.count):
        sites.is_watched[site] = sites.normal[site] != APART
    return -1
