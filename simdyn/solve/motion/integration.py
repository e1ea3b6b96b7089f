"""A motion run: `solve_ivp` with a solver whose every step is many compiled ones."""

import contextlib
from typing import Any

import numpy as np
from scipy.integrate import OdeSolver, solve_ivp

from ...errors import SolveError
from ...kernels import calls
from ...kernels.stepping import BREAK, CABLE, ENDED, EVENT, EYE, MISFIT, RECORDS_FULL, STALLED, SWITCH, Stepper
from ...kernels.system import JAMMED, System
from ...kernels.tolerances import SAME_TIME
from ...model.assembly import Element
from ...model.elements.guide import keep_stretches
from ...model.elements.load import Blow
from ...model.multibody import Multibody, feedback_kernels
from ..contact.events import Contacts
from ..failures import cannot_go_on, stalled
from ..initial.instant import open_motion, restore_velocities
from ..linalg.matrices import begin_audit
from ..outcome import Outcome, Sink
from .choice import FIRST_REVIEW, Choice, is_elastic
from .forecast import Forecast
from .scipy_steps import ScipySteps

_WORK_PER_CALL = 400_000  # steps times matrix entries: a few hundredths of a second, so that Ctrl-C is heard
_REDUCED_GAIN = 10  # times as many steps in a reduced form, since each return evaluates the full equations
_LARGEST_DENSE = 4000  # states, for SciPy's methods that form a dense Jacobian
_HOPELESS = 1e10  # steps that would still be needed
_CHATTER = 2000  # events with next to no time between them
_SWITCH_CHATTER, _HASTY = 300, 1e-4  # so many switches in a row, each within this share of its step


