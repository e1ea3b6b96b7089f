"""Points, the pins that join the parts there, and point masses."""

from typing import Self

from ...geometry.directions import guide_at
from ...geometry.vectors import AXES
from ...kernels.elements.offset import OFFSET
from ...scenario import schema
from ...scenario.source import Place
from ..assembly import Assembly, Connection, Element
from .joint import ground_signal


class Mass(Element):
    table = "masses"

    @staticmethod
    def extent(scenario: schema.Scenario, given: schema.Mass) -> float:
        return 2 * given.radius

    def mass_at_point(self) -> float | None:
        return self.given.mass or None


class Point(Connection):
    """Gives the point a marker, and pins to it whatever else is there."""

    table = "points"
    is_held = False

    @property
    def entry(self) -> Place:
        return "supports" if self.is_held else self.table, self.name

    @classmethod
    def add_rows_of(cls, assembly: Assembly, elements: list[Self]) -> None:
        scenario, masses = assembly.scenario, assembly.point_masses
        parts_at, rigid = scenario.parts_at, scenario.rigid_parts.keys()
        for element in elements:
            point = element.name
            if point in scenario.supports or not parts_at[point] or not rigid.isdisjoint(parts_at[point]):
                element.add_rows()
            else:  # a bare node
                node = assembly.node(assembly.places[point], point, sum(masses.get(point, ())))
                assembly.node_at[point] = assembly.point_marker[point] = node

    def add_rows(self) -> None:
        assembly, scenario, point = self.assembly, self.assembly.scenario, self.name
        names, support, place = scenario.parts_at[point], scenario.supports.get(point), assembly.place(point)
        masses = assembly.point_masses.get(point, ())
        if support or not names:
            assembly.support_marker[point] = assembly.ground_marker(
                place, ground_signal(assembly, support or schema.Joint(), ("supports", point))
            )
        held = [assembly.support_marker[point]] if not names or (support and not support.slides) else []
        guide = guide_at(scenario, point)
        carriers = [assembly.part_marker[name, point] for name in scenario.rigid_parts_at(point) if name != guide]
        if masses or not (held or carriers):
            assembly.node_at[point] = node = assembly.node(place, point, sum(masses))
            carriers.append(node)
        hub, *others = held + carriers
        assembly.point_marker[point] = hub
        self.is_held = bool(held)
        for other in others:
            for axis in AXES[: scenario.dimension]:
                self.add_row(OFFSET, (hub, other), direction=axis)
