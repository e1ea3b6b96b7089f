"""Finds the first time in a step at which a site or a cable changes its state.

Each has guards, free of units, that are positive while nothing changes, and scaled so that -1 is just beyond rounding.
They are looked at evenly over the step. Where one may dip below its floor between two looks, that is searched too.
"""

import math

from ..compiler.jit import inlined, inner
from ..compiler.struct import Floats
from ..sites import APART, AT_LIMIT, CURVE_ON_LINE, PRESSED, ROUND_ON_ROUND, SLIDING, STUCK
from ..stepping import CABLE, EXTENT, EYE, GAP, GRIP, GUARD_POINTS, MISFIT, PRESSURE, Stepper, interpolate_state
from ..system import DROPPED, JAMMED, System
from ..tolerances import DEEPEST_OVERLAP, EVENT_FORCE, EVENT_SPEED, MET_GAP, PASSED_GAP
from ..vectors import larger, norm, smaller, sub
from . import core
from .geometry import locate
from .linearised import friction_limit
from .scales import force_scale, inner_product, is_rough, magnitude, speed_scale
from .solver import CATCHING
from .states import sliding_speed
from .touching import adopt_sides, deepest_touch, is_on_its_side, is_within, note_side, watch_if_leaving

_IN_THE_EYE = 1e-6  # of a rope's length
_MISFIT = 1e-6  # of the sites' speed: as where a drive slowly begins to pull at what sticks
_GOLDEN = 0.381966
_CLOSE_ENOUGH = 1e-2  # below the floor
_FAR_BELOW = 1e6
_UNLAWFUL = 1e5  # a guard on a force that begins so low is not put down to rounding
_CLOSING = 3.0  # times the largest velocity: the fastest that a gap changes
_STRIDE = 0.5  # of a feature's size: within this way, its gap has at most one dip
_HALVINGS = 32
_PROBE = 1e-4  # of the time between two looks


@inner
def _add(stepper: Stepper, kind: int, item: int) -> None:
    stepper.guard_kind[stepper.guard_count], stepper.guard_item[stepper.guard_count] = kind, item
    stepper.guard_count += 1


@inner
def _list_guards(system: System, stepper: Stepper) -> bool:
    """Returns whether any needs forces."""
    sites, rows, needs_forces = system.sites, system.rows, False
    stepper.guard_count = 0
    for site in range(sites.count):
        if sites.normal[site] == APART:
            _add(stepper, GAP, site)
            continue
        if site >= system.features.first_site:
            _add(stepper, EXTENT, site)
        needs_forces, rough = True, is_rough(system, site)
        has_sign = rough and sites.grip[site] != STUCK and sites.first_tangent[site] - sites.first_normal[site] == 1
        if sites.is_one_sided[site] or has_sign:
            _add(stepper, PRESSURE, site)
        if rough and not (sites.grip[site] == STUCK and sites.static_friction[site] == math.inf):
            _add(stepper, GRIP, site)
    if system.redundant > sites.surplus_count:
        stepper.misfit_speed = 0.0
        for site in range(sites.count):
            speed = (_MISFIT + 1e3 * stepper.tolerance) * speed_scale(system, site)
            stepper.misfit_speed = larger(stepper.misfit_speed, speed)
        for row in range(rows.count):
            if (
                system.matrix.status[system.matrix.place[system.velocities + row]] == DROPPED
                and not sites.is_surplus[row]
            ):
                _add(stepper, MISFIT, row)
    for k in range(rows.elastic_count):
        if rows.one_sided[rows.elastic[k]]:
            _add(stepper, CABLE, rows.elastic[k])
    for k in range(stepper.threaded_count):
        if rows.active[stepper.threaded_row[k]]:
            _add(stepper, EYE, stepper.threaded_row[k])
    return needs_forces


@inner
def _shortest_span(system: System, row: int) -> float:
    """Of a rope, less what counts as having reached an eye."""
    rows, position, shortest = system.rows, system.markers.position, system.length
    for entry in range(rows.first_entry[row], rows.first_entry[row + 1] - 1):
        span = sub(position[rows.entry_marker[entry + 1]], position[rows.entry_marker[entry]])
        shortest = smaller(shortest, norm(span))
    return shortest - _IN_THE_EYE * rows.offset[row]


