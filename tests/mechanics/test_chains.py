"""Chains and cables at rest and in motion."""

import numpy as np
import pytest
from mechanics_tools import G, close, columns, cross, particles, rest, rod, solve, unit
from scipy.optimize import brentq, root

import simdyn
from simdyn import theory

dimensions = pytest.mark.parametrize("d", [2, 3])


def placed(d, x, y):
    """A vector of the vertical plane in which the chain hangs."""
    return columns(x, y) if d == 2 else columns(0.6 * np.asarray(x), 0.8 * np.asarray(x), y)


def hung(d=2, span=40, rise=0, loads=(), **chain):
    return {
        "points": {"A": [0] * d, "B": placed(d, span, rise).tolist()},
        "chains": {"c": {"points": ["A", "B"], **chain}},
        "supports": {"A": "pin", "B": "pin"},
        "loads": {f"load{index}": {"on": "c", **load} for index, load in enumerate(loads)},
    }


def polygon(span, rise, length, links, weights, EA=np.inf):
    """The knots and link forces of a chain with `weights` on its inner knots."""
    carried = np.append(0, np.cumsum(np.broadcast_to(weights, links - 1)))

    def shape(unknowns):
        forces = columns(np.exp(unknowns[0]), carried - unknowns[1] * carried[-1])
        steps = length / links * (unit(forces) + forces / EA)
        return np.vstack(([0, 0], np.cumsum(steps, axis=0))), forces

    found = root(lambda x: shape(x)[0][-1] - [span, rise], [np.log(carried[-1]), 0.5], method="lm", tol=1e-15)
    assert abs(found.fun).max() < 1e-10 * length
    return shape(found.x)


@dimensions
@pytest.mark.parametrize("links", [7, 30])
@pytest.mark.parametrize("given", ["length", "sag", "depth", "horizontal_force"])
@pytest.mark.parametrize("EA", [np.inf, 4e4])
@pytest.mark.parametrize("rise", [6, -6])
def test_each_way_to_give_a_chain_finds_the_same_one(d, links, given, EA, rise):
    weights = np.full(links - 1, 2 * G * 46 / links)
    knots, forces = polygon(40, rise, 46, links, weights, EA)
    sag = rise / 2 - np.interp(20, *knots.T)
    values = {"length": 46, "sag": sag, "depth": -knots[:, 1].min(), "horizontal_force": forces[0, 0]}
    chain = {given: values[given], "links": links, "mass_per_length": 2} | ({"EA": EA} if np.inf > EA else {})
    state = rest(hung(d, rise=rise, **chain))
    close(state.result["chains/c/length"], 46)
    close(state["chains/c/position"], placed(d, *knots.T))
    close(state["chains/c/N"], np.linalg.norm(forces, axis=1))
    close(state["chains/c/sag"], sag)
    close(state["chains/c/lowest"], placed(d, *knots[knots[:, 1].argmin()]))
    close(state["chains/c/horizontal_force"], forces[0, 0])
    close(state["chains/c/N_max"], np.hypot(forces[0, 0], abs(forces[:, 1]).max() + weights[0] / 2))


@dimensions
@pytest.mark.parametrize("given", [{"sag": 5}, {"horizontal_force": 4000}])
@pytest.mark.parametrize("rise", [0, 25])
def test_equal_bays_under_a_deck_lie_on_the_parabola(d, given, rise):
    deck = {"per_span": placed(d, 0, -100).tolist()}
    state = rest(hung(d, rise=rise, loads=[deck], links=10, spacing="span", **given))
    x = np.linspace(0, 40, 11)
    close(state["chains/c/position"], placed(d, x, rise * x / 40 - x * (40 - x) / 80))
    close(state["loads/load0/force"], placed(d, 0, -4000))
    close(state["chains/c/horizontal_force"], 4000)


