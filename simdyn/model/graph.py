"""Which frames are neighbours, as arrays."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .ordering import runs

_SLENDER = 1.2  # entries of a band, against the edges that no order can do without


@dataclass(frozen=True)
class Graph:
    """The neighbours of one vertex after another. Each is among its own."""

    first: np.ndarray
    other: np.ndarray

    @classmethod
    def of_groups(cls, count: int, group: np.ndarray, member: np.ndarray) -> "Graph":
        """Where all members of a group are neighbours. The groups come in their order."""
        sizes = np.bincount(group)
        starts, sizes = (np.cumsum(sizes) - sizes)[group], sizes[group]
        keys = np.append(np.repeat(member * count, sizes) + member[runs(starts, sizes)], np.arange(count) * (count + 1))
        keys.sort()
        keys = keys[keys != np.append(-1, keys[:-1])]
        return cls(np.searchsorted(keys, np.arange(count + 1) * count), keys % max(count, 1))

    @property
    def count(self) -> int:
        return len(self.first) - 1

    @property
    def edges(self) -> int:
        return (len(self.other) - self.count) // 2

    def earliest(self, turn: np.ndarray) -> np.ndarray:
        """By vertex: the first turn among its neighbours."""
        return np.minimum.reduceat(turn[self.other], self.first[:-1])

    def along_band(self) -> np.ndarray | None:
        """Each vertex's turn in an order whose band holds little but the edges, if one is found."""
        links = sparse.csr_array((np.ones(len(self.other)), self.other.astype(np.int32), self.first.astype(np.int32)))
        turn = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))
        return turn if (turn - self.earliest(turn)).sum() <= _SLENDER * self.edges else None

    def colours(self, order: np.ndarray) -> np.ndarray:
        """Of the vertices in this order, from 1 on. No two of a colour have a neighbour in common."""
        first, other, colours = self.first.tolist(), self.other.tolist(), []
        seen_from = [0] * self.count  # the colours among each vertex's neighbours, as bits
        for vertex in order.tolist():
            taken, neighbours = 0, other[first[vertex] : first[vertex + 1]]
            for neighbour in neighbours:
                taken |= seen_from[neighbour]
            free = ~taken & (taken + 1)
            for neighbour in neighbours:
                seen_from[neighbour] |= free
            colours.append(free.bit_length())
        return np.array(colours, int)
