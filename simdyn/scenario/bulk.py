"""Reads the long tables of a large model key by key, for all entries at once.

That works where all values are bare numbers and known points, which can draw no message. Any other table is read entry
by entry, as its kinds say.
"""

from collections.abc import Callable
from itertools import chain, islice, repeat
from typing import Any

from . import units
from .context import Context
from .kinds import Items, Kind, Named, PointName, Scalar, Table, Vector
from .source import Place
from .text import LARGEST

_MANY = 20  # entries


class _NotPlain(Exception):
    pass


class Many(Named):
    """A table of the user's names that may be long."""

    def read(self, value: Any, place: Place, context: Context) -> dict[str, Any]:
        try:
            _require(type(value) is dict and len(value) >= _MANY)
            letters = "".join(value)
            _require(letters.isprintable() and "/" not in letters and {"", ".", ".."}.isdisjoint(map(str.strip, value)))
            return dict(zip(value, _read(self.entry, list(value.values()), context), strict=True))
        except _NotPlain:
            return super().read(value, place, context)


def _require(condition: bool) -> None:
    if not condition:
        raise _NotPlain


def _read(kind: Kind, values: list[Any], context: Context) -> list[Any]:
    _require(type(kind) in _READERS)
    return _READERS[type(kind)](kind, values, context)


def _scalars(kind: Scalar, values: list[Any], context: Context) -> list[float]:
    _require(kind.dimension != units.ANGLE and set(map(type, values)) <= {int, float})
    least = 1 / LARGEST if kind.sign == "positive" else 0.0 if kind.sign else -LARGEST
    numbers = [float(value) for value in values if least <= value <= LARGEST]
    _require(len(numbers) == len(values))
    return numbers


def _point_names(kind: PointName, values: list[Any], context: Context) -> list[Any]:
    """As the strings that the points have themselves, which later look-ups find at once."""
    _require(set(map(type, values)) <= {str})
    names = list(map(dict(zip(context.points, context.points, strict=True)).get, values))
    _require(all(names))
    return names


def _lists(item: Kind, least: int, most: int | None, values: list[Any], context: Context) -> list[tuple[Any, ...]]:
    _require(set(map(type, values)) <= {list})
    sizes = set(map(len, values))
    _require(all(least <= size <= (most or size) for size in sizes))
    items = iter(_read(item, list(chain.from_iterable(values)), context))
    if len(sizes) == 1 and 0 not in sizes:
        return list(zip(*[items] * sizes.pop(), strict=True))
    return [tuple(islice(items, len(value))) for value in values]


def _tables(kind: Table, values: list[Any], context: Context) -> list[Any]:
    if dict not in set(map(type, values)):
        return _records(kind, {kind.short: values}, len(values), context)
    entries = [value if type(value) is dict else {kind.short: value} for value in values]
    keys_of = list(map(tuple, entries))
    alike: dict[tuple[Any, ...], list[dict[Any, Any]]] = {keys: [] for keys in dict.fromkeys(keys_of)}
    for keys, entry in zip(keys_of, entries, strict=True):
        alike[keys].append(entry)
    records = {
        keys: iter(_records(kind, {key: [entry[key] for entry in some] for key in keys}, len(some), context))
        for keys, some in alike.items()
    }
    return list(map(next, map(records.__getitem__, keys_of)))


def _records(kind: Table, columns: dict[Any, list[Any]], count: int, context: Context) -> list[Any]:
    """Without `__init__`, which would copy every default from the class into each record."""
    _require(set(kind.required) <= columns.keys() <= kind.kinds.keys())
    records: list[Any] = list(map(object.__new__, repeat(kind.record, count)))
    for key, column in columns.items():
        list(map(object.__setattr__, records, repeat(key), _read(kind.kinds[key], column, context)))
    for record in records if hasattr(kind.record, "__post_init__") else ():
        record.__post_init__()
    return records


_READERS: dict[type, Callable[[Any, list[Any], Context], list[Any]]] = {
    Scalar: _scalars,
    PointName: _point_names,
    Items: lambda kind, values, context: _lists(kind.item, kind.least, kind.most, values, context),
    Vector: lambda kind, values, context: _lists(kind.component, context.dimension, context.dimension, values, context),
    Table: _tables,
}
