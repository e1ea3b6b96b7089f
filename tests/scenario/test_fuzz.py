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


SCHEMA = DOCUMENT.schema()


def filled(places):
    return [(node, key) for node, key in places if isinstance(node, list) or key in node]


USUAL = [(key, node[key]) for document in DOCUMENTS for node, key in filled(slots(document, SCHEMA))]


def changed(random):
    """Most new values are of the right kind, so that they get past the reader and into the model."""
    document = copy.deepcopy({key: value for key, value in random.choice(DOCUMENTS).items() if key != "expect"})
    for _ in range(random.randint(1, 2)):
        places = list(slots(document, SCHEMA))
        node, key = random.choice(filled(places) if random.random() < 0.7 else places)
        if random.random() < 0.2 and filled([(node, key)]):
            del node[key]
            continue
        nearby = [other[name] for other, name in filled(places) if name == key]
        elsewhere = [value for name, value in USUAL if name == key]
        node[key] = copy.deepcopy(random.choice(random.choice([nearby, elsewhere, ODD]) or ODD))
    return document


@pytest.mark.filterwarnings("ignore::simdyn.SimdynWarning")
@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_any_scenario_loads_or_is_refused(random):
    try:
        assert "parts" in repr(simdyn.load(changed(random)))
    except simdyn.ScenarioError as error:
        assert all(problem.startswith("scenario: ") for problem in error.problems)
