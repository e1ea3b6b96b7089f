import io
import itertools
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import simdyn

ROOT = Path(__file__).parents[2]
SHIPPED = sorted(path.stem for path in ROOT.glob("scenarios/*/*.toml"))


def titles(figure):
    return [ax.get_title("left") for ax in figure.axes]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SHIPPED)
def test_no_label_of_a_shipped_scenario_is_dropped_cut_off_or_on_another(solved, name):
    figure = simdyn.plot(solved(name))
    renderer = FigureCanvasAgg(figure).get_renderer()
    for ax in (ax for ax in figure.axes if ax.get_aspect() == 1):
        ax.draw(renderer)
        shown = [text for text in ax.texts if text.get_visible()]
        assert {text.get_text() for text in shown} == {text.get_text() for text in ax.texts} - {""}
        boxes = [text.get_window_extent(renderer).padded(-1.5) for text in shown]
        assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes), ax.get_title("left")
        assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    "name, starts",
    [
        ("hinged_beam", ["System", "Reactions", "Shear force Q [kN]", "Bending moment M [kN·m]"]),
        ("truss", ["System", "Reactions", "Normal force N [kN]"]),
        ("catenary", ["System", "Way to rest", "Reactions"]),
        ("hanging_chain", ["System", "Mode 1", "Mode 2", "Mode 3", "Mode 4"]),
        ("influence_line", ["System", "Envelope of Q", "Envelope of M", *["Influence line"] * 3]),
    ],
)
def test_the_default_figures_suit_the_run(solved, name, starts):
    found = titles(simdyn.plot(solved(name)))
    assert [title[: len(start)] for title, start in zip(found, starts, strict=True)] == starts


def test_it_draws_in_given_axes_and_in_the_unit_that_they_name(beam):
    result = beam({"F": {"s": "t", "force": [0, -12000]}}, {"type": "quasistatic", "duration": 6, "samples": 61})
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert simdyn.plot(result, "influence:beams/beam/M", s=2, ax=right) is figure
    x, y = right.lines[0].get_data()
    assert y == pytest.approx(2 * np.minimum(4 * x, 2 * (6 - x)), abs=1e-9)
    assert (right.get_xlabel(), right.get_ylabel()) == ("place of F [m]", "M [kN·m]")
    assert not left.has_data()


def test_every_kind_of_path_is_drawn_by_name(solved):
    for result in (solved("bell"), solved("hanging_chain"), solved("tripod")):
        kinds = {(path.split("/")[0], np.shape(result[path])[1:], path.endswith("polar")): path for path in result}
        for path in kinds.values():
            if np.asarray(result[path]).dtype == object:
                with pytest.raises(simdyn.ScenarioError, match="holds text"):
                    simdyn.plot(result, path)
            else:
                assert titles(simdyn.plot(result, path, ax=Figure().add_subplot()))[0].startswith(path)


def test_a_peak_of_one_sample_survives_a_long_run():
    result = simdyn.run(
        {
            "gravity": 0,
            "points": {"A": [0, 0]},
            "masses": {"m": {"at": "A", "mass": 1}},
            "loads": {"kick": {"at": "A", "force": [7, 0], "during": [0.617005, 0.617015]}},
            "run": {"duration": 1, "samples": 100_001},
        }
    )
    x, y = simdyn.plot(result, "points/A/acceleration").axes[0].lines[0].get_data()
    assert len(x) <= 5000
    assert (x[y.argmax()], y.max()) == pytest.approx((0.61701, 7))


def test_a_spatial_model_is_seen_from_the_given_side(solved):
    def post_and_arm(view):
        ax = simdyn.plot(solved("spatial_frame"), "system", view=view).axes[0]
        return {text.get_text(): np.array(text.xy) for text in ax.texts}

    above, front = post_and_arm((-90, 90)), post_and_arm((-90, 0))
    assert above["A"] == pytest.approx(above["B"], abs=1e-9)
    assert front["B"] - front["A"] == pytest.approx([0, 4])


