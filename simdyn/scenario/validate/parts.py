"""The rules of each kind of part. A new kind needs an entry in `_RULES`."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..context import Context
from ..polygons import outline_fault
from ..schema import (
    MAX_PARTS,
    PART_TABLES,
    Bar,
    Beam,
    Body,
    Chain,
    Disk,
    Mass,
    Part,
    Rope,
    Scenario,
    Spring,
    path_length,
)
from ..text import shown
from .complaints import ROUNDING, Complaints, at_most_one, given_keys, report
from .machines import pulley_rules

_SHAPE_KEYS = {"box": {"size"}, "sphere": {"radius"}, "cylinder": {"radius", "length", "axis"}}


def check_names(scenario: Scenario, context: Context) -> None:
    taken = {"ground": ""}  # by which table
    for table in ("points", *PART_TABLES):
        for name in getattr(scenario, table):
            if name in taken:
                owner = f"{taken[name]}.{name}" if taken[name] else "the ground"
                context.refuse((table, name), f"the name {shown(name)} is already taken by {owner}. Rename it.")
            taken[name] = table


def check_parts(scenario: Scenario, context: Context) -> None:
    if not scenario.parts:
        context.refuse((), f"there are no parts. Add {', '.join(PART_TABLES[:-1])} or {PART_TABLES[-1]}.")
    if len(scenario.parts) + sum(chain.links - 1 for chain in scenario.chains.values()) > MAX_PARTS:
        context.refuse(("chains",), f"there are more parts and links than the limit of {MAX_PARTS:,}.")
    for name, part in scenario.parts.items():
        if complaints := _RULES[type(part)].complaints(scenario, part):
            report(context, (scenario.table_of[name], name), complaints)


def warn_of_unused_points(scenario: Scenario, context: Context) -> None:
    shape_centers = {shape.center for body in scenario.bodies.values() for shape in body.shapes}
    pegs = {name for contact in scenario.contacts.values() for name in contact.between}
    for point, parts in scenario.parts_at.items():
        if not parts and point not in shape_centers and point not in pegs:
            context.warn(("points", point), "no part uses this point.")


def loadable_length(scenario: Scenario, part: Part) -> float | None:
    """The length along which it takes loads: infinite where that is still to be found, None where it takes none."""
    measure = _RULES[type(part)].loadable_length
    return measure(scenario, part) if measure else None


def _spatial_keys(scenario: Scenario, part: Part, *keys: str) -> Complaints:
    if scenario.dimension == 2:
        for key in given_keys(part, *keys):
            yield key, "belongs to spatial models, and this one is planar."


def _distinct_places(scenario: Scenario, part: Part) -> Complaints:
    for a, b in pairwise(part.points):
        reach = max(map(abs, scenario.points[a]))
        if path_length(scenario, (a, b)) <= max(1e-13 * reach, 1e-30):
            yield "points", f"{a} and {b} lie at the same place, so there is no length between them. Move one."


def _mass(scenario: Scenario, mass: Mass) -> None:
    """Its keys do not depend on each other."""


def _bar(scenario: Scenario, bar: Bar) -> Complaints | None:
    start, end = scenario.points[bar.points[0]], scenario.points[bar.points[1]]
    is_plainly_long = math.dist(start, end) > 1e-12 * math.hypot(1.0, *start)
    return None if is_plainly_long else _distinct_places(scenario, bar)


def _beam(scenario: Scenario, beam: Beam) -> Complaints:
    yield from at_most_one(beam, "mass", "mass_per_length")
    yield from _spatial_keys(scenario, beam, "down")
    yield from _distinct_places(scenario, beam)
    if len(set(beam.points)) < len(beam.points):
        yield "points", "lists a point twice. A closed frame is two beams, joined by fixed joints."


def _beam_length(scenario: Scenario, beam: Beam) -> float:
    return path_length(scenario, beam.points)


def _spring(scenario: Scenario, spring: Spring) -> Complaints:
    if not spring.points:
        yield "", 'the key "points" is missing. A spring to the ground takes at and direction instead.'
    elif spring.at and len(spring.points) > 1:
        yield "at", "give either points or at, not both."
    elif spring.at and not spring.direction:
        yield "", 'the key "direction" is missing: a spring to the ground needs one.'
    elif spring.direction and spring.length is not None:
        yield (
            "length",
            "a spring with a direction has none: its stretch counts from the drawing. Use tension to preload it.",
        )
    elif spring.direction and len(set(spring.points)) < len(spring.points):
        yield "points", "lists a point twice."
    elif spring.length != 0 and not spring.direction:  # else its force needs no direction of its own
        yield from _distinct_places(scenario, spring)
    yield from at_most_one(spring, "motion", "acceleration")
    for key in () if spring.at else given_keys(spring, "motion", "acceleration", "history"):
        yield key, "moves the ground, so it needs a spring with at in place of points."
    if spring.at and spring.history and not (spring.acceleration or spring.motion):
        yield "history", "scales the motion or the acceleration, which is missing."


def _rope(scenario: Scenario, rope: Rope) -> Complaints:
    if rope.wraps:
        yield from pulley_rules(scenario, rope)
        return
    if not (rope.length and len(rope.points) == 2):  # else it may start slack, with its ends together
        yield from _distinct_places(scenario, rope)
    if rope.length and not rope.EA:
        drawn = path_length(scenario, rope.points)
        if rope.length < drawn * (1 - ROUNDING):
            yield "length", f"{rope.length:g} m is too short for its {drawn:g} m path. Lengthen it or give it EA."


def _chain(scenario: Scenario, chain: Chain) -> Complaints:
    yield from at_most_one(chain, "mass", "mass_per_length")
    yield from at_most_one(chain, "length", "sag", "depth", "horizontal_force")
    gap, (a, b) = path_length(scenario, chain.points), chain.points
    if gap == 0 and not chain.length:
        yield "points", f"{a} and {b} lie at the same place. Give the chain a length."
    if chain.length and chain.length < gap * (1 - ROUNDING) and not chain.EA:
        cause = f"{chain.length:g} m is too short for the {gap:g} m between {a} and {b}. Lengthen it or give it EA."
        yield "length", cause
    if chain.links == 1 and (chain.target or (not chain.EA and (chain.length or 0) > gap * (1 + ROUNDING))):
        yield "links", "a single link cannot sag. Give it more links."
    if chain.spacing == "span" and not chain.target:
        yield "spacing", '"span" needs sag, depth or horizontal_force.'


def _chain_length(scenario: Scenario, chain: Chain) -> float:
    return math.inf if chain.target else chain.length or path_length(scenario, chain.points)


def _disk(scenario: Scenario, disk: Disk) -> Complaints:
    yield from _spatial_keys(scenario, disk, "axis", "thickness")
    if disk.inner_radius > disk.radius:
        yield "inner_radius", f"{disk.inner_radius:g} m is larger than the radius, {disk.radius:g} m."
    if (
        scenario.dimension == 3
        and disk.rolls_on
        and np.hypot.reduce(np.cross(disk.axis or (0, 0, 1), disk.rolls_on)) < 1e-6
    ):
        yield "rolls_on", "lies along the disk's axis, so the disk lies flat and cannot roll. Set its axis."


def _body(scenario: Scenario, body: Body) -> Complaints:
    if body.shapes:
        for key in given_keys(body, "mass", "center", "inertia"):
            yield key, "follows from the shapes. Give either shapes, or mass, center and inertia."
    elif body.mass and body.center is None:
        yield "", 'the key "center" is missing.'
    elif body.mass and body.inertia is None:
        yield "", 'the key "inertia" is missing. Write 0 for a body whose mass lies in one point.'
    elif not (body.points or body.outline) and body.center is None:
        yield "", 'the key "points" is missing.'
    if body.outline and scenario.dimension == 3:
        yield "outline", "belongs to planar models. In space a body touches a plane at its points."
    elif body.outline and (fault := outline_fault([scenario.points[point] for point in body.outline])):
        yield "outline", fault
    for number, shape in enumerate(body.shapes, 1):
        keys, given = _SHAPE_KEYS[shape.type], set(given_keys(shape, "size", "radius", "length", "axis"))
        optional = {"axis", "length"} if scenario.dimension == 2 and shape.axis is None else {"axis"}
        if given - keys or keys - given - optional:
            yield "shapes", f"shape {number}, a {shape.type}, takes {', '.join(sorted(keys))}."
        if any(vector and len(vector) < scenario.dimension for vector in (shape.size, shape.axis)):
            yield "shapes", f"shape {number} needs three values for its size or axis."
    if body.inertia is not None:
        yield from _inertia(scenario.dimension, body.inertia)


def _inertia(dimension: int, inertia: Any) -> Complaints:
    if isinstance(inertia, float):
        if inertia < 0 or (dimension == 3 and inertia):
            yield "inertia", "must be a number of at least 0 in the plane, and three values or a 3x3 tensor in space."
        return
    if dimension == 2 or len({type(row) for row in inertia}) > 1:
        yield "inertia", "must be one number in the plane, and three values or a 3x3 tensor in space."
        return
    tensor = np.diag(inertia) if isinstance(inertia[0], float) else np.array(inertia)
    least, middle, most = np.linalg.eigvalsh(tensor)
    if abs(tensor - tensor.T).max() > ROUNDING * abs(tensor).max():
        yield "inertia", "the tensor must be symmetric."
    elif least < -ROUNDING * most or least + middle < most * (1 - 1e-6):
        moments = f"{least:g}, {middle:g} and {most:g}"
        yield "inertia", f"no body has the principal moments {moments}: each is at most the sum of the other two."


class _Rules(NamedTuple):
    complaints: Callable[[Scenario, Any], Complaints | None]
    loadable_length: Callable[[Scenario, Any], float] | None = None


_RULES: dict[type, _Rules] = {
    Mass: _Rules(_mass),
    Bar: _Rules(_bar),
    Beam: _Rules(_beam, _beam_length),
    Disk: _Rules(_disk),
    Body: _Rules(_body),
    Spring: _Rules(_spring),
    Chain: _Rules(_chain, _chain_length),
    Rope: _Rules(_rope),
}
