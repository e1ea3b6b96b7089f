"""A scenario's text, and where each key stands in it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import ScenarioError
from .syntax import BadSyntax, Remark, Toml, is_plainly_read
from .text import Invalid, printable, read_file
from .toml_writer import as_read, text_of

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Source:
    """Where a scenario came from: `name` is for messages, and histories are found from `folder`."""

    name: str
    content: str
    folder: Path = Path()
    has_lines: bool = True
    histories: Mapping[str, Any] = field(default_factory=dict)  # tables that stand in for files, by `HistoryFile.label`
    is_json: bool = False  # a dict is kept so, which is far quicker to write than a text that few ask for

    @classmethod
    def from_file(cls, path: Path) -> "Source":
        try:
            return cls(str(path), read_file(path), path.absolute().parent)
        except Invalid as error:
            raise ScenarioError(f"{path}: {error}") from None

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Source":
        try:
            plain = as_read(document)
        except Invalid as error:
            raise ScenarioError(f"scenario: {error}") from None
        source = cls("scenario", json.dumps(plain, check_circular=False), Path.cwd(), has_lines=False, is_json=True)
        if is_plainly_read(source.content):
            vars(source)["_known"] = plain
        return source

    @cached_property
    def text(self) -> str:
        return text_of(json.loads(self.content)) if self.is_json else self.content

    @cached_property
    def _toml(self) -> Toml:
        return Toml(self.text)

    def document(self) -> dict[str, Any]:
        if known := vars(self).pop("_known", None):  # what the text was written from; it serves once
            return known
        try:
            return self._toml.document()
        except BadSyntax as error:
            raise ScenarioError(*self._placed(error.args)) from None

    def doubts(self) -> list[str]:
        """Messages on valid TOML that may not say what was meant."""
        return self._placed(self._toml.decimal_commas()) if self.has_lines else []

    def _placed(self, remarks: Iterable[Remark]) -> list[str]:
        return [f"{self.name}{f':{line}' if line and self.has_lines else ''}: {cause}" for line, cause in remarks]

    def message(self, place: Place, cause: str) -> str:
        """`cause` behind the file, line and key."""
        folded = tuple(str(part).lower() for part in place)
        exact = tuple(map(str, place))
        starts = (key[:size] for size in range(len(place), 0, -1) for key in (exact, folded))
        line = next((self._lines[start] for start in starts if start in self._lines), None)
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)[1:]
        key = printable(key[:200], "?")
        return ": ".join(filter(None, (f"{self.name}:{line}" if line else self.name, key, cause)))

    def error(self, place: Place, cause: str) -> ScenarioError:
        return ScenarioError(self.message(place, cause))

    @cached_property
    def _lines(self) -> dict[tuple[str, ...], int]:
        lines: dict[tuple[str, ...], int] = {}
        for number, key in self._toml.keys() if self.has_lines else ():
            for size in range(1, min(len(key), 6) + 1):
                lines.setdefault(key[:size], number)
                lines.setdefault(tuple(part.lower() for part in key[:size]), number)
        return lines
