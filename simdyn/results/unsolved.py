"""A model as it is drawn, as a store, so that it can be sketched although it does not solve."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis.block import Block
from ..analysis.catalogue import Catalogue
from ..analysis.constants import Constants, part_constants, structure_constants
from ..analysis.structure import Structure, as_drawn
from ..scenario.reader import read_scenario
from ..scenario.schema import Scenario
from ..scenario.source import Source
from ..solve.records import record_of
from ..solve.statics.chain_length import guess_lengths
from .store import WHOLE, is_timeless

_TIMES = 1001  # among which a sketch looks for each load's strongest


def read_for_drawing(source: Source, parameters: Mapping[str, Any] | None = None) -> Scenario:
    """A sketch needs no `[run]`, which is the last thing that one writes."""
    if not any(key.lower() == "run" for key in source.document()):
        source = replace(source, content=source.text + "\n[run]\nduration = 1\n", is_json=False)
    return read_scenario(source, parameters)


class Unsolved:
    """It stands still at all times of its run. Only its places, masses and structure mean anything."""

    status = "unsolved"

    def __init__(self, scenario: Scenario) -> None:
        self._model, self._system = as_drawn(scenario, guess_lengths(scenario))
        self.scenario, self._catalogue = replace(self._model.scenario, run=scenario.run), Catalogue(self._model)
        self.samples = _TIMES if scenario.run.is_timed and scenario.run.horizon else 1
        still, unstressed = np.zeros(self._system.velocities), np.zeros(self._system.rows.count)
        self._block = Block(self._model, record_of(self._system, 0.0, still, unstressed)[None], None)
        self._of_parts = part_constants(self._model)

    @cached_property
    def _of_structure(self) -> Constants:
        return structure_constants(Structure(self._model, self._system))

    def _constants(self, path: str) -> Constants:
        return self._of_structure if path.startswith("structure/") else self._of_parts

    def paths(self) -> Iterator[str]:
        yield from (path for path, _ in self._catalogue)
        yield from self._of_parts | self._of_structure

    def unit(self, path: str) -> str | None:
        found = self._constants(path).get(path) if is_timeless(path) else self._catalogue.get(path)
        return found.unit if found else None

    def read(self, path: str, samples: slice = WHOLE) -> Any:
        if is_timeless(path):
            return np.array(self._constants(path)[path].value)[()]
        if path == "time":
            return np.linspace(0, self.scenario.run.horizon, self.samples)[samples]
        if (series := self._catalogue.get(path)) is None:
            raise KeyError(path)
        with np.errstate(all="ignore"):
            return np.repeat(series.of(self._block), len(range(self.samples)[samples]), axis=0)

    def close(self) -> None:
        pass
