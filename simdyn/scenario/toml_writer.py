"""A scenario dict as TOML text, so that every result can carry its scenario."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from json.encoder import encode_basestring
from typing import Any

import numpy as np

from .text import MAX_DEPTH, Invalid, shown

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_HUGE = 10**300
_LISTS = (list, tuple, range)


def as_read(document: Mapping[str, Any]) -> dict[str, Any]:
    """What reading its text would give: only TOML's own types, and the tables last."""
    plain = _plain(document, ())
    return dict(sorted(plain.items(), key=lambda entry: isinstance(entry[1], dict)))


def text_of(plain: dict[str, Any]) -> str:
    """Of a document as it is read."""
    lines = []
    for name, value in plain.items():
        lines += ["", f"[{_key(name)}]", *_entries(value)] if isinstance(value, dict) else _entries({name: value})
    return "\n".join(lines).lstrip("\n").replace("\x7f", "\\u007f") + "\n"


def _are_plain(values: Iterable[Any]) -> bool:
    for value in values:
        if (kind := type(value)) is str:
            if not value.isascii():
                return False
        elif not (kind is float or kind is bool or (kind is int and abs(value) < _HUGE)):
            return False
    return True


def _is_plain_table(table: dict[Any, Any], levels_left: int) -> bool:
    """Whether it holds only plain values and lists of them, as the long tables of a large model do."""
    if levels_left < 2 or set(map(type, table)) != {str} or not "".join(table).isascii():
        return False
    return _are_plain([one for item in table.values() for one in (item if type(item) is list else (item,))])


def _plain(value: Any, place: tuple[Any, ...]) -> Any:
    if len(place) > MAX_DEPTH:
        raise Invalid(f"{place[0]}: lists and tables nest deeper than the limit of {MAX_DEPTH}.")
    if (kind := type(value)) is float or kind is bool or (kind is str and value.isascii()):
        return value
    if kind is int:
        return value if abs(value) < _HUGE else math.inf
    if kind is not dict and isinstance(value, _LISTS):
        if len(place) < MAX_DEPTH and _are_plain(value):
            return list(value)
        return [_plain(item, (*place, index)) for index, item in enumerate(value)]
    if kind is dict or isinstance(value, Mapping):
        if kind is dict and _is_plain_table(value, MAX_DEPTH - len(place)):
            return {name: item.copy() if type(item) is list else item for name, item in value.items()}
        return {_name(name): _plain(item, (*place, name)) for name, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic) and not isinstance(listed := value.tolist(), np.generic):
        return _plain(listed, place)
    if isinstance(value, int):
        return _plain(int(value), place)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value).encode(errors="replace").decode()
    raise Invalid(f"{'.'.join(map(str, place))}: {shown(value)} is no number, string, list or dict.")


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise Invalid(f"the key {shown(name)} must be a string.")
    return name if type(name) is str and name.isascii() else name.encode(errors="replace").decode()


def _entries(table: dict[str, Any]) -> list[str]:
    return [f"{_key(name)} = {_WRITERS[type(value)](value)}" for name, value in table.items()]


def _key(name: str) -> str:
    return name if (name.isidentifier() and name.isascii()) or _BARE_KEY.fullmatch(name) else encode_basestring(name)


_WRITERS: dict[type, Callable[[Any], str]] = {
    str: encode_basestring,
    int: repr,
    float: repr,
    bool: lambda value: repr(value).lower(),
    list: lambda items: "[" + ", ".join([_WRITERS[type(item)](item) for item in items]) + "]",
    dict: lambda table: "{ " + ", ".join(_entries(table)) + " }",
}
