"""Chooses a reduced form of the equations from a model's structure, and takes the model's steps in it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...kernels import calls
from ...kernels.compiler.lanes import WIDTH
from ...kernels.compiler.struct import Zeros
from ...kernels.elements.angle import ANGLE
from ...kernels.elements.distance import DISTANCE
from ...kernels.elements.laws import SPRING_DAMPER
from ...kernels.elements.offset import OFFSET
from ...kernels.feedback import readings
from ...kernels.reduced.calls import kernel_for
from ...kernels.reduced.forms import DISPLACED, HINGE_ANGLE, LENGTH, PLANAR_ANGLE, SHIFT, Forces, Particles, Reduced
from ...kernels.stepping import STALLED, Stepper
from ...kernels.system import FIXED, MOVING, System
from ...model.multibody import Multibody
from ..linalg.matrices import is_immobile
from .chains import chain_layout
from .joints import links_of
from .stepper import Layout, reduced_stepper
from .tree import tree_layout

_BRIEF = 50  # of the model's own time, or breaks
_MOST_REBUILDS = 8  # each costs as much as hundreds of steps, so a model that is struck more often is not reduced


@dataclass
class Reduction:
    model: Multibody
    form: Reduced
    kernel: Callable[..., int]
    rebuilds: int = 0

    def copy(self) -> Self:
        return type(self)(self.model, self.form.copy(), self.kernel)

    def advance(self, system: System, stepper: Stepper, most_steps: int) -> int | None:
        """A step that another method took is the full equations' to finish. So is a motion that stalls here."""
        if not (self.form.is_pending if stepper.pending else most_steps):
            return None
        status = self.kernel(system, stepper, self.form, most_steps)
        if status == DISPLACED and self.rebuilds < _MOST_REBUILDS:
            calls.restart(system, stepper)
            self.form, self.rebuilds = _reduced(self.model, system, stepper) or self.form, self.rebuilds + 1
            return self.advance(system, stepper, most_steps)
        if status in (DISPLACED, STALLED):
            stepper.shortcut = None
            return None
        return status


def shortcut_for(model: Multibody, system: System, stepper: Stepper) -> Reduction | None:
    """Where nothing switches, all freedoms have mass, and the joints close no loop."""
    is_smooth = stepper.may_step_short and not stepper.is_watched
    if not (is_smooth and stepper.duration and model.scenario.run.method == "auto") or is_immobile(system):
        return None
    is_brief = stepper.duration < _BRIEF * system.period and len(stepper.break_time) < _BRIEF
    if is_brief and len(model.arrays.frames) == 1 and system.dimension == 2 and not system.rows.elastic_count:
        return None  # one part that swings a few times takes a millisecond, which is not worth compiling a family
    calls.update_positions(system, True)
    form = _reduced(model, system, stepper)
    return Reduction(model, form, kernel_for(type(form))) if form else None


def _reduced(model: Multibody, system: System, stepper: Stepper) -> Reduced | None:
    """It starts from the system's state, whose geometry must be up to date."""
    is_held = _held_axes(model, system)
    if not (found := _forces(model, system, _only_axis(model, system, is_held))):
        return None
    forces, markers = found
    layout = (
        chain_layout(model, system, markers) if is_held is None else _particles_layout(model, system, is_held, forces)
    )
    if layout is None and (links := links_of(model, system)):
        layout = tree_layout(model, system, links, markers)
    if layout is None or not len(layout.state):
        return None
    motion = system.coordinates + system.velocities
    own = reduced_stepper(system, stepper, layout)
    size = len(own.state)
    return layout.form(
        coordinates=len(layout.cap),
        velocities=len(layout.state) - len(layout.cap),
        size=size,
        forces=forces,
        stepper=own,
        state=Zeros(size),
        derivative=Zeros(size),
        handed_over=system.state[:motion],
        **layout.fields,
    )


