"""Checks that need more than one key of a scenario."""

import dataclasses
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from .context import Context
from .formula import uses
from .schema import (
    MAX_PARTS,
    PART_TABLES,
    Bar,
    Beam,
    Body,
    Chain,
    Disk,
    Joint,
    Load,
    Rope,
    Scenario,
    Spring,
    path_length,
)
from .source import Place
from .text import shown, suggestion

Complaints = Iterator[tuple[str, str]]
"""Each a key (or "" for the whole entry) and the cause."""

_ROUNDING = 1e-9
_TORSION = ("stiffness", "damping", "rest_angle", "speed", "angle")
_SHAPE_KEYS = {"box": {"size"}, "sphere": {"radius"}, "cylinder": {"radius", "length", "axis"}}
_DISTRIBUTED = ("per_length", "per_span", "per_height", "normal", "tangential")


def validate(scenario: Scenario, context: Context) -> None:
    def report(place: Place, complaints: Complaints) -> None:
        for key, cause in complaints:
            context.refuse((*place, key) if key else place, cause)

    taken = {"ground": "the ground"}
    for table in ("points", *PART_TABLES):
        for name in getattr(scenario, table):
            if name in taken:
                context.refuse((table, name), f"the name {shown(name)} is already taken by {taken[name]}. Rename it.")
            taken[name] = f"{table}.{name}"
    context.raise_problems()
    if not scenario.parts:
        context.refuse((), "there are no parts. Add masses, bars, beams, disks, bodies, springs, chains or ropes.")
    if len(scenario.parts) + sum(chain.links - 1 for chain in scenario.chains.values()) > MAX_PARTS:
        context.refuse(("chains",), f"there are more parts and links than the limit of {MAX_PARTS:,}.")
    for name, part in scenario.parts.items():
        report((scenario.table_of[name], name), _part(scenario, part))
    for table in ("supports", "joints"):
        for point, joint in getattr(scenario, table).items():
            report((table, point), _joint_keys(scenario.dimension, joint, table == "supports"))
            report((table, point), _joint_parts(scenario, point, joint, table == "supports"))
    for name, stop in scenario.stops.items():
        report(("stops", name), _used_point(scenario, "at", stop.at))
        if stop.restitution > 1:
            context.refuse(("stops", name, "restitution"), f"must lie between 0 and 1, not {stop.restitution:g}.")
    for name, load in scenario.loads.items():
        report(("loads", name), _load(scenario, load))
    _start_and_run(scenario, context)
    for point, parts in scenario.parts_at.items():
        if not parts and not _is_shape_center(scenario, point):
            context.warn(("points", point), "no part uses this point.")


def _is_shape_center(scenario: Scenario, point: str) -> bool:
    return any(shape.center == point for body in scenario.bodies.values() for shape in body.shapes)


def _given(record: Any, *names: str) -> list[str]:
    """Those of the keys, or of all keys, that differ from their default."""
    defaults = {field.name: field.default for field in dataclasses.fields(record)}
    return [name for name in names or defaults if name in defaults and getattr(record, name) != defaults[name]]


def _at_most_one(record: Any, *names: str) -> Complaints:
    given = _given(record, *names)
    if len(given) > 1:
        yield given[1], f"give either {given[0]} or {given[1]}, not both."


def _used_point(scenario: Scenario, key: str, point: str) -> Complaints:
    if not scenario.parts_at[point]:
        yield key, f"no part uses the point {point}. Add it to a part's points."


def _part(scenario: Scenario, part: Any) -> Complaints:
    yield from _at_most_one(part, "mass", "mass_per_length")
    if scenario.dimension == 2:
        for key in _given(part, "down", "axis", "thickness"):
            yield key, "belongs to spatial models, and this one is planar."
    if isinstance(part, Bar | Beam | Spring | Rope):
        yield from _stretches(scenario, part)
    if isinstance(part, Chain):
        yield from _chain(scenario, part)
    elif isinstance(part, Disk):
        yield from _disk(scenario, part)
    elif isinstance(part, Body):
        yield from _body(scenario, part)


