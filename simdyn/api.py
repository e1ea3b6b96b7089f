"""Loading, running and reading: the package's steps, in order."""

import contextlib
import gc
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from .analysis.catalogue import Catalogue
from .errors import ScenarioError, SimdynWarning, SolveError
from .kernels.jit import on_first_compile
from .progress import progress_bar, say_compiling
from .results.expectations import check_expectations
from .results.live import LiveRun
from .results.result import Result
from .results.room import check_room
from .scenario.reader import read_scenario
from .scenario.schema import Scenario
from .scenario.source import Source
from .solve.start import Start, prepare

Loadable = str | os.PathLike[str] | Mapping[str, Any]

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"

on_first_compile(say_compiling)


@contextlib.contextmanager
def _without_collector() -> Iterator[None]:
    """Loading makes many objects and no garbage; looking through them again and again would grow faster than they."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Model:
    """A validated scenario, ready to run any number of times. Get one from `simdyn.load`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        try:
            with _without_collector():
                self._draft = prepare(scenario, may_solve=False)
        except SolveError as error:  # nothing has been solved yet, so the start itself is at fault
            raise ScenarioError(str(error)) from None

    def __repr__(self) -> str:
        scenario = self._scenario
        return f"<Model {scenario.title or scenario.source.name!r}: {scenario.run.type}, {len(scenario.parts)} parts>"

    @cached_property
    def _start(self) -> Start:
        return prepare(self._scenario, may_solve=True) if self._draft.is_draft else self._draft

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self._start.model)

    def _check_expectations(self) -> None:
        if self._scenario.expect:
            check_expectations(LiveRun(self._draft, Catalogue(self._draft.model)))


@_without_collector()
def _scenario_of(source: Model | Loadable, parameters: Mapping[str, Any] | None = None) -> Scenario:
    if isinstance(source, Result | Model):
        earlier = source._scenario
        return read_scenario(earlier.self_contained(), {**earlier.overrides, **(parameters or {})})
    if isinstance(source, Mapping):
        return read_scenario(Source.from_dict(source), parameters)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a scenario is a path, a dict or a result, not {type(source).__name__}")
    if isinstance(source, str) and "\n" in source:
        raise ScenarioError("this is a scenario's text, not a path. Pass tomllib.loads(text) instead.")
    if _is_hdf5(Path(source)):
        with read(source) as result:
            return _scenario_of(result, parameters)
    return read_scenario(Source.from_file(Path(source)), parameters)


def _is_hdf5(path: Path) -> bool:
    try:
        with path.open("rb") if path.is_file() else open(os.devnull, "rb") as file:
            return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE
    except (OSError, ValueError):
        return False


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, SimdynWarning, stacklevel=3)


def load(source: Model | Loadable, parameters: Mapping[str, Any] | None = None) -> Model:
    """Read and validate a scenario: a path, a dict of the same shape, or the one that a result or model holds.

    `parameters` replace those of the same names; each is a number, or an expression such as `"2 m"`.
    Raises `ScenarioError` for bad input.
    """
    scenario = _scenario_of(source, parameters)
    _warn(scenario.warnings)
    check_room(scenario, None, samples=1)
    return Model(scenario)


def run(model: Model | Loadable, *, progress: bool = True) -> Result:
    """Solve a model, or anything that `load` takes. A long run shows a progress bar on a terminal.

    Raises `SolveError` where there is no solution; its `result` holds the samples up to there.
    A failed audit warns with a `SimdynWarning`, and shows in `result.checks`.
    """
    scenario = model._scenario if isinstance(model, Model) else _scenario_of(model)
    check_room(scenario, None)
    if not isinstance(model, Model):
        _warn(scenario.warnings)
        model = Model(scenario)
    live = LiveRun(model._start, model._catalogue)
    try:
        with progress_bar("solving", progress) as advance:
            live.solve(advance)
    except SolveError as error:
        error.result = Result(live) if live.samples else None
        raise
    _warn(model._start.warnings + live.new_warnings)
    return Result(live)


def read(path: str | os.PathLike[str]) -> Result:
    """Open a saved result. Its arrays are loaded one by one, as they are asked for."""
    from .results.reader import ResultFile

    return Result(ResultFile(Path(path)))
