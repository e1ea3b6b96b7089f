"""Local processes, and what happens when they or the sweep end early."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sweeping.trials import CountedJob, DeadlyJob, read_table, write_push

import simdyn
from simdyn.sweeping import journal, local

ARGUMENTS = ("sweep", "push.toml", "--vary", "F=1:6:6", "--take", "points/P/speed", "-o", "t.csv", "--jobs", 1)


@pytest.fixture
def push(command, monkeypatch):
    monkeypatch.setattr("simdyn.sweeping.sweep.Job", CountedJob)
    return write_push(".", area=4)


def logged():
    lines = Path("runs.log").read_text().splitlines()
    Path("runs.log").unlink()
    return lines


def speeds():
    return np.array([row["points/P/speed [m/s]"] for row in read_table("t.csv")], float)


def interrupt(command, after):
    add, added = journal.Journal.add, []

    def add_then_stop(*arguments):
        added.append(add(*arguments))
        if len(added) == after:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal.Journal, "add", add_then_stop)
        finished = command(*ARGUMENTS)
    assert finished.status == 130 and "the same command resumes" in finished.err
    return logged()


def test_work_is_shared_by_processes_that_end_with_the_sweep(push):
    simdyn.sweep(push, {"F": range(6)}, "time", jobs=2)
    pids = {int(line.split()[0]) for line in logged()}
    assert len(pids) == 2 and os.getpid() not in pids
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


@pytest.mark.parametrize("may_fork", [True, False], ids=["forked", "started afresh"])
def test_a_dead_worker_costs_only_its_own_run(push, monkeypatch, may_fork):
    if not may_fork:
        monkeypatch.setattr(local, "_may_fork", lambda: False)
    monkeypatch.setattr("simdyn.sweeping.sweep.Job", DeadlyJob)
    with pytest.warns(simdyn.SimdynWarning, match="died of signal 9"):
        table = simdyn.sweep(push, {"F": [13, 1, 2]}, "points/P/speed", jobs=1, output="t.csv")
    assert table.status == ["failed", "ok", "ok"]
    assert speeds() == pytest.approx([np.nan, 2, 4], nan_ok=True)

    monkeypatch.setattr("simdyn.sweeping.sweep.Job", CountedJob)
    simdyn.sweep(push, {"F": [13, 1, 2]}, "points/P/speed", jobs=1, output="t.csv")
    assert len(logged()) == 1 and speeds() == pytest.approx([26, 2, 4])


def test_an_interrupted_sweep_resumes(push, command):
    Path("t.csv").write_text("earlier")
    (pid,) = {int(line.split()[0]) for line in interrupt(command, after=4)}
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
    assert Path("t.csv").read_text() == "earlier"
    Path("t.csv.resume").write_bytes(Path("t.csv.resume").read_bytes()[:-9])  # as after a power cut
    finished = command(*ARGUMENTS)
    assert finished.status == 0 and "3 of 6 runs are done" in finished.err
    assert len(logged()) == 3 and speeds() == pytest.approx(2 * np.arange(1, 7))
    assert not Path("t.csv.resume").exists()


@pytest.mark.parametrize(("change", "factor"), [("scenario", 0.5), ("history", 5), ("take", 2)])
def test_rows_of_a_changed_sweep_are_not_reused(push, command, change, factor):
    interrupt(command, after=3)
    if change == "scenario":
        push.write_text(push.read_text().replace("mass = 2", "mass = 8"))
    if change == "history":
        write_push(".", area=10)
    assert command(*ARGUMENTS, *("--take", "time") * (change == "take")).status == 0
    assert len(logged()) == 6 and speeds() == pytest.approx(factor * np.arange(1, 7))


def test_a_script_needs_no_main_guard_even_with_threads(push):
    Path("script.py").write_text(
        "import threading, time, simdyn\n"
        "threading.Thread(target=time.sleep, args=(600,), daemon=True).start()\n"
        "print('started')\n"
        "print(simdyn.sweep('push.toml', {'F': [1, 2]}, 'points/P/speed', jobs=2)['points/P/speed'].round(6))\n"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(simdyn.__file__).parents[1])}
    finished = subprocess.run([sys.executable, "script.py"], env=environment, capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("started\n[2. 4.]\n", "")
