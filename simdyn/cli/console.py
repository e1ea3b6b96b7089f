"""What all commands share: exit statuses, messages and the arguments that name a scenario."""

import argparse
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def complain(level: str, *messages: str) -> None:
    for message in messages:
        print(f"{level}: {message}", file=sys.stderr)


@contextlib.contextmanager
def nothing_to_lose() -> Iterator[None]:
    """Ctrl-C ends the process on the spot. Python would hear of it only once the compiler has finished."""
    if threading.current_thread() is not threading.main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        yield
        return
    earlier = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)


def _unquoted(text: str) -> str:
    """Some shells leave single quotes in place, and all leave curly ones."""
    return text.strip().strip("\"'“”„‘’").strip()


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = map(_unquoted, text.partition("="))
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f'"{text}" is not NAME=VALUE, such as L=2 or "L=2 m"')
    return name, value


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a scenario, or a result whose scenario to use")
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="replace a parameter; repeats",
    )
