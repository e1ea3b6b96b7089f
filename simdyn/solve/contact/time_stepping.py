"""Carries a motion past a place where the sites find no states that last, in the kernels' very short steps."""

from collections.abc import Callable

import numpy as np

from ...kernels import calls
from ...kernels.sites import APART
from ...kernels.stepping import Stepper
from ...kernels.system import DISSIPATED, RIGID, System
from ...kernels.tolerances import SAME_TIME, STARTING_GAP, TINY, TOUCHING_GAP
from ...model.multibody import Multibody
from ..linalg.matrices import audit_states, begin_audit, largest_distance, velocities
from .touching import contact_kernels, find_touching

_FIRST_STEP, _LONGEST_STEP = 1e-6, 3e-5  # of the model's own time, or of that to pass its shortest member
_FURTHER, _FURTHEST = 2.0, 2e-3  # times the step before; and as a share like those
_HALTING = 1e-3  # of the speeds: a push that changes them by more halts parts
_SHORTEST_LEVER = 7e-4  # of the model's length
_VIOLENT = 1e-5  # of the speeds: what the shortest step changes them by
_LONGEST_SWING = 0.05  # radians of the fastest vibration in one step
_OVERLAP = 1e-9  # of the model's length: what a step may carry a site beyond its touch
_MEMORY = 1e-2  # of the model's own time: trouble that comes back sooner is the same
_LONGEST_BURST, _MOST_STEPS = 256, 100_000


