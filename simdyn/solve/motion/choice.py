"""Chooses between the explicit and the implicit method as a motion goes, for `method = "auto"`.

The choice rests on counts of steps and on a model of their cost, never on a clock, so a run can be repeated exactly.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...kernels import calls
from ...kernels.implicit.state import Radau
from ...kernels.stepping import Stepper
from ...kernels.system import System
from ...model.multibody import Multibody
from ..linalg.matrices import is_immobile
from .costs import explicit_cost, look_cost
from .implicit import STABLE, ImplicitSteps
from .scipy_steps import ScipySteps

FIRST_REVIEW = 1000  # explicit steps
_EARLY_REVIEW = 50  # the same where the model looks stiff
_HELD_BACK = 2.5  # steps that are longer, times that rate, are limited by it
_STIFF = 200.0  # a rate, times the model's period, at which the run begins with implicit steps
_FEW_LOOKS = 1000  # evaluations of the full equations: a hundred implicit steps cost as much
_WORTH_A_TRIAL = 1e8  # what explicit steps would still cost, whatever limits them
_VERY_MANY = 20_000  # steps still needed: the same for SciPy's Radau
_SCIPY_TRIAL = 40  # steps
_MANY_COLUMNS = 30  # a rigid model with fewer has no fast waves
_NUDGE = 1e-7  # of the shortest member
_ROUNDS, _LAST_ROUNDS = 10, 4


def fastest_rate(system: System, stepper: Stepper) -> float:
    """The largest eigenvalue of the motion in 1/s, roughly: by the power method, with differences for the Jacobian."""
    probe, count = system.copy(), system.coordinates + system.velocities
    scale = _NUDGE * system.shortest / stepper.unit[:count]
    scale[system.coordinates :] /= system.period
    probe.time, probe.state[:] = stepper.time, stepper.state
    calls.update_derivative(probe)
    state, slope, nudge = (
        probe.state.copy(),
        probe.derivative[:count].copy(),
        np.sin(1.7 * np.arange(1, count + 1) ** 2),
    )
    growths = []
    for _ in range(_ROUNDS):
        probe.state[:] = state
        probe.state[:count] += scale * nudge
        calls.update_derivative(probe)
        nudge = (probe.derivative[:count] - slope) / scale
        growths.append(float(abs(nudge).max(initial=0)))
        if not 0 < growths[-1] < np.inf:
            return 0.0
        nudge /= growths[-1]
    return float(np.exp(np.log(growths[-_LAST_ROUNDS:]).mean()))


@dataclass
class Outlook:
    """What is known before a run: its fastest rate at the start, and for a stiff model the implicit method's arrays."""

    rate: float = 0.0
    radau: Radau | None = None


def _stable_step_cost(system: System, stepper: Stepper) -> float:
    """Of explicit steps over the time of the longest stable one. Those of order 4 need half the evaluations."""
    return (6.5 if stepper.may_step_short else 13) * explicit_cost(system, stepper)


def _may_be_held_back(system: System, stepper: Stepper, rate: float) -> bool:
    """Whether the rate alone would force many explicit steps, and clearly more than the breaks force."""
    steps = stepper.duration * rate / STABLE
    is_dear = steps * _stable_step_cost(system, stepper) > _FEW_LOOKS * look_cost(system)
    return is_dear and steps > 2 * len(stepper.break_time)


def is_elastic(system: System) -> bool:
    return bool(system.rows.elastic_count or system.feedback.count)


_OUTLOOKS: WeakKeyDictionary[Multibody, Outlook] = WeakKeyDictionary()


def find_outlook(model: Multibody, system: System, stepper: Stepper) -> Outlook:
    """From the start of the motion; once for each model."""
    if model not in _OUTLOOKS:
        outlook, may_be_stiff = Outlook(), is_elastic(system) or system.velocities >= _MANY_COLUMNS
        if may_be_stiff and model.scenario.run.method == "auto" and stepper.duration and not is_immobile(system):
            outlook.rate = fastest_rate(system, stepper)
            if _may_be_held_back(system, stepper, outlook.rate) and outlook.rate * system.period > _STIFF:
                from .implicit_arrays import new_radau

                outlook.radau = new_radau(model, system)
        _OUTLOOKS[model] = outlook
    return _OUTLOOKS[model]


