"""The temporary file that HDF5 writes to, and the removal of those that killed runs have left."""

import contextlib
import io
import os
import re
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

if sys.platform != "win32":
    import fcntl

_PART_NAME = re.compile(r"\..*\.[0-9a-f]{8}\.part(\.[^.]*)?", re.DOTALL)  # as `replacing` makes it


class PartFile(io.FileIO):
    """No write fails, since HDF5 may crash after one that does. The first error waits in `error` instead.

    From then on, writes go to memory, so that HDF5 reads back what it wrote until it has been closed.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "r+")
        self.error: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        size = len(rest)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error.with_traceback(None)
        if rest:
            self._unwritten.append((self.tell(), bytes(rest)))
        return size

    def readinto(self, buffer: Any) -> int:
        if not self.error:
            return super().readinto(buffer) or 0
        start, view = self.tell(), memoryview(buffer).cast("B")
        view[:] = (self.read(len(view)) or b"").ljust(len(view), b"\0")
        for offset, data in self._unwritten:
            low, high = max(offset, start), min(offset + len(data), start + len(view))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return 0


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Marks a temporary file as in use, in a way that ends with the process. On Windows, being open does that."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            with contextlib.suppress(OSError):  # a file system without locks; nothing is removed there either
                fcntl.flock(stack.enter_context(path.open("rb")), fcntl.LOCK_SH)
        yield


def remove_abandoned(result: Path) -> None:
    """Remove the temporary result files beside `result` that no process claims."""
    folder, names = Path(os.path.realpath(result)).parent, []
    with contextlib.suppress(OSError):
        names = os.listdir(folder)
    for name in names:
        if name.endswith(f".part{result.suffix[:10]}") and _PART_NAME.fullmatch(name):
            with contextlib.suppress(OSError):
                _remove_unless_claimed(folder / name)


def _remove_unless_claimed(path: Path) -> None:
    status = path.lstat()
    if not path.is_file() or (status.st_size == 0 and time.time() - status.st_mtime < 60):
        return  # it may be about to be claimed
    if sys.platform != "win32":
        with path.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    path.unlink()
