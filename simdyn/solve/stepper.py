"""Sets up the kernels' stepper for a motion run."""

import functools

import numpy as np
from scipy.integrate import DOP853

from ..kernels.dop853 import SAME_TIME
from ..kernels.records import record_size
from ..kernels.stepping import (
    CONTACT,
    DENSE_TERMS,
    ENERGY,
    EYE,
    GUARD_POINTS,
    POSITION,
    SIGNAL,
    UNCHECKED,
    VELOCITY,
    Stepper,
)
from ..kernels.struct import Zeros
from ..kernels.system import IMPULSE, PATH, System
from ..model.model import Model
from .outcome import block_length

_LOCAL_SHARE = 0.1  # of the tolerance, for each step: errors add up over many


@functools.cache
def _tableau() -> np.ndarray:
    table = np.zeros((23, 16))
    table[:12, :12], table[12, :12], table[13:16] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    table[16, :13], table[17, :13], table[18:22] = DOP853.E5, DOP853.E3, DOP853.D
    table[22] = *DOP853.C, 1.0, *DOP853.C_EXTRA
    return table.ravel()


def breaks(model: Model, duration: float) -> tuple[np.ndarray, np.ndarray]:
    """The times at which a step must end, and whether something jumps there."""
    signals, blur = model.assembly.signals, SAME_TIME * duration
    jumps = np.concatenate([[blow.time for blow in model.loading.blows], *signals.jumps])
    times = np.sort(np.concatenate([jumps, *signals.kinks]))
    times = times[(times > blur) & (times < duration - blur)]
    times = np.append(times[np.diff(times, prepend=0) > blur], duration)
    pauses = np.zeros(len(times), bool)
    pauses[np.searchsorted(times, jumps[(jumps > blur) & (jumps < duration)] - blur).clip(max=len(times) - 1)] = True
    pauses[-1] = True
    return times, pauses


def _judging(model: Model, system: System) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each state: how its error is judged, the length that makes it a distance, and a cap on its scale."""
    judged, unit, cap = np.full(system.size, UNCHECKED), np.ones(system.size), np.full(system.size, system.length)
    first_audit = system.coordinates + system.velocities
    judged[: system.coordinates], judged[system.coordinates : first_audit] = POSITION, VELOCITY
    judged[first_audit : first_audit + IMPULSE] = ENERGY  # the impulses are as smooth as the momentum
    unit[system.coordinates : first_audit] = system.reach
    for body, at in zip(model.assembly.bodies[1:], model.arrays.body_coordinate[1:], strict=True):
        turning = slice(at + 2, at + 3) if system.dimension == 2 else slice(at + 3, at + 8)
        unit[turning], cap[turning] = body.reach, 1.0
    for signal, at in zip(model.assembly.signals.varying, model.arrays.signal_state, strict=True):
        if signal.order == 2:
            judged[at : at + 2] = VELOCITY, POSITION
        elif signal.order == 1:
            judged[at], unit[at], cap[at] = POSITION, signal.lever, 1.0
        elif at >= 0:
            judged[at], cap[at] = SIGNAL, signal.amplitude
    return judged, unit, cap


def new_stepper(model: Model, system: System) -> Stepper:
    run, size = model.scenario.run, system.size
    duration = run.duration or 0.0
    break_time, pauses = breaks(model, duration)
    judged, unit, cap = _judging(model, system)
    one_sided = np.flatnonzero(system.rows.one_sided)
    threaded = np.flatnonzero(system.rows.kind == PATH)
    guard_row = [*one_sided, *threaded, *system.frictions.first_stick]
    capacity = block_length(system, run.sample_count)
    return Stepper(
        tableau=_tableau(),
        tolerance=_LOCAL_SHARE * run.tolerance,
        duration=duration,
        sample_count=run.sample_count,
        break_time=break_time,
        break_pauses=pauses,
        judged=judged,
        judged_count=np.count_nonzero(judged <= VELOCITY) or 1,
        unit=unit,
        cap=cap,
        guard_count=len(guard_row),
        guard_row=guard_row,
        guard_friction=[CONTACT] * len(one_sided) + [EYE] * len(threaded) + list(range(system.frictions.count)),
        gap_tolerance=(1e-11 if system.massless else 1e-13) * system.length,
        record_size=record_size(system),
        record_capacity=capacity,
        step=1e-2 * system.period,
        state=system.state,
        origin=np.where(judged == POSITION, system.state, 0.0),
        peak_speed=1e-6 * system.length / system.period,
        peak_force=1e-12 * system.typical_mass * system.length / system.period**2,
        stages=Zeros(16 * size),
        dense=Zeros(DENSE_TERMS * size),
        **dict.fromkeys(("peak", "allowed", "old_state", "last_stage", "scratch"), Zeros(size)),
        guard_values=Zeros(GUARD_POINTS * len(guard_row)),
        guard_floor=Zeros(len(guard_row)),
        records=Zeros(capacity * record_size(system)),
    )
