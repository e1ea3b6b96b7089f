"""A system's arrays as NumPy and SciPy see them, for what happens outside the time steps."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...kernels import calls
from ...kernels.system import AUDIT_STATES, KEPT, NODE, ON_BODY, System


def velocities(system: System) -> np.ndarray:
    return system.state[system.coordinates : system.coordinates + system.velocities]


def audit_states(system: System) -> np.ndarray:
    return system.state[system.coordinates + system.velocities :]


def begin_audit(system: System) -> None:
    """It counts from after all that happens at t = 0."""
    if not system.time:
        audit_states(system)[:AUDIT_STATES] = 0


def row_pivots(system: System) -> np.ndarray:
    return system.matrix.place[system.velocities :]


def is_immobile(system: System) -> bool:
    """Whether its joints leave it no freedom, for good."""
    if system.velocities and (system.sites.count or system.rows.count < system.velocities):
        return False
    return len(kept_rows(system)) >= system.velocities


def kept_rows(system: System) -> np.ndarray:
    return np.flatnonzero(system.matrix.status[row_pivots(system)] == KEPT)


def jacobian(system: System) -> sparse.csr_array:
    rows = system.rows
    matrix = sparse.csr_array((rows.value, rows.column, rows.first_value), (rows.count, system.velocities), copy=True)
    matrix.sum_duplicates()
    return matrix


def gradient(system: System, row: int) -> np.ndarray:
    own = slice(*system.rows.first_value[row : row + 2])
    return np.bincount(system.rows.column[own], system.rows.value[own], system.velocities)


def scaled_jacobian(system: System) -> sparse.csr_array:
    """With every row and column as a distance."""
    return sparse.csr_array(
        sparse.diags_array(system.rows.scale) @ jacobian(system) @ sparse.diags_array(1 / system.column_scale)
    )


def turning_jacobian(system: System, body: int) -> np.ndarray:
    """From a body's own columns to its angular velocity."""
    if system.dimension == 2:
        return np.diag([0.0, 0.0, 1.0])
    return np.hstack((np.zeros((3, 3)), system.bodies.axes[body].T))


def marker_jacobian(system: System, marker: int) -> tuple[int, np.ndarray]:
    """A marker's first column, and the matrix from its columns to its velocity."""
    markers = system.markers
    if markers.kind[marker] == NODE:
        return markers.column[marker], np.eye(3, system.dimension)
    if markers.kind[marker] != ON_BODY:
        return 0, np.zeros((3, 0))
    block = np.cross(turning_jacobian(system, markers.body[marker]).T, markers.arm[marker]).T
    block[:, : system.dimension] = np.eye(3, system.dimension)
    return markers.column[marker], block


def without_factors(system: System) -> System:
    """A copy for geometry and forces alone. It shares the matrix, which is most of a large system."""
    if system.flexible.has_mass:  # then the geometry writes to the matrix
        return system.copy()
    return System.over(system.words.copy(), {"matrix": system.matrix, "probes": system.probes})


def marker_motion(system: System, by_column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How each marker moves and each body turns, where the columns move by so much and the ground stays."""
    probe = without_factors(system)
    velocities(probe)[:] = by_column
    probe.signals.rate[:] = 0
    calls.update_geometry(probe)
    return probe.markers.velocity.copy(), probe.bodies.omega.copy()


def largest_distance(system: System, move: np.ndarray) -> float:
    return float(np.maximum.reduce(abs(move * system.column_scale), initial=0))


def least_motion(
    metric: sparse.sparray, hard: sparse.sparray, hard_rhs: np.ndarray, soft: sparse.sparray, soft_rhs: np.ndarray
) -> np.ndarray:
    """The x of least x' metric x with hard x = hard_rhs, and soft x as near to soft_rhs as that allows.

    All are in distances, and the metric is at most 1. Rows may repeat each other and the metric may be singular.
    """
    size, rows = metric.shape[0], sparse.vstack((hard, soft))
    exact = sparse.block_array([[metric, rows.T], [rows, None]], format="csc")
    shift = np.concatenate((np.full(size, 1e-11), np.full(len(hard_rhs), -1e-15), np.full(len(soft_rhs), -1e-8)))
    factors = splu(sparse.csc_array(exact + sparse.diags_array(shift)))
    right_side = np.concatenate((np.zeros(size), hard_rhs, soft_rhs))
    solution = np.zeros(len(shift))
    for _ in range(5):
        solution += factors.solve(right_side - exact @ solution)
    return solution[:size]


def least_norm(rows: sparse.csr_array, target: np.ndarray) -> np.ndarray:
    """The shortest x with rows x = target."""
    metric = sparse.eye_array(rows.shape[1], format="csr")
    return least_motion(metric, rows, target, metric[:0], np.zeros(0))
