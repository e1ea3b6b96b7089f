"""Tests on straight pieces in the plane."""

from collections.abc import Sequence

import numpy as np

_NO_AREA = 1e-12  # of the square of its size


def wedge(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def signed_area(corners: np.ndarray) -> float:
    """Positive where they run counter-clockwise."""
    arms = corners - corners[0]
    return float(wedge(arms, np.roll(arms, -1, axis=0)).sum()) / 2


def crossing_depth(first: np.ndarray, second: np.ndarray) -> float:
    """For two lists of pieces (n, 2 ends, coordinates): the most that one passes through one of the others.

    Further axes in front count cases, such as samples.
    """

    def depths(lines: np.ndarray, others: np.ndarray) -> np.ndarray:
        starts = lines[..., None, 0, :]
        chords = lines[..., None, 1, :] - starts
        along = chords / np.linalg.norm(chords, axis=-1, keepdims=True)
        near, far = (wedge(along, others[..., None, :, end, :] - starts) for end in (0, 1))
        return np.minimum(np.maximum(near, far), -np.minimum(near, far))

    if not (len(first) and len(second)):
        return 0.0
    return float(np.minimum(depths(first, second), depths(second, first).swapaxes(-1, -2)).max())


def outline_fault(places: Sequence[Sequence[float]]) -> str | None:
    corners = np.array(places)
    edges, size = np.stack((corners, np.roll(corners, -1, axis=0)), axis=1), np.ptp(corners, axis=0).max()
    if (np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1) <= _NO_AREA * size).any():
        return "two corners that follow each other lie at the same place. List each once; it closes by itself."
    if crossing_depth(edges, edges) > _NO_AREA * size:
        return "its edges cross each other. List the corners in their order round the body."
    return "its corners lie in one line. Use a beam." if abs(signed_area(corners)) <= _NO_AREA * size**2 else None


def depth_inside(places: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """How deep each place lies inside the polygon with these edges; 0 outside."""
    starts, ends = (edges[None, :, k] - places[:, None] for k in range(2))
    windings = np.arctan2(wedge(starts, ends), np.sum(starts * ends, axis=2)).sum(axis=1)
    chords = ends - starts
    shares = (-np.sum(starts * chords, axis=2) / np.sum(chords**2, axis=2)).clip(0, 1)
    return np.linalg.norm(starts + shares[..., None] * chords, axis=2).min(axis=1) * (abs(windings) > np.pi)
