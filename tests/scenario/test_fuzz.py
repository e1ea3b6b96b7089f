"""Whole scenarios with a few values changed: each loads, or is refused with a message."""

import copy
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simdyn
from simdyn.scenario.schema import DOCUMENT

CASES = Path(__file__).parent.parent / "cases"
DOCUMENTS = [
    tomllib.loads(path.read_text(encoding="utf-8"))
    for folder in ("events", "forces", "motion", "statics")
    for path in sorted((CASES / folder).glob("*.toml"))
    if "fine" not in path.stem
]
ODD = [0, -1, 1, 2, 0.5, 1e-90, 1e90, "t", "1/t", "sqrt(t-1)", "s*x", "", "ground", True, [], {}, [[0, 0], [1, 1]]]
ODD += [[0, 0], [1, 0], [0, 1], [0, 0, 0], [0, 0, 1], [1, 0, 0], [[1, 0]], [[0, 0, 1]], ["t", "t"], "A", ["A", "A"]]
ODD += ["pin", "hinge", "fixed", "roller", "slider", "settle", "modes", "quasistatic", "span"]


def slots(node, schema):
    """Each container with a key that it has or could have."""
    for option in schema.get("anyOf", [schema]):
        if isinstance(node, dict) and option.get("type") == "object":
            for key in option.get("properties") or node:
                yield node, key
                if key in node:
                    yield from slots(node[key], option.get("properties", {}).get(key) or option["additionalProperties"])
        elif isinstance(node, list) and option.get("type") == "array":
            for index, item in enumerate(node):
                yield node, index
                yield from slots(item, option["items"])


def changed(random):
    document = copy.deepcopy(random.choice(DOCUMENTS))
    document.pop("expect", None)
    for _ in range(random.randint(1, 2)):
        places = list(slots(document, DOCUMENT.schema()))
        present = [(node, key) for node, key in places if isinstance(node, list) or key in node]
        node, key = random.choice(random.choice([places, present]))
        if (isinstance(node, list) or key in node) and random.random() < 0.25:
            del node[key]
        else:
            other, other_key = random.choice(present)
            node[key] = copy.deepcopy(
                random.choice([other[other_key], other_key, random.choice(ODD), random.choice(ODD)])
            )
    return document


@pytest.mark.filterwarnings("ignore::simdyn.SimdynWarning")
@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_any_scenario_loads_or_is_refused(random):
    try:
        assert "parts" in repr(simdyn.load(changed(random)))
    except simdyn.ScenarioError as error:
        assert all(problem.startswith("scenario: ") for problem in error.problems)
