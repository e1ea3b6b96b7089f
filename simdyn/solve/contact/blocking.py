"""The self-stress that blocks a move at a dead centre.

A move x that the rows allow to first order still opens their gaps by b / 2, where b is their bias at the velocity x.
No further move takes back the part s of b with J's = 0. If the sites can carry s as forces, it blocks the move.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog

from ...kernels import calls
from ...kernels.system import RIGID, System
from ...kernels.tolerances import OPEN_FORCE, RESTING_SPEED, TINY
from ..linalg.matrices import largest_distance, scaled_jacobian, velocities, without_factors

_IN_LINE = 1e-4  # a smaller singular value counts as zero, with room for all that a vanishing pivot allows
_NO_STRETCH = 1e-3  # over the model's length
_MOST_ROWS = 500  # that share in a self-stress, since the search is dense
_ROUND = np.linspace(0, 2 * np.pi, 16, endpoint=False)
# By a site's tangents: the sides of a polygon within its circle of friction
_DIRECTIONS = {1: [[1.0], [-1.0]], 2: np.column_stack((np.cos(_ROUND), np.sin(_ROUND))) / np.cos(_ROUND[1] / 2)}


def is_moving(system: System) -> bool:
    return largest_distance(system, velocities(system)) > RESTING_SPEED * system.length / system.period


def free_acceleration(system: System) -> np.ndarray:
    """In the sites' present states, less what only bends the paths."""
    calls.update_derivative(system)
    move = system.acceleration.copy()
    if is_moving(system):
        calls.factor_mass(system)
        move -= calls.solve(system, 0.0, calls.gradients_times(system, move))[0]
    return move


def blocking_stress(system: System, move: np.ndarray) -> np.ndarray | None:
    """Forces of the active rows, the largest of size 1."""
    rows, probe = system.rows, without_factors(system)
    velocities(probe)[:] = move / (largest_distance(system, move) + TINY)
    probe.signals.rate[:] = probe.signals.acceleration[:] = 0
    calls.update_geometry(probe)
    bias = probe.rows.bias * rows.scale * system.length
    calls.factor_mass(system)
    shares = abs(calls.self_stress(system)) / rows.scale > OPEN_FORCE
    carrying = np.flatnonzero(shares & (rows.active == 1) & (rows.law == RIGID))
    if len(carrying) > _MOST_ROWS or not abs(bias[carrying]).max(initial=0) > _NO_STRETCH:
        return None
    gradients = scaled_jacobian(system)[carrying]
    own = null_space(gradients[:, np.unique(gradients.indices)].toarray().T, _IN_LINE)
    stresses = np.zeros((rows.count, own.shape[1]))  # a column for each self-stress
    stresses[carrying] = own
    stretch = bias @ stresses
    if np.linalg.norm(stretch) < _NO_STRETCH:
        return None
    amounts = stretch / np.linalg.norm(stretch)
    for has_friction in (True, False):
        limits = _limits(system, carrying, stresses @ stretch, has_friction) @ stresses
        if (limits @ amounts).max(initial=0) > _IN_LINE:
            found = linprog(-stretch, limits, np.full(len(limits), 0.1 * _IN_LINE), bounds=(-1, 1))
            if found.status or -found.fun < _NO_STRETCH + 1e-3 * np.linalg.norm(stretch):
                continue
            amounts = found.x
        stress = stresses @ amounts / abs(stresses @ amounts).max()
        return np.where(abs(stress) > _IN_LINE, stress * rows.scale, 0.0)
    return None


def _limits(system: System, carrying: np.ndarray, guess: np.ndarray, guides_have_friction: bool) -> np.ndarray:
    """Lines that must not be positive when applied to row forces. A guide may press either way: `guess` says which."""
    sites, limits = system.sites, []
    for site in np.setdiff1d(sites.of_row[carrying], -1):
        normals = slice(sites.first_normal[site], sites.first_tangent[site])
        tangents, pressure = slice(sites.first_tangent[site], sites.end_row[site]), np.zeros(system.rows.count)
        if sites.is_one_sided[site]:
            pressure[normals] = 1.0
            limits.append(-pressure)
        elif guides_have_friction:
            pressure[normals] = guess[normals] / (np.linalg.norm(guess[normals]) + TINY)
        if (count := tangents.stop - tangents.start) and np.isfinite(sites.static_friction[site]):
            for direction in _DIRECTIONS[count]:
                limits.append(-sites.static_friction[site] * pressure)
                limits[-1][tangents] = direction
    return np.reshape(limits, (-1, system.rows.count))


def pressures(system: System, forces: np.ndarray) -> np.ndarray:
    """The size of each site's normal force."""
    sites = system.sites
    first, last = forces[sites.first_normal], forces[sites.first_tangent - 1]
    return np.hypot(first, last * (sites.first_tangent - 1 > sites.first_normal))
