"""Keeps massless freedoms in equilibrium, without faking a mass.

Where a damper resists such a freedom, equilibrium gives its velocity. Where only stiffness does, it gives its
position, and its time derivative the velocity. An idle freedom moves as little as it can. Each is a least-energy
problem in the massless columns alone, with the rigid rows held by an augmented Lagrangian.
"""

from .dynamics import find_accelerations
from .formulas import update_signals
from .jit import inlined, inner
from .kinematics import coordinate_slopes, displace
from .ldl import factor, substitute
from .linear import add_square, entry_count, is_kept
from .rows import add_row, row_times
from .stiffness import find_residual, update_stiffness
from .system import KEPT, NO_BALANCE, OFF, System
from .vectors import clear, copy, larger, smaller

_SOFT = 1e-4  # stiffness or damping against the held rows
_IDLE = 1e-14  # what makes an idle freedom's pivot positive


@inlined
def _is_damper(system: System, row: int) -> bool:
    return system.rows.damping[row] > 0.0


@inner
def _firmest(system: System, is_damping: bool) -> float:
    """The largest stiffness or damping in a massless column."""
    rows, matrix, largest = system.rows, system.matrix, 0.0
    for column in range(0 if is_damping else system.velocities):
        if system.mass[column] == 0.0:
            diagonal = matrix.stiffness[matrix.first[matrix.place[column]]]
            force = 1e-3 * abs(system.applied[column]) * system.reach[column] / system.length
            largest = larger(largest, (abs(diagonal) + force) / (system.reach[column] * system.reach[column]))
    for row in range(rows.count):
        if not is_damping:
            largest = larger(largest, 1e-3 * abs(rows.force[row]) / (rows.lever[row] * system.length))
        for at in range(rows.first_value[row], rows.first_value[row + 1]):
            if system.mass[rows.column[at]] == 0.0 and rows.active[row]:
                constant = rows.damping[row] if is_damping else rows.stiffness[row]
                largest = larger(largest, constant / (rows.lever[row] * rows.lever[row]))
    return largest


@inner
def _soft_solve(system: System, is_damping: bool, idle_rest: float) -> float:
    """Find `balance.move` under `balance.push`, with J move = `balance.wanted` in the held rows.

    With idle_rest = 1, idle freedoms also lose their velocity. Returns the largest move as a distance.
    """
    rows, matrix, balance, columns = system.rows, system.matrix, system.balance, system.velocities
    scale = _SOFT / (_firmest(system, is_damping) + 1e-12 * system.typical_mass / (system.period * system.period))
    for at in range(entry_count(system)):
        matrix.value[at] = 0.0 if is_damping else scale * matrix.stiffness[at]
    for row in range(rows.count):
        is_held = is_kept(system, row) or (_is_damper(system, row) and not is_damping)
        balance.held[row] = rows.lever[row] * rows.lever[row] if is_held else 0.0
        balance.multiplier[row] = balance.wanted[row]
        constant = rows.damping[row] if is_damping else rows.stiffness[row]
        if is_held or rows.active[row]:
            add_square(system, row, balance.held[row] if is_held else scale * constant)
    copy(matrix.status, balance.saved_status, matrix.size)
    for k in range(matrix.size):
        matrix.status[k] = OFF
    for column in range(columns):
        if system.mass[column] == 0.0:
            matrix.status[matrix.place[column]] = KEPT
            matrix.value[matrix.first[matrix.place[column]]] += _IDLE * system.reach[column] * system.reach[column]
    factor(matrix, 0.0)
    copy(balance.saved_status, matrix.status, matrix.size)
    for _ in range(4):
        for column in range(columns):
            idle = idle_rest * _IDLE * system.reach[column] * system.reach[column]
            balance.move[column] = scale * balance.push[column] - idle * system.state[system.coordinates + column]
        for row in range(rows.count):
            add_row(system, row, balance.held[row] * balance.multiplier[row], balance.move)
        clear(matrix.work, matrix.size)
        for column in range(columns):
            matrix.work[matrix.place[column]] = balance.move[column]
        substitute(matrix)
        for column in range(columns):
            balance.move[column] = matrix.work[matrix.place[column]]
        for row in range(rows.count):
            balance.multiplier[row] += balance.wanted[row] - row_times(system, row, balance.move)
    largest = 0.0
    for column in range(columns):
        largest = larger(largest, abs(balance.move[column]) * system.reach[column])
    return largest


