"""The start of a run, result paths, scales, methods and the audit."""

import warnings

import numpy as np
import pytest
from mechanics_linkages import random_linkage
from mechanics_tools import G, close, columns, integrate, rest, solve, turning, unit
from scipy.special import ellipj, ellipk

import simdyn

dimensions = pytest.mark.parametrize("d", [2, 3])


def at(d, x, height):
    return [x, height] if d == 2 else [x, 0, height]


def pendulum(d=2, length=1.0, mass=1.0, angle=1.0, origin=0.0):
    tip = np.add(at(d, length * np.sin(angle), -length * np.cos(angle)), origin)
    return {
        "points": {"A": [origin] * d, "B": tip.tolist()},
        "beams": {"rod": {"points": ["A", "B"], "mass": mass}},
        "supports": {"A": "pin"},
    }


def swing(t, length=1.0, amplitude=1.0):
    k = np.sin(amplitude / 2)
    return 2 * np.arcsin(k * ellipj(ellipk(k**2) - np.sqrt(1.5 * G / length) * t, k**2)[0])


@dimensions
@pytest.mark.parametrize(
    ("length", "mass", "origin"),
    [(1e-9, 1e-24, 0), (2e-4, 1e-9, 1), (3e3, 1e9, 0), (1e8, 1e24, 0), (1, 1, 5e6), (1e-6, 1e6, 0), (1e5, 1e-9, 0)],
)
def test_a_pendulum_of_any_size_anywhere(d, length, mass, origin):
    scenario = pendulum(d, length, mass, origin=origin)
    result = solve(scenario, duration=5 * length**0.5, samples=11)
    angle = swing(result["time"], length)
    close(result["points/B/position"][:, 0] - origin, length * np.sin(angle))
    close(result["beams/rod/N"][:, 0], mass * G * (2.5 * np.cos(angle) - 1.5 * np.cos(1)))
    close(rest(scenario, warns="")["supports/A/force"], at(d, 0, mass * G))
    close(solve(scenario, warns="", type="modes")["modes/frequency"], np.sqrt(1.5 * G / length) / 2 / np.pi)


@pytest.mark.parametrize("ratio", [1e3, 1e5])
def test_a_small_pendulum_beside_a_large_frame(ratio):
    scenario = pendulum()
    scenario["points"]["F"] = [ratio, 0]
    scenario["beams"]["frame"] = {"points": ["F", "A"], "mass": ratio**2}
    scenario["supports"] = {"F": "fixed"}
    result = solve(scenario, audit=1, duration=10, samples=11)
    close(result["beams/rod/angle"] + 1, swing(result["time"]))


@pytest.mark.parametrize("amplitude", [1e-3, 1e-6])
def test_a_tiny_swing_is_as_exact_as_a_large_one(amplitude):
    result = solve(pendulum(angle=amplitude), audit=1, duration=10, samples=21)
    close(result["points/B/position"][:, 0], np.sin(swing(result["time"], 1, amplitude)))


def test_a_stiff_structure_vibrates_by_micrometres():
    scenario = {
        "points": {"A": [0, 0], "B": [0, -10]},
        "bars": {"rod": {"points": ["A", "B"], "EA": 1e9}},
        "masses": {"m": {"at": "B", "mass": 100}},
        "supports": {"A": "pin"},
    }
    result = solve(scenario, duration=0.1, samples=41)
    close(result["bars/rod/N"], 100 * G * (1 - np.cos(1000 * result["time"])))


@pytest.mark.parametrize("method", ["RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA"])
@dimensions
def test_every_method_agrees(method, d):
    scenario = random_linkage(7, d)
    result, expected = solve(scenario, method=method), solve(scenario)
    for path in ("points/P4/position", "points/P4/velocity", "supports/P0/force", "energy/work"):
        close(result[path], expected[path], what=path)
    result = solve(pendulum(d), method=method, duration=1, samples=5)
    close(result["points/B/position"][:, 0], np.sin(swing(result["time"])))


def test_a_sloppy_run_fails_its_audit():
    with pytest.warns(simdyn.SimdynWarning, match="check failed"):
        result = simdyn.run(pendulum(angle=2) | {"run": {"duration": 60, "tolerance": 1e-3, "method": "RK23"}})
    assert not result.checks["energy"].passed
    total = result["energy/kinetic"] + result["energy/potential"]
    close(result["energy/error"], total - total[0])


@pytest.mark.parametrize("origin", [0, 1e6])
@pytest.mark.parametrize("links", [5, 100])
def test_a_model_at_rest_passes_its_audit(origin, links):
    scenario = {
        "points": {"A": [origin, origin], "B": [origin + 40, origin + 3]},
        "chains": {"c": {"points": ["A", "B"], "links": links, "length": 41, "mass": 80}},
        "supports": {"A": "pin", "B": "pin"},
        "initial": {"settled": True},
    }
    close(solve(scenario, audit=1, duration=20, samples=5)["chains/c/position"].std(axis=0), 0)


