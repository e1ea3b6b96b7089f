"""Writes a result file block by block. It takes the place of an earlier one only when it is whole."""

import contextlib
import json
import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import Any

import h5py
import numpy as np

from .._version import __version__
from ..errors import ScenarioError
from ..scenario.schema import Scenario
from .reader import FORMAT, HISTORIES, ResultFile

Entry = tuple[str, str, Any]
"""A path, its unit and its values."""

_CHUNK_NUMBERS = 1 << 17
_REFERENCE_LIST = np.dtype([("dataset", h5py.ref_dtype), ("dimension", np.uint32)], align=True)


class ResultWriter:
    """A context manager. Leaving it without `finish` leaves no trace."""

    def __init__(self, path: Path, scenario: Scenario, expected_samples: int) -> None:
        self.path, self.scenario, self.expected_samples = path, scenario, expected_samples
        self.temporary = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
        self.samples, self.is_growing = 0, False
        self.series: list[str] = []

    def __enter__(self) -> "ResultWriter":
        if self.path.is_dir():
            raise IsADirectoryError(21, "it is a folder; name a file in it", str(self.path))
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.temporary.touch(exist_ok=False)
        self.file = h5py.File(self.temporary, "w", libver=("v108", "v110"), rdcc_nbytes=0)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        with contextlib.suppress(OSError, RuntimeError):
            self.file.close()
        self.temporary.unlink(missing_ok=True)

    def append(self, count: int, entries: Iterable[Entry]) -> None:
        """Add `count` samples to every path that changes with time."""
        if not self.samples:
            self.is_growing, self.series = count < self.expected_samples, []
        for path, unit, values in entries:
            if self.samples:
                dataset = self.file[path]
                dataset.resize(self.samples + count, axis=0)
                dataset[self.samples :] = values
                continue
            chunk = max(1, min(count, _CHUNK_NUMBERS // max(values[0].size, 1)))
            growth = {"chunks": (chunk, *values.shape[1:]), "maxshape": (None, *values.shape[1:])}
            self._create(path, unit, values, **(growth if self.is_growing else {}))
            self.series.append(path)
        self.samples += count

    def _create(self, path: str, unit: str, values: Any, **options: Any) -> h5py.Dataset:
        if np.asarray(values).dtype == object:
            options["dtype"] = h5py.string_dtype()
        dataset = self.file.create_dataset(path, data=values, **options)
        dataset.attrs["unit"] = unit
        return dataset

    def finish(self, status: str, constants: Iterable[Entry], keep_complete: bool = False) -> Path:
        """Returns where the file is. With `keep_complete`, an incomplete one goes beside a complete one."""
        for entry in constants:
            self._create(*entry)
        self._attach_time()
        self._describe(status)
        self.file.close()
        with self.temporary.open("r+b") as written:
            os.fsync(written.fileno())
        target = self.path
        if keep_complete and status != "complete" and _is_complete(target):
            target = target.with_suffix(".incomplete" + target.suffix)
        os.replace(self.temporary, target)
        return target

    def _attach_time(self) -> None:
        """As `attach_scale` would, whose cost grows with the square of the number of datasets."""
        time = self.file["time"]
        time.make_scale("time")
        attached = []
        for path in self.series:
            dataset = self.file[path]
            if len(dataset) > self.samples:  # the run stopped while a block was being written
                dataset.resize(self.samples, axis=0)
            if path != "time":
                scales = np.empty(dataset.ndim, object)
                for axis in range(dataset.ndim):
                    scales[axis] = np.array([time.ref] * (axis == 0), h5py.ref_dtype)
                dataset.attrs.create("DIMENSION_LIST", scales, dtype=h5py.vlen_dtype(h5py.ref_dtype))
                attached.append((dataset.ref, 0))
        time.attrs.create("REFERENCE_LIST", np.array(attached, _REFERENCE_LIST))

    def _describe(self, status: str) -> None:
        scenario = self.scenario
        self.file.attrs.update(
            format=FORMAT,
            simdyn_version=__version__,
            status=status,
            scenario=scenario.source.text,
            scenario_name=Path(scenario.source.name).name.encode(errors="replace").decode(),
            parameters=json.dumps(scenario.parameters, ensure_ascii=False),
            overrides=json.dumps(scenario.overrides),
        )
        for number, (path, table) in enumerate(scenario.self_contained().histories.items()):
            self._create(f"{HISTORIES}/{number}", "s, 1", table).attrs["path"] = path


def _is_complete(path: Path) -> bool:
    """Or else something that is not ours to judge."""
    if not path.exists():
        return False
    try:
        with contextlib.closing(ResultFile(path)) as earlier:
            return earlier.status == "complete"
    except ScenarioError:
        return True