def _stretches(scenario: Scenario, part: Bar | Beam | Spring | Rope) -> Complaints:
    needs_no_direction = (isinstance(part, Rope) and part.length and len(part.points) == 2) or (
        isinstance(part, Spring) and part.length == 0
    )
    for a, b in () if needs_no_direction else pairwise(part.points):
        reach = max(map(abs, scenario.points[a]))
        if path_length(scenario, (a, b)) <= max(1e-13 * reach, 1e-30):
            yield "points", f"{a} and {b} lie at the same place, so there is no length between them. Move one."
    if isinstance(part, Beam) and len(set(part.points)) < len(part.points):
        yield "points", "lists a point twice. A closed frame is two beams, joined by fixed joints."
    if isinstance(part, Rope) and part.length and not part.EA:
        drawn = path_length(scenario, part.points)
        if part.length < drawn * (1 - _ROUNDING):
            yield "length", f"{part.length:g} m is too short for its {drawn:g} m path. Lengthen it or give it EA."


def _chain(scenario: Scenario, chain: Chain) -> Complaints:
    yield from _at_most_one(chain, "length", "sag", "depth", "horizontal_force")
    gap, (a, b) = path_length(scenario, chain.points), chain.points
    if gap == 0 and not chain.length:
        yield "points", f"{a} and {b} lie at the same place. Give the chain a length."
    if chain.length and chain.length < gap * (1 - _ROUNDING) and not chain.EA:
        cause = f"{chain.length:g} m is too short for the {gap:g} m between {a} and {b}. Lengthen it or give it EA."
        yield "length", cause
    if chain.links == 1 and (chain.target or (not chain.EA and (chain.length or 0) > gap * (1 + _ROUNDING))):
        yield "links", "a single link cannot sag. Give it more links."
    if chain.spacing == "span" and not chain.target:
        yield "spacing", '"span" needs sag, depth or horizontal_force.'


def _disk(scenario: Scenario, disk: Disk) -> Complaints:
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
        for key in _given(body, "mass", "center", "inertia"):
            yield key, "follows from the shapes. Give either shapes, or mass, center and inertia."
    elif body.mass and body.center is None:
        yield "", 'the key "center" is missing.'
    elif body.mass and body.inertia is None:
        yield "", 'the key "inertia" is missing. Write 0 for a body whose mass lies in one point.'
    elif not body.points and body.center is None:
        yield "", 'the key "points" is missing.'
    for number, shape in enumerate(body.shapes, 1):
        keys, given = _SHAPE_KEYS[shape.type], set(_given(shape, "size", "radius", "length", "axis"))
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
    if abs(tensor - tensor.T).max() > _ROUNDING * abs(tensor).max():
        yield "inertia", "the tensor must be symmetric."
    elif least < -_ROUNDING * most or least + middle < most * (1 - 1e-6):
        moments = f"{least:g}, {middle:g} and {most:g}"
        yield "inertia", f"no body has the principal moments {moments}: each is at most the sum of the other two."


def _joint_keys(dimension: int, joint: Joint, is_support: bool) -> Complaints:
    allowed = {
        "pin": _TORSION if dimension == 2 else (),
        "hinge": _TORSION if dimension == 2 else (*_TORSION, "axis"),
        "fixed": ("free_sliding", "free_turning"),
        "roller": ("direction", "travel", "friction", "normal"),
        "slider": ("direction", "travel", "friction"),
    }[joint.type]
    for key in _given(joint):
        if key in ("motion", "acceleration", "history", "friction") and not is_support:
            yield key, "belongs to supports, not to joints."
        elif key not in (*allowed, "type", "parts", "motion", "acceleration", "history"):
            options = f" It takes {', '.join(allowed)}." if allowed else " A hinge with an axis does."
            yield key, f"a {'planar' if dimension == 2 else 'spatial'} {joint.type} has no {key}.{options}"
    yield from _at_most_one(joint, "speed", "angle")
    yield from _at_most_one(joint, "motion", "acceleration")
    yield from _at_most_one(joint, "direction", "normal")
    if joint.history and not joint.acceleration:
        yield "history", "scales the acceleration, which is missing."
    if dimension == 3 and joint.type == "hinge" and not joint.axis:
        yield "", 'the key "axis" is missing: a hinge in space needs one.'
    if dimension == 3 and joint.type == "roller" and joint.travel is not None and not joint.direction:
        yield "travel", "needs a roller on a line. Give it a direction."
    if any(len(axis) != 3 or (dimension == 2 and any(axis[:2])) for axis in joint.free_turning):
        yield "free_turning", "needs axes with three coordinates; in the plane only [0, 0, 1] turns."
    for key in _given(joint, "free_sliding", "free_turning"):
        vectors = getattr(joint, key)
        if len(set(map(len, vectors))) == 1 and np.linalg.matrix_rank(vectors, 1e-9) < len(vectors):
            yield key, "its vectors must be independent of each other."


