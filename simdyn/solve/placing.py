"""Puts a system onto its constraints, and gives it its initial displacements and velocities."""

import numpy as np
from scipy import sparse

from ..kernels import calls
from ..kernels.calls import perform
from ..kernels.system import DROPPED, KEPT, RIGID, System
from ..model.geometry import padded
from ..model.model import Model, listed
from .algebra import (
    Mover,
    kept_rows,
    least_motion,
    marker_jacobian,
    row_pivots,
    scaled_jacobian,
    turning_jacobian,
    velocities,
)
from .rank import dependent_rows

_LARGEST_TURN = 0.3  # in one linear move
_MISFIT = 1e-4  # of given velocities and displacements: what typing four digits explains
_LARGE = 500  # rows


def choose_pivots(system: System) -> None:
    """As the kernel, but a large weak structure gets the finer test of rank."""
    perform(system, calls.CHOOSE_PIVOTS, True)
    if system.redundant and system.rows.count > _LARGE:
        held = held_rows(system)
        dropped = held[dependent_rows(scaled_jacobian(system)[held])]
        if len(dropped) != system.redundant:
            system.matrix.status[row_pivots(system)[held]] = KEPT
            system.matrix.status[row_pivots(system)[dropped]] = DROPPED
            system.redundant = len(dropped)


def held_rows(system: System) -> np.ndarray:
    return np.flatnonzero((system.rows.law == RIGID) & (system.rows.active == 1))


