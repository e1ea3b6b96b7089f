"""A tree in space, of hinges, slides and balls."""

import math

from ..compiler.jit import inlined, inner, version_of
from ..compiler.lanes import fetch, flat
from ..kinematics import axes_of
from ..stepping import Stepper
from ..system import System
from ..vectors import ZERO, Axes, Vector, add, add_times, cross, dot, read_vector, sub, times, to_world
from .forces import NOTHING, Outside, apply_forces, set_audit
from .forms import BALL, HINGE, Spatial
from .motion import accelerate, advance_in, close_step, expand, new_family
from .rotations import (
    Quaternion,
    composed,
    crossed,
    less_outer,
    plus,
    product,
    read_quaternion,
    spun,
    symmetric,
    symmetric_inverse,
    to_local,
    transposed,
    write_quaternion,
)
from .trees import move_base, update_sines

_WORLD = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_NO_INERTIA = (ZERO, ZERO, ZERO)
_AHEAD = 12  # links


@inlined
def _fetch_inertia(tree: Spatial, link: int) -> None:
    """The processor does not foresee so many arrays."""
    fetch(flat(tree.articulated), 9 * link)
    fetch(flat(tree.coupling), 9 * link)
    fetch(flat(tree.rotary), 9 * link)
    fetch(flat(tree.demand), 3 * link)
    fetch(flat(tree.demand_moment), 3 * link)
    fetch(flat(tree.arm), 3 * link)
    fetch(flat(tree.bias), 3 * link)


@inlined
def _fetch_motion(tree: Spatial, link: int) -> None:
    fetch(flat(tree.inertia), 9 * link)
    fetch(flat(tree.axes), 9 * link)
    fetch(flat(tree.pivot), 3 * link)
    fetch(flat(tree.first_moment), 3 * link)
    fetch(flat(tree.place), 3 * link)
    fetch(flat(tree.speed), 3 * link)
    fetch(flat(tree.omega), 3 * link)


@inlined
def _frame_rate(tree: Spatial, link: int) -> tuple[Vector, Vector]:
    """A ball's angular velocity in its quaternion's axes, and the part that these follow."""
    omega = read_vector(tree.state, tree.coordinates + tree.velocity[link], 3)
    return omega, (omega[0], omega[1], 0.0 if tree.spins[link] else omega[2])


@inlined
def _turn_ball(tree: Spatial, link: int) -> tuple[Axes, Vector]:
    at, (local, followed) = tree.coordinate[link], _frame_rate(tree, link)
    axes = axes_of(tree.state, at)
    write_quaternion(tree.derivative, at, composed(read_quaternion(tree.state, at), (times(0.5, followed), 0.0)))
    tree.derivative[at + 4] = local[2] - followed[2]
    omega = to_world(axes, local)
    if tree.shows_spin[link]:
        tree.ball_axes[link] = axes
        axes = spun(axes, tree.cosine[at + 4], tree.sine[at + 4])
    return axes, omega


@inlined
def _move_link(tree: Spatial, link: int) -> tuple[Axes, Vector]:
    """Returns its axes and angular velocity."""
    parent, at, joint = tree.parent[link], tree.coordinate[link], tree.joint[link]
    axes, carried, rate = tree.axes[parent], tree.omega[parent], tree.state[tree.coordinates + tree.velocity[link]]
    arm, slip, omega = to_world(axes, tree.pivot[link]), ZERO, carried
    if joint == BALL:
        axes, omega = _turn_ball(tree, link)
    elif joint == HINGE:
        axes, tree.derivative[at] = spun(product(axes, tree.mount[link]), tree.cosine[at], tree.sine[at]), rate
        omega, tree.swing[link] = add_times(carried, rate, axes[2]), times(rate, cross(carried, axes[2]))
    else:
        along, tree.derivative[at] = to_world(axes, tree.slide[link]), rate
        arm, slip = add_times(arm, tree.state[at], along), times(rate, along)
    relative = add(cross(carried, arm), slip)
    tree.arm[link], tree.bias[link] = arm, cross(carried, add(relative, slip))
    tree.place[link], tree.speed[link] = add(tree.place[parent], arm), add(tree.speed[parent], relative)
    return axes, omega


