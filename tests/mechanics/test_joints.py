"""Every support and joint in motion, against closed forms and d'Alembert's principle in minimal coordinates."""

import numpy as np
import pytest
from mechanics_tools import G, close, columns, cross, particles, ray, rod, same_motion, solve, turn, turning, unit
from scipy.spatial.transform import Rotation

X, Y, Z = np.eye(3)
TIMES = np.linspace(0, 1.5, 16)
RUN = {"duration": 1.5, "samples": 16}
dimensions = pytest.mark.parametrize("dimension", [2, 3])


def at(vector):
    return np.array(vector, float)[:, None]


def hinge(dimension, axis=(0, 0, 1)):
    return {"type": "pin"} if dimension == 2 else {"type": "hinge", "axis": list(axis)}


@pytest.mark.parametrize(
    ("support", "free"),
    [
        ("roller", [[1, 0]]),
        ({"type": "roller", "direction": [3, -1]}, [[3, -1]]),
        ({"type": "roller", "direction": [0, 1]}, [[0, 1]]),
        ("roller", [X, Y]),
        ({"type": "roller", "direction": [1, 2, -1]}, [[1, 2, -1]]),
        ({"type": "roller", "normal": [1, 0, 2]}, [[2, 0, -1], Y]),
    ],
)
def test_a_rod_on_a_roller(support, free):
    free = unit(free).T
    dimension, count = free.shape
    gravity = -G * np.eye(dimension)[-1]

    def places(t, q):
        foot = free @ q[:count]
        tip = foot + (2 * ray(q[-1] - 0.6) if dimension == 2 else turn(Y, q[-2], turn(Z, q[-1], [1, 1, -1])))
        return [foot, tip, *rod(foot, tip)]

    masses, start = [1, 0, 1.5, 1.5], np.zeros(count + dimension - 1)
    motion = particles(places, masses, start, start, TIMES, gravity)
    scenario = {
        "points": {"A": [0] * dimension, "B": motion.position[0, 1].tolist()},
        "beams": {"rod": {"points": ["A", "B"], "mass": 3}},
        "masses": {"cart": {"at": "A", "mass": 1}},
        "supports": {"A": support},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "B", motion, 1)
    close(result["supports/A/force"], np.einsum("p,tpd->td", masses, motion.acceleration - gravity), scale=40)
    close(result["supports/A/moment"], 0)
    assert result["structure/degrees_of_freedom"] == len(start)


@pytest.mark.parametrize(
    ("support", "sliding", "axis"),
    [
        ({"type": "hinge", "axis": [1, 2, 0.5]}, [], [1, 2, 0.5]),
        ({"type": "fixed", "free_turning": [[1, 2, 0.5]]}, [], [1, 2, 0.5]),
        ({"type": "fixed", "free_turning": [[1, 2, 0.5]], "free_sliding": [[1, 2, 0.5]]}, [[1, 2, 0.5]], [1, 2, 0.5]),
        (
            {"type": "fixed", "free_turning": [[0, 1, 0]], "free_sliding": [[1, 0, 0.2], [1, 1, 0]]},
            [[1, 0, 0.2], [1, 1, 0]],
            Y,
        ),
        ({"type": "fixed", "free_sliding": [[1, 1, -1]]}, [[1, 1, -1]], None),
        ({"type": "slider", "direction": [1, 1, -1]}, [[1, 1, -1]], None),
    ],
)
def test_a_bent_arm_on_a_spatial_support(support, sliding, axis):
    def places(t, q):
        foot = np.reshape(sliding, (-1, 3)).T @ q[: len(sliding)]
        elbow, tip = (foot + (at(p) if axis is None else turn(axis, q[-1], p)) for p in ([1, 0, 0], [1, 0, 1]))
        return [foot, tip, *rod(foot, elbow), *rod(elbow, tip)]

    masses, start = np.array([0, 0, 1, 1, 1, 1]), np.zeros(len(sliding) + (axis is not None))
    motion = particles(places, masses, start, start, TIMES, -G * Z)
    points = {"A": [0, 0, 0], "B": [1, 0, 0], "C": [1, 0, 1]}
    result = solve(
        {"points": points, "beams": {"arm": {"points": list("ABC"), "mass": 4}}, "supports": {"A": support}}, **RUN
    )
    same_motion(result, "C", motion, 1)
    needed = masses[:, None] * (motion.acceleration + G * Z)
    close(result["supports/A/force"], needed.sum(axis=1), scale=40)
    close(result["supports/A/moment"], cross(motion.position - motion.position[:, :1], needed).sum(axis=1), scale=40)


