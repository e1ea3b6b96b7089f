"""The constant model of a scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import repeat
from types import ModuleType
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..geometry.directions import up_direction
from ..geometry.inertia import Inertia, total_mass
from ..geometry.surfaces import surface_extent
from ..geometry.vectors import padded, perpendicular_part
from ..kernels import calls
from ..kernels.system import MOVING, System
from ..scenario.schema import PART_TABLES, Scenario, path_length, points_of
from ..scenario.text import Invalid
from .arrays import Arrays
from .assembly import Assembly, Element, RigidBody
from .elements.kinds import ELEMENTS
from .elements.load import Loading
from .mesh import stand_in_stiffnesses
from .quantities import add_further_forces
from .signals import SignalTable
from .stations import beams_struct

_CROWDED, _ALWAYS_KEPT = 1.5, 12  # linked sites, against those that touch
_BEAM_MODES = 12  # higher ones say more of the elements than of the beam
_TYPING = 2e-5  # of a beam's length


class Hinge(NamedTuple):
    """A plastic one."""

    beam: str
    s: float
    moment: float
    place: np.ndarray


class Multibody:
    """`link_lengths` gives those of the chains whose length the scenario leaves to be found.

    Without `stands_in`, massless beams keep the rigid length that the `given` scenario has for them.
    """

    def __init__(
        self, scenario: Scenario, link_lengths: Mapping[str, np.ndarray] | None = None, stands_in: bool = True
    ) -> None:
        self.given, self.stand_ins = scenario, stand_in_stiffnesses(scenario) if stands_in else {}
        if self.stand_ins:
            beams = {name: replace(scenario.beams[name], EA=EA) for name, EA in self.stand_ins.items()}
            scenario = replace(scenario, beams=scenario.beams | beams)
        self.scenario = scenario = _for_its_run(_straightened(scenario))
        self.hinges: list[Hinge] = []  # those of its collapse, once that is known
        self.link_lengths = {
            name: np.full(chain.links, (chain.length or path_length(scenario, chain.points)) / chain.links)
            for name, chain in scenario.chains.items()
        } | dict(link_lengths or {})
        self.assembly = assembly = _empty_assembly(scenario, self.link_lengths)
        self.elements = assembly.elements
        by_table = _add_elements(assembly)
        try:
            for table, elements in by_table.items():
                ELEMENTS[table].add_rows_of(assembly, elements)
        except Invalid as error:
            raise scenario.source.error((), f"in a drive or a moving support, {error}") from None
        add_further_forces(assembly)
        self.loading = Loading(assembly).add_all()
        for name in scenario.flexible_beams:
            assembly.part(name).decide_spin()
        self.arrays = Arrays(assembly, self.loading)
        self.beams = beams_struct(assembly, self.loading)
        springs = [name for name, one in scenario.springs.items() if not (one.direction or one.length == 0)]
        self.crushable_springs = springs, np.array([assembly.part(name).markers for name in springs], int)
        is_wanted = np.array([row.element.reports_gradients for row in assembly.rows], bool)
        is_wanted = np.repeat(is_wanted, np.diff(self.arrays.rows.first_entry))
        self.gradient_entries = np.flatnonzero(is_wanted).astype(np.int32)
        self._systems: dict[bool, System] = {}

    def system(self, is_full: bool = False) -> System:
        """A fresh system at the drawn state. Statics and implicit steps need the full pattern."""
        is_full |= self.arrays.augments
        if is_full not in self._systems:
            self._systems[is_full] = system = self.arrays.system(is_full)
            if system.rows.one_sided.any() or system.sites.count or self.assembly.threaded_rows:
                load_contact_kernels()
            if system.machines.count:
                _load_machine_kernels()
            if system.feedback.count:
                feedback_kernels()
            if system.flexible.count:
                _load_bending_kernels()
            if self.scenario.run.is_first_order:
                _make_first_order(system)
        return self._systems[is_full].copy()

    def working_room(self, is_full: bool) -> System:
        """As `system`, to measure with. Where that leaves the matrix alone, it is shared, being most of the memory."""
        known = self._systems.get(is_full | self.arrays.augments)
        if known is None or known.sites.count or known.flexible.has_mass:
            return self.system(is_full)
        return System.over(known.words.copy(), {"matrix": known.matrix, "probes": known.probes})

    def link(self, system: System, sites: np.ndarray) -> None:
        """Give these sites their entries in the system's matrix. Pivots must then be chosen anew.

        Those that have entries keep them, unless they have become so many that they slow the factors down.
        """
        old, wanted = system.matrix, (sites != 0) | self.arrays.first_links
        kept = wanted | (old.is_linked != 0)
        is_crowded = kept.sum() > _CROWDED * wanted.sum() + _ALWAYS_KEPT
        new, system.probes = self.arrays.linked(len(old.stiffness) > 0, wanted if is_crowded else kept)
        new.status[new.place], new.reference[new.place] = old.status[old.place], old.reference[old.place]
        new.softening, new.refinements, system.matrix = old.softening, old.refinements, new
        if system.flexible.has_mass:
            system.flexible.has_slots = 0
            calls.update_geometry(system)

    @cached_property
    def period(self) -> float:
        """The model's own scale of time."""
        return next(iter(self._systems.values())).period

    def knot_markers(self, chain: str) -> np.ndarray:
        return np.array(self.assembly.part(chain).knots)

    @cached_property
    def line_entries(self) -> dict[int, int]:
        """The entries of rows whose gradient results need, each with its place among them."""
        return {entry: place for place, entry in enumerate(self.gradient_entries.tolist())}

    @cached_property
    def beam_number(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.scenario.beams)}

    def links_of(self, chain: str) -> slice:
        """Its place among the links of all chains."""
        segments, first_link = self.assembly.segments_of[chain], int(self.beams.first_segment[-1])
        return slice(segments.start - first_link, segments.stop - first_link)

    def mass_matrix(self, system: System) -> sparse.csr_array:
        """At the system's state, on which it depends where a flexible beam has mass."""
        if not system.flexible.has_mass:
            return self._constant_mass
        matrix = system.matrix
        unknown = np.argsort(matrix.place)
        lines = unknown[matrix.index[matrix.mass_slot]]
        columns = unknown[np.searchsorted(matrix.first, matrix.mass_slot, side="right") - 1]
        halves = np.where(lines == columns, 0.5, 1.0) * matrix.mass_value
        triangle = sparse.csr_array((halves, (lines, columns)), shape=(system.velocities,) * 2)
        return sparse.csr_array(triangle + triangle.T)

    @cached_property
    def _constant_mass(self) -> sparse.csr_array:
        arrays = self.arrays
        links = sparse.coo_array((arrays.coupling_mass, tuple(arrays.couplings.T)), shape=(arrays.velocities,) * 2)
        return sparse.csr_array(sparse.diags_array(arrays.mass) + links + links.T)

    @cached_property
    def _column_owners(self) -> np.ndarray:
        owners = np.empty(self.arrays.velocities, object)
        for node in self.arrays.nodes:
            owners[self.arrays.frames[self.arrays.marker_column[node]]] = self.assembly.markers[node].owner
        for body, column in zip(self.assembly.bodies[1:], self.arrays.body_column[1:], strict=True):
            owners[self.arrays.frames[column]] = body.name
        return owners

    def moved_by(self, move: np.ndarray, share: float = 1e-6) -> list[str]:
        """The points, chains and rigid parts that a move by column shifts by a share of the most, most first."""
        distance = np.nan_to_num(abs(move) * self.arrays.column_scale)
        columns = np.argsort(-distance, kind="stable")[: np.count_nonzero(distance > share * distance.max(initial=0))]
        return list(dict.fromkeys(self._column_owners[columns]))

    def held_by(self, rows: Iterable[int]) -> list[str]:
        """The parts that rows belong to or act on."""
        names = (name for row in map(self.assembly.rows.__getitem__, rows) for name in row.element.names(row))
        return [name for name in dict.fromkeys(names) if name != "ground"]


