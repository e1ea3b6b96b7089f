"""`simdyn examples`"""

import argparse
from itertools import groupby
from pathlib import Path
from typing import Any

from .console import DONE


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("examples", help="list the shipped scenarios, or copy one here")
    parser.add_argument("name", nargs="?", metavar="NAME", help="the one to copy, such as catenary")
    parser.set_defaults(command=_examples)


def _examples(options: argparse.Namespace) -> int:
    from ..examples import copy_example, examples

    if options.name is not None:
        copy = copy_example(options.name, Path())
        print(f"Copied {copy}. Solve it with: simdyn run {copy}")
        return DONE
    known = examples()
    width = max(map(len, known), default=0)
    for topic, names in groupby(known, lambda name: known[name].topic):
        print(topic.replace("_", " ").capitalize())
        for name in names:
            print(f"  {name:{width}}  {known[name].title}")
    print("Copy one here with: simdyn examples NAME")
    return DONE
