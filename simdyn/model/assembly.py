"""The lists that parts, joints and loads are added to, before they become arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..geometry.inertia import Inertia
from ..geometry.vectors import AXES
from ..kernels.elements.laws import ForceLaw
from ..kernels.elements.row import RowKind
from ..kernels.system import FIXED, MOVING, NODE, ON_BODY, System
from ..scenario.formula import Formula
from ..scenario.schema import Scenario
from ..scenario.source import Place
from .machinery import Machinery
from .signals import SignalTable

GROUND = 0
NOWHERE = np.zeros(3)
NO_OPERANDS: Mapping[str, int] = {}


@dataclass
class RigidBody:
    name: str
    inertia: Inertia
    center: np.ndarray  # from the model's origin
    size: float  # the radius at which its turning counts as a distance
    moments: np.ndarray
    axes: np.ndarray = field(default_factory=lambda: AXES)  # principal, as rows
    spins: bool = False
    is_slender: bool = False
    is_turned: bool = False  # whether anything can put a moment on it, other than forces at its points


@dataclass(slots=True)
class Marker:
    kind: int
    body: int
    local: np.ndarray
    owner: str  # what to call it in a message
    signal: int = 0
    mass: float = 0.0


@dataclass(slots=True)
class Row:
    kind: RowKind
    markers: tuple[int, ...]
    element: "Element"
    direction: np.ndarray = field(default_factory=lambda: NOWHERE)
    operands: Mapping[str, int] = field(default_factory=lambda: NO_OPERANDS)
    offset: float = 0.0
    signal: int = 0
    law: ForceLaw | None = None  # rigid without one
    spring_constant: float = 0.0
    damper_constant: float = 0.0
    further_force: Formula | None = None  # of the motion, beside what its law gives
    scale: float = 1.0  # the length that makes its gap a distance
    one_sided: bool = False
    holonomic: bool = True
    is_unbalanced: bool = False  # whether its forces have a moment, which then counts as coming from outside
    machine: Any = None  # the record of a machine row, from `machinery.py`


class Element:
    """One entry of a scenario. It adds its bodies and rows, and answers for them afterwards."""

    table: ClassVar[str]
    counts_as_rigid: ClassVar[bool] = False  # in the structure's freedoms and indeterminacy, even where it is elastic
    takes_EA: ClassVar[bool] = False
    reports_gradients: ClassVar[bool] = False  # whether results need the force of its rows at each of its points

    def __init__(self, assembly: "Assembly", name: str, given: Any) -> None:
        self.assembly, self.name, self.given = assembly, name, given
        self.rows: list[int] = []

    @cached_property
    def sites(self) -> list[int]:
        return []

    @property
    def entry(self) -> Place:
        return self.table, self.name

    @staticmethod
    def extent(scenario: Scenario, given: Any) -> float:
        """A length of its own that its points do not show."""
        return 0.0

    def mass_at_point(self) -> float | None:
        """What it adds to the node at each of its points; None where it needs no node."""
        return None

    def add_bodies(self) -> None:
        """Comes first for all elements, so that points can be pinned to them."""

    def add_rows(self) -> None:
        pass

    @classmethod
    def add_rows_of(cls, assembly: "Assembly", elements: list[Self]) -> None:
        """Of its whole table. A kind of which a model can have thousands may do that quicker than one by one."""
        for element in elements:
            element.add_rows()

    def add_row(self, kind: RowKind, markers: tuple[int, ...], **options: Any) -> int:
        self.rows.append(number := len(self.assembly.rows))
        self.assembly.rows.append(Row(kind, markers, self, **options))
        return number

    @property
    def coefficients(self) -> tuple[float, float]:
        """Of sliding and of static friction."""
        return self.given.friction, max(self.given.friction, self.given.static_friction or 0.0)

    @property
    def is_rough(self) -> bool:
        return self.coefficients[1] > 0

    def add_site(
        self,
        normals: int,
        tangents: int,
        restitution: float = 0.0,
        group: int | None = None,
        coefficient: float | None = None,
    ) -> None:
        """Of the rows that were added last. A `coefficient` of friction stands in place of the entry's own."""
        sites, end = self.assembly.sites, len(self.assembly.rows)
        self.sites.append(len(sites))
        sliding, static = self.coefficients if tangents and coefficient is None else (coefficient or 0.0,) * 2
        group = len(sites) if group is None else group
        sites.append(Site(end - tangents - normals, end - tangents, end, sliding, static, restitution, group))

    def names(self, row: Row) -> list[str]:
        """What to call one of its rows in a message."""
        return [self.name]

    @staticmethod
    def event_kinds(was_hit: bool, has_changed: bool, is_active: bool) -> list[str]:
        """What to log when it is hit, or begins or ceases to hold."""
        return ["impact"] * was_hit + ["contact" if is_active else "release"] * has_changed

    def breakdown(self, system: System) -> str | None:
        """Says so if it has come into a position from which it cannot go on."""
        return None