@inner
def _force_guard(system: System, site: int, kind: int) -> float:
    """A row that is kept still by others must neither have a force to take up, nor begin to move."""
    sites, problem, force = system.sites, system.problem, system.rows.force
    first, tangent, end = sites.first_normal[site], sites.first_tangent[site], sites.end_row[site]
    if system.fault == JAMMED:  # the states no longer have a solution
        return -_FAR_BELOW
    scale = force_scale(system, site)
    unit, coarse_unit = EVENT_FORCE * scale, 10.0 * CATCHING * scale
    if kind == PRESSURE:
        if sites.normal[site] == PRESSED and sites.is_shared and not problem.is_closed[site]:
            return problem.trial[first] / unit  # the solver has let it go, so its force only falls to zero
        if sites.normal[site] == PRESSED:
            return sites.heading[first] * force[first] / unit
        return smaller(-problem.trial[first] / coarse_unit, problem.drift[first] * sites.mass[site] / (10.0 * unit))
    if sites.grip[site] == SLIDING:
        return sliding_speed(system, site) / (EVENT_SPEED * speed_scale(system, site))
    if sites.grip[site] == AT_LIMIT:
        beyond = inner_product(problem.direction, problem.trial, tangent, end) - friction_limit(system, site)
        moving = -magnitude(problem.drift, tangent, end) * sites.mass[site] / (10.0 * unit)
        return smaller(beyond / coarse_unit, moving) if sites.normal[site] == PRESSED else moving
    pull = problem.trial if sites.is_shared and problem.grip[site] != STUCK else force
    return (sites.static_friction[site] * magnitude(force, first, tangent) - magnitude(pull, tangent, end)) / unit


@inlined
def _feature_of(system: System, stepper: Stepper, guard: int) -> int:
    """The feature whose gap a guard watches; negative for all other guards."""
    return stepper.guard_item[guard] - system.features.first_site if stepper.guard_kind[guard] == GAP else -1


@inner
def _is_on_force(system: System, stepper: Stepper, guard: int) -> bool:
    kind = stepper.guard_kind[guard]
    return kind == PRESSURE or (kind == GRIP and system.sites.grip[stepper.guard_item[guard]] != SLIDING)


@inner
def _guard(system: System, stepper: Stepper, guard: int) -> float:
    kind, item, rows, features = stepper.guard_kind[guard], stepper.guard_item[guard], system.rows, system.features
    if kind == GAP and item >= features.first_site:
        return locate(system, item - features.first_site)[0] / stepper.gap_tolerance
    if kind == GAP:
        return -rows.gap[system.sites.first_normal[item]] / stepper.gap_tolerance
    if kind == EXTENT:
        return (2.0 * MET_GAP * system.length - locate(system, item - features.first_site)[1]) / stepper.gap_tolerance
    if kind == CABLE:
        return (rows.gap[item] if rows.active[item] else -rows.gap[item]) / stepper.gap_tolerance
    if kind == MISFIT:
        return 1.0 - abs(rows.rate[item]) * rows.scale[item] / stepper.misfit_speed
    if kind == EYE and system.machines.count and system.machines.kind[item] >= 0:
        return system.machines.margin[item] / stepper.gap_tolerance
    if kind == EYE:
        return _shortest_span(system, item) / stepper.gap_tolerance
    return _force_guard(system, item, kind)


@inner
def _look(system: System, stepper: Stepper, time: float, with_rows: bool, with_forces: bool) -> None:
    interpolate_state(system, stepper, time)
    if with_forces or system.massless:
        core.update_derivative(system)
        core.update_shares(system)
    else:
        core.update_positions(system, with_rows)


@inner
def _margin(system: System, stepper: Stepper, guard: int, time: float) -> float:
    kind = stepper.guard_kind[guard]
    with_rows = kind != EXTENT and _feature_of(system, stepper, guard) < 0
    _look(system, stepper, time, with_rows, kind in (PRESSURE, GRIP))
    return _guard(system, stepper, guard) - stepper.guard_floor[guard]


@inner
def _crossing(
    system: System, stepper: Stepper, guard: int, early: float, above: float, late: float, below: float
) -> float:
    """The time just after a guard falls through its floor, by false position with the Illinois rule."""
    side, depth = 0, below
    for attempt in range(200):
        if depth > -_CLOSE_ENOUGH or late - early <= 4e-16 * late:
            break
        time = (early * below - late * above) / (below - above)
        time += 0.5 * _CLOSE_ENOUGH * (late - early) / (above - below)  # aim just below the floor
        if attempt & 3 == 3 or not early < time < late:
            time = 0.5 * (early + late)
        margin = _margin(system, stepper, guard, time)
        if margin < 0.0:
            late, below, depth, above, side = time, margin, margin, 0.5 * above if side == -1 else above, -1
        else:
            early, above, below, side = time, margin, 0.5 * below if side == 1 else below, 1
    return late


