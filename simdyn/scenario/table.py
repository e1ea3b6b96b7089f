"""Two columns of numbers, as spreadsheets and programs save them."""

import csv
import io
import math
import re
from array import array
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from .text import Invalid, shown

PLAIN_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[EeDd][-+]?\d++)?", re.ASCII)

_SEPARATORS = ";\t|, "
_LONGEST_ROW = 10_000
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)  # 1,250 has decimals or thousands
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*+)?", re.ASCII)
_TIME_HEADING = re.compile(r"(?:t|time|zeit|temps|tiempo|tempo)(?![^\W_])", re.IGNORECASE)
_OTHER_TIME_UNIT = re.compile(r"(?<![^\W_])(?:ms|[uµ]s|min|h)(?![^\W_])")


class _Numbers:
    """Reads cells, and learns from the clear ones what a point and a comma mean in this table."""

    def __init__(self) -> None:
        self.decimal_marks: set[str] = set()
        self.group_marks: set[str] = set()

    def read(self, cell: str) -> float | None:
        """A cell such as 1,250 is taken to have decimals."""
        if PLAIN_NUMBER.fullmatch(pointed := cell.replace(",", ".")):
            if "." in pointed and not _EITHER.fullmatch(cell):
                self.decimal_marks.add("," if "," in cell else ".")
        elif grouped := _GROUPED.fullmatch(cell):
            self.group_marks.add(grouped[1])
            self.decimal_marks.update(grouped[2] or "")
            pointed = cell.replace(grouped[1], "").replace(",", ".")
        else:
            return None
        return finite(pointed)

    def has_thousands(self, row: int, cell: str, separator: str) -> bool:
        mark = cell[-4]
        if mark in self.group_marks:
            if mark not in self.decimal_marks:
                return True
        elif self.decimal_marks == {mark} or (mark == "." and separator != ";" and not self.decimal_marks):
            return False
        raise Invalid(
            f"row {row}: the {'point' if mark == '.' else 'comma'} in {cell} could mark decimals or thousands. "
            f"Write {cell}0 or {cell.replace(mark, '')}, or save the table without thousands marks."
        )


def finite(number: str) -> float | None:
    """The value of what matches `PLAIN_NUMBER`."""
    value = float(number.lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def _is_number(cell: str) -> bool:
    return _Numbers().read(cell) is not None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for row, line in enumerate(io.StringIO(text), 1):
        if len(line) > _LONGEST_ROW:
            raise Invalid(f"row {row}: {shown(line)} is longer than the limit of {_LONGEST_ROW} characters.")
        start = line.lstrip()
        if start and not (start.startswith("```") or re.match(r"#(?![A-Z/0]+[!?]|N/?[AV]\b|#+[,;\t])", start)):
            yield row, line.rstrip()  # a spreadsheet's #VALUE! is no comment


def _cells(line: str, separator: str) -> dict[int, str]:
    """Those that are not empty, by column."""
    if separator == " ":
        cells = [cell.strip('"') for cell in line.split()]
    elif '"' in line:
        cells = next(csv.reader([line.replace("\0", "?")], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return {column: cell for column, cell in enumerate(map(str.strip, cells)) if cell}


def _is_data(cells: dict[int, str]) -> bool:
    return len(cells) > 1 and all(map(_is_number, islice(cells.values(), 2)))


def _separator(text: str) -> str:
    """A semicolon or tab between two numbers is certain; a comma or space may also stand inside of one."""
    lines = [line for _, line in islice(_lines(text), 300)]
    counts = {mark: sum(_is_data(_cells(line, mark)) for line in lines) for mark in _SEPARATORS}
    if counts["\t"] < counts[" "]:
        del counts["\t"]  # both are used to line the columns up
    prefers_comma = not counts[" "] or any(re.match(r"\s*[-+\d.]+, ", line) for line in lines)
    rivals = ", " if prefers_comma else " ,"  # the first wins a tie
    return next((mark for mark in ";\t|" if counts.get(mark)), max(rivals, key=counts.__getitem__))


def read_table(text: str, warn: Callable[[str], None]) -> np.ndarray:
    """Row number, time and factor for each row. Headings stand above the first row, and notes may stand beside."""
    separator, numbers = _separator(text), _Numbers()
    table, doubtful = array("d"), []
    columns: list[int] = []
    above: tuple[int, dict[int, str]] = (0, {})
    for row, line in _lines(text):
        if not (cells := _cells(line, separator)):
            continue
        if not columns:
            if not _is_data(cells):
                above = row, cells
                continue
            columns = _columns(list(cells)[:2], *above, warn)
        table.append(row)
        for column, role in zip(columns, ("time", "factor"), strict=True):
            cell = cells.pop(column, "")
            if (value := numbers.read(cell)) is None:
                cause = f"the {role} {shown(cell)} is not a plain number" if cell else f"the {role} is missing"
                raise Invalid(f"row {row}: in {shown(line)}, {cause}. Mend the row, or put # before it.")
            if _EITHER.fullmatch(cell):
                doubtful.append((len(table), row, cell))
            table.append(value)
        if any(map(_is_number, cells.values())):
            commas = " Where commas separate, no number may hold one." * (separator == ",")
            raise Invalid(f"row {row}: {shown(line)} has more than two numbers. Keep only time and factor.{commas}")
    if not columns:
        last = f" Row {above[0]} is {shown(separator.join(above[1].values()))}." if above[0] else ""
        raise Invalid(f"has no row that starts with two numbers, a time and a factor.{last}")
    for index, row, cell in doubtful:
        if numbers.has_thousands(row, cell, separator):
            table[index] = round(table[index] * 1000)
    return np.array(table).reshape(-1, 3)


def _columns(columns: list[int], row: int, above: dict[int, str], warn: Callable[[str], None]) -> list[int]:
    """Those of time and factor, given what stands right above the first row of numbers."""
    headings = [above.get(column, "") for column in columns]
    if any(map(_is_number, headings)) or all(map(PLAIN_NUMBER.match, headings)):
        cells = " and ".join(map(shown, headings))
        raise Invalid(f"row {row}: {cells} are neither two numbers nor headings. Mend the row, or put # before it.")
    if _TIME_HEADING.match(headings[1]) and not _TIME_HEADING.match(headings[0]) and len(above) == 2:
        columns, headings = columns[::-1], headings[::-1]
    if _OTHER_TIME_UNIT.search(headings[0]):
        warn(f"has the heading {shown(headings[0])}, but its times are taken as seconds.")
    return columns
