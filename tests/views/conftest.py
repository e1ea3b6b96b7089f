import functools
import warnings
from pathlib import Path

import pytest

import simdyn

ROOT = Path(__file__).parents[2]


@functools.cache
def _solved(name):
    (path,) = [*ROOT.glob(f"scenarios/*/{name}.toml"), *ROOT.glob(f"tests/cases/{name}.toml")]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", simdyn.SimdynWarning)
        return simdyn.run(path)


@pytest.fixture(scope="session")
def solved():
    """A shipped scenario by its name, or a case such as "statics/two_pins"."""
    return _solved


@pytest.fixture
def beam():
    """Solves a simple beam, 6 m long, under some loads."""

    def solve(loads, run=None, points=("A", "B")):
        return simdyn.run(
            {
                "points": {"A": [0, 0], "B": [6, 0]},
                "beams": {"beam": {"points": list(points)}},
                "supports": {"A": "pin", "B": "roller"},
                "loads": {name: {"on": "beam", **load} for name, load in loads.items()},
                "run": run or {"type": "settle"},
            }
        )

    return solve


@pytest.fixture(scope="session")
def odd_names():
    """A run whose title and names would be markup or formulas, were they not text."""
    point, part = '=$a^{"$', "_<b>$x_$"
    return simdyn.run(
        {
            "title": "</script><img src=x onerror=alert(1)> $5 & \\frac{$ 'q'",
            "description": "</p><!-- $title",
            "points": {"A": [0, 0], point: [1, 0]},
            "beams": {part: {"points": ["A", point], "mass": 1}},
            "supports": {"A": "pin"},
            "loads": {"$F<$": {"at": point, "force": [0, -1]}},
            "run": {"duration": 1, "samples": 21},
        }
    )
