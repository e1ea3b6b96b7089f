"""The closed forms, against the differential equations that they solve."""

import numpy as np
import pytest
from mechanics_tools import G, close, integrate
from scipy.integrate import quad

from simdyn import theory


@pytest.mark.parametrize("EA", [np.inf, 1e3, 1e9])
@pytest.mark.parametrize(("length", "rise"), [(10.001, 0), (12, 3), (200, -50), (51, 49.9)])
def test_a_catenary_is_in_equilibrium(length, rise, EA):
    cable = theory.catenary(10, length, 2, rise) if np.isinf(EA) else theory.elastic_catenary(10, length, 2, EA, rise)
    pull, lift = cable.horizontal_force, cable.vertical_forces[0]

    def rates(s, place):
        force = np.array([pull, 2 * s - lift])
        return force / np.hypot(*force) + force / EA

    x, y = integrate(rates, [0, 0], np.linspace(0, length, 9))
    close([x[-1], y[-1]], [10, rise])
    close(cable.y(x), y)
    close(sum(cable.vertical_forces), 2 * length)
    close(cable.largest_force, max(np.hypot(pull, lift), np.hypot(pull, 2 * length - lift)))


@pytest.mark.parametrize(
    ("cable", "load"),
    [
        (theory.parabola(10, 2, 3, rise=4), lambda x: 3),
        (theory.cubic_parabola(10, 2, 3, rise=4), lambda x: 3 * abs(x / 5 - 1)),
        (theory.cubic_parabola(10, 2, 3, rise=4, peak="first"), lambda x: 3 - 0.3 * x),
        (theory.cubic_parabola(10, 2, 3, rise=4, peak="second"), lambda x: 0.3 * x),
    ],
)
def test_a_cable_bends_with_its_load_per_span(cable, load):
    x, pull = np.linspace(0, 10, 9), cable.horizontal_force
    y, slope = integrate(lambda x, y: (y[1], load(x) / pull), [0, -cable.vertical_forces[0] / pull], x)
    close(cable.y(x), y)
    close([y[-1], 2 - y[4], cable.sag, pull * slope[-1]], [4, 2, 2, cable.vertical_forces[1]])


def test_a_taut_rope_kinks_under_its_load():
    cable = theory.taut_rope(10, 500, 20, at=3, weight=2, rise=1)
    x, lift = np.linspace(0, 10, 21), cable.vertical_forces[0]
    close(cable.y(x), (x**2 - lift * x + 20 * np.maximum(x - 3, 0)) / 500)
    close([cable.y(10), sum(cable.vertical_forces)], [1, 40])


@pytest.mark.parametrize(("stiffness", "damping"), [(8, 0), (8, 1), (8, 8), (8, 8 + 1e-12), (8, 100), (0, 3), (0, 0)])
def test_the_harmonic_oscillator(stiffness, damping):
    t = np.linspace(0, 5, 11)
    expected = integrate(lambda t, y: (y[1], -(stiffness * y[0] + damping * y[1]) / 2), [0.3, -1], t)[0]
    close(theory.harmonic_oscillator(t, 2, stiffness, damping, 0.3, -1), expected, 1e-9)


@pytest.mark.parametrize("amplitude", [0.01, 1, 3])
def test_the_period_of_a_pendulum(amplitude):
    quarter = quad(lambda angle: (G * (np.cos(angle) - np.cos(amplitude))) ** -0.5, 0, amplitude)[0]
    close(theory.pendulum_period(2, amplitude), 4 * quarter)
