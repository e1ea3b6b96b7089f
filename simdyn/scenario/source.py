"""A scenario's text, and where each key stands in it."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import ScenarioError
from .text import Invalid, read_file, shown
from .toml_writer import to_toml

Place = tuple[str | int, ...]

_KEY_PART = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_KEY = rf"{_KEY_PART}(?:[ \t]*\.[ \t]*{_KEY_PART})*"
_HEADER = re.compile(rf"\s*\[(\[?)\s*({_KEY})\s*\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_KEY})\s*=")


@dataclass(frozen=True)
class Source:
    """Where a scenario came from: `name` is for messages, and histories are found from `folder`."""

    name: str
    text: str
    folder: Path = Path()
    has_lines: bool = True
    histories: Mapping[str, Any] = field(default_factory=dict)  # tables that stand in for files, by written path

    @classmethod
    def from_file(cls, path: Path) -> "Source":
        try:
            return cls(str(path), read_file(path), path.absolute().parent)
        except Invalid as error:
            raise ScenarioError(f"{path}: {error}") from None

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Source":
        try:
            return cls("scenario", to_toml(document), Path.cwd(), has_lines=False)
        except Invalid as error:
            raise ScenarioError(f"scenario: {error}") from None

    def document(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text)
        except RecursionError:
            raise ScenarioError(f"{self.name}: brackets nest deeper than the limit of 100.") from None
        except ValueError as error:
            raise ScenarioError(self._syntax_message(str(error))) from None

    def message(self, place: Place, cause: str) -> str:
        """`cause` behind the file, line and key."""
        folded = tuple(str(part).lower() for part in place)
        exact = tuple(map(str, place))
        starts = (key[:size] for size in range(len(place), 0, -1) for key in (exact, folded))
        line = next((self._lines[start] for start in starts if start in self._lines), None)
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)[1:]
        return ": ".join(filter(None, (f"{self.name}:{line}" if line else self.name, key, cause)))

    def error(self, place: Place, cause: str) -> ScenarioError:
        return ScenarioError(self.message(place, cause))

    @cached_property
    def _lines(self) -> dict[tuple[str, ...], int]:
        lines: dict[tuple[str, ...], int] = {}
        table: tuple[str, ...] = ()
        entries: Counter[tuple[str, ...]] = Counter()
        for number, line in enumerate(self.text.split("\n") if self.has_lines else (), 1):
            if header := _HEADER.match(line):
                key = table = _split(header[2])
                if header[1]:
                    entries[key] += 1
                    key = table = (*key, str(entries[key] - 1))
            elif assignment := _ASSIGNMENT.match(line):
                key = table + _split(assignment[1])
            else:
                continue
            for size in range(1, min(len(key), 6) + 1):
                lines.setdefault(key[:size], number)
                lines.setdefault(tuple(part.lower() for part in key[:size]), number)
        return lines

    def _syntax_message(self, complaint: str) -> str:
        position = re.search(r" \(at line (\d+), column \d+\)", complaint)
        if not position:
            return f"{self.name}: not valid TOML: {complaint}."
        line = self.text.split("\n")[int(position[1]) - 1].strip()
        message = f"{self.name}:{position[1]}: not valid TOML at {shown(line)}: {complaint[: position.start()]}."
        if unquoted := re.fullmatch(r"([\w.-]+)\s*=\s*([^\"'\[{#]+?)\s*(#.*)?", line[:200]):
            message += f' Put units and expressions in quotes: {unquoted[1]} = "{unquoted[2]}"'
        return message


def _split(key: str) -> tuple[str, ...]:
    return tuple(part.strip("\"'") for part in re.findall(_KEY_PART, key))