@inner
def _dip(
    system: System, stepper: Stepper, guard: int, early: float, at_early: float, late: float, at_late: float
) -> tuple[float, float]:
    """A time between two looks at which a guard is on the other side of its floor, and its margin; or a time of -1.

    By golden section, unless the guard leads away from its floor at the look where it is nearest to it.
    """
    sign = 1.0 if at_early >= 0.0 else -1.0
    at_early, at_late = sign * at_early, sign * at_late
    best = early + (_PROBE if at_early < at_late else 1.0 - _PROBE) * (late - early)
    least = sign * _margin(system, stepper, guard, best)
    if least >= smaller(at_early, at_late):
        return -1.0, 0.0
    for attempt in range(40):
        if least < 0.0:
            return best, sign * least
        if attempt > 3 and least > 4.0 * (larger(at_early, at_late) - least):
            break
        time = best + _GOLDEN * ((late if late - best > best - early else early) - best)
        margin = sign * _margin(system, stepper, guard, time)
        if margin < least:
            time, margin, best, least = best, least, time, margin
        if time < best:
            early, at_early = time, margin
        else:
            late, at_late = time, margin
    return -1.0, 0.0


@inner
def _creep(
    system: System, stepper: Stepper, guard: int, early: float, above: float, late: float, rate: float, stride: float
) -> tuple[float, float, float, float]:
    """Follow a gap that may close and open again between two looks. It changes no faster than `rate`.

    Returns two times around its first fall, each with its margin; the later time is -1 if there is none.
    """
    while early < late:
        time = smaller(late, early + larger(above, stride) / rate)
        margin = _margin(system, stepper, guard, time)
        if margin < 0.0:
            return early, above, time, margin
        if smaller(above, margin) < stride:
            dip, below = _dip(system, stepper, guard, early, above, time, margin)
            if dip >= 0.0:
                return early, above, dip, below
        early, above = time, margin
    return early, above, -1.0, 0.0


@inner
def _take_look(system: System, stepper: Stepper, point: int, time: float, needs_forces: bool) -> None:
    features = system.features
    _look(system, stepper, time, True, needs_forces)
    for column in range(system.velocities):
        speed = abs(system.state[system.coordinates + column]) * system.column_scale[column]
        system.sites.fastest = larger(system.sites.fastest, speed)
    for guard in range(stepper.guard_count):
        value, feature = _guard(system, stepper, guard), _feature_of(system, stepper, guard)
        if point == 0:
            if feature >= 0 and features.is_passed[feature]:
                watch_if_leaving(system, feature)
            allowed = stepper.leniency if _is_on_force(system, stepper, guard) else 1.0
            is_behind = feature >= 0 and value * stepper.gap_tolerance < -deepest_touch(system, feature)
            stepper.guard_floor[guard] = -1.0 if is_behind else smaller(value, 0.0) - allowed
            if value < -_UNLAWFUL and _is_on_force(system, stepper, guard):
                stepper.time, stepper.hit = time, guard
        stepper.guard_values[guard * GUARD_POINTS + point] = value - stepper.guard_floor[guard]
        stepper.guard_overhangs[guard * GUARD_POINTS + point] = features.overhang[feature] if feature >= 0 else 0.0


@inner
def _note_sides(system: System, stepper: Stepper, point: int) -> None:
    """At a look that comes before the event."""
    features, clearance = system.features, PASSED_GAP * system.length
    for guard in range(stepper.guard_count):
        feature, at = _feature_of(system, stepper, guard), guard * GUARD_POINTS + point
        if feature >= 0:
            separation = (stepper.guard_values[at] + stepper.guard_floor[guard]) * stepper.gap_tolerance
            note_side(system, feature, separation, stepper.guard_overhangs[at], clearance)
            if separation > clearance:
                features.is_passed[feature] = 0
        elif stepper.guard_kind[guard] == EXTENT:
            note_side(system, stepper.guard_item[guard] - features.first_site, 0.0, 0.0, clearance)
    adopt_sides(system)


@inlined
def _sag(values: Floats, middle: int) -> float:
    """A parabola sags below its chord by an eighth of its second difference, and a kink by a half."""
    return 0.5 * abs(values[middle - 1] - 2.0 * values[middle] + values[middle + 1])


