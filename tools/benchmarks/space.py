"""Reaction and diffusion beside a fused loop in C, and wide kernels beside SciPy's FFT."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Row, Timing, baseline, medians, run, stored, timed

PREDATOR = """
[define]
eaten = u * v / (u + 0.4)
[equations]
u' = u * (1 - u) - eaten
v' = 2 * eaten - 0.6 * v
[initial]
u = 0.2 + 0.1 * sin(0.05 * row + 0.03 * column)
v = 0.45 + 0.1 * cos(0.04 * column)
[run]
analysis = lattice
[lattice]
rows = 300
columns = 900
"""
STAGES = PREDATOR + "stages = diffuse(u, 0.04), diffuse(v, 0.04), react(0.01)\n"
EQUATION = PREDATOR + "[diffusion]\nu = 1\nv = 1\n"
WIDE = """
[model]
kind = map
[equations]
u = 1.5 * u / (1 + u)
[initial]
u = uniform(0.1, 1)
[run]
analysis = lattice
[lattice]
rows = 1000
columns = 1000
"""
END = 30


def ours(text: str, duration: float, *flags: object, ranks: int = 1) -> Timing:
    Path("space.ini").write_text(text)
    return run(Path("space.ini"), f"--run.duration={duration}", *flags, ranks=ranks)


def added(text: str, short: float, long: float, *flags: object) -> list[float]:
    """The seconds that the longer run adds, on one rank and on two."""
    a, b, c, d = medians(*(
        lambda n=n, ranks=ranks: ours(text, n, *flags, ranks=ranks)
        for ranks in (1, 2) for n in (short, long)
    ))
    return [b - a, d - c]


def stages(program: Path) -> Iterator[Row]:
    (theirs,) = medians(lambda: timed([program, 0.01, 5000]))
    one, two = added(STAGES, 1, 5001, "--solver.method=euler", "--solver.step=0.01")
    yield Row("stages with method = euler, over the C loop's time", one / theirs, "", at_most=1.5)
    yield Row("the same on two ranks", one / two, "times", at_least=1.8)
    for name, flags in [
        ("the default method", ["--solver.method=auto"]),
        ("the default method, forced", ["--equations.v=(2 + sin(t)) * eaten - 0.6 * v"]),
        ("method = stiff", ["--solver.method=stiff"]),
    ]:
        short, long = (ours(STAGES, n, *flags).seconds for n in (1, 201))
        yield Row(f"stages with {name}, over the C loop's time", 25 * (long - short) / theirs, "")


def totals() -> Any:
    return np.array([stored("u_total")[-1], stored("v_total")[-1]])


def equation(program: Path) -> Iterator[Row]:
    """The error is that of the totals, which is all that the C loop prints. Richardson's
    extrapolation of its own results gives their limit, and the step that it needs."""
    runs = [timed([program, step, round(END / step)]) for step in (0.004, 0.002, 0.001)]
    coarse, middle, fine = (np.array(done.output.split(), float) for done in runs)
    limit = (8 * fine - 6 * middle + coarse) / 3
    theirs = runs[-1].seconds * np.abs(fine / limit - 1).max() / 1e-4
    one, two = medians(lambda: ours(EQUATION, END), lambda: ours(EQUATION, END, ranks=2))
    yield Row("as an equation: error", np.abs(totals() / limit - 1).max(), "", at_most=1e-4)
    yield Row("as an equation: beside the C loop at an error of 1e-4", theirs / one, "times",
              at_least=5)
    one, two = added(EQUATION, 1e-9, 4 * END)
    yield Row("the same on two ranks", one / two, "times", at_least=1.8)


def transform_seconds(radius: int) -> float:
    from scipy.signal import fftconvolve

    dy, dx = np.mgrid[-radius:radius + 1, -radius:radius + 1]
    kernel = np.exp(-8 * np.hypot(dy, dx) / radius) * (np.hypot(dy, dx) <= radius)
    field = np.random.default_rng(1).random((1000, 1000))
    seconds = []
    for _ in range(9):
        start = time.perf_counter()
        fftconvolve(field, kernel, "same")
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def wide(radius: int) -> Iterator[Row]:
    """A generation's time includes its reaction and its counts. The invasion's is the mean over the
    generations until it reaches the far edge, of as many lattices as make it measurable."""
    text = WIDE + f"stages = react, disperse(u, exp(-8 * distance / {radius}), {radius})\n"
    theirs = transform_seconds(radius)
    one, two = added(text, 1, 101)
    yield Row(f"radius {radius}, over fftconvolve's time", one / 100 / theirs, "", at_most=1)
    yield Row("the same on two ranks", one / two, "times", at_least=1.8)
    generations = 500 // radius
    invasion = ["--initial.u=column < 500", "--grid.seed=linspace(1, 10, 10)"]
    short, long = medians(lambda: ours(text, 0, *invasion),
                          lambda: ours(text, generations, *invasion))
    yield Row("the same on an invasion with an empty half",
              (long - short) / 10 / generations / theirs,
              "", at_most=3)
    small = ours(text, 3, "--lattice.rows=2", "--lattice.columns=2").megabytes
    large = ours(text, 3, "--initial.u=column < 500").megabytes
    yield Row("its memory, over the lattice and a halo",
              (large - small) / (8e-6 * (1000 + 2 * radius) ** 2),
              "", at_most=6)


def measure() -> Iterator[Row]:
    program = baseline("diffusion")
    yield from stages(program)
    yield from equation(program)
    small, large = (ours(EQUATION, 0.01, f"--lattice.rows={n}").megabytes for n in (3, 3000))
    yield Row("an equation's memory, over the lattice",
              (large - small) / (16e-6 * 3000 * 900), "", at_most=6)
    for radius in (100, 250):
        yield from wide(radius)
