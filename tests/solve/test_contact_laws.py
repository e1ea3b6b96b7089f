"""The check must fail on a record that breaks any one of the laws, and say which."""

import numpy as np
import pytest

import simdyn
from simdyn.analysis.contact_laws import ContactLaws

# The block slides, halts and sticks; the ball lands and skids; the weight hangs on a cable.
SCENARIO = {
    "points": {"A": [0, 0], "B": [2, 0.5], "U": [4, 2], "W": [4, 1]},
    "masses": {"block": {"at": "A", "mass": 1e-3}, "ball": {"at": "B", "mass": 2}, "weight": {"at": "W", "mass": 1e3}},
    "ropes": {"cable": {"points": ["U", "W"], "EA": 1e5}},
    "supports": {"U": "pin"},
    "surfaces": {"floor": {"through": [0, 0], "normal": [0, 1]}},
    "contacts": {
        "sole": {"between": ["A", "floor"], "friction": 0.3},
        "landing": {"between": ["B", "floor"], "friction": 0.1, "restitution": 0.5},
    },
    "initial": {"velocity": {"A": [1, 0], "B": [3, 0]}},
    "run": {"duration": 0.5, "samples": 11},
}
SLIDING, STUCK, BLOCK, BALL = 2, 9, 0, 1  # samples and sites


def sink(laws, block):
    block.by_sample("feature_state")[STUCK, BLOCK, 0] = -0.01


def pull(laws, block):
    block.forces[STUCK, laws.sites.first_normal[BLOCK]] *= -0.1


def push_in_flight(laws, block):
    block.forces[1, laws.sites.first_normal[BALL]] = 1.0


def leave_the_cone(laws, block):
    block.forces[STUCK, laws.sites.first_tangent[BLOCK]] = 0.32 * 9.81e-3


def weaken_sliding_friction(laws, block):
    block.forces[SLIDING, laws.sites.first_tangent[BLOCK]] *= 0.95


def reverse_sliding_friction(laws, block):
    block.forces[SLIDING, laws.sites.first_tangent[BLOCK]] *= -1


def push_with_the_cable(laws, block):
    block.forces[5, laws.cables] = -100.0


def lose_rebound(laws, impact):
    impact.rate_after[laws.sites.first_normal[BALL]] *= 0.95


def gain_rebound(laws, impact):
    impact.rate_after[laws.sites.first_normal[BALL]] *= 1.05


def go_through(laws, impact):
    impact.rate_after[laws.sites.first_normal[BLOCK]] = 0.1


def pull_in_the_impact(laws, impact):
    impact.impulse[laws.sites.first_normal[BALL]] *= -1


def weaken_impulsive_friction(laws, impact):
    impact.impulse[laws.sites.first_tangent[BALL]] *= 0.5


IN_SAMPLES = {
    sink: "sole overlaps",
    pull: "sole pulls",
    push_in_flight: "landing pushes from afar",
    leave_the_cone: "sole exceeds its friction",
    weaken_sliding_friction: "sole slides against the wrong friction",
    reverse_sliding_friction: "sole slides against the wrong friction",
    push_with_the_cable: "a cable pushes",
}
IN_IMPACTS = {
    lose_rebound: "landing rebounds wrongly",
    gain_rebound: "landing rebounds wrongly",
    go_through: "sole goes on approaching",
    pull_in_the_impact: "landing pulls in an impact",
    weaken_impulsive_friction: "landing has the wrong friction in an impact",
}


def test_the_true_record_passes():
    check = simdyn.run(SCENARIO).checks["contact_laws"]
    assert check.value < 1e-3 * check.limit


@pytest.mark.parametrize("tamper", IN_SAMPLES | IN_IMPACTS, ids=lambda tamper: tamper.__name__)
def test_a_tampered_record_fails(tamper, monkeypatch):
    name = "add" if tamper in IN_SAMPLES else "add_impact"
    honest = getattr(ContactLaws, name)

    def tampered(laws, record, *rest):
        if name == "add":
            record.forces = record.forces.copy()
        if name == "add" or BALL in record.sites[np.flatnonzero(record.fall_speed)]:
            tamper(laws, record)
        honest(laws, record, *rest)

    monkeypatch.setattr(ContactLaws, name, tampered)
    with pytest.warns(simdyn.SimdynWarning) as caught:
        check = simdyn.run(SCENARIO).checks["contact_laws"]
    assert check.value > check.limit
    assert any((IN_SAMPLES | IN_IMPACTS)[tamper] in str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore:.*nothing touches")
@pytest.mark.parametrize("ground", ["roof", "hill"])
def test_a_beam_that_cuts_through_a_tip_fails_though_no_corner_is_inside(ground, monkeypatch):
    honest = ContactLaws.add

    def tampered(laws, block, *rest):
        on_plank = [marker.body == laws.model.assembly.body_of["plank"] for marker in laws.model.assembly.markers]
        block.by_sample("position")[3, on_plank, 1] -= 0.2
        honest(laws, block, *rest)

    scenario = {
        "points": {"A": [-1, 1], "B": [1, 1], "L": [-1, 0], "R": [1, 0], "T": [0, 1]},
        "beams": {"plank": {"points": ["A", "B"], "mass": 1}},
        "bodies": {"roof": {"outline": ["L", "R", "T"], "mass": 1, "center": [0, 0.3], "inertia": 1}},
        "surfaces": {"hill": {"curve": ["s", "1 - s^2"], "range": [-1, 1]}},
        "supports": {"L": "pin", "R": "roller"},
        "contacts": {"seat": {"between": ["plank", ground], "friction": 0.5}},
        "run": {"duration": 0.1, "samples": 5},
    }
    assert simdyn.run(scenario).checks["contact_laws"].passed
    monkeypatch.setattr(ContactLaws, "add", tampered)
    with pytest.warns(simdyn.SimdynWarning, match="seat overlaps"):
        simdyn.run(scenario)
