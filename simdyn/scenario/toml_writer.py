"""A scenario dict as TOML text, so that every result can carry its scenario."""

import json
import numbers
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .text import MAX_DEPTH, Invalid, shown


def to_toml(document: Mapping[str, Any]) -> str:
    tables = {name: value for name, value in document.items() if isinstance(value, Mapping)}
    lines = _entries({name: value for name, value in document.items() if name not in tables}, ())
    for name, table in tables.items():
        lines += ["", f"[{_key(name)}]", *_entries(table, (name,))]
    return "\n".join(lines).lstrip("\n") + "\n"


def _entries(table: Mapping[Any, Any], place: tuple[Any, ...]) -> list[str]:
    return [f"{_key(name)} = {_value(value, (*place, name))}" for name, value in table.items() if value is not None]


def _key(name: object) -> str:
    if not isinstance(name, str):
        raise Invalid(f"the key {shown(name)} must be a string.")
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _string(name)


def _string(text: str) -> str:
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: Any, place: tuple[Any, ...]) -> str:
    if len(place) > MAX_DEPTH:
        raise Invalid(f"{place[0]}: lists and tables nest deeper than the limit of {MAX_DEPTH}.")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value) if abs(value) < 10**300 else "inf"
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return _string(os.fsdecode(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value, place)) + " }"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(_value(item, (*place, index)) for index, item in enumerate(value)) + "]"
    raise Invalid(f"{'.'.join(map(str, place))}: {shown(value)} is no number, string, list or dict.")
