"""An assembly as the kernels' structs."""

from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ..geometry.vectors import AXES, padded
from ..kernels.compiler.struct import Zeros
from ..kernels.elements.laws import FORCE_LAWS
from ..kernels.elements.row import RowKind
from ..kernels.rows import ROW_KINDS
from ..kernels.system import (
    AUDIT_STATES,
    NODE,
    ON_BODY,
    RIGID,
    Balance,
    Bodies,
    Markers,
    Matrix,
    Probes,
    Rows,
    Segments,
    System,
)
from .assembly import NOWHERE, Assembly, Row
from .elements.load import Loading
from .features import features_struct
from .flexible import coupled_columns, flexible_struct
from .ordering import runs
from .sites import first_links, problem_struct, sites_struct
from .sparsity import Sparsity

_MASS_CONTRAST = 1e4  # beyond it, the matrix is augmented as for missing masses
_KIND_NUMBER = {kind.name: number for number, kind in enumerate(ROW_KINDS)}
_BALANCED_KINDS = ("distance", "offset", "turning offset", "dot product", "angle")  # as far as both ends move
_IS_BALANCED = np.array([kind.name in _BALANCED_KINDS for kind in ROW_KINDS])
_IS_LINE = np.array([kind.is_line for kind in ROW_KINDS])
_OPERANDS = np.array([len(kind.operands) for kind in ROW_KINDS])
_HAS_OWN_AXES = np.array([kind.force_axes is not RowKind._field_defaults["force_axes"] for kind in ROW_KINDS])
_ROW_NUMBERS = ("one_sided", "holonomic", "offset", "signal", "scale", "spring_constant", "damper_constant")
_SHORTEST = 1e-7  # of the model's length: nothing counts as shorter
_TO_BE_SET = 1e-300  # an entry of the mass that the kernels fill in, and that must not count as zero
_PROBE_STEP = 1e-5  # of the shortest member, for differences of the forces


def _gather(items: list[Any], *names: str) -> dict[str, list[Any]]:
    return {name: list(map(attrgetter(name), items)) for name in names}


def _zeros(length: int, *names: str) -> dict[str, Zeros]:
    return dict.fromkeys(names, Zeros(length))


def _directions(rows: list[Row]) -> np.ndarray:
    directions, has_one = np.zeros((len(rows), 3)), [row.direction is not NOWHERE for row in rows]
    directions[has_one] = np.reshape([row.direction for row in compress(rows, has_one)], (-1, 3))
    return directions


