"""A damaged file is repaired, or refused with the cause."""

import random
import shutil
from pathlib import Path

import h5py
import pytest

from driver import assert_same_bits, datasets, run, summary, trophic
from faults import LONG, STUDIES, flip_byte, flip_value

SMALL = {
    "sweep": ["--grid.d=list(0, 0.1)", "--grid.h=linspace(2.5, 3.5, 3)"],
    "followed": ["--grid.d=linspace(0, 0.15, 4)", "--grid.h=list(3, 3.1)"],
    "lattice": ["--run.duration=20", "--lattice.rows=6", "--lattice.columns=7"],
    "trajectory": ["--run.transient=0", "--run.duration=10", "--trajectory.sample_every=0.5"],
}
RESULT = Path("result.h5")


def small(kind="sweep"):
    return run(STUDIES[kind], *SMALL[kind])


def refusal(verbs=("resume", "show"), ranks=1):
    """The one message that all these commands give, having left the file as it was."""
    before = RESULT.read_bytes()
    messages = set()
    for verb in verbs:
        told = trophic(verb, RESULT, status=2, ranks=ranks).stderr.splitlines()
        (message,) = [line for line in told if line.startswith("trophic: ")]
        messages.add(message)
    assert len(messages) == 1 and RESULT.read_bytes() == before
    return messages.pop()


@pytest.mark.parametrize(
    "kind, places",
    [
        ("sweep", {"lyapunov": (0, 1, 2), "regime": (1, 0), "checkpoint/points": (1, 2)}),
        ("followed", {"x_max": (0, 1, 0), "checkpoint/ends": (1, 2, 1, 0), "period": (1, 3, 1)}),
    ],
)
def test_damaged_points_are_computed_again(kind, places):
    whole = small(kind)
    for dataset, index in places.items():
        flip_value(dataset, index)
    found = summary()
    assert (found["status"], found["damaged"]) == ("partial", 3)
    assert trophic("export", RESULT).stdout.count("pending") == 3
    assert "3 of the stored points failed the checksum" in trophic("resume", RESULT, ranks=2).stderr
    assert_same_bits(whole, datasets())


@pytest.mark.parametrize(
    "dataset, index",
    [("y", (7,)), ("x_section", (2,)), ("distance", (20,)), ("checkpoint/orbit_ending", (0, 1))],
)
def test_a_damaged_trajectory_is_computed_again(dataset, index):
    whole = small("trajectory")
    flip_value(dataset, index)
    found = summary()
    assert (found["status"], found["damaged"]) == ("partial", 1)
    assert "failed the checksum" in trophic("resume", RESULT).stderr
    assert_same_bits(whole, datasets())


@pytest.mark.parametrize("dataset, index", [("input/text", ()), ("h", (1,))])
def test_a_damaged_input_or_axis_is_refused(dataset, index):
    small()
    flip_value(dataset, index)
    assert f"{dataset}: it does not match its checksum" in refusal()


def test_a_truncated_file_is_refused():
    small()
    content = RESULT.read_bytes()
    for length, cause in [(len(content) - 1, "truncated"), (999, "truncated"), (0, "not an HDF5")]:
        RESULT.write_bytes(content[:length])
        assert cause in refusal()


def test_a_newer_format_is_refused():
    small()
    with h5py.File(RESULT, "r+") as file:
        file.attrs["format_version"] = 1000
    assert "format_version is 1000, newer than" in refusal(["resume", "show", "export", "plot"])


def test_a_file_that_is_not_ours_is_refused():
    with h5py.File(RESULT, "w") as file:
        file["regime"] = [1, 2]
    assert "not a trophic result" in refusal(["resume"], ranks=2)
    RESULT.write_text("time,x\n0,1\n")
    assert "not an HDF5 file" in refusal()


@pytest.mark.parametrize("kind", SMALL if LONG else ["sweep"])
def test_no_flipped_byte_gives_a_wrong_result(kind):
    whole = small(kind)
    shutil.copy(RESULT, "whole.h5")
    used = [place for place, byte in enumerate(RESULT.read_bytes()) if byte]
    for place in random.Random(kind).sample(used, 100 if LONG else 4):
        shutil.copy("whole.h5", RESULT)
        flip_byte(RESULT, place)
        done = trophic("resume", RESULT, status=None)
        if done.returncode == 0:
            assert_same_bits(whole, datasets())
        else:
            assert done.returncode == 2 and done.stderr.startswith(f"trophic: {RESULT}: "), place
