"""Friction at a dead centre, where accelerations may let parts slide that cannot move any finite way.

They are then held by a self-stress that wedges them. It is the one that blocks their sliding, or where the parts
could branch, the one that shows just beside the dead centre.
"""

import numpy as np

from ...errors import SolveError
from ...kernels import calls
from ...kernels.sites import APART, SLIDING, STUCK
from ...kernels.system import System
from ...kernels.tolerances import RESTING_SPEED
from ..initial.exceptional import leaves_no_branch, refuse_blocked
from ..linalg.matrices import jacobian, largest_distance, velocities
from .blocking import along_tangents, blocking_stress, is_moving, near_dead_centre, pressures
from .decision import Decision
from .touching import contact_kernels

_BESIDE = 1e-3  # of the shortest member
_STEP = 1e-3  # of the model's own time
_HELD = 1e-2  # of the speed that the step would give if nothing were wedged
_MARGIN = 2.0  # times the least self-stress that holds, so that it outlasts a change of the loads
_TIGHTENINGS = (1.0, 10.0, 100.0)  # of a wedge, as long as it gives way
_UNBALANCED = 1e-5  # of the model's own acceleration: a drawing with six digits leaves less
_MOST_RISES = 6  # of a blocking self-stress, since friction may need more the more it holds


def wedge(system: System, forces: np.ndarray) -> None:
    """Let the next decision, and the forces from then on, begin from more than these."""
    system.sites.keeps_decided_forces, system.sites.decided_trial[:] = 1, _MARGIN * forces


class Wedging:
    def __init__(self, decision: Decision) -> None:
        self.model, self.system, self.decision = decision.model, decision.system, decision

    def hold(self) -> tuple[bool, SolveError | None]:
        """After a decision. Returns whether it has wedged any site, and the error of the last decision."""
        is_wedged, error = False, None
        for tightening in _TIGHTENINGS:
            if error or not (sets_off := self._setting_off()).any() or not (found := near_dead_centre(self.system)):
                break
            probe, acceleration = found
            if (stress := self._blocking(probe, sets_off)) is not None:
                return True, self._raise(stress, sets_off)
            if (forces := _forces_beside(probe, acceleration, sets_off)) is None:
                break
            wedge(self.system, tightening * forces)
            is_wedged, error = True, self.decision.decide(is_wedged=True)
        return is_wedged, error

    def refuse_load(self) -> None:
        """Where the sites that hold block the parts as they set off, and friction has nothing more to wedge."""
        system = self.system
        if found := near_dead_centre(system):
            probe, acceleration = found
            if largest_distance(system, acceleration) > _UNBALANCED * system.length / system.period**2:
                self._refuse(probe, acceleration)

    def refuse_velocity(self) -> None:
        """The same for what a blow has given them, or what they start with."""
        contact_kernels().activate_rows(probe := self.system.copy())
        if probe.redundant > probe.sites.surplus_count and is_moving(probe) and not probe.massless:
            self._refuse(probe, velocities(probe).copy())

    def _refuse(self, probe: System, move: np.ndarray) -> None:
        slides = _sliding(self.system)
        if (stress := blocking_stress(probe, move)) is not None and not pressures(probe, stress)[slides].any():
            refuse_blocked(self.model, probe, move, stress)

    def _setting_off(self) -> np.ndarray:
        """The sites at rest that were decided to slide."""
        system, sites = self.system, self.system.sites
        if not sites.sliding_count:
            return np.zeros(0, bool)
        sets_off = _sliding(system)
        if is_moving(system):
            sets_off[system.features.first_site :] = False  # a heap is spared this search
            if sets_off.any():
                sets_off &= along_tangents(system, system.rows.rate) < RESTING_SPEED * system.length / system.period
        return sets_off

    def _blocking(self, probe: System, sets_off: np.ndarray) -> np.ndarray | None:
        """The parts are pushed along the sliding, which at the limit of friction sets off without an acceleration."""
        push = np.where((probe.rows.is_tangent == 1) & sets_off[probe.sites.of_row], probe.sites.heading, 0.0)
        calls.factor_mass(probe)
        stress = blocking_stress(probe, calls.solve(probe, jacobian(probe).T @ push).by_column)
        if stress is None or not pressures(probe, stress)[sets_off].any():
            return None
        return stress if leaves_no_branch(self.model, probe, stress) else None

    def _raise(self, stress: np.ndarray, sets_off: np.ndarray) -> SolveError | None:
        """Until the sites that it presses stick with room to spare."""
        system, sites, forces = self.system, self.system.sites, self.system.problem.force
        shares = pressures(system, stress)
        held, amount = sets_off & (shares > 0), 0.0
        for _ in range(_MOST_RISES):
            friction, limit = along_tangents(system, forces)[held], sites.static_friction[held].clip(1e-3, 1.0)
            pressure = pressures(system, forces)[held]
            if (sites.grip[held] != SLIDING).all() and (_MARGIN * friction <= limit * pressure).all():
                break
            needed = (_MARGIN * friction.clip(sites.peak_load.max()) / limit + pressure) / shares[held]
            amount = max(_MARGIN * amount, needed.max())
            wedge(system, amount * stress)
            if error := self.decision.decide(is_wedged=True):
                return error
        return None


def _sliding(system: System) -> np.ndarray:
    """The rough sites that touch and slide."""
    sites = system.sites
    return (sites.normal != APART) & (sites.grip == SLIDING) & (sites.end_row > sites.first_tangent)


def _forces_beside(probe: System, acceleration: np.ndarray, sets_off: np.ndarray) -> np.ndarray | None:
    """Those of a short step a little further on, if that shows a site to be held."""
    size, redundant, step = largest_distance(probe, acceleration), probe.redundant, _STEP * probe.period
    calls.apply_move(probe, acceleration, _BESIDE * probe.shortest / size)
    probe.least_redundant = 0  # which holds only along the ways that the parts can take
    calls.choose_pivots(probe, True)
    if probe.redundant >= redundant:
        return None
    if is_moving(probe):
        calls.factor_mass(probe)
        calls.close_rates(probe)
    probe.sites.grip[sets_off] = STUCK
    if not contact_kernels().push(probe, step, 0.0):
        return None
    is_held = sets_off & (along_tangents(probe, probe.rows.rate) < _HELD * step * size)
    return probe.rows.force if is_held.any() else None
