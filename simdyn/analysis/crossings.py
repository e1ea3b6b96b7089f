"""Edges that pass through each other. The gaps of features miss that where no corner lies inside a solid."""

import numpy as np

from ..model.elements.contact import touching_pairs
from ..model.multibody import Multibody
from ..model.shapes import Shape
from ..scenario.polygons import crossing_depth
from .block import Block

_MOST_TESTS = 200_000  # of two pieces, for each pair and block: the many chords of a curve get fewer samples


def crossing_depths(model: Multibody, block: Block, samples: slice) -> np.ndarray:
    """By feature; the first of each pair stands for it."""
    features, chosen = model.assembly.features, np.arange(block.count)[samples]
    depths = np.zeros(len(features))
    for first, second, own in (pair for _, pair in touching_pairs(model.assembly)):
        if tests := len(first.lines) * len(second.lines) * bool(own):
            some = chosen[:: -1 - tests * len(chosen) // _MOST_TESTS]
            markers = [marker for k in own for marker in (features[k].marker_a, features[k].marker_b)]
            lines = (_placed(model, block, some, shape, markers) for shape in (first, second))
            depths[own[0]] = crossing_depth(*lines) - first.chord_error - second.chord_error
    return depths


def _placed(model: Multibody, block: Block, samples: np.ndarray, shape: Shape, markers: list[int]) -> np.ndarray:
    """Its straight pieces by sample. One of the markers tells where its body is."""
    assembly = model.assembly
    marker = next(marker for marker in markers if assembly.markers[marker].body == shape.body)
    arms = shape.lines - assembly.bodies[shape.body].center - assembly.markers[marker].local
    turned = arms @ block.by_sample("rotation")[samples, shape.body][:, None]
    return (block.by_sample("position")[samples, marker][:, None, None] + turned)[..., :2]
