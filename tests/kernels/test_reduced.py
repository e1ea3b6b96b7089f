"""Each reduced form moves a random model as the full equations do, and is chosen from the structure alone."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simdyn
from simdyn.kernels.reduced.forms import Chain, Particles, Planar, Spatial
from simdyn.results.model import prepared_of

seeds = st.integers(0, 2**32 - 1)
COMPARED = ("position", "velocity", "acceleration", "force", "orientation", "angle", "work", "dissipated")


def stepper_of(model):
    return prepared_of(model).start().stepper


def form_of(scenario):
    shortcut = stepper_of(simdyn.load(scenario)).shortcut
    return shortcut and type(shortcut.form)


def assert_moves_as_in_full(scenario, form, accuracy=1e-7):
    scenario = {**scenario, "run": {"duration": 0.4, "samples": 4, "tolerance": 1e-10} | scenario.get("run", {})}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(cannot|not all|fit)", simdyn.SimdynWarning)
        model = simdyn.load(scenario)
        stepper = stepper_of(model)
        assert type(stepper.shortcut.form) is form
        with pytest.MonkeyPatch.context() as patch:  # so that the full equations cannot step in unseen
            patch.setattr("simdyn.kernels.calls._advance", None)
            reduced = simdyn.run(model)
        stepper.shortcut = None
        full = simdyn.run(model)
    for path in (path for path in full if path.rpartition("/")[2] in COMPARED):
        scale = max(abs(full[path]).max(), 1.0)
        np.testing.assert_allclose(reduced[path], full[path], rtol=0, atol=accuracy * scale, err_msg=path)
    assert max(check.value for check in reduced.checks.values()) < accuracy


class Sketch:
    """A random scenario, part by part."""

    def __init__(self, seed, dimension):
        self.random, self.dimension = np.random.default_rng(seed), dimension
        tables = (
            "points",
            "bodies",
            "beams",
            "disks",
            "masses",
            "bars",
            "chains",
            "springs",
            "supports",
            "joints",
            "loads",
        )
        self.tables = {table: {} for table in tables}

    def __getattr__(self, table):
        return self.tables[table]

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def vector(self, size=1.0):
        return (size * self.random.normal(size=self.dimension)).tolist()

    def point(self, near=None):
        name, way = f"P{len(self.points)}", np.array(self.vector())
        self.points[name] = (way / np.linalg.norm(way) + (self.points[near] if near else self.vector())).tolist()
        return name

    def shaking(self):
        formulas = [f"{size}*sin(7*t)^2" for size in self.vector(0.1)]
        return self.pick({}, {}, {"motion": formulas}, {"acceleration": formulas})

    def mass(self, point):
        self.masses[f"m{point}"] = {"at": point, "mass": self.random.uniform(0.5, 2)}

    def body(self, points):
        name, moments = f"body{len(self.bodies)}", self.random.uniform(0.2, 0.3, 3)
        moments[1] = self.pick(moments[0], moments[1])  # a symmetric one has a spin of its own
        inertia = moments[0] if self.dimension == 2 else np.diag(moments).tolist()
        center = self.pick(points[-1], np.add(self.points[points[0]], self.vector(0.3)).tolist())
        self.bodies[name] = {"points": points, "mass": self.random.uniform(1, 2), "center": center, "inertia": inertia}
        return name

    def joint(self):
        axis = {"type": "hinge", "axis": self.vector()} if self.dimension == 3 else {"type": "pin"}
        moment = self.pick(
            {}, {"stiffness": 3, "damping": 0.2, "rest_angle": 0.3}, {"moment": "cos(3*t) - 2*angle^3 - 0.25*rate"}
        )
        return self.pick({"type": "pin"}, axis | moment, axis | moment, {"type": "fixed"}, self.slider())

    def slider(self):
        return {"type": "slider", "direction": self.vector()}

    def add_forces(self, points):
        """Of each kind, perhaps."""
        for number in range(self.random.integers(4)):
            first, second = self.pick(*points), self.pick(*points)
            spring = {"stiffness": 20, "damping": 0.5} | self.pick({}, {"tension": "2*stretch^3 + sin(t)"})
            if first == second:
                second = self.point(first)
                self.supports[second] = {"type": "pin", **self.shaking()}
            spring |= self.pick({"length": 0.7}, {"direction": self.vector()})
            self.springs[f"spring{number}"] = {"points": [first, second], **spring}
        for number in range(self.random.integers(3)):
            point, force = self.pick(*points), self.vector(3)
            force[0] = self.pick(force[0], "3*cos(5*t)", f"-2*{point}.vx", "4*step(t - 0.17)")
            self.loads[f"load{number}"] = {"at": point, "force": force}

    def scenario(self):
        return {table: entries for table, entries in self.tables.items() if entries} | {"gravity": self.vector(5)}


def random_tree(seed, dimension):
    sketch = Sketch(seed, dimension)
    start, ends, tips = sketch.point(), [], []
    support = sketch.pick(None, sketch.joint(), sketch.joint(), {"type": "roller", "direction": sketch.vector()})
    if support:
        sketch.supports[start] = support | (sketch.shaking() if support["type"] in ("pin", "hinge") else {})
    parent = None
    for _ in range(sketch.random.integers(2, 5)):
        own = [start, sketch.point(start), sketch.point(start), sketch.point(start)]
        body = sketch.body(own)
        if parent:
            sketch.joints[start] = sketch.joint() | {"parts": [parent, body]}
            if set(sketch.joints[start]) == {"type", "parts"} and sketch.joints[start]["type"] == "pin":
                del sketch.joints[start]
        ends += [(body, point) for point in own[1:3]]
        tips.append(own[3])
        parent, start = ends.pop(sketch.random.integers(len(ends)))
    sketch.mass(tips[0])
    hanging, below = sketch.point(start), sketch.point(ends[0][1])
    sketch.bars["rod"] = [start, hanging]
    sketch.mass(hanging)
    sketch.chains["chain"] = {"points": [ends[0][1], below], "links": 2, "mass": 0.7}
    sketch.add_forces([*tips, hanging])
    sketch.loads["twist"] = {"on": parent, "moment": sketch.vector() if dimension == 3 else 0.6}
    return sketch.scenario()


@settings(max_examples=15)
@given(seeds)
def test_a_tree_in_the_plane(seed):
    assert_moves_as_in_full(random_tree(seed, 2), Planar)


@settings(max_examples=15)
@given(seeds)
def test_a_tree_in_space(seed):
    assert_moves_as_in_full(random_tree(seed, 3), Spatial)


@settings(max_examples=10)
@given(seeds, st.sampled_from([2, 3]))
def test_point_masses_on_springs(seed, dimension):
    sketch = Sketch(seed, dimension)
    points = [sketch.point() for _ in range(sketch.random.integers(2, 12))]
    for point, before in zip(points, [None, *points], strict=False):
        sketch.mass(point)
        if before:
            sketch.springs[f"to{point}"] = {"points": [before, point], "stiffness": 30, "damping": 1}
        if before and (support := sketch.pick(None, "pin", "roller", "roller")):
            sketch.supports[point] = support
    sketch.add_forces(points)
    assert_moves_as_in_full(sketch.scenario(), Particles)


@settings(max_examples=10)
@given(seeds, st.sampled_from([0, 1]))
def test_point_masses_in_a_line(seed, axis):
    sketch, along = Sketch(seed, 2), np.eye(2)[axis]
    for number, distance in enumerate(sketch.random.permutation(6) * 3.0):
        sketch.points[point := f"P{number}"] = (distance * along + 1).tolist()
        if number:
            sketch.mass(point)
            sketch.springs[f"to{point}"] = {"points": [f"P{number - 1}", point], "stiffness": 30, "damping": 1}
            sketch.supports[point] = sketch.pick("pin", *[{"type": "roller", "direction": along.tolist()}] * 5)
    sketch.supports["P0"] = {"type": "pin", "acceleration": [f"{share}*cos(9*t)" if share else 0 for share in along]}
    if sketch.pick(True, False):
        sketch.loads["push"] = {"at": "P2", "force": sketch.vector()}
    assert stepper_of(simdyn.load(sketch.scenario() | {"run": {"duration": 1}})).shortcut.form.forces.only_axis == axis
    assert_moves_as_in_full(sketch.scenario(), Particles)


@settings(max_examples=10)
@given(seeds)
def test_chains_in_the_plane(seed):
    sketch = Sketch(seed, 2)
    points = [sketch.point()]
    for number in range(sketch.random.integers(1, 4)):
        start = sketch.pick(points[-1], points[-1], sketch.point())
        points += [start, sketch.point(start)]
        links, mass = int(sketch.random.integers(6, 14)), sketch.random.uniform(0.5, 2)
        sketch.chains[f"chain{number}"] = {"points": points[-2:], "links": links, "length": 1.6, "mass": mass}
    points = list(dict.fromkeys(points[1:]))
    for point in points:
        sketch.mass(point)
        if sketch.pick(True, False):
            sketch.supports[point] = {"type": "pin", **sketch.shaking()}
    sketch.add_forces(points)
    scenario = sketch.scenario() | {"run": {"duration": 0.2}}
    scenario["points"] = {
        name: place for name, place in scenario["points"].items() if name in str(list(scenario.values())[1:])
    }
    assert_moves_as_in_full(scenario, Chain, accuracy=1e-6)


TOP = {
    "points": {"O": [0, 0, 0], "P": [0.06, 0, 0.08]},
    "disks": {"top": {"center": "P", "points": ["O"], "axis": [3, 0, 4], "radius": 0.1, "mass": 1}},
    "supports": {"O": "pin"},
    "initial": {"angular_velocity": {"top": [60, 1, 80]}},
}
PENDULUM = {
    "points": {"A": [0, 0], "B": [1, 0], "P": [2, 0]},
    "beams": {name: {"points": list(name), "mass": 1} for name in ("AB", "BP")},
    "supports": {"A": "pin"},
    "run": {"duration": 1},
}


@pytest.mark.parametrize("rim", [False, True], ids=["round", "unbalanced"])
def test_a_fast_top(rim):
    scenario = TOP
    if rim:
        scenario = TOP | {
            "points": TOP["points"] | {"R": [0.06, 0.1, 0.08]},
            "masses": {"m": {"at": "R", "mass": 0.01}},
        }
        scenario["disks"] = {"top": TOP["disks"]["top"] | {"points": ["O", "R"]}}
    assert_moves_as_in_full(scenario, Spatial)


@pytest.mark.interpreted
@pytest.mark.parametrize(
    ("scenario", "form"),
    [
        (random_tree(1, 2), Planar),
        (random_tree(1, 3), Spatial),
        ({"points": {"P": [0, 0, 0]}, "masses": {"m": {"at": "P", "mass": 1}}}, Particles),
        (
            PENDULUM
            | {
                "beams": {},
                "chains": {"c": {"points": ["A", "B"], "links": 9, "mass": 1}},
                "points": {"A": [0, 0], "B": [1, 0]},
            },
            Chain,
        ),
    ],
)
def test_a_moment_in_each_form(scenario, form):
    assert_moves_as_in_full(scenario | {"run": {"duration": 0.01, "samples": 3}}, form)


def test_a_tree_goes_on_after_a_blow():
    assert_moves_as_in_full(PENDULUM | {"loads": {"hit": {"at": "P", "impulse": [1, 2], "time": 0.3}}}, Planar)


def test_samples_do_not_change_the_steps():
    """Not even where they fill several blocks."""
    few, many = (simdyn.run(PENDULUM | {"run": {"duration": 1, "samples": count}}) for count in (2, 3001))
    assert few["statistics/steps"] == many["statistics/steps"]
    assert (few["points/P/position"][-1] == many["points/P/position"][-1]).all()


@pytest.mark.parametrize(
    "change",
    [
        {"supports": {"A": "pin", "P": "roller"}, "points": {"A": [0, 0], "B": [1, 1], "P": [2, 0]}},
        {"supports": {"A": {"type": "pin", "speed": 1}}},
        {"loads": {"wind": {"on": "AB", "per_length": [1, 0]}}},
        {"run": {"duration": 1, "until": "P.y < -0.5"}},
        {"run": {"duration": 1, "method": "RK45"}},
    ],
    ids=["loop", "drive", "distributed load", "until", "method"],
)
def test_what_only_the_full_equations_have(change):
    assert form_of(PENDULUM) is Planar
    assert form_of(PENDULUM | change) is None


def test_one_part_is_reduced_only_for_a_long_run():
    rod = {"points": {"A": [0, 0], "B": [1, 0]}, "beams": {"AB": PENDULUM["beams"]["AB"]}, "supports": {"A": "pin"}}
    assert [form_of(rod | {"run": {"duration": duration}}) for duration in (5, 100)] == [None, Planar]


def test_run_leaves_subnormal_numbers_to_its_caller():
    chain = {"points": ["A", "B"], "links": 40, "mass": 1}
    scenario = {"points": {"A": [0, 0], "B": [1, 0]}, "chains": {"chain": chain}, "supports": {"A": "pin"}}
    scenario["run"] = {"duration": 0.01}
    assert form_of(scenario) is Chain
    simdyn.run(scenario)
    assert (np.float64(2.0**-1022) / 2).view(np.int64) == 2**51