class Placer:
    def __init__(self, model: Model, system: System) -> None:
        self.model, self.system, self.mover = model, system, Mover(system)

    def _least(
        self, rows: np.ndarray, target: np.ndarray, wishes: list[tuple[int, np.ndarray, np.ndarray]], least_mass: float
    ) -> np.ndarray:
        """The least move by column that changes the rows by `target`. A wish is a column, a block and its target."""
        system = self.system
        shrink = sparse.diags_array(1 / system.reach)
        metric = shrink @ self.model.mass_matrix @ shrink
        metric = metric / (metric.diagonal().max() or 1.0) + least_mass * sparse.eye_array(system.velocities)
        soft = sparse.lil_array((3 * len(wishes), system.velocities))
        for number, (column, block, _) in enumerate(wishes):
            soft[3 * number : 3 * number + 3, column : column + block.shape[1]] = block
        wanted = np.ravel([wish[2] for wish in wishes])
        firm = scaled_jacobian(system)[rows]
        return least_motion(metric, firm, target * system.rows.lever[rows], soft @ shrink, wanted) / system.reach

    def _gaps(self, rows: np.ndarray) -> np.ndarray:
        return abs(self.system.rows.gap[rows]) * self.system.rows.lever[rows] / self.system.length

    def _move_gently(self, move: np.ndarray) -> float:
        share = min(1.0, _LARGEST_TURN / (self.mover.turn(move) + 1e-300))
        self.mover.move(move, share)
        return share

    def close(self, rows: np.ndarray, attempts: int = 60) -> bool:
        """Close the gaps of the rows. Moves that are cut short do not count as attempts."""
        for _ in range(100 * attempts):
            if self._gaps(rows).max(initial=0) < 1e-14 or not attempts or not self.system.velocities:
                break
            before = self._gaps(rows).max()
            share = self._move_gently(self._least(rows, -self.system.rows.gap[rows], [], 1e-4))
            attempts -= share == 1 or not self._gaps(rows).max() < before
            if before < 1e-12:
                break
        return bool(self._gaps(rows).max(initial=0) < 1e-9)

    def assemble(self) -> list[int]:
        """Make the drawing fit its drives and lengths. Returns the rows that cannot be met."""
        system = self.system
        perform(system, calls.UPDATE_ALL)
        held = held_rows(system)
        unmet = held[~(self._gaps(held) < 1e-9)]
        if not np.isfinite(system.rows.gap).all():
            return unmet.tolist()
        if self._gaps(held).max(initial=0) > 1e-13:
            choose_pivots(system)
            self.close(kept_rows(system))
            self.close(held)
        choose_pivots(system)
        return [] if self._gaps(held).max(initial=0) < 1e-9 else unmet.tolist()

    def displace(self, warnings: list[str]) -> None:
        system, scenario = self.system, self.model.scenario
        wanted = {point: padded(shift) for point, shift in scenario.initial.displacement.items()}
        markers = [self.model.assembly.point_marker[point] for point in wanted]
        origins = system.markers.position[markers]
        goals = origins + np.reshape(list(wanted.values()), (-1, 3))
        damping, missed = 1.0, np.inf
        for _ in range(2000 if wanted and system.velocities else 0):
            misses = goals - system.markers.position[markers]
            damping *= 0.5 if np.linalg.norm(misses) >= missed else 1.0
            missed = float(np.linalg.norm(misses))
            wishes = [(*marker_jacobian(system, marker), miss) for marker, miss in zip(markers, misses, strict=True)]
            rows = kept_rows(system)
            move = damping * self._least(rows, np.zeros(len(rows)), wishes, 1e-4)
            if self.mover.distance(move) < 1e-13 * system.length:
                break
            self._move_gently(move)
            self.close(rows)
            choose_pivots(system)
        is_whole = self._gaps(held_rows(system)).max(initial=0) < 1e-9
        for (point, shift), reached in zip(wanted.items(), system.markers.position[markers] - origins, strict=True):
            place, miss = ("initial", "displacement", point), np.linalg.norm(reached - shift)
            nearest = f"the nearest that the joints allow is {_shown(reached, system)} m."
            size = max(np.linalg.norm(other) for other in wanted.values())
            if miss > 0.75 * size + 1e-12 * system.length or not is_whole:
                raise scenario.source.error(place, f"{point} cannot move that way: {nearest}")
            if miss > _MISFIT * size + 1e-12 * system.length:
                warnings.append(
                    scenario.source.message(place, f"{point} cannot move just so; {nearest} It starts there.")
                )
        self._refuse_penetration()

    def _refuse_penetration(self) -> None:
        rows = self.system.rows
        beyond = np.flatnonzero((rows.one_sided == 1) & (rows.law == RIGID) & (rows.gap > 2e-9 * self.system.length))
        if len(beyond):
            cause = (
                f"is overrun by {rows.gap[beyond[0]]:.3g} m at the start. Check the initial displacements and drives."
            )
            raise self.model.scenario.source.error(self.model.assembly.rows[beyond[0]].place, cause)

    def set_velocities(self) -> None:
        """Those of least kinetic energy that fit the joints, the drives and the given ones."""
        system, initial, assembly = self.system, self.model.scenario.initial, self.model.assembly
        velocities(system)[:] = 0
        perform(system, calls.UPDATE_ALL)
        wishes: dict[tuple[str, str], tuple[int, np.ndarray, np.ndarray]] = {}
        for point, velocity in initial.velocity.items():
            marker = assembly.point_marker[point]
            wishes["velocity", point] = (
                *marker_jacobian(system, marker),
                padded(velocity) - system.markers.velocity[marker],
            )
        for name, omega in initial.angular_velocity.items():
            body = assembly.body_of[name]
            reach = assembly.bodies[body].reach
            wishes["angular_velocity", name] = (
                system.bodies.column[body],
                reach * turning_jacobian(system, body),
                reach * padded(omega),
            )
        held, rows = held_rows(system), kept_rows(system)
        driven = abs(system.rows.rate * system.rows.lever)[held].max(initial=0)
        speed = max([driven, *(np.linalg.norm(wish[2]) for wish in wishes.values())])
        if speed and system.velocities:
            velocities(system)[:] = self._least(rows, -system.rows.rate[rows], list(wishes.values()), 0.0)
            perform(system, calls.UPDATE_GEOMETRY)
            perform(system, calls.FACTOR_MASS)
            perform(system, calls.CLOSE_RATES)
            perform(system, calls.UPDATE_GEOMETRY)
        source = self.model.scenario.source
        unmet = held[~(abs(system.rows.rate * system.rows.lever)[held] <= _MISFIT * speed)]
        if len(unmet):
            cause = f"the drives and moving supports contradict the joints of {listed(self.model.held_by(unmet))}."
            raise source.error(assembly.rows[unmet[0]].place, cause)
        for (table, name), (column, block, wanted) in wishes.items():
            reached = block @ velocities(system)[column : column + block.shape[1]]
            if np.linalg.norm(reached - wanted) > _MISFIT * speed:
                nearest = f" The nearest that fits is {_shown(reached, system)} m/s." if table == "velocity" else ""
                cause = f"this {table.replace('_', ' ')} of {name} contradicts the joints, drives or other velocities."
                raise source.error(("initial", table, name), cause + nearest)

    def find_blocked(self, load: np.ndarray) -> list[str]:
        """The parts that a load moves to first order but that cannot move by any finite amount."""
        system, rows = self.system, kept_rows(self.system)
        for _ in range(2 if system.redundant and system.velocities > len(rows) else 0):
            firm, columns = scaled_jacobian(system)[rows], sparse.eye_array(system.velocities)
            pull = load / system.reach
            move = (pull - least_motion(columns, firm, firm @ pull, columns.tocsr()[:0], np.zeros(0))) / system.reach
            if self.mover.distance(move) <= 1e-5 * abs(pull).max():
                break
            move *= 0.02 / max(self.mover.turn(move), self.mover.distance(move) / system.length)
            trial = Placer(self.model, system.copy())
            trial.mover.move(move)
            before = np.linalg.norm(trial.system.markers.position - system.markers.position, axis=1)
            trial.close(held_rows(system), 25)
            after = np.linalg.norm(trial.system.markers.position - system.markers.position, axis=1)
            if after.max() < 0.1 * before.max():
                points = self.model.assembly.point_marker.items()
                moved = [point for point, marker in points if before[marker] > 0.1 * before.max()]
                return list(dict.fromkeys(moved + self.model.moved_by(move, 0.1)))
            # Another part may be a true mechanism; try again with the load on those that came back alone.
            came_back = np.zeros(system.velocities)
            for column in system.markers.column[(after < 0.1 * before) & (before > 1e-6 * before.max())]:
                came_back[self.model.arrays.frames[column]] = 1
            load = load * came_back
        return []


def _shown(vector: np.ndarray, system: System) -> str:
    tidy = np.where(abs(vector) < 1e-7 * max(abs(vector).max(), 1.0), 0.0, vector)
    return "[" + ", ".join(f"{value:.6g}" for value in tidy[: system.dimension]) + "]"
