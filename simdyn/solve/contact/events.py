"""Carries a motion across an event, or across a jump in its loads and drives: first impulses, then new states."""

import numpy as np

from ...kernels import calls
from ...kernels.sites import PRESSED, STUCK
from ...kernels.stepping import Stepper
from ...kernels.system import ANGULAR_IMPULSE, IMPULSE, NO_BALANCE, RIGID, WORK, System
from ...kernels.tolerances import CLOSED_GAP, LARGEST_MISFIT, PASSED_GAP
from ...model.elements.load import Blow
from ...model.multibody import Multibody
from ...scenario.text import listed
from ..failures import cannot_go_on, failure, refuse_unmet
from ..initial.massless import balance_massless, unresisted
from ..initial.placement import Placer
from ..linalg.matrices import audit_states, jacobian, marker_jacobian, velocities
from ..outcome import Event, Outcome
from .blocking import is_moving
from .chatter import Chatter
from .decision import Decision
from .log import EventLog
from .time_stepping import TimeStepping
from .touching import contact_kernels
from .wedges import Wedging, wedge

_JUMP = 1e-9  # of the largest speed so far: a drive whose speed changes by more gives a jolt
_LEFT_OVER = 1e-6  # of a blow, or of the speeds: what a jolt may leave unbalanced, or unmet
_STEADY = 0.1  # of the loads: what they may change in a very short step


