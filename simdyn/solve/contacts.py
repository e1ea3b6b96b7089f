"""Decides which stops, ropes and frictions hold, and resolves impacts.

Both are complementarity problems, solved by changing one contact at a time until none objects (Murty's
least-index rule), each time with the ordinary equations.
"""

from collections.abc import Callable

import numpy as np

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.guards import FORCE_TOLERANCE, SPEED_TOLERANCE
from ..kernels.stepping import Stepper
from ..kernels.system import ANGULAR_IMPULSE, DISSIPATED, ELASTIC, IMPULSE, RIGID, WORK, System
from ..model.assembly import Friction
from ..model.loads import Blow
from ..model.model import Model, listed
from .algebra import audit_states, gradients_times, jacobian, kept_rows, marker_jacobian, velocities
from .failures import failure, stalled
from .outcome import Event, Outcome
from .placing import held_rows

_TOUCHING = 1e-11  # of the model's length
Trial = Callable[[], tuple[np.ndarray, np.ndarray]]
"""Solves with the contacts as they are. Returns each row's force, and how fast its gap would grow."""


class Contacts:
    def __init__(self, model: Model, system: System, stepper: Stepper, outcome: Outcome) -> None:
        self.model, self.system, self.stepper, self.outcome = model, system, stepper, outcome
        rows = system.rows
        self.rigid = np.flatnonzero((rows.one_sided == 1) & (rows.law == RIGID))
        self.elastic = np.flatnonzero((rows.one_sided == 1) & (rows.law == ELASTIC))
        self.frictions = model.assembly.frictions
        self.restitution = np.array([model.assembly.rows[row].restitution for row in self.rigid])
        self.sticks = np.array([row for friction in self.frictions for row in _stick_rows(friction)], int)

    def resume(self, segment_time: float, blows: list[Blow], is_start: bool = False) -> None:
        """Carry the system, whose slope is up to date, across an event or a jump in its loads and drives."""
        system, rows = self.system, self.system.rows
        before, rates_before = rows.active.copy(), rows.rate.copy()
        previous_segment, system.segment_time = system.segment_time, segment_time
        perform(system, calls.UPDATE_ALL)
        self._refuse_jumps(
            rows.gap, 1e-6 * system.length + 10 * self.stepper.tolerance * system.length, "position jumps"
        )
        rows.active[self.elastic] = rows.gap[self.elastic] > (-0.5 * self.stepper.gap_tolerance if is_start else 0.0)
        if is_start:
            self._start_frictions()
        jumps = abs(rows.rate - rates_before) * rows.lever > 1e-9 * self.stepper.peak_speed
        touching = self.rigid[rows.gap[self.rigid] > -_TOUCHING * system.length]
        hitting = touching[(rows.rate[touching] > self._slow()) & (rows.active[touching] == 0)]
        self.outcome.events += [Event(system.time, "blow", blow.name) for blow in blows]
        if blows or len(hitting) or jumps[rows.law == RIGID].any():
            self._impact(touching, hitting, blows, rates_before, previous_segment)
        energy = perform(system, calls.ENERGY)
        self._hold(touching)
        if system.massless:  # such freedoms jump with their loads, which do that work
            audit_states(system)[WORK] += perform(system, calls.ENERGY) - energy
        self._log_changes(before, hitting, is_start)

    def _slow(self) -> float:
        return 10 * SPEED_TOLERANCE * self.stepper.peak_speed + 100 * self.stepper.tolerance * self.stepper.peak_speed

    def _start_frictions(self) -> None:
        for friction in self.frictions:
            self._head(friction, self.system.rows.rate, self._slow())

    def _head(self, friction: Friction, by_row: np.ndarray, negligible: float) -> None:
        """Slide along a vector, or along none."""
        own = _stick_rows(friction)
        size = np.linalg.norm(by_row[own])
        self.system.rows.active[own] = 0
        self.system.frictions.heading[own] = by_row[own] / size if size > negligible else 0.0

    def _refuse_jumps(self, by_row: np.ndarray, limit: float, what: str) -> None:
        held = held_rows(self.system)
        unmet = held[abs(by_row[held]) * self.system.rows.lever[held] > limit]
        if len(unmet):
            cause = f"at t = {self.system.time:.6g} s the prescribed {what} at {listed(self.model.held_by(unmet))}."
            raise failure(self.model, f"the motion cannot go on: {cause}")

    def _impact(
        self, touching: np.ndarray, hitting: np.ndarray, blows: list[Blow], rates_before: np.ndarray, before: float
    ) -> None:
        """Newton's law for all touching contacts at once, with less rebound where that would gain energy."""
        system, rows = self.system, self.system.rows
        struck = np.zeros(system.velocities)
        for blow in blows:
            column, block = marker_jacobian(system, blow.marker)
            struck[column : column + block.shape[1]] += blow.impulse @ block
        # A rebound too low to be told from contact ends the bouncing.
        pull = abs(gradients_times(system, system.acceleration) + rows.bias)[hitting]
        least = np.maximum(1e-6 * self.stepper.peak_speed, 1e-5 * np.sqrt(pull * system.length))
        restitution = np.where(rows.rate[hitting] > least, self.restitution[np.searchsorted(self.rigid, hitting)], 0.0)
        rates, creeping, system.creeping = rows.rate.copy(), system.creeping, np.inf
        push = max(abs(struck / system.reach).max(initial=0), system.typical_mass * self.stepper.peak_speed)
        for rebound in (restitution, np.full(len(hitting), restitution.min(initial=1)), 0 * restitution):
            shortfall = rates.copy()
            shortfall[hitting] *= 1 + rebound

            def trial(shortfall: np.ndarray = shortfall) -> tuple[np.ndarray, np.ndarray]:
                perform(system, calls.FACTOR_MASS)
                system.load[:], system.target[:] = struck, -shortfall
                perform(system, calls.SOLVE_WITH_FRICTION)
                return system.reaction.copy(), gradients_times(system, system.answer) + shortfall

            impulses, drift = self._decide(
                trial, touching, self.frictions, 1e-11 * push, 1e-11 * push / system.typical_mass
            )
            change = system.answer.copy()
            mean_rates = (rates_before + drift - shortfall + rates) / 2
            lost = sum(impulses[own] @ mean_rates[own] for own in (touching, self.sticks))
            if lost >= -1e-12 * push * self.stepper.peak_speed:
                break
        system.creeping = creeping
        if system.fault:
            raise stalled(self.model, system, system.time, system.time)
        self._refuse_jumps(
            drift, 1e-6 * (self.stepper.peak_speed + abs(rates).max(initial=0)), "motion runs into a lock"
        )
        self._refuse_massless_blow(struck, impulses, change, blows)
        self._book(blows, struck, impulses, change, lost, before)
        perform(system, calls.CLOSE_GAPS, 1e-14)
        for friction in self.frictions:
            if np.linalg.norm(rows.rate[_stick_rows(friction)]) > self._slow():
                self._head(friction, rows.rate, 0.0)

    def _refuse_massless_blow(
        self, struck: np.ndarray, impulses: np.ndarray, change: np.ndarray, blows: list[Blow]
    ) -> None:
        system = self.system
        if blows and system.massless:
            left = struck - jacobian(system).T @ impulses - self.model.mass_matrix @ change
            if abs(left / system.reach).max() > 1e-6 * abs(struck / system.reach).max():
                cause = f"the blow {blows[0].name} at t = {system.time:.6g} s strikes a freedom without mass."
                raise failure(self.model, f"{cause} Give {listed(self.model.moved_by(left, 0.1))} a mass.")

    def _book(
        self,
        blows: list[Blow],
        struck: np.ndarray,
        impulses: np.ndarray,
        change: np.ndarray,
        lost: float,
        before: float,
    ) -> None:
        """Apply the change of velocity. An impulse works with the mean of the velocities before and after."""
        system, audit, after = self.system, audit_states(self.system), self.system.segment_time
        system.rows.force[:] = impulses
        for system.segment_time in (before, after):
            perform(system, calls.UPDATE_ALL)
            audit[WORK] += perform(system, calls.OUTSIDE_EFFECTS) / 2
        force, moment = system.loads.resultant
        for blow in blows:
            if system.markers.column[blow.marker] >= 0:
                force, moment = (
                    force + blow.impulse,
                    moment + np.cross(system.markers.position[blow.marker], blow.impulse),
                )
        audit[WORK] += struck @ (velocities(system) + change / 2)
        audit[DISSIPATED] += lost
        audit[IMPULSE : IMPULSE + 3] += force
        audit[ANGULAR_IMPULSE : ANGULAR_IMPULSE + 3] += moment
        velocities(system)[:] += change
        perform(system, calls.UPDATE_ALL)
        self.stepper.peak_speed = max(self.stepper.peak_speed, abs(velocities(system) * system.reach).max(initial=0))

    def _hold(self, touching: np.ndarray) -> None:
        """Decide among the contacts and frictions at rest which ones carry force."""
        system, rows, stepper = self.system, self.system.rows, self.stepper
        resting = touching[rows.rate[touching] > -self._slow()]
        rows.active[np.setdiff1d(self.rigid, resting, assume_unique=True)] = 0
        halted = [f for f in self.frictions if np.linalg.norm(rows.rate[_stick_rows(f)]) <= self._slow()]

        def trial() -> tuple[np.ndarray, np.ndarray]:
            if len(resting) or halted:
                perform(system, calls.FACTOR_MASS)
                perform(system, calls.CLOSE_RATES)
            perform(system, calls.UPDATE_SLOPE)
            if np.isfinite(system.slope).all():
                perform(system, calls.NOTE_PEAKS, 0, stepper)
            drift = gradients_times(system, system.acceleration) + rows.bias
            if system.massless:  # whose accelerations are not known, but whose velocities are
                drift[resting] = np.where(rows.rate[resting] < -self._slow(), -1.0, drift[resting])
                drift[resting] = np.where(rows.rate[resting] > self._slow(), np.inf, drift[resting])
            return rows.force.copy(), drift

        if len(self.rigid) or self.frictions:
            negligible = 0.1 * FORCE_TOLERANCE * stepper.peak_force
            _, drift = self._decide(trial, resting, halted, negligible, 1e-3 * negligible / system.typical_mass)
            self._mark_spare(resting, halted, drift, 1e3 * negligible / system.typical_mass)
        else:
            trial()

    def _mark_spare(self, resting: np.ndarray, halted: list[Friction], drift: np.ndarray, negligible: float) -> None:
        """Contacts that rest without being needed leave it open how the force is shared."""
        system, rows = self.system, self.system.rows
        rows.spare[:] = 0
        idle = [[row] for row in resting] + [list(_stick_rows(friction)) for friction in halted]
        idle = [own for own in idle if not rows.active[own[0]] and abs(drift[own]).max() <= negligible]
        for own in idle:
            rows.spare[own] = self._activate(own) == len(own)
            rows.active[own] = 0
            perform(system, calls.CHOOSE_PIVOTS, True)
        rows.spare_count = int(rows.spare.sum())
        self.outcome.redundancy = max(self.outcome.redundancy, system.redundant + rows.spare_count)
        if idle:
            perform(system, calls.UPDATE_SLOPE)

    def _activate(self, own: list[int] | range) -> int:
        """Returns how many of the rows turn out to depend on those that already hold."""
        redundant = self.system.redundant
        self.system.rows.active[own] = 1
        perform(self.system, calls.CHOOSE_PIVOTS, True)
        return self.system.redundant - redundant

    def _decide(
        self, trial: Trial, contacts: np.ndarray, frictions: list[Friction], least_force: float, least_drift: float
    ) -> tuple[np.ndarray, np.ndarray]:
        system, rows = self.system, self.system.rows
        perform(system, calls.CHOOSE_PIVOTS, True)
        for friction in frictions:
            if (
                not rows.active[friction.first_stick]
                and np.linalg.norm(rows.rate[_stick_rows(friction)]) <= self._slow()
            ):
                self._stick(friction, np.zeros(rows.count), least_drift)
        for _ in range(100 + 20 * (len(contacts) + len(frictions))):
            perform(system, calls.CHOOSE_PIVOTS, True)
            forces, drift = trial()
            is_active = rows.active[contacts] == 1
            objecting = contacts[np.where(is_active, forces[contacts] < -least_force, drift[contacts] > least_drift)]
            if len(objecting) and rows.active[objecting[0]]:
                rows.active[objecting[0]] = 0
            elif len(objecting):
                self._engage(objecting[0], forces)
            elif not any(self._revise(friction, forces, drift, least_force, least_drift) for friction in frictions):
                return forces, drift
        names = listed(self.model.held_by([*contacts, *(friction.first_stick for friction in frictions)]))
        raise failure(self.model, f"the motion cannot go on at t = {system.time:.6g} s: the contacts of {names} jam.")

    def _engage(self, row: int, forces: np.ndarray) -> None:
        """Let a contact hold. If others already hold that way, it relieves the one whose force runs out first."""
        system, rows = self.system, self.system.rows
        if not self._activate([row]):
            return
        rows.active[row] = 0
        perform(system, calls.CHOOSE_PIVOTS, True)
        perform(system, calls.FACTOR_MASS)
        system.load[:], system.target[:] = jacobian(system)[[row]].toarray()[0], 0
        perform(system, calls.SOLVE)
        shares = system.reaction
        rivals = [other for other in np.intersect1d(self.rigid, kept_rows(system)) if shares[other] > 1e-9]
        stuck = [f for f in self.frictions if rows.active[f.first_stick] and abs(shares[_stick_rows(f)]).max() > 1e-9]
        if rivals:
            rows.active[min(rivals, key=lambda other: forces[other] / shares[other])] = 0
        elif stuck:
            self._head(stuck[0], -shares, 0.0)
        else:
            name = listed(self.model.held_by([row]))
            raise failure(
                self.model, f"the motion cannot go on at t = {system.time:.6g} s: it is driven against {name}."
            )
        rows.active[row] = 1

    def _stick(self, friction: Friction, drift: np.ndarray, least_drift: float) -> None:
        """Stick, unless other rows already decide how the point moves; then it slides that way."""
        system, own = self.system, _stick_rows(friction)
        dependent = self._activate(own)
        system.frictions.heading[own] = 0
        if dependent == len(own):
            self._head(friction, drift, least_drift)
            perform(system, calls.CHOOSE_PIVOTS, True)
        elif dependent:  # on a plane, but free in one direction only
            system.rows.active[own] = 0
            perform(system, calls.CHOOSE_PIVOTS, True)
            perform(system, calls.FACTOR_MASS)
            responses = []
            for gradient in jacobian(system)[own].toarray():
                system.load[:], system.target[:] = gradient, 0
                perform(system, calls.SOLVE)
                responses.append(gradients_times(system, system.answer)[own])
            system.frictions.heading[own] = np.linalg.eigh(responses)[1][:, -1]
            self._activate(own)

    def _revise(
        self, friction: Friction, forces: np.ndarray, drift: np.ndarray, least_force: float, least_drift: float
    ) -> bool:
        """Change a friction's state if it objects to the trial."""
        own = _stick_rows(friction)
        heading = self.system.frictions.heading[own].copy()
        if self.system.rows.active[friction.first_stick]:
            pull = forces.copy()
            pull[own] = (forces[own] @ heading) * heading if heading.any() else forces[own]
            limit = friction.coefficient * np.linalg.norm(forces[friction.first_normal : friction.first_stick])
            if np.linalg.norm(pull[own]) <= limit + least_force:
                return False
            self._head(friction, pull, 0.0)
            return True
        size = np.linalg.norm(drift[own])
        if not size > least_drift:
            return False
        if drift[own] @ heading <= 0:
            self._stick(friction, drift, least_drift)
            return True
        if np.linalg.norm(drift[own] - size * heading) <= 1e-7 * size + 1e3 * least_drift:
            return False
        turned = drift.copy()  # on a plane, turn toward the way that it goes; cautiously, as friction follows
        resisting = np.linalg.norm(forces[own]) / self.system.typical_mass
        turned[own] += resisting * heading
        self._head(friction, turned, 0.0)
        return True

    def _log_changes(self, before: np.ndarray, hitting: np.ndarray, is_start: bool) -> None:
        active, places = self.system.rows.active, self.model.assembly.rows
        changed = [] if is_start else np.flatnonzero(active != before).tolist()
        for row in dict.fromkeys([*hitting.tolist(), *changed]):
            table, name = map(str, places[row].place)
            if table == "stops":
                kinds = ["impact"] * (row in hitting) + ["contact" if active[row] else "release"] * (row in changed)
            elif table == "supports":
                kinds = ["stick" if active[row] else "slip"] * any(row == f.first_stick for f in self.frictions)
            else:
                kinds = ["taut"] * bool(active[row] or row in hitting) + ["slack"] * (not active[row])
            self.outcome.events += [Event(self.system.time, kind, name) for kind in kinds]


def _stick_rows(friction: Friction) -> range:
    return range(friction.first_stick, friction.end_stick)
