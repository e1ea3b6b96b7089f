"""Shared by the tests of mechanics and of the solver: running, comparing, and a second way to find a motion."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import simdyn

G = 9.81


def solve(scenario, warns=None, audit=1e-6, **run):
    """Runs a scenario whose audit must close. It may not warn, unless `warns` is a word of a warning, or "" for any.

    Where no energy is exchanged the audit's figure is mere rounding; `audit=1` then leaves it its own limit.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = simdyn.run({**scenario, "run": {**scenario.get("run", {}), **run}})
    messages = [str(warning.message) for warning in caught]
    if warns is None:
        assert not messages, messages
    elif warns:
        assert any(warns in message for message in messages), messages
    assert result.status == "complete"
    for name, check in result.checks.items():
        assert check.value <= min(check.limit, audit), (name, check)
    return result


def rest(scenario, warns=None):
    """The last sample of a settle run, by path."""
    return Last(solve(scenario, warns, type="settle"))


class Last:
    def __init__(self, result):
        self.result = result

    def __getitem__(self, path):
        return self.result[path][-1]


def close(actual, expected, tolerance=1e-6, scale=None, what=""):
    """Equal within a share of the largest expected magnitude (of 1 where that is 0), and NaN in the same places."""
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    expected = np.broadcast_to(expected, actual.shape)
    scale = scale or abs(np.nan_to_num(expected)).max(initial=0) or 1
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * scale, err_msg=what)


def ray(angle):
    return np.array([np.cos(angle), np.sin(angle)])


def beams(*names, **keys):
    return {name: {"points": list(name), **keys} for name in names}


def columns(*values):
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def unit(vector):
    return np.asarray(vector, float) / np.linalg.norm(vector, axis=-1, keepdims=True)


def cross(a, b):
    """A number in the plane, a vector in space."""
    a, b = np.asarray(a), np.asarray(b)
    return np.cross(a, b) if a.shape[-1] == 3 else a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def turning(result, part):
    """The rotation matrices of a part such as "beams/rod" since the start."""
    if f"{part}/rotation" in result:
        return Rotation.from_quat(result[f"{part}/rotation"]).as_matrix()
    cos, sin = np.cos(result[f"{part}/angle"]), np.sin(result[f"{part}/angle"])
    return np.stack([columns(cos, -sin), columns(sin, cos)], axis=1)


def local_forces(force, moment, along, turned=None, down=(0, 0, -1)):
    """Section forces by name, from the force and moment on the cut face that looks along the beam as drawn."""
    x = unit(along)
    turned = np.eye(len(x))[None] if turned is None else turned

    def part(vector, axis):
        return np.sum(vector * (turned @ axis), axis=-1)

    if len(x) == 2:
        return {"N": part(force, x), "Q": part(force, np.array([x[1], -x[0]])), "M": moment}
    z = unit(down - np.dot(down, x) * x)
    y = np.cross(z, x)
    forces = {"N": part(force, x), "Qy": part(force, y), "Qz": part(force, z)}
    return forces | {"Mx": part(moment, x), "My": part(moment, y), "Mz": -part(moment, z)}


def integrate(rates, start, times):
    """The states at the times, from `start` at time 0; one row a variable."""
    return solve_ivp(rates, (0, times[-1]), start, "DOP853", times, rtol=1e-12, atol=1e-13).y


def turn(axis, angle, vector):
    """Rodrigues' formula for vectors (3, ...) and angles (...), which may be complex."""
    axis, vector = unit(axis), np.asarray(vector)
    vector = vector[:, None] if vector.ndim == 1 else vector
    along = np.outer(axis, axis @ vector)
    return along + (vector - along) * np.cos(angle) + np.cross(np.eye(3), axis) @ vector * np.sin(angle)


def rod(first, second):
    """The two places at which half a uniform rod's mass each has the rod's centre and inertia."""
    middle, reach = (first + second) / 2, (second - first) / 12**0.5
    return [middle - reach, middle + reach]


class Motion(NamedTuple):
    q: np.ndarray  # (time, coordinate)
    rate: np.ndarray
    position: np.ndarray  # (time, particle, axis)
    velocity: np.ndarray
    acceleration: np.ndarray


def particles(places, masses, q, rate, times, gravity, forces=None, generalised=None):
    """The motion of particles in minimal coordinates, by d'Alembert's principle.

    `places(t, q)` lists their positions; it gets rows of complex values, from which Cauchy's formula takes the
    derivatives. `forces(t, position, velocity)` acts on them, and `generalised(t, q, rate)` on the coordinates.
    """
    masses, count = np.asarray(masses, float)[:, None], len(q)
    circle = np.exp(2j * np.pi * np.arange(12) / 12)

    def state(t, q, rate):
        radius = 0.1 / (3 + abs(rate).max())
        t_probe = t + np.concatenate((radius * circle, np.zeros(count)))
        q_probe = q[:, None] + np.hstack((np.outer(rate, radius * circle), 1e-30j * np.eye(count)))
        probes = np.array(places(t_probe, q_probe))
        ring, jacobian = probes[..., :12], probes[..., 12:].imag * 1e30
        position, velocity, half_bias = ((ring @ circle**-k).real / (12 * radius**k) for k in range(3))
        load = masses * (np.asarray(gravity) - 2 * half_bias) + (forces(t, position, velocity) if forces else 0)
        pull = np.einsum("pdi,pd->i", jacobian, load) + (generalised(t, q, rate) if generalised else 0)
        change = np.linalg.solve(np.einsum("p,pdi,pdj->ij", masses[:, 0], jacobian, jacobian), pull)
        return change, position, velocity, jacobian @ change + 2 * half_bias

    def rates(t, y):
        return np.concatenate((y[count:], state(t, y[:count], y[count:])[0]))

    states = solve_ivp(rates, (0, times[-1]), [*q, *rate], "DOP853", times, rtol=1e-10, atol=1e-11).y.T
    samples = [state(t, y[:count], y[count:])[1:] for t, y in zip(times, states, strict=True)]
    return Motion(states[:, :count], states[:, count:], *map(np.array, zip(*samples, strict=True)))


def same_motion(result, point, motion, particle, tolerance=1e-6):
    for name in ("position", "velocity", "acceleration"):
        close(result[f"points/{point}/{name}"], getattr(motion, name)[:, particle], tolerance, what=name)
