"""The self-stress that blocks a move at a dead centre.

A move x that the rows allow to first order still opens their gaps by b / 2, where b is their bias at the velocity x.
No further move takes back the part s of b with J's = 0. If the sites can carry s as forces, it blocks the move.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog

from ...kernels import calls
from ...kernels.sites import APART, SLIDING, UNLOADED
from ...kernels.system import RIGID, System
from ...kernels.tolerances import OPEN_FORCE, RESTING_SPEED, TINY
from ..linalg.matrices import largest_distance, scaled_jacobian, velocities, without_factors
from .touching import contact_kernels

_IN_LINE = 1e-4  # a smaller singular value counts as zero, with room for all that a vanishing pivot allows
_NO_STRETCH = 1e-3  # over the model's length
_MOST_ROWS = 500  # that share in a self-stress, since the search is dense


def is_moving(system: System) -> bool:
    return largest_distance(system, velocities(system)) > RESTING_SPEED * system.length / system.period


def near_dead_centre(system: System) -> tuple[System, np.ndarray] | None:
    """A copy whose sites' rows are redundant, with its acceleration less what only bends the paths.

    A stop or rope that lets go by rounding alone counts as holding.
    """
    sites, rows, speed = system.sites, system.rows, system.length / system.period
    is_generic = np.arange(sites.count) < system.features.first_site
    lingers = is_generic & (sites.is_touching == 1) & (sites.normal == APART)
    lingers &= abs(rows.rate[sites.first_normal]) < _IN_LINE * speed
    if system.massless or not (system.redundant > sites.surplus_count or lingers.any()):
        return None
    calls.update_derivative(probe := system.copy())
    move = probe.acceleration.copy()
    parting = abs(calls.gradients_times(probe, move) + probe.rows.bias)[sites.first_normal]
    if is_moving(probe):
        calls.factor_mass(probe)
        move -= calls.solve(probe, 0.0, calls.gradients_times(probe, move))[0]
    if (lingers := lingers & (parting < _IN_LINE * largest_distance(probe, probe.acceleration))).any():
        probe.sites.normal[lingers], probe.sites.grip[lingers] = UNLOADED, SLIDING
        contact_kernels().activate_rows(probe)
    is_redundant = probe.redundant > probe.sites.surplus_count
    return (probe, move) if is_redundant and 0 < largest_distance(probe, move) < np.inf else None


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
    stress = stresses @ stretch
    if not _is_lawful(system, stress / abs(stress).max()):  # then without friction, which may rather give way
        pulls, grips = -stresses[rows.one_sided == 1], stresses[rows.is_tangent == 1]
        limits = np.vstack((pulls, grips, -grips))
        found = linprog(-stretch, limits, np.full(len(limits), 0.1 * _IN_LINE), bounds=(-1, 1))
        if found.status or -found.fun < _NO_STRETCH * (1 + np.linalg.norm(stretch)):
            return None
        stress = stresses @ found.x
    stress /= abs(stress).max()
    return np.where(abs(stress) > _IN_LINE, stress * rows.scale, 0.0)


def _is_lawful(system: System, forces: np.ndarray) -> bool:
    sites = system.sites
    limit = sites.static_friction.clip(max=1 / _IN_LINE) * pressures(system, forces)
    pulls = -forces[system.rows.one_sided == 1]
    return bool(max(pulls.max(initial=0), (along_tangents(system, forces) - limit).max()) < _IN_LINE)


def _sizes(by_row: np.ndarray, first: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Of vectors with up to two rows."""
    return np.hypot(*(by_row[row % len(by_row)] * (row < end) for row in (first, first + 1)))


def pressures(system: System, forces: np.ndarray) -> np.ndarray:
    """The size of each site's normal force."""
    return _sizes(forces, system.sites.first_normal, system.sites.first_tangent)


def along_tangents(system: System, by_row: np.ndarray) -> np.ndarray:
    """The size of each site's friction or slip."""
    return _sizes(by_row, system.sites.first_tangent, system.sites.end_row)
