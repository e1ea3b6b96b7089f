"""Many steps in a reduced form. To the rest of the solver they look like steps of the full equations."""

import math

from .. import dop853, equations, records
from ..calls import CORE
from ..compiler.family import Family
from ..compiler.jit import for_each_struct, inlined, inner, version_of
from ..compiler.lanes import WIDTH, lanes_at, set_lanes, spread, total
from ..compiler.underflow import flush_to_zero, restore_underflow
from ..hooks import sources
from ..runge_kutta import conclude, evaluate, find_dense_output, keep_derivative, pass_kink, take_back, take_step
from ..step_control import note_excursions
from ..stepping import (
    BREAK,
    RECORDS_FULL,
    RUNNING,
    STALLED,
    Stepper,
    block_at,
    interpolate_state,
    sample_is_due,
    sample_time,
)
from ..system import System
from ..vectors import copy, larger
from .forces import update_prescribed
from .forms import DISPLACED, Reduced

_cross_break = CORE.share(dop853.cross_break)
_restart = CORE.share(dop853.restart)
_update_derivative = CORE.share(equations.update_derivative)
_write_record = CORE.share(records.write_record)


def new_family(name: str) -> Family:
    return Family(name, lambda: {*sources("reduced"), *sources("feedback")})  # for its readings


@for_each_struct
def accelerate(system: System, form: Reduced, stepper: Stepper) -> None:
    """Set the derivatives of the coordinates, the velocities and the audit. The signals are up to date."""


@for_each_struct
def close_step(system: System, form: Reduced, stepper: Stepper) -> float:
    """After `accelerate` at the end of a step: tidy the state, and return the kinetic energy."""
    raise NotImplementedError


@for_each_struct
def expand(system: System, form: Reduced, stepper: Stepper) -> None:
    """Set the full coordinates and velocities. The signals are up to date."""


@inlined
def _stay_at_rest(form: Reduced, stepper: Stepper) -> None:
    """As in the full equations: where all accelerations are mere rounding, they are zero."""
    for i in range(form.coordinates, form.coordinates + form.velocities):
        if not abs(form.derivative[i]) * stepper.unit[i] < form.acceleration_floor:
            return
    for i in range(form.coordinates, form.coordinates + form.velocities):
        form.derivative[i] = 0.0


@inner
def update(system: System, form: Reduced, stepper: Stepper) -> None:
    system.time, system.evaluations = form.time, system.evaluations + 1
    if system.signals.count:
        update_prescribed(system, form)
    accelerate(system, form, stepper)
    _stay_at_rest(form, stepper)


@version_of(evaluate, Reduced)
def _evaluate(system: System, form: Reduced, stepper: Stepper) -> None:
    update(system, form, stepper)


@version_of(conclude, Reduced)
def _conclude(system: System, form: Reduced, stepper: Stepper) -> bool:
    update(system, form, stepper)
    return is_finite(form)


@inlined
def is_finite(form: Reduced) -> bool:
    sizes = spread(0.0)
    for start in range(0, form.size, WIDTH):
        sizes = sizes + abs(lanes_at(form.derivative, block_at(start, form.size)))
    return total(sizes) < math.inf


@inner
def _show(system: System, form: Reduced) -> None:
    """Give the system the form's time and state."""
    own, full = form.coordinates + form.velocities, system.coordinates + system.velocities
    system.time = form.time
    update_prescribed(system, form)
    expand(system, form, form.stepper)
    for i in range(form.size - own):
        system.state[full + i] = form.state[own + i]


@inlined
def _pass_on(source: Stepper, target: Stepper) -> None:
    target.time, target.step, target.steps = source.time, source.step, source.steps
    target.old_time, target.old_step, target.failed_time = source.old_time, source.old_step, source.failed_time
    target.next_break, target.tolerance = source.next_break, source.tolerance
    target.peak_kinetic = larger(source.peak_kinetic, target.peak_kinetic)


@inlined
def _take_over(system: System, stepper: Stepper, form: Reduced) -> None:
    own, first, full = form.stepper, form.coordinates + form.velocities, system.coordinates + system.velocities
    if own.peak_force == 0.0:
        own.peak_force, form.acceleration_floor = stepper.peak_force, system.acceleration_floor
    _pass_on(stepper, own)
    for i in range(form.size - first):
        own.state[first + i] = stepper.state[full + i]
    copy(stepper.state, system.state, system.size)
    copy(own.state, form.state, form.size)
    form.time = own.time
    update(system, form, own)
    keep_derivative(form, own, 0)


@inlined
def _hand_back(system: System, stepper: Stepper, form: Reduced) -> None:
    copy(form.stepper.state, form.state, form.size)
    form.time = form.stepper.time
    _show(system, form)
    _pass_on(form.stepper, stepper)
    copy(system.state, stepper.state, system.size)
    copy(system.state, form.handed_over, system.coordinates + system.velocities)
    _restart(system, stepper)


@inner
def _advance_smoothly(system: System, stepper: Stepper, form: Reduced, last_step: float) -> int:
    """Up to the step with this number, or to a break at which something jumps."""
    own, status = form.stepper, RUNNING
    if not form.is_pending:
        for i in range(system.coordinates + system.velocities):
            if stepper.state[i] != form.handed_over[i]:
                return DISPLACED
        _take_over(system, stepper, form)
    while form.is_pending or own.steps < last_step:
        if not form.is_pending:
            if not take_step(system, form, own, own.duration):
                status = STALLED
                break
            note_excursions(form, own)
            own.peak_kinetic, stepper.time = larger(own.peak_kinetic, close_step(system, form, own)), own.time
            if sample_is_due(stepper) and not find_dense_output(system, form, own):
                take_back(form, own)
                continue
        while sample_is_due(stepper):
            if stepper.record_count == stepper.record_capacity:
                form.is_pending = stepper.pending = 2
                return RECORDS_FULL
            interpolate_state(form, own, sample_time(stepper))
            _show(system, form)
            _update_derivative(system)
            _write_record(system, stepper)
        form.is_pending = stepper.pending = 0
        for start in range(0, form.size, WIDTH):
            at = block_at(start, form.size)
            set_lanes(own.stages, at, lanes_at(own.stages, own.stage_count * form.size + at))
        if own.time >= own.break_time[own.next_break]:
            if own.break_pauses[own.next_break]:
                status = BREAK
                break
            pass_kink(system, own)
    _hand_back(system, stepper, form)
    return status


@inner
def advance_in(system: System, stepper: Stepper, form: Reduced, most_steps: float) -> int:
    """As `dop853.advance`, for a model in which nothing is watched."""
    last_step, earlier = stepper.steps + most_steps, flush_to_zero()
    while True:
        status = _advance_smoothly(system, stepper, form, last_step)
        if status != BREAK:
            break
        status = _cross_break(system, stepper)
        if status != RUNNING:
            break
    restore_underflow(earlier)
    return status
