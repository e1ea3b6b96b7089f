"""A scenario's loads as point loads, loads at an arc length of a route, distributed loads, and blows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import padded
from ...kernels.compiler.struct import Zeros
from ...kernels.loads import MAX_HALVINGS
from ...kernels.system import PER_HEIGHT, PER_LENGTH, PER_SPAN, TURNING, Loads
from ...scenario.formula import Expression, Formula, readings, uses
from ...scenario.schema import Formulas, Load
from ...scenario.source import Place
from ...scenario.text import Invalid
from ...scenario.touching import things_of
from ..assembly import Assembly
from ..feedback import is_spot
from ..imposed import Imposed, Stretch
from ..quantities import in_basic_readings, note_coupling
from ..signals import scaled, window

_TIME = Expression(("t",))
_ROUNDING = 1e-9
_OF_PLACE = (("x", 0.0), *(("reading", axis) for axis in range(3)))  # instructions that read where the spot is


class PointLoad(NamedTuple):
    owner: int
    marker: int
    force: int
    moment: int
    on_joint: bool  # whether the joint passes it on, so that it counts in the joint's forces


class ArcLoad(NamedTuple):
    owner: int
    place: int
    force: int
    moment: int
    members: tuple[str, ...]
    route: list[tuple[int, float]]  # each segment, and the s at its start
    fixed_s: float | None


class DistributedLoad(NamedTuple):
    segment: int
    owner: int
    kind: int
    from_: float
    to: float
    start: float
    signal: int
    ramp: float
    slope: float
    formula: int


class Blow(NamedTuple):
    time: float
    name: str
    marker: int
    impulse: np.ndarray


def _loaded_nodes(assembly: Assembly, beam: str, load: Load) -> list[int]:
    if load.at:
        return [assembly.part_marker[beam, load.at]]
    segments = [assembly.segments[segment] for segment in assembly.segments_of[beam]]
    return [segments[0].start, *(segment.end for segment in segments)]


@dataclass
class Loading:
    assembly: Assembly
    points: list[PointLoad] = field(default_factory=list)
    arc_loads: list[ArcLoad] = field(default_factory=list)
    distributed_loads: list[DistributedLoad] = field(default_factory=list)
    blows: list[Blow] = field(default_factory=list)
    imposed_pieces: list[DistributedLoad] = field(default_factory=list)  # with the strain as x and the curvature as y

    @cached_property
    def number(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.assembly.scenario.loads)}

    @cached_property
    def _imposed(self) -> Imposed:
        return Imposed(self.assembly)

    @cached_property
    def touched_points(self) -> set[str | None]:
        """The points at which a load, a stop or a contact can act."""
        scenario = self.assembly.scenario
        touching = {name for contact in scenario.contacts.values() for _, name in things_of(scenario, contact)}
        return {entry.at for entry in (*scenario.loads.values(), *scenario.stops.values())} | touching  # type: ignore[attr-defined]

    def add_all(self) -> "Loading":
        scenario = self.assembly.scenario
        for owner, (name, load) in enumerate(scenario.loads.items()):
            try:
                reads_motion = scenario.has_feedback and load.reads_motion
                self._add(owner, name, self._in_basic_readings(load) if reads_motion else load)
            except Invalid as error:
                raise scenario.source.error(("loads", name), str(error)) from None
        self.distributed_loads.sort()
        self.imposed_pieces.sort()
        self._imposed.set_signals()
        return self

    def _in_basic_readings(self, load: Load) -> Load:
        assembly, changed = self.assembly, {}
        for key in ("force", "moment", "per_length", "per_span", "per_height", "normal", "tangential"):
            if isinstance(value := getattr(load, key), tuple):
                changed[key] = tuple(in_basic_readings(assembly, component) for component in value)
            elif value is not None:
                changed[key] = in_basic_readings(assembly, value)  # type: ignore[assignment]
        load = replace(load, **changed)  # type: ignore[arg-type]
        markers = [assembly.point_marker[load.at]] if load.at else []
        for name in load.on or assembly.scenario.rigid_parts_at(load.at or ""):
            body = assembly.body_of.get(name)
            if name in assembly.scenario.flexible_beams:
                markers += _loaded_nodes(assembly, name, load)
            else:
                markers += (
                    [assembly.direction(body, np.zeros(3))] if body else getattr(assembly.part(name), "knots", [])
                )
        note_coupling(assembly, load.formulas, markers)
        return load

    def _add(self, owner: int, name: str, load: Load) -> None:
        assembly, entry = self.assembly, ("loads", name)
        factor = scaled(window(_TIME, *load.during) if load.during else 1.0, assembly.scenario.load_factor)
        part = load.on[0] if load.on else ""
        if load.is_imposed:
            if assembly.scenario.run.type != "collapse":
                self._add_imposed(owner, load, factor, entry)
        elif load.is_distributed:
            self._add_distributed(owner, load, factor, entry)
        elif load.s is not None:
            self._add_arc_load(owner, load, load.on, load.s, factor, entry)
        elif load.impulse and load.at:
            marker = assembly.part_marker.get((part, load.at), assembly.point_marker[load.at])
            self.blows.append(Blow(load.time or 0.0, name, marker, padded(load.impulse)))
        elif load.at and not load.moment and part not in assembly.body_of:
            force = assembly.signals.vector(load.force, entry, factor, history=load.history)
            self.points.append(PointLoad(owner, assembly.point_marker[load.at], force, 0, True))
        else:
            self._add_on_part(owner, load, part or assembly.scenario.rigid_parts_at(load.at or "")[0], factor, entry)

    def _add_on_part(self, owner: int, load: Load, part: str, factor: Formula, entry: Place) -> None:
        assembly, body = self.assembly, self.assembly.body_of[part]
        if beam := assembly.scenario.beams.get(part):
            s = assembly.part(part).point_s[beam.points.index(load.at or "")]
            self._add_arc_load(owner, load, (part,), s, factor, entry)
            return
        assembly.bodies[body].is_turned |= bool(load.moment)
        marker = assembly.body_marker(body, assembly.place(load.at) if load.at else assembly.bodies[body].center)
        force, moment = (
            assembly.signals.vector(v, entry, factor, history=load.history) for v in (load.force, load.moment)
        )
        self.points.append(PointLoad(owner, marker, force, moment, False))

    def _route(self, members: tuple[str, ...]) -> tuple[list[tuple[int, float]], float]:
        route, length = [], 0.0
        for name in members:
            pieces = [(segment, self.assembly.segments[segment]) for segment in self.assembly.segments_of[name]]
            route += [(segment, length + piece.s) for segment, piece in pieces]
            length += pieces[-1][1].s + pieces[-1][1].length
        return route, length

    def _add_arc_load(
        self, owner: int, load: Load, members: tuple[str, ...], s: Formula, factor: Formula, entry: Place
    ) -> None:
        signals = self.assembly.signals
        route, length = self._route(members)
        if isinstance(s, Expression):
            factor = scaled(window(s, -1e-12 * length, (1 + 1e-12) * length), factor)
            signals.add_crossings(s, [start for _, start in route[1:]])
        for name in members:
            if name in self.assembly.body_of:
                self.assembly.bodies[self.assembly.body_of[name]].is_turned |= bool(load.moment)
        force, moment = (signals.vector(v, entry, factor, history=load.history) for v in (load.force, load.moment))
        fixed_s = None if isinstance(s, Expression) else s
        self.arc_loads.append(ArcLoad(owner, signals.signals([s], entry), force, moment, members, route, fixed_s))

    def _add_distributed(self, owner: int, load: Load, factor: Formula, entry: Place) -> None:
        turning = None if load.normal is load.tangential is None else (load.tangential or 0.0, load.normal or 0.0)
        kinds: dict[int, Formulas | None] = {
            PER_LENGTH: load.per_length,
            PER_SPAN: load.per_span,
            PER_HEIGHT: load.per_height,
            TURNING: turning,
        }
        for kind, vector in kinds.items():
            if vector is not None:
                self.distributed_loads += self._pieces(owner, load, kind, vector, factor, entry)

    def _add_imposed(self, owner: int, load: Load, factor: Formula, entry: Place) -> None:
        assembly, stretches = self.assembly, []
        if bar := assembly.scenario.bars.get(load.on[0]):
            element, (first_x, last_x) = (
                assembly.part(load.on[0]),
                (assembly.scenario.points[at][0] for at in bar.points),
            )
            stretches.append(Stretch(element.rows[0], 0.0, element.length, first_x, last_x))
        else:
            vector = load.strain or 0.0, load.curvature or 0.0
            self.imposed_pieces += self._pieces(owner, load, PER_LENGTH, vector, factor, entry)
            for number, s in self._route(load.on)[0]:
                segment = assembly.segments[number]
                element = assembly.finite_elements[segment.element]
                first_x = float(element.start[0] + assembly.origin[0])
                last_x = first_x + segment.length * float(element.axes[0, 0])
                stretches.append(Stretch(element.first_row, s, segment.length, first_x, last_x))
        self._imposed.add(load, stretches, factor, entry)

    def _pieces(
        self, owner: int, load: Load, kind: int, vector: Formulas, factor: Formula, entry: Place
    ) -> Iterator[DistributedLoad]:
        assembly, signals = self.assembly, self.assembly.signals
        route, length = self._route(load.on)
        start, end = load.range or (0.0, length)
        first, last = load.ramp or (1.0, 1.0)
        slope = (last - first) / (end - start)
        if any(uses(component, "s", "x") or any(map(is_spot, readings(component))) for component in vector):
            signal = signals.vector((1.0, 1.0, 1.0), entry)
            formula = self._formulas(load, vector, factor, (start, end), entry)
        else:
            signal, formula = signals.vector(vector, entry, factor, history=load.history), -1
        for segment, s in route:
            low, high = max(start - s, 0.0), min(end - s, assembly.segments[segment].length)
            if high - low > _ROUNDING * min(end - start, length):
                ramp = first + slope * (s - start)
                yield DistributedLoad(segment, owner, kind, low, high, s, signal, ramp, slope, formula)

    def _formulas(
        self, load: Load, vector: Formulas, factor: Formula, limits: tuple[float, float], entry: Place
    ) -> int:
        """Three formulas in s and x; returns the first."""
        scenario, signals = self.assembly.scenario, self.assembly.signals
        ends = scenario.parts[load.on[0]].points[0], scenario.parts[load.on[-1]].points[-1]
        first_x, last_x = (scenario.points[point][0] for point in ends)
        arcs, places = np.linspace(*limits, 5), np.linspace(first_x, last_x, 5)
        for component in vector:
            signals.add_pulses(component, arcs.tolist(), places.tolist())
        numbers = [signals.formula(scaled(component, factor), load.history, entry) for component in (*vector, 0.0)[:3]]
        if numbers[2] > numbers[0] + 2:  # the formulas of switches lie between them
            signals.programs += [signals.programs[number] for number in numbers]
            return len(signals.programs) - 3
        return numbers[0]

    def struct(self) -> Loads:
        def columns(prefix: str, items: list, *names: str) -> dict[str, list]:
            return {f"{prefix}_{name.rstrip('_')}": [getattr(item, name) for item in items] for name in names}

        routes = [leg for arc_load in self.arc_loads for leg in arc_load.route]
        return Loads(
            count=len(self.assembly.scenario.loads),
            point_count=len(self.points),
            arc_count=len(self.arc_loads),
            distributed_count=len(self.distributed_loads),
            **columns("point", self.points, *PointLoad._fields),
            **columns("arc", self.arc_loads, "owner", "place", "force", "moment"),
            **columns("distributed", self.distributed_loads + self.imposed_pieces, *DistributedLoad._fields),
            arc_first=np.cumsum([0, *(len(arc_load.route) for arc_load in self.arc_loads)]),
            route_segment=[segment for segment, _ in routes],
            route_start=[start for _, start in routes],
            depend_on_x=any(spot in program for program in self.assembly.signals.programs for spot in _OF_PLACE),
            resultant=Zeros(2),
            pending=Zeros(MAX_HALVINGS + 2),
        )
