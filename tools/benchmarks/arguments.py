"""Each shipped phase plane, slow-fast limit, persistence check and fit, against a trivial run."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import INPUTS, PROGRAM, Row, timed

FOLDERS = "phase-planes", "slow-fast", "persistence", "fits"


def seconds(source: Path) -> float:
    return timed([PROGRAM, "run", source, "-o", "result.h5", "--force"]).seconds


def measure() -> Iterator[Row]:
    for folder in FOLDERS:
        start_up = sorted(seconds(INPUTS / "trajectories" / "malthus.ini") for _ in range(3))[1]
        for source in sorted((INPUTS / folder).glob("*.ini")):
            # A grid shows a progress bar, and so has no bound.
            bound = None if "[grid]" in source.read_text() else 10
            what = f"{folder}/{source.stem}: time over that of a trivial run"
            yield Row(what, seconds(source) / start_up, "times", at_most=bound)
