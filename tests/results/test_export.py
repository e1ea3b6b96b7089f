import csv
import os
from pathlib import Path

import numpy as np
import pytest

import simdyn
from simdyn.results import export, spreadsheet

THROW = {
    "points": {"P": [0, 0]},
    "masses": {"ball": {"at": "P", "mass": 2}},
    "initial": {"velocity": {"P": [3, 4]}},
    "run": {"duration": 2, "samples": 21},
}
CHAIN = {
    "points": {"A": [0, 0, 0], "B": [0, 0, -2]},
    "chains": {"c": {"points": ["A", "B"], "links": 4, "mass": 4}},
    "supports": {"A": "pin"},
    "run": {"type": "settle"},
}


def beam(name="b", **more):
    """4 m long, with 100 t newtons at 1 m."""
    return {
        "points": {"A": [0, 0], "B": [4, 0]},
        "beams": {name: {"points": ["A", "B"]}},
        "supports": {"A": "pin", "B": "roller"},
        "loads": {"F": {"on": name, "s": 1, "force": [0, "-100*t"]}},
        "run": {"type": "quasistatic", "duration": 2, "samples": 3},
        **more,
    }


def beam_moment(time, s):
    return 100 * time * np.minimum(0.75 * s, 0.25 * (4 - s))


@pytest.fixture
def exported(command):
    def columns(scenario, *arguments):
        simdyn.run(scenario).save("r.h5")
        finished = command("export", "r.h5", *arguments)
        assert finished.status == 0, finished.err
        with open("r.csv", encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        assert len(set(header)) == len(header) and all(len(row) == len(header) for row in rows)
        return {heading: [row[number] for row in rows] for number, heading in enumerate(header)}

    return columns


def numbers(cells):
    return np.array(cells, float)


@pytest.mark.parametrize("block", [1_000_000, 100], ids=["whole", "in blocks"])
def test_default_has_all_that_changes_with_units(exported, monkeypatch, block):
    monkeypatch.setattr(export, "_BLOCK_NUMBERS", block)
    table, t = exported(THROW), np.linspace(0, 2, 21)
    assert Path("r.csv").read_bytes().startswith(b"time [s],points/P/")
    assert numbers(table["time [s]"]) == pytest.approx(t)
    assert numbers(table["points/P/position.y [m]"]) == pytest.approx(4 * t - 9.81 / 2 * t**2)
    assert numbers(table["momentum/linear.x [kg*m/s]"]) == pytest.approx(6)
    assert {"points/P/polar.phi [rad]", "points/P/polar.a_r [m/s^2]", "energy/kinetic [J]"} < set(table)
    with simdyn.read("r.h5") as result:
        assert numbers(table["points/P/speed [m/s]"]).tolist() == result["points/P/speed"].tolist()


def test_default_names_the_stations(exported):
    (heading,) = [heading for heading in exported(beam()) if heading.startswith("beams/b/M.") and "s=2 " in heading]
    assert numbers(exported(beam())[heading]) == pytest.approx([0, 50, 100])


def test_default_leaves_out_what_no_spreadsheet_holds(exported, monkeypatch, command):
    monkeypatch.setattr(export, "SPREADSHEET_COLUMNS", 100)
    table = exported(beam())
    assert "beams/b/M_max [N*m]" in table and not any("at s=" in heading for heading in table)
    assert "--along" in command("export", "r.h5").err


def test_paths_groups_and_patterns(exported):
    table = exported(beam(), "--path", "supports/*/force", "loads/F", "--path", "time", "supports/A/force")
    forces = [f"{owner}/force.{axis} [N]" for owner in ("supports/A", "supports/B", "loads/F") for axis in "xy"]
    assert [heading for heading in table if "moment" not in heading] == ["time [s]", *forces]
    assert numbers(table["supports/B/force.y [N]"]) == pytest.approx([0, 25, 50])


@pytest.mark.parametrize(("time", "expected"), [("last", 2), ("520 ms", 0.5), ("0", 0)])
def test_one_sample(exported, time, expected):
    assert numbers(exported(THROW, "--time", time)["points/P/position.x [m]"]) == pytest.approx([3 * expected])


def test_along_a_beam(exported):
    table = exported(beam(), "--along")
    assert list(table) == ["time [s]", "part", "s [m]", "N [N]", "Q [N]", "M [N*m]"]
    time, s, shear = (numbers(table[heading]) for heading in ("time [s]", "s [m]", "Q [N]"))
    assert numbers(table["M [N*m]"]) == pytest.approx(beam_moment(time, s), abs=1e-9)
    assert shear[(time == 2) & (s == 1)] == pytest.approx([150, -50])


def test_along_a_chain(exported):
    table = exported(CHAIN, "--along", "c", "--time", "last")
    assert numbers(table["z [m]"]) == pytest.approx([0, -0.5, -1, -1.5, -2])
    *links, end = table["N of the next link [N]"]
    assert numbers(links) == pytest.approx(9.81 * np.array([3.5, 2.5, 1.5, 0.5])) and end == ""


def test_timeless_paths_run_down_their_columns(exported):
    table = exported(CHAIN, "--path", "chains/c/s", "chains/c/length", "checks/gap")
    assert numbers(table["chains/c/s [m]"]) == pytest.approx([0, 0.5, 1, 1.5, 2])
    assert table["chains/c/length [m]"] == ["2.0", "", "", "", ""]
    assert float(table["checks/gap.limit [1]"][0]) > 0


def test_modes(exported):
    pendulum = {
        "points": {"A": [0, 0], "polar": [0, -2]},
        "bars": {"thread": ["A", "polar"]},
        "masses": {"bob": {"at": "polar", "mass": 1}},
        "supports": {"A": "pin"},
        "run": {"type": "modes"},
    }
    table = exported(pendulum, "--path", "modes")
    assert numbers(table["modes/frequency [Hz]"]) == pytest.approx([np.sqrt(9.81 / 2) / (2 * np.pi)])
    assert numbers(table["modes/points/polar.x [1]"]) == pytest.approx([1])


@pytest.mark.parametrize("scenario", [THROW, CHAIN, beam()], ids=["throw", "chain", "beam"])
def test_every_timeless_path_can_be_exported(exported, scenario):
    paths = [path for path in simdyn.run(scenario) if export.is_timeless(path)]
    assert {heading.split(" [")[0].split(".")[0] for heading in exported(scenario, "--path", *paths)} == set(paths)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-2+3", "+x", '<b>$"a,b";=c$', "Träger [1]"])
def test_names_stay_text(exported, name):
    cell = "'" + name if name[0] in "=@-+" else name
    assert set(exported(beam(name), "--along")["part"]) == {cell}
    assert Path("r.csv").read_bytes().startswith(b"\xef\xbb\xbf") != name.isascii()
    assert f"beams/{name}/M_max [N*m]" in exported(beam(name), "--path", f"beams/{name}")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--path", "points/A/positon"], 'Did you mean "points/A/position"?'),
        (["--path", "time", "beams/b/s"], "separately"),
        (["--along", "bb"], 'Did you mean "b"?'),
        (["--time", "9"], "outside the run"),
        (["--time", "1 kg"], "not a time"),
        (["-o", "r.h5"], "the result itself"),
        (["-o", "r.xlsx"], "CSV"),
        (["-o", "."], "directory"),
    ],
)
def test_bad_requests_change_nothing(command, arguments, says):
    simdyn.run(beam()).save("r.h5")
    Path("r.csv").write_text("earlier")
    finished = command("export", "r.h5", *arguments)
    assert finished.status == 2 and says in finished.err
    assert Path("r.csv").read_text() == "earlier" and sorted(os.listdir()) == ["r.csv", "r.h5"]


def test_an_interrupted_table_leaves_the_earlier_one(tmp_path):
    def rows():
        yield [1.0]
        raise KeyboardInterrupt

    (tmp_path / "t.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        spreadsheet.write_csv(tmp_path / "t.csv", [spreadsheet.Column("a")], rows(), ())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
