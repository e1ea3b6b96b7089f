"""The contacts at the start: the side that each vertex is on, no overlap, and no gap that only typing has left."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...kernels import calls
from ...kernels.sites import APART, PRESSED, SLIDING, STUCK
from ...kernels.system import System
from ...kernels.tolerances import CLOSED_GAP, RESTING_SPEED, STARTING_GAP, TOUCHING_GAP
from ...model.elements.contact import LEVEL, Contact, Pair, touching_pairs
from ...model.features import feature_gaps
from ...model.multibody import Multibody
from ...model.shapes import Shape
from ...scenario.polygons import crossing_depth, depth_inside
from ..initial.placement import Placer, held_rows
from .touching import contact_kernels, find_touching


def place_on_contacts(model: Multibody, system: System) -> None:
    features, tolerance = system.features, STARTING_GAP * system.length
    if not features.count:
        return
    system.sites.is_watched[:] = 1
    calls.update_all(system)
    gaps = feature_gaps(model.assembly.features, features.separation, features.overhang)
    for contact, pair in touching_pairs(model.assembly):
        _choose_sides(model, system, contact, pair, gaps)
        overlap = max(-gaps[pair.features].min(initial=0), _crossing(model, system, pair))
        if overlap > tolerance:
            cause = (
                f"{pair.first.name} and {pair.second.name} overlap by {overlap:.3g} m at the start. Draw them apart."
            )
            if any(
                np.isinf(edge.high) and overlap > other.size
                for shape, other in (pair[:2], pair[1::-1])
                for edge in shape.edges
            ):
                cause += " Mind that a surface's normal points out of the solid, toward what lies on it."
            raise model.scenario.source.error(contact.entry, cause)
    find_touching(model, system, tolerance)
    touching = system.sites.first_normal[features.first_site :][system.sites.is_touching[features.first_site :] == 1]
    if abs(system.rows.gap[touching]).max(initial=0) > CLOSED_GAP * system.length:
        Placer(model, system).close(np.union1d(held_rows(system), touching), attempts=6)
        Placer(model, system).assemble()


def _choose_sides(model: Multibody, system: System, contact: Contact, pair: Pair, gaps: np.ndarray) -> None:
    """A vertex that starts on a beam or curve lies where its own edges are, or else on top."""
    features, own = system.features, np.array(pair.features, int)
    for pairing in np.unique(features.pairing[own][features.pairing[own] >= 0]):
        rivals = own[features.pairing[own] == pairing]
        nearest = rivals[gaps[rivals].argmin()]
        feature, normal = model.assembly.features[nearest], features.unit_normal[nearest]
        if abs(lead := features.separation[nearest]) <= STARTING_GAP * system.length:
            if features.pairing_side[pairing]:
                continue
            axes = system.bodies.rotation[system.markers.body[feature.marker_b]]
            lead = sum(wing @ axes @ normal for wing in feature.wing)
            if abs(lead) < LEVEL:  # of two beams that lie on each other, the first is on top
                is_under = (
                    np.any(feature.wing) and not feature.b_is_first and pair.second.is_beam and pair.first.is_beam
                )
                lead = contact.upward @ normal * (-1 if is_under else 1)
            if abs(lead) < LEVEL and gaps[nearest] <= STARTING_GAP * system.length:
                raise contact.no_side(*(pair[:2] if feature.b_is_first else pair[1::-1]))
        features.pairing_side[pairing] = feature.side * (1 if lead >= 0 else -1)


def _lines(model: Multibody, system: System, shape: Shape) -> np.ndarray:
    """Its straight pieces, where they are now."""
    arms = shape.lines - model.assembly.bodies[shape.body].center
    return (system.bodies.position[shape.body] + arms @ system.bodies.rotation[shape.body])[..., :2]


def _crossing(model: Multibody, system: System, pair: Pair) -> float:
    """An overlap in which no vertex is inside the other thing: edges cross, or run through it from side to side."""
    if not (len(pair.first.lines) and len(pair.second.lines)):
        return 0.0
    first, second = (_lines(model, system, shape) for shape in pair[:2])
    depth = crossing_depth(first, second)
    depth = depth if depth > pair.first.chord_error + pair.second.chord_error else 0.0
    for solid, lines, others in ((pair.first, first, second), (pair.second, second, first)):
        if solid.is_solid and not (pair.first.pieces or pair.second.pieces):
            depth = max(depth, depth_inside(others.mean(axis=1), lines).max())
    return depth


def _hold(model: Multibody, system: System, is_held: np.ndarray, slides: np.ndarray | bool = False) -> None:
    sites = system.sites
    sites.normal[:] = np.where(is_held | (sites.is_one_sided == 0), PRESSED, APART)
    sites.grip[:] = np.where(is_held > slides, STUCK, SLIDING)
    contact_kernels().activate_rows(system)


@contextmanager
def rolling_as_joints(model: Multibody, system: System) -> Iterator[None]:
    """While the starting velocities are found."""
    rolls = np.isinf(system.sites.static_friction)
    on_pulleys = np.zeros(system.sites.count, bool)
    for name, rope in model.scenario.ropes.items():
        on_pulleys[model.assembly.part(name).sites] = bool(rope.wraps and not rope.EA)
    if not (rolls | on_pulleys).any():
        yield
        return
    find_touching(model, system, TOUCHING_GAP * system.length)
    _hold(model, system, (system.sites.is_touching == 1) & (rolls | on_pulleys), slides=on_pulleys)
    yield
    release_all(model, system)


def release_all(model: Multibody, system: System) -> None:
    """Until the run decides which sites hold."""
    _hold(model, system, np.zeros(system.sites.count, bool))


def hold_what_rests(model: Multibody, system: System) -> None:
    """As a first guess for massless parts, which may have no equilibrium without their contacts."""
    sites, rates = system.sites, abs(system.rows.rate)
    find_touching(model, system, TOUCHING_GAP * system.length)
    is_moving = rates > RESTING_SPEED * system.length / system.period
    slides = np.array([is_moving[site.tangents].any() for site in model.assembly.sites])
    _hold(model, system, (sites.is_touching == 1) & ~is_moving[sites.first_normal], slides)


def restore_guess(system: System, guess: np.ndarray) -> None:
    """`guess` is the memory of the sites, from before they were released."""
    system.sites.words[:] = guess
    contact_kernels().activate_rows(system)
