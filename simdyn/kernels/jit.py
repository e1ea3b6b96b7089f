"""How kernels are compiled and cached."""

import contextlib
import getpass
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import codegen, compiler, event

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def _cache_folder() -> str | None:
    """The first writable place, named after all kernel sources, since Numba misses changes in other files."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = "kernels-" + hashlib.sha256(sources).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    places = (
        lambda: Path(os.environ.get("NUMBA_CACHE_DIR") or Path(user_cache).expanduser()) / "simdyn",
        lambda: _private(Path(tempfile.gettempdir()) / f"simdyn-{getpass.getuser()}"),
    )
    for place in places:
        try:
            folder = place() / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, KeyError, RuntimeError):
            continue
        return str(folder)
    return None


def _private(folder: Path) -> Path:
    """Cached code is executed, so a folder in a shared place must be our own."""
    folder.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "getuid") and folder.lstat().st_uid != os.getuid():
        raise PermissionError(folder)
    return folder


_CACHE_FOLDER = _cache_folder()


class _LinkedOnly(codegen.JITCodeLibrary):
    """Code that is optimised and turned into machine code only as part of the kernel that Python calls.

    Numba would do both at every level of calls, which takes several times as long.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _WithoutEngine:
    """Numba's code generator, for code that never gets an address of its own."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _InnerCompiler(compiler.Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _LinkedOnly(_WithoutEngine(self.state.targetctx.codegen()), "inner")


def _general(argument_type: Any) -> Any:
    return numba.types.int64 if isinstance(argument_type, numba.types.Integer) else numba.types.unliteral(argument_type)


def _compiled(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT, for debugging
        return function
    # Without this, each constant argument and each width of integer would compile a copy of its own.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(_general, args)), kws)
    return dispatcher


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return _compiled(function, no_cpython_wrapper=True, pipeline_class=_InnerCompiler)


def inlined(function: Function) -> Function:
    """A small kernel that is merged into those that call it."""
    return _compiled(function, no_cpython_wrapper=True, pipeline_class=_InnerCompiler, forceinline=True)


def kernel(function: Function) -> Function:
    """The entry point that Python calls, cached on disk."""
    settings: Any = numba.config
    previous, settings.CACHE_DIR = settings.CACHE_DIR, _CACHE_FOLDER
    try:
        dispatcher: Any = _compiled(function, cache=bool(_CACHE_FOLDER))
    finally:
        settings.CACHE_DIR = previous
    cache: Any = getattr(dispatcher, "_cache", None)
    if hasattr(cache, "_load_overload"):
        # Numba would first load its whole compiler, which is most of a warm start and which this code does not need.
        def load_overload(signature: Any, context: Any) -> Any:
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                return cache._load_overload(signature, context)

        cache.load_overload = load_overload
    return dispatcher


class _CompileListener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self.pending: Callable[[], None] | None = notify

    def on_start(self, started: Any) -> None:
        if self.pending and started.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.pending()
            self.pending = None

    def on_end(self, ended: Any) -> None:
        pass


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, if a kernel turns out not to be in the cache."""
    event.register("numba:compile", _CompileListener(notify))