def _add_elements(assembly: Assembly) -> dict[str, list[Element]]:
    """With their bodies, and the masses at their points. Returns them by table."""
    scenario, by_table = assembly.scenario, {}
    for table, kind in ELEMENTS.items():
        entries = getattr(scenario, table)
        by_table[table] = elements = list(map(kind, repeat(assembly), entries, entries.values()))
        assembly.elements.update(zip(zip(repeat(table), entries), elements, strict=True))
    for table in PART_TABLES:
        assembly.parts.update(zip(getattr(scenario, table), by_table[table], strict=True))
    for element in assembly.parts.values():
        element.add_bodies()
        if (mass := element.mass_at_point()) is not None:
            for point in points_of(element.given):
                assembly.point_masses.setdefault(point, []).append(mass)
    return by_table


def _make_first_order(system: System) -> None:
    """What is prescribed moves nothing then, but stands as a displacement. The kernels see to the signals that vary."""
    signals, markers = system.signals, system.markers
    of_ground = np.add.outer(markers.signal[markers.kind == MOVING], np.arange(3))
    prescribed = np.union1d(system.rows.signal, of_ground)
    signals.acceleration[prescribed], signals.value[prescribed] = signals.value[prescribed], 0.0
    signals.is_first_order = 1


def _load_bending_kernels() -> None:
    from ..kernels.bending.calls import load

    load()


