"""Random chains against the funicular polygon, and random trusses against the method of joints."""

import numpy as np
import pytest
from mechanics_tools import G, close, rest, unit
from scipy.linalg import null_space
from scipy.optimize import root


def funicular(chord, link, loads):
    """The force in each of a row of equal links that span a chord, with `loads` on the inner knots.

    The first link's force minimises the complementary energy, which is convex.
    """
    carried = np.vstack((np.zeros_like(chord), np.cumsum(loads, axis=0)))
    size = abs(carried).max()
    pull = carried.mean(axis=0) + size * unit(chord)
    for rounding in size * 10.0 ** np.arange(0, -15, -1):  # smooths the corners at which a link carries nothing

        def sizes(pull, rounding=rounding):
            return np.sqrt(np.sum((pull - carried) ** 2, axis=1) + rounding**2)

        def gap(pull):
            return link * np.sum((pull - carried) / sizes(pull)[:, None], axis=0) - chord

        for _ in range(60):
            along = (pull - carried) / sizes(pull)[:, None]
            stiffness = link * (np.sum(1 / sizes(pull)) * np.eye(len(chord)) - along.T / sizes(pull) @ along)
            step = -np.linalg.solve(stiffness, gap(pull))
            if abs(step).max() < 1e-12 * (size + abs(pull).max()):
                break
            while gap(pull + step) @ step > -0.5 * gap(pull) @ step and abs(step).max() > 1e-14 * size:
                step /= 2
            pull = pull + step
    return pull - carried


def random_chain(seed):
    rng = np.random.default_rng(seed)
    dimension, gap, slope = 2 if seed % 4 else 3, 10 ** rng.uniform(-1, 3), rng.uniform(-np.pi / 2, np.pi / 2)
    bearing = unit(rng.normal(size=dimension - 1))
    chord = gap * np.append(np.cos(slope) * bearing, np.sin(slope))
    links, length = round(2 * 150 ** rng.random()), gap * (1 + 1e-4 * 19e4 ** rng.random())
    mass = 10 ** rng.uniform(-1, 3)
    knot_loads = np.tile(-mass * G / links * np.eye(dimension)[-1], (links + 1, 1))
    knot_loads[[0, -1]] /= 2
    loads = {}
    for index in range(rng.integers(4)):
        place = rng.uniform(0, links) if rng.random() < 0.5 else rng.integers(1, links)
        force = mass * G * 10 ** rng.uniform(-2, 1) * (0.3 * rng.normal(size=dimension) - np.eye(dimension)[-1])
        loads[f"load{index}"] = {"on": "chain", "s": float(place * length / links), "force": force.tolist()}
        knot_loads += np.outer(np.maximum(0, 1 - abs(np.arange(links + 1) - place)), force)
    scenario = {
        "points": {"A": [0] * dimension, "B": chord.tolist()},
        "chains": {"chain": {"points": ["A", "B"], "links": links, "length": length, "mass": mass}},
        "supports": {"A": "pin", "B": "pin"},
        "loads": loads,
    }
    return scenario, chord, length / links, knot_loads


# The last five also have a rest of higher energy, with their strands crossed over a link in compression.
@pytest.mark.parametrize("seed", [*range(200), 338, 779, 825, 1366, 1467])
def test_a_random_chain_settles_to_its_funicular_polygon(seed):
    scenario, chord, link, loads = random_chain(seed)
    state = rest(scenario)
    forces = funicular(chord, link, loads[1:-1])
    sizes = np.linalg.norm(forces, axis=1)
    if sizes.min() < 1e-9 * sizes.max():
        forces, sizes = with_a_strut(chord, link, loads, state)
    knots = np.cumsum(link * forces / sizes[:, None], axis=0)
    close(knots[-1], chord, 1e-8, link * len(forces))
    close(state["chains/chain/position"][1:], knots, 1e-7)
    close(state["supports/A/force"], -forces[0] - loads[0], 1e-7, abs(forces).max())
    close(state["supports/B/force"], forces[-1] - loads[-1], 1e-7, abs(forces).max())
    close(state["chains/chain/horizontal_force"], np.linalg.norm((forces[0] + loads[0])[:-1]), 1e-7, abs(forces).max())