@inner
def _search(system: System, stepper: Stepper, guard: int, at: int, middle: int, early: float, late: float) -> None:
    """Between two looks, for a fall that comes before the earliest event so far."""
    features, values, overhangs = system.features, stepper.guard_values, stepper.guard_overhangs
    feature, above, below, sag = _feature_of(system, stepper, guard), values[at - 1], values[at], _sag(values, middle)
    rate, stride = _CLOSING * system.sites.fastest / stepper.gap_tolerance, math.inf
    if feature >= 0 and above >= 0.0 and (features.kind[feature] == ROUND_ON_ROUND or features.formula[feature] >= 0):
        stride = _STRIDE * features.size[feature] / stepper.gap_tolerance
    may_tunnel = rate * (late - early) > larger(stride, above + below)
    if not may_tunnel and (smaller(above, below) >= sag or larger(above, below) < -sag):
        return
    slack = MET_GAP * system.length
    clear = PASSED_GAP * system.length / stepper.gap_tolerance - stepper.guard_floor[guard]  # truly in front
    is_ignored = feature >= 0 and (features.is_passed[feature] or not is_on_its_side(system, feature))
    if feature >= 0:
        is_beside = smaller(overhangs[at - 1], overhangs[at]) > 2.0 * _sag(overhangs, middle) + slack
        if not may_tunnel and (is_beside or (is_ignored and not larger(above, below) + sag > clear)):
            return
    end = stepper.time if stepper.hit >= 0 else late
    if feature >= 0 and smaller(above, below) >= 0.0 and overhangs[at - 1] < 0.0 < overhangs[at]:
        leaving = early + (late - early) * overhangs[at - 1] / (overhangs[at - 1] - overhangs[at])
        if leaving < end and _margin(system, stepper, guard, leaving) < 0.0:  # it grazes a corner as it leaves that
            end = leaving
    if end != late:
        late, below = end, _margin(system, stepper, guard, end)
    if may_tunnel:
        early, above, late, below = _creep(system, stepper, guard, early, above, late, rate, stride)
    elif above < 0.0:  # it starts behind the feature, and must first come to its front
        if below >= 0.0:
            return
        early, above = _dip(system, stepper, guard, early, above, late, below)
    elif below >= 0.0:
        late, below = _dip(system, stepper, guard, early, above, late, below)
    if not 0.0 <= early < late or (is_ignored and above < clear):
        return
    time = _crossing(system, stepper, guard, early, above, late, below)
    if feature >= 0:
        depth = DEEPEST_OVERLAP * system.length
        _margin(system, stepper, guard, time)
        if not (features.separation[feature] > -depth and is_within(system, feature, slack, depth)):
            return
    stepper.time, stepper.hit = time, guard


@inner
def _search_entry(system: System, stepper: Stepper, guard: int, at: int, early: float, late: float) -> None:
    """From an inflection, an edge comes onto the convex piece beside it with a gap that has closed already."""
    features, feature, slack = system.features, _feature_of(system, stepper, guard), MET_GAP * system.length
    if feature < 0 or features.kind[feature] != CURVE_ON_LINE or stepper.guard_values[at] >= 0.0:
        return
    if not stepper.guard_overhangs[at - 1] > slack > 2.0 * stepper.guard_overhangs[at]:
        return
    for _ in range(_HALVINGS):
        time = 0.5 * (early + late)
        _margin(system, stepper, guard, time)
        early, late = (time, late) if features.overhang[feature] > 0.5 * slack else (early, time)
    is_closed = _margin(system, stepper, guard, late) < 0.0
    is_first = stepper.hit < 0 or late < stepper.time
    if is_closed and is_first and features.separation[feature] > -deepest_touch(system, feature):
        stepper.time, stepper.hit = late, guard


@inner
def find_event(system: System, stepper: Stepper) -> None:
    start, end, needs_forces = stepper.old_time, stepper.time, _list_guards(system, stepper)
    spacing, features, system.sites.fastest = (end - start) / (GUARD_POINTS - 1), system.features, 0.0
    for point in range(2):
        _take_look(system, stepper, point, start + point * spacing, needs_forces)
    if stepper.hit >= 0:  # the states were wrong from the start
        return
    for point in range(1, GUARD_POINTS):
        is_last = point == GUARD_POINTS - 1
        if not is_last:
            _take_look(system, stepper, point + 1, start + (point + 1) * spacing, needs_forces)
        if features.count:
            _note_sides(system, stepper, point - 1)
        early, late = start + (point - 1) * spacing, end if is_last else start + point * spacing
        for guard in range(stepper.guard_count):
            at = guard * GUARD_POINTS + point
            _search(system, stepper, guard, at, at - 1 if is_last else at, early, late)
            _search_entry(system, stepper, guard, at, early, late)
        if stepper.hit >= 0:
            feature = _feature_of(system, stepper, stepper.hit)
            if feature >= 0 and features.pairing[feature] >= 0:
                features.pairing_side[features.pairing[feature]] = features.side[feature]
            return
