import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from reading import PUSHED, RAMP, ROD, edited

import simdyn

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(simdyn.__file__).parent.parent)}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and links")


@pytest.fixture(autouse=True)
def rod(command):
    Path("rod.toml").write_text(ROD)


@pytest.mark.parametrize("assignment", ["L=2", "L = 200 cm", "L=2,0", "'L=2\u00a0m'", "L=“2 m”", "L=3−1"])
def test_set_as_it_is_typed(command, assignment):
    assert command("run", "rod.toml", "--set", assignment).status == 0
    with simdyn.read("outputs/rod.h5") as result:
        assert result.parameters == {"L": 2}


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["rod.toml", "--set", "l=2"], 'Did you mean "L"'),
        (["rod.toml", "--set", "L"], "NAME=VALUE"),
        (["rod.toml", "--set", "L=1,500"], "decimals or thousands"),
        (["rod.toml", "--set", "L=2 kg"], "not a length"),
        (["rod.toml", "-o", "rod.toml"], "not replaced"),
        (["rod.toml", "-o", "."], "directory"),
        (["rod.toml", "-o", "rod.toml/r.h5"], "rod.toml"),
        (["rod"], 'Did you mean "rod.toml"'),
        (["."], "cannot be read"),
    ],
)
def test_bad_arguments_change_nothing(command, arguments, cause):
    finished = command("run", *arguments)
    assert finished.status == 2 and cause in finished.err
    assert os.listdir() == ["rod.toml"] and Path("rod.toml").read_text() == ROD


@posix_only
def test_links_and_pipes_stay_what_they_are(command):
    os.symlink("elsewhere.h5", "link.h5")
    os.mkfifo("pipe.h5")
    assert command("run", "rod.toml", "-o", "link.h5").status == 0
    assert command("run", "rod.toml", "-o", "pipe.h5").status == 2
    assert Path("link.h5").is_symlink() and Path("elsewhere.h5").is_file() and Path("pipe.h5").is_fifo()


def test_a_result_that_cannot_fit_is_refused(command):
    Path("rod.toml").write_text(ROD + 'samples = 10000000\n[chains.c]\npoints = ["A", "B"]\nlinks = 900000\n')
    finished = command("run", "rod.toml")
    assert finished.status == 2 and "limit" in finished.err
    with pytest.raises(simdyn.ScenarioError, match="limit of .* memory"):
        simdyn.run("rod.toml")


def test_a_failed_run_keeps_its_samples_beside_a_complete_result(command):
    command("run", "rod.toml")
    earlier = Path("outputs/rod.h5").read_bytes()
    Path("rod.toml").write_text(ROD + '[loads.F]\nat = "B"\nforce = ["sqrt(0.5 - t)", 0]\n')
    finished = command("run", "rod.toml")
    assert finished.status == 1 and "rod.incomplete.h5" in finished.err
    assert Path("outputs/rod.h5").read_bytes() == earlier
    with simdyn.read("outputs/rod.incomplete.h5") as result:
        assert result["time"][-1] == pytest.approx(0.5, abs=0.002)


def test_check_describes_without_writing(command):
    Path("rod.toml").write_text(edited("-0.5", "0"))
    finished = command("check", "rod.toml", "--set", "L=2")
    assert finished.status == 0 and os.listdir() == ["rod.toml"]
    assert "degrees of freedom: 1" in finished.out and "3.5 kg at [1, 0] m, inertia 1.16667" in finished.out


def start(*arguments, **variables):
    command = [sys.executable, "-m", "simdyn", *arguments]
    return subprocess.Popen(command, env=ENVIRONMENT | variables, stderr=subprocess.PIPE, text=True)


@posix_only
def test_a_kill_leaves_the_earlier_result_and_the_next_run_tidies_up(command):
    Path("pushed.toml").write_text(PUSHED)
    Path("ramp.csv").write_text(RAMP)
    command("run", "pushed.toml")
    earlier = Path("outputs/pushed.h5").read_bytes()
    with start("run", "pushed.toml", "--set", "n=2e6") as process:
        while process.poll() is None and not any(path.stat().st_size for path in Path("outputs").glob(".*")):
            time.sleep(0.01)
        process.kill()
    assert len(os.listdir("outputs")) == 2 and Path("outputs/pushed.h5").read_bytes() == earlier
    command("run", "pushed.toml")
    assert os.listdir("outputs") == ["pushed.h5"]


@posix_only
def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    with start("run", "rod.toml", NUMBA_CACHE_DIR=str(tmp_path / "empty")) as process:
        assert "compiling" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT and not process.stderr.read()


def test_help_needs_no_numpy():
    code = "import sys, simdyn.cli as cli; cli._parser().format_help(); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT).returncode == 0
