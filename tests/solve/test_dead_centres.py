"""Places where the sites find no states that last, and random models that once went wrong."""

import tomllib

import numpy as np
import pytest
from contact_models import random_model
from mechanics_tools import G
from solving import close, solved

import simdyn
from simdyn.solve.contact.decision import Decision


def run(text, duration, **settings):
    return solved(duration, settings, margin=1, **tomllib.loads(text))


@pytest.mark.filterwarnings("ignore:.*(no part uses|singular|at a dead centre)")
@pytest.mark.parametrize(
    ("seed", "duration"),
    [
        pytest.param(426, 0.3, id="wedged at a dead centre from the start"),
        pytest.param(5301, 0.3, id="the same in space"),
        pytest.param(888, 0.3, id="slides into a wedge"),
        pytest.param(3318, 0.4, id="wedged by a rope"),
        pytest.param(2190, 0.35, id="a blow at a dead centre and at a sample"),
        pytest.param(3021, 0.3, id="decided states that have no forces"),
        pytest.param(5253, 0.7, id="the same at the limit of friction"),
        pytest.param(2880, 0.5, id="guards stay sharp after friction has locked"),
        pytest.param(3879, 0.7, id="the same for sticking"),
        pytest.param(2858, 1.2, id="a heap sticks only with its self-stress"),
        pytest.param(2426, 0.4, id="a rolling corner skids"),
        pytest.param(4328, 1.2, id="a rebound lifts a rolling contact"),
        pytest.param(3134, 1.1, id="an edge slides up to an inflection"),
        pytest.param(4394, 0.5, id="a rod lies across an inflection"),
        pytest.param(4700, 1.2, id="a ball rolls round the end of a curve"),
        pytest.param(9380, 0.8, id="a corner slides in line onto a beam's end"),
        pytest.param(9788, 0.6, id="the same on a pentagon"),
        pytest.param(10826, 1.4, id="a rod lies along an inflection"),
        pytest.param(9249, 1.5, id="the sliding forces come to the end of their solution"),
        pytest.param(9879, 0.35, id="friction locks after a blow, at a sample"),
        pytest.param(6496, 0.05, id="a fast sliding keeps its direction under huge forces"),
        pytest.param(9372, 1.3, id="a slider stays wedged while the rest moves"),
        pytest.param(9405, 0.3, id="a rod across two rough guides in space"),
        pytest.param(16773, 0.83, id="a stop lets go while others are at their limit"),
        pytest.param(22024, 0.05, id="friction locks at the start, and short steps follow"),
        pytest.param(20920, 0.025, id="the same with forces that have no bound"),
        pytest.param(20584, 0.3, id="two feet slide so slowly that rounding limits a step"),
        pytest.param(22976, 0.7, id="a corner that was passed rebounds and comes back"),
        pytest.param(24186, 0.3, id="a bar across two guides tilts"),
        pytest.param(36872, 0.6, id="a ball rebounds from a corner and grazes it again"),
        pytest.param(36962, 1.5, id="an edge comes onto a curve from an inflection"),
        pytest.param(38270, 1.5, id="an edge and its vertex take turns on a curve"),
        pytest.param(44840, 0.7, id="a vertex that nears a curve does not hit its far side"),
        pytest.param(45302, 0.75, id="the same in a heap"),
        pytest.param(40004, 1.4, id="an inflection hands a rod over to the curve beside it"),
        pytest.param(75582, 0.8, id="friction locks as a slider turns at its dead centre"),
        pytest.param(76884, 1.1, id="the same between two sliders"),
        pytest.param(74770, 1.5, id="three smooth feet stand nearly in line"),
        pytest.param(50024, 0.5, id="a ball bounces where two pieces of a curve meet"),
        pytest.param(90150, 0.3, id="a wedge for which a short step finds no forces"),
        pytest.param(90084, 1.0, id="a wedge whose rope lets go by rounding"),
        pytest.param(102858, 1.4, id="a contact lets go after a lock"),
        pytest.param(145878, 0.4, id="the forces of a lock are kept"),
        pytest.param(109755, 1.1, id="a faint slip is not halted while it goes on"),
        pytest.param(141114, 0.31, id="short steps up to a blow"),
    ],
)
def test_random_model_passes_its_audit(seed, duration):
    scenario = random_model(seed)
    del scenario["run"]
    assert solved(duration, {"samples": round(40 * duration) + 1}, margin=1, **scenario)["time"][-1] == duration


