"""The two-predator plane and its basins, beside the textbook program."""

from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from benchmarks.harness import INPUTS, Row, Timing, baseline, medians, run, timed

PLANE = INPUTS / "planes" / "two-predator.ini"
SIDE = 320
BASELINE_SIDE = 4


def plane(side: int, *flags: object, ranks: int = 1) -> Timing:
    axes = [f"--grid.d=linspace(0, 0.15, {side})", f"--grid.h=linspace(2.5, 3.5, {side})"]
    return run(PLANE, *axes, *flags, ranks=ranks)


def textbook(program: Path) -> Timing:
    """It takes the same steps at every point, so a few points give its cost for any number."""
    values = np.linspace(0, 1, BASELINE_SIDE)
    points = "".join(f"{0.15 * d} {2.5 + h}\n" for d in values for h in values)
    return timed([program, 1000, 2000], feed=points)


def require_agreement(program: Path) -> None:
    theirs = np.loadtxt(textbook(program).output.splitlines(), delimiter=",", skiprows=1)[:, 2:5]
    plane(BASELINE_SIDE)
    with h5py.File("result.h5") as file:
        ours = file["lyapunov"][()].reshape(-1, 3)
    if not np.allclose(ours, theirs, atol=0.006, rtol=0.01):
        raise SystemExit("trophic and the textbook program disagree")


def measure() -> Iterator[Row]:
    program = baseline("two_predator")
    require_agreement(program)
    theirs, one, two, followed, basins, point, start_up = medians(
        lambda: textbook(program),
        lambda: plane(SIDE),
        lambda: plane(SIDE, ranks=2),
        lambda: plane(SIDE, "--sweep.follow=h"),
        lambda: run(INPUTS / "basins" / "two-predator.ini"),
        lambda: run(PLANE, "--grid.d=list(0)", "--grid.h=list(2.6333)"),
        lambda: run(INPUTS / "models" / "verhulst.ini", "--run.analysis=sweep", "--run.duration=1",
                    "--sweep.exponents=0", "--solver.method=euler", "--solver.step=1"),
    )
    per_point = theirs / BASELINE_SIDE**2
    yield Row("textbook program, a point of the two-predator plane", 1000 * per_point, "ms")
    yield Row(f"two-predator plane, {SIDE} x {SIDE}", per_point * SIDE**2 / one, "times", 600)
    yield Row("that plane on two ranks, beside one", one / two, "times", 1.9)
    yield Row("that plane followed in h, beside fresh", one / followed, "times", 1)
    yield Row("two-predator basins, 500 x 500", per_point * 500**2 / basins, "times", 1000)
    yield Row("compiling the model, and one chaotic point", point - start_up, "s", at_most=1)
