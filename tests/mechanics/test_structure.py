"""Frames, diagnosis from the rank, poles, and forces that equilibrium does not fix."""

import numpy as np
import pytest
from mechanics_tools import G, beams, close, columns, cross, rest, solve, unit
from scipy.optimize import brentq

import simdyn

NAN = np.nan


def counts(result):
    return result["structure/degrees_of_freedom"], result["structure/indeterminacy"]


def line(supports, **more):
    points = {"A": [0, 0], "B": [4, 0], "C": [6, 0], "D": [10, 0]}
    return {"points": points, "supports": supports, "loads": {"F": {"at": "D", "force": [3, -5]}}, **more}


def test_an_overhang_beyond_a_propped_cantilever_is_still_determined():
    state = rest(line({"A": "fixed", "C": "roller"}, beams=beams("ABCD")), warns="ABCD")
    assert counts(state.result) == (0, 1)
    close(state["supports/A/force"], [-3, NAN])
    close(state["supports/A/moment"], NAN)
    close(state["supports/C/force"], [0, NAN])
    close(state["supports/C/moment"], 0)
    close(state["beams/ABCD/N"], 3)
    for s, side, shear, moment in (
        (1.1, "after", NAN, NAN),
        (6, "before", NAN, -20),
        (6, "after", 5, -20),
        (7.7, "after", 5, -11.5),
    ):
        forces = state.result.section_forces("ABCD", s, side)
        close([forces["Q"][0], forces["M"][0], forces["N"][0]], [shear, moment, 3], what=f"{s} {side}")
    close([state["beams/ABCD/M_max"], state["beams/ABCD/M_min_at"], state["beams/ABCD/N_max"]], [NAN, NAN, 3])


def test_an_inclined_beam_between_pins_has_known_bending():
    scenario = {
        "points": {"A": [0, 0], "B": [3, 4]},
        "beams": beams("AB", mass=5),
        "supports": {"A": "pin", "B": "pin"},
    }
    state = rest(scenario, warns="AB")
    close(state["supports/A/force"], [NAN, NAN])
    close(state["beams/AB/N"], NAN)
    close(state["beams/AB/M_max"], 0.6 * G * 25 / 8)
    close(state.result.section_forces("AB", 1.01)["Q"], 0.6 * G * 1.49)


def test_a_door_on_two_pins_swings_with_unknown_axial_forces():
    scenario = {
        "points": {"A": [0, 0, 0], "B": [0, 0, 2], "C": [0.5, 0, 1]},
        "bodies": {"door": {"points": ["A", "B"], "center": "C", "mass": 10, "inertia": [3, 4, 1]}},
        "supports": {"A": "pin", "B": "pin"},
        "initial": {"angular_velocity": {"door": [0, 0, 2]}},
    }
    result = solve(scenario, warns="door", duration=3, samples=7)
    angle = 2 * result["time"]
    for point, pull in (("A", 2.5 * G - 10), ("B", -2.5 * G - 10)):
        close(result[f"supports/{point}/force"], columns(pull * np.cos(angle), pull * np.sin(angle), NAN))
    assert counts(result) == (1, 1)


def test_a_planar_linkage_of_hinges_in_space_keeps_its_forces_in_the_plane():
    points = {"A": [0, 0], "B": [0.3, 1], "C": [3, 2], "D": [4, 0]}
    flat = solve(
        {"points": points, "beams": beams("AB", "BC", "CD", mass=1), "supports": {"A": "pin", "D": "pin"}},
        duration=2,
        samples=9,
    )
    hinge = {"type": "hinge", "axis": [0, 1, 0]}
    scenario = {
        "points": {name: [x, 0, y] for name, (x, y) in points.items()},
        "beams": beams("AB", "BC", "CD", mass=1),
        "supports": {"A": hinge, "D": hinge},
        "joints": {"B": hinge, "C": hinge},
    }
    result = solve(scenario, warns="3", duration=2, samples=9)
    assert counts(result) == (1, 3)
    close(result["supports/A/force"], np.insert(flat["supports/A/force"], 1, NAN, axis=1))
    close(result["supports/A/moment"], [NAN, 0, NAN])
    close(result["beams/BC/My"], flat["beams/BC/M"])
    close(result["beams/BC/Qy"], NAN)


