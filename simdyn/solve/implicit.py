"""SciPy's Radau IIA with a sparse Jacobian, for stiff models.

The Jacobian of constrained accelerations is dense. But what Radau needs of it, solutions of
(shift - Jacobian) x = b, follow from a sparse system of the stiffness, damping, mass and rows.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import Radau
from scipy.sparse.linalg import splu

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.stepping import Stepper
from ..kernels.system import ELASTIC, System
from ..model.model import Model
from .algebra import jacobian, kept_rows, stiffness_matrix
from .scipy_steps import ScipySteps


class SparseRadauSteps(ScipySteps):
    def __init__(self, model: Model, system: System, stepper: Stepper) -> None:
        super().__init__(system, stepper, "Radau")
        self.model, self.full = model, model.system(is_full=True)
        self.speeds = slice(system.coordinates, system.coordinates + system.velocities)
        self.nothing = sparse.csc_array((system.size, system.size))

    def allowed(self) -> np.ndarray:
        allowed = super().allowed()
        if self.system.massless:  # equilibrium sets these, not the integrator
            allowed[self.speeds][self.system.mass == 0] = 1e30
        return allowed

    def new_solver(self, *arguments: Any, **options: Any) -> Any:
        solver = Radau(*arguments, jac=self._linearise, **options)
        solver.lu, solver.solve_lu = self._factor, self._solve
        return solver

    def _linearise(self, time: float, state: np.ndarray) -> sparse.csc_array:
        """Keeps the matrices here. Radau gets a zero Jacobian, so that it asks to factor the bare shift."""
        system, full, rows = self.system, self.full, self.system.rows
        self.slope(time, state)
        full.time, full.segment_time, full.state[:], full.rows.force[:] = (
            time,
            system.segment_time,
            system.state,
            rows.force,
        )
        perform(full, calls.UPDATE_ALL)
        perform(full, calls.UPDATE_STIFFNESS, True)
        gradients, is_elastic = jacobian(system), (rows.law == ELASTIC) & (rows.active == 1)
        self.stiffness = (
            stiffness_matrix(full) + gradients.T @ sparse.diags_array(rows.stiffness * is_elastic) @ gradients
        )
        damping = gradients.T @ sparse.diags_array(rows.damping * is_elastic) @ gradients
        idle = sparse.diags_array(1e-13 * system.typical_mass * system.reach**2 * (system.mass == 0))
        self.held = gradients[kept_rows(system)]
        self.to_slopes, self.to_columns = self._coordinate_maps()
        blank = sparse.csr_array((self.held.shape[0],) * 2)
        self.terms = [
            sparse.block_diag((self.model.mass_matrix + idle, blank), format="csc"),
            sparse.block_array([[damping, self.held.T], [self.held, blank]], format="csc"),
            sparse.block_diag((self.stiffness, blank), format="csc"),
        ]
        return self.nothing

    def _coordinate_maps(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From velocities to the slopes of the coordinates, and back."""
        system, bodies = self.system, self.system.bodies
        if system.coordinates == system.velocities:
            return (sparse.eye_array(system.velocities, format="csr"),) * 2
        blocks = [sparse.eye_array(bodies.column[1])]
        for at, spins in zip(bodies.coordinate[1:], bodies.spins[1:], strict=True):
            x, y, z, w = system.state[at + 3 : at + 7] / 2
            block = np.eye(8, 6)
            block[3:7, 3:] = [[w, -z, y], [z, w, -x], [-y, x, w], [-x, -y, -z]]
            if spins:
                block[:, 5] = np.eye(8)[7]
            blocks.append(block)
        forward = sparse.csr_array(sparse.block_diag(blocks))
        return forward, sparse.csr_array(sparse.diags_array(1 / (forward * forward).sum(axis=0)) @ forward.T)

    def _factor(self, shifted: sparse.csc_array) -> tuple[complex, Any]:
        shift = shifted.data[0]
        mass, damping, stiffness = self.terms
        return shift, splu(sparse.csc_array(shift * mass + damping + stiffness / shift))

    def _solve(self, factored: tuple[complex, Any], right_side: np.ndarray) -> np.ndarray:
        shift, factors = factored
        places, speeds = right_side[: self.system.coordinates], right_side[self.speeds]
        load = self.model.mass_matrix @ speeds - self.stiffness @ (self.to_columns @ places) / shift
        change = factors.solve(np.concatenate((load, self.held @ speeds / shift)))[: len(speeds)]
        solution = right_side / shift
        solution[: len(places)] += self.to_slopes @ change / shift
        solution[self.speeds] = change
        return solution
