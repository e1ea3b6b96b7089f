"""The keys of masses, bars, beams, disks, bodies, springs, chains and ropes."""

from dataclasses import dataclass, replace
from typing import Any

from .. import units
from ..context import Context
from ..formula import Formula
from ..history import History
from ..history_key import Factors
from ..kinds import (
    Count,
    Direction,
    Items,
    OneOrList,
    PointName,
    Scalar,
    Schema,
    Table,
    Text,
    Word,
    key,
)
from ..source import Place
from .values import (
    COEFFICIENT,
    EXTENT,
    GROUND_ACCELERATION,
    GROUND_MOTION,
    MAX_PARTS,
    PLACE,
    POINT_OR_PLACE,
    SIZE,
    Coordinates,
    Formulas,
)

_TWO_POINTS = Items(PointName(), 2, 2)
_MASS = Scalar(units.MASS, "non-negative")
_MASS_PER_LENGTH = Scalar(units.MASS_PER_LENGTH, "non-negative")
_FORCE = Scalar(units.FORCE, "positive")
_INERTIA = Scalar(units.INERTIA)
_BENDING = Scalar(units.BENDING_STIFFNESS, "positive")
_DAMPING_TIME = Scalar(units.TIME, "non-negative")
_DAMPING_DOC = "A time: each elastic force gains this much of its own rate."
_MOST_ELEMENTS = 10_000


@dataclass(frozen=True, kw_only=True)
class Mass:
    at: str = key(PointName(), doc="The point that carries the mass.")
    mass: float = key(_MASS, doc="The mass.")
    radius: float = key(EXTENT, 0.0, "For contacts: it is a ball that does not spin.")

    @property
    def points(self) -> tuple[str, ...]:
        return (self.at,)


@dataclass(frozen=True, kw_only=True)
class Bar:
    points: tuple[str, ...] = key(_TWO_POINTS, doc="Its two ends.")
    EA: float | None = key(_FORCE, None, "Axial stiffness; rigid without it.")
    damping: float = key(_DAMPING_TIME, 0.0, _DAMPING_DOC)
    length: float | None = key(SIZE, None, "Unstressed length; the drawn one by default.")


@dataclass(frozen=True, kw_only=True)
class Beam:
    points: tuple[str, ...] = key(Items(PointName(), 2), doc="The points that it runs through, straight between them.")
    mass: float | None = key(_MASS, None, "Its whole mass, spread evenly.")
    mass_per_length: float | None = key(_MASS_PER_LENGTH, None, "Instead of mass.")
    down: Coordinates | None = key(Direction(), None, "In space, the direction that sets the local z axis.")
    EI: float | None = key(_BENDING, None, "Bending stiffness; in space about both axes. It does not bend without it.")
    EA: float | None = key(_FORCE, None, "Axial stiffness; it does not stretch without it.")
    EIy: float | None = key(_BENDING, None, "In space, the bending stiffness for My.")
    EIz: float | None = key(_BENDING, None, "In space, the bending stiffness for Mz.")
    GJ: float | None = key(_BENDING, None, "In space, the torsional stiffness; it does not twist without it.")
    damping: float = key(_DAMPING_TIME, 0.0, _DAMPING_DOC)
    elements: int | None = key(Count(1, _MOST_ELEMENTS), None, "Finite elements in each stretch between its points.")
    plastic_moment: float | None = key(Scalar(units.MOMENT, "positive"), None, "For a collapse run.")

    @property
    def bending_stiffnesses(self) -> tuple[float | None, float | None]:
        """About the local y and z. In the plane only the first counts."""
        return self.EIy or self.EI, self.EIz or self.EI


@dataclass(frozen=True, kw_only=True)
class Disk:
    center: str = key(PointName(), doc="The point at its centre.")
    radius: float = key(SIZE, doc="The outer radius.")
    mass: float = key(_MASS, doc="Its mass, spread evenly.")
    points: tuple[str, ...] = key(Items(PointName()), (), "Further points that it carries.")
    inner_radius: float = key(EXTENT, 0.0, "The radius of a hole.")
    rolls_on: Coordinates | None = key(Direction(), None, "The normal of the line or plane that it rolls on.")
    axis: Coordinates | None = key(Direction(), None, "In space, its axis.")
    thickness: float = key(EXTENT, 0.0, "In space, its extent along the axis.")


@dataclass(frozen=True, kw_only=True)
class Shape:
    type: str = key(Word("box", "sphere", "cylinder"), doc="The kind of solid.")
    mass: float = key(_MASS, doc="Its mass, spread evenly.")
    center: str | Coordinates = key(POINT_OR_PLACE, doc="Its centre: a point or coordinates.")
    size: Coordinates | None = key(Items(EXTENT, 2, 3), None, "A box's edges along the world axes.")
    radius: float | None = key(EXTENT, None, "Of a sphere or cylinder.")
    length: float | None = key(EXTENT, None, "Of a cylinder.")
    axis: Coordinates | None = key(Direction(any_dimension=True), None, "Of a cylinder; z by default.")


@dataclass(frozen=True, kw_only=True)
class Body:
    points: tuple[str, ...] = key(Items(PointName()), (), "The points that it carries.")
    mass: float | None = key(_MASS, None, "Its mass.")
    center: str | Coordinates | None = key(POINT_OR_PLACE, None, "Its centre of mass: a point or coordinates.")
    inertia: Any = key(
        OneOrList(_INERTIA, Items(OneOrList(_INERTIA, Items(_INERTIA, 3, 3)), 3, 3)),
        None,
        "About the centre: a number in the plane; three diagonal values or a 3x3 tensor in space.",
    )
    shapes: tuple[Shape, ...] = key(Items(Table(Shape), 1), (), "Solids, instead of mass, center and inertia.")
    radius: float = key(EXTENT, 0.0, "For contacts: a circle or sphere about its centre.")
    outline: tuple[str, ...] = key(Items(PointName(), 3), (), "For contacts in the plane: the corners of a polygon.")


