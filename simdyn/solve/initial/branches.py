"""The start of a motion in which rows are redundant: for good, or only in its singular configuration."""

import numpy as np

from ...kernels import calls
from ...kernels.system import System
from ...kernels.tolerances import OPEN_FORCE
from ...model.multibody import Multibody
from ..linalg.matrices import kept_rows, largest_distance, velocities
from .placement import Placer, choose_pivots, held_rows

_NUDGES = np.array([1e-3, -1e-3, 2e-3, -2e-3])
_BACK_TO_START = np.array([4, 4, -1, -1]) / 6  # Richardson's extrapolation from the nudges
_AT_REST = 1e-10  # of the loads: a smaller acceleration is rounding, and points nowhere
_ATTEMPTS = 8
_MISFIT = 0.02  # of the given velocities: a nudged position cannot meet them exactly


def choose_branch(model: Multibody, system: System) -> bool:
    """Find how many rows stay redundant as the model moves and, if that is fewer, the velocity that it can keep.

    In a singular configuration more velocities fit the joints than any motion has.
    Those just ahead and behind are right.
    Returns whether it starts in one.
    """
    placer, velocity, rows = Placer(model, system), velocities(system).copy(), kept_rows(system)
    heading, rng = velocity if velocity.any() else system.acceleration.copy(), np.random.default_rng(0)
    if not velocity.any() and abs(system.mass * heading).max(initial=0) < _AT_REST * abs(system.applied).max(initial=0):
        heading[:] = 0
    has_freedom = len(rows) + len(model.arrays.idle_spins) < system.velocities
    least = at_start = system.redundant
    for attempt in range(_ATTEMPTS if system.redundant and (has_freedom or velocity.any()) else 0):
        if attempt or not heading.any():
            trial = rng.normal(size=system.velocities) / system.column_scale
            heading = trial - placer.least_move(rows, calls.gradients_times(system, trial)[rows])
        first = _nudged(placer, heading, _NUDGES[0])
        if first is None:
            continue
        least = min(least, first.system.redundant)
        if least == system.redundant or not velocity.any():
            break
        nearby = [first, *(_nudged(placer, heading, nudge) for nudge in _NUDGES[1:])]
        fitting = [other.system for other in nearby if other and not other.fit_velocities(misfit=_MISFIT)]
        if len(fitting) == len(nearby):
            velocities(system)[:] = _BACK_TO_START @ [velocities(other) for other in fitting]
            system.matrix.status[:], system.redundant = first.system.matrix.status, first.system.redundant
            break
    system.least_redundant = 0 if least and _may_wedge(system) else least
    return least < at_start


def _may_wedge(system: System) -> bool:
    """Whether a self-stress presses on a rough guide. The least tilt then ends the redundancy, and that must show."""
    sites = system.sites
    pressing = np.isin(sites.of_row, sites.of_row[system.rows.is_tangent == 1]) & (system.rows.is_tangent == 0)
    if not pressing.any():
        return False
    probe = system.copy()
    calls.factor_mass(probe)
    return bool((abs(calls.self_stress(probe)) / system.rows.scale > OPEN_FORCE)[pressing].any())


def _nudged(placer: Placer, heading: np.ndarray, share: float) -> Placer | None:
    """A copy that has moved a little along the heading and fits its joints, if there is one."""
    system = placer.system
    distance = largest_distance(system, heading)
    if not 0 < distance < np.inf:
        return None
    other, held = Placer(placer.model, system.copy()), held_rows(system)
    calls.apply_move(other.system, heading, share / max(calls.largest_turn(system, heading), distance / system.length))
    if not other.close(held[system.rows.signal[held] == 0], attempts=12, keeping=heading / distance):
        return None
    choose_pivots(other.system)
    return other
