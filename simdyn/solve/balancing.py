"""Brings massless freedoms to their equilibrium from afar: at the start, and where their loads jump."""

import numpy as np

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.system import NO_BALANCE, System
from ..model.model import Model
from .algebra import Mover, marker_motion
from .placing import Placer


def balance_massless(model: Model, system: System) -> list[str]:
    """Returns what is loaded although nothing resists it, if anything."""
    for _ in range(50):
        perform(system, calls.UPDATE_SLOPE)
        fault = system.fault
        if fault == NO_BALANCE and (shift := perform(system, calls.FIND_SHIFT)) > 1e3 * system.length:
            if not _bends_springs(system, system.balance.move):
                return model.moved_by(system.balance.move, 1e-3)
            Mover(system).move(system.balance.move, 0.1 * system.shortest / shift)
        Placer(model, system).assemble()
        if fault != NO_BALANCE:
            break
    return []


def _bends_springs(system: System, move: np.ndarray) -> bool:
    """Whether a move swings a spring or cable, which then stiffens it although it is not yet stretched."""
    rows, shifts = system.rows, marker_motion(system, move)[0]
    entries = rows.first_entry[:-1][(rows.stiffness > 0) & (rows.lever == 1)]
    swings = shifts[rows.entry_marker[entries + 1]] - shifts[rows.entry_marker[entries]]
    return bool(abs(swings).max(initial=0) > 1e-4 * abs(shifts).max())
