"""A fill-reducing pivot order, and the pattern of the factors that it gives."""

import heapq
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
    queue = [(len(others), 1 << 60, unknown) for unknown, others in enumerate(neighbours) if not waits_for[unknown]]
    heapq.heapify(queue)
    place = [-1] * size
    order: list[int] = []
    while queue:
        degree, _, unknown = heapq.heappop(queue)
        others = neighbours[unknown]
        if place[unknown] >= 0 or degree != len(others):
            continue
        place[unknown] = len(order)
        order.append(unknown)
        for waiter in waiters[unknown] if unknown < first_waiting else ():
            waits_for[waiter] -= 1
        for other in others:
            theirs = neighbours[other]
            theirs |= others
            theirs.discard(other)
            theirs.discard(unknown)
            if not waits_for[other]:
                heapq.heappush(queue, (len(theirs), len(order), other))
    columns = [sorted([place[unknown], *(place[other] for other in neighbours[unknown])]) for unknown in order]
    index = np.fromiter((pivot for column in columns for pivot in column), np.int64)
    return Pattern(np.array(place, np.int64), np.cumsum([0, *map(len, columns)]), index)
