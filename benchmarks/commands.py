"""What whole commands cost on large models.

    python benchmarks/commands.py [WORKLOAD ...]

Each is a process of its own, from its start to its end. Its CPU time and its peak memory are ratios to those of
importing SciPy, Numba and h5py. To measure another release, put its folder on PYTHONPATH.
Loading is also timed within a warm process, from a file and from a dict, since starting one would hide it.
"""

import argparse
import os
import sys
import tempfile
import tomllib
from collections.abc import Callable
from functools import partial
from math import cos, sin, tau
from pathlib import Path

from scoreboard import SIMDYN, Scoreboard, cost_of
from waiting import IMPORT


def _toml(**tables: dict[str, object]) -> str:
    def value(given: object) -> str:
        if isinstance(given, dict):
            return "{ " + ", ".join(f"{key} = {value(one)}" for key, one in given.items()) + " }"
        return repr(given)

    lines = ([f"[{name}]", *(f"{key} = {value(one)}" for key, one in table.items())] for name, table in tables.items())
    return "\n".join(line for table in lines for line in table) + "\n"


def frame(count: int, table: str = "beams") -> str:
    """A Warren girder under its own weight."""
    joints = count // 2 + 1
    pairs = [(i, j) for i in range(joints) for j in (i + 1, i + 2) if j < joints]
    weight = {"mass": 10} if table == "beams" else {}
    return _toml(
        points={f"P{i}": [i, 2 * (i % 2)] for i in range(joints)},
        **{table: {f"b{i}_{j}": {"points": [f"P{i}", f"P{j}"], **weight} for i, j in pairs}},
        supports={"P0": "pin", f"P{joints - 1}": "roller"},
        run={"type": "settle"},
    )


def net(side: int, run: str) -> str:
    """Steel wires with a mass at each knot, drawn flat and held all round."""
    knots = [(i, j) for i in range(side) for j in range(side)]
    inner = {(i, j) for i, j in knots if 0 < i < side - 1 and 0 < j < side - 1}
    wires = [((i, j), end) for i, j in knots for end in ((i + 1, j), (i, j + 1)) if inner & {(i, j), end}]
    name = "K{0[0]}_{0[1]}".format
    used = sorted({knot for wire in wires for knot in wire})
    return _toml(
        points={name(knot): [*knot, 0] for knot in used},
        bars={f"w{n}": {"points": [name(a), name(b)], "EA": 1e6} for n, (a, b) in enumerate(wires)},
        masses={f"m{name(knot)}": {"at": name(knot), "mass": 2} for knot in sorted(inner)},
        supports={name(knot): "pin" for knot in used if knot not in inner},
        run={"type": run},
    )


def hub(count: int) -> str:
    """A spinning wheel, with beams hinged to its rim."""
    rays = [(cos(tau * k / count), sin(tau * k / count)) for k in range(count)]
    rim = {f"R{k}": [x, y] for k, (x, y) in enumerate(rays)}
    return _toml(
        points={"O": [0, 0]} | rim | {f"T{k}": [2 * x, 2 * y] for k, (x, y) in enumerate(rays)},
        disks={"hub": {"center": "O", "points": list(rim), "radius": 1, "mass": 100}},
        beams={f"b{k}": {"points": [f"R{k}", f"T{k}"], "mass": 1} for k in range(count)},
        supports={"O": "pin"},
        initial={"angular_velocity": {"hub": 5}},
        run={"duration": 0.5},
    )


def _python(statement: str) -> tuple[str, ...]:
    return sys.executable, "-c", f"import simdyn; {statement}"


RUN = (*SIMDYN, "run", "model.toml", "-o", "result.h5")
WORKLOADS: dict[str, tuple[str, Callable[[], str], tuple[str, ...]]] = {
    "frame": ("simdyn run, a frame of 2000 beams", lambda: frame(2000), RUN),
    "net": ("simdyn run, a 40 x 40 net settles", lambda: net(40, "settle"), RUN),
    "modes": ("simdyn run, its modes", lambda: net(40, "modes"), RUN),
    "hub": ("simdyn run, 0.5 s of a hub with 500 beams", lambda: hub(500), RUN),
    "save": ("run and save, 10,000 beams", lambda: frame(10_000), _python("simdyn.run('model.toml').save('r.h5')")),
    "load": ("load, 2000 bars", lambda: frame(2000, "bars"), _python("simdyn.load('model.toml')")),
}


def time_loading(board: Scoreboard, title: str, path: Path, base: float) -> None:
    """Comes last, with its imports: a command's peak memory counts that of the process which starts it."""
    from growth import cpu_seconds

    import simdyn

    for what, source in (("a file", path), ("a dict", tomllib.loads(path.read_text()))):
        simdyn.load(source)
        seconds = min(cpu_seconds(partial(simdyn.load, source)) for _ in range(3))
        board.compare(f"{title}: warm, from {what}", seconds, base, "s", None)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=f"of {', '.join(WORKLOADS)}; all by default")
    chosen = parser.parse_args().workloads
    if unknown := [name for name in chosen if name not in WORKLOADS]:
        parser.error(f"there is no workload {unknown[0]}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    board, origin = Scoreboard(), Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("model.toml").write_text(net(12, "modes"))
        cost_of(*RUN)  # the kernels may have to be compiled
        base = min((cost_of(*IMPORT) for _ in range(3)), key=lambda cost: cost.cpu_seconds)
        for title, scenario, command in (WORKLOADS[name] for name in chosen or WORKLOADS):
            Path("model.toml").write_text(scenario())
            cost = cost_of(*command)
            board.compare(f"{title}: time", cost.cpu_seconds, base.cpu_seconds, "s", None)
            board.compare(f"{title}: memory", cost.megabytes, base.megabytes, "MB", None)
        if "load" in (chosen or WORKLOADS):
            title, scenario, _ = WORKLOADS["load"]
            Path("model.toml").write_text(scenario())
            time_loading(board, title, Path("model.toml"), base.cpu_seconds)
        os.chdir(origin)
    return board.finish()


if __name__ == "__main__":
    sys.exit(main())