@pytest.mark.parametrize(
    ("load", "peak"),
    [("-3*x/40", "second"), ("-3*(1 - x/40)", "first"), ("-3*abs(x/20 - 1)", "both")],
)
@pytest.mark.parametrize("spacing", [{}, {"spacing": "span"}])
def test_a_wedge_load_gives_the_cubic_parabola(load, peak, spacing):
    state = rest(hung(loads=[{"per_span": [0, load]}], links=12, sag=6, **spacing))
    curve, (x, y) = theory.cubic_parabola(40, 6, 3, peak=peak), state["chains/c/position"].T
    close(y * state["chains/c/horizontal_force"], curve.y(x) * curve.horizontal_force)
    close([state[f"supports/{end}/force"][1] for end in "AB"], curve.vertical_forces)


def test_a_pressure_bends_a_chain_into_a_circle():
    state = rest(hung(loads=[{"normal": 10}], links=12, length=50))
    half = brentq(lambda half: np.sin(12 * half) / np.sin(half) * 50 / 12 - 40, 0.01, 0.2)
    radius, angles = 50 / 24 / np.sin(half), np.linspace(-12 * half, 12 * half, 13)
    close(state["chains/c/position"], radius * columns(np.sin(angles), np.cos(angles[0]) - np.cos(angles)) + [20, 0])
    close(state["chains/c/N"], 10 * radius * np.cos(half))


def test_a_chain_under_an_upward_load_turns_over():
    state = rest(hung(loads=[{"per_length": [0, 5]}], links=20, length=50))
    close(state["chains/c/position"], polygon(40, 0, 50, 20, 12.5)[0] * [1, -1])


def test_a_side_wind_tilts_the_plane_of_a_chain():
    wind = {"per_length": [-0.8 * G, 0.6 * G, 0]}
    state = rest(hung(3, loads=[wind], links=20, length=50, mass=50))
    x, y = polygon(40, 0, 50, 20, 1)[0].T
    close(state["chains/c/position"], np.outer(x, [0.6, 0.8, 0]) + np.outer(y, unit([0.8, -0.6, 1])))


@pytest.mark.parametrize(
    "start",
    [[[20, 15]], [[0, 0], [20, 15], [40, 0]], [[10, -8], [20, 8], [30, -8]], [[45, -5]], [[20, -1]], [[20, -100]]],
)
def test_any_start_leads_to_the_same_rest(start):
    state = rest(hung(links=20, length=50, mass=50, start=start))
    close(state["chains/c/position"], polygon(40, 0, 50, 20, 1)[0])
    close(np.linalg.norm(np.diff(state.result["chains/c/position"], axis=1), axis=2), 2.5, 1e-3)


def test_a_chain_starts_in_the_shape_that_is_sketched():
    result = solve(hung(links=10, length=50, mass=50, start=[[20, 15]]), duration=0.1, samples=2)
    x = np.linspace(0, 40, 11)
    close(result["chains/c/position"][0], columns(x, 15 - 0.75 * abs(x - 20)))


@dimensions
@pytest.mark.parametrize("mass", [0, 1])
def test_three_chains_joined_at_a_weight(d, mass):
    anchors = {"A": placed(d, -3, 4), "B": placed(d, 4, 3)}
    points = {name: place.tolist() for name, place in anchors.items()} | {"K": placed(d, 0, 1).tolist()}
    scenario = {
        "points": points | {"W": placed(d, 1, 0).tolist()},
        "chains": {
            ends: {"points": list(ends), "links": 5, "length": 5} | ({"mass": 1} if mass else {})
            for ends in ("AK", "KB", "KW")
        },
        "masses": {"weight": {"at": "W", "mass": 10}},
        "supports": {"A": "pin", "B": "pin"},
    }
    state = rest(scenario)
    knots, forces = polygon(7, -1, 10, 10, mass * G / 5 + (10 + mass) * G * (np.arange(9) == 4))
    knots += [-3, 4]
    close(state["chains/AK/position"], placed(d, *knots[:6].T))
    close(state["points/W/position"], placed(d, *(knots[5] - [0, 5])))
    close(state["joints/K/KW/force"], placed(d, 0, (10 + mass) * G))
    close(state["joints/K/KB/force"], -placed(d, *(forces[5] - [0, mass * G / 10])))