@inlined
def _weigh(system: System, tree: Spatial, link: int, axes: Axes, omega: Vector) -> Vector:
    """Set the link's own inertia, and what its turning and its weight demand. Returns its first moment."""
    mass, first, gravity = tree.mass[link], to_world(axes, tree.first_moment[link]), system.gravity[0]
    rotary, (x, y, z) = symmetric(product(product(axes, tree.inertia[link]), transposed(axes))), first
    tree.axes[link], tree.omega[link], tree.rotary[link] = axes, omega, rotary
    tree.articulated[link] = ((mass, 0.0, 0.0), (0.0, mass, 0.0), (0.0, 0.0, mass))
    tree.coupling[link] = ((0.0, z, -y), (-z, 0.0, x), (y, -x, 0.0))
    tree.demand[link] = add_times(cross(omega, cross(omega, first)), -mass, gravity)
    tree.demand_moment[link] = sub(cross(omega, to_world(rotary, omega)), cross(first, gravity))
    return add_times(first, mass, tree.place[link])


@inner
def _move_links(system: System, tree: Spatial) -> Vector:
    """Returns the first moment of all mass."""
    first_moment = ZERO
    if tree.needs_sines:
        update_sines(tree)
    for base in range(tree.base_count):
        tree.acceleration[base] = move_base(system, tree, base)
        if base or tree.mass[0]:
            first_moment = add(first_moment, _weigh(system, tree, base, _WORLD, ZERO))
        else:
            tree.axes[0], tree.demand[0], tree.demand_moment[0] = _WORLD, ZERO, ZERO
    for link in range(tree.base_count, tree.count):
        if link + _AHEAD < tree.count:
            _fetch_inertia(tree, link + _AHEAD)
            _fetch_motion(tree, link + _AHEAD)
        axes, omega = _move_link(tree, link)
        first_moment = add(first_moment, _weigh(system, tree, link, axes, omega))
    return first_moment


@inlined
def _motion_at(tree: Spatial, link: int, offset: Vector) -> tuple[Vector, Vector, Vector]:
    """The arm, position and velocity of a point of a link."""
    arm = to_world(tree.axes[link], offset)
    return arm, add(tree.place[link], arm), add(tree.speed[link], cross(tree.omega[link], arm))


@inlined
def _hinge_gap(tree: Spatial, k: int) -> float:
    return tree.hinge_gap[k] + tree.hinge_sign[k] * tree.state[tree.coordinate[tree.hinge_link[k]]]


@inner
def _load_links(system: System, tree: Spatial) -> Outside:
    markers, rows, forces = system.markers, system.rows, tree.forces
    for k in range(tree.marker_count):
        marker, motion = tree.marker[k], _motion_at(tree, tree.marker_link[k], tree.marker_offset[k])
        tree.marker_arm[k], markers.position[marker], markers.velocity[marker] = motion
    for frame in range(tree.frame_count - system.bodies.count + 1, tree.frame_count):
        system.bodies.omega[tree.frame_body[frame]] = tree.omega[tree.frame_link[frame]]
    for k in range(tree.hinge_count):
        row, link, sign = tree.hinge_row[k], tree.hinge_link[k], tree.hinge_sign[k]
        rows.gap[row], rows.rate[row] = _hinge_gap(tree, k), sign * tree.state[tree.coordinates + tree.velocity[link]]
        forces.along[row] = tree.axes[link][2]
    outside = apply_forces(system, forces)
    for k in range(tree.marker_count):
        marker, link = tree.marker[k], tree.marker_link[k]
        force, moment = forces.force[marker], forces.moment[marker] if markers.body[marker] else ZERO
        tree.demand[link] = sub(tree.demand[link], force)
        tree.demand_moment[link] = sub(tree.demand_moment[link], add(moment, cross(tree.marker_arm[k], force)))
    return outside


