"""Signals, the wall time, locks, and files that are still being written."""

import csv
import os
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest

from driver import ENVIRONMENT, command, datasets, summary, trophic, write
from faults import ALWAYS, ENDLESS, PLANE, Launch, frozen, send, wait_for


@pytest.fixture
def start(own_folder):
    return ["run", write(PLANE), "-o", "result.h5", *ENDLESS]


@pytest.mark.parametrize(
    "number, ranks",
    [(signal.SIGUSR1, 1), (signal.SIGTERM, 1), (signal.SIGINT, 1), (signal.SIGUSR1, 3)],
)
def test_a_signal_stops_the_run_at_a_checkpoint(start, number, ranks):
    with Launch(*start, ALWAYS, ranks=ranks) as launch:
        launch.await_checkpoint().send_signal(number)
        told = launch.finish()
    assert launch.returncode == 75 and told.count("trophic resume result.h5") == 1
    assert 0 < summary()["done"] < 1 and not Path("result.h5.lock").exists()


def test_a_signal_to_one_rank_stops_them_all(start):
    with Launch(*start, ranks=2) as launch:
        wait_for(Path("result.h5").exists)
        send(launch.ranks()[-1:], signal.SIGTERM)
        assert "trophic resume result.h5" in launch.finish()
    assert launch.returncode == 75


def test_a_point_that_never_ends_does_not_hold_back_a_stop():
    source = write("""
        [model]
        file = MODELS/lorenz.ini
        [run]
        analysis = sweep
        duration = 1e9
        [grid]
        rho = list(0.5, 28)
    """)
    words = ["run", source, "-o", "it's slow.h5", "--wall-time", "00:00:01"]
    assert "trophic resume 'it'\\''s slow.h5'" in trophic(*words, status=75, timeout=60).stderr
    assert summary("it's slow.h5")["status"] == "partial"


def test_a_live_file_can_be_read_but_not_written(start):
    with Launch(*start, ALWAYS) as launch:
        launch.await_checkpoint()
        running = summary()
        assert (running["status"], running["damaged"]) == ("partial", 0)
        with frozen(launch.ranks()):
            Path("alias.h5").symlink_to("result.h5")
            for words in (["resume", "alias.h5"], [*start, "--force"]):
                assert "another run is writing it" in trophic(*words, status=2).stderr
            pending = summary()["regimes"]["pending"]
            rows = csv.DictReader(trophic("export", "result.h5").stdout.splitlines())
            assert sum(row["regime"] == "pending" for row in rows) == pending > 0
            assert np.count_nonzero(datasets()["regime"]) >= running["points"] - pending > 0
            trophic("plot", "result.h5")
            assert Path("result.png").stat().st_size > 0

    assert Path("result.h5.lock").exists()
    trophic("resume", "result.h5", "--wall-time", "00:00:00.001", status=75)


def test_a_sweep_takes_no_change_on_resume(start):
    trophic(*start, "--wall-time", "00:00:00.001", status=75)
    before = Path("result.h5").read_bytes()
    for setting in ("run.duration", "parameters.c"):
        told = trophic("resume", "result.h5", f"--{setting}=50000", status=2).stderr
        assert f"{setting} cannot change" in told
    assert "continue it with 'trophic resume'" in trophic(*start, status=2).stderr
    assert Path("result.h5").read_bytes() == before


def test_lone_processes_share_no_scratch_folder():
    """Open MPI would put them in one, and one's end would then make another's start fail."""
    Path("scratch").mkdir()
    Path("scratch").joinpath(f"ompi.{socket.gethostname().split('.')[0]}.{os.getuid()}").touch()
    environment = ENVIRONMENT | dict(TMPDIR=str(Path("scratch").resolve()))
    done = subprocess.run(command("run", "absent.ini"), env=environment, capture_output=True)
    assert done.returncode == 2 and len(list(Path("scratch").iterdir())) == 1
