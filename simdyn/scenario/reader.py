"""From a source to a validated scenario."""

import dataclasses
import numbers
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..errors import ScenarioError
from .context import Context, Reported
from .machines import with_guides
from .quantities import NAMED_LEAVES
from .schema import DOCUMENT, MAX_PARTS, PART_TABLES, Scenario
from .source import Source
from .text import composed, shown, suggestion
from .validate import validate

_FORMAT = 1


def read_scenario(
    source: Source, overrides: Mapping[str, Any] | None = None, found: Mapping[str, float] = {}
) -> Scenario:
    """Read `source`, with `overrides` in place of the parameters of those names, and `found` in place of guesses."""
    document = source.document()
    _refuse_at_once(source, document)
    points, parameters = _table(document, "points"), _table(document, "parameters")
    overrides = _overrides(source, overrides or {}, parameters)
    parameters.update(overrides)

    sizes = Counter(len(place) for place in points.values() if isinstance(place, list) and len(place) in (2, 3))
    context = Context(source, sizes.most_common(1)[0][0] if sizes else 2, points)
    context.tables = {name: _table(document, name) for name in (*NAMED_LEAVES, *PART_TABLES, "answers")}
    context.define(parameters, overrides, found)
    if context.problems:
        parameters.clear()  # their mistakes are known; go on to find the others
    try:
        keys = DOCUMENT.read_keys(document, (), context)
    except Reported:
        keys = {}
    context.raise_problems()
    known = {name: quantity for name, quantity in context.parameters.items() if quantity and quantity.has_unit}
    dimensions = {name: quantity.dimension for name, quantity in known.items()}
    if found:
        keys["parameters"] |= found
    scenario = Scenario(**keys, source=source, overrides=overrides, found=dict(found), parameter_dimensions=dimensions)
    validate(scenario, context)
    context.raise_problems()
    _warn_of_slips(scenario, context)
    finished = dataclasses.replace(with_guides(scenario), warnings=tuple(context.warnings))
    vars(finished).update(parts_at=scenario.parts_at, table_of=scenario.table_of)  # guides change nothing in these
    return finished


def _refuse_at_once(source: Source, document: dict[str, Any]) -> None:
    """Where reading on would only give a flood of messages, or take long."""
    for key, value in document.items():
        if key.lower() == "format" and isinstance(value, int) and value > _FORMAT:
            raise source.error((key,), f"this simdyn reads format {_FORMAT}, not {shown(value)}. Upgrade simdyn.")
    if not _table(document, "points"):
        alike = [key for key in document if suggestion(key, ["points"], may_list=False) and key.lower() != "points"]
        alike = [key for key in alike if key.lower() != "joints"]
        hint = f"Did you mean [points] for [{alike[0]}]?" if alike else "Add a [points] table, such as A = [0, 0]."
        raise source.error((*alike, "points")[:1], f"there are no points. {hint}")
    if sum(len(_table(document, table)) for table in PART_TABLES) > MAX_PARTS:
        raise source.error((), f"there are more parts than the limit of {MAX_PARTS:,}.")


def _overrides(source: Source, given: Mapping[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """As plain numbers and strings, which a result file can hold."""
    overrides, problems = {}, []
    for written, value in given.items():
        name = composed(str(written))
        if name not in parameters:
            hint = suggestion(name, parameters) or " Define it under [parameters]."
            problems.append(f"{source.name}: there is no parameter {shown(name)} to set.{hint}")
        if getattr(value, "shape", None) == ():
            value = value.item()
        if isinstance(value, numbers.Real) and not isinstance(value, int):
            value = float(value)
        overrides[name] = composed(value) if isinstance(value, str) else value
    if problems:
        raise ScenarioError(*problems)
    return overrides


def _warn_of_slips(scenario: Scenario, context: Context) -> None:
    for name in scenario.parameters:
        if name.lower() == "gravity" and name not in context.used_parameters:
            cause = "nothing uses this parameter. To set the gravity, put it at the top of the file, above all tables."
            context.warn(("parameters", name), cause)
    for text in (scenario.title, scenario.description, *scenario.points, *scenario.parts):
        # What Cyrillic, Greek or Chinese text in its own code page looks like in Windows-1252.
        if not text.isascii() and any(len(set(run)) > 3 for run in re.findall("[\xa1-\xff]{5,}", text)):
            context.warn((), f"{shown(text)} looks like text in another code page. Save the file as UTF-8.")
            return


def _table(document: dict[str, Any], name: str) -> dict[str, Any]:
    return next((value for key, value in document.items() if key.lower() == name and isinstance(value, dict)), {})
