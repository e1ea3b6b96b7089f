"""From a source to a validated scenario."""

import dataclasses
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..errors import ScenarioError
from .context import Context, Reported
from .schema import DOCUMENT, Scenario
from .source import Source
from .text import shown, suggestion
from .validate import validate


def read_scenario(source: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read `source`, with `overrides` in place of the parameters of those names."""
    document = source.document()
    points, parameters = _table(document, "points"), _table(document, "parameters")
    if not points:
        raise source.error(("points",), "there are no points. Add a [points] table, such as A = [0, 0].")
    overrides = {name: value.item() if hasattr(value, "item") else value for name, value in (overrides or {}).items()}
    for name in overrides:
        if name not in parameters:
            hint = suggestion(str(name), parameters) or " Define it under [parameters]."
            raise ScenarioError(f"{source.name}: there is no parameter {shown(name)} to set.{hint}")
    parameters.update(overrides)

    sizes = Counter(len(place) for place in points.values() if isinstance(place, list) and len(place) in (2, 3))
    context = Context(source, sizes.most_common(1)[0][0] if sizes else 2, points)
    context.define(parameters)
    if context.problems:
        parameters.clear()  # their mistakes are known; go on to find the others
    try:
        keys = DOCUMENT.read_keys(document, (), context)
    except Reported:
        keys = {}
    context.raise_problems()
    scenario = Scenario(**keys, source=source, overrides=overrides)
    validate(scenario, context)
    context.raise_problems()
    return dataclasses.replace(scenario, warnings=tuple(context.warnings))


def _table(document: dict[str, Any], name: str) -> dict[str, Any]:
    return next((value for key, value in document.items() if key.lower() == name and isinstance(value, dict)), {})
