"""The kinds of value that a key can take. Each reads a TOML value and describes itself as JSON Schema."""

import dataclasses
import functools
import math
import re
from dataclasses import dataclass
from typing import Any, Protocol

from . import units
from .context import Context, Reported
from .expression import Quantity
from .source import Place
from .terms import misread_units
from .text import LARGEST, Invalid, keyboard, listed, shown, suggestion

Schema = dict[str, Any]

_DIVIDES = re.compile(r"/\s*+[\d.,]++\s*+([^\W\d]++|°)\s*+$")  # "1/2 m", which is 1/(2 m)
_MISPLACED = " It belongs at the top of the file, above the first [table]."
_UNNAMED_GROUPS = (
    "energy",
    "momentum",
    "structure",
    "modes",
    "damped",
    "buckling",
    "collapse",
    "events",
    "checks",
    "statistics",
)


class Kind(Protocol):
    def read(self, value: Any, place: Place, context: Context) -> Any: ...

    def schema(self) -> Schema: ...


def key(kind: Kind, default: Any = dataclasses.MISSING, doc: str = "") -> Any:
    """Declare a dataclass field as a scenario key."""
    metadata = {"kind": kind, "doc": doc}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=dict, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Scalar:
    dimension: units.Dimension | None = units.NUMBER
    sign: str = ""  # "positive", "non-negative" or any
    variables: str = ""
    nan: bool = False
    reads: str = ""  # where it may read the motion: the kind of its owner, as `ForceScope` names it

    def read(self, value: Any, place: Place, context: Context) -> Any:
        is_bare = type(value) in (float, int) and self.dimension != units.ANGLE
        if is_bare and (1 / LARGEST if self.sign else -LARGEST) <= value <= LARGEST:  # as most of a large model's are
            return float(value)
        if self.nan and str(value).strip().lower() == "nan":
            return math.nan
        quantity = context.quantity(
            value, tuple(self.variables), context.force_scope(self.reads) if self.reads else None
        )
        self._check_dimension(value, quantity)
        if self.dimension and (misread := misread_units(quantity.summands, self.dimension)):
            reading = listed([f'"{unit}" is read as the unit {units.spelled_out(unit)}' for unit in misread])
            mend = 'If you mean the name, put " * " or " / " before it, with the spaces.'
            context.warn(
                place, f"in {shown(value)}, {reading}, so this may not be {units.describe(self.dimension)}. {mend}"
            )
        number = quantity.value
        if self.dimension == units.ANGLE and quantity.is_large_bare_angle:
            context.warn(place, f'{shown(value)} is taken as radians. For degrees, write "{number:g} deg".')
        elif (angle := quantity.large_angle) and angle not in context.large_angles:
            context.large_angles.add(angle)
            context.warn(
                place, f'in {shown(value)}, {angle:g} is taken as radians. For degrees, write "{angle:g} deg".'
            )
        if quantity.dimension == (0, 0, 0, -1) and (unit := _DIVIDES.search(value)) and unit[1] != "rad":
            context.warn(place, f'{shown(value)} divides by an angle. For a part of one, write "45 deg/2".')
        if not isinstance(number, float):
            return number
        if abs(number) > LARGEST:
            raise Invalid(f"{shown(value)} is beyond the limit of {LARGEST:g}.")
        if (self.sign and number < 0) or (self.sign == "positive" and number < 1 / LARGEST):
            raise Invalid(f"must be {self.sign}, not {shown(value)}.")
        return number

    def _check_dimension(self, value: Any, quantity: Quantity) -> None:
        given, wanted = quantity.dimension, self.dimension
        if given and wanted and not units.fits(given, wanted):
            hint = (
                ' A unit binds to the number before it: write "1 m/2", not "1/2 m".' if _DIVIDES.search(value) else ""
            )
            hint = hint or units.mass_or_weight_hint(given, wanted, quantity.unit_words)
            raise Invalid(f"{shown(value)} is {units.describe(given)}, not {units.describe(wanted)}.{hint}")
        if wanted == units.ANGULAR_SPEED and quantity.in_hertz and not (quantity.has_pi or (given and given[3])):
            raise Invalid(f"{shown(value)} could mean turns or radians a second. Use rpm or rad/s, or write 2*pi*f.")

    def schema(self) -> Schema:
        return {"type": ["number", "string"]}


@dataclass(frozen=True)
class Count:
    least: int
    most: int

    def read(self, value: Any, place: Place, context: Context) -> int:
        number = Scalar().read(value, place, context)
        if abs(number - round(number)) > 1e-9 or number < self.least:
            raise Invalid(f"must be a whole number of at least {self.least}, not {shown(value)}.")
        if number > self.most:
            raise Invalid(f"{shown(value)} is beyond the limit: at most {self.most:,}.")
        return int(round(number))

    def schema(self) -> Schema:
        return {"type": ["integer", "string"], "minimum": self.least, "maximum": self.most}


