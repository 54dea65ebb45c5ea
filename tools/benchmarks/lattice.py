"""The plant lattice beside plain C loops, and long-range dispersal beside SciPy.

The time of a generation is the difference between a long and a short run, so that starting,
compiling and writing the first and last snapshots count on neither side.
"""

import shutil
import time
from collections.abc import Callable, Iterator
from functools import partial

import h5py
import numpy as np
from scipy import ndimage, signal

from benchmarks.harness import INPUTS, Row, Timing, baseline, medians, run, timed, trophic

PLANT = INPUTS / "lattices" / "plant.ini"
SIDE = 1000
FIELD_MEGABYTES = 3 * 8e-6  # for each site
DEFAULT_CHECKPOINT_EVERY = 60

Job = Callable[[int], Timing]  # runs so many generations


def plant(generations: int, *flags: str, side: int = SIDE, ranks: int = 1) -> Timing:
    size = [f"--parameters.side={side}", f"--run.duration={generations}"]
    return run(PLANT, *size, "--lattice.snapshot_every=1000000", *flags, ranks=ranks)


def paces(*jobs: tuple[Job, int], rounds: int = 3) -> list[float]:
    """The seconds a generation of each job, over so many generations."""
    runs = [partial(job, length) for job, count in jobs for length in (1, 1 + count)]
    seconds = medians(*runs, rounds=rounds)
    return [(seconds[2 * i + 1] - seconds[2 * i]) / count for i, (_, count) in enumerate(jobs)]


def stored(name: str, index: int | slice = -1) -> np.typing.NDArray[np.float64]:
    with h5py.File("result.h5", "r") as file:
        return np.asarray(file[name][index])


def loops(rounds: int) -> Job:
    program = baseline("plant_lattice")
    return lambda generations: timed([program, SIDE, generations, rounds])


def crowded() -> Iterator[Row]:
    plain = loops(2)
    expected = [float(word) for word in plain(40).output.split()]
    plant(40)
    # The two draw different noise, which a million sites average out.
    np.testing.assert_allclose([stored(f"{name}_total") for name in "pha"], expected, rtol=0.01)

    theirs, ours, split = paces((plain, 50), (plant, 400), (partial(plant, ranks=2), 400))
    yield Row("lattice, N = 2: a generation of 1000 x 1000", 1e3 * ours, "ms")
    yield Row("lattice, N = 2: beside plain C", theirs / ours, "times", at_least=3.5)
    yield Row("lattice, N = 2: two ranks beside one", ours / split, "times", at_least=1.8)
    yield from emptied(theirs / ours)
    yield from tenfold(ours)


def emptied(lead: float) -> Iterator[Row]:
    """The plain loops are timed on a full lattice: they gain nothing from an empty one."""
    aged = 600
    plant(aged, "--parameters.N=5", ranks=2)
    assert (stored("h") == 0).mean() > 0.5
    shutil.move("result.h5", "aged.h5")

    def onwards(generations: int) -> Timing:
        shutil.copy("aged.h5", "result.h5")
        return trophic("resume", "result.h5", f"--run.duration={aged + generations}")

    theirs, ours = paces((loops(5), 20), (onwards, 150))
    yield Row("lattice, N = 5, emptied: beside plain C", theirs / ours, "times", round(lead, 1))
    yield Row("lattice: resuming 1000 x 1000", onwards(1).seconds, "s", at_most=5)


def tenfold(pace: float) -> Iterator[Row]:
    side = round(SIDE * 10**0.5)
    short, long = (plant(generations, side=side) for generations in (1, 101))
    growth = (long.seconds - short.seconds) / 100 / pace * SIDE**2 / side**2
    yield Row("lattice: time for each site, at ten times the sites", growth, "times", at_most=1.2)
    for ranks, large in [(1, long), (2, plant(1, side=side, ranks=2))]:
        held = large.megabytes - plant(1, side=10, ranks=ranks).megabytes
        share = FIELD_MEGABYTES * side**2 / ranks
        yield Row(f"lattice: memory of 1 rank in {ranks}", held / share, "shares", at_most=4)


def checkpoints() -> Iterator[Row]:
    count = 10
    always, never = plant(count, "--run.checkpoint_every=1e-9"), plant(count)
    share = (always.seconds - never.seconds) / count / DEFAULT_CHECKPOINT_EVERY
    yield Row("lattice: checkpoints at the default interval", 100 * share, "%", at_most=2)


def dispersal() -> Iterator[Row]:
    def disperse(generations: int) -> Timing:
        stage = "--lattice.stages=disperse(h, exp(-distance / 5), 20)"
        return plant(generations, stage)

    (ours,) = paces((disperse, 50), rounds=2)
    disperse(1)
    before, after = stored("h", slice(None))
    distance = np.hypot(*np.ogrid[-20:21, -20:21])
    kernel = np.exp(-distance / 5) * (distance <= 20)
    kernel /= kernel.sum()

    def direct() -> object:
        return ndimage.convolve(before, kernel, mode="reflect")

    def transformed() -> object:
        return signal.fftconvolve(np.pad(before, 20, "symmetric"), kernel, mode="valid")

    for name, convolve, target in [("ndimage", direct, 8), ("fftconvolve", transformed, None)]:
        np.testing.assert_allclose(after, np.asarray(convolve()), rtol=1e-12)
        start = time.perf_counter()
        convolve()
        lead = (time.perf_counter() - start) / ours
        yield Row(f"exponential kernel, radius 20: beside SciPy's {name}", lead, "times", target)


def measure() -> Iterator[Row]:
    yield from crowded()
    yield from checkpoints()
    yield from dispersal()
