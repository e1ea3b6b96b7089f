"""A fill-reducing pivot order, and the pattern of the factors that it gives."""

from collections import defaultdict, deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_DENSE = 12  # neighbours


@dataclass(frozen=True)
class Pattern:
    """A lower triangle by columns, in pivot order; each column starts with its diagonal."""

    place: np.ndarray  # unknown -> pivot
    first: np.ndarray
    index: np.ndarray

    def slots(self, first_unknowns: np.ndarray, second_unknowns: np.ndarray) -> np.ndarray:
        """Where the entries between pairs of unknowns are stored."""
        i, j = self.place[first_unknowns], self.place[second_unknowns]
        return np.searchsorted(self._keys, np.minimum(i, j) * len(self.place) + np.maximum(i, j))

    @cached_property
    def _keys(self) -> np.ndarray:
        size = len(self.place)
        return np.repeat(np.arange(size) * size, np.diff(self.first)) + self.index

    def in_postorder(self) -> "Pattern":
        """The same fill, with each pivot right after the last that it depends on. Equal columns then lie together."""
        size, counts = len(self.place), np.diff(self.first)
        parents = np.where(counts > 1, np.append(self.index, 0)[self.first[:-1] + 1], size).tolist()
        below, end, new = [1] * (size + 1), [0] * size + [size], [0] * size
        for pivot, parent in enumerate(parents):
            below[parent] += below[pivot]
        for pivot in reversed(range(size)):
            new[pivot] = end[pivot] = end[parents[pivot]] - 1
            end[parents[pivot]] -= below[pivot]
        renamed = np.array(new)
        keys = np.sort(np.repeat(renamed * size, counts) + renamed[self.index])
        return Pattern(renamed[self.place], np.append(0, np.cumsum(counts[np.argsort(renamed)])), keys % size)

    def expanded(self, members: np.ndarray, sizes: np.ndarray) -> "Pattern":
        """Where each unknown stands for a group. `members` lists those of one group after another."""
        size_at = sizes[np.argsort(self.place)]
        start_at = np.cumsum(size_at) - size_at
        place = np.empty(len(members), np.int64)
        place[members] = runs(start_at[self.place], sizes)
        lines = runs(start_at[self.index], size_at[self.index])
        bounds = np.append(0, np.cumsum(size_at[self.index]))[self.first]
        starts = runs(bounds[:-1], size_at)
        counts = np.repeat(bounds[1:], size_at) - starts
        return Pattern(place, np.append(0, np.cumsum(counts)), lines[runs(starts, counts)])


def runs(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges from each start on, one after another."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def band(turn: np.ndarray, earliest: np.ndarray) -> Pattern:
    """Unknowns in the order of their turns, each with entries for all from the `earliest` turn of a neighbour on."""
    order, size = np.argsort(turn, kind="stable"), len(turn)
    pivots, place = np.arange(size), np.empty(size, np.int64)
    place[order] = pivots
    starts = np.minimum(np.searchsorted(turn[order], earliest[order]), pivots)
    columns = runs(starts, lengths := pivots + 1 - starts)
    index = np.repeat(pivots, lengths)[np.argsort(columns, kind="stable")]
    return Pattern(place, np.append(0, np.cumsum(np.bincount(columns))), index)


def minimum_degree(
    neighbours: list[set[int]], first_waiting: int, excused: Mapping[int, Collection[int]] | None = None
) -> Pattern:
    """Eliminate the unknown with the fewest neighbours, again and again. `neighbours` is used up.

    An unknown from `first_waiting` on must wait until all its original neighbours are gone, but for those `excused`.
    """
    size = len(neighbours)
    waits_for = [len(others) if unknown >= first_waiting else 0 for unknown, others in enumerate(neighbours)]
    waiters = [[other for other in others if other >= first_waiting] for others in neighbours[:first_waiting]]
    for waiter, some in (excused or {}).items():
        for other in neighbours[waiter].intersection(some):
            waits_for[waiter] -= 1
            waiters[other].remove(waiter)
    # Ties go to what was touched before the rest, oldest first. A chain is then worked from both ends in turn,
    # which keeps it banded and gives the processor two independent sequences of pivots.
    queues: defaultdict[int, deque[int]] = defaultdict(deque)  # at twice the degree; the untouched one higher
    for unknown, others in enumerate(neighbours):
        if not waits_for[unknown]:
            queues[2 * len(others) + 1].append(unknown)
    place, level = [-1] * size, 0
    counts: list[int] = []
    entries: list[int] = []
    while len(counts) < size:
        if not queues[level]:
            level += 1
            continue
        unknown = queues[level].popleft()
        others = neighbours[unknown]
        if place[unknown] >= 0 or level // 2 != len(others):
            continue
        alike = []  # those without further neighbours follow at no cost, which spares a dense block many rounds
        if len(others) > _DENSE:
            others.add(unknown)
            alike = [one for one in others if one != unknown and not waits_for[one] and neighbours[one] <= others]
            others.remove(unknown)
        gone = [unknown, *alike]
        for one in gone:
            others.discard(one)
            place[one] = len(counts)
            counts.append(len(others) + 1)
            entries.append(one)
            entries += others
            for waiter in waiters[one] if one < first_waiting else ():
                waits_for[waiter] -= 1
        for other in others:
            theirs = neighbours[other]
            theirs |= others
            theirs.discard(other)
            theirs.difference_update(gone)
            if not waits_for[other]:
                queues[2 * len(theirs)].append(other)
                level = min(level, 2 * len(theirs))
        for one in gone:
            neighbours[one].clear()
    pivots = np.array(place, np.int64)
    keys = np.repeat(np.arange(size), counts) * size + pivots[entries]
    return Pattern(pivots, np.cumsum([0, *counts]), np.sort(keys) % max(size, 1))