@dataclass(frozen=True)
class Text:
    def read(self, value: Any, place: Place, context: Context) -> str:
        if not isinstance(value, str):
            raise Invalid(f"must be text in quotes, not {shown(value)}.")
        return value

    def schema(self) -> Schema:
        return {"type": "string"}


class ResultPath(Text):
    """The format's own words in it match in any letter case; the user's names do not."""

    def read(self, value: Any, place: Place, context: Context) -> str:
        group, *rest = super().read(value, place, context).strip().strip("/").split("/")
        if rest and group.lower() == "linear":
            rest[0] = rest[0].upper()
        elif rest and group.lower() in _UNNAMED_GROUPS:
            rest[0] = rest[0].lower()
        elif len(rest) > 1:
            is_force = re.match(r"[nqm][xyz]?(_|$)", rest[-1], re.IGNORECASE)
            rest[-1] = rest[-1].capitalize() if is_force else rest[-1].lower()
        return "/".join((group.lower(), *rest))


@dataclass(frozen=True)
class Flag:
    def read(self, value: Any, place: Place, context: Context) -> bool:
        if str(value).lower() not in ("true", "false"):
            raise Invalid(f"must be true or false, not {shown(value)}.")
        return str(value).lower() == "true"

    def schema(self) -> Schema:
        return {"type": "boolean"}


class Word:
    def __init__(self, *words: str) -> None:
        self.words = {word.lower(): word for word in words}

    def read(self, value: Any, place: Place, context: Context) -> str:
        word = keyboard(Text().read(value, place, context)).strip().lower()
        if word not in self.words:
            raise Invalid(f"unknown word {shown(value)}.{suggestion(word, self.words.values())}")
        return self.words[word]

    def schema(self) -> Schema:
        return {"enum": list(self.words.values())}


@dataclass(frozen=True)
class PointName:
    def read(self, value: Any, place: Place, context: Context) -> str:
        name = value if type(value) is str else Text().read(value, place, context)
        if name not in context.points:
            raise Invalid(f"unknown point {shown(name)}.{suggestion(name, context.points)} Define it under [points].")
        return name

    def schema(self) -> Schema:
        return {"type": "string"}


@dataclass(frozen=True)
class Items:
    item: Kind
    least: int = 0
    most: int | None = None

    def read(self, value: Any, place: Place, context: Context) -> tuple[Any, ...]:
        if isinstance(value, dict) and isinstance(self.item, Table):
            raise Invalid(f"is a list of tables. Head each with double brackets: [[{'.'.join(map(str, place))}]].")
        if not isinstance(value, list):
            raise Invalid(f"must be a list in square brackets, not {shown(value)}.")
        if not self.least <= len(value) <= (self.most or len(value)):
            bounds = f"{self.least} to {self.most}" if self.most else f"at least {self.least}"
            wanted = self.least if self.least == self.most else bounds
            raise Invalid(f"needs {wanted} values, but {shown(value)} has {len(value)}.")
        return tuple(context.read_all([(self.item, item, (*place, index)) for index, item in enumerate(value)]))

    def schema(self) -> Schema:
        most = {"maxItems": self.most} if self.most else {}
        return {"type": "array", "items": self.item.schema(), "minItems": self.least, **most}


@dataclass(frozen=True)
class Vector:
    """One value for each of the model's axes."""

    component: Scalar

    def read(self, value: Any, place: Place, context: Context) -> tuple[Any, ...]:
        if not isinstance(value, list) or len(value) != context.dimension:
            model = "planar" if context.dimension == 2 else "spatial"
            raise Invalid(f"needs {context.dimension} coordinates in this {model} model, not {shown(value)}.")
        return tuple([self.component.read(item, place, context) for item in value])

    def schema(self) -> Schema:
        return Items(self.component, 2, 3).schema()


@dataclass(frozen=True)
class Direction:
    """A vector of any length but zero, read as a unit vector."""

    any_dimension: bool = False

    def read(self, value: Any, place: Place, context: Context) -> tuple[float, ...]:
        kind = Items(Scalar(None), 2, 3) if self.any_dimension else Vector(Scalar(None))
        vector = kind.read(value, place, context)
        length = math.hypot(*vector)
        if length == 0:
            raise Invalid(f"{shown(value)} has no length, and so no direction.")
        return tuple(component / length for component in vector)

    def schema(self) -> Schema:
        return Vector(Scalar()).schema()


