"""Rolling, moving supports, histories and pulses."""

import numpy as np
import pytest
from mechanics_tools import (
    G,
    close,
    columns,
    cross,
    integrate,
    particles,
    ray,
    rest,
    rod,
    same_motion,
    solve,
    turning,
    unit,
)

TIMES = np.linspace(0, 2, 21)
RUN = {"duration": 2, "samples": 21}
Z = np.array([0, 0, 1.0])


def test_an_unbalanced_ring_rolls_with_a_pendulum():
    slope = np.array([[0.96], [-0.28]])

    def places(t, q):
        center = -0.5 * slope * q[0]
        weight = center + 0.3 * ray(q[0])
        radius = np.sqrt((0.5**2 + 0.4**2) / 2)
        return [
            center,
            weight,
            center + radius * ray(q[0]),
            center - radius * ray(q[0]),
            *rod(weight, weight + ray(q[1])),
        ]

    masses = np.array([0, 1, 2, 2, 0.25, 0.25])
    motion = particles(places, masses, [0, 0], [0, 0], TIMES, [0, -G])
    disk = {"center": "C", "points": ["W"], "radius": 0.5, "inner_radius": 0.4, "mass": 4, "rolls_on": [7, 24]}
    scenario = {
        "points": {"C": [0, 0], "W": [0.3, 0], "T": [1.3, 0]},
        "disks": {"ring": disk},
        "masses": {"weight": {"at": "W", "mass": 1}},
        "beams": {"rod": {"points": ["W", "T"], "mass": 0.5}},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "W", motion, 1)
    close(result["disks/ring/contact_force"], np.einsum("p,tpd->td", masses, motion.acceleration + [0, G]))
    close(result["disks/ring/pole"][1:], motion.position[1:, 0] - [0.14, 0.48])


@pytest.mark.parametrize("d", [2, 3])
def test_a_motor_drives_a_cart(d):
    def at(x, height, aside=0):
        return [x, height] if d == 2 else [x, aside, height]

    wheel = {"radius": 0.5, "mass": 2, "rolls_on": at(0, 1)} | ({"axis": [0, 1, 0]} if d == 3 else {})
    hinge = {"type": "pin"} if d == 2 else {"type": "hinge", "axis": [0, -1, 0]}
    scenario = {
        "points": {"R": at(0, 0.5), "F": at(2, 0.5)},
        "disks": {"rear": {"center": "R", **wheel}, "front": {"center": "F", **wheel}},
        "beams": {"frame": {"points": ["R", "F"], "mass": 10}},
        "joints": {"R": hinge | {"parts": ["frame", "rear"], "angle": "-3*t^2"}, "F": hinge},
    }
    result = solve(scenario, warns="" if d == 3 else None, **RUN)
    close(result["points/F/position"][:, 0], 2 + 1.5 * TIMES**2)
    close(result["joints/R/rear/moment"], -24 if d == 2 else [0, 24, 0])


@pytest.mark.parametrize("thickness", [0, 1e-9])
def test_a_leaning_coin_wanders_as_newton_and_euler_say(thickness):
    radius, mass, axis, normal = 0.3, 2, unit([0, 1, 0.3]), unit([0.05, 0.02, 1])
    spin = 12 * axis + 1.5 * Z

    def reach(axis):
        return radius * unit(normal - (normal @ axis) * axis)

    def rates(t, y):
        axis, spin = y[3:6], y[6:]
        r, axis_rate = reach(axis), np.cross(spin, axis)
        r_rate = np.array([1, -1]) @ [reach(axis + 1e-6 * axis_rate), reach(axis - 1e-6 * axis_rate)] / 2e-6
        inertia = mass * radius**2 / 4 * (np.eye(3) + np.outer(axis, axis))
        moment = mass * np.cross(r, -G * Z - np.cross(spin, r_rate)) - np.cross(spin, inertia @ spin)
        change = np.linalg.solve(inertia + mass * (r @ r * np.eye(3) - np.outer(r, r)), moment)
        return [*np.cross(spin, r), *axis_rate, *change]

    state = integrate(rates, [0, 0, 0, *axis, *spin], TIMES).T
    disk = {"center": "C", "radius": radius, "mass": mass, "axis": axis.tolist(), "thickness": thickness}
    scenario = {
        "points": {"C": [0, 0, 0]},
        "disks": {"coin": disk | {"rolls_on": normal.tolist()}},
        "initial": {"angular_velocity": {"coin": spin.tolist()}},
    }
    result = solve(scenario, **RUN)
    close(result["points/C/position"], state[:, :3])
    close(turning(result, "disks/coin") @ axis, state[:, 3:6])
    close(result["disks/coin/angular_velocity"], state[:, 6:])
    assert result["structure/degrees_of_freedom"] == 3


