"""The memory of a rank, which must not grow with the grid."""

from collections.abc import Iterator

from benchmarks.harness import INPUTS, Row, run


def megabytes(rows: int, columns: int) -> float:
    return run(
        INPUTS / "models" / "logistic-map.ini",
        "--run.analysis=sweep",
        "--run.duration=200",
        f"--grid.r=linspace(1.5, 2.8, {rows})",
        f"--grid.x=linspace(0.1, 0.9, {columns})",
        ranks=2,
    ).megabytes


def measure() -> Iterator[Row]:
    yield Row("a rank's memory, map on 1000 x 1000", megabytes(1000, 1000), "MB", at_most=400)
    yield Row("the same at ten times the points", megabytes(1000, 10000), "MB", at_most=400)
