"""A trajectory's memory against its length, and its speed."""

from collections.abc import Iterator

from benchmarks.harness import INPUTS, Row, run

SOURCE = INPUTS / "trajectories" / "lorenz.ini"


def measure() -> Iterator[Row]:
    section = "--trajectory.section=z - 27"
    short, long = (run(SOURCE, section, f"--run.duration={time}") for time in (2000, 20000))
    ratio = long.megabytes / short.megabytes
    yield Row("memory of 4 million samples over that of 400 000", ratio, "times", at_most=1.1)
    rate = 3.6 / (long.seconds - short.seconds)
    yield Row("Lorenz with its twin, section and exponents", rate, "million samples a second")
