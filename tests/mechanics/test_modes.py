"""Natural frequencies and shapes about a rest."""

import numpy as np
import pytest
from mechanics_tools import G, close, solve, unit
from scipy.linalg import eigh

dimensions = pytest.mark.parametrize("d", [2, 3])


def squares(scenario, warns=None, **run):
    """The squared angular frequencies."""
    return (2 * np.pi * solve(scenario, warns, type="modes", **run)["modes/frequency"]) ** 2


def down(d, depth, aside=0):
    return [aside] + [0] * (d - 2) + [-depth]


@dimensions
def test_a_double_pendulum_that_must_settle_first(d):
    scenario = {
        "points": {"A": down(d, 0), "B": down(d, 0.8, 0.6), "C": down(d, 0.8, 1.6)},
        "bars": {"upper": ["A", "B"], "lower": ["B", "C"]},
        "masses": {name: {"at": name[1], "mass": 1} for name in ("mB", "mC")},
        "supports": {"A": "pin"},
    }
    close(squares(scenario), np.repeat(G * (2 + 2**0.5 * np.array([-1, 1])), d - 1))
    result = solve(scenario, type="modes")
    close(result["modes/points/C"][0], (1 + 2**0.5) * result["modes/points/B"][0])


@dimensions
def test_a_spring_pendulum_swings_at_its_stretched_length(d):
    scenario = {
        "points": {"A": down(d, 0), "B": down(d, 1)},
        "springs": {"s": {"points": ["A", "B"], "stiffness": 50, "damping": 3}},
        "masses": {"m": {"at": "B", "mass": 2}},
        "supports": {"A": "pin"},
    }
    close(squares(scenario), [G / (1 + G / 25)] * (d - 1) + [25])


@dimensions
@pytest.mark.parametrize("links", [3, 40, 700])
def test_a_taut_chain_is_a_string(d, links):
    scenario = {
        "gravity": 0,
        "points": {"A": down(d, 0), "B": down(d, 0, 2)},
        "chains": {"c": {"points": ["A", "B"], "links": links, "mass": 3}},
        "supports": {"A": "pin", "B": {"type": "roller", "direction": down(d, 0, 1)}},
        "loads": {"pull": {"at": "B", "force": down(d, 0, 50)}},
    }
    found, cos = squares(scenario), np.cos(np.arange(1, links) * np.pi / links)
    expected = np.repeat(50 * links**2 * (1 - cos) / (2 + cos), d - 1)
    assert len(found) >= min(len(expected), 10)
    close(found / expected[: len(found)], 1)
    close(squares(scenario, modes=2), expected[:2])


def test_a_stretched_cable_has_axial_modes_too():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [2.2, 0]},
        "chains": {"c": {"points": ["A", "B"], "links": 4, "mass": 3, "length": 2, "EA": 100}},
        "supports": {"A": "pin", "B": "pin"},
    }
    cos = np.cos(np.arange(1, 4) * np.pi / 4)
    close(squares(scenario), np.sort(np.outer([10 / 0.55, 200], 8 * (1 - cos) / (2 + cos)).ravel()))


def test_a_hanging_body_has_a_free_spin():
    inertia = np.array([[0.5, 0.1, 0.05], [0.1, 0.4, -0.08], [0.05, -0.08, 0.3]])
    scenario = {
        "points": {"A": [0, 0, 0], "C": [0, 0, -1]},
        "bodies": {"b": {"points": ["A"], "center": "C", "mass": 2, "inertia": inertia.tolist()}},
        "supports": {"A": "pin"},
    }
    close(squares(scenario, ""), eigh(np.diag([2 * G, 2 * G, 0]), inertia + np.diag([2, 2, 0]))[0])


def test_a_bifilar_pendulum():
    scenario = {
        "points": {"A": [-1, 0, 0], "B": [1, 0, 0], "C": [-1, 0, -2], "D": [1, 0, -2]},
        "bars": {"left": ["A", "C"], "right": ["B", "D"]},
        "beams": {"rod": {"points": ["C", "D"], "mass": 5}},
        "supports": {"A": "pin", "B": "pin"},
    }
    close(squares(scenario), [G / 2, G / 2, 3 * G / 2])


