"""What the tests of phase planes, slow-fast limits, persistence and fits share."""

import csv
from pathlib import Path

from driver import assert_same_bits, datasets, run, summary, trophic, write


def answer(source, *flags):
    run(source, *flags)
    return summary()


def flow(analysis, equations, starts, box, rest=""):
    """The text of an input. Each argument has its lines parted by semicolons."""
    text = f"[equations];{equations};[initial];{starts};[box];{box};[run];analysis = {analysis};"
    return (text + rest).replace(";", "\n")


def refusal(source, *flags):
    path = source if isinstance(source, Path) else write(source)
    return trophic("run", path, "-o", "refused.h5", *flags, status=2).stderr


def travels(source, *flags):
    """Checks that a run stopped at once, and resumed on three ranks, gives the same file, and
    that this can be drawn. Returns its rows as CSV."""
    alone = run(source, *flags)
    trophic("run", source, "-o", "late.h5", "--wall-time", "00:00:00", *flags, status=75)
    assert summary("late.h5")["status"] == "partial"
    trophic("resume", "late.h5", ranks=3)
    assert_same_bits(alone, datasets("late.h5"))
    trophic("plot", "late.h5", "-o", "picture.png")
    assert Path("picture.png").stat().st_size > 1e4
    trophic("export", "late.h5", "-o", "rows.csv")
    return list(csv.DictReader(Path("rows.csv").read_text().splitlines()))
