import json
import tomllib
from pathlib import Path

import jsonschema
import pytest
from reading import ROD, edited

ROOT = Path(__file__).parent.parent.parent


@pytest.fixture
def validator(command):
    schema = json.loads(command("schema").out)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_all_cleanly_written_scenarios_fit(validator):
    paths = [*ROOT.glob("scenarios/**/*.toml"), *ROOT.glob("tests/cases/*/*.toml")]
    paths = [path for path in paths if path.parent.name not in ("refused", "files")]
    assert len(paths) > 100
    for path in paths:
        assert validator.is_valid(tomllib.loads(path.read_text(encoding="utf-8"))), path


@pytest.mark.parametrize(
    "old, new", [("mass", "masss"), ('"pin"', '"nail"'), ("[0, 0]", "[0]"), ('points = ["A", "B"]', ""), ("3.5", "[1]")]
)
def test_mistakes_do_not(validator, old, new):
    assert not validator.is_valid(tomllib.loads(edited(old, new, ROD)))