class Choice:
    """`steps` is the method in use, or None for the explicit one."""

    def __init__(self, model: Multibody, system: System, stepper: Stepper) -> None:
        self.model, self.system, self.stepper = model, system, stepper
        self.outlook = outlook = find_outlook(model, system, stepper)
        self.steps: ImplicitSteps | ScipySteps | None = None
        self.implicit: ImplicitSteps | None = None
        self.explicit_step = 0.0
        is_suspect = system.massless or _may_be_held_back(system, stepper, outlook.rate)
        self.patience = _EARLY_REVIEW if is_suspect else FIRST_REVIEW  # explicit steps between two reviews

    @property
    def review_interval(self) -> int:
        return _SCIPY_TRIAL if isinstance(self.steps, ScipySteps) else self.patience

    def begin(self) -> None:
        if self.outlook.radau and not self._has_idle_freedom():
            self._go_implicit(STABLE / self.outlook.rate, _stable_step_cost(self.system, self.stepper))

    def review(self, mean_step: float, evaluations: float) -> None:
        """After `review_interval` steps of this mean length, each with so many evaluations."""
        if isinstance(self.steps, ScipySteps):
            cost = 10 + 1500 / (10 + self.system.size)  # of its step, in explicit ones
            if max(mean_step, self.stepper.step) < cost * self.explicit_step:
                self.go_explicit()
        elif not self.steps:
            self._review_explicit(mean_step, evaluations * explicit_cost(self.system, self.stepper))

    def _review_explicit(self, mean_step: float, cost: float) -> None:
        system, remaining = self.system, (self.stepper.end_time - self.stepper.time) / (mean_step + 1e-300)
        is_dear = remaining * cost > _WORTH_A_TRIAL or remaining > _VERY_MANY
        if self._has_idle_freedom() or (system.feedback.count and self.implicit and self.implicit.has_diverged):
            if remaining > _VERY_MANY and is_elastic(system):
                from .radau import SparseRadauSteps

                self.steps, self.explicit_step = SparseRadauSteps(self.model, system, self.stepper), mean_step
                self.implicit = None
        elif (is_dear and (is_elastic(system) or system.massless)) or self._is_held_back(mean_step, remaining * cost):
            self._go_implicit(mean_step, cost)
        elif self.patience < FIRST_REVIEW:
            self.patience *= 2

    def _is_held_back(self, mean_step: float, remaining_cost: float) -> bool:
        if remaining_cost < 2 * _FEW_LOOKS * look_cost(self.system):
            return False
        return mean_step * fastest_rate(self.system, self.stepper) > _HELD_BACK

    def _has_idle_freedom(self) -> bool:
        """A massless one that nothing acts on. Only an evaluation of the whole derivative keeps it still."""
        return bool(self.system.massless and self.system.balance.has_idle)

    def _go_implicit(self, explicit_step: float, cost: float) -> None:
        self.implicit = self.implicit or ImplicitSteps(self.model, self.system, self.stepper, self.outlook.radau)
        self.implicit.begin(explicit_step, cost)
        self.steps, self.explicit_step = self.implicit, explicit_step

    @property
    def has_lost(self) -> bool:
        return isinstance(self.steps, ImplicitSteps) and self.steps.has_lost

    def go_explicit(self) -> None:
        """Each trial that has not paid doubles the wait for the next, so that all of them cost only a small share."""
        if isinstance(self.steps, ImplicitSteps):
            least = max(_EARLY_REVIEW, self.steps.stake)
            self.patience = least if self.steps.has_paid else 2 * max(self.patience, least)
        else:
            self.patience = 2 * max(self.patience, FIRST_REVIEW)
        self.steps, self.stepper.step, self.stepper.last_error = None, self.explicit_step, 0.0