def test_rope_across_a_rough_guide_wedges_its_slider():
    """Sliding would stretch the rope, so its tension rises until friction holds the weight."""
    text = """
        points = { U = [0, 0], P = [1, 0] }
        masses.slider = { at = "P", mass = 2 }
        ropes.rope.points = ["U", "P"]
        supports = { U = "pin", P = { type = "roller", direction = [0, 1], friction = 0.3 } }
    """
    result = run(text, 1)
    np.testing.assert_allclose(result["points/P/displacement"], 0, atol=1e-14)
    assert not result.events


@pytest.mark.filterwarnings("ignore:.*indeterminate")
def test_bar_across_two_rough_guides_wedges_itself():
    text = """
        points = { A = [0, 0], M = [0.3, 0], B = [1, 0] }
        beams.bar = { points = ["A", "M", "B"], mass = 2 }
        loads.F = { at = "M", force = [0, -10] }
        supports.A = { type = "roller", direction = [0, 1], friction = 0.3 }
        supports.B = { type = "roller", direction = [0, 1], friction = 0.3 }
    """
    result = run(text, 0.5)
    np.testing.assert_allclose(result["points/M/displacement"], 0, atol=1e-12)
    close(result["supports/A/force"][:, 1], G + 7)


@pytest.mark.filterwarnings("ignore:.*indeterminate")
def test_wedged_slider_does_not_creep_while_the_rest_moves():
    """A rope holds D at right angles to its guide, so D has no finite way to go."""
    result = simdyn.run(random_model(9372))
    assert abs(result["points/C/displacement"]).max() > 0.5
    np.testing.assert_allclose(result["points/D/displacement"], 0, atol=1e-9)


