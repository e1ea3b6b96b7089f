"""What the checks of all tables share."""

import dataclasses
import functools
from collections.abc import Iterator
from typing import Any

from ..context import Context
from ..schema import Scenario
from ..source import Place

Complaints = Iterator[tuple[str, str]]
"""Each a key (or "" for the whole entry) and the cause."""

ROUNDING = 1e-9  # by which typed values that should be equal may differ


def report(context: Context, place: Place, complaints: Complaints) -> None:
    for key, cause in complaints:
        context.refuse((*place, key) if key else place, cause)


def given_keys(record: Any, *names: str) -> list[str]:
    """Those of the keys, or of all keys, that differ from their default."""
    return [name for name, default in _defaults(record.__class__, names) if getattr(record, name) != default]


@functools.cache
def _defaults(record: type, names: tuple[str, ...]) -> list[tuple[str, Any]]:
    defaults = {field.name: field.default for field in dataclasses.fields(record)}
    return [(name, defaults[name]) for name in names or defaults if name in defaults]


def at_most_one(record: Any, *names: str) -> Complaints:
    given = given_keys(record, *names)
    if len(given) > 1:
        yield given[1], f"give either {given[0]} or {given[1]}, not both."


def used_point(scenario: Scenario, key: str, point: str) -> Complaints:
    if not scenario.parts_at[point]:
        yield key, f"no part uses the point {point}. Add it to a part's points."


def coefficients(record: Any) -> Complaints:
    """Of anything with friction."""
    if getattr(record, "restitution", 0) > 1:
        yield "restitution", f"must lie between 0 and 1, not {record.restitution:g}."
    if record.static_friction is not None and record.static_friction < record.friction:
        yield "static_friction", f"{record.static_friction:g} is less than the sliding friction, {record.friction:g}."
