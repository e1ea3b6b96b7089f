"""What ten times the parts, or ten times the samples, cost.

    python benchmarks/growth.py [--largest 10000] [WORKLOAD ...]

Each workload is measured in a process of its own, after a small model has warmed it up. Times are CPU time, the best of
seven. The sizes of a motion take turns, so that a machine which is busy for a while slows them alike. The time per
evaluation is the difference between a long run and one of a single step. Memory is the peak of what Python and NumPy
allocate for loading and solving; for a model that settles also the growth of the resident memory, which includes what
SciPy's sparse solvers take.
"""

import argparse
import gc
import multiprocessing
import os
import resource
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from math import cos, radians, sin
from pathlib import Path
from typing import Any

from scoreboard import RSS_UNIT, SIMDYN, Scoreboard, cost_of

import simdyn

REPEATS = 7  # for every size, since the best of fewer would count a busy machine against the large one
LEAST_EVALUATIONS = 1000  # so that they outweigh what a run does only once
WITH_SETUP = "the same with set-up"  # shown, but no limit is set for it
Figures = dict[tuple[str, str], float]
"""By name and unit."""


def chain(links: int, dimension: int = 2) -> dict:
    """Links of 10 cm, let go 20 degrees from the vertical; in space also pushed sideways."""
    across, down = 0.1 * links * sin(radians(20)), -0.1 * links * cos(radians(20))
    return {
        "points": {"A": [0] * dimension, "B": [across, down] if dimension == 2 else [across, 0, down]},
        "chains": {"chain": {"points": ["A", "B"], "links": links, "mass_per_length": 1}},
        "supports": {"A": "pin"},
        "initial": {} if dimension == 2 else {"velocity": {"B": [0, 0.1, 0]}},
    }


