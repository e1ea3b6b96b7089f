import io
import os
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from sweeping.trials import THROW, read_table

import simdyn

SCENARIOS = Path(__file__).parents[2] / "scenarios"
BALL = tomllib.loads(THROW)


@pytest.fixture
def sweep(command):
    Path("throw.toml").write_text(THROW)
    return lambda *arguments: command("sweep", "throw.toml", *arguments)


def test_grid_gives_one_table_and_one_plot(sweep):
    finished = sweep(
        *("--vary", "v=10,20", "--vary", "angle=15 deg:75 deg:5", "--set", "g=5"),
        *("--take", "points/P/position", "--take", "points/P/position.y:max", "--jobs", 2),
    )
    assert (finished.status, finished.err) == (0, "") and "10 runs, 10 ok" in finished.out
    assert sorted(os.listdir("outputs")) == ["throw_sweep.csv", "throw_sweep.png"]
    assert Path("outputs/throw_sweep.png").read_bytes().startswith(b"\x89PNG")
    rows = read_table("outputs/throw_sweep.csv")
    assert list(rows[0]) == [
        *("v [m/s]", "angle [rad]", "points/P/position.x [m]", "points/P/position.y [m]"),
        *("points/P/position.y:max [m]", "status", "reason"),
    ]
    v, angle, reach, _, height = np.array([list(row.values())[:5] for row in rows], float).T
    assert v.tolist() == [10] * 5 + [20] * 5
    assert np.degrees(angle) == pytest.approx([15, 30, 45, 60, 75] * 2)
    assert reach == pytest.approx(v**2 * np.sin(2 * angle) / 5)
    assert height == pytest.approx((v * np.sin(angle)) ** 2 / 10)


def test_resonance_curve():
    table = simdyn.sweep(SCENARIOS / "oscillators/resonance.toml", {"f": "1 Hz:6 Hz:6"}, "points/P/position.x:max")
    ratio = 2 * np.pi * np.arange(1, 7) / 20
    assert table["points/P/position.x:max"] == pytest.approx(10 / 800 / np.hypot(1 - ratio**2, 0.16 * ratio), rel=1e-4)
    assert (table.unit("f"), table.unit("points/P/position.x:max")) == ("Hz", "m")


def test_reductions_cover_every_block_of_a_long_run():
    long = BALL | {"run": BALL["run"] | {"samples": 100_001}}
    takes = [f"points/P/velocity{how}" for how in (":max", ":min", ":absmax", ":last", "")]
    table = simdyn.sweep(simdyn.load(long, {"angle": "30 deg"}), {"v": np.array([10])}, takes)
    assert [table[take][0, 1] for take in takes] == pytest.approx([5, -5, 5, -5, -5])


def test_timeless_takes_of_different_lengths():
    chain = {
        "parameters": {"links": 2},
        "points": {"A": [0, 0], "B.1": [0, -6]},
        "chains": {"c": {"points": ["A", "B.1"], "links": "links", "mass": 1}},
        "supports": {"A": "pin"},
        "run": {"type": "modes"},
    }
    table = simdyn.sweep(chain, {"links": range(1, 3)}, ["chains/c/s", "modes/frequency.0", "modes/points/B.1.0.x"])
    np.testing.assert_allclose(table["chains/c/s"], [[0, 6, np.nan], [0, 3, 6]])
    assert table["modes/frequency.0"][0] == pytest.approx(np.sqrt(1.5 * 9.81 / 6) / (2 * np.pi))
    assert table["modes/points/B.1.0.x"] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("0.1:0.5:5", [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("500 g:2 kg:4", [0.5, 1, 1.5, 2]),
        ("3:1:3", [3, 2, 1]),
        ("1,5:2,5:2", [1.5, 2.5]),
        ("2:9:1", [2]),
        ("max(1, 2), 20*g/g", [2, 20]),
        (["1 t", "2 kg"], [1000, 2]),
    ],
)
def test_values(values, expected):
    table = simdyn.sweep(BALL, {"m": values}, "energy/kinetic", jobs=1)
    assert table["m"].tolist() == expected
    assert table["energy/kinetic"] == pytest.approx(50 * np.array(expected))


