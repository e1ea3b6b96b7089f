"""Stops, ropes, friction and blows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mechanics_tools import G, integrate
from solving import close, mass_at, solved

import simdyn


def floor(point, gap=0.0, restitution=0.0):
    return {f"floor{point}": {"at": point, "normal": [0, 1], "gap": gap, "restitution": restitution}}


def kinds(result):
    return [event.kind for event in result.events]


ROD = {"points": {"A": [0, 0], "B": [2, 0]}, "beams": {"rod": {"points": ["A", "B"], "mass": 6}}}
BLOCK = {"points": {"P": [0, 0]}, "masses": mass_at("P", 2)}


@pytest.mark.parametrize("restitution", [0.3, 0.95])
@pytest.mark.parametrize("method", ["auto", "RK45"])
def test_bouncing_ends_at_the_sum_of_its_series(restitution, method):
    result = solved(20, {"method": method}, **BLOCK, stops=floor("P", 1, restitution))
    close(result.events[-1].time, np.sqrt(2 / G) * (1 + restitution) / (1 - restitution), 2e-5)
    assert result.events[-1][1:] == ("contact", "floorP")
    close(result["stops/floorP/force"][-1], 2 * G)


@pytest.mark.parametrize("method", ["Radau", "BDF", "LSODA"])
def test_stiff_methods_find_the_bounces(method):
    result = solved(2, {"method": method}, **BLOCK, stops=floor("P", 1, 0.5))
    close(result["events/time"][:6], np.sqrt(2 / G) * (3 - 2 * 0.5 ** np.arange(6)))
    assert result.events[-1].kind == "contact"


def test_elastic_ball_keeps_bouncing():
    result = solved(100, **BLOCK, stops=floor("P", 1, 1))
    close(result["events/time"], np.sqrt(2 / G) * (2 * np.arange(111) + 1))


def test_contact_lets_go_when_it_would_pull():
    result = solved(2, **BLOCK, stops=floor("P"), loads={"lift": {"at": "P", "force": [0, "2*9.81*t"]}})
    assert kinds(result) == ["release"]
    close(result["points/P/position"][:, 1], G * np.maximum(result["time"] - 1, 0) ** 3 / 6)


def test_brief_lift_after_a_long_rest_is_found():
    lift = {"at": "P", "force": [0, "2*9.81*1.0001*sin(t/10)"]}
    result = solved(30, **BLOCK, stops=floor("P"), loads={"lift": lift})
    close(result.events[0].time, 10 * np.arcsin(1 / 1.0001))


def test_ladder_leaves_the_wall_at_two_thirds_of_its_height():
    result = solved(
        0.8,
        points={"A": [0.6, 0], "B": [0, 0.8]},
        beams={"ladder": {"points": ["A", "B"], "mass": 5}},
        stops=floor("A") | {"wall": {"at": "B", "normal": [1, 0]}},
    )
    assert result.events[0][1:] == ("release", "wall")
    times = np.array([result.events[0].time])
    angle, _ = integrate(lambda t, y: [y[1], -1.5 * G * np.cos(y[0])], [np.arcsin(0.8), 0], times)
    close(np.sin(angle), 0.8 * 2 / 3)


def test_rod_dropped_flat_bounces_flat():
    result = solved(4, **ROD, stops=floor("A", 1, 0.5) | floor("B", 1, 0.5))
    close(result["beams/rod/angle"], 0, 1e-9)
    close([result[f"stops/floor{end}/force"][-1] for end in "AB"], [3 * G, 3 * G])
    close(result["beams/rod/M_max"][-1], 6 * G * 2 / 8)


@pytest.mark.parametrize("restitution", [0, 0.7])
def test_tilted_rod_clatters_to_rest(restitution):
    points = {"A": [0, 0], "B": [1.6, 1.2]}
    result = solved(
        8, points=points, beams=ROD["beams"], stops=floor("A", 0.3, restitution) | floor("B", 1.5, restitution)
    )
    close(result["energy/dissipated"][-1], 6 * G * 0.9)
    close(result["beams/rod/center"][-1], [0.8, -0.3])


def test_three_stops_share_the_weight_in_an_open_way():
    rod = {
        "points": {"A": [0, 0], "K": [0.5, 0], "B": [2, 0]},
        "beams": {"rod": {"points": ["A", "K", "B"], "mass": 6}},
    }
    stops = floor("A", 0.1) | floor("K", 0.1) | floor("B", 0.1)
    for result in (solved(1, **rod, stops=stops), solved(**rod, stops=stops)):
        close(result["beams/rod/center"][-1], [1, -0.1])
        assert np.isnan([result[f"stops/floor{point}/force"][-1] for point in "AKB"]).all()


def test_pendulum_rebounds_from_a_wall():
    wall = {"wall": {"at": "B", "normal": [1, 0], "gap": 2, "restitution": 0.5}}
    result = solved(1, **ROD, supports={"A": "pin"}, stops=wall)
    close(result["energy/dissipated"][-1], 0.75 * 6 * G)


def test_steadily_spinning_disk_meets_its_stop():
    result = solved(
        100,
        gravity=0,
        points={"O": [0, 0], "R": [1, 0]},
        disks={"wheel": {"center": "O", "points": ["R"], "radius": 1, "mass": 1}},
        supports={"O": "pin"},
        stops=floor("R", 0.9999),
        initial={"angular_velocity": {"wheel": 3}},
    )
    close(result.events[0].time, (np.pi + np.arcsin(0.9999)) / 3)


def test_massless_buffer_touches_and_leaves():
    result = solved(
        1,
        gravity=0,
        points={"P": [0, 1], "K": [0, 0]},
        masses=mass_at("P"),
        springs={"buffer": {"points": ["P", "K"], "stiffness": 100}},
        supports={point: {"type": "roller", "direction": [0, 1]} for point in "PK"},
        stops=floor("K", 0.2),
        initial={"velocity": {"P": [0, -1]}},
    )
    close(result["points/P/position"][-1], [0, 0.8 + (0.8 - np.pi / 10)])


def test_drive_against_a_stop_is_an_error():
    with pytest.raises(simdyn.SolveError, match=r"t = 0\.5235.*floorB"):
        solved(1, **ROD, supports={"A": {"type": "pin", "speed": -1}}, stops=floor("B", 1))


def test_rope_goes_slack_where_its_tension_vanishes():
    result = solved(
        1,
        points={"A": [0, 0], "P": [0, -1]},
        masses=mass_at("P"),
        ropes={"cord": {"points": ["A", "P"]}},
        supports={"A": "pin"},
        initial={"velocity": {"P": [np.sqrt(3.5 * G), 0]}},
    )
    times = np.array([result.events[0].time])
    angle, _ = integrate(lambda t, y: [y[1], -G * np.sin(y[0])], [0, np.sqrt(3.5 * G)], times)
    assert kinds(result)[0] == "slack"
    close(angle, 2 * np.pi / 3)


def test_bungee_jump():
    result = solved(
        6,
        points={"A": [0, 0], "P": [0, -1]},
        masses=mass_at("P", 70),
        ropes={"cord": {"points": ["A", "P"], "length": 10, "EA": 2000}},
        supports={"A": "pin"},
    )
    depth, _ = integrate(lambda t, y: [y[1], G - 200 / 70 * max(y[0] - 10, 0)], [1, 0], result["time"])
    close(result["points/P/position"][:, 1], -depth)
    assert kinds(result)[:2] == ["taut", "slack"]


def test_rope_snaps_taut_between_two_masses():
    result = solved(
        2,
        gravity=0,
        points={"A": [0, 0], "B": [1, 0]},
        masses=mass_at("A", 3) | mass_at("B", 1),
        ropes={"tow": {"points": ["A", "B"], "length": 2}},
        initial={"velocity": {"B": [4, 0]}},
    )
    close(result["points/A/velocity"][-1], [1, 0])
    close(result["energy/dissipated"][-1], 6)


def test_ring_on_a_rope_follows_an_ellipse():
    common = {
        "points": {"A": [-3, 0], "B": [3, 0], "P": [3, -3.2]},
        "masses": mass_at("P"),
        "ropes": {"line": {"points": ["A", "P", "B"]}},
        "supports": {"A": "pin", "B": "pin"},
    }
    x, y = solved(5, **common)["points/P/position"].T
    close((x / 5) ** 2 + (y / 4) ** 2, np.ones(len(x)))
    rest = solved(**common)
    close(rest["points/P/position"][-1], [0, -4], 1e-12)
    close(rest["ropes/line/N"][-1], G * 5 / 8, 1e-12)


def test_dropped_cable_never_pushes():
    result = solved(
        1,
        points={"A": [0, 0], "B": [1.5, 0]},
        chains={"cable": {"points": ["A", "B"], "links": 12, "length": 2, "mass": 1, "EA": 2000}},
        supports={"A": "pin"},
    )
    assert {"taut", "slack"} == set(kinds(result))
    assert result["chains/cable/N"].min() > -1


def test_oscillator_with_dry_friction_loses_equal_steps_and_sticks():
    result = solved(
        5,
        gravity=10,
        points={"W": [-5, 0], "P": [0.95, 0]},
        masses=mass_at("P"),
        springs={"coil": {"points": ["W", "P"], "stiffness": 50, "length": 5}},
        supports={"W": "pin", "P": {"type": "roller", "friction": 0.5}},
    )
    close(result["points/P/position"][-1], [0.05, 0])
    assert result.events[-1].kind == "stick"
    close(result.events[-1].time, 5 * np.pi / np.sqrt(50))
    assert np.ptp(result["points/P/position"][100:, 0]) == 0
    close(result["supports/P/force"][-1], [2.5, 10])


@pytest.mark.parametrize("friction, acceleration", [(0.76, 0), (0.75, 0), (0.5, 0.2 * G)])
def test_block_on_a_slope(friction, acceleration):
    result = solved(2, **BLOCK, supports={"P": {"type": "roller", "direction": [0.8, -0.6], "friction": friction}})
    close(result["points/P/position"][-1], 2 * acceleration * np.array([0.8, -0.6]))


def test_growing_pull_breaks_away():
    loads = {"F": {"at": "P", "force": ["9.81*t", 0]}}
    result = solved(3, **BLOCK, supports={"P": {"type": "roller", "friction": 0.5}}, loads=loads)
    assert kinds(result) == ["slip"]
    close(result["points/P/position"][:, 0], G / 12 * np.maximum(result["time"] - 1, 0) ** 3)


def test_block_on_shaken_ground_slips_only_beyond_the_limit():
    def shaken(amplitude):
        ground = {"type": "roller", "friction": 0.3, "acceleration": [f"{amplitude}*9.81*sin(5*t)", 0]}
        return solved(2, **BLOCK, supports={"P": ground})

    assert not shaken(0.29).events
    result = shaken(0.6)
    close(result.events[0].time, np.pi / 30)
    close(abs(result["points/P/acceleration"][:, 0]).max(), 0.3 * G)


def test_puck_on_a_tilted_plane_ends_at_half_its_speed():
    """The classic for friction equal to the slope: speed plus downhill speed is constant."""
    result = solved(
        30,
        points={"P": [0, 0, 0]},
        masses=mass_at("P"),
        supports={"P": {"type": "roller", "normal": [0.6, 0, 0.8], "friction": 0.75}},
        initial={"velocity": {"P": [0, 2, 0]}},
    )
    close(result["points/P/velocity"][-1], [0.8, 0, -0.6])


def test_puck_on_a_plane_halts_and_breaks_away_sideways():
    result = solved(
        4,
        gravity=10,
        points={"P": [0, 0, 0]},
        masses=mass_at("P"),
        supports={"P": {"type": "roller", "friction": 0.5}},
        initial={"velocity": {"P": [3, 4, 0]}},
        loads={"F": {"at": "P", "force": ["-4*(t - 2)", "3*(t - 2)", 0], "during": [2, 9]}},
    )
    assert kinds(result) == ["stick", "slip"]
    close(result["points/P/position"][-1], np.array([1.5, 2, 0]) + 5 / 6 * np.array([-0.8, 0.6, 0]))


def test_tethered_puck_sticks_until_the_pull_across_its_tether_is_enough():
    result = solved(
        2,
        gravity=10,
        points={"A": [0, 0, 0], "P": [0.6, 0.8, 0]},
        bars={"tether": ["A", "P"]},
        masses=mass_at("P"),
        supports={"A": "pin", "P": {"type": "roller", "friction": 0.4}},
        loads={"F": {"at": "P", "force": ["5*t", 0, 0]}},
    )
    assert kinds(result)[0] == "slip"
    close(result.events[0].time, 1)


def test_sledge_on_two_runners():
    runner = {"type": "roller", "friction": 0.5}
    loads = {"F": {"at": "A", "force": ["6*9.81*0.5*t", 0]}}
    result = solved(2, **ROD, supports={"A": runner, "B": runner}, loads=loads)
    close(result["beams/rod/center"][:, 0] - 1, G / 12 * np.maximum(result["time"] - 1, 0) ** 3)
    assert np.isnan(result["supports/A/force"][[25, 75], 0]).all()
    close(result["supports/A/force"][-1], [-1.5 * G, 3 * G])


def test_ladder_with_friction_at_its_foot():
    def ladder(friction, duration):
        return solved(
            duration,
            points={"A": [0.6, 0], "B": [0, 0.8]},
            beams={"ladder": {"points": ["A", "B"], "mass": 1}},
            supports={"A": {"type": "roller", "friction": friction}, "B": {"type": "roller", "direction": [0, 1]}},
        )

    for standing in (ladder(0.376, 5), ladder(0.376, None)):
        close(standing["supports/A/force"][-1], [-0.375 * G, G])
    # Unknowns: the angular acceleration, and the forces of the floor and of the wall.
    balance = np.array([[-0.4, 0.3, -1], [0.3, -1, 0], [1 / 12, 0.3 - 0.3 * 0.4, -0.4]])
    alpha = np.linalg.solve(balance, [0, -G, 0])[0]
    close(ladder(0.3, 0.3)["beams/ladder/angular_acceleration"][0], -alpha)


def test_driven_piston_reverses_its_friction():
    piston = {"type": "roller", "friction": 0.25, "travel": "0.5*(1 - cos(2*pi*t))"}
    result = solved(2, **BLOCK, supports={"P": piston})
    close(result["energy/dissipated"][-1], 4 * 0.25 * 2 * G)


def test_slider_crank_with_friction_runs_through_its_dead_centres():
    result = solved(
        2,
        points={"O": [0, 0], "B": [0.1, 0], "C": [0.5, 0]},
        beams={"crank": {"points": ["O", "B"]}, "rod": {"points": ["B", "C"], "mass": 1}},
        masses=mass_at("C", 2),
        supports={"O": {"type": "pin", "speed": 10}, "C": {"type": "roller", "friction": 0.3}},
    )
    along, across = result["supports/C/force"][1:].T
    close(along, -0.3 * abs(across) * np.sign(result["points/C/velocity"][1:, 0]))


@pytest.mark.parametrize("impulse, speed", [([4, -4], 1), ([1, -4], 0), ([-4, 0], -2)])
def test_blow_on_a_block_meets_impulsive_friction(impulse, speed):
    blow = {"hit": {"at": "P", "impulse": impulse, "time": 0.5}}
    result = solved(1, **BLOCK, supports={"P": {"type": "roller", "friction": 0.5}}, loads=blow)
    close(result["points/P/velocity"][99:101, 0], [0, speed])


@pytest.mark.parametrize("time", [0, 0.3, 1])
def test_sample_at_a_blow_shows_the_state_after_it(time):
    blow = {"hit": {"at": "B", "impulse": [5, 4], "time": time}}
    result = solved(1, **ROD, gravity=0, supports={"A": "pin"}, loads=blow)
    close(result["beams/rod/angular_velocity"], 1.0 * (np.arange(201) >= 200 * time))
    assert result.events == [(time, "blow", "hit")]


def test_drive_that_starts_suddenly_does_the_work_of_the_jolt():
    result = solved(1, **ROD, gravity=0, supports={"A": {"type": "pin", "speed": "3*step(t - 0.5)"}})
    close(result["beams/rod/angle"][-1], 1.5)
    close(result["energy/work"][-1], 36)


def test_drive_whose_position_jumps_is_an_error():
    with pytest.raises(simdyn.SolveError, match=r"t = 0\.5 s the prescribed position jumps"):
        solved(1, **ROD, supports={"A": {"type": "pin", "angle": "step(t - 0.5)"}})


def test_stops_and_ropes_hold_in_settle():
    result = solved(**ROD, supports={"A": "pin"}, stops=floor("B", 1))
    close(result["stops/floorB/force"][-1], 3 * G, 1e-12)
    ropes = {"short": {"points": ["C", "B"], "length": 2 * np.sqrt(3)}, "long": {"points": ["C", "B"], "length": 3.9}}
    result = solved(**ROD | {"points": ROD["points"] | {"C": [0, 2]}}, supports={"A": "pin", "C": "pin"}, ropes=ropes)
    close(result["points/B/position"][-1], [np.sqrt(3), -1], 1e-12)
    close([result["ropes/short/N"][-1], result["ropes/long/N"][-1]], [3 * G * np.sqrt(3), 0], 1e-12)


def test_friction_in_settle_holds_at_its_limit():
    result = solved(
        gravity=10,
        points={"W": [-5, 0], "P": [1, 0]},
        masses=mass_at("P"),
        springs={"coil": {"points": ["W", "P"], "stiffness": 50, "length": 5}},
        supports={"W": "pin", "P": {"type": "roller", "friction": 0.5}},
    )
    assert abs(result["points/P/position"][-1, 0]) <= 0.1 + 1e-12
    close(result["supports/P/force"][-1, 0], result["springs/coil/N"][-1], 1e-12)


def random_contacts(seed):
    rng = np.random.default_rng(seed)
    dimension = rng.choice([2, 2, 3])
    places = {name: rng.uniform(-1, 1, dimension) for name in "ABCUV"}
    stops = {}
    for number in range(rng.integers(1, 6)):
        normal = rng.normal(size=dimension) + 1.5 * np.eye(dimension)[-1]
        gap, restitution = (
            rng.choice([0, rng.uniform(0, 0.6)]),
            rng.choice([0, 1, rng.uniform(0, 0.9)], p=[0.3, 0.05, 0.65]),
        )
        stops[f"wall{number}"] = {
            "at": rng.choice(list("ABC")),
            "normal": normal,
            "gap": gap,
            "restitution": restitution,
        }
    path = ["U", "C"] if rng.random() < 0.5 else ["B", "U", "V", "C"]
    length = np.linalg.norm(np.diff([places[name] for name in path], axis=0), axis=1).sum() + rng.choice([0, 0.3])
    supports = {"U": "pin", "V": "pin"}
    if rng.random() < 0.7:
        line = "normal" if dimension == 3 and rng.random() < 0.5 else "direction"
        supports["A"] = {"type": "roller", line: rng.normal(size=dimension), "friction": rng.uniform(0, 0.6)}
    return {
        "points": places,
        "beams": {name: {"points": list(name), "mass": rng.uniform(0.5, 2)} for name in ("AB", "BC")},
        "masses": mass_at("A", rng.uniform(0.5, 2)),
        "ropes": {"rope": {"points": path, "length": length, "EA": rng.choice([None, None, 500])}},
        "springs": {"idle": {"points": ["U", "V"]}},
        "supports": supports,
        "stops": stops,
        "initial": {"velocity": {"C": rng.normal(size=dimension)}},
    }


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_energy_never_grows_no_wall_is_passed_and_no_rope_pushes(seed):
    scenario = random_contacts(seed)
    result = solved(2, **scenario)
    assert np.diff(result["energy/kinetic"] + result["energy/potential"]).max() < 1e-6
    for stop in scenario["stops"].values():
        shift = result[f"points/{stop['at']}/position"] - scenario["points"][stop["at"]]
        assert (shift @ stop["normal"] / np.linalg.norm(stop["normal"]) + stop["gap"]).min() > -1e-8
    rope = scenario["ropes"]["rope"]
    assert not (result["ropes/rope/N"] < -1e-6).any()
    assert rope["EA"] or result["ropes/rope/length"].max() < rope["length"] + 1e-8


def test_massless_point_does_not_jump_through_a_wall():
    result = solved(
        1,
        points={"A": [0, 1], "K": [0, 0]},
        springs={"coil": {"points": ["A", "K"], "stiffness": 10}},
        supports={"A": "pin"},
        stops=floor("K", 0.2),
        loads={"F": {"at": "K", "force": [0, -5], "during": [0.25, 0.75]}},
    )
    close(result["points/K/position"][[0, 100, 200], 1], [0, -0.2, 0])
    close(result["stops/floorK/force"][100], 3)


@pytest.mark.parametrize("EA", [None, 1e9])
def test_weight_that_runs_into_its_eye_stops_the_run(EA):
    with pytest.raises(simdyn.SolveError, match=r"t = 1\.009.*rope has pulled V and R together"):
        solved(
            2,
            points={"L": [0, -3], "U": [0, 0], "V": [1, 0], "R": [1, -1]},
            masses=mass_at("L", 3) | mass_at("R", 2),
            ropes={"rope": {"points": ["L", "U", "V", "R"], "EA": EA}},
            supports={"U": "pin", "V": "pin"},
        )


@pytest.mark.filterwarnings("ignore:.*indeterminate")
def test_summary_says_that_a_largest_force_is_undetermined_at_other_times():
    """Two stops share the bar's weight in an unknown way, until the load lifts it."""
    scenario = {
        "points": {"A": [0, 0], "M": [1, 0], "B": [2, 0]},
        "beams": {"bar": {"points": ["A", "M", "B"], "mass": 2}},
        "supports": {"A": "pin"},
        "stops": {f"under{point}": {"at": point, "normal": [0, 1]} for point in "MB"},
        "loads": {"lift": {"at": "B", "force": [0, "20*t"]}},
    }
    assert "N at t = 0.6 s (at other times undetermined)" in solved(0.6, **scenario).summary()
    del scenario["stops"]["underM"]
    assert "undetermined" not in solved(0.6, **scenario).summary()
