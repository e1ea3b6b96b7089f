"""What a `Result` reads from: a run in memory, or a file."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from ..scenario.schema import Scenario

_TIMELESS_GROUPS = ("structure", "modes", "events", "checks", "statistics", "warnings")
_TIMELESS_LEAVES = ("mass", "inertia", "principal_inertia", "principal_axes", "s")
WHOLE = slice(None)


class Store(Protocol):
    @property
    def status(self) -> str: ...

    @property
    def scenario(self) -> Scenario: ...

    @property
    def samples(self) -> int: ...

    def paths(self) -> Iterator[str]: ...

    def unit(self, path: str) -> str | None:
        """None where there is no such path."""

    def read(self, path: str, samples: slice = WHOLE) -> Any:
        """`samples` applies to paths that change with time."""

    def close(self) -> None: ...


def is_timeless(path: str) -> bool:
    group, *rest = path.split("/")
    if group in _TIMELESS_GROUPS:
        return True
    return len(rest) == 2 and (rest[1] in _TIMELESS_LEAVES or (group == "chains" and rest[1] == "length"))


def in_pieces(store: Store, path: str) -> Iterator[np.ndarray]:
    """A path that changes with time, a few megabytes at a time."""
    length = max(1, 250_000 // max(store.read(path, slice(0, 1)).size, 1))
    for start in range(0, store.samples, length):
        yield store.read(path, slice(start, start + length))
