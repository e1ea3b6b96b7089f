"""What the solver's tests share."""

import warnings

import mechanics_tools
import numpy as np

import simdyn


def solved(duration=None, run=None, margin=100, **tables):
    """Runs a scenario, and insists that its audit closes with a margin to spare."""
    settings = {"duration": duration, "samples": 201} if duration else {"type": "settle"}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(indeterminate|mechanism)", simdyn.SimdynWarning)
        result = simdyn.run({**tables, "run": settings | (run or {})})
    assert all(check.value <= check.limit / margin for check in result.checks.values()), result.checks
    return result


def close(actual, expected, tolerance=1e-6):
    """As in the mechanics tests, but only a single number may stand for many."""
    assert np.shape(expected) in ((), np.shape(actual))
    mechanics_tools.close(actual, expected, tolerance)


def mass_at(point, mass=1):
    return {f"m{point}": {"at": point, "mass": mass}}
