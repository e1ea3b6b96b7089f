"""One step of an explicit pair of Runge-Kutta formulas, for the equations in any form.

Long steps are Dormand and Prince's of order 8, with the coefficients of SciPy's DOP853. Short steps are of order 4, and
cost a third as much: Kutta's 3/8 rule, with positions taken straight from the accelerations, as by Nystrom:

    V_i = v + h sum(a_ij A_j)        Q_i = q + c_i h v + h^2 sum(p_ij A_j)

`step_control.py` chooses between them.
"""

import math

from .compiler.jit import for_each_struct, inlined, inner
from .compiler.lanes import AHEAD, WIDTH, Lanes, fetch, lanes_at, only_first, set_lanes, spread, total
from .compiler.struct import Floats
from .step_control import LONG, SHORT, after_rejection, find_allowed, plan_next_step
from .stepping import DENSE_TERMS, Form, Stepper, block_at
from .system import System
from .vectors import larger, smaller

COLUMNS = 16
# Rows of the tableau. Those of a come first, and end with the weights; DOP853 has three more for its dense output.
E5, E3, DENSE, TIMES = 16, 17, 18, 22
SHORT_A, SHORT_P, SHORT_ERROR, SHORT_TIMES, ROWS = 23, 28, 33, 34, 35


@for_each_struct
def evaluate(system: System, form: Form, stepper: Stepper) -> None:
    """Set the form's derivative."""


@for_each_struct
def conclude(system: System, form: Form, stepper: Stepper) -> bool:
    """The same at the end of a step, whose state is first put back onto the constraints. False if that fails."""
    raise NotImplementedError


@inlined
def _copy_state(source: Floats, target: Floats, first: int, size: int) -> None:
    for start in range(0, size, WIDTH):
        at = block_at(start, size)
        set_lanes(target, first + at, lanes_at(source, at))


@inlined
def keep_derivative(form: Form, stepper: Stepper, stage: int) -> None:
    _copy_state(form.derivative, stepper.stages, stage * form.size, form.size)


@inlined
def _combined(stepper: Stepper, row: int, count: int, at: int, size: int) -> Lanes:
    """The step times a row of the tableau times the first `count` stages."""
    result = spread(0.0)
    for stage in range(count):
        weight = stepper.tableau[row * COLUMNS + stage]
        if weight != 0.0:  # a large model's steps are limited by reading its stages
            fetch(stepper.stages, stage * size + at + AHEAD)
            result = result + stepper.old_step * weight * lanes_at(stepper.stages, stage * size + at)
    return result


@inner
def _set_stage(form: Form, stepper: Stepper, stage: int) -> None:
    size, state, old, step = form.size, form.state, stepper.old_state, stepper.old_step
    row, times, first = stage, TIMES, 0
    if stepper.stage_count == SHORT:
        row, times, first = SHORT_A + stage, SHORT_TIMES, stepper.second_order_count
    ahead = step * stepper.tableau[times * COLUMNS + stage]
    for at in range(0, first, WIDTH):  # what this sets beyond the positions is set again below
        coasted = lanes_at(old, at) + ahead * lanes_at(old, form.coordinates + at)
        pushed = _combined(stepper, SHORT_P + stage, stage, form.coordinates + at, size)
        set_lanes(state, at, coasted + step * pushed)
    for start in range(first, size, WIDTH):
        at = block_at(start, size)
        set_lanes(state, at, lanes_at(old, at) + _combined(stepper, row, stage, at, size))
    form.time = stepper.old_time + ahead


@inner
def _squared_error(form: Form, stepper: Stepper, row: int, count: int) -> float:
    """The mean over the states of the motion, each against what it is allowed."""
    size, squares = form.size, spread(0.0)
    for end in range(size, 0, -WIDTH):
        at = end - WIDTH if end > WIDTH else 0
        ratio = only_first(_combined(stepper, row, count, at, size) / lanes_at(stepper.allowed, at), end)
        squares = squares + ratio * ratio
    return total(squares) / stepper.motion_state_count


