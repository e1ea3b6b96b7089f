"""Which sites touch."""

import math

from ..compiler.jit import inner
from ..sites import CURVE_ON_LINE, PRESSED, ROUND_ON_LINE, ROUND_ON_ROUND
from ..system import System
from ..tolerances import DEEPEST_OVERLAP, MET_GAP, PASSED_GAP, RESTING_SPEED, TOUCHING_GAP
from ..vectors import dot, larger, norm, smaller, sub
from . import core
from .geometry import in_world, locate, update_feature
from .scales import speed_scale

_LEAST_REACH = 0.02  # of the model's: still well beyond the overlap that an event leaves
_LEANING = 1e-5  # radians by which an edge at a vertex may point into what the vertex lies on
_BEHIND_A_CURVE = 20 * PASSED_GAP  # an edge may have sunk so far at an inflection, where it finds no place
_PARALLEL = 0.999  # the cosine between two normals
_AROUND_INFLECTION = 0.2  # of a feature's size


@inner
def note_side(system: System, feature: int, separation: float, overhang: float, clearance: float) -> None:
    """Keep the side of a curve or beam that a vertex is on, from the nearest feature, while it is clear of that.

    `pairing_distance` must start infinite. The side waits in its sign until `adopt_sides`.
    """
    features, pairing = system.features, system.features.pairing[feature]
    if pairing >= 0:
        distance = math.hypot(separation, larger(overhang, 0.0))
        if distance < abs(features.pairing_distance[pairing]):
            side = features.side[feature] * (1.0 if separation > 0.0 else -1.0)
            features.pairing_distance[pairing] = side * distance if abs(separation) > clearance else 0.0


@inner
def adopt_sides(system: System) -> None:
    features = system.features
    for pairing in range(features.pairing_count):
        if 0.0 < abs(features.pairing_distance[pairing]) < math.inf:
            features.pairing_side[pairing] = 1 if features.pairing_distance[pairing] > 0.0 else -1
        features.pairing_distance[pairing] = math.inf


@inner
def deepest_touch(system: System, feature: int) -> float:
    """What lies further behind came round. Near an inflection, a curve is only just behind a beam's far side."""
    return (_BEHIND_A_CURVE if system.features.kind[feature] == CURVE_ON_LINE else DEEPEST_OVERLAP) * system.length


@inner
def is_on_its_side(system: System, feature: int) -> bool:
    features = system.features
    return features.pairing[feature] < 0 or features.pairing_side[features.pairing[feature]] == features.side[feature]


@inner
def _rises(system: System, feature: int, depth: float) -> tuple[float, float]:
    """At the end of an edge: the lesser and the greater sine with which a vertex's own edges leave it. Else zeros."""
    features, marker = system.features, system.features.marker_b[feature]
    if features.overhang[feature] <= -depth or (features.kind[feature] != ROUND_ON_LINE and features.run[feature] < 0):
        return 0.0, 0.0
    back = dot(in_world(system, marker, features.wing[2 * feature]), features.unit_normal[feature])
    ahead = dot(in_world(system, marker, features.wing[2 * feature + 1]), features.unit_normal[feature])
    return smaller(back, ahead), larger(back, ahead)


@inner
def is_within(system: System, feature: int, slack: float, depth: float) -> bool:
    """Whether the place of contact lies on the feature, which has been located.

    At the end of an edge, a vertex lies on it only if its own edges do not point into it.
    """
    return system.features.overhang[feature] <= slack and _rises(system, feature, depth)[0] >= -_LEANING


@inner
def _enter_over_ends(system: System, slack: float, depth: float) -> None:
    """A vertex that slides in line onto a beam's end has been on neither side. It is where its own edges are."""
    features = system.features
    for feature in range(features.count):
        if not is_on_its_side(system, feature):
            separation, overhang = locate(system, feature)[:2]
            if abs(separation) < PASSED_GAP * system.length and overhang <= slack:
                least, most = _rises(system, feature, depth)
                if least >= -_LEANING and most > _LEANING:
                    features.pairing_side[features.pairing[feature]] = features.side[feature]


@inner
def _is_better(system: System, feature: int, other: int, margin: float) -> bool:
    """Of two ways to pass a corner: the one that overlaps less, approaches less, holds already, or lies on top."""
    features, sites = system.features, system.sites
    site, other_site = features.first_site + feature, features.first_site + other
    lead = features.separation[feature] - features.separation[other]
    if abs(lead) > margin:
        return lead > 0.0
    lead = features.jet[3 * other][1] - features.jet[3 * feature][1]
    if abs(lead) > RESTING_SPEED * speed_scale(system, site) and not sites.tracks_slip:
        return lead > 0.0
    if (sites.normal[site] == PRESSED) != (sites.normal[other_site] == PRESSED):
        return sites.normal[site] == PRESSED
    lead = abs(dot(features.unit_normal[feature], system.gravity[1])) - abs(
        dot(features.unit_normal[other], system.gravity[1])
    )
    if abs(lead) > _LEANING:
        return lead > 0.0
    lead = features.overhang[other] - features.overhang[feature]
    return lead > 0.0 if lead != 0.0 else feature < other


