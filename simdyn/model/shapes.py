"""What can touch, taken apart into rounds, edges and pieces of curves. Places are from the model's origin."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..geometry.surfaces import Piece, end_of, pieces_of, places_on
from ..geometry.vectors import padded, unit
from ..scenario.polygons import signed_area, wedge
from ..scenario.schema import points_of
from ..scenario.text import Invalid
from ..scenario.touching import Thing, form_of, point_of
from .assembly import GROUND, Assembly
from .flexible import Run

KINKED = 1e-7  # radians: a smaller turn between two edges or pieces is none
_BEYOND_A_NOOK = 0.02  # of an edge's length: how far it counts on behind its neighbour at a concave corner


class Round(NamedTuple):
    """A circle or sphere; without a radius, a vertex."""

    place: np.ndarray
    radius: float = 0.0
    wings: tuple[np.ndarray, ...] = ()  # the directions in which two edges leave a vertex
    marker: int | None = None  # of a point, mass or knot, which has no body to turn with
    point: str | None = None
    body: int | None = None  # on a flexible beam, that of its node
    is_inner: bool = False  # a node between two corners, which only stands for the beam against edges


class Edge(NamedTuple):
    """One side of a straight piece; of a line or plane, which has no ends."""

    start: np.ndarray
    along: np.ndarray
    normal: np.ndarray
    low: float = -np.inf
    high: float = np.inf
    side: int = 0  # where both sides can be touched: 1 for the left one, and -1
    run: Run | None = None  # of a flexible beam, whose curve it follows


@dataclass
class Shape:
    name: str
    body: int = GROUND
    rounds: list[Round] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    hoop: Round | None = None  # a circle or sphere that can be touched from inside, too
    lines: np.ndarray = field(default_factory=lambda: np.zeros((0, 2, 3)))  # straight pieces, to find overlaps with
    chord_error: float = 0.0  # how far those of a curve may lie from it
    is_solid: bool = False
    is_beam: bool = False
    size: float = np.inf  # of its smallest detail


def _left_of(along: np.ndarray) -> np.ndarray:
    return np.array([-along[1], along[0], 0.0])


def _add_polyline(shape: Shape, assembly: Assembly, points: tuple[str, ...], is_closed: bool) -> None:
    """An outline, which must run counter-clockwise, or a beam. Points on a straight run are no corners."""
    places = np.array([assembly.place(point) for point in points])
    chords = np.roll(places, -1, axis=0) - places
    alongs = chords / (np.linalg.norm(chords, axis=1, keepdims=True) + 1e-300)
    arriving = np.roll(alongs, 1, axis=0)
    turns = np.arctan2(wedge(arriving, alongs), np.sum(arriving * alongs, axis=1))
    is_end = np.isin(np.arange(len(points)), () if is_closed else (0, len(points) - 1))
    corners = np.flatnonzero((abs(turns) > KINKED) | is_end).tolist()
    runs = list(zip(corners, corners[1:] + corners[:is_closed], strict=False))
    shape.lines = places[runs]
    lengths = np.linalg.norm(shape.lines[:, 1] - shape.lines[:, 0], axis=1)
    shape.size = min(shape.size, lengths.min())
    for (a, b), length in zip(runs, lengths.tolist(), strict=True):
        along = (places[b] - places[a]) / length
        for side in (-1,) if is_closed else (1, -1):
            low, high = (_BEYOND_A_NOOK * shape.size * (side * turns[k] > 0 and not is_end[k]) for k in (a, b))
            shape.edges.append(
                Edge(places[a], along, side * _left_of(along), -low, length + high, side * (not is_closed))
            )
    for k in corners:
        if not is_closed or turns[k] > 0:
            back, ahead = -arriving[k], alongs[k]
            wings = (back, ahead) if not is_end[k] else (ahead, ahead) if k == 0 else (back, back)
            shape.rounds.append(Round(places[k], wings=wings, point=points[k]))


def _of_point(shape: Shape, assembly: Assembly, thing: Thing) -> None:
    point = point_of(assembly.scenario, thing) or ""
    is_mass = thing[0] == "masses"
    marker = assembly.node_at.get(point if is_mass else "", assembly.point_marker[point])
    radius = assembly.scenario.masses[thing[1]].radius if is_mass else 0.0
    shape.rounds, shape.size = [Round(assembly.place(point), radius, (), marker, point)], radius or np.inf


def _of_part(shape: Shape, assembly: Assembly, thing: Thing) -> None:
    if point_of(assembly.scenario, thing):
        _of_point(shape, assembly, thing)
        return
    part, shape.body = assembly.scenario.parts[shape.name], assembly.body_of[shape.name]
    shape.is_beam, radius, outline = thing[0] == "beams", getattr(part, "radius", 0.0), getattr(part, "outline", ())
    if radius:
        shape.rounds, shape.size = [Round(assembly.bodies[shape.body].center, radius)], radius
    elif assembly.scenario.dimension == 3:
        shape.rounds = [Round(assembly.place(point), point=point) for point in points_of(part)]
    elif shape.is_beam:
        _add_polyline(shape, assembly, part.points, is_closed=False)
    if shape.name in assembly.scenario.flexible_beams:
        _let_bend(shape, assembly)
    if outline:
        shape.is_solid = True
        is_clockwise = signed_area(np.array([assembly.place(point) for point in outline])) < 0
        _add_polyline(shape, assembly, outline[::-1] if is_clockwise else outline, is_closed=True)


def _let_bend(shape: Shape, assembly: Assembly) -> None:
    """Its corners go with their nodes, and its edges follow its curve. It lies on other things with all its nodes."""
    beam, markers = assembly.part(shape.name), assembly.markers
    body_at = {point: markers[assembly.part_marker[shape.name, point]].body for point in beam.given.points}
    shape.rounds = [own._replace(body=body_at[own.point]) for own in shape.rounds]
    point_of_body, taken = {body: point for point, body in body_at.items()}, {own.body for own in shape.rounds}
    for body in dict.fromkeys(markers[node].body for run in beam.runs for node in run.nodes):
        if body not in taken:
            shape.rounds.append(
                Round(assembly.bodies[body].center, point=point_of_body.get(body), body=body, is_inner=True)
            )
    starts = np.array([assembly.bodies[markers[run.nodes[0]].body].center for run in beam.runs])
    shape.edges = [
        edge._replace(run=beam.runs[np.linalg.norm(starts - edge.start, axis=1).argmin()]) for edge in shape.edges
    ]
    shape.lines = shape.lines[:0]


def _of_chain(shape: Shape, assembly: Assembly, thing: Thing) -> None:
    chain = assembly.part(shape.name)
    points = [chain.given.points[0], *[None] * (len(chain.knots) - 2), chain.given.points[1]]
    for knot, point in zip(chain.knots, points, strict=True):
        shape.rounds.append(Round(assembly.markers[knot].local, marker=knot, point=point))


def _of_line(shape: Shape, assembly: Assembly, thing: Thing) -> None:
    surface = assembly.scenario.surfaces[shape.name]
    normal, through = padded(surface.normal or ()), padded(assembly.scenario.coordinates_of(surface.through or ()))
    along = _left_of(normal) if abs(normal[2]) < 0.5 else np.array([normal[2], 0.0, -normal[0]])
    shape.edges, shape.is_solid = [Edge(normal * (normal @ (through - assembly.origin)), unit(along), normal)], True


def _of_circle(shape: Shape, assembly: Assembly, thing: Thing) -> None:
    surface = assembly.scenario.surfaces[shape.name]
    shape.size = surface.radius or 0.0
    shape.hoop = Round(padded(assembly.scenario.coordinates_of(surface.center or ())) - assembly.origin, shape.size)


def _of_curve(shape: Shape, assembly: Assembly, thing: Thing) -> None:
    try:
        shape.pieces = pieces = pieces_of(assembly.scenario.surfaces[shape.name])
    except Invalid as error:
        raise assembly.scenario.source.error((*thing, "curve"), str(error)) from None
    for before, after in zip([pieces[0], *pieces], [*pieces, pieces[-1]], strict=True):
        is_first, is_last = not shape.rounds, len(shape.rounds) > 0 and before is after
        (place, back), (_, ahead) = end_of(before, not is_first), end_of(after, is_last)
        if np.linalg.norm(back + ahead) > 1e2 * KINKED:
            shape.rounds.append(Round(place - assembly.origin, wings=(back, ahead)))
    places = [places_on(piece.formulas, np.linspace(piece.first, piece.last, 65)) - assembly.origin for piece in pieces]
    shape.lines = np.concatenate([np.stack((own[:-1], own[1:]), axis=1) for own in places])
    shape.chord_error = float(np.linalg.norm(np.diff(places, 2, axis=1), axis=2).max()) / 2  # four times the sagitta


_BUILDERS: dict[str | None, Callable[[Shape, Assembly, Thing], None]] = {
    **dict.fromkeys(("point", "round", "beam", "outline", "corners"), _of_part),
    "knots": _of_chain,
    "line": _of_line,
    "circle": _of_circle,
    "curve": _of_curve,
}


def shape_of(assembly: Assembly, thing: Thing) -> Shape:
    shape = Shape(thing[1])
    if thing[0] == "surfaces":
        shape.body = assembly.body_of.get(assembly.scenario.surfaces[shape.name].on or "", GROUND)
    _BUILDERS[form_of(assembly.scenario, thing)](shape, assembly, thing)
    return shape
