"""Random rigid frames against their free-body equations, which also tell which forces they leave open."""

import numpy as np
import pytest
from mechanics_tools import close, cross, local_forces, rest
from scipy.linalg import null_space


def random_frame(seed, d):
    """Straight beams between the points of a grid, so that many lie in line or in a plane; supported until rigid."""
    rng, turns = np.random.default_rng(seed), 1 if d == 2 else 3
    places = rng.permutation(np.array(list(np.ndindex(*[3] * d))))[: rng.integers(3, 7)].astype(float)
    members = [(int(rng.integers(i)), i) for i in range(1, len(places))]
    members += [(0, len(places) - 1)] * int(members[-1][0] > 0 and rng.random() < 0.4)
    welds = {i for i in range(len(places)) if sum(i in pair for pair in members) > 1 and rng.random() < 0.3 * d}
    size, basis = d + turns, np.eye(d + turns)

    def shifted(arm):
        """Takes a force and moment at the end of an arm to its start."""
        matrix = np.eye(size)
        matrix[d:, :d] = np.atleast_2d(cross(arm, np.eye(d)).T)
        return matrix

    unknowns = []  # each a list of (free body, wrench about the origin)
    ends = {}
    for m, pair in enumerate(members):
        for i in pair:
            rows = basis if i in welds or sum(i in other for other in members) == 1 else basis[:d]
            ends[m, i] = len(unknowns), rows
            unknowns += [[(m, shifted(places[i]) @ row), (len(members) + i, -row)] for row in rows]
    supports, reactions = {}, {}
    loads = rng.normal(size=(len(members), d))
    applied = np.zeros((len(members) + len(places), size))
    for m, (i, j) in enumerate(members):
        length = np.linalg.norm(places[j] - places[i])
        applied[m] = shifted((places[i] + places[j]) / 2)[:, :d] @ loads[m] * length
    for i in rng.permutation(len(places)):
        can_clamp = len(ends[next(key for key in ends if key[1] == i)][1]) > d
        kind = str(rng.choice(["roller", "pin", "fixed"][: 2 + can_clamp]))
        rows = {"roller": basis[d - 1 : d], "pin": basis[:d], "fixed": basis}[kind]
        supports[f"P{i}"], reactions[f"P{i}"] = kind, (len(unknowns), rows)
        unknowns += [[(len(members) + i, row)] for row in rows]
        matrix = np.zeros((*applied.shape, len(unknowns)))
        for column, actions in enumerate(unknowns):
            for body, wrench in actions:
                matrix[body, :, column] = wrench
        matrix = matrix.reshape(applied.size, -1)
        solution = np.linalg.lstsq(matrix, -applied.ravel(), rcond=1e-10)[0]
        if abs(matrix @ solution + applied.ravel()).max() < 1e-9:
            break
    else:
        return random_frame(seed + 1000, d)
    scenario = {
        "points": {f"P{i}": place.tolist() for i, place in enumerate(places)},
        "beams": {f"b{m}": {"points": [f"P{i}", f"P{j}"]} for m, (i, j) in enumerate(members)},
        "joints": {f"P{i}": "fixed" for i in welds},
        "supports": supports,
        "loads": {f"q{m}": {"on": f"b{m}", "per_length": load.tolist()} for m, load in enumerate(loads)},
    }
    states = np.column_stack((solution, null_space(matrix, rcond=1e-10)))

    def wrenches(start, rows):
        return states[start : start + len(rows)].T @ rows

    starts = {f"b{m}": wrenches(*ends[m, i]) for m, (i, _) in enumerate(members)}
    return scenario, {point: wrenches(*where) for point, where in reactions.items()}, starts


def known(values):
    """The value in the loaded state, which comes first, unless a state of self-stress has a share in it."""
    return np.where(abs(values[1:]).max(axis=0, initial=0) > 1e-9, np.nan, values[0])


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("seed", range(30))
def test_a_random_frame_gives_just_the_forces_that_equilibrium_fixes(seed, d):
    scenario, reactions, starts = random_frame(seed, d)
    state = rest(scenario, warns="")
    for point, wrenches in reactions.items():
        found = np.append(state[f"supports/{point}/force"], state[f"supports/{point}/moment"])
        close(found, known(wrenches), scale=1, what=point)
        assert state.result["structure/indeterminacy"] == len(wrenches) - 1
    for beam, wrenches in starts.items():
        first, second = (np.array(scenario["points"][point]) for point in scenario["beams"][beam]["points"])
        length, load = np.linalg.norm(second - first), np.zeros((len(wrenches), d))
        load[0] = scenario["loads"][f"q{beam[1:]}"]["per_length"]
        down = np.array([1, 0, 0] if np.array_equal(first[:2], second[:2]) else [0, 0, -1])
        for share in (0, 0.37, 0.5, 1):
            arm, force = share * (second - first), wrenches[:, :d]
            moment = cross(arm, force + load * share * length / 2) - (wrenches[:, 2] if d == 2 else wrenches[:, 3:])
            expected = local_forces(-force - load * share * length, moment, second - first, down=down)
            for name, values in state.result.section_forces(beam, share * length).items():
                close(values, known(expected[name]), scale=1, what=f"{beam} {name} at {share}")