@inner
def _agreement(system: System, feature: int, other: int) -> float:
    """Of two features of one pair: the cosine between the directions in which they push the same part."""
    features, body = system.features, system.markers.body
    cosine = dot(features.unit_normal[feature], features.unit_normal[other])
    return cosine if body[features.marker_a[feature]] == body[features.marker_a[other]] else -cosine


@inner
def _hands_over(system: System, feature: int, other: int) -> bool:
    """An edge that lies on a curve and a vertex at the same place must both keep clear: either may sink in next."""
    features = system.features
    is_mixed = (features.kind[feature] == CURVE_ON_LINE) != (features.kind[other] == CURVE_ON_LINE)
    return is_mixed and _agreement(system, feature, other) > _PARALLEL


@inner
def _pass_corners(system: System, margin: float, depth: float, depth_share: float) -> None:
    """Two features at a convex corner are alternatives: to be clear of either is to be clear of both."""
    features, sites = system.features, system.sites
    for feature in range(features.count):
        reach = depth + depth_share * features.size[feature]
        features.is_passed[feature] = 0
        if sites.is_touching[features.first_site + feature] and features.overhang[feature] > -reach:
            for other in range(features.first_of_pair[feature], features.end_of_pair[feature]):
                if other != feature and sites.is_touching[features.first_site + other]:
                    is_here = norm(sub(features.point[other], features.point[feature])) < 2.0 * reach
                    if (
                        is_here
                        and not _hands_over(system, feature, other)
                        and _is_better(system, other, feature, margin)
                    ):
                        features.is_passed[feature] = 1


@inner
def watch_if_leaving(system: System, feature: int) -> None:
    """A feature that was passed at a corner counts again once it opens, however soon it closes."""
    features = system.features
    update_feature(system, feature)
    is_leaving = features.jet[3 * feature][1] < -RESTING_SPEED * speed_scale(system, features.first_site + feature)
    if is_leaving and features.separation[feature] > -TOUCHING_GAP * system.length:
        features.is_passed[feature] = 0


@inner
def _pass_far_sides(system: System) -> None:
    """Near an inflection, a curve lies only just behind a beam's far side. It cannot hold the beam from both sides."""
    features, is_touching = system.features, system.sites.is_touching
    for feature in range(features.count):
        if features.kind[feature] == CURVE_ON_LINE and is_touching[features.first_site + feature]:
            for other in range(features.first_of_pair[feature], features.end_of_pair[feature]):
                if (
                    is_touching[features.first_site + other]
                    and features.separation[other] > features.separation[feature]
                ):
                    is_opposed = _agreement(system, feature, other) < -_PARALLEL
                    distance = norm(sub(features.point[other], features.point[feature]))
                    if is_opposed and distance < _AROUND_INFLECTION * features.size[feature]:
                        features.is_passed[feature] = 1


@inner
def _own_reach(system: System, site: int, reach: float) -> float:
    """What is touched in the same instant must not depend on how far away the rest of the model is."""
    if system.massless or reach > TOUCHING_GAP * system.length:
        return reach
    return reach * larger(smaller(system.sites.length[site] / system.length, 1.0), _LEAST_REACH)


@inner
def find_touching(system: System, reach: float, depth_share: float) -> int:
    """Mark the sites that are within `reach` of touching, and update their rows. The geometry must be up to date.

    A feature may overlap by a further share of its size. Returns how many of them the matrix has no place for.
    """
    sites, features, rows = system.sites, system.features, system.rows
    slack, depth, unlinked = MET_GAP * system.length, DEEPEST_OVERLAP * system.length, 0
    if depth_share == 0.0:
        slack = larger(slack, reach)
    for site in range(features.first_site):
        row, near = sites.first_normal[site], _own_reach(system, site, reach)
        sites.is_touching[site] = not sites.is_one_sided[site] or rows.gap[row] > -near or rows.active[row] != 0
    _enter_over_ends(system, slack, depth)
    for feature in range(features.count):
        site, separation = features.first_site + feature, locate(system, feature)[0]
        deepest = depth + depth_share * features.size[feature]
        behind = deepest if reach > TOUCHING_GAP * system.length else deepest_touch(system, feature)
        has_no_back = (
            features.kind[feature] == ROUND_ON_ROUND
            or features.high[feature] == math.inf
            and features.formula[feature] < 0
        )
        is_near = rows.active[sites.first_normal[site]] != 0 or (
            separation < _own_reach(system, site, reach) and (separation > -behind or has_no_back)
        )
        sites.is_touching[site] = (
            is_near and is_on_its_side(system, feature) and is_within(system, feature, slack, deepest)
        )
        if sites.is_touching[site]:
            update_feature(system, feature)
    _pass_corners(system, TOUCHING_GAP * system.length if depth_share else reach, depth, depth_share)
    _pass_far_sides(system)
    for feature in range(features.count):
        site = features.first_site + feature
        sites.is_touching[site] = sites.is_watched[site] = sites.is_touching[site] and not features.is_passed[feature]
        unlinked += sites.is_touching[site] and not system.matrix.is_linked[site]
    if features.count:
        core.update_geometry(system)
    return unlinked