def braced_square(**bar):
    return {
        "points": {"A": [0, 0], "B": [1, 0], "C": [1, 1], "D": [0, 1], "E": [2, 1]},
        "bars": beams("AB", "BC", "CD", "DA", "AC", "BD", "CE", "BE", **bar),
        "supports": {"A": "pin", "B": "roller"},
        "loads": {"F": {"at": "E", "force": [0, -1]}},
    }


def test_a_redundant_panel_leaves_the_other_bars_known():
    state = rest(braced_square(), warns="BD")
    close([state[f"bars/{bar}/N"] for bar in ("AB", "AC", "BD", "CE", "BE")], [NAN, NAN, NAN, 1, -(2**0.5)])
    close(state["supports/B/force"], [0, 2])


@pytest.mark.parametrize("EA", [1e8, 1e12])
def test_stiffness_resolves_a_redundant_panel(EA):
    state = rest(braced_square(EA=EA))
    primary, own = np.array([-1, -1, 0, 0, 2**0.5, 0]), np.array([-(0.5**0.5)] * 4 + [1, 1])
    lengths = np.array([1] * 4 + [2**0.5] * 2)
    expected = primary - own * (primary * own @ lengths) / (own**2 @ lengths)
    close([state[f"bars/{bar}/N"] for bar in ("AB", "BC", "CD", "DA", "AC", "BD")], expected)
    assert counts(state.result) == (0, 1)


def test_one_elastic_bar_that_is_too_short_stresses_a_rigid_panel():
    scenario = braced_square() | {"loads": {}}
    scenario["bars"]["BD"] |= {"EA": 1000, "length": 1.4}
    state, tension = rest(scenario), 1000 * (2**0.5 / 1.4 - 1)
    close([state["bars/AC/N"], state["bars/AB/N"], state["bars/BD/length"]], [tension, -tension / 2**0.5, 2**0.5])


def test_an_axial_release_and_a_sleeve():
    joint = {"type": "slider", "parts": ["AB", "BCD"]}
    scenario = line({"A": "pin", "C": "pin"}, beams=beams("AB", "BCD"), joints={"B": joint})
    state = rest(scenario)
    close(state["supports/A/force"], [0, -10 / 3])
    close(state["beams/AB/M"][-1], -40 / 3)
    close(state["joints/B/AB/moment"], -40 / 3)
    close(state["beams/AB/N"], 0)


def test_a_shear_release_written_as_a_weld_that_slides():
    joint = {"type": "fixed", "free_sliding": [[0, 1]], "parts": ["AB", "BCD"]}
    state = rest(line({"A": "fixed", "C": "roller"}, beams=beams("AB", "BCD"), joints={"B": joint}))
    close(state["beams/AB/M"], -20)
    close(state["beams/AB/N"], 3)
    close(state["supports/C/force"], [0, 5])


def test_a_shaft_in_two_bearings_with_a_torque_arm():
    scenario = {
        "points": {"A": [0, 0, 0], "K": [1, 0, 0], "B": [3, 0, 0], "C": [3, 1, 0], "L": [1, -2, 0]},
        "beams": beams("AKBC", "KL"),
        "joints": {"K": "fixed"},
        "supports": {"A": "pin", "B": {"type": "roller", "direction": [1, 0, 0]}, "C": "roller"},
        "loads": {"F": {"at": "L", "force": [0, 0, -6]}},
    }
    state = rest(scenario)
    close([state[f"supports/{point}/force"][2] for point in "ABC"], [4, 14, -12])
    forces = state.result.section_forces("AKBC", 2)
    close([forces[name][0] for name in ("Mx", "My", "Qz")], [-12, 2, -2])


