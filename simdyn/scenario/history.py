"""Factors over time, from two-column tables and PEER records."""

import io
import os
import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from .table import PLAIN_NUMBER, finite, read_table
from .text import LARGEST, Invalid, composed, plain, read_file, shown, suggestion

_NUMBER = f"({PLAIN_NUMBER.pattern})"


@dataclass(frozen=True, eq=False)
class History:
    """Linear between rows and 0 outside them; a time that stands twice is a jump."""

    times: np.ndarray
    factors: np.ndarray
    path: str | None = None  # as the scenario writes it


def from_rows(table: np.ndarray, path: str | None = None) -> History:
    """A history from rows of row number, time and factor."""
    if len(table) < 2:
        raise Invalid("needs at least two rows, each a time and a factor.")
    rows, times, factors = table.T
    for at in np.flatnonzero(abs(table).max(axis=1) > LARGEST)[:1]:
        raise Invalid(f"row {rows[at]:.0f}: {abs(table[at]).max():g} is beyond the limit of {LARGEST:g}.")
    for at in np.flatnonzero(times[1:] < times[:-1])[:1] + 1:
        cause = f"the time {times[at]:g} comes after {times[at - 1]:g}. The first column holds the times, in order."
        raise Invalid(f"row {rows[at]:.0f}: {cause}")
    for at in np.flatnonzero(
        (times[2:] == times[:-2]) & (factors[1:-1] != factors[2:]) & (factors[1:-1] != factors[:-2])
    )[:1]:
        cause = f"the time {times[at]:g} stands three times, but a jump takes two. Were digits or a column lost?"
        raise Invalid(f"row {rows[at + 2]:.0f}: {cause}")
    return History(times.copy(), factors.copy(), path)


def read_history(written: str, folder: Path, warn: Callable[[str], None]) -> History:
    name = shown(written, 200)
    try:
        text = plain(read_file(_find(written, folder)))
        table = _peer_record(text)
        return from_rows(read_table(text, lambda cause: warn(f"{name} {cause}")) if table is None else table, written)
    except Invalid as error:
        raise Invalid(f"{name} {error}") from None


def _find(written: str, folder: Path) -> Path:
    """Also where the path was written on a system that ignores letter case, or how accents are stored."""
    if not written.isprintable() and min(written) < " ":
        raise Invalid("holds a control character, as from a backslash that was read as an escape. Write / instead.")
    path = folder
    for name in Path(os.path.expanduser(written.strip().replace("\\", "/"))).parts:
        if not os.path.lexists(path / name):
            try:
                present = sorted(os.listdir(path))
            except (OSError, ValueError):
                present = []
            alike = [other for other in present if composed(other).casefold() == composed(name).casefold()]
            if len(alike) != 1:
                hint = suggestion(name, present, may_list=False) or " Paths start from the scenario's folder."
                raise Invalid(f"cannot be read: there is no {shown(name)} in {path}.{hint}")
            name = alike[0]
        path /= name
    return path


def _peer_record(text: str) -> np.ndarray | None:
    """None for any other file."""
    lines = enumerate(io.StringIO(text), 1)
    for header, line in islice(lines, 10):  # noqa: B007 (both are used after the loop)
        if "NPTS" in line[:200].upper() and not line.startswith("#"):
            break
    else:
        return None
    count, step = _peer_sizes(line[:200].upper())
    if not (count >= 0 and count.is_integer() and 0 < step < LARGEST):
        raise Invalid(f'row {header}: {shown(line.strip())} does not give the sizes as in "NPTS= 2000, DT= .0100".')
    rows, values = array("d"), array("d")
    for row, line in lines:
        # In columns of fixed width, a minus sign may follow the last value without a space.
        for cell in () if line.startswith("```") else re.sub(r"(?<=\d)-", " -", line).split():
            value = finite(cell) if PLAIN_NUMBER.fullmatch(cell) else None
            if value is None:
                raise Invalid(f"row {row}: {shown(cell)} is not a number.")
            rows.append(row)
            values.append(value)
    if len(values) < count or any(values[int(count) :]):  # the last line may be filled up with zeros
        raise Invalid(f"row {header}: announces {count:g} values, but {len(values)} follow.")
    return np.column_stack((rows, step * np.arange(len(values)), values))[: int(count)]


def _peer_sizes(header: str) -> tuple[float, float]:
    """From "NPTS= 2000, DT= .01 SEC", or the older "2000 .01 NPTS, DT"."""
    named = [re.search(rf"{name}\s*[=:]\s*{_NUMBER}(?!,\d)", header) for name in ("NPTS", "DT")]
    older = re.match(rf"\s*{_NUMBER}[\s,]+{_NUMBER}\s+NPTS", header)
    count, step = older.groups() if older else (found[1] if found else "-1" for found in named)
    return finite(count) or 0.0, finite(step) or 0.0