def _forces(model: Multibody, system: System, only_axis: int) -> tuple[Forces, list[int]] | None:
    """With the markers that they act on or read. None where there is a kind that only the full equations have."""
    assembly, loads, signals = model.assembly, system.loads, model.assembly.signals
    shapes = {DISTANCE: LENGTH, OFFSET: SHIFT, ANGLE: PLANAR_ANGLE if system.dimension == 2 else HINGE_ANGLE}
    elastic = {number: row for number, row in enumerate(assembly.rows) if row.law}
    read_rows = {item for kind, item, _ in signals.feedback.readings if kind in (readings.GAP, readings.RATE)}
    if loads.arc_count or loads.distributed_count or not read_rows <= elastic.keys():
        return None
    if any(row.kind not in shapes or row.signal for row in elastic.values()):
        return None
    formulas, grounded = (
        {force.row: force.formula for force in signals.feedback.rows},
        set(system.rows.grounded.tolist()),
    )
    springs, others = list[int](), list[int]()
    for number, row in elastic.items():
        if number in formulas or number in read_rows or row.law is not SPRING_DAMPER:
            others.append(number)
        elif row.spring_constant or row.damper_constant:
            (springs if row.kind is DISTANCE else others).append(number)
    markers = {marker for number in springs + others for marker in elastic[number].markers}
    markers |= {item for kind, item, _ in signals.feedback.readings if kind <= readings.SPEED}
    moving = np.flatnonzero(system.markers.kind == MOVING)
    anchors = sorted({one for number in springs for one in elastic[number].markers if system.markers.column[one] < 0})
    forces = Forces(
        only_axis=only_axis,
        anchor_count=len(anchors),
        anchor=anchors,
        is_used=bool(springs or others or loads.point_count),
        has_moments=len(assembly.bodies) > 1,
        signal_is_linear=[signals.is_linear(signal.formula) for signal in signals.varying],
        moving_count=len(moving),
        moving=moving,
        spring_count=len(springs),
        spring_start=[elastic[number].markers[0] for number in springs],
        spring_end=[elastic[number].markers[1] for number in springs],
        spring=[(row.spring_constant, row.damper_constant, row.offset) for row in map(elastic.__getitem__, springs)],
        row_count=len(others),
        row=others,
        row_shape=[shapes[elastic[number].kind] for number in others],
        row_formula=[formulas.get(number, -1) for number in others],
        row_is_outside=[number in grounded for number in others],
        line_segment=np.nan,
        line=Zeros(len(signals.varying)),
        along=Zeros(len(assembly.rows) if others else 0),
        **dict.fromkeys(("force", "moment"), Zeros(len(assembly.markers) + WIDTH)),
    )
    markers.update(loads.point_marker.tolist())
    return forces, sorted(marker for marker in markers if model.arrays.marker_column[marker] >= 0)


def _held_axes(model: Multibody, system: System) -> np.ndarray | None:
    """By node, for point masses that nothing holds but fixed supports, along the axes."""
    assembly, arrays, dimension = model.assembly, model.arrays, system.dimension
    if len(assembly.bodies) > 1 or len(arrays.couplings):
        return None
    is_held = np.zeros((len(arrays.nodes), 3), bool)
    for row in (row for row in assembly.rows if not row.law):
        ground, node = row.markers[0], row.markers[-1]
        is_hold = row.kind is OFFSET and assembly.markers[ground].kind == FIXED and not row.signal
        if not is_hold or arrays.marker_column[node] < 0 or np.count_nonzero(row.direction) != 1:
            return None
        is_held[arrays.marker_column[node] // dimension] |= row.direction != 0
    return is_held


def _only_axis(model: Multibody, system: System, is_held: np.ndarray | None) -> int:
    """The axis along which all markers lie in one line and stay there, or -1."""
    if is_held is None:
        return -1
    varying = [signal.signal for signal in model.assembly.signals.varying]
    is_shaken = np.isin(system.markers.signal[:, None] + np.arange(3), varying).any(axis=0)
    is_spanned = is_shaken | np.ptp(system.markers.position, axis=0).astype(bool) | ~is_held.all(axis=0)
    axes = np.flatnonzero(is_spanned[: system.dimension])
    return int(axes[0]) if len(axes) == 1 else -1


def _particles_layout(model: Multibody, system: System, is_held: np.ndarray, forces: Forces) -> Layout | None:
    arrays, dimension = model.arrays, system.dimension
    nodes, (number, axis) = np.array(arrays.nodes, int), np.nonzero(~is_held[:, :dimension])
    column, gravity = dimension * number + axis, system.gravity[0]
    if not system.mass[column].all():
        return None
    weights = np.outer(system.markers.mass[nodes], gravity) * ~is_held
    bears = is_held  # whether a support can have more than the weight to take
    if forces.only_axis >= 0 and not (forces.row_count or system.loads.point_count):
        bears = is_held[:, [forces.only_axis]]
    listed = np.flatnonzero(bears.any(axis=1) | weights.any(axis=1))
    fields: dict[str, Any] = {
        "slot": 3 * nodes[number] + axis,
        "column": column,
        "mass": np.append(system.mass[column], np.zeros(WIDTH)),
        "per_mass": 1 / system.mass[column],
        "gravity": gravity[axis],
        "node_count": len(listed),
        "node": nodes[listed],
        "node_weight": weights[listed],
        "node_is_held": is_held[listed],
    }
    state = system.state[np.concatenate((column, system.coordinates + column))]
    return Layout(Particles, state, np.ones(len(state)), np.full(len(column), system.length), len(column), fields)
