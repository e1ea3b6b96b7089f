"""Massless parts whose one force acts along a line through their points: bars, springs and ropes."""

import math
from typing import Any, Self

import numpy as np

from ...geometry.vectors import AXES, padded
from ...kernels.elements.distance import DISTANCE
from ...kernels.elements.laws import CABLE, SPRING_DAMPER, ForceLaw
from ...kernels.elements.offset import OFFSET
from ...kernels.elements.path import PATH
from ...kernels.system import System
from ...scenario import schema
from ...scenario.text import Invalid
from ..assembly import NO_OPERANDS, NOWHERE, Assembly, Element, Row
from .joint import ground_signal
from .reeving import Reeving

_IN_THE_EYE = 1e-3  # of a rope's length: a span this short has run out


def elastic_law(law: ForceLaw, stiffness: float | None, length: float, damping: float) -> dict[str, Any]:
    """The options of a row that is rigid without the stiffness of its section, such as EA."""
    if not stiffness:
        return {}
    return {"law": law, "spring_constant": stiffness / length, "damper_constant": damping * stiffness / length}


def rope_events(was_hit: bool, has_changed: bool, is_active: bool) -> list[str]:
    return ["taut"] * (is_active or was_hit) + ["slack"] * (not is_active)


class Line(Element):
    """Its first row measures its length."""

    reports_gradients = True

    @property
    def markers(self) -> tuple[int, ...]:
        return tuple(map(self.assembly.point_marker.__getitem__, self.given.points))

    @property
    def length(self) -> float:
        given = self.given
        return schema.path_length(self.assembly.scenario, given.points) if given.length is None else given.length


class Bar(Line):
    table = "bars"
    counts_as_rigid = takes_EA = True

    @classmethod
    def add_rows_of(cls, assembly: Assembly, elements: list[Self]) -> None:
        rows, marker, places = assembly.rows, assembly.point_marker, assembly.scenario.points
        for element in elements:
            bar = element.given
            start, end = bar.points
            length = bar.length or math.dist(places[start], places[end])
            element.rows = [len(rows)]
            rows.append(row := Row(DISTANCE, (marker[start], marker[end]), element, NOWHERE, NO_OPERANDS, length))
            if bar.EA:
                for option, value in elastic_law(SPRING_DAMPER, bar.EA, length, bar.damping).items():
                    setattr(row, option, value)


class Spring(Line):
    table = "springs"

    def add_rows(self) -> None:
        if self.given.direction:
            self._add_directed()
            return
        spring, length = self.given, self.length
        constants = {"spring_constant": spring.stiffness * (length > 0), "damper_constant": spring.damping}
        self.add_row(
            DISTANCE, self.markers, offset=length, law=SPRING_DAMPER, further_force=spring.tension, **constants
        )
        if not length:  # it pulls alike every way, also where its ends meet
            for axis in AXES[: self.assembly.scenario.dimension]:
                self.add_row(OFFSET, self.markers, direction=axis, law=SPRING_DAMPER, spring_constant=spring.stiffness)

    def _add_directed(self) -> None:
        assembly, spring, markers = self.assembly, self.given, self.markers
        direction, places = padded(spring.direction), [assembly.place(point) for point in spring.points]
        if spring.at:
            markers = (assembly.ground_marker(places[0], ground_signal(assembly, spring, self.entry)), *markers)
        self.add_row(
            OFFSET,
            markers,
            direction=direction,
            offset=float(direction @ (places[-1] - places[0])),
            law=SPRING_DAMPER,
            spring_constant=spring.stiffness,
            damper_constant=spring.damping,
            further_force=spring.tension,
            is_unbalanced=True,
        )


class Rope(Line):
    table = "ropes"
    takes_EA = True
    event_kinds = staticmethod(rope_events)
    reeving: Reeving | None = None

    @staticmethod
    def extent(scenario: schema.Scenario, given: schema.Rope) -> float:
        return given.length or 0.0

    def add_rows(self) -> None:
        if self.given.wraps:
            try:
                self.reeving = Reeving(self)
            except Invalid as error:
                raise self.assembly.scenario.source.error(self.entry, str(error)) from None
            return
        has_eyes, law = len(self.markers) > 2, elastic_law(CABLE, self.given.EA, self.length, self.given.damping)
        row = self.add_row(PATH if has_eyes else DISTANCE, self.markers, offset=self.length, one_sided=True, **law)
        if not law:
            self.add_site(1, 0)
        if has_eyes:
            self.assembly.threaded_rows.append(row)

    def breakdown(self, system: System) -> str | None:
        if self.reeving:
            return self.reeving.breakdown(system)
        spans = np.linalg.norm(np.diff(system.markers.position[list(self.markers)], axis=0), axis=1)
        first, second = self.given.points[spans.argmin() :][:2]
        is_drawn_in = spans.min() < _IN_THE_EYE * spans.sum()
        return f"{self.name} has pulled {first} and {second} together" if is_drawn_in else None
