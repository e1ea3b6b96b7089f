"""The tables of a scenario, and what follows from them together."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from .. import units
from ..bulk import Many
from ..expression import Comparison
from ..formula import Formula, OverRun, over_run
from ..history import History
from ..kinds import (
    Count,
    Items,
    Named,
    OneOrList,
    Scalar,
    Table,
    Text,
    Vector,
    key,
)
from ..questions import Answer, Goal
from ..source import Place, Source
from .connections import Contact, Coupling, Joint, Stop, Surface
from .loads import Load
from .parts import PART_TABLES, Bar, Beam, Body, Chain, Disk, Mass, Part, Rigid, Rope, Spring, points_of
from .run import Expectation, ExpectationTable, Initial, Run
from .values import (
    PLACE,
    Coordinates,
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    title: str = key(Text(), "", "A heading for summaries and pictures.")
    description: str = key(Text(), "", "Free text.")
    format: int = key(Count(1, 1), 1, "The version of the scenario format.")
    gravity: float | Coordinates = key(
        OneOrList(Scalar(units.ACCELERATION, "non-negative"), Vector(Scalar(units.ACCELERATION))),
        9.81,
        "A magnitude, or a vector.",
    )
    parameters: dict[str, float] = key(Named(Scalar(None)), {}, "Named values for use in expressions.")
    points: dict[str, Coordinates] = key(Many(PLACE), doc="Coordinates: two in the plane, three in space.")
    masses: dict[str, Mass] = key(Many(Table(Mass)), {}, "Point masses.")
    bars: dict[str, Bar] = key(Many(Table(Bar, "points")), {}, "Massless two-force members.")
    beams: dict[str, Beam] = key(Many(Table(Beam)), {}, "Slender members, rigid or flexible.")
    disks: dict[str, Disk] = key(Many(Table(Disk)), {}, "Uniform disks.")
    bodies: dict[str, Body] = key(Many(Table(Body)), {}, "Rigid bodies of any shape.")
    springs: dict[str, Spring] = key(Many(Table(Spring)), {}, "Springs and dampers.")
    chains: dict[str, Chain] = key(Named(Table(Chain)), {}, "Chains and cables.")
    ropes: dict[str, Rope] = key(Many(Table(Rope)), {}, "Massless ropes that only pull.")
    supports: dict[str, Joint] = key(Named(Table(Joint, "type"), True), {}, "Ties to the ground, by point.")
    joints: dict[str, Joint] = key(Named(Table(Joint, "type"), True), {}, "How parts hold each other, by point.")
    stops: dict[str, Stop] = key(Named(Table(Stop)), {}, "One-sided walls.")
    surfaces: dict[str, Surface] = key(Named(Table(Surface)), {}, "Lines, planes, circles, spheres and curves.")
    contacts: dict[str, Contact] = key(Named(Table(Contact, "between")), {}, "What cannot pass through what.")
    couplings: dict[str, Coupling] = key(Named(Table(Coupling)), {}, "Gears, and equations that tie motions.")
    loads: dict[str, Load] = key(Many(Table(Load)), {}, "Forces, moments, distributed loads and blows.")
    initial: Initial = key(Table(Initial), Initial(), "The start of the motion.")
    run: Run = key(Table(Run), Run(), "What to solve, and how finely.")
    find: dict[str, Goal] = key(Named(Table(Goal, "where")), {}, "Parameters to be found, each with its condition.")
    answers: dict[str, Answer] = key(Named(Table(Answer, "value")), {}, "What is asked of the run.")
    expect: tuple[Expectation, ...] = key(Items(ExpectationTable(Expectation)), (), "Known answers to compare with.")
    source: Source
    overrides: dict[str, float | str] = field(default_factory=dict)
    found: dict[str, float] = field(default_factory=dict)  # what stands in place of the guesses of `find`
    parameter_dimensions: dict[str, units.Dimension | None] = field(default_factory=dict)  # of those with a unit
    warnings: tuple[str, ...] = ()
    load_factor: float = 1.0  # on all loads; `gravity` already holds it

    @cached_property
    def dimension(self) -> int:
        return len(next(iter(self.points.values())))

    @cached_property
    def gravity_vector(self) -> Coordinates:
        return self.gravity if isinstance(self.gravity, tuple) else (*(0.0,) * (self.dimension - 1), -self.gravity)

    @cached_property
    def parts(self) -> dict[str, Part]:
        return {name: part for table in PART_TABLES for name, part in getattr(self, table).items()}

    @cached_property
    def table_of(self) -> dict[str, str]:
        """The table in which each part stands."""
        return {name: table for table in PART_TABLES for name in getattr(self, table)}

    @cached_property
    def rigid_parts(self) -> dict[str, Rigid]:
        return {**self.beams, **self.disks, **self.bodies}

    @cached_property
    def flexible_beams(self) -> dict[str, Beam]:
        """Those that consist of finite elements, and have deflections."""
        strained = {name for load in self.loads.values() if load.is_imposed for name in load.on}
        return {
            name: beam
            for name, beam in self.beams.items()
            if any((beam.EA, beam.GJ, *beam.bending_stiffnesses, beam.damping, beam.elements, name in strained))
            or (beam.plastic_moment and self.run.type == "collapse")
        }

    def factored(self, factor: float) -> "Scenario":
        """With all loads and weights times a positive factor."""
        gravity = tuple(factor * component for component in self.gravity_vector)
        return replace(self, gravity=gravity, load_factor=factor * self.load_factor)

    @cached_property
    def parts_at(self) -> dict[str, list[str]]:
        """The parts that meet at each point."""
        meeting: dict[str, list[str]] = {point: [] for point in self.points}
        for name, part in self.parts.items():
            for point in points_of(part):
                meeting[point].append(name)
        for point in self.joints:
            if (guide := self.carrier_along(point)) and guide not in meeting[point]:
                meeting[point].append(guide)
        return meeting

    def carrier_along(self, point: str) -> str | None:
        """The part that carries the surface along which a joint at this point runs."""
        surface = self.surfaces.get(self.joints[point].along or "") if point in self.joints else None
        return surface.on if surface and surface.on in self.rigid_parts else None

    @cached_property
    def guided_points(self) -> dict[str, list[str]]:
        """By part: the points whose joints run along a surface that it carries."""
        guided: dict[str, list[str]] = {}
        for point in self.joints:
            if carrier := self.carrier_along(point):
                guided.setdefault(carrier, []).append(point)
        return guided

    def coordinates_of(self, place: str | Coordinates) -> Coordinates:
        """For a key that takes a point or coordinates."""
        return self.points[place] if isinstance(place, str) else place

    def rigid_parts_at(self, point: str) -> list[str]:
        return list(filter(self.rigid_parts.__contains__, self.parts_at[point])) if self.rigid_parts else []

    @property
    def histories(self) -> list[History]:
        owners: list[Load | Joint | Spring] = [*self.loads.values(), *self.supports.values(), *self.springs.values()]
        return [owner.history for owner in owners if owner.history]

    @cached_property
    def questions(self) -> list[tuple[Place, Formula]]:
        """Every formula that reads the run, with its place."""
        asked: list[tuple[Place, Formula]] = [
            (("answers", name), one.value.formula) for name, one in self.answers.items()
        ]
        asked += [(("run", "coordinates"), coordinate.formula) for coordinate in self.run.coordinates]
        comparisons = [(("find", name), goal.where) for name, goal in self.find.items()]
        for place, comparison in (*comparisons, (("run", "until"), self.run.until)):
            if isinstance(comparison, Comparison):
                asked += [(place, comparison.left), (place, comparison.right)]
        return asked

    @cached_property
    def extremes(self) -> list[OverRun]:
        """Each max and min over the run that is asked for."""
        items = (item for _, formula in self.questions for item in over_run(formula))
        return list(dict.fromkeys(item for item in items if item.how != "initial"))

    @property
    def needs_survey(self) -> bool:
        """Whether a first pass must look at all of the run, between its samples too."""
        return self.run.is_timed and self.run.duration != 0 and bool(self.run.until or self.extremes)

    @property
    def rests_as_drawn(self) -> bool:
        return any(goal.where is None for goal in self.find.values())

    @cached_property
    def has_feedback(self) -> bool:
        """Whether any force is a formula of the motion."""
        joints = (*self.supports.values(), *self.joints.values())
        own = [*(spring.tension for spring in self.springs.values()), *(joint.moment for joint in joints)]
        return any(formula is not None for formula in own) or any(load.reads_motion for load in self.loads.values())

    def self_contained(self) -> Source:
        """Its source with the history tables that were read, so that no file is needed to read it again."""
        tables = {h.file.label: np.column_stack((h.times, h.factors)) for h in self.histories if h.file}
        return replace(self.source, histories=tables)


DOCUMENT = Table(Scenario)


def path_length(scenario: Scenario, points: tuple[str, ...]) -> float:
    if len(points) == 2:
        return math.dist(scenario.points[points[0]], scenario.points[points[1]])
    return sum(math.dist(scenario.points[a], scenario.points[b]) for a, b in pairwise(points))
