"""Against a real Dask scheduler and two workers, all on loopback."""

import dataclasses
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from sweeping.trials import CountedJob, DeadlyJob, read_table, write_push

import simdyn
from simdyn.sweeping import cluster
from simdyn.sweeping.job import Job

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def remote_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("cluster")


@pytest.fixture(scope="module")
def address(remote_folder):
    importable = os.pathsep.join(map(str, (Path(simdyn.__file__).parents[1], Path(__file__).parents[1])))
    environment = os.environ | {"PYTHONPATH": importable, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    announcement, processes = remote_folder / "scheduler.json", []

    def start(program, *arguments):
        line = [sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, *arguments]
        processes.append(subprocess.Popen(line, cwd=remote_folder, env=environment))

    try:
        start("dask_scheduler", "--port", "0", "--scheduler-file", announcement)
        while not (announcement.exists() and announcement.read_text().rstrip().endswith("\n}")):
            assert processes[0].poll() is None
            time.sleep(0.1)
        address = json.loads(announcement.read_text())["address"]
        for _ in range(2):
            start("dask_worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", remote_folder)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_both_workers_run_it_without_its_files(address, remote_folder, command, monkeypatch):
    class FilesVanish:
        def of(*arguments):
            shutil.rmtree("mine")
            return CountedJob.of(*arguments)

    monkeypatch.setattr("simdyn.sweeping.sweep.Job", FilesVanish)
    monkeypatch.setattr(cluster, "_MOST_SUBMITTED", 8)
    Path("mine").mkdir()
    finished = command(
        *("sweep", write_push("mine", area=4), "--vary", "F=1 N:12 N:12", "--take", "points/P/speed"),
        *("-o", "t.csv", "--scheduler", address),
    )
    assert finished.status == 0, finished.err
    assert [float(row["points/P/speed [m/s]"]) for row in read_table("t.csv")] == pytest.approx(2 * np.arange(1, 13))
    assert len({line.split()[0] for line in (remote_folder / "runs.log").read_text().splitlines()}) == 2


def test_a_bad_take_and_another_version_are_refused(address, tmp_path, monkeypatch):
    with pytest.raises(simdyn.ScenarioError, match='Did you mean "points/P/speed"'):
        simdyn.sweep(write_push(tmp_path, 4), {"F": [1, 2]}, "points/P/sped", scheduler=address)
    of = Job.of
    monkeypatch.setattr(Job, "of", lambda *arguments: dataclasses.replace(of(*arguments), version="0.0"))
    with pytest.raises(simdyn.ScenarioError, match="Install the same one"):
        simdyn.sweep(write_push(tmp_path, 4), {"F": [1, 2]}, "time", scheduler=address)


def test_a_run_that_kills_its_worker_is_a_row(address, tmp_path, monkeypatch):
    """Last of those that use the cluster, since it leaves only one worker."""
    monkeypatch.setattr("simdyn.sweeping.sweep.Job", DeadlyJob)
    monkeypatch.setattr(cluster, "_MOST_SUBMITTED", 1)
    with pytest.warns(simdyn.SimdynWarning, match="died"):
        table = simdyn.sweep(write_push(tmp_path, 4), {"F": [1, 13, 3]}, "points/P/speed", scheduler=address)
    assert table["points/P/speed"] == pytest.approx([2, np.nan, 6], nan_ok=True)


def test_no_scheduler_at_the_address(command):
    import dask

    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        finished = command("sweep", write_push(".", 4), "--vary", "F=1,2", "--take", "time", "--scheduler", address)
    assert finished.status == 2 and f"{address}: cannot reach a Dask scheduler" in finished.err
