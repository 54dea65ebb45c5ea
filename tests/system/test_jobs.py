"""The scripts in jobs/, on a real SLURM."""

import os
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest

from driver import ROOT, assert_same_bits, datasets, run, summary, write
from faults import ENDLESS, PLANE, STUDIES, frozen, markers, wait_for
from slurm import private_slurm

OFTEN = "[run]\ncheckpoint_every = 0.02"


@pytest.fixture(scope="module")
def slurm():
    with private_slurm() as cluster:
        yield cluster


def submit(slurm, script, *words, ranks, options=(), launcher=""):
    scratch = Path(f"scratch-{len(list(Path().glob('scratch-*')))}").resolve()
    scratch.mkdir()
    settings = f"--export=ALL,TROPHIC_LAUNCHER={launcher},TMPDIR={scratch}"
    script = ROOT / "jobs" / f"{script}.sbatch"
    return slurm("sbatch", "--parsable", f"--ntasks={ranks}", settings, *options, script, *words)


def writers(result):
    """The processes that have this file open."""
    found = set()
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if any(os.readlink(link) == str(result) for link in (process / "fd").iterdir()):
                found.add(int(process.name))
        except OSError:
            continue
    return found - {os.getpid()}


def is_warned(pid):
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").open())
    return int(status["ShdPnd"], 16) >> (signal.SIGUSR1 - 1) & 1


def await_end(slurm, job):
    ends = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")
    wait_for(lambda: slurm.job(job)["JobState"] in ends, 240, pause=1)
    return slurm.job(job)


def test_jobs_that_meet_their_time_limit_requeue_and_end_with_the_same_result(slurm):
    # Each must last some seconds, or it could end before it is held.
    plane = write(PLANE.replace("24)", "200)").replace("25)", "150)"), "plane.ini")
    lattice = write(STUDIES["lattice"].replace("6000", "100000"), "lattice.ini")
    for source in (plane, lattice):
        source.write_text(source.read_text().replace("[run]", OFTEN))
    wholes = {
        "a plane.h5": run(plane),
        "lattice.h5": run(lattice),
        "plane-1.h5": run(plane, "--parameters.c=0.39"),
    }
    submissions = [
        lambda: submit(slurm, "plane", plane, "-o", "a plane.h5", ranks=2),
        lambda: submit(slurm, "lattice", lattice, ranks=2, launcher="mpirun"),
        lambda: submit(slurm, "array", plane, "parameters.c", 0.3, 0.39, ranks=1,
                       options=["--array=1"]),
    ]
    jobs, ranks = [], []
    # The ranks are held still, as if they had hours to go, until their time is nearly up.
    with ExitStack() as held:
        for result, submission in zip(wholes, submissions):
            jobs.append(submission())
            wait_for(Path(result).exists)
            wait_for(lambda: markers(result))
            own = writers(Path(result).resolve())
            held.enter_context(frozen(own))
            ranks += own
        for job, minutes in zip(jobs, (2, 5, 2)):
            slurm("scontrol", "update", f"job={job}", f"TimeLimit={minutes}")
        assert len(ranks) == 5
        wait_for(lambda: all(map(is_warned, ranks)), pause=0.5)
        # With these limits a second start would soon be warned too.
        for job in jobs:
            slurm("scontrol", "update", f"job={job}", "TimeLimit=60")
    for job, (result, whole) in zip(jobs, wholes.items()):
        end = await_end(slurm, job)
        log = Path(end["StdOut"]).read_text()
        assert (end["JobState"], end["Restarts"]) == ("COMPLETED", "1"), log
        assert "stopped at a checkpoint" in log
        assert_same_bits(whole, datasets(result))


def test_a_cancelled_job_stops_for_good_and_its_file_is_resumed_only_on_request(slurm):
    source = write(PLANE)
    job = submit(slurm, "plane", source, *ENDLESS, ranks=1)
    wait_for(Path("input.h5").exists)
    slurm("scancel", job)
    end = await_end(slurm, job)
    assert (end["JobState"], end["Restarts"]) == ("CANCELLED", "0")
    assert summary("input.h5")["status"] == "partial"

    again = await_end(slurm, submit(slurm, "plane", source, ranks=1))
    assert again["ExitCode"] == "2:0" and "'input.h5' exists" in Path(again["StdOut"]).read_text()
    resumed = submit(slurm, "plane", "input.h5", "--wall-time=00:00:00.001", ranks=1)
    assert await_end(slurm, resumed)["ExitCode"] == "75:0"
