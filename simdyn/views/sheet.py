"""Lays figures out on one sheet."""

import io
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results.replacing import replacing
from ..results.result import Result
from .chart_painter import LEGEND_ROW, PLAIN_TEXT, legend_shape, legend_texts, paint_chart
from .charts import Chart
from .painter import ScenePainter, paper_bounds
from .panels import Panel, default_panels, named_panels
from .study import Study
from .style import INK, VERMILION, WHITE
from .wording import one_line

_WIDE, _NARROW = 11.0, 7.2  # inches


class Sheet(Figure):
    """Shows itself in a notebook although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def plot(
    result: Result,
    what: str | Sequence[str] | None,
    time: float | Sequence[float] | None,
    s: float | None,
    view: Sequence[float] | None,
    ax: Any,
) -> Figure:
    study = Study(result, view)
    picks = None if time is None else [study.sample_at(one) for one in np.ravel(time)]
    names = [what] if isinstance(what, str) else list(what or ())
    panels = [panel for name in names for panel in named_panels(study, name, picks, s)]
    axes = [] if ax is None else list(np.ravel(ax))
    if not names:
        panels = default_panels(study, picks, s)[: len(axes) or None]
    if not axes:
        figure, axes = lay_out(study, panels)
    elif len(names) > 1 and len(axes) < len(panels):
        raise study.refusal(f"these are {len(panels)} figures, but ax has room for {len(axes)}.")
    for one, panel in zip(axes, panels, strict=False):
        paint(one, panel, study)
    return figure if ax is None else axes[0].figure.figure


def paint(ax: Axes, panel: Panel, study: Study) -> None:
    if isinstance(panel, Chart):
        paint_chart(ax, panel)
    else:
        ScenePainter(ax, panel, study.onto)


def _slenderness(panel: Panel, study: Study) -> float:
    """Height over width."""
    if isinstance(panel, Chart):
        return 0.45
    width, height = np.ptp(paper_bounds(panel, study.onto), axis=0)
    return float(height / width)


def _rows(panels: Sequence[Panel], shapes: list[float]) -> tuple[float, list[list[int]]]:
    """The sheet's width, and the panels in each row: flat sketches stack, as a beam's diagrams do in a book."""
    sketches = [shape for panel, shape in zip(panels, shapes, strict=True) if not isinstance(panel, Chart)]
    typical = float(np.median(sketches)) if sketches else 0.45
    if len(panels) == 1 or (len(panels) <= 6 and typical < 0.46 and (len(panels) <= 3 or len(sketches) > 3)):
        return _NARROW if typical < 1.2 else 5.5, [[number] for number in range(len(panels))]
    rows: list[list[int]] = []
    for is_chart, group in groupby(range(len(panels)), lambda number: isinstance(panels[number], Chart)):
        numbers = list(group)
        across = 2 if is_chart or typical < 0.8 or (len(numbers) == 4 and typical < 1.5) else 3 if typical < 1.5 else 4
        if is_chart and rows and len(rows[-1]) == 1:
            rows[-1].append(numbers.pop(0))
        count = -(-len(numbers) // across)
        rows += [row.tolist() for row in np.array_split(numbers, count)] if count else []
    return _WIDE, rows


def lay_out(study: Study, panels: Sequence[Panel], heading: bool = True) -> tuple[Figure, list[Axes]]:
    """By fixed margins in inches, so that sketches of one structure stand exactly above each other."""
    shapes = [_slenderness(panel, study) for panel in panels]
    width, rows = _rows(panels, shapes)
    top, boxes = 0.5 if heading else 0.08, []
    for row in rows:
        cell = width / max(len(row), 2 if width == _WIDE else 1)
        inner = cell - 0.95
        keys = [legend_texts(one) if isinstance(one := panels[n], Chart) else list(one.keys().values()) for n in row]
        top += 0.3 + LEGEND_ROW * max(legend_shape(texts, inner)[0] for texts in keys)
        has_chart = any(isinstance(panels[n], Chart) for n in row)
        tallest = 5.0 if len(panels) == 1 else 3.5
        height = max(float(np.clip(shapes[n] * inner, 1.9 if has_chart else 1.0, tallest)) for n in row)
        boxes += [(column * cell + 0.75, top + height, inner, height) for column in range(len(row))]
        has_ticks = has_chart or (study.scenario.dimension == 2 and any(getattr(panels[n], "has_axes", 0) for n in row))
        top += height + (0.55 if has_ticks else 0.12)
    figure = Sheet(figsize=(width, top), facecolor=WHITE)
    figure.set_layout_engine("none")
    if heading:
        _heading(figure, study.result)
    return figure, [figure.add_axes((x / width, 1 - y / top, w / width, h / top)) for x, y, w, h in boxes]


def _heading(figure: Figure, result: Result) -> None:
    width, height = figure.get_size_inches()
    title, level = one_line(result.title, int(11 * width)), 1 - 0.16 / height
    size = float(np.clip((width - 1) * 72 / (0.66 * len(title) + 1), 8, 13))
    figure.suptitle(title, x=0.75 / width, y=level, ha="left", size=size, weight="bold", color=INK, **PLAIN_TEXT)
    failed = [name.replace("_", " ") for name, check in result.checks.items() if not check.passed]
    if result.status != "complete" or failed:
        alarm = "The run stopped early." if result.status != "complete" else f"Failed checks: {', '.join(failed)}."
        figure.text(0.75 / width, 1 - 0.48 / height, alarm, size=8.5, color=VERMILION)


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    timeless = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with replacing(path) as temporary, matplotlib.rc_context({"agg.path.chunksize": 20_000, "svg.hashsalt": "simdyn"}):
        figure.savefig(temporary, format=kind, dpi=150, metadata=timeless)
