"""A tree's links as the kernels' arrays. Every joint's coordinate counts from the state in which they are made."""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ...geometry.vectors import AXES
from ...kernels.compiler.lanes import WIDTH
from ...kernels.compiler.struct import Zeros
from ...kernels.elements.angle import ANGLE
from ...kernels.reduced.forms import BALL, HINGE, SLIDE, Planar, Reduced, Spatial
from ...kernels.system import System
from ...model.multibody import Multibody
from .joints import Link, Links
from .stepper import Layout

_ON_THE_AXIS = 1e-14  # of a link's size or inertia


def tree_layout(model: Multibody, system: System, links: Links, markers: list[int]) -> Layout | None:
    """`markers` are those that forces act on or read. None if a chain is elastic, or a spring fits no hinge."""
    if any(segment.mass and segment.row not in links.of_rod for segment in model.assembly.segments if segment.row >= 0):
        return None
    tree = _Tree(model, system, links, markers)
    return tree.planar() if system.dimension == 2 else tree.spatial()


def _axes_about(third: np.ndarray) -> np.ndarray:
    """Three axes as rows, for each third one. About z they are the world's."""
    first = np.where(abs(third[:, :1]) < 0.8, AXES[0], AXES[1])
    first = first - third * np.sum(first * third, axis=1, keepdims=True)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return np.stack((first, _cross(third, first), third), axis=1)


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[:, (1, 2, 0)] * b[:, (2, 0, 1)] - a[:, (2, 0, 1)] * b[:, (1, 2, 0)]