def _joint_parts(scenario: Scenario, point: str, joint: Joint, is_support: bool) -> Complaints:
    meeting, rigid = scenario.parts_at[point], scenario.rigid_parts_at(point)
    strangers = [name for name in joint.parts if name not in meeting]
    chosen = list(joint.parts) or rigid
    is_guided = joint.slides and not is_support
    if strangers:
        yield "parts", f"{shown(strangers[0])} is not a part at {point}.{suggestion(strangers[0], meeting)}"
    elif len(set(chosen)) < len(chosen):
        yield "parts", "lists a part twice."
    elif is_guided and joint.type == "roller":
        if len(joint.parts) != 2 or chosen[0] not in rigid:
            yield "", "needs parts = [guide, follower], with a beam, disk or body as the guide."
    elif is_guided and len(joint.parts if joint.type == "slider" else chosen) != 2:
        yield "", "needs parts = [guide, follower]."
    elif any(name not in rigid for name in chosen):
        yield "parts", "only beams, disks and bodies can be held against turning."
    elif joint.acts_on_turning and not is_support and len(chosen) < 2:
        yield "", f"needs two beams, disks or bodies at {point}, but there are {len(chosen)}."
    elif not chosen and (joint.is_driven or joint.stiffness or joint.damping):
        yield "", f"has nothing to turn: there is no beam, disk or body at {point}."


def _load(scenario: Scenario, load: Load) -> Complaints:
    for name in load.on:
        if name not in scenario.parts:
            yield "on", f"unknown part {shown(name)}.{suggestion(name, scenario.parts)}"
            return
    concentrated = _given(load, "force", "moment", "impulse")
    if load.during and load.during[0] >= load.during[1]:
        yield "during", f"must end after it starts, not {list(load.during)}."
    if (load.impulse is None) != (load.time is None):
        yield "", "a blow needs both impulse and time."
    if load.impulse and (not load.at or _given(load, "force", "moment", "during", "history")):
        yield "impulse", "a blow takes only at, impulse and time."
    if load.is_distributed:
        yield from _distributed_load(scenario, load)
    elif not concentrated:
        yield "", f"gives no load. Add one of force, moment, impulse, {', '.join(_DISTRIBUTED)}."
    elif _given(load, "range", "ramp"):
        yield _given(load, "range", "ramp")[0], "belongs to distributed loads."
    elif load.at:
        yield from _point_load(scenario, load, load.at)
    elif load.s is not None:
        yield from _load_along(scenario, load)
    elif load.force or len(load.on) != 1 or load.on[0] not in scenario.rigid_parts:
        yield "", "has no place. Give it at, or on and s; a moment alone may be on a disk or body."
    elif load.on[0] in scenario.beams:
        yield "", "a moment on a beam needs a place, since the bending moment jumps there. Give it at or s."


def _point_load(scenario: Scenario, load: Load, point: str) -> Complaints:
    yield from _used_point(scenario, "at", point)
    yield from _at_most_one(load, "at", "s")
    rigid = scenario.rigid_parts_at(point)
    joint = scenario.joints.get(point)
    is_welded = joint and joint.type == "fixed" and not joint.free_turning and len(joint.parts) in (0, len(rigid))
    if len(load.on) > 1 or (load.on and load.on[0] not in scenario.parts_at[point]):
        yield "on", f"must name one of the parts at {point}: {', '.join(scenario.parts_at[point])}."
    elif load.moment and (not rigid or (load.on and load.on[0] not in rigid)):
        yield "moment", f"needs a beam, disk or body at {point} to act on."
    elif load.moment and len(rigid) > 1 and not load.on and not is_welded:
        yield "moment", f'could act on {" or ".join(rigid)}. Name one with on = "{rigid[0]}".'


