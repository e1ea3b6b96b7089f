"""What all commands share: exit statuses, messages and the arguments that name a scenario."""

import argparse
import sys
from pathlib import Path

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def complain(level: str, *messages: str) -> None:
    for message in messages:
        print(f"{level}: {message}", file=sys.stderr)


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.partition("="))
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
