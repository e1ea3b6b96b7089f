"""Straight beams in space, which have no inertia about their own axis."""

import numpy as np
import pytest
from mechanics_tools import G, beams, close, columns, particles, rest, rod, same_motion, solve, turn, unit

X, Y, Z = np.eye(3)
TIMES = np.linspace(0, 1, 6)
RUN = {"duration": 1, "samples": 6}


def hinge(axis, **keys):
    return {"type": "hinge", "axis": list(axis), **keys}


def thrown_rod(middle, **more):
    points = {"A": [0, 0, 0], "K": middle, "B": [1, 1, 0.5]}
    return {"points": points, "supports": {"A": "pin"}, "initial": {"velocity": {"B": [2, -2, 0]}}, **more}


def thrown_rod_motion(at_a_third=0):
    def places(t, q):
        tip = turn(Z, q[0], turn([1, -1, 0], q[1], [1, 1, 0.5]))
        return [tip, tip / 3, *rod(0 * tip, tip)]

    return particles(places, [0, at_a_third, 1.5, 1.5], [0, 0], [-2, 0], TIMES, -G * Z)


def test_a_rod_on_a_ball_joint():
    result = solve(thrown_rod([1 / 3, 1 / 3, 1 / 6], beams=beams("AKB", mass=3)), **RUN)
    same_motion(result, "B", thrown_rod_motion(), 0)
    close(result["beams/AKB/Mx"], 0)


def test_a_straight_rod_welded_from_two():
    scenario = thrown_rod([1 / 3, 1 / 3, 1 / 6], beams=beams("AK", "KB", mass_per_length=2), joints={"K": "fixed"})
    result, motion = solve(scenario, **RUN), thrown_rod_motion()
    same_motion(result, "B", motion, 0)
    close(result["joints/K/KB/force"], 2 * (2 / 3 * motion.acceleration[:, 0] + G * Z))


def test_a_middle_point_typed_to_six_digits():
    scenario = thrown_rod([0.333333, 0.333333, 0.166667], beams=beams("AKB", mass=3))
    result = solve(scenario | {"masses": {"m": {"at": "K", "mass": 1}}}, **RUN)
    close(result["points/B/position"], thrown_rod_motion(1).position[:, 0], 1e-5)


@pytest.mark.parametrize("joint", ["fixed", hinge(X)])
def test_a_wheel_precesses_on_its_axle(joint):
    precession = 3 * G / 50
    scenario = {
        "points": {"A": [0, 0, 0], "C": [1, 0, 0], "B": [2, 0, 0]},
        "beams": beams("ACB", mass=1),
        "disks": {"wheel": {"center": "C", "radius": 1, "mass": 2, "axis": [1, 0, 0]}},
        "joints": {"C": joint},
        "supports": {"A": "pin"},
        "initial": {"angular_velocity": {"wheel": [50, 0, precession]}},
    }
    angle = precession * TIMES
    close(solve(scenario, **RUN)["points/B/position"], 2 * columns(np.cos(angle), np.sin(angle), 0))


def test_a_shaft_twists_as_it_speeds_up_its_flywheel():
    scenario = {
        "points": {"A": [0, 0, 0], "C": [1, 0, 0], "B": [2, 0, 0]},
        "beams": beams("ACB"),
        "disks": {"wheel": {"center": "C", "radius": 1, "mass": 2, "axis": [1, 0, 0]}},
        "joints": {"C": "fixed"},
        "supports": {"A": "pin", "B": {"type": "roller", "direction": [1, 0, 0]}},
        "loads": {"T": {"at": "A", "moment": [3, 0, 0]}},
    }
    result = solve(scenario, **RUN)
    forces, angle = result.section_forces("ACB", 1, "before"), 1.5 * TIMES**2
    close(columns(forces["Mx"], forces["My"], forces["Mz"]), columns(-3, G * np.cos(angle), G * np.sin(angle)))
    close(result.section_forces("ACB", 1)["Mx"], 0)


def test_a_shaft_carries_two_moments_that_balance():
    scenario = {
        "points": {"A": [0, 0, 0], "B": [2, 0, 0]},
        "beams": beams("AB"),
        "supports": {"A": "pin", "B": "roller"},
        "loads": {"in": {"on": "AB", "s": 0.5, "moment": [1, 0, 0]}, "out": {"at": "B", "moment": [-1, 0, 0]}},
    }
    result = rest(scenario).result
    close([result.section_forces("AB", s)["Mx"][0] for s in (0.2, 1.2)], [0, -1])