def _known_length(scenario: Scenario, names: tuple[str, ...]) -> float:
    """The length of members end to end; infinite where it is still to be found."""
    parts: list[Any] = [scenario.parts[name] for name in names]
    if any(isinstance(part, Chain) and part.target for part in parts):
        return math.inf
    return sum(getattr(part, "length", None) or path_length(scenario, part.points) for part in parts)


def _members(scenario: Scenario, load: Load) -> list[tuple[str, str]]:
    if not load.on or any(not isinstance(scenario.parts[name], Beam | Chain) for name in load.on):
        return [("on", "must name a beam or chain for this kind of load.")]
    for first, second in pairwise(load.on):
        end, start = scenario.parts[first].points[-1], scenario.parts[second].points[0]
        if path_length(scenario, (end, start)) > _ROUNDING * path_length(scenario, scenario.parts[first].points):
            return [("on", f"{second} must start where {first} ends, at {end}.")]
    return []


def _load_along(scenario: Scenario, load: Load) -> Complaints:
    if complaints := _members(scenario, load):
        yield from complaints
        return
    length = _known_length(scenario, load.on)
    if isinstance(load.s, float) and not -_ROUNDING * min(length, 1) <= load.s <= length * (1 + _ROUNDING):
        yield "s", f"{load.s:g} m lies off {', '.join(load.on)}, which is {length:g} m long."


def _distributed_load(scenario: Scenario, load: Load) -> Complaints:
    for key in _given(load, "at", "s", "force", "moment"):
        yield key, "does not go with a distributed load. Make it a load of its own."
    if scenario.dimension == 3 and load.normal is not None:
        yield "normal", "needs a planar model. In space, use per_length."
    if complaints := _members(scenario, load):
        yield from complaints
    elif load.range:
        length, (start, end) = _known_length(scenario, load.on), load.range
        if not -_ROUNDING * min(length, 1) <= start < end <= length * (1 + _ROUNDING):
            yield "range", f"{list(load.range)} must rise and lie on {', '.join(load.on)}, from 0 to {length:g} m."


def _start_and_run(scenario: Scenario, context: Context) -> None:
    run, initial = scenario.run, scenario.initial
    if run.is_timed and run.duration is None:
        context.refuse(("run",), f'a {run.type} run needs a duration, such as duration = "5 s".')
    if not 1e-14 <= run.tolerance < 1:
        context.refuse(("run", "tolerance"), f"must lie between 1e-14 and 1, not {run.tolerance:g}.")
    for name in initial.angular_velocity:
        if name not in scenario.rigid_parts:
            cause = f"{shown(name)} is no beam, disk or body.{suggestion(name, scenario.rigid_parts)}"
            context.refuse(("initial", "angular_velocity", name), cause)
    for table in ("velocity", "displacement"):
        for point in getattr(initial, table):
            for _, cause in _used_point(scenario, "", point):
                context.refuse(("initial", table, point), cause)
    for table in ("velocity", "angular_velocity") if run.type != "motion" else ():
        if getattr(initial, table):
            context.warn(("initial", table), f"a {run.type} run has no use for velocities.")
    for name, load in scenario.loads.items():
        if load.impulse and (run.type != "motion" or (load.time or 0) > (run.duration or 0)):
            context.warn(("loads", name), "this blow never falls in this run.")
        if uses(load.s, "t") and not run.is_timed:
            context.warn(("loads", name), f"a {run.type} run holds this load where it is at t = 0.")
    for number, expectation in enumerate(scenario.expect):
        for key, cause in _at_most_one(expectation, "time", "take"):
            context.refuse(("expect", number, key), cause)
        if isinstance(expectation.value, tuple) and len({np.shape(row) for row in expectation.value}) > 1:
            context.refuse(("expect", number, "value"), "its rows must all have the same length.")
        if run.is_timed and not 0 <= (expectation.time or 0) <= (run.duration or math.inf) * (1 + _ROUNDING):
            context.warn(
                ("expect", number, "time"), f"{expectation.time:g} s is outside the run; its nearer end counts."
            )