@dimensions
def test_a_thrown_mass_along_its_path(d):
    gravity, velocity, start = (np.array(v[:d], float) for v in ([1, -9, 2], [3, 8, -1], [-4, 1, 2]))
    scenario = {
        "gravity": gravity.tolist(),
        "points": {"P": start.tolist()},
        "masses": {"m": {"at": "P", "mass": 2}},
        "initial": {"velocity": {"P": velocity.tolist()}},
    }
    result = solve(scenario, duration=3, samples=13)
    t = result["time"][:, None]
    place, rate = start + velocity * t + gravity * t**2 / 2, velocity + gravity * t
    speed, along = np.linalg.norm(rate, axis=1), unit(rate) @ gravity
    across = np.sqrt(gravity @ gravity - along**2)
    for name, values in {"speed": speed, "tangential_acceleration": along, "normal_acceleration": across}.items():
        close(result[f"points/P/{name}"], values)
    close(result["points/P/curvature"], across / speed**2)
    close(result["energy/potential"], -2 * place @ gravity)
    close(result["momentum/linear"], 2 * rate)
    if d == 2:
        out, round_ = unit(place), unit(place)[:, ::-1] * [-1, 1]
        polar = [
            np.hypot(*place.T),
            np.arctan2(place[:, 1], place[:, 0]),
            np.sum(rate * out, 1),
            np.sum(rate * round_, 1),
        ]
        found = result["points/P/polar"]
        close(np.delete(found, 1, 1), columns(polar[0], *polar[2:], out @ gravity, round_ @ gravity))
        close(np.sin((found[:, 1] - polar[1]) / 2), 0)


def test_the_inertia_of_shapes_beams_and_disks():
    axis = unit([1, 2, 2])
    shapes = [
        {"type": "box", "mass": 12, "center": [1, 0, 0], "size": [1, 2, 3]},
        {"type": "sphere", "mass": 5, "center": [0, 2, 0], "radius": 2},
        {"type": "cylinder", "mass": 12, "center": [0, 1, -1], "radius": 1, "length": 2, "axis": [1, 2, 2]},
    ]
    scenario = {
        "points": {"A": [0, 0, 0], "B": [2, 0, 0], "C": [2, 1, 0]},
        "bodies": {"lump": {"points": ["A"], "shapes": shapes}},
        "beams": {"ell": {"points": list("ABC"), "mass_per_length": 3}},
        "disks": {
            "tube": {"center": "C", "radius": 1, "inner_radius": 0.5, "thickness": 2, "mass": 12, "axis": [1, 2, 2]}
        },
    }
    result = solve(scenario, duration=0.1, samples=2)

    def check(part, masses, centers, own):
        center = np.average(centers, axis=0, weights=masses)
        spread = (centers - center).T * masses @ (centers - center)
        inertia = own + np.trace(spread) * np.eye(3) - spread
        close(result[f"{part}/mass"], sum(masses))
        close(result[f"{part}/center"][0], center)
        close(result[f"{part}/inertia"], inertia)
        axes, principal = result[f"{part}/principal_axes"], result[f"{part}/principal_inertia"]
        close(principal, np.linalg.eigvalsh(inertia))
        close(axes.T * principal @ axes, inertia)

    along = np.outer(axis, axis)
    check(
        "bodies/lump", [12, 5, 12], [shape["center"] for shape in shapes], np.diag([13, 10, 5]) + 15 * np.eye(3) - along
    )
    check("beams/ell", [6, 3], [[1, 0, 0], [2, 0.5, 0]], np.diag([0.25, 2, 2.25]))
    check("disks/tube", [12], [[2, 1, 0]], 7.75 * np.eye(3) - 0.25 * along)


def test_planar_shapes():
    shapes = [
        {"type": "box", "mass": 12, "center": [1, 0], "size": [1, 2]},
        {"type": "sphere", "mass": 5, "center": [1, 0], "radius": 2},
        {"type": "cylinder", "mass": 12, "center": [1, 0], "radius": 1, "length": 2, "axis": [1, 2]},
    ]
    result = solve({"points": {"A": [0, 0]}, "bodies": {"b": {"points": ["A"], "shapes": shapes}}}, duration=1)
    close(result["bodies/b/inertia"], 5 + 8 + 7)


def test_a_tumbling_body_under_a_moment():
    inertia = np.array([[5, 1, 0.5], [1, 4, -0.8], [0.5, -0.8, 3]])
    scenario = {
        "points": {"C": [1, 2, 3], "P": [2, 2, 3]},
        "bodies": {"b": {"points": ["P"], "center": "C", "mass": 2, "inertia": inertia.tolist()}},
        "loads": {"M": {"on": "b", "moment": [1, "2*t", 0]}},
        "initial": {"angular_velocity": {"b": [1, -3, 2]}},
    }
    result = solve(scenario, duration=4, samples=9)
    times = result["time"]

    def momentum(t):
        return inertia @ [1, -3, 2] + columns(t, t**2, 0)

    def spin(t, matrix):
        return np.linalg.solve(matrix @ inertia @ matrix.T, momentum(t))

    def rates(t, y):
        return np.cross(spin(t, y.reshape(3, 3)), y.reshape(3, 3), axis=0).ravel()

    matrices = integrate(rates, np.eye(3).ravel(), times).T.reshape(-1, 3, 3)
    close(turning(result, "bodies/b"), matrices)
    close(result["bodies/b/angular_momentum"], momentum(times))
    close(result["points/C/velocity"], columns(0, 0, -G * times))
    now, spins = matrices @ inertia @ matrices.mT, np.array([spin(*pair) for pair in zip(times, matrices, strict=True)])
    moment = columns(1, 2 * times, 0) - np.cross(spins, momentum(times))
    close(result["bodies/b/angular_acceleration"], np.linalg.solve(now, moment[..., None])[..., 0])