class TimeStepping:
    """`meet` deals with what a move has brought about, and returns whether that was an impact."""

    def __init__(self, model: Multibody, system: System, stepper: Stepper, meet: Callable[[], bool]) -> None:
        self.model, self.system, self.stepper, self.meet = model, system, stepper, meet
        self.last_time, self.burst, self.share, self.steps = -np.inf, 1, _FIRST_STEP, 0
        self.has_halted = False  # in the last burst
        self.first_lock: float | None = None  # when parts were first halted at a dead centre

    @property
    def is_lingering(self) -> bool:
        """Whether the trouble has come back, so that the self-stress which the steps have found must be kept."""
        return self.burst > 2

    def advance(self) -> bool:
        """A burst of steps, which is longer each time that the trouble comes back. False if they cannot go on."""
        system, stepper = self.system, self.stepper
        if system.time - self.last_time > _MEMORY * system.period:
            self.burst, self.share, self.steps = 1, _FIRST_STEP, 0
        end = stepper.break_time[stepper.next_break] - 10 * SAME_TIME * stepper.duration
        if stepper.record_count == stepper.record_capacity:
            end = min(end, self._next_sample())
        start, self.has_halted = system.time, False
        begin_audit(system)
        if self._next_sample() <= start + SAME_TIME * stepper.duration < end and not self._record_now():
            return False
        for _ in range(self.burst):
            stop = min(end, self._next_sample())
            if stop - system.time <= SAME_TIME * stepper.duration or self.steps > _MOST_STEPS:
                break
            if not ((step := self._begin_step(stop)) and contact_kernels().coast(system, step) < STARTING_GAP):
                return False
            has_hit = self.meet()
            self.last_time, self.share, self.steps = system.time, min(2 * self.share, _LONGEST_STEP), self.steps + 1
            if not (self._push_with_lever(step / 2) or self._push_further_on(step, stop)):
                return False
            if stop < end and stop - system.time <= SAME_TIME * stepper.duration:
                self._record()
            if has_hit or self.has_halted or stepper.record_count == stepper.record_capacity:
                break
        if self.has_halted:  # an impulse over its step is no force by which to scale the guards
            system.rows.force[system.rows.law == RIGID] = 0.0
        self.burst = min(2 * self.burst, _LONGEST_BURST)
        return system.time > start

    def _begin_step(self, stop: float) -> float:
        """With its first push. Returns its length, or 0. The impulses of a short one may be lost in rounding."""
        system, left = self.system, stop - self.system.time
        for share in sorted({self.share, _LONGEST_STEP}):
            step = self._until_touch(left / np.ceil(left / self._longest_step(share)))
            find_touching(self.model, system, TOUCHING_GAP * system.length)
            if self._push(step / 2):
                return step
        return 0.0

    def _push_with_lever(self, step: float) -> bool:
        """A push that is taken back if it halts parts by impulses far beyond their momentum."""
        system, rows = self.system, self.system.rows
        state, states, forces = system.state.copy(), system.sites.words.copy(), rows.force.copy()
        speeds = velocities(system).copy()
        if self._push(step):
            change = largest_distance(system, velocities(system) - speeds)
            if change <= _HALTING * max(largest_distance(system, speeds), system.length / system.period):
                return True
            if _SHORTEST_LEVER * step * abs(rows.force / rows.scale).max() < system.largest_mass * change:
                self.has_halted = True
                return True
        system.sites.words[:], rows.force[:] = states, forces
        self._take_back(state)
        return False

    def _push_further_on(self, step: float, stop: float) -> bool:
        """Just past a dead centre, what halts the parts has next to no lever. It grows as they coast."""
        system, owed, speeds = self.system, step / 2, velocities(self.system).copy()
        while (step := _FURTHER * step) < min(stop - system.time, self._longest_step(_FURTHEST)):
            if not contact_kernels().coast(system, step) < STARTING_GAP:
                return False
            self.meet()
            if self._push_with_lever(owed := owed + step):
                break
        else:
            if not self._push(owed):
                return False
            self.has_halted = True
        self.first_lock = self.first_lock or system.time
        # The loads have worked at the speed of coasting, and the push has given them its mean speed.
        audit_states(system)[DISSIPATED] += system.problem.load @ (speeds - velocities(system)) / 2
        return True

    def _next_sample(self) -> float:
        stepper, last = self.stepper, self.stepper.sample_count - 1
        is_left = not stepper.is_surveyed and stepper.next_sample < last
        return stepper.end_time * (stepper.next_sample / last) if is_left else np.inf

    def _longest_step(self, share: float) -> float:
        system, rows = self.system, self.system.rows
        step = share * min(system.period, system.shortest / (largest_distance(system, velocities(system)) + TINY))
        if rows.elastic_count:
            mass = system.mass[rows.column]
            mobility = np.add.reduceat(rows.value**2 / np.where(mass > 0, mass, np.inf), rows.first_value[:-1])
            fastest = (np.sqrt(abs(rows.stiffness) * mobility) + abs(rows.damping) * mobility)[rows.elastic].max()
            step = min(step, _LONGEST_SWING / (fastest + TINY))
        return float(step)

    def _until_touch(self, step: float) -> float:
        """The step, or as much of it as lets no open site run far into its contact."""
        system, sites = self.system, self.system.sites
        speed = largest_distance(system, velocities(system)) + abs(system.signals.rate[system.signals.varying]).sum()
        contact_kernels().trespass(system, True)
        find_touching(self.model, system, TOUCHING_GAP * system.length + 4 * step * speed)
        rows = sites.first_normal[(sites.is_touching == 1) & (sites.normal == APART)]
        room = (-system.rows.gap[rows]).clip(0) + _OVERLAP * system.length
        return float((room / system.rows.rate[rows].clip(TINY**0.5)).min(initial=step))

    def _push(self, step: float) -> bool:
        system, rows = self.system, self.system.rows
        stiffness = (abs(rows.stiffness) / rows.scale**2).max() + self.stepper.peak_force / system.shortest
        lent_mass = 4 * step * (step * stiffness + (abs(rows.damping) / rows.scale**2).max())
        return bool(contact_kernels().push(system, step, lent_mass) and np.isfinite(system.state).all())

    def _record_now(self) -> bool:
        """With the forces of a step that is taken back. A violent one counts as an impact, and so does the next."""
        system, state, before = self.system, self.system.state.copy(), velocities(self.system).copy()
        if not self._push(self._longest_step(_FIRST_STEP)):
            return False
        change = largest_distance(system, velocities(system) - before)
        is_violent = 0 < _VIOLENT * largest_distance(system, before) < change
        if not is_violent:
            self._take_back(state)
        if not self._push(self._longest_step(_FIRST_STEP if is_violent else _LONGEST_STEP)):
            return False
        if not is_violent:
            self._take_back(state)
        self._record()
        return True

    def _take_back(self, state: np.ndarray) -> None:
        self.system.state[:] = state
        calls.update_geometry(self.system)

    def _record(self) -> None:
        system = self.system
        begin_audit(system)
        state = system.state.copy()
        calls.factor_mass(system)
        system.sites.is_shared = 0  # the step has shared the forces
        calls.write_record(system, self.stepper)
        system.state[:] = state
        calls.update_all(system)
        contact_kernels().activate_rows(system)