class Arrays:
    """Numbers the columns and states: nodes first, then bodies."""

    def __init__(self, assembly: Assembly, loading: Loading) -> None:
        self.assembly, self.loading = assembly, loading
        self.dimension = dimension = assembly.scenario.dimension
        self.nodes = [index for index, marker in enumerate(assembly.markers) if marker.kind == NODE]
        self.locals = np.array([marker.local for marker in assembly.markers])
        self.width, span = (3, 3) if dimension == 2 else (6, 8)
        numbers, node_columns = np.arange(-1, len(assembly.bodies)), dimension * len(self.nodes)
        *self.body_column, self.velocities = (node_columns + self.width * numbers).tolist()
        *self.body_coordinate, self.coordinates = (node_columns + span * numbers).tolist()
        self.marker_column = [self.body_column[m.body] if m.kind == ON_BODY else -1 for m in assembly.markers]
        self.frames = {column: range(column, column + self.width) for column in self.body_column[1:]}
        for number, node in enumerate(self.nodes):
            self.marker_column[node] = column = dimension * number
            self.frames[column] = range(column, column + dimension)
        self.size = self.coordinates + self.velocities + AUDIT_STATES
        has_guards = bool(assembly.sites or assembly.threaded_rows) or any(row.one_sided for row in assembly.rows)
        has_guards |= assembly.scenario.needs_survey or bool(assembly.signals.feedback.switches)
        self.signal_state = [
            self._new_states(signal.order or int(has_guards and signal.amplitude > 0))
            for signal in assembly.signals.varying
        ]
        self.counts_turns = [row.kind.counts_turns and dimension == 3 for row in assembly.rows]
        self.row_state = [self._new_states(1) if counts else -1 for counts in self.counts_turns]
        self.first_switch_state = self._new_states(len(assembly.signals.feedback.switches))
        self.first_followed = self._new_states(len(assembly.machinery.followed))
        self._weigh()
        self.state[self.first_followed :][: len(assembly.machinery.followed)] = assembly.machinery.followed
        self.rows = self._rows()
        lines = [row.offset for row in assembly.rows if row.kind.is_line and row.offset > 0]
        shortest = min([assembly.length, *lines, *(body.size for body in assembly.bodies)])
        self.shortest = max(shortest, _SHORTEST * assembly.length)
        self.sites = sites_struct(assembly, self.marker_column, self.frames, self.mass, self.typical_mass)
        self.first_links = first_links(assembly, self.marker_column)

    def _new_states(self, count: int) -> int:
        self.size += count
        return self.size - count if count else -1

    def _weigh(self) -> None:
        """Set each column's mass, weight and scale, and the starting coordinates."""
        assembly, dimension = self.assembly, self.dimension
        gravity = np.array(assembly.scenario.gravity_vector)
        self.mass, self.gravity_force = np.zeros(self.velocities), np.zeros(self.velocities)
        self.column_scale = np.ones(self.velocities)
        self.state = np.zeros(self.size)
        nodes = [assembly.markers[node] for node in self.nodes]
        lumps, end = np.array([node.mass for node in nodes]), dimension * len(nodes)
        self.mass[:end], self.gravity_force[:end] = np.repeat(lumps, dimension), np.outer(lumps, gravity).ravel()
        self.state[:end] = self.locals[self.nodes, :dimension].ravel()
        links = [link for link in assembly.segments if link.row >= 0 and link.mass]
        ends = np.array([(self.marker_column[link.start], self.marker_column[link.end]) for link in links], int)
        self.couplings = (ends.reshape(-1, 1, 2) + np.arange(dimension)[:, None]).reshape(-1, 2)
        self.coupling_mass = np.repeat([link.mass / 6 for link in links], dimension)
        np.subtract.at(self.mass, self.couplings, self.coupling_mass[:, None])
        if assembly.finite_elements:
            coupled = coupled_columns(assembly, self.marker_column)
            self.couplings = np.vstack((self.couplings, coupled))
            self.coupling_mass = np.append(self.coupling_mass, np.full(len(coupled), _TO_BE_SET))
        self.idle_spins: list[int] = []  # of slender members that nothing can spin, and the unused ones of hidden nodes
        self.slender_spins: list[int] = []  # of the other slender members
        for body, column, at in zip(assembly.bodies[1:], self.body_column[1:], self.body_coordinate[1:], strict=True):
            moving, turning = slice(column, column + dimension), slice(column + dimension, column + self.width)
            self.mass[moving], self.gravity_force[moving] = body.inertia.mass, body.inertia.mass * gravity
            self.mass[turning], self.column_scale[turning] = body.moments[dimension - self.width :], body.size
            self.state[at : at + dimension] = body.center[:dimension]
            if body.is_slender:
                (self.slender_spins if body.is_turned else self.idle_spins).append(column + 5)
        if dimension == 3 and len(assembly.bodies) > 1:
            turned = Rotation.from_matrix(np.array([body.axes.T for body in assembly.bodies[1:]])).as_quat()
            self.state[np.add.outer(self.body_coordinate[1:], np.arange(3, 7))] = turned
        masses = (self.mass / self.column_scale**2)[self.mass > 0]
        self.typical_mass = float(np.sqrt(masses.min() * masses.max())) if len(masses) else 1.0
        self.slips: list[int] = []  # the massless columns of hidden nodes
        for node, load in assembly.machinery.hidden.items():
            column = self.marker_column[node]
            self.idle_spins += range(column + 1, column + dimension)
            self.slips += [] if load else [column]
            self.mass[column], self.gravity_force[column] = self.typical_mass * bool(load), load  # a row holds it still
        # Nothing can ever spin these, so any inertia keeps them at rest; energy and momentum use the true one.
        self.mass[self.idle_spins] = self.typical_mass * self.column_scale[self.idle_spins] ** 2
        self.augments = bool((self.mass == 0).any() or (len(masses) and masses.max() > _MASS_CONTRAST * masses.min()))

    def _rows(self) -> Rows:
        assembly, rows, count = self.assembly, self.assembly.rows, len(self.assembly.rows)
        kind = np.array([_KIND_NUMBER[row.kind.name] for row in rows], int)
        law = np.array([FORCE_LAWS.index(row.law) if row.law else RIGID for row in rows], int)
        own = {name: np.fromiter(map(attrgetter(name), rows), float, count) for name in _ROW_NUMBERS}
        sizes = np.array([len(row.markers) for row in rows], int)
        entry_marker = np.array([marker for row in rows for marker in row.markers], int)
        entry_row, entry_frame = np.repeat(np.arange(count), sizes), np.array(self.marker_column)[entry_marker]
        moves = entry_frame >= 0
        widths = moves * np.where(entry_frame < self.dimension * len(self.nodes), self.dimension, self.width)
        first_entry, entry_value = np.append(0, np.cumsum(sizes)), np.append(0, np.cumsum(widths))
        value_row, column = np.repeat(entry_row, widths), runs(entry_frame, widths)
        is_tangent = np.zeros(count, bool)
        for site in assembly.sites:
            is_tangent[site.first_tangent : site.end_row] = True
        is_grounded = (own["signal"] != 0) | np.array([row.is_unbalanced for row in rows], bool)
        is_grounded[entry_row[~moves]] = True
        is_wanted = is_grounded.copy()
        is_wanted[[force.row for force in assembly.signals.feedback.rows] + assembly.machinery.read_rows] = True
        self.sparsity = Sparsity(
            self.frames,
            entry_row[moves],
            entry_frame[moves],
            value_row,
            column,
            self._lean_axes(kind, law)[value_row, column - np.repeat(entry_frame, widths)],
            count,
            self.mass,
            self.couplings,
            self.coupling_mass,
            bool(self.loading.blows) or any(signal.scale for signal in assembly.signals.varying),
            [
                [self.marker_column[marker] for marker in markers if self.marker_column[marker] >= 0]
                for markers in assembly.signals.feedback.couplings
            ],
            _IS_BALANCED[kind] & ~is_grounded,
        )
        return Rows(
            count=count,
            kind=kind,
            law=law,
            is_line=_IS_LINE[kind],
            is_tangent=is_tangent,
            counts_turns=self.counts_turns,
            first_operand=np.append(0, np.cumsum(_OPERANDS[kind])),
            operand=[row.operands[name] for row in compress(rows, _OPERANDS[kind]) for name in row.kind.operands],
            **own,
            direction=_directions(rows),
            stiffness=own["spring_constant"],
            damping=own["damper_constant"],
            first_entry=first_entry,
            first_value=entry_value[first_entry],
            state=self.row_state,
            entry_marker=entry_marker,
            entry_value=entry_value[:-1],
            entry_is_wanted=is_wanted[entry_row],
            column=column,
            grounded_count=np.count_nonzero(is_grounded),
            grounded=np.flatnonzero(is_grounded),
            elastic_count=np.count_nonzero(law != RIGID),
            elastic=np.flatnonzero(law != RIGID),
            active=~(is_tangent | ((own["one_sided"] != 0) & (law == RIGID))),
            **_zeros(
                count, "gap", "rate", "bias", "force", "compliance", "penalty", "further_force", "further_damping"
            ),
            **_zeros(len(entry_marker), "entry_force", "entry_moment"),
            value=Zeros(len(column)),
        )

    def _lean_axes(self, kind: np.ndarray, law: np.ndarray) -> np.ndarray:
        """By row and a frame's column: whether the matrix of a model with masses everywhere needs that value."""
        rows, dimension = self.assembly.rows, self.dimension
        is_needed = np.repeat((law == RIGID)[:, None], self.width, axis=1)
        has_own_axes = (law == RIGID) & _HAS_OWN_AXES[kind]
        for site in self.assembly.sites:
            if site.tangents:  # friction mixes their gradients
                has_own_axes[site.first_normal : site.end_row] = False
        axes = [row.kind.force_axes(row.direction) for row in compress(rows, has_own_axes.tolist())]
        is_needed[has_own_axes, :dimension] = np.reshape(axes, (-1, 3))[:, :dimension]
        return is_needed

    def _bodies(self) -> Bodies:
        bodies = self.assembly.bodies
        return Bodies(
            count=len(bodies),
            coordinate=self.body_coordinate,
            column=self.body_column,
            spins=[body.spins for body in bodies],
            mass=[body.inertia.mass for body in bodies],
            inertia=[body.moments for body in bodies],
            **_zeros(len(bodies), "position", "velocity", "omega", "alpha", "angle"),
            **dict.fromkeys(("axes", "rotation"), np.broadcast_to(AXES, (len(bodies), 3, 3))),
        )

    def _markers(self) -> Markers:
        markers = self.assembly.markers
        return Markers(
            count=len(markers),
            column=self.marker_column,
            **_gather(markers, "kind", "body", "signal", "mass"),
            **dict.fromkeys(("local", "arm", "position"), self.locals),
            **_zeros(len(markers), "velocity", "acceleration"),
        )

    def linked(self, is_full: bool, is_linked: np.ndarray) -> tuple[Matrix, Probes]:
        """The matrix and the probes in which only these sites have entries."""
        is_present = np.append(is_linked, True)[self.sites.of_row]
        matrix = self.sparsity.matrix(is_full, is_present, is_linked)
        step = _PROBE_STEP * self.shortest / self.column_scale
        run = self.assembly.scenario.run
        is_full &= run.type == "buckling" or not run.is_first_order  # else forces give no stiffness, so none is probed
        return matrix, self.sparsity.probes(is_full, is_present, step, self.coordinates)

    def system(self, is_full: bool) -> System:
        """With the full pattern where asked for, or where the masses need it."""
        assembly, rows = self.assembly, len(self.assembly.rows)
        is_full |= self.augments
        gravity, duration = padded(assembly.scenario.gravity_vector), assembly.scenario.run.duration
        falling_time = np.sqrt(assembly.length / np.linalg.norm(gravity)) if gravity.any() else np.inf
        matrix, probes = self.linked(is_full, self.first_links)
        loaded_segments = [distributed.segment for distributed in self.loading.distributed_loads]
        return System(
            dimension=self.dimension,
            coordinates=self.coordinates,
            velocities=self.velocities,
            size=self.size,
            gravity=[gravity, assembly.up],
            length=assembly.length,
            shortest=self.shortest,
            total_mass=assembly.total_mass,
            typical_mass=self.typical_mass,
            largest_mass=(self.mass / self.column_scale**2).max(initial=self.typical_mass),
            period=min(falling_time, duration or (1.0 if falling_time == np.inf else np.inf)),
            augments=self.augments,
            mass=self.mass,
            gravity_force=self.gravity_force,
            column_scale=self.column_scale,
            formulas=assembly.signals.formulas_struct(),
            signals=assembly.signals.signals_struct(self.signal_state),
            feedback=assembly.signals.feedback.struct(
                assembly.scenario.has_feedback, assembly.scenario.run.type != "motion", self.first_switch_state
            ),
            bodies=self._bodies(),
            markers=self._markers(),
            rows=self.rows,
            sites=self.sites,
            problem=problem_struct(self.sites, self.rows, self.velocities, len(matrix.base) > 0),
            features=features_struct(assembly),
            machines=assembly.machinery.struct(
                [row.machine for row in assembly.rows], len(assembly.markers), self.first_followed
            ),
            flexible=flexible_struct(
                assembly, [piece.segment for piece in self.loading.imposed_pieces], len(loaded_segments)
            ),
            segments=Segments(
                count=len(assembly.segments),
                **_gather(assembly.segments, "start", "end", "length", "mass", "row", "element"),
                first_distributed=np.searchsorted(loaded_segments, np.arange(len(assembly.segments) + 1)),
            ),
            loads=self.loading.struct(),
            matrix=matrix,
            probes=probes,
            balance=Balance(
                **_zeros(rows, "held", "wanted", "multiplier", "entry_gap"),
                **_zeros(self.velocities, "push", "move", "kept"),
                saved_status=Zeros(matrix.size),
            ),
            state=self.state,
            derivative=Zeros(self.size),
            first_moment=Zeros(1),
            **_zeros(self.velocities, "applied", "acceleration", "residual", "column_rhs", "solution"),
            **_zeros(rows, "row_rhs", "multiplier"),
        )