def test_a_failed_run_is_a_row_with_its_reason(sweep):
    finished = sweep("--vary", "m=1,-1,3", "--take", "energy/kinetic", "-o", "t.csv")
    assert finished.status == 1 and "with m = -1 kg: throw.toml:12: masses.ball.mass" in finished.err
    rows = read_table("t.csv")
    assert [row["status"] for row in rows] == ["ok", "failed", "ok"]
    assert [float(row["energy/kinetic [J]"]) for row in rows] == pytest.approx([50, np.nan, 150], nan_ok=True)
    assert "must be non-negative" in rows[1]["reason"]
    assert sorted(os.listdir()) == ["t.csv", "t.png", "throw.toml"]


def test_no_solution_and_a_failed_audit_show():
    pendulum = {
        "parameters": {"tolerance": 1e-9, "pole": 99},
        "points": {"A": [0, 0], "B": [1, 0], "C": [2, 0]},
        "beams": {"one": {"points": ["A", "B"], "mass": 1}, "two": {"points": ["B", "C"], "mass": 1}},
        "loads": {"F": {"at": "C", "force": ["1e-3*sqrt(pole - t)", 0]}},
        "supports": {"A": "pin"},
        "run": {"duration": 20, "tolerance": "tolerance", "samples": 5},
    }
    with pytest.warns(simdyn.SimdynWarning, match="4 runs, 1 ok, 2 failed, 1 audit failed"):
        table = simdyn.sweep(pendulum, {"tolerance": [1e-9, 1e-2], "pole": [99, 1]}, "time")
    assert table.status == ["ok", "failed", "audit failed", "failed"]
    assert "energy check failed" in table.reasons[2] and "loads.F" in table.reasons[1]
    assert table["time"] == pytest.approx([20, np.nan, 20, np.nan], nan_ok=True)
    assert [text.get_text().strip() for text in table.plot().axes[0].get_legend().texts][2:] == [
        "audit failed",
        "failed",
    ]


def test_every_run_may_fail(sweep):
    assert sweep("--vary", "m=-1,-2", "--take", "points/P/position", "-o", "t.csv").status == 1
    assert [row["status"] for row in read_table("t.csv")] == ["failed"] * 2 and Path("t.png").exists()


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("--vary angel=1,2", 'Did you mean "angle"?'),
        ("--vary v=1:2", "START:STOP:COUNT"),
        ("--vary v=1:2:0.1", "number of runs"),
        ("--vary v=1,,2", "cannot vary v"),
        ("--vary v=1kg,2kg", "do not go together"),
        ("--vary angle=10:80deg:8", "Give each its unit"),
        ("--vary v=1:2:2000 --vary m=1:2:2000", "limit of 1,000,000"),
        ("--vary v=1,2 --vary v=3", "twice"),
        ("--vary v=1,2 --vary m=v,2*v", "varied itself"),
        ("--vary v=1,2 --set v=3", "both set and varied"),
        ("--vary v=1,2 --jobs 0", "at least 1"),
        ("--vary v=1,2 --take points/P/positon", 'Did you mean "points/P/position"?'),
        ("--vary v=1,2 --take points/P/position.z", "it has .x, .y"),
        ("--vary v=1,2 --take time:mean", "max, min, absmax"),
        ("--vary v=1,2 --take modes/frequency", "no result"),
        ("--vary v=1,2 --take warnings", "is text"),
        ("--vary v=1,2 -o throw.toml", "Choose another"),
        ("--vary v=1,2 -o .", "is a folder"),
        ("--vary v=1,2 -o t.png", "--plot"),
        ("--vary v=1,2 --plot t.bmp", ".png, .svg or .pdf"),
        ("--vary v=1,2 --scheduler=", "must be an address"),
    ],
)
def test_bad_requests_write_nothing(sweep, arguments, says):
    if "--scheduler" in arguments:
        pytest.importorskip("distributed")
    finished = sweep("--take", "time", "-o", "t.csv", *arguments.split())
    assert finished.status == 2 and says in finished.err
    assert os.listdir() == ["throw.toml"] and Path("throw.toml").read_text() == THROW