def test_an_edge_mill_presses_harder_than_its_weight():
    scenario = {
        "points": {"O": [0, 0, 0.5], "C": [2, 0, 0.5], "U": [0, 0, 1.5]},
        "beams": {"post": {"points": ["O", "U"]}, "axle": {"points": ["O", "C"]}},
        "disks": {"stone": {"center": "C", "radius": 0.5, "mass": 8, "axis": [1, 0, 0], "rolls_on": [0, 0, 1]}},
        "supports": {"U": {"type": "hinge", "axis": [0, 0, 1], "speed": 3}},
        "joints": {"O": {"type": "hinge", "axis": [0, 1, 0]}, "C": {"type": "hinge", "axis": [1, 0, 0]}},
    }
    result = solve(scenario, warns="", **RUN)
    close(result["disks/stone/angular_velocity"], columns(-12 * np.cos(3 * TIMES), -12 * np.sin(3 * TIMES), 3))
    close(result["energy/kinetic"], (8 * 36 + 144 + 4.5) / 2)


def test_a_disk_held_on_a_slope_by_a_spring():
    scenario = {
        "points": {"C": [0, 0], "A": [-0.8, 0.6]},
        "disks": {"d": {"center": "C", "radius": 0.1, "mass": 2, "rolls_on": [0.6, 0.8]}},
        "springs": {"s": {"points": ["A", "C"], "stiffness": 4}},
        "supports": {"A": "pin"},
    }
    state = rest(scenario)
    close(state["points/C/position"], 0.3 * G * np.array([0.8, -0.6]))
    close(state["disks/d/angle"], -3 * G)


@pytest.mark.parametrize(
    "ground",
    [
        {"motion": ["0.1*(1 - cos(5*t))", "0.2*t^3"]},
        {"acceleration": ["2.5*cos(5*t)", "1.2*t"]},
    ],
)
@pytest.mark.parametrize(
    "support", [{"type": "pin"}, {"type": "pin", "stiffness": 30}, {"type": "roller", "direction": [1, 0]}]
)
def test_a_rod_on_moving_ground(ground, support):
    is_roller = support["type"] == "roller"

    def places(t, q):
        foot = np.array([q[1] if is_roller else 0.1 * (1 - np.cos(5 * t)), 0.2 * t**3])
        return [foot + ray(q[0] - 1), *rod(foot, foot + ray(q[0] - 1))]

    start, stiffness = [0] * (1 + is_roller), support.get("stiffness", 0)
    motion = particles(places, [0, 1, 1], start, start, TIMES, [0, -G], generalised=lambda t, q, rate: -stiffness * q)
    scenario = {
        "points": {"A": [0, 0], "B": ray(-1).tolist()},
        "beams": {"rod": {"points": ["A", "B"], "mass": 2}},
        "supports": {"A": support | ground},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "B", motion, 0)
    close(result["supports/A/force"], (motion.acceleration[:, 1:] + [0, G]).sum(axis=1))


