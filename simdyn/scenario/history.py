"""Factors over time, from two-column tables and PEER records."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .text import Invalid, plain, read_file, shown


@dataclass(frozen=True, eq=False)
class History:
    """Linear between rows and 0 outside them; a time that stands twice is a jump."""

    times: np.ndarray
    factors: np.ndarray
    path: str | None = None  # as the scenario writes it


def from_rows(rows: list[tuple[int, float, float]], path: str | None = None) -> History:
    """A history from (row number, time, factor)."""
    if len(rows) < 2:
        raise Invalid("needs at least two rows, each a time and a factor.")
    for (_, earlier, _), (number, time, _) in zip(rows, rows[1:], strict=False):
        if time < earlier:
            raise Invalid(f"row {number}: the time {time:g} comes after {earlier:g}. Sort the rows by time.")
    table = np.array(rows, float)
    return History(table[:, 1].copy(), table[:, 2].copy(), path)


def read_history(written: str, folder: Path) -> History:
    try:
        lines = plain(read_file(folder / written.replace("\\", "/"))).split("\n")
        header = next((n for n, line in enumerate(lines[:10]) if re.search(r"NPTS", line, re.IGNORECASE)), None)
        return from_rows(_table(lines) if header is None else _peer_record(lines, header), written)
    except Invalid as error:
        raise Invalid(f'"{written}" {error}') from None


def _number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = line.split() if separator == " " else next(csv.reader([line], delimiter=separator), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells if cell.strip()]


def _table(lines: list[str]) -> list[tuple[int, float, float]]:
    def pairs(separator: str) -> int:
        rows = (_cells(line, separator) for line in lines[:200])
        return sum(len(row) == 2 and None not in map(_number, row) for row in rows)

    separator = max(";\t ,", key=pairs)
    rows = []
    for number, line in enumerate(lines, 1):
        cells = _cells(line, separator)
        if not cells or cells[0].startswith("#"):
            continue
        values = [value for value in map(_number, cells) if value is not None]
        if len(cells) == len(values) == 2:
            rows.append((number, values[0], values[1]))
        elif rows or (len(cells) > 1 and _number(cells[0]) is not None):
            raise Invalid(f"row {number}: {shown(line)} is not a time and a factor.")
    return rows


def _peer_record(lines: list[str], header: int) -> list[tuple[int, float, float]]:
    number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?"
    sizes = [float(size) for size in re.findall(number, lines[header])]
    if len(sizes) < 2 or not 0 < sizes[1] < math.inf:
        raise Invalid(f"row {header + 1}: {shown(lines[header])} does not give NPTS and DT.")
    rows: list[tuple[int, float, float]] = []
    for row, line in enumerate(lines[header + 1 :], header + 2):
        for cell in re.sub(r"(?<=\d)-", " -", line).split():
            value = _number(cell)
            if value is None:
                raise Invalid(f"row {row}: {shown(cell)} is not a number.")
            rows.append((row, len(rows) * sizes[1], value))
    if len(rows) < sizes[0] or any(value for _, _, value in rows[max(int(sizes[0]), 0) :]):
        raise Invalid(f"row {header + 1}: announces {sizes[0]:g} values, but {len(rows)} follow.")
    return rows[: int(sizes[0])]
