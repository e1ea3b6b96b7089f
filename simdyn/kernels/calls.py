"""The kernels as Python calls them: `perform(system, SOLVE)`.

They share one entry point, so that the code they have in common is compiled and loaded once.
"""

from .dop853 import advance, longest_step, note_peaks, project, restart, update_allowed
from .dynamics import solve_with_friction, update_all, update_geometry
from .energy import kinetic_and_momentum, potential_energy
from .equations import close_gaps, close_rates, outside_effects, update_slope
from .jit import kernel
from .linear import choose_pivots, complete_and_factor, factor_mass, find_self_stress, solve
from .massless import find_shift
from .measure import Measures, measure
from .rank import Triangle, triangulate
from .records import write_record
from .resting import Rest, factor_at_rest, largest_turn, move, remove_defects, solve_step, take_stock
from .rows import row_times
from .stepping import Stepper
from .stiffness import find_residual, update_stiffness
from .struct import Struct, viewer
from .system import System

# Each task is the kernel of its name, unless its branch says more. Those from ADVANCE on need `other`.
UPDATE_ALL, UPDATE_GEOMETRY, UPDATE_SLOPE, CHOOSE_PIVOTS, FACTOR_MASS, COMPLETE_AND_FACTOR = range(6)
SOLVE, SOLVE_WITH_FRICTION, FIND_SELF_STRESS, MOVE, GRADIENTS_TIMES_ANSWER = range(6, 11)
FIND_RESIDUAL, UPDATE_STIFFNESS, FIND_SHIFT, CLOSE_GAPS, CLOSE_RATES, OUTSIDE_EFFECTS, ENERGY = range(11, 18)
LARGEST_TURN, TRIANGULATE = range(18, 20)
ADVANCE, RESTART, PROJECT, NOTE_PEAKS, UPDATE_ALLOWED, LONGEST_STEP, WRITE_RECORD = range(20, 27)
TAKE_STOCK, FACTOR_AT_REST, SOLVE_STEP, REMOVE_DEFECTS, MEASURE = range(27, 32)

_system_at, _stepper_at, _rest_at, _measures_at, _triangle_at = map(viewer, (System, Stepper, Rest, Measures, Triangle))


@kernel
def _perform(main: int, other: int, task: int, number: float) -> float:
    system, stepper = _system_at(main), _stepper_at(other)
    if task == UPDATE_ALL:
        update_all(system)
    elif task == UPDATE_GEOMETRY:
        update_geometry(system)
    elif task == UPDATE_SLOPE:
        update_slope(system)
    elif task == CHOOSE_PIVOTS:
        choose_pivots(system, number != 0.0)
    elif task == FACTOR_MASS:
        factor_mass(system)
    elif task == COMPLETE_AND_FACTOR:
        complete_and_factor(system, number, system.matrix.refinements > 0)
    elif task == SOLVE:
        solve(system)
    elif task == SOLVE_WITH_FRICTION:
        solve_with_friction(system)
    elif task == FIND_SELF_STRESS:
        find_self_stress(system)
    elif task == MOVE:
        move(system, number)
    elif task == LARGEST_TURN:
        return largest_turn(system)
    elif task == GRADIENTS_TIMES_ANSWER:  # into the target
        for row in range(system.rows.count):
            system.target[row] = row_times(system, row, system.answer)
    elif task == FIND_RESIDUAL:  # into the load
        find_residual(system, system.load)
    elif task == UPDATE_STIFFNESS:
        update_stiffness(system, number != 0.0)
    elif task == FIND_SHIFT:
        return find_shift(system, True)
    elif task == CLOSE_GAPS:
        return close_gaps(system, number)
    elif task == CLOSE_RATES:
        close_rates(system)
    elif task == OUTSIDE_EFFECTS:  # the force and moment go into the loads' resultant
        power, system.loads.resultant[0], system.loads.resultant[1] = outside_effects(system)
        return power
    elif task == ENERGY:
        return kinetic_and_momentum(system)[0] + potential_energy(system)
    elif task == ADVANCE:
        return advance(system, stepper, int(number))
    elif task == RESTART:
        restart(system, stepper)
    elif task == PROJECT:
        return project(system, stepper)
    elif task == NOTE_PEAKS:
        note_peaks(system, stepper)
    elif task == UPDATE_ALLOWED:
        update_allowed(system, stepper, number)
    elif task == LONGEST_STEP:
        return longest_step(system, stepper)
    elif task == WRITE_RECORD:
        write_record(system, stepper)
    elif task == TAKE_STOCK:
        take_stock(system, _rest_at(other))
    elif task == FACTOR_AT_REST:
        factor_at_rest(system, _rest_at(other))
    elif task == SOLVE_STEP:
        solve_step(system, _rest_at(other))
    elif task == REMOVE_DEFECTS:
        return remove_defects(system, _rest_at(other), number)
    elif task == MEASURE:
        measure(system, _measures_at(other))
    elif task == TRIANGULATE:
        triangulate(_triangle_at(main))
    return 0.0


def perform(main: Struct, task: int, number: float = 0.0, other: Struct | None = None) -> float:
    """`main` is a system, or for TRIANGULATE a triangle. `other` is the task's stepper, rest or measures."""
    return _perform(main.address, (other or main).address, task, float(number))
