"""Runs the examples of each page in docs/, from top to bottom, in a folder that holds only a copy of scenarios/.

- A block whose first line is a comment with a file name, such as `# pendulum.toml`, is saved under that name.
- A `toml` block with a `[points]` table is a whole scenario and must run with status 0. Any other must be valid TOML.
- The `python` blocks of a page run in one namespace.
- In an `sh` block, each line that starts with `simdyn ` must give status 0, or N where it ends in `# exit N`.
- Other blocks are not run, and neither is one right below the line `<!-- not run -->`.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))
BLOCK = re.compile(r"^(<!-- not run -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def examples(page):
    return [(kind, text) for skip, kind, text in BLOCK.findall(page.read_text(encoding="utf-8")) if not skip]


def command_lines(kind, text):
    """Saves the block where it is a file, and gives the commands that try it."""
    is_scenario = kind == "toml" and "points" in tomllib.loads(text) and "[points]" in text
    named = re.match(r"# ([\w-]+\.\w+)\n", text)
    if named or is_scenario:
        Path(named[1] if named else "example.toml").write_text(text, encoding="utf-8")
    if is_scenario:
        return [f"simdyn run {named[1] if named else 'example.toml'}"]
    lines = text.replace("\\\n", " ").splitlines() if kind in ("sh", "bash") else []
    return [line for line in lines if line.startswith("simdyn ")]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem)
def test_examples_run(page, command):
    shutil.copytree(ROOT / "scenarios", "scenarios")
    namespace = {"__name__": "example"}
    for kind, text in examples(page):
        if kind == "python":
            exec(compile(text, page.name, "exec"), namespace)
        for line in command_lines(kind, text):
            finished, wanted = command(*shlex.split(line, comments=True)[1:]), re.search(r"# exit (\d+)$", line)
            assert finished.status == (int(wanted[1]) if wanted else 0), f"{line}\n{finished.out}{finished.err}"
