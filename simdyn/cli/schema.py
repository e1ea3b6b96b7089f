"""`simdyn schema`"""

import argparse
import json
from typing import Any

from .console import DONE


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("schema", help="print a JSON Schema of scenario files, for editors")
    parser.set_defaults(command=_schema)


def _schema(options: argparse.Namespace) -> int:
    from ..scenario.schema import DOCUMENT

    heading = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "simdyn scenario"}
    print(json.dumps(heading | DOCUMENT.schema(), indent=2))
    return DONE
