"""Changes to a model that must not change its motion or its forces."""

import numpy as np
import pytest
from mechanics_linkages import PART_TABLES, arc_lengths, cut, lifted, moved, random_linkage, shuffled
from mechanics_tools import close, cross, local_forces, solve, turning
from scipy.spatial.transform import Rotation

seeds = pytest.mark.parametrize("seed", range(8))
dimensions = pytest.mark.parametrize("dimension", [2, 3])


def paths(result, *endings):
    return [path for path in result if path.endswith(endings) and not path.startswith(("checks", "statistics"))]


def same_vectors(result, expected, matrix, shift=0.0, endings=("/velocity", "/acceleration", "/force")):
    for path in paths(expected, "/position"):
        close(result[path] - shift, expected[path] @ matrix.T, scale=1, what=path)
    for ending in endings:
        scale = max(np.nanmax(abs(expected[path])) for path in paths(expected, ending))
        for path in paths(expected, ending):
            close(result[path], expected[path] @ matrix.T, scale=scale, what=path)


def same_numbers(result, expected, *endings):
    scale = max(np.nanmax(abs(expected[path])) for path in paths(expected, *endings))
    for path in paths(expected, *endings):
        close(result[path], expected[path], scale=scale, what=path)


SECTIONS = ("/N", "/Q", "/M", "/Qy", "/Qz", "/Mx", "/My", "/Mz", "_max", "_min")


@seeds
@dimensions
def test_moving_and_turning_a_model(seed, dimension):
    scenario, rng = random_linkage(seed, dimension), np.random.default_rng(seed)
    rotation = Rotation.random(random_state=seed) if dimension == 3 else Rotation.from_rotvec([0, 0, seed + 1])
    matrix, shift = rotation.as_matrix()[:dimension, :dimension], rng.normal(size=dimension) * 100
    result, expected = solve(moved(scenario, matrix, shift)), solve(scenario)
    same_vectors(result, expected, matrix, shift)
    same_numbers(result, expected, *SECTIONS)
    same_numbers(result, expected, "/kinetic", "/work", "/dissipated")


@seeds
@dimensions
def test_reordering_the_parts(seed, dimension):
    scenario = random_linkage(100 + seed, dimension, with_projected_loads=True)
    result, expected = solve(shuffled(scenario, seed)), solve(scenario)
    same_vectors(result, expected, np.eye(dimension))
    same_numbers(result, expected, "/moment", *SECTIONS)


@seeds
def test_a_planar_model_in_any_plane(seed):
    scenario, matrix = random_linkage(200 + seed, 2), Rotation.random(random_state=seed).as_matrix()
    shift = np.array([3.0, -7.0, 11.0])
    result, expected = solve(moved(lifted(scenario), matrix, shift), warns=""), solve(scenario)
    same_vectors(result, expected, matrix[:, :2], shift, ("/velocity", "/acceleration"))
    same_numbers(result, expected, "/kinetic", "/work", "/dissipated")
    for beam in scenario["beams"]:
        scale = abs(expected[f"beams/{beam}/Q"]).max()
        for spatial, planar in (("N", "N"), ("Qy", "Q"), ("Mz", "M")):
            close(result[f"beams/{beam}/{spatial}"], expected[f"beams/{beam}/{planar}"], scale=scale, what=spatial)


@seeds
@dimensions
def test_a_body_and_its_two_welded_halves(seed, dimension):
    rng = np.random.default_rng(seed)
    size, center = rng.uniform(0.3, 1.5, dimension), rng.normal(size=dimension)
    share, first = rng.uniform(0.2, 0.8), np.eye(dimension)[0] * size[0]

    def box(low, high):
        middle, edges = center + first * ((low + high) / 2 - 0.5), size - first * (1 - high + low)
        return [{"type": "box", "mass": 5 * (high - low), "center": middle.tolist(), "size": edges.tolist()}]

    points = {name: rng.normal(size=dimension).tolist() for name in "AWB"}
    spin = rng.normal(size=3).tolist() if dimension == 3 else rng.normal()
    common = {"points": points, "supports": {"A": "pin"}, "initial": {"angular_velocity": {"body": spin}}}
    whole = solve(common | {"bodies": {"body": {"points": list("AWB"), "shapes": box(0, 1)}}}, duration=2, samples=11)
    bodies = {
        "body": {"points": ["A", "W"], "shapes": box(0, share)},
        "half": {"points": ["W", "B"], "shapes": box(share, 1)},
    }
    halves = solve(common | {"bodies": bodies, "joints": {"W": "fixed"}}, duration=2, samples=11)
    same_vectors(halves, whole, np.eye(dimension))


@seeds
@dimensions
@pytest.mark.parametrize("offset", [300, 400])
def test_the_weld_of_a_cut_beam_carries_its_section_forces(seed, dimension, offset):
    scenario, rng = random_linkage(offset + seed, dimension, with_projected_loads=True), np.random.default_rng(seed)
    beam = str(rng.choice(list(scenario["beams"])))
    s = rng.uniform(0.02, 0.98) * arc_lengths(scenario, beam)[1][-1]
    halves, along = cut(scenario, beam, s)
    whole, welded = solve(scenario), solve(halves)
    force, moment = welded[f"joints/W/{beam}/force"], welded[f"joints/W/{beam}/moment"]
    down = scenario["beams"][beam].get("down")
    expected = local_forces(force, moment, along, turning(welded, f"beams/{beam}"), down)
    for name, values in whole.section_forces(beam, s).items():
        close(values, expected[name], scale=abs(force).max(), what=name)
        close(welded[f"beams/rest/{name}"][:, 0], expected[name], scale=abs(force).max(), what=name)
        assert np.all(whole[f"beams/{beam}/{name}_max"] >= values - 1e-9 * abs(force).max())
        assert np.all(whole[f"beams/{beam}/{name}_min"] <= values + 1e-9 * abs(force).max())


@seeds
@dimensions
def test_the_outside_forces_change_the_momentum(seed, dimension):
    scenario = random_linkage(500 + seed, dimension, with_projected_loads=True)
    result = solve(scenario, duration=0.2, samples=2001)
    gravity, step = np.array(scenario["gravity"]), result["time"][1]
    weights = [
        (result[f"{table}/{name}/center"], part["mass"] * gravity)
        for table in PART_TABLES
        for name, part in scenario[table].items()
    ]
    weights += [(result[f"points/{m['at']}/position"], m["mass"] * gravity) for m in scenario["masses"].values()]
    forces = weights + [(result[f"points/{p}/position"], result[f"supports/{p}/force"]) for p in scenario["supports"]]
    force = sum(force for _, force in forces) + sum(result[f"loads/{name}/force"] for name in scenario["loads"])
    moment = sum(cross(*pair) for pair in forces) + sum(result[f"loads/{name}/moment"] for name in scenario["loads"])
    moment += sum(result[f"supports/{point}/moment"] for point in scenario["supports"])
    for path, rate in (("momentum/linear", force), ("momentum/angular", moment)):
        simpson = np.cumsum(rate[:-2:2] + 4 * rate[1::2] + rate[2::2], axis=0) * step / 3
        close(result[path][2::2] - result[path][0], simpson, what=path)