def test_titles_and_names_stay_text(odd_names):
    image = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        simdyn.plot(odd_names, ["system", "motion"]).savefig(image, format="svg")
    texts = {element.text for element in ElementTree.fromstring(image.getvalue()).iter()}
    assert {odd_names.title, "_<b>$x_$", '=$a^{"$ x'} <= texts


def test_an_incomplete_result_is_drawn_and_says_so(tmp_path):
    with pytest.raises(simdyn.SolveError) as failure:
        simdyn.run(
            {
                "points": {"A": [0, 0]},
                "masses": {"m": {"at": "A", "mass": 1}},
                "loads": {"F": {"at": "A", "force": ["sqrt(1 - t)", 0]}},
                "run": {"duration": 2},
            }
        )
    result = failure.value.result
    assert "The run stopped early." in [text.get_text() for text in simdyn.plot(result).texts]
    assert "this result is incomplete" in simdyn.report(result, tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_figure_shows_itself_in_a_notebook(solved):
    assert Image.open(io.BytesIO(simdyn.plot(solved("truss"), "truss")._repr_png_())).format == "PNG"


@pytest.mark.parametrize("name, start", [("x.png", b"\x89PNG"), ("x.SVG", b"<?xml"), ("new/x.pdf", b"%PDF")])
def test_the_command_writes_exactly_the_named_file(command, solved, name, start):
    solved("truss").save("truss.h5")
    assert command("plot", "truss.h5", "-o", name, "truss") == (0, f"Saved {Path(name)}\n", "")
    assert Path(name).read_bytes().startswith(start)
    assert {path for path in Path().rglob("*") if path.is_file()} == {Path("truss.h5"), Path(name)}


def test_pictures_go_beside_the_result(command, solved):
    solved("tripod").save("runs/a.b.h5")
    assert [command(name, "runs/a.b.h5").status for name in ("plot", "animate", "report")] == [0, 0, 0]
    assert sorted(path.name for path in Path("runs").iterdir()) == ["a.b.gif", "a.b.h5", "a.b.html", "a.b.png"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("plot r.h5 enrgy", 'Did you mean "energy"?'),
        ("plot r.h5 points/B/positon", 'Did you mean "points/B/position"?'),
        ("plot r.h5 chain", "needs a chain"),
        ("plot r.h5 modes:2", "needs a run of type"),
        ("plot r.h5 envelope:X", "no section force"),
        ("plot r.h5 M --time 99", "there is no time 99 s"),
        ("plot r.h5 M --time nan", "there is no time nan s"),
        ("plot r.h5 beams/stack/M --s 41", "lies off stack"),
        ("plot r.h5 M --s 1", "takes no s"),
        ("plot r.h5 --view nan 0", "azimuth"),
        ("plot r.h5 -o r.h5", "is the result itself"),
        ("plot r.h5 -o r.jpg", "must end in .png, .svg or .pdf"),
        ("plot missing.h5", "cannot be read"),
        ("report r.png", "is not a simdyn result"),
        ("report r.h5 -o r.png", "must end in .html"),
        ("animate r.h5 energy", "no animation"),
        ("animate r.h5 --fps 0", "frames a second"),
        ("animate r.h5 --seconds 1e9", "at most 3000 frames"),
        ("animate r.h5 --during 2 1", "the earlier one first"),
    ],
)
def test_bad_requests_are_refused_and_lose_nothing(command, solved, arguments, message):
    solved("falling_chimney").save("r.h5")
    Path("r.png").write_text("earlier")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    finished = command(*arguments.split())
    assert finished.status == 2 and message in finished.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_run_with_a_report_does_not_import_matplotlib(tmp_path):
    arguments = ["run", "scenarios/structures/truss.toml", "--report", "-o", str(tmp_path / "t.h5")]
    script = f"import sys, simdyn.cli; sys.exit(simdyn.cli.main({arguments}) or 'matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, capture_output=True)
    assert "Pratt truss" in (tmp_path / "t.html").read_text(encoding="utf-8")
