"""What the solver's tests share."""

import warnings

import numpy as np
from scipy.integrate import solve_ivp

import simdyn

G = 9.81


def solved(duration=None, run=None, margin=100, **tables):
    """Runs a scenario, and insists that its audit closes with a margin to spare."""
    settings = {"duration": duration, "samples": 201} if duration else {"type": "settle"}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(indeterminate|mechanism)", simdyn.SimdynWarning)
        result = simdyn.run({**tables, "run": settings | (run or {})})
    assert all(check.value <= check.limit / margin for check in result.checks.values()), result.checks
    return result


def reference(slope, start, times):
    """An independent solution of a small differential equation, by sample."""
    return solve_ivp(slope, (0, times[-1]), start, "DOP853", times, rtol=1e-12, atol=1e-13).y


def close(actual, expected, tolerance=1e-6):
    expected = np.asarray(expected, float)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * (np.nanmax(abs(expected)) or 1))


def mass_at(point, mass=1):
    return {f"m{point}": {"at": point, "mass": mass}}
