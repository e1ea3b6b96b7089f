"""Each file under cases/ is a scenario with its answers. Comments may give `# exit:` and `# says:` patterns."""

import re
from pathlib import Path

import pytest

import simdyn
from simdyn.scenario.text import decode

CASES = sorted((Path(__file__).parent / "cases").rglob("*.toml"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.stem}")
def test_case(case, command):
    text = decode(case.read_bytes())
    notes = dict(re.findall(r"^# (exit|says): *(.*?)\s*$", text, re.MULTILINE))
    finished = command("run", case, "-o", "result.h5")
    assert str(finished.status) in notes.get("exit", "0").split("|"), finished.out + finished.err
    said = finished.err.replace(str(case), "")
    for pattern in filter(None, notes.get("says", "").split(", ")):
        assert re.search(rf"(?<!\w)({pattern})", said, re.IGNORECASE if pattern.islower() else 0)
    if finished.status == 2:
        assert not list(Path().iterdir())
    if finished.status == 0:
        assert finished.out.split("Expected answers")[1].count("  ok ") == text.count("[[expect]]") > 0
        with simdyn.read("result.h5") as result:
            assert result.status == "complete"
            assert result.checks.get("energy", result.checks["gap"]).value < 1e-6