@inlined
def _pass_inward(tree: Spatial, link: int) -> None:
    """Free the link's joint, and add what is left of its inertia and demand to its parent's.

    Its gain and drift take the place of its own M and p, which keeps a long tree within the cache. Of a ball,
    alpha = -(gain a + drift); of the others, the first two columns of the gain are as in the plane.
    """
    articulated, coupling, rotary = symmetric(tree.articulated[link]), tree.coupling[link], symmetric(tree.rotary[link])
    force, moment, parent, joint = tree.demand[link], tree.demand_moment[link], tree.parent[link], tree.joint[link]
    if joint == BALL:
        inverse = symmetric_inverse(rotary)
        gain, drift = product(inverse, coupling), to_world(inverse, moment)
        articulated = plus(articulated, -1.0, product(transposed(coupling), gain))
        force, moment, coupling, rotary = sub(force, to_local(coupling, drift)), ZERO, _NO_INERTIA, _NO_INERTIA
        tree.articulated[link], tree.demand[link] = gain, drift  # last, since Python reads them by reference
    else:
        if joint == HINGE:
            axis, swing = tree.axes[link][2], tree.swing[link]
            force, moment = add(force, to_local(coupling, swing)), add(moment, to_world(rotary, swing))
            push, twist = to_local(coupling, axis), to_world(rotary, axis)
            felt, load = dot(axis, twist), dot(axis, moment)
        else:
            axis = to_world(tree.axes[link], tree.slide[link])
            push, twist = to_world(articulated, axis), to_world(coupling, axis)
            felt, load = dot(axis, push), dot(axis, force)
        per_push, per_twist, load = times(1.0 / felt, push), times(1.0 / felt, twist), load / felt
        articulated, rotary = less_outer(articulated, push, per_push), less_outer(rotary, twist, per_twist)
        coupling = less_outer(coupling, twist, per_push)
        force, moment = add_times(force, -load, push), add_times(moment, -load, twist)
        tree.articulated[link], tree.demand[link] = (per_push, per_twist, axis), (load, 0.0, 0.0)
    articulated, arm, bias = symmetric(articulated), tree.arm[link], tree.bias[link]
    force, moment = add(force, to_world(articulated, bias)), add(moment, to_world(coupling, bias))
    tree.demand[parent] = add(tree.demand[parent], force)
    tree.demand_moment[parent] = add(tree.demand_moment[parent], add(moment, cross(arm, force)))
    if parent:  # the fixed ground's inertia does not matter
        shifted = plus(coupling, 1.0, crossed(arm, articulated))
        rotary = plus(rotary, 1.0, transposed(crossed(arm, transposed(coupling))))
        rotary = plus(rotary, 1.0, crossed(arm, transposed(shifted)))
        tree.articulated[parent] = symmetric(plus(tree.articulated[parent], 1.0, articulated))
        tree.coupling[parent] = plus(tree.coupling[parent], 1.0, shifted)
        tree.rotary[parent] = symmetric(plus(tree.rotary[parent], 1.0, rotary))


@inlined
def _pass_outward(tree: Spatial, link: int) -> None:
    parent, joint, gain, at = (
        tree.parent[link],
        tree.joint[link],
        tree.articulated[link],
        tree.coordinates + tree.velocity[link],
    )
    alpha = tree.alpha[parent]
    acceleration = add(add(tree.acceleration[parent], tree.bias[link]), cross(alpha, tree.arm[link]))
    if joint == BALL:
        alpha, (local, followed) = (
            times(-1.0, add(to_world(gain, acceleration), tree.demand[link])),
            _frame_rate(tree, link),
        )
        axes = tree.ball_axes[link] if tree.shows_spin[link] else tree.axes[link]
        change = sub(to_local(axes, alpha), cross(followed, local))
        tree.derivative[at], tree.derivative[at + 1], tree.derivative[at + 2] = change
    else:
        tree.derivative[at] = own = -tree.demand[link][0] - dot(gain[0], acceleration) - dot(gain[1], alpha)
        if joint == HINGE:
            alpha = add_times(add(alpha, tree.swing[link]), own, gain[2])
        else:
            acceleration = add_times(acceleration, own, gain[2])
    tree.acceleration[link], tree.alpha[link] = acceleration, alpha