def test_a_chain_pulls_a_sprung_mast_over():
    def moment(lean):
        _, forces = polygon(40 - 10 * np.sin(lean), -10 * np.cos(lean), 45, 15, 3 * G)
        return cross(10 * np.array([np.sin(lean), np.cos(lean)]), forces[0] - [0, 1.5 * G]) + 2e4 * lean

    lean = brentq(moment, 0, 0.5)
    scenario = {
        "points": {"F": [0, 0], "T": [0, 10], "B": [40, 0]},
        "beams": {"mast": {"points": ["F", "T"]}},
        "chains": {"c": {"points": ["T", "B"], "links": 15, "length": 45, "mass": 45}},
        "supports": {"F": {"type": "pin", "stiffness": 2e4}, "B": "pin"},
    }
    state = rest(scenario, warns="")
    close(state["beams/mast/angle"], -lean)
    close(state["beams/mast/M"][0], -2e4 * lean)


def test_a_counterweight_sets_the_pull_of_a_chain():
    scenario = hung(links=20, length=50, mass=50)
    scenario["supports"]["B"] = "roller"
    scenario["loads"] = {"pull": {"at": "B", "force": [300, 0]}}
    forces = columns(300, 2.5 * G * (np.arange(20) - 9.5))
    close(rest(scenario)["chains/c/position"][1:], np.cumsum(2.5 * unit(forces), axis=0))


def test_two_chains_given_by_their_sags_share_a_sliding_saddle():
    scenario = {
        "points": {"A": [0, 0], "S": [40, 0], "B": [60, 0]},
        "chains": {
            "main": {"points": ["A", "S"], "links": 10, "sag": 4},
            "side": {"points": ["S", "B"], "links": 10, "sag": 2},
        },
        "springs": {"tower": {"points": ["S", "B"], "stiffness": 1000}},
        "loads": {name: {"on": name, "per_span": [0, -100]} for name in ("main", "side")},
        "supports": {"A": "pin", "S": "roller", "B": "pin"},
    }
    shift = brentq(lambda u: 100 * (20 - u) ** 2 / 16 - 100 * (40 + u) ** 2 / 32 - 1000 * u, -10, 0)
    close(rest(scenario)["points/S/position"], [40 + shift, 0])


@pytest.mark.parametrize(("length", "EA"), [(39, 1e5), (40, 1e5), (40, 1e12), (20, 1e3), (60, 50)])
def test_a_stretched_cable(length, EA):
    state = rest(hung(links=16, length=length, mass=40, EA=EA))
    knots, forces = polygon(40, 0, length, 16, 2.5 * G, EA)
    close(state["chains/c/position"][:, 1], knots[:, 1])
    close(state["chains/c/N"], np.linalg.norm(forces, axis=1))


def test_a_vertical_cable_goes_slack_at_its_foot():
    state = rest(hung(span=0, rise=-10, links=10, length=10, mass=10, EA=1e4))
    close(state["supports/B/force"], [0, G / 2])
    close(state["chains/c/N"], G * (9 - np.arange(10)))


def test_a_chain_hung_from_one_place_by_both_ends():
    state = rest(hung(span=0, rise=-2, links=10, length=10, mass=10), warns="")
    close(state["chains/c/lowest"], [0, -6])


def test_a_straight_chain_that_cannot_stretch_cannot_carry_its_weight():
    with pytest.raises((simdyn.SolveError, simdyn.ScenarioError), match="straight|taut|exceptional|line"):
        rest(hung(links=10, mass=10))


@dimensions
@pytest.mark.parametrize("EA", [np.inf, 1e6])
def test_a_car_travels_along_a_ropeway(d, EA):
    car = {"s": "10.3*t", "force": placed(d, 0, -15000).tolist()}
    chain = {"links": 20, "length": 206, "mass_per_length": 4} | ({"EA": EA} if np.inf > EA else {})
    result = solve(hung(d, 200, 40, [car], **chain), type="quasistatic", duration=20, samples=14)
    for sample, t in enumerate(result["time"]):
        weights = 41.2 * G + 15000 * np.maximum(0, 1 - abs(np.arange(1, 20) - t))
        knots, forces = polygon(200, 40, 206, 20, weights, EA)
        close(result["chains/c/position"][sample], placed(d, *knots.T))
        close(result["chains/c/horizontal_force"][sample], forces[0, 0])