class Connection(Element):
    """An element at a point. Messages name the parts that it joins."""

    def names(self, row: Row) -> list[str]:
        return [self.assembly.markers[marker].owner for marker in row.markers]


class Site(NamedTuple):
    """A place of contact: its normal rows, and its tangential ones right after them."""

    first_normal: int
    first_tangent: int
    end_row: int
    friction: float
    static_friction: float
    restitution: float
    group: int  # the first site of the same two things, which share their events

    @property
    def tangents(self) -> range:
        return range(self.first_tangent, self.end_row)


class Segment(NamedTuple):
    start: int
    end: int
    s: float  # at its start, along its beam or chain
    length: float
    mass: float
    row: int  # of a link
    element: int = -1  # of a flexible beam


@dataclass
class Assembly:
    scenario: Scenario
    origin: np.ndarray
    length: float
    up: np.ndarray
    signals: SignalTable
    link_lengths: Mapping[str, np.ndarray]  # by chain
    bodies: list[RigidBody]
    elements: dict[tuple[str, str], Element] = field(default_factory=dict)  # by table and name
    parts: dict[str, Element] = field(default_factory=dict)
    markers: list[Marker] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)
    features: list[Any] = field(default_factory=list)  # of the last sites
    pairing_count: int = 0
    segments: list[Segment] = field(default_factory=list)
    finite_elements: list[Any] = field(default_factory=list)
    followers: list[tuple[int, int]] = field(default_factory=list)  # each row on a flexible beam, and its run
    threaded_rows: list[int] = field(default_factory=list)  # that can come to an end, as a rope does in an eye
    machinery: Machinery = field(default_factory=Machinery)

    body_of: dict[str, int] = field(default_factory=dict)
    point_marker: dict[str, int] = field(default_factory=dict)  # where a point is, and what forces at it act on
    point_masses: dict[str, list[float]] = field(default_factory=dict)  # of the parts that need a node there
    node_at: dict[str, int] = field(default_factory=dict)
    part_marker: dict[tuple[str, str], int] = field(default_factory=dict)  # by rigid part and point
    support_marker: dict[str, int] = field(default_factory=dict)
    segments_of: dict[str, range] = field(default_factory=dict)  # of beams and chains
    beam_contacts: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # markers: on it, and at the foot
    guided: dict[str, tuple[str, list[np.ndarray]]] = field(default_factory=dict)  # by point: guide, free directions

    @property
    def total_mass(self) -> float:
        return sum(marker.mass for marker in self.markers) + sum(body.inertia.mass for body in self.bodies)

    def part(self, name: str) -> Any:
        return self.parts[name]

    def place(self, point: str) -> np.ndarray:
        return self.places[point]

    @cached_property
    def places(self) -> dict[str, np.ndarray]:
        points, places = self.scenario.points, np.zeros((len(self.scenario.points), 3))
        places[:, : self.scenario.dimension] = list(points.values())
        places -= self.origin
        places.setflags(write=False)
        return dict(zip(points, places, strict=True))

    def _add(self, marker: Marker) -> int:
        self.markers.append(marker)
        return len(self.markers) - 1

    def node(self, place: np.ndarray, owner: str, mass: float = 0.0) -> int:
        self.markers.append(Marker(NODE, GROUND, place, owner, 0, mass))
        return len(self.markers) - 1

    def hidden_node(self, place: np.ndarray, owner: str, load: float = 0.0) -> int:
        """Its x stands for a number that is no place, such as the rope that has slipped past a post."""
        node = self.node(place, owner)
        self.machinery.hidden[node] = load
        return node

    def enter_beam(self, marker: int, follower: int | None = None) -> None:
        """If the marker is on a beam, its force enters the section forces at the spot nearest to the follower."""
        name = self.bodies[self.markers[marker].body].name
        if name in self.scenario.beams and marker not in self.part_marker.values():
            entries = self.beam_contacts.setdefault(name, [])
            if all(marker != known for known, _ in entries):
                entries.append((marker, marker if follower is None else follower))

    def ground_marker(self, place: np.ndarray, signal: int = 0) -> int:
        return self._add(Marker(MOVING if signal else FIXED, GROUND, place, "ground", signal))

    def body_marker(self, body: int, place: np.ndarray) -> int:
        return self.direction(body, place - self.bodies[body].center)

    def direction(self, body: int, vector: np.ndarray) -> int:
        """A marker whose arm is a world vector at the start, and turns with the body."""
        owner = self.bodies[body]
        return self._add(Marker(ON_BODY if body else FIXED, body, owner.axes @ vector, owner.name))