class Motion:
    """With the `last` record, which a survey has found, the run and its samples end there."""

    def __init__(
        self,
        model: Multibody,
        system: System,
        stepper: Stepper,
        sink: Sink,
        outcome: Outcome,
        last: np.ndarray | None = None,
    ) -> None:
        self.last = last
        if last is not None:
            stepper.end_time = last[0]
        self.model, self.system, self.stepper, self.sink, self.outcome = model, system, stepper, sink, outcome
        self.is_done = False
        self.method = model.scenario.run.method
        self.choice, self.forecast = Choice(model, system, stepper), Forecast(model, system, stepper)
        self.contacts: Contacts | None = None
        self.blows = sorted(model.loading.blows, key=lambda blow: -blow.time)
        self.steps_per_call = 1 + _WORK_PER_CALL // ((len(system.matrix.index) + 20) * (30 if system.massless else 1))
        self.mark = 0.0, 0, system.evaluations
        self.implicit_steps = self.hopeless_calls = self.hasty_switches = 0
        self.last_progress, self.seized_at = (0.0, 0), -1.0

    def run(self) -> None:
        system, stepper = self.system, self.stepper
        try:
            self._begin()
            if not stepper.duration:
                self._record_instant()
                return
            span, times = (0.0, stepper.duration), _NO_TIMES if system.size > _FEW_STATES else None
            solve_ivp(self._derivative, span, stepper.state.copy(), method=_Solver, t_eval=times, motion=self)
        finally:
            self.outcome.peak_kinetic, self.outcome.peak_force = stepper.peak_kinetic, stepper.peak_force
            counts = {"steps": stepper.steps, "implicit_steps": self.implicit_steps, "evaluations": system.evaluations}
            self.outcome.statistics.update(counts)
            self.flush()

    def _record_instant(self) -> None:
        system = self.system
        if system.massless:
            is_given = restore_velocities(self.model, system)
            self.outcome.open_motion = open_motion(system, with_springs=not is_given)
        calls.write_record(system, self.stepper)

    def _derivative(self, time: float, state: np.ndarray) -> np.ndarray:
        return ScipySteps(self.system, self.stepper, self.method).derivative(time, state)

    def _begin(self) -> None:
        system, stepper = self.system, self.stepper
        self.outcome.redundancy = system.redundant
        if self.method == "Radau" and system.size > _LARGEST_DENSE:
            from .radau import SparseRadauSteps

            self.choice.steps = SparseRadauSteps(self.model, system, stepper)
        elif self.method in ("BDF", "LSODA") and system.size > _LARGEST_DENSE:
            cause = f'{self.method} needs a dense Jacobian, too large for {system.size} states. Use "auto" or "Radau".'
            raise self.model.scenario.source.error(("run", "method"), cause)
        elif self.method != "auto":
            self.choice.steps = ScipySteps(system, stepper, self.method)
        if system.machines.count:
            keep_stretches(self.model.assembly, system)
            stepper.state[:] = system.state
        self._decide_switches()
        self._restart()
        self._restart()  # again, now that it knows what is rounding
        if stepper.guard_capacity or self.blows:
            self._resume(system.segment_time, is_start=True)
            begin_audit(system)
            stepper.state[:] = system.state
        self.choice.begin()

    def _restart(self) -> None:
        system, stepper = self.system, self.stepper
        calls.restart(system, stepper)
        while not np.isfinite(system.derivative).all():
            error = stalled(self.model, system, stepper.time, stepper.time)
            if not (system.fault == JAMMED and self._get_past_friction()):
                raise error
            calls.restart(system, stepper)
        if self.choice.steps:
            self.choice.steps.forget()

    def _due_blows(self) -> list[Blow]:
        due = []
        while self.blows and self.blows[-1].time <= self.stepper.time + 2 * SAME_TIME * self.stepper.duration:
            due.append(self.blows.pop())
        return due

    def _resume(self, segment_time: float, is_start: bool = False, is_jolted: bool = False) -> None:
        system, stepper = self.system, self.stepper
        self.contacts = self.contacts or Contacts(self.model, system, stepper, self.outcome)
        self.contacts.resume(segment_time, self._due_blows(), is_start, is_jolted)
        stepper.state[:] = system.state
        if self._decide_switches():  # a jump of speed or in time has carried one across
            self._restart()
            self.contacts.resume(segment_time, [], is_start, False)
            stepper.state[:] = system.state
        self._restart()

    def _decide_switches(self) -> bool:
        system = self.system
        if not (system.feedback.switch_count and feedback_kernels().decide_switches(system)):
            return False
        self.stepper.state[:] = system.state
        return True

    def _switch(self) -> None:
        system, stepper = self.system, self.stepper
        is_hasty = stepper.time - stepper.old_time < _HASTY * stepper.old_step
        self.hasty_switches = self.hasty_switches + 1 if is_hasty else 0
        if self.hasty_switches > _SWITCH_CHATTER + 5 * system.feedback.switch_count:
            place = self.model.assembly.signals.feedback.switch_places[stepper.switch_hit]
            cause = (
                f"the motion cannot go on at t = {stepper.time:.6g} s: a step in this force switches without end, as "
                "dry friction does once it should stick. Use the key friction, or smooth it with tanh."
            )
            raise SolveError(self.model.scenario.source.message(place, cause))
        calls.project(system, stepper)
        stepper.state[:] = system.state
        self._decide_switches()
        self._restart()
        self._resume(system.segment_time)

    def flush(self) -> None:
        stepper = self.stepper
        count, stepper.record_count = stepper.record_count, 0
        if count:
            self.sink(stepper.records[: count * stepper.record_size].reshape(count, -1))

    def proceed(self) -> None:
        """Integrate for a short while, and deal with what ends it."""
        system, stepper = self.system, self.stepper
        if steps := self.choice.steps:
            before = stepper.steps
            status = steps.advance()
            self.implicit_steps += (stepper.steps - before) * (steps.method in ("Radau", "BDF"))
        else:
            most_steps = self.steps_per_call * (_REDUCED_GAIN if stepper.shortcut else 1)
            status = calls.advance(system, stepper, min(most_steps, self.choice.patience, FIRST_REVIEW))
        if status == RECORDS_FULL and stepper.is_surveyed:  # finish the step, so that the method can be reviewed
            self.flush()
            if self.is_done:
                return
            status = calls.advance(system, stepper, 0)
        has_arrived = self.last is not None and stepper.time >= stepper.end_time * (1 - SAME_TIME)
        if status == RECORDS_FULL:
            self.flush()
        elif status == ENDED or (has_arrived and not stepper.pending):
            self.finish()
        elif status == SWITCH:
            self._switch()
        elif status == STALLED:
            self._stall()
        elif status == EVENT and self._is_held_up_at_break():
            stepper.time = stepper.break_time[stepper.next_break]
            self._cross_break()
        elif status == EVENT:
            if stepper.guard_kind[stepper.hit] == EYE:
                if cause := self._element_hit().breakdown(system):
                    raise cannot_go_on(self.model, system.time, f"{cause}. Shorten the run, or add a stop")
                keep_stretches(self.model.assembly, system)
            if self._is_chattering():
                raise cannot_go_on(self.model, stepper.time, f"{self._element_hit().name} switches without end")
            calls.project(system, stepper)
            calls.note_peaks(system, stepper)
            self._resume(system.segment_time, is_jolted=stepper.guard_kind[stepper.hit] == MISFIT)
        elif status == BREAK:
            self._cross_break()
        if not (stepper.pending or self.is_done):
            self._review_method()
            self.forecast.note()
        self.outcome.progress(stepper.time / stepper.end_time)

    def _stall(self) -> None:
        system, stepper = self.system, self.stepper
        if self.choice.steps and self.method == "auto":
            self._go_explicit()
            return
        if not self._get_past_friction():
            raise stalled(self.model, system, stepper.time, stepper.failed_time)
        self._restart()

    def _get_past_friction(self) -> bool:
        """By an impact or very short steps, where its states have no forces that last."""
        system, stepper = self.system, self.stepper
        system.state[:], system.time = stepper.state, stepper.time
        if self.contacts and system.rows.is_tangent.any() and self.seized_at != stepper.time:
            self.seized_at = stepper.time
            with contextlib.suppress(SolveError):
                if self.contacts.end_stall():
                    stepper.state[:], stepper.step = system.state, 1e-6 * system.period
                    return True
            system.state[:] = stepper.state
        return False

    def _element_hit(self) -> Element:
        """The one whose guard ended the last step."""
        kind, item = self.stepper.guard_kind[self.stepper.hit], self.stepper.guard_item[self.stepper.hit]
        return self.model.assembly.rows[
            item if kind in (CABLE, EYE, MISFIT) else self.system.sites.first_normal[item]
        ].element

    def _is_held_up_at_break(self) -> bool:
        """By events without end, in the last instant before it, which very short steps leave out."""
        stepper = self.stepper
        is_near = stepper.break_time[stepper.next_break] - stepper.time < 20 * SAME_TIME * stepper.duration
        return bool(is_near and self.last_progress[1] > _CHATTER // 20)

    def _is_chattering(self) -> bool:
        time, count = self.last_progress
        has_moved_on = self.stepper.time > time + 1e-7 * self.system.period
        self.last_progress = (self.stepper.time, 0) if has_moved_on else (time, count + 1)
        return count > _CHATTER + 5 * self.stepper.guard_capacity

    def _cross_break(self) -> None:
        system, stepper = self.system, self.stepper
        is_end = stepper.next_break == len(stepper.break_time) - 1
        stepper.next_break += not is_end
        self._restart()
        if system.signals.count or self.blows or system.loads.distributed_count or system.feedback.count:
            self._resume((stepper.time + stepper.break_time[stepper.next_break]) / 2)
        if is_end:
            self.finish()

    def finish(self) -> None:
        stepper, self.is_done = self.stepper, True
        if stepper.record_count == stepper.record_capacity:
            self.flush()
        if self.last is None:
            calls.write_record(self.system, stepper)
        else:
            stepper.records.reshape(-1, stepper.record_size)[stepper.record_count] = self.last
            stepper.record_count += 1

    def _review_method(self) -> None:
        """Every so many steps: whether they can reach the end, and whether the other method would be cheaper."""
        stepper, choice = self.stepper, self.choice
        if choice.has_lost:
            self._go_explicit()
        steps, method = stepper.steps - self.mark[1], choice.steps
        if steps < (choice.review_interval if self.method == "auto" else FIRST_REVIEW):
            return
        mean_step, evaluations = (stepper.time - self.mark[0]) / steps, (self.system.evaluations - self.mark[2]) / steps
        self.mark = stepper.time, stepper.steps, self.system.evaluations
        if steps >= FIRST_REVIEW or isinstance(method, ScipySteps):
            self._refuse_hopeless(mean_step)
        if self.method == "auto" and mean_step > 0:  # else events have cut all steps to nothing
            choice.review(mean_step, evaluations)
        if choice.steps is not method:
            self.forecast.restart()
            if not choice.steps:
                self._restart()

    def _refuse_hopeless(self, mean_step: float) -> None:
        stepper = self.stepper
        if mean_step < 1e-8 * self.system.period and not (self.choice.steps or is_elastic(self.system)):
            self._stall()
        is_hopeless = stepper.duration - stepper.time > _HOPELESS * mean_step
        self.hopeless_calls = self.hopeless_calls + 1 if is_hopeless else 0
        if self.hopeless_calls > 5:
            cause = f"its steps have shrunk to {mean_step:.2g} s, so that it would never end"
            raise cannot_go_on(self.model, stepper.time, cause)

    def _go_explicit(self) -> None:
        self.choice.go_explicit()
        if self.stepper.shortcut:  # a reduced form would keep the gaps that are left
            self._restart()
            calls.project(self.system, self.stepper)
            self.stepper.state[:] = self.system.state
        self.mark = self.stepper.time, self.stepper.steps, self.system.evaluations
        self._restart()


_NO_TIMES = np.zeros(0)  # the kernels record the samples themselves
_FEW_STATES = 64  # SciPy keeps so few faster than it checks `t_eval`


class _Solver(OdeSolver):
    def __init__(self, fun: Any, t0: float, y0: np.ndarray, t_bound: float, vectorized: bool, motion: Motion) -> None:
        super().__init__(fun, t0, y0, t_bound, vectorized)
        self.motion = motion

    def _step_impl(self) -> tuple[bool, None]:
        motion = self.motion
        motion.proceed()
        while motion.stepper.time >= self.t_bound and not motion.is_done:
            motion.proceed()
        self.t, self.y = self.t_bound if motion.is_done else motion.stepper.time, motion.stepper.state
        return True, None