def test_two_free_turning_axes_let_a_body_turn_without_a_moment_about_either():
    scenario = {
        "points": {"A": [0, 0, 0], "B": [1, 0.3, -1]},
        "bodies": {"b": {"points": ["A"], "center": "B", "mass": 2, "inertia": [0.3, 0.4, 0.5]}},
        "supports": {"A": {"type": "fixed", "free_turning": [[1, 0, 0], [0, 1, 0]]}},
    }
    result = solve(scenario, **RUN)
    assert result["structure/degrees_of_freedom"] == 2
    close(result["supports/A/moment"][0, :2], 0)
    close(np.sum(result["supports/A/moment"] * result["bodies/b/angular_velocity"], axis=1), 0)
    close(result["bodies/b/angular_acceleration"][0, 2], 0)


def test_all_freedoms_of_a_fixed_support_make_it_a_pin_or_nothing():
    axes = [[1, 0, 0], [1, 1, 0], [1, 1, 1]]
    scenario = {
        "points": {"A": [0, 0, 0], "B": [1, 0.3, -1]},
        "bodies": {"b": {"points": ["A"], "center": "B", "mass": 2, "inertia": [0.3, 0.4, 0.5]}},
    }
    pinned = solve(scenario | {"supports": {"A": "pin"}}, **RUN)
    turning_freely = solve(scenario | {"supports": {"A": {"type": "fixed", "free_turning": axes}}}, **RUN)
    close(turning_freely["points/B/position"], pinned["points/B/position"])
    loose = solve(scenario | {"supports": {"A": {"type": "fixed", "free_turning": axes, "free_sliding": axes}}}, **RUN)
    close(loose["points/A/position"], np.outer(-G * TIMES**2 / 2, Z))


@pytest.mark.parametrize("kind", ["roller", "slider"])
@pytest.mark.parametrize("travel", [None, "0.3*sin(2*t)"])
def test_a_follower_on_a_swinging_guide(kind, travel):
    def places(t, q):
        slid = 0.3 * np.sin(2 * t) if travel else q[1]
        foot = ray(q[0]) + slid * ray(q[0] + 0.5)
        tip = foot + ray((q[0] if kind == "slider" else q[-1]) - 1)
        return [foot, tip, *rod(0 * foot, 2 * ray(q[0])), *rod(foot, tip)]

    count = 1 + (not travel) + (kind == "roller")
    joint = {"type": kind, "parts": ["guide", "follower"], "direction": ray(0.5).tolist()}
    scenario = {
        "points": {"A": [0, 0], "P": [1, 0], "B": [2, 0], "C": (ray(-1) + [1, 0]).tolist()},
        "beams": {"guide": {"points": list("APB"), "mass": 2}, "follower": {"points": ["P", "C"], "mass": 1}},
        "masses": {"rider": {"at": "P", "mass": 0.7}},
        "supports": {"A": {"type": "pin", "stiffness": 20}},
        "joints": {"P": joint | ({"travel": travel} if travel else {})},
    }
    result = solve(scenario, **RUN)
    rates = [result["beams/guide/angular_velocity"][0], result["beams/follower/angular_velocity"][0]][:count]
    spring = -20 * np.eye(count)[0]
    masses = [0.7, 0, 1, 1, 0.5, 0.5]
    motion = particles(
        places,
        masses,
        np.zeros(count),
        rates if travel else np.zeros(count),
        TIMES,
        [0, -G],
        None,
        lambda t, q, _: spring * q,
    )
    same_motion(result, "P", motion, 0)
    same_motion(result, "C", motion, 1)
    needed = np.array(masses)[:, None] * (motion.acceleration + [0, G])
    close(result["joints/P/rider/force"], needed[:, 0])
    close(result["joints/P/follower/force"], needed[:, 4:].sum(axis=1))
    close(result["joints/P/guide/force"], -needed[:, [0, 4, 5]].sum(axis=1))
    moment = cross(motion.position[:, 4:] - motion.position[:, :1], needed[:, 4:]).sum(axis=1)
    close(result["joints/P/follower/moment"], moment, scale=10)
    close(result["joints/P/guide/moment"], -moment, scale=10)
    close(result["supports/A/moment"], -20 * motion.q[:, 0])