@version_of(accelerate, Spatial)
def _accelerate(system: System, tree: Spatial, stepper: Stepper) -> None:
    first_moment, gravity = _move_links(system, tree), system.gravity[0]
    power, loss, force, moment = _load_links(system, tree) if tree.forces.is_used else NOTHING
    for link in range(tree.count - 1, tree.base_count - 1, -1):
        if link >= _AHEAD:
            _fetch_inertia(tree, link - _AHEAD)
        _pass_inward(tree, link)
    for link in range(tree.base_count, tree.count):
        _pass_outward(tree, link)
    force, moment = add_times(force, system.total_mass, gravity), add(moment, cross(first_moment, gravity))
    for base in range(tree.base_count):  # the ground supplies what a base needs
        needed = add(tree.demand[base], to_world(tree.articulated[base], tree.acceleration[base]))
        turning = add(tree.demand_moment[base], to_world(tree.coupling[base], tree.acceleration[base]))
        force, moment = add(force, needed), add(moment, add(turning, cross(tree.place[base], needed)))
        power += dot(needed, tree.speed[base])
    set_audit(tree, power, loss, force, moment)


@inlined
def _normalised(quaternion: Quaternion) -> Quaternion:
    shrink = 1.0 / math.sqrt(dot(quaternion[0], quaternion[0]) + quaternion[1] * quaternion[1])
    return times(shrink, quaternion[0]), shrink * quaternion[1]


@version_of(close_step, Spatial)
def _close_step(system: System, tree: Spatial, stepper: Stepper) -> float:
    twice = 0.0
    for link in range(tree.count):
        if tree.joint[link] == BALL:
            at = tree.coordinate[link]
            write_quaternion(stepper.state, at, _normalised(read_quaternion(stepper.state, at)))
        omega, speed = to_local(tree.axes[link], tree.omega[link]), to_local(tree.axes[link], tree.speed[link])
        twice += dot(speed, add_times(times(tree.mass[link], speed), 2.0, cross(omega, tree.first_moment[link])))
        twice += dot(omega, to_world(tree.inertia[link], omega))
    return 0.5 * twice


@inlined
def _orientation(tree: Spatial, link: int) -> Quaternion:
    """From the joints' own, so that it turns on without a jump of its sign."""
    at, joint = tree.coordinate[link], tree.joint[link]
    before = read_quaternion(tree.quaternion, 4 * tree.parent[link])
    if joint == BALL:
        before, at = _normalised(read_quaternion(tree.state, at)), at + 4
    elif joint == HINGE:
        before = composed(before, read_quaternion(tree.mount_quaternion, 4 * link))
    else:
        return before
    return composed(before, ((0.0, 0.0, math.sin(0.5 * tree.state[at])), math.cos(0.5 * tree.state[at])))


@version_of(expand, Spatial)
def _expand(system: System, tree: Spatial, stepper: Stepper) -> None:
    state, rows = system.state, system.rows
    _move_links(system, tree)
    for link in range(tree.count):
        write_quaternion(
            tree.quaternion, 4 * link, _orientation(tree, link) if link >= tree.base_count else (ZERO, 1.0)
        )
    for frame in range(tree.frame_count):
        link, body, column = tree.frame_link[frame], tree.frame_body[frame], tree.frame_column[frame]
        at, rate = system.bodies.coordinate[body] if body else column, system.coordinates + column
        _, position, velocity = _motion_at(tree, link, tree.frame_offset[frame])
        state[at], state[at + 1], state[at + 2] = position
        state[rate], state[rate + 1], state[rate + 2] = velocity
        if body:
            own = read_quaternion(tree.frame_quaternion, 4 * frame)
            write_quaternion(state, at + 3, composed(read_quaternion(tree.quaternion, 4 * link), own))
            state[rate + 3], state[rate + 4], state[rate + 5] = to_local(axes_of(state, at + 3), tree.omega[link])
            state[at + 7] = 0.0
    for k in range(tree.hinge_count):
        row = tree.hinge_row[k]
        state[rows.state[row]] = _hinge_gap(tree, k) + rows.offset[row]


@inner
def _advance(system: System, stepper: Stepper, form: Spatial, most_steps: float) -> int:
    return advance_in(system, stepper, form, most_steps)


FAMILY = new_family("spatial")
advance, _switch = FAMILY.export(_advance), FAMILY.switch()


@FAMILY.entry
def _enter(task: int, a: int, b: int, c: int, x: float, y: float) -> float:
    return _switch(task, a, b, c, x, y)