def test_a_shaken_mast_in_space_bends_under_its_inertia():
    support = {"type": "fixed", "acceleration": [2, -3, 1], "history": [[0.25, 0], [0.75, 1], [1.25, -1]]}
    scenario = {
        "points": {"A": [0, 0, 0], "B": [0, 0, 4]},
        "beams": {"mast": {"points": ["A", "B"], "mass": 5}},
        "supports": {"A": support},
    }
    result = solve(scenario, **RUN)
    factor = np.interp(TIMES, [0.25, 0.75, 1.25], [0, 1, -1], 0, 0)
    close(result["supports/A/force"], 5 * (np.outer(factor, [2, -3, 1]) + G * Z))
    close(result["supports/A/moment"], cross(2 * Z, 5 * np.outer(factor, [2, -3, 1])))
    close(result["beams/mast/My"][:, 0], 20 * factor)
    close(result["points/B/velocity"][-1], 0.25 * np.array([2, -3, 1]))


def oscillator(load=None, ground=None, damping=0.0):
    """A unit mass on a spring with an angular frequency of 5."""
    return {
        "points": {"A": [-100, 0], "B": [0, 0]},
        "springs": {"s": {"points": ["A", "B"], "stiffness": 25, "damping": damping}},
        "masses": {"m": {"at": "B", "mass": 1}},
        "supports": {"A": {"type": "pin", **(ground or {})}, "B": "roller"},
        "loads": {"F": {"at": "B", **load}} if load else {},
    }


def after_step(start):
    return np.where(start < TIMES, 1 - np.cos(5 * (TIMES - start)), 0) / 25


def after_ramp(start):
    return np.where(start < TIMES, TIMES - start - np.sin(5 * (TIMES - start)) / 5, 0) / 25


@pytest.mark.parametrize("method", ["auto", "RK45", "LSODA"])
@pytest.mark.parametrize(
    "pulse",
    [
        {"force": [1e6, 0], "during": [0.73, 0.730001]},
        {"force": [1e6, 0], "history": [[0.73, 1], [0.730001, 1]]},
        {"force": [1e6, 0], "history": [[0.7299995, 0], [0.7300005, 1], [0.7300015, 0]]},
        {"force": ["1e6*(step(t - 0.73) - step(t - 0.730001))", 0]},
        {"force": ["1e6*step(0.0000005 - abs(t - 0.7300005))", 0]},
        {"force": ["1e6*step((t - 0.73)*(0.730001 - t))", 0]},
        {"force": ["1e6*step(2.5e-13 - (t - 0.7300005)^2)", 0]},
        {"force": ["1e6*max(0, 1 - abs(t - 0.7300005)/1e-6)", 0]},
        {"force": ["1e6*pi/2*sin(pi*(t - 0.73)/1e-6)", 0], "during": [0.73, 0.730001]},
    ],
)
def test_a_pulse_of_a_microsecond(pulse, method):
    result = solve(oscillator(pulse), method=method, **RUN)
    close(result["points/B/position"][:, 0], 1e6 * (after_step(0.73) - after_step(0.730001)))


def test_a_train_of_short_pulses():
    width = 2 * np.arccos(0.99999) / 20
    result = solve(oscillator({"force": ["1000*step(sin(20*t) - 0.99999)", 0]}), **RUN)
    peaks = (np.pi / 2 + 2 * np.pi * np.arange(7)) / 20
    close(
        result["points/B/position"][:, 0],
        1000 * sum(after_step(t - width / 2) - after_step(t + width / 2) for t in peaks),
    )


def test_a_smooth_pulse_after_a_long_quiet():
    result = solve(oscillator({"force": ["exp(-((t - 1.3)/0.002)^2)", 0]}), **RUN)
    impulse = 0.002 * np.pi**0.5 * np.exp(-((5 * 0.002) ** 2) / 4)
    close(result["points/B/position"][14:, 0], impulse / 5 * np.sin(5 * (TIMES[14:] - 1.3)))


def test_a_load_is_on_from_its_start_up_to_its_end():
    result = solve(oscillator({"force": [1, 0], "during": [0.5, 1.5]}), duration=2, samples=5)
    close(result["loads/F/force"][:, 0], [0, 1, 1, 0, 0])
    close(result["points/B/acceleration"][1], [1, 0])