@pytest.mark.parametrize(
    "supports",
    [
        {"A": "roller", "B": "roller", "C": "roller"},
        {"A": "pin", "C": {"type": "roller", "direction": [0, 1]}},
    ],
)
def test_supports_whose_count_is_right_but_whose_lines_meet(supports):
    scenario = line(supports, beams=beams("ABCD")) | {"loads": {}}
    result = rest(scenario, warns="").result
    assert counts(result) == (1, 1)
    assert result["structure/exceptional"]


def test_a_beam_on_parallel_rollers_runs_away():
    with pytest.raises(simdyn.SolveError, match="ABCD"):
        rest(line({"A": "roller", "C": "roller"}, beams=beams("ABCD")))


@pytest.mark.parametrize("d", [2, 3])
def test_a_steady_moment_on_a_free_wheel_finds_no_rest(d):
    wheel = {"center": "O", "radius": 1, "mass": 1} | ({"axis": [0, 0, 1]} if d == 3 else {})
    load = {"on": "wheel", "moment": 1 if d == 2 else [0, 0, 1]}
    with pytest.raises(simdyn.SolveError, match="wheel"):
        rest({"points": {"O": [0] * d}, "disks": {"wheel": wheel}, "supports": {"O": "pin"}, "loads": {"M": load}})


def column(load, lean=0.0):
    return {
        "points": {"A": [0, 0], "B": [np.sin(lean), np.cos(lean)]},
        "beams": beams("AB"),
        "supports": {"A": {"type": "pin", "stiffness": 10}},
        "loads": {"P": {"at": "B", "force": [0, load]}},
    }


def test_a_column_is_unstable_only_beyond_its_critical_load():
    close(rest(column(-9.99))["points/B/position"], [0, 1])
    rest(column(-10.01), warns="unstable")


def test_a_leaning_column_buckles_toward_its_lean():
    angle = brentq(lambda a: 10 * a - 15 * np.sin(a + 1e-4), 0.1, 3)
    close(rest(column(-15, 1e-4), warns="")["beams/AB/angle"], -angle)


def test_a_shallow_truss_snaps_through_and_back():
    scenario = {
        "points": {"A": [-1, 0], "B": [1, 0], "T": [0, 0.2]},
        "bars": beams("AT", "BT", EA=1000),
        "supports": {"A": "pin", "B": "pin"},
        "loads": {"P": {"at": "T", "force": [0, "-4*sin(t)"]}},
    }
    result = solve(scenario, warns="", type="quasistatic", duration=2 * np.pi, samples=25)
    limit = np.sqrt(1.04 ** (1 / 3) - 1)

    def lift(y):
        return 2000 * y * (1 / np.hypot(1, y) - 1 / 1.04**0.5)

    side = 1
    for load, y in zip(4 * np.sin(result["time"]), result["points/T/position"][:, 1], strict=True):
        side = -side if side * load > lift(limit) else side
        close(y, brentq(lambda y, load=load: lift(y) - load, side * limit, side))


def test_two_elastic_bars_in_line_sag_until_they_carry():
    scenario = {
        "points": {"A": [-1, 0], "B": [1, 0], "T": [0, 0]},
        "bars": beams("AT", "BT", EA=1e9),
        "supports": {"A": "pin", "B": "pin"},
        "loads": {"P": {"at": "T", "force": [0, -1]}},
    }
    sag = brentq(lambda y: 2e9 * y**3 / (np.hypot(1, y) + 1) / np.hypot(1, y) - 1, 0, 1, xtol=1e-16)
    close(rest(scenario, warns="")["points/T/position"], [0, -sag])


def slider_crank():
    return {
        "points": {"O": [0, 0], "A": [1, 1], "B": [4, 0]},
        "beams": beams("OA", "AB", mass=1),
        "bodies": {"piston": {"points": ["B"], "center": "B", "mass": 1, "inertia": 1}},
        "supports": {"O": "pin", "B": {"type": "slider", "parts": ["piston"]}},
    }