def load_contact_kernels() -> None:
    """Only models with contacts, cables or impulses wait for them."""
    from ..kernels.contact.calls import load

    load()


def _load_machine_kernels() -> None:
    from ..kernels.machines.calls import load

    load()


def feedback_kernels() -> ModuleType:
    """Only models with forces of the motion wait for them."""
    from ..kernels.feedback import calls

    calls.load()
    return calls


def _for_its_run(scenario: Scenario) -> Scenario:
    run, flexible = scenario.run, scenario.flexible_beams
    if run.type == "collapse":  # elasticity, and so all that is imposed, has no bearing on it
        beams = {name: replace(beam, EI=None, EA=None, elements=1) for name, beam in flexible.items()}
        return replace(scenario, beams=scenario.beams | beams)
    if run.type == "modes" and not run.modes and any(total_mass(beam, 1.0) for beam in flexible.values()):
        return replace(scenario, run=replace(run, modes=_BEAM_MODES))
    return scenario


def _straightened(scenario: Scenario) -> Scenario:
    """Puts inner points that typing has left just off a straight beam onto it.

    In space such a kink would give the beam a spin of its own, with next to no inertia.
    """
    moved: dict[str, tuple[float, ...]] = {}
    for beam in scenario.beams.values() if scenario.dimension == 3 else ():
        if len(beam.points) > 2:
            first, *inner, last = (np.array(scenario.points[point]) for point in beam.points)
            length = np.linalg.norm(last - first)
            kinks = [perpendicular_part(place - first, (last - first) / (length + 1e-300)) for place in inner]
            if 1e-14 * length < max(map(np.linalg.norm, kinks)) < _TYPING * length:
                moved |= dict(zip(beam.points[1:-1], map(tuple, np.subtract(inner, kinks).tolist()), strict=True))
    return replace(scenario, points=scenario.points | moved) if moved else scenario


def _empty_assembly(scenario: Scenario, link_lengths: Mapping[str, np.ndarray]) -> Assembly:
    """With the model's own origin and length, so that its size and place do not matter."""
    places = [place for point, place in scenario.points.items() if scenario.parts_at[point]]
    for body in scenario.bodies.values():
        centers = [body.center, *(shape.center for shape in body.shapes)]
        places += [scenario.coordinates_of(center) for center in centers if center is not None]
    axes = list(zip(*places, strict=True))
    low, high = padded(list(map(min, axes))), padded(list(map(max, axes)))
    sizes = [float(np.linalg.norm(high - low)), *(float(lengths.sum()) for lengths in link_lengths.values())]
    for table in PART_TABLES:
        sizes += map(ELEMENTS[table].extent, repeat(scenario), getattr(scenario, table).values())
    tracks = {joint.along for joint in (*scenario.supports.values(), *scenario.joints.values()) if joint.normal}
    surfaces = (surface for name, surface in scenario.surfaces.items() if name not in tracks)  # a track is no way off
    sizes += [surface_extent(scenario, surface, (low + high) / 2) for surface in surfaces]
    length = max(sizes) or max((stop.gap for stop in scenario.stops.values()), default=0.0) or 1.0
    origin = (low + high) / 2 if max(abs(low).max(), abs(high).max()) > 2 * length else np.zeros(3)
    ground = RigidBody("ground", Inertia(0.0, origin, np.zeros((3, 3))), np.zeros(3), length, np.zeros(3))
    signals = SignalTable(scenario.run.horizon if scenario.run.type == "motion" else None, float(origin[0]))
    return Assembly(scenario, origin, length, up_direction(scenario), signals, link_lengths, [ground])
