"""The rules of loads."""

from itertools import pairwise

from ..context import Context
from ..schema import Load, Scenario, path_length
from ..text import shown, suggestion
from .bending import imposed_load
from .complaints import ROUNDING, Complaints, at_most_one, given_keys, report, used_point
from .parts import loadable_length

_DISTRIBUTED = ("per_length", "per_span", "per_height", "normal", "tangential")


def check_loads(scenario: Scenario, context: Context) -> None:
    for name, load in scenario.loads.items():
        report(context, ("loads", name), _load(scenario, load))


def _load(scenario: Scenario, load: Load) -> Complaints:
    for name in load.on:
        if name not in scenario.parts:
            yield "on", f"unknown part {shown(name)}.{suggestion(name, scenario.parts)}"
            return
    concentrated = given_keys(load, "force", "moment", "impulse")
    if load.during and load.during[0] >= load.during[1]:
        yield "during", f"must end after it starts, not {list(load.during)}."
    if (load.impulse is None) != (load.time is None):
        yield "", "a blow needs both impulse and time."
    if load.impulse and (not load.at or given_keys(load, "force", "moment", "during", "history")):
        yield "impulse", "a blow takes only at, impulse and time."
    if load.is_imposed:
        complaints = list(imposed_load(scenario, load))
        yield from complaints or (
            () if load.on[0] in scenario.bars and not load.range else _distributed_load(scenario, load)
        )
    elif load.is_distributed:
        yield from _distributed_load(scenario, load)
    elif not concentrated:
        yield "", f"gives no load. Add one of force, moment, impulse, {', '.join(_DISTRIBUTED)}, strain, curvature."
    elif load.range or load.ramp:
        yield given_keys(load, "range", "ramp")[0], "belongs to distributed loads."
    elif load.at:
        yield from _point_load(scenario, load, load.at)
    elif load.s is not None:
        yield from _load_along(scenario, load)
    elif load.force or len(load.on) != 1 or load.on[0] not in scenario.rigid_parts:
        yield "", "has no place. Give it at, or on and s; a moment alone may be on a disk or body."
    elif load.on[0] in scenario.beams:
        yield "", "a moment on a beam needs a place, since the bending moment jumps there. Give it at or s."


def _point_load(scenario: Scenario, load: Load, point: str) -> Complaints:
    yield from used_point(scenario, "at", point)
    if load.s is not None:
        yield from at_most_one(load, "at", "s")
    if not (load.on or load.moment):
        return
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
    return sum(loadable_length(scenario, scenario.parts[name]) or 0.0 for name in names)


def _members(scenario: Scenario, load: Load) -> list[tuple[str, str]]:
    if not load.on or any(loadable_length(scenario, scenario.parts[name]) is None for name in load.on):
        return [("on", "must name a beam or chain for this kind of load.")]
    for first, second in pairwise(load.on):
        end, start = scenario.parts[first].points[-1], scenario.parts[second].points[0]
        if path_length(scenario, (end, start)) > ROUNDING * path_length(scenario, scenario.parts[first].points):
            return [("on", f"{second} must start where {first} ends, at {end}.")]
    return []


def _load_along(scenario: Scenario, load: Load) -> Complaints:
    if complaints := _members(scenario, load):
        yield from complaints
        return
    length = _known_length(scenario, load.on)
    if isinstance(load.s, float) and not -ROUNDING * min(length, 1) <= load.s <= length * (1 + ROUNDING):
        yield "s", f"{load.s:g} m lies off {', '.join(load.on)}, which is {length:g} m long."


def _distributed_load(scenario: Scenario, load: Load) -> Complaints:
    for key in given_keys(load, "at", "s", "force", "moment"):
        yield key, "does not go with a distributed load. Make it a load of its own."
    if scenario.dimension == 3 and load.normal is not None:
        yield "normal", "needs a planar model. In space, use per_length."
    if complaints := _members(scenario, load):
        yield from complaints
    elif load.range:
        length, (start, end) = _known_length(scenario, load.on), load.range
        if not -ROUNDING * min(length, 1) <= start < end <= length * (1 + ROUNDING):
            yield "range", f"{list(load.range)} must rise and lie on {', '.join(load.on)}, from 0 to {length:g} m."
