"""The linear algebra of a system at or near rest.

Elastic rows keep their force as an unknown, so that a steel cable is no harder than a rigid chain.
"""

import numpy as np
from scipy import sparse

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.system import ELASTIC, KEPT, OFF, RIGID, System
from ..model.model import Model
from .algebra import Mover, row_pivots
from .placing import choose_pivots


class Equilibrium:
    """Works on a system with the full pattern, assembled, and with its pivots chosen."""

    def __init__(self, model: Model, system: System) -> None:
        self.model, self.system, self.mover = model, system, Mover(system)
        rows, matrix = system.rows, system.matrix
        self.columns, self.pivots = matrix.place[: system.velocities], row_pivots(system)
        self.diagonal = matrix.first[self.columns]
        added = np.where(system.mass == 0, system.typical_mass * system.reach**2, 0.0)  # all need a mass to move
        self.mass = model.mass_matrix + sparse.diags_array(added) if added.any() else model.mass_matrix
        self.metric = matrix.mass.copy()  # the same in the matrix's pattern
        self.metric[self.diagonal] += added
        self.total_mass = float(((system.mass + added) / system.reach**2).sum()) / system.dimension
        self.springs = np.flatnonzero((rows.law == ELASTIC) & (rows.stiffness > 0))
        self.note_switches()
        self.blur = 2e-15 * system.length / rows.lever * (rows.law == ELASTIC)
        rows.compliance[self.springs] = 1 / rows.stiffness[self.springs]
        rows.force[:] = self._elastic_forces()
        rows.active[self.is_cable] = rows.gap[self.is_cable] > -1e-12 * system.length
        matrix.softening = 0.0
        self.is_kept = matrix.status[self.pivots] == KEPT
        self.is_rigid = system.velocities - len(model.arrays.idle_spins) == np.count_nonzero(self.is_kept)
        self.was_redundant = system.redundant > 0  # then the rank must be watched
        self.force_scale = self.travelled = 0.0
        self.noise = 4e-15 * max(system.length / system.shortest, 10)  # of the forces, from rounding directions

    def note_switches(self) -> None:
        rows = self.system.rows
        self.is_cable, self.is_stop = ((rows.law == law) & (rows.one_sided == 1) for law in (ELASTIC, RIGID))
        self.has_switches = bool(rows.one_sided.any() or self.system.frictions.count)

    def set_statuses(self, afresh: bool) -> None:
        """`afresh` where the rigid rows that hold, or their rank, may have changed."""
        system, status = self.system, self.system.matrix.status
        if afresh:
            choose_pivots(system)
            self.was_redundant |= system.redundant > 0
        status[self.columns] = KEPT
        status[self.pivots[self.springs]] = np.where(system.rows.active[self.springs], KEPT, OFF)
        self.is_kept = status[self.pivots] == KEPT

    def adopt_state(self) -> None:
        """Take up a state and active rows that were set from outside."""
        perform(self.system, calls.UPDATE_GEOMETRY)
        self.set_statuses(afresh=bool(self.was_redundant or self.is_stop.any() or self.system.frictions.count))

    def largest_force(self, by_column: np.ndarray) -> float:
        return float(abs(by_column / self.system.reach).max(initial=0))

    def _beyond_rounding(self, gaps: np.ndarray) -> np.ndarray:
        """Times a great stiffness, rounding would be a force. The steps' own sums are far more exact."""
        return gaps * (abs(gaps) > self.blur)

    def _elastic_forces(self) -> np.ndarray:
        rows = self.system.rows
        return rows.stiffness * self._beyond_rounding(np.where(self.is_cable, rows.gap.clip(0), rows.gap))

    def defects(self) -> np.ndarray:
        """By row: the gap that its force does not explain."""
        rows = self.system.rows
        if not len(self.springs):
            return rows.gap * self.is_kept
        return self._beyond_rounding(rows.gap - rows.compliance * rows.force) * self.is_kept

    def factor(self, stiffness: np.ndarray | float, inertia: float) -> None:
        """With H = stiffness + inertia * mass."""
        system, value = self.system, self.system.matrix.value
        np.multiply(self.metric, inertia, out=value[:-1])
        value[:-1] += stiffness
        firmest = float(abs(value[self.diagonal] / system.reach**2).max(initial=0))
        perform(system, calls.COMPLETE_AND_FACTOR, max(firmest, self.force_scale / system.length))

    def _factor_rigid_rows(self, system: System) -> None:
        matrix = system.matrix
        matrix.status[self.columns], matrix.status[self.pivots[self.springs]] = KEPT, OFF
        matrix.value[:] = 0
        matrix.value[self.diagonal] = system.reach**2
        perform(system, calls.COMPLETE_AND_FACTOR, 0.0)

    def carry_loads(self) -> None:
        """Where nothing can move, only the forces are unknown. Repeating refines them."""
        system, rows = self.system, self.system.rows
        rows.force[:] = self._elastic_forces()
        self._factor_rigid_rows(system)
        system.target[:], left = 0, np.inf
        for _ in range(50):
            perform(system, calls.FIND_RESIDUAL)
            before, left = left, self.largest_force(system.load)
            if not left < before:
                break
            perform(system, calls.SOLVE)
            rows.force += system.reaction

    def project(self, stiffness: np.ndarray | float, inertia: float, enough: float) -> np.ndarray | None:
        """Remove the rows' defects. Returns the move that it took, or None if they do not shrink."""
        system, rows = self.system, self.system.rows
        correction, worst = np.zeros(system.velocities), np.inf
        enough = enough * system.shortest / system.length + 1e-13 * (system.length + self.travelled)
        for _ in range(12):
            defects = self.defects()
            before, worst = worst, float(abs(defects * rows.lever).max(initial=0))
            if worst <= enough:
                return correction
            if not worst < 2 * before:
                break
            self.factor(stiffness, inertia)
            system.load[:], system.target[:] = 0, -defects
            perform(system, calls.SOLVE)
            correction += system.answer
            rows.force[self.springs] += system.reaction[self.springs]
            self.mover.move(system.answer)
        return None

    def self_stress(self) -> tuple[np.ndarray, int]:
        """Row forces that equilibrium leaves open, and their degree. Contacts that merely touch count too."""
        system, rows = self.system, self.system.rows
        idle = (self.is_stop & (abs(rows.gap) < 1e-9 * system.length) | (rows.holonomic == 0)) & (rows.active == 0)
        if not (system.redundant or idle.any()):
            return np.zeros(rows.count), 0
        probe = system.copy()
        if idle.any():
            probe.rows.active[idle] = 1
            choose_pivots(probe)
        probe.matrix.refinements = 2
        self._factor_rigid_rows(probe)
        perform(probe, calls.FIND_SELF_STRESS)
        return probe.reaction, probe.redundant