def test_a_governor_with_a_sleeve():
    def places(t, q):
        ball, sleeve = turn(Z, 5 * t, turn(-Y, q[0], -Z)), np.outer(-2 * Z, np.cos(q[0]))
        return [ball, sleeve, *rod(0 * ball, ball), *rod(ball, sleeve)]

    motion = particles(places, [4, 1, 0.5, 0.5, 0.25, 0.25], [np.arctan(0.75)], [0], TIMES, -G * Z)
    scenario = {
        "points": {"T": [0, 0, 0], "F": [0, 0, -3], "B": [0.6, 0, -0.8], "S": [0, 0, -1.6]},
        "beams": beams("FT") | beams("TB", mass=1) | beams("BS", mass=0.5),
        "masses": {"ball": {"at": "B", "mass": 4}, "sleeve": {"at": "S", "mass": 1}},
        "supports": {"F": hinge(Z, speed=5), "S": {"type": "roller", "direction": [0, 0, 1]}},
        "joints": {"T": hinge(Y)},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "B", motion, 0)
    same_motion(result, "S", motion, 1)


def test_a_rotor_in_massless_gimbals():
    def places(t, q):
        rim = [turn(X, q[2], 0.5 * spoke) + X[:, None] * 0.3 for spoke in (Y, Z, -Y, -Z)]
        return [turn(Z, q[0], turn(Y, q[1], place)) for place in (0.3 * X, *rim)]

    motion = particles(places, [0, 0.5, 0.5, 0.5, 0.5], [0, 0, 0], [0, 0, 12], TIMES, -G * Z)
    scenario = {
        "points": {"F": [0, 0, -1], "O": [0, 0, 0], "C": [0.3, 0, 0]},
        "beams": beams("FO", "OC"),
        "disks": {"rotor": {"center": "C", "radius": 0.5**0.5, "mass": 2, "axis": [1, 0, 0]}},
        "supports": {"F": hinge(Z)},
        "joints": {"O": hinge(Y), "C": hinge(X)},
        "initial": {"angular_velocity": {"rotor": [12, 0, 0]}},
    }
    same_motion(solve(scenario, **RUN), "C", motion, 0)


def test_a_coupler_between_two_ball_joints():
    def places(t, q):
        crank = 0.5 * np.array([np.cos(q[0]), 0 * q[0], np.sin(q[0])])
        foot = np.array([0 * q[0] + 1, np.sqrt(9 - (1 - crank[0]) ** 2 - (1 + crank[2]) ** 2), 0 * q[0] - 1])
        return [foot, *rod(0 * crank, crank), *rod(crank, foot)]

    motion = particles(places, [2, 0.5, 0.5, 1.5, 1.5], [0], [0], TIMES, -G * Z)
    scenario = {
        "points": {"O": [0, 0, 0], "A": [0.5, 0, 0], "B": motion.position[0, 0].tolist()},
        "beams": beams("OA", mass=1) | beams("AB", mass=3),
        "masses": {"slide": {"at": "B", "mass": 2}},
        "supports": {"O": hinge(Y), "B": {"type": "roller", "direction": [0, 1, 0]}},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "B", motion, 0)
    along = unit(result["points/B/position"] - result["points/A/position"])
    close(np.sum(result["beams/AB/angular_velocity"] * along, axis=1), 0)
    assert result["structure/degrees_of_freedom"] == 1


def test_a_chain_whirls_as_two_rods_do():
    def places(t, q):
        knee = turn(X, q[0], turn(Y, q[1], -Z))
        foot = knee + turn(X, q[2], turn(Y, q[3], -Z))
        return [foot, *rod(0 * knee, knee), *rod(knee, foot)]

    motion = particles(places, [0] + [0.5] * 4, [0, 0.5, 0, 0.5], [-0.5, 0, 2, 0], TIMES, -G * Z)
    foot = motion.position[0, 0]
    common = {"supports": {"A": "pin"}, "initial": {"velocity": {"C": motion.velocity[0, 0].tolist()}}}
    points = {"A": [0, 0, 0], "C": foot.tolist()}
    rods = common | {"points": points | {"B": (foot / 2).tolist()}, "beams": beams("AB", "BC", mass=1)}
    chain = solve(common | {"points": points, "chains": beams("AC", mass=2, links=2)}, **RUN)
    close(chain["points/C/position"], solve(rods, **RUN)["points/C/position"])
    rods["initial"] = {"velocity": {"C": motion.velocity[0, 0].tolist(), "B": [0, -0.5 * np.cos(0.5), 0]}}
    same_motion(solve(rods, **RUN), "C", motion, 0)
