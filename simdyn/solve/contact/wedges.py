"""Friction at a dead centre, where accelerations may let parts slide that cannot move any finite way.

They are then held by a self-stress that wedges them, which shows just beside the dead centre.
"""

import numpy as np

from ...kernels import calls
from ...kernels.sites import APART, SLIDING, STUCK
from ...kernels.system import System
from ...kernels.tolerances import RESTING_SPEED
from ..linalg.matrices import largest_distance, velocities
from .touching import contact_kernels

_BESIDE = 1e-3  # of the shortest member
_STEP = 1e-3  # of the model's own time
_HELD = 1e-2  # of the speed that the step would give if nothing were wedged
_MARGIN = 2.0  # times the least self-stress that holds, so that it outlasts a change of the loads


def _slips(system: System) -> np.ndarray:
    sites, so_far = system.sites, np.append(0.0, np.cumsum(abs(system.rows.rate)))
    return so_far[sites.end_row] - so_far[sites.first_tangent]


def wedging_forces(system: System) -> np.ndarray | None:
    """For sites at rest that were decided to slide: the forces that hold them beside their dead centre, if any."""
    sites, resting = system.sites, RESTING_SPEED * system.length / system.period
    if not (system.redundant and sites.sliding_count) or system.massless:
        return None
    is_moving = largest_distance(system, velocities(system)) > resting
    sets_off = (sites.normal != APART) & (sites.grip == SLIDING) & (sites.end_row > sites.first_tangent)
    if is_moving:  # a heap is spared this search
        sets_off &= (_slips(system) < resting) & (np.arange(sites.count) < system.features.first_site)
        if not sets_off.any():
            return None
    probe = system.copy()
    calls.update_derivative(probe)
    move = probe.acceleration.copy()
    if is_moving:  # what only bends the paths would lead off the joints
        calls.factor_mass(probe)
        move -= calls.solve(probe, 0.0, calls.gradients_times(probe, move))[0]
    if not 0 < (size := largest_distance(probe, move)) < np.inf:
        return None
    calls.apply_move(probe, move, _BESIDE * system.shortest / size)
    probe.least_redundant = 0  # which holds only along the ways that the parts can take
    calls.choose_pivots(probe, True)
    if probe.redundant >= system.redundant:
        return None
    if is_moving:
        calls.factor_mass(probe)
        calls.close_rates(probe)
    probe.sites.grip[sets_off] = STUCK
    if not contact_kernels().push(probe, _STEP * system.period, 0.0):
        return None
    is_held = sets_off & (_slips(probe) < _HELD * _STEP * system.period * size)
    return probe.rows.force if is_held.any() else None


def wedge(system: System, forces: np.ndarray) -> None:
    """Let the next decision, and the forces from then on, begin from more than these."""
    system.sites.keeps_decided_forces, system.sites.decided_trial[:] = 1, _MARGIN * forces
