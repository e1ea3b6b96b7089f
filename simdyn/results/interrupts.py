"""Ctrl-C at moments of our choosing. Raised inside h5py, it can be swallowed or leave HDF5 in disorder."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any


class Interrupts:
    """A context manager in which Ctrl-C is only counted, but for the stretches that `release` it."""

    def __init__(self, on_first: Callable[[], None] = lambda: None) -> None:
        self.count, self._is_released, self._on_first = 0, False, on_first
        self._earlier: Any = None

    def __enter__(self) -> "Interrupts":
        if threading.current_thread() is threading.main_thread() and callable(signal.getsignal(signal.SIGINT)):
            self._earlier = signal.signal(signal.SIGINT, self._note)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._earlier:
            signal.signal(signal.SIGINT, self._earlier)

    def _note(self, *details: object) -> None:
        self.count += 1
        if self.count == 1:
            self._on_first()
        if self._is_released:
            raise KeyboardInterrupt

    def check(self, tolerated: int = 0) -> None:
        if self.count > tolerated:
            raise KeyboardInterrupt

    @contextlib.contextmanager
    def release(self, is_released: bool = True) -> Iterator[None]:
        before, self._is_released = self._is_released, is_released
        try:
            yield
        finally:
            self._is_released = before
