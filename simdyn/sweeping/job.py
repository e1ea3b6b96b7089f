"""What travels to a worker, and what comes back."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._version import __version__
from ..errors import ScenarioError
from ..scenario.schema import Scenario
from ..scenario.text import shown
from .grid import Setting

OK, AUDIT_FAILED, FAILED = "ok", "audit failed", "failed"
_REDUCTIONS = ("last", "max", "min", "absmax")


class Take(NamedTuple):
    name: str  # as it was written
    path: str  # perhaps with an entry, such as `.x`
    how: str

    @classmethod
    def read(cls, written: str) -> "Take":
        if not isinstance(written, str):
            raise ScenarioError(f'{shown(written)} is not a result path, such as "points/B/position:max".')
        path, colon, how = written.rpartition(":")
        if colon and how.lower() in _REDUCTIONS:
            return cls(written, path, how.lower())
        return cls(written, written, "last")


class Taken(NamedTuple):
    """One take of one run, in plain values that JSON can hold."""

    path: str
    unit: str
    value: Any  # a number, or nested lists of them


class Row(NamedTuple):
    status: str
    reason: str = ""  # why it failed, or else its warnings
    taken: Sequence[Taken] = ()
    is_mishap: bool = False  # the machine failed rather than the scenario, so it is worth another try


@dataclass(frozen=True)
class Job:
    """All that the runs share. It needs no file. Calling it with one run's settings gives that run's row."""

    name: str
    text: str
    has_lines: bool
    histories: Mapping[str, Any]
    overrides: Mapping[str, Setting]
    takes: tuple[Take, ...]
    version: str

    @classmethod
    def of(cls, scenario: Scenario, takes: Sequence[Take]) -> "Job":
        source = scenario.self_contained()
        return cls(
            source.name, source.text, source.has_lines, source.histories, scenario.overrides, tuple(takes), __version__
        )

    def fingerprint(self) -> str:
        """Of everything but the settings that a row depends on."""
        histories = {path: table.tolist() for path, table in self.histories.items()}
        facts = json.dumps([self.version, self.text, histories, self.overrides, self.takes], sort_keys=True)
        return hashlib.sha256(facts.encode()).hexdigest()[:24]

    def __call__(self, settings: Mapping[str, Setting]) -> Row:
        """Raises `ScenarioError` only for what no other run would get past either."""
        if self.version != __version__:
            raise ScenarioError(f"a worker has simdyn {__version__}, not {self.version}. Install the same one there.")
        from .running import run_row

        return run_row(self, settings)