def test_a_mass_on_a_tilted_plane_that_turns():
    normal, inplane = unit([1, 0, 3]), unit([[3, 0, -1], [0, 1, 0]]).T
    motion = particles(lambda t, q: [turn(Z, 2 * t, at(X) + inplane @ q)], [2], [0, 0], [0, -2], TIMES, -G * Z)
    scenario = {
        "points": {"O": [0, 0, 0], "P": [1, 0, 0]},
        "disks": {"table": {"center": "O", "points": ["P"], "radius": 2, "mass": 3, "axis": [0, 0, 1]}},
        "masses": {"puck": {"at": "P", "mass": 2}},
        "supports": {"O": {"type": "hinge", "axis": [0, 0, 1], "speed": 2}},
        "joints": {"P": {"type": "roller", "normal": normal.tolist(), "parts": ["table", "puck"]}},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "P", motion, 0)
    close(result["supports/O/moment"], cross(motion.position[:, 0], 2 * (motion.acceleration[:, 0] + G * Z)))


@pytest.mark.parametrize("order", [1, -1])
def test_a_spatial_arm_with_skew_hinges_springs_and_dampers(order):
    first, second = unit([0.2, 0.1, 1]), unit([1, 2, 0.5])

    def places(t, q):
        elbow = turn(first, q[0], X)
        tip = elbow + turn(first, q[0], turn(second, order * q[1], Y))
        return [tip, *rod(0 * elbow, elbow), *rod(elbow, tip)]

    def springs(t, q, rate):
        return -np.array([3, 2]) * (q - [0.5, -1]) - np.array([0.2, 0.1]) * rate

    motion = particles(places, [0, 1, 1, 0.5, 0.5], [0, 0], [0, 0], TIMES, -G * Z, generalised=springs)
    elbow = {"stiffness": 2, "damping": 0.1, "rest_angle": -1, "parts": ["upper", "lower"][::order]}
    scenario = {
        "points": {"A": [0, 0, 0], "B": [1, 0, 0], "C": [1, 1, 0]},
        "beams": {"upper": {"points": ["A", "B"], "mass": 2}, "lower": {"points": ["B", "C"], "mass": 1}},
        "supports": {"A": hinge(3, first) | {"stiffness": 3, "damping": 0.2, "rest_angle": 0.5}},
        "joints": {"B": hinge(3, second) | elbow},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "C", motion, 0)
    moments, axis = springs(0, motion.q, motion.rate), turning(result, "beams/upper") @ second
    close(result["supports/A/moment"] @ first, moments[:, 0])
    close(np.sum(result["joints/B/lower/moment"] * axis, axis=1), order * moments[:, 1])


def rotor(dimension, **support):
    """A disk whose inertia about its axis is 1; and that axis."""
    axis = unit([1, -2, 2])
    disk = {"center": "O", "radius": 1, "mass": 2} | ({"axis": axis.tolist()} if dimension == 3 else {})
    scenario = {
        "points": {"O": [0] * dimension},
        "disks": {"d": disk},
        "supports": {"O": hinge(dimension, axis) | support},
    }
    return scenario, axis if dimension == 3 else np.array(1.0)


@dimensions
@pytest.mark.parametrize("samples", [2, 50])
@pytest.mark.parametrize("method", ["auto", "DOP853", "Radau"])
def test_a_torsion_spring_counts_many_turns(dimension, samples, method):
    scenario, axis = rotor(dimension, stiffness=4, rest_angle="1800 deg")
    result = solve(scenario, duration=1.3, samples=samples, method=method)
    t, rest_angle = result["time"], 10 * np.pi
    angle = rest_angle * (1 - np.cos(2 * t))
    close(result["disks/d/angular_velocity"], np.multiply.outer(2 * rest_angle * np.sin(2 * t), axis))
    close(result["supports/O/moment"], np.multiply.outer(4 * (rest_angle - angle), axis))
    close(result["energy/potential"], 2 * (angle - rest_angle) ** 2)
    if dimension == 2:
        close(result["disks/d/angle"], angle)


@dimensions
@pytest.mark.parametrize("kind", ["motion", "settle"])
def test_a_moment_winds_a_soft_spring_over_many_turns(dimension, kind):
    scenario, axis = rotor(dimension, stiffness=1, damping=2)
    scenario["loads"] = {"wind": {"on": "d", "moment": (40 * axis).tolist()}}
    result = solve(scenario, type=kind, **({"duration": 40, "samples": 3} if kind == "motion" else {}))
    close(result["energy/potential"][-1], 800)
    close(result["supports/O/moment"][-1], -40 * axis)