def with_a_strut(chord, link, loads, state):
    """Where the strands would hang closer than a link is long, a link must prop them apart, and can in several ways.

    This solves for the one nearest to the state, and requires that it is stable.
    """
    carried, along = np.cumsum(loads[:-1], axis=0), np.diff(state["chains/chain/position"], axis=0) / link
    guess = -state["supports/A/force"]
    signs = np.sign(np.sum((guess - carried) * along, axis=1))
    forces = root(lambda pull: link * signs @ unit(pull - carried) - chord, guess, tol=1e-14).x - carried
    tensions = signs * np.linalg.norm(forces, axis=1)
    swings = [null_space(direction[None]) for direction in along]
    free = null_space(np.hstack(swings))
    assert np.all(
        np.linalg.eigvalsh(free.T * np.repeat(tensions, len(chord) - 1) @ free) > -1e-9 * tensions.max(initial=0)
    )
    return forces, tensions


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_a_random_truss_matches_the_method_of_joints(seed, dimension):
    rng = np.random.default_rng(seed)
    places, holders = list(np.eye(dimension) * 3), {}
    while len(places) < 5 + 3 * seed:
        near = rng.choice(len(places), dimension, replace=False)
        place = rng.normal(size=dimension) * 4
        if abs(np.linalg.det(unit(np.array(places)[near] - place))) > 0.4:
            holders[len(places)] = near
            places.append(place)
    loads = rng.normal(size=(len(places), dimension)) * 1000
    state = rest(
        {
            "points": {f"P{i}": place.tolist() for i, place in enumerate(places)},
            "bars": {f"b{i}_{j}": [f"P{i}", f"P{j}"] for i, near in holders.items() for j in near},
            "supports": {f"P{i}": "pin" for i in range(dimension)},
            "loads": {f"F{i}": {"at": f"P{i}", "force": load.tolist()} for i, load in enumerate(loads)},
        }
    )
    assert len(state.result["time"]) == 1
    assert state.result["structure/degrees_of_freedom"] == state.result["structure/indeterminacy"] == 0
    for i, near in reversed(holders.items()):
        toward = unit(np.array(places)[near] - places[i])
        tensions = np.linalg.solve(toward.T, -loads[i])
        loads[near] -= tensions[:, None] * toward
        close([state[f"bars/b{i}_{j}/N"] for j in near], tensions, 1e-9)
    close([state[f"supports/P{i}/force"] for i in range(dimension)], -loads[:dimension], 1e-9)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_random_elastic_truss_matches_the_displacement_method(seed, dimension):
    rng = np.random.default_rng(seed)
    places, loads = rng.normal(size=(7, dimension)) * 3, rng.normal(size=(7, dimension)) * 100
    pairs = [(i, j) for i in range(dimension, 7) for j in range(i)]
    EA, incidence = 10 ** rng.uniform(6, 10, len(pairs)), np.array([np.eye(7)[i] - np.eye(7)[j] for i, j in pairs])
    drawn, moves = incidence @ places, np.zeros_like(places)
    lengths = np.linalg.norm(drawn, axis=1)
    for _ in range(30):
        now = drawn + incidence @ moves
        tensions = (
            EA * np.sum((now + drawn) * (incidence @ moves), axis=1) / (np.linalg.norm(now, axis=1) + lengths) / lengths
        )
        matrix = (incidence[:, dimension:, None] * unit(now)[:, None]).reshape(len(pairs), -1)
        imbalance = loads[dimension:].ravel() - tensions @ matrix
        moves[dimension:] += np.linalg.solve(matrix.T * (EA / lengths) @ matrix, imbalance).reshape(-1, dimension)
    state = rest(
        {
            "points": {f"P{i}": place.tolist() for i, place in enumerate(places)},
            "bars": {f"b{i}{j}": {"points": [f"P{i}", f"P{j}"], "EA": k} for (i, j), k in zip(pairs, EA, strict=True)},
            "supports": {f"P{i}": "pin" for i in range(dimension)},
            "loads": {f"F{i}": {"at": f"P{i}", "force": load.tolist()} for i, load in enumerate(loads)},
        }
    )
    close([state[f"bars/b{i}{j}/N"] for i, j in pairs], tensions)
    close([state[f"points/P{i}/position"] for i in range(7)] - places, moves)