class Contacts:
    def __init__(self, model: Multibody, system: System, stepper: Stepper, outcome: Outcome) -> None:
        self.model, self.system, self.stepper, self.outcome = model, system, stepper, outcome
        self.log = EventLog(model, system, outcome.events)
        self.decision, self.chatter = Decision(model, system, stepper, outcome), Chatter(system, stepper)
        self.time_stepping = TimeStepping(model, system, stepper, self._meet)
        self.wedging = Wedging(self.decision)

    def resume(self, segment_time: float, blows: list[Blow], is_start: bool, is_jolted: bool) -> None:
        """The system's derivative must be up to date. `is_jolted` where its velocities no longer fit its rows."""
        system, sites, segment_before = self.system, self.system.sites, self.system.segment_time
        self.chatter.before_event()
        self.decision.find_touching()
        sites.rate_before[:] = system.rows.rate
        is_jolted |= segment_time != segment_before and self._enter_segment(segment_time)
        self._switch_cables()
        self.outcome.events += [Event(system.time, "blow", blow.name) for blow in blows]
        hits = contact_kernels().note_hits(system) if sites.count else 0
        if blows or is_jolted or hits:
            self._impact(blows, is_jolted, segment_before)
        if sites.count:
            self._decide(is_struck=bool(blows) or is_start)
            if self.chatter.is_endless() and self.time_stepping.advance():
                self._decide(has_stepped=True)
            if is_jolted or not is_moving(system):
                self.wedging.refuse_load()
        if system.massless:
            self._balance()
        self.log.note(is_start)
        self.chatter.after_event()

    def end_stall(self) -> bool:
        """Where steps stall because friction locks itself or gives way. Returns whether that is over."""
        system = self.system
        calls.update_all(system)
        self.decision.find_touching()
        system.sites.was_hit[:], loads = 0, system.applied.copy()
        has_seized = self.decision.seize(-1)  # near a dead centre, that may halt next to nothing
        has_stepped = (has_seized or not system.massless) and self._step_on()
        is_steady = abs(system.applied - loads).max() <= _STEADY * abs(loads).max()  # else a load was the cause
        if not (has_seized or (has_stepped and is_steady)):
            return False
        self._decide(has_stepped=True)
        self.log.note(is_start=False)
        return True

    def _decide(self, has_stepped: bool = False, is_struck: bool = False) -> None:
        """Where no states will do, or rows line up in passing, it goes on in short steps until that is over."""
        sites = self.system.sites
        while True:
            if is_wedged := has_stepped and self.time_stepping.is_lingering:
                wedge(self.system, self.system.rows.force)
            if has_stepped:  # what the steps have set sliding must not be taken for rounding
                sites.leniency = 1.0
            error = self.decision.decide(is_wedged)
            if not error:
                has_wedged, error = self.wedging.hold()
                is_wedged |= has_wedged
            if error and is_struck and not has_stepped:
                self.wedging.refuse_velocity()
            if not ((error or (sites.passing_count and sites.sliding_count)) and self._step_on()):
                break
            has_stepped = True
        if error:
            raise error
        if time := self.time_stepping.first_lock:
            self.outcome.warn(
                f"at t = {time:.4g} s friction halts the parts at a dead centre. No finite force holds rigid parts "
                "there, so the large forces from then on have no meaning. Give a member EA to find them."
            )
        self.stepper.time, self.chatter.is_wedged = self.system.time, is_wedged or bool(self.time_stepping.first_lock)

    def _step_on(self) -> bool:
        """Without friction, the problem is convex: what has no solution then needs an infinite force."""
        sites = self.system.sites
        return (
            bool((sites.end_row > sites.first_tangent)[sites.is_touching == 1].any()) and self.time_stepping.advance()
        )

    def _meet(self) -> bool:
        system, sites, was_hit = self.system, self.system.sites, self.system.sites.was_hit.copy()
        self.decision.find_touching()
        sites.rate_before[:] = system.rows.rate
        self._switch_cables()
        if hits := contact_kernels().note_hits(system):
            self._impact([], False, system.segment_time)
        sites.was_hit[:] |= was_hit
        return bool(hits)

    def _enter_segment(self, segment_time: float) -> bool:
        """Returns whether the speed of a drive or of the ground jumps."""
        system, rows, stepper = self.system, self.system.rows, self.stepper
        energy, system.segment_time = calls.total_energy(system), segment_time
        calls.update_all(system)
        audit_states(system)[WORK] += calls.total_energy(system) - energy  # of a support that jerks a spring
        limit = (2 * LARGEST_MISFIT + 10 * stepper.tolerance) * system.length
        refuse_unmet(self.model, system, rows.gap, limit, "position jumps")
        jumps = abs(rows.rate - system.sites.rate_before) * rows.scale > _JUMP * stepper.peak_speed
        return bool(jumps[rows.law == RIGID].any())

    def _switch_cables(self) -> None:
        rows, cables = self.system.rows, self.log.cables
        if len(cables):
            rows.active[cables] = (
                rows.gap[cables] > np.where(rows.active[cables], -0.5, 0.5) * self.stepper.gap_tolerance
            )

    def _impact(self, blows: list[Blow], is_jolted: bool, segment_before: float) -> None:
        system, sites, stepper = self.system, self.system.sites, self.stepper
        rates, speeds, is_forced = system.rows.rate.copy(), velocities(system).copy(), bool(blows or is_jolted)
        self._aim(blows)
        if is_forced:
            contact_kernels().find_surplus_joints(system)
        if contact_kernels().resolve_impact(system, is_forced, segment_before) >= 0:
            raise self.decision.jam("it is driven against")
        if is_forced:
            limit = _LEFT_OVER * (stepper.peak_speed + abs(rates).max(initial=0))
            refuse_unmet(self.model, system, system.rows.rate * (sites.of_row < 0), limit, "motion runs into a lock")
            self._refuse_massless_blow(blows, velocities(system) - speeds)
            sites.blow[:] = 0
        if sites.count:
            self.decision.report(rates)
        else:
            calls.factor_mass(system)
            calls.close_gaps(system, CLOSED_GAP)
        stepper.peak_speed = max(stepper.peak_speed, abs(velocities(system) * system.column_scale).max(initial=0))

    def _aim(self, blows: list[Blow]) -> None:
        """Put the blows into columns, and book their impulse."""
        system, audit = self.system, audit_states(self.system)
        for blow in blows:
            column, block = marker_jacobian(system, blow.marker)
            system.sites.blow[column : column + block.shape[1]] += blow.impulse @ block
            if system.markers.column[blow.marker] >= 0:
                audit[IMPULSE : IMPULSE + 3] += blow.impulse
                audit[ANGULAR_IMPULSE : ANGULAR_IMPULSE + 3] += np.cross(
                    system.markers.position[blow.marker], blow.impulse
                )

    def _refuse_massless_blow(self, blows: list[Blow], change: np.ndarray) -> None:
        system, struck = self.system, self.system.sites.blow
        if blows and system.augments:
            left = struck - jacobian(system).T @ system.sites.impulse - self.model.mass_matrix(self.system) @ change
            if abs(left / system.column_scale).max() > _LEFT_OVER * abs(struck / system.column_scale).max():
                cause = f"the blow {blows[0].name} at t = {system.time:.6g} s strikes a freedom without mass."
                raise failure(self.model, f"{cause} Give {listed(self.model.moved_by(left, 0.1))} a mass.")

    def _balance(self) -> None:
        """Massless freedoms jump with their loads, which do that work. One may pass a wall in doing so."""
        system, sites, energy = self.system, self.system.sites, calls.total_energy(self.system)
        generic = sites.first_normal[: system.features.first_site]
        for _ in range(1 + 2 * sites.count):
            if names := unresisted(self.model, system):
                cause = f"the loads move the massless {listed(names)}, and nothing resists. Give it a mass"
                raise cannot_go_on(self.model, system.time, cause)
            calls.update_derivative(system)
            if system.fault == NO_BALANCE:
                balance_massless(self.model, system)
            if sites.sliding_count and contact_kernels().halt_reversed_sliding(system):
                continue
            overlap = system.rows.gap[generic] * (system.rows.active[generic] == 0)
            if not overlap.max(initial=0) > PASSED_GAP * system.length:
                break
            sites.normal[overlap.argmax()], sites.grip[overlap.argmax()] = PRESSED, STUCK
            contact_kernels().activate_rows(system)
            Placer(self.model, system).assemble()
            balance_massless(self.model, system)
            self.decision.find_touching()
            self._decide()
        audit_states(system)[WORK] += calls.total_energy(system) - energy