@dimensions
@pytest.mark.parametrize("drive", [{"speed": "5 + 6*t"}, {"angle": "5*t + 3*t^2"}])
def test_a_drive_over_many_turns(dimension, drive):
    scenario, axis = rotor(dimension, **drive)
    result = solve(scenario, duration=10, samples=7)
    t = result["time"]
    close(result["supports/O/moment"], np.multiply.outer(6 + 0 * t, axis))
    close(result["energy/work"], ((5 + 6 * t) ** 2 - 25) / 2)
    if dimension == 2:
        close(result["disks/d/angle"], 5 * t + 3 * t**2, 1e-9)
    else:
        close(turning(result, "disks/d"), Rotation.from_rotvec(np.outer(5 * t + 3 * t**2, axis)).as_matrix())
    assert result["structure/degrees_of_freedom"] == 0


@dimensions
def test_a_speed_given_by_a_function_is_integrated(dimension):
    scenario, axis = rotor(dimension, speed="20*cos(3*t)", stiffness=2, damping=0.5)
    result = solve(scenario, **RUN)
    close(result["supports/O/moment"], np.multiply.outer(-60 * np.sin(3 * TIMES), axis))
    close(result["energy/potential"], (20 / 3 * np.sin(3 * TIMES)) ** 2)


@dimensions
def test_a_motor_between_two_free_disks_keeps_their_momentum(dimension):
    scenario, axis = rotor(dimension)
    scenario["disks"]["e"] = scenario["disks"]["d"] | {"mass": 6}
    scenario["supports"] = {}
    scenario["joints"] = {"O": hinge(dimension, axis) | {"parts": ["d", "e"], "angle": "8*t^2"}}
    result = solve(scenario, **RUN)
    close(result["disks/d/angular_velocity"], np.multiply.outer(-12 * TIMES, axis))
    close(result["disks/e/angular_velocity"], np.multiply.outer(4 * TIMES, axis))
    close(result["joints/O/e/moment"], 12 * axis)


@pytest.mark.parametrize("support", [{"type": "fixed"}, {"type": "pin", "angle": 0}, {"type": "hinge", "speed": 0}])
def test_parts_that_a_support_does_not_name_stay_pinned(support):
    motion = particles(lambda t, q: [-ray(q[0]), *rod(0 * ray(q[0]), -ray(q[0]))], [0, 1, 1], [0], [0], TIMES, [0, -G])
    scenario = {
        "points": {"A": [0, 0], "B": [2, 0], "C": [-1, 0]},
        "beams": {"held": {"points": ["A", "B"], "mass": 3}, "loose": {"points": ["A", "C"], "mass": 2}},
        "supports": {"A": support | {"parts": ["held"]}},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "C", motion, 0)
    close(result["supports/A/moment"], 3 * G)
    close(result["joints/A/held/force"], [0, 3 * G])
    close(result["joints/A/held/moment"], 3 * G)
    close(result["joints/A/loose/moment"], 0)


def test_a_weld_of_two_parts_leaves_the_third_pinned():
    def places(t, q):
        knee = ray(q[0])
        toe, bob = knee + ray(q[0] + 1), knee + ray(q[1])
        return [toe, bob, *rod(0 * knee, knee), *rod(knee, toe), *rod(knee, bob)]

    motion = particles(places, [0, 0] + [0.5] * 6, [0, -1], [0, 0], TIMES, [0, -G])
    toe, bob = motion.position[0, :2].tolist()
    scenario = {
        "points": {"A": [0, 0], "K": [1, 0], "T": toe, "B": bob},
        "beams": {name: {"points": list(name), "mass": 1} for name in ("KB", "AK", "KT")},
        "supports": {"A": "pin"},
        "joints": {"K": {"type": "fixed", "parts": ["AK", "KT"]}},
    }
    result = solve(scenario, **RUN)
    same_motion(result, "T", motion, 0)
    same_motion(result, "B", motion, 1)