def test_the_pole_plan_and_mechanism_of_a_slider_crank():
    result = solve(slider_crank(), duration=0.1, samples=2)
    poles = {("OA", "ground"): [0, 0, 1], ("AB", "ground"): [4, 4, 1], ("OA", "piston"): [0, 4 / 3, 1]}
    for (first, second), pole in poles.items():
        close(result[f"structure/poles/{first}/{second}"], pole)
    close(abs(result["structure/poles/piston/ground"]), [0, 1, 0])
    shape = np.array([result[f"structure/mechanisms/{point}"][0] for point in "OAB"])
    close(shape / shape[1, 1], [[0, 0], [-1, 1], [-4 / 3, 0]])


def test_instant_centres_through_a_run():
    result = solve(slider_crank(), duration=0.6, samples=7)
    a, b = result["points/A/position"], result["points/B/position"]
    close(result["beams/AB/pole"][1:], (a * b[:, :1] / a[:, :1])[1:])
    close(result["beams/AB/pole"][0], NAN)
    close(result["bodies/piston/pole"], NAN)
    close(result["beams/OA/pole"][1:], 0)


def test_a_coupler_that_only_translates_has_no_pole():
    scenario = {
        "points": {"A": [0, 0], "B": [1, -2], "C": [4, -2], "D": [3, 0]},
        "beams": beams("BC", mass=1),
        "bars": beams("AB", "DC"),
        "supports": {"A": "pin", "D": "pin"},
    }
    result = solve(scenario, duration=5)
    close(result["beams/BC/pole"], NAN)
    close(cross(result["structure/poles/BC/ground"][:2], [1, -2]), 0)
    close(result["structure/poles/AB/ground"], [0, 0, 1])


def test_the_mechanisms_of_a_spatial_frame_span_its_freedoms():
    points = {"A": [0, 0, 0], "B": [1, 0, -1], "C": [1, 2, -1.5]}
    scenario = {"points": points, "beams": beams("AB", "BC", mass=1), "supports": {"A": "pin"}}
    result = solve(scenario, duration=0.1, samples=2)
    b, c = result["structure/mechanisms/B"], result["structure/mechanisms/C"]
    assert counts(result) == (4, 0)
    assert np.linalg.matrix_rank(np.hstack((b, c)), 1e-6) == 4
    close(b @ points["B"], 0)
    close((c - b) @ np.subtract(points["C"], points["B"]), 0)


@pytest.mark.parametrize("seed", range(30))
def test_the_rank_of_random_frameworks_on_a_grid(seed):
    rng, d = np.random.default_rng(seed), 2 + seed % 2
    places = rng.permutation(np.array(list(np.ndindex(*[5 - d + 1] * d))))[:8].astype(float)
    pairs = {tuple(sorted(rng.choice(8, 2, replace=False))) for _ in range(8 * d)} | {(i, i + 1) for i in range(7)}
    pairs, held = sorted(pairs), 1 + seed % 3
    matrix = np.zeros((len(pairs), 8, d))
    for row, (i, j) in zip(matrix, pairs, strict=True):
        row[i], row[j] = unit(places[i] - places[j]), unit(places[j] - places[i])
    matrix = matrix[:, held:].reshape(len(pairs), -1)
    rank = np.linalg.matrix_rank(matrix)
    scenario = {
        "points": {f"P{i}": place.tolist() for i, place in enumerate(places)},
        "bars": {f"b{i}{j}": [f"P{i}", f"P{j}"] for i, j in pairs},
        "supports": {f"P{i}": "pin" for i in range(held)},
    }
    state = rest(scenario, warns="")
    assert counts(state.result) == (matrix.shape[1] - rank, len(pairs) - rank)
    is_open = np.linalg.norm(np.linalg.svd(matrix)[0][:, rank:], axis=1) > 1e-9
    close([state[f"bars/b{i}{j}/N"] for i, j in pairs], np.where(is_open, NAN, 0))


