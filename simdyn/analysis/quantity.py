"""What a result path is made from."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.model import Model
from .block import Block


class Quantity(NamedTuple):
    unit: str
    of: Callable[[Block], np.ndarray]


Quantities = dict[str, Quantity]


def in_plane(model: Model, vectors: np.ndarray) -> np.ndarray:
    """With as many coordinates as the scenario has."""
    return vectors[..., : model.scenario.dimension]


def turning(model: Model, vectors: np.ndarray) -> np.ndarray:
    """A number in the plane, a vector in space."""
    return vectors[..., 2] if model.scenario.dimension == 2 else vectors
