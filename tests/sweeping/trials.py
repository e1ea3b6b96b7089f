"""Scenarios and jobs for the sweep tests, in a module that worker processes can import."""

import csv
import os
import signal
from pathlib import Path

from simdyn.sweeping.job import Job

THROW = """
title = "Throw"
gravity = "g"
[parameters]
g = "10 m/s^2"
v = "10 m/s"
angle = "45 deg"
m = "2 kg"
[points]
P = [0, 0]
[masses]
ball = { at = "P", mass = "m" }
[initial]
velocity.P = ["v*cos(angle)", "v*sin(angle)"]
[run]
duration = "2*v*sin(angle)/g"
samples = 11
"""

# The history's area is the impulse, so the final speed is area * F / m.
PUSH = """
gravity = 0
[parameters]
F = "1 N"
[points]
P = [0, 0]
[masses]
ball = { at = "P", mass = 2 }
[loads]
push = { at = "P", force = ["F", 0], history = "pulse.csv" }
[run]
duration = 3
samples = 4
"""


def write_push(folder, area):
    Path(folder, "pulse.csv").write_text(f"0,0\n1,{area}\n2,0\n")
    Path(folder, "push.toml").write_text(PUSH)
    return Path(folder, "push.toml")


def read_table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class DeadlyJob(Job):
    """Kills its own process where a parameter is 13."""

    def __call__(self, settings):
        if 13 in settings.values():
            os.kill(os.getpid(), signal.SIGKILL)
        return super().__call__(settings)


class CountedJob(Job):
    """Notes each run and its process in the file runs.log."""

    def __call__(self, settings):
        with open("runs.log", "a") as log:
            log.write(f"{os.getpid()} {settings}\n")
        return super().__call__(settings)