def test_plot_of_one_parameter_is_ascending_and_in_handy_units():
    table = simdyn.sweep(BALL, {"angle": ["60 deg", "15 deg", "45 deg"]}, "points/P/position", parameters={"v": 200})
    (axes,) = table.plot().axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("angle [°]", "points/P/position [m]")
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[15, 2000], [45, 4000], [60, 2000 * np.sqrt(3)]]))


def test_plot_of_two_parameters_is_a_family_or_a_map():
    family = simdyn.sweep(BALL, {"m": [1, 2], "v": [1, 2, 3]}, "energy/kinetic").plot().axes[0]
    assert [line.get_label().strip() for line in family.lines] == ["m = 1 kg", "m = 2 kg"]
    assert family.lines[1].get_ydata() == pytest.approx([1, 4, 9])
    axes = simdyn.sweep(BALL, {"m": "1:9:9", "v": "1:10:10"}, "energy/kinetic").plot().axes[0]
    (mesh,) = axes.findobj(QuadMesh)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("m [kg]", "v [m/s]")
    assert np.asarray(mesh.get_array()) == pytest.approx(np.outer(np.arange(1, 11) ** 2 / 2, np.arange(1, 10)))


def test_names_stay_text(tmp_path):
    name = r'=$\oops{$ <b>"'
    scenario = BALL | {"title": name, "points": {name: [0, 0]}, "masses": {"ball": {"at": name, "mass": "m"}}}
    table = simdyn.sweep(scenario | {"initial": {}}, {"m": [1, 2]}, f"points/{name}/speed", output=tmp_path / "t.csv")
    assert f"points/{name}/speed [m/s]" in read_table(tmp_path / "t.csv")[0]
    table.plot().savefig(io.BytesIO())  # as mathematics, the name would raise


def test_progress_bar_follows_the_runs(monkeypatch):
    import tqdm

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    class Eager(tqdm.tqdm):
        monitor_interval = 0

        def __init__(self, **options):
            super().__init__(**options | {"delay": 0, "mininterval": 0})

    monkeypatch.setattr(tqdm, "tqdm", Eager)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    simdyn.sweep(BALL, {"m": [1, 2, 3, 4]}, "time", jobs=1)
    assert all(f"4 runs {share:3}%" in terminal.getvalue() for share in (25, 50, 75, 100))


def test_planar_modes_are_counted_and_centres_have_coordinates(tmp_path):
    rods = {
        "parameters": {"L": 1},
        "points": {"A": [0, 0], "B": [0, "-L"], "C": [0, "-2*L"]},
        "beams": {"upper": {"points": ["A", "B"], "mass": 1}, "polar": {"points": ["B", "C"], "mass": 1}},
        "supports": {"A": "pin"},
        "run": {"type": "modes"},
    }
    takes = ["modes/turns/upper.1", "modes/turns/polar.1", "modes/centers/polar.1.x"]
    table = simdyn.sweep(rods, {"L": [2]}, [*takes, "modes/centers/polar.0"], output=tmp_path / "t.csv", jobs=1)
    assert "modes/centers/polar.0.y [1]" in read_table(tmp_path / "t.csv")[0]
    upper, lower, centre = (table[take] for take in takes)
    # Two equal rods: det([[3/2, 0], [0, 1/2]] - k [[4/3, 1/2], [1/2, 1/3]]) = 0 gives k = 3 +- 6 / sqrt(7).
    k = 3 + 6 / 7**0.5
    assert lower / upper == pytest.approx((3 / 2 - 4 / 3 * k) / (k / 2))
    assert centre == pytest.approx(2 * upper + lower)