@inner
def _take_stages(system: System, form: Form, stepper: Stepper, first: int, end: int) -> None:
    for stage in range(first, end):
        _set_stage(form, stepper, stage)
        evaluate(system, form, stepper)
        keep_derivative(form, stepper, stage)


@inlined
def _attempt(system: System, form: Form, stepper: Stepper) -> float:
    """Returns the error against what is allowed, or NaN."""
    stepper.stage_count = count = SHORT if stepper.is_short else LONG
    _take_stages(system, form, stepper, 1, count)
    _copy_state(form.state, stepper.last_stage, 0, form.coordinates + WIDTH)
    _set_stage(form, stepper, count)
    find_allowed(system, form, stepper, stepper.old_step)
    error = 0.0
    if count == LONG:
        fifth = _squared_error(form, stepper, E5, LONG)
        error = fifth / math.sqrt(fifth + 0.01 * _squared_error(form, stepper, E3, LONG) + 1e-300)
        if not error < 1.0:
            return error
    if not conclude(system, form, stepper):
        return math.nan
    keep_derivative(form, stepper, count)
    return error if count == LONG else math.sqrt(_squared_error(form, stepper, SHORT_ERROR, SHORT + 1))


@inner
def take_step(system: System, form: Form, stepper: Stepper, longest: float) -> bool:
    """One accepted step from the stepper's state, whose derivative is the first stage. False if there is none."""
    stop, may_grow = stepper.break_time[stepper.next_break], True
    stepper.old_time = stepper.time
    _copy_state(stepper.state, stepper.old_state, 0, form.size)
    wanted = smaller(stepper.step, longest)
    while True:
        reaches_stop = stepper.old_time + 1.01 * wanted >= stop
        stepper.old_step = stop - stepper.old_time if reaches_stop else wanted
        if wanted < 1e-14 * larger(stepper.old_time, 1e-3 * system.period):
            return False
        error = _attempt(system, form, stepper)
        if error < 1.0:
            break
        stepper.failed_time, may_grow = stepper.old_time + stepper.old_step, False
        wanted = after_rejection(form, stepper, error)
    plan_next_step(form, stepper, error + 1e-30, wanted if reaches_stop else 0.0, may_grow)
    stepper.time = stop if reaches_stop else stepper.old_time + stepper.old_step
    _copy_state(form.state, stepper.state, 0, form.size)
    stepper.steps += 1
    return True


@inlined
def take_back(form: Form, stepper: Stepper) -> None:
    """Undo the last step, and have a shorter one tried."""
    stepper.time, stepper.step = stepper.old_time, 0.37 * stepper.old_step
    _copy_state(stepper.old_state, stepper.state, 0, form.size)


@inlined
def pass_kink(system: System, stepper: Stepper) -> None:
    stepper.next_break += 1
    system.segment_time = 0.5 * (stepper.time + stepper.break_time[stepper.next_break])


@inner
def find_dense_output(system: System, form: Form, stepper: Stepper) -> bool:
    """Hermite's cubic, and for a long step four more terms. False if it is not finite."""
    size, dense, step, count = form.size, stepper.dense, stepper.old_step, stepper.stage_count
    if count == LONG:
        _take_stages(system, form, stepper, LONG + 1, COLUMNS)
    sizes = spread(0.0)
    for start in range(0, size, WIDTH):
        at = block_at(start, size)
        change = lanes_at(stepper.state, at) - lanes_at(stepper.old_state, at)
        first, last = lanes_at(stepper.stages, at), lanes_at(stepper.stages, count * size + at)
        set_lanes(dense, at, change)
        set_lanes(dense, size + at, step * first - change)
        set_lanes(dense, 2 * size + at, 2.0 * change - step * (first + last))
        for term in range(3, DENSE_TERMS):
            value = _combined(stepper, DENSE + term - 3, COLUMNS if count == LONG else 0, at, size)
            set_lanes(dense, term * size + at, value)
            sizes = sizes + abs(value)
    return total(sizes) < math.inf