def _relative(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The quaternions that turn the first into the second, with their signs."""
    a, b = first[:, :3], second[:, :3]
    return np.column_stack((first[:, 3:] * b - second[:, 3:] * a - _cross(a, b), np.sum(first * second, axis=1)))


def _about_origin(mass: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """The inertia of point masses."""
    outer = mass[:, None, None] * offset[:, :, None] * offset[:, None, :]
    return np.trace(outer, axis1=1, axis2=2)[:, None, None] * AXES - outer


class _Tree:
    def __init__(self, model: Multibody, system: System, links: Links, markers: list[int]) -> None:
        self.model, self.system, self.links, arrays = model, system, links, model.arrays
        self.link = link = Link._make(map(np.array, zip(*links.all, strict=True)))  # each field for all links
        self.count, self.bases, self.axes = len(links.all), len(links.anchors), _axes_about(link.axis)
        self.joint, self.parent, self.size = np.asarray(link.joint), np.asarray(link.parent), np.asarray(link.size)
        columns = [*(arrays.marker_column[node] for node in arrays.nodes), *arrays.body_column[1:]]
        self.frame_link = np.array([links.of_frame[column] for column in columns])
        self.body_link = self.frame_link[len(arrays.nodes) :]
        places = np.concatenate((system.markers.position[arrays.nodes], system.bodies.position[1:]))
        self.frame_offset = self._offset(self.frame_link, places)
        self.marker_link = np.array([links.of_frame[arrays.marker_column[marker]] for marker in markers], int)
        is_ball = self.joint == BALL
        self.spans = np.where(is_ball, 5, 1)[self.bases :], np.where(is_ball, 3, 1)[self.bases :]
        self.coordinate, self.velocity = (np.append([0] * self.bases, np.cumsum(one) - one) for one in self.spans)
        self.slide_rate = np.sum(link.slide * (link.speed - self._carried()), axis=1)
        self.fields: dict[str, Any] = {
            "count": self.count,
            "base_count": self.bases,
            "anchor": links.anchors,
            "parent": self.parent,
            "joint": self.joint,
            "coordinate": self.coordinate,
            "velocity": self.velocity,
            "pivot": self._offset(self.parent, link.origin),
            "slide": self._local(self.parent, link.slide),
            "marker_count": len(markers),
            "marker": markers,
            "marker_link": self.marker_link,
            "marker_offset": self._offset(self.marker_link, system.markers.position[markers]),
            "marker_arm": Zeros(len(markers)),
            "frame_count": len(columns),
            "frame_link": self.frame_link,
            "frame_offset": self.frame_offset,
            "frame_column": columns,
            "frame_body": [0] * len(arrays.nodes) + list(range(1, system.bodies.count)),
            **dict.fromkeys(("cosine", "sine"), Zeros(self.spans[0].sum() + WIDTH)),
            **self._room("place", "speed", "arm", "bias", "acceleration", "articulated", "coupling", "demand"),
        }
        self.inertia = self._weigh()

    def _room(self, *names: str) -> dict[str, Zeros]:
        return dict.fromkeys(names, Zeros(self.count))

    def _local(self, links: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("lij,lj->li", self.axes[links], vectors)

    def _offset(self, links: np.ndarray, places: np.ndarray) -> np.ndarray:
        return self._local(links, places - self.link.origin[links])

    def _carried(self) -> np.ndarray:
        """The velocity that its parent alone would give each link's origin."""
        link, parent = self.link, self.parent
        return link.speed[parent] + _cross(link.omega[parent], link.origin - link.origin[parent])

    def _weigh(self) -> np.ndarray:
        """Set the masses and first moments. Returns each link's inertia about its origin."""
        system, arrays, of_rod = self.system, self.model.arrays, self.links.of_rod
        masses = np.concatenate((system.markers.mass[arrays.nodes], system.bodies.mass[1:]))
        first_moment, inertia = np.zeros((self.count, 3)), np.zeros((self.count, 3, 3))
        np.add.at(first_moment, self.frame_link, masses[:, None] * self.frame_offset)
        np.add.at(inertia, self.frame_link, _about_origin(masses, self.frame_offset))
        moments = system.bodies.inertia[1:].copy()
        if system.dimension == 3:  # with the inertia that keeps an idle spin at rest
            moments[:, 2] = system.mass[np.array(arrays.body_column[1:], int) + 5]
            inertia[list(of_rod.values()), 2, 2] = system.typical_mass * self.size[list(of_rod.values())] ** 2
        turned = self.axes[self.body_link] @ system.bodies.rotation[1:].transpose(0, 2, 1)
        np.add.at(inertia, self.body_link, turned * moments[:, None, :] @ turned.transpose(0, 2, 1))
        if rods := [segment for segment in self.model.assembly.segments if segment.row >= 0 and segment.mass]:
            columns = zip(*((rod.start, rod.end, rod.mass, rod.row) for rod in rods), strict=True)
            start, end, mass, row = map(np.array, columns)
            carriers = np.array([of_rod[number] for number in row.tolist()])
            chords = self._local(carriers, system.markers.position[end] - system.markers.position[start])
            inertia[carriers] -= _about_origin(mass / 6, chords)  # a uniform link has less than its halves at its ends
        self.fields |= {"mass": np.bincount(self.frame_link, masses, self.count), "first_moment": first_moment}
        return inertia

    def _layout(self, form: type[Reduced], state: np.ndarray, **fields: Any) -> Layout:
        size, (coordinates, velocities), joint = self.size[self.bases :], self.spans, self.joint[self.bases :]
        unit = np.concatenate((np.repeat(size, coordinates), np.repeat(size, velocities)))
        cap = np.repeat(np.where(joint == SLIDE, self.system.length, 1.0), coordinates)
        before_a_ball = int(np.append(joint == BALL, True).argmax())
        return Layout(form, state, unit, cap, before_a_ball, self.fields | fields)

    def planar(self) -> Layout:
        rates = np.where(self.joint == SLIDE, self.slide_rate, self.link.omega[:, 2])[self.bases :]
        return self._layout(
            Planar,
            np.concatenate((np.zeros(len(rates)), rates)),
            inertia=self.inertia[:, 2, 2],
            frame_angle=np.append(np.zeros(len(self.model.arrays.nodes)), self.system.bodies.angle[1:]),
            **self._room("turn", "angle", "gain", "drift"),
        )

    def spatial(self) -> Layout | None:
        if (hinges := self._hinges()) is None:
            return None
        link, system, arrays = self.link, self.system, self.model.arrays
        quaternions, balls = Rotation.from_matrix(self.axes.transpose(0, 2, 1)).as_quat(), self.joint == BALL
        quaternions *= np.where(quaternions[:, 3:] < 0, -1, 1)  # the ground's is +1
        coordinates, velocities = (np.zeros(span.sum()) for span in self.spans)
        rates = np.where(
            self.joint == HINGE, np.sum(link.axis * (link.omega - link.omega[self.parent]), 1), self.slide_rate
        )
        velocities[self.velocity[self.bases :]] = rates[self.bases :]
        coordinates[self.coordinate[balls, None] + np.arange(4)] = quaternions[balls]
        velocities[self.velocity[balls, None] + np.arange(3)] = self._local(np.arange(self.count), link.omega)[balls]
        own = system.state[np.array(arrays.body_coordinate[1:], int)[:, None] + np.arange(3, 8)]
        spin = np.column_stack((0 * own[:, :2], np.sin(own[:, 4] / 2), np.cos(own[:, 4] / 2)))
        whole = _relative(own[:, :4] * (-1, -1, -1, 1), spin)  # each body's quaternion times its spin
        shows_spin = balls & link.spins & ~self._is_round()
        return self._layout(
            Spatial,
            np.concatenate((coordinates, velocities)),
            inertia=self.inertia,
            mount=self.axes @ self.axes[self.parent].transpose(0, 2, 1),
            mount_quaternion=_relative(quaternions[self.parent], quaternions).ravel(),
            needs_sines=(shows_spin | (self.joint == HINGE)).any(),
            spins=link.spins,
            shows_spin=shows_spin,
            frame_quaternion=np.append(np.zeros(4 * len(arrays.nodes)), _relative(quaternions[self.body_link], whole)),
            **hinges,
            **self._room("axes", "ball_axes", "omega", "alpha", "swing", "rotary", "demand_moment"),
            quaternion=Zeros(4 * self.count),
        )

    def _is_round(self) -> np.ndarray:
        """Whether each link is symmetric about its third axis, with nothing off that axis or turning with it."""
        inertia = self.inertia
        uneven = abs(inertia[:, 0, 0] - inertia[:, 1, 1]) + abs(inertia[:, (0, 0, 1), (1, 2, 2)]).sum(axis=1)
        is_round = uneven <= _ON_THE_AXIS * np.trace(inertia, axis1=1, axis2=2)
        links = np.concatenate((self.frame_link, self.marker_link, self.parent))
        offsets = np.concatenate((self.frame_offset, self.fields["marker_offset"], self.fields["pivot"]))
        is_round[links[abs(offsets[:, :2]).sum(axis=1) > _ON_THE_AXIS * self.size[links]]] = False
        is_round[self.parent[self.joint != BALL]] = False
        return is_round

    def _hinges(self) -> dict[str, Any] | None:
        """The elastic rows that measure angles."""
        frame_of, of_hinge, found = self.model.arrays.marker_column, self.links.of_hinge, []
        for number, row in enumerate(self.model.assembly.rows):
            if row.kind is ANGLE:
                a, b = frame_of[row.markers[0]], frame_of[row.markers[1]]
                link = of_hinge.get((a, b), of_hinge.get((b, a)))
                if link is None or self.system.markers.arm[row.operands["axis"]] @ self.link.axis[link] < 1 - 1e-12:
                    return None
                found.append((number, link, self.system.rows.gap[number], 1 if (a, b) in of_hinge else -1))
        names = "hinge_row", "hinge_link", "hinge_gap", "hinge_sign"
        return {"hinge_count": len(found), **{name: [one[k] for one in found] for k, name in enumerate(names)}}
