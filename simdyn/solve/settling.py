"""Finds rest as the end of a damped motion.

Each step is one of implicit Euler with damping in proportion to the mass. As the steps grow, inertia and damping
fade from their matrix, and what is left is Newton's method. Elastic rows keep their force as an unknown, so that
a steel cable is no harder than a rigid chain.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.integrate import OdeSolver, solve_ivp

from ..errors import SolveError
from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.system import DISTANCE, ELASTIC, KEPT, OFF, RIGID, WORK, System
from ..model.model import Model, listed
from .algebra import Mover, audit_states, gradients_times, row_pivots, velocities
from .exceptional import refuse_exceptional
from .failures import failure, not_finite
from .placing import choose_pivots

_TURN, _REACH = 0.4, 0.15  # the most that one step should turn a member, and move it over the model's length
_MOST_STEPS = 20_000
_FAR, _MANY_TURNS = 1e6, 1e3  # in model lengths and radians: it has run away


class Waypoint(NamedTuple):
    time: float
    travelled: float
    state: np.ndarray
    forces: np.ndarray
    inertia: float  # the factor on the mass in the step that led here


class Settling:
    """Works on a system with the full pattern, assembled, and with its pivots chosen."""

    def __init__(self, model: Model, system: System) -> None:
        self.model, self.system, self.mover = model, system, Mover(system)
        rows, matrix = system.rows, system.matrix
        self.columns, self.pivots = matrix.place[: system.velocities], row_pivots(system)
        added = np.where(system.mass == 0, system.typical_mass * system.reach**2, 0.0)
        self.mass = model.mass_matrix + sparse.diags_array(added) if added.any() else model.mass_matrix
        self.diagonal = matrix.first[self.columns]
        self.metric = matrix.mass.copy()
        self.metric[self.diagonal] += added
        self.total_mass = float(((system.mass + added) / system.reach**2).sum()) / system.dimension
        is_elastic = rows.law == ELASTIC
        self.springs = np.flatnonzero(is_elastic & (rows.stiffness > 0))
        self._note_switches()
        links = system.segments.row[system.segments.row >= 0]
        self.links = links[~is_elastic[links]]
        rows.compliance[self.springs] = 1 / rows.stiffness[self.springs]
        self.blur = 2e-15 * system.length / rows.lever * (rows.law == ELASTIC)
        rows.force[:] = self._beyond_rounding(rows.gap) * rows.stiffness
        rows.force[self.is_cable] = rows.force[self.is_cable].clip(0)
        rows.active[self.is_cable] = rows.gap[self.is_cable] > -1e-12 * system.length
        matrix.softening = 0.0
        kept = np.count_nonzero(matrix.status[self.pivots] == KEPT)
        self.is_rigid = system.velocities - len(model.arrays.idle_spins) == kept
        self.noise = 4e-15 * max(system.length / system.shortest, 10)
        self.force_scale = 0.0
        self.way: list[Waypoint] = []
        self.shift = np.zeros(system.velocities)
        self.steps = 0

    def settle(self) -> None:
        """Bring the system to rest under its loads at its present time."""
        system, rows = self.system, self.system.rows
        velocities(system)[:] = 0
        perform(system, calls.UPDATE_ALL)
        if not np.isfinite(system.applied).all():
            raise not_finite(self.model, system) or failure(self.model, "its loads are not finite.")
        for friction in self.model.assembly.frictions:
            rows.active[friction.first_stick : friction.end_stick] = 1
        self._set_statuses(afresh=bool(system.frictions.count))
        self.time = self.travelled = 0.0
        self.velocity, self.shift = np.zeros(system.velocities), np.zeros(system.velocities)
        self.way = []
        if self.is_rigid:
            self._carry_loads()
        else:
            self._choose_damping()
            self._come_to_rest()
        if (rows.force[self.links] < -1e-9 * abs(rows.force).max(initial=0)).any() and system.applied.any():
            self._untangle()

    def _come_to_rest(self) -> None:
        self.quiet_steps, self.steps_left = 0, _MOST_STEPS + 5 * self.system.rows.count
        solve_ivp(_unused, (0.0, np.inf), [0.0], method=_Solver, settling=self)

    def _untangle(self) -> None:
        """A link that pushes can prop a chain up short of its lowest rest.

        So let links give way to compression, as a rope does, and keep that rest if all of them end up taut.
        """
        system, rows = self.system, self.system.rows
        before = system.state.copy(), rows.force.copy(), rows.active.copy(), list(self.way), self.travelled
        rows.one_sided[self.links] = 1
        self._note_switches()
        try:
            self._set_statuses(afresh=True)
            self._choose_damping()
            self._come_to_rest()
            is_taut = bool((rows.gap[self.links] > -1e-12 * system.length).all())
        except SolveError:
            is_taut = False
        rows.one_sided[self.links], rows.active[self.links] = 0, 1
        self._note_switches()
        if not is_taut:
            system.state[:], rows.force[:], rows.active[:], self.way, self.travelled = before
        self.adopt_state()
        self._set_statuses(afresh=True)

    def _note_switches(self) -> None:
        rows = self.system.rows
        self.is_cable, self.is_stop = ((rows.law == law) & (rows.one_sided == 1) for law in (ELASTIC, RIGID))
        self.has_switches = bool(rows.one_sided.any() or self.system.frictions.count)

    def _set_statuses(self, afresh: bool) -> None:
        system, status = self.system, self.system.matrix.status
        if afresh:
            choose_pivots(system)
        status[self.columns] = KEPT
        status[self.pivots[self.springs]] = np.where(system.rows.active[self.springs], KEPT, OFF)
        self.is_kept = status[self.pivots] == KEPT

    def _size(self, by_column: np.ndarray) -> float:
        return float(abs(by_column / self.system.reach).max(initial=0))

    def _beyond_rounding(self, gaps: np.ndarray) -> np.ndarray:
        """Times a great stiffness, rounding would be a force. The steps' own sums are far more exact."""
        return gaps * (abs(gaps) > self.blur)

    def _defects(self) -> np.ndarray:
        rows = self.system.rows
        return self._beyond_rounding(rows.gap - rows.compliance * rows.force) * self.is_kept

    def factor(self, stiffness: np.ndarray | float, inertia: float) -> None:
        value = self.system.matrix.value
        np.multiply(self.metric, inertia, out=value[:-1])
        value[:-1] += stiffness
        self.weight = float(abs(value[self.diagonal] / self.system.reach**2).max(initial=0))
        self.weight = max(self.weight, self.force_scale / self.system.length)
        perform(self.system, calls.COMPLETE_AND_FACTOR, self.weight)

    def _carry_loads(self) -> None:
        """Nothing can move, so only the forces are unknown. Repeating refines them."""
        system, rows = self.system, self.system.rows
        stretch = np.where(self.is_cable, rows.gap.clip(0), rows.gap)
        rows.force[:] = rows.stiffness * self._beyond_rounding(stretch)
        system.matrix.status[self.pivots[self.springs]] = OFF
        system.matrix.value[:-1] = 0
        system.matrix.value[self.diagonal] = system.reach**2
        perform(system, calls.COMPLETE_AND_FACTOR, 0.0)
        system.target[:], left = 0, np.inf
        for _ in range(50):
            perform(system, calls.FIND_RESIDUAL)
            before, left = left, self._size(system.load)
            if not left < before:
                break
            perform(system, calls.SOLVE)
            rows.force += system.reaction
        self._note(1.0)

    def _choose_damping(self) -> None:
        """About critical for the way in which it starts to move."""
        system, rows = self.system, self.system.rows
        perform(system, calls.FIND_RESIDUAL)
        if system.redundant:
            rigid = system.copy()
            rigid.rows.active[rows.holonomic == 0] = 0
            choose_pivots(rigid)
            refuse_exceptional(self.model, rigid, system.load.copy())
        pull = float(abs(system.load / system.reach).sum()) + float(abs(system.applied / system.reach).sum())
        self.force_scale = max(self.force_scale, self._size(system.load), self._size(system.applied))
        squared = pull / (2 * self.total_mass * system.length)
        if len(self.springs):
            push = system.load / self.metric[self.diagonal]
            stretch = gradients_times(system, push) * self.is_kept
            squared += (rows.stiffness @ stretch**2) / (push @ (self.mass @ push) + 1e-300)
        self.rate = np.sqrt(squared) or 1 / system.period
        self.slowest = np.sqrt(pull / (self.total_mass * system.length)) or self.rate
        self.step = 0.25 / self.rate
        self._note(self.rate**2)

    def _note(self, inertia: float) -> None:
        system = self.system
        state = system.state.copy()
        state[system.coordinates : system.coordinates + system.velocities] = self.velocity
        if len(self.way) > 100 and self.way[-1].travelled - self.way[-2].travelled < 2e-3 * self.travelled:
            self.way.pop()
        self.way.append(Waypoint(self.time, self.travelled, state, system.rows.force.copy(), inertia))

    def take_step(self) -> bool:
        """One step, or an attempt at one. Returns whether the system is at rest."""
        system, rows = self.system, self.system.rows
        perform(system, calls.UPDATE_STIFFNESS, False)
        self.force_scale = max(self.force_scale, self._size(system.applied))
        scale = max(self.force_scale, float(abs(rows.force / rows.lever).max(initial=0)))
        is_quiet = self._size(system.load) <= self.noise * scale
        is_quiet &= float(abs(self._defects() * rows.lever).max(initial=0)) <= 1e-14 * (system.length + self.travelled)
        self.quiet_steps = self.quiet_steps + 1 if is_quiet else 0
        if self.quiet_steps > 1:
            return True
        if is_quiet:  # a longer step would let rounding push a neutral freedom
            self.step, self.velocity = min(self.step, 1e4 * self.rate / self.slowest**2), 0 * self.velocity
        self.steps += 1
        self.steps_left -= 1
        if self.steps_left < 0 or self.step < 1e-12 / self.rate:
            raise self._no_rest()
        saved = system.state.copy(), rows.force.copy(), rows.active.copy(), system.applied - system.weight
        inertia = (1 / self.step + 2 * self.rate) / self.step
        move = self._linear_move(inertia)
        effort = np.inf if move is None else self._make_move(move, inertia)
        if move is None or not effort < 2.5:
            system.state[:], rows.force[:], rows.active[:] = saved[:3]
            perform(system, calls.UPDATE_GEOMETRY)
            self._set_statuses(afresh=self.has_switches or bool(system.redundant))
            self.step *= 0.35
            self.velocity *= 0.5
            self.quiet_steps = 0
            return False
        self._accept(move, effort, inertia, saved[3])
        return False

    def _accept(self, move: np.ndarray, effort: float, inertia: float, loads: np.ndarray) -> None:
        system, distance = self.system, self.mover.distance(move)
        self.time, self.travelled = self.time + self.step, self.travelled + distance
        self.velocity = move / self.step
        self.shift += move
        audit_states(system)[WORK] += loads @ move
        self._note(inertia)
        if (
            self.mover.distance(self.shift) > _FAR * system.length
            or abs(self.shift[self.mover.turning]).max(initial=0) > _MANY_TURNS
        ):
            raise self._no_rest()
        if system.redundant:
            self._set_statuses(afresh=True)
        growth = 3.0 if distance > 3e-2 * self.travelled else 10.0
        self.step = min(self.step * min(growth, max(0.7, 1 / (effort + 1e-300))), 1e12 * self.rate / self.slowest**2)
        if distance < 1e-13 * system.length and self.step >= 1e4 * self.rate / self.slowest**2:
            self.noise *= 2  # it stands still, so what is left is rounding; the audit judges it

    def _linear_move(self, inertia: float) -> np.ndarray | None:
        """Solve the step's linear system, changing contacts until none objects. Updates the row forces."""
        system, rows, matrix = self.system, self.system.rows, self.system.matrix
        momentum = self.mass @ self.velocity / self.step
        for attempt in range(60):
            self.factor(matrix.stiffness, inertia)
            if matrix.wrong_signs and not self._factor_as_tension(inertia):
                return None
            system.load += momentum
            system.target[:] = -self._defects()
            perform(system, calls.SOLVE)
            move, forces = system.answer.copy(), rows.force + system.reaction
            if not (self.has_switches and self._switch(move, forces, one_at_a_time=attempt > 20)):
                rows.force[:] = forces
                return move
            perform(system, calls.FIND_RESIDUAL)
        return None

    def _factor_as_tension(self, inertia: float) -> bool:
        """Links in compression would allow only short steps; counting them as stiff leads downhill all the same."""
        system, rows = self.system, self.system.rows
        forces, pushing = rows.force.copy(), (rows.kind == DISTANCE) & (rows.force < 0)
        if not pushing.any():
            return False
        rows.force[pushing] *= -0.1
        perform(system, calls.UPDATE_STIFFNESS, False)
        rows.force[:] = forces
        perform(system, calls.FIND_RESIDUAL)
        self.factor(system.matrix.stiffness, inertia)
        return not system.matrix.wrong_signs

    def _switch(self, move: np.ndarray, forces: np.ndarray, one_at_a_time: bool) -> bool:
        """Change the contacts that object to a move. A stop that is still ahead cuts the move short instead."""
        system, rows = self.system, self.system.rows
        growth, blur = gradients_times(system, move), 1e-13 * (system.length + self.travelled)
        least_force = self.noise * max(self.force_scale, float(abs(forces).max()))
        is_active = rows.active == 1
        letting_go = (rows.one_sided == 1) & is_active & (forces < -least_force)
        catching = (rows.one_sided == 1) & ~is_active & (rows.gap + growth > blur)
        ahead = catching & self.is_stop & (rows.gap < -1e-9 * system.length)
        touching = np.flatnonzero(catching & self.is_stop & ~ahead)
        changing = np.concatenate((np.flatnonzero(letting_go | (catching & self.is_cable)), touching[:1]))
        changing = changing[:1] if one_at_a_time else changing
        if len(changing):
            rows.active[changing] = ~is_active[changing]
            rows.force[changing] = 0
            self._set_statuses(afresh=bool(self.is_stop[changing].any()))
            return True
        if self._switch_friction(growth, forces, least_force):
            return True
        if ahead.any():
            share = float((-rows.gap[ahead] / growth[ahead]).min())
            move *= share
            forces[:] = rows.force + share * (forces - rows.force)
        return False

    def _switch_friction(self, growth: np.ndarray, forces: np.ndarray, least_force: float) -> bool:
        rows = self.system.rows
        for friction in self.model.assembly.frictions:
            own = slice(friction.first_stick, friction.end_stick)
            limit = friction.coefficient * np.linalg.norm(forces[friction.first_normal : friction.first_stick])
            pull = np.linalg.norm(forces[own])
            if rows.active[friction.first_stick] and pull > limit + least_force:
                rows.active[own], rows.force[own] = 0, forces[own] * (limit / pull)
            elif (
                not rows.active[friction.first_stick] and growth[own] @ forces[own] < -1e-14 * self.system.length * pull
            ):
                rows.active[own] = 1
            elif not rows.active[friction.first_stick]:
                heading = forces[own] / (pull + 1e-300) + growth[own] / (
                    np.linalg.norm(growth[own]) + 1e-12 * self.system.length
                )
                forces[own] = limit * heading / (np.linalg.norm(heading) + 1e-300)
                continue
            else:
                continue
            self._set_statuses(afresh=True)
            return True
        return False

    def _make_move(self, move: np.ndarray, inertia: float) -> float:
        """Move, and go back onto the constraints. Returns the step's effort: 1 is as much as it should take."""
        system, distance = self.system, self.mover.distance(move)
        effort = max(
            self.mover.turn(move) / _TURN, distance / (_REACH * (system.length + self.mover.distance(self.shift)))
        )
        if not effort < 2.5:
            return effort
        self.mover.move(move)
        correction = self.project(system.matrix.stiffness, inertia, 1e-2 * distance)
        if correction is None:
            return np.inf
        move += correction
        return max(effort, self.mover.distance(correction) / (0.3 * distance + 1e-9 * system.length))

    def project(self, stiffness: np.ndarray | float, inertia: float, enough: float) -> np.ndarray | None:
        """Remove the rows' defects. Returns the move that it took, or None if they do not shrink."""
        system, rows = self.system, self.system.rows
        correction, worst = np.zeros(system.velocities), np.inf
        enough = enough * system.shortest / system.length + 1e-13 * (system.length + self.travelled)
        for _ in range(12):
            defects = self._defects()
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

    def put_on_constraints(self, inertia: float, is_holding: np.ndarray) -> None:
        """For a state between two steps, in which the one-sided rows hold as given."""
        system, rows = self.system, self.system.rows
        rows.active[rows.one_sided == 1] = is_holding[rows.one_sided == 1]
        self.adopt_state()
        self.project(0.0, inertia, 1e-7 * system.length)

    def adopt_state(self) -> None:
        """Take up a state that was set from outside."""
        perform(self.system, calls.UPDATE_GEOMETRY)
        self._set_statuses(afresh=bool(self.system.redundant or self.is_stop.any()))

    def _no_rest(self) -> Exception:
        if self.steps_left >= 0 and self.step >= 1e-12 / self.rate:
            cause = f"nothing holds {listed(self.model.moved_by(self.shift, 0.01))}, which runs away under its loads."
            return failure(self.model, f"there is no rest: {cause} Add a support or a spring.")
        restless = listed(self.model.moved_by(self.velocity, 0.1) or self.model.moved_by(self.system.load, 0.1))
        cause = "It may circle under a follower load, or need an infinite force where members lie in line."
        return not_finite(self.model, self.system) or failure(self.model, f"no rest was found for {restless}. {cause}")

    def self_stress(self) -> np.ndarray:
        """Row forces that equilibrium leaves open, counting contacts that touch but are not needed."""
        system, rows = self.system, self.system.rows
        idle = (self.is_stop & (abs(rows.gap) < 1e-9 * system.length) | (rows.holonomic == 0)) & (rows.active == 0)
        if not (system.redundant or idle.any()):
            self.redundancy = 0
            return np.zeros(rows.count)
        probe = system.copy()
        if idle.any():
            probe.rows.active[idle] = 1
            choose_pivots(probe)
        probe.matrix.status[self.columns], probe.matrix.status[self.pivots[self.springs]] = KEPT, OFF
        probe.matrix.value[:] = 0
        probe.matrix.value[self.diagonal], probe.matrix.refinements = system.reach**2, 2
        perform(probe, calls.COMPLETE_AND_FACTOR, 0.0)
        perform(probe, calls.FIND_SELF_STRESS)
        self.redundancy = probe.redundant
        return probe.reaction


def _unused(time: float, state: np.ndarray) -> np.ndarray:
    raise NotImplementedError("implicit steps of the constrained system need no explicit slope")


class _Solver(OdeSolver):
    """Its state is the distance travelled; it ends, at infinite time, when the system rests."""

    def __init__(self, fun: Any, t0: float, y0: Any, t_bound: float, vectorized: bool, settling: Settling) -> None:
        super().__init__(fun, t0, y0, t_bound, vectorized)
        self.settling = settling
        self.t_bound = np.finfo(float).max

    def _step_impl(self) -> tuple[bool, None]:
        self.t = self.t_bound if self.settling.take_step() else self.settling.time
        self.y = np.array([self.settling.travelled])
        return True, None
