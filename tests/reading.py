"""Small scenarios for the tests of input, files and commands."""

import pytest

from simdyn import ScenarioError
from simdyn.scenario.reader import read_scenario
from simdyn.scenario.source import Source

ROD = """\
title = "Rod"
[parameters]
L = 1.5
[points]
A = [0, 0]
B = ["L", -0.5]
[beams.rod]
points = ["A", "B"]
mass = 3.5
[supports]
A = "pin"
[run]
duration = 1
"""

# With no gravity and a unit mass, the final speed is the area under the history.
PUSHED = """\
gravity = 0
[parameters]
F = 1
n = 11
[points]
P = [0, 0]
[masses.block]
at = "P"
mass = 1
[loads.push]
at = "P"
force = ["F", 0]
history = "ramp.csv"
[run]
duration = 2
samples = "n"
"""
RAMP = "0,0\n1,3\n2,0\n"


def read(text, **overrides):
    return read_scenario(Source("rod.toml", text), overrides)


def edited(old, new, text=ROD):
    assert old in text
    return text.replace(old, new, 1)


def refusal(text, **overrides):
    with pytest.raises(ScenarioError) as caught:
        read(text, **overrides)
    return str(caught.value)
