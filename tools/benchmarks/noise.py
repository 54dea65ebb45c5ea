"""Ensembles beside Euler-Maruyama in NumPy and Numba, and a Poisson map beside NumPy."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import (
    HERE, PROGRAM, Row, Timing, medians, require_same_on_two_ranks, run, stored, timed,
)

REPLICATES = 1_000_000
LOGISTIC = f"""
[equations]
x' = x * (1 - x)
[noise]
x = 0.5 * x
[initial]
x = 0.1
[run]
analysis = ensemble
duration = 20
[ensemble]
replicates = {REPLICATES}
sample_every = 1
"""
RICKER = f"""
[model]
kind = map
[equations]
n = rpois(n * exp(0.5 * (1 - n / 60)))
[initial]
n = 20
[run]
analysis = ensemble
duration = 100
[ensemble]
replicates = {REPLICATES}
sample_every = 10
"""
# The gamma law of shape 7 and scale 1/8.
MEAN, DEVIATION = 7 / 8, math.sqrt(7) / 8


def theirs(*words: object) -> list[float]:
    output = timed([sys.executable, HERE / "baselines" / "noisy_logistic.py", *words]).output
    return [float(word) for word in output.split()]


def ours(text: str, *flags: object, ranks: int = 1) -> Timing:
    Path("noise.ini").write_text(text)
    return run(Path("noise.ini"), *flags, ranks=ranks)


def flow() -> Iterator[Row]:
    """Euler's bias goes with its step. It is measured at a long one, and Euler is then given the
    step at which the bias is one standard error. trophic's time includes finding its own."""
    one, two = medians(lambda: ours(LOGISTIC), lambda: ours(LOGISTIC, ranks=2))
    errors = stored("x_mean_error")[-1], stored("x_sd_error")[-1]

    def score(mean: float, deviation: float) -> float:
        return float(max(abs(mean - MEAN) / errors[0], abs(deviation - DEVIATION) / errors[1]))

    yield Row("noisy logistic: distance from the gamma law",
              score(stored("x_mean")[-1], stored("x_sd")[-1]), "standard errors", at_most=3)
    steps = math.ceil(10 * score(*theirs("numba", REPLICATES, 10)[:2]))
    yield Row("noisy logistic: Euler's steps for each of trophic's", steps * stored("step"), "")
    # Their time goes with the replicates. A tenth of them fits the cache, which favours them.
    for way, target in (("NumPy", 10), ("Numba", 3)):
        seconds = 10 * theirs(way.lower(), REPLICATES // 10, steps)[2]
        yield Row(f"noisy logistic: beside Euler-Maruyama in {way}", seconds / one, "times",
                  at_least=target)
    yield Row("noisy logistic: two ranks beside one", one / two, "times", at_least=1.85)
    command = f"'{PROGRAM}' run noise.ini --force -o"
    (pair,) = medians(lambda: timed(["sh", "-c", f"{command} a.h5 & {command} b.h5; wait"]))
    yield Row("noisy logistic: two separate runs at once, the machine's limit", 2 * one / pair,
              "times")


def measure() -> Iterator[Row]:
    yield from flow()
    (seconds,) = medians(lambda: ours(RICKER))
    mean, _, their_seconds = theirs("poisson", REPLICATES)
    if abs(mean - stored("n_mean")[-1]) > 6 * stored("n_mean_error")[-1]:
        sys.exit("the Poisson maps disagree")
    yield Row("Poisson map: beside NumPy", their_seconds / seconds, "times", at_least=2)
    require_same_on_two_ranks(lambda ranks: ours(RICKER, ranks=ranks))
    few, many = (ours(RICKER, f"--ensemble.replicates={n}").megabytes for n in (10**5, 10**7))
    yield Row("Poisson map: memory of 10^7 replicates over 10^5", many - few, "MB", at_most=64)