def test_a_support_spring_acts_on_every_part_at_the_point():
    scenario, _ = rotor(2, stiffness=4, rest_angle=1)
    scenario["disks"]["e"] = scenario["disks"]["d"] | {"mass": 8}
    result = solve(scenario, **RUN)
    close(result["disks/d/angle"], 1 - np.cos(2 * TIMES))
    close(result["disks/e/angle"], 1 - np.cos(TIMES))
    close(result["supports/O/moment"], 4 * np.cos(2 * TIMES) + 4 * np.cos(TIMES))


@dimensions
@pytest.mark.parametrize("kind", ["roller", "slider"])
def test_a_travelling_support(dimension, kind):
    direction, up = np.array([3, 4, 12][:dimension]), np.eye(dimension)[-1]
    body = {"points": ["A"], "center": "A", "mass": 2, "inertia": 1 if dimension == 2 else [1, 1, 1]}
    support = {"type": kind, "direction": direction.tolist(), "travel": "t + t^3"}
    result = solve({"points": {"A": [0] * dimension}, "bodies": {"b": body}, "supports": {"A": support}}, **RUN)
    close(result["points/A/position"], np.outer(TIMES + TIMES**3, unit(direction)))
    close(result["supports/A/force"], 2 * np.outer(6 * TIMES, unit(direction)) + 2 * G * up)


def test_a_slider_crank_in_space():
    scenario = {
        "points": {"O": [0, 0, 0], "A": [1, 0, 0], "B": [0.5, 0, 3]},
        "beams": {"crank": {"points": ["O", "A"], "mass": 1}, "rod": {"points": ["A", "B"], "mass": 2}},
        "masses": {"piston": {"at": "B", "mass": 3}},
        "supports": {"O": hinge(3) | {"speed": 9}, "B": {"type": "roller", "direction": [0, 0, 1]}},
    }
    result = solve(scenario, **RUN)
    sin, height = np.sin(9 * TIMES), np.sqrt(8 + np.cos(9 * TIMES))
    close(result["points/B/position"], columns(0.5, 0, height))
    rate = -4.5 * sin / height
    change = (-40.5 * np.cos(9 * TIMES) - rate**2) / height
    close(result["supports/O/moment"][:, 2] * 9, ((3 + 2 / 3) * change + 4 * G) * rate)


def test_a_universal_joint_of_hinges_turns_unevenly():
    bend = 0.6
    out = [np.cos(bend), np.sin(bend), 0]
    scenario = {
        "gravity": 0,
        "points": {"A": [-1, 0, 0], "O": [0, 0, 0], "B": out},
        "bodies": {
            name: {"points": [*ends], "center": "O", "mass": 1, "inertia": [1, 1, 1]}
            for name, ends in (("input", "AO"), ("output", "OB"))
        },
        "supports": {"A": hinge(3, X) | {"speed": 5}, "B": hinge(3, out)},
    }
    scenario["points"] |= {"P": [0, 0, 0.2], "Q": (0.2 * np.cross(Z, out)).tolist()}
    scenario["bodies"]["input"]["points"] = ["A", "P"]
    scenario["bodies"]["output"]["points"] = ["B", "Q"]
    scenario["bodies"]["cross"] = {"points": ["P", "Q"], "center": "O", "mass": 1, "inertia": [1, 1, 1]}
    for name in ("input", "output"):
        scenario["bodies"][name]["center"] = [0, 0, 0]
    scenario["joints"] = {"P": hinge(3, Z), "Q": hinge(3, np.cross(Z, out))}
    result = solve(scenario, warns="indeterminate", **RUN)
    ratio = np.cos(bend) / (1 - np.sin(bend) ** 2 * np.sin(5 * TIMES) ** 2)
    close(result["bodies/output/angular_velocity"], np.outer(5 * ratio, out))
    assert result["structure/indeterminacy"] == 3


def test_a_rod_slides_through_a_swivel():
    scenario = {
        "points": {"O": [0, 0], "A": [1, 0], "S": [4, 0], "T": [7, 0]},
        "beams": {"crank": {"points": ["O", "A"], "mass": 1}, "rod": {"points": list("AST"), "mass": 2}},
        "masses": {"swivel": {"at": "S", "mass": 1}},
        "supports": {"O": {"type": "pin", "speed": 2}, "S": "pin"},
        "joints": {"S": {"type": "roller", "parts": ["rod", "swivel"]}},
    }
    result = solve(scenario, **RUN)
    close(result["beams/rod/angle"], np.arctan2(-np.sin(2 * TIMES), 4 - np.cos(2 * TIMES)))
    close(result["points/S/position"], [4, 0])
