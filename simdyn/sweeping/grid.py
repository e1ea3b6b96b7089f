"""The values that each varied parameter takes."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..errors import ScenarioError
from ..scenario import units
from ..scenario.context import Context
from ..scenario.expression import Quantity, parse
from ..scenario.schema import Scenario
from ..scenario.text import Invalid, shown, suggestion

MAX_RUNS = 1_000_000

Setting = float | str
"""A parameter's value as `--set` takes it."""

_UNIT_NAMES = {
    units.FORCE: "N",
    units.MOMENT: "N*m",
    units.IMPULSE: "N*s",
    units.FORCE_PER_LENGTH: "N/m",
    units.DAMPING: "N*s/m",
    units.TORSION_DAMPING: "N*m*s",
    (1, -1, -2, 0): "Pa",
    (1, 2, -3, 0): "W",
}


class Axis(NamedTuple):
    name: str
    unit: str
    values: list[float]  # in SI units
    settings: list[Setting]  # the same with their unit, so that the scenario can check its dimension


def read_axes(scenario: Scenario, vary: Mapping[str, Any]) -> list[Axis]:
    source = scenario.source
    if not isinstance(vary, Mapping) or not vary:
        raise ScenarioError(f'{source.name}: say what to vary, such as {{"L": "1 m:2 m:11"}}.')
    written = {key.lower(): table for key, table in source.document().items()}.get("parameters", {})
    context = Context(source)
    context.define(written | scenario.overrides)
    for name in vary:
        if name not in written:
            hint = suggestion(str(name), written) or " Define it under [parameters]."
            raise ScenarioError(f"{source.name}: there is no parameter {shown(name)} to vary.{hint}")
    axes = []
    for name, values in vary.items():
        try:
            axes.append(_AxisReader(context, list(vary)).read(name, values))
        except Invalid as error:
            raise ScenarioError(f"{source.name}: cannot vary {name}: {error}") from None
    if (runs := math.prod(len(axis.values) for axis in axes)) > MAX_RUNS:
        raise ScenarioError(f"{source.name}: {runs:,} runs are beyond the limit of {MAX_RUNS:,}.")
    return axes


class _AxisReader:
    def __init__(self, context: Context, varied: list[str]) -> None:
        self.context, self.varied = context, varied

    def read(self, name: str, given: Any) -> Axis:
        if isinstance(given, str) and ":" in given:
            quantities, values = self._range(given)
        else:
            if isinstance(given, Mapping | bytes) or not isinstance(given, Iterable):
                raise Invalid(f'give a list of values, or "START:STOP:COUNT", not {shown(given)}.')
            quantities = [self._quantity(item) for item in (_split(given) if isinstance(given, str) else given)]
            values = [_number(quantity) for quantity in quantities]
        if not values:
            raise Invalid("there are no values.")
        declared = self.context.parameters[name]
        with_unit = [quantity for quantity in quantities if quantity.has_unit]
        if with_unit and any(quantity.value and not quantity.has_unit for quantity in quantities):
            raise Invalid("some values have a unit and some have none. Give each its unit.")
        known = [q for q in (*with_unit, declared) if q and q.has_unit and q.dimension]
        for first, other in zip(known, known[1:], strict=False):
            if first.dimension and other.dimension and first.dimension[:3] != other.dimension[:3]:
                described = " and ".join(units.describe(dimension) for dimension in (first.dimension, other.dimension))
                raise Invalid(f"{described} do not go together.")
        unit = _si_unit(known[0]) if known else ""
        # The format has no way to write a fractional power of a unit.
        if not with_unit or not unit or "." in unit:
            return Axis(name, unit, values, list(values))
        return Axis(name, unit, values, [f"{value!r} {unit}" for value in values])

    def _range(self, text: str) -> tuple[list[Quantity], list[float]]:
        parts = text.split(":")
        if len(parts) != 3:
            raise Invalid(f'{shown(text)} is not START:STOP:COUNT, such as "1 m:2 m:11".')
        *ends, counted = map(self._quantity, parts)
        count = _number(counted)
        if counted.has_unit or count != round(count) or not 1 <= count <= MAX_RUNS:
            raise Invalid(f"the last of START:STOP:COUNT is the number of runs, a whole one from 1 to {MAX_RUNS:,}.")
        # In decimals, so that 0.1:0.5:5 has 0.3 and not 0.30000000000000004.
        start, stop = (Fraction(repr(_number(end))) for end in ends)
        step = (stop - start) / max(int(count) - 1, 1)
        return ends, [float(start + step * number) for number in range(int(count))]

    def _quantity(self, value: Any) -> Quantity:
        if isinstance(value, str):
            quantity = parse(value.strip(), self.context.parameters, self._look_up)
            return quantity._replace(has_unit=False) if quantity.dimension == units.NUMBER else quantity
        return self.context.quantity(value.tolist() if hasattr(value, "tolist") else value)

    def _look_up(self, name: str) -> Quantity:
        if name in self.varied:
            raise Invalid(f"{name} is varied itself. Vary a ratio under [parameters] instead.")
        return self.context.quantity(name)


def _number(quantity: Quantity) -> float:
    assert isinstance(quantity.value, float)  # it was parsed without variables
    return quantity.value


def _split(text: str) -> list[str]:
    """At the commas outside brackets."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if letter == "," and not depth:
            items.append("")
        else:
            items[-1] += letter
    return items


def _si_unit(quantity: Quantity) -> str:
    dimension = quantity.dimension or units.NUMBER
    if dimension == (0, 0, -1, 0):
        return "Hz" if quantity.in_hertz and not quantity.has_pi else "s^-1"
    if dimension in _UNIT_NAMES:
        return _UNIT_NAMES[dimension]
    powers = [(name, power) for name, power in zip(("kg", "m", "s", "rad"), dimension, strict=True) if power]
    text = ""
    for name, power in sorted(powers, key=lambda pair: pair[1] < 0):
        joint, power = ("", power) if not text else ("*" if power > 0 else "/", abs(power))
        text += joint + name + (f"^{power:g}" if power != 1 else "")
    return text