def four_bars(bodies: int) -> dict:
    """Hanging cranks, each coupled to the next."""
    cranks = range(bodies // 2)
    rods = {f"crank{i}": [f"A{i}", f"B{i}"] for i in cranks}
    rods |= {f"coupler{i}": [f"B{i}", f"B{j}"] for i, j in pairwise(cranks)}
    return {
        "points": {f"A{i}": [i, 0] for i in cranks} | {f"B{i}": [i + 0.6, -0.8] for i in cranks},
        "beams": {name: {"points": ends, "mass": 1} for name, ends in rods.items()},
        "supports": {f"A{i}": "pin" for i in cranks},
    }


def catenary(links: int) -> dict:
    return {
        "points": {"A": [0, 0], "B": [10, 0]},
        "chains": {"chain": {"points": ["A", "B"], "links": links, "length": 12, "mass": 12}},
        "supports": {"A": "pin", "B": "pin"},
    }


def truss(bars: int) -> dict:
    """A Warren truss with a load on each upper joint."""
    joints = bars // 2 + 1
    return {
        "points": {f"P{i}": [i, 2 * (i % 2)] for i in range(joints)},
        "bars": {f"b{i}_{j}": [f"P{i}", f"P{j}"] for i in range(joints) for j in (i + 1, i + 2) if j < joints},
        "supports": {"P0": "pin", f"P{joints - 1}": "roller"},
        "loads": {f"F{i}": {"at": f"P{i}", "force": [0, -1000]} for i in range(1, joints, 2)},
    }


MOVING = {"chain": chain, "four-bars": four_bars, "spatial-chain": lambda links: chain(links, 3)}
SETTLING = {"catenary": catenary, "truss": truss}


def _once(work: Callable[[], Any]) -> float:
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def in_turns(works: list[Callable[[], Any]]) -> list[float]:
    """The least CPU time of each."""
    rounds = [[_once(work) for work in works] for _ in range(REPEATS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def cpu_seconds(work: Callable[[], Any]) -> float:
    return in_turns([work])[0]


def allocated_megabytes(work: Callable[[], Any]) -> float:
    gc.collect()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def moving(name: str, parts: int, duration: float, samples: int = 2) -> dict:
    return MOVING[name](parts) | {"run": {"duration": duration, "samples": samples}}


class Motion:
    """A model that runs for enough evaluations, and the same for a single step."""

    def __init__(self, name: str, size: int, folder: str) -> None:
        duration = 0.001
        while (many := _evaluations(long := simdyn.load(moving(name, size, duration)))) < LEAST_EVALUATIONS:
            duration *= min(8, 1.2 * LEAST_EVALUATIONS / many)
        short = simdyn.load(moving(name, size, 1e-6))
        self.many, self.few, self.document = many, _evaluations(short), moving(name, size, duration, samples=11)
        self.works = [
            partial(_evaluations, long),
            partial(_evaluations, short),
            partial(simdyn.load, self.document),
            partial(simdyn.run(self.document, progress=False).save, Path(folder, f"{size}.h5")),
        ]

    def figures(self, whole: float, once: float, loading: float, saving: float) -> Figures:
        return {
            ("time per evaluation", "µs"): 1e6 * (whole - once) / (self.many - self.few),
            (WITH_SETUP, "µs"): 1e6 * whole / self.many,
            ("memory", "MB"): allocated_megabytes(lambda: simdyn.run(self.document, progress=False)),
            ("loading", "s"): loading,
            ("saving", "s"): saving,
        }


def _evaluations(model: simdyn.Model) -> int:
    return simdyn.run(model, progress=False)["statistics/evaluations"]


def measure_motions(name: str, sizes: list[int]) -> list[Figures]:
    _evaluations(simdyn.load(moving(name, 10, 0.01)))
    with tempfile.TemporaryDirectory() as folder:
        motions = [Motion(name, size, folder) for size in sizes]
        times = [in_turns(list(works)) for works in zip(*(motion.works for motion in motions), strict=True)]
    return [motion.figures(*own) for motion, own in zip(motions, zip(*times, strict=True), strict=True)]


def measure_settling(name: str, size: int) -> Figures:
    def settle(parts: int = size) -> None:
        result = simdyn.run(SETTLING[name](parts) | {"run": {"type": "settle"}}, progress=False)
        if result["structure/indeterminacy"] or not all(check.passed for check in result.checks.values()):
            raise RuntimeError(f"the {name} of {parts} parts came out wrong: {result.warnings}")

    settle(12)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    settle()
    resident = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * RSS_UNIT / 1e6
    figures = {("settling with the rank", "s"): cpu_seconds(settle), ("memory", "MB"): allocated_megabytes(settle)}
    # A smaller model fits into what the process has freed before, and would seem to take nothing.
    return figures | ({("resident memory", "MB"): resident} if size >= 1000 else {})


def compare_sizes(board: Scoreboard, name: str, sizes: list[int]) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        if name in MOVING:
            measured, limit = pool.submit(measure_motions, name, sizes).result(), 12
        else:  # a process for each size, whose resident memory counts
            measured, limit = [pool.submit(measure_settling, name, size).result() for size in sizes], 15
    for (few, small), (many, large) in pairwise(zip(sizes, measured, strict=True)):
        for (what, unit), base in small.items():
            label = f"{name}, {many} / {few} parts: {what}"
            board.compare(label, large[what, unit], base, unit, None if what == WITH_SETUP else limit)


def compare_samples(board: Scoreboard, folder: Path, few: int = 100_000) -> None:
    text = (Path(__file__).parents[1] / "scenarios/pendulums/double_pendulum.toml").read_text(encoding="utf-8")

    def peak(samples: int) -> float:
        (folder / "long.toml").write_text(text.replace("[run]", f"[run]\nsamples = {samples}"), encoding="utf-8")
        return cost_of(*SIMDYN, "run", folder / "long.toml", "-o", folder / "long.h5").megabytes

    board.compare(f"simdyn run, {10 * few} / {few} samples: peak memory", peak(10 * few), peak(few), "MB", 1.5)


def main() -> int:
    known = [*MOVING, *SETTLING, "samples"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=f"of {', '.join(known)}; all by default")
    parser.add_argument("--largest", type=int, default=10_000, choices=(1000, 10_000), help="the most parts")
    options = parser.parse_args()
    if unknown := [name for name in options.workloads if name not in known]:
        parser.error(f"there is no workload {unknown[0]}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    board, sizes = Scoreboard(), [size for size in (100, 1000, 10_000) if size <= options.largest]
    with tempfile.TemporaryDirectory() as folder:
        pendulum = Path(__file__).parents[1] / "scenarios/pendulums/pendulum.toml"
        cost_of(*SIMDYN, "run", pendulum, "-o", Path(folder, "warm.h5"))  # compiling would hide every peak
        for name in options.workloads or known:
            if name == "samples":
                compare_samples(board, Path(folder))
            else:
                compare_sizes(board, name, sizes if name in MOVING else sizes[-2:])
    return board.finish()


if __name__ == "__main__":
    sys.exit(main())
