"""A result file as a store. Nothing is loaded until it is asked for."""

import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..errors import ScenarioError
from ..scenario.reader import read_scenario
from ..scenario.schema import Scenario
from ..scenario.source import Source
from .store import WHOLE, is_timeless

FORMAT = 1
HISTORIES = "histories"


class ResultFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.open("rb").close()
        except (OSError, ValueError) as error:
            raise ScenarioError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
        try:
            self.file = h5py.File(path, "r")
        except OSError:
            hint = (
                "is damaged or cut short" if h5py.is_hdf5(path) else 'is not a simdyn result. "simdyn run" writes one'
            )
            raise ScenarioError(f"{path}: {hint}.") from None
        attributes = dict(self.file.attrs)
        version = attributes.get("format")
        if isinstance(version, np.integer) and version > FORMAT and "simdyn_version" in attributes:
            cause = (
                f"has format {version}, written by simdyn {attributes['simdyn_version']}. Upgrade simdyn to open it."
            )
        elif not ({"format", "simdyn_version", "status", "scenario"} <= set(attributes) and "time" in self.file):
            cause = "is an HDF5 file, but not a simdyn result."
        else:
            self.status, self.samples = str(attributes["status"]), len(self.file["time"])
            return
        self.close()
        raise ScenarioError(f"{path}: {cause}")

    @cached_property
    def scenario(self) -> Scenario:
        attributes = self.file.attrs
        histories = {table.attrs["path"]: table[()] for table in self.file.get(HISTORIES, {}).values()}
        source = Source(attributes["scenario_name"], attributes["scenario"], self.path.parent, histories=histories)
        return read_scenario(source, json.loads(attributes["overrides"]))

    def paths(self) -> Iterator[str]:
        def below(group: h5py.Group, prefix: str) -> Iterator[str]:
            for name in group:
                if group.get(name, getclass=True) is not h5py.Group:
                    yield prefix + name
                elif prefix or name != HISTORIES:
                    yield from below(group[name], f"{prefix}{name}/")

        return below(self.file, "")

    def unit(self, path: str) -> str | None:
        if not self.file:
            raise ValueError(f"{self.path} has been closed")
        is_plain = all(name not in ("", ".") and "\0" not in name for name in path.split("/"))
        dataset = self.file.get(path) if is_plain and not path.startswith(HISTORIES) else None
        return str(dataset.attrs["unit"]) if isinstance(dataset, h5py.Dataset) else None

    def read(self, path: str, samples: slice = WHOLE) -> Any:
        dataset = self.file[path]
        if dataset.dtype == object:
            return dataset.asstr()[()]
        return dataset[()] if is_timeless(path) else dataset[samples]

    def close(self) -> None:
        self.file.close()
