"""Brings massless freedoms to their equilibrium from afar: at the start, and where their loads jump."""

import numpy as np

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.system import ELASTIC, NO_BALANCE, RIGID, System
from ..model.model import Model
from .algebra import Mover, gradients_times, marker_motion
from .placing import Placer


def unresisted(model: Model, system: System) -> list[str]:
    """What the loads would move a finite way in no time, with no spring or damper to say how far.

    A stop, rope or friction that is there to resist it is made to hold.
    """
    rows = system.rows
    while True:
        massless, system.massless = system.massless, 0
        perform(system, calls.UPDATE_SLOPE)
        system.massless, system.balance.entry_gap[:] = massless, rows.gap
        shift = perform(system, calls.FIND_SHIFT)
        move = system.balance.move.copy()
        if not shift > 1e-3 * system.shortest or _works_springs(system, move):
            return []
        growth, is_idle = gradients_times(system, move) / shift, (rows.law == RIGID) & (rows.active == 0)
        resists = np.where(rows.one_sided, (rows.gap > -1e-10 * system.length) * growth, abs(growth)) * is_idle
        if not resists.max(initial=0) > 1e-6:
            return model.moved_by(move, 1e-3)
        rows.active[resists.argmax()] = 1
        perform(system, calls.CHOOSE_PIVOTS, True)


def _works_springs(system: System, move: np.ndarray) -> bool:
    """Whether a move stretches or swings an elastic row. Swinging stiffens even one that is still relaxed."""
    rows, shifts = system.rows, marker_motion(system, move)[0]
    elastic = np.flatnonzero(rows.law == ELASTIC)
    entries = rows.first_entry[elastic]
    swings = shifts[rows.entry_marker[entries + 1]] - shifts[rows.entry_marker[entries]]
    stretches = (gradients_times(system, move) * rows.lever)[elastic]
    return bool(max(abs(swings).max(initial=0), abs(stretches).max(initial=0)) > 1e-4 * abs(move * system.reach).max())


def balance_massless(model: Model, system: System) -> None:
    """Where Newton's method finds no stiffness to go by, follow the loads. `system.fault` tells of failure."""
    for _ in range(60):
        perform(system, calls.UPDATE_SLOPE)
        fault = system.fault
        if fault == NO_BALANCE:
            shift, move = perform(system, calls.FIND_SHIFT), system.balance.move
            if not 0 < shift < np.inf:
                return
            Mover(system).move(move, np.copysign(0.2 * system.shortest / shift, move @ system.balance.push))
        Placer(model, system).assemble()
        if fault != NO_BALANCE:
            return
