"""The arrays that describe a model in each form, and hold its present state."""

from ..compiler.struct import Floats, Ints, Matrices, Struct, Variable, Vectors
from ..stepping import Stepper

# How a link moves against its parent
HINGE, SLIDE, BALL = range(3)
# What an elastic row measures. A tree in space measures the angles of its hinges itself.
LENGTH, SHIFT, PLANAR_ANGLE, HINGE_ANGLE = range(4)
FACTOR_PARTS, JOINT_PARTS, JOINT_ROOM = 7, 14, 9  # a chain's numbers by link and by run; its runs and a zero
DISPLACED = -1  # what advancing returns where something else has changed the full state


class Forces(Struct):
    """All but gravity and the reactions, gathered at the markers."""

    is_used: int
    has_moments: int
    signal_is_linear: Ints  # in time, between two breaks
    moving_count: int
    moving: Ints  # markers of the ground
    spring_count: int  # plain springs and dampers between two markers
    only_axis: int  # where all of them lie and move along one axis; else -1
    anchor_count: int
    anchor: Ints  # their markers on the ground
    spring_start: Ints
    spring_end: Ints
    spring: Vectors  # stiffness, damping and free length
    row_count: int  # the other elastic rows
    row: Ints
    row_shape: Ints
    row_formula: Ints  # of a further force, or -1
    row_is_outside: Ints  # whether it is one of the `grounded`

    _: Variable
    line_segment: float  # the segment time for which `line` holds
    line: Vectors  # by signal: a time, and its value and rate then
    along: Vectors  # by row: its direction or axis
    force: Vectors  # by marker, with room for whole lanes
    moment: Vectors


class Reduced(Struct):
    """The state has the audit's states and the signals' integrals after its velocities, as the full one has."""

    coordinates: int
    velocities: int
    size: int
    forces: Forces

    _: Variable
    stepper: Stepper  # for its own states
    is_pending: int  # whether samples of its last step are still to be recorded
    acceleration_floor: float
    time: float
    state: Floats
    derivative: Floats
    handed_over: Floats  # the full coordinates and velocities that the stepper's state stands for


class Particles(Reduced):
    """Point masses, which supports may hold along the axes. The coordinates are those that are not held."""

    slot: Ints  # of each coordinate, among the numbers of all markers' vectors
    column: Ints
    mass: Floats
    per_mass: Floats
    gravity: Floats
    node_count: int  # those that weight or a support can act on
    node: Ints
    node_weight: Vectors  # along its free axes
    node_is_held: Vectors  # 1 or 0


class Tree(Reduced):
    """Links, each on one joint to an earlier one. The first are bases, which move with a marker of the ground.

    A link's origin lies in its joint. Its own vectors are given in its axes; those of the state are in the world's.
    """

    count: int
    base_count: int
    anchor: Ints  # by base: its marker, or -1
    parent: Ints
    joint: Ints
    coordinate: Ints
    velocity: Ints
    pivot: Vectors  # its origin in the parent's axes, before it slides
    slide: Vectors
    mass: Floats
    first_moment: Vectors
    marker_count: int  # that forces act on or read
    marker: Ints
    marker_link: Ints
    marker_offset: Vectors
    frame_count: int  # the nodes, then the bodies
    frame_link: Ints
    frame_offset: Vectors
    frame_column: Ints
    frame_body: Ints  # or 0

    _: Variable
    cosine: Floats  # by coordinate, with room for whole lanes
    sine: Floats
    place: Vectors
    speed: Vectors
    arm: Vectors  # from the parent's origin
    bias: Vectors  # what its origin's acceleration has beyond a + alpha x arm, of the parent
    acceleration: Vectors
    marker_arm: Vectors


class Planar(Tree):
    """A hinge's coordinate is its link's angle against the world, since the start."""

    inertia: Floats  # about its origin
    frame_angle: Floats  # at the start

    _: Variable
    turn: Vectors  # cosine, sine and angular velocity
    angle: Floats
    # With all that it carries, a link needs the force M a + H alpha + p and the moment H . a + J alpha + n.
    articulated: Vectors  # M: xx, xy and yy
    coupling: Vectors  # H and J
    demand: Vectors  # p and n
    gain: Vectors  # the joint's acceleration is -(gain . (a, alpha) + drift)
    drift: Floats


class Spatial(Tree):
    """A hinge turns about its link's third axis. A ball has a body's coordinates: a quaternion and a spin."""

    inertia: Matrices  # about its origin
    mount: Matrices  # a hinge's axes at the start, in its parent's
    mount_quaternion: Floats
    needs_sines: int
    spins: Ints  # whether a ball's spin is apart from its quaternion
    shows_spin: Ints  # whether that spin changes anything
    frame_quaternion: Floats  # a body's axes in its link's
    hinge_count: int  # the rows that measure a hinge's angle
    hinge_row: Ints
    hinge_link: Ints
    hinge_gap: Floats  # at the start
    hinge_sign: Floats

    _: Variable
    axes: Matrices
    ball_axes: Matrices  # without the spin, where that shows
    omega: Vectors
    alpha: Vectors
    swing: Vectors  # what a hinge's link has of alpha beyond its parent's and the joint's own
    # With all that it carries, a link needs the force M a + H' alpha + p and the moment H a + J alpha + n.
    articulated: Matrices
    coupling: Matrices
    rotary: Matrices
    demand: Vectors
    demand_moment: Vectors
    quaternion: Floats


class Chain(Reduced):
    """Rigid links with mass in the plane, from each knot to the next. The coordinates are all x, then all y.

    The line of knots is cut into eight equal runs, which lie side by side: a slot is 8 * (place in its run) + run.
    Each slot also has the link that starts there. Where a chain ends that one is blank, and so are the last knots.
    """

    slots: int
    column: Ints  # or -1
    mass: Floats  # with half of each of its links
    mobility: Floats  # one over that, but 0 where it is pinned
    is_link: Floats
    length: Floats
    sixth: Floats  # of a link's mass
    diagonal: Floats  # of T, as `tridiagonal.py` has it
    across: Floats  # one over `sixth`
    coupling: Floats  # with the link before: the mobility of the knot between
    pin_count: int
    pin_slot: Ints
    pin_node: Ints
    pin_marker: Ints  # of the ground
    marker_count: int  # that forces act on or read
    marker: Ints
    marker_slot: Ints

    _: Variable
    is_factored: int
    free: Floats  # each knot's acceleration without its links; x and y are `slots` apart, here and below
    along: Floats
    pull: Floats  # the right side, and then each link's force on its first knot
    factors: Floats
    joints: Floats  # the equations of the runs' first links
