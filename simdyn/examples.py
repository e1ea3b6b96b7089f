"""The scenarios that ship with simdyn."""

import tomllib
from pathlib import Path
from typing import NamedTuple

from .errors import ScenarioError
from .scenario.text import shown, suggestion


class Example(NamedTuple):
    path: Path

    @property
    def topic(self) -> str:
        return self.path.parent.name

    @property
    def title(self) -> str:
        return tomllib.loads(self.path.read_text(encoding="utf-8"))["title"]


def examples() -> dict[str, Example]:
    """By name, in the order of their topics."""
    package = Path(__file__).parent
    # A wheel has them inside the package, and a checkout beside it.
    folder = package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"
    return {path.stem: Example(path) for path in sorted(folder.glob("*/*.toml"))}


def copy_example(name: str, folder: Path) -> Path:
    """`name` may come with its topic and its suffix. Never replaces a file."""
    known = examples()
    stem = name.lower().removesuffix(".toml").rpartition("/")[2].replace("-", "_")
    if stem not in known:
        hint = suggestion(stem, known) or ' "simdyn examples" lists them.'
        raise ScenarioError(f"there is no example {shown(name)}.{hint}")
    source = known[stem].path
    target, text = folder / source.name, source.read_bytes()
    try:
        with target.open("xb") as file:
            file.write(text)
    except FileExistsError:
        raise ScenarioError(f"{target}: exists already, and is left as it is. Move it to get a fresh copy.") from None
    return target