ACROSS = """
    points = { A = [0, 0], B = [1, 0] }
    beams.rod = { points = ["A", "B"], mass = 2 }
    supports.B = { type = "roller", direction = [0, 1] }
"""
HOLDERS = {
    "a stop": 'supports.A = { type = "roller" }\nstops.wall = { at = "A", normal = [-1, 0] }',
    "a rough guide": 'supports.A = { type = "roller", direction = [1, 3], friction = 0.5 }',
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_weight_across_a_rod_that_a_contact_holds_is_exceptional(holder):
    """B can sink only by pulling A along, which the stop forbids, and so does friction above 1/3."""
    with pytest.raises(simdyn.SolveError, match="the system is exceptional: B and rod can move a little"):
        run(ACROSS + HOLDERS[holder], 0.2)


@pytest.mark.parametrize(
    "holder", [HOLDERS["a stop"].replace("[-1, 0]", "[1, 0]"), HOLDERS["a rough guide"].replace("0.5", "0.1")]
)
def test_rod_that_can_pull_its_end_along_is_not(holder):
    assert run(ACROSS + holder, 0.2)["points/B/displacement"][-1, 1] < -0.05


def test_blow_across_a_dead_centre_is_exceptional():
    blow = 'gravity = [0, 0]\nloads.blow = { at = "B", impulse = [0, 1], time = 0.1 }\n'
    with pytest.raises(simdyn.SolveError, match="the system is exceptional at t = 0.1 s: B and rod"):
        run(blow + ACROSS + HOLDERS["a rough guide"], 0.2)


def test_friction_that_halts_parts_at_a_dead_centre_warns_of_their_forces():
    """B sinks until the rod is level. To go on it would have to pull A back up a guide that locks itself."""
    text = """
        points = { A = [0, 0], B = [0.8, 0.6] }
        beams.rod = { points = ["A", "B"], mass = 2 }
        supports.A = { type = "roller", direction = [1, 3], friction = 0.4 }
        supports.B = { type = "roller", direction = [0, 1] }
    """
    with pytest.warns(simdyn.SimdynWarning, match="friction halts the parts at a dead centre"):
        result = run(text, 1)
    np.testing.assert_allclose(result["points/A/position"][-1], [-0.2, -0.6], atol=1e-5)
    np.testing.assert_allclose(result["points/B/position"][-1], [0.8, -0.6], atol=3e-3)
    np.testing.assert_allclose(result["points/B/velocity"][-1], 0, atol=1e-7)


def test_rod_that_slides_on_its_end_comes_to_lie_on_a_hump():
    text = """
        points = { A = [0.3, -0.045], B = [-0.7, 0.45] }
        beams.rod = { points = ["A", "B"], mass = 1 }
        surfaces.hump = { curve = ["s", "-s^2/2"], range = [-3, 3] }
        contacts.on = { between = ["rod", "hump"], friction = 1.5 }
    """
    result = run(text, 0.4)
    ends, shares = [result[f"points/{end}/position"][:, None] for end in "AB"], np.linspace(0, 1, 201)[:, None]
    places = ends[0] + shares * (ends[1] - ends[0])
    heights = places[..., 1] + places[..., 0] ** 2 / 2
    assert heights.min() > -1e-8
    assert heights[-1, 0] > 1e-3 > 10 * heights[-1].min()


@pytest.fixture
def short_steps(monkeypatch):
    """No states are found from t = 0.01 s, where a blow makes the run decide, until 0.012 s."""
    decide = Decision.decide

    def failing(self, is_wedged):
        return self.jam("it is wedged by") if 0.0099 < self.system.time < 0.012 else decide(self, is_wedged)

    monkeypatch.setattr(Decision, "decide", failing)


BLOCK = """
    masses.block = { at = "P", mass = 2 }
    loads.blow = { at = "P", impulse = [2, 0], time = 0.01 }
    supports.P = { type = "roller", friction = 0.3 }
"""


def test_short_steps_slide_and_rebound(short_steps):
    text = """
        points = { P = [0, 0], O = [-1, 0] }
        ropes.slack = { points = ["O", "P"], length = 2 }
        supports.O = "pin"
        stops.wall = { at = "P", normal = [-1, 0], gap = 0.001, restitution = 0.5 }
    """
    result = run(BLOCK + text, 0.04)
    speed = np.sqrt(1 - 2 * 0.3 * G * 0.001)
    time, hit = result["time"] - 0.01, (1 - speed) / (0.3 * G)
    expected = np.where(time < hit, 1 - 0.3 * G * time, -0.5 * speed + 0.3 * G * (time - hit)) * (time > -1e-12)
    close(result["points/P/velocity"][:, 0], expected, 1e-4)
    close(result["supports/P/friction_force"][time > 0], 0.3 * 2 * G)
    assert [event.kind for event in result.events].count("impact") == 1


def test_short_steps_keep_a_massless_knot_in_balance(short_steps):
    text = """
        points = { P = [0, 0], K = [-1, 0], O = [-2, 0] }
        springs = { near = { points = ["P", "K"], stiffness = 600 }, far = { points = ["K", "O"], stiffness = 300 } }
        supports.O = "pin"
    """
    result = run(BLOCK + text, 0.04)
    angle = 10 * (result["time"] - 0.01).clip(0)
    way = np.sin(angle) / 10 - 0.3 * G / 100 * (1 - np.cos(angle))
    close(result["points/P/position"][:, 0], way, 1e-4)
    close(result["points/K/displacement"][:, 0], 2 / 3 * way, 1e-3)