@inner
def _speed(system: System) -> float:
    speed = 1e-3 * system.length / system.period
    for column in range(system.velocities):
        speed = larger(speed, abs(system.state[system.coordinates + column]) * system.reach[column])
    for k in range(system.signals.count):
        signal = system.signals.varying[k]
        speed = larger(speed, abs(system.signals.rate[signal]) * system.signals.lever[k])
    return speed


@inner
def _residual_rate(system: System) -> None:
    """Put the rate of the force left over along the motion, with the rigid rows' forces held, into `push`."""
    probes, signals, rows, now = system.probes, system.signals, system.rows, system.time
    interval = smaller(1e-5 * system.shortest / _speed(system), 1e-4 * system.period)
    coordinate_slopes(system)
    copy(system.state, probes.saved_state, system.coordinates)
    for side in range(2):
        step = interval if side == 0 else -interval
        for i in range(system.coordinates):
            system.state[i] = probes.saved_state[i] + step * system.slope[i]
        for k in range(signals.count):
            signals.value[signals.varying[k]] += step * signals.rate[signals.varying[k]]
        system.time = now + step
        find_residual(system, probes.ahead if side == 0 else system.balance.push)
        system.time = now
        update_signals(system)
    copy(probes.saved_state, system.state, system.coordinates)
    find_residual(system, system.load)
    for column in range(system.velocities):
        system.balance.push[column] = (probes.ahead[column] - system.balance.push[column]) / (2.0 * interval)
    for k in range(rows.elastic_count):
        row = rows.elastic[k]
        if rows.active[row]:
            add_row(system, row, -rows.stiffness[row] * rows.rate[row], system.balance.push)


@inner
def _correct_velocities(system: System, is_damping: bool, idle_rest: float) -> float:
    for row in range(system.rows.count):
        system.balance.wanted[row] = -system.rows.rate[row] if is_kept(system, row) else 0.0
    largest = _soft_solve(system, is_damping, idle_rest)
    for column in range(system.velocities):
        system.state[system.coordinates + column] += system.balance.move[column]
    return largest


@inner
def find_shift(system: System) -> float:
    """Put Newton's step toward the equilibrium into `balance.move`; returns its largest distance."""
    rows, balance = system.rows, system.balance
    update_stiffness(system, True)
    copy(system.load, balance.push, system.velocities)
    for row in range(rows.count):
        balance.wanted[row] = balance.entry_gap[row] - rows.gap[row] if is_kept(system, row) else 0.0
    return _soft_solve(system, False, 0.0)


@inner
def restore_balance(system: System) -> None:
    """Correct the massless part of the state. Accelerations must have been found, and are found again."""
    balance = system.balance
    copy(system.rows.gap, balance.entry_gap, system.rows.count)
    is_damped = _firmest(system, True) > 0.0
    for attempt in range(100):
        shift = find_shift(system)
        displace(system, balance.move, smaller(1.0, 0.2 * system.shortest / (shift + 1e-300)))
        find_accelerations(system)
        if shift > 1e-3 * system.shortest:
            continue
        change = 0.0
        if is_damped:
            find_residual(system, balance.push)
            change = _correct_velocities(system, True, 0.0)
            find_accelerations(system)
        _residual_rate(system)
        change = larger(change, _correct_velocities(system, False, 1.0))
        find_accelerations(system)
        slack = 1.0 if attempt < 10 else 1e3  # rounding may keep a badly scaled model from doing better
        if not (shift > 1e-7 * slack * system.shortest or change > 1e-7 * slack * _speed(system)):
            return
    system.fault = NO_BALANCE
