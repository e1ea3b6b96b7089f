"""Recognises systems that can move to first order only, such as three hinges in a line."""

import numpy as np
from scipy import sparse

from ...errors import SolveError
from ...kernels import calls
from ...kernels.system import KEPT, OFF, System
from ...model.multibody import Multibody
from ...scenario.text import listed
from ..failures import failure
from ..linalg.matrices import (
    kept_rows,
    largest_distance,
    least_norm,
    marker_motion,
    row_pivots,
    scaled_jacobian,
    velocities,
)
from .placement import held_rows

_CARRIED = 1e-5  # of the load: so little is left unbalanced by a drawing with six digits
_NO_STRETCH = 1e-4  # over the model's length: the move stretches no self-stress to second order
_HUGE_STRESS = 1e12  # of the load, whose own stiffness then does not count
_NEUTRAL = 1e-7  # of the largest stiffness: a smaller negative one is rounding
_STRESSED, _MOVING = 1e-6, 1e-3  # of the largest: the rows and points that the message names


def refuse_exceptional(model: Multibody, system: System, load: np.ndarray) -> None:
    """A load is blocked if it stretches, to second order, a self-stress that every freedom would stretch."""
    kept = kept_rows(system)
    dropped = np.setdiff1d(held_rows(system), kept)
    if not len(dropped) or len(kept) == system.velocities or not np.isfinite(load).all():
        return
    gradients, pull = scaled_jacobian(system), load / system.column_scale
    move = pull - least_norm(gradients[kept], gradients[kept] @ pull)
    if abs(move).max() <= _CARRIED * abs(pull).max():
        return
    move /= abs(move).max() * system.column_scale
    probe = _full_copy(model, system)
    velocities(probe)[:] = move
    calls.update_all(probe)
    probe.signals.rate[:] = probe.signals.acceleration[:] = 0
    calls.update_geometry(probe)
    bias = probe.rows.bias * probe.rows.scale
    stress = np.zeros(system.rows.count)
    stress[dropped] = bias[dropped] - gradients[dropped] @ least_norm(gradients[kept], bias[kept])
    if abs(stress).max() * system.length < _NO_STRETCH:
        return
    stress[kept] = least_norm(sparse.csr_array(gradients[kept].T), -(gradients[dropped].T @ stress[dropped]))
    stress /= abs(stress).max()
    if _stiffens_all(probe, kept, _HUGE_STRESS * abs(pull).max() * stress * system.rows.scale):
        stressed = np.flatnonzero(abs(stress) > _STRESSED)
        if model.scenario.run.type == "motion" and (wedged := _wedged(system, stressed)):
            refuse_exceptional(model, wedged, load)
            return
        raise _exceptional(model, system, stressed, move)


def leaves_no_branch(model: Multibody, system: System, stress: np.ndarray) -> bool:
    """Whether no freedom eases a self-stress, so that no mix of freedoms gets round it."""
    probe = _full_copy(model, system)
    calls.update_all(probe)
    load = system.sites.peak_load.max() + system.typical_mass * system.length / system.period**2
    return _stiffens_all(probe, kept_rows(system), _HUGE_STRESS * load * stress)


def refuse_blocked(model: Multibody, system: System, move: np.ndarray, stress: np.ndarray) -> None:
    """For a motion that sets off against a self-stress of its joints and of the sites that hold."""
    if leaves_no_branch(model, system, stress):
        stressed = np.flatnonzero(abs(stress) > _STRESSED * system.rows.scale)
        raise _exceptional(model, system, stressed, move / largest_distance(system, move))


def _full_copy(model: Multibody, system: System) -> System:
    """With room for a stiffness."""
    probe = model.system(is_full=True)
    probe.state[:], probe.rows.active[:], probe.segment_time = system.state, system.rows.active, system.segment_time
    if system.features.count:
        model.link(probe, system.matrix.is_linked)
    return probe


def _exceptional(model: Multibody, system: System, stressed: np.ndarray, move: np.ndarray) -> SolveError:
    when = f" at t = {system.time:.6g} s" if system.time and model.scenario.run.type == "motion" else ""
    return failure(
        model,
        f"the system is exceptional{when}: {listed(_blocked_names(model, system, stressed, move))} can move a little "
        "but not a finite way, so no finite force carries the load. Move a point out of line, lengthen the chain, or "
        "give bars and chains EA.",
    )


def _wedged(system: System, stressed: np.ndarray) -> System | None:
    """With the rough guides held that a self-stress presses on, since it can rise until they stick."""
    rows, of_row = system.rows, system.sites.of_row
    sliding = (rows.is_tangent == 1) & (rows.active == 0) & np.isin(of_row, of_row[stressed])
    if not sliding.any():
        return None
    wedged = system.copy()
    wedged.rows.active[sliding] = 1
    calls.update_all(wedged)
    calls.choose_pivots(wedged, True)
    return wedged


def _stiffens_all(probe: System, kept: np.ndarray, forces: np.ndarray) -> bool:
    """Whether row forces give no freedom a negative stiffness."""
    matrix = probe.matrix
    velocities(probe)[:], probe.rows.force[:] = 0, forces
    calls.update_stiffness(probe, True)
    diagonal = matrix.first[matrix.place[: probe.velocities]]
    stiffest = abs(matrix.stiffness[diagonal] / probe.column_scale**2).max()
    entries = matrix.stiffness.copy()
    entries[diagonal] += _NEUTRAL * stiffest * probe.column_scale**2
    matrix.status[row_pivots(probe)] = OFF
    matrix.status[row_pivots(probe)[kept]] = KEPT
    calls.factor(probe, entries, stiffest)
    return not matrix.wrong_signs


def _blocked_names(model: Multibody, system: System, rows: np.ndarray, move: np.ndarray) -> list[str]:
    stressed = {marker for row in rows for marker in model.assembly.rows[row].markers}
    shifts = np.linalg.norm(marker_motion(system, move)[0], axis=1)
    points = [
        point
        for point, marker in model.assembly.point_marker.items()
        if marker in stressed and shifts[marker] > _MOVING
    ]
    return points + [name for name in model.held_by(rows) if name in model.scenario.parts]