@pytest.mark.parametrize("is_ground", [False, True])
def test_a_random_history_is_a_sum_of_ramps(is_ground):
    rng = np.random.default_rng(1)
    knots, factors = np.sort(rng.uniform(0.1, 1.8, 60)), rng.normal(size=60)
    history = {"history": columns(knots, factors).tolist()}
    bends = np.diff(np.diff(factors) / np.diff(knots), prepend=0, append=0)
    expected = factors[0] * after_step(knots[0]) - factors[-1] * after_step(knots[-1])
    expected += sum(bend * after_ramp(knot) for knot, bend in zip(knots, bends, strict=True))
    scenario = (
        oscillator(ground={"acceleration": [-1, 0], **history})
        if is_ground
        else oscillator({"force": [1, 0], **history})
    )
    close(solve(scenario, **RUN)["springs/s/N"], 25 * expected)


def test_a_history_that_starts_before_the_run():
    result = solve(oscillator(ground={"acceleration": [1, 0], "history": [[-1, 0], [3, 4]]}), **RUN)
    close(result["points/A/position"][:, 0] + 100, TIMES**2 / 2 + TIMES**3 / 6)


def test_a_damper_feels_the_speed_of_the_ground():
    result = solve(oscillator(ground={"motion": ["0.1*sin(4*t)", 0]}, damping=2), **RUN)

    def rates(t, y):
        return y[1], 25 * (0.1 * np.sin(4 * t) - y[0]) + 2 * (0.4 * np.cos(4 * t) - y[1])

    close(result["points/B/position"][:, 0], integrate(rates, [0, 0], TIMES)[0])


def test_a_massless_support_that_moves_with_a_kink():
    result = solve(oscillator(ground={"motion": ["min(t, 0.75)", 0]}), **RUN)
    close(result["points/B/position"][:, 0], 25 * (after_ramp(0) - after_ramp(0.75)))


def test_a_support_that_stops_dead_jerks_its_pendulum():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [0, -1]},
        "beams": {"rod": {"points": ["A", "B"], "mass": 3}},
        "supports": {"A": {"type": "pin", "motion": ["min(t, 0.75)", 0]}},
        "initial": {"angular_velocity": {"rod": 0}},
    }
    close(solve(scenario, **RUN)["beams/rod/angle"], 1.5 * np.maximum(TIMES - 0.75, 0))


def test_a_motor_that_is_switched_on():
    scenario = {
        "points": {"O": [0, 0]},
        "disks": {"d": {"center": "O", "radius": 1, "mass": 2}},
        "supports": {"O": {"type": "pin", "speed": "4*step(t - 0.75)"}},
    }
    close(solve(scenario, **RUN)["disks/d/angle"], 4 * np.maximum(TIMES - 0.75, 0))


def test_a_gust_on_a_beam_and_a_short_moment():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [0, 2]},
        "beams": {"vane": {"points": ["A", "B"], "mass": 3}},
        "supports": {"A": "pin"},
        "loads": {
            "gust": {"on": "vane", "normal": "-1e4*step(t - 0.33)*step(0.3301 - t)"},
            "kick": {"at": "B", "moment": -4e4, "during": [1.21, 1.2101]},
        },
    }
    close(solve(scenario, **RUN)["beams/vane/angular_velocity"], 0.5 * (TIMES > 0.33) - 1.0 * (TIMES > 1.21))


def test_a_fast_load_crosses_a_sprung_beam_between_samples():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [2, 0]},
        "beams": {"b": {"points": ["A", "B"], "mass": 1}},
        "supports": {"A": {"type": "slider", "direction": [0, 1]}},
        "loads": {"bullet": {"on": "b", "s": "2000*(t - 1.234)", "force": [0, 1000]}},
    }
    close(solve(scenario, **RUN)["points/B/velocity"][:, 1], TIMES > 1.234)


def test_a_beam_flies_through_a_narrow_jet():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [1, 0]},
        "beams": {"b": {"points": ["A", "B"], "mass": 1}},
        "supports": {"A": "slider"},
        "loads": {"jet": {"on": "b", "per_length": ["1000*step(x - 50)*step(50.01 - x)", 0]}},
        "initial": {"velocity": {"A": [10, 0]}},
    }
    close(solve(scenario, duration=10, samples=3)["points/A/velocity"][-1], [120**0.5, 0])