def test_a_quasistatic_drive_gives_the_holding_moment():
    scenario = slider_crank() | {"gravity": 0, "loads": {"gas": {"at": "B", "force": [-100, 0]}}}
    scenario["supports"]["O"] = {"type": "pin", "speed": "60 rpm"}
    for samples in (4, 41):
        result = solve(scenario, type="quasistatic", duration=2, samples=samples)
        angle = np.pi / 4 + 2 * np.pi * result["time"]
        reach = np.sqrt(10 - 2 * np.sin(angle) ** 2)
        close(result["points/B/position"][:, 0], 2**0.5 * np.cos(angle) + reach)
        close(result["supports/O/moment"], -100 * np.sin(angle) * (2**0.5 + 2 * np.cos(angle) / reach))
        close(result["beams/OA/angle"], angle - np.pi / 4)
        close(result["energy/kinetic"], 0)


def test_a_quasistatic_support_settlement_and_a_jack():
    scenario = {
        "points": {"A": [0, 0], "B": [1, 0], "C": [3, 0]},
        "springs": {
            "AB": {"points": ["A", "B"], "stiffness": 2, "damping": 9},
            "BC": {"points": ["B", "C"], "stiffness": 6},
        },
        "supports": {
            "A": {"type": "pin", "motion": ["-t^2", 0]},
            "B": "roller",
            "C": {"type": "roller", "travel": "t"},
        },
    }
    result = solve(scenario, type="quasistatic", duration=2, samples=5)
    t = result["time"]
    close(result["springs/AB/N"], 1.5 * (t + t**2))
    close(result["springs/BC/length"], 2 + (t + t**2) / 4)


def test_settling_holds_loads_and_drives_at_their_first_values():
    scenario = {
        "points": {"A": [0, 0], "B": [2, 0]},
        "beams": beams("AB"),
        "supports": {"A": {"type": "pin", "angle": "0.5 + t"}},
        "loads": {
            "now": {"at": "B", "force": [0, "-3*cos(t)"]},
            "later": {"at": "B", "force": [0, -100], "during": [1, 2]},
            "table": {"at": "B", "force": [0, -1], "history": [[0, 2], [1, 0]]},
        },
    }
    close(rest(scenario, warns="")["supports/A/moment"], 10 * np.cos(0.5))


@pytest.mark.parametrize("load", [1e4, 1, 1e-3])
def test_a_rigid_beam_shares_its_load_among_steel_rods(load):
    scenario = {
        "points": {"A": [0, 0], "B": [1, 0], "C": [2, 0], "D": [1, 1], "E": [2, 1]},
        "beams": beams("ABC"),
        "bars": beams("BD", "CE", EA=2.1e9),
        "supports": {"A": "pin", "D": "pin", "E": "pin"},
        "loads": {"F": {"at": "C", "force": [0, -load]}},
    }
    state = rest(scenario)
    close([state["bars/BD/N"], state["bars/CE/N"]], [0.4 * load, 0.8 * load])


def test_a_joint_acts_on_masses_bars_and_springs_too():
    scenario = {
        "points": {"A": [0, 0], "B": [1, 0], "C": [1, 1], "D": [4, 4]},
        "beams": beams("AB", mass=1),
        "bars": beams("BC"),
        "springs": beams("BD", stiffness=5, length=4),
        "masses": {"m": {"at": "B", "mass": 1}},
        "supports": {"A": "pin", "C": "pin", "D": "pin"},
        "loads": {"F": {"at": "B", "force": [0, -1]}},
    }
    state = rest(scenario)
    forces = [state[f"joints/B/{part}/force"] for part in ("m", "AB", "BD", "BC")]
    close(forces, [[0, G], [3, G / 2], [-3, -4], [0, 3 - 1.5 * G]])
