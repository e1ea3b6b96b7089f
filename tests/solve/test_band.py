"""A long, slender structure is ordered as a band."""

import numpy as np
import pytest

import simdyn
from simdyn.model.graph import Graph


def graph_of(count, pairs):
    return Graph.of_groups(count, np.repeat(np.arange(len(pairs)), 2), np.ravel(pairs))


def test_only_a_slender_graph_has_a_band():
    names = np.random.default_rng(1).permutation(100)
    strip = [(names[i], names[j]) for i in range(100) for j in (i + 1, i + 2) if j < 100]
    turn = graph_of(100, strip).along_band()
    assert max(abs(turn[a] - turn[b]) for a, b in strip) == 2
    net = [(i, i + 1) for i in range(100) if i % 10 < 9] + [(i, i + 10) for i in range(90)]
    assert graph_of(100, net).along_band() is None


@pytest.mark.parametrize("stiffness", [{}, {"EA": 1e18}])
@pytest.mark.parametrize("run", [{"type": "settle", "linear": True}, {"type": "settle"}])
def test_the_chords_of_a_long_girder_carry_its_bending_moment(stiffness, run):
    span, height, load = 320, 2, 1000
    joints = np.random.default_rng(2).permutation(span + 1).tolist()
    ends = [(i, j) for i in joints for j in (i + 1, i + 2) if j <= span]
    result = simdyn.run(
        {
            "points": {f"P{i}": [i, height * (i % 2)] for i in joints},
            "bars": {f"b{i}_{j}": {"points": [f"P{i}", f"P{j}"], **stiffness} for i, j in ends},
            "supports": {"P0": "pin", f"P{span}": "roller"},
            "loads": {"F": {"at": f"P{span // 2}", "force": [0, -load]}},
            "run": run,
        }
    )
    assert result["structure/indeterminacy"] == 0
    for i in (0, 50, 158):
        assert result[f"bars/b{i}_{i + 2}/N"][-1] == pytest.approx(load / 2 * (i + 1) / height, rel=1e-6)
