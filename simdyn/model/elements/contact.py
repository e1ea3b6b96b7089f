"""Things that cannot pass through each other: each pair of them as features, each with its site."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...geometry.surfaces import Piece, end_of, places_on
from ...geometry.vectors import padded, unit
from ...kernels.elements.contact import CONTACT_ROW
from ...kernels.sites import CURVE_ON_LINE, ROUND_ON_BEAM, ROUND_ON_CURVE, ROUND_ON_LINE, ROUND_ON_ROUND, SKIDDING
from ...kernels.tolerances import STARTING_GAP
from ...scenario.formula import Expression, apply, program_of
from ...scenario.polygons import wedge
from ...scenario.touching import Thing, carriers_of, carriers_of_point, pairs_of
from ..assembly import GROUND, Assembly, Element
from ..features import Feature
from ..shapes import KINKED, Edge, Round, Shape, shape_of

LEVEL = 1e-6  # the cosine with `side` below which a normal points neither toward it nor away
# A sphere's tangents are taken from it, so no normal should lie along it.
_ANY_WAY = unit(np.array([1.0, np.exp(1), np.pi]) - 2)
_MARGINS = (0.25, 0.02)  # of a piece of a curve: how far its formula is followed beyond it
_BEYOND_A_NOOK = 0.02  # of a piece: how far it counts on behind its neighbour at a concave kink
_INSET = 1e-9  # of a piece: what is left out at an end where its formula ends or stands still


class Pair(NamedTuple):
    first: Shape
    second: Shape
    features: range


class Surface(Element):
    """It has no rows until something touches it."""

    table = "surfaces"


class Contact(Element):
    table = "contacts"
    reports_gradients = True

    @property
    def coefficients(self) -> tuple[float, float]:
        return (SKIDDING, np.inf) if self.given.rolling else super().coefficients

    @property
    def upward(self) -> np.ndarray:
        """Toward the side on which what starts exactly on a beam, circle or curve lies."""
        return padded(self.given.side) if self.given.side else self.assembly.up

    def add_rows(self) -> None:
        assembly = self.assembly
        self.pairs: list[Pair] = []
        shape = cache(lambda thing: shape_of(assembly, thing))
        self._shared_marker = cache(self._new_marker)
        self._formula = cache(self._new_formula)
        for first, second in pairs_of(assembly.scenario, self.given):
            a, b = self._without_held(shape(first), second), self._without_held(shape(second), first)
            self._add_pair(*self._with_hoops_decided(a, b))
        del self._shared_marker, self._formula

    def _without_held(self, shape: Shape, other: Thing) -> Shape:
        """A vertex that is pinned to the other thing cannot move against it."""
        scenario = self.assembly.scenario
        carriers = carriers_of(scenario, other)
        rounds = [r for r in shape.rounds if not (r.point and carriers & carriers_of_point(scenario, r.point))]
        return replace(shape, rounds=rounds)

    def _with_hoops_decided(self, first: Shape, second: Shape) -> Iterator[Shape]:
        """What starts inside a circle stays inside. From outside, a circle is a round like any other."""
        for shape, other in ((first, second), (second, first)):
            is_outside = shape.hoop and other.rounds and not self._is_inside(shape, shape.hoop, other)
            yield replace(shape, rounds=[shape.hoop], hoop=None) if is_outside and shape.hoop else shape

    def _is_inside(self, shape: Shape, hoop: Round, other: Shape) -> bool:
        arms = np.array([own.place for own in other.rounds]) - hoop.place
        beyond = np.linalg.norm(arms, axis=1).max() - hoop.radius
        if abs(beyond) > STARTING_GAP * self.assembly.length or other.rounds[0].radius:
            return beyond < 0
        if len(arms) > 1:
            return bool(np.linalg.norm(arms.mean(axis=0)) < hoop.radius) and bool(
                other.edges or arms.mean(0) @ self.upward < 0
            )
        if abs(unit(arms[0]) @ self.upward) < LEVEL:
            raise self.no_side(other, shape)
        return bool(arms[0] @ self.upward < 0)

    def no_side(self, lying: Shape, under: Shape) -> Exception:
        cause = (
            f"{lying.name} starts exactly on {under.name}, which has no upper side there. Say where it lies with side."
        )
        return self.assembly.scenario.source.error(self.entry, cause)

    def _add_pair(self, first: Shape, second: Shape) -> None:
        assembly, features = self.assembly, self.assembly.features
        start, group = len(features), len(assembly.sites)
        for a, b in ((second, first), (first, second)):
            for found in self._probes(a, b, a is second):
                probe, pairing = len(features), assembly.pairing_count
                assembly.pairing_count += any(feature.side and not feature.radius_b for feature in found)
                for feature in found:
                    is_solid = a.is_solid and feature.kind != CURVE_ON_LINE  # a valley may lie behind the far edge
                    feature.probe, feature.b_is_first, feature.is_solid = probe, b is first, is_solid
                    feature.pairing = pairing if feature.side and not feature.radius_b else -1
                    feature.size = min(feature.size, a.size, b.size, assembly.length)
                    self._add_feature(feature, a, b, group)
        for feature in features[start:]:
            feature.first_of_pair, feature.end_of_pair = start, len(features)
        self.pairs.append(Pair(first, second, range(start, len(features))))

    def _probes(self, a: Shape, b: Shape, with_equals: bool) -> Iterator[list[Feature]]:
        """For each round of b, and for its curve, the features against a. Two rounds meet once, `with_equals`."""
        for own in b.rounds:
            found = [self._on_edge(a, edge, b, own) for edge in a.edges]
            found += [self._on_curve(a, k, side, b, own) for k in range(len(a.pieces)) for side in (1, -1)]
            found += [self._on_round(a, a.hoop._replace(radius=-a.hoop.radius), b, own)] if a.hoop else []
            for other in a.rounds if own.radius else ():
                if (with_equals or not other.radius) and not other.is_inner:
                    found.append(self._on_round(a, other, b, own))
            yield found
        for number, piece in enumerate(b.pieces):
            yield [self._curve_on_edge(a, edge, b, number) for edge in a.edges if piece.bend and not edge.run]

    def _new_marker(self, body: int, place: tuple[float, ...]) -> int:
        assembly = self.assembly
        return assembly.body_marker(body, np.array(place)) if body else assembly.ground_marker(np.array(place))

    def _marker(self, shape: Shape, place: np.ndarray, body: int | None = None) -> int:
        """Each feature has its own on a beam, where it matters at which place its force enters."""
        return (self._new_marker if shape.is_beam else self._shared_marker)(body or shape.body, tuple(place.tolist()))

    def _local(self, shape: Shape, vector: np.ndarray, body: int | None = None) -> np.ndarray:
        return self.assembly.bodies[body or shape.body].axes @ vector

    def _with_round(self, kind: int, marker_a: int, b: Shape, own: Round, **options: Any) -> Feature:
        marker_b = self._marker(b, own.place, own.body) if own.marker is None else own.marker
        options = ({"wing": tuple(self._local(b, wing, own.body) for wing in own.wings)} if own.wings else {}) | options
        options = {"spins_a": True, "size": np.inf} | options
        return Feature(kind, marker_a, marker_b, spins_b=own.marker is None, radius_b=own.radius, **options)

    def _edge_options(self, a: Shape, edge: Edge) -> dict[str, Any]:
        directions = {"normal": self._local(a, edge.normal), "along": self._local(a, edge.along)}
        return directions | {"low": edge.low, "high": edge.high}

    def _on_edge(self, a: Shape, edge: Edge, b: Shape, own: Round) -> Feature:
        options = self._edge_options(a, edge)
        if edge.run:
            return self._with_round(
                ROUND_ON_BEAM, edge.run.nodes[0], b, own, side=edge.side, run=edge.run.first_element, **options
            )
        return self._with_round(ROUND_ON_LINE, self._marker(a, edge.start), b, own, side=edge.side, **options)

    def _on_round(self, a: Shape, other: Round, b: Shape, own: Round) -> Feature:
        marker = self._marker(a, other.place, other.body) if other.marker is None else other.marker
        options = {"radius_a": other.radius, "spins_a": other.marker is None, "along": _ANY_WAY}
        feature = self._with_round(ROUND_ON_ROUND, marker, b, own._replace(wings=()), **options)
        if other.wings:
            feature.wing, feature.wings_on_a = tuple(self._local(a, wing, other.body) for wing in other.wings), True
        return feature

    def _new_formula(self, formulas: tuple[Any, ...]) -> int:
        """The kernels differentiate by the time, so it stands for s."""
        assembly = self.assembly
        in_time = [Expression(tuple("t" if item == "s" else item for item in program_of(f))) for f in formulas]
        return min(
            [assembly.signals.formula(apply("-", f, float(o))) for f, o in zip(in_time, assembly.origin, strict=False)]
        )

    def _piece_options(self, shape: Shape, number: int, side: int) -> dict[str, Any]:
        piece = shape.pieces[number]
        width, ends, margins = piece.last - piece.first, [], []
        for is_last, end, outward in ((False, piece.first, -1), (True, piece.last, 1)):
            neighbour = shape.pieces[number + outward] if 0 <= number + outward < len(shape.pieces) else None
            turn = 0.0 if neighbour is None else wedge(end_of(piece, is_last)[1], end_of(neighbour, not is_last)[1])
            beyond = _BEYOND_A_NOOK * width * (side * outward * turn < -1e2 * KINKED)
            ends.append(end + outward * beyond)
            margins.append(_margin(piece, end, outward * width, keeps_bend=not side) - beyond)
        size = np.linalg.norm(end_of(piece, True)[0] - end_of(piece, False)[0])
        keys = ("first_s", "last_s", "margin_before", "margin_after")
        return dict(zip(keys, ends + margins, strict=True), formula=self._formula(piece.formulas), size=size)

    def _on_curve(self, a: Shape, number: int, side: int, b: Shape, own: Round) -> Feature:
        options = self._piece_options(a, number, side)
        return self._with_round(ROUND_ON_CURVE, self._marker(a, np.zeros(3)), b, own, side=side, **options)

    def _curve_on_edge(self, a: Shape, edge: Edge, b: Shape, number: int) -> Feature:
        markers, options = (
            (self._marker(a, edge.start), self._marker(b, np.zeros(3))),
            self._piece_options(b, number, 0),
        )
        return Feature(CURVE_ON_LINE, markers[0], markers[1], True, True, **options, **self._edge_options(a, edge))

    def _add_feature(self, feature: Feature, a: Shape, b: Shape, group: int) -> None:
        assembly, markers = self.assembly, (feature.marker_a, feature.marker_b)
        tangents, entries = (assembly.scenario.dimension - 1) * self.is_rough, list(markers)
        if feature.run >= 0:  # with the entries that `kernels/bending/nearest.py` describes
            run = next(run for run in assembly.part(a.name).runs if run.first_element == feature.run)
            feature.foot_marker = assembly.ground_marker(np.zeros(3))
            entries += [feature.foot_marker, *run.nodes]
        self.add_row(CONTACT_ROW, tuple(entries), one_sided=True)
        is_skidding = (feature.radius_a and not feature.spins_a) or (feature.radius_b and not feature.spins_b)
        for _ in range(tangents):
            self.add_row(CONTACT_ROW, tuple(entries), holonomic=False, is_unbalanced=bool(is_skidding))
        self.add_site(1, tangents, self.given.restitution, group)
        assembly.features.append(feature)
        for shape, marker, radius in ((a, markers[0], feature.radius_a), (b, markers[1], feature.radius_b)):
            if shape.is_beam:
                if feature.foot_marker < 0:
                    feature.foot_marker = assembly.ground_marker(np.zeros(3))
                assembly.beam_contacts.setdefault(shape.name, []).append(
                    (feature.foot_marker if shape is a and feature.run >= 0 else marker, feature.foot_marker)
                )
            if shape.body != GROUND and (radius or not shape.rounds or shape.pieces):
                assembly.bodies[shape.body].is_turned = True


def touching_pairs(assembly: Assembly) -> Iterator[tuple[Contact, Pair]]:
    for name in assembly.scenario.contacts:
        contact: Any = assembly.elements["contacts", name]
        yield from ((contact, pair) for pair in contact.pairs)


def _margin(piece: Piece, end: float, outward: float, keeps_bend: bool) -> float:
    """How far beyond an end the formula goes on much as before. It is negative where it does not reach the end."""
    for share in _MARGINS:
        places = places_on(piece.formulas, end + outward * share * np.linspace(-1, 1, 41))
        chords = np.diff(places[:, 0] + 1j * places[:, 1])
        with np.errstate(all="ignore"):
            ratios = chords[1:] / chords[:-1]
        turns = np.angle(ratios) * np.sign(outward) * piece.bend
        if (abs(ratios - 1) < 0.2).all() and abs(turns[19:].sum()) < 0.5 and not (keeps_bend and turns.min() <= 0):
            return share * abs(outward)
    return -_INSET * abs(outward)
