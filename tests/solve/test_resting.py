"""Rests that are hard to find."""

import numpy as np
import pytest
from mechanics_tools import G
from solving import close, mass_at, solved

import simdyn


@pytest.mark.parametrize("kind", ["settle", "modes"])
def test_redundant_bar_along_a_falling_beam(kind):
    result = solved(
        run={"type": kind},
        points={"A": [0, 0], "B": [0.6, 0.8], "C": [1.6, 0.8]},
        beams={name: {"points": list(name), "mass": 1} for name in ("AB", "BC")},
        bars={"tie": ["A", "B"]},
        supports={"A": "pin"},
    )
    close(result["points/C/position"][-1], [0, -2], 1e-12)
    close(result["supports/A/force"][-1], [0, 2 * G], 1e-12)


def test_chain_of_two_links_flops_over_rather_than_push():
    result = solved(
        points={"A": [0, 0], "B": [8, 0]},
        chains={"chain": {"points": ["A", "B"], "links": 2, "length": 10}},
        supports={"A": "pin", "B": "pin"},
        loads={"F": {"on": "chain", "s": 5, "force": [0, 6]}},
    )
    close(result["chains/chain/position"][-1, 1], [4, 3], 1e-12)
    close(result["chains/chain/N"][-1], [5, 5], 1e-12)


@pytest.mark.parametrize("EA", [1e6, 1e12, 1e15])
def test_forces_of_a_very_stiff_indeterminate_truss(EA):
    result = solved(
        points={"P": [0, -4], "A": [-3, 0], "B": [0, 0], "C": [3, 0]},
        bars={f"{end}P": {"points": [end, "P"], "EA": EA} for end in "ABC"},
        supports=dict.fromkeys("ABC", "pin"),
        loads={"F": {"at": "P", "force": [0, -1]}},
    )
    close(result["bars/BP/N"][-1], 1 / (1 + 2 * 0.8**3))


def test_guys_on_the_lee_side_go_slack():
    result = solved(
        gravity=0,
        points={"O": [0, 0], "T": [0, 4], "L": [-3, 0], "R": [3, 0]},
        bars={"mast": ["O", "T"]},
        chains={"lee": {"points": ["R", "T"], "links": 5, "EA": 1e12}},
        ropes={"weather": {"points": ["L", "T"], "EA": 1e12}},
        supports=dict.fromkeys("OLR", "pin"),
        loads={"wind": {"at": "T", "force": [300, 0]}},
    )
    close([result["ropes/weather/N"][-1], result["chains/lee/N_max"][-1], result["bars/mast/N"][-1]], [500, 0, -400])


def test_row_of_beads_comes_to_lie_on_a_floor():
    names = [f"P{k}" for k in range(9)]
    result = solved(
        points={name: [k, 0] for k, name in enumerate(names)},
        bars={f"bar{k}": names[k : k + 2] for k in range(8)},
        masses={key: value for name in names[1:] for key, value in mass_at(name).items()},
        supports={"P0": "pin"},
        stops={name: {"at": name, "normal": [0, 1], "gap": 2.6} for name in names[1:]},
    )
    close([result[f"points/{name}/position"][-1, 1] for name in names], [0, -1, -2, *[-2.6] * 6], 1e-9)
    close(result["supports/P0/force"][-1], [0, 2 * G], 1e-9)


def test_rod_started_upright_by_a_displacement():
    result = simdyn.run(
        {
            "points": {"A": [0, 0], "B": [0, -1]},
            "beams": {"rod": {"points": ["A", "B"], "mass": 1}},
            "supports": {"A": "pin"},
            "initial": {"displacement": {"B": [0, 2]}},
            "run": {"duration": 0.1},
        }
    )
    close(result["points/B/position"][0], [0, 1], 1e-9)


def test_a_long_truss_is_determinate_and_one_more_bar_is_not():
    joints = 1501
    truss = {
        "points": {f"P{i}": [i, i % 2] for i in range(joints)},
        "bars": {f"b{i}_{j}": [f"P{i}", f"P{j}"] for i in range(joints) for j in (i + 1, i + 2) if j < joints},
        "supports": {"P0": "pin", f"P{joints - 1}": "roller"},
        "loads": {"F": {"at": "P750", "force": [0, -4]}},
    }
    result = solved(**truss)
    assert (result["structure/degrees_of_freedom"], result["structure/indeterminacy"]) == (0, 0)
    close(result["bars/b749_751/N"][-1], -1500, 1e-9)
    truss["bars"]["extra"] = ["P10", "P13"]
    result = solved(**truss)
    assert result["structure/indeterminacy"] == 1
    assert set(result["structure/redundant_parts"]) == {"extra", "b10_11", "b10_12", "b11_12", "b11_13", "b12_13"}
    assert np.isnan(result["bars/extra/N"][-1])
    close(result["bars/b749_751/N"][-1], -1500, 1e-9)
    del truss["bars"]["b749_751"]
    with pytest.warns(simdyn.SimdynWarning, match="indeterminate to degree 1"):
        assert simdyn.run(truss | {"loads": {}, "run": {"type": "settle"}})["structure/degrees_of_freedom"] == 1
