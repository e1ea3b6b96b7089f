"""Checks of a solution that do not take the solver's word for anything."""

import math
from typing import NamedTuple

import numpy as np

from ..kernels.measure import (
    ANGULAR,
    CLOSURE,
    GAP,
    IMBALANCE,
    KINETIC,
    LARGEST_FORCE,
    LINEAR,
    POTENTIAL,
    TOTAL_LOAD,
    TOTALS,
)
from ..kernels.system import DISSIPATED, WORK, System
from ..model.model import Model
from ..solve.outcome import Outcome
from .block import Block

MOTION_LIMIT, STATIC_LIMIT = 1e-4, 1e-8


class Check(NamedTuple):
    """An error relative to its own scale, and the most that it may be."""

    value: float
    limit: float

    @property
    def passed(self) -> bool:
        return self.value <= self.limit


class Audit:
    def __init__(self, model: Model, system: System) -> None:
        self.model, self.system, self.kind = model, system, model.scenario.run.type
        self.largest: np.ndarray | None = None  # of the totals, audit states and errors
        self.lowest, self.highest = math.inf, -math.inf  # potential energy
        self.open_rows = np.zeros(system.rows.count, bool)

    def add(self, block: Block) -> None:
        is_last_only = self.kind in ("settle", "modes")  # the way to rest is not in equilibrium
        errors = block.energy_error()[:, None], block.momentum_errors()
        table = np.concatenate((block.totals, block.audit[:, : DISSIPATED + 1], *errors), axis=1)
        largest = abs(table[-1:] if is_last_only else table).max(axis=0)
        self.largest = largest if self.largest is None or is_last_only else np.maximum(self.largest, largest)
        potential = block.totals[:, POTENTIAL]
        self.lowest, self.highest = min(self.lowest, potential.min()), max(self.highest, potential.max())
        if block.stress.any():
            self.open_rows |= (abs(block.stress) / self.system.rows.lever > 1e-6).any(axis=0)

    def checks(self, outcome: Outcome) -> dict[str, Check]:
        if self.largest is None:
            return {}
        largest, system = self.largest.tolist(), self.system
        force = max(largest[LARGEST_FORCE], outcome.peak_force) + 1e-300
        limit = MOTION_LIMIT if self.kind == "motion" else STATIC_LIMIT
        if self.kind == "motion":
            ratios = self._balances(largest, force, outcome.peak_kinetic)
        else:
            ratios = {"virtual_work": largest[IMBALANCE] / (largest[TOTAL_LOAD] or force)}
        ratios["gap"] = largest[GAP] / system.length
        if self.model.scenario.beams:
            ratios["closure"] = largest[CLOSURE] / force
        return {name: Check(ratio, limit) for name, ratio in ratios.items()}

    def _balances(self, largest: list[float], force: float, kinetic: float) -> dict[str, float]:
        """Each scale has a floor, so that rounding does not fail a model in which nothing happens."""
        system, errors = self.system, largest[TOTALS + 2 :]
        kinetic = max(kinetic, largest[KINETIC])
        energy = max(kinetic, self.highest - self.lowest, largest[TOTALS + WORK], largest[TOTALS + DISSIPATED])
        energy += 1e-10 * (force * system.length + largest[POTENTIAL])
        linear = max(*largest[LINEAR : LINEAR + 3], math.sqrt(2 * system.total_mass * kinetic))
        linear += 1e-6 * force * (self.model.scenario.run.duration or 0.0)
        angular = max(*largest[ANGULAR : ANGULAR + 3], linear * system.length)
        return {
            "energy": errors[0] / (energy + 1e-300),
            "linear_momentum": math.hypot(*errors[1:4]) / (linear + 1e-300),
            "angular_momentum": math.hypot(*errors[4:7]) / (angular + 1e-300),
        }
