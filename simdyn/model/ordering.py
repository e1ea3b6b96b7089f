"""A fill-reducing pivot order, and the pattern of the factors that it gives."""

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Pattern:
    """A lower triangle by columns, in pivot order; each column starts with its diagonal."""

    place: np.ndarray  # unknown -> pivot
    first: np.ndarray
    index: np.ndarray

    def slots(self, first_unknowns: np.ndarray, second_unknowns: np.ndarray) -> np.ndarray:
        """Where the entries between pairs of unknowns are stored."""
        size = len(self.place)
        i, j = self.place[first_unknowns], self.place[second_unknowns]
        keys = np.repeat(np.arange(size), np.diff(self.first)) * size + self.index
        return np.searchsorted(keys, np.minimum(i, j) * size + np.maximum(i, j))


def minimum_degree(neighbours: list[set[int]], first_waiting: int) -> Pattern:
    """Eliminate the unknown with the fewest neighbours, again and again. `neighbours` is used up.

    An unknown from `first_waiting` on must wait until all its original neighbours are gone.
    """
    size = len(neighbours)
    waits_for = [len(others) if unknown >= first_waiting else 0 for unknown, others in enumerate(neighbours)]
    waiters = [[other for other in others if other >= first_waiting] for others in neighbours[:first_waiting]]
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
        place[unknown] = len(counts)
        counts.append(len(others) + 1)
        entries.append(unknown)
        entries += others
        for waiter in waiters[unknown] if unknown < first_waiting else ():
            waits_for[waiter] -= 1
        for other in others:
            theirs = neighbours[other]
            theirs |= others
            theirs.discard(other)
            theirs.discard(unknown)
            if not waits_for[other]:
                queues[2 * len(theirs)].append(other)
                level = min(level, 2 * len(theirs))
        others.clear()
    pivots = np.array(place, np.int64)
    keys = np.repeat(np.arange(size), counts) * size + pivots[entries]
    return Pattern(pivots, np.cumsum([0, *counts]), np.sort(keys) % max(size, 1))
