"""Undamped natural frequencies and shapes about a rest, with the stiffness that its forces give."""

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, eigh
from scipy.sparse.linalg import LinearOperator, eigsh

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.system import DROPPED, KEPT, OFF
from .failures import failure
from .outcome import Outcome
from .placing import choose_pivots
from .settling import Settling
from .statics import mode_shapes

_DENSE_SIZE = 600  # columns with mass
_USUAL_COUNT = 50


def find_modes(settling: Settling, outcome: Outcome) -> None:
    """Modes are the largest eigenvalues of (K + shift M)^-1 M on the constraints, where massless freedoms vanish."""
    model, system = settling.model, settling.system
    if settling.is_rigid:
        outcome.frequencies, outcome.shapes = np.zeros(0), mode_shapes(system, np.zeros((0, system.velocities)))
        outcome.warn("nothing can move, so there are no modes. Beams are rigid; give bars EA, or add springs.")
        return
    counted = system.copy()
    choose_pivots(counted)
    held = np.count_nonzero(counted.matrix.status[settling.pivots] == KEPT)
    massless = np.count_nonzero(counted.matrix.status[settling.columns] == DROPPED)
    freedoms = system.velocities - held - massless - len(model.arrays.idle_spins)
    heavy = np.setdiff1d(np.flatnonzero(system.mass > 0), model.arrays.idle_spins)
    if not freedoms:
        raise failure(model, "nothing that can move has a mass, so there are no modes. Give the parts masses.")
    mass = model.mass_matrix[heavy][:, heavy]
    shift = _factor_shifted(settling)

    def respond(load: np.ndarray) -> np.ndarray:
        system.load[:], system.target[:] = 0, 0
        system.load[heavy] = load
        perform(system, calls.SOLVE)
        return system.answer.copy()

    is_small = len(heavy) <= _DENSE_SIZE
    count = min(freedoms, model.scenario.run.modes or (freedoms if is_small else _USUAL_COUNT))
    if is_small or count > len(heavy) // 3:
        root = cholesky(mass.toarray(), lower=True)
        flexibility = root.T @ np.array([respond(column)[heavy] for column in root.T]).T
        inverses, vectors = eigh((flexibility + flexibility.T) / 2)
        inverses, loads = inverses[::-1][:count], root @ vectors[:, ::-1][:, :count]
    else:
        operator = LinearOperator(mass.shape, lambda load: respond(load)[heavy], dtype=float)
        start = respond(np.sin(np.arange(1.0, len(heavy) + 1) ** 2))[heavy]
        squares, vectors = eigsh(sparse.eye_array(len(heavy)), count, mass, sigma=0.0, OPinv=operator, v0=start)
        order = np.argsort(squares)
        inverses, loads = 1 / squares[order], mass @ vectors[:, order]
    with np.errstate(all="ignore"):
        squares = 1 / inverses - shift
        squares[abs(squares) < 1e-7 * settling.slowest**2 + 1e-11 * shift] = 0  # a neutral freedom
        outcome.frequencies = np.sqrt(squares) / (2 * np.pi)
    outcome.shapes = mode_shapes(system, np.array([respond(load) for load in loads.T]))


def _factor_shifted(settling: Settling) -> float:
    """Factor K + shift M with a shift that makes it positive, and a trace of stiffness for idle freedoms."""
    system, matrix, rows = settling.system, settling.system.matrix, settling.system.rows
    perform(system, calls.UPDATE_STIFFNESS, True)
    matrix.status[settling.columns[settling.model.arrays.idle_spins]] = OFF
    matrix.refinements = 1
    softest = rows.stiffness[settling.springs] / rows.lever[settling.springs] ** 2
    shift = max(settling.force_scale / system.length, softest.min(initial=np.inf) * 1e-4 if len(softest) else 0.0)
    shift = shift / settling.total_mass or 1 / system.period**2
    for _ in range(200):
        settling.factor(matrix.stiffness + shift * matrix.mass, 1e-12 * shift)
        if not matrix.wrong_signs:
            return shift
        shift *= 4
    raise failure(settling.model, "a massless part is unstable at this rest, so there are no modes. Give it a mass.")