def test_a_gate_on_a_tilted_hinge():
    axis = unit([0.2, 0, 1])
    scenario = {
        "points": {"A": [0, 0, 0], "B": [0, 2, 0]},
        "beams": {"gate": {"points": ["A", "B"], "mass": 5}},
        "supports": {"A": {"type": "hinge", "axis": axis.tolist()}},
    }
    close(squares(scenario, ""), [0.75 * G * axis[0]])


def test_a_massless_point_between_springs_has_no_mode():
    scenario = {
        "points": {"A": [0, 0], "B": [1, 0], "C": [2, 0]},
        "springs": {"a": {"points": ["A", "B"], "stiffness": 2}, "b": {"points": ["B", "C"], "stiffness": 6}},
        "masses": {"m": {"at": "C", "mass": 3}},
        "supports": {"A": "pin", "B": "roller", "C": "roller"},
    }
    close(squares(scenario), [0.5])


def test_a_free_pair_has_rigid_modes():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [1, 0.5]},
        "springs": {"s": {"points": ["A", "B"], "stiffness": 6}},
        "masses": {"a": {"at": "A", "mass": 2}, "b": {"at": "B", "mass": 3}},
    }
    close(squares(scenario, ""), [0, 0, 0, 5])


def test_a_disk_rolls_against_a_spring():
    scenario = {
        "points": {"A": [0, 1], "C": [2, 1]},
        "springs": {"s": {"points": ["A", "C"], "stiffness": 6}},
        "disks": {"d": {"center": "C", "radius": 1, "inner_radius": 0.5, "mass": 2, "rolls_on": [0, 1]}},
        "supports": {"A": "pin"},
    }
    close(squares(scenario), [6 / 3.25])


def test_a_weighted_disk_rocks():
    scenario = {
        "points": {"C": [0, 1], "W": [0.3, 0.6]},
        "disks": {"d": {"center": "C", "points": ["W"], "radius": 1, "mass": 2, "rolls_on": [0, 1]}},
        "masses": {"m": {"at": "W", "mass": 4}},
    }
    close(squares(scenario, ""), [2 * G / 4])


def ziegler(load):
    spring = {"type": "pin", "stiffness": 1}
    return {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [0, 1], "C": [0, 2]},
        "beams": {"lower": {"points": ["A", "B"]}, "upper": {"points": ["B", "C"]}},
        "masses": {"b": {"at": "B", "mass": 2}, "c": {"at": "C", "mass": 1}},
        "supports": {"A": spring},
        "joints": {"B": spring},
        "loads": {"P": {"on": "upper", "tangential": -load}},
    }


def test_a_load_that_follows_its_beam_changes_the_frequencies():
    stiffness = [[2 - 1.5, -1 + 1.5], [-1, 1]]
    close(squares(ziegler(1.5), ""), np.sort(np.linalg.eigvals(np.linalg.solve([[3, 1], [1, 1]], stiffness))))


def test_flutter_is_an_unstable_rest():
    solve(ziegler(3), "unstable", type="modes")


def test_an_upright_pendulum_has_no_real_frequency():
    scenario = {
        "points": {"A": [0, 0], "B": [0, 1]},
        "beams": {"rod": {"points": ["A", "B"], "mass": 1}},
        "supports": {"A": "pin"},
    }
    assert not solve(scenario, "unstable", type="modes")["modes/frequency"][0] > 0


def test_frequencies_far_apart_are_both_exact():
    scenario = {
        "points": {"A": [0, 0], "B": [0, -1]},
        "bars": {"wire": {"points": ["A", "B"], "EA": 1e11}},
        "masses": {"m": {"at": "B", "mass": 1}},
        "supports": {"A": "pin"},
    }
    close(squares(scenario) / [G, 1e11], 1)


def test_a_spring_of_no_length_is_as_stiff_in_every_direction():
    scenario = {
        "gravity": 0,
        "points": {"A": [0, 0], "B": [1, 0]},
        "springs": {"s": {"points": ["A", "B"], "stiffness": 6, "length": 0}},
        "masses": {"m": {"at": "B", "mass": 2}},
        "supports": {"A": "pin"},
    }
    close(squares(scenario), [3, 3])