def test_a_car_on_a_massless_rope_runs_on_an_ellipse():
    scenario = hung(loads=[{"s": "10 + 5*t", "force": [0, -100]}], links=10, length=50)
    result = solve(scenario, type="quasistatic", duration=6, samples=7)
    for sample in range(7):
        x, y = result["chains/c/position"][sample, 2 + sample]
        close([np.hypot(x, y), np.hypot(40 - x, y)], [10 + 5 * sample, 40 - 5 * sample])


_V = np.array([2.0, -3.0])
CHAIN_LOADS = {
    "per_length": ({"per_length": _V.tolist()}, lambda t, s, x, e: _V + 0 * e),
    "per_span": ({"per_span": _V.tolist()}, lambda t, s, x, e: _V * abs(e[:, :1])),
    "per_height": ({"per_height": _V.tolist()}, lambda t, s, x, e: _V * abs(e[:, 1:])),
    "normal": ({"normal": 4}, lambda t, s, x, e: 4 * e[:, ::-1] * [1, -1]),
    "tangential": ({"tangential": "4*cos(t)"}, lambda t, s, x, e: 4 * np.cos(t) * e),
    "expression": ({"per_length": ["x*s", 0]}, lambda t, s, x, e: columns(x * s, 0)),
}


@pytest.mark.parametrize("kind", CHAIN_LOADS)
def test_a_swinging_chain_under_a_distributed_load(kind):
    written, intensity = CHAIN_LOADS[kind]
    nodes, weights = np.polynomial.legendre.leggauss(3)
    edges = np.array([0.4, 1, 2, 2.7])
    s = np.append((edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel(), 1.25)
    widths, link = np.outer(np.diff(edges), weights / 2).ravel() * np.interp(s[:-1], [0.4, 2.7], [1, 3]), s.astype(int)

    def places(t, q):
        knots = np.cumsum([0 * q[:2], *(np.array([np.cos(a), np.sin(a)]) for a in q)], axis=0)
        loaded = [knots[i] + (spot - i) * (knots[i + 1] - knots[i]) for i, spot in zip(link, s, strict=True)]
        return [*knots, *(place for i in range(3) for place in rod(*knots[i : i + 2])), *loaded]

    def forces(t, position, velocity):
        along = np.diff(position[:4], axis=0)[link[:-1]]
        spread = intensity(t, s[:-1], position[10:-1, 0], along) * widths[:, None]
        return np.vstack((np.zeros((10, 2)), spread, [1, 2]))

    times, masses = np.linspace(0, 0.8, 5), np.array([0] * 4 + [0.5] * 6 + [0] * 10)
    motion = particles(places, masses, [-0.5] * 3, [0] * 3, times, [0, -G], forces)
    loads = [{**written, "range": [0.4, 2.7], "ramp": [1, 3]}, {"s": 1.25, "force": [1, 2]}]
    scenario = hung(2, 3 * np.cos(0.5), -3 * np.sin(0.5), loads, links=3, mass=3) | {"supports": {"A": "pin"}}
    result = solve(scenario, duration=0.8, samples=5)
    close(result["chains/c/position"], motion.position[:, :4])
    applied = np.array([forces(t, position, None) for t, position in zip(times, motion.position, strict=True)])
    close(result["loads/load0/force"], applied[:, :-1].sum(axis=1))
    close(result["loads/load0/moment"], cross(motion.position, applied)[:, :-1].sum(axis=1))
    needed = masses[:, None] * (motion.acceleration + [0, G]) - applied
    close(result["supports/A/force"], needed.sum(axis=1))


def test_the_force_at_mid_link_of_a_whirling_chain():
    scenario = hung(span=4, links=1, mass=8) | {"supports": {"A": "pin"}, "gravity": 0}
    result = solve(scenario | {"initial": {"velocity": {"B": [0, 12]}}}, duration=1, samples=3)
    close(result["chains/c/N"], 9 * (16 - 4))
    close(result["chains/c/N_max"], 9 * 16)


def test_the_force_at_mid_link_counts_the_loads_on_the_link():
    loads = [{"s": 0.3, "force": [0, -5]}, {"s": 1.7, "force": [0, -7]}, {"per_length": [0, -2], "range": [0.2, 1.6]}]
    scenario = hung(span=0, rise=-2, loads=loads, links=2, mass=2) | {"supports": {"A": "pin"}}
    close(rest(scenario)["chains/c/N"], [1.5 * G + 7 + 2.2, 0.5 * G + 7 + 0.2])


def test_a_moment_on_a_link_of_a_chain():
    scenario = hung(span=0, rise=-2, loads=[{"s": 0.5, "moment": 3}], links=2, mass=2) | {"supports": {"A": "pin"}}
    sin = 3 / (1.5 * G)
    close(rest(scenario)["points/B/position"], [sin, -1 - np.sqrt(1 - sin**2)])


def test_a_mass_bounces_on_a_cable_that_goes_slack():
    scenario = hung(span=0, rise=-1, links=1, EA=100) | {"supports": {"A": "pin"}, "gravity": 0}
    scenario |= {"masses": {"m": {"at": "B", "mass": 1}}, "initial": {"velocity": {"B": [0, -1]}}}
    result = solve(scenario, duration=1, samples=21)
    t = result["time"]
    stretch = np.where(t < np.pi / 10, np.sin(10 * t) / 10, np.pi / 10 - t)
    close(result["points/B/position"][:, 1], -1 - stretch)
    close(result["chains/c/N"][:, 0], 100 * np.maximum(stretch, 0))


@dimensions
def test_a_settled_chain_stays_at_rest(d):
    scenario = hung(d, rise=5, links=12, sag=6, mass=30) | {"initial": {"settled": True}}
    result = solve(scenario, audit=1, duration=2, samples=5)
    close(result["chains/c/sag"], 6, 1e-9)
    close(result["energy/kinetic"], 0, 1e-12)


def test_a_rope_without_weight_or_load_carries_nothing():
    close(rest(hung(links=20, length=50))["chains/c/N_max"], 0, 1e-12)


def test_a_deck_load_that_is_defined_only_over_the_span():
    state = rest(hung(loads=[{"per_span": [0, "-sqrt(x*(40 - x))"]}], links=10, sag=5))
    close([state[f"supports/{end}/force"][1] for end in "AB"], 100 * np.pi)


def test_a_wind_blows_a_hanging_chain_out_straight():
    scenario = hung(2, 5, 0, [{"per_height": [G, 0]}], links=20, mass=5) | {"supports": {"A": "pin"}}
    sin = (5**0.5 - 1) / 2
    close(rest(scenario)["chains/c/position"], np.outer(np.linspace(0, 5, 21), [sin, -(sin**0.5)]))


def test_crossed_cables_take_turns_to_brace_a_frame():
    scenario = {
        "points": {"A": [0, 0], "B": [0, 3], "C": [4, 3], "D": [4, 0]},
        "bars": {name: list(name) for name in ("AB", "BC", "CD")},
        "chains": {name: {"points": list(name), "EA": 1e11, "links": 3} for name in ("AC", "BD")},
        "supports": {"A": "pin", "D": "pin"},
        "loads": {"F": {"at": "B", "force": ["1000*cos(t)", 0]}},
    }
    result = solve(scenario, type="quasistatic", duration=np.pi, samples=4)
    close(result["chains/AC/N_max"], [1250, 625, 0, 0])
    close(result["chains/BD/N_max"], [0, 0, 625, 1250])


def test_a_massless_rope_carries_nothing_before_and_after_its_car():
    scenario = hung(loads=[{"s": "10*t - 10", "force": [0, -100]}], links=10, length=50)
    result = solve(scenario, type="quasistatic", duration=7, samples=8)
    close(result["chains/c/horizontal_force"][[0, 1, 6, 7]], 0)