@dataclass(frozen=True)
class Turning:
    """A number in the plane and a vector in space; read as a vector of three in both."""

    component: Scalar

    def read(self, value: Any, place: Place, context: Context) -> tuple[Any, ...]:
        if context.dimension == 3:
            return Vector(self.component).read(value, place, context)
        return 0.0, 0.0, self.component.read(value, place, context)

    def schema(self) -> Schema:
        return OneOrList(self.component, Vector(self.component)).schema()


@dataclass(frozen=True)
class OneOrList:
    one: Kind
    several: Kind

    def read(self, value: Any, place: Place, context: Context) -> Any:
        return (self.several if isinstance(value, list) else self.one).read(value, place, context)

    def schema(self) -> Schema:
        return {"anyOf": [self.one.schema(), self.several.schema()]}


@dataclass(frozen=True)
class Names:
    """One name or a list of them; read as a tuple."""

    def read(self, value: Any, place: Place, context: Context) -> tuple[str, ...]:
        return Items(Text(), 1).read(value if isinstance(value, list) else [value], place, context)

    def schema(self) -> Schema:
        return OneOrList(Text(), Items(Text(), 1)).schema()


@dataclass(frozen=True)
class Named:
    """A table whose keys are the user's names, or points."""

    entry: Kind
    of_points: bool = False

    def read(self, value: Any, place: Place, context: Context) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise Invalid(f"must be a table of names, not {shown(value)}. Head it with single brackets.")
        if isinstance(self.entry, Table) and not self.of_points:
            for name, entry in value.items():
                if not isinstance(entry, dict) and name.lower() in _fields(self.entry.record) and not self.entry.short:
                    raise Invalid(f'"{name}" belongs to an entry with a name. Head each as in [{place[-1]}.NAME].')
        kind_of_name = PointName() if self.of_points else _NewName()
        names = [(kind_of_name, name, (*place, name)) for name in value]
        entries = [(self.entry, entry, (*place, name)) for name, entry in value.items()]
        return dict(zip(value, context.read_all(entries + names), strict=False))

    def schema(self) -> Schema:
        return {"type": "object", "additionalProperties": self.entry.schema()}


class _NewName(Text):
    def read(self, value: Any, place: Place, context: Context) -> str:
        if "/" in value or value.strip() in ("", ".", "..") or min(value) < " ":
            raise Invalid(f'{shown(value)} cannot be a name: it needs a visible letter, and holds no "/".')
        return str(value)


@functools.cache
def _fields(record: type) -> dict[str, dataclasses.Field[Any]]:
    return {field.name.lower(): field for field in dataclasses.fields(record) if field.metadata}


@dataclass(frozen=True)
class Table:
    """A table with the keys of a dataclass. A value that is no table stands for the key `short`."""

    record: type
    short: str | None = None

    def read(self, value: Any, place: Place, context: Context) -> Any:
        return self.record(**self.read_keys(value, place, context))

    def read_keys(self, value: Any, place: Place, context: Context) -> dict[str, Any]:
        if not isinstance(value, dict):
            if not self.short:
                raise Invalid(f"must be a table with keys, not {shown(value)}.")
            value = {self.short: value}
        fields, given, before = _fields(self.record), {}, len(context.problems)
        for written, entry in value.items():
            name = written.lower()
            if name not in fields:
                known = [field.name for field in fields.values()]
                hint = _MISPLACED if name in ("title", "description", "gravity") else suggestion(written, known)
                context.refuse((*place, written), f"unknown key {shown(written)}.{hint}")
            elif fields[name].name in given:
                context.refuse((*place, written), "stands twice, in different letter case.")
            else:
                given[fields[name].name] = (fields[name].metadata["kind"], entry, (*place, written))
        if len(context.problems) == before:
            for name in self.required:
                if name not in given:
                    context.refuse(place, f'the key "{name}" is missing.')
        values = context.read_all(given.values())
        if len(context.problems) > before:
            raise Reported
        return dict(zip(given, values, strict=True))

    @functools.cached_property
    def kinds(self) -> dict[str, Kind]:
        return {field.name: field.metadata["kind"] for field in _fields(self.record).values()}

    @functools.cached_property
    def required(self) -> list[str]:
        fields = _fields(self.record).values()
        return [field.name for field in fields if field.default is field.default_factory is dataclasses.MISSING]

    def schema(self) -> Schema:
        properties = {
            field.name: {**field.metadata["kind"].schema(), "description": field.metadata["doc"]}
            for field in _fields(self.record).values()
        }
        table = {
            "type": "object",
            "properties": properties,
            "required": self.required,
            "additionalProperties": False,
        }
        return {"anyOf": [table, properties[self.short]]} if self.short else table
