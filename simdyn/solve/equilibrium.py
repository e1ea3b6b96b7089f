"""A system at or near rest: which of its rows hold, and the forces in them."""

import numpy as np
from scipy import sparse

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.resting import ROUNDING_GAP, Rest
from ..kernels.struct import Zeros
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
        self.rest = Rest(metric=self.metric, **dict.fromkeys(("momentum", "correction"), Zeros(system.velocities)))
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

    def _elastic_forces(self) -> np.ndarray:
        rows = self.system.rows
        stretch = np.where(self.is_cable, rows.gap.clip(0), rows.gap)
        return rows.stiffness * stretch * (abs(stretch) * rows.lever > ROUNDING_GAP * self.system.length)

    def factor(self, inertia: float, shift: float = 0.0) -> None:
        """With the stiffness last found, `inertia` times the metric and `shift` times the true mass."""
        rest = self.rest
        rest.stiffness_share, rest.inertia, rest.shift, rest.force_scale = 1.0, inertia, shift, self.force_scale
        perform(self.system, calls.FACTOR_AT_REST, 0, rest)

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

    def project(self, inertia: float, enough: float, with_stiffness: bool = False) -> np.ndarray | None:
        """Close the gaps that no force explains. Returns the move that it took, or None if they do not shrink."""
        system, rest = self.system, self.rest
        rest.stiffness_share, rest.inertia, rest.shift = with_stiffness, inertia, 0.0
        rest.force_scale = self.force_scale
        enough = enough * system.shortest / system.length + 1e-13 * (system.length + self.travelled)
        return rest.correction.copy() if perform(system, calls.REMOVE_DEFECTS, enough, rest) else None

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
