"""Closed forms to compare results with, in SI units. The solver never uses them.

A cable hangs from (0, 0) to (span, rise), with y up; weights and loads are positive downward.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ellipk

__all__ = [
    "Cable",
    "catenary",
    "cubic_parabola",
    "elastic_catenary",
    "harmonic_oscillator",
    "parabola",
    "pendulum_period",
    "taut_rope",
]


@dataclass(frozen=True)
class Cable:
    """A hanging curve. `vertical_forces` are those with which its two ends are held up."""

    span: float
    rise: float
    horizontal_force: float
    vertical_forces: tuple[float, float]
    _height: Callable[[np.ndarray], np.ndarray] = field(repr=False)

    def y(self, x: ArrayLike) -> np.ndarray:
        """The height above the first end."""
        return self._height(np.asarray(x, float))

    @property
    def sag(self) -> float:
        """The distance below the chord at mid-span."""
        return float(self.rise / 2 - self.y(self.span / 2))

    @property
    def largest_force(self) -> float:
        return math.hypot(self.horizontal_force, max(map(abs, self.vertical_forces)))


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not value > 0:
            raise ValueError(f"{name} must be positive, not {value:g}")


def _root_of_rising(function: Callable[[float], float], guess: float) -> float:
    """The positive root of a function that rises through zero."""
    low = high = guess
    while function(low) > 0:
        low /= 2
    while function(high) < 0:
        high *= 2
    return brentq(function, low, high, xtol=1e-300, rtol=1e-15) if low < high else low


def catenary(span: float, length: float, weight: float, rise: float = 0.0) -> Cable:
    """A chain that does not stretch, under a `weight` per length."""
    _require_positive(span=span, weight=weight, **{"length less the chord": length - math.hypot(span, rise)})
    level_length = math.sqrt(length**2 - rise**2)
    radius = span / 2 / _root_of_rising(lambda u: math.sinh(u) / u - level_length / span, 1.0)
    vertex = span / 2 - radius * math.atanh(rise / length)
    first = weight * radius * math.sinh(vertex / radius)

    def height(x: np.ndarray) -> np.ndarray:
        return 2 * radius * np.sinh(x / (2 * radius)) * np.sinh((x - 2 * vertex) / (2 * radius))

    return Cable(span, rise, weight * radius, (first, weight * length - first), height)


def elastic_catenary(span: float, length: float, weight: float, EA: float, rise: float = 0.0) -> Cable:
    """A cable of an unstretched `length`, under a `weight` per unstretched length."""
    _require_positive(span=span, length=length, weight=weight, EA=EA)

    def place(pull: float, lift: float, s: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        vertical = weight * s - lift
        x = pull * s / EA + pull / weight * (np.arcsinh(vertical / pull) + np.arcsinh(lift / pull))
        return x, s * (vertical - lift) * (0.5 / EA + 1 / (np.hypot(pull, vertical) + np.hypot(pull, lift)))

    def lift_for(pull: float) -> float:
        reach = weight * length + EA * abs(rise) / length
        return brentq(
            lambda lift: place(pull, lift, length)[1] - rise,
            -2 * reach,
            2 * reach,
            xtol=1e-300,
            rtol=1e-15,
            maxiter=500,
        )

    pull = _root_of_rising(lambda pull: float(place(pull, lift_for(pull), length)[0]) - span, weight * span)
    lift = lift_for(pull)

    def height(x: np.ndarray) -> np.ndarray:
        low, high = np.full(x.shape, -length), np.full(x.shape, 2 * length)
        for _ in range(60):
            middle = (low + high) / 2
            is_short = place(pull, lift, middle)[0] < x
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return place(pull, lift, low)[1]

    return Cable(span, rise, pull, (lift, weight * length - lift), height)


def _funicular(
    span: float, rise: float, pull: float, reactions: tuple[float, float], moment: Callable[[np.ndarray], np.ndarray]
) -> Cable:
    """A cable hangs below its chord by the moment of a simple beam under the same loads, over its pull."""
    shift = pull * rise / span
    return Cable(
        span, rise, pull, (reactions[0] - shift, reactions[1] + shift), lambda x: rise * x / span - moment(x) / pull
    )


def parabola(span: float, sag: float, load: float, rise: float = 0.0) -> Cable:
    """A weightless cable under a `load` per span."""
    _require_positive(span=span, sag=sag, load=load)
    half = load * span / 2
    return _funicular(span, rise, load * span**2 / (8 * sag), (half, half), lambda x: load * x * (span - x) / 2)


def cubic_parabola(span: float, sag: float, load: float, rise: float = 0.0, peak: str = "both") -> Cable:
    """A weightless cable under wedges of load per span, which reach `load` at the ends that `peak` names.

    With `"both"` they start from zero at mid-span; with `"first"` or `"second"`, at the other end.
    """
    _require_positive(span=span, sag=sag, load=load)
    total = load * span / 2
    if peak == "both":
        middle = load * span**2 / 24
        return _funicular(
            span, rise, middle / sag, (total / 2, total / 2), lambda x: middle * (1 - abs(2 * x / span - 1) ** 3)
        )
    if peak not in ("first", "second"):
        raise ValueError(f'peak must be "both", "first" or "second", not {peak!r}')

    def moment(x: np.ndarray) -> np.ndarray:
        share = x / span if peak == "second" else 1 - x / span
        return load * span**2 / 6 * share * (1 - share**2)

    first = total / 3 if peak == "second" else 2 * total / 3
    return _funicular(span, rise, load * span**2 / (16 * sag), (first, total - first), moment)


def taut_rope(
    span: float, horizontal_force: float, load: float, at: float, weight: float = 0.0, rise: float = 0.0
) -> Cable:
    """A rope so flat that its `weight` counts per span, with a single `load` at x = `at`."""
    _require_positive(span=span, horizontal_force=horizontal_force)

    def moment(x: np.ndarray) -> np.ndarray:
        return weight * x * (span - x) / 2 + load * np.minimum(x * (span - at), at * (span - x)) / span

    reactions = weight * span / 2 + load * (span - at) / span, weight * span / 2 + load * at / span
    return _funicular(span, rise, horizontal_force, reactions, moment)


def harmonic_oscillator(
    t: ArrayLike, mass: float, stiffness: float, damping: float = 0.0, x0: float = 0.0, v0: float = 0.0
) -> np.ndarray:
    """The free displacement at the times `t`, for any damping: below, at or beyond critical."""
    _require_positive(mass=mass)
    times, decay = np.asarray(t, float), damping / (2 * mass)
    root = np.sqrt(complex(decay**2 - stiffness / mass))
    rest = -np.expm1(-2 * root * times) / (2 * root) if root else times
    return (np.exp((root - decay) * times) * (x0 + (v0 + (decay - root) * x0) * rest)).real


def pendulum_period(length: float, amplitude: float = 0.0, gravity: float = 9.81) -> float:
    """The exact period for an `amplitude` in radians. A rigid pendulum's `length` is its inertia about the pivot
    over its mass times the distance of its centre."""
    _require_positive(length=length, gravity=gravity)
    return float(4 * math.sqrt(length / gravity) * ellipk(math.sin(amplitude / 2) ** 2))
