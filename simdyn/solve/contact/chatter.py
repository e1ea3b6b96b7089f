"""Notices a series of events that lead nowhere. They come from rounding, which is large where friction nearly locks."""

import numpy as np

from ...kernels.stepping import GRIP, PRESSURE, Stepper
from ...kernels.system import System

_AT_ONCE = 1e-5  # of the model's own time
_ENDLESS_LENIENCY, _MOST_LENIENCY = 16.0, 1e4
_MOST_HASTY_EVENTS = 20  # in a row, and so many more for each site that touches


class Chatter:
    """After an event that changed nothing, the guards become more lenient. If that does not help, it is endless."""

    def __init__(self, system: System, stepper: Stepper) -> None:
        self.system, self.stepper, self.last_time, self.hasty_events = system, stepper, -np.inf, 0
        self.is_wedged = False  # as the last decision found it

    def _states(self) -> tuple[bytes, bytes]:
        return self.system.sites.normal.tobytes(), self.system.sites.grip.tobytes()

    def before_event(self) -> None:
        system, sites, stepper = self.system, self.system.sites, self.stepper
        self.is_on_force = sites.count and stepper.hit >= 0 and stepper.guard_kind[stepper.hit] in (PRESSURE, GRIP)
        self.is_soon = system.time - self.last_time < _AT_ONCE * system.period
        self.hasty_events = self.hasty_events + 1 if self.is_soon and self.is_on_force else 0
        sites.leniency = stepper.leniency if self.is_soon else 1.0
        self.states, self.headings = self._states(), sites.heading.copy()

    def _is_idle(self) -> bool:
        has_turned = (self.headings * self.system.sites.heading).min(initial=0) < -0.5
        has_gained = not self.is_soon and (has_turned or self.is_wedged)  # a wedge that was tightened is such a gain
        return bool(self.is_on_force and self.states == self._states() and not has_gained)

    def is_endless(self) -> bool:
        """Once the event has been decided."""
        if self.hasty_events > _MOST_HASTY_EVENTS * (1 + self.system.sites.is_touching.sum()):
            return True
        return self.stepper.leniency >= _ENDLESS_LENIENCY and self._is_idle()

    def after_event(self) -> None:
        stepper, is_idle = self.stepper, self._is_idle()
        stepper.leniency = min(4 * stepper.leniency, _MOST_LENIENCY) if is_idle else max(stepper.leniency / 2, 1.0)
        self.system.sites.keeps_decided_forces, self.last_time = is_idle or self.is_wedged, self.system.time
