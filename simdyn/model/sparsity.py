"""The patterns of a system's matrix, and the groups in which its stiffness is probed."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, pairwise

import numpy as np

from ..kernels.compiler.struct import Zeros
from ..kernels.ldl import SHORT
from ..kernels.system import Matrix, Probes
from .graph import Graph
from .hubs import HUB_ROWS, HubRows, hub_rows
from .ordering import Pattern, band, minimum_degree, runs

_MANY_FRAMES = 100
_LONG_BAND = 300  # frames: with fewer, minimum degree is soon found
_MANY_LOOPS = 50  # a mesh has so many; a chain or a tree has short columns in any order


@dataclass
class Sparsity:
    """A frame is a node or a body: a run of columns, named by its first."""

    frames: dict[int, range]
    entry_row: np.ndarray  # of each marker that a row acts on, but for those of the ground
    entry_frame: np.ndarray
    value_row: np.ndarray  # of each value of J
    value_column: np.ndarray
    value_is_lean: np.ndarray  # whether the matrix of a model with masses everywhere needs it
    row_count: int
    mass: np.ndarray
    couplings: np.ndarray  # pairs of columns that a link's mass couples
    coupling_mass: np.ndarray
    has_impulses: bool  # whether blows or drives can cause any
    read_frames: list[list[int]]  # that a force of the motion acts on or reads
    is_balanced: np.ndarray | None = None  # by row: whether its forces on the frames have no resultant and no moment

    @cached_property
    def frames_of_rows(self) -> list[list[int]]:
        frames, first = self.entry_frame.tolist(), np.searchsorted(self.entry_row, np.arange(self.row_count + 1))
        return [frames[start:end] for start, end in pairwise(first.tolist())]

    def _graph(self, is_present: np.ndarray) -> Graph:
        """As `neighbour_frames`, by the frames' numbers."""
        return self._whole_graph if is_present.all() else self._graph_of(is_present[self.entry_row])

    @cached_property
    def _whole_graph(self) -> Graph:
        return self._graph_of(slice(None))

    def _graph_of(self, entries: np.ndarray | slice) -> Graph:
        read = np.repeat(np.arange(len(self.read_frames)), [len(frames) for frames in self.read_frames])
        frames = np.append(self.entry_frame[entries], np.fromiter(chain.from_iterable(self.read_frames), int))
        groups = np.append(self.entry_row[entries], self.row_count + read)
        return Graph.of_groups(len(self.frames), groups, self._frame_of[frames])

    def neighbour_frames(self, is_present: np.ndarray) -> dict[int, set[int]]:
        if is_present.all():
            return self._all_neighbours
        return self._neighbours(is_present)

    @cached_property
    def _all_neighbours(self) -> dict[int, set[int]]:
        return self._neighbours(np.ones(self.row_count, bool))

    def _neighbours(self, is_present: np.ndarray) -> dict[int, set[int]]:
        neighbours = {frame: {frame} for frame in self.frames}
        for frames in (*compress(self.frames_of_rows, is_present.tolist()), *self.read_frames):
            for frame in frames:
                neighbours[frame].update(frames)
        return neighbours

    @cached_property
    def _is_rigid(self) -> np.ndarray:
        return np.bincount(self.value_row, self.value_is_lean, self.row_count) > 0

    @cached_property
    def _has_values(self) -> np.ndarray:
        return np.bincount(self.value_row, minlength=self.row_count) > 0

    @cached_property
    def _hub_rows(self) -> HubRows:
        if self.is_balanced is None or self._busiest <= HUB_ROWS:
            return HubRows({}, {})
        return hub_rows(self.frames_of_rows, np.flatnonzero(self._is_rigid).tolist(), self.is_balanced)

    @cached_property
    def _is_mesh(self) -> bool:
        if len(self.frames) < _MANY_FRAMES:
            return False
        loops = self._whole_graph.edges - len(self.frames)
        return loops >= _MANY_LOOPS or self._busiest > HUB_ROWS

    @cached_property
    def _busiest(self) -> int:
        """The most rows that act on one column."""
        return int(np.bincount(self.value_column).max(initial=0))

    def _by_unknowns(self, is_full: bool, is_present: np.ndarray, used: np.ndarray, hubs: HubRows) -> Pattern:
        columns = len(self.mass)
        neighbours: list[set[int]] = [set() for _ in range(columns + self.row_count)]
        gradients = zip((columns + self.value_row[used]).tolist(), self.value_column[used].tolist(), strict=True)
        waits = ((columns + row, column) for row, hub in hubs.late.items() for column in self.frames[hub])
        for a, b in (*gradients, *waits, *self.couplings.tolist()):
            neighbours[a].add(b)
            neighbours[b].add(a)
        for frame, others in self.neighbour_frames(is_present).items() if is_full else ():
            block = {column for other in others for column in self.frames[other]}
            for column in self.frames[frame]:
                neighbours[column] |= block - {column}
        return minimum_degree(neighbours, columns, {columns + row: self.frames[hub] for row, hub in hubs.early.items()})

    def _by_frames(self, condensed: np.ndarray) -> Pattern:
        """The full pattern, with the `condensed` rows first."""
        columns, others = len(self.mass), np.delete(np.arange(self.row_count), condensed)
        ordered, rest = np.append(np.arange(columns), columns + others), self._as_band(others) or self._as_mesh(others)
        size, leading = columns + self.row_count, np.arange(len(condensed))
        place = np.empty(size, np.int64)
        place[ordered], place[columns + condensed] = rest.place + len(condensed), leading
        own = place[columns + self.value_row] < len(condensed)
        keys = np.append(
            leading * (size + 1), place[columns + self.value_row[own]] * size + place[self.value_column[own]]
        )
        keys.sort()
        keys = keys[np.diff(keys, prepend=-1) > 0]
        first = np.append(np.searchsorted(keys, leading * size), len(keys) + rest.first)
        return Pattern(place, first, np.append(keys % size, rest.index + len(condensed)))

    def _as_band(self, rows: np.ndarray) -> Pattern | None:
        """The columns and these rows, one frame after another along a slender structure. None for any other."""
        graph, count = self._whole_graph, len(self.frames)
        if count < _LONG_BAND or len(self.couplings) or (turn := graph.along_band()) is None:
            return None
        first_turn, last_turn = np.full(self.row_count, count), np.full(self.row_count, -1)
        np.minimum.at(first_turn, self.entry_row, turns := turn[self._frame_of[self.entry_frame]])
        np.maximum.at(last_turn, self.entry_row, turns)
        return band(
            np.append(turn[self._frame_of], last_turn[rows]),
            np.append(graph.earliest(turn)[self._frame_of], first_turn[rows]),
        )

    def _as_mesh(self, rows: np.ndarray) -> Pattern:
        """The columns and these rows, by minimum degree. Rows on the same frames are ordered as one."""
        columns, hubs = len(self.mass), self._hub_rows
        number = {frame: number for number, frame in enumerate(self.frames)}
        neighbours = [{number[other] for other in self._all_neighbours[frame] if other != frame} for frame in number]
        for a, b in np.unique(self._frame_of[self.couplings], axis=0).tolist() if len(self.couplings) else ():
            if a != b:
                neighbours[a].add(b)
                neighbours[b].add(a)
        groups = defaultdict(list)
        for row in rows.tolist():
            frames = self.frames_of_rows[row] + ([hubs.late[row]] if row in hubs.late else [])
            groups[frozenset(frames), hubs.early.get(row), None if frames else row].append(columns + row)
        excused = {}
        for group, (awaited, hub, _) in enumerate(groups, len(number)):
            neighbours.append({number[frame] for frame in awaited})
            for other in neighbours[group]:
                neighbours[other].add(group)
            if hub is not None:
                excused[group] = (number[hub],)
        members: list[range | list[int]] = [*self.frames.values(), *groups.values()]
        unknowns = np.fromiter(chain(*members), int)
        rest = minimum_degree(neighbours, len(number), excused).in_postorder()
        sizes = np.array([len(group) for group in members])
        return rest.expanded(np.searchsorted(np.sort(unknowns), unknowns), sizes)

    @cached_property
    def _frame_of(self) -> np.ndarray:
        """By column: its frame's number."""
        (starts, sizes), numbers = self._spans, np.empty(len(self.mass), int)
        numbers[runs(starts, sizes)] = np.repeat(np.arange(len(sizes)), sizes)
        return numbers

    @cached_property
    def _spans(self) -> tuple[np.ndarray, np.ndarray]:
        """By frame: its first column, and how many it has."""
        return np.fromiter(self.frames, int), np.fromiter(map(len, self.frames.values()), int)

    @cached_property
    def uncondensed(self) -> Matrix:
        """The full pattern of a model without sites, with every row after its columns."""
        return self.matrix(True, np.ones(self.row_count, bool), np.zeros(0, bool), may_condense=False)

    def matrix(self, is_full: bool, is_present: np.ndarray, is_linked: np.ndarray, may_condense: bool = True) -> Matrix:
        """The full pattern also holds J'J and the stiffness; the lean one only the mass and the rigid rows.

        In the full pattern of a large mesh, the elastic rows stand first: see `kernels/large/assembly.py`.
        """
        columns = len(self.mass)
        size = columns + self.row_count
        used = (self.value_is_lean | is_full) & is_present[self.value_row]
        rows = columns + self.value_row[used]
        if is_full and not len(is_linked) and self._is_mesh:
            pattern = self._by_frames(np.flatnonzero(~self._is_rigid & self._has_values & may_condense))
        else:
            pattern = self._by_unknowns(
                is_full, is_present, used, HubRows({}, {}) if len(is_linked) else self._hub_rows
            )
        entries = len(pattern.index)
        value_slot = np.full(len(used), entries)  # one spare entry takes the values that are not needed
        value_slot[used] = pattern.slots(rows, self.value_column[used])
        mass = np.zeros(entries)
        mass[pattern.first[pattern.place[:columns]]] = self.mass
        np.add.at(mass, pattern.slots(*self.couplings.T), self.coupling_mass)
        has_contact_problems = len(is_linked) > 0 or self.has_impulses
        reference = np.empty(size)
        reference[pattern.place] = np.where(np.arange(size) < columns, 1.0, -1.0)
        return Matrix(
            size=size,
            place=pattern.place,
            first=pattern.first,
            index=pattern.index,
            **_short_targets(pattern),
            value_slot=value_slot,
            mass=mass,
            mass_count=np.count_nonzero(mass),
            mass_slot=np.flatnonzero(mass),
            mass_value=mass[mass != 0],
            is_linked=is_linked,
            value=Zeros(entries + 1),
            **dict.fromkeys(("base", "lower", "upper"), Zeros(entries + 1 if has_contact_problems else 0)),
            **dict.fromkeys(("kept_status", "lu_inverse"), Zeros(size if has_contact_problems else 0)),
            assembled=Zeros(entries),
            **dict.fromkeys(("stiffness", "skew"), Zeros(entries if is_full else 0)),
            reference=reference,
            **dict.fromkeys(("inverse", "status", "saved_status", "work", "right_side", "iterate"), Zeros(size)),
        )

    def probes(self, is_full: bool, is_present: np.ndarray, step: np.ndarray, coordinates: int) -> Probes:
        graph = self._graph(is_present) if is_full else Graph(np.zeros(1, int), np.zeros(0, int))
        (columns, width), others = self._spans, graph.other
        frames = np.argsort(columns[: graph.count])
        blocks = np.append(0, np.cumsum(width[others]))[graph.first]
        starts, lengths = (np.repeat(one[frames], width[frames]) for one in (blocks[:-1], np.diff(blocks)))
        group = runs(graph.colours(frames) * width.max(initial=0), width[frames])
        members = np.bincount(group)
        return Probes(
            count=np.count_nonzero(members),
            first=np.append(0, np.cumsum(members[members > 0])),
            column=np.argsort(group, kind="stable"),
            first_neighbour=np.append(0, np.cumsum(lengths)),
            neighbour=runs(columns[others], width[others])[runs(starts, lengths)],
            step=2.0 ** np.round(np.log2(step)),  # exact in binary, so that a coordinate moves by just that much
            saved_state=Zeros(coordinates),
            ahead=Zeros(len(self.mass)),
        )


def _short_targets(pattern: Pattern) -> dict[str, np.ndarray]:
    below = np.diff(pattern.first) - 1
    pairs = np.where(below <= SHORT, below * (below + 1) // 2, 0)
    first = np.cumsum(pairs) - pairs
    column = np.repeat(np.arange(len(pairs)), pairs)
    later, earlier = (entry[np.arange(len(column)) - first[column]] for entry in np.tril_indices(SHORT))
    unknown, start = np.argsort(pattern.place), pattern.first[column] + 1
    ends = (unknown[pattern.index[start + entry]] for entry in (later, earlier))
    return {"first_target": first, "target": pattern.slots(*ends)}