@dimensions
def test_velocities_that_are_not_given_have_the_least_energy(d):
    scenario = pendulum(d, angle=0) | {"supports": {}, "initial": {"velocity": {"B": at(d, 2, 1)}}}
    close(solve(scenario, duration=0.1, samples=2)["points/A/velocity"][0], at(d, -1, 1))


def test_velocities_that_contradict_a_drive_are_refused():
    scenario = pendulum() | {
        "supports": {"A": {"type": "pin", "speed": 2}},
        "initial": {"angular_velocity": {"rod": 3}},
    }
    with pytest.raises(simdyn.ScenarioError, match="rod"):
        solve(scenario, duration=1)


@dimensions
@pytest.mark.parametrize("angle", [0.3, 2.0, 3.1])
def test_a_displacement_along_the_circle_turns_the_rod(d, angle):
    scenario = pendulum(d, angle=1) | {
        "initial": {"settled": True, "displacement": {"B": at(d, np.sin(angle), 1 - np.cos(angle))}}
    }
    result = solve(scenario, warns="", duration=1, samples=5)
    close(result["points/B/position"][:, 0], np.sin(swing(result["time"], 1, angle)))


def test_a_displacement_winds_a_torsion_spring():
    scenario = pendulum(angle=0) | {"gravity": 0, "initial": {"displacement": {"B": [np.sin(1), 1 - np.cos(1)]}}}
    scenario["supports"]["A"] = {"type": "pin", "stiffness": 3}
    result = solve(scenario, duration=1, samples=5)
    close(result["points/B/position"][:, 0], np.sin(np.cos(3 * result["time"])))


def test_a_mass_is_displaced_from_its_rest_and_thrown():
    scenario = {
        "points": {"A": [0, 0], "B": [0, -1]},
        "springs": {"s": {"points": ["A", "B"], "stiffness": 50, "damping": 1.5}},
        "masses": {"m": {"at": "B", "mass": 2}},
        "supports": {"A": "pin"},
        "initial": {"settled": True, "displacement": {"B": [0, 0.1]}, "velocity": {"B": [0, -1]}},
    }
    result = solve(scenario, duration=3, samples=31)
    swinging = simdyn.theory.harmonic_oscillator(result["time"], 2, 50, 1.5, 0.1, -1)
    close(result["points/B/position"][:, 1] + 1 + G / 25, swinging)


def test_a_free_body_follows_a_displaced_point_as_little_as_it_can():
    scenario = pendulum(angle=0) | {"supports": {}, "initial": {"displacement": {"B": [0, 0.3]}}}
    close(solve(scenario, duration=0.1, samples=2)["points/A/position"][0], [0, 0.3])


def test_a_displacement_off_the_circle_is_not_taken_silently():
    scenario = pendulum(angle=0) | {"initial": {"displacement": {"B": [0, -0.5]}}, "run": {"duration": 1}}
    with warnings.catch_warnings(), pytest.raises((simdyn.ScenarioError, simdyn.SimdynWarning)):
        warnings.simplefilter("error")
        simdyn.run(scenario)


@pytest.mark.parametrize("duration", [10, 1000])
@pytest.mark.parametrize("mass", [{}, {"mass": 100}])
def test_a_rigid_bridge_under_traffic_passes_its_audit(duration, mass):
    scenario = {
        "points": {"A": [0, 0], "B": [10, 0]},
        "beams": {"deck": {"points": ["A", "B"], **mass}},
        "supports": {"A": "pin", "B": "roller"},
        "loads": {"truck": {"on": "deck", "s": f"10*t/{duration}", "force": [0, -1e4]}},
    }
    lift = solve(scenario, audit=1, duration=duration, samples=11)["supports/B/force"][:, 1]
    close(lift - lift[0], 1e3 * np.arange(11))


def test_a_slow_load_does_the_work_that_its_spring_stores():
    scenario = {
        "points": {"A": [0, 0], "B": [1, 0]},
        "springs": {"s": {"points": ["A", "B"], "stiffness": 2}},
        "supports": {"A": "pin", "B": "roller"},
        "loads": {"F": {"at": "B", "force": ["t", 0]}},
    }
    result = solve(scenario, type="quasistatic", duration=2, samples=5)
    close(result["energy/potential"], result["time"] ** 2 / 4)
    close(result["energy/work"], result["time"] ** 2 / 4)