@dataclass(frozen=True, kw_only=True)
class Spring:
    points: tuple[str, ...] = key(_TWO_POINTS, (), "Its two ends.")
    at: str | None = key(PointName(), None, "In place of points: its one end, with the other on the ground.")
    direction: Coordinates | None = key(Direction(), None, "A fixed direction, along which alone it acts.")
    stiffness: float = key(Scalar(units.FORCE_PER_LENGTH, "non-negative"), 0.0, "Tension per stretch.")
    damping: float = key(Scalar(units.DAMPING, "non-negative"), 0.0, "Tension per rate of stretch.")
    length: float | None = key(EXTENT, None, "Unstressed length; the drawn one by default.")
    tension: Formula | None = key(
        Scalar(units.FORCE, variables="t", reads="spring"), None, "A further tension, which may use stretch and rate."
    )
    motion: Formulas | None = key(GROUND_MOTION, None, "With at: the ground's displacement.")
    acceleration: Formulas | None = key(GROUND_ACCELERATION, None, "With at: the ground's acceleration from rest.")
    history: History | None = key(Factors(), None, "A factor over time on the motion or the acceleration.")

    def __post_init__(self) -> None:
        if self.at and not self.points:
            object.__setattr__(self, "points", (self.at,))
        if self.history and self.motion:
            object.__setattr__(self, "history", replace(self.history, keeps_ends=True))


@dataclass(frozen=True, kw_only=True)
class Chain:
    points: tuple[str, ...] = key(_TWO_POINTS, doc="Its two ends.")
    links: int = key(Count(1, MAX_PARTS), 50, "The number of links.")
    length: float | None = key(SIZE, None, "Unstretched length; the gap between its ends by default.")
    sag: float | None = key(SIZE, None, "Settled distance below the chord at mid-span; sets the length.")
    depth: float | None = key(SIZE, None, "Settled depth of the lowest point below the first end; sets the length.")
    horizontal_force: float | None = key(_FORCE, None, "Settled horizontal force; sets the length.")
    mass: float | None = key(_MASS, None, "Its whole mass.")
    mass_per_length: float | None = key(_MASS_PER_LENGTH, None, "Instead of mass.")
    EA: float | None = key(_FORCE, None, "Axial stiffness: a cable that carries no compression.")
    damping: float = key(_DAMPING_TIME, 0.0, _DAMPING_DOC)
    spacing: str = key(Word("length", "span"), "length", "Equally long links, or equally wide bays.")
    start: tuple[Coordinates, ...] = key(Items(PLACE, 1), (), "Coordinates that sketch its starting shape.")

    @property
    def target(self) -> tuple[str, float] | None:
        """The key and value from which its length is to be found."""
        given = ((name, getattr(self, name)) for name in ("sag", "depth", "horizontal_force"))
        return next(((name, value) for name, value in given if value is not None), None)


@dataclass(frozen=True, kw_only=True)
class Wrap:
    """A pulley, drum or post that a rope runs round."""

    on: str = key(Text(), doc="The disk or body.")
    wrap: str | None = key(Word("cw", "ccw"), None, "The way round, from the rope's first entry to its last.")
    radius: float | None = key(SIZE, None, "The disk's by default.")
    friction: float | None = key(COEFFICIENT, None, "Of a post; without it, the rope never slips.")
    turns: int = key(Count(0, 1000), 0, "Further whole turns.")


class _PointOrWrap:
    def read(self, value: Any, place: Place, context: Context) -> str | Wrap:
        is_part = isinstance(value, str) and any(value in context.tables[table] for table in ("disks", "bodies"))
        return (Table(Wrap, "on") if is_part or isinstance(value, dict) else PointName()).read(value, place, context)

    def schema(self) -> Schema:
        return Table(Wrap, "on").schema()


@dataclass(frozen=True, kw_only=True)
class Rope:
    """Once it is read, `route` has all its entries, and `points` only the points among them."""

    points: tuple[str, ...] = key(Items(_PointOrWrap(), 2), doc="Its ends, and the eyes and pulleys between them.")
    length: float | None = key(SIZE, None, "Unstretched length; the drawn path by default.")
    EA: float | None = key(_FORCE, None, "Axial stiffness; it does not stretch without it.")
    damping: float = key(_DAMPING_TIME, 0.0, _DAMPING_DOC)
    route: tuple[str | Wrap, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "route", self.route or self.points)
        object.__setattr__(self, "points", tuple(entry for entry in self.route if isinstance(entry, str)))

    @property
    def wraps(self) -> list[Wrap]:
        return [entry for entry in self.route if isinstance(entry, Wrap)]


Rigid = Beam | Disk | Body
Part = Mass | Bar | Rigid | Spring | Chain | Rope
PART_TABLES = ("masses", "bars", "beams", "disks", "bodies", "springs", "chains", "ropes")


_CENTERED = (Disk, Body)


def points_of(part: Part) -> tuple[str, ...]:
    """The points that a part carries, each once."""
    if not isinstance(part, _CENTERED) and len(part.points) == 2 and part.points[0] != part.points[1]:
        return part.points
    center = getattr(part, "center", None)
    points = (*part.points, *getattr(part, "outline", ()))
    return tuple(dict.fromkeys((center, *points) if isinstance(center, str) else points))
