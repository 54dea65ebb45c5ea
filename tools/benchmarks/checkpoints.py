"""What checkpoints cost, and how soon a million points or sites are resumed."""

from collections.abc import Iterator
from pathlib import Path

import h5py

from benchmarks.harness import INPUTS, Row, run, trophic

PLANE = INPUTS / "planes" / "two-predator.ini"
LATTICE = INPUTS / "lattices" / "plant-large.ini"
DEFAULT_INTERVAL = 60


def cost(what: str, source: Path, *flags: str) -> Row:
    """Crowds checkpoints into a short run, and compares one with the default interval."""
    interval = 0.1
    start_up = trophic(
        "run", source, "-o", "result.h5", "--force", "--wall-time=00:00.001", *flags,
        ranks=2, status=75,
    ).seconds
    plain = run(source, *flags, ranks=2).seconds
    crowded = run(source, *flags, f"--run.checkpoint_every={interval}", ranks=2).seconds
    each = max(crowded - plain, 0) / max((plain - start_up) / interval, 1)
    share = 100 * each / DEFAULT_INTERVAL
    return Row(f"checkpoints of {what}, on 2 ranks", share, "% of the run", at_most=2)


def resumption(what: str, markers: str, source: Path, *flags: str) -> Row:
    """The whole of a `resume` that has one point or generation left to compute."""
    run(source, *flags, ranks=2)
    with h5py.File("result.h5", "r+") as file:
        file[markers][(-1,) * file[markers].ndim] = 0
    seconds = trophic("resume", "result.h5").seconds
    return Row(f"resuming {what}, on 1 rank", seconds, "s", at_most=5)


def measure() -> Iterator[Row]:
    coarse = ["--grid.d=linspace(0, 0.15, 50)", "--grid.h=linspace(2.5, 3.5, 50)"]
    yield cost("a plane", PLANE, *coarse)
    yield cost("a plane followed across its rows", PLANE, *coarse, "--sweep.follow=d")
    yield cost("a 1000 x 1000 lattice", LATTICE, "--run.duration=200")
    # Orbits that diverge at once fill the file soonest.
    yield resumption("a 1000 x 1000 plane", "checkpoint/points", PLANE, "--initial.x=1e200")
    yield resumption(
        "a 1000 x 1000 lattice of 11 snapshots", "checkpoint/generations",
        LATTICE, "--run.duration=10", "--lattice.snapshot_every=1",
    )
